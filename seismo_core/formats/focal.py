"""First motions with their angles, and focal mechanisms, in and out."""

import io
import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from seismo_core.basics import InputError, about
from seismo_core.files import write_files
from seismo_core.formats.arrival_table import EVENT_COLUMN, MOTION_COLUMN
from seismo_core.formats.bulletin import MOST_IN_A_FILE, parse_motion
from seismo_core.formats.coordinates import parse_degrees
from seismo_core.formats.detection import read_with_obspy
from seismo_core.formats.table import LIMIT_MB, Table, is_blank, parse_table, write_csv
from seismo_core.formats.text import printable, read_text, to_ascii
from seismo_core.mechanisms import Focal, Polarity
from seismo_core.tensor import MomentTensor
from seismo_core.tensor.moment import normal_and_slip, plane_of
from seismo_core.times import format_utc, parse_utc

MOST_EVENTS = 5000
KINDS = {".csv": "Table", ".xml": "QuakeML", ".meca": "GMT meca"}
POLARITY_COLUMNS = {
    "azimuth": ["az", "azi", "azimuth_deg"], "takeoff": ["takeoff_deg", "takeoff_angle", "toa", "ain"], **MOTION_COLUMN,
}  # fmt: skip
_MORE_OF_POLARITIES = {
    **EVENT_COLUMN, "station": ["sta", "code", "station_code"], "weight": [],
    "azimuth_sigma": ["azimuth_error", "azimuth_uncertainty"],
    "takeoff_sigma": ["takeoff_error", "takeoff_uncertainty"],
}  # fmt: skip
PLANE_COLUMNS = {name: [f"{name}_deg", f"{name}1", f"{name}_1_deg"] for name in ("strike", "dip", "rake")}
_MORE_OF_PLANES = {
    "event": ["event_id", "id", "name"], "date": [], "time": ["origin_time", "datetime"],
    "latitude": ["lat", "lat_deg"],
    "longitude": ["lon", "long", "lon_deg"], "depth_km": ["depth"], "quality": ["grade"],
    "magnitude": ["mag"], "mw": [], "ml": [], "md": [],
}  # fmt: skip


def _optional(table: Table, column: str) -> list[float | None]:
    return [None if math.isnan(value) else value for value in table.numbers(column, optional=True).tolist()]


def read_polarities(path: str | Path) -> dict[str, list[Polarity]]:
    """By event name, from a table of azimuth, takeoff (from the downward vertical) and polarity."""
    text = read_text(Path(path), LIMIT_MB)
    table = parse_table(text, str(path), POLARITY_COLUMNS, _MORE_OF_POLARITIES, most_rows=MOST_IN_A_FILE)
    azimuths, takeoffs = (table.numbers(name).tolist() for name in ("azimuth", "takeoff"))
    weights, turns, tilts = (_optional(table, name) for name in ("weight", "azimuth_sigma", "takeoff_sigma"))
    events: dict[str, list[Polarity]] = {}
    for row, line in enumerate(table.lines):
        with about(f"{path}, line {line}"):
            if (motion := parse_motion(table.cell(row, "polarity"))) != "unknown":
                polarity = Polarity.checked(
                    station=table.cell(row, "station"), azimuth_deg=azimuths[row] + 360 * (azimuths[row] < 0),
                    takeoff_deg=takeoffs[row], up=motion == "up", weight=1 if weights[row] is None else weights[row],
                    azimuth_error_deg=turns[row], takeoff_error_deg=tilts[row],
                )  # fmt: skip
                events.setdefault(table.cell(row, "event")[:200], []).append(polarity)
    if not 0 < len(events) <= MOST_EVENTS:
        raise InputError(f"{path} has first motions of {len(events)} events; it must be 1 to {MOST_EVENTS}.")
    return events


def read_mechanisms(path: str | Path) -> list[Focal]:
    """From a table of strike, dip and rake, or from QuakeML."""
    text = read_text(Path(path), LIMIT_MB)
    if text.lstrip().startswith("<"):
        with about(path):
            if not (found := list(filter(None, map(focal_of, read_with_obspy(Path(path), "event")[0])))):
                raise InputError("no event has a focal mechanism.")
        return found
    table = parse_table(text, str(path), PLANE_COLUMNS, _MORE_OF_PLANES, most_rows=MOST_EVENTS)
    angles = {name: table.numbers(name).tolist() for name in PLANE_COLUMNS}
    scale = next((name for name in ("magnitude", "mw", "ml", "md") if name in table.cells), "magnitude")
    depths, sizes, found = _optional(table, "depth_km"), _optional(table, scale), []
    for row, line in enumerate(table.lines):
        when = f"{table.cell(row, 'date')} {table.cell(row, 'time')}".strip()
        values: dict[str, Any] = {name: column[row] for name, column in angles.items()}
        with suppress(InputError):  # it then serves only as the name
            values["time"] = parse_utc(when)
        with about(f"{path}, line {line}"):
            for axis in ("latitude", "longitude"):
                values[axis] = None if is_blank(table.cell(row, axis)) else parse_degrees(table.cell(row, axis), axis)
            name, grade = table.cell(row, "event") or when or f"Line {line}", table.cell(row, "quality").upper()
            found.append(Focal.checked(**values, name=name, depth_km=depths[row], magnitude=sizes[row], quality=grade))
    return found


def focal_of(event: Any) -> Focal | None:
    """From an ObsPy event: its preferred plane, or else its tensor's best double couple."""
    if not event.focal_mechanisms:
        return None
    mechanism = event.preferred_focal_mechanism() or event.focal_mechanisms[0]
    planes, tensor = mechanism.nodal_planes, mechanism.moment_tensor and mechanism.moment_tensor.tensor
    if plane := planes and (planes.nodal_plane_2 if planes.preferred_plane == 2 else planes.nodal_plane_1):
        values = {name: plane[name] for name in PLANE_COLUMNS}
    elif tensor:
        elements = tensor.m_tt, tensor.m_pp, tensor.m_rr, -tensor.m_tp, tensor.m_rt, -tensor.m_rp
        values = MomentTensor(elements).planes[0]._asdict()
    else:
        return None
    if origin := event.preferred_origin() or next(iter(event.origins), None):
        values |= {
            "time": origin.time and origin.time.datetime,
            "latitude": origin.latitude,
            "longitude": origin.longitude,
        }
        values["depth_km"] = origin.depth and origin.depth / 1000
    size = event.preferred_magnitude() or next(iter(event.magnitudes), None)
    name = event.event_descriptions[0].text if event.event_descriptions else str(origin.time)[:19] if origin else ""
    return Focal.checked(**values, magnitude=size and size.mag, name=name or "")


def other_plane(focal: Focal) -> Any:
    return plane_of(*normal_and_slip(*map(np.array, focal.plane))[::-1])


def write_mechanisms(
    path: Path, focals: Sequence[Focal], more: Sequence[dict[str, Any]], note: str = "", first_is_fault: bool = False
) -> list[str]:
    """As a table (`.csv`), QuakeML (`.xml`) or GMT meca (`.meca`). `more` adds to each row. Returns warnings."""
    suffix = path.suffix.lower()
    if suffix not in KINDS or not focals:
        raise InputError(
            f"Cannot tell the format of {path}: end its name with {', '.join(KINDS)}."
            if focals
            else "There is no mechanism to write."
        )
    if suffix == ".meca":
        return _write_meca(path, focals, note)
    if suffix == ".xml":
        write_files({path: _quakeml(focals, more, note, first_is_fault)})
        return []
    rows = [
        {
            "event": one.name, "time": one.time and format_utc(one.time),
            **one.model_dump(include={"latitude", "longitude", "depth_km", "magnitude"}), **one.plane._asdict(),
            **{f"other_{name}": value for name, value in other_plane(one)._asdict().items()}, "quality": one.quality,
            **extra,
        }
        for one, extra in zip(focals, more, strict=True)
    ]  # fmt: skip
    write_csv(path, [*[[f"# {note}"]] * bool(note), list(rows[0]), *(list(row.values()) for row in rows)])
    return []


def _write_meca(path: Path, focals: Sequence[Focal], note: str) -> list[str]:
    placed = [one for one in focals if one.latitude is not None and one.longitude is not None]
    if not placed:
        raise InputError("GMT meca needs epicentres, and these mechanisms have none. Export a table.")
    lines = ["# gmt meca -Sa: lon lat depth strike dip rake magnitude x y name", *[f"# {to_ascii(note)}"] * bool(note)]
    lines += [
        f"{one.longitude:.4f} {one.latitude:.4f} {one.depth_km or 0:g} {one.strike:.1f} {one.dip:.1f} {one.rake:.1f} "
        f"{5 if one.magnitude is None else one.magnitude:g} 0 0 {to_ascii(one.name)}"
        for one in placed
    ]
    write_files({path: "\n".join([*lines, ""]).encode()})
    counts = {
        "have no epicentre, and are left out": len(focals) - len(placed),
        "have no magnitude, and are given GMT's reference size, 5": sum(one.magnitude is None for one in placed),
        "have no depth, and are put at 0": sum(one.depth_km is None for one in placed),
        "have names that were respelt in ASCII": sum(to_ascii(one.name) != one.name for one in placed),
    }
    return [f"{count} event(s) {what}." for what, count in counts.items() if count]


def _quakeml(focals: Sequence[Focal], more: Sequence[dict[str, Any]], note: str, first_is_fault: bool) -> bytes:
    from obspy import UTCDateTime  # slow to import
    from obspy.core import event as qml

    catalogue = qml.Catalog(comments=[qml.Comment(text=printable(note))] * bool(note))
    for one, extra in zip(focals, more, strict=True):
        planes = (qml.NodalPlane(**plane._asdict()) for plane in (one.plane, other_plane(one)))
        remarks = ", ".join(
            f"{name} {value:.3g}" if isinstance(value, float) else f"{name} {value}"
            for name, value in {"quality": one.quality, **extra}.items()
            if value not in (None, "")
        )
        mechanism = qml.FocalMechanism(
            nodal_planes=qml.NodalPlanes(*planes, preferred_plane=1 if first_is_fault else None),
            station_polarity_count=extra.get("polarities"), comments=[qml.Comment(text=printable(remarks))],
        )  # fmt: skip
        event = qml.Event(focal_mechanisms=[mechanism], preferred_focal_mechanism_id=mechanism.resource_id)
        event.event_descriptions.append(qml.EventDescription(printable(one.name), "earthquake name"))
        if one.time and one.latitude is not None and one.longitude is not None:
            depth = one.depth_km and 1000 * one.depth_km
            event.origins.append(
                qml.Origin(time=UTCDateTime(one.time), latitude=one.latitude, longitude=one.longitude, depth=depth)
            )
        event.magnitudes += [qml.Magnitude(mag=one.magnitude)] * (one.magnitude is not None)
        catalogue.append(event)
    catalogue.write(content := io.BytesIO(), format="QUAKEML")
    return content.getvalue()
