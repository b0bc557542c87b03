"""The instruments that ship with Smoketrace, and those that the user has added."""

import csv
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from importlib.resources import files
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from seismo_core.basics import InputError
from seismo_core.files import read_bytes, state_folder, write_own_file
from seismo_core.formats.text import search_key
from seismo_core.instruments import Instrument

_LIST = TypeAdapter(list[Instrument])


@cache
def shipped() -> tuple[Instrument, ...]:
    text = (files("seismo_core.resources") / "instruments" / "catalogue.csv").read_text("utf-8")
    instruments = []
    for row in csv.DictReader(text.splitlines()):
        poles = [(root.real, root.imag) for root in map(complex, row.pop("poles").split())]
        given = {name: value for name, value in row.items() if value}
        if year := given.pop("year", None):
            given |= {"valid_from": f"{year}-01-01", "valid_to": f"{year}-12-31"}
        form = "ratio" if "damping_ratio" in given else "h"
        zeros = [(0, 0)] * 3 if poles else []  # every shipped instrument that is given by its poles is galvanometric
        instruments.append(Instrument.checked(**given, damping_as=form, poles=poles, zeros=zeros))
    return tuple(instruments)


def _user_path() -> Path:
    return state_folder() / "instruments.json"


def user_entries() -> list[Instrument]:
    try:
        return _LIST.validate_json(read_bytes(_user_path(), 10)) if _user_path().exists() else []
    except ValidationError:
        raise InputError(f"Your own instruments in {_user_path()} are damaged. Repair or delete that file.") from None


def catalogue() -> list[Instrument]:
    return [*user_entries(), *shipped()]


def for_record(instruments: Sequence[Instrument], station: str, time: datetime | None) -> list[Instrument]:
    """A station's entries: first those that are valid at the time, and then the others, the nearest in time first."""
    of_station = [
        instrument for instrument in instruments if station and instrument.station.casefold() == station.casefold()
    ]
    return sorted(of_station, key=lambda instrument: instrument.days_from(time) if time else 0)


def search(instruments: Sequence[Instrument], words: str) -> list[Instrument]:
    """The instruments whose name and kind contain every word."""
    keys = [search_key(word) for word in words.split()]

    def holds(instrument: Instrument, key: str) -> bool:  # a component's letter counts only as a word of its own
        return key in (
            search_key(instrument.name + instrument.kind)
            if len(key) > 2
            else ["", *map(search_key, instrument.name.split())]
        )

    return [instrument for instrument in instruments if all(holds(instrument, key) for key in keys)]


def save_user_entry(instrument: Instrument) -> None:
    """Add an instrument to the user's own, in place of one of the same name and dates."""
    key = search_key(instrument.name)
    if not key or ":" in instrument.name or key in {search_key(known.name) for known in shipped()}:
        raise InputError("Give the instrument a name of its own, without a colon.")
    instrument.response()
    _store(
        [
            instrument,
            *(other for other in user_entries() if (search_key(other.name), other.dates) != (key, instrument.dates)),
        ]
    )


def delete_user_entry(name: str, dates: str = "") -> None:
    _store([other for other in user_entries() if (other.name, other.dates) != (name, dates)])


def _store(instruments: list[Instrument]) -> None:
    write_own_file(_user_path(), _LIST.dump_json(instruments, indent=1, exclude_defaults=True))
