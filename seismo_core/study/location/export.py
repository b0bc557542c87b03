"""A location as QuakeML, Nordic, a table or the event's report."""

import tempfile
import warnings
from datetime import timedelta
from pathlib import Path
from typing import Any

from seismo_core.basics import InputError, Progress, no_progress, version
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.files import write_files
from seismo_core.formats.tables.writing import write_csv
from seismo_core.formats.text import printable
from seismo_core.formats.waveforms.sac_headers import plain_code
from seismo_core.location import Location
from seismo_core.notices import Notice
from seismo_core.study.document.model import Study
from seismo_core.study.location import tables
from seismo_core.study.location.run import NO_DATE, EventLocation
from seismo_core.study.magnitudes.export import export_sizes
from seismo_core.study.magnitudes.run import size_event

KINDS = {".xml": "QuakeML", ".nordic": "Nordic", ".csv": "Readings and residuals", ".html": "Report with figures"}
_LOCAL_KM, _REGIONAL_KM = 1000, 3000
"""SEISAN's usual limits of a local and a regional event."""
_POLARITIES = {"up": "positive", "down": "negative", "unknown": None}


def export_location(
    study: Study, result: EventLocation, path: str | Path, progress: Progress = no_progress
) -> list[Notice]:
    """Write a location as QuakeML, a Nordic file, a table or the event's report.

    Parameters
    ----------
    study : Study
        The study from which the result was found.
    result : EventLocation
        The result of `locate_event`.
    path : str or Path
        The file to write. Its ending selects QuakeML (`.xml`), Nordic (`.nordic`, `.nor` or `.out`), a table (`.csv`)
        or the report (`.html`).
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    list of Notice
        A notice if station codes had to be shortened for the format. Otherwise the list is empty.

    Raises
    ------
    InputError
        If the result has no location, if the ending is unknown, if the date is unknown for QuakeML or Nordic, or if the
        file cannot be written.
    """
    path = Path(path)
    location = result.location
    suffix = {".nor": ".nordic", ".out": ".nordic"}.get(path.suffix.lower(), path.suffix.lower())
    if location is None or suffix not in KINDS:
        raise InputError(result.problem or f"Cannot tell the format of {path}: end its name with {', '.join(KINDS)}.")
    if suffix == ".html":
        study = study.put("locations", result.event, study.location_settings(result.event))
        export_sizes(study, [size_event(study, result.event)], path, progress)
        return []
    if suffix == ".csv":
        write_csv(path, _rows(study, result, location))
        return []
    if not location.dated:
        raise InputError(NO_DATE)
    from seismo_core.study.reports.quakeml import encoded  # ObsPy is slow to import

    codes = _codes(location, 8 if suffix == ".xml" else 5)
    event = _event(study, result, location, codes, suffix == ".nordic")
    write_files({path: _with_nordic_marks(_as_nordic(event), location) if suffix == ".nordic" else encoded([event])})
    renamed = [f"{name} as {code}" for name, code in codes.items() if name != code]
    return (
        [
            Notice(
                "name-shortened",
                f"{KINDS[suffix]} takes short ASCII station codes, so it has {', '.join(renamed)}.",
                "info",
            )
        ]
        if renamed
        else []
    )


def located_event(study: Study, result: EventLocation) -> Any:
    """As ObsPy's event, for QuakeML."""
    assert result.location
    return _event(study, result, result.location, _codes(result.location, 8), nordic=False)


def _with_nordic_marks(content: bytes, location: Location) -> bytes:
    """Fix ObsPy's Nordic origin lines, which lack the leading zeros of the microseconds and call every event local.

    The letter for the distance chooses SEISAN's earth model, which must be valid for the farthest station.
    """
    farthest_km = location.distances_deg[location.weights > 0].max() * KM_PER_DEGREE
    seconds = location.time.second + location.time.microsecond / 1e6
    lines = [bytearray(line) for line in content.splitlines(keepends=True)]
    lines[0][16:20] = b"%4.1f" % min(seconds, 59.9)
    lines[0][21:22] = b"L" if farthest_km < _LOCAL_KM else b"R" if farthest_km < _REGIONAL_KM else b"D"
    lines[0][43:44] = b" " if location.depth_range_km else b"F"
    for line in lines:
        if line[79:80] == b"H":
            line[16:22] = b"%6.3f" % min(seconds, 59.999)
    ending = lines[0][80:]
    picks = next(number for number, line in enumerate(lines) if line[79:80] == b"7")
    lines.insert(picks, bytearray(f" Located by Smoketrace {version()}".ljust(79).encode() + b"3" + ending))
    return b"".join(lines)


def _rows(study: Study, result: EventLocation, location: Location) -> list[list[Any]]:
    """Return the rows of the CSV file, which can be read back as a table of arrivals."""
    readings = tables.plain_location(study, result, location)["readings"]
    rows = [
        {
            "station": arrival.name,
            "code": arrival.station,
            "latitude": arrival.latitude,
            "longitude": arrival.longitude,
            "elevation_m": arrival.elevation_m,
            "phase": arrival.phase,
            "time": arrival.time.isoformat(),
            "weight": arrival.weight * arrival.used,
            "polarity": arrival.motion,
            **{key: plain[key] for key in ("distance_deg", "azimuth_deg", "takeoff_deg", "residual_s")},
            "weight_in_fit": plain["weight"],
            "mended": arrival.fix_note,
            "quality": None if arrival.clock_known else 9,
        }
        for arrival, plain in zip(location.arrivals, readings, strict=True)
    ]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _codes(location: Location, length: int) -> dict[str, str]:
    codes: dict[str, str] = {}
    for name in dict.fromkeys(arrival.station for arrival in location.arrivals):
        code = plain_code(name, length) or "S"
        number = 1
        while code in codes.values():
            number += 1
            code = code[: length - len(str(number))] + str(number)
        codes[name] = code
    return codes


def _event(study: Study, result: EventLocation, location: Location, codes: dict[str, str], nordic: bool) -> Any:
    from obspy import UTCDateTime  # slow to import
    from obspy.core import event as qml

    from seismo_core.study.reports.quakeml import comments, event_with_origin

    facts = study.events[result.event].changed(
        time=location.time, latitude=location.latitude, longitude=location.longitude, depth_km=location.depth_km
    )
    event = event_with_origin(study.put("events", result.event, facts), result.event)
    origin = event.origins[0]
    weighted = location.weights > 0
    level = location.settings.confidence_percent
    span, ellipse = location.depth_range_km, location.ellipse
    origin.depth_type = "from location" if span else "operator assigned"
    origin.creation_info = qml.CreationInfo(author=f"Smoketrace {version()}")
    origin.comments = comments(" ".join([f"Model: {tables.model_text(location)}.", *result.warnings]))
    origin.quality = qml.OriginQuality(
        associated_phase_count=len(weighted),
        used_phase_count=int(weighted.sum()),
        standard_error=location.rms_s,
        used_station_count=len(
            {reading.station for reading, used in zip(location.arrivals, weighted, strict=True) if used}
        ),
        azimuthal_gap=location.gap_deg,
        minimum_distance=location.distances_deg[weighted].min(),
        maximum_distance=location.distances_deg[weighted].max(),
    )
    if not nordic:  # Nordic's errors are standard deviations as another program computes them, so ours are left out
        origin.time_errors = qml.QuantityError(location.time_error_s, confidence_level=level)
        if span:
            lower = 1000 * (location.depth_km - span[0])
            upper = 1000 * (span[1] - location.depth_km)
            origin.depth_errors = qml.QuantityError(None, lower, upper, level)
        origin.origin_uncertainty = qml.OriginUncertainty(
            min_horizontal_uncertainty=1000 * ellipse.minor_km,
            max_horizontal_uncertainty=1000 * ellipse.major_km,
            azimuth_max_horizontal_uncertainty=ellipse.azimuth_deg,
            confidence_level=level,
            preferred_description="uncertainty ellipse",
        )
    corrections = study.location_settings(result.event).corrections
    for n, pick_arrival in enumerate(location.arrivals):
        late = corrections.get(pick_arrival.station, (0.0, 0.0))[pick_arrival.phase[0] == "S"]
        pick = qml.Pick(
            time=UTCDateTime(location.time + timedelta(seconds=location.travel_times_s[n] + late)),
            waveform_id=qml.WaveformStreamID(plain_code(pick_arrival.network, 2), codes[pick_arrival.station]),
            phase_hint=location.phase_name(n),
            evaluation_mode="manual",
            polarity=_POLARITIES[pick_arrival.motion],
            evaluation_status=None if pick_arrival.used else "rejected",
            comments=[] if nordic else comments(pick_arrival.fix_note),
        )
        if nordic or not pick_arrival.clock_known:  # QuakeML has no field for the clock
            code = str(round(4 * (1 - pick_arrival.weight * pick_arrival.used)))
            code = code if pick_arrival.clock_known or code == "4" else "9"
            pick.extra = {"nordic_pick_weight": {"value": code, "namespace": "smi:local/nordic"}}
        event.picks.append(pick)
        if pick_arrival.position:
            arrival = qml.Arrival(
                pick_id=pick.resource_id,
                phase=location.phase_name(n),
                time_residual=location.residuals_s[n],
                distance=location.distances_deg[n],
                azimuth=location.azimuths_deg[n],
                time_correction=late or None,
                takeoff_angle=location.takeoffs_deg[n],
                time_weight=None if nordic else location.weights[n] * pick_arrival.weight,
            )
            origin.arrivals.append(arrival)
    for other in study.location_settings(result.event).others:
        if other.time and not nordic:
            theirs = qml.Origin(time=UTCDateTime(other.time), latitude=other.latitude, longitude=other.longitude)
            theirs.depth = other.depth_km and 1000 * other.depth_km
            theirs.creation_info = qml.CreationInfo(author=printable(other.name)[:128])
            event.origins.append(theirs)
    return event


def _as_nordic(event: Any) -> bytes:
    from obspy import Catalog

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        # ObsPy's Nordic writer accepts only a file name.
        Catalog([event]).write(str(Path(folder) / "event"), format="NORDIC")
        return (Path(folder) / "event").read_bytes()
