"""The user's document: everything clicked and typed, from which all results follow."""

from seismo_core.study.model import Study
from seismo_core.study.processing import correct_record, export_record
from seismo_core.study.storage import load_study, save_study

__all__ = ["Study", "correct_record", "export_record", "load_study", "save_study"]
