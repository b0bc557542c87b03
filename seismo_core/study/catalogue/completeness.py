"""Completeness of the chosen events, by area and period, and on a map."""

from itertools import pairwise
from typing import Any

import numpy as np

from seismo_core.basics import Array, Progress, no_progress, part_of
from seismo_core.catalogue import Completeness, McMap, estimate_completeness, map_completeness
from seismo_core.catalogue.completeness import METHODS, of_histogram
from seismo_core.catalogue.law import Histogram
from seismo_core.notices import Notice
from seismo_core.study.catalogue.run import LISTED, MW_STAR, Gathered, within
from seismo_core.study.catalogue.settings import years_in
from seismo_core.study.listing import Listing, fixed

NOT_REACHED = "not reached"
SHORT_NAMES = dict(zip(METHODS, ("MAXC", "GFT 90", "GFT 95", "MGFT", "KS", "Stability"), strict=True))


def completeness_of(gathered: Gathered, progress: Progress = no_progress) -> Completeness:
    return estimate_completeness(
        gathered.magnitudes[gathered.chosen], gathered.catalogue_settings.completeness, progress
    )


def map_of(gathered: Gathered, progress: Progress = no_progress) -> McMap:
    catalogue, settings = gathered.catalogue, gathered.catalogue_settings
    latitudes, longitudes, magnitudes = (
        values[gathered.chosen] for values in (catalogue.latitudes, catalogue.longitudes, gathered.magnitudes)
    )
    return map_completeness(latitudes, longitudes, magnitudes, settings.map, settings.completeness, progress)


def cautions(gathered: Gathered) -> list[Notice]:
    """About what goes into an estimate."""
    catalogue = gathered.catalogue
    chosen = gathered.chosen
    found = []
    used = chosen & np.isfinite(gathered.magnitudes)
    if lacking := int(chosen.sum() - used.sum()):
        text = (
            f"{lacking:,} of {chosen.sum():,} events have no such magnitude ({gathered.magnitude_name}) and "
            f"take no part."
        )
        found.append(Notice("no-magnitude", text))
    if gathered.magnitude_name == MW_STAR and gathered.catalogue_settings.rules is None:
        found.append(Notice("preset-rules", "Mw* is by the relations for western Turkey."))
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


def period_listing(gathered: Gathered, progress: Progress = no_progress) -> Listing:
    """Like table 2 of Leptokaropoulos et al. (2013). b is at the Mc of the chosen method."""
    catalogue_settings = gathered.catalogue_settings
    years = gathered.catalogue.years
    parts = []
    for area in catalogue_settings.areas:
        inside = gathered.passing & within(gathered.catalogue, area) & np.isfinite(gathered.magnitudes)
        for start, end in pairwise([-np.inf, *years_in(area.periods), np.inf]):
            if (selected := inside & ((years >= start) & (years < end) if area.periods else True)).any():
                parts.append(
                    (area.name or "Everywhere", _span(years[selected], start, end), gathered.magnitudes[selected])
                )
    settings = catalogue_settings.completeness
    rows = []
    for number, (name, span, magnitudes) in enumerate(parts):
        cells: list[Any] = ["too few"] + [None] * 7
        if len(magnitudes) >= settings.min_events_above:
            histogram = Histogram.of(magnitudes, settings.bin_width)
            found = {
                key: of_histogram(histogram, settings.changed(method=key), part_of(progress, number, len(parts)))
                for key in METHODS
            }
            cells = [NOT_REACHED if completeness.mc is None else completeness.mc for completeness in found.values()]
            cells += [fixed(found[settings.method].b_value, 2), fixed(found[settings.method].b_std, 2)]
        rows.append([name, span, len(magnitudes), *cells])
    return Listing(
        ("Area", "Period", "Events", *SHORT_NAMES.values(), f"b ({SHORT_NAMES[settings.method]})", "±"), rows
    )


def _span(years: Array, start: float, end: float) -> str:
    if np.isnan(years).all():
        return ""
    first = start if np.isfinite(start) else np.floor(np.nanmin(years))
    last = end - (end % 1 == 0) if np.isfinite(end) else np.floor(np.nanmax(years))
    return f"{first:g}" if first == last else f"{first:g} to {last:g}"


def rates(gathered: Gathered) -> tuple[Array, dict[float, Array]]:
    """The edges of up to 60 spans of time, and the events a year in each at and above some magnitudes."""
    years = gathered.catalogue.years[gathered.chosen]
    magnitudes = gathered.magnitudes[gathered.chosen]
    known = np.isfinite(years + magnitudes)
    if not known.any():
        return np.empty(0), {}
    years, magnitudes = years[known], magnitudes[known]
    step = next(span for span in (1 / 52, 1 / 12, 0.25, 1, 2, 3, 5, 10, 25, 100) if np.ptp(years) / span <= 60)
    edges = np.arange(np.floor(years.min() / step), np.floor(years.max() / step) + 2) * step
    for end, year in ((0, years.min()), (-1, years.max())):  # or a span that is partly covered looks like a lull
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
        "events_above_mc": found.count,
        "events": int(found.histogram.above[0]),
    }
