"""Spectra, magnitudes and calibrations as tables and sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

from seismo_core.magnitudes import Calibration
from seismo_core.magnitudes.event import EventSize
from seismo_core.magnitudes.formulas import BODY_BY_PREFERENCE, MS_BY_PREFERENCE
from seismo_core.magnitudes.means import Mean
from seismo_core.magnitudes.proxies import Proxy
from seismo_core.magnitudes.rows import MW, TRAIN, Row
from seismo_core.magnitudes.summaries import QUANTITIES, SCALE_NAMES, Summary
from seismo_core.spectra import Estimate, Source
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.listing import Listing, Shown, interval, or_more, shown
from seismo_core.times import format_utc
from seismo_core.words import joined

_ML_SATURATES = 6.5
OF_THE_FIT = ("corner_at_least_hz", "corner_at_most_hz", "misfit_decades")
LABELS = {
    "mw": "Mw",
    "omega0_m_s": "Ω0 (m s)",
    "moment_nm": "M0 (N m)",
    "corner_hz": "Corner (Hz)",
    "radius_km": "Radius (km)",
    "stress_drop_mpa": "Stress drop (MPa)",
    "t_star_s": "t* (s)",
    "falloff": "Fall-off",
}


def remarks_of(row: Row) -> list[str]:
    flags = {
        "With the event's corner." if row.has_event_corner else "Picked by hand.": row.manual,
        "Outlier.": row.outlier,
    }
    flags["A lower bound, as the record is clipped or cut short."] = row.lower_bound
    bound = row.source and row.source.mw_at_least
    return [*(text for text, on in flags.items() if on), *([f"Mw ≥ {bound:.2f}."] if bound else []), *row.notes]


def remarks(row: Row) -> str:
    return " ".join(remarks_of(row))


def _value(estimate: Estimate | None, magnitude: bool = False) -> Shown | None:
    return shown(estimate.value, magnitude) if estimate else None


def bound_text(source: Source | None, name: str) -> str | None:
    """Return the bound of a quantity that is not measured, as text, if it has a bound."""
    if source and name == "mw" and source.mw_at_least is not None:
        return f"≥ {source.mw_at_least:.2f}"
    if source and name == "corner_hz":
        bounds = {"≥": source.corner_at_least_hz, "≤": source.corner_at_most_hz}
        return next((f"{sign} {bound:.3g}" for sign, bound in bounds.items() if bound), None)
    return None


def source_listing(source: Source) -> Listing:
    rows = []
    for name, label in LABELS.items():
        estimate = getattr(source, name)
        magnitude = name == "mw"
        if estimate is not None:
            rows.append([label, _value(estimate, magnitude), interval(estimate, magnitude)])
        elif name != "t_star_s":
            rows.append([label, bound_text(source, name) or "not measured", ""])
    rows.append(["Misfit (rms of log10)", shown(source.misfit_decades, True), ""])
    return Listing(("Result", "Value", "90 % interval"), rows)


def station_listing(rows: Sequence[Row], scale: str) -> Listing:
    """The rows must all be of this scale."""
    extra = [LABELS[name] for name in QUANTITIES] if scale == MW else ["A (µm)", "T (s)"]
    table = []
    for row in rows:
        if scale == MW:
            numbers = [_value(getattr(row.source, name, None)) or bound_text(row.source, name) for name in QUANTITIES]
        else:
            numbers = [shown(getattr(row.reading, name, None)) for name in ("amplitude_um", "period_s")]
        size = [_value(row.magnitude, True), interval(row.magnitude, True)]
        table.append(
            [
                row.station,
                f"{'Wave train' if row.phase == TRAIN else row.phase} {row.components}".strip(),
                shown(row.distance_deg),
                *size,
                *numbers,
                remarks(row),
            ]
        )
    name = SCALE_NAMES[scale].split()[0]
    return Listing(("Station", "From", "Δ (°)", name, "90 % interval", *extra, "Remarks"), table)


def _value_and_interval(mean: Mean, is_lower_bound: bool, narrow: bool) -> tuple[Shown | str | None, str]:
    """The two cells of a magnitude. For a lower bound, the value is the bound, which is the number to publish."""
    if is_lower_bound:
        return or_more(mean, short=narrow), f"best fit {mean.value:.2f}"
    return shown(mean.value, True), interval(mean, True)


def summary_listing(summaries: Sequence[Summary], narrow: bool = False, proxies: Sequence[Proxy] = ()) -> Listing:
    """List the mean of each scale.

    With `narrow`, the column Range will be hidden, so a scale outside its range shows that in place of its interval.
    """
    rows = []
    for summary in summaries:
        value, bounds = _value_and_interval(summary.mean, summary.is_lower_bound, narrow)
        if narrow and summary.out_of_range and not summary.is_lower_bound:
            bounds = "out of range"
        mean = [value, bounds, shown(summary.mean.spread, True), summary.mean.count]
        rows.append(
            [
                f"{summary.name}, joint fit"
                if summary.is_joint_fit and not (narrow and summary.phase)
                else summary.name,
                *mean,
                "outside" if summary.out_of_range else "",
                *(_value(summary.quantities.get(n)) for n in QUANTITIES),
            ]
        )
    for proxy in proxies:
        value, bounds = _value_and_interval(proxy.mw, proxy.is_lower_bound, narrow)
        rows.append([proxy.name, value, bounds, None, proxy.mw.count, "", *[None] * len(QUANTITIES)])
    return Listing(
        ("Scale", "Value", "90 % interval", "Spread", "Values", "Range", *(LABELS[n] for n in QUANTITIES)), rows
    )


def leading(size: EventSize) -> list[Summary]:
    """Choose the main magnitudes: Mw, and the Ms and the body-wave magnitude that suit the readings best.

    ML is included if it is valid at these distances or is the only magnitude.
    """

    def share_out_of_range(summary: Summary) -> float:
        rows = [row for row in size.rows if row.scale == summary.scale and row.included]
        return sum(row.out_of_range for row in rows) / len(rows)

    families = (
        list(filter(None, map(size.summary, scales))) for scales in ((MW,), MS_BY_PREFERENCE, BODY_BY_PREFERENCE)
    )
    found = [min(family, key=share_out_of_range) for family in families if family]
    local = size.summary("ml")
    saturated = any(summary.mean.value > _ML_SATURATES for summary in found)
    return [*found, local] if local and not (found and (local.out_of_range or saturated)) else found


def reasons(size: EventSize) -> list[str]:
    """The method of the event's Mw, and any lower bounds, in sentences."""
    said = [size.mw_reason] if size.groups or any(row.scale == MW for row in size.rows) else []
    return said + [
        f"{SCALE_NAMES[scale]} is at least {bound:.2f}, a lower bound." for scale, bound in size.lower_bounds
    ]


def answer(size: EventSize) -> list[str]:
    mw = size.summary(MW)
    said = [f"Mw {mw.mean.value:.2f}, with a 90 % interval of {interval(mw.mean, True)}."] if mw else []
    if mw and mw.is_lower_bound:
        said = [f"Mw {or_more(mw.mean)}. The best fit is {mw.mean.value:.2f}, but it may be far too low."]
    return [*said, *reasons(size), *size.disagreements]


def correction_listing(calibration: Calibration) -> Listing:
    rows = [[c.station, shown(c.correction, True), shown(c.error, True), c.count] for c in calibration.corrections]
    return Listing(("Station", "Correction", "Error", "Readings"), rows)


def formula_listing(calibrations: Mapping[str, Calibration]) -> Listing:
    rows = []
    for scale, calibration in calibrations.items():
        trend = [shown(getattr(calibration.trend, name, None), True) for name in ("slope", "slope_error")]
        offset = shown((calibration.event_means - calibration.mw).mean(), True) if len(calibration.mw) else None
        rows.append([SCALE_NAMES[scale], *trend, shown(calibration.residuals.std(), True), offset])
    return Listing(("Formula", "Trend per decade", "±", "Scatter", "Less Mw"), rows)


def _correction_remarks(size: EventSize, scales: Sequence[str]) -> list[str]:
    corrected = {row.scale for row in size.rows if row.correction}
    others = [SCALE_NAMES[scale] for scale in scales if scale not in corrected and size.summary(scale)]
    return [f"With station corrections{f', except {joined(others)}' if others else ''}."] if corrected else []


def by_formula_listing(study: Study, sizes: Sequence[EventSize]) -> Listing:
    """Each event's mean by each formula, like table 2.2 of Mutlu (2005)."""
    scales = [scale for scale in SCALE_NAMES if any(size.summary(scale) for size in sizes)]
    rows = []
    for size in sizes:
        event, summaries = study.events[size.event], [size.summary(scale) for scale in scales]
        facts = [
            format_utc(event.time)[:16] if event.time else "",
            event.depth_km,
            study.magnitude_settings(size.event).published_mw,
        ]
        remarks = [f"{each.name} is outside its range." for each in summaries if each and each.out_of_range]
        remarks += [f"{each.name} is a lower bound." for each in summaries if each and each.is_lower_bound]
        remarks += _correction_remarks(size, scales)
        means = [shown(each.mean.value, True) if each else None for each in summaries]
        rows.append([event_name(size.event, event), *facts, *means, " ".join(remarks)])
    return Listing(
        ("Event", "Time", "Depth (km)", "Published Mw", *(SCALE_NAMES[scale] for scale in scales), "Remarks"), rows
    )


def describe_calibration(calibration: Calibration) -> str:
    parts = [f"{len(calibration.residuals)} readings, scatter {calibration.residuals.std():.2f}."]
    if trend := calibration.trend:
        parts.append(f"Residuals change by {trend.slope:+.2f} ± {trend.slope_error:.2f} for a tenfold distance.")
    if line := calibration.against_mw:
        parts.append(f"Magnitude = ({line.slope:.2f} ± {line.slope_error:.2f}) Mw {line.intercept:+.2f}.")
    if len(calibration.mw):
        offset = (calibration.event_means - calibration.mw).mean()
        parts.append(f"On average it is {abs(offset):.2f} {'below' if offset < 0 else 'above'} Mw.")
    return " ".join([*parts, *calibration.warnings])


def with_bounds(name: str, estimate: Any) -> dict[str, float | None]:
    """A value and its 90 % interval as three plain entries."""
    return {
        key: getattr(estimate, part, None)
        for key, part in ((name, "value"), (f"{name}_low", "low"), (f"{name}_high", "high"))
    }


def plain_rows(size: EventSize) -> list[dict[str, Any]]:
    """Every station's row and every mean, with the same keys and no rounding: for CSV and JSON."""

    def entry(values: dict[str, Any], magnitude: Any, quantities: Any, notes: str) -> dict[str, Any]:
        keys = ("kind", "scale", "phase", "station", "components", "distance_deg", "included", "outlier", "manual")
        more = ("lower_bound", "spread", "count", "amplitude_um", "period_s", *OF_THE_FIT)
        made = {key: values.get(key) for key in keys} | with_bounds("magnitude", magnitude)
        for name in ("omega0_m_s", *QUANTITIES, "t_star_s"):
            made |= with_bounds(name, quantities(name))
        return made | {key: values.get(key) for key in more} | {"remarks": notes}

    rows = []
    for summary in size.summaries:
        values = {**vars(summary.mean), "kind": "mean", "scale": SCALE_NAMES[summary.scale], "phase": summary.phase}
        notes = ["Has readings outside the formula's range."] if summary.out_of_range else []
        values["lower_bound"] = summary.is_lower_bound or None
        notes += [size.mw_reason] if (summary.scale, summary.phase) == (MW, "") else []
        rows.append(entry(values, summary.mean, summary.quantities.get, " ".join([*notes, *summary.caveats])))
    for row in size.rows:
        values = {**dict(row.reading or {}), **vars(row), "kind": "station", "scale": SCALE_NAMES[row.scale]}
        values |= {name: getattr(row.source, name, None) for name in OF_THE_FIT}
        rows.append(entry(values, row.magnitude, lambda name, row=row: getattr(row.source, name, None), remarks(row)))
    return rows
