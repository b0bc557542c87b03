"""`smoketrace curves`."""

from pathlib import Path
from typing import Annotated

import typer

from seismo_core.basics import InputError
from smoketrace.cli import common
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run
from smoketrace.cli.scanning import Scanning


@writes_files(output=None)
@common.with_option_groups
def curves(
    file: Annotated[Path, typer.Argument(help="Teseo's XCF or ASCII, GIMP's SVG, or a CSV of x_px and y_px.")],
    *,
    scan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The scan. An XCF file contains its own scan.")
    ] = None,
    path: Annotated[str | None, typer.Option(metavar="NAME", help="Which path, if there are several.")] = None,
    snap: Annotated[bool, typer.Option("--snap", help="Move the curve onto the ink beside it.")] = False,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A .csv, .svg or Teseo .txt file.")] = None,
    scanning: Scanning,
    as_json: common.AsJson = False,
    run: Run,
) -> None:
    """Convert a curve that was traced elsewhere. Without --output, list the file's paths."""
    from seismo_core.scan.xcf_file import is_xcf
    from seismo_core.study.document.parts import Record
    from seismo_core.study.records.curve_import import export_curves, read_outlines, with_outlines
    from seismo_core.tracing.editing.editor import Editor

    if scan is None and file.is_file() and not is_xcf(file):
        raise InputError(f"{file} holds no image. Name the scan that it was traced on with --scan.")
    with scanning.tracer(run, scan or file, None) as (tracer, _):
        info = tracer.paper.scan.info
        size = (info.width, info.height)
        outlines = read_outlines(run.files.open(file), size, tracer.frame)
        names = [outline.name for outline in outlines]
        if output is None:
            run.report({"paths": names}, as_json)
            return
        if len(chosen := [outline for outline in outlines if path in (None, outline.name)]) != 1:
            raise InputError(f"Choose one path of {file} with --path: {'; '.join(names)}.")
        record, warnings = with_outlines(Record(event="", station="", sheet=""), chosen, size, tracer.frame)
        if snap:
            record = record.with_line(0, piece=Editor(tracer).snapped(record.lines[0].piece))
    export_curves(record, output, size, tracer.frame)
    run.report({"file": str(output), "path": chosen[0].name}, as_json, warnings)
