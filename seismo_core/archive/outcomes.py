"""What became of each sheet: kept beside its outputs, and gathered into the summary."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from pydantic import ValidationError

from seismo_core.basics import InputError, about
from seismo_core.file_kinds import kind_of
from seismo_core.files import write_own_file
from seismo_core.formats.input_file import TABLE_LIMIT_MB, InputFile
from seismo_core.formats.tables.reading import columns_in, parse_table
from seismo_core.formats.tables.writing import csv_bytes, write_csv
from seismo_core.formats.text import read_text
from seismo_core.parameters import Settings
from seismo_core.write_guard import current_guard

SUMMARY, METADATA, _REVIEWED = "summary.csv", "folds.csv", "reviewed.txt"
RESULT = ".result.json"
_STATES = ("failed", "untimed", "done")
_NUMBERS = ("flagged_percent", "traced_percent", "lines", "marks", "unexplained_percent", "strong_unexplained_percent")
_COLUMNS = ("sheet", "state", *_NUMBERS[:4], "study", "waveform", "remarks", *_NUMBERS[4:])
_SIGNS = dict.fromkeys(_COLUMNS[:3], ())


class SheetOutcome(Settings):
    """The result of digitizing one sheet of an archive.

    A number is None if it was not measured.

    Attributes
    ----------
    sheet : str
        The scan's path relative to the folder of scans. The second page of a file has "#2" added, and so on.
    state : {"failed", "untimed", "done"}
        How far the work got. An untimed sheet has a study but no waveform.
    remarks : str
        The warnings, or the reason for a failure.
    flagged_percent : float or None
        The percentage of the length along the paper that is flagged for review.
    traced_percent : float or None
        The percentage of the length along the paper that is traced, and not marked as missing.
    lines, marks : int or None
        The numbers of lines and of time marks.
    unexplained_percent : float or None
        The percentage of the ink that was on no traced line when the sheet was first traced.
    strong_unexplained_percent : float or None
        The same percentage for the ink of large amplitudes only.
    study, waveform : str
        The paths of the two files, relative to the output folder. A path is empty if there is no such file.
    folds : dict
        The sheet's metadata in FOLDS, the FDSN's standard for legacy data.
    digest, study_fingerprint, scan_fingerprint : str
        Hashes of the job, the study file and the scan. A later run uses them to detect changes.
    protected : bool
        Whether the sheet needed to be traced again, but was skipped because someone has edited its study.
    """

    sheet: str
    state: Literal["failed", "untimed", "done"]
    remarks: str = ""
    flagged_percent: float | None = None
    traced_percent: float | None = None
    lines: int | None = None
    marks: int | None = None
    unexplained_percent: float | None = None
    strong_unexplained_percent: float | None = None
    study: str = ""
    waveform: str = ""
    folds: dict[str, Any] = {}
    digest: str = ""
    study_fingerprint: str = ""
    scan_fingerprint: str = ""
    protected: bool = False


def recall(path: Path) -> SheetOutcome | None:
    with suppress(OSError, ValidationError):
        return SheetOutcome.model_validate_json(path.read_bytes())
    return None


def write_result(folder: Path, outcome: SheetOutcome) -> None:
    write_own_file(folder / (outcome.sheet + RESULT), outcome.model_dump_json().encode())


def worst_first(outcomes: Iterable[SheetOutcome]) -> list[SheetOutcome]:
    def rank(outcome: SheetOutcome) -> tuple[int, float, float, str]:
        unexplained = (outcome.unexplained_percent or 0) + (outcome.strong_unexplained_percent or 0)
        return _STATES.index(outcome.state), -unexplained, -(outcome.flagged_percent or 0), outcome.sheet

    return sorted(outcomes, key=rank)


def check_summary(folder: Path) -> None:
    """Raise `InputError` now if the write guard would refuse the summary later."""
    current_guard().check({folder / SUMMARY: kind_of(csv_bytes([_COLUMNS])), folder / METADATA: None})


def write_summary(folder: Path, outcomes: Iterable[SheetOutcome]) -> None:
    ordered = worst_first(outcomes)
    write_csv(folder / SUMMARY, [_COLUMNS, *([getattr(outcome, name) for name in _COLUMNS] for outcome in ordered)])
    if described := sorted((outcome for outcome in ordered if outcome.folds), key=lambda outcome: outcome.sheet):
        write_csv(
            folder / METADATA,
            [["sheet", *described[0].folds], *([outcome.sheet, *outcome.folds.values()] for outcome in described)],
        )


def is_summary(path: Path) -> bool:
    with suppress(InputError):
        return path.suffix.lower() == ".csv" and bool(columns_in(InputFile(path), _SIGNS, [[name] for name in _SIGNS]))
    return False


def read_summary(path: str | Path) -> list[SheetOutcome]:
    """Read the summary table that `digitize_folder` wrote.

    Parameters
    ----------
    path : str or Path
        The file `summary.csv` in the output folder.

    Returns
    -------
    list of SheetOutcome
        The outcomes, with the worst first: failed sheets, then untimed ones, then finished ones. Within a state, the
        sheet with the most unexplained ink is first. Fields that the table lacks have their defaults.

    Raises
    ------
    InputError
        If the file cannot be read or is not such a summary.
    """
    file = InputFile(path)
    table = parse_table(file.text(10 * TABLE_LIMIT_MB), file, _SIGNS, dict.fromkeys(_COLUMNS, ()))
    numbers = {name: table.numbers(name, optional=True).tolist() for name in _NUMBERS}
    outcomes = []
    for row, line in enumerate(table.lines):
        texts = {name: table.cell(row, name).removeprefix("'") for name in _COLUMNS if name not in numbers}
        with about(f"{path}, line {line}"):
            outcomes.append(
                SheetOutcome.checked(
                    **texts, **{name: value[row] for name, value in numbers.items() if value[row] == value[row]}
                )
            )
    return worst_first(outcomes)


def reviewed_in(folder: Path) -> set[str]:
    with suppress(InputError):
        return set(read_text(folder / _REVIEWED, TABLE_LIMIT_MB).splitlines())
    return set()


def as_reviewed(folder: Path, outcomes: Iterable[SheetOutcome]) -> list[SheetOutcome]:
    """Update the outcomes of reviewed sheets from their files, because a review may run while the batch does."""
    reviewed = reviewed_in(folder)
    return [_as_reviewed(folder, outcome) if outcome.sheet in reviewed else outcome for outcome in outcomes]


def _as_reviewed(folder: Path, outcome: SheetOutcome) -> SheetOutcome:
    latest = recall(folder / (outcome.sheet + RESULT)) or outcome
    return latest.changed(remarks=outcome.remarks) if outcome.protected else latest


def set_reviewed(folder: Path, sheet: str, reviewed: bool) -> None:
    before = reviewed_in(folder)
    names = before | {sheet} if reviewed else before - {sheet}
    if names != before:
        write_own_file(folder / _REVIEWED, "".join(f"{name}\n" for name in sorted(names)).encode())
