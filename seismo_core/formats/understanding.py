"""What a reader took a file for: its format, and what in it was used, assumed and ignored.

Every reader fills in `understood(source)`. Whoever opens files does so within `collecting()`, and tells the user.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple


class Column(NamedTuple):
    name: str
    """As the file has it."""
    meaning: str
    """Our name for it, which ends in its unit; empty if it is not used."""


@dataclass
class Understood:
    source: str
    content: str = ""
    format: str = ""
    columns: list[Column] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    """A table's first rows."""
    renames: dict[str, str] = field(default_factory=dict)
    """The user's choices that gave these columns their meanings."""
    used: list[str] = field(default_factory=list)
    """Facts and conventions that the file or its format settles."""
    assumed: list[str] = field(default_factory=list)
    """What the file does not settle, or what was dropped though it might matter."""
    ignored: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)
    """Why its meaning is not certain. The window asks before it opens such a file."""
    error: str = ""
    """Why it cannot be read as it is."""


_collected: ContextVar[dict[str, Understood] | None] = ContextVar("understood", default=None)


def understood(source: str | Path) -> Understood:
    found = _collected.get()
    return Understood(str(source)) if found is None else found.setdefault(str(source), Understood(str(source)))


@contextmanager
def collecting(shared: bool = False) -> Iterator[dict[str, Understood]]:
    """By source, for the files that are read meanwhile. If `shared`, a caller that collects too gets them as well."""
    outer = _collected.get()
    found = outer if shared and outer is not None else {}
    token = _collected.set(found)
    try:
        yield found
    finally:
        _collected.reset(token)


def warnings_of(files: Iterable[Understood]) -> list[str]:
    """Each assumption and question once, with the files that it concerns."""
    names: dict[str, dict[str, None]] = {}
    for file in files:
        for text in (*file.questions, *file.assumed):
            names.setdefault(text, {})[Path(file.source).name] = None
    return [f"{listed(which, 2)}: {text}" for text, which in names.items()]


def listed(names: Iterable[str], max_count: int = 8) -> str:
    every = list(names)
    shown = ", ".join(name[:40] for name in every[:max_count])
    return f"{shown} and {len(every) - max_count} more" if len(every) > max_count else shown
