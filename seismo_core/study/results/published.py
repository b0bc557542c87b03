"""Other authors' solutions, from a table or an event file."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date
from typing import Any

from seismo_core.basics import InputError, about
from seismo_core.formats.catalogues.building import times_of
from seismo_core.formats.catalogues.tables import COLUMNS as CATALOGUE_COLUMNS
from seismo_core.formats.coordinates import parse_degrees
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.mechanisms.reading import PLANE_COLUMNS, focal_of
from seismo_core.formats.registry import kind_of, read
from seismo_core.formats.tables.reading import is_blank, parse_table
from seismo_core.notices import Notice
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import unused_name
from seismo_core.study.results.settings import Figures, SavedResult
from seismo_core.words import listed

MAX_ROWS = 10_000
_Solution = tuple[str, Figures, date | None]
"""A solution's author, its values, and its date if it has no time of day."""
_SAME_EVENT_S = 180.0
"""Solutions within this time are of one event, since a great earthquake's centroid can be this much later."""
_NDK_HYPOCENTRE = "Hypocenter catalog:"
"""ObsPy names the author of an NDK file's hypocentre in a comment that begins with this text."""
_AUTHOR = {"author": ["agency", "source", "reference", "name"]}
_ANGLES = ("strike", "dip", "rake")
_COLUMNS = {
    **{name: CATALOGUE_COLUMNS[name] for name in ("date", "time", "latitude", "longitude", "depth_km")},
    **{name: [*PLANE_COLUMNS[name], *PLANE_COLUMNS[f"{name}1"]] for name in _ANGLES},
    "mw": [],
    "ms": [],
}


def with_published(study: Study, event: str, author: str, figures: Figures) -> Study:
    """Add published solutions that the event does not have yet. An author's second solution gets a number."""
    if figures == Figures():
        raise InputError("Give a magnitude, an epicentre or a mechanism.")
    if (figures.latitude is None) != (figures.longitude is None):
        raise InputError(f"{author}: give both the latitude and the longitude, or neither.")
    known = study.results_of(event).values()
    if any(other.name.startswith(author) and other.figures == figures for other in known):
        return study
    name = unused_name(study, event, author)
    return study.add("results", SavedResult.checked(event=event, kind="published", name=name, figures=figures))[0]


def import_published(study: Study, event: str, file: InputFile) -> tuple[Study, list[Notice]]:
    """Solutions of other earthquakes are passed over."""
    time, solutions = study.events[event].time, list(_solutions(file))
    ours, others = list[tuple[str, Figures]](), list[tuple[str, Figures]]()
    for author, figures, day in solutions:
        if time and figures.time:
            is_ours = abs((figures.time - time).total_seconds()) < _SAME_EVENT_S
        else:
            is_ours = not (time and day) or day == time.date()
        (ours if is_ours else others).append((author, figures))
    times = [figures.time for _, figures in ours if figures.time]
    if times and (max(times) - min(times)).total_seconds() > 2 * _SAME_EVENT_S:
        raise InputError(f"{file} holds several earthquakes. Give this event its origin time first.")
    if not ours:
        raise InputError(f"{file} has no solution within {_SAME_EVENT_S:.0f} s of this event's origin time.")
    for author, figures in ours:
        study = with_published(study, event, author, figures)
    text = f"{file} has solutions of other earthquakes, which are passed over: {listed(name for name, _ in others)}."
    return study, [Notice("other-events", text, "info")] if others else []


def _solutions(file: InputFile) -> Iterator[_Solution]:
    kind = ""
    with suppress(InputError):  # the table's reader names the cause best
        kind = kind_of(file)
    if kind == "event":
        return (solution for event in read(file, "event").value for solution in _of_event(event, file.path.stem))
    return _of_table(file)


def _of_event(event: Any, unnamed: str) -> Iterator[_Solution]:
    """Return one solution for each origin. The preferred mechanism goes with the origin that it was derived for."""
    focal, preferred = focal_of(event), event.preferred_origin() or next(iter(event.origins), None)
    mechanism = event.preferred_focal_mechanism() or next(iter(event.focal_mechanisms), None)
    derived = mechanism and mechanism.moment_tensor and mechanism.moment_tensor.derived_origin_id
    owner = next((origin for origin in event.origins if origin.resource_id == derived), preferred)
    plane = f"{focal.strike:g}/{focal.dip:g}/{focal.rake:g}" if focal else ""
    hypocentre = next((origin for origin in event.origins if origin.origin_type != "centroid"), owner)
    for origin in event.origins:
        sizes = {
            (size.magnitude_type or "")[:2].lower(): size.mag
            for size in reversed(event.magnitudes)
            if size.mag
            and (
                size.origin_id == origin.resource_id
                if size.origin_id
                else origin is (owner if (size.magnitude_type or "").lower().startswith("mw") else hypocentre)
            )
        }
        made_by = origin.creation_info or event.creation_info
        catalogues = (
            comment.text.removeprefix(_NDK_HYPOCENTRE)
            for comment in origin.comments
            if (comment.text or "").startswith(_NDK_HYPOCENTRE)
        )
        author = next(catalogues, "").strip() or (made_by and (made_by.author or made_by.agency_id))
        figures = Figures.checked(
            time=origin.time and origin.time.datetime.replace(tzinfo=UTC),
            latitude=origin.latitude,
            longitude=origin.longitude,
            depth_km=origin.depth and origin.depth / 1000,
            mw=sizes.get("mw"),
            ms=sizes.get("ms"),
            mechanism=plane if origin is owner else "",
        )
        yield f"{author or unnamed}{', centroid' if origin.origin_type == 'centroid' else ''}", figures, None


def _of_table(file: InputFile) -> Iterator[_Solution]:
    file.account.content, file.account.format = "published", "table"
    table = parse_table(file.text(), file, _AUTHOR, _COLUMNS, max_rows=MAX_ROWS)
    numbers = {name: table.numbers_or_none(name) for name in ("depth_km", "mw", "ms", *_ANGLES)}
    times = times_of(
        table, [" ".join(pair).strip() for pair in zip(table.texts("date"), table.texts("time"), strict=True)]
    )
    for row, line in enumerate(table.lines):
        with about(f"{file}, line {line}"):
            angles = [numbers[name][row] for name in _ANGLES]
            if None in angles and angles != [None] * 3:
                raise InputError("A mechanism needs its strike, dip and rake.")
            latitude, longitude = (table.cell(row, name) for name in ("latitude", "longitude"))
            time = times[row].item()
            is_day = time and time == time.replace(hour=0, minute=0, second=0, microsecond=0)
            figures = Figures.checked(
                time=time.replace(tzinfo=UTC) if time and not is_day else None,
                latitude=None if is_blank(latitude) else parse_degrees(latitude, "latitude"),
                longitude=None if is_blank(longitude) else parse_degrees(longitude, "longitude"),
                mechanism="/".join(f"{angle:g}" for angle in angles if angle is not None),
                **{name: numbers[name][row] for name in ("depth_km", "mw", "ms")},
            )
            if is_blank(author := table.cell(row, "author")):
                raise InputError("The author is missing.")
        yield author, figures, time.date() if is_day else None
