"""Reading a catalogue in any format. ISF and QuakeML are read here, since ObsPy takes minutes over a large one."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from seismo_core.basics import InputError, Progress, no_progress
from seismo_core.catalogue import Catalogue
from seismo_core.catalogue.events import MAX_EVENTS
from seismo_core.formats.bulletins.event_files import event_format, read_events
from seismo_core.formats.bulletins.isf import is_isf, isf_events, origin_fields
from seismo_core.formats.catalogues.building import build, scale_named, times_of
from seismo_core.formats.catalogues.tables import parse_catalogue_table, refuse_headerless
from seismo_core.formats.tables.reading import Table
from seismo_core.formats.text import read_text, refuse_many_lines
from seismo_core.formats.understanding import understood
from seismo_core.words import counted

LIMIT_MB = 1000
_FIELDS = ("event", "time", "latitude", "longitude", "depth_km", "event_type")


def read_catalogue(path: str | Path, progress: Progress = no_progress) -> Catalogue:
    """ISF, the ISC's, ISC-GEM's or the USGS's CSV, QuakeML, Nordic, ndk, CMTSOLUTION, ZMAP or a plain table."""
    path = Path(path)
    head = read_text(path, LIMIT_MB, first_bytes=100_000)
    if is_isf(head):
        understood(path).format = "ISF"
        found = _isf(read_text(path, LIMIT_MB), str(path), progress)
    elif head.lstrip().startswith("<") and "quakeml" in head.lower():
        understood(path).format = "QuakeML"
        found = _quakeml(path, progress)
    elif event_format(head):
        found = _event_file(path)
    else:
        refuse_headerless(head, str(path))
        refuse_many_lines(path, MAX_EVENTS)
        found = parse_catalogue_table(read_text(path, LIMIT_MB), str(path))
    if not len(found):
        raise InputError(f"{path} has no events.")
    return found


class _Gathered:
    def __init__(self, source: str, fields: tuple[str, ...]) -> None:
        self.events = Table(source, {name: [] for name in fields}, [])
        self._sizes = Table(source, {"magnitude": []}, [])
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

    def built(self, notes: list[str]) -> Catalogue:
        times = times_of(self.events, self.events.cells["time"])
        return build(
            self.events, times, self._owners, self._scales, self._sizes.numbers("magnitude", optional=True), notes
        )


def _isf(text: str, source: str, progress: Progress) -> Catalogue:
    """The prime origin, with its author's magnitudes first."""
    found = _Gathered(source, _FIELDS)
    bounds = 0
    expected = text.count("\nEvent ") + 1
    for count, event in enumerate(isf_events(text)):
        if not count % 5000:
            progress(min(count / expected, 1))
        number, line = event.prime if event.origins else (0, "")
        *fields, author = origin_fields(line)
        found.event(number, event.code, *fields, line[115:117])
        for number, line in sorted(event.magnitudes, key=lambda element: element[1][20:29].strip() != author):
            if line[5:6] in ("<", ">"):
                bounds += 1
            else:
                found.magnitude(number, line[20:29].strip(), line[:5].strip(), line[6:10].strip())
    return found.built([f"Left out: {counted(bounds, 'magnitude')} given only as bounds."] if bounds else [])


def _event_file(path: Path) -> Catalogue:
    """The preferred origin, with the preferred magnitude first. These formats write 0 for a magnitude not measured."""
    found = _Gathered(str(path), (*_FIELDS[:4], "depth_m", "event_type"))
    for number, event in enumerate(read_events(path), 1):
        origin: Any = event.preferred_origin() or next(iter(event.origins), {})
        preferred = event.preferred_magnitude()
        cells = [origin.get(name) for name in ("time", "latitude", "longitude", "depth")] + [event.event_type]
        names = [description.text for description in event.event_descriptions if description.type == "earthquake name"]
        found.event(number, names[0] if names else str(number), *("" if cell is None else str(cell) for cell in cells))
        for size in sorted(event.magnitudes, key=lambda size: size is not preferred):
            if size.mag:
                agency = (size.creation_info and size.creation_info.agency_id) or ""
                found.magnitude(number, agency, size.magnitude_type or "", str(size.mag))
    return found.built([])


def _quakeml(path: Path, progress: Progress) -> Catalogue:
    """The preferred origin, with the preferred magnitude first. Errors name an event's number in place of a line."""
    found = _Gathered(str(path), (*_FIELDS[:4], "depth_m", "event_type"))
    size = path.stat().st_size
    with path.open("rb") as file:
        try:
            for _, element in ElementTree.iterparse(file):
                if element.tag.endswith("}event"):
                    _add_event(found, element)
                    element.clear()
                    if not len(found.events.lines) % 2000:
                        progress(file.tell() / size)
        except ElementTree.ParseError as error:
            raise InputError(f"{path} is damaged QuakeML: {error}.") from None
    return found.built([])


def _add_event(found: _Gathered, event: ElementTree.Element) -> None:
    space = event.tag.removesuffix("event")
    number = len(found.events.lines) + 1

    def text(element: ElementTree.Element | None, *path: str) -> str:
        for name in path:
            element = None if element is None else element.find(space + name)
        return "" if element is None else (element.text or "").strip()

    def preferred_first(name: str) -> list[ElementTree.Element]:
        wanted = text(event, f"preferred{name.capitalize()}ID")
        return sorted(event.findall(space + name), key=lambda element: element.get("publicID") != wanted)

    origin = next(iter(preferred_first("origin")), None)
    place = (text(origin, name, "value") for name in ("time", "latitude", "longitude", "depth"))
    found.event(number, event.get("publicID", "").replace("=", "/").rpartition("/")[2], *place, text(event, "type"))
    for size in preferred_first("magnitude"):
        agency = text(size, "creationInfo", "agencyID") or text(size, "creationInfo", "author")
        found.magnitude(number, agency, text(size, "type"), text(size, "mag", "value"))
