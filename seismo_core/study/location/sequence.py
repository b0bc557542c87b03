"""All of a study's events located in one go, and written as one catalogue with errors."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from seismo_core.basics import InputError, Progress, no_progress
from seismo_core.files import write_files
from seismo_core.formats.tables.writing import write_csv
from seismo_core.location import LocationSettings
from seismo_core.notices import Notice, left_out, merged
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.listing import Listing, fixed
from seismo_core.study.location.export import located_event
from seismo_core.study.location.run import NO_DATE, EventLocation, locate_event
from seismo_core.study.location.tables import model_text, time_text

KINDS = {".csv": "Table", ".xml": "QuakeML"}
_COLUMNS = (
    "event",
    "time",
    "latitude",
    "longitude",
    "depth_km",
    "magnitude",
    "major_km",
    "minor_km",
    "ellipse_azimuth_deg",
    "depth_error_km",
    "time_error_s",
    "confidence_percent",
    "rms_s",
    "gap_deg",
    "readings",
    "model",
    "remarks",
)


def events_with_readings(study: Study) -> list[str]:
    picked = {record.event for record in study.records.values() if record.picks}
    return [key for key in study.events if key in picked or study.location_settings(key).arrivals]


def locate_all(study: Study, like: str, progress: Progress = no_progress) -> list[EventLocation]:
    """Events that have no crust or settings of their own take those of the event `like`, except its date and depth."""
    model, keys = study.location_settings(like), events_with_readings(study)
    locations = {}
    for key in keys:
        own = study.location_settings(key)
        particular = {"date": own.settings.date, "depth_km": own.settings.depth_km}
        settings = model.settings if own.settings == LocationSettings.checked(**particular) else own.settings
        source = own if own.crust or own.corrections else model
        locations[key] = own.changed(
            settings=settings.changed(**particular, resamples=0), crust=source.crust, corrections=source.corrections
        )
    study = study.changed(locations=locations)
    results = []
    for number, key in enumerate(keys):
        progress(number / len(keys))
        results.append(locate_event(study, key))
    return results


def sequence_listing(study: Study, results: Sequence[EventLocation]) -> Listing:
    """A row for each event that has a location. The depth's error is the longer side of its range."""
    rows: list[list[Any]] = []
    for result in results:
        if location := result.location:
            ellipse, span = location.ellipse, location.depth_range_km
            depth_error = span and max(location.depth_km - span[0], span[1] - location.depth_km)
            remarks = [] if location.depth_resolved else ["depth unresolved" if span else "depth fixed"]
            remarks += [note.code.replace("-", " ") for note in result.warnings if note.severity == "serious"]
            remarks += ["likely blunder"] if result.blunders else []
            rows.append(
                [
                    event_name(result.event, study.events[result.event]),
                    time_text(location).replace(" ", "T"),
                    fixed(location.latitude, 4),
                    fixed(location.longitude, 4),
                    fixed(location.depth_km, 1),
                    study.location_settings(result.event).magnitude,
                    fixed(ellipse.major_km, 2),
                    fixed(ellipse.minor_km, 2),
                    fixed(ellipse.azimuth_deg, 0),
                    fixed(depth_error, 2),
                    fixed(location.time_error_s, 2),
                    location.settings.confidence_percent,
                    fixed(location.rms_s, 2),
                    fixed(location.gap_deg, 0),
                    int((location.weights > 0).sum()),
                    model_text(location),
                    "; ".join(remarks),
                ]
            )
    return Listing(_COLUMNS, rows)


def export_sequence(study: Study, results: Sequence[EventLocation], path: Path) -> list[Notice]:
    """Write a table (`.csv`) or QuakeML (`.xml`). Returns a notice for each event that is left out."""
    if path.suffix.lower() not in KINDS:
        raise InputError(f"Many events are written as {' or '.join(KINDS)}. For another format, choose one event.")
    problems = {
        result.event: result.problem or NO_DATE for result in results if not (result.location and result.location.dated)
    }
    if not (located := [result for result in results if result.event not in problems]):
        raise InputError(next(iter(problems.values()), "No event has readings."))
    if path.suffix.lower() == ".csv":
        listing = sequence_listing(study, located)
        write_csv(path, [listing.columns, *listing.rows])
    else:
        from seismo_core.study.reports.quakeml import encoded  # ObsPy is slow to import

        write_files({path: encoded([located_event(study, result) for result in located])})
    return merged(left_out(event_name(key, study.events[key]), cause) for key, cause in problems.items())
