"""The one reader of users' tables.

It copes with the encoding, the separator, decimal commas, letter case, title rows, comments and blank
rows. What it cannot settle, it refuses with the line and the value. It reports the meaning that it gave each column.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.formats.file_choices import IGNORE, UnnamedColumn
from seismo_core.formats.tables.header import Columns, Dialect, Header, Wanted, find_header, header_of
from seismo_core.formats.tables.layout import (
    COMMENT,
    HEADER_WITHIN,
    LONGEST_LINE,
    NUMBER,
    UNITS,
    Layout,
    are_units,
    cells_of,
    head_of,
    is_blank,
    rows_of,
    unit_named,
)
from seismo_core.formats.text import read_text, search_key
from seismo_core.formats.understanding import Column, listed, understood

LIMIT_MB, MAX_ROWS = 100, 2_000_000
_MAY_GROUP = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_GROUPING = str.maketrans("", "", " '’")
_RESULTS = re.compile(
    r"n|no|nr|num(ber)?|gap|rms|nst|nsta|dmin|net(work)?|chan(nel)?|comp(onent)?|place|region|status|updated|made"
    r"|(dist|delta|azim|baz|backaz|takeoff|resid|note|remark|comment|other).*|.*(err|error|sigma|source|nst)"
)
"""Columns that tables often have and that no one would take for a time, a position or a pick."""


class NoHeader(UnnamedColumn):
    """No row names the columns that were asked for."""


@dataclass(frozen=True)
class Table:
    source: str
    cells: dict[str, list[str]]
    """The text of each wanted column that is there."""
    lines: list[int]
    """The line of the file that each row is on."""
    skipped: list[str] = field(default_factory=list)
    """Why each row was passed over, if the reading was lenient."""
    unknown: Sequence[str] = ()
    """The names of the columns whose meaning is not known."""
    format: str = ""

    def question_missing(self, *groups: Sequence[str]) -> None:
        """Each group has the columns that give one fact. If the table lacks one, an unknown column may well hold it."""
        missing = [group[0] for group in groups if not self.cells.keys() & set(group)]
        if missing and self.unknown:
            understood(self.source).questions.append(
                f"No column is taken as {listed(missing)}, and these are not understood: {listed(self.unknown)}."
            )

    def only(self, rows: Sequence[int]) -> "Table":
        cells = {name: [column[row] for row in rows] for name, column in self.cells.items()}
        return Table(self.source, cells, [self.lines[row] for row in rows], self.skipped, self.unknown, self.format)

    def cell(self, row: int, column: str) -> str:
        return self.cells[column][row] if column in self.cells else ""

    def numbers(self, column: str, *, optional: bool = False) -> Array:
        """A column of numbers. If it is `optional`, an empty cell, or the whole column's absence, gives NaN."""
        cells = self.texts(column)
        # 1.200 is a thousand and more in a table of decimal commas
        if not (
            all(_MAY_GROUP.fullmatch(cell) for cell in cells if "." in cell) and any("." in cell for cell in cells)
        ):
            with suppress(ValueError):
                values = np.array([cell or "nan" for cell in cells] if optional else cells, dtype=float)
                if not np.any(np.isinf(values) if optional else ~np.isfinite(values)) and "_" not in "".join(cells):
                    return values
        number = self.reader(column)
        return np.array([np.nan if optional and is_blank(cell) else number(row) for row, cell in enumerate(cells)])

    def numbers_or_none(self, column: str) -> list[float | None]:
        return [None if math.isnan(value) else value for value in self.numbers(column, optional=True).tolist()]

    def reader(self, column: str) -> Callable[[int], float]:
        """Gives the number in a row, for a caller that goes on past a bad one."""
        decimal = self._decimal_mark(column)
        return lambda row: self._number(column, row, decimal)

    def texts(self, column: str) -> list[str]:
        return self.cells.get(column) or [""] * len(self.lines)

    def _decimal_mark(self, column: str) -> str:
        """Decided by the cells in which a mark cannot be a thousands separator."""
        for cells in (self.texts(column), *self.cells.values()):
            for cell in cells:
                found = re.fullmatch(r"[+−-]?([\d.,\s'’]*?)([.,])(\d+)([eE][+-]?\d+)?", cell)
                if found and found[2] not in found[1]:
                    may_group = len(found[3]) == 3 and re.fullmatch(r"[1-9]\d{0,2}", found[1]) and not found[4]
                    if not may_group:
                        return found[2]
        return ""

    def _number(self, column: str, row: int, decimal: str) -> float:
        cell = self.cells[column][row]
        place = f"{self.source}, line {self.lines[row]}, column {column}"
        if not cell:
            raise InputError(f"{place} is empty.")
        text = unicodedata.normalize("NFKC", cell).replace("−", "-").lstrip("'")
        if (
            (tail := re.fullmatch(r"(.*\d) ?([^\d.,]+)", text))
            and unit_named(tail[2])
            and unit_named(tail[2]) == _unit_of(column)
        ):
            text = tail[1]
        if not decimal and re.fullmatch(r"[+-]?\d+,\d+", text):
            raise InputError(f"{place}: in {cell!r} the comma could mark decimals or thousands. Use a point.")
        point, group = (",", ".") if decimal == "," else (".", ",")
        whole = rf"(\d*|\d{{1,3}}([{group} '’]\d{{3}})+)"
        if re.match(r"[^eE]*\d", text) and re.fullmatch(rf"[+-]?{whole}([{point}]\d*)?([eE][+-]?\d+)?", text):
            value = float(text.translate(_GROUPING).replace(group, "").replace(point, "."))
            if math.isfinite(value):
                return value
        raise InputError(f"{place}: {cell!r} is not a number.")


def read_table(path: Path, required: Columns, optional: Columns | None = None, max_rows: int = MAX_ROWS) -> Table:
    return parse_table(read_text(path, LIMIT_MB), str(path), required, optional, max_rows=max_rows)


def read_bare_table(path: Path, columns: Columns) -> Table:
    """Columns of numbers in the order given. They need no header row, but may have one."""
    text = read_text(path, LIMIT_MB).replace("\r\n", "\n").replace("\r", "\n")
    with suppress(NoHeader):
        return parse_table(text, str(path), columns)
    head = head_of(text)
    for number, line in enumerate(head[:HEADER_WITHIN], 1):
        for separator in ("\t", ";", "|", " ", ",") if len(line) < LONGEST_LINE else ():
            cells = cells_of(unicodedata.normalize("NFKC", line), separator)
            numbers = [cell for cell in cells if NUMBER.fullmatch(cell)]
            # A row with one bad cell is still data, to be refused by name; a title has no decimals in it.
            damaged = len(cells) == len(columns) and any("." in cell for cell in numbers) and not line.startswith("#")
            if damaged or len(numbers) == len(columns) == sum(map(bool, cells)):
                return _collect(head, Header(number - 1, separator, list(columns), [*columns]), str(path))
    raise InputError(f"{path} has no rows of {len(columns)} numbers ({', '.join(columns)}).")


def parse_table(
    text: str,
    source: str,
    required: Columns,
    optional: Columns | None = None,
    *,
    one_of: Sequence[Sequence[str]] = (),
    also: re.Pattern[str] | None = None,
    dialect: Dialect | None = None,
    repeatable: Collection[str] = (),
    lenient: bool = False,
    max_rows: int | None = None,
) -> Table:
    """Find the row that names the required columns and one of each group in `one_of`, and read the rows under it.

    Columns whose names match `also` are kept under those very names, and stand in for any group. Of a `repeatable`
    column the first is taken. If `lenient`, a row of the wrong shape is listed in `skipped` and not refused.
    """
    _refuse_many_rows(text, source, max_rows)
    groups = [*([column] for column in required), *one_of]
    head = head_of(text)
    header = _header(head, source, Wanted({**required, **(optional or {})}, groups, also, dialect))
    found = [None if name in repeatable and name in header.found[:n] else name for n, name in enumerate(header.found)]
    return _collect(head, header._replace(found=found), source, lenient)


def parse_ordered_table(
    text: str, source: str, layout: Layout, defaults: Sequence[str], columns: Columns, max_rows: int = MAX_ROWS
) -> Table:
    """A table whose columns are known by their order. Cells beyond the last are ignored."""
    _refuse_many_rows(text, source, max_rows)
    return _collect(head_of(text), header_of(layout, defaults, columns), source, ragged=layout.separator == " ")


def _refuse_many_rows(text: str, source: str, max_rows: int | None) -> None:
    if max_rows and max(text.count("\n"), text.count("\r")) > max_rows + 100:
        raise InputError(f"{source} has over {max_rows:,} rows, which is the limit.")


def rows_under_header(text: str, source: str, required: Columns) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
    """For a table whose rows run on past its header: the header's cells, and each row with its line."""
    head = head_of(text)
    header = _header(head, source, Wanted(required, [[column] for column in required]))
    return header.cells, _data(head, header, source)


def _header(head: list[str], source: str, wanted: Wanted) -> Header:
    if (header := find_header(head, wanted)) is None:
        names = ", ".join(group[0] for group in wanted.groups)
        raise NoHeader(f"{source} has no header row that names the columns {names}.")
    return header


def _data(head: list[str], header: Header, source: str) -> Iterator[tuple[int, list[str]]]:
    rows = rows_of("\n".join(head[header.line :]), header.separator, source, header.line + 1)
    return ((line, row) for line, row in rows if any(row) and not COMMENT.match(row[0]) and row != header.cells)


def columns_in(
    text: str,
    columns: Columns,
    one_of: Sequence[Sequence[str]],
    also: re.Pattern[str] | None = None,
    dialect: Dialect | None = None,
) -> set[str]:
    """Those that the header names, if it names one of each group."""
    header = find_header(text[:200_000].splitlines(), Wanted(columns, one_of, also, dialect))
    return set(filter(None, header.found)) if header else set()


def _report(header: Header, rows: list[list[str]], source: str) -> list[str]:
    """Returns the names of the columns that hold something, but whose meaning is not known."""
    file = understood(source)
    unknown = []
    file.format = header.format or file.format or "table"
    file.rows = rows[:8]
    file.columns = [Column(name, meaning or "") for name, meaning in zip(header.cells, header.found, strict=True)]
    named = {n: name if name and header.cells.count(name) == 1 else f"#{n + 1}" for n, name in enumerate(header.cells)}
    file.renames = {named[n]: meaning for n, meaning in header.renames.items()}
    if header.recalled:
        file.used.append("The columns have the meanings that you gave this header before.")
    for n, meaning in header.renames.items():
        if meaning != IGNORE and not header.found[n]:
            raise InputError(f"{source}: the column {named[n]} cannot mean {meaning!r} in this kind of table.")
    for n, (name, taken) in enumerate(zip(header.cells, header.found, strict=True)):
        accounted = taken or n in header.renames or n in header.known or _RESULTS.fullmatch(search_key(name))
        if not accounted and any(n < len(row) and not is_blank(row[n]) for row in rows):
            unknown.append(named[n])
    return unknown


def _collect(head: list[str], header: Header, source: str, lenient: bool = False, ragged: bool = False) -> Table:
    rows = _data(head, header, source)
    first = list(islice(rows, 50))
    unknown = _report(header, [row for _, row in first], source)
    if twice := [column for column in header.found if column and header.found.count(column) > 1]:
        raise InputError(f"{source}, line {header.line}: two columns are both {twice[0]}.")
    places = {column: index for index, column in enumerate(header.found) if column}
    table = Table(source, {column: [] for column in places}, [], [], unknown, header.format)
    for line, row in chain(first, rows):
        if not table.lines and _is_units(row, header.found, f"{source}, line {line}"):
            continue
        if fault := _fault(row[: len(header.cells)] if ragged else row, header.cells):
            if not lenient:
                raise InputError(f"{source}, line {line} {fault}")
            table.skipped.append(f"Line {line} ({row[0][:40]}) {fault}")
            continue
        table.lines.append(line)
        for column, index in places.items():
            table.cells[column].append(row[index] if index < len(row) else "")
    if not table.lines:
        raise InputError(
            f"{source}: {table.skipped[0]}" if table.skipped else f"{source} has no rows under its header."
        )
    return table


def _is_units(row: list[str], found: list[str | None], place: str) -> bool:
    """Whether it is a row of units. One that is not the unit in a column's name is refused."""
    if not are_units(row):
        return False
    for cell, column in zip(row, found, strict=False):
        if unit_named(cell) and (expected := _unit_of(column or "")) and unit_named(cell) != expected:
            raise InputError(f"{place} gives {cell!r} as the unit of {column}. Convert it, or rename the column.")
    return True


def _unit_of(column: str) -> str | None:
    return next((unit for unit in ("km_s", *UNITS.values()) if column.endswith(f"_{unit}")), None)


def _fault(row: list[str], header: list[str]) -> str:
    if row[0].lower().rstrip(":") in ("total", "sum", "average", "mean"):
        return "is a row of totals, not of data. Remove it."
    if any(row[len(header) :]):
        return (
            f"has {len(row)} values under {len(header)} column names. If commas mark "
            "both decimals and columns, save it again with semicolons between the columns."
        )
    return ""
