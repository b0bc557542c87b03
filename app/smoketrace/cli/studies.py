"""A study made of whatever files a command was given."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seismo_core.basics import InputError, about
from smoketrace.cli.common import option

if TYPE_CHECKING:
    from seismo_core.study import Study

Readings = Annotated[
    list[Path], typer.Argument(metavar="READINGS...", help="Tables, ISF, Nordic or QuakeML; or a study.")
]
Stations = Annotated[Path | None, option("FILE", "Station positions, as a table or StationXML.")]


def saved_among(files: list[Path]) -> tuple["Study", list[Path]]:
    """The saved study among the files, or a new one; and the other files."""
    from seismo_core.study import Study, load_study
    from seismo_core.study.storage import SUFFIX

    saved = [path for path in files if path.suffix.lower() == SUFFIX]
    if len(saved) > 1:
        raise InputError("Give one study at a time.")
    return load_study(saved[0]) if saved else Study(), [path for path in files if path not in saved]


def with_readings(files: list[Path], stations: Path | None, tables: str = "arrivals") -> tuple["Study", list[str]]:
    """`tables` is what the command is mainly for: arrivals, polarities or mechanisms. Returns warnings too."""
    from seismo_core.formats.arrivals import is_event_file, read_bulletins, read_places
    from seismo_core.formats.contents import text_content
    from seismo_core.formats.focal import read_mechanisms, read_polarities
    from seismo_core.study.faulting.motions import add_polarities
    from seismo_core.study.faulting.stress import add_mechanisms
    from seismo_core.study.importing import apply_event_file
    from seismo_core.study.locating.readings import add_bulletins, with_places

    (study, others), event = saved_among(files), None
    warnings: list[str] = []
    for path in others:
        content = "event" if is_event_file(path) else text_content(path)
        notes: list[str] = []
        if tables != "arrivals" and content not in ("event", "arrivals"):
            if "polarities" in (content, tables):
                study = add_polarities(study, read_polarities(path), event)
            else:
                study = add_mechanisms(study, read_mechanisms(path))
        elif tables == "mechanisms" and content == "event":
            study, event, notes = apply_event_file(study, path, None)
        else:
            bulletins = read_bulletins(path)
            with about(path):
                study, event, notes = add_bulletins(study, bulletins, event)
        warnings += [note for note in notes if "Locate tab" not in note]
    return with_places(study, read_places(stations), str(stations)) if stations else study, warnings


def events_named(study: "Study", name: str | None) -> list[str]:
    """All of them, if there is no name."""
    from seismo_core.study.names import event_name

    names = {key: event_name(key, known) for key, known in study.events.items()}
    if not (keys := [key for key, known in names.items() if name in (None, key, known)]):
        raise InputError(
            f"There is no event {name or 'here'}; there are: {', '.join(list(names.values())[:20]) or 'none'}."
        )
    return keys


def study_from(
    files: list[Path], inventories: list[Path] | None, origin: str | None, instrument: str | None
) -> tuple["Study", list[str]]:
    """A saved study among the files is the start, and is not altered. Returns warnings too."""
    from seismo_core.formats.instrument_spec import parse_instrument
    from seismo_core.study import import_files
    from seismo_core.study.old_defaults import NOTICE
    from smoketrace.cli.places import event_from

    given, constants = event_from(origin), parse_instrument(instrument) if instrument else None
    study, others = saved_among(files)
    study, warnings = import_files(study, others + (inventories or []))
    if study.from_format_1:
        warnings = [f"{NOTICE} For the old ones, give --spreading 1/r, or for a tensor --method waveforms.", *warnings]
    if origin and len(study.events) > 1:
        raise InputError(f"--origin is for one event; these files hold {len(study.events)}, on different days.")
    for key, event in study.events.items() if origin else ():
        study = study.put("events", key, given.filled_from(event))
    for key, record in study.records.items():
        if constants and record.digital:
            study = study.put("records", key, record.changed(instrument=constants))
    return study, warnings
