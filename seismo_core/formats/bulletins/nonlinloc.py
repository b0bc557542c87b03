"""NonLinLoc's phase files, which ObsPy only writes."""

import re
from datetime import UTC, datetime, timedelta

from seismo_core.formats.bulletins.bulletin import Bulletin, TooMany, parse_motion, phase_named
from seismo_core.formats.text import parse_number
from seismo_core.formats.understanding import understood
from seismo_core.location import Arrival

_PICK = re.compile(r"(?m)^ *(\S+)(?: +\S+){3} +(\S+) +(\S) +(\d{8}) +(\d{1,4}) +([\d.]+) +GAU +(\S+)(.*)")
_UNUSED_FROM_S = 999


def is_nonlinloc(head: str) -> bool:
    return bool(_PICK.search(head.replace("\t", " ")))


def nonlinloc_bulletins(text: str, source: str) -> list[Bulletin]:
    """A blank line ends an event."""
    understood(source).format = "NonLinLoc phases"
    understood(source).assumed.append(
        "The picks' errors are not used as weights, but one of 999 s or more drops a pick."
    )
    bulletins = [Bulletin()]
    for number, line in enumerate(text.replace("\t", " ").splitlines(), 1):
        bulletin = bulletins[-1]
        if not line.strip() and bulletin.arrivals:
            bulletins.append(Bulletin())
        elif found := _PICK.match(line):
            try:
                _add(bulletin, *found.groups())
            except TooMany:
                raise
            except ValueError as error:
                bulletin.unread.append(f"Line {number} ({found[1]}): {error}")
        elif line.strip() and not line.startswith(("#", "!", "PUBLIC_ID")):
            bulletin.unread.append(f"Line {number} is not a pick.")
    return [bulletin for bulletin in bulletins if bulletin.arrivals or bulletin.unread]


def _add(bulletin: Bulletin, *fields: str) -> None:
    station, name, motion, day, clock, seconds, error, rest = fields
    if (phase := phase_named(name)) is None:
        bulletin.other_phases += 1
        return
    minute = datetime.strptime(day + clock.zfill(4), "%Y%m%d%H%M").replace(tzinfo=UTC)
    prior = rest.partition(">")[0].split()[3:4]
    used = parse_number(error) < _UNUSED_FROM_S and all(parse_number(weight) for weight in prior)
    time = minute + timedelta(seconds=parse_number(seconds))
    first = motion if phase[0] == "P" else ""
    bulletin.add(Arrival.checked(station=station, phase=phase, time=time, motion=parse_motion(first), used=used))
