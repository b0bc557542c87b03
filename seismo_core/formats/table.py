"""The one reader of users' tables.

It copes with the encoding, the separator, decimal commas, letter case, title rows, comments and blank
rows. What it cannot settle, it refuses with the line and the value.
"""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.files import write_files
from seismo_core.formats.text import lines_of, read_text, search_key

LIMIT_MB, MOST_ROWS = 100, 2_000_000
_HEADER_WITHIN = 100
_SEPARATORS = ("\t", ";", ",", "|", " ")
_COMMENT = re.compile(r"#(?!#*$|[A-ZÄ-ŞА-Я/0]+[!?]$|N/A$|NV$|YOK$)|#$|```")  # but not a spreadsheet's #N/A or #DIV/0!
_NUMBER = re.compile(r"[-+−]?\d*[.,]?\d+([eE][-+]?\d+)?")
_MAY_GROUP = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_BLANKS = ("", "-", "–", "na", "n/a", "nan", "#n/a")
_UNITS = {
    **{name: name for name in ("px", "nm", "um", "mm", "cm", "m", "km", "s", "ms", "min", "hz", "deg", "rad")},
    "kms": "km_s", "sec": "s", "degrees": "deg", "pixels": "px", "micron": "um", "gcm3": "g_cm3", "kgm3": "kg_m3",
    "utc": "utc",
}  # fmt: skip
_GROUPING = str.maketrans("", "", " '’")

Columns = Mapping[str, Sequence[str]]
"""The columns wanted, each with the other names that it may go by."""


class NoHeader(InputError):
    """No row names the columns that were asked for."""


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


@dataclass(frozen=True)
class Table:
    source: str
    cells: dict[str, list[str]]
    """The text of each wanted column that is there."""
    lines: list[int]
    """The line of the file that each row is on."""
    skipped: list[str] = field(default_factory=list)
    """Why each row was passed over, if the reading was lenient."""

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
            and _unit(tail[2])
            and _unit(tail[2]) == _unit_of(column)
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


def read_table(path: Path, required: Columns, optional: Columns | None = None, most_rows: int = MOST_ROWS) -> Table:
    return parse_table(read_text(path, LIMIT_MB), str(path), required, optional, most_rows=most_rows)


def read_bare_table(path: Path, columns: Columns) -> Table:
    """Columns of numbers in the order given. They need no header row, but may have one."""
    text = read_text(path, LIMIT_MB).replace("\r\n", "\n").replace("\r", "\n")
    with suppress(NoHeader):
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


def parse_table(
    text: str,
    source: str,
    required: Columns,
    optional: Columns | None = None,
    *,
    one_of: Sequence[Sequence[str]] = (),
    also: re.Pattern[str] | None = None,
    lenient: bool = False,
    most_rows: int | None = None,
) -> Table:
    """Find the row that names the required columns and one of each group in `one_of`, and read the rows under it.

    Columns whose names match `also` are kept under those very names, and stand in for any group.
    If `lenient`, a row of the wrong shape is listed in `skipped` and not refused.
    """
    if most_rows and max(text.count("\n"), text.count("\r")) > most_rows + _HEADER_WITHIN:
        raise InputError(f"{source} has over {most_rows:,} rows, which is the limit.")
    groups, wanted = [*([column] for column in required), *one_of], {**required, **(optional or {})}
    header, rows = _split(text, source, wanted, groups, also)
    if twice := [column for column in header.found if column and header.found.count(column) > 1]:
        raise InputError(f"{source}, line {header.line}: two columns are both {twice[0]}.")
    return _collect(rows, header.cells, header.found, source, lenient)


def rows_under_header(text: str, source: str, required: Columns) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
    """For a table whose rows run on past its header: the header's cells, and each row with its line."""
    header, rows = _split(text, source, required, [[column] for column in required], None)
    return header.cells, ((line, row) for line, row in rows if _is_data(row, header.cells))


def _split(
    text: str, source: str, wanted: Columns, groups: Sequence[Sequence[str]], also: re.Pattern[str] | None
) -> tuple["_Header", Iterator[tuple[int, list[str]]]]:
    head = text.replace("\r\n", "\n").replace("\r", "\n").split("\n", _HEADER_WITHIN)
    if (header := _find_header(head, source, wanted, groups, also)) is None:
        raise NoHeader(f"{source} has no header row that names the columns {', '.join(group[0] for group in groups)}.")
    return header, _rows("\n".join(head[header.line :]), header.separator, source, header.line + 1)


def columns_in(
    text: str, columns: Columns, one_of: Sequence[Sequence[str]], also: re.Pattern[str] | None = None
) -> set[str]:
    """Those that the header names, if it names one of each group."""
    header = _find_header(text[:200_000].splitlines(), "The table", columns, one_of, also)
    return set(filter(None, header.found)) if header else set()


class _Header(NamedTuple):
    line: int
    separator: str
    cells: list[str]
    found: list[str | None]


def _find_header(
    lines: list[str], source: str, wanted: Columns, groups: Sequence[Sequence[str]], also: re.Pattern[str] | None
) -> _Header | None:
    """The row that names the most columns, since a title may happen to name one.

    A column's own name comes before another's other name: with both `name` and `station`, `name` is ignored.
    """
    own = {search_key(column): column for column in wanted}
    others = {search_key(name): column for column, names in wanted.items() for name in names}
    best, most = None, 0.0
    for number, line in enumerate(lines[:_HEADER_WITHIN], 1):
        for separator in _SEPARATORS if len(line) < 20_000 else ():
            if separator != " " and separator not in line and " " in line.strip("# "):
                continue
            cells = next(_rows(line.lstrip("# "), separator, source, number), (0, []))[1]
            keys = [search_key(cell) for cell in cells]
            named = {own[key] for key in keys if key in own}
            found = [own.get(key) or (None if others.get(key) in named else others.get(key)) for key in keys]
            matched = [
                not name and bool(also and also.fullmatch(cell)) for name, cell in zip(found, cells, strict=True)
            ]
            if any(matched) or all(any(column in found for column in group) for group in groups):
                found = [cell if match else name for name, cell, match in zip(found, cells, matched, strict=True)]
                count = len(set(found) - {None})
                if (score := count + count / (len(cells) + 1)) > most:
                    best, most = _Header(number, separator, cells, found), score
                break
        if best and number > best.line + 5:
            break
    return best


def _rows(text: str, separator: str, source: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    reader = csv.reader(lines_of(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            yield first_line + reader.line_num - 1, [cell.strip() for cell in row]
    except csv.Error as error:
        raise InputError(f"{source}, line {first_line + reader.line_num - 1}: {error}.") from None


def _collect(
    rows: Iterator[tuple[int, list[str]]],
    header: list[str],
    found: list[str | None],
    source: str,
    lenient: bool = False,
) -> Table:
    places = {column: index for index, column in enumerate(found) if column}
    table = Table(source, {column: [] for column in places}, [])
    for line, row in rows:
        if not _is_data(row, header) or (not table.lines and _is_units(row, found, f"{source}, line {line}")):
            continue
        if fault := _fault(row, header):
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


def _is_data(row: list[str], header: list[str]) -> bool:
    return any(row) and not _COMMENT.match(row[0]) and row != header


def _is_units(row: list[str], found: list[str | None], place: str) -> bool:
    """Whether it is a row of units. One that is not the unit in a column's name is refused."""
    if not all(_unit(cell) or is_blank(cell) or cell[0] in "([" for cell in row):
        return False
    for cell, column in zip(row, found, strict=False):
        if _unit(cell) and (expected := _unit_of(column or "")) and _unit(cell) != expected:
            raise InputError(f"{place} gives {cell!r} as the unit of {column}. Convert it, or rename the column.")
    return True


def _unit(text: str) -> str | None:
    return _UNITS.get(search_key(text.replace("°", "deg").replace("µ", "u").replace("μ", "u")))


def _unit_of(column: str) -> str | None:
    return next((unit for unit in ("km_s", *_UNITS.values()) if column.endswith(f"_{unit}")), None)


def _fault(row: list[str], header: list[str]) -> str:
    if row[0].lower().rstrip(":") in ("total", "sum", "average", "mean"):
        return "is a row of totals, not of data. Remove it."
    if any(row[len(header) :]):
        return (
            f"has {len(row)} values under {len(header)} column names. If commas mark "
            "both decimals and columns, save it again with semicolons between the columns."
        )
    return ""


def encode_csv(rows: Iterable[Sequence[object]], separator: str = ",") -> str:
    """Rows for a spreadsheet. Text that it would run as a formula gets a leading apostrophe, and so stays text."""

    def cell(value: object) -> object:
        if isinstance(value, float):
            return f"{value:.9g}"
        runs = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if runs else value

    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([cell(value) for value in row] for row in rows)
    return text.getvalue()


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    write_files({path: encode_csv(rows).encode("utf-8-sig")})  # Excel reads UTF-8 only with the mark
