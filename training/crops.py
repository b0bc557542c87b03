"""Made-up crops of a sheet, each with one line to trace between two clicks. They are larger than patches."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

os.environ["PATCH_CELLS"] = "448x288"

import numpy as np
import scipy
from PIL import Image

from motions import HEIGHT, TIME, WIDTH, Line, between, drum_lines, waves
from patches import inked
from seismo_core.basics import Array
from seismo_core.scan import Frame, open_scan
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.tiles import Gauge, StrokeMap
from seismo_core.tracing.piece import evenly, runs_of
from seismo_core.tracing.search.clicks import snapped

_FRAME = Frame(dpi_x=254, dpi_y=254)
_GREYS = 170
_EDGE_CELLS, _MIN_COLUMNS, _END_COLUMNS = 8, 220, 30
"""A click is so near an end of the line, at a place where no other line is."""
_RESTLESS_SHARE = 0.4
_BENT_SHARE, _MAX_BEND_SLOPE = 0.15, 0.4
"""A photograph of a drum, or of a sheet that does not lie flat, bends all its lines."""


@dataclass(frozen=True)
class Crop:
    """Places are in cells, which are the picture's pixels."""

    strokes: StrokeMap
    truth: Array
    """The line between the clicks, a point in each cell of its length. Time marks are left out."""
    marked: Array
    """The line with its time marks, and with them put back. A curve may pass either."""
    clicks: Array

    def error(self, curve: Array) -> float:
        """The share of the truth that a curve misses, plus the share of the curve that is off the truth."""
        reach = 1 + self.strokes.gauge.width_cells
        curve = evenly(curve, 1)
        missed = scipy.spatial.KDTree(curve).query(self.truth)[0] > reach
        level_penalties = scipy.spatial.KDTree(np.vstack([self.truth, self.marked])).query(curve)[0] > reach
        return float(missed.mean() + level_penalties.mean())


def draw_crop(seed: int, folder: Path) -> Crop:
    """Its picture is written into the folder."""
    rng = np.random.default_rng([seed, 28])
    while True:
        width, stylus = rng.uniform(2.2, 4), rng.random() < 0.42
        lines = drum_lines(rng, width, stylus)
        lines = _restless(rng, lines) if rng.random() < _RESTLESS_SHARE else lines
        columns = np.arange(WIDTH) - rng.uniform(0.2, 0.8) * WIDTH
        bend = (rng.random() < _BENT_SHARE) * rng.uniform(-1, 1) * _MAX_BEND_SLOPE * columns**2 / WIDTH
        bend -= bend.mean()
        ranked = sorted(lines, key=lambda line: -line.deflection.std())
        line = ranked[min(rng.geometric(0.7), len(lines)) - 1]
        points = line.points + np.outer(np.interp(line.points[:, 0], np.arange(WIDTH), bend), (0, 1))
        inside = np.all((points > _EDGE_CELLS) & (points < np.array([WIDTH, HEIGHT]) - _EDGE_CELLS), axis=1)
        first, last = max(runs_of(inside), key=np.ptp, default=(0, 0))
        plain = first + np.flatnonzero(_is_plain(line)[first:last])
        others = np.vstack([np.full((1, 2), -99), *(other.points[::2] for other in lines if other is not line)])
        alone = plain[scipy.spatial.KDTree(others).query(line.points[plain])[0] > 1.5 * width]
        if len(alone) and np.ptp(TIME[alone]) > _MIN_COLUMNS + 2 * _END_COLUMNS:
            break
    start, end = (rng.choice(alone[np.abs(TIME[alone] - TIME[at]) < _END_COLUMNS]) for at in alone[[0, -1]])
    plain = plain[(plain >= start) & (plain <= end)]
    rows, columns = np.indices((HEIGHT, WIDTH))
    ink = scipy.ndimage.map_coordinates(inked(rng, lines, width, stylus, []), [rows - bend, columns], order=1)
    path = folder / f"{seed}.png"
    Image.fromarray(np.clip(220 - _GREYS * ink, 0, 255).astype(np.uint8)).save(path)
    contrast = _GREYS * max(float(np.percentile(ink.max(axis=0), 70)), 0.1)
    strokes = StrokeMap(Paper(open_scan(path, light_ink=False), _FRAME), Gauge((0.1, 0.1), contrast, width, 1.0))
    runs = np.split(plain, np.flatnonzero(np.diff(plain) > 1) + 1)
    truth = np.vstack([evenly(points[run], 1) for run in runs])
    span = points[plain[0] : plain[-1]]
    unmarked = span - np.outer(_pushed(line)[plain[0] : plain[-1]], (0, 1))
    clicks = np.array([snapped(strokes, end + rng.uniform(-1, 1, 2), 3) for end in truth[[0, -1]]])
    return Crop(strokes, truth, np.vstack([evenly(span, 1), evenly(unmarked, 1)]), clicks)


def _restless(rng: np.random.Generator, lines: list[Line]) -> list[Line]:
    """After a great earthquake, several lines swing through each other, each with a period of its own.

    The network was not trained on this, so it misjudges rest levels here, as it does on real paper.
    """
    levels = np.array([np.mean(line.points[:, 1] - line.deflection) for line in lines])
    spacing = min(float(np.median(np.diff(np.sort(levels)))), 50)
    middle, strongest = rng.uniform(0.3, 0.7) * HEIGHT, between(rng, 0.4, 1.2) * spacing
    restless = []
    for line, level in zip(lines, levels, strict=True):
        size = strongest * rng.uniform(0.6, 1.3) / (1 + ((level - middle) / (1.5 * spacing)) ** 4) + 0.08 * spacing
        swing = size * waves(rng, between(rng, 25, 130), between(rng, 0.08, 0.6))
        restless.append(replace(line, points=line.points + np.outer(swing, (0, 1)), deflection=line.deflection + swing))
    return restless


def _pushed(line: Line) -> Array:
    """How far a time mark pushes the pen aside. It does so within one step, which is not taught."""
    jumps = np.where(line.taught, 0, np.diff(line.deflection))
    pushed = np.r_[0, np.cumsum(np.where(np.abs(jumps) > 2, jumps, 0))]
    return pushed - np.median(pushed)


def _is_plain(line: Line) -> Array:
    """For each instant: whether the pen writes the trace, and no mark."""
    return np.r_[line.taught, False] & (np.abs(_pushed(line)) < 2)
