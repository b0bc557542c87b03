"""`smoketrace join`."""

from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from typing import Annotated

import typer

from seismo_core.basics import InputError, Point, part_of
from seismo_core.file_kinds import JOINED_SCAN, OVERLAY
from smoketrace.cli import common
from smoketrace.cli.common import option
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run

_PAIR = "N,X1,Y1,X2,Y2"


@writes_files(output=JOINED_SCAN, seams=OVERLAY)
def join(
    files: Annotated[list[Path], typer.Argument(metavar="PART...", help="The scans. Each overlaps the one before it.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The joined sheet, a .tif file.")],
    pair: Annotated[
        list[str] | None,
        option(_PAIR, "Place part N by hand: X1,Y1 in the part before it is X2,Y2 in part N. Give two or more."),
    ] = None,
    seams: Annotated[Path | None, option("FILE", "A PNG of each seam. Ink on which both parts agree is black.")] = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Make one sheet from scans of its parts.

    To repair a torn sheet, give its scan twice, and pairs of points along the tear: first on its left side, then on its
    right.
    """
    from seismo_core.files import write_files
    from seismo_core.scan import open_scan
    from seismo_core.scan.joining.matching import find_seam
    from seismo_core.scan.joining.mosaic import Mosaic, check_count, check_name, check_parts
    from seismo_core.scan.joining.preview import seam_picture, side_by_side
    from seismo_core.scan.joining.seams import seam_by_hand

    check_count(len(files))
    check_name(output)
    pairs = _pairs(pair or [], len(files))
    with ExitStack() as stack:
        with common.progress_bar("Reading") as progress:
            scans = {
                path: stack.enter_context(open_scan(path, progress=part_of(progress, number, len(files))))
                for number, path in enumerate(dict.fromkeys(files))
            }
        check_parts(parts := [scans[path] for path in files])
        with common.progress_bar("Matching") as progress:
            found = [
                seam_by_hand(*both, pairs[number + 2])
                if number + 2 in pairs
                else find_seam(*both, part_of(progress, number, len(files) - 1))
                for number, both in enumerate(pairwise(parts))
            ]
        mosaic = Mosaic(parts, found)
        with common.progress_bar("Writing") as progress:
            mosaic.write(output, progress)
        if seams:
            pictures = [seam_picture(*both, seam) for both, seam in zip(pairwise(parts), found, strict=True)]
            write_files({seams: side_by_side(pictures)})
    described = {f"seam {number}": seam.describe() for number, seam in enumerate(found, 1)}
    size = {"width": mosaic.width, "height": mosaic.height}
    run.report({"file": str(output), **(mosaic.summary() if as_json else size | described)}, as_json)


def _pairs(texts: list[str], parts: int) -> dict[int, list[tuple[Point, Point]]]:
    found: dict[int, list[tuple[Point, Point]]] = {}
    for text in texts:
        number, x1, y1, x2, y2 = common.numbers(text, "--pair", _PAIR)
        if number not in range(2, parts + 1):
            raise InputError(f"--pair {text} must begin with the number of the part to place, from 2 to {parts}.")
        found.setdefault(int(number), []).append(((x1, y1), (x2, y2)))
    return found
