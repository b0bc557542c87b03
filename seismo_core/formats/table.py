"""The one reader of users' tables.

It copes with the encoding, the separator, decimal commas, letter case, title rows, comments and blank
rows. What it cannot settle, it refuses with the line and the value.
"""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.files import write_files
from seismo_core.formats.text import read_text, search_key

LIMIT_MB = 100
_HEADER_WITHIN = 100
_SEPARATORS = ("\t", ";", ",", "|", " ")
_COMMENT = re.compile(r"#(?!#*$|[A-ZÄ-ŞА-Я/0]+[!?]$|N/A$|NV$|YOK$)|#$")  # but not a spreadsheet's #N/A or #DIV/0!
_NUMBER = re.compile(r"[-+−]?\d*[.,]?\d+([eE][-+]?\d+)?")
_BLANKS = ("", "-", "–", "na", "n/a", "nan", "#n/a")
_GROUPING = str.maketrans("", "", " '’")

Columns = Mapping[str, Sequence[str]]
"""The columns wanted, each with the other names that it may go by."""


class _NoHeader(InputError):
    pass


@dataclass(frozen=True)
class Table:
    source: str
    cells: dict[str, list[str]]
    """The text of each wanted column that is there."""
    lines: list[int]
    """The line of the file that each row is on."""

    def numbers(self, column: str, *, optional: bool = False) -> Array:
        """A column of numbers. If it is `optional`, an empty cell, or the whole column's absence, gives NaN."""
        cells = self.texts(column)
        try:
            values = np.array(cells, dtype=float)
            if np.isfinite(values).all() and not any("_" in cell for cell in cells):
                return values
        except ValueError:
            pass
        decimal = self._decimal_mark(column)
        blank = [optional and cell.lower() in _BLANKS for cell in cells]
        return np.array([np.nan if blank[row] else self._number(column, row, decimal) for row in range(len(cells))])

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
        if not decimal and re.fullmatch(r"[+-]?\d+,\d+", text):
            raise InputError(f"{place}: in {cell!r} the comma could mark decimals or thousands. Use a point.")
        point, group = (",", ".") if decimal == "," else (".", ",")
        whole = rf"(\d*|\d{{1,3}}([{group} '’]\d{{3}})+)"
        if re.match(r"[^eE]*\d", text) and re.fullmatch(rf"[+-]?{whole}([{point}]\d*)?([eE][+-]?\d+)?", text):
            value = float(text.translate(_GROUPING).replace(group, "").replace(point, "."))
            if math.isfinite(value):
                return value
        raise InputError(f"{place}: {cell!r} is not a number.")


def read_table(path: Path, required: Columns, optional: Columns | None = None) -> Table:
    return parse_table(read_text(path, LIMIT_MB), str(path), required, optional)


def read_bare_table(path: Path, columns: Columns) -> Table:
    """Columns of numbers in the order given. They need no header row, but may have one."""
    text = read_text(path, LIMIT_MB).replace("\r\n", "\n").replace("\r", "\n")
    with suppress(_NoHeader):
        return parse_table(text, str(path), columns)
    head = text.split("\n", _HEADER_WITHIN)
    for number, line in enumerate(head[:_HEADER_WITHIN], 1):
        for separator in ("\t", ";", "|", " ", ",") if len(line) < 20_000 else ():
            cells = next(_rows(unicodedata.normalize("NFKC", line), separator, str(path), number), (0, []))[1]
            numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
            # A row with one bad cell is still data, to be refused by name; a title has no decimals in it.
            damaged = len(cells) == len(columns) and any("." in cell for cell in numbers) and not line.startswith("#")
            if damaged or len(numbers) == len(columns) == sum(map(bool, cells)):
                rows = _rows("\n".join(head[number - 1 :]), separator, str(path), number)
                return _collect(rows, list(columns), [*columns], str(path))
    raise InputError(f"{path} has no rows of {len(columns)} numbers ({', '.join(columns)}).")


def parse_table(text: str, source: str, required: Columns, optional: Columns | None = None) -> Table:
    """Find the row that names the required columns, and read the rows under it."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    wanted = {**required, **(optional or {})}
    names = {search_key(name): column for column, others in wanted.items() for name in (column, *others)}
    head = text.split("\n", _HEADER_WITHIN)
    for number, line in enumerate(head[:_HEADER_WITHIN], 1):
        for separator in _SEPARATORS if len(line) < 20_000 else ():
            header = next(_rows(line.lstrip("# "), separator, source, number), (0, []))[1]
            found = [names.get(search_key(cell)) for cell in header]
            if all(column in found for column in required):
                if twice := [column for column in wanted if found.count(column) > 1]:
                    raise InputError(f"{source}, line {number}: two columns are both {twice[0]}.")
                rows = _rows("\n".join(head[number:]), separator, source, number + 1)
                return _collect(rows, header, found, source)
    raise _NoHeader(f"{source} has no header row that names the columns {', '.join(required)}.")


def _rows(text: str, separator: str, source: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            yield first_line + reader.line_num - 1, [cell.strip() for cell in row]
    except csv.Error as error:
        raise InputError(f"{source}, line {first_line + reader.line_num - 1}: {error}.") from None


def _collect(rows: Iterator[tuple[int, list[str]]], header: list[str], found: list[str | None], source: str) -> Table:
    places = {column: index for index, column in enumerate(found) if column}
    table = Table(source, {column: [] for column in places}, [])
    for line, row in rows:
        if not any(row) or _COMMENT.match(row[0]) or row == header:
            continue
        if row[0].lower().rstrip(":") in ("total", "sum", "average", "mean"):
            raise InputError(f"{source}, line {line} is a row of totals, not of data. Remove it.")
        if any(row[len(header) :]):
            raise InputError(
                f"{source}, line {line} has {len(row)} values under {len(header)} column names. If commas mark "
                "both decimals and columns, save it again with semicolons between the columns."
            )
        table.lines.append(line)
        for column, index in places.items():
            table.cells[column].append(row[index] if index < len(row) else "")
    if not table.lines:
        raise InputError(f"{source} has no rows under its header.")
    return table


def encode_csv(rows: Iterable[Sequence[object]], separator: str = ",") -> str:
    """Rows for a spreadsheet. Text that it would run as a formula gets a leading apostrophe, and so stays text."""

    def cell(value: object) -> object:
        if isinstance(value, float):
            return f"{value:.6g}"
        runs = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if runs else value

    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([cell(value) for value in row] for row in rows)
    return text.getvalue()


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    write_files({path: encode_csv(rows).encode("utf-8-sig")})  # Excel reads UTF-8 only with the mark
