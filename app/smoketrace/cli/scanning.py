"""The options of the commands that read a scan."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seismo_core.basics import InputError
from smoketrace.cli import common

if TYPE_CHECKING:
    from seismo_core.tracing import Tracer
    from seismo_core.tracing.piece import Flag


class InkTone(StrEnum):
    auto = "auto"
    light = "light"
    dark = "dark"


ScanFile = Annotated[Path, typer.Argument(metavar="SCAN", help="A TIFF, PNG, JPEG, JPEG 2000, BMP or XCF.")]
Via = Annotated[
    list[str], typer.Option(metavar="X,Y", help="A pixel on the trace. Give two or more, in the pen's order.")
]


def clicks_of(via: list[str]) -> list[list[float]]:
    if len(via) < 2:
        raise InputError("Give --via at least twice: where the curve starts and where it ends.")
    return [common.numbers(text, "--via", "X,Y") for text in via]


def limit_warnings(flags: "Iterable[Flag]", swing_mm: float | None) -> list[str]:
    if any(flag.cause == "limit" for flag in flags):
        return [f"The ink goes beyond --swing {swing_mm:g}, so the curve may be cut there. Raise it, or leave it out."]
    return []


@dataclass(frozen=True)
class Scanning:
    dpi: Annotated[str | None, typer.Option(metavar="N|NxM", help="The resolution, instead of the file's own.")] = None
    swing: Annotated[float | None, typer.Option(metavar="MM", help="Look no further above and below the points.")] = (
        None
    )
    ink: Annotated[InkTone, typer.Option(help="Whether the lines are lighter or darker than the paper.")] = InkTone.auto
    page: Annotated[int, typer.Option(min=1, help="The page of a TIFF.")] = 1
    rotate: common.Rotation = 0.0
    mirror: common.Mirror = False

    @contextmanager
    def tracer(self, path: Path, arm_length_mm: float | None) -> "Iterator[Tracer]":
        from seismo_core.scan import Frame, Scan
        from seismo_core.scan.source import ORIENTATIONS
        from seismo_core.tracing import Tracer

        with Scan(path, self.page - 1, None if self.ink == InkTone.auto else self.ink == InkTone.light) as scan:
            if self.dpi is None and scan.info.dpi_warning:
                raise InputError(f"{path}: {scan.info.dpi_warning}. Give the paper's resolution with --dpi.")
            dpi_x, dpi_y = common.resolution(self.dpi) if self.dpi is not None else scan.info.tagged_dpi or (0, 0)
            given = self.rotate or self.mirror
            turn, mirror = (self.rotate, self.mirror) if given else ORIENTATIONS.get(scan.info.orientation, (0, False))
            frame = Frame.checked(dpi_x=dpi_x, dpi_y=dpi_y, rotation_deg=turn, mirror=mirror)
            with common.progress_bar("Reading") as progress:
                scan.load(progress)
            if (turn or mirror) and not given:
                common.warn([f"{path} is turned or mirrored as its tag says. Points are in its stored pixels."])
            yield Tracer(scan, frame, arm_length_mm=arm_length_mm, swing_mm=self.swing)
