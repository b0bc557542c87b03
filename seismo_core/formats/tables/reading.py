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

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.formats.file_choices import IGNORE, UnnamedColumn
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.placeholders import DELETED
from seismo_core.formats.tables.checks import account_for_columns, blank_placeholders, status_columns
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
    separator_of,
    unit_named,
)
from seismo_core.words import listed

MAX_ROWS = 2_000_000
_SAMPLED_ROWS = 200
"""The content of an unused column is judged from this many rows."""
_MAY_GROUP = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_GROUPING = str.maketrans("", "", " '’")


class NoHeader(UnnamedColumn):
    """No row names the columns that were asked for."""


@dataclass(frozen=True)
class Table:
    file: InputFile
    cells: dict[str, list[str]]
    """The text of each wanted column that is there."""
    lines: list[int]
    """The line of the file that each row is on."""
    skipped: dict[int, str] = field(default_factory=dict)
    """By line: why each row was passed over, if the reading was lenient."""
    unknown: Sequence[str] = ()
    """The names of the columns whose meaning is not known."""
    format: str = ""

    def question_missing(self, *groups: Sequence[str]) -> None:
        """Ask the user about missing columns.

        Each group lists the columns that can give one fact. If the table has none of a group, a column of unknown
        meaning may hold that fact.
        """
        missing = [group[0] for group in groups if not self.cells.keys() & set(group)]
        if missing and self.unknown:
            text = f"No column is taken as {listed(missing)}, and these are not understood: {listed(self.unknown)}."
            self.file.account.question("missing-column", text)

    def only(self, rows: Sequence[int]) -> "Table":
        cells = {name: [column[row] for row in rows] for name, column in self.cells.items()}
        return Table(self.file, cells, [self.lines[row] for row in rows], self.skipped, self.unknown, self.format)

    def cell(self, row: int, column: str) -> str:
        return self.cells[column][row] if column in self.cells else ""

    def numbers(self, column: str, *, optional: bool = False) -> Array:
        """A column of numbers. If it is `optional`, an empty cell, or the whole column's absence, gives NaN."""
        cells = self.texts(column)
        # In a table with decimal commas, 1.200 means 1200.
        if not (
            all(_MAY_GROUP.fullmatch(cell) for cell in cells if "." in cell) and any("." in cell for cell in cells)
        ):
            with suppress(ValueError):
                values = np.array([cell or "nan" for cell in cells] if optional else cells, dtype=float)
                if not np.any(np.isinf(values) if optional else ~np.isfinite(values)) and "_" not in "".join(cells):
                    return values
        number = self.reader(column)
        pointed = [cell for cell in cells if "." in cell]
        if 0 < len(pointed) < len(cells) and _MAY_GROUP.fullmatch(pointed[0]) and not self._decimal_mark(column):
            text = f"Under {column}, the point in {pointed[0]} is taken to mark decimals, and not thousands."
            self.file.account.question("decimal-point-assumed", text)
        return np.array([np.nan if optional and is_blank(cell) else number(row) for row, cell in enumerate(cells)])

    def numbers_or_none(self, column: str) -> list[float | None]:
        return [None if math.isnan(value) else value for value in self.numbers(column, optional=True).tolist()]

    def error_at(self, row: int, text: str) -> InputError:
        return InputError(f"{self.file}, line {self.lines[row]}: {text}")

    def reader(self, column: str) -> Callable[[int], float]:
        """A function that gives the column's number in one row, for a caller that continues after a bad cell."""
        decimal = self._decimal_mark(column)
        return lambda row: self._number(column, row, decimal)

    def texts(self, column: str) -> list[str]:
        return self.cells.get(column) or [""] * len(self.lines)

    def _decimal_mark(self, column: str) -> str:
        """The table's decimal mark. It is decided by the cells in which a mark cannot be a thousands separator."""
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
        place = f"{self.file}, line {self.lines[row]}, column {column}"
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


def read_table(file: InputFile, required: Columns, optional: Columns | None = None, max_rows: int = MAX_ROWS) -> Table:
    return parse_table(file.text(), file, required, optional, max_rows=max_rows)


def read_bare_table(file: InputFile, columns: Columns) -> Table:
    """Columns of numbers in the order given. They need no header row, but may have one."""
    text = file.text()
    with suppress(NoHeader):
        return parse_table(text, file, columns)
    head = head_of(text)
    separator = separator_of(head)
    for number, line in enumerate(head[:HEADER_WITHIN], 1):
        cells = cells_of(unicodedata.normalize("NFKC", line[:LONGEST_LINE]), separator)
        numbers = [cell for cell in cells if NUMBER.fullmatch(cell)]
        # A row with one bad cell is still data, and the error must name that cell. A title has no decimals in it.
        damaged = len(cells) == len(columns) and any("." in cell for cell in numbers) and not line.startswith("#")
        if damaged or len(numbers) == len(columns) == sum(map(bool, cells)):
            return _collect(head, Header(number - 1, separator, list(columns), [*columns]), file)
    raise InputError(f"{file} has no rows of {len(columns)} numbers ({', '.join(columns)}).")


def parse_table(
    text: str,
    file: InputFile,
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
    _refuse_many_rows(text, file, max_rows)
    groups = [*([column] for column in required), *one_of]
    head = head_of(text)
    header = _header(head, file, Wanted({**required, **(optional or {})}, groups, also, dialect))
    found = [None if name in repeatable and name in header.found[:n] else name for n, name in enumerate(header.found)]
    return _collect(head, header._replace(found=found), file, lenient)


def parse_ordered_table(
    text: str, file: InputFile, layout: Layout, defaults: Sequence[str], columns: Columns, max_rows: int = MAX_ROWS
) -> Table:
    """A table whose columns are known by their order. Cells beyond the last are ignored."""
    _refuse_many_rows(text, file, max_rows)
    return _collect(
        head_of(text), header_of(layout, defaults, columns, file.choices), file, ragged=layout.separator == " "
    )


def _refuse_many_rows(text: str, file: InputFile, max_rows: int | None) -> None:
    if max_rows and max(text.count("\n"), text.count("\r")) > max_rows + 100:
        raise InputError(f"{file} has over {max_rows:,} rows, which is the limit.")


def rows_under_header(
    text: str, file: InputFile, required: Columns
) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
    """The header's cells, and each row with its line number, for a table whose rows have more cells than its header."""
    head = head_of(text)
    header = _header(head, file, Wanted(required, [[column] for column in required]))
    return header.cells, _data(head, header, file)


def _header(head: list[str], file: InputFile, wanted: Wanted) -> Header:
    if (header := find_header(head, wanted, file.choices)) is None:
        names = ", ".join(group[0] for group in wanted.groups)
        raise NoHeader(f"{file} has no header row that names the columns {names}.")
    return header


def _data(head: list[str], header: Header, file: InputFile) -> Iterator[tuple[int, list[str]]]:
    rows = rows_of("\n".join(head[header.line :]), header.separator, str(file), header.line + 1)
    return ((line, row) for line, row in rows if any(row) and not COMMENT.match(row[0]) and row != header.cells)


def columns_in(
    file: InputFile,
    columns: Columns,
    one_of: Sequence[Sequence[str]],
    also: re.Pattern[str] | None = None,
    dialect: Dialect | None = None,
) -> set[str]:
    """The wanted columns that the header names. It is empty unless the header names one column of each group."""
    header = find_header(head_of(file.head), Wanted(columns, one_of, also, dialect), file.choices)
    return set(filter(None, header.found)) if header else set()


def _collect(head: list[str], header: Header, file: InputFile, lenient: bool = False, ragged: bool = False) -> Table:
    rows = _data(head, header, file)
    first = list(islice(rows, _SAMPLED_ROWS))
    unknown = account_for_columns(header, [row for _, row in first], file.account)
    for n, meaning in header.renames.items():
        if meaning != IGNORE and not header.found[n]:
            raise InputError(f"{file}: the column {header.cells[n]} cannot mean {meaning!r} in this kind of table.")
    if twice := [column for column in header.found if column and header.found.count(column) > 1]:
        raise InputError(f"{file}, line {header.line}: two columns are both {twice[0]}.")
    places = {column: index for index, column in enumerate(header.found) if column}
    table = Table(file, {column: [] for column in places}, [], {}, unknown, header.format)
    statuses = status_columns(header)
    deleted = 0
    for line, row in chain(first, rows):
        if not table.lines and _is_units(row, header.found, f"{file}, line {line}"):
            continue
        if fault := _fault(row[: len(header.cells)] if ragged else row, header.cells):
            if not lenient:
                raise InputError(f"{file}, line {line} {fault}")
            table.skipped[line] = f"Line {line} ({row[0][:40]}) {fault}"
        elif statuses and any(row[n].lower() in DELETED for n in statuses if n < len(row)):
            deleted += 1
        else:
            table.lines.append(line)
            for column, index in places.items():
                table.cells[column].append(row[index] if index < len(row) else "")
    if not table.lines:
        cause = next(iter(table.skipped.values()), "every row is marked as deleted." if deleted else "")
        raise InputError(f"{file}: {cause}" if cause else f"{file} has no rows under its header.")
    file.account.row_count = len(table.lines) + len(table.skipped) + deleted
    file.account.drop("deleted-entries", deleted, "row", "marked as deleted or rejected")
    blank_placeholders(table.cells, file.account)
    return table


def _is_units(row: list[str], found: list[str | None], place: str) -> bool:
    """Whether a row holds units. A unit that differs from the one in its column's name raises `InputError`."""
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
