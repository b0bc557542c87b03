"""The stations of the international registry and those of the paper era, found by code or by place."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files

import numpy as np

from seismo_core.basics import Array
from seismo_core.formats.bulletins.places import Place, Places
from seismo_core.formats.headers import disagreement
from seismo_core.formats.text import search_key

CREDIT = (
    "The International Seismological Centre's station registry, from iLoc by István Bondár (BSD-3-Clause); "
    "the Legacy Seismic Data project's list of paper stations"
)
PER_DEGREE = 100_000
"""The table stores positions as integers: the degrees multiplied by this number."""
_SAME_SITE_KM = 10.0
"""The two lists are taken to mean one station if they place its code within this distance."""
_SHORTEST_PLACE, _SHORTEST_PART = 3, 5
"""The fewest letters with which a search matches the start of a place name, and any other part of it.

Shorter texts match too many names.
"""


@dataclass(frozen=True)
class KnownStation:
    code: str
    latitude: float
    longitude: float
    elevation_m: float | None = None
    name: str = ""
    years: str = ""
    is_own: bool = False
    """Whether the user gave this position."""

    @property
    def position(self) -> tuple[float, float]:
        return self.latitude, self.longitude

    @property
    def place(self) -> Place:
        elevation = {} if self.elevation_m is None else {"elevation_m": self.elevation_m}
        return {"latitude": self.latitude, "longitude": self.longitude, **elevation}

    @property
    def title(self) -> str:
        """Like IST (41.05° N, 29.00° E; Istanbul, Turkey; 1962 to 1989)."""
        position = (
            f"{abs(self.latitude):.2f}° {'S' if self.latitude < 0 else 'N'}, "
            f"{abs(self.longitude):.2f}° {'W' if self.longitude < 0 else 'E'}"
        )
        return (
            f"{self.code} ({'; '.join(filter(None, (position, 'your own' if self.is_own else self.name, self.years)))})"
        )


@cache
def _table() -> dict[str, Array]:
    """The stations of the paper era come first, and only they have names and years."""
    with (files("seismo_core.resources") / "tables" / "stations.npz").open("rb") as file, np.load(file) as stored:
        table = dict(stored)
    return table | {"spellings": np.array([_spelling(name) for name in table["places"]])}


def _spelling(name: str) -> str:
    """Normalise a name, so that Umeå, Umea and Umeaa are equal, as are Göttingen, Gottingen and Goettingen."""
    return re.sub(r"(?<=[aou])e|(?<=a)a", "", search_key(name))


def _station(row: int) -> KnownStation:
    table = _table()
    latitude, longitude = (table["positions"][:, row] / PER_DEGREE).tolist()
    elevation_m = round(float(table["elevations_m"][row]), 1)
    station = KnownStation(
        table["codes"][row].decode(), latitude, longitude, None if np.isnan(elevation_m) else elevation_m
    )
    if row >= len(table["places"]):
        return station
    first, last = table["years"][row].tolist()
    years = f"{first} to {last}" if first and last else f"from {first}" if first else f"until {last}" if last else ""
    return replace(station, name=str(table["places"][row]), years=years)


def _sites(rows: Iterable[int]) -> list[KnownStation]:
    """Merge the entries of each site, with the registry's more exact position and the other list's name."""
    sites: list[KnownStation] = []
    for station in map(_station, rows):
        same = [place for place, site in enumerate(sites) if not disagreement(site, station, _SAME_SITE_KM)]
        if same:
            sites[same[0]] = replace(station, name=sites[same[0]].name, years=sites[same[0]].years)
        else:
            sites.append(station)
    return sites


def stations_coded(code: str) -> list[KnownStation]:
    """Return the stations with a code. If the code has passed to another site, the paper-era site is the first."""
    return _sites(np.flatnonzero(_table()["codes"] == code.strip().upper().encode()).tolist())


def find_stations(text: str, own: Places | None = None, max_count: int = 20) -> list[KnownStation]:
    """Find stations by a code or a place, whatever its letter case and accents. The best match is the first.

    The order is: an equal code, a place that begins with the text, a place that contains it, and a code that begins
    with it. `own` has the user's own positions by code, and these come before all others.
    """
    table = _table()
    code, spelling = text.strip().upper(), _spelling(text)
    if not spelling:
        return []
    found = [
        KnownStation(given, place["latitude"], place["longitude"], place.get("elevation_m"), is_own=True)
        for given, place in (own or {}).items()
        if given.upper() == code
    ]
    found += stations_coded(code)
    where = np.char.find(table["spellings"], spelling) if len(search_key(text)) >= _SHORTEST_PLACE else np.array([])
    for row in (*np.flatnonzero(where == 0), *np.flatnonzero((where > 0) & (len(spelling) >= _SHORTEST_PART)))[
        :max_count
    ]:
        named = _station(row)
        found += [site for site in stations_coded(named.code) if not disagreement(site, named, _SAME_SITE_KM)]
    for row in np.flatnonzero(np.char.startswith(table["codes"], code.encode()))[:max_count]:
        found += stations_coded(table["codes"][row].decode())
    return list(dict.fromkeys(found))[:max_count]
