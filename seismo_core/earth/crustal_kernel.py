"""The compiled loop behind `crustal.first_paths`."""

import math

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled

_BOTTOM_KM = 1e4
"""The half-space is given this bottom, so that it can be treated like a layer."""
_CLOSE_KM, _MAX_STEPS = 1e-3, 30
"""A direct ray is adjusted until it lands this near to the station, for at most this number of steps."""


@compiled(error_model="numpy")
def _vertical(speed: float, slowness: float) -> float:
    return math.sqrt(max(1 / speed**2 - slowness**2, 0.0))


@compiled(error_model="numpy")
def _direct_slowness(crossed_km: Array, speeds: Array, distance_km: float) -> float:
    """Distance is a concave function of the ray's tangent in the fastest layer, so Newton's method cannot overshoot."""
    fastest = 0.0
    for layer in range(len(speeds)):
        if crossed_km[layer] > 0:
            fastest = max(fastest, speeds[layer])
    tangent = 0.0
    for step in range(_MAX_STEPS):
        run_km = growth_km = 0.0
        for layer in range(len(speeds)):
            if crossed_km[layer] > 0:
                ratio = speeds[layer] / fastest
                squeeze = 1 / (1 + (1 - ratio**2) * tangent**2)
                part_km = crossed_km[layer] * ratio * math.sqrt(squeeze)
                run_km += part_km
                growth_km += part_km * squeeze
        short_km = distance_km - tangent * run_km
        tangent += short_km / growth_km
        if step and short_km < _CLOSE_KM:
            break
    return tangent / math.sqrt(1 + tangent**2) / fastest


@compiled(error_model="numpy")
def _head_wave(below_km: Array, speeds: Array, along: int) -> tuple[float, float]:
    """Return a head wave's delay and critical distance. The delay is infinite if a layer above is not slower."""
    delay_s = critical_km = 0.0
    for layer in range(along):
        if speeds[layer] < speeds[along]:
            vertical = _vertical(speeds[layer], 1 / speeds[along])
            delay_s += below_km[layer] * vertical
            critical_km += below_km[layer] / (speeds[along] * max(vertical, 1e-9))
        elif below_km[layer] > 0:
            return math.inf, 0.0
    return delay_s, critical_km


@compiled(error_model="numpy")
def trace_rays(
    tops_km: Array, speeds: Array, distances_km: Array, depths_km: Array, stations_km: Array, deepest_km: float
) -> tuple[Array, Array]:
    """The time, the slowness and the time's change with depth, as rows; and the lengths, as [ray, layer]."""
    count = len(speeds)
    values, lengths_km = np.empty((3, len(distances_km))), np.zeros((len(distances_km), count))
    crossed_km, below_km = np.empty(count), np.empty(count)
    for ray in range(len(distances_km)):
        distance, depth, station = distances_km[ray], depths_km[ray], stations_km[ray]
        if abs(depth - station) < 1e-6:
            depth = station + 1e-6
        source_layer = 0
        for layer in range(count):
            upper = tops_km[layer] if layer else -math.inf
            lower = tops_km[layer + 1] if layer + 1 < count else _BOTTOM_KM
            source, receiver = min(max(depth, upper), lower), min(max(station, upper), lower)
            crossed_km[layer] = abs(source - receiver)
            below_km[layer] = 2 * lower - source - receiver  # a head wave crosses this, down and up again
            if depth > upper:
                source_layer = layer
        slowness = _direct_slowness(crossed_km, speeds, distance)
        time = slowness * distance
        for layer in range(count):
            time += crossed_km[layer] * _vertical(speeds[layer], slowness)
        along = 0
        for layer in range(1, count):
            if max(depth, station) <= tops_km[layer] <= deepest_km:
                delay_s, critical_km = _head_wave(below_km, speeds, layer)
                if critical_km <= distance and distance / speeds[layer] + delay_s < time:
                    time, slowness = distance / speeds[layer] + delay_s, 1 / speeds[layer]
                    lengths_km[ray, along] = 0
                    along = layer
                    lengths_km[ray, along] = distance - critical_km
        for layer in range(along if along else count):
            height_km = below_km[layer] if along else crossed_km[layer]
            lengths_km[ray, layer] = height_km / (speeds[layer] * max(_vertical(speeds[layer], slowness), 1e-12))
        summed_s = 0.0
        for layer in range(count):
            summed_s += lengths_km[ray, layer] / speeds[layer]
        for layer in range(count):
            lengths_km[ray, layer] *= time / summed_s  # a nearly horizontal ray loses precision, so rescale to the time
        values[0, ray], values[1, ray] = time, slowness
        values[2, ray] = (-1 if along or depth < station else 1) * _vertical(speeds[source_layer], slowness)
    return values, lengths_km
