"""A suspected mishap, with the edits that would cure it."""

from collections.abc import Callable
from dataclasses import dataclass

from seismo_core.notices import Notice
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Record


@dataclass(frozen=True)
class Cure:
    label: str
    """For a button."""
    apply: Callable[[Study], tuple[Study, list[Notice]]]
    """It also gives what the user must check afterwards."""
    options: str = ""
    """Those that have the same effect in a command."""


@dataclass(frozen=True)
class Mishap:
    notice: Notice
    cures: tuple[Cure, ...] = ()
    """The likeliest first."""


def record_cure(label: str, key: str, edit: Callable[[Record], Record], options: str = "") -> Cure:
    """A cure that changes one record alone."""
    return Cure(label, lambda study: (study.put("records", key, edit(study.records[key])), []), options)


def dismissal(key: str, mishap: Mishap) -> Cure:
    """The answer that nothing is wrong. The question comes back if its figures change."""
    return record_cure(
        "Keep it as it is", key, lambda record: record.changed(dismissed=(*record.dismissed, mishap.notice.text))
    )
