"""A location as tables, for the window, the terminal and the report."""

from datetime import datetime
from typing import Any

from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.earth.sphere import separation_km
from seismo_core.earth.tables import EARTHS
from seismo_core.formats import Event
from seismo_core.location import Arrival, Location
from seismo_core.notices import as_notice
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import record_name
from seismo_core.study.listing import Listing, fixed
from seismo_core.study.location.run import EventLocation
from seismo_core.times import format_utc


def time_text(location: Location) -> str:
    return format_utc(location.time)[0 if location.dated else 11 :]


def model_text(location: Location) -> str:
    crust = location.earth.crust
    return (f"{crust.name or 'Own crust'}, then " if crust else "") + EARTHS[location.earth.name]


def origin_listing(location: Location) -> Listing:
    ellipse = location.ellipse
    span = location.depth_range_km
    weighted = location.weights > 0
    depth_range = (
        "fixed" if span is None else f"{span[0]:.1f} to {span[1]:.1f}" if location.depth_resolved else "unresolved"
    )
    stations = {arrival.station for arrival, used in zip(location.arrivals, weighted, strict=True) if used}
    digits = 1 if ellipse.minor_km >= 1 else 2
    rows: list[list[Any]] = [
        ["Time", f"{time_text(location)[:-1]} ± {location.time_error_s:.{digits}f} s"],
        ["Latitude", fixed(location.latitude, 2 + digits)],
        ["Longitude", fixed(location.longitude, 2 + digits)],
        ["Depth", f"{location.depth_km:.1f} km ({depth_range})"],
        [
            f"{location.settings.confidence_percent:g} % ellipse",
            f"±{ellipse.major_km:.{digits}f} by ±{ellipse.minor_km:.{digits}f} km, at {ellipse.azimuth_deg:.0f}°",
        ],
        ["RMS, gap", f"{location.rms_s:.2f} s, {location.gap_deg:.0f}°"],
        ["Readings", f"{weighted.sum()} of {len(weighted)}, at {len(stations)} stations"],
    ]
    return Listing(("Origin", ""), rows)


def reading_listing(study: Study, result: EventLocation) -> Listing:
    location = result.location
    rows = []
    local = bool(location and location.local)
    suspects = {
        index: as_notice(blunder.text).text for blunder in result.blunders for index in blunder.fixed if blunder.station
    }
    for n, (arrival, source) in enumerate(zip(result.arrivals, result.sources, strict=True)):
        numbers: list[Any] = [None] * 5
        remark = suspects.get(n, "")[:1].upper() + suspects.get(n, "")[1:]
        if location:
            distance = (
                fixed(location.distances_deg[n] * KM_PER_DEGREE, 1) if local else fixed(location.distances_deg[n], 2)
            )
            angles = (fixed(values[n], 0) for values in (location.azimuths_deg, location.takeoffs_deg))
            numbers = [
                distance,
                *angles,
                fixed(location.residuals_s[n], 1 + local),
                fixed(location.weights[n] * arrival.weight, 2),
            ]
            remark = remark or ("Does not fit." if arrival.used and arrival.weight and not location.weights[n] else "")
        moment = arrival.time.time() if isinstance(arrival.time, datetime) else arrival.time
        rows.append(
            [
                arrival.title,
                (location.phase_name(n) if location else arrival.phase)
                + {"up": " ↑", "down": " ↓"}.get(arrival.motion, ""),
                moment.isoformat("milliseconds")[:-1].removesuffix(".00"),
                f"pick on {record_name(source[0], study)}" if isinstance(source, tuple) else "bulletin",
                *numbers,
                _remark(arrival, remark),
            ]
        )
    distance_name = "Δ (km)" if local else "Δ (°)"
    columns = ("Station", "Phase", "Time", "From", distance_name, "Az.", "Take-off", "Res. (s)", "Weight", "Remarks")
    return Listing(columns, rows)


def blunder_listing(result: EventLocation) -> Listing:
    return Listing(("Likely blunder", "Fix"), [[blunder.text, blunder.fix] for blunder in result.blunders])


def other_listing(others: tuple[Event, ...], location: Location | None) -> Listing:
    rows = [
        [
            event.name,
            fixed(event.latitude, 3),
            fixed(event.longitude, 3),
            fixed(event.depth_km, 1),
            format_utc(event.time)[:-1] if event.time else "",
            fixed(separation_km(event.position, location.position), 1) if location and event.position else None,
        ]
        for event in others
    ]
    return Listing(("Author", "Latitude", "Longitude", "Depth (km)", "Time", "From ours (km)"), rows)


def plain_location(study: Study, result: EventLocation, location: Location) -> dict[str, Any]:
    """For JSON."""

    def number(value: float) -> float | None:
        return None if value != value else float(value)

    readings = [
        {
            "station": arrival.station,
            "phase": location.phase_name(n),
            "time": arrival.time.isoformat(),
            "motion": arrival.motion,
            "distance_deg": number(location.distances_deg[n]),
            "azimuth_deg": number(location.azimuths_deg[n]),
            "takeoff_deg": number(location.takeoffs_deg[n]),
            "residual_s": number(location.residuals_s[n]),
            "weight": float(location.weights[n] * arrival.weight),
        }
        for n, arrival in enumerate(location.arrivals)
    ]
    return {
        "event": study.events[result.event].name,
        "time": time_text(location).replace(" ", "T") + ("Z" if location.dated else ""),
        "latitude": location.latitude,
        "longitude": location.longitude,
        "depth_km": location.depth_km,
        "rms_s": location.rms_s,
        "gap_deg": location.gap_deg,
        "time_error_s": location.time_error_s,
        "depth_resolved": location.depth_resolved,
        "depth_range_km": location.depth_range_km,
        "ellipse": {**location.ellipse._asdict(), "confidence_percent": location.settings.confidence_percent},
        "model": model_text(location),
        "readings_used": int((location.weights > 0).sum()),
        "blunders": [{"kind": b.kind, "station": b.station, "text": b.text, "mend": b.fix} for b in result.blunders],
        "unread": study.location_settings(result.event).unread,
        "warnings": result.warnings,
        "readings": readings,
    }


def _remark(arrival: Arrival, remark: str) -> str:
    said = remark if arrival.position else "No position."
    return f"{said} Fixed: {arrival.fix_note}".strip() if arrival.fix_note else said.strip()
