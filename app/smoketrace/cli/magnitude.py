"""`smoketrace magnitude`."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seismo_core.basics import InputError
from seismo_core.notices import Notice
from smoketrace.cli import common, source_options
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run

if TYPE_CHECKING:
    from seismo_core.magnitudes.event import EventSize
    from seismo_core.study import Study


class Direction(StrEnum):
    vertical = "vertical"
    resultant = "resultant"
    horizontal = "horizontal"


class MwMethod(StrEnum):
    auto = "auto"
    wave_train = "wave-train"
    spectra = "spectra"


@writes_files(output=None, table=None)
def magnitude(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="A study, waveforms, a QuakeML origin, or a CSV of readings."),
    ] = None,
    amplitude_um: Annotated[
        float | None, typer.Option(metavar="A", help="A single zero-to-peak amplitude, instead of files.")
    ] = None,
    period: Annotated[float | None, typer.Option(metavar="S", help="The period of the single reading.")] = None,
    distance_deg: Annotated[
        float | None, typer.Option(metavar="DEG", help="The distance of the single reading.")
    ] = None,
    component: Annotated[Direction, typer.Option(help="The component of the single reading.")] = Direction.vertical,
    local: Annotated[
        bool, typer.Option("--local", help="The single reading is a Wood-Anderson amplitude at gain 1, for ML.")
    ] = False,
    depth_km: Annotated[float | None, typer.Option(metavar="KM", help="The source's depth.")] = None,
    origin: Annotated[str | None, typer.Option(metavar="UTC,LAT,LON[,KM]", help="The event's origin.")] = None,
    instrument: source_options.InstrumentSpec = None,
    inventories: source_options.Inventories = None,
    mw_method: Annotated[
        MwMethod | None,
        typer.Option(help="The method for Mw. Default: the best one, or spectra if a spectral option is given."),
    ] = None,
    spreading: source_options.SpreadingLaw = None,
    t_star: source_options.TStar = None,
    band: source_options.Band = None,
    longest_period: source_options.LongestPeriod = None,
    neighbours: Annotated[
        bool | None,
        typer.Option("--neighbours/--no-neighbours", help="Whether nearby earthquakes inform the wave train's fit."),
    ] = None,
    assignments: source_options.Assignments = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A report (.html), a table (.csv) or QuakeML (.xml).")
    ] = None,
    station_corrections: Annotated[
        bool,
        typer.Option("--station-corrections", help="Find station corrections from all the events, and apply them."),
    ] = False,
    table: Annotated[Path | None, typer.Option(metavar="CSV", help="Write each event's mean by each formula.")] = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Give Mw, Ms, mB, mb and ML for each station and event; with many events, calibrate the formulas too."""
    from seismo_core.formats import Event
    from seismo_core.formats.tables.writing import write_csv
    from seismo_core.magnitudes import Reading
    from seismo_core.memo import Memo
    from seismo_core.study import export_sizes, size_event
    from seismo_core.study.magnitudes.run import MIN_FOR_CORRECTION, calibrations_of, with_station_corrections
    from seismo_core.study.magnitudes.tables import by_formula_listing
    from smoketrace.cli.studies import study_from

    files = files or []
    if bool(files) == (amplitude_um is not None) or (amplitude_um is None) != (distance_deg is None):
        raise InputError("Give either files, or one reading by --amplitude-um, --period and --distance-deg.")
    study = study_from(run, files, inventories, origin, instrument)
    if amplitude_um is not None:
        reading = Reading.checked(
            wave="local" if local else "surface",
            component=component.value,
            amplitude_um=amplitude_um,
            period_s=period,
            distance_deg=distance_deg,
        )
        study, key = study.add("events", Event())
        study = study.put("magnitudes", key, study.magnitude_settings(key).with_readings([reading]))
    if depth_km is not None and len(study.events) != 1:
        raise InputError(f"--depth-km is for one event; there are {len(study.events)}.")
    given = Event.checked(depth_km=depth_km)
    if mw_method is None and (spreading not in (None, "auto") or t_star or band):
        mw_method = MwMethod.spectra
    method = {"mw_method": mw_method.value} if mw_method else {}
    for key, event in study.events.items():
        magnitude_settings = source_options.adjusted(
            study.magnitude_settings(key), spreading, t_star, band, assignments, **method
        )
        study = study.put("events", key, given.filled_from(event)).put("magnitudes", key, magnitude_settings)
        tensor_settings = study.tensor_settings(key)
        windows = source_options.settled(
            tensor_settings.windows, None, longest_period_s=longest_period, neighbours=neighbours
        )
        if windows != tensor_settings.windows:
            study = study.put("tensors", key, tensor_settings.changed(windows=windows))
    with common.progress_bar("Measuring") as progress:
        memo = Memo()
        sizes = [size_event(study, key, progress, memo) for key in study.events]
        if station_corrections:
            study = with_station_corrections(study, calibrations_of(study, sizes))
            if not any(settings.station_corrections for settings in study.magnitudes.values()):
                raise InputError(f"A station correction needs readings of {MIN_FOR_CORRECTION} events at that station.")
            sizes = [size_event(study, key, progress, memo) for key in study.events]
    if not any(size.summaries or size.lower_bounds for size in sizes):
        row = next((row for size in sizes for row in size.rows if row.notes), None)
        cause = row.notes[0].about(f"{row.station} {row.components}".strip()) if row else None
        text = f"No magnitude could be measured. {cause or 'There are no records or readings.'}"
        raise InputError(text, code=cause.code if cause else "")
    if output:
        with common.progress_bar("Writing") as progress:
            export_sizes(study, sizes, output, progress)
    if table:
        listing = by_formula_listing(study, sizes)
        write_csv(table, [listing.columns, *listing.rows])
    _show(run, study, sizes, as_json)


def _show(run: Run, study: "Study", sizes: list["EventSize"], as_json: bool) -> None:
    from seismo_core.magnitudes.summaries import SCALE_NAMES
    from seismo_core.study.document.names import event_name
    from seismo_core.study.magnitudes import tables
    from seismo_core.study.magnitudes.run import calibrations_of

    calibrations = calibrations_of(study, sizes) if len(sizes) > 1 else {}
    names = [event_name(size.event, study.events[size.event]) for size in sizes]
    run.warn(notice for found in calibrations.values() for notice in found.warnings if as_json)
    beyond = dict.fromkeys(summary.name for size in sizes for summary in size.summaries if summary.out_of_range)
    run.warn(Notice("out-of-range", f"{name} rests on readings outside the formula's range.") for name in beyond)
    for size in sizes if len(sizes) == 1 else ():
        mw = size.summary("mw")
        run.warn(caveat.about("Mw") for caveat in (mw.caveats if mw else ()) if caveat.setting != "unit")
        run.warn(Notice("mw-method", text, "info" if mw else "warning") for text in tables.reasons(size) if as_json)
        run.warn(size.disagreements if as_json else ())
    if as_json:
        events: list[dict[str, Any]] = [
            {
                "event": name,
                **{summary.scale: summary.mean.value for summary in size.summaries if not summary.phase},
                **tables.with_bounds("mw", (mw := size.summary("mw")) and mw.mean),
                "mw_method": {"train": "wave-train"}.get(size.mw_method, size.mw_method or None),
                "mw_is_lower_bound": size.mw_is_lower_bound,
                "mw_reason": size.mw_reason,
                **{f"{scale}_at_least": bound for scale, bound in size.lower_bounds},
                "mw_proxies": [
                    {"from": proxy.source.name, **tables.with_bounds("mw", proxy.mw)} for proxy in size.proxies
                ],
                "rows": tables.plain_rows(size),
            }
            for name, size in zip(names, sizes, strict=True)
        ]
        fits = {
            scale: {
                **{
                    name: line and asdict(line)
                    for name, line in (("trend", calibration.trend), ("against_mw", calibration.against_mw))
                },
                "station_corrections": [asdict(correction) for correction in calibration.corrections],
            }
            for scale, calibration in calibrations.items()
        }
        run.report({"events": events, "calibration": fits}, True)
        return
    for name, size in zip(names, sizes, strict=True):
        typer.echo("\n".join([name, *tables.answer(size), ""]))
        common.print_table(**vars(tables.summary_listing(size.summaries, proxies=size.proxies)))
        for scale, title in SCALE_NAMES.items() if len(sizes) == 1 else ():
            if rows := [row for row in size.rows if row.scale == scale]:
                listing = tables.station_listing(rows, scale)
                typer.echo(f"\n{title}")
                marked = [
                    ["yes" if row.included else "no", *cells] for row, cells in zip(rows, listing.rows, strict=True)
                ]
                common.print_table(("Used", *listing.columns), marked)
        typer.echo()
    if len(sizes) > 1:
        common.print_listings(tables.by_formula_listing(study, sizes))
    for scale, calibration in calibrations.items():
        typer.echo(f"{SCALE_NAMES[scale]}: {tables.describe_calibration(calibration)}")
