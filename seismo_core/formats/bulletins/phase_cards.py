"""The phase files of HYPO71, Hypoinverse and VELEST, whose values stand in fixed columns. ObsPy reads none of them."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any

from seismo_core.formats.bulletins.bulletin import Bulletin, coded_weight, parse_motion
from seismo_core.formats.headers import Event
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.text import parse_number
from seismo_core.location import Arrival

HYPO71 = r"^\w[\w ]{3}(?:[IEie ][Pp]|  )[UDC+\-NZ ][\d ].[\d ]\d[01 ]\d[0-3 ]\d[0-2 ][\d ][0-5 ]\d[\d. ]{4}\d"
HYPOINVERSE = r"^\w[\w ]{6} [\w ]{4} [\w ]{2}.[\d ][12]\d{3}[01 ]\d[0-3 ]\d[0-2 ][\d ][0-5 ]\d[\d. ]{5}"
VELEST = r"^[ \d]{6} [ \d]{4} +(-?[\d.]+) +([\d.]+)([NS]) +([\d.]+)([EW]) +(-?[\d.]+)"
_VELEST_PICK = re.compile(r"(.{4,6}?)([PSps])(\d)([- \d]{3}\.\d\d)")
_FIRST_SHORT_YEAR = 1930
"""A year of two digits is taken to lie within the hundred years that begin with this year."""


def _fixed(text: str) -> float:
    """Fortran's F format with two decimals, whose point may be left out."""
    return parse_number(text.strip() or "0") / (1 if "." in text else 100)


def _minute(digits: str, file: InputFile) -> datetime:
    """Read a time from digits that run from the year, of two or four digits, to the minute."""
    digits = digits.replace(" ", "0")
    year = int(digits[:-8])
    if len(digits[:-8]) == 2:
        year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
        file.account.assume("century-assumed", f"The year {digits[:2]} is taken as {year}.")
    return datetime.strptime(f"{year}{digits[-8:]}", "%Y%m%d%H%M").replace(tzinfo=UTC)


def _add(bulletin: Bulletin, start: datetime, seconds: str, code: str, **values: Any) -> None:
    time = start + timedelta(seconds=_fixed(seconds))
    bulletin.add(Arrival.checked(time=time, **coded_weight(code), **values))


def _bulletins(file: InputFile, read_card: Callable[[Bulletin, str, InputFile], None]) -> list[Bulletin]:
    """A card with nothing in its first columns ends an event, which is named by its time."""
    bulletins = [Bulletin()]
    for number, line in enumerate(file.text().splitlines(), 1):
        if not line[:8].strip():
            bulletins.append(Bulletin())
        elif not line.startswith(("$", "#", "9999")):  # shadow cards, remarks, and VELEST's end
            with bulletins[-1].row(f"Line {number} ({line[:4].strip()})"):
                read_card(bulletins[-1], line.ljust(80), file)
    for bulletin in bulletins:
        if times := [origin.time for origin in bulletin.origins] + [arrival.time for arrival in bulletin.arrivals]:
            bulletin.name = f"{times[0]:%Y-%m-%d %H:%M:%S}"
    return [bulletin for bulletin in bulletins if bulletin.arrivals or bulletin.unread]


def _hypo71_card(bulletin: Bulletin, line: str, file: InputFile) -> None:
    minute = _minute(line[9:19], file)
    station = line[:4].strip()
    if line[65:70].strip(" 0."):  # the card's own time correction; the duration follows it
        minute += timedelta(seconds=_fixed(line[65:70]))
    _add(bulletin, minute, line[19:24], line[7], station=station, phase="P", motion=parse_motion(line[6]))
    if line[31:36].strip(" 0.") or line[37] in "Ss":
        _add(bulletin, minute, line[31:36], line[39], station=station, phase="S")


def _hypoinverse_card(bulletin: Bulletin, line: str, file: InputFile) -> None:
    if re.match(r"[12]\d{3}[ \d]{12}", line):  # the summary card, in which a blank hemisphere means north or west
        origin: dict[str, Any] = {"time": _minute(line[:12], file) + timedelta(seconds=_fixed(line[12:16]))}
        if line[16:31].strip():
            origin["latitude"] = (int(line[16:18]) + _fixed(line[19:23]) / 60) * (-1 if line[18] == "S" else 1)
            origin["longitude"] = (int(line[23:26]) + _fixed(line[27:31]) / 60) * (1 if line[26] == "E" else -1)
            origin["depth_km"] = _fixed(line[31:36])
        bulletin.origins.append(Event.checked(**origin))
        return
    minute = _minute(line[17:29], file)
    site = {"station": line[:5].strip(), "network": line[5:7].strip()}
    p_code, s_code = (min(line[place], "4") for place in (16, 49))  # here 5 to 9 also mean no weight
    if line[13:15].strip():
        _add(bulletin, minute, line[29:34], p_code, **site, phase="P", motion=parse_motion(line[15]))
    if line[46:48].strip() or line[41:46].strip(" 0."):
        _add(bulletin, minute, line[41:46], s_code, **site, phase="S")


def _velest_card(bulletin: Bulletin, line: str, file: InputFile) -> None:
    """Read one line of a VELEST file. Its times are travel times from the origin on the event's first line."""
    if found := re.match(VELEST, line):
        seconds, latitude, north, longitude, east, depth = found.groups()
        origin = Event.checked(
            time=_minute(line[:6] + line[7:11], file) + timedelta(seconds=parse_number(seconds)),
            latitude=parse_number(latitude) * (-1 if north == "S" else 1),
            longitude=parse_number(longitude) * (-1 if east == "W" else 1),
            depth_km=parse_number(depth),
        )
        bulletin.origins.append(origin)
        return
    start = bulletin.origins[0].time if bulletin.origins else None
    if start is None or _VELEST_PICK.sub("", line).strip():
        raise ValueError("it is not a line of picks under an origin.")
    for station, phase, code, seconds in _VELEST_PICK.findall(line):
        _add(bulletin, start, seconds, code, station=station.strip(), phase=phase.upper())


def hypo71_bulletins(file: InputFile) -> list[Bulletin]:
    return _bulletins(file, _hypo71_card)


def hypoinverse_bulletins(file: InputFile) -> list[Bulletin]:
    return _bulletins(file, _hypoinverse_card)


def velest_bulletins(file: InputFile) -> list[Bulletin]:
    return _bulletins(file, _velest_card)
