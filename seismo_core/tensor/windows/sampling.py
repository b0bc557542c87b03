"""Drawing sources in proportion to how well they fit: sequential Monte Carlo (Del Moral, Doucet and Jasra 2006).

The seed is fixed, so that the same records always give the same result.
"""

from collections.abc import Callable

import numpy as np

from seismo_core.basics import Array, Progress
from seismo_core.tensor.windows.kernel import Sources
from seismo_core.tensor.windows.prior import DEPTH, Prior, frames_of

_FIRST, COUNT = 6144, 1024
_MOVES, _LAST_MOVES, _MAX_STAGES = 3, 4, 40
_KEPT_SHARE = 0.4
_SHORTEST_STEP = 0.22
"""Steps range from this share of the sources' spread up to all of it.

Long steps alone are mostly refused, and a few sources then fill the sample with their copies.
"""
_RIVALS = np.array([[0, 0.5**0.5, 0.5**0.5, 0], [0, 0, 0, 1]])
"""These rotations leave the amplitudes unchanged.

The first exchanges T and P, about the source's own axes. The second turns the strike by 180°.
"""


def sample(
    prior: Prior, log_likelihood: Callable[[Sources, Array], Array], progress: Progress, seed: int = 0
) -> tuple[Array, float]:
    """Return equally weighted rows of sources, and the log of the likelihood's mean over the prior.

    `log_likelihood` takes sources and their frames.
    """
    rng = np.random.default_rng(seed)

    def scored(rows: Array) -> Array:
        """Columns: the prior's log weight, and the log likelihood."""
        frames = frames_of(rows)
        sources = prior.sources(rows, frames)
        return np.column_stack([prior.log_weights(rows, frames, sources), log_likelihood(sources, frames)])

    rows = prior.draw(_FIRST, rng)
    scores = scored(rows)
    heat = evidence = 0.0
    for stage in range(_MAX_STAGES):
        progress(heat)
        before = scores[:, 0] * (stage == 0)
        step = 1 - heat if stage == _MAX_STAGES - 1 else _largest_step(before, scores[:, 1], 1 - heat)
        weights = _weights(before + step * scores[:, 1])
        evidence += np.logaddexp.reduce(before + step * scores[:, 1]) - np.logaddexp.reduce(before)
        heat = heat + step
        survivors = resampled(weights, rng.random())
        rows = rows[survivors]
        scores = scores[survivors]
        done = heat > 1 - 1e-9
        for move in [*[_moved] * _LAST_MOVES, _reversed] if done else [_moved] * _MOVES:
            trials = move(rows, rng)
            new = scored(trials)
            gain = (new - scores) @ (1, heat) + 0.5 * np.sum(rows[:, DEPTH:] ** 2 - trials[:, DEPTH:] ** 2, axis=1)
            taken = (np.log(rng.random(COUNT)) < gain)[:, None]
            rows, scores = np.where(taken, trials, rows), np.where(taken, new, scores)
        if done:
            break
    return rows, float(evidence)


def resampled(weights: Array, offset: float = 0.5) -> Array:
    """Resample weighted rows, and return the indices of equally weighted ones."""
    return np.searchsorted(np.cumsum(weights / weights.sum())[:-1], (np.arange(COUNT) + offset) / COUNT)


def _weights(logs: Array) -> Array:
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def _largest_step(before: Array, likelihoods: Array, max_step: float) -> float:
    """Find the largest step in the likelihood's exponent that keeps the effective sample size large enough."""
    low = 0.0
    high = 2 * max_step
    for _ in range(12):
        middle = (low + high) / 2
        enough = 1 / np.sum(_weights(before + middle * likelihoods) ** 2) > _KEPT_SHARE * COUNT
        if enough and middle >= max_step:
            return max_step
        low, high = (middle, high) if enough else (low, middle)
    return max(low, 1e-4 * max_step)


def _product(a: Array, b: Array) -> Array:
    scalar = a[..., :1] * b[..., :1] - np.sum(a[..., 1:] * b[..., 1:], axis=-1, keepdims=True)
    return np.hstack([scalar, a[..., :1] * b[..., 1:] + b[..., :1] * a[..., 1:] + np.cross(a[..., 1:], b[..., 1:])])


def _reversed(rows: Array, rng: np.random.Generator) -> Array:
    """Propose to exchange T and P in half of the sources, so that weak polarities give each sign its true share."""
    leaps = rng.random((len(rows), 1)) < 0.5
    return np.hstack([np.where(leaps, _product(rows[:, :4], _RIVALS[:1]), rows[:, :4]), rows[:, DEPTH:]])


def _moved(rows: Array, rng: np.random.Generator) -> Array:
    """Make symmetric proposals: a rotation, a step in the other parameters, or both, and sometimes one of `_RIVALS`."""
    count = len(rows)
    rest = rows[:, DEPTH:]
    kind = rng.random((count, 1))
    turns = rng.standard_normal((count, 3)) * np.exp(rng.uniform(-3.6, -2, (count, 1))) * (kind < 0.55)
    turns = np.column_stack([np.ones(count), turns])
    turned = _product(turns / np.linalg.norm(turns, axis=1, keepdims=True), rows[:, :4])
    leaps = rng.random((count, 2)) < 0.04
    turned = np.where(leaps[:, :1], _product(turned, _RIVALS[:1]), turned)
    turned = np.where(leaps[:, 1:], _product(_RIVALS[1:], turned), turned)
    sizes = (rest.std(axis=0) + 0.02) * _SHORTEST_STEP ** rng.random((count, 1))
    steps = rng.standard_normal(rest.shape) * sizes * (rng.random(rest.shape) < 0.6)
    return np.hstack([turned, rest + steps * (kind > 0.4)])
