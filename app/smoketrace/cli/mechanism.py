"""`smoketrace mechanism`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from seismo_core.basics import InputError, about
from seismo_core.notices import left_out
from smoketrace.cli import common, source_options, studies
from smoketrace.cli.common import option
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run

Output = Annotated[Path | None, typer.Option("--output", "-o", help="A table (.csv), QuakeML (.xml) or GMT .meca.")]
Step = Annotated[float | None, option("DEG", "The step of the grid, in degrees. Default: 5.")]


class Solution(StrEnum):
    hash = "hash"
    fpfit = "fpfit"
    focmec = "focmec"


@writes_files(output=None)
def mechanism(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="POLARITIES...", help="Azimuth, takeoff and polarity; readings with first motions; or a study."
        ),
    ],
    method: Annotated[Solution | None, typer.Option(help="The method. Default: hash.")] = None,
    step: Step = None,
    min_polarities: Annotated[int | None, option("N", "Leave out events with fewer first motions. Default: 8.")] = None,
    max_misfits: Annotated[
        int | None, option("N", "The most wrong first motions in a solution. An event that needs more is left out.")
    ] = None,
    stations: studies.Stations = None,
    model: Annotated[str | None, option("NAME|FILE", "The crust in which readings without angles are located.")] = None,
    assignments: source_options.Assignments = None,
    output: Output = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Find focal mechanisms from P first motions. Take-off angles are from the downward vertical."""
    from seismo_core.formats.reading import model_named
    from seismo_core.study import export_mechanisms, find_mechanisms
    from seismo_core.study.crust.waveforms import use_for_locations
    from seismo_core.study.mechanisms import tables

    study = studies.with_readings(run, files, stations, tables="polarities")
    settings = source_options.settled(
        study.mechanisms,
        assignments,
        method=method and method.value,
        step_deg=step,
        min_polarities=min_polarities,
        max_misfits=max_misfits,
    )
    study = (use_for_locations(study, model_named(model, run.files), {}) if model else study).changed(
        mechanisms=settings
    )
    with common.progress_bar("Mechanisms") as progress:
        results = find_mechanisms(study, progress)
    if not any(mechanism.solution for mechanism in results):
        with about(files[0]):
            raise InputError(
                f"no event gets a mechanism. {results[0].problem}" if results else "there are no first motions."
            )
    plain = tables.plain_mechanisms(study, results)
    run.warn(export_mechanisms(study, results, output) if output else ())
    run.warn(left_out(rejection["event"], rejection["cause"]) for rejection in plain["rejected"])
    if as_json:
        run.report(plain, True)
    else:
        common.print_listings(tables.event_listing(study, results))
