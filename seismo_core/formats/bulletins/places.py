"""Where a station stood at a time, and the positions that the user has given before."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from seismo_core.basics import InputError
from seismo_core.files import read_bytes, state_folder, write_own_file
from seismo_core.formats.headers import Located, Station, disagreement
from seismo_core.notices import Notice, merged

Place = Mapping[str, Any]
"""The latitude, the longitude and perhaps elevation_m."""
Places = Mapping[str, Place]
"""By station code."""


@dataclass(frozen=True)
class StationEpoch:
    """A station's position during a span of time, either end of which may be open."""

    code: str
    place: Place
    network: str = ""
    start: datetime | None = None
    end: datetime | None = None

    def days_from(self, time: datetime) -> float:
        """How many days a time lies outside the epoch. It is zero within the epoch."""
        return (
            max(((self.start or time) - time).total_seconds(), (time - (self.end or time)).total_seconds(), 0) / 86400
        )

    def apart_from(self, other: "StationEpoch") -> str:
        return disagreement(Station.checked(**self.place), Station.checked(**other.place))


class StationList:
    """Station positions, found by code whatever its letter case, by network and by time."""

    def __init__(self, epochs: Iterable[StationEpoch]) -> None:
        self._by_code: dict[str, list[StationEpoch]] = {}
        for epoch in epochs:
            self._by_code.setdefault(epoch.code.casefold(), []).append(epoch)

    @classmethod
    def of(cls, places: Places) -> "StationList":
        return cls(StationEpoch(code, place) for code, place in places.items())

    def __len__(self) -> int:
        return len(self._by_code)

    def __contains__(self, code: str) -> bool:
        return code.casefold() in self._by_code

    def find(self, code: str, network: str = "", time: datetime | None = None) -> tuple[Place, list[Notice]]:
        """The position of a station that is in the list, and whatever makes that choice doubtful."""
        epochs = self._by_code[code.casefold()]
        doubts = []
        if ours := [epoch for epoch in epochs if not network or epoch.network.casefold() in ("", network.casefold())]:
            epochs = ours
        else:
            text = f"It is listed for the network {epochs[-1].network}, and not for {network}. That position is used."
            doubts.append(Notice("other-network", text, "serious"))
        if time:
            nearest = min(epoch.days_from(time) for epoch in epochs)
            epochs = [epoch for epoch in epochs if epoch.days_from(time) == nearest]
            if nearest:
                text = f"No position is listed for {time.date()}. The nearest in time is used."
                doubts.append(Notice("other-epoch", text))
        if apart := next(filter(None, map(epochs[-1].apart_from, epochs[:-1])), ""):
            text = f"It has more than one position, {apart} apart. The last is used."
            doubts.append(Notice("several-positions", text, "serious"))
        return epochs[-1].place, [doubt.changed(setting="readings").about(code) for doubt in doubts]

    def doubts(self) -> list[Notice]:
        """Notices about the stations whose position is ambiguous even when the network and the time are known."""
        epochs = (epoch for of_code in self._by_code.values() if len(of_code) > 1 for epoch in of_code)
        return merged(doubt for epoch in epochs for doubt in self.find(epoch.code, epoch.network, epoch.start)[1])

    def sure_places(self) -> Places:
        """The positions of the stations that have only one position."""
        found = {epochs[-1].code: self.find(code) for code, epochs in self._by_code.items()}
        return {code: place for code, (place, doubts) in found.items() if not doubts}


def known_places() -> Places:
    """The station positions that were remembered from any study."""
    with suppress(ValueError, TypeError, AttributeError):
        stored = json.loads(read_bytes(state_folder() / "stations.json", 50))
        return {code: place for code, place in stored.items() if Station.checked(**place).position}
    return {}


def remember_places(places: Places) -> None:
    known = known_places()
    fields = (*Located.model_fields, "elevation_m")
    new = {code: {name: place[name] for name in fields if name in place} for code, place in places.items()}
    if (every := {**known, **new}) != known:
        with suppress(InputError):
            write_own_file(state_folder() / "stations.json", json.dumps(every, ensure_ascii=False).encode())
