"""Whole folders of sheets, digitized without a click."""

from seismo_core.archive.outcomes import SheetOutcome, read_summary
from seismo_core.archive.running import digitize_folder

__all__ = ["SheetOutcome", "digitize_folder", "read_summary"]
