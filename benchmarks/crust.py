"""Both crust methods on known models, and Byron: `python benchmarks/crust.py [--grid]`.

`--grid` also runs Bekler's own grid on each case, which takes some minutes apiece.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from seismo_core.crust import FitSettings, fit_crust
from seismo_core.formats.velocity_models.as_text import write_model

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import crusts
from support.byron import BYRON_CRUST, byron_bounds, byron_files

CASES = ((31, 38, 0.8), (83, 70, 0.5), (104, 75, 0.6), (125, 74, 0.8))


def command(*arguments: object) -> tuple[dict, float]:
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "smoketrace", "crust", *map(str, arguments), "--json"], capture_output=True, check=True
    )
    return json.loads(done.stdout), time.perf_counter() - started


def waveforms() -> None:
    for number, (distance, azimuth, high_hz) in enumerate(CASES):
        event = crusts.quake(distance, azimuth, high_hz, seed=10 + number)
        for method in ("global", "grid") if "--grid" in sys.argv and number in (0, 2) else ("global",):
            started = time.perf_counter()
            found = fit_crust([event], crusts.PAPER_BOUNDS, FitSettings(high_hz=high_hz, method=method))
            error = np.abs(found.model.table - crusts.BEKLER.table)[:3, 1:3].max()
            print(
                f"{distance} km, to {high_hz} Hz, {method}: {found.evaluations} models in "
                f"{time.perf_counter() - started:.0f} s,",
                end=" ",
            )
            print(f"correlation {found.correlation:.4f}, three upper layers within {error:.2f} km/s", flush=True)


def byron(folder: Path) -> None:
    files = byron_files(("QRDG", "RUSS", "CVS", "OAKV", "FARB", "SAO", "CMB", "MNRC"))
    for more in ([], ["--set", "max_lag_s=0"], ["--band", "0.02,0.1"]):
        found, seconds = command("fit", *files, *BYRON_CRUST, "--bounds", byron_bounds(folder), *more)
        layer = found["layers"][4]
        print(
            f"Byron {more}: Vs {layer['vs_km_s']} {layer['vs_km_s_range']}, r {found['correlation']:.3f}, "
            f"{seconds:.0f} s"
        )


def travel_times(folder: Path) -> None:
    write_model(folder / "start.txt", crusts.START)
    for seed in (20, 21, 22):
        readings, _, truth = crusts.sequence(seed)
        found, seconds = command(
            "times", crusts.write_sequence(folder / "all.csv", readings), "--model", folder / "start.txt"
        )
        sampled = [layer["sampled"] for layer in found["layers"]]
        ends = np.array([[(layer["vp_km_s"], layer["vs_km_s"]) for layer in run["layers"]] for run in found["starts"]])[
            :, sampled
        ]
        late = max(np.abs(np.subtract(list(found["corrections"][code].values()), truth[code])).max() for code in truth)
        print(
            f"{seconds:.0f} s; {sum(sampled)} layers sampled; starts within "
            f"{np.ptp(ends, axis=0).max():.3f} km/s of each other,",
            end=" ",
        )
        print(
            f"{np.abs(ends - crusts.LAYERED.table[sampled, 1:3]).max():.3f} of the truth; corrections "
            f"within {late:.3f} s"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        travel_times(Path(scratch))
        byron(Path(scratch))
    waveforms()
