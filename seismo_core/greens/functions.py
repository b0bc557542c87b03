"""The ten fundamental Green's functions, computed when asked for and cached on disk by their content."""

import hashlib
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array, InputError, Progress, no_progress, part_of
from seismo_core.earth.layers import VelocityModel, flat_depth_km, flattened
from seismo_core.earth.rays import EARTH_RADIUS_KM
from seismo_core.files import cache_folder
from seismo_core.greens.synthesis import LEAD, synthesise
from seismo_core.kept import keep, recall

NAMES = ("ZEX", "ZDD", "ZDS", "ZSS", "REX", "RDD", "RDS", "RSS", "TDS", "TSS")
DISTANCES_KM, DEPTHS_KM = (10, 5000), (1, 700)
FLAT_WITHIN_KM = 320
_MOST_SAMPLES = 16384
_CACHE_BYTES = 1e9


@dataclass(frozen=True)
class Greens:
    """Displacement in m for a step of 1 N m, with the signs of Herrmann's CPS. Z is up, R away, T clockwise."""

    samples: Array
    """Indexed [depth, function, sample], with the functions in the order of `NAMES`."""
    delta_s: float
    start_s: float
    """The first sample's time after the origin; negative."""

    def for_elements(self, azimuth_deg: float) -> Array:
        """[depth, Z R T, element, sample] for unit Mxx, Myy, Mzz, Mxy, Mxz and Myz, with x north, y east, z down."""
        a = math.radians(azimuth_deg)
        c1, s1, c2, s2 = math.cos(a), math.sin(a), math.cos(2 * a), math.sin(2 * a)
        mix = np.zeros((3, 6, 10))
        mix[0, :, :4] = mix[1, :, 4:8] = np.array([
            [1 / 3, -1 / 6, 0, c2 / 2], [1 / 3, -1 / 6, 0, -c2 / 2], [1 / 3, 1 / 3, 0, 0],
            [0, 0, 0, s2], [0, 0, c1, 0], [0, 0, s1, 0],
        ])  # fmt: skip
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
    """One set for each distance, exact up to a quarter of the sampling rate.

    Unless `flatten` says otherwise, the earth's curve is allowed for beyond 320 km. Distances are worked in
    fixed octaves, so that one's result does not depend on which others are asked for with it.
    """
    for name, values, (low, high) in (("distance", distances_km, DISTANCES_KM), ("depth", depths_km, DEPTHS_KM)):
        if wrong := [value for value in values if not low <= value <= high]:
            raise InputError(f"Green's functions need a {name} from {low} to {high} km, not {wrong[0]:.5g} km.")
    if not (len(depths_km) and delta_s > 0 and 0 < duration_s / delta_s <= _MOST_SAMPLES):
        raise InputError(
            f"Green's functions need a depth, and up to {_MOST_SAMPLES} samples. Lower the band's upper limit."
        )
    count, depths = math.ceil(duration_s / delta_s), np.array(depths_km, dtype=float)
    keys = {r: _key(model.layers, depths.tolist(), float(r), float(delta_s), count, flatten) for r in distances_km}
    found = {r: samples for r, key in keys.items() if cached and (samples := recall("greens", key)) is not None}
    octaves: dict[int, list[float]] = {}
    for distance in sorted(keys.keys() - found.keys()):
        octaves.setdefault(octave_of(distance), []).append(distance)
    for number, (octave, members) in enumerate(octaves.items()):
        span, distances = (10.0 * 2**octave, min(20.0 * 2**octave, DISTANCES_KM[1])), np.array(members, dtype=float)
        curved = span[0] >= FLAT_WITHIN_KM if flatten is None else flatten
        table, sources = (flattened(model, span[1]), flat_depth_km(depths)) if curved else (model.table, depths)
        series = synthesise(table, sources, distances, span, delta_s, count, part_of(progress, number, len(octaves)))
        for index, distance in enumerate(members):
            arc = distance / EARTH_RADIUS_KM
            found[distance] = (series[:, index] * (math.sqrt(arc / math.sin(arc)) if curved else 1)).astype(np.float32)
            if cached:
                keep("greens", keys[distance], found[distance])
    if cached and octaves:
        _trim()
    return [Greens(found[distance].astype(float), delta_s, -LEAD * delta_s) for distance in distances_km]


def octave_of(distance_km: float) -> int:
    return int(math.log2(distance_km / DISTANCES_KM[0]))


def _key(*content: object) -> str:
    return hashlib.sha256(repr(("version 1", *content)).encode()).hexdigest()[:32]


def _trim() -> None:
    room = _CACHE_BYTES
    with suppress(OSError):
        for path in sorted((cache_folder() / "greens").glob("*.npz"), key=lambda path: -path.stat().st_mtime):
            room -= path.stat().st_size
            if room < 0:
                path.unlink()
