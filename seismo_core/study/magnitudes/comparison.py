"""One of a study's events compared with a modern one, which is another event of the study."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from seismo_core.basics import InputError, Progress, no_progress
from seismo_core.earth.rays import KM_PER_DEGREE, Ray
from seismo_core.earth.sphere import separation_km
from seismo_core.formats import Event
from seismo_core.formats.tables.writing import write_csv
from seismo_core.magnitudes.modern_events import WITHIN_KM, ModernEvent, modern_events_near
from seismo_core.magnitudes.record_pairs import CODA_S, NEAR_KM, NEAR_SHARE, SLOWEST_KM_S
from seismo_core.magnitudes.relative import RecordPair, RelativeMw, relative_mw
from seismo_core.memo import Memo
from seismo_core.notices import Notice
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import station_name
from seismo_core.study.importing import import_files
from seismo_core.study.listing import Listing, fixed, shown
from seismo_core.study.records.processing import channel_of
from seismo_core.study.records.sites import sites_of
from seismo_core.words import counted

ROW = "compared"
"""This follows a record's key in the name of its row, among the rows that the user includes or leaves out."""
_MARGIN_S = 900.0
"""The extra time requested before the origin and after the last waves, to keep a filter's edge effects away."""
_MAX_SUGGESTED = 30


@dataclass(frozen=True)
class Comparison:
    event: str
    modern: str | None
    result: RelativeMw
    suggested: tuple[ModernEvent, ...]


def modern_candidates(study: Study, event: str) -> list[str]:
    """The other events that have digital records, the nearest first."""
    here = study.events[event].position

    def apart_km(key: str) -> float:
        there = study.events[key].position
        return separation_km(here, there) if here and there else WITHIN_KM

    keys = dict.fromkeys(record.event for record in study.records.values() if record.digital and record.event != event)
    return sorted(keys, key=apart_km)


def modern_of(study: Study, event: str) -> str | None:
    keys, chosen = modern_candidates(study, event), study.magnitude_settings(event).modern_origin
    return min(keys, key=lambda key: chosen is None or study.events[key].time != chosen, default=None)


def compare_event(study: Study, event: str, progress: Progress = no_progress, memo: Memo | None = None) -> Comparison:
    """If there is no Mw, the first of the result's notices says why."""
    epicentre, modern = study.events[event].position, modern_of(study, event)
    suggested = tuple(modern_events_near(epicentre)[:_MAX_SUGGESTED]) if epicentre else ()
    try:
        _check_origin(study.events[event], "old")
        if modern is None:
            raise InputError("Open the records of a modern earthquake at the same place.", code="no-modern-event")
        result = compare_studies(study, event, study, modern, progress, memo or Memo())
    except InputError as error:
        result = RelativeMw((), None, (error.notice,))
    return Comparison(event, modern, result, suggested)


def _check_origin(event: Event, which: str) -> tuple[float, float]:
    if event.time is None or event.position is None:
        raise InputError(f"Give the {which} earthquake's origin time and epicentre.", code="no-origin")
    return event.position


def compare_studies(study: Study, event: str, other: Study, modern: str, progress: Progress, memo: Memo) -> RelativeMw:
    """The two events may be in one study or in two."""
    records = [record for record in other.records.values() if record.event == modern]
    if not any(record.instrument.complete and other.stations[record.station].position for record in records):
        raise InputError(
            "The modern records have no response or no position. Open their StationXML too.", code="no-instrument"
        )
    apart_km = separation_km(_check_origin(study.events[event], "old"), _check_origin(other.events[modern], "modern"))
    if (modern_mw := other.magnitude_settings(modern).published_mw) is None:
        raise InputError("Give the modern earthquake's published Mw.", code="no-modern-mw")
    rows = study.magnitude_settings(event).included
    chosen = {key: rows[row] for key in study.records if (row := f"{key}/{ROW}") in rows}
    modern_sites = sites_of(other, modern, memo if other is study else Memo())
    result = relative_mw(sites_of(study, event, memo), modern_sites, modern_mw, chosen, progress)
    if apart_km <= WITHIN_KM:
        return result
    text = f"The two epicentres are {apart_km:.0f} km apart, so their waves did not take the same path."
    return replace(result, mw=None, notices=(Notice("epicentres-apart", text, "serious"), *result.notices))


def with_modern_records(
    study: Study, event: str, paths: Sequence[Path], progress: Progress = no_progress
) -> tuple[Study, list[Notice]]:
    """Add records and their metadata. What a new event lacks is taken from the Global CMT table, if it is there."""
    before, modern = study, modern_of(study, event)
    has_origin = modern is not None and study.events[modern].time is not None
    study, notices = import_files(study, paths, modern if has_origin else None, progress)
    if study.records == before.records:
        raise InputError("These files hold no new waveforms, and no metadata for the open ones.")
    if not (new := [record for key, record in study.records.items() if key not in before.records and record.digital]):
        return study, notices
    assert new[0].digital
    old_time = study.events[event].time
    if old_time and abs(channel_of(new[0].digital).waveform.start - old_time) < timedelta(days=1):
        raise InputError("These records are from the day of the old earthquake. Choose those of a modern one.")
    study, taken = with_listed_origin(study, new[0].event, study.events[event].position)
    settings = study.magnitude_settings(event).changed(modern_origin=study.events[new[0].event].time)
    return study.put("magnitudes", event, settings), [*notices, *taken]


def with_listed_origin(study: Study, modern: str, near: tuple[float, float] | None) -> tuple[Study, list[Notice]]:
    """Fill in the origin and Mw from the largest Global CMT earthquake near a place at the time of the records."""
    facts, settings = study.events[modern], study.magnitude_settings(modern)
    files = [record.digital for record in study.records.values() if record.event == modern and record.digital]
    if not (near and files) or (facts.time and facts.position and settings.published_mw is not None):
        return study, []
    waveform = channel_of(files[0]).waveform
    first, last = (waveform.start + timedelta(seconds=seconds) for seconds in (-2 * _MARGIN_S, waveform.duration_s))
    if not (listed := [each for each in modern_events_near(near) if first <= each.time <= last]):
        text = (
            f"The Global CMT table has no earthquake within {WITHIN_KM:.0f} km at the time of the modern records. "
            "Check that they are the right ones."
        )
        return study, [Notice("not-in-global-cmt", text)]
    known = max(listed, key=lambda each: each.mw)
    middle = known.time + timedelta(seconds=30)
    origin = Event(time=middle, latitude=known.latitude, longitude=known.longitude, depth_km=known.depth_km)
    texts = []
    if settings.published_mw is None:
        study = study.put("magnitudes", modern, settings.changed(published_mw=known.mw))
        texts.append(f"The Global CMT table gave Mw {known.mw:.2f}.")
    if not (facts.time and facts.position):
        texts.append(
            "The modern origin is from that table. Its time may be half a minute off, so give the exact one if you can."
        )
    return study.put("events", modern, facts.filled_from(origin)), [Notice("from-global-cmt", " ".join(texts), "info")]


def export_comparison(result: RelativeMw, path: Path) -> None:
    """Write the event's Mw and every pair as a table."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"The comparison is written as a table. End the name of {path.name} with .csv.")
    names = ("station", "component", "modern_station", "apart_km", "used", "mw", "ratio", "correlation", "shift_s")
    rows: list[list[Any]] = [["kind", *names, "mw_low", "mw_high", "remarks"]]
    if mw := result.mw:
        rows.append(
            [
                "event",
                *(mw.value if name == "mw" else None for name in names),
                mw.low,
                mw.high,
                " ".join(result.notices),
            ]
        )
    for pair in result.pairs:
        plain = plain_pair(pair)
        rows.append(["record", *(plain[name] for name in names), None, None, " ".join(pair.notes)])
    write_csv(path, rows)


def write_request(study: Study, event: str, modern: ModernEvent, path: Path) -> None:
    """A row for each old station. The columns have the names that the FDSN's web services take."""
    rows: list[list[object]] = []
    for key in study.stations_of(event):
        if position := study.stations[key].position:
            ray = Ray.between((modern.latitude, modern.longitude), 0, position)
            radius_deg = max(NEAR_KM / KM_PER_DEGREE, NEAR_SHARE * ray.distance_deg)
            span_s = (-_MARGIN_S, ray.distance_km / SLOWEST_KM_S + CODA_S + _MARGIN_S)
            times = [f"{modern.time + timedelta(seconds=seconds):%Y-%m-%dT%H:%M:%S}" for seconds in span_s]
            rows.append([station_name(key, study.stations[key]), *position, round(radius_deg, 2), "LH?,BH?", *times])
    if not rows:
        raise InputError("No station of this event has a position.", code="no-position", setting="station")
    write_csv(path, [("old_station", "latitude", "longitude", "maxradius", "channel", "starttime", "endtime"), *rows])


def headline(result: RelativeMw) -> str:
    if (mw := result.mw) is None:
        return "No Mw"
    return f"Mw {mw.value:.2f} (90 %: {mw.low:.2f} to {mw.high:.2f}), from {counted(mw.count, 'record')}"


def plain_pair(pair: RecordPair) -> dict[str, Any]:
    match = pair.match
    return {
        "station": pair.station,
        "component": pair.component,
        "modern_station": pair.modern_station or None,
        "apart_km": pair.apart_km,
        "used": pair.included,
        "mw": match and match.mw,
        "ratio": match and match.ratio,
        "correlation": match and match.correlation,
        "shift_s": match and match.shift_s,
        "periods_s": match and match.overlay.periods_s.tolist(),
        "ratios": match and match.ratios.tolist(),
        "periods_used": match and match.is_used.tolist(),
        "remarks": list(map(str, pair.notes)),
    }


def pair_listing(pairs: Sequence[RecordPair]) -> Listing:
    rows = []
    for pair in pairs:
        cells: list[Any] = [None] * 5
        if match := pair.match:
            periods_s = match.overlay.periods_s[match.is_used]
            cells = [shown(match.mw, True), shown(match.ratio), f"{periods_s[0]:.3g} to {periods_s[-1]:.3g}"]
            cells += [fixed(match.correlation, 2), fixed(match.shift_s, 0)]
        names = [f"{pair.station} {pair.component}", pair.modern_station, fixed(pair.apart_km, 0)]
        rows.append([*names, *cells, " ".join(pair.notes)])
    columns = (
        "Old record",
        "Modern",
        "Apart (km)",
        "Mw",
        "Ratio",
        "Periods (s)",
        "Correlation",
        "Shift (s)",
        "Remarks",
    )
    return Listing(columns, rows)


def suggestion_listing(events: Sequence[ModernEvent]) -> Listing:
    rows = [
        [
            f"{event.time:%Y-%m-%d %H:%M}",
            fixed(event.mw, 1),
            fixed(event.distance_km, 0),
            fixed(event.depth_km, 0),
            f"{event.plane.strike:.0f}/{event.plane.dip:.0f}/{event.plane.rake:.0f}",
        ]
        for event in events
    ]
    return Listing(("Time", "Mw", "Away (km)", "Depth (km)", "Strike/dip/rake"), rows)
