"""The ten fundamental Green's functions, computed when asked for and cached on disk by their content."""

import hashlib
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from seismo_core.array_cache import keep, recall
from seismo_core.basics import Array, InputError, Progress, no_progress, part_of
from seismo_core.earth.layers import VelocityModel, flat_depth_km, flattened
from seismo_core.earth.mantle import whole_earth
from seismo_core.earth.rays import EARTH_RADIUS_KM
from seismo_core.files import cache_folder
from seismo_core.greens.synthesis import LEAD, synthesise

NAMES = ("ZEX", "ZDD", "ZDS", "ZSS", "REX", "RDD", "RDS", "RSS", "TDS", "TSS")
DISTANCES_KM = (10, 11200)
DEPTHS_KM = (1, 700)
_MANTLE_FROM_KM = 5000
_LONG_PERIOD = {(60.0, 640.0): (2.0, 288), (640.0, 2560.0): (2.0, 640), (2560.0, 11200.0): (4.0, 1184)}
"""For each range of distances, the sample interval and the count."""
LONG_PERIOD_KM = (60, 11200)
FLAT_WITHIN_KM = 320
_MAX_SAMPLES = 16384
_CACHE_BYTES = 1e9

Span = tuple[float, float]


@dataclass(frozen=True)
class Greens:
    """The ten fundamental Green's functions at one distance, for one or more source depths.

    They are the displacement at the surface, in m, for a step in moment of 1 N m. The signs are those of Herrmann's
    Computer Programs in Seismology (CPS). Z is up, R is away from the source, and T is 90° clockwise from R.

    Attributes
    ----------
    samples : numpy.ndarray
        The displacement in m, indexed [depth, function, sample]. The functions are in the order of `NAMES`.
    delta_s : float
        The sample interval, in s.
    start_s : float
        The time of the first sample after the origin, in s. It is negative.
    """

    samples: Array
    delta_s: float
    start_s: float

    def for_elements(self, azimuth_deg: float) -> Array:
        """[depth, Z R T, element, sample] for unit Mxx, Myy, Mzz, Mxy, Mxz and Myz, with x north, y east, z down."""
        a = math.radians(azimuth_deg)
        c1 = math.cos(a)
        s1 = math.sin(a)
        c2 = math.cos(2 * a)
        s2 = math.sin(2 * a)
        mix = np.zeros((3, 6, 10))
        mix[0, :, :4] = mix[1, :, 4:8] = np.array(
            [
                [1 / 3, -1 / 6, 0, c2 / 2],
                [1 / 3, -1 / 6, 0, -c2 / 2],
                [1 / 3, 1 / 3, 0, 0],
                [0, 0, 0, s2],
                [0, 0, c1, 0],
                [0, 0, s1, 0],
            ]
        )
        mix[2, :, 8:] = np.array([[0, s2 / 2], [0, -s2 / 2], [0, 0], [0, -c2], [s1, 0], [-c1, 0]])
        return mix @ self.samples[:, None]


def greens_functions(
    model: VelocityModel,
    depths_km: Sequence[float],
    distances_km: Sequence[float],
    delta_s: float,
    duration_s: float,
    *,
    flatten: bool | None = None,
    cached: bool = True,
    progress: Progress = no_progress,
) -> list[Greens]:
    """Compute the Green's functions of a layered model by frequency-wavenumber integration.

    They are exact up to a quarter of the sampling rate, and are filtered above that. Beyond 5000 km, the mantle and the
    core of ak135 lie under the model. Distances are computed in fixed groups that each span a factor of two, so the
    result for one distance does not depend on the other distances in the call.

    Parameters
    ----------
    model : VelocityModel
        The layers. The stations are on top of the first one.
    depths_km : sequence of float
        The source depths, from 1 to 700 km.
    distances_km : sequence of float
        The epicentral distances, from 10 to 11200 km.
    delta_s : float
        The sample interval, in s.
    duration_s : float
        The length after the origin time, in s. It may hold up to 16384 samples. Another 32 samples lie before the
        origin time.
    flatten : bool, optional
        Whether to allow for the earth's curvature by the earth-flattening transformation. By default this is done from
        320 km. Beyond 5000 km it is always done.
    cached : bool, optional
        Whether to read and write the cache on disk. The default is True.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    list of Greens
        One set for each distance, in the order of `distances_km`.

    Raises
    ------
    InputError
        If there is no depth, if a depth, a distance or the number of samples is out of range, or if the computation
        would take too long.

    References
    ----------
    Bouchon (1981) for the sum over wavenumbers, and Müller (1985) for the earth-flattening transformation.
    """
    _check(distances_km, DISTANCES_KM, depths_km)
    if not (delta_s > 0 and 0 < duration_s / delta_s <= _MAX_SAMPLES):
        raise InputError(f"Green's functions need up to {_MAX_SAMPLES} samples. Lower the band's upper limit.")
    count = math.ceil(duration_s / delta_s)
    depths = np.array(depths_km, dtype=float)

    def compute(distances: Array, span: Span, progress: Progress) -> Array:
        if span[0] >= _MANTLE_FROM_KM:
            return _in_whole_earth(model, depths, distances, span, (delta_s, count), progress)
        if span[0] >= FLAT_WITHIN_KM if flatten is None else flatten:
            table = flattened(model, span[1])
            series = synthesise(table, flat_depth_km(depths), distances, span, delta_s, count, progress)
            return series * _focusing(distances)
        return synthesise(model.table, depths, distances, span, delta_s, count, progress)

    keys = {r: _key(model.layers, depths.tolist(), float(r), float(delta_s), count, flatten) for r in distances_km}
    found = _gathered(keys, _octave_span, compute, cached, progress)
    return [Greens(found[distance].astype(float), delta_s, -LEAD * delta_s) for distance in distances_km]


def long_period_greens(
    model: VelocityModel, depths_km: Sequence[float], distances_km: Sequence[float], progress: Progress = no_progress
) -> list[Greens]:
    """The whole wave train in the whole earth: down to periods of 8 s within 2560 km, and of 16 s beyond."""
    _check(distances_km, LONG_PERIOD_KM, depths_km)
    depths = np.array(depths_km, dtype=float)

    def span_of(distance_km: float) -> Span:
        return next(span for span in _LONG_PERIOD if distance_km <= span[1])

    def compute(distances: Array, span: Span, progress: Progress) -> Array:
        return _in_whole_earth(model, depths, distances, span, _LONG_PERIOD[span], progress)

    keys = {r: _key(model.layers, depths.tolist(), float(r), _LONG_PERIOD) for r in distances_km}
    found = _gathered(keys, span_of, compute, True, progress)
    deltas = {r: _LONG_PERIOD[span_of(r)][0] for r in keys}
    return [Greens(found[distance], deltas[distance], -LEAD * deltas[distance]) for distance in distances_km]


def _check(distances_km: Sequence[float], reach_km: tuple[int, int], depths_km: Sequence[float]) -> None:
    if not len(depths_km):
        raise InputError("Green's functions need a depth.")
    for name, values, (low, high) in (("distance", distances_km, reach_km), ("depth", depths_km, DEPTHS_KM)):
        if wrong := [value for value in values if not low <= value <= high]:
            raise InputError(f"Green's functions need a {name} from {low} to {high} km, not {wrong[0]:.5g} km.")


def _in_whole_earth(
    model: VelocityModel, depths_km: Array, distances_km: Array, span: Span, grid: tuple[float, int], progress: Progress
) -> Array:
    mantle, core = whole_earth(model)
    series = synthesise(mantle, flat_depth_km(depths_km), distances_km, span, *grid, progress, core=core)
    return series * _focusing(distances_km)


def _focusing(distances_km: Array) -> Array:
    """Return the amplitude factor for a sphere, on which wave fronts are shorter than on a plane."""
    arcs = distances_km[:, None, None] / EARTH_RADIUS_KM
    return np.sqrt(arcs / np.sin(arcs))


def _gathered(
    keys: dict[float, str],
    span_of: Callable[[float], Span],
    compute: Callable[[Array, Span, Progress], Array],
    cached: bool,
    progress: Progress,
) -> dict[float, Array]:
    """Return the functions by distance. Those that are not cached are computed together, one span at a time."""
    found = {r: samples for r, key in keys.items() if cached and (samples := recall("greens", key)) is not None}
    spans: dict[Span, list[float]] = {}
    for distance in sorted(keys.keys() - found.keys()):
        spans.setdefault(span_of(distance), []).append(distance)
    for number, (span, members) in enumerate(spans.items()):
        series = compute(np.array(members, dtype=float), span, part_of(progress, number, len(spans)))
        for index, distance in enumerate(members):
            found[distance] = series[:, index].astype(np.float32)
            if cached:
                keep("greens", keys[distance], found[distance])
    if cached and spans:
        _trim()
    return found


def octave_of(distance_km: float) -> int:
    return int(math.log2(distance_km / DISTANCES_KM[0]))


def _octave_span(distance_km: float) -> Span:
    if distance_km > _MANTLE_FROM_KM:
        return _MANTLE_FROM_KM, DISTANCES_KM[1]
    return 10.0 * 2 ** octave_of(distance_km), min(20.0 * 2 ** octave_of(distance_km), _MANTLE_FROM_KM)


def _key(*content: object) -> str:
    return hashlib.sha256(repr(("version 1", *content)).encode()).hexdigest()[:32]


def _trim() -> None:
    room = _CACHE_BYTES
    with suppress(OSError):
        for path in sorted((cache_folder() / "greens").glob("*.npz"), key=lambda path: -path.stat().st_mtime):
            room -= path.stat().st_size
            if room < 0:
                path.unlink()
