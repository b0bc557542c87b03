"""Small scans drawn by distance to exact curves: another way than the product's own sheets, or its training's."""

import numpy as np
import tifffile
from scipy.spatial import KDTree

from seismo_core.scan import Frame, open_scan
from seismo_core.tracing import Tracer
from seismo_core.tracing.piece import evenly

FRAME = Frame(dpi_x=600, dpi_y=600)


def inked(size, curve, sigma=1.6):
    """From 0 to 1, for a width and a height."""
    grid = np.dstack(np.meshgrid(*map(np.arange, size)))
    return np.exp(-0.5 * (KDTree(evenly(curve, 0.2)).query(grid, distance_upper_bound=6 * sigma)[0] / sigma) ** 2)


def on_paper(ink):
    return np.clip(220 - 180 * ink + np.random.default_rng(0).normal(0, 3, ink.shape), 0, 255).astype(np.uint8)


def tracer_on(folder, image, frame=FRAME, **options):
    tifffile.imwrite(folder / "a.tif", image, resolution=(frame.dpi_x, frame.dpi_y))
    return Tracer(open_scan(folder / "a.tif"), frame, **options)


def errors(curve, truth):
    """From each curve to the other."""
    return np.r_[KDTree(evenly(truth, 0.1)).query(curve)[0], KDTree(evenly(curve, 0.1)).query(evenly(truth, 1))[0]]


def kept_height(folder, wavelength_in_widths, width_px=6.0):
    """What share of a small sine's amplitude is traced."""
    x = np.arange(10, 790, 0.05)
    phase = 2 * np.pi * x / (wavelength_in_widths * width_px)
    true = np.column_stack([x, 60 + 0.5 * width_px * np.sin(phase)])
    curve = tracer_on(folder, on_paper(inked((800, 120), true, width_px / 2.355))).trace(true[[200, -200]])
    heights = np.interp(x, np.maximum.accumulate(curve[:, 0]), curve[:, 1]) - 60
    return np.sum((heights * np.sin(phase))[400:-400]) / np.sum(np.sin(phase[400:-400]) ** 2) / (0.5 * width_px)
