"""Finding a table's header row, and the meaning of each of its columns."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from seismo_core.formats.file_choices import IGNORE, FileChoices, remembered, renames_for, signature
from seismo_core.formats.tables.layout import HEADER_WITHIN, LONGEST_LINE, Layout, cells_of, find_layout, separator_of
from seismo_core.formats.text import search_key

Columns = Mapping[str, Sequence[str]]
"""The columns wanted, each with the other names that it may go by."""

Dialect = Callable[[list[str]], tuple[str, Mapping[int, str]] | None]
"""A function that recognises a program's header from its `search_key`s.

It returns the program's name and the meanings of some columns, or None.
"""


@dataclass(frozen=True)
class Wanted:
    columns: Columns
    groups: Sequence[Sequence[str]]
    """A header must name one column from each of these groups."""
    also: re.Pattern[str] | None = None
    """Columns whose names match this keep their own names, and can replace any group."""
    dialect: Dialect | None = None


class Header(NamedTuple):
    line: int
    """The header's line number. The rows of data follow it."""
    separator: str
    cells: list[str]
    found: list[str | None]
    renames: Mapping[int, str] = {}
    """The meanings that the user chose, by column index."""
    recalled: bool = False
    format: str = ""
    known: Sequence[int] = ()
    """The columns that the format accounts for, even if they are not used."""


def find_header(head: list[str], wanted: Wanted, choices: FileChoices) -> Header | None:
    """Find the header row. It is the row that names the most columns, since a title may happen to name one."""
    memory = remembered() if choices.recall else {}
    layout = find_layout(head) if any(name[:1] == "#" for name in choices.columns) else None
    names = _Names(wanted)
    best = None
    best_score = 0.0
    done = -1
    for number, separator, cells, by_place in _candidates(head, layout):
        if best and number > best.line + 5:
            break
        if number == done:
            continue
        earlier = memory.get(signature(cells)) if memory else None
        recalled = renames_for(cells, earlier.columns) if earlier else {}
        renames = recalled | renames_for(cells, choices.columns, by_place)
        known = wanted.dialect and wanted.dialect([search_key(cell) for cell in cells])
        found = names.meanings(cells, known[1] if known else {}, renames)
        extra = any(name and name not in wanted.columns for name in found)
        if extra or all(any(column in found for column in group) for group in wanted.groups):
            count = len(set(found) - {None})
            done = number
            if (score := count + count / (len(cells) + 1)) > best_score:
                form = (known[0], range(len(cells))) if known else ("", range(0))
                best = Header(number, separator, cells, found, renames, bool(recalled), *form)
                best_score = score
    return best


def _candidates(head: list[str], layout: Layout | None) -> Iterator[tuple[int, str, list[str], bool]]:
    """Each possible header row with its separator and cells, and whether column positions like `#3` refer to it."""
    if layout:
        yield layout.header_line or layout.start, layout.separator, layout.header, True
    usual = separator_of(head)
    for number, line in enumerate(head[:HEADER_WITHIN], 1):
        if len(line) < LONGEST_LINE and re.search(r"[^\W\d]", line):
            # Names may be separated by spaces although the rows use tabs. Under a single name, a row is not split.
            names = line.strip("# ")
            separator = usual if usual in names else " " if len(names.split()) > 1 else "\t"
            yield number, separator, cells_of(line.lstrip("# "), separator), False


class _Names:
    def __init__(self, wanted: Wanted) -> None:
        self._also = wanted.also
        self._exact = {search_key(column): column for column in wanted.columns}
        self._others = {search_key(name): column for column, names in wanted.columns.items() for name in names}

    def _meaning(self, name: str) -> str | None:
        key = search_key(name)
        extra = name if self._also and self._also.fullmatch(name) else None
        return self._exact.get(key) or self._others.get(key) or extra

    def meanings(self, cells: list[str], known: Mapping[int, str], renames: Mapping[int, str]) -> list[str | None]:
        """The meaning of each column.

        The user's choice comes first, then a column's main name, then its other names. So with both `name` and
        `station`, `name` is ignored.
        """
        names = [renames.get(n, known.get(n, cell)) for n, cell in enumerate(cells)]
        found = [None if name == IGNORE else self._meaning(name) for name in names]
        ranks = [2 if n in renames else int(search_key(name) in self._exact) for n, name in enumerate(names)]
        top: dict[str | None, int] = {}
        for meaning, rank in zip(found, ranks, strict=True):
            top[meaning] = max(top.get(meaning, 0), rank)
        return [meaning if rank == top[meaning] else None for meaning, rank in zip(found, ranks, strict=True)]


def header_of(layout: Layout, defaults: Sequence[str], columns: Columns, choices: FileChoices) -> Header:
    """The header of a format whose columns have a fixed order. The user's choices override the default meanings."""
    earlier = remembered().get(signature(layout.header)) if choices.recall else None
    recalled = renames_for(layout.header, earlier.columns) if earlier else {}
    renames = recalled | renames_for(layout.header, choices.columns)
    given = {n: defaults[n] if n < len(defaults) else IGNORE for n in range(len(layout.header))}
    found = _Names(Wanted(columns, ())).meanings(layout.header, given, renames)
    return Header(layout.start, layout.separator, layout.header, found, renames, bool(recalled))
