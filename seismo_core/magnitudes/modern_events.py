"""The earthquakes of the Global CMT table that an old earthquake can be compared with."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from seismo_core.earth.rays import EARTH_RADIUS_KM
from seismo_core.earth.sphere import vector_of
from seismo_core.faults import Plane
from seismo_core.tensor.windows.neighbours import global_cmt

WITHIN_KM = 150.0
"""The search reaches this far. Old epicentres are often 50 km off, and a centroid may be another 50 km away."""
_SMALLEST_MW = 5.0
"""The long waves of smaller earthquakes are lost in the noise at distant stations."""
_KM_PER_MAGNITUDE = 50.0
"""When the list is sorted, an earthquake that is one magnitude larger counts as this much nearer."""
_BROADBAND_FROM, _EARLIER_KM = np.datetime64("1990"), 75.0
"""Few digital stations ran before this year, so an earlier earthquake is sorted as if it were this much farther."""


@dataclass(frozen=True)
class ModernEvent:
    time: datetime
    """The time without its seconds. Before 2005 it is the time of the centroid."""
    latitude: float
    longitude: float
    depth_km: float
    mw: float
    plane: Plane
    distance_km: float


def modern_events_near(epicentre: tuple[float, float]) -> list[ModernEvent]:
    """List the nearby earthquakes. The most useful come first: near, large, and recent enough for digital records."""
    table = global_cmt()
    distances = EARTH_RADIUS_KM * np.arccos(np.clip(table["place"] @ vector_of(*epicentre), -1, 1))
    rows = np.flatnonzero((distances <= WITHIN_KM) & (table["mw"] >= _SMALLEST_MW))
    costs = distances - _KM_PER_MAGNITUDE * table["mw"] + _EARLIER_KM * (table["time"] < _BROADBAND_FROM)
    return [
        ModernEvent(
            time=table["time"][row].item().replace(tzinfo=UTC),
            **{name: float(table[name][row]) for name in ("latitude", "longitude", "depth_km", "mw")},
            plane=Plane(*(float(table[name][row]) for name in ("strike", "dip", "rake"))),
            distance_km=float(distances[row]),
        )
        for row in rows[np.argsort(costs[rows], kind="stable")]
    ]
