"""The sources that are likely before any record is looked at.

A source is a row: a quaternion that turns its axes, and standard normal deviates for all the rest.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tensor.windows.kernel import COLUMNS, ROWS, Sources

DEPTH, DURATION, DELAY, NORTH, EAST, MOMENT, WIDTH = range(4, 11)
_SHALLOW_KM = (5.0, 9.0, 13.0, 18.0, 24.0, 32.0, 45.0, 62.0, 85.0, 115.0)
_FROM, _TO = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
_MOMENT_REACH = 0.7


def depths_for(depth_km: float | None) -> list[float]:
    if depth_km is None or depth_km <= 70:
        return list(_SHALLOW_KM)
    return sorted({min(float(round(depth_km * factor)), 700.0) for factor in 1.12 ** np.arange(-4, 5)})


def depth_chances(depths_km: list[float], depth_km: float | None, mw: float) -> Array:
    """Most centroids lie in the crust, the large ones a little deeper. A located depth is only a rough guide."""
    logs = np.log(depths_km)
    usual = math.log(max(11 + 4 * (mw - 6), 8))
    if depth_km is not None:
        usual = math.log(depth_km) if depth_km > 40 else (usual + math.log(max(depth_km, 5))) / 2
    density = (1 + ((logs - usual) / 0.45) ** 2 / 3) ** -2 * (np.gradient(logs) if len(logs) > 1 else 1)
    return density / density.sum()


def frames_of(rows: Array) -> Array:
    """[source, direction, axis]: the T, P and null axes, in north, east and down."""
    w, x, y, z = rows[:, :4].T
    turned = [
        (1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)),
        (2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)),
        (2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)),
    ]
    return np.array(turned).transpose(2, 0, 1)


def elements_of(frames: Array) -> Array:
    tension, pressure = frames[..., 0], frames[..., 1]
    return tension[:, _FROM] * tension[:, _TO] - pressure[:, _FROM] * pressure[:, _TO]


def usual_faulting(frames: Array, mw: float) -> Array:
    """The density against that of random orientations.

    One principal stress is about vertical (Anderson 1905), so most faults have a level null axis and a dip of 30° to
    60°, or an upright one. The larger the earthquake, the likelier it is a thrust under an arc, which dips about 20°.
    A quarter of the weight is left for all others. The shares are rough ones for shallow earthquakes.
    """
    tension, pressure, null = np.abs(frames[:, 2]).T
    level = np.exp(-0.5 * (null / 0.27) ** 2) / 0.338
    tilt = np.degrees(np.arctan2(pressure, tension))
    thrust, normal = np.exp(-0.5 * (np.array([tilt, 90 - tilt]) / 14) ** 2) / 0.195
    under_arc = np.exp(-0.5 * ((tilt - 25) / 8) ** 2) / 0.223
    upright = np.exp((null - 1) / 0.07) / 0.07
    arcs = float(np.interp(mw, (6, 8), (0.15, 0.45)))
    others = level * (0.3 * thrust + 0.27 * normal) + 0.43 * upright
    return 0.25 + 0.75 * (arcs * level * under_arc + (1 - arcs) * others)


@dataclass(frozen=True)
class Prior:
    depth_chances: Array
    mw: float
    half_duration_s: float
    fixed_duration: bool
    offset_km: float
    usual_faulting: bool
    sizes: Array
    """[depth, product]: the synthetics' mean power over the records', which scales each source to about the right
    moment."""

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        rows = rng.standard_normal((count, WIDTH))
        rows[:, :4] /= np.linalg.norm(rows[:, :4], axis=1, keepdims=True)
        return rows

    def log_weights(self, rows: Array, frames: Array) -> Array:
        """Against the density of `draw`. No moment is preferred."""
        flat = 0.5 * np.minimum(rows[:, MOMENT] ** 2, 6)
        return flat + np.log(usual_faulting(frames, self.mw)) if self.usual_faulting else flat

    def sources(self, rows: Array, frames: Array) -> Sources:
        elements = elements_of(frames).astype(np.float32)
        products = np.ascontiguousarray(elements[:, ROWS] * elements[:, COLUMNS])
        depths = np.searchsorted(np.cumsum(self.depth_chances)[:-1], scipy.special.ndtr(rows[:, DEPTH]))
        longer = 0 * rows[:, DURATION] if self.fixed_duration else 0.1 + 0.35 * rows[:, DURATION]
        halves = self.half_duration_s * np.exp(longer)
        delays = halves * np.exp(0.42 * rows[:, DELAY]) + 2 * rows[:, DELAY]
        sizes = np.einsum("np,np->n", self.sizes[depths], products)
        moments = np.exp(_MOMENT_REACH * rows[:, MOMENT] + 0.4 * longer) / np.sqrt(sizes)
        offsets = self.offset_km * rows[:, NORTH : EAST + 1]
        return Sources(np.ascontiguousarray(elements), products, depths, moments, halves, delays, offsets)
