"""The likelihood of the windows of one record, or of a pair of horizontals, for each of many sources.

Shapes and amplitudes are treated separately. A window's correlation with its synthetic has the spherical Cauchy density
(Kato and McCullagh 2020). That density is sharper the further the wave is above the noise and from a node. It is summed
over the shifts that the path and the clock allow. The logarithms of the amplitudes in all bands have a joint Student
density.
"""

from typing import NamedTuple

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tensor.windows.scaling import CORNER_CYCLES, FALL_OFF

ROWS, COLUMNS = np.triu_indices(6)
_ROUNDING = np.float32(1e-4)
"""A power below this share of the floor is lost in rounding. At a node it could even be negative."""
_compiled = compiled(fastmath=True, error_model="numpy")


class Sources(NamedTuple):
    """Trial sources. Each array has one row for each source."""

    elements: Array
    """The tensor elements, for a moment of 1."""
    products: Array
    """The products of pairs of elements, in the order of `ROWS` and `COLUMNS`."""
    depths: Array
    """The indices of the depths."""
    moments: Array
    """The moments, divided by the moment of the guess."""
    half_durations_s: Array
    delays_s: Array
    offsets_km: Array
    """The offset of the centroid from the epicentre, north and east."""


class Shapes(NamedTuple):
    """What the kernel needs to compare waveform shapes. The arrays have one row for each window."""

    grams: Array
    """[depth, product]"""
    floors: Array
    """The power that scattering leaves even at a node, indexed [depth]."""
    noises: Array
    matches: Array
    """[depth, variant, element, shift], for a record of unit size."""
    grids: Array
    """The first shift, the step, and the number of shifts."""
    slownesses: Array
    """North and east, in s/km."""
    spreads: Array
    """The probability of each travel-time error, in steps of the shift, with zero in the middle."""
    reaches: Array
    concentrations: Array
    half_powers: Array
    """Twice the density's exponent."""
    clocks_s: Array
    clock_chances: Array
    """The trial clock errors and their probabilities. These two arrays apply to all windows."""


class Amplitudes(NamedTuple):
    """What the kernel needs to compare amplitudes. The arrays have one row for each band of each window."""

    grams: Array
    floors: Array
    noises: Array
    energies: Array
    """[variant, shift]"""
    grids: Array
    frequencies_hz: Array
    precision: Array
    """The inverse covariance of the log residuals, without the error of the gain."""
    gain_variances: Array
    gain_chances: Array
    """The variances and probabilities of two cases: a gain that is slightly off, and one that is quite wrong."""
    freedom: float


@_compiled
def amplitude_residuals(sources: Sources, amplitudes: Amplitudes, index: int, out: Array) -> None:
    """[variant, band]: the natural logarithm of the observed amplitude over the predicted."""
    depth, half = sources.depths[index], sources.half_durations_s[index]
    for band in range(len(amplitudes.noises)):
        power = amplitudes.floors[band, depth]
        for term in range(21):
            power += amplitudes.grams[band, depth, term] * sources.products[index, term]
        size = (
            sources.moments[index] ** 2
            * (1 + (CORNER_CYCLES * amplitudes.frequencies_hz[band] * half) ** 2) ** -FALL_OFF
        )
        predicted = np.log(np.float32(power * size + amplitudes.noises[band]))
        first = amplitudes.grids[band, 0]
        step = amplitudes.grids[band, 1]
        count = amplitudes.grids[band, 2]
        shift = int(min(max((sources.delays_s[index] - first) / step + 0.5, 0), count - 1))
        for variant in range(len(out)):
            out[variant, band] = 0.5 * (amplitudes.energies[band, variant, shift] - predicted)


@_compiled
def _amplitude_likelihood(amplitudes: Amplitudes, residuals: Array, sums: Array, total: float) -> float:
    """Return the likelihood of the residuals. The gain's error is added by the Sherman-Morrison formula.

    `sums` holds the row sums of the precision matrix, and `total` is their sum.
    """
    misfit = common = 0.0
    for row in range(len(residuals)):
        inner = np.float32(0)
        for column in range(len(residuals)):
            inner += amplitudes.precision[row, column] * residuals[column]
        misfit += inner * residuals[row]
        common += sums[row] * residuals[row]
    likelihood = 0.0
    for case in range(len(amplitudes.gain_chances)):
        widened = 1 + amplitudes.gain_variances[case] * total
        left = max(misfit - amplitudes.gain_variances[case] * common * common / widened, 0.0)
        tail = (1 + left / amplitudes.freedom) ** (-(amplitudes.freedom + len(residuals)) / 2)
        likelihood += amplitudes.gain_chances[case] * tail / np.sqrt(widened)
    return likelihood


@_compiled
def _multiply_shapes(
    sources: Sources, shapes: Shapes, index: int, wanted: Array, totals: Array, scratch: Array
) -> None:
    """Multiply `totals`, which is indexed [polarity, clock], by the likelihood of each window's shape.

    The polarities are variants 0 and 1 as they are, and then the same two reversed.
    """
    depth, m = sources.depths[index], sources.elements[index]
    for window in range(len(shapes.noises)):
        power = np.float32(1e-30)
        for term in range(21):
            power += shapes.grams[window, depth, term] * sources.products[index, term]
        power = max(power, _ROUNDING * shapes.floors[window, depth])
        clear = power / (power + shapes.floors[window, depth] + shapes.noises[window])
        r = shapes.concentrations[window] * np.sqrt(clear)
        above = np.float32(1 - r * r)
        below = np.float32(1 + r * r)
        least = np.float32((1 - r) ** 2)  # at a node, rounding can take a correlation beyond 1
        slope = np.float32(2 * r / np.sqrt(power))
        shift = sources.delays_s[index] - shapes.grids[window, 0]
        shift -= shapes.slownesses[window, 0] * sources.offsets_km[index, 0]
        shift -= shapes.slownesses[window, 1] * sources.offsets_km[index, 1]
        step, reach = shapes.grids[window, 1], shapes.reaches[window]
        widest = int(shapes.clocks_s[-1] / step + 0.5)
        count = 2 * (reach + widest) + 1
        first = int(min(max(shift / step + 0.5 - reach - widest, 0), shapes.grids[window, 2] - count))
        match, ratio, density = scratch[0], scratch[1], scratch[2]
        for variant in range(shapes.matches.shape[2]):
            rows = shapes.matches[window, depth, variant]
            a, b, c = rows[0, first:], rows[1, first:], rows[2, first:]
            d, e, f = rows[3, first:], rows[4, first:], rows[5, first:]
            for i in range(count):
                match[i] = slope * (m[0] * a[i] + m[1] * b[i] + m[2] * c[i] + m[3] * d[i] + m[4] * e[i] + m[5] * f[i])
            for flipped in range(2):
                if not wanted[variant + 2 * flipped]:
                    continue
                sign, odd = np.float32(1 - 2 * flipped), np.float32(shapes.half_powers[window] % 2)
                for i in range(count):
                    ratio[i] = above / max(below - sign * match[i], least)
                    density[i] = odd * np.sqrt(ratio[i]) + (np.float32(1) - odd)
                for _ in range(shapes.half_powers[window] // 2):
                    for i in range(count):
                        density[i] *= ratio[i]
                for clock in range(len(shapes.clocks_s)):
                    part = density[max(int(shapes.clocks_s[clock] / step + widest + 0.5), 0) :]
                    total = np.float32(0)
                    for i in range(2 * reach + 1):
                        total += shapes.spreads[window, i] * part[i]
                    totals[variant + 2 * flipped, clock] *= total


@_compiled
def likelihoods(sources: Sources, shapes: Shapes, amplitudes: Amplitudes, chances: Array, stray: float) -> Array:
    """Return the likelihoods times the polarities' prior probabilities, indexed [source, polarity].

    `stray` is the probability that the shapes carry no information.
    """
    found = np.zeros((len(sources.depths), 4))
    wanted = chances > 0
    totals = np.empty((4, len(shapes.clocks_s)))
    scratch = np.empty((3, shapes.matches.shape[-1]), np.float32)
    residuals = np.empty((amplitudes.energies.shape[1], len(amplitudes.noises)), np.float32)
    sums = amplitudes.precision.sum(axis=1)
    total = sums.sum()
    for index in range(len(found)):
        totals[:] = 1
        _multiply_shapes(sources, shapes, index, wanted, totals, scratch)
        amplitude_residuals(sources, amplitudes, index, residuals)
        for variant in range(len(residuals)):
            by_size = _amplitude_likelihood(amplitudes, residuals[variant], sums, total)
            for polarity in (variant, variant + 2):
                by_shape = 0.0
                for clock in range(len(shapes.clocks_s)):
                    by_shape += totals[polarity, clock] * shapes.clock_chances[clock]
                found[index, polarity] = chances[polarity] * by_size * (stray + (1 - stray) * by_shape)
    return found
