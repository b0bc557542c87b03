"""How many clicks the real crops need after they are cut, resized, toned, unevenly lit and saved as JPEG.

python benchmarks/spoiled_crops.py [FIRST_SEED [COUNT]]
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from seismo_core.basics import InputError
from support.crops import Crop
from support.spoiled_crops import NAMES, write_spoiled

MOST_CLICKS = 3


def outcome(seed: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        try:
            hits, right = Crop(write_spoiled(seed, Path(folder, "crop"))).hits_by_click(MOST_CLICKS)
        except InputError:
            return "refused"
    return f"{len(hits) + 1} clicks" if right else "more"


def main(first: int = 0, count: int = 240) -> None:
    total: Counter[str] = Counter()
    for number, name in enumerate(NAMES):
        counts = Counter(outcome(seed) for seed in range(first, first + count) if seed % len(NAMES) == number)
        total += counts
        print(f"{name:18} {dict(sorted(counts.items()))}", flush=True)
    print(f"{'all':18} {dict(sorted(total.items()))}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
