"""The options of the commands that read a scan."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seismo_core.basics import InputError
from seismo_core.notices import Notice
from smoketrace.cli import common
from smoketrace.cli.run import Run

if TYPE_CHECKING:
    from seismo_core.study.document.parts import Sheet
    from seismo_core.tracing import Tracer
    from seismo_core.tracing.piece import Flag


class InkTone(StrEnum):
    auto = "auto"
    light = "light"
    dark = "dark"


ScanFile = Annotated[Path, typer.Argument(metavar="SCAN", help="A TIFF, PNG, JPEG, JPEG 2000, BMP, PDF or XCF.")]
Via = Annotated[
    list[str], typer.Option(metavar="X,Y", help="A pixel on the trace. Give two or more, in the pen's order.")
]


def clicks_of(via: list[str]) -> list[list[float]]:
    if len(via) < 2:
        raise InputError("Give --via at least twice: where the curve starts and where it ends.")
    return [common.numbers(text, "--via", "X,Y") for text in via]


def limit_warnings(flags: "Iterable[Flag]", swing_mm: float | None) -> list[Notice]:
    if any(flag.cause == "limit" for flag in flags):
        text = f"The ink goes beyond --swing {swing_mm:g}, so the curve may be cut there. Raise it, or leave it out."
        return [Notice("beyond-swing", text, "serious", setting="curve")]
    return []


@dataclass(frozen=True)
class Scanning:
    dpi: Annotated[str | None, typer.Option(metavar="N|NxM", help="The resolution, instead of the file's own.")] = None
    swing: Annotated[
        float | None, typer.Option(metavar="MM", help="Search no further than this above and below the points.")
    ] = None
    ink: Annotated[InkTone, typer.Option(help="Whether the lines are lighter or darker than the paper.")] = InkTone.auto
    page: Annotated[int, typer.Option(min=1, help="The page of a TIFF or a PDF.")] = 1
    rotate: common.Rotation = 0.0
    mirror: common.Mirror = False

    @contextmanager
    def tracer(self, run: Run, path: Path, arm_length_mm: float | None) -> "Iterator[tuple[Tracer, Sheet]]":
        from seismo_core.scan import Scan
        from seismo_core.study.document.sheets import sheet_as_given
        from seismo_core.tracing import Tracer

        with Scan(path, self.page - 1, None if self.ink == InkTone.auto else self.ink == InkTone.light) as scan:
            dpi = None if self.dpi is None else common.resolution(self.dpi)
            sheet = sheet_as_given(scan, dpi, self.rotate, self.mirror, self.ink.value)
            with common.progress_bar("Reading") as progress:
                scan.load(progress)
            if scan.info.orientation != 1 and not (self.rotate or self.mirror):
                text = f"{path} is turned or mirrored as its tag says. Points are in its stored pixels."
                run.warn([Notice("orientation-tag", text)])
            yield Tracer(scan, sheet.frame, arm_length_mm=arm_length_mm, swing_mm=self.swing), sheet
