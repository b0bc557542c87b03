"""`smoketrace merge`, `records` and `results`: commands on a study as a whole."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seismo_core.basics import InputError
from seismo_core.file_kinds import STUDY
from smoketrace.cli import common
from smoketrace.cli.common import option
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run

if TYPE_CHECKING:
    from seismo_core.study import Study

Studies = Annotated[list[Path], typer.Argument(metavar="STUDY...", help="Studies; or waveforms and their metadata.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="STUDY", help="Save the changed study here.")]
EventName = Annotated[str | None, option("NAME", "The event. It is needed if the study has several.")]


def _save(study: "Study", output: Path | None, changed: bool = True) -> None:
    from seismo_core.study import save_study
    from seismo_core.study.document.storage import SUFFIX

    if output is None and changed:
        raise InputError(f"A command never changes its input. Name the changed study with -o NAME{SUFFIX}.")
    if output and output.suffix.lower() != SUFFIX:
        raise InputError(f"The name of a study ends with {SUFFIX}, and {output.name} does not.")
    if output:
        save_study(study, output)


def _one_event(study: "Study", name: str | None) -> str:
    from smoketrace.cli.studies import events_named

    if len(keys := events_named(study, name)) > 1:
        raise InputError(f"The study has {len(keys)} events. Name one with --event.")
    return keys[0]


@writes_files(output=STUDY)
def merge(
    files: Studies,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="STUDY", help="The new study.")],
    origin: Annotated[str | None, option("UTC,LAT,LON[,KM]", "The event's origin.")] = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Bring studies together in a new one, such as those of a batch. Stations and events are matched."""
    from smoketrace.cli.studies import study_from

    study = study_from(run, files, None, origin, None)
    _save(study, output)
    counts = {name: len(getattr(study, name)) for name in ("events", "stations", "sheets", "records")}
    run.report({"study": str(output), **counts}, as_json)


@writes_files(output=STUDY, export=None)
def records(
    files: Studies,
    table: Annotated[Path | None, typer.Option("--import", metavar="CSV", help="Take settings from a table.")] = None,
    export: Annotated[Path | None, option("CSV", "Write the table, as `batch` reads it.")] = None,
    from_book: Annotated[
        bool, typer.Option("--from-book", help="Fill in what is missing from the station book and the station lists.")
    ] = False,
    output: Output = None,
    event: Annotated[str | None, option("NAME", "The event whose records are used. Default: all events.")] = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """List, export or import the gains, constants, clocks and polarities of a study's records."""
    from seismo_core.archive.record_table import SHOWN, cell_of
    from seismo_core.archive.record_table_file import import_table, write_table
    from seismo_core.stations.book import own_book
    from seismo_core.study.document.edits import with_tensor_choices_followed
    from seismo_core.study.records.station_book import with_book, with_listed_sites
    from smoketrace.cli.studies import events_named, study_from

    study = study_from(run, files, None, None, None)
    events = events_named(study, event)
    keys = [key for key, record in study.records.items() if record.event in events]
    if table:
        imported, notices = import_table(study, keys, run.files.open(table))
        study, dropped = with_tensor_choices_followed(study, imported)
        run.warn([*notices, *dropped])
    if from_book:
        study, filled = with_book(study, keys, own_book())
        study, placed = with_listed_sites(study)
        run.warn([*filled, *placed])
    _save(study, output, changed=bool(table) or from_book)
    if export:
        run.warn(write_table(study, keys, export))
    rows = [{column: cell_of(study, key, column) for column in SHOWN} for key in keys]
    if as_json:
        run.report({"records": rows}, True)
    else:
        columns = [column for column in SHOWN if any(row[column] for row in rows)]
        common.print_table(columns, [[row[column] for column in columns] for row in rows])


@writes_files(output=STUDY)
def results(
    files: Studies,
    keep: Annotated[
        list[str] | None, option("KIND=NAME", "Keep the magnitude, location or tensor that the settings now give.")
    ] = None,
    published: Annotated[list[Path] | None, option("FILE", "Add solutions from a table or an event file.")] = None,
    prefer: Annotated[list[str] | None, option("NAME", "Mark a result as preferred for export.")] = None,
    restore: Annotated[str | None, option("NAME", "Return to a result's settings.")] = None,
    output: Output = None,
    event: EventName = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """List an event's kept and published results side by side, with their differences, or change that list."""
    from seismo_core.study import invert_event, keep_result, locate_event, restore_result, size_event
    from seismo_core.study.results.published import import_published
    from seismo_core.study.results.run import with_preference
    from seismo_core.study.results.tables import plain_results, reference_of, result_listing
    from smoketrace.cli.studies import study_from

    study = study_from(run, files, None, None, None)
    key = _one_event(study, event)
    changes = bool(keep or published or prefer or restore)
    if changes and not output:
        _save(study, output)

    def named(name: str) -> str:
        keys = {result.name: found for found, result in study.results_of(key).items()}
        if name not in keys:
            raise InputError(f"There is no result {name!r}; there are: {', '.join(keys) or 'none'}.")
        return keys[name]

    for kind, _, name in (text.partition("=") for text in keep or ()):
        if kind not in ("magnitude", "location", "tensor") or not name.strip():
            raise InputError("--keep takes magnitude=NAME, location=NAME or tensor=NAME.")
        with common.progress_bar(f"Finding the {kind}") as progress:
            find = size_event if kind == "magnitude" else locate_event if kind == "location" else invert_event
            study = keep_result(study, find(study, key, progress), name)
    for path in published or ():
        study, notices = import_published(study, key, run.files.open(path))
        run.warn(notices)
    for name in prefer or ():
        study = with_preference(study, named(name), True)
    study = restore_result(study, named(restore)) if restore else study
    _save(study, output, changes)
    if as_json:
        run.report({"results": plain_results(study, key)}, True)
    elif found := study.results_of(key):
        listing = result_listing(study, key)
        marks = ["yes" if result.preferred else "" for result in found.values()]
        common.print_table(
            ("Preferred", *listing.columns), [[mark, *row] for mark, row in zip(marks, listing.rows, strict=True)]
        )
        typer.echo(f"\nThe differences are from {found[reference_of(found)].name}.")
    else:
        typer.echo("The event has no kept or published results.")
