"""Completeness of the chosen events, by area and period, and on a map."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from seismo_core.basics import Array, Progress, no_progress, part_of
from seismo_core.catalogue import Completeness, McMap, estimate_completeness, map_completeness
from seismo_core.catalogue.completeness import METHODS, of_histogram
from seismo_core.catalogue.law import Histogram
from seismo_core.notices import Notice
from seismo_core.study.catalogue.run import LISTED, MW_STAR, Gathered, within
from seismo_core.study.catalogue.settings import Area, years_in
from seismo_core.study.listing import Listing, fixed

NOT_REACHED = "not reached"
_MIN_IN_PART, _CHANGE_SCORE, _CHANGE_MAGNITUDE = 25, 4.5, 0.08
"""A change of completeness needs this many events on each side, this many standard errors, and this size.

The size is a change in mean magnitude that moves b by a sixth.
"""
SHORT_NAMES = dict(zip(METHODS, ("MAXC", "GFT 90", "GFT 95", "MGFT", "KS", "Stability"), strict=True))


@dataclass(frozen=True)
class Part:
    """The events of one area and one period."""

    area: Area
    span: str
    start_year: float
    """The start of the period. It is minus infinity for the first period."""
    count: int
    found: dict[str, Completeness]
    """The estimates by method. It is empty if the events are too few."""


def completeness_of(gathered: Gathered, progress: Progress = no_progress) -> Completeness:
    """Estimate the completeness of all the chosen events together, whatever their period."""
    return estimate_completeness(
        gathered.magnitudes[gathered.chosen], gathered.catalogue_settings.completeness, progress
    )


def changing_completeness(gathered: Gathered, found: Completeness) -> list[Notice]:
    """Look for a change of completeness with time.

    In a period that lacks small events, the mean magnitude above Mc is higher.
    """
    if found.mc is None or found.joint_b:
        return []
    years, magnitudes = gathered.catalogue.years, gathered.magnitudes
    is_used = gathered.chosen & np.isfinite(years) & (magnitudes >= found.mc - found.histogram.width / 2)
    order = np.argsort(years[is_used], kind="stable")
    years, magnitudes = years[is_used][order], magnitudes[is_used][order]
    if len(years) < 2 * _MIN_IN_PART or not magnitudes.std():
        return []
    before = np.arange(_MIN_IN_PART, len(years) - _MIN_IN_PART + 1)
    sums = np.cumsum(magnitudes - magnitudes.mean())[before - 1]
    scores = np.abs(sums) / (magnitudes.std() * np.sqrt(before * (1 - before / len(years))))
    split = before[scores.argmax()]
    gap = abs(magnitudes[:split].mean() - magnitudes[split:].mean())
    if scores.max() < _CHANGE_SCORE or gap < _CHANGE_MAGNITUDE:
        return []
    text = (
        f"The mean magnitude above Mc changes by {gap:.2f} near {years[split]:.0f}. The completeness or the magnitude "
        "scale probably changes there, which biases b. Give the years in which new periods begin."
    )
    return [Notice("completeness-changes", text, "serious")]


def map_of(gathered: Gathered, progress: Progress = no_progress) -> McMap:
    catalogue, settings = gathered.catalogue, gathered.catalogue_settings
    latitudes, longitudes, magnitudes = (
        values[gathered.chosen] for values in (catalogue.latitudes, catalogue.longitudes, gathered.magnitudes)
    )
    return map_completeness(latitudes, longitudes, magnitudes, settings.map, settings.completeness, progress)


def cautions(gathered: Gathered) -> list[Notice]:
    """Return warnings about the data that go into an estimate of Mc."""
    catalogue = gathered.catalogue
    chosen = gathered.chosen
    found = []
    used = chosen & np.isfinite(gathered.magnitudes)
    if lacking := int(chosen.sum() - used.sum()):
        text = (
            f"{lacking:,} of {chosen.sum():,} events have no "
            f"{'magnitude' if gathered.magnitude_name == LISTED else gathered.magnitude_name}, and take no part."
        )
        found.append(Notice("no-magnitude", text))
    found += gathered.rule_notices if gathered.magnitude_name == MW_STAR else []
    if gathered.magnitude_name == LISTED:
        firsts = catalogue.scales[(np.diff(catalogue.owners, prepend=-1) > 0) & used[catalogue.owners]]
        kinds = np.array([name.rpartition(":")[2].lower()[:2] for name in catalogue.scale_names])
        counts = np.bincount(firsts, minlength=len(kinds))
        if max((counts[kinds == kind].sum() for kind in set(kinds)), default=0) < 0.95 * len(firsts):
            text = "The listed magnitudes are of several types. Make them homogeneous first."
            found.append(Notice("mixed-magnitudes", text, "serious"))
    others = np.array([name not in ("earthquake", "not reported") for name in catalogue.kind_names])
    if count := int(np.sum(others[catalogue.kinds] & used)):
        text = f"{count:,} events that are not earthquakes, such as blasts, are included."
        found.append(Notice("not-earthquakes", text))
    return found


def parts_of(gathered: Gathered, progress: Progress = no_progress) -> list[Part]:
    """Estimate the completeness for every area and period that has events."""
    settings, years = gathered.catalogue_settings.completeness, gathered.catalogue.years
    chosen = []
    for area in gathered.catalogue_settings.areas:
        inside = gathered.passing & within(gathered.catalogue, area) & np.isfinite(gathered.magnitudes)
        for start, end in pairwise([-np.inf, *years_in(area.periods), np.inf]):
            if (selected := inside & ((years >= start) & (years < end) if area.periods else True)).any():
                chosen.append((area, _span(years[selected], start, end), start, gathered.magnitudes[selected]))
    parts = []
    for number, (area, span, start, magnitudes) in enumerate(chosen):
        found = {}
        if len(magnitudes) >= settings.min_events_above:
            histogram = Histogram.of(magnitudes, settings.bin_width)
            step = part_of(progress, number, len(chosen))
            found = {key: of_histogram(histogram, settings.changed(method=key), step) for key in METHODS}
        parts.append(Part(area, span, start, len(magnitudes), found))
    return parts


def period_listing(parts: Sequence[Part], method: str) -> Listing:
    """Like table 2 of Leptokaropoulos et al. (2013). b is at the Mc of the chosen method."""
    rows = []
    for part in parts:
        cells: list[Any] = ["too few"] + [None] * 7
        if part.found:
            cells = [NOT_REACHED if each.mc is None else each.mc for each in part.found.values()]
            cells += [fixed(part.found[method].b_value, 2), fixed(part.found[method].b_std, 2)]
        rows.append([part.area.name or "Everywhere", part.span, part.count, *cells])
    return Listing(("Area", "Period", "Events", *SHORT_NAMES.values(), f"b ({SHORT_NAMES[method]})", "±"), rows)


def _span(years: Array, start: float, end: float) -> str:
    if np.isnan(years).all():
        return ""
    first = start if np.isfinite(start) else np.floor(np.nanmin(years))
    last = end - (end % 1 == 0) if np.isfinite(end) else np.floor(np.nanmax(years))
    return f"{first:g}" if first == last else f"{first:g} to {last:g}"


def rates(gathered: Gathered) -> tuple[Array, dict[float, Array]]:
    """Return the edges of up to 60 time spans, and the annual number of events in each above several magnitudes."""
    years = gathered.catalogue.years[gathered.chosen]
    magnitudes = gathered.magnitudes[gathered.chosen]
    known = np.isfinite(years + magnitudes)
    if not known.any():
        return np.empty(0), {}
    years, magnitudes = years[known], magnitudes[known]
    step = next(span for span in (1 / 52, 1 / 12, 0.25, 1, 2, 3, 5, 10, 25, 100) if np.ptp(years) / span <= 60)
    edges = np.arange(np.floor(years.min() / step), np.floor(years.max() / step) + 2) * step
    for end, year in ((0, years.min()), (-1, years.max())):  # otherwise a partly covered span looks like a quiet period
        if np.histogram(years, edges)[0][end] >= 20 and abs(year - edges[1 if end == 0 else -2]) > step / 50:
            edges[end] = year
    levels = np.floor(2 * np.percentile(magnitudes, 10)) / 2 + np.arange(5) / 2
    half = gathered.catalogue_settings.completeness.bin_width / 2
    return edges, {
        level: np.histogram(years[magnitudes >= level - half], edges)[0] / np.diff(edges) for level in levels.tolist()
    }


def map_listing(found: McMap) -> Listing:
    rows = [
        [
            float(found.latitudes[row]),
            round(float((found.longitudes[column] + 180) % 360 - 180), 6),
            int(found.counts[row, column]),
            float(found.mc[row, column]),
            fixed(found.b_values[row, column], 3),
        ]
        for row, column in np.argwhere(np.isfinite(found.mc))
    ]
    return Listing(("latitude", "longitude", "events", "mc", "b_value"), rows)


def plain_completeness(found: Completeness) -> dict[str, Any]:
    names = ("mc", "b_value", "b_std", "a_value", "a_std")
    return {
        **{name: getattr(found, name) for name in names},
        "b_method": "weichert" if found.joint_b else "one period",
        "events_above_mc": found.count,
        "events": int(found.histogram.above[0]),
    }
