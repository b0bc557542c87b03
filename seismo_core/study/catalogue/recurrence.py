"""The recurrence of a catalogue's chosen events, from typed periods or from those whose Mc was estimated."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from seismo_core.basics import Array, InputError, Progress, no_progress
from seismo_core.catalogue.completeness import Completeness, with_mc
from seismo_core.catalogue.declustering import mainshocks
from seismo_core.catalogue.recurrence import Period, Recurrence, weichert
from seismo_core.notices import Notice
from seismo_core.study.catalogue.completeness import Part
from seismo_core.study.catalogue.run import Gathered
from seismo_core.study.catalogue.settings import steps_in
from seismo_core.study.listing import Listing, fixed

Steps = Sequence[tuple[float, float | None]]
"""Each year from which an Mc holds. None stands for a period that is left out."""
_COARSE_STEPS = (0.5, 0.25, 0.2, 0.1)
_MISSING_EVENTS = 5
"""A period's years are questioned if the law expects this many events before the first event or after the last."""
_UNLIKELY_SCORE, _NOTABLE_RATIO = 4.0, 1.3
"""A period disagrees with the law if its count is off by this many Poisson standard errors and by this factor."""


@dataclass(frozen=True)
class StudyRecurrence:
    found: Recurrence
    removed: int | None
    """The number of foreshocks and aftershocks that were removed, if the catalogue was declustered."""
    counts: tuple[tuple[int, float], ...]
    """For each period: its events at and above its Mc, and the number that the law expects."""
    warnings: tuple[Notice, ...]


def estimated_steps(gathered: Gathered, parts: Sequence[Part]) -> Steps:
    """Return the periods of the chosen area, with their Mc by the chosen method."""
    settings = gathered.catalogue_settings
    method = settings.completeness.method
    return [
        (part.start_year, part.found[method].mc if part.found else None) for part in parts if part.area == settings.area
    ]


def _bin_width(gathered: Gathered) -> float:
    """The step in which the magnitudes are given. A wider bin would be only partly complete at a typed Mc."""
    magnitudes = gathered.magnitudes[gathered.chosen & np.isfinite(gathered.magnitudes)]
    steps = (step for step in _COARSE_STEPS if np.allclose(magnitudes / step, np.round(magnitudes / step)))
    return next(steps, min(gathered.catalogue_settings.completeness.bin_width, 0.1))


def _periods(gathered: Gathered, steps: Steps) -> list[Period]:
    """Turn the steps into periods, which end at the filter's year or else at the end of the catalogue.

    A first period without a year begins at the start of the catalogue.
    """
    selection, years = gathered.catalogue_settings.selection, gathered.catalogue.years
    if not np.isfinite(years).any():
        raise InputError("A rate needs the events' dates, and the catalogue has none.")
    first = max(float(np.nanmin(years)), selection.from_year or -math.inf)
    last = float(np.nanmax(years) + 1 if _has_only_years(years) else np.nextafter(np.nanmax(years), np.inf))
    if selection.before_year is not None:
        last = min(selection.before_year, max(last, datetime.now(UTC).year + 1))
    starts = [max(year, selection.from_year or year) if math.isfinite(year) else first for year, _ in steps]
    every = zip(starts, [*starts[1:], last], steps, strict=True)
    periods = [
        Period(start, min(end, last), mc) for start, end, (_, mc) in every if mc is not None and start < min(end, last)
    ]
    if not periods:
        raise InputError(f"No period with an Mc lies within the catalogue, which runs from {first:.0f} to {last:.0f}.")
    return periods


def _has_only_years(years: Array) -> bool:
    return bool(np.mean(years % 1 == 0) > 0.5)


def _empty_ends(found: Recurrence, years: Array) -> list[Notice]:
    """Warn about years that count as complete, although the catalogue has no event of any size in them."""
    first, last = found.periods[0], found.periods[-1]
    gaps = (
        (first, np.nanmin(years) - first.start_year),
        (last, last.end_year - np.nanmax(years) - _has_only_years(years)),
    )
    if all(found.rate_at(np.array(period.mc)) * gap < _MISSING_EVENTS for period, gap in gaps):
        return []
    text = (
        f"The catalogue runs from {math.floor(np.nanmin(years))} to {math.floor(np.nanmax(years))}, but the periods "
        "run "
        f"from {first.start_year:.0f} to {last.end_year:.0f}. The empty years count as quiet, which biases b and "
        "the rate."
    )
    return [Notice("empty-years", text, "serious")]


def with_periods(gathered: Gathered, found: Completeness, parts: Sequence[Part]) -> Completeness:
    """If the area has several periods, take the highest of their Mc, and Weichert's b from all of them."""
    settings, steps = gathered.catalogue_settings.completeness, estimated_steps(gathered, parts)
    if len(steps) > 1 and settings.mc is None:
        with suppress(InputError):  # then the events are taken together, with a warning if that biases b
            periods = _periods(gathered, steps)
            joint = weichert(
                gathered.catalogue.years[gathered.chosen],
                gathered.magnitudes[gathered.chosen],
                periods,
                _bin_width(gathered),
            )
            return replace(with_mc(found, max(period.mc for period in periods)), joint_b=(joint.b_value, joint.b_std))
    return found


def recurrence_of(gathered: Gathered, estimated: Steps = (), progress: Progress = no_progress) -> StudyRecurrence:
    """`estimated` is used if the settings have no typed periods."""
    settings, catalogue = gathered.catalogue_settings, gathered.catalogue
    width = _bin_width(gathered)
    periods = _periods(gathered, steps_in(settings.recurrence.complete) or estimated)
    is_sized = gathered.chosen & (gathered.magnitudes >= min(period.mc for period in periods) - width)
    events = np.flatnonzero(is_sized & np.isfinite(catalogue.years))
    warnings = []
    if undated := int(is_sized.sum()) - len(events):
        warnings.append(Notice("events-undated", f"{undated:,} events have no date, and take no part."))
    removed = None
    if settings.recurrence.decluster:
        columns = [
            values[events]
            for values in (catalogue.times, catalogue.latitudes, catalogue.longitudes, gathered.magnitudes)
        ]
        if unplaced := int(np.isnan(columns[1] + columns[2]).sum()):
            raise InputError(f"Declustering needs every event's epicentre, and {unplaced:,} have none.")
        if _has_only_years(catalogue.years[events]):
            text = "Most events have only a year, so the time windows of the declustering are unreliable."
            warnings.append(Notice("date-assumed", text, "serious"))
        is_main = mainshocks(columns[0], columns[1], columns[2], columns[3], progress)
        events, removed = events[is_main], int(np.sum(~is_main))
    years, magnitudes = catalogue.years[events], gathered.magnitudes[events]
    found = weichert(years, magnitudes, periods, width)
    warnings += _empty_ends(found, catalogue.years)
    counts = tuple(_counts(found, period, years, magnitudes, width) for period in periods)
    for period, (count, expected) in zip(periods, counts, strict=True):
        if (
            abs(count - expected) > _UNLIKELY_SCORE * math.sqrt(expected)
            and not 1 / _NOTABLE_RATIO < count / expected < _NOTABLE_RATIO
        ):
            text = (
                f"From {period.start_year:.0f} there are {count:,} events where the law expects {expected:,.0f}. "
                "An Mc may be too low, or aftershocks may be included. The errors of b and of the rate are then "
                "too small."
            )
            warnings.append(Notice("rate-changes", text, "serious"))
    if found.count < 100:
        warnings.append(Notice("few-events", f"Only {found.count} events count, so b and the rate are both rough."))
    return StudyRecurrence(found, removed, counts, tuple(warnings))


def _counts(found: Recurrence, period: Period, years: Array, magnitudes: Array, width: float) -> tuple[int, float]:
    mc = math.ceil(period.mc / width - 1e-6) * width
    is_within = (years >= period.start_year) & (years < period.end_year) & (magnitudes >= mc - width / 2 - 1e-6 * width)
    return int(is_within.sum()), float(found.rate_at(np.array(mc))) * (period.end_year - period.start_year)


def recurrence_listing(result: StudyRecurrence) -> Listing:
    found = result.found
    rows = [
        ["b", f"{found.b_value:.3f} ± {found.b_std:.3f}"],
        [f"M ≥ {found.lowest_mc:g} a year", f"{found.annual_rate:.4g} ± {found.annual_rate_std:.2g}"],
        ["Events", f"{found.count:,}"],
    ]
    rows += [] if result.removed is None else [["Not mainshocks", f"{result.removed:,}"]]
    return Listing(("Weichert's method", ""), rows)


def complete_listing(result: StudyRecurrence) -> Listing:
    rows = [
        [fixed(period.start_year, 1), fixed(period.end_year, 1), period.mc, count, fixed(expected, 0)]
        for period, (count, expected) in zip(result.found.periods, result.counts, strict=True)
    ]
    return Listing(("From", "Until", "Mc", "Events", "Expected"), rows)


def plain_recurrence(result: StudyRecurrence) -> dict[str, Any]:
    found = result.found
    return {
        **{name: getattr(found, name) for name in ("b_value", "b_std", "annual_rate", "annual_rate_std", "lowest_mc")},
        "events": found.count,
        "removed": result.removed,
        "periods": [
            {**period._asdict(), "events": count, "expected": expected}
            for period, (count, expected) in zip(found.periods, result.counts, strict=True)
        ],
    }
