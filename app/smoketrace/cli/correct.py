"""`smoketrace correct`."""

from pathlib import Path
from typing import Annotated

import typer

from seismo_core.basics import InputError
from smoketrace.cli import common
from smoketrace.cli.correcting import Correcting, RestLine, Slips, WaveformFile, baseline, export, option, points_in
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run


@writes_files(output=None)
@common.with_option_groups
def correct(
    curve: Annotated[Path, typer.Argument(help="A table with the columns x_px and y_px, in the pen's order.")],
    dpi: Annotated[str, option("N|NxM", "The scan's resolution.")],
    output: WaveformFile,
    *,
    marks: Annotated[Path | None, option("FILE", "Where each time mark begins, as x_px and y_px.")] = None,
    first_mark: Annotated[str | None, option("UTC", "The time of the earliest mark.")] = None,
    start: Annotated[str | None, option("UTC", "The time of the curve's first point, without marks.")] = None,
    rest_line: RestLine = None,
    slip: Slips = None,
    how: Correcting,
    rotate: common.Rotation = 0.0,
    mirror: common.Mirror = False,
    as_json: common.AsJson = False,
    run: Run,
) -> None:
    """Turn a traced curve into an evenly sampled waveform: mm on the paper, up positive."""
    from seismo_core.scan import Frame
    from seismo_core.scan.source import fingerprint
    from seismo_core.study.document.parts import Line, Sheet
    from seismo_core.tracing.piece import Piece, Stretch

    if (marks is None) != (first_mark is None):
        raise InputError("--marks and --first-mark go together.")
    if marks and start:
        raise InputError("Give either --marks with --first-mark, or --paper-speed with --start; not both.")
    if not marks and (how.paper_speed is None or not start):
        raise InputError("Give --marks with --first-mark, or --paper-speed with --start.")
    dpi_x, dpi_y = common.resolution(dpi)
    frame = Frame.checked(dpi_x=dpi_x, dpi_y=dpi_y, rotation_deg=rotate, mirror=mirror)
    points = points_in(run, curve)
    if len(points) < 2:
        raise InputError(f"{curve} has only one point, which is no curve.")
    piece = Piece(clicks=(points[0], points[-1]), stretches=(Stretch(kind="ink", points=points),))
    rest, slips = baseline(rest_line, slip)
    line = Line(piece=piece, marks_px=points_in(run, marks), rest_line_px=rest, slips_px=slips)
    # There is no scan, so the table of points stands in for the sheet.
    sheet = Sheet(path=curve.resolve(), fingerprint=fingerprint(curve), frame=frame, dpi_source="typed")
    study, key = how.study_maker(run, how.timing(first_mark, start), lines=(line,))(sheet)
    study, arm = how.with_arm(run, study, key)
    run.report(export(run, study, key, output, {"curve": curve} | ({"marks": marks} if marks else {})) | arm, as_json)
