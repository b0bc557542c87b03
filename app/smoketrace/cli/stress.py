"""`smoketrace stress`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from seismo_core.basics import InputError
from seismo_core.notices import left_out
from seismo_core.words import listed
from smoketrace.cli import common, source_options, studies
from smoketrace.cli.common import option
from smoketrace.cli.mechanism import Output, Step
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run


class Method(StrEnum):
    michael = "michael"
    gephart = "gephart"
    horiuchi = "horiuchi"


@writes_files(output=None, table=None, map_file=None)
def stress(
    files: Annotated[
        list[Path], typer.Argument(metavar="MECHANISMS...", help="Strike, dip and rake; first motions; or a study.")
    ],
    method: Annotated[
        Method | None, typer.Option(help="The method. Default: michael. horiuchi needs first motions.")
    ] = None,
    step: Step = None,
    assignments: source_options.Assignments = None,
    cluster: Annotated[str | None, option("NAME", "The cluster to report and write. Otherwise all are pooled.")] = None,
    table: Annotated[Path | None, option("CSV", "Write a row for each cluster.")] = None,
    map_file: Annotated[
        Path | None, typer.Option("--map", metavar="FIGURE", help="Draw the clusters' stress axes: .pdf, .svg or .png.")
    ] = None,
    output: Output = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Invert mechanisms, or first motions, for the stress. Each file is a cluster."""
    from seismo_core.formats.tables.writing import write_csv
    from seismo_core.study import export_stress, find_stress
    from seismo_core.study.stress import tables
    from seismo_core.study.stress.run import stress_places

    study = studies.with_readings(run, files, None, tables="mechanisms")
    settings = source_options.settled(study.stress.settings, assignments, method=method and method.value, step_deg=step)
    study = study.changed(stress=study.stress.changed(settings=settings, cluster=cluster or study.stress.cluster))
    with common.progress_bar("Stress") as progress:
        result = find_stress(study, progress)
    if cluster and cluster not in (names := [each.name for each in result.clusters]):
        raise InputError(f"There is no cluster {cluster!r}; there are: {listed(names) or 'none'}.")
    if (solution := result.solution) is None:
        raise InputError(f"{files[0]}: {result.problem}")
    warnings = [
        left_out(candidate.focal.name, cause)
        for candidate in result.candidates
        if (cause := candidate.objection(study))
    ]
    run.warn([*warnings, *(export_stress(result, output) if output else ()), *result.warnings])
    clusters = tables.cluster_listing(result.clusters, settings.method)
    if map_file:
        from seismo_core.figures import save_figure
        from seismo_core.figures.regional_maps import plot_stress_map

        save_figure(plot_stress_map(stress_places(result.clusters)), map_file)
    if table:
        write_csv(table, [clusters.columns, *clusters.rows])
    if as_json:
        run.report(tables.plain_stress(result, solution), True)
    else:
        common.print_listings(
            tables.fault_listing(study, result),
            tables.stress_listing(solution),
            *([clusters] if len(clusters.rows) > 1 else []),
        )
