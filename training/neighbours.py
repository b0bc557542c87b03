"""Fits the prior of an earthquake's mechanism from its neighbours to the Global CMT catalogue.

usage: python training/neighbours.py     prints the values for seismo_core/tensor/windows/neighbours.py

Each large, shallow earthquake of the catalogue is predicted from its neighbours. Its epicentre is first moved at
random, as that of an old earthquake would be. The values are fitted to the even years, and scored on the odd years.
The thirteen earthquakes of benchmarks/large_events.py are left out.
"""

import math
import sys
from dataclasses import asdict, astuple, dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import scipy

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from seismo_core.basics import Array
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.tensor.posterior import kagan_angles_deg
from seismo_core.tensor.windows.neighbours import (
    FITTED,
    Neighbours,
    Resemblance,
    frames_of_planes,
    global_cmt,
    neighbours_of,
)
from seismo_core.tensor.windows.prior import DEEP_KM, usual_faulting
from seismo_core.tensor.windows.scaling import half_duration_s, offset_km
from support.events import EVERY_EVENT, catalogued

SMALLEST_MW = 6.2
"""A smaller earthquake seldom leaves long waves on old paper."""
EPICENTRE_ERROR_KM = 25.0
START = Resemblance(max_share=0.75, little_support=0.5, same_deg=11, similar_deg=20, same_share=0.6)
MAX_SHARE = 0.9
"""A larger share would fit the catalogue slightly better, but a few old records could then not overrule it."""
NARROWEST_DEG = 7.0
"""The sampler's first draws would miss a narrower peak."""


@dataclass(frozen=True)
class Case:
    year: int
    mw: float
    is_thrust: bool
    usual: float
    """The density of its mechanism in the prior that holds anywhere."""
    neighbours: Neighbours
    angles_deg: Array
    """The Kagan angles from its mechanism to those of the neighbours."""

    def log_density(self, resemblance: Resemblance) -> float:
        share = resemblance.share(self.neighbours.support.sum())
        return math.log(
            (1 - share) * self.usual + share * resemblance.density(self.angles_deg) @ self.neighbours.weights
        )


def cases() -> list[Case]:
    table, rng, found = global_cmt(), np.random.default_rng(0), []
    ours = np.array([catalogued(name)["origin_time"][:10] for name in EVERY_EVENT], "M8[D]")
    chosen = (table["mw"] >= SMALLEST_MW) & (table["depth_km"] < DEEP_KM) & ~np.isin(table["day"], ours)
    for row in np.flatnonzero(chosen):
        mw, latitude, day = table["mw"][row], table["latitude"][row], table["day"][row].item()
        north, east = (
            rng.normal(0, offset_km(half_duration_s(10 ** (1.5 * mw + 9.1)), EPICENTRE_ERROR_KM), 2) / KM_PER_DEGREE
        )
        place = (latitude + north, table["longitude"][row] + east / math.cos(math.radians(latitude)))
        if near := neighbours_of(place, datetime(day.year, day.month, day.day, tzinfo=UTC)).between(0, DEEP_KM):
            frames = frames_of_planes(np.array([[table[name][row] for name in ("strike", "dip", "rake")]]))
            is_thrust = np.abs(frames[0, 2]).argmax() == 0
            angles = kagan_angles_deg(frames, near.frames)[0]
            found.append(Case(day.year, mw, is_thrust, usual_faulting(frames, mw)[0], near, angles))
    return found


def fitted(among: list[Case]) -> Resemblance:
    def cost(logs: Array) -> float:
        return -float(np.mean([case.log_density(Resemblance(*np.exp(logs))) for case in among]))

    bounds = [(None, math.log(MAX_SHARE)), (None, None), (math.log(NARROWEST_DEG), None), (None, None), (None, 0)]
    return Resemblance(*np.exp(scipy.optimize.minimize(cost, np.log(astuple(START)), bounds=bounds).x).tolist())


if __name__ == "__main__":
    every = cases()
    best = fitted([case for case in every if case.year % 2 == 0])
    print({name: round(value, 3) for name, value in asdict(best).items()})
    odd = [case for case in every if case.year % 2]
    groups = {
        "all": odd,
        "Mw 7 or more": [case for case in odd if case.mw >= 7],
        "no thrust": [case for case in odd if not case.is_thrust],
        "under five neighbours": [case for case in odd if len(case.neighbours) < 5],
    }
    print("mean log density of the true mechanism: usual faulting, start, fitted, in use; typical neighbour's angle")
    for label, group in groups.items():
        logs = [np.mean([case.log_density(each) for case in group]) for each in (START, best, FITTED)]
        angles = np.array([case.angles_deg[case.neighbours.typical] for case in group])
        print(
            f"{label}, {len(group)}: {np.mean(np.log([case.usual for case in group])):.2f}",
            *(f"{log:.2f}" for log in logs),
            f"median {np.median(angles):.0f}°, over 60° for {np.mean(angles > 60):.0%}",
        )
