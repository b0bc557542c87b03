"""The user's document: everything clicked and typed, from which all results follow."""

from seismo_core.study.catalogue.run import gather_catalogue
from seismo_core.study.catalogue.tables import export_catalogue
from seismo_core.study.document.merging import merge_studies
from seismo_core.study.document.model import Study
from seismo_core.study.document.storage import load_study, save_study
from seismo_core.study.importing import import_files
from seismo_core.study.inspecting import inspect_file
from seismo_core.study.location.export import export_location
from seismo_core.study.location.run import accept_origin, locate_event
from seismo_core.study.magnitudes.export import export_sizes
from seismo_core.study.magnitudes.run import size_event
from seismo_core.study.mechanisms.run import find_mechanisms
from seismo_core.study.mechanisms.tables import export_mechanisms
from seismo_core.study.records.orientation import check_components
from seismo_core.study.records.processing import correct_record, export_record
from seismo_core.study.reports.as_obspy import to_obspy_event, to_obspy_inventory
from seismo_core.study.reports.event_export import export_event
from seismo_core.study.results.run import keep_result, restore_result
from seismo_core.study.stress.run import find_stress
from seismo_core.study.stress.tables import export_stress
from seismo_core.study.tensor.export import export_tensor
from seismo_core.study.tensor.run import invert_event

__all__ = [
    "Study",
    "accept_origin",
    "check_components",
    "correct_record",
    "export_catalogue",
    "export_event",
    "export_location",
    "export_mechanisms",
    "export_record",
    "export_sizes",
    "export_stress",
    "export_tensor",
    "find_mechanisms",
    "find_stress",
    "gather_catalogue",
    "import_files",
    "inspect_file",
    "invert_event",
    "keep_result",
    "load_study",
    "locate_event",
    "merge_studies",
    "restore_result",
    "save_study",
    "size_event",
    "to_obspy_event",
    "to_obspy_inventory",
]
