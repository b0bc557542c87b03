"""Bringing a sheet's outputs, and the summary, up to date after a review."""

from collections.abc import Sequence
from pathlib import Path

from seismo_core.archive.outcomes import RESULT, SheetOutcome, recall, write_summary
from seismo_core.archive.worker import described
from seismo_core.files import write_files
from seismo_core.study import Study, export_record, save_study


def finish_review(folder: Path, outcomes: Sequence[SheetOutcome], index: int, study: Study, key: str) -> SheetOutcome:
    """Save one sheet's study, and write its waveform, the summary and the metadata again. Returns its new outcome."""
    every = [recall(folder / (outcome.sheet + RESULT)) or outcome for outcome in outcomes]
    before = every[index]
    waveform = before.waveform or f"{before.sheet}.sac"
    save_study(study, folder / before.study)
    exported = export_record(study, key, folder / waveform)
    every[index] = described(before.changed(waveform=waveform, state="done"), study, key, folder, exported.warnings)
    write_files({folder / (before.sheet + RESULT): every[index].model_dump_json().encode()})
    write_summary(folder, every)
    return every[index]
