"""A study made of whatever files a command was given."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seismo_core.basics import InputError
from seismo_core.words import counted
from smoketrace.cli.common import option

if TYPE_CHECKING:
    from seismo_core.study import Study

Readings = Annotated[
    list[Path], typer.Argument(metavar="READINGS...", help="Tables, ISF, Nordic, hypoDD, QuakeML...; or a study.")
]
Stations = Annotated[Path | None, option("FILE", "A table, StationXML or STATION0.HYP; or `known`, for earlier ones.")]


def saved_among(files: list[Path]) -> tuple["Study", list[Path]]:
    """The saved study among the files, or a new one; and the other files."""
    from seismo_core.study import Study, load_study
    from seismo_core.study.document.storage import SUFFIX

    saved = [path for path in files if path.suffix.lower() == SUFFIX]
    if len(saved) > 1:
        raise InputError("Give one study at a time.")
    return load_study(saved[0]) if saved else Study(), [path for path in files if path not in saved]


def with_readings(files: list[Path], stations: Path | None, tables: str = "arrivals") -> tuple["Study", list[str]]:
    """`tables` is what the command is mainly for: arrivals, polarities or mechanisms. Returns warnings too."""
    from seismo_core.formats.bulletins.stations import read_places, remember_places
    from seismo_core.formats.contents import content_of
    from seismo_core.formats.file_choices import chosen
    from seismo_core.study import import_files
    from seismo_core.study.location.readings import places_on_offer, with_places

    study, others = saved_among(files)
    contents = dict.fromkeys(others, tables)
    for path in others:
        with suppress(InputError):  # the reader of what the command is for names the cause best
            contents[path] = content_of(path)
    for path, content in contents.items():
        if content == "event" and tables != "mechanisms" and "waveform" not in contents.values():
            contents[path] = "arrivals"
        elif content in ("catalogue", "readings", "model", "curve") or (content == "stations" and len(others) == 1):
            contents[path] = tables
    choices = {path: chosen().changed(content=content) for path, content in contents.items()}
    study, warnings = import_files(study, others, choices=choices)
    if stations and str(stations) == "known" and not stations.exists():
        study = with_places(study, places_on_offer(study), "The list of known stations")
    elif stations:
        study = with_places(study, places := read_places(stations), str(stations))
        remember_places(places)
    if offered := places_on_offer(study):
        warnings.append(f"You have placed {counted(len(offered), 'station')} of these before. See --stations known.")
    return study, [note for note in warnings if "Locate tab" not in note]


def events_named(study: "Study", name: str | None) -> list[str]:
    """All of them, if there is no name."""
    from seismo_core.study.document.names import event_name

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
    from seismo_core.formats.instruments.spec import parse_instrument
    from seismo_core.formats.waveforms.reading import implausible
    from seismo_core.study import import_files
    from seismo_core.study.document.format_1_defaults import NOTICE
    from seismo_core.study.records.processing import channel_of
    from smoketrace.cli.places import event_from

    given = event_from(origin)
    if instrument:
        parse_instrument(instrument)  # a slip of the keys shows before the files are read
    study, others = saved_among(files)
    study, warnings = import_files(study, others + (inventories or []))
    if study.from_format_1:
        warnings = [f"{NOTICE} For the old ones, give --spreading 1/r, or for a tensor --method waveforms.", *warnings]
    if origin and len(study.events) > 1:
        raise InputError(f"--origin is for one event; these files hold {len(study.events)}, on different days.")
    for key, event in study.events.items() if origin else ():
        study = study.put("events", key, given.filled_from(event))
    for key, record in study.records.items():
        if instrument and record.digital:
            constants = parse_instrument(instrument, study.events[record.event].time)
            path = record.digital.path
            study = study.put("records", key, record.changed(instrument=constants))
            if path.is_file():
                waveform = channel_of(record.digital).waveform
                code = study.stations[record.station].code
                notes = implausible(waveform, constants) + constants.mismatches(code, waveform.start)
                warnings += [f"{path.name}: {note}" for note in notes]
    return study, warnings
