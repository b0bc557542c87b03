"""Mw against a modern earthquake, where the old one is the same real earthquake at twice the amplitude.

python benchmarks/modern.py [SEED]

The right difference is 0.20. `unrelated` gives each modern station the motion of another, and should give no Mw.
"""

import contextlib
import io
import json
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from smoketrace.cli.main import main
from support.data import shared
from support.events import catalogued
from support.modern import compare_words

CASES = {"clean": {"clean": True}, "errors": {}, "reversed": {"reverse": True}, "unrelated": {"unrelated": True}}


def compared(name: str, **options: object) -> dict:
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()) as out:
        with contextlib.suppress(SystemExit), contextlib.redirect_stderr(io.StringIO()):
            main([*map(str, compare_words(name, Path(folder), **options)), "--json"])
        return json.loads(out.getvalue())


if __name__ == "__main__":
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 1
    names = sorted(path.parent.name for path in shared("data/events").glob("*/event.json"))
    for case, options in CASES.items():
        found = [(name, compared(name, draw=draw, seed=seed, **options)) for name in names for draw in (0, 1)]
        given = [(catalogued(name)["mw"] + 2 / 3 * np.log10(2), out) for name, out in found if out["mw"] is not None]
        errors = np.array([out["mw"] - true for true, out in given])
        signs = [[pair["correlation"] for pair in out["pairs"] if pair["used"]] for _, out in found]
        every = [abs(pair["correlation"]) for _, out in found for pair in out["pairs"] if pair["correlation"]]
        print(f"{case}: Mw for {len(given)} of {len(found)}", end="")
        if given:
            held = np.mean([out["mw_low"] <= true <= out["mw_high"] for true, out in given])
            width = np.median([out["mw_high"] - out["mw_low"] for _, out in given]) / 2
            print(f"; rms {np.sqrt(np.mean(errors**2)):.3f}, worst {np.abs(errors).max():.3f}", end="")
            print(f"; interval holds {held:.0%}, half width {width:.2f}", end="")
        print(f"; reversal named in {sum(min(each, default=0) < 0 for each in signs)}", end="")
        print(f"; pairs used {sum(map(len, signs))} of {sum(len(out['pairs']) for _, out in found)}", end="")
        print(f"; correlation 10, 50, 90 %: {np.percentile(every, [10, 50, 90]).round(2)}", flush=True)
