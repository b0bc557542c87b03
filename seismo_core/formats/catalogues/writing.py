"""A homogeneous catalogue as a table or QuakeML. Every chosen event is written, with or without an Mw*."""

from collections.abc import Iterator
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from seismo_core.basics import Array, InputError, Progress, no_progress, version
from seismo_core.catalogue import Catalogue, Homogenised
from seismo_core.files import write_files
from seismo_core.formats.tables.writing import write_csv
from seismo_core.formats.text import printable
from seismo_core.formats.waveforms.sac_headers import plain_code

KINDS = {".csv": "Table", ".xml": "QuakeML"}
COLUMNS = (
    "event",
    "time",
    "latitude",
    "longitude",
    "depth_km",
    "event_type",
    "mw_star",
    "mw_star_error",
    "extrapolated",
    "made",
    "all_magnitudes",
)
_HEAD = """<?xml version="1.0" encoding="utf-8"?>
<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">
<eventParameters publicID="smi:local/smoketrace/catalogue"><creationInfo><author>Smoketrace {}</author></creationInfo>
"""


def row_of(catalogue: Catalogue, made: Homogenised, event: int) -> list[Any]:
    """One event's values, in the order of `COLUMNS`. An unknown number is None."""
    numbers = (
        values[event]
        for values in (catalogue.latitudes, catalogue.longitudes, catalogue.depths_km, made.mw, made.errors)
    )
    latitude, longitude, depth, mw, error = (None if value != value else float(value) for value in numbers)
    sizes = catalogue.magnitudes_of(event)
    time = str(catalogue.times[event])
    return [
        catalogue.ids[event],
        "" if time == "NaT" else time,
        latitude,
        longitude,
        depth,
        catalogue.kind_names[catalogue.kinds[event]],
        mw and round(mw, 3),
        error and round(error, 2),
        "yes" if made.extrapolated[event] else "",
        made.how(event) or ("no rule for its magnitudes and place" if sizes else "no magnitude"),
        "; ".join(f"{scale} {value:.3g}" for scale, value in sizes),
    ]


def write_catalogue(
    path: Path, catalogue: Catalogue, made: Homogenised, chosen: Array, progress: Progress = no_progress
) -> None:
    def rows() -> Iterator[tuple[int, list[Any]]]:
        for count, event in enumerate(chosen.tolist()):
            if not count % 5000:
                progress(count / len(chosen))
            yield event, row_of(catalogue, made, event)

    if path.suffix.lower() == ".csv":
        write_csv(path, chain([COLUMNS], (row for _, row in rows())))
    elif path.suffix.lower() == ".xml":
        events = (_event(event, row, catalogue.magnitudes_of(event)).encode() for event, row in rows())
        write_files({path: b"".join([_HEAD.format(version()).encode(), *events, b"</eventParameters></q:quakeml>\n"])})
    else:
        raise InputError(f"Cannot tell the format of {path}: end its name with {', '.join(KINDS)}.")


@cache
def _type(kind: str) -> str:
    from obspy.core.event.header import EventType  # slow to import

    return f"<type>{kind if kind in EventType else 'other event'}</type>"


def _text(text: str, longest: int = 1000) -> str:
    return escape(printable(text)[:longest])


def _event(number: int, row: list[Any], sizes: list[tuple[str, float]]) -> str:
    name, time, latitude, longitude, depth, kind, mw, error, extrapolated, how, _ = row
    prefix = f"smi:local/smoketrace/{number}/{plain_code(name, 60) or number}"
    parts = [f'<event publicID="{prefix}"><description><text>{_text(name)}</text></description>{_type(kind)}']
    if time and latitude is not None and longitude is not None:
        values = {
            "time": f"{time}Z",
            "latitude": latitude,
            "longitude": longitude,
            "depth": depth and round(1000 * depth, 3),
        }
        inner = "".join(f"<{tag}><value>{value}</value></{tag}>" for tag, value in values.items() if value is not None)
        parts.append(
            f'<preferredOriginID>{prefix}/origin</preferredOriginID><origin publicID="{prefix}/origin">{inner}</origin>'
        )
    if mw is not None:
        parts.append(
            f"<preferredMagnitudeID>{prefix}/mw</preferredMagnitudeID><magnitude "
            f'publicID="{prefix}/mw"><mag><value>{mw}</value>'
            f"<uncertainty>{error}</uncertainty></mag><type>Mw*</type>"
            f"<comment><text>{_text(how)}{'; extrapolated' if extrapolated else ''}</text></comment></magnitude>"
        )
    for index, (scale, value) in enumerate(sizes):
        agency, _, scale_type = scale.rpartition(":")
        parts.append(
            f'<magnitude publicID="{prefix}/{index}"><mag><value>{value}</value></mag>'
            f"<type>{_text(scale_type, 32)}</type>"
            f"<creationInfo><agencyID>{_text(agency, 64)}</agencyID></creationInfo></magnitude>"
        )
    return "".join([*parts, "</event>\n"])
