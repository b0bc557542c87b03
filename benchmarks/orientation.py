"""How often a reversed, swapped or mistimed component is named, and how often a sound station is accused.

usage: python benchmarks/orientation.py [SEED]

The reference data's real earthquakes are written by a Wiechert and a Galitzin, with 0.1 mm of noise, gains off by
20 % and the station's clock off by up to 5 s.
"""

import sys
from collections import defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from seismo_core import InputError
from support.events import EVENTS
from support.orientation import checked, spoilt, stations_of

if __name__ == "__main__":
    rng = np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 1)
    counts = defaultdict(list)
    for name in EVENTS:
        for traces, *path in (station for draw in (0, 1) for station in stations_of(name, draw, rng)):
            for label, own in (("Z, N and E", traces), ("N and E", [trace for trace in traces if trace.name != "Z"])):
                for kind in ("sound", "reversed", "swapped", "5 s late", "60 s late"):
                    changed, places = spoilt(own, kind, rng)
                    try:
                        found = checked(changed, *path)
                    except InputError:
                        counts[label, kind].append((0, 0, 0))
                        continue
                    wanted = ("mistimed" if "late" in kind else kind, places)
                    named = any((fault.kind, fault.traces) == wanted for fault in found.faults)
                    counts[label, kind].append((1, bool(found.faults), named))
    for (label, kind), rows in counts.items():
        seen, flagged, named = np.sum(rows, axis=0)
        print(f"{label}, {kind}: P at {seen} of {len(rows)}; flagged {flagged / seen:.0%}, named {named / seen:.0%}")
