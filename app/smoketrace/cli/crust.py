"""`smoketrace crust fit` and `smoketrace crust times`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seismo_core.basics import InputError
from smoketrace.cli import common, source_options, studies
from smoketrace.cli.common import option
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run, reads_files

if TYPE_CHECKING:
    from seismo_core.crust import Bounds, FitSettings, Quake

crust = typer.Typer(help="Find a layered crust, from waveforms or from travel times.", rich_markup_mode=None)
ModelOutput = Annotated[Path | None, typer.Option("--output", "-o", help="Write the model, for --model to read.")]
_NOTABLE_S, _LONG_S = 120, 3600


@crust.command()
@reads_files
@writes_files(output=None)
def fit(
    files: Annotated[list[Path], typer.Argument(metavar="WAVEFORM...", help="Waveforms of one event; or a study.")],
    inventories: source_options.Inventories = None,
    origin: Annotated[str | None, option("UTC,LAT,LON", "The event's origin.")] = None,
    depth: Annotated[float | None, option("KM", "The source's depth.")] = None,
    mechanism: Annotated[str | None, option("STRIKE/DIP/RAKE", "The source's mechanism.")] = None,
    bounds: Annotated[Path | None, option("FILE", "A model table in which any value may be LOW:HIGH.")] = None,
    band: Annotated[str | None, option("LOW,HIGH", "The frequency band, in Hz. Default: 0.05,0.6.")] = None,
    grid: Annotated[
        bool, typer.Option("--grid", help="Use Bekler's grid search, P and then S, instead of the global search.")
    ] = False,
    each_path: Annotated[
        bool,
        typer.Option("--each-path", help="Find a model for each event and station. -o then writes a table of all."),
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Go ahead with a search of over an hour.")] = False,
    instrument: source_options.InstrumentSpec = None,
    assignments: source_options.Assignments = None,
    output: ModelOutput = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Search layer speeds and thicknesses for the best match of synthetics to records."""
    from seismo_core.crust import fit_crust
    from seismo_core.crust.matching import Matcher
    from seismo_core.crust.search import describe_effort, expected_seconds, lag_warnings
    from seismo_core.formats.velocity_models.as_text import write_model
    from seismo_core.memo import Memo
    from seismo_core.study.crust import tables
    from seismo_core.study.crust.waveforms import bounds_of, quakes_of

    spans = run.read(bounds, "bounds") if bounds else None
    study = studies.study_from(run, files, inventories, origin, instrument)
    if (mechanism or depth is not None) and len(study.events) > 1:
        raise InputError("--mechanism and --depth are for one event. For several, set them in a study's Crust tab.")
    for key in study.events:
        known = source_options.settled(study.tensor_settings(key).known, None, mechanism=mechanism, depth_km=depth)
        study = study.put("tensors", key, study.tensor_settings(key).changed(known=known))
    if not any(tensor.known.mechanism for tensor in study.tensors.values()) or not (spans or study.crust.bounds):
        raise InputError("Give --mechanism=STRIKE/DIP/RAKE and --bounds FILE.")
    values: dict[str, Any] = {"method": "grid" if grid else None}
    if band:
        values["low_hz"], values["high_hz"] = common.numbers(band, "--band", "LOW,HIGH")
    settings = source_options.settled(study.crust.fit, assignments, **values)
    spans = spans or bounds_of(study)
    quakes, notes, _ = quakes_of(study, Memo())
    seconds = expected_seconds(quakes, spans, settings)
    if seconds > _LONG_S and not yes:
        raise InputError(f"{describe_effort(spans, settings, seconds)} Add --yes to go ahead.")
    run.warn(notes)
    if seconds > _NOTABLE_S:
        typer.echo(describe_effort(spans, settings, seconds), err=True)
    if each_path:
        _fit_each_path(run, quakes, spans, settings, output, as_json)
        return
    with common.progress_bar("Searching") as progress:
        found = fit_crust(quakes, spans, settings, progress)
    if output:
        write_model(output, found.model)
    fits = Matcher(quakes, settings).fits(found.model.table)
    run.warn([*found.warnings, *lag_warnings(fits, settings)])
    if as_json:
        run.report(tables.plain_fit(found, fits), True)
    else:
        common.print_listings(tables.wave_listing(fits), tables.fit_listing(found))
        run.report({"correlation": found.correlation, "models tried": found.evaluations}, False)


def _fit_each_path(
    run: Run, quakes: list["Quake"], bounds: "Bounds", settings: "FitSettings", output: Path | None, as_json: bool
) -> None:
    from seismo_core.crust import fit_crust
    from seismo_core.crust.matching import Matcher
    from seismo_core.crust.search import lag_warnings
    from seismo_core.formats.tables.writing import write_csv
    from seismo_core.study.crust import tables
    from seismo_core.study.crust.waveforms import on_path, path_name, paths_of

    models, plain = [], []
    for path in paths_of(quakes):
        with common.progress_bar(name := path_name(path)) as progress:
            found = fit_crust(on_path(quakes, path), bounds, settings, progress)
        models.append(found.model.changed(name=name))
        fits = Matcher(on_path(quakes, path), settings).fits(found.model.table)
        run.warn(notice.about(path[1]) for notice in (*found.warnings, *lag_warnings(fits, settings)))
        plain.append({"event": path[0], "station": path[1], **tables.plain_fit(found, fits)})
    listing = tables.kept_listing(models)
    if output:
        write_csv(output, [listing.columns, *listing.rows])
    if as_json:
        run.report({"paths": plain}, True)
    else:
        common.print_listings(listing)


@crust.command()
@reads_files
@writes_files(output=None, corrections=None)
def times(
    files: studies.Readings,
    models: Annotated[
        list[str] | None, typer.Option("--model", metavar="NAME|FILE", help="A starting model; it may be repeated.")
    ] = None,
    stations: studies.Stations = None,
    vp_vs: Annotated[float | None, option("RATIO", "Fix Vp/Vs; otherwise Vs is found too.")] = None,
    assignments: source_options.Assignments = None,
    output: ModelOutput = None,
    corrections: Annotated[Path | None, option("CSV", "Write the station corrections, for locate to read.")] = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Invert many local events for hypocentres, layer speeds and station corrections."""
    from seismo_core.files import write_files
    from seismo_core.formats.reading import model_named
    from seismo_core.formats.tables.writing import csv_bytes
    from seismo_core.formats.velocity_models.as_text import encode_model
    from seismo_core.study.crust import tables
    from seismo_core.study.crust.times import invert_study_times

    starts = [model_named(name, run.files) for name in models or ()]
    study = studies.with_readings(run, files, stations)
    crust = study.crust.changed(start=starts[0], more_starts=starts[1:]) if starts else study.crust
    settings = source_options.settled(crust.times, assignments, vp_vs=vp_vs, spread_percent=0 if starts[1:] else None)
    study = study.changed(crust=crust.changed(times=settings))
    with common.progress_bar("Inverting") as progress:
        result = invert_study_times(study, progress=progress)
    if not result.runs:
        raise InputError(result.problem)
    delays = tables.correction_listing(result.best)
    contents = {output: encode_model(result.best.model), corrections: csv_bytes([delays.columns, *delays.rows])}
    write_files({path: content for path, content in contents.items() if path})
    run.warn([*(notice for key in study.locations for notice in studies.unread_rows(study, key)), *result.warnings])
    if as_json:
        run.report(tables.plain_times(study, result), True)
    else:
        common.print_listings(
            tables.event_listing(study, result), delays, tables.start_listing(result), tables.layer_listing(result)
        )
