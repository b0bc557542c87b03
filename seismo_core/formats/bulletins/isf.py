"""The ISC's bulletins (ISF, IMS1.0), with or without their header line.

ObsPy's reader is far too slow for catalogues, and stops at a bad line.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime

from seismo_core.formats.bulletins.bulletin import Bulletin, parse_motion, phase_named
from seismo_core.formats.headers import Event
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.text import lines_of, parse_number
from seismo_core.location import Arrival
from seismo_core.times import parse_moment

_START = re.compile(r"(?mi)^event +\S")
_ORIGINS = re.compile(r"(?m)^ +Date +Time +Err")
_BLOCKS = {"   Date   ": "origins", "Magnitude ": "magnitudes", "Sta     Di": "phases"}


@dataclass(slots=True)
class IsfEvent:
    """The lines of one ISF event by block, each with its line number in the file."""

    code: str
    region: str
    origins: list[tuple[int, str]] = field(default_factory=list)
    magnitudes: list[tuple[int, str]] = field(default_factory=list)
    phases: list[tuple[int, str]] = field(default_factory=list)
    marked: int = -1

    @property
    def prime(self) -> tuple[int, str]:
        """The prime origin: the one that is marked as such, or else the last."""
        return self.origins[self.marked]


def is_isf(head: str) -> bool:
    return bool(_START.search(head) and _ORIGINS.search(head))


def isf_events(text: str) -> Iterator[IsfEvent]:
    event, block = None, None
    for number, line in enumerate(lines_of(text), 1):
        if line[:6].lower() == "event ":
            if event:
                yield event
            code, _, region = line[6:].strip().partition(" ")
            event = IsfEvent(code, region.strip())
            block = None
        elif event is None or not line.strip() or line.startswith("STOP"):
            block = None
        elif line.startswith(" ("):
            if line.startswith(" (#PRIME)") and event.origins:
                event.marked = len(event.origins) - 1
        elif line[:10] in _BLOCKS:
            block = getattr(event, _BLOCKS[line[:10]])
        elif block is not None:
            block.append((number, line))
    if event:
        yield event


def origin_fields(line: str) -> tuple[str, str, str, str, str]:
    """The time in ISO form, latitude, longitude, depth and author, as text."""
    time = f"{line[:10].replace('/', '-')} {line[11:22]}".strip()
    return time, line[36:44].strip(), line[45:54].strip(), line[71:76].strip(), line[118:127].strip()


def isf_bulletins(file: InputFile) -> list[Bulletin]:
    """Read an ISF file's bulletins.

    The format gives no station positions, only distances and azimuths from the prime origin.
    """
    return [_bulletin(event) for event in isf_events(file.text())]


def _bulletin(event: IsfEvent) -> Bulletin:
    bulletin = Bulletin(f"{event.region} {event.code}".strip()[:200])
    prime = None
    for number, line in sorted(event.origins, key=lambda author_line: author_line != event.prime):
        time, *place, author = origin_fields(line)
        with bulletin.row(f"Line {number}"):
            values = {
                name: parse_number(text)
                for name, text in zip(("latitude", "longitude", "depth_km"), place, strict=True)
                if text
            }
            bulletin.origins.append(Event.checked(name=author, time=time, **values))
            prime = bulletin.origins[0] if number == event.prime[0] else prime
    seen: dict[str, tuple[float, float]] = {}
    for number, line in event.phases:
        station = line[:5].strip()
        with bulletin.row(f"Line {number} ({station})"):
            if line[6:12].strip() and line[13:18].strip():
                seen.setdefault(station, (parse_number(line[6:12]), parse_number(line[13:18])))
            if (phase := phase_named(line[19:27])) is None or not line[28:40].strip():
                bulletin.other_phases += 1
                continue
            motion = parse_motion(line[100:101]) if phase[0] == "P" else "unknown"
            moment = _dated(line[28:40], bulletin.origins[0].time if bulletin.origins else None)
            stated = {"stated_distance_deg": parse_number(line[6:12])} if line[6:12].strip() else {}
            bulletin.add(Arrival.checked(station=station, phase=phase, time=moment, motion=motion, **stated))
    if prime:
        bulletin.place_from(prime, seen)
    return bulletin


def _dated(text: str, origin: datetime | None) -> object:
    moment = parse_moment(text)
    if origin is None or isinstance(moment, datetime):
        return moment
    days = round((origin - datetime.combine(origin, moment, UTC)).total_seconds() / 86400)
    return datetime.combine(datetime.fromordinal(origin.toordinal() + days), moment, UTC)
