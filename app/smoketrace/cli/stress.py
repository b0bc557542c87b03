"""`smoketrace stress`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from seismo_core.basics import InputError
from seismo_core.notices import left_out
from smoketrace.cli import common, source_options, studies
from smoketrace.cli.mechanism import Output, Step
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run


class Method(StrEnum):
    michael = "michael"
    gephart = "gephart"
    horiuchi = "horiuchi"


@writes_files(output=None)
def stress(
    files: Annotated[
        list[Path], typer.Argument(metavar="MECHANISMS...", help="Strike, dip and rake; first motions; or a study.")
    ],
    method: Annotated[Method | None, typer.Option(help="michael unless given; horiuchi takes first motions.")] = None,
    step: Step = None,
    assignments: source_options.Assignments = None,
    output: Output = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Invert mechanisms, or first motions, for the stress."""
    from seismo_core.study import export_stress, find_stress
    from seismo_core.study.stress import tables

    study = studies.with_readings(run, files, None, tables="mechanisms")
    settings = source_options.settled(study.stress.settings, assignments, method=method and method.value, step_deg=step)
    study = study.changed(stress=study.stress.changed(settings=settings))
    with common.progress_bar("Stress") as progress:
        result = find_stress(study, progress)
    if (solution := result.solution) is None:
        raise InputError(f"{files[0]}: {result.problem}")
    warnings = [
        left_out(candidate.focal.name, cause)
        for candidate in result.candidates
        if (cause := candidate.objection(study))
    ]
    run.warn([*warnings, *(export_stress(result, output) if output else ()), *solution.warnings])
    if as_json:
        run.report(tables.plain_stress(result, solution), True)
    else:
        common.print_listings(tables.fault_listing(study, result), tables.stress_listing(solution))
