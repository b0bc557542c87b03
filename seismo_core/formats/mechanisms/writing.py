"""Focal mechanisms as a table, QuakeML or GMT meca."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from seismo_core.basics import InputError, version
from seismo_core.faults import normal_and_slip, plane_of
from seismo_core.files import write_files
from seismo_core.formats.tables.writing import write_csv
from seismo_core.formats.text import printable, to_ascii
from seismo_core.mechanisms import Focal
from seismo_core.notices import Notice
from seismo_core.times import format_utc
from seismo_core.words import counted

KINDS = {".csv": "Table", ".xml": "QuakeML", ".meca": "GMT meca"}


def other_plane(focal: Focal) -> Any:
    return plane_of(*normal_and_slip(*map(np.array, focal.plane))[::-1])


def write_mechanisms(
    path: Path, focals: Sequence[Focal], more: Sequence[dict[str, Any]], note: str = "", first_is_fault: bool = False
) -> list[Notice]:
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
            "event": mechanism.name,
            "time": mechanism.time and format_utc(mechanism.time),
            **mechanism.model_dump(include={"latitude", "longitude", "depth_km", "magnitude"}),
            **mechanism.plane._asdict(),
            **{f"other_{name}": value for name, value in other_plane(mechanism)._asdict().items()},
            "quality": mechanism.quality,
            **extra,
        }
        for mechanism, extra in zip(focals, more, strict=True)
    ]
    write_csv(path, [*([[f"# {note}"]] if note else []), list(rows[0]), *(list(row.values()) for row in rows)])
    return []


def _write_meca(path: Path, focals: Sequence[Focal], note: str) -> list[Notice]:
    placed = [focal for focal in focals if focal.latitude is not None and focal.longitude is not None]
    if not placed:
        raise InputError("GMT meca needs epicentres, and these mechanisms have none. Export a table.")
    lines = [
        "# gmt meca -Sa: lon lat depth strike dip rake magnitude x y name",
        *([f"# {to_ascii(note)}"] if note else []),
    ]
    lines += [
        f"{mechanism.longitude:.4f} {mechanism.latitude:.4f} {mechanism.depth_km or 0:g} "
        f"{mechanism.strike:.1f} {mechanism.dip:.1f} {mechanism.rake:.1f} "
        f"{5 if mechanism.magnitude is None else mechanism.magnitude:g} 0 0 {to_ascii(mechanism.name)}"
        for mechanism in placed
    ]
    write_files({path: "\n".join([*lines, ""]).encode()})
    counts = {
        "Left out, with no epicentre": len(focals) - len(placed),
        "Given GMT's reference size of 5, with no magnitude": sum(mechanism.magnitude is None for mechanism in placed),
        "Put at 0 km, with no depth": sum(mechanism.depth_km is None for mechanism in placed),
        "Renamed in ASCII": sum(to_ascii(mechanism.name) != mechanism.name for mechanism in placed),
    }
    return [
        Notice("filled-for-export", f"{what}: {counted(count, 'event')}.") for what, count in counts.items() if count
    ]


def _quakeml(focals: Sequence[Focal], more: Sequence[dict[str, Any]], note: str, first_is_fault: bool) -> bytes:
    from obspy import UTCDateTime  # slow to import
    from obspy.core import event as qml

    catalogue = qml.Catalog(comments=[qml.Comment(text=printable(note))] if note else [])
    catalogue.creation_info = qml.CreationInfo(author=f"Smoketrace {version()}")
    for focal, extra in zip(focals, more, strict=True):
        planes = (qml.NodalPlane(**plane._asdict()) for plane in (focal.plane, other_plane(focal)))
        remarks = ", ".join(
            f"{name} {value:.3g}" if isinstance(value, float) else f"{name} {value}"
            for name, value in {"quality": focal.quality, **extra}.items()
            if value not in (None, "")
        )
        mechanism = qml.FocalMechanism(
            nodal_planes=qml.NodalPlanes(*planes, preferred_plane=1 if first_is_fault else None),
            station_polarity_count=extra.get("polarities"),
            comments=[qml.Comment(text=printable(remarks))],
        )
        event = qml.Event(focal_mechanisms=[mechanism], preferred_focal_mechanism_id=mechanism.resource_id)
        event.event_descriptions.append(qml.EventDescription(printable(focal.name), "earthquake name"))
        if focal.time and focal.latitude is not None and focal.longitude is not None:
            depth = focal.depth_km and 1000 * focal.depth_km
            event.origins.append(
                qml.Origin(
                    time=UTCDateTime(focal.time), latitude=focal.latitude, longitude=focal.longitude, depth=depth
                )
            )
        if focal.magnitude is not None:
            event.magnitudes.append(qml.Magnitude(mag=focal.magnitude))
        catalogue.append(event)
    catalogue.write(content := io.BytesIO(), format="QUAKEML")
    return content.getvalue()
