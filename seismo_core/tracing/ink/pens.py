"""The pens of a sheet: one for each colour of ink that writes pen lines."""

import numpy as np

from seismo_core.basics import Point
from seismo_core.tracing.ink.colours import ink_mixes
from seismo_core.tracing.ink.gauge import BlankSheet, gauge_sheet
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.tiles import StrokeMap, ink_grid


def find_pens(paper: Paper) -> list[StrokeMap]:
    """The pens of a sheet, with the one most like a seismogram first. Raises `BlankSheet` if there is none."""
    pens = []
    for mix in ink_mixes(paper.scan):
        mixed = Paper(paper.scan, paper.frame, mix, paper.painted_out)
        try:
            pens.append(StrokeMap(mixed, gauge_sheet(mixed)))
        except BlankSheet:
            continue
    return sorted(pens, key=lambda pen: -pen.gauge.likeness) or [StrokeMap(paper, gauge_sheet(paper))]


def pen_at(pens: list[StrokeMap], click: Point) -> int:
    """The index of the first pen whose ink is under a click.

    So a click where the trace crosses a ruled line selects the trace.
    """
    inks = []
    for pen in pens if len(pens) > 1 else ():
        ink = ink_grid(pen.paper, pen.cell_mm, pen.paper.frame.to_mm(click) - 20 * pen.cell_mm, 41, 41)
        inks.append(ink[19:22, 19:22].max() / pen.gauge.contrast)
    return int(np.argmax(np.array(inks) > max(0.6 * max(inks), 0.25))) if inks else 0
