"""Cutting text into rows and cells, and finding a table in it without knowing any column's name."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from seismo_core.basics import InputError
from seismo_core.formats.text import lines_of, search_key

HEADER_WITHIN = 300
LONGEST_LINE = 20_000
NUMBER = re.compile(r"[-+−]?(\d*[.,]?\d+|\d+\.)([eE][-+]?\d+)?")
COMMENT = re.compile(r"#(?!#*$|[A-ZÄ-ŞА-Я/0]+[!?]$|N/A$|NV$|YOK$)|#$|```")  # but not a spreadsheet's #N/A or #DIV/0!
_FIGURES = re.compile(r"'?[-+−]?[.,]?\d[\d\s.,:/°'′\"″TZeE+−-]*[NSEW]?")
_BLANKS = ("", "-", "–", "na", "n/a", "nan", "#n/a", "null", "nat")
UNITS = {
    **{name: name for name in ("px", "nm", "um", "mm", "cm", "m", "km", "s", "ms", "min", "hz", "deg", "rad")},
    "kms": "km_s",
    "sec": "s",
    "degrees": "deg",
    "pixels": "px",
    "micron": "um",
    "gcm3": "g_cm3",
    "kgm3": "kg_m3",
    "utc": "utc",
}


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


def unit_named(text: str) -> str | None:
    return UNITS.get(search_key(text.replace("°", "deg").replace("µ", "u").replace("μ", "u")))


def are_units(row: Sequence[str]) -> bool:
    return all(unit_named(cell) or is_blank(cell) or cell[0] in "([" for cell in row)


def head_of(text: str) -> list[str]:
    """The first lines, and then all the rest as one."""
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n", HEADER_WITHIN)


def rows_of(text: str, separator: str, source: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    reader = csv.reader(lines_of(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            yield first_line + reader.line_num - 1, [cell.strip() for cell in row]
    except csv.Error as error:
        raise InputError(f"{source}, line {first_line + reader.line_num - 1}: {error}.") from None


def cells_of(line: str, separator: str) -> list[str]:
    return next(rows_of(line, separator, "The table", 1), (0, []))[1]


class Layout(NamedTuple):
    separator: str
    header: list[str]
    """Without a header row, the names are #1, #2 and so on."""
    header_line: int
    """The header's line number, counted from 1. It is 0 if there is no header."""
    start: int
    """The number of lines before the first row of data."""
    rows: list[list[str]]
    """The first rows of data."""
    units: list[str]
    """The row of units under the header, if there is one."""

    @property
    def all_numbers(self) -> bool:
        return all(NUMBER.fullmatch(cell) or is_blank(cell) for row in self.rows for cell in row)


def find_layout(head: Sequence[str]) -> Layout | None:
    """Find the table in a text. The rows of data are those that have numbers in the same columns as most other rows."""
    lines = {n: line for n, line in enumerate(head[:HEADER_WITHIN]) if line.strip(" \t,;") and len(line) < LONGEST_LINE}
    body = {n: line for n, line in lines.items() if not COMMENT.match(line.lstrip())}
    tail = [line for line in body.values() if re.search(r"\d", line)][-30:]
    if not tail:
        return None
    separator = separator_of(head)
    sample = [_trimmed(cells_of(line, separator)) for line in tail]
    usual = Counter(map(len, sample)).most_common(1)[0][0]
    counts = Counter(n for row in sample for n, cell in enumerate(row) if _FIGURES.fullmatch(cell))
    figures = [n for n, count in counts.items() if count >= max(counts.values()) * 0.8]
    rows = {n: _trimmed(cells_of(line, separator)) for n, line in body.items()}
    data = [n for n, row in rows.items() if all(k < len(row) and _FIGURES.fullmatch(row[k]) for k in figures)]
    if not figures or not data:
        return None
    width = max(usual, *(len(rows[n]) for n in data[:30]))
    start = data[0]
    header = [f"#{n + 1}" for n in range(width)]
    header_line = 0
    units = list[str]()
    for n in [n for n in lines if n < start][:-5:-1]:
        cells = _trimmed(cells_of(lines[n].lstrip("# "), separator))
        if any(NUMBER.fullmatch(cell) for cell in cells) and len(cells) >= usual and n in body and separator != " ":
            start = n  # a row with a blank or a bad cell
        elif len(cells) < width or (separator == " " and len(cells) > width) or any(map(NUMBER.fullmatch, cells)):
            continue
        elif are_units(cells) and not units:
            units = cells
        else:
            header = cells
            header_line = n + 1
            break
    return Layout(separator, header, header_line, start, [row for n, row in rows.items() if n >= start][:30], units)


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    return cells


def separator_of(head: Sequence[str]) -> str:
    """The separator of the columns.

    Each line's vote is weighted by how many numbers it has, so that titles count little.
    """
    votes: Counter[str] = Counter()
    for line in head[:HEADER_WITHIN]:
        if line.strip(" \t,;") and len(line) < LONGEST_LINE and not COMMENT.match(line.lstrip()):
            separator = _separator_in(line.strip(" "))
            cells = cells_of(line, separator)
            figures = sum(bool(_FIGURES.fullmatch(cell)) for cell in cells)
            votes[separator] += figures**2 if separator == " " else max(figures, len(cells) // 2) ** 2
    return max(votes, key=votes.__getitem__, default=" ")


def _separator_in(line: str) -> str:
    """The separator in one line. A comma between two digits may be a decimal comma, if spaces separate the numbers."""
    unquoted = re.sub(r'"[^"]*"', "q", line)
    if marks := [
        mark for mark in "\t;|" if mark in unquoted and not unquoted.count(",") > 3 * unquoted.count(mark) + 1
    ]:
        return max(marks, key=unquoted.count)
    words = unquoted.split()
    spaced = sum(bool(NUMBER.fullmatch(word)) for word in words) > 1
    are_decimal = spaced and all(
        re.fullmatch(r"[-+−]?[\d.:]+,\d+([eE][-+]?\d+)?", word) for word in words if "," in word
    )
    return "," if "," in unquoted and not are_decimal else " "
