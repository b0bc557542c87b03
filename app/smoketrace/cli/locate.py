"""`smoketrace locate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seismo_core.basics import InputError, about, part_of
from seismo_core.notices import Notice, as_notice, merged
from smoketrace.cli import common, source_options, studies
from smoketrace.cli.common import option
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run

if TYPE_CHECKING:
    from seismo_core.study import Study
    from seismo_core.study.location.run import EventLocation


@writes_files(output=None)
def locate(
    files: studies.Readings,
    date: Annotated[str | None, option("YYYY-MM-DD", "The origin's day, for times that have none.")] = None,
    model: Annotated[
        str | None,
        option("NAME|FILE", "ak135 (the default), iasp91 or jb; or a layered crust, with ak135 at greater distances."),
    ] = None,
    stations: studies.Stations = None,
    corrections: Annotated[Path | None, option("CSV", "Station corrections: station, p_s and s_s.")] = None,
    depth: Annotated[float | None, option("KM", "Fix the depth.")] = None,
    cuts: Annotated[
        bool,
        typer.Option("--cuts", help="Drop residuals over 100 s, then over 10 s, instead of using the robust misfit."),
    ] = False,
    fix: Annotated[bool, typer.Option("--fix", "--mend", help="Apply the suggested fixes, and locate again.")] = False,
    event: Annotated[str | None, option("NAME", "The event to locate. Default: all events.")] = None,
    assignments: source_options.Assignments = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help=".xml, .nordic, .csv or .html. Many events go into one .csv or .xml."),
    ] = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Find a hypocentre from P and S times, and name the likely blunders among them."""
    from seismo_core.earth.tables import EARTHS
    from seismo_core.formats.reading import model_named
    from seismo_core.study import export_location, locate_event
    from seismo_core.study.document.names import event_name
    from seismo_core.study.location import tables
    from seismo_core.study.location.run import with_fixes
    from seismo_core.study.location.sequence import export_sequence, sequence_listing

    study = studies.with_readings(run, files, stations)
    keys = studies.events_named(study, event)
    earth = model.lower() if model and model.lower() in EARTHS and not Path(model).is_file() else None
    parts: dict[str, Any] = {"crust": None if earth else model_named(model, run.files)} if model else {}
    parts |= {"corrections": run.read(corrections, "corrections")} if corrections else {}
    results = []
    with common.progress_bar("Locating") as progress:
        for number, key in enumerate(keys):
            location_settings = study.location_settings(key)
            settings = source_options.settled(
                location_settings.settings,
                assignments,
                date=date,
                earth=earth,
                depth_km=depth,
                misfit="cuts" if cuts else None,
            )
            if len(keys) > 1:  # only one event's report shows the bootstrap
                settings = settings.changed(resamples=0)
            study = study.put("locations", key, location_settings.changed(settings=settings, **parts))
            result = locate_event(study, key, part_of(progress, number, len(keys)))
            if fix and result.blunders:
                fixed = (blunder for blunder in result.blunders if blunder.fixed)
                run.warn(Notice("blunder-fixed", f"Fixed. {blunder.text} {blunder.fix}.") for blunder in fixed)
                study = with_fixes(study, result, list(result.blunders))
                result = locate_event(study, key)
            results.append(result)
    if not any(located.location for located in results):
        hints = [notice for notice in run.notices if notice.code in ("known-stations", "missing-column")]
        with about(files[0]):
            raise InputError(" ".join([results[0].problem, *study.location_settings(keys[0]).unread[:2], *hints]))
    if output:
        run.warn(
            export_sequence(study, results, output) if len(results) > 1 else export_location(study, results[0], output)
        )
    for result in results:
        said = [result.problem, *result.warnings, *(blunder.text for blunder in result.blunders if as_json)]
        name = event_name(result.event, study.events[result.event]) if len(results) > 1 else ""
        run.warn(notice.about(name) for notice in merged([*studies.unread_rows(study, result.event), *said]))
    if as_json:
        found = [tables.plain_location(study, located, located.location) for located in results if located.location]
        run.report(found[0] if len(results) == 1 else {"events": found}, True)
    elif len(results) == 1:
        _print(study, results[0])
    else:
        run.warn(
            as_notice(blunder.text).about(event_name(result.event, study.events[result.event]))
            for result in results
            for blunder in result.blunders
        )
        common.print_listings(sequence_listing(study, results))


def _print(study: "Study", result: "EventLocation") -> None:
    from seismo_core.study.location import tables

    if location := result.location:
        others = tables.other_listing(study.location_settings(result.event).others, location)
        common.print_listings(
            tables.reading_listing(study, result),
            tables.blunder_listing(result),
            others,
            tables.origin_listing(location),
        )
