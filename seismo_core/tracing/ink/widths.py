"""What the lines near a click look like, and where exactly the click meant."""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.ridges import LINE_CELLS, SIGMA_CELLS, blur, centres, derivatives

_SIGMAS_PX = np.geomspace(0.8, 12.8, 13)


@dataclass(frozen=True)
class Ink:
    width_mm: float
    typical: float
    """The ridge strength of a well-drawn line."""
    faintest: float
    """The ridge strength that the paper's grain seldom reaches."""

    @property
    def stands_out(self) -> bool:
        """On blank paper the strongest lines are the grain itself."""
        return self.faintest < 0.42 * self.typical

    @property
    def cell_mm(self) -> float:
        return self.width_mm / LINE_CELLS


def measure_ink(paper: Paper, near_mm: Array) -> Ink:
    """A line answers most strongly to a second derivative of Gaussian width a little over half its own."""
    pixel_mm = paper.frame.pixel_mm
    fine, coarse = (paper.patch(near_mm, cell * pixel_mm, 96) for cell in (1, 2))
    patches = [(fine, sigma) if sigma < 5 else (coarse, sigma / 2) for sigma in _SIGMAS_PX]
    planes = [derivatives(blur(patch, cells))[:, 8:-8, 8:-8] for patch, cells in patches]
    answers = [(cells**2 + 1 / 6) * plane[5] for (_, cells), plane in zip(patches, planes, strict=True)]
    index = _first_peak([_strongest(answer) for answer in answers])
    if _SIGMAS_PX[finer := max(round(index) - 1, 0)] < 5:
        # In a mesh the strongest cells are crossings, which are wider. So ask again along the whole of the lines.
        middles = centres(planes[finer], 0.4 * _strongest(planes[finer][5]))[0]
        if len(middles) > 40:
            cells = [
                np.clip(np.round((middles - 88) / (1 if patch is fine else 2) + 88).astype(int), 0, 176)
                for patch, _ in patches
            ]
            index = min(index, _first_peak([np.median(a[*at.T]) for a, at in zip(answers, cells, strict=True)]))
    width_mm = max(1.75 * float(np.interp(index, np.arange(len(answers)), _SIGMAS_PX)), 2.2) * pixel_mm
    return ink_of_width(paper, near_mm, width_mm)


def _strongest(strength: Array) -> float:
    """The strongest cell of each column follows a line, and a median ignores dirt. At a line's end one half is bare."""
    each = strength.max(axis=1)
    whole, better_half = float(np.median(each)), float(max(map(np.median, np.array_split(each, 2))))
    return better_half if better_half > 1.3 * whole else whole


def _first_peak(answers: list[float]) -> float:
    best = next((i for i in range(len(answers) - 1) if answers[i] > max(answers[i + 1 : i + 3])), 4)
    if best == 0:
        return 0.0
    before, peak, after = answers[best - 1 : best + 2]
    return best + float(np.clip(0.5 * (before - after) / min(before - 2 * peak + after, -1e-9), -0.5, 0.5))


def ink_of_width(paper: Paper, near_mm: Array, width_mm: float) -> Ink:
    planes = derivatives(blur(paper.patch(near_mm, width_mm / LINE_CELLS, 80), SIGMA_CELLS))[:, 4:-4, 4:-4]
    typical = max(_strongest(planes[5]), 1e-3)
    grain = 1.4826 * float(np.median(np.abs(planes[2])))
    return Ink(width_mm, typical, float(np.clip(3 * grain, 0.05 * typical, 0.5 * typical)))


def snap(paper: Paper, click_mm: Array, reach_mm: float) -> Array:
    """The nearest middle of a line within reach; the click itself if there is none."""
    ink = measure_ink(paper, click_mm)
    reach = max(reach_mm / ink.cell_mm, 0.5 * LINE_CELLS)
    half = int(reach) + 6
    planes = derivatives(blur(paper.patch(click_mm, ink.cell_mm, half), SIGMA_CELLS))
    cells, strength = centres(planes, 1.3 * ink.faintest)
    distance = np.hypot(*(cells - half).T)
    if not np.any(distance <= reach):
        return click_mm
    weakness = 1 - np.minimum(strength / (0.3 * ink.typical), 1)
    best = np.argmin(np.where(distance <= reach, distance + 0.7 * reach * weakness, np.inf))
    return click_mm + (cells[best] - half) * ink.cell_mm
