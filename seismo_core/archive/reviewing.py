"""Bringing a sheet's outputs, and the summary, up to date after a review."""

from collections.abc import Sequence
from pathlib import Path

from seismo_core.archive.outcomes import RESULT, SheetOutcome, recall, write_result, write_summary
from seismo_core.archive.worker import described, record_of
from seismo_core.study import Study, export_record


def finish_review(folder: Path, outcomes: Sequence[SheetOutcome], index: int, study: Study) -> SheetOutcome:
    """From a sheet's saved study, write its waveform, the summary and the metadata again. Returns its new outcome."""
    every = [recall(folder / (outcome.sheet + RESULT)) or outcome for outcome in outcomes]
    before = every[index]
    key = record_of(before, study)
    waveform = before.waveform or f"{before.sheet}.sac"
    exported = export_record(study, key, folder / waveform)
    every[index] = described(before.changed(waveform=waveform, state="done"), study, key, folder, exported.warnings)
    write_result(folder, every[index])
    write_summary(folder, every)
    return every[index]
