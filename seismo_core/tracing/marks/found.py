"""The time marks that were found."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from seismo_core.basics import Point
from seismo_core.notices import Notice
from seismo_core.tracing.marks.removing import Removal
from seismo_core.tracing.marks.track import Track
from seismo_core.words import counted

Style = Literal["gap", "offset", "stylus"]


@dataclass(frozen=True)
class LineMarks:
    starts_px: tuple[Point, ...] = ()
    long_px: tuple[tuple[Point, Point], ...] = ()
    """Where each mark that is longer than the rest, as an hour's is, begins and ends."""
    removal: Removal | None = None
    """Takes the marks out of the curve that they were found on."""


@dataclass(frozen=True)
class FoundMarks:
    lines: tuple[LineMarks, ...]
    """The marks of each curve."""
    style: Style
    spacing_mm: float
    length_mm: float
    warnings: tuple[Notice, ...]
    neighbours_px: tuple[tuple[Point, ...], ...] = ()
    """The rough course of the other lines that were looked at."""


def from_the_first(found: FoundMarks, track: Track, period: float) -> FoundMarks:
    """Make sure that the curve's first mark is listed even if it is hidden, because the user gives that mark's time."""
    first = found.lines[0]
    warnings = list(found.warnings)
    if not first.starts_px:
        return found
    shown = track.strokes.from_px(np.array(first.starts_px[0]))
    before = ((shown[0] if found.style == "stylus" else track.time_of(shown)) - track.times[0]) / period
    if before > 1:
        hidden = track.times[0] + (before - int(before)) * period
        first = replace(first, starts_px=(*track.pixels(np.array([hidden])), *first.starts_px))
        text = (
            f"The first mark does not show. It was placed {counted(int(before), 'interval')} before the first "
            "visible mark."
        )
        warnings.append(Notice("first-mark-hidden", text, "serious", setting="timing"))
    if before > 0.5 and abs(before - round(before)) < 0.04:
        text = "A mark falls at the very start of the curve. Check which one was taken as the first."
        warnings.append(Notice("first-mark-at-start", text, "serious", setting="timing"))
    return replace(found, lines=(first, *found.lines[1:]), warnings=tuple(warnings))
