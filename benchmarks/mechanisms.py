"""Mechanisms beside SKHASH, and the stress methods: `python benchmarks/mechanisms.py PATH/TO/SKHASH`."""

import csv
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from seismo_core.formats import read_mechanisms, read_polarities
from seismo_core.mechanisms import find_mechanism
from seismo_core.stress import StressSettings, stress_from_mechanisms, stress_from_polarities

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import faults
from support.data import SHARED
from support.timing import best_of

NORTHRIDGE = SHARED / "data/northridge-polarities/polarities.csv"
# Our defaults: a 5° grid, 30 trials, 10 % wrong, 45° and 0.25 for families.
PEER = "--dang 5 --nmc 30 --maxout 300 --badfrac 0.1 --npolmin 8 --cangle 45 --prob_max 0.25 --num_cpus 1 --azmax 0"


def skhash(program: str, folder: Path) -> tuple[float, float]:
    """Its own time for an event, and the whole command's."""
    with NORTHRIDGE.open() as source, (folder / "in.csv").open("w") as target:
        target.write(
            "event_id,network,station,location,channel,p_polarity,takeoff,azimuth,takeoff_uncertainty,azimuth_uncertainty\n"
        )
        for n, row in enumerate(csv.DictReader(source)):
            angles = 180 - float(row["takeoff"]), row["azimuth"], row["takeoff_sigma"], row["azimuth_sigma"]
            print(
                row["event"],
                "CI",
                f"S{n}",
                "--",
                "Z",
                float(row["polarity"]) * float(row["weight"]),
                *angles,
                sep=",",
                file=target,
            )
    started = time.perf_counter()
    done = subprocess.run(
        [program, "--fpfile", "in.csv", *PEER.split()], cwd=folder, capture_output=True, text=True, check=True
    )
    each = [float(seconds) for seconds in re.findall(r"\tRuntime: ([\d.]+)", done.stdout)]
    assert len(each) == 24, done.stdout
    return float(np.mean(each)), time.perf_counter() - started


def mechanisms() -> None:
    events, theirs = read_polarities(NORTHRIDGE), faults.hash_solutions()
    angles = [
        faults.kagan(find_mechanism(polarities).preferred.plane, theirs[name][0]) for name, polarities in events.items()
    ]
    each = best_of(lambda: [find_mechanism(event) for event in events.values()]) / len(events)
    whole = best_of(
        lambda: subprocess.run(
            [sys.executable, "-m", "smoketrace", "mechanism", NORTHRIDGE], capture_output=True, check=True
        )
    )
    print(
        f"Northridge: median {np.median(angles):.1f}° from HASH, at most {max(angles):.0f}°; "
        f"{1000 * each:.1f} ms an event, {whole:.1f} s in all"
    )
    if sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            peer, total = skhash(sys.argv[1], Path(scratch))
        print(f"SKHASH: {1000 * peer:.0f} ms an event ({peer / each:.0f} times), {total:.1f} s in all")


def stress() -> None:
    for name in ("bohemia-stress/mechanisms", "mechanisms/ganos", "mechanisms/yalova", "mechanisms/gemlik"):
        planes = [mechanism.plane for mechanism in read_mechanisms(SHARED / f"data/{name}.csv")]
        for settings in ({}, {"planes": "given"}, {"method": "gephart"}):
            found = stress_from_mechanisms(planes, StressSettings(**settings)).stress
            print(name, settings, *found.axes, f"R {found.shape_ratio:.2f}")
    for seed in range(200, 224):
        ratio, least = (0.3, 0.5, 0.7)[seed % 3], (0, 0.8)[seed % 2]
        axes, normals, slips = faults.in_stress(seed, 100, ratio, least)
        rng, started = np.random.default_rng(seed), time.perf_counter()
        found = stress_from_polarities([faults.first_motions(*pair, rng) for pair in zip(normals, slips, strict=True)])
        print(
            f"Horiuchi, R {ratio}, instability over {least}: R {found.stress.shape_ratio:.2f}, axes off by "
            f"{faults.axis_errors_deg(found.stress.vectors, axes).round()}, cones {found.cones_deg.round()}, "
            f"{time.perf_counter() - started:.0f} s"
        )


if __name__ == "__main__":
    mechanisms()
    stress()
