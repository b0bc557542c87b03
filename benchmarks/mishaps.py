"""How often a sound record is suspected of a mishap: all whole sheets and crops of the reference data, and drawn ones.

    python benchmarks/mishaps.py

`../shared/tools/score_mishaps.py` measures the other side: whether spoiled sheets are named.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.data import SHARED, sheet_facts, table
from support.real_drums import DRAWS, write_drum

DATA = SHARED / "data"
CODES = {"wrong-direction", "wrong-scale", "wrong-time", "wrong-pivot", "arc-not-removed", "torn"}
REAL = {
    "wwssn-1974/scan.png": [
        "--dpi=98",
        "--paper-speed=15",
        "--first-mark=1974-05-15T06:15",
        "--site=-22.57,17.1",
        "--origin=1974-05-15T18:59:58,50.03,156.19",
    ],
    "weston-1971/scan.jpg": [
        "--dpi=300",
        "--paper-speed=15",
        "--first-mark=1971-02-08T15:48",
        "--site=42.38,-71.32",
        "--origin=1971-02-08T21:04:20,-63.4,-61.38",
    ],
    "uccle/scan.jpg": ["--dpi=300", "--first-mark=1954-01-01T00:00", "--lines=up"],
}
ANY_START = ["--start=1950-01-01T00:00", "--paper-speed=20"]


def arm(facts: dict) -> list[str]:
    return [f"--arm-length={facts['arm_length_mm']}"] if facts.get("arm_length_mm") else []


def commands(scratch: Path) -> Iterator[list]:
    for file, options in REAL.items():
        yield ["sheet", DATA / "real" / file, *options]
    for drum in [*DATA.glob("drums/*"), *(write_drum(DRAWS[name], scratch / name, 4242) for name in DRAWS)]:
        facts = sheet_facts(drum)
        speed = f"--paper-speed={facts['paper_speed_mm_min']}"
        yield [
            "sheet",
            drum / "scan.jpg",
            f"--dpi={facts['dpi']}",
            f"--first-mark={facts['first_mark']}",
            speed,
            *arm(facts),
        ]
    for case in DATA.glob("crops/*/case.json"):
        facts = json.loads(case.read_text())
        clicks = [f"--via={x},{y}" for x, y in (facts["start"], *facts["checkpoints"], facts["end"])]
        yield ["digitize", case.with_name("scan.png"), f"--dpi={facts['dpi']}", *clicks, *ANY_START]
    for folder in [*DATA.glob("drawn/*"), DATA / "real/arti-1976", DATA / "real/pavia-1950"]:
        facts = sheet_facts(folder)
        clicks = [f"--via={x},{y}" for x, y in table(folder / "reference.csv")[[0, -1], :2]]
        yield ["digitize", folder / "scan.tif", f"--dpi={facts['dpi']}", *clicks, *arm(facts), *ANY_START]


def suspected(command: list, output: Path) -> list[str]:
    done = subprocess.run(
        [sys.executable, "-m", "smoketrace", *command, "-o", output, "--json"], capture_output=True, text=True
    )
    return mishaps_in(json.loads(done.stdout)) if done.returncode == 0 else [done.stderr.strip()]


def mishaps_in(result: dict) -> list[str]:
    return [notice["text"] for notice in result["notices"] if notice["code"] in CODES]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        every = list(commands(Path(scratch)))
        outputs = [Path(scratch, f"{number}.sac") for number in range(len(every))]
        found = dict(
            zip((command[1].parent.name for command in every), pool.map(suspected, every, outputs), strict=True)
        )
        batch = [sys.executable, "-m", "smoketrace", "batch", DATA / "samos-sheets", "-o", Path(scratch, "samos")]
        subprocess.run(batch, capture_output=True, check=True)
        for side in Path(scratch, "samos").glob("*.sac.json"):
            found[side.name] = mishaps_in(json.loads(side.read_text(encoding="utf-8")))
    for name, texts in found.items():
        for text in texts:
            print(f"{name}: {text}")
    print(f"{sum(map(bool, found.values()))} of {len(found)} records are suspected or refused")
