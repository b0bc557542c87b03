"""What the engine has to tell the user, and the order and grouping in which every interface shows it."""

import logging
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal, get_args

from seismo_core.words import listed

Severity = Literal["error", "serious", "warning", "info"]
"""How much a notice matters.

`error` means that a result is missing, `serious` that a number is likely to be far off, `warning` that a number may be
off, and `info` is only for information.
"""
Setting = Literal[
    "",
    "curve",
    "geometry",
    "timing",
    "station",
    "event",
    "instrument",
    "unit",
    "samples",
    "medium",
    "windows",
    "readings",
    "tensor",
]
"""The group of settings in which the cause lies."""
_NAMED_RECORDS = 3
"""A message names at most this many records, so that it can be read at a glance.

Notices of one code are combined if they concern more records than this.
"""


class Notice(str):
    """One message for the user. It is routed and grouped by its fields, and never by its wording.

    As a string, it is the record's name followed by the text. So the `warnings` of a result can be used as strings.
    """

    code: str
    """The identifier, which stays the same from release to release. The text may change."""
    text: str
    severity: Severity
    setting: Setting
    records: tuple[str, ...]
    """The names of the records, stations, events or files that it is about."""

    def __new__(
        cls, code: str, text: str, severity: Severity = "warning", setting: Setting = "", records: Sequence[str] = ()
    ) -> "Notice":
        notice = super().__new__(cls, f"{listed(records, _NAMED_RECORDS)}: {text}" if records else text)
        vars(notice).update(code=code, text=str(text), severity=severity, setting=setting, records=tuple(records))
        return notice

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A notice is frozen.")

    def __reduce__(self) -> tuple[Any, ...]:
        return Notice, (self.code, self.text, self.severity, self.setting, self.records)

    @property
    def record(self) -> str:
        """The first of `records`, or an empty string."""
        return self.records[0] if self.records else ""

    def changed(self, **fields: Any) -> "Notice":
        """A copy with some fields replaced."""
        return Notice(**{**vars(self), **fields})

    def about(self, name: str) -> "Notice":
        """A copy that refers to the named record.

        If the notice already names a part of the record, that follows the name.
        """
        return self.changed(records=[f"{name} {part}".strip() for part in self.records or [""]]) if name else self

    def as_json(self) -> dict[str, Any]:
        return {**vars(self), "record": self.record}


def as_notice(text: str, severity: Severity = "warning") -> Notice:
    """Return a notice unchanged, or make one with the code `other` from a plain sentence, such as a script gives."""
    return text if isinstance(text, Notice) else Notice("other", text, severity)


def left_out(name: str, cause: str) -> Notice:
    """Says that a record or an event takes no part, and why."""
    return as_notice(cause).changed(text=f"It is left out. {cause}", severity="warning", records=[name])


def merged(notices: Iterable[str]) -> list[Notice]:
    """Sort notices with the most severe first, and combine identical notices from several records."""
    same: dict[tuple[str, str], list[Notice]] = {}
    for notice in map(as_notice, filter(None, notices)):
        same.setdefault((notice.code, notice.text), []).append(notice)
    once = [group[0].changed(records=_records(group)) for group in same.values()]
    return sorted(once, key=lambda notice: get_args(Severity).index(notice.severity))


def shortened(notices: Iterable[str]) -> list[Notice]:
    """Like `merged`, but shorter, for display.

    If many records have notices of one code with different numbers, only the first is shown, and it names the other
    records.
    """
    every = merged(notices)
    by_code: dict[str, list[Notice]] = {}
    for notice in every:
        if notice.records and notice.code != "other":
            by_code.setdefault(notice.code, []).append(notice)
    shown = []
    for notice in every:
        alike = by_code[notice.code] if notice in by_code.get(notice.code, ()) else []
        others = [name for name in _records(alike) if name not in notice.records]
        if len(others) < _NAMED_RECORDS or len(alike) == 1:
            shown.append(notice)
        elif notice is alike[0]:
            shown.append(notice.changed(text=f"{notice.text} It is similar for {listed(others, _NAMED_RECORDS)}."))
    return shown


def _records(notices: Iterable[Notice]) -> list[str]:
    return list(dict.fromkeys(name for notice in notices for name in notice.records))


@contextmanager
def catching_libraries(tell: Callable[[Notice], object]) -> Iterator[None]:
    """Within this context, turn the warnings and log messages of libraries into notices, on every thread."""

    def caught(message: object, *_: object) -> None:
        tell(Notice("library-warning", f"A library reports: {' '.join(str(message).split())[:300]}", "info"))

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            caught(record.getMessage())

    handler = Handler(logging.WARNING)
    logging.getLogger().addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = caught  # type: ignore[assignment]
            for for_programmers in (DeprecationWarning, FutureWarning, ResourceWarning):
                warnings.simplefilter("ignore", for_programmers)
            yield
    finally:
        logging.getLogger().removeHandler(handler)
