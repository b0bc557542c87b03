"""From a search's route to a finished curve: fragments put back, centred on the ink, and its doubts."""

from dataclasses import dataclass

from seismo_core.basics import Array
from seismo_core.tracing.ink.band import Band
from seismo_core.tracing.marks.breaks import Trials, find_breaks, mend_offsets, put_back
from seismo_core.tracing.marks.shape import MarkShape
from seismo_core.tracing.search.centring import centre_on_ink
from seismo_core.tracing.search.doubt import doubtful
from seismo_core.tracing.search.explained import Explained


@dataclass(frozen=True)
class Route:
    points: Array
    doubts: tuple[tuple[int, int], ...] = ()
    """Pairs of point indices between which it may be wrong."""

    def backwards(self) -> "Route":
        last = len(self.points) - 1
        return Route(self.points[::-1], tuple((last - end, last - start) for start, end in reversed(self.doubts)))


def finish(
    band: Band,
    cells: Array,
    ends_mm: Array,
    mark: MarkShape | None,
    explained: Explained,
    judge: bool = True,
    tried: Trials | None = None,
) -> Route:
    if mark and mark.offset_mm:
        breaks = find_breaks(band, band.to_mm(cells))
        band, cells = put_back(
            band, cells, mend_offsets(band, cells, breaks, mark, explained, {} if tried is None else tried)
        )
    path = band.to_mm(cells)
    path[[0, -1]] = ends_mm
    curve = centre_on_ink(band, path, band.ink.width_mm)
    return Route(curve, doubtful(band, curve, mark) if judge else ())
