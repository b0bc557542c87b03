"""The user's station book: each station's instruments by date. It is one CSV file, which can be shared."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from seismo_core.basics import InputError, about
from seismo_core.files import state_folder, write_own_file
from seismo_core.formats.fields import field_text, parse_field
from seismo_core.formats.headers import Located, Sensor
from seismo_core.formats.input_file import InputFile, InputFiles
from seismo_core.formats.instruments.catalogue import shipped
from seismo_core.formats.instruments.one_line import instrument_from_line, spec_of
from seismo_core.formats.tables.reading import is_blank, read_table
from seismo_core.formats.tables.writing import csv_bytes
from seismo_core.instruments import Instrument
from seismo_core.parameters import parameter
from seismo_core.times import Utc

MAX_ENTRIES = 20_000


class BookEntry(Located):
    """One component of a station during a span of dates. Whatever is not known stays blank."""

    station: str = parameter(
        ..., "Station", "Its code has up to 8 letters A-Z or digits.", pattern="^[A-Za-z0-9]{1,8}$"
    )
    channel: str = parameter(
        "",
        "Channel",
        "Like Z, NS or EW. If it is blank, the entry is for every channel.",
        empty="every channel",
        pattern="^[A-Za-z0-9]{0,8}$",
    )
    valid_from: Utc | None = parameter(
        None, "From", "The first day or year for which this entry is valid.", empty="any date"
    )
    valid_to: Utc | None = parameter(
        None, "Until", "The last day or year for which this entry is valid.", empty="any date"
    )
    name: str = parameter("", "Instrument", "What the instrument is called.", max_length=200)
    constants: str = parameter(
        "",
        "Constants",
        "Like mechanical:period=9,damping=0.4,gain=200, or a catalogue name like WWSSN LP:gain=1500.",
        max_length=1000,
    )
    arm_length_mm: float | None = parameter(
        None, "Arm length", "From the pivot to the pen's tip.", unit="mm", empty="not known", ge=10, le=10000
    )
    pivot: Literal["right", "left"] = parameter(
        "right",
        "Pivot side",
        "Right is the side of later times. It is used only with the arm length.",
        choices={"right": "Right of the pen", "left": "Left of the pen"},
    )
    polarity: Literal["unknown", "normal", "reversed"] = parameter(
        "unknown",
        "Polarity",
        "Normal: up on the sheet is ground motion upward, north or east.",
        choices={"unknown": "Not known", "normal": "Normal", "reversed": "Reversed"},
    )
    elevation_m: float | None = parameter(
        None, "Elevation", "The station's height above sea level.", unit="m", ge=-12000, le=9000
    )
    source: str = parameter("", "Source", "Where these facts come from.", max_length=500)

    @field_validator("valid_from", "valid_to", mode="before")
    @classmethod
    def _whole_year(cls, value: object, info: ValidationInfo) -> object:
        is_year = isinstance(value, str) and len(value) == 4 and value.isdigit()
        return f"{value}-{'01-01' if info.field_name == 'valid_from' else '12-31'}" if is_year else value

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.valid_from and self.valid_to and self.valid_to < self.valid_from:
            raise ValueError("The last day is before the first.")
        return self

    @property
    def instrument(self) -> Instrument | None:
        if not self.constants:
            return None
        found = instrument_from_line(self.constants, self.valid_from)
        return found.changed(
            name=self.name or found.name,
            source=self.source or found.source,
            station=self.station,
            valid_from=self.valid_from,
            valid_to=self.valid_to,
        )

    def holds_at(self, time: datetime | None) -> bool:
        """Whether the entry is valid at a time. An entry with dates is never valid for an unknown time."""
        first, last = self.valid_from, self.valid_to
        if time is None:
            return not (first or last)
        return (first or time).date() <= time.date() <= (last or time).date()

    def is_for(self, sensor: Sensor) -> bool:
        """The channels N, NS and LHN are the same, since they have one direction."""
        direction = Sensor(channel=self.channel).direction_deg
        return self.channel.upper() in ("", sensor.channel.upper()) or bool(
            direction and direction == sensor.direction_deg
        )


COLUMNS = (
    "station",
    "channel",
    "valid_from",
    "valid_to",
    "name",
    "constants",
    "arm_length_mm",
    "pivot",
    "polarity",
    "latitude",
    "longitude",
    "elevation_m",
    "source",
)
_OTHER_NAMES = {
    "station": ["code", "sta"],
    "channel": ["component"],
    "valid_from": ["from"],
    "valid_to": ["until", "to"],
    "constants": ["instrument"],
    "latitude": ["lat"],
    "longitude": ["lon"],
}


@cache
def first_entries() -> tuple[BookEntry, ...]:
    """Return the stations of Başarır (2011), with which a new book starts. Their names end with the channel."""
    return tuple(
        BookEntry(
            station=instrument.station,
            channel=instrument.name.split()[-1],
            valid_from=instrument.valid_from,
            valid_to=instrument.valid_to,
            name=instrument.name,
            constants=spec_of(instrument),
            source=". ".join(filter(None, (instrument.source, instrument.note))),
        )
        for instrument in shipped()
        if instrument.station
    )


def book_path() -> Path:
    return state_folder() / "station-book.csv"


def own_book() -> list[BookEntry]:
    path = book_path()
    if not path.exists():
        return list(first_entries())
    return [] if path.read_bytes() == book_bytes([]) else read_book(InputFiles().open(path))


def save_own_book(entries: Iterable[BookEntry]) -> None:
    write_own_file(book_path(), book_bytes(entries))


def book_bytes(entries: Iterable[BookEntry]) -> bytes:
    def cell(value: object) -> object:
        return value if isinstance(value, float) else field_text(value)

    return csv_bytes([COLUMNS, *([cell(getattr(entry, name)) for name in COLUMNS] for entry in entries)])


def read_book(file: InputFile) -> list[BookEntry]:
    """Read a station book. If one row cannot be read, the whole file is refused. A bare year means that whole year."""
    columns = {name: _OTHER_NAMES.get(name, []) for name in COLUMNS}
    table = read_table(file, {"station": columns.pop("station")}, columns, MAX_ENTRIES)
    if not table.cells.keys() & {"constants", "arm_length_mm", "polarity", "latitude"}:
        raise InputError(
            f"{file} is not a station book. It has no column constants, arm_length_mm, polarity or latitude."
        )
    fields = BookEntry.model_fields
    numbers = {name: table.numbers_or_none(name) for name in ("arm_length_mm", "elevation_m")}
    entries = []
    for row, line in enumerate(table.lines):
        with about(f"{file}, line {line}"):
            values: dict[str, Any] = {}
            for name in (name for name in table.cells if not is_blank(table.cell(row, name))):
                text = table.cell(row, name).removeprefix("'")
                values[name] = numbers[name][row] if name in numbers else parse_field(name, fields[name], text)
            entries.append(checked_entry(BookEntry.checked(**values)))
    return entries


def checked_entry(entry: BookEntry) -> BookEntry:
    """Return the entry, or raise `InputError` if its instrument constants cannot be read."""
    _ = entry.instrument
    return entry


def with_entries(book: Sequence[BookEntry], new: Iterable[BookEntry]) -> list[BookEntry]:
    """Add entries to a book. No entry is replaced, and one that the book already has is not added again."""
    return sorted(dict.fromkeys([*book, *new]), key=lambda entry: entry.station.upper())


def entries_for(book: Sequence[BookEntry], code: str, time: datetime | None) -> list[BookEntry]:
    return [entry for entry in book if entry.station.upper() == code.upper() and entry.holds_at(time)]
