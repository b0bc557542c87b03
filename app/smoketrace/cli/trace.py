"""`smoketrace trace`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from seismo_core.notices import Notice
from smoketrace.cli import common
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run
from smoketrace.cli.scanning import ScanFile, Scanning, Via, clicks_of, limit_warnings


@writes_files(output=None)
@common.with_option_groups
def trace(
    scan_path: ScanFile,
    via: Via,
    output: Annotated[Path, typer.Option("--output", "-o", help="The CSV file to write.")],
    *,
    arm_length: Annotated[float | None, typer.Option(metavar="MM", help="The pen arm's length, if known.")] = None,
    pivot: common.PivotSide = common.Pivot.right,
    scanning: Scanning,
    as_json: common.AsJson = False,
    run: Run,
) -> None:
    """Follow the ink through a few points, and write the curve as x_px,y_px.

    Pixels count from the centre of the top-left one as the file stores them, y down.
    """
    from seismo_core.correction import Geometry
    from seismo_core.formats import write_points
    from seismo_core.tracing.marks.finding import trace_without_marks
    from seismo_core.tracing.piece import CAUSES

    clicks = clicks_of(via)
    arm = Geometry.checked(arm_length_mm=arm_length, pivot=pivot.value).signed_arm_mm
    with scanning.tracer(run, scan_path, arm) as (tracer, _), common.progress_bar("Tracing") as progress:
        route = trace_without_marks(tracer, clicks, progress)
    write_points(output, route.points)
    result: dict[str, Any] = {
        "file": str(output),
        "points": len(route.points),
        "dpi": [tracer.frame.dpi_x, tracer.frame.dpi_y],
        "ink": "light" if tracer.paper.scan.tones.light_ink else "dark",
        "doubts": len(route.flags),
        "clipped": len(route.clipped),
    }
    ranked = sorted(route.flags, key=lambda flag: -flag.weight)
    places = [route.points[(flag.first + flag.last) // 2].round().tolist() for flag in ranked]
    warnings = limit_warnings(ranked, scanning.swing)
    if as_json:
        result["doubts_px"] = places
        result["flags"] = [flag.model_dump() for flag in ranked]
        result["clipped_rows"] = route.clipped
    else:
        warnings += [
            Notice("flag", f"Check near {x:g},{y:g}: {CAUSES[flag.cause]}.", setting="curve")
            for (x, y), flag in zip(places[:10], ranked, strict=False)
        ]
    run.report(result, as_json, warnings)
