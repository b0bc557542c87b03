"""A location as tables, for the window, the terminal and the report."""

from datetime import datetime
from typing import Any

from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.earth.sphere import separation_km
from seismo_core.earth.tables import EARTHS
from seismo_core.formats import Event
from seismo_core.location import Location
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
    ellipse, span, kept = location.ellipse, location.depth_range_km, location.weights > 0
    doubt = "fixed" if span is None else f"{span[0]:.1f} to {span[1]:.1f}" if location.depth_resolved else "unresolved"
    stations = {one.station for one, used in zip(location.arrivals, kept, strict=True) if used}
    digits = 1 if ellipse.minor_km >= 1 else 2
    rows: list[list[Any]] = [
        ["Time", f"{time_text(location)[:-1]} ± {location.time_error_s:.{digits}f} s"],
        ["Latitude", fixed(location.latitude, 2 + digits)],
        ["Longitude", fixed(location.longitude, 2 + digits)],
        ["Depth", f"{location.depth_km:.1f} km ({doubt})"],
        [
            f"{location.settings.confidence_percent:g} % ellipse",
            f"±{ellipse.major_km:.{digits}f} by ±{ellipse.minor_km:.{digits}f} km, at {ellipse.azimuth_deg:.0f}°",
        ],
        ["RMS, gap", f"{location.rms_s:.2f} s, {location.gap_deg:.0f}°"],
        ["Readings", f"{kept.sum()} of {len(kept)}, at {len(stations)} stations"],
    ]
    return Listing(("Origin", ""), rows)


def reading_listing(study: Study, result: EventLocation) -> Listing:
    location, rows = result.location, []
    local = bool(location and location.local)
    suspects = {index: one.text.rpartition(": ")[2] for one in result.blunders for index in one.mended if one.station}
    for n, (one, source) in enumerate(zip(result.arrivals, result.sources, strict=True)):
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
                fixed(location.weights[n] * one.weight, 2),
            ]
            remark = remark or "Does not fit." * bool(one.used and one.weight and not location.weights[n])
        moment = one.time.time() if isinstance(one.time, datetime) else one.time
        rows.append([
            one.title,
            (location.phase_name(n) if location else one.phase) + {"up": " ↑", "down": " ↓"}.get(one.motion, ""),
            moment.isoformat("milliseconds")[:-1].removesuffix(".00"),
            f"pick on {record_name(source[0], study)}" if isinstance(source, tuple) else "bulletin", *numbers,
            f"{remark if one.position else 'No position.'} {one.mended and 'Mended: ' + one.mended}".strip(),
        ])  # fmt: skip
    distance_name = "Δ (km)" if local else "Δ (°)"
    columns = ("Station", "Phase", "Time", "From", distance_name, "Az.", "Take-off", "Res. (s)", "Weight", "Remarks")
    return Listing(columns, rows)


def blunder_listing(result: EventLocation) -> Listing:
    return Listing(("Likely blunder", "Fix"), [[one.text, one.mend] for one in result.blunders])


def other_listing(others: tuple[Event, ...], location: Location | None) -> Listing:
    rows = [
        [
            one.name, fixed(one.latitude, 3), fixed(one.longitude, 3), fixed(one.depth_km, 1),
            format_utc(one.time)[:-1] if one.time else "",
            fixed(separation_km(one.position, location.position), 1) if location and one.position else None,
        ]
        for one in others
    ]  # fmt: skip
    return Listing(("Author", "Latitude", "Longitude", "Depth (km)", "Time", "From ours (km)"), rows)


def plain_location(study: Study, result: EventLocation, location: Location) -> dict[str, Any]:
    """For JSON."""

    def number(value: float) -> float | None:
        return None if value != value else float(value)

    readings = [
        {
            "station": one.station, "phase": location.phase_name(n), "time": one.time.isoformat(), "motion": one.motion,
            "distance_deg": number(location.distances_deg[n]), "azimuth_deg": number(location.azimuths_deg[n]),
            "takeoff_deg": number(location.takeoffs_deg[n]), "residual_s": number(location.residuals_s[n]),
            "weight": float(location.weights[n] * one.weight),
        }
        for n, one in enumerate(location.arrivals)
    ]  # fmt: skip
    return {
        "event": study.events[result.event].name,
        "time": time_text(location).replace(" ", "T") + "Z" * location.dated,
        "latitude": location.latitude, "longitude": location.longitude, "depth_km": location.depth_km,
        "rms_s": location.rms_s, "gap_deg": location.gap_deg, "time_error_s": location.time_error_s,
        "depth_resolved": location.depth_resolved, "depth_range_km": location.depth_range_km,
        "ellipse": {**location.ellipse._asdict(), "confidence_percent": location.settings.confidence_percent},
        "model": model_text(location), "readings_used": int((location.weights > 0).sum()),
        "blunders": [{"kind": b.kind, "station": b.station, "text": b.text, "mend": b.mend} for b in result.blunders],
        "unread": study.locating(result.event).unread, "warnings": result.warnings, "readings": readings,
    }  # fmt: skip
