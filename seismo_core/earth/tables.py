"""Travel times in the standard earth models, tabulated once from ObsPy's TauP and then cached.

The tables store the time divided by the straight-line distance, because that ratio stays smooth up to the source.

The models are ak135 (Kennett et al. 1995), iasp91 (Kennett and Engdahl 1991) and Jeffreys and Bullen's (1940).
"""

from functools import cache
from typing import Any, Literal

import numpy as np

from seismo_core.array_cache import keep, recall
from seismo_core.basics import Array
from seismo_core.earth.rays import KM_PER_DEGREE

EarthName = Literal["ak135", "iasp91", "jb"]
EARTHS = {"ak135": "ak135", "iasp91": "iasp91", "jb": "Jeffreys-Bullen"}
DEEPEST_KM = 700.0
_BRANCHES = (("p", "P", "Pdiff"), ("s", "S", "Sdiff"), ("PKIKP", "PKiKP"), ("SKS", "SKIKS"))
_DEPTHS_KM = np.unique(np.r_[0:40:1, 40:100:5, 100:701:10].astype(float))
_STEPS = 720
_DISTANCES_DEG = 180 * np.linspace(0, 1, _STEPS + 1) ** 2


def tabled(name: EarthName, branch: Array, distance_deg: Array, depth_km: Array) -> tuple[Array, Array, Array]:
    """The time, and its change for a km of distance and of depth. Branches 0 to 3 are P, S, PKP and SKS.

    Where a branch does not exist, it is continued in a straight line.
    """
    table = _table(name).ravel()
    width = _STEPS + 1
    column = np.minimum((np.sqrt(distance_deg / 180) * _STEPS).astype(int), _STEPS - 1)
    row = np.clip(np.searchsorted(_DEPTHS_KM, depth_km, "right") - 1, 0, len(_DEPTHS_KM) - 2)
    step_deg, step_km = np.diff(_DISTANCES_DEG)[column], np.diff(_DEPTHS_KM)[row]
    across = (distance_deg - _DISTANCES_DEG[column]) / step_deg
    down = (depth_km - _DEPTHS_KM[row]) / step_km
    first = (branch * len(_DEPTHS_KM) + row) * width + column
    upper, lower = table[first], table[first + width]
    upper_rise, lower_rise = table[first + 1] - upper, table[first + width + 1] - lower
    upper, lower = upper + across * upper_rise, lower + across * lower_rise
    pace = upper + down * (lower - upper)
    along_km = distance_deg * KM_PER_DEGREE
    straight_km = np.sqrt(along_km**2 + depth_km**2) + 1e-9
    by_distance = (upper_rise + down * (lower_rise - upper_rise)) / (step_deg * KM_PER_DEGREE)
    return (
        pace * straight_km,
        by_distance * straight_km + pace * along_km / straight_km,
        (lower - upper) / step_km * straight_km + pace * depth_km / straight_km,
    )


def surface_slowness(name: EarthName) -> Array:
    """Return the slownesses of P and S in the upper crust, in s/km."""
    return _table(name)[:2, 0, 0]


@cache
def _table(name: EarthName) -> Array:
    """Return the time divided by the straight-line distance, indexed [branch, depth, distance]."""
    if (table := recall("times", f"{name}-1")) is None:
        table = _tabulate(name)
        keep("times", f"{name}-1", table)
    return table


def _tabulate(name: EarthName) -> Array:
    from obspy.taup.seismic_phase import SeismicPhase
    from obspy.taup.tau_model import TauModel

    model = TauModel.from_file(name, cache=False)
    times = np.empty((len(_BRANCHES), len(_DEPTHS_KM), len(_DISTANCES_DEG)))
    for row, depth in enumerate(_DEPTHS_KM):
        at_depth = model.depth_correct(depth)
        for branch, names in enumerate(_BRANCHES):
            times[branch, row] = _continued(
                np.min([_earliest(SeismicPhase(phase_name, at_depth)) for phase_name in names], axis=0)
            )
    straight_km = np.hypot(_DISTANCES_DEG * KM_PER_DEGREE, _DEPTHS_KM[:, None])
    paces = times / np.maximum(straight_km, 1e-9)
    # TauP has too few rays near a shallow source. There the ray is straight.
    top = model.s_mod.v_mod.layers[0]
    for branch, speed in enumerate((top["top_p_velocity"], top["top_s_velocity"])):
        inside = (top["bot_depth"] >= _DEPTHS_KM)[:, None] & (_DISTANCES_DEG < 3)
        chord = np.sqrt(straight_km**2 - (straight_km**2 - _DEPTHS_KM[:, None] ** 2) * _DEPTHS_KM[:, None] / 6371)
        straight = (chord + 1e-9) / (straight_km + 1e-9) / speed
        faster = (paces[branch] < 0.995 * straight) & (_DISTANCES_DEG > 0.1)
        paces[branch] = np.where(inside & ~faster, straight, paces[branch])
    return paces


def _earliest(phase: Any) -> Array:
    """Interpolate a phase's earliest time between TauP's rays, by cubics that have the right slope at both ends."""
    wanted = np.radians(_DISTANCES_DEG)
    times = np.full(len(_DISTANCES_DEG), np.inf)
    if phase.dist is None or len(phase.dist) < 2:
        return times
    spans = np.diff(phase.dist)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = (wanted - phase.dist[:-1, None]) / spans[:, None]
    shadow = (np.diff(phase.ray_param) == 0) & (len(spans) > 1)
    ray, column = np.nonzero((shares > -1e-9) & (shares < 1 + 1e-9) & ~shadow[:, None])
    s, rise = shares[ray, column], np.diff(phase.time)[ray]
    start, end = (phase.ray_param[ray + n] * spans[ray] - rise for n in (0, 1))
    np.minimum.at(times, column, phase.time[ray] + s * rise + s * (1 - s) * ((1 - s) * start - s * end))
    return times


def _continued(times: Array) -> Array:
    known = np.isfinite(times)
    x, y = _DISTANCES_DEG[known], times[known]
    return np.interp(_DISTANCES_DEG, x, y) + np.maximum(_DISTANCES_DEG - x[-1], 0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
