"""A study made of whatever files a command was given."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seismo_core.basics import InputError
from seismo_core.notices import Notice
from seismo_core.words import counted
from smoketrace.cli.common import option
from smoketrace.cli.run import Run

if TYPE_CHECKING:
    from seismo_core.study import Study

Readings = Annotated[
    list[Path], typer.Argument(metavar="READINGS...", help="Tables, ISF, Nordic, hypoDD, QuakeML...; or a study.")
]
Stations = Annotated[
    Path | None, option("FILE", "A table, StationXML or STATION0.HYP; or `known`, for positions that you gave before.")
]


def saved_among(run: Run, files: list[Path]) -> tuple["Study", list[Path]]:
    """Merge the saved studies among the files, or make a new study. Return it with the other files."""
    from seismo_core.study import Study, load_study, merge_studies
    from seismo_core.study.document.storage import SUFFIX

    saved = [path for path in files if path.suffix.lower() == SUFFIX]
    first, *more = [load_study(path) for path in saved] or [Study()]
    study, notices = merge_studies(first, more)
    run.warn(notices)
    return study, [path for path in files if path not in saved]


def with_readings(run: Run, files: list[Path], stations: Path | None, tables: str = "arrivals") -> "Study":
    """`tables` is what the command is mainly for: arrivals, polarities or mechanisms."""
    from seismo_core.formats.bulletins.places import StationList, remember_places
    from seismo_core.formats.registry import kind_of
    from seismo_core.study.importing import add_files
    from seismo_core.study.location.readings import places_on_offer, with_places
    from seismo_core.study.records.station_book import with_listed_sites

    study, others = saved_among(run, files)
    contents = dict.fromkeys(map(run.files.open, others), tables)
    for file in contents:
        with suppress(InputError):  # the reader for the command's own kind of table gives the best error message
            contents[file] = kind_of(file)
    for file, content in contents.items():
        if content == "event" and tables != "mechanisms" and "waveform" not in contents.values():
            content = "arrivals"
        elif content in ("catalogue", "readings", "model", "curve") or (content == "stations" and len(others) == 1):
            content = tables
        file.choices = file.choices.changed(content=content)
    study, notices = add_files(study, others, run.files)
    run.warn(notices)
    if stations:
        is_known = str(stations) == "known" and not stations.exists()
        places = StationList.of(places_on_offer(study)) if is_known else run.read(stations, "stations")
        study, notices = with_places(study, places, "The list of known stations" if is_known else str(stations))
        run.warn(notices)
        remember_places(places.sure_places())
    study, notices = with_listed_sites(study)
    run.warn(notices)
    if offered := places_on_offer(study):
        text = f"You have placed {counted(len(offered), 'station')} of these before. See --stations known."
        run.warn([Notice("known-stations", text)])
    return study


def unread_rows(study: "Study", event: str) -> list[Notice]:
    return [Notice("unread-row", cause, setting="readings") for cause in study.location_settings(event).unread]


def events_named(study: "Study", name: str | None) -> list[str]:
    """Return the keys of the events with this name or key, or of all events if `name` is None."""
    from seismo_core.study.document.names import event_name

    names = {key: event_name(key, known) for key, known in study.events.items()}
    if not (keys := [key for key, known in names.items() if name in (None, key, known)]):
        raise InputError(
            f"There is no event {name or 'here'}; there are: {', '.join(list(names.values())[:20]) or 'none'}."
        )
    return keys


def study_from(
    run: Run, files: list[Path], inventories: list[Path] | None, origin: str | None, instrument: str | None
) -> "Study":
    """Make a study from the files. It starts from any saved study among them, whose file is not changed."""
    from seismo_core.formats.instruments.spec import parse_instrument
    from seismo_core.study.document.format_1_defaults import NOTICE
    from seismo_core.study.importing import add_files
    from seismo_core.study.records.processing import channel_of
    from smoketrace.cli.places import event_from

    given = event_from(origin)
    if instrument:
        parse_instrument(instrument, files=run.files)  # a typing error is reported before the files are read
    study, others = saved_among(run, files)
    study, notices = add_files(study, others + (inventories or []), run.files)
    run.warn([*notices, NOTICE] if study.from_format_1 else notices)
    if origin and len(study.events) > 1:
        raise InputError(f"--origin is for one event; these files hold {len(study.events)}, on different days.")
    for key, event in study.events.items() if origin else ():
        study = study.put("events", key, given.filled_from(event))
    starts = [start for record in study.records.values() if (start := record.timing.first_mark or record.timing.start)]
    if given.time and starts and (days := min(abs(start - given.time) for start in starts).days) > 1:
        text = f"The origin time is {days} days from the start of the nearest sheet. Check its date."
        run.warn([Notice("origin-outside", text, "serious")])
    for key, record in study.records.items():
        if instrument and record.digital:
            constants = parse_instrument(instrument, study.events[record.event].time)
            path = record.digital.path
            study = study.put("records", key, record.changed(instrument=constants))
            if path.is_file():
                channel = channel_of(record.digital).with_instrument(constants)
                run.warn(notice.about(path.name) for notice in channel.waveform.warnings)
    return study
