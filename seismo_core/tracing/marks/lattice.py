"""The marks that do not show clearly, looked for where the clear (`plain`) marks predict them.

A drum's speed changes smoothly, by as much as the clear marks show, and is continuous from the end of one line to the
start of the next. Each mark that is found narrows the search for the marks beside it. So the positions that are
predicted best are searched first.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.marks.drum import Drum
from seismo_core.tracing.marks.track import STEP

LogOdds = Callable[[int, Array], Array]
"""For a line and some times on it: the log-odds that a mark begins at each."""

_FOUND_ERROR = 0.5
_MAX_REACH, _MIN_ODDS, _MIN_SHARE = 25.0, 2.0, 0.8
_CAUTIONS = (2.0, 1.0)
"""In successive passes, the uncertainty of a predicted position is multiplied by these factors.

So the marks that stand out even with a vague prediction are taken first.
"""
_MAX_MISS = 6.0
_OFF_THE_BEAT, _MAX_STRAYS = 0.3, 0.2


@dataclass(frozen=True)
class MarkedLine:
    """The start, the end and the clear marks of one line. Times are in cells."""

    start: float
    end: float
    plain: Array
    """Where the clear marks begin."""


def all_marks(lines: Sequence[MarkedLine], period: float, evidence: LogOdds) -> list[Array]:
    """For each line, its plain marks and the others that show."""
    drum = Drum.of_marks([line.plain for line in lines], period)
    if turn := _turn(lines, period):
        shifts = turn * np.arange(len(lines))
        if beating := _on_one_beat(lines, shifts, period):
            return _completed(beating, shifts, drum, evidence)
    return [_completed([line], np.zeros(1), drum, evidence, index)[0] for index, line in enumerate(lines)]


def _turn(lines: Sequence[MarkedLine], period: float) -> float | None:
    """The line length that keeps the marks evenly spaced across the paper's join. It may be off by whole intervals."""
    pairs = [(line, other) for line, other in pairwise(lines) if len(line.plain) and len(other.plain)]
    if len(pairs) < 3:
        return None
    phases = np.array([np.exp(2j * np.pi * (line.plain[-1] - other.plain[0]) / period) for line, other in pairs])
    agree = np.abs(np.angle(phases[:, None] / phases)) < 1
    agree = agree[agree.sum(axis=1).argmax()]
    mean = phases[agree].mean()
    pairs = list(compress(pairs, agree))
    width = float(np.median([line.end - other.start for line, other in pairs]))
    part = np.angle(mean) / (2 * np.pi)
    near = [
        (line, other)
        for line, other in pairs
        if line.end - line.plain[-1] + other.plain[0] - other.start < 2.2 * period
    ]
    if abs(mean) < 0.9 or agree.mean() < 0.7 or not near:
        return None
    turn = (part + round(width / period - part)) * period
    misses = [(line.plain[-1] - other.plain[0] - turn + period / 2) % period - period / 2 for line, other in near]
    return float(turn + np.median(misses))


def _on_one_beat(lines: Sequence[MarkedLine], shifts: Array, period: float) -> list[MarkedLine] | None:
    """The lines without the runs of marks that do not fit the spacing of the others.

    None if there are many such marks.
    """
    places = np.concatenate([line.plain + shift for line, shift in zip(lines, shifts, strict=True)])
    remaining = np.arange(len(places))
    while len(remaining) > (1 - _MAX_STRAYS) * len(places):
        steps = np.diff(places[remaining]) / period
        runs = np.split(remaining, np.flatnonzero(np.abs(steps - np.round(steps)) > _OFF_THE_BEAT) + 1)
        if len(runs) == 1:
            masks = np.split(
                np.isin(np.arange(len(places)), remaining), np.cumsum([len(line.plain) for line in lines])[:-1]
            )
            return [replace(line, plain=line.plain[keep]) for line, keep in zip(lines, masks, strict=True)]
        remaining = np.setdiff1d(remaining, min(runs, key=len))
    return None


def _completed(
    lines: Sequence[MarkedLine], shifts: Array, drum: Drum, evidence: LogOdds, number: int = 0
) -> list[Array]:
    """Add the unclear marks to the clear ones.

    `shifts` unroll the lines, and `number` is the index of the first line.
    """
    found: list[list[float]] = []
    period = drum.period
    last = -np.inf
    for marked, shift in zip(lines, shifts, strict=True):  # a scan may show the marks at the paper's join twice
        found.append(marked.plain[marked.plain + shift > last + period / 2].tolist())
        last = found[-1][-1] + shift if found[-1] else last
    places = np.concatenate([np.array(line_places) + shift for line_places, shift in zip(found, shifts, strict=True)])
    if not len(places):
        return [line.plain for line in lines]
    first = max(int((places[0] - lines[0].start) / period + 0.1), 0)
    beats = first + np.r_[0, np.cumsum(np.round(np.diff(places) / period))].astype(int)
    count = beats[-1] + 1 + max(int((lines[-1].end + shifts[-1] - places[-1]) / period + 0.1), 0)
    known = np.zeros(count)
    errors = np.full(count, np.inf)
    known[beats] = places
    errors[beats] = drum.scatter
    _drop_strays(known, errors, drum)
    agrees = iter(np.isfinite(errors[beats]).tolist())
    found = [[place for place in line_places if next(agrees)] for line_places in found]
    ends = np.array([line.end for line in lines]) + shifts
    furthest = max(_MAX_REACH, 0.12 * period)
    if drum.is_steadier_than_its_marks:
        return _smoothed(lines, shifts, drum, known, errors)
    looked: dict[int, tuple[int, Array, Array]] = {}
    cautions = list(_CAUTIONS)
    waiting = set[int]()
    while waiting or cautions:
        if not waiting:
            caution, waiting = cautions.pop(0), set(np.flatnonzero(np.isinf(errors)).tolist())
        news = []
        for beat in sorted(waiting):
            mean, spread = drum.expected(known, errors, beat)
            if spread > furthest / 2:
                continue
            if beat not in looked:
                line = min(int(np.searchsorted(ends, mean)), len(lines) - 1)
                reach = min(4 * spread + 2, furthest)
                times = np.arange(mean - reach, mean + reach, STEP) - shifts[line]
                times = times[(times > lines[line].start) & (times < lines[line].end - 1)]
                looked[beat] = line, times + shifts[line], evidence(number + line, times) if len(times) else times
            line, times, log_odds = looked[beat]
            if len(times) and (best := _likeliest(times, log_odds, mean, caution * spread)):
                news.append((spread, *best, beat, line))
        waiting = set()
        taken = set[int]()
        for spread, _, place, beat, line in sorted(news, key=lambda new: new[0] / max(new[1], 1) ** 0.3):
            if spread < 1.5 * min(news)[0] + 0.3 and not taken & set(range(beat - 3, beat + 4)):
                known[beat], errors[beat] = place, _FOUND_ERROR
                found[line].append(place - shifts[line])
                taken.add(beat)
            waiting.update(range(max(beat - 6, 0), min(beat + 7, count)))
        waiting = {beat for beat in waiting if np.isinf(errors[beat])}
    return [np.sort(places) for places in found]


def _smoothed(lines: Sequence[MarkedLine], shifts: Array, drum: Drum, known: Array, errors: Array) -> list[Array]:
    """Put each mark where the marks around it predict it, wherever that prediction is about as exact as one reading."""
    means, spreads = np.array([drum.expected(known, errors, beat) for beat in range(len(known))]).T
    places = means[spreads < 1.5 * drum.scatter]
    marks = []
    last = -np.inf
    for line, shift in zip(lines, shifts, strict=True):
        marks.append(places[(places > max(line.start + shift, last)) & (places < line.end - 1 + shift)] - shift)
        last = line.end - 1 + shift
    return marks


def _drop_strays(known: Array, errors: Array, drum: Drum) -> None:
    """Drop the outliers.

    They are isolated marks, if enough others are consecutive, and marks that lie far from where the others predict
    them.
    """
    there = np.isfinite(errors)
    in_a_row = scipy.ndimage.binary_opening(there, np.ones(3))
    if in_a_row.sum() > 5 and not drum.is_steadier_than_its_marks:
        errors[~in_a_row] = np.inf

    def miss(beat: int) -> float:
        others = errors.copy()
        others[beat] = np.inf
        mean, spread = drum.expected(known, others, beat)
        return float(abs(known[beat] - mean) / np.hypot(spread, max(0.6 * drum.scatter, _FOUND_ERROR)))

    bent = np.abs(np.diff(np.where(np.isfinite(errors), known, np.nan), 2, prepend=np.nan, append=np.nan))
    uncertain = set(np.flatnonzero(np.isfinite(errors) & ~(bent < 4 * drum.wander)).tolist())
    while np.isfinite(errors).sum() > 3 and (misses := {beat: miss(beat) for beat in uncertain}):
        worst = max(misses, key=misses.__getitem__)
        if misses[worst] < _MAX_MISS:
            break
        errors[worst] = np.inf
        uncertain = {beat for beat in uncertain if beat != worst and misses[beat] > _MAX_MISS / 2}


def _likeliest(times: Array, log_odds: Array, mean: float, spread: float) -> tuple[float, float] | None:
    """The log-odds of a mark near the expected place, and its place; None unless one place stands out."""
    spread = float(np.hypot(spread, 0.3))
    weights = np.exp(log_odds) * (1 + ((times - mean) / spread) ** 2 / 14) ** -7.5 * STEP / (2.6 * spread)
    near = np.abs(times - times[scipy.ndimage.uniform_filter1d(weights, 3).argmax()]) < 1.3
    if weights[near].sum() < max(_MIN_ODDS, _MIN_SHARE * weights.sum()):
        return None
    return float(np.log(weights[near].sum())), float(np.average(times[near], weights=weights[near]))
