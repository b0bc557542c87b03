"""From an event's rows to its means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seismo_core.magnitudes import SCALES, Mean
from seismo_core.magnitudes.formulas import ISC
from seismo_core.magnitudes.means import (
    as_the_isc,
    mean_of,
    outliers,
    shared_spectral_error,
    with_shared_error,
    with_station_scatter,
)
from seismo_core.magnitudes.rows import FROM_MS, MW, SPECTRA, TRAIN, Row
from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.notices import Notice, merged
from seismo_core.spectra import Estimate

SCALE_NAMES = {MW: "Mw", **{key: scale.name for key, scale in SCALES.items()}}
QUANTITIES = ("moment_nm", "corner_hz", "radius_km", "stress_drop_mpa")
_PROPORTIONAL_TO_MOMENT = ("moment_nm", "stress_drop_mpa")
METHODS = {TRAIN: "the wave train", SPECTRA: "Brune spectra", FROM_MS: "Ms"}


@dataclass(frozen=True)
class Summary:
    """The event's mean on one scale. Mw also has one summary for each phase."""

    scale: str
    phase: str
    mean: Mean
    out_of_range: bool
    """Whether any of its readings lies outside the formula's range."""
    quantities: dict[str, Estimate]
    """For Mw, the geometric means of `QUANTITIES`, where they were measured."""
    caveats: tuple[Notice, ...] = ()
    is_lower_bound: bool = False
    """Whether the records cannot exclude a much larger earthquake. `mean.low` is then the bound."""
    is_joint_fit: bool = False
    """Whether one source was fitted to all stations. Its Mw is not a mean of their values, and may lie outside them."""

    @property
    def name(self) -> str:
        return SCALE_NAMES[self.scale] + (f" from {METHODS.get(self.phase, self.phase)}" if self.phase else "")


def judged(rows: list[Row], settings: MagnitudeSettings) -> list[Row]:
    """Decide which rows are included in the mean, except those that the user has ticked or unticked.

    A row is left out if it is only a lower bound, if it is an outlier among the rows of its phase, or if it is outside
    its formula's range while other rows are within it.
    """
    sound = [row for row in rows if row.magnitude and not row.lower_bound and settings.included.get(row.key, True)]
    sound = [row for row in sound if not row.is_superseded]
    sound = [row for row in sound if not row.out_of_range] or sound
    strays = set()
    for phase in {row.phase for row in sound if row.scale != ISC}:  # the ISC's median needs no rule for outliers
        values = {row.key: row.magnitude.value for row in sound if row.phase == phase and row.magnitude}
        strays |= {key for key, stray in zip(values, outliers(list(values.values())), strict=True) if stray}
    usual = {row.key for row in sound} - strays
    return [
        replace(
            row,
            outlier=row.key in strays,
            included=bool(row.magnitude and settings.included.get(row.key, row.key in usual)),
        )
        for row in rows
    ]


def summary_of(rows: Sequence[Row], scale: str, phase: str) -> Summary | None:
    rows = [row for row in rows if row.scale == scale and phase in ("", row.phase)]
    bounds = sum(row.lower_bound and not row.included for row in rows)
    rows = [row for row in rows if row.included]
    if (mean := _mean([(row, row.magnitude) for row in rows], logarithmic=False)) is None:
        return None
    stations = len({row.station for row in rows})
    shared = float(np.mean([row.friction_error for row in rows])) * math.sqrt(1 - 1 / stations)
    if scale == MW:
        shared = math.hypot(shared, shared_spectral_error([row.distance_deg or 0 for row in rows]))
    else:
        mean = with_station_scatter(mean, len({row.station or row.key for row in rows}))
    if scale == ISC:
        values = [row.magnitude.value for row in rows if row.magnitude]
        vertical = [bool(row.reading and row.reading.component == "vertical") for row in rows]
        mean = as_the_isc(mean, values, [row.station or row.key for row in rows], vertical)
    mean = with_shared_error(mean, shared)
    quantities = _quantities(rows, shared)
    if not phase:
        quantities.pop("corner_hz", None)  # P and S have different corners
    bound = (
        (Notice("lower-bounds", "Some of its values are only lower bounds.", "serious"),)
        if any(row.lower_bound for row in rows)
        else ()
    )
    lost = (
        (
            Notice(
                "many-clipped",
                f"The mean may be too low, because it leaves out {bounds} clipped or incomplete readings.",
                "serious",
                setting="samples",
            ),
        )
        if bounds >= len(rows)
        else ()
    )
    return Summary(
        scale, phase, mean, any(row.out_of_range for row in rows), quantities, (*bound, *lost, *caveats_of(rows))
    )


def _quantities(rows: Sequence[Row], shared_mw: float) -> dict[str, Estimate]:
    """The geometric means. An error of Mw that all stations share is also one of the moment and the stress drop."""
    quantities = {}
    for name in QUANTITIES:
        if log := _mean([(row, getattr(row.source, name, None)) for row in rows], logarithmic=True):
            log = with_shared_error(log, 1.5 * shared_mw if name in _PROPORTIONAL_TO_MOMENT else 0.0)
            quantities[name] = Estimate(10**log.value, 10**log.low, 10**log.high)
    return quantities


def _mean(pairs: Sequence[tuple[Row, Estimate | None]], logarithmic: bool) -> Mean | None:
    known = [
        (row.station or row.key, (estimate.value, estimate.low, estimate.high)) for row, estimate in pairs if estimate
    ]
    if not known:
        return None
    values, lows, highs = (np.log10 if logarithmic else np.array)([triple for _, triple in known]).T
    return mean_of(values.tolist(), ((highs - lows) / 2).tolist(), [station for station, _ in known])


def caveats_of(rows: Sequence[Row]) -> tuple[Notice, ...]:
    """Return the first of the rows' notices for each code, with the number of rows that have that code."""
    by_code: dict[str, dict[str, Notice]] = {}
    for row in rows:
        for note in row.notes:
            by_code.setdefault(note.code, {}).setdefault(row.key, note)
    caveats = []
    for notes in sorted(by_code.values(), key=len, reverse=True):
        first = next(iter(notes.values()))
        count = f" ({len(notes)} of {len(rows)} values)" if len(rows) > 1 else ""
        caveats.append(first.changed(text=first.text + count))
    return tuple(merged(caveats))


def lower_bound_of(rows: Sequence[Row], scale: str) -> float | None:
    """Return the median of the rows' lower bounds. For Mw, only those of the wave train are used if there are any."""
    bounds: dict[bool, list[float]] = {}
    for row in rows:
        bound = row.magnitude.value if row.magnitude and row.lower_bound else row.source and row.source.mw_at_least
        if row.scale == scale and bound:
            bounds.setdefault(row.phase == TRAIN, []).append(bound)
    return float(np.median(bounds[max(bounds)])) if bounds else None
