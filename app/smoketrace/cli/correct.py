"""`smoketrace correct`."""

from pathlib import Path
from typing import Annotated

import typer

from seismo_core.basics import InputError
from smoketrace.cli import common
from smoketrace.cli.correcting import Correcting, RestLine, Slips, WaveformFile, baseline, option
from smoketrace.cli.outputs import writes_files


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
) -> None:
    """Turn a traced curve into an evenly sampled waveform: mm on the paper, up positive."""
    from seismo_core.correction import DrumLine
    from seismo_core.formats import read_points
    from seismo_core.scan import Frame
    from seismo_core.tracing import Curve

    if (marks is None) != (first_mark is None):
        raise InputError("--marks and --first-mark go together.")
    if marks and start:
        raise InputError("Give either --marks with --first-mark, or --paper-speed with --start; not both.")
    if not marks and (how.paper_speed is None or not start):
        raise InputError("Give --marks with --first-mark, or --paper-speed with --start.")
    dpi_x, dpi_y = common.resolution(dpi)
    frame = Frame.checked(dpi_x=dpi_x, dpi_y=dpi_y, rotation_deg=rotate, mirror=mirror)
    timing = how.timing(first_mark, start)
    traced = Curve(read_points(curve))
    marks_px = tuple((x, y) for x, y in read_points(marks).tolist()) if marks else ()
    source = {"curve": curve, **({"marks": marks} if marks else {})}
    summary, warnings = how.export(
        [DrumLine(traced, marks_px, *baseline(rest_line, slip))], frame, timing, source, output
    )
    common.report(summary, as_json, warnings)
