"""Kalman filters that follow a line along the traced paths, and say how unlikely its motion is.

A line's deflection is taken as band-limited noise about its rest level (Kalman 1960). Its amplitude and its period are
half those of the line's own recent past, and half those of the path that it is on. So a line can take over a path that
was traced for another, but a sudden change of its waves has a cost.
"""

from functools import cache
from itertools import product
from typing import NamedTuple, Self

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.strokes import REST, REST_ERROR
from seismo_core.tracing.search.joint.meetings import Contacts
from seismo_core.tracing.search.motion import Pen
from seismo_core.tracing.search.node_costs import sureness

STEP_CELLS = 2.0
_SHORTEST_CELLS, _PER_OCTAVE, _PERIODS = 8.0, 6, 36
"""The filters' periods: the shortest, how many there are in an octave, and their number."""
_SPECTRA = ((0.2, 2.0), (0.5, 2.0), (0.5, 4.0))
"""The damping of the main resonance, and the upper corner of the band as a multiple of its frequency.

They stand for a train of surface waves, for broader waves, and for body waves.
"""
_LOWER_CORNER = 0.3
"""The lower corner of the band, as a multiple of the main frequency. A pen does not stay on one side for long."""
_DRIFT, _DRIFT_CELLS = 2.0, 300.0
"""The rest level is wrong by about the first length, and that error changes over the second."""
_PAST_CELLS, _AROUND_CELLS, _SPECTRUM_CELLS = 30.0, 60.0, 100.0
"""The lengths over which a line's past amplitude, a path's amplitude and a path's spectrum are measured."""
_PATH_SHARE = 0.5
_CALM_POWER, _CALM_SLOPE_POWER = 4.0, 0.02
"""These are added to the mean squares of deflection and slope, since even a calm line wavers on paper."""
_ERROR_CELLS = 0.3
"""The error of a clear stroke's position, in each direction."""
_MERGED, _UNSURE = 3.0, 50.0
"""The factors on that error where two lines' ink merges, and where the path follows no clear ink."""
_FREE_ERRORS = 3.0
"""The rest level that the network sees has a cost once it is about this many errors from the line's."""
_LEFT_INK = 0.5
"""The cost per cell of clear ink that no line follows."""
_FREEDOM = 4.0
"""The degrees of freedom of the Student's t errors. They are few, so that a time mark does not upset a filter."""

# The state is the deflection's integral, the deflection, its first three derivatives, and the rest level's error.
_DEFLECTION, _SLOPE, _LEVEL, _SIZE = 1, 2, 5, 6


class Models(NamedTuple):
    """The matrices of each period and spectrum, for a deflection of variance 1."""

    transitions: Array
    noises: Array
    starts: Array


class Paths(NamedTuple):
    """What is seen of the paths. Each array has a row for each path, and a column for each instant."""

    rows: Array
    variances: Array
    """The squares of the rows' errors. They are infinite beyond a path's ends."""
    rests: Array
    levels: Array
    """The rest level that the network sees at the path's ink, its error, and how sure it is, along a third axis."""
    powers: Array
    """The mean squares of the deflection and of its slope, along a third axis."""
    spectra: Array
    costs: Array
    """The negative log-likelihood of the path's motion, as it was traced."""
    worth: Array
    """What it would cost to leave untraced the ink that only this path follows."""

    @classmethod
    def of(cls, pens: list[Pen], times: Array, rests: Array, contacts: Contacts, lenient: bool = True) -> Self:
        """Sample the pens. Unless `lenient`, their places count fully even where the ink is merged or unclear."""
        rows, slopes = np.stack([pen.rows_and_slopes(times) for pen in pens], axis=1)
        unsure = np.array([pen.unsure[pen.indices(times)] for pen in pens])
        covered = np.array([pen.covers(times) for pen in pens])
        errors = _ERROR_CELLS * (1 + scipy.ndimage.maximum_filter1d(slopes, 3, axis=1))
        if lenient:
            errors *= np.where(contacts.merged, _MERGED, 1) * np.where(unsure, _UNSURE, 1)
        steps = np.gradient(rows - rests, axis=1)
        powers = _smoothed(np.dstack([rows - rests, steps / STEP_CELLS]) ** 2, _AROUND_CELLS)
        powers += (_CALM_POWER, _CALM_SLOPE_POWER)
        worth = _LEFT_INK * np.hypot(STEP_CELLS, steps) * (contacts.alone & covered & ~unsure)
        nodes = np.vstack([pen.nodes[pen.indices(times)] for pen in pens])
        levels = np.column_stack([nodes[:, [REST, REST_ERROR]], sureness(nodes)]).reshape(*rows.shape, 3)
        paths = cls(
            rows, np.where(covered, errors**2, np.inf), rests, np.zeros_like(levels), powers, rows, worth, worth
        )
        trials = [paths._replace(spectra=np.full(rows.shape, number)) for number in range(len(_SPECTRA))]
        costs = np.dstack([Filters.at_start(len(pens)).advance(trial, 0, len(times)) for trial in trials])
        spectra = _smoothed(costs, _SPECTRUM_CELLS).argmin(axis=2)
        return paths._replace(
            levels=np.nan_to_num(levels),
            spectra=spectra,
            costs=np.take_along_axis(costs, spectra[..., None], 2)[..., 0],
        )


class Filters(NamedTuple):
    """Some filters at one instant. Each follows one line, and is on one path."""

    lines: Array
    paths: Array
    states: Array
    covariances: Array
    powers: Array

    @classmethod
    def at_start(cls, count: int) -> Self:
        """One filter for each line, on the path that was traced for it."""
        numbers = np.arange(count)
        return cls(numbers, numbers, np.zeros((count, _SIZE)), np.zeros((count, _SIZE, _SIZE)), np.zeros((count, 2)))

    def copies(self, numbers: Array) -> "Filters":
        return Filters(*(values[numbers] for values in self))

    def advance(self, paths: Paths, first: int, last: int) -> Array:
        """Move the filters over some instants, and return each one's negative log-likelihood at each."""
        return _advance(self, _models(), paths, first, last)


def _smoothed(values: Array, cells: float) -> Array:
    return scipy.ndimage.gaussian_filter1d(values, cells / STEP_CELLS, axis=1)


@cache
def _models() -> Models:
    periods = _SHORTEST_CELLS * 2 ** (np.arange(_PERIODS) / _PER_OCTAVE)
    models = [_model(2 * np.pi / period, *spectrum) for period, spectrum in product(periods, _SPECTRA)]
    return Models(*np.reshape(np.stack(models, axis=1), (3, _PERIODS, len(_SPECTRA), _SIZE, _SIZE)))


def _model(frequency: float, damping: float, upper: float) -> Array:
    poles = np.polymul([1, _LOWER_CORNER], np.polymul([1, 2 * damping, 1], [1, upper, upper**2]))
    dynamics = np.vstack([np.eye(_LEVEL)[1:], -poles[:0:-1]])
    start = scipy.linalg.solve_continuous_lyapunov(dynamics, -np.diag(np.eye(_LEVEL)[-1]))
    start /= start[_DEFLECTION, _DEFLECTION]
    transition = scipy.linalg.expm(dynamics * frequency * STEP_CELLS)
    units = frequency ** (np.arange(_LEVEL) - 1.0)
    squares = np.outer(units, units)
    return np.array(
        [
            scipy.linalg.block_diag(transition * units[:, None] / units, np.exp(-STEP_CELLS / _DRIFT_CELLS)),
            scipy.linalg.block_diag((start - transition @ start @ transition.T) * squares, 0),
            scipy.linalg.block_diag(start * squares, 0),
        ]
    )


@compiled(fastmath={"contract", "reassoc"})
def _advance(filters: Filters, models: Models, seen: Paths, first: int, last: int) -> Array:
    lines, paths, states, covariances, powers = filters
    costs = np.zeros((len(lines), last - first))
    column, moved = np.empty(_SIZE), np.empty((_SIZE, _SIZE))
    for number in range(len(lines)):
        path, state, covariance, past = paths[number], states[number], covariances[number], powers[number]
        for now in range(first, last):
            if now == 0:
                past[:] = seen.powers[path, 0]
            power = (1 - _PATH_SHARE) * past[0] + _PATH_SHARE * seen.powers[path, now, 0]
            slope_power = (1 - _PATH_SHARE) * past[1] + _PATH_SHARE * seen.powers[path, now, 1]
            octaves = np.log2(2 * np.pi * np.sqrt(power / slope_power) / _SHORTEST_CELLS)
            period, spectrum = min(max(round(_PER_OCTAVE * octaves), 0), _PERIODS - 1), seen.spectra[path, now]
            if now == 0:
                covariance[:] = power * models.starts[period, spectrum]
                covariance[_LEVEL, _LEVEL] = _DRIFT**2
            transition, noise = models.transitions[period, spectrum], models.noises[period, spectrum]
            _predict(state, covariance, transition, noise, power, column, moved)
            variance = seen.variances[path, now]
            if variance < np.inf:
                past[0] += STEP_CELLS / _PAST_CELLS * (state[_DEFLECTION] ** 2 + _CALM_POWER - past[0])
                past[1] += STEP_CELLS / _PAST_CELLS * (state[_SLOPE] ** 2 + _CALM_SLOPE_POWER - past[1])
                deflection = seen.rows[path, now] - seen.rests[lines[number], now]
                costs[number, now - first] = _update(state, covariance, deflection, variance, column)
                errors = abs(seen.levels[path, now, 0] - seen.rests[lines[number], now]) / (
                    seen.levels[path, now, 1] + _DRIFT
                )
                costs[number, now - first] += seen.levels[path, now, 2] * np.log1p((errors / _FREE_ERRORS) ** 2)
    return costs


@compiled(fastmath={"contract", "reassoc"}, inline="always")
def _predict(
    state: Array, covariance: Array, transition: Array, noise: Array, power: float, column: Array, moved: Array
) -> None:
    """Move a filter one step on. `column` and `moved` are room for partial results."""
    for i in range(_SIZE):
        column[i] = 0.0
        for j in range(_SIZE):
            column[i] += transition[i, j] * state[j]
            total = 0.0
            for k in range(_SIZE):
                total += transition[i, k] * covariance[k, j]
            moved[i, j] = total
    for i in range(_SIZE):
        state[i] = column[i]
        for j in range(i + 1):
            total = power * noise[i, j]
            for k in range(_SIZE):
                total += moved[i, k] * transition[j, k]
            covariance[i, j] = covariance[j, i] = total
    covariance[_LEVEL, _LEVEL] += 2 * _DRIFT**2 * STEP_CELLS / _DRIFT_CELLS


@compiled(fastmath={"contract", "reassoc"}, inline="always")
def _update(state: Array, covariance: Array, deflection: float, variance: float, column: Array) -> float:
    """Correct a filter with one deflection, and return that deflection's negative log-likelihood."""
    for i in range(_SIZE):
        column[i] = covariance[i, _DEFLECTION] + covariance[i, _LEVEL]
    predicted = column[_DEFLECTION] + column[_LEVEL]
    error = deflection - state[_DEFLECTION] - state[_LEVEL]
    misfit = error**2 / (predicted + variance)
    gain = 1 / (predicted + variance * max((_FREEDOM + misfit) / (_FREEDOM + 1), 1.0))
    for i in range(_SIZE):
        state[i] += gain * column[i] * error
        for j in range(_SIZE):
            covariance[i, j] -= gain * column[i] * column[j]
    return float(0.5 * (_FREEDOM + 1) * np.log1p(misfit / _FREEDOM) + 0.5 * np.log(predicted + variance))
