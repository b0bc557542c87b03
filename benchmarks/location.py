"""The locator's accuracy, how often its ellipses hold the truth, and its speed: `python benchmarks/location.py`."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from obspy.taup import TauPyModel

from seismo_core.earth.sphere import offsets_km, separation_km
from seismo_core.formats import read_bulletins
from seismo_core.location import LocationSettings, find_blunders, locate

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.data import SHARED
from support.local_network import CRUST, local_event
from support.timing import best_of

PUBLISHED = {
    "1963-09-18T1658.csv": (40.78, 29.18),
    "1935-01-04T1441.csv": (40.72, 27.72),
    "1967-caucasus.isf": (41.09, 44.31),
}


def main() -> None:
    for name, published in PUBLISHED.items():
        arrivals = read_bulletins(SHARED / "data/bulletins" / name)[0].arrivals
        found = locate(arrivals)
        fixes = {n: new for blunder in reversed(find_blunders(found)) for n, new in blunder.fixed.items()}
        fixed = locate([fixes.get(n, arrival) for n, arrival in enumerate(arrivals)])
        print(
            name,
            *(
                f"{separation_km(result.position, published):.1f} km ({result.ellipse.major_km:.0f})"
                for result in (found, fixed)
            ),
        )
    for stations, noise in ((5, 0.05), (10, 0.05), (10, 0.2), (30, 0.1)):
        rows = []
        for seed in range(1000, 1400):
            truth, arrivals = local_event(seed, stations, noise, reach_km=(50, 130)[seed % 2])
            found = locate(arrivals, LocationSettings(resamples=0), CRUST)
            offset, (low, high) = offsets_km(found.position, *truth[:2]), found.depth_range_km
            rows.append(
                (
                    np.hypot(*offset),
                    abs(found.depth_km - truth[2]),
                    found.ellipse.reach(*offset) <= 1,
                    low <= truth[2] <= high,
                )
            )
        table = np.array(rows)
        print(
            f"{stations} stations, {noise} s: 95 % within {np.percentile(table[:, :2], 95, axis=0).round(2)} km",
            end=" ",
        )
        print(f"(epicentre, depth); 90 % ellipse and depth range cover {table[:, 2:].mean(axis=0).round(3)}")
    path = SHARED / "data/bulletins/1963-09-18T1658.csv"
    arrivals, rng = read_bulletins(path)[0].arrivals, np.random.default_rng(0)
    for times in (1, 10):
        many = [
            arrival.changed(station=f"{arrival.station}{n}").later(n and rng.normal())
            for n in range(times)
            for arrival in arrivals
        ]
        print(f"{len(many)} readings: {best_of(lambda many=many: find_blunders(locate(many))):.2f} s")
    command = [sys.executable, "-m", "smoketrace", "locate", path, "--json"]
    print(f"The whole command: {best_of(lambda: subprocess.run(command, capture_output=True, check=True)):.2f} s")
    taup, started = TauPyModel("ak135"), time.perf_counter()
    for degrees in np.linspace(1, 95, len(arrivals)):
        taup.get_travel_times(10, degrees, ["p", "P"])
    print(f"TauP, for one trial hypocentre: {time.perf_counter() - started:.2f} s")


if __name__ == "__main__":
    main()
