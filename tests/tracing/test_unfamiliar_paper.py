"""Paper that is unlike what the network was trained on. The images are drawn here, from closed forms."""

import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy.spatial import KDTree

from seismo_core.scan import Frame, open_scan
from seismo_core.tracing import Tracer
from seismo_core.tracing.piece import evenly

FINE = 4


def scan_of(path, size, lines):
    image = Image.new("L", (FINE * size[0], FINE * size[1]), 255)
    for line in lines:
        ImageDraw.Draw(image).line((FINE * (line + 0.5) - 0.5).ravel().tolist(), 0, 3 * FINE, "curve")
    image.reduce(FINE).save(path)
    return open_scan(path, light_ink=False)


def on_a_plate(angles, outward):
    """Points on a plate whose centre is far above the image."""
    return np.array([450, -480]) + (660 + outward)[:, None] * np.column_stack([np.sin(angles), np.cos(angles)])


@pytest.fixture
def plate(tmp_path):
    """A rotating plate with radial time lines, and the pen's path on it."""
    angles = np.linspace(-0.6, 0.6, 1500)
    path = on_a_plate(angles, 12 * np.sin(95 * angles) * np.exp(-2 * (angles + 0.6)) + 3 * np.sin(151 * angles))
    ruling = [on_a_plate(np.full(2, angle), np.array([-35, 70])) for angle in np.linspace(-0.57, 0.57, 24)]
    return scan_of(tmp_path / "plate.png", (900, 270), [path, *ruling]), path


def test_unbroken_ink_on_a_rotating_plate_is_followed_and_flagged(plate):
    scan, path = plate
    route = Tracer(scan, Frame(dpi_x=150, dpi_y=150)).trace_route(path[[0, -1]])
    assert KDTree(evenly(path, 0.5)).query(route.points)[0].max() < 3
    assert KDTree(evenly(route.points, 0.5)).query(path)[0].max() < 4
    assert "darkest" in {flag.cause for flag in route.flags}


@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize("tilt_deg", [-18, 2, 7])
def test_tilted_lines_are_read_level(tmp_path, tilt_deg, mirror):
    xs = np.arange(-200.0, 900)
    cos, sin = np.cos(np.radians(tilt_deg)), np.sin(np.radians(tilt_deg))
    level = [np.column_stack([xs, row + 5 * np.sin(xs / (4 + row % 3) + row)]) for row in range(-250, 750, 25)]
    scan = scan_of(tmp_path / "tilted.png", (700, 500), [line @ [[cos, sin], [-sin, cos]] for line in level])
    strokes = Tracer(scan, Frame(dpi_x=300, dpi_y=300, mirror=mirror)).router().strokes
    across, down = np.diff(strokes.from_px(np.array([(0, 0), (cos, sin)])), axis=0)[0]
    assert np.degrees(np.arctan(abs(down / across))) == pytest.approx(2 if tilt_deg == 2 else 0, abs=0.7)
