"""Catalogues that are not tables. ISF and QuakeML are read here, since ObsPy takes minutes over a large one."""

from typing import Any
from xml.etree import ElementTree

from seismo_core.basics import InputError
from seismo_core.catalogue import Catalogue
from seismo_core.files import read_bytes
from seismo_core.formats.bulletins.isf import isf_events, origin_fields
from seismo_core.formats.catalogues.building import build, scale_named, times_of
from seismo_core.formats.catalogues.tables import LIMIT_MB
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.placeholders import DELETED
from seismo_core.formats.tables.reading import Table

_FIELDS = ("event", "time", "latitude", "longitude", "depth_km", "event_type")


class _Gathered:
    def __init__(self, file: InputFile, fields: tuple[str, ...]) -> None:
        self.events = Table(file, {name: [] for name in fields}, [])
        self._sizes = Table(file, {"magnitude": []}, [])
        self._owners: list[int] = []
        self._scales: list[str] = []
        self._names: dict[tuple[str, str], str] = {}

    def event(self, line: int, *cells: str) -> None:
        self.events.lines.append(line)
        for column, cell in zip(self.events.cells.values(), cells, strict=True):
            column.append(cell)

    def magnitude(self, line: int, agency: str, kind: str, value: str) -> None:
        self._owners.append(len(self.events.lines) - 1)
        self._scales.append(self._names.setdefault((agency, kind), scale_named(agency, kind)))
        self._sizes.cells["magnitude"].append(value)
        self._sizes.lines.append(line)

    def built(self) -> Catalogue:
        times = times_of(self.events, self.events.cells["time"])
        return build(self.events, times, self._owners, self._scales, self._sizes.numbers("magnitude", optional=True))


def isf_catalogue(file: InputFile) -> Catalogue:
    """Read an ISF file as a catalogue. Each event has its prime origin, and that author's magnitudes come first."""
    text = file.text(LIMIT_MB)
    found = _Gathered(file, _FIELDS)
    bounds = 0
    expected = text.count("\nEvent ") + 1
    for count, event in enumerate(isf_events(text)):
        if not count % 5000:
            file.progress(min(count / expected, 1))
        number, line = event.prime if event.origins else (0, "")
        *fields, author = origin_fields(line)
        found.event(number, event.code, *fields, line[115:117])
        for number, line in sorted(event.magnitudes, key=lambda element: element[1][20:29].strip() != author):
            if line[5:6] in ("<", ">"):
                bounds += 1
            else:
                found.magnitude(number, line[20:29].strip(), line[:5].strip(), line[6:10].strip())
    file.account.drop("magnitude-bounds", bounds, "magnitude", "given only as bounds")
    return found.built()


def catalogue_of(events: list[Any], file: InputFile) -> Catalogue:
    """From ObsPy's events: the preferred origin, with the preferred magnitude first."""
    found = _Gathered(file, (*_FIELDS[:4], "depth_m", "event_type"))
    located = [event for event in events if event.origins or event.magnitudes]
    file.account.drop("no-origin", len(events) - len(located), "event", "with neither an origin nor a magnitude")
    for number, event in enumerate(located, 1):
        origin: Any = event.preferred_origin() or next(iter(event.origins), {})
        preferred = event.preferred_magnitude()
        cells = [origin.get(name) for name in ("time", "latitude", "longitude", "depth")] + [event.event_type]
        names = [description.text for description in event.event_descriptions if description.type == "earthquake name"]
        found.event(number, names[0] if names else str(number), *("" if cell is None else str(cell) for cell in cells))
        for size in sorted(event.magnitudes, key=lambda size: size is not preferred):
            if size.mag:  # these formats write 0 for a magnitude that was not measured
                agency = (size.creation_info and size.creation_info.agency_id) or ""
                found.magnitude(number, agency, size.magnitude_type or "", str(size.mag))
    return found.built()


def quakeml_catalogue(file: InputFile) -> Catalogue:
    """Read QuakeML as a catalogue.

    Each event has its preferred origin, and its preferred magnitude comes first. Error messages give an event's number
    in place of a line number.
    """
    found = _Gathered(file, (*_FIELDS[:4], "depth_m", "event_type"))
    size = file.path.stat().st_size
    read_bytes(file.path, LIMIT_MB, 1)
    with file.path.open("rb") as stream:
        try:
            for _, element in ElementTree.iterparse(stream):
                if element.tag.endswith("}event"):
                    _add_event(found, element)
                    element.clear()
                    if not len(found.events.lines) % 2000:
                        file.progress(stream.tell() / size)
        except ElementTree.ParseError as error:
            raise InputError(f"{file} is damaged QuakeML: {error}.") from None
    return found.built()


def _add_event(found: _Gathered, event: ElementTree.Element) -> None:
    space = event.tag.removesuffix("event")
    number = len(found.events.lines) + 1

    def text(element: ElementTree.Element | None, *path: str) -> str:
        for name in path:
            element = None if element is None else element.find(space + name)
        return "" if element is None else (element.text or "").strip()

    def preferred_first(name: str) -> list[ElementTree.Element]:
        wanted = text(event, f"preferred{name.capitalize()}ID")
        standing = [
            element for element in event.findall(space + name) if text(element, "evaluationStatus") not in DELETED
        ]
        return sorted(standing, key=lambda element: element.get("publicID") != wanted)

    origin = next(iter(preferred_first("origin")), None)
    kind = "rejected" if origin is None and event.find(space + "origin") is not None else text(event, "type")
    place = (text(origin, name, "value") for name in ("time", "latitude", "longitude", "depth"))
    found.event(number, event.get("publicID", "").replace("=", "/").rpartition("/")[2], *place, kind)
    for size in preferred_first("magnitude"):
        agency = text(size, "creationInfo", "agencyID") or text(size, "creationInfo", "author")
        found.magnitude(number, agency, text(size, "type"), text(size, "mag", "value"))
