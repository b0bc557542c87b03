"""An event's table and its means."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seismo_core.basics import InputError, Progress, no_progress, part_between
from seismo_core.magnitudes import SCALES, Calibration, Mean, calibrate
from seismo_core.magnitudes.means import mean_of, outliers
from seismo_core.spectra import Estimate
from seismo_core.spectra.source import moment_magnitude
from seismo_core.study.choices import Sizing
from seismo_core.study.model import Study
from seismo_core.study.names import record_name
from seismo_core.study.sizing.memo import Memo
from seismo_core.study.sizing.rows import MW, SPECTRA, TRAIN, Row, amplitude_rows, reading_rows, spectral_rows
from seismo_core.study.sizing.site import site_of
from seismo_core.study.sizing.spectral import PHASES, Group, groups_of
from seismo_core.study.sizing.swings import Amplitude, amplitudes_of
from seismo_core.study.sizing.wave_train import WaveTrain, wave_train

SCALE_NAMES = {MW: "Mw", **{key: scale.name for key, scale in SCALES.items()}}
QUANTITIES = ("moment_nm", "corner_hz", "radius_km", "stress_drop_mpa")
METHODS = {TRAIN: "the wave train", SPECTRA: "Brune spectra"}
_SMALLEST_TRAIN_MW = 4.0
_SPECTRA_ERROR = ((0.5, 3.0), (0.1, 0.3))
"""By distance in degrees: the standard deviation in Mw that all stations' spectra share, from the rock at the source,
the spreading and the mechanism. The larger is as seven large earthquakes show it."""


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
    caveats: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return SCALE_NAMES[self.scale] + (f" from {METHODS.get(self.phase, self.phase)}" if self.phase else "")


@dataclass(frozen=True)
class EventSize:
    event: str
    rows: tuple[Row, ...]
    summaries: tuple[Summary, ...]
    groups: tuple[Group, ...]
    amplitudes: tuple[Amplitude, ...]
    mw_method: str = ""
    """A key of `METHODS`; empty if there is no Mw."""
    mw_reason: str = ""
    """Why that method, or why there is no Mw."""
    lower_bounds: tuple[tuple[str, float], ...] = ()
    """Of the scales that have no mean."""

    def summary(self, scale: str, phase: str = "") -> Summary | None:
        return next((one for one in self.summaries if (one.scale, one.phase) == (scale, phase)), None)


def size_event(study: Study, event: str, progress: Progress = no_progress, memo: Memo | None = None) -> EventSize:
    """Mw from the wave train and spectra, and Ms and ML from amplitudes, for an event's key in `study.events`.

    A record that gives nothing still has its row, with the reason in `notes`.
    """
    study.event(event)
    memo, sizing, stations = memo or Memo(), study.sizing(event), study.stations_of(event)
    rows, groups, amplitudes = [], [], []
    for number, station in enumerate(stations):
        progress(0.3 * number / len(stations))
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
    spectra, train, problem = _summary(rows, MW, ""), None, "The earthquake is too small for it."
    if sizing.mw_method == "wave-train" or (
        sizing.mw_method == "auto" and stations and not (spectra and spectra.mean.value < _SMALLEST_TRAIN_MW - 0.3)
    ):
        try:
            train = wave_train(study, event, part_between(progress, 0.3, 1), memo)
        except InputError as error:
            problem = str(error)
    method, reason = _best_method(sizing, spectra, train, problem, rows)
    summaries = [*_mw_summaries(method, spectra, train, sizing), *(_summary(rows, MW, phase) for phase in PHASES)]
    summaries += [_summary(rows, scale, "") for scale in SCALES]
    rows, known = [*(train.rows if train else ()), *rows], [one for one in summaries if one]
    bounds = [
        (scale, bound)
        for scale in SCALE_NAMES
        if not any((one.scale, one.phase) == (scale, "") for one in known) and (bound := _lower_bound(rows, scale))
    ]
    return EventSize(event, tuple(rows), tuple(known), tuple(groups), tuple(amplitudes), method, reason, tuple(bounds))


def size_by_spectra(study: Study, event: str, progress: Progress = no_progress, memo: Memo | None = None) -> EventSize:
    """Without the wave train, which takes seconds."""
    return size_event(
        study.put("sizings", event, study.sizing(event).changed(mw_method="spectra")), event, progress, memo
    )


def _best_method(
    sizing: Sizing, spectra: Summary | None, train: WaveTrain | None, problem: str, rows: Sequence[Row]
) -> tuple[str, str]:
    """A key of `METHODS` and the reason, or no key and why."""
    if train and train.lower_bound:
        problem = "Every wave is clipped or cut short."
    elif train and sizing.mw_method == "wave-train":
        return TRAIN, "Mw is from the wave train, as chosen."
    elif train and (train.mw.value >= _SMALLEST_TRAIN_MW or not spectra):
        return TRAIN, "Mw is from the long-period wave train against synthetics, which suits this size and distance."
    elif train:
        problem = "The earthquake is too small for it."
    if sizing.mw_method == "wave-train":
        return "", f"There is no Mw from the wave train. {problem}"
    other = "" if sizing.mw_method == "spectra" else f" The wave train gives none: {problem[0].lower()}{problem[1:]}"
    if spectra:
        return SPECTRA, f"Mw is from Brune spectra.{other}"
    causes = [note for row in rows if row.scale == MW for note in row.notes[:1]]
    if not causes:
        return "", "There is no Mw: it needs records."
    return "", f"There is no Mw. For the spectra: {max(causes, key=causes.count)}{other}"


def _mw_summaries(method: str, spectra: Summary | None, train: WaveTrain | None, sizing: Sizing) -> list[Summary]:
    """The event's own, and if there is a choice, each method's."""
    by_method = {SPECTRA: spectra} if spectra else {}
    if train and not train.lower_bound:
        mws = [row.magnitude.value for row in train.rows if row.included and row.magnitude]
        mean = Mean(**vars(train.mw), spread=float(np.std(mws, ddof=1)) if len(mws) > 1 else None, count=len(mws))
        at_one = float(moment_magnitude(1.0, sizing.medium.mw_formula))
        moment = Estimate(*(10 ** (1.5 * (mw - at_one)) for mw in vars(train.mw).values()))
        caveats = (*train.caveats, *_caveats([row for row in train.rows if row.included]))
        by_method = {TRAIN: Summary(MW, "", mean, False, {"moment_nm": moment}, caveats), **by_method}
    each = [replace(one, phase=name) for name, one in by_method.items() if len(by_method) > 1 or name != method]
    return [by_method[method], *each] if method else each


def _lower_bound(rows: Sequence[Row], scale: str) -> float | None:
    """The middle one of the rows' own bounds; for Mw, of the better method's."""
    bounds: dict[bool, list[float]] = {}
    for row in rows:
        bound = row.magnitude.value if row.magnitude and row.lower_bound else row.source and row.source.mw_at_least
        if row.scale == scale and bound:
            bounds.setdefault(row.phase == TRAIN, []).append(bound)
    return float(np.median(bounds[max(bounds)])) if bounds else None


def _caveats(rows: Sequence[Row]) -> tuple[str, ...]:
    """The rows' remarks. Those that differ only in their numbers or their component are given once."""
    alike: dict[str, dict[str, str]] = {}
    for row in rows:
        for note in row.notes:
            alike.setdefault(re.sub(r"^\S+: |[-\d.]+", "", note), {}).setdefault(row.key, note)
    return tuple(
        f"{next(iter(notes.values()))} ({len(notes)} of {len(rows)} values)"
        if len(rows) > 1
        else next(iter(notes.values()))
        for notes in sorted(alike.values(), key=len, reverse=True)
    )


def _judged(rows: list[Row], sizing: Sizing) -> list[Row]:
    """Unless the user has ticked or unticked it, a row is left out if it is only a lower bound, an outlier among its
    phase's, or outside its formula's range while others are within.
    """
    sound = [row for row in rows if row.magnitude and not row.lower_bound and sizing.included.get(row.key, True)]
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
    rows = [row for row in rows if row.scale == scale and phase in ("", row.phase)]
    bounds, rows = sum(row.lower_bound and not row.included for row in rows), [row for row in rows if row.included]
    if (mean := _mean([(row, row.magnitude) for row in rows], logarithmic=False)) is None:
        return None
    logs = {
        name: _mean([(row, getattr(row.source, name, None)) for row in rows], logarithmic=True) for name in QUANTITIES
    }
    quantities = {name: Estimate(10**log.value, 10**log.low, 10**log.high) for name, log in logs.items() if log}
    if not phase:
        quantities.pop("corner_hz", None)  # P and S have different corners
    if scale == MW:
        shared = np.interp(np.median([row.distance_deg or 0 for row in rows]), *_SPECTRA_ERROR)
        half = math.hypot(mean.high - mean.value, 1.645 * shared)
        mean = replace(mean, low=mean.value - half, high=mean.value + half)
    bound = ("Some of its values are only lower bounds.",) if any(row.lower_bound for row in rows) else ()
    lost = (f"{bounds} more are clipped or cut short, so it may be too low.",) if bounds >= len(rows) else ()
    return Summary(
        scale, phase, mean, any(row.out_of_range for row in rows), quantities, (*bound, *lost, *_caveats(rows))
    )


def calibrate_scale(study: Study, sizes: Sequence[EventSize], scale: str) -> Calibration:
    """Over the given events. Readings outside the formula's distances take part: their bias is the question."""
    used, mw_of = [], {}
    for size in sizes:
        sizing, own = study.sizing(size.event), size.summary(MW)
        if (mw := own.mean.value if own and sizing.published_mw is None else sizing.published_mw) is not None:
            mw_of[size.event] = mw
        rows = [row for row in size.rows if row.scale == scale and sizing.included.get(row.key, not row.lower_bound)]
        rows = [row for row in rows if row.reading and row.reading.component in SCALES[scale].components]
        used += [(size.event, row.station, row.distance_deg, row.magnitude.value) for row in rows if row.magnitude]
    events, stations, distances, magnitudes = zip(*used, strict=True) if used else ((), (), (), ())
    return calibrate(events, stations, distances, magnitudes, mw_of)
