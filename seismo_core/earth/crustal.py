"""First arrivals in flat layers: the direct wave and the head waves.

Depths are below sea level, where the model begins; its top layer reaches up to any station above that.
"""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array


@dataclass(frozen=True)
class Paths:
    time_s: Array
    slowness_s_km: Array
    """The derivative of the time with respect to distance."""
    by_depth_s_km: Array
    """The derivative of the time with respect to the source depth. It is positive for a ray that leaves upward."""
    lengths_km: Array
    """The path length in each layer, indexed [ray, layer]."""


def first_paths(
    tops_km: Array, speeds: Array, distance_km: Array, depth_km: Array, station_km: Array, deepest_km: float = np.inf
) -> Paths:
    """Trace the first arrivals for 1-D arrays of rays. Head waves on interfaces below `deepest_km` are left out."""
    from seismo_core.earth.crustal_kernel import trace_rays  # numba is slow to import

    arrays = (np.array(values, dtype=float) for values in (tops_km, speeds, distance_km, depth_km, station_km))
    (time_s, slowness_s_km, by_depth_s_km), lengths_km = trace_rays(*arrays, float(deepest_km))
    return Paths(time_s, slowness_s_km, by_depth_s_km, lengths_km)
