"""How a reader interpreted a file: its format, and what in it was used, assumed and left out."""

from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, NamedTuple

from seismo_core.notices import Notice, Setting, Severity
from seismo_core.words import counted, listed


class Column(NamedTuple):
    name: str
    """The column's name in the file."""
    meaning: str
    """Our name for the column, which ends in its unit. It is empty if the column is not used."""


class Dropped(NamedTuple):
    count: int  # type: ignore[assignment]
    noun: str
    """What is counted, such as row, event or magnitude."""
    reason: str


@dataclass
class Account:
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
    assumed: list[Notice] = field(default_factory=list)
    """What the file does not settle, or what was dropped though it might matter."""
    ignored: list[str] = field(default_factory=list)
    questions: list[Notice] = field(default_factory=list)
    """Why the file's meaning is not certain. The window asks the user before it opens such a file."""
    error: str = ""
    """Why the file cannot be read as it is."""
    code_page: str = ""
    """The code page that was guessed, if the text is not in Unicode."""
    row_count: int | None = None
    """The number of rows of data, or of events or picks in a format that has no rows."""
    dropped: list[Dropped] = field(default_factory=list)
    weighty_columns: list[str] = field(default_factory=list)
    """The columns that are not used, but look as if they matter."""

    def assume(self, code: str, text: str, severity: Severity = "warning", setting: Setting = "") -> None:
        if text not in self.assumed:
            self.assumed.append(Notice(code, text, severity, setting))

    def question(self, code: str, text: str) -> None:
        self.questions.append(Notice(code, text, "serious"))

    def drop(self, code: str, count: int, noun: str, reason: str, severity: Severity = "warning") -> None:
        """Record that `count` things were left out, if there are any. The reason follows the noun in a sentence."""
        if count:
            self.dropped = list(dict.fromkeys([*self.dropped, Dropped(int(count), noun, reason)]))
            self.assume(code, f"Left out: {counted(count, noun)} {reason}.", severity)

    @property
    def unused_columns(self) -> list[str]:
        return [column.name or f"#{n}" for n, column in enumerate(self.columns, 1) if not column.meaning]

    @property
    def notices(self) -> list[Notice]:
        """All that the user should be told about the file.

        There is nothing if every row and column was used unchanged.
        """
        unused = [name for name in self.unused_columns if name[0] != "#" and name not in self.weighty_columns]
        rest = [Notice("other-columns", f"These columns are not used: {listed(unused)}.", "info")] if unused else []
        name = PurePath(self.source).name
        return [notice.changed(records=[name]) for notice in (*self.questions, *self.assumed, *rest)]

    def summary(self) -> dict[str, Any]:
        """For the JSON of a command that read the file."""
        return {
            "file": self.source,
            "content": self.content,
            "format": self.format,
            "row_count": self.row_count,
            "dropped": [dropped._asdict() for dropped in self.dropped],
            "columns": [column._asdict() for column in self.columns],
        }
