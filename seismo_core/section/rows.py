"""An event's records as the rows of a record section.

The limits for a warning are round figures, not fitted to data.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property, partial

import numpy as np

from seismo_core.basics import Array, InputError, Progress
from seismo_core.instruments import Response
from seismo_core.memo import Memo
from seismo_core.notices import Notice, as_notice
from seismo_core.section.settings import SectionSettings
from seismo_core.section.thinning import thinned
from seismo_core.section.traces import arrivals_s, made_comparable, rotated, usual_peaks
from seismo_core.sites.site import Site, SiteRecord, belong_together
from seismo_core.waveform import Waveform

_LOCAL_KM = 200.0
_HUGE_RATIO = 1000
_ODD_RATIO, _MIN_TO_COMPARE = 6.0, 4
_MINUTE_WITHIN_S = 12.0
_MAX_ROWS_HIGH = 4.0
"""A trace is cut off at this number of row heights, so that a record with a wrong gain does not hide the others."""
ARRIVAL_COLOURS = {"P": "#009E73", "S": "#D55E00", "Love": "#CC79A7", "Rayleigh": "#56B4E9"}


@dataclass(frozen=True, eq=False)
class SectionRow:
    site: Site
    records: tuple[SiteRecord, ...]
    """A rotated row has two records, and any other row has one."""
    component: str
    waveform: Waveform
    comparable: bool
    """Whether the waveform is in the section's common unit."""
    peak: float
    zero: datetime | None = None
    """The time that is drawn at 0."""
    place: float = 0.0
    """The row's position down the section, as a row number or in degrees."""
    gain: float = 1.0
    """The factor from the samples to the unit of `place`."""
    ratio: float | None = None
    """The row's peak, divided by the usual peak at its distance."""

    @property
    def name(self) -> str:
        return f"{self.site.name} {self.component}"

    def seconds(self, time: datetime) -> float:
        return (time - (self.zero or self.waveform.start)).total_seconds()

    def time(self, seconds: float) -> datetime:
        return (self.zero or self.waveform.start) + timedelta(seconds=seconds)

    @cached_property
    def predicted_s(self) -> dict[str, float]:
        ray, origin = self.site.known_ray, self.site.origin
        return {name: self.seconds(origin) + time for name, time in arrivals_s(ray).items()} if ray and origin else {}

    @property
    def picks_s(self) -> dict[str, float]:
        return {name: self.seconds(time) for record in self.records[::-1] for name, time in record.picks.items()}

    @property
    def minutes_off(self) -> int:
        """The whole minutes by which all the row's picks are later than predicted. It is 0 if they do not agree."""
        predicted = self.predicted_s
        late = np.array([time - predicted[name] for name, time in self.picks_s.items() if name in predicted])
        minutes = round(float(late.mean()) / 60) if len(late) else 0
        return minutes if np.all(np.abs(late - 60 * minutes) < _MINUTE_WITHIN_S) else 0


@dataclass(frozen=True)
class RecordSection:
    settings: SectionSettings
    rows: tuple[SectionRow, ...]
    spacing: float
    """The height of one row, in the unit of `SectionRow.place`."""
    unit: str
    """The unit of the comparable rows."""
    time_label: str
    place_label: str
    """Empty if the rows are evenly spaced."""
    notes: tuple[Notice, ...]

    @property
    def span_s(self) -> tuple[float, float]:
        """The time span to show, from a little before the first waves until the surface waves are over."""
        start = min(row.seconds(row.waveform.start) for row in self.rows)
        end = max(row.seconds(row.waveform.end) for row in self.rows)
        if due := [time for row in self.rows for time in row.predicted_s.values()]:
            length = max(max(due) - min(due), 20)
            wanted = max(start, min(due) - min(0.1 * length + 70, length)), min(end, max(due) + length)
            return wanted if wanted[0] < wanted[1] else (start, end)
        return start, end

    def line(self, row: SectionRow, span_s: tuple[float, float], columns: int, later_s: float = 0.0) -> Array:
        """Return a row's times and vertical positions, thinned for a picture that is `columns` pixels wide."""
        first_s = row.seconds(row.waveform.start) + later_s
        reach = _MAX_ROWS_HIGH * self.spacing
        times, samples = thinned(row.waveform.samples, first_s, row.waveform.delta_s, span_s, columns)
        return np.array([times, row.place - np.clip(samples * row.gain, -reach, reach)])

    def title(self, row: SectionRow) -> str:
        ray = row.site.known_ray
        name = row.name[:16]
        if ray is None or self.place_label:
            return name
        if self.settings.order == "azimuth":
            return f"{name}  {ray.azimuth_deg or 0:.0f}°"
        return f"{name}  {ray.distance_km:.0f} km" if ray.distance_km < 1000 else f"{name}  {ray.distance_deg:.1f}°"

    def peak_text(self, row: SectionRow) -> str:
        size, unit = (row.peak, self.unit) if row.comparable and self.unit else (row.peak, row.waveform.unit)
        return f"{size:.0f} {unit}" if 100 <= size < 1e5 else f"{size:.2g} {unit}".replace("e+0", "e")


def build_section(
    sites: Sequence[Site],
    origin: datetime | None,
    settings: SectionSettings,
    response_of: Callable[[str], Response],
    progress: Progress,
    memo: Memo,
) -> RecordSection:
    """`response_of` gives a common instrument's response by its name."""
    sites = [site.with_a_depth() for site in sites]
    rows: list[SectionRow] = []
    notes = [
        as_notice(cause).about(f"{site.name} {site.names[key]}")
        for site in sites
        for key, cause in site.unready.items()
    ]
    target, unit = _target(settings, sites, response_of)
    for number, site in enumerate(sites):
        progress(number / len(sites))
        if site.known_ray:
            arrivals_s(site.known_ray)  # the first call is slow, so it is made here and not while the window draws
        site_rows = [_row(site, record, target, settings, memo, notes) for record in site.records]
        rows += _chosen(site_rows, settings, memo, notes)
    rows = _aligned(rows, settings, origin)
    rows, spacing, place_label = _placed(rows, settings)
    rows = _scaled(rows, settings, spacing)
    if lacking := [site for site in sites if site.records and not site.known_ray]:
        text = f"No times are predicted without {lacking[0].lacking}."
        notes.append(
            Notice("no-distance", text, "info", "event" if lacking[0].has_position else "station", [lacking[0].name])
        )
    elif rows and origin is None:
        notes.append(Notice("no-origin", "No times are predicted without the origin time.", "info", setting="event"))
    notes += _oddities(rows)
    since = "the earliest record's start" if origin is None else "the origin"
    since = since if settings.align == "origin" or origin is None else f"predicted {settings.align}"
    return RecordSection(settings, tuple(rows), spacing, unit, f"Time (s) after {since}", place_label, tuple(notes))


def _target(
    settings: SectionSettings, sites: Sequence[Site], response_of: Callable[[str], Response]
) -> tuple[Response | None, str]:
    """The common instrument is scaled to magnify by 1 at its peak, so that its records read as ground motion there."""
    if settings.quantity != "common":
        return (Response((), (), 1e6), "µm") if settings.quantity == "ground" else (None, "")
    distance_km = np.median([site.known_ray.distance_km for site in sites if site.known_ray] or [_LOCAL_KM])
    by_distance = "Wood-Anderson" if distance_km < _LOCAL_KM else "WWSSN LP"
    response = response_of(by_distance if settings.common == "auto" else settings.common)
    peak = np.abs(response.at(np.geomspace(0.005, 20, 200))).max()
    return replace(response, constant=response.constant * 1e6 / peak), "µm"


def _row(
    site: Site, record: SiteRecord, target: Response | None, settings: SectionSettings, memo: Memo, notes: list[Notice]
) -> SectionRow:
    band = (settings.low_hz, settings.high_hz)
    instrument = record.instrument

    def make(target: Response | None) -> tuple[Waveform, float]:
        waveform = made_comparable(record.waveform, instrument.response() if target else None, target, band)
        return waveform, float(np.abs(waveform.samples).max())

    made, cause = memo.attempt(("section", record.key), (record.inputs, target, band), partial(make, target))
    if made is None:
        notes.append(as_notice(cause).about(f"{site.name} {record.name}"))
    waveform, peak = made or memo.get(("as recorded", record.key), (record.inputs, band), partial(make, None))
    return SectionRow(site, (record,), record.name, waveform, made is not None, peak)


def _chosen(rows: list[SectionRow], settings: SectionSettings, memo: Memo, notes: list[Notice]) -> list[SectionRow]:
    """One station's rows, rotated if that is asked for."""
    level = [row for row in rows if row.records[0].vertical is False]
    upright = [row for row in rows if row.records[0].vertical]
    others = [row for row in rows if row not in level and row not in upright]
    records = tuple(row.records[0] for row in level)
    turned = []
    wanted = settings.rotate or settings.components in ("R", "T")
    if wanted and len(level) == 2 and belong_together(records) and (ray := level[0].site.known_ray):
        first, second = ((record.direction_deg or (0, 0))[0] for record in records)
        try:
            if level[0].comparable != level[1].comparable:
                text = "Only one horizontal's instrument is known, so they are not rotated."
                raise InputError(text, code="no-instrument", setting="instrument")
            pair = (level[0].waveform, level[1].waveform)
            # the memo keeps the pair alive, so its ids stay valid
            inputs = ([id(waveform) for waveform in pair], first, second, ray)
            made = memo.get(("rotated", records[0].key), inputs, lambda: (pair, rotated(pair, (first, second), ray)))[1]
            level = turned = [
                replace(
                    level[0],
                    records=records,
                    component=name,
                    waveform=waveform,
                    peak=float(np.abs(waveform.samples).max()),
                )
                for name, waveform in zip("RT", made, strict=True)
            ]
        except InputError as error:
            notes.append(error.notice.about(level[0].site.name))
    by_choice = {"all": upright + level + others, "vertical": upright, "horizontal": level}
    return by_choice.get(settings.components, [row for row in turned if row.component == settings.components])


def _aligned(rows: list[SectionRow], settings: SectionSettings, origin: datetime | None) -> list[SectionRow]:
    zero = origin or min((row.waveform.start for row in rows), default=None)
    return [replace(row, zero=row.site.predicted.get(settings.align, zero)) for row in rows]


def _placed(rows: list[SectionRow], settings: SectionSettings) -> tuple[list[SectionRow], float, str]:
    def key(row: SectionRow) -> float:
        ray = row.site.known_ray
        return np.inf if ray is None else ray.distance_deg if settings.order == "distance" else ray.azimuth_deg or 0

    rows = sorted(rows, key=key)
    keys = np.array([key(row) for row in rows])
    if not (settings.to_scale and len(rows) > 1 and np.isfinite(keys).all() and np.ptp(keys)):
        return [replace(row, place=float(number)) for number, row in enumerate(rows)], 1.0, ""
    placed = [replace(row, place=float(place)) for row, place in zip(rows, keys, strict=True)]
    return placed, float(np.ptp(keys)) / max(len(set(keys)), 6), f"{settings.order.capitalize()} (°)"


def _scaled(rows: list[SectionRow], settings: SectionSettings, spacing: float) -> list[SectionRow]:
    """Set each row's gain. Uncorrected records have different gains, so they are compared only if they are in mm."""
    alike = [row for row in rows if row.comparable and row.peak and row.site.known_ray]
    alike = [row for row in alike if settings.quantity != "recorded" or row.waveform.unit == "mm"]
    peaks = np.array([row.peak for row in alike])
    usual = usual_peaks(np.array([row.site.ray.hypocentral_km for row in alike]), peaks) if alike else peaks
    by_row = dict(zip(alike, usual.tolist(), strict=True))
    scaled = []
    for row in rows:
        full = row.peak or 1.0
        if row in by_row and settings.scale != "own":
            full = 1.5 * by_row[row] if settings.scale == "distance" else float(peaks.max()) / 2
        ratio = row.peak / by_row[row] if row in by_row and settings.quantity != "recorded" else None
        scaled.append(replace(row, gain=0.6 * spacing * settings.size / full, ratio=ratio))
    return scaled


def _oddities(rows: Sequence[SectionRow]) -> list[Notice]:
    notes = []
    enough = sum(row.ratio is not None for row in rows) >= _MIN_TO_COMPARE
    for row in rows:
        if minutes := row.minutes_off:
            way = "late" if minutes > 0 else "early"
            text = f"Its picks are {abs(minutes)} min {way}. Check its clock."
            notes.append(Notice("clock-off", text, "serious", "timing", [row.name]))
        if enough and row.ratio and not 1 / _ODD_RATIO < row.ratio < _ODD_RATIO:
            times = max(row.ratio, 1 / row.ratio)
            size = f"over {_HUGE_RATIO}" if times > _HUGE_RATIO else f"{times:.0f}"
            size += " times larger" if row.ratio > 1 else " times smaller"
            text = f"It is {size} than the others at its distance. Check its gain."
            notes.append(Notice("gain-looks-wrong", text, "serious", "instrument", [row.name]))
    return notes
