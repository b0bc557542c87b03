"""Picking the time marks out of a list of candidates (`Suspects`), by their regular spacing.

The score of a chain of candidates, called its worth, is the log-likelihood ratio of a clock against chance. A strong
candidate counts for more than a weak one only because fewer are as strong, so their scores need no scale.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.compiled import compiled

_WANDER = 0.014
"""The drum's speed over one interval usually differs from its mean by this fraction."""
_MAX_SKIPPED = 40
_SKIP = 0.8
_LINES_TRIED = 14
_STANDING_OUT = 0.7


@dataclass(frozen=True)
class Suspects:
    """The candidates for time marks along one line, in order."""

    places: Array
    scores: Array
    start: float
    end: float

    def crowding(self) -> Array:
        """For each candidate, how many candidates are about as strong or stronger, per unit of length."""
        stronger = len(self.scores) - np.searchsorted(np.sort(self.scores), 0.8 * self.scores)
        return stronger / max(self.end - self.start, 1)


@compiled()
def _chain(places: Array, crowding: Array, start: float, end: float, period: float) -> tuple[Array, float]:
    # Marks should be among the strongest candidates, so a weaker candidate gets an extra penalty.
    luck = np.log(np.maximum(crowding, 1 / period)) + np.minimum(0.8 * np.log(np.maximum(crowding * period, 1)), 1.3)
    worth = -np.log(period) - luck - _SKIP * np.sqrt((places - start) // period)
    before = np.full(len(places), -1)
    for index in range(len(places)):
        for other in range(index - 1, -1, -1):
            beats = (places[index] - places[other]) / period
            if beats > _MAX_SKIPPED or (beats > 4.5 and index - other > 150):
                break
            whole = max(np.floor(beats + 0.5), 1.0)
            spread = min(_WANDER * whole**0.8, 0.08) + 0.5 / period
            miss = abs(beats - whole) / spread
            if miss < 4 and abs(beats - whole) < 0.2:
                link = -np.log(2.8 * spread * period) - 2.5 * np.log(1 + miss**2 / 4) - _SKIP * np.sqrt(whole - 1)
                if worth[other] + link - luck[index] > worth[index]:
                    before[index] = other
                    worth[index] = worth[other] + link - luck[index]
    worth -= _SKIP * np.sqrt(np.maximum(end - places, 0) // period)
    chain = np.empty(len(places), np.int64)
    count = 0
    index = int(worth.argmax()) if len(places) else -1
    while index >= 0:
        chain[count] = index
        count = count + 1
        index = before[index]
    return chain[:count][::-1], worth.max() if count else 0.0


def best_chain(line: Suspects, period: float) -> tuple[Array, float]:
    """The indices of the candidates that fit a period best, and the score of that chain."""
    return _chain(line.places.astype(float), line.crowding(), float(line.start), float(line.end), float(period))


def beating(line: Suspects, period: float) -> Array:
    """The positions of a line's marks. It is empty if the line's candidates do not fit the period."""
    chain, worth = best_chain(line, period)
    return line.places[chain] if worth > -0.5 else np.empty(0)


def best_period(lines: list[Suspects], shortest: float, longest: float) -> tuple[float, float]:
    """The period that the lines' candidates fit best, and its score. Both are 0 if no period fits."""
    lines = lines[:: len(lines) // _LINES_TRIED + 1]
    distances = [np.empty(0)]
    weights = [np.empty(0)]
    for line in lines:
        rarity = 1 / np.sqrt(line.crowding())
        for step in range(1, min(len(line.places), 25)):
            distances.append(line.places[step:] - line.places[:-step] + 1e-9)
            weights.append(rarity[step:] * rarity[:-step])
    if not shortest < longest:
        return 0.0, 0.0
    edges = np.arange(np.log(shortest) - 0.2, np.log(longest) + 0.2, 0.004)
    counts = np.histogram(np.log(np.concatenate(distances)), edges, weights=np.concatenate(weights))[0]
    fine, broad = (scipy.ndimage.gaussian_filter1d(counts, sigma) for sigma in (2, 25))
    support = (fine - broad) / np.sqrt(np.exp(edges[1:]))
    periods = np.exp(edges[1:] - 0.002)
    peaks = scipy.signal.find_peaks(support, height=1e-9, distance=6)[0]
    peaks = peaks[(periods[peaks] >= shortest) & (periods[peaks] <= longest)]
    trials = [(period, worth_of(lines, period)) for period in periods[peaks[np.argsort(-support[peaks])[:14]]].tolist()]
    trials = [trial for trial in trials if trial[1] > 0]
    # The trace is a little paler where it crosses a ruled line. That is periodic too, so strong candidates are
    # preferred.
    return max(trials, key=lambda trial: trial[1] * _strength(lines, trial[0]) ** 2, default=(0.0, 0.0))


def single_line_period(lines: list[Suspects]) -> float | None:
    """The period for lines that are too short to show a regular spacing.

    It is the distance between the few candidates that stand out, if most lines agree on it.
    """
    lines = [line for line in lines if len(line.scores)]
    if len(lines) < 3 or (level := 0.8 * np.median([line.scores.max() for line in lines])) < _STANDING_OUT:
        return None
    marks = [line.places[line.scores > max(level, 0.88 * line.scores.max())] for line in lines]
    steps = [np.diff(np.r_[line.start, places, line.end]) for line, places in zip(lines, marks, strict=True)]

    def agreeing(period: float) -> list[Array]:
        """The intervals of each line that has a mark wherever one is due, and none elsewhere."""
        return [
            line_steps[1:-1]
            for line_steps in steps
            if line_steps.max() < 1.08 * period and np.all(line_steps[1:-1] > 0.92 * period)
        ]

    best = max(
        (agreeing(period) for line_steps in steps if len(line_steps) < 5 for period in line_steps[1:-1]),
        key=len,
        default=[],
    )
    intervals = np.concatenate([[], *best])
    return float(intervals.mean()) if len(intervals) >= 3 and len(best) > 0.55 * len(lines) else None


def _strength(lines: list[Suspects], period: float) -> float:
    return float(np.median(np.concatenate([line.scores[best_chain(line, period)[0]] for line in lines])))


def worth_of(lines: list[Suspects], period: float) -> float:
    """The total score of a period. Each line's score has a floor, so a line whose marks are hidden lowers it little."""
    return sum(max(best_chain(line, period)[1], -2.0) for line in lines)
