"""NonLinLoc's phase files, which ObsPy only writes."""

import re
from datetime import UTC, datetime, timedelta

from seismo_core.formats.bulletins.bulletin import Bulletin, parse_motion, phase_named
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.text import parse_number
from seismo_core.location import Arrival

_PICK = re.compile(r"(?m)^ *(\S+)(?: +\S+){3} +(\S+) +(\S{1,2}) +(\d{8}) +(\d{1,4}) +([\d.]+) +GAU +(\S+)(.*)")
_UNUSED_FROM_S = 999


def is_nonlinloc(head: str) -> bool:
    return bool(_PICK.search(head.replace("\t", " ")))


def nonlinloc_bulletins(file: InputFile) -> list[Bulletin]:
    """Read a NonLinLoc phase file. A blank line ends an event."""
    text = "The picks' errors are not used as weights, but one of 999 s or more drops a pick."
    file.account.assume("errors-not-used", text)
    bulletins = [Bulletin()]
    for number, line in enumerate(file.text().replace("\t", " ").splitlines(), 1):
        bulletin = bulletins[-1]
        if not line.strip() and bulletin.arrivals:
            bulletins.append(Bulletin())
        elif found := _PICK.match(line):
            with bulletin.row(f"Line {number} ({found[1]})"):
                _add(bulletin, *found.groups())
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
