"""An event's table and its means."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seismo_core.basics import Progress, no_progress
from seismo_core.magnitudes import SCALES, Calibration, Mean, calibrate
from seismo_core.magnitudes.means import mean_of, outliers
from seismo_core.spectra import Estimate
from seismo_core.study.choices import Sizing
from seismo_core.study.model import Study
from seismo_core.study.names import record_name
from seismo_core.study.sizing.memo import Memo
from seismo_core.study.sizing.rows import MW, Row, amplitude_rows, reading_rows, spectral_rows
from seismo_core.study.sizing.site import site_of
from seismo_core.study.sizing.spectral import PHASES, Group, groups_of
from seismo_core.study.sizing.swings import Amplitude, amplitudes_of

SCALE_NAMES = {MW: "Mw", **{key: scale.name for key, scale in SCALES.items()}}
QUANTITIES = ("moment_nm", "corner_hz", "radius_km", "stress_drop_mpa")


@dataclass(frozen=True)
class Summary:
    """One scale's mean; for Mw also one for each phase."""

    scale: str
    phase: str
    mean: Mean
    out_of_range: bool
    """Whether any of its readings lies outside the formula's range."""
    quantities: dict[str, Estimate]
    """For Mw, the geometric means of `QUANTITIES`, where they were measured."""

    @property
    def name(self) -> str:
        return SCALE_NAMES[self.scale] + f" from {self.phase}" * bool(self.phase)


@dataclass(frozen=True)
class EventSize:
    event: str
    rows: tuple[Row, ...]
    summaries: tuple[Summary, ...]
    groups: tuple[Group, ...]
    amplitudes: tuple[Amplitude, ...]

    def summary(self, scale: str, phase: str = "") -> Summary | None:
        return next((one for one in self.summaries if (one.scale, one.phase) == (scale, phase)), None)


def size_event(study: Study, event: str, progress: Progress = no_progress, memo: Memo | None = None) -> EventSize:
    """Mw from spectra, and Ms and ML from amplitudes, for the event with this key in `study.events`.

    A record that gives nothing still has its row, with the reason in `notes`.
    """
    study.event(event)
    memo, sizing, stations = memo or Memo(), study.sizing(event), study.stations_of(event)
    rows, groups, amplitudes = [], [], []
    for number, station in enumerate(stations):
        progress(number / len(stations))
        site = site_of(study, event, station, memo, sizing.left_out)
        rows += [
            Row(f"{key}/-", MW, site.name, record_name(key, study), None, notes=(why,))
            for key, why in site.unready.items()
        ]
        groups += (own := groups_of(site, event, sizing, memo))
        amplitudes += (measured := amplitudes_of(site, sizing, memo))
        rows += [row for group in own for row in spectral_rows(group)] + amplitude_rows(measured)
    for key, reading in sizing.readings.items():
        rows += reading_rows(key, reading, study.events[event].depth_km)
    rows = [row for scale in SCALE_NAMES for row in _judged([row for row in rows if row.scale == scale], sizing)]
    parts = [(MW, phase) for phase in ("", *PHASES)] + [(scale, "") for scale in SCALES]
    summaries = (_summary(rows, *part) for part in parts)
    return EventSize(event, tuple(rows), tuple(filter(None, summaries)), tuple(groups), tuple(amplitudes))


def _judged(rows: list[Row], sizing: Sizing) -> list[Row]:
    """Unless the user has ticked or unticked it, a row is left out if it is clipped, an outlier among its
    phase's, or outside its formula's range while others are within.
    """
    sound = [row for row in rows if row.magnitude and not row.clipped and sizing.included.get(row.key, True)]
    sound = [row for row in sound if not row.out_of_range] or sound
    strays = set()
    for phase in {row.phase for row in sound}:
        values = {row.key: row.magnitude.value for row in sound if row.phase == phase and row.magnitude}
        strays |= {key for key, stray in zip(values, outliers(list(values.values())), strict=True) if stray}
    usual = {row.key for row in sound} - strays
    return [
        replace(
            row,
            outlier=row.key in strays,
            included=bool(row.magnitude and sizing.included.get(row.key, row.key in usual)),
        )
        for row in rows
    ]


def _mean(pairs: Sequence[tuple[Row, Estimate | None]], logarithmic: bool) -> Mean | None:
    known = [(row.station or row.key, (one.value, one.low, one.high)) for row, one in pairs if one]
    if not known:
        return None
    values, lows, highs = (np.log10 if logarithmic else np.array)([triple for _, triple in known]).T
    return mean_of(values.tolist(), ((highs - lows) / 2).tolist(), [station for station, _ in known])


def _summary(rows: Sequence[Row], scale: str, phase: str) -> Summary | None:
    rows = [row for row in rows if row.included and row.scale == scale and phase in ("", row.phase)]
    if (mean := _mean([(row, row.magnitude) for row in rows], logarithmic=False)) is None:
        return None
    logs = {
        name: _mean([(row, getattr(row.source, name, None)) for row in rows], logarithmic=True) for name in QUANTITIES
    }
    quantities = {name: Estimate(10**log.value, 10**log.low, 10**log.high) for name, log in logs.items() if log}
    if not phase:
        quantities.pop("corner_hz", None)  # P and S have different corners
    return Summary(scale, phase, mean, any(row.out_of_range for row in rows), quantities)


def calibrate_scale(study: Study, sizes: Sequence[EventSize], scale: str) -> Calibration:
    """Over the given events. Readings outside the formula's distances take part: their bias is the question."""
    used, mw_of = [], {}
    for size in sizes:
        sizing, own = study.sizing(size.event), size.summary(MW)
        if (mw := own.mean.value if own and sizing.published_mw is None else sizing.published_mw) is not None:
            mw_of[size.event] = mw
        rows = [row for row in size.rows if row.scale == scale and sizing.included.get(row.key, not row.clipped)]
        rows = [row for row in rows if row.reading and row.reading.component in SCALES[scale].components]
        used += [(size.event, row.station, row.distance_deg, row.magnitude.value) for row in rows if row.magnitude]
    events, stations, distances, magnitudes = zip(*used, strict=True) if used else ((), (), (), ())
    return calibrate(events, stations, distances, magnitudes, mw_of)
