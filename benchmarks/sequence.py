"""The time to locate 1000 local events into one catalogue, as a whole command.

python benchmarks/sequence.py

They are the 90 events of the reference data's located-sequence, repeated in later years.
"""

import subprocess
import sys
import tempfile
import time
from itertools import count, islice
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.data import shared

if __name__ == "__main__":
    header, *rows = shared("data/faults/located-sequence/picks.csv").read_text().splitlines()
    events: dict[str, list[str]] = {}
    for row in rows:
        events.setdefault(row.split(",")[0], []).append(row)
    copies = ((copy, picks) for copy in count() for picks in events.values())
    lines = [f"{copy}-{row}".replace(",200", f",{190 + copy}") for copy, picks in islice(copies, 1000) for row in picks]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "picks.csv").write_text("\n".join([header, *lines]))
        began = time.perf_counter()
        words = ["locate", path, "--model", "ozalaybey", "-o", output := Path(folder) / "all.csv"]
        subprocess.run([sys.executable, "-m", "smoketrace", *words], check=True, capture_output=True)
        print(f"{len(output.read_text().splitlines()) - 1} events in {time.perf_counter() - began:.0f} s")
