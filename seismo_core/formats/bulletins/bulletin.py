"""What a file of arrival times holds, whatever its format."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from seismo_core.basics import InputError
from seismo_core.earth import sphere
from seismo_core.formats.headers import Event
from seismo_core.location import Arrival
from seismo_core.location.arrivals import MAX_ARRIVALS, Motion
from seismo_core.mechanisms import Polarity

MAX_IN_A_FILE = 200_000
_PHASE = re.compile(r"[IE]? ?([PS])(G|N|B|\*|1|DIF+|KP(?:DF)?|KIKP|KS(?:AC)?|')?")
_MOTIONS: dict[str, Motion] = {
    **dict.fromkeys(("u", "c", "iu", "ic", "eu", "ec", "+", "1", "+1", "1.0", "up", "positive", "compression"), "up"),
    **dict.fromkeys(
        ("d", "id", "ed", "-", "−", "-1", "−1", "-1.0", "down", "negative", "dilatation", "dilation"), "down"
    ),
    **dict.fromkeys(
        ("", "?", "0", "-0", "z", "n", "0.0", "_", ".", "x", "n/a", "na", "none", "unknown", "undecidable"), "unknown"
    ),
}


@dataclass
class Bulletin:
    """The readings and origins of one event."""

    name: str = ""
    arrivals: list[Arrival] = field(default_factory=list)
    origins: list[Event] = field(default_factory=list)
    """The origins, each named after its author. The preferred one is first."""
    unread: list[str] = field(default_factory=list)
    """The rows that could not be read, each with its cause."""
    polarities: list[Polarity] = field(default_factory=list)
    """The first motions for which the file gives angles."""
    other_phases: int = 0
    magnitude: float | None = None
    inferred: set[str] = field(default_factory=set)
    """The stations that were placed by their distance and azimuth from an origin."""

    def add(self, arrival: Arrival) -> None:
        if len(self.arrivals) >= MAX_ARRIVALS:
            raise TooMany(f"An event has over {MAX_ARRIVALS} readings, which is the limit.")
        self.arrivals.append(arrival)

    @contextmanager
    def row(self, where: str) -> Iterator[None]:
        """Read one row within this context.

        A row that cannot be read is listed under `unread`, and the next row follows.
        """
        try:
            yield
        except TooMany:
            raise
        except ValueError as error:
            self.unread.append(f"{where}: {error}")

    def place_from(self, origin: Event, seen: dict[str, tuple[float, float]]) -> None:
        """Give stations their positions from their distances and azimuths, both in degrees."""
        if origin.position:
            places = {code: sphere.destination(origin.position, *way).round(6).tolist() for code, way in seen.items()}
            self.inferred = set(places)
            self.arrivals = [
                arrival.changed(latitude=place[0], longitude=place[1])
                if (place := places.get(arrival.station))
                else arrival
                for arrival in self.arrivals
            ]


class TooMany(InputError):
    """A limit on the size is exceeded. Unlike a bad row, this stops the reading of the file."""

    code = "too-large"


def phase_named(text: str) -> str | None:
    """Our name for a bulletin's phase, or None for a later phase. Case matters: pP and PP are not P."""
    name = text.strip().lstrip("ie(").rstrip(")")
    found = _PHASE.fullmatch(name.upper())
    if not found or (found[2] or "").startswith("K") != (found[1] + (found[2] or "")).startswith(("PKP", "PKI", "SKS")):
        return None
    return found[1] + ("g" if found[2] == "G" else "")


def coded_weight(code: str) -> dict[str, Any]:
    """An arrival's values for HYPO71's code: 0 is full weight, 4 is none, and 9 means that only S minus P holds."""
    number = int(code) if code.strip().isdecimal() else 0
    return {"clock_known": False} if number == 9 else {"weight": max(1 - number / 4, 0)}


def parse_motion(text: str) -> Motion:
    if (motion := _MOTIONS.get(text.strip().lower().lstrip("'").replace(",", "."))) is None:
        raise InputError(f"the first motion {text!r} is not U, C or +1 for up, nor D or -1 for down.")
    return motion
