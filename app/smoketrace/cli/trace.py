"""`smoketrace trace`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from seismo_core.basics import InputError
from smoketrace.cli import common


class InkTone(StrEnum):
    auto = "auto"
    light = "light"
    dark = "dark"


def trace(
    scan_path: Annotated[Path, typer.Argument(metavar="SCAN", help="A TIFF, PNG or JPEG.")],
    via: Annotated[
        list[str], typer.Option(metavar="X,Y", help="A pixel on the trace. Give two or more, in the pen's order.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The CSV file to write.")],
    dpi: Annotated[str | None, typer.Option(metavar="N|NxM", help="The resolution, instead of the file's own.")] = None,
    arm_length: Annotated[float | None, typer.Option(metavar="MM", help="The pen arm's length, if known.")] = None,
    pivot: common.PivotSide = common.Pivot.right,
    swing: Annotated[float, typer.Option(metavar="MM", help="How far above and below the points to look.")] = 40.0,
    ink: Annotated[
        InkTone, typer.Option(help="Whether the lines are lighter or darker than the paper.")
    ] = InkTone.auto,
    page: Annotated[int, typer.Option(min=1, help="The page of a TIFF.")] = 1,
    rotate: common.Rotation = 0.0,
    mirror: common.Mirror = False,
    as_json: common.AsJson = False,
) -> None:
    """Follow the ink through a few points, and write the curve as x_px,y_px.

    Pixels count from the centre of the top-left one as the file stores them, y down.
    """
    from seismo_core.correction import Geometry
    from seismo_core.formats import write_points
    from seismo_core.scan import Frame, Scan
    from seismo_core.tracing import Tracer

    clicks = [common.numbers(text, "--via", "X,Y") for text in via]
    if len(clicks) < 2:
        raise InputError("Give --via at least twice: where the curve starts and where it ends.")
    arm = Geometry.checked(arm_length_mm=arm_length, pivot=pivot.value).signed_arm_mm
    common.refuse_overwriting(output, scan_path)
    with Scan(scan_path, page - 1, None if ink == InkTone.auto else ink == InkTone.light) as scan:
        if dpi is None and scan.info.dpi_doubt:
            raise InputError(f"{scan_path}: {scan.info.dpi_doubt}. Give the paper's resolution with --dpi.")
        dpi_x, dpi_y = common.resolution(dpi) if dpi is not None else scan.info.tagged_dpi or (0, 0)
        frame = Frame.checked(dpi_x=dpi_x, dpi_y=dpi_y, rotation_deg=rotate, mirror=mirror)
        with common.progress_bar("Reading") as progress:
            scan.load(progress)
        with common.progress_bar("Tracing") as progress:
            curve = Tracer(scan, frame, arm_length_mm=arm, swing_mm=swing).trace(clicks, progress)
    write_points(output, curve)
    warnings = []
    if scan.info.orientation != 1 and not (rotate or mirror):
        warnings.append(f"{scan_path} is tagged as turned or mirrored; the points are taken in its stored pixels.")
    result = {"file": str(output), "points": len(curve), "dpi": [dpi_x, dpi_y]}
    common.report({**result, "ink": "light" if scan.tones.light_ink else "dark"}, as_json, warnings)
