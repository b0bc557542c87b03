"""Picking the time marks out of a list of suspects, by their regular beat."""

import numba
import numpy as np
import scipy

from seismo_core.basics import Array

_WANDER = 0.04
"""How much the drum's speed may differ from its mean over one interval."""
_MOST_SKIPPED = 12


@numba.njit(cache=True, nogil=True)
def best_chain(places: Array, scores: Array, period: float) -> tuple[Array, float]:
    """The indices of the sorted places that keep a beat best, and their worth. A skipped beat costs a little."""
    worth, before = scores.copy(), np.full(len(places), -1)
    for index in range(len(places)):
        for other in range(index - 1, -1, -1):
            beats = (places[index] - places[other]) / period
            if beats > _MOST_SKIPPED:
                break
            whole = max(np.floor(beats + 0.5), 1.0)
            miss = abs(beats - whole) / min(_WANDER * whole, 0.15)
            joined = scores[index] + worth[other] - 0.4 * miss**2 - 0.3 * np.sqrt(whole - 1)
            if miss < 1 and joined > worth[index]:
                before[index], worth[index] = other, joined
    chain, count = np.empty(len(places), np.int64), 0
    index = int(worth.argmax()) if len(places) else -1
    while index >= 0:
        chain[count], count, index = index, count + 1, before[index]
    return chain[:count][::-1], worth.max() if count else 0.0


def smoothest(places: Array, scores: Array, chain: Array, period: float) -> Array:
    """Between suspects of like score for one mark, the one that fits the drum's speed on both sides."""
    chain = chain.copy()
    beats = np.r_[0, np.cumsum(np.round(np.diff(places[chain]) / period))]
    for at, index in enumerate(chain.tolist() if len(chain) > 4 else ()):
        rivals = np.flatnonzero((np.abs(places - places[index]) < 0.03 * period) & (scores > 0.6 * scores[index]))
        if len(rivals) > 1 and 0 < at < len(chain) - 1:
            others = np.argsort(np.abs(beats - beats[at]))[1:5]
            expected = np.polyfit(beats[others] - beats[at], places[chain[others]], 3)[-1]
            chain[at] = rivals[np.abs(places[rivals] - expected).argmin()]
    return chain


def best_period(lines: list[tuple[Array, Array]], shortest: float, longest: float) -> float | None:
    """The period at which the suspects (places, scores) of several lines beat best; None if none stands out."""
    pairs = [
        (places[step:] - places[:-step], scores[step:] * scores[:-step])
        for places, scores in lines
        for step in range(1, min(len(places), 8))
    ]
    distances, weights = (np.concatenate(part) for part in zip(*pairs, strict=True)) if pairs else (np.empty(0),) * 2
    if not shortest < longest or not len(distances):
        return None
    trials = np.exp(np.arange(np.log(shortest), np.log(longest) + 0.01, 0.01))
    bins = np.log(shortest) + 0.01 * (np.arange(-10, len(trials) + 11) - 0.5)
    support = (
        scipy.ndimage.gaussian_filter1d(np.histogram(np.log(distances + 1e-9), bins, weights=weights)[0], 1.8)[10:-10]
        * 4.5
    )
    peaks = np.flatnonzero((support >= np.r_[0, support[:-1]]) & (support >= np.r_[support[1:], 0]) & (support > 0.3))
    best, most = None, 0.0
    for period in trials[peaks[np.argsort(-support[peaks])[:6]]]:
        worth = sum(max(best_chain(*line, period)[1] - 1, 0) for line in lines[:: max(len(lines) // 12, 1)])
        if worth > most:
            best, most = float(period), worth
    return best
