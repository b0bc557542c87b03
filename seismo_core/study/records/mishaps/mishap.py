"""A suspected mistake in a record (a mishap), with the edits that would fix it."""

from collections.abc import Callable
from dataclasses import dataclass

from seismo_core.notices import Notice
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Record


@dataclass(frozen=True)
class Cure:
    label: str
    """The text of the button that applies the fix."""
    apply: Callable[[Study], tuple[Study, list[Notice]]]
    """It returns the edited study, and notices about what the user must check afterwards."""
    options: str = ""
    """The command-line options that have the same effect."""


@dataclass(frozen=True)
class Mishap:
    notice: Notice
    cures: tuple[Cure, ...] = ()
    """The possible fixes, with the most likely one first."""


def record_cure(label: str, key: str, edit: Callable[[Record], Record], options: str = "") -> Cure:
    """A cure that changes one record alone."""
    return Cure(label, lambda study: (study.put("records", key, edit(study.records[key])), []), options)


def dismissal(key: str, mishap: Mishap) -> Cure:
    """Make the choice that says that nothing is wrong. The question is asked again if its numbers change."""
    return record_cure(
        "Keep it as it is", key, lambda record: record.changed(dismissed=(*record.dismissed, mishap.notice.text))
    )
