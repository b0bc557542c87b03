"""The prior distribution of the source.

A source is one row. It holds a quaternion that rotates the principal axes, and standard normal deviates for all the
other parameters.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.spectra.relations import moment_magnitude
from seismo_core.tensor.posterior import flatter_dips_deg
from seismo_core.tensor.windows.kernel import COLUMNS, ROWS, Sources
from seismo_core.tensor.windows.neighbours import Neighbours
from seismo_core.tensor.windows.scaling import half_duration_s, source_spectrum

DEPTH, DURATION, DELAY, NORTH, EAST, MOMENT, WIDTH = range(4, 11)
_SHALLOW_KM = (5.0, 9.0, 13.0, 18.0, 24.0, 32.0, 45.0, 62.0, 85.0, 115.0)
CRUSTAL_KM = 70.0
"""By convention, an earthquake above this depth is called shallow."""
_FROM, _TO = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
_MOMENT_REACH, _DURATION_REACH = 0.7, 0.45
"""The log moment and the log duration are drawn about the guess with these standard deviations.

The weights undo this, so it is not a preference of the prior.
"""
_QUICKER, _SLOWER = 0.28, 0.42
"""These are the spreads of log(centroid delay / usual half duration), on the quick side and on the slow side.

They come from 177 shallow Global CMT earthquakes of Mw 7 or more. The slow side has a long tail.
"""
_PACES = ((50.0, 150.0, 400.0), (1.0, 0.72, 0.63))
"""At these depths in km, a rupture lasts these fractions of the usual time.

They are the medians of 68 Global CMT earthquakes of Mw 7 or more that are deeper than 70 km.
"""
_THRUST_MWS, _THRUST_DIPS_DEG, _THRUST_SPREADS_DEG = (7.5, 8.1), (26.0, 15.0), (10.0, 5.0)
"""The mean and the standard deviation of a shallow thrust's dip, up to the first Mw and from the second on.

They come from the Global CMT, which has 16 such thrusts of Mw 8 or more.
"""
_ANY_DIP = 0.1
"""This share of the great thrusts is allowed the dip of a small one."""
_DELAY_SPREAD = 0.45
"""This is the standard deviation of log(centroid delay / half duration). A rupture may begin weakly, and peak late."""
_LARGEST_NM = 1e24
DRAWN_SHARE = 0.25
"""The neighbours get this share of the prior while the sources are drawn.

It lies between zero and their true share, so that the same draws can be reweighted to both cases.
"""
DEEP_KM = 130.0
"""Sources below this depth are fitted separately from the usual depths, because their waves come at other times."""


def depths_for(depth_km: float | None) -> list[float]:
    if depth_km is None or depth_km <= CRUSTAL_KM:
        return list(_SHALLOW_KM)
    return sorted({min(float(round(depth_km * factor)), 700.0) for factor in 1.12 ** np.arange(-4, 5)})


def depth_chances(depths_km: list[float], depth_km: float | None, mw: float) -> Array:
    """Return the prior probability of each depth.

    Most centroids lie in the crust, and the large ones a little deeper. A located depth is only a rough guide.
    """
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
    """Return the prior density of some mechanisms, relative to that of random orientations.

    One principal stress is about vertical (Anderson 1905). Most faults therefore have a horizontal null axis and a dip
    of 30° to 60°, or a vertical null axis. The larger the earthquake, the likelier it is a subduction thrust, which
    dips about 20°. A quarter of the weight is left for all other mechanisms. The shares are rough values for shallow
    earthquakes.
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


def room_to_rupture(frames: Array, mws: Array) -> Array:
    """Return how many times likelier each shallow mechanism is at its own Mw than in a moderate earthquake.

    Only a gently dipping thrust is wide enough, above the depth where rock flows, for a great earthquake. Its smaller
    neighbours dip more steeply. Long waves grow as the moment times sin(2 dip), so their dip would give too low an Mw.
    """
    tension, pressure, null = np.abs(frames[:, 2]).T
    dips = flatter_dips_deg(frames)

    def density(mws: Array | float) -> Array:
        mean, spread = (np.interp(mws, _THRUST_MWS, values) for values in (_THRUST_DIPS_DEG, _THRUST_SPREADS_DEG))
        return np.exp(-0.5 * ((dips - mean) / spread) ** 2) / spread

    is_thrust = (tension > pressure) & (tension > null)
    return np.where(is_thrust, _ANY_DIP + (1 - _ANY_DIP) * density(mws) / density(_THRUST_MWS[0]), 1)


def duration_density(ratios: Array) -> Array:
    """Return the log density of log(duration / usual duration for the moment), up to a constant."""
    logs = np.log(ratios)
    return np.where(logs < 0, -0.5 * (logs / _QUICKER) ** 2, -2.5 * np.log1p((logs / _SLOWER) ** 2 / 4))


@dataclass(frozen=True)
class Prior:
    depths_km: Array
    depth_chances: Array
    moment_nm: float
    half_duration_s: float
    """`moment_nm` and `half_duration_s` are the guess, about which the sources are drawn."""
    fixed_duration: bool
    offset_km: float
    usual_faulting: bool
    sizes: Array
    """The synthetics' mean power divided by the records', indexed [depth, product].

    It scales each source to about the right moment.
    """
    frequency_hz: float = 0.0
    """The frequency of the waves that constrain the moment best. A longer source needs more moment to make them."""
    neighbours: Neighbours | None = None

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        rows = rng.standard_normal((count, WIDTH))
        rows[:, :4] /= np.linalg.norm(rows[:, :4], axis=1, keepdims=True)
        return rows

    def mechanism_densities(self, frames: Array) -> tuple[Array, Array]:
        """Return two prior densities of the mechanisms: that for anywhere on earth, and that of the neighbours."""
        mw = float(moment_magnitude(self.moment_nm, "iaspei"))
        anywhere = usual_faulting(frames, mw) if self.usual_faulting else np.ones(len(frames))
        return anywhere, self.neighbours.density(frames) if self.neighbours else anywhere

    def log_weights(self, rows: Array, frames: Array, sources: Sources) -> Array:
        """Return the log of the prior density divided by the density of `draw`.

        No moment is preferred, up to that of the largest known earthquake. Each source's duration is compared with the
        usual one for its own moment. A small, short source thus has no advantage over a large, long one that makes the
        same short-period waves.
        """
        anywhere, here = self.mechanism_densities(frames)
        logs = np.log((1 - DRAWN_SHARE) * anywhere + DRAWN_SHARE * here) + 0.5 * np.minimum(rows[:, MOMENT] ** 2, 6)
        moments = sources.moments * self.moment_nm
        depths_km = self.depths_km[sources.depths]
        if self.usual_faulting:
            logs += (depths_km < CRUSTAL_KM) * np.log(room_to_rupture(frames, moment_magnitude(moments, "iaspei")))
        if not self.fixed_duration:
            usual = half_duration_s(1) * np.cbrt(moments) * np.interp(depths_km, *_PACES)
            logs += 0.5 * np.minimum(rows[:, DURATION] ** 2, 6) + duration_density(sources.half_durations_s / usual)
        return logs - 4 * np.log1p(moments / _LARGEST_NM)

    def sources(self, rows: Array, frames: Array) -> Sources:
        elements = elements_of(frames).astype(np.float32)
        products = np.ascontiguousarray(elements[:, ROWS] * elements[:, COLUMNS])
        depths = np.searchsorted(np.cumsum(self.depth_chances)[:-1], scipy.special.ndtr(rows[:, DEPTH]))
        halves = self.half_duration_s * np.exp(
            0 * rows[:, DURATION] if self.fixed_duration else _DURATION_REACH * rows[:, DURATION]
        )
        delays = halves * np.exp(_DELAY_SPREAD * rows[:, DELAY]) + 2 * rows[:, DELAY]
        sizes = np.einsum("np,np->n", self.sizes[depths], products)
        frequency = np.array(self.frequency_hz)
        weaker = source_spectrum(frequency, self.half_duration_s) / source_spectrum(frequency * halves, 1)
        moments = np.exp(_MOMENT_REACH * rows[:, MOMENT]) * weaker / np.sqrt(sizes)
        offsets = self.offset_km * rows[:, NORTH : EAST + 1]
        return Sources(np.ascontiguousarray(elements), products, depths, moments, halves, delays, offsets)
