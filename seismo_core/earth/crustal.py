"""First arrivals in flat layers: the direct wave and the head waves.

Depths are below sea level, where the model begins; its top layer reaches up to any station above that.
"""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array

_NO_WAY = 1e9


@dataclass(frozen=True)
class Paths:
    time_s: Array
    slowness_s_km: Array
    """The time's change with distance."""
    by_depth_s_km: Array
    """Its change with the source's depth: positive for a ray that leaves upward."""
    lengths_km: Array
    """[ray, layer]"""


def first_paths(
    tops_km: Array, speeds: Array, distance_km: Array, depth_km: Array, station_km: Array, deepest_km: float = np.inf
) -> Paths:
    """For one-dimensional arrays of rays. Head waves along interfaces below `deepest_km` are left out."""
    depth_km = np.where(np.abs(depth_km - station_km) < 1e-6, station_km + 1e-6, depth_km)
    uppers, lowers = np.r_[-np.inf, tops_km[1:]], np.r_[tops_km[1:], 1e4]
    source, station = (np.clip(km[:, None], uppers, lowers) for km in (depth_km, station_km))
    crossed = np.abs(source - station)
    slowness = _direct_slowness(crossed, speeds, distance_km)
    time = slowness * distance_km + np.sum(crossed * _vertical(speeds, slowness[:, None]), axis=1)
    # A head wave along the top of layer k crosses, down and up again, what lies between it and the two ends.
    below = 2 * lowers - source - station
    above = np.triu(np.ones((len(speeds),) * 2), 1)
    slower = speeds[:, None] < speeds
    vertical = _vertical(speeds[:, None], 1 / speeds)
    head_times = distance_km[:, None] / speeds + below @ (above * np.where(slower, vertical, _NO_WAY))
    critical_km = below @ (above * slower / (speeds * np.maximum(vertical, 1e-9)))
    possible = (uppers >= np.maximum(depth_km, station_km)[:, None]) & (critical_km <= distance_km[:, None])
    head_times[~possible | (tops_km > deepest_km)] = np.inf
    rays = np.arange(len(time))
    along = head_times.argmin(axis=1)
    head = head_times[rays, along] < time
    slowness = np.where(head, 1 / speeds[along], slowness)
    vertical = _vertical(speeds, slowness[:, None])
    lengths = np.where(head[:, None], below * above.T[along], crossed) / (speeds * np.maximum(vertical, 1e-12))
    lengths[head, along[head]] = (distance_km - critical_km[rays, along])[head]
    time = np.where(head, head_times[rays, along], time)
    lengths *= (time / (lengths @ (1 / speeds)))[:, None]  # a ray that is all but level has lost its digits
    layer = np.searchsorted(tops_km[1:], depth_km)
    upward = np.where(head | (depth_km < station_km), -1, 1)
    return Paths(time, slowness, upward * vertical[rays, layer], lengths)


def _vertical(speeds: Array, slowness: Array) -> Array:
    return np.sqrt(np.maximum(speeds**-2.0 - slowness**2, 0))


def _direct_slowness(crossed: Array, speeds: Array, distance_km: Array) -> Array:
    """Distance is a concave function of the ray's tangent in the fastest layer, so Newton's method cannot overshoot."""
    fastest = np.max(np.where(crossed > 0, speeds, 0), axis=1)
    ratios = np.minimum(speeds / fastest[:, None], 1)
    reach, bending = crossed * ratios, 1 - ratios**2
    tangent = distance_km / reach.sum(axis=1)
    for _ in range(30):
        squeeze = 1 / (1 + bending * tangent[:, None] ** 2)
        runs = reach * np.sqrt(squeeze)
        short = distance_km - tangent * runs.sum(axis=1)
        tangent = tangent + short / np.sum(runs * squeeze, axis=1)
        if np.all(short < 1e-3):
            break
    return tangent / np.sqrt(1 + tangent**2) / fastest
