"""When each wave is due, and up to what frequency a layered earth predicts its shape.

The frequencies and the errors in time were tuned on seven earthquakes: see docs/figures.md.
"""

import math
from typing import Literal

import numpy as np

from seismo_core.earth import Ray, VelocityModel

Wave = Literal["P", "PP", "S", "SS", "surface"]
"""PP stands for all waves between P and S, and SS for all waves between S and the surface waves."""
_FASTEST_KM_S, _SLOWEST_KM_S = 4.9, 2.7
_DIRECT_S, _SHORTEST_S = 80.0, 70.0
FAR_KM = 1500.0
_MEAN_CRUST_KM = (15.0, 10.0)


def far_model(ak135: VelocityModel) -> VelocityModel:
    """Return ak135 with the earth's mean crustal thickness, as in PREM, because a long path also crosses oceans."""
    upper, lower, lid, *rest = ak135.layers
    thicknesses = (*_MEAN_CRUST_KM, upper[0] + lower[0] + lid[0] - sum(_MEAN_CRUST_KM))
    top = [(thickness, *layer[1:]) for thickness, layer in zip(thicknesses, (upper, lower, lid), strict=True)]
    return ak135.changed(layers=(*top, *rest))


def spans_s(ray: Ray, half_duration_s: float) -> dict[Wave, tuple[float, float]]:
    """Return the start and the end of each wave's window, in s after the centroid time."""
    lead = 12 + 1.2 * half_duration_s
    p_time = ray.travel_time_s("P")
    s_time = ray.travel_time_s("S")
    assert p_time is not None and s_time is not None
    sks_lead = 3.6 * max(ray.distance_deg - 82, 0)
    p_start, s_start = p_time - lead, s_time - sks_lead - lead
    surface = ray.distance_km / _FASTEST_KM_S - lead
    surface = surface if surface - s_start > _SHORTEST_S else s_start
    direct = _DIRECT_S + 2 * lead
    spans: dict[Wave, tuple[float, float]] = {}
    parts: tuple[tuple[Wave, Wave, float, float, float], ...] = (
        ("P", "PP", p_start, p_start + direct, s_start + (lead - 4) * (surface == s_start)),
        ("S", "SS", s_start, s_start + sks_lead + direct, surface),
    )
    for first, rest, start, middle, end in parts:
        if end - middle > _SHORTEST_S:
            spans |= {first: (start, middle), rest: (middle, end)}
        elif end - start > 20:
            spans[first] = start, end
    return spans | {"surface": (surface, ray.distance_km / _SLOWEST_KM_S + 60 + lead)}


def highest_hz(wave: Wave, ray: Ray) -> float:
    """Return the frequency above which the wave's shape depends more on the path than on the source."""
    if wave == "surface":
        return 0.033 * math.sqrt(400 / max(ray.distance_km, 400))
    return {"P": 0.036, "PP": 0.027, "S": 0.026, "SS": 0.02}[wave]


def shift_error_s(wave: Wave, ray: Ray) -> float:
    """One standard deviation of the wave's time, beyond what all the station's waves share."""
    if wave == "surface":
        return math.hypot(2, 0.018 * ray.distance_km / 3.9)
    return {"P": 1.5, "PP": 3.0, "S": 3.0, "SS": 5.0}[wave]


def slowness_s_km(wave: Wave, ray: Ray) -> float:
    """Return the rough horizontal slowness: how much earlier the wave comes for each km that the centroid is nearer."""
    if wave == "surface":
        return 0.26
    arc = ray.distance_deg / (2 if wave in ("PP", "SS") else 1)
    return float(np.interp(arc, (15, 25, 100), (0.123, 0.082, 0.04))) * (1.82 if wave[0] == "S" else 1)
