"""A study made of whatever files a command was given."""

from pathlib import Path

from seismo_core.basics import InputError
from seismo_core.formats.instrument_spec import parse_instrument
from seismo_core.study import Study, import_files, load_study
from seismo_core.study.storage import SUFFIX
from smoketrace.cli.places import event_from


def study_from(
    files: list[Path], inventories: list[Path] | None, origin: str | None, instrument: str | None
) -> tuple[Study, list[str]]:
    """A saved study among the files is the start, and is not altered. Returns warnings too."""
    saved = [path for path in files if path.suffix.lower() == SUFFIX]
    if len(saved) > 1:
        raise InputError("Give one study at a time.")
    given, constants = event_from(origin), parse_instrument(instrument) if instrument else None
    study = load_study(saved[0]) if saved else Study()
    study, warnings = import_files(study, [path for path in files if path not in saved] + (inventories or []))
    if origin and len(study.events) > 1:
        raise InputError(f"--origin is for one event; these files hold {len(study.events)}, on different days.")
    for key, event in study.events.items() if origin else ():
        study = study.put("events", key, given.filled_from(event))
    for key, record in study.records.items():
        if constants and record.digital:
            study = study.put("records", key, record.changed(instrument=constants))
    return study, warnings
