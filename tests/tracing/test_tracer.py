import numpy as np
import pytest
import tifffile
from PIL import Image, ImageDraw, ImageFilter
from scipy.spatial import KDTree, cKDTree

from seismo_core import Cancelled, InputError
from seismo_core.scan import Frame, open_scan
from seismo_core.synthetic.drawing import Design, draw_sheet
from seismo_core.tracing import Tracer
from seismo_core.tracing.piece import evenly
from seismo_core.tracing.search import blocks as search
from seismo_core.tracing.search.context import Context

FRAME = Frame(dpi_x=600, dpi_y=600)
_X = np.arange(20, 880, 0.05)
SINE = np.column_stack([_X, 150.3 + 100 * np.sin(_X / 21)])


@pytest.fixture(scope="module")
def sine_sheet():
    """A faint sine with a gap in it, over three dark lines, drawn by distance to the exact curve."""
    grid = np.dstack(np.meshgrid(np.arange(900), np.arange(300)))
    distance = cKDTree(SINE[(_X < 427) | (_X > 433)]).query(grid, distance_upper_bound=10)[0]
    ink = 70 * np.exp(-0.5 * (distance / 1.5) ** 2)
    for level in (80, 130, 210):
        ink = np.maximum(ink, 180 * np.exp(-0.5 * ((grid[..., 1] - level) / 1.8) ** 2))
    return np.clip(220 - ink + np.random.default_rng(0).normal(0, 4, ink.shape), 0, 255).astype(np.uint8)


def tracer_on(tmp_path, image, frame=FRAME):
    tifffile.imwrite(tmp_path / "a.tif", image)
    return Tracer(open_scan(tmp_path / "a.tif"), frame)


def errors(curve, truth):
    return np.r_[cKDTree(truth).query(curve)[0], cKDTree(evenly(curve, 0.05)).query(evenly(truth, 1))[0]]


def assert_close(curve, truth):
    assert np.sqrt(np.mean(errors(curve, truth) ** 2)) < 0.35
    assert errors(curve, truth).max() < 2.5


@pytest.mark.parametrize("light", [False, True])
def test_a_faint_swing_is_followed_through_dark_lines_and_a_gap(tmp_path, sine_sheet, light):
    tracer = tracer_on(tmp_path, 255 - sine_sheet if light else sine_sheet)
    assert_close(tracer.trace(SINE[[0, -1]] + [1, -1]), SINE)


def test_sixteen_bits(tmp_path, sine_sheet):
    assert_close(tracer_on(tmp_path, sine_sheet.astype(np.uint16) * 16).trace(SINE[[0, -1]]), SINE)


def test_a_sheet_on_its_side_with_oblong_pixels(tmp_path, sine_sheet):
    image = np.repeat(sine_sheet, 2, axis=0).T.copy()
    frame = Frame(dpi_x=1200, dpi_y=600, rotation_deg=90, mirror=True)
    curve = tracer_on(tmp_path, image, frame).trace((SINE * [1, 2] + [0, 0.5])[[0, -1], ::-1])
    assert_close((curve[:, ::-1] - [0, 0.5]) / [1, 2], SINE)


def test_clicks_from_right_to_left_keep_their_order(tmp_path, sine_sheet):
    curve = tracer_on(tmp_path, sine_sheet).trace(SINE[[-1, 0]])
    assert curve[0, 0] > 870
    assert_close(curve, SINE)


def test_the_result_depends_neither_on_earlier_previews_nor_on_memory(tmp_path, sine_sheet, monkeypatch):
    start, end = tuple(SINE[0]), tuple(SINE[-1])
    fresh = tracer_on(tmp_path, sine_sheet).follow(start, end)
    monkeypatch.setattr(search, "_KEPT_BYTES", 1)
    used = tracer_on(tmp_path, sine_sheet)
    for index in (3000, 16000, 15000):
        used.follow(start, tuple(SINE[index]))
    assert np.array_equal(used.follow(start, end), fresh)


@pytest.mark.parametrize("end", [(5, 5), (6, 5), (5, 30), (7, 0), (39, 39), (0, 39)])
def test_blank_paper_and_tiny_stretches_still_join_the_clicks(tmp_path, end):
    curve = tracer_on(tmp_path, np.full((40, 40), 200, np.uint8)).trace([(5, 5), end])
    assert curve[[0, -1]] == pytest.approx(np.array([(5, 5), end]))
    assert np.isfinite(curve).all()


def test_refusals_and_cancel(tmp_path, sine_sheet):
    tracer = tracer_on(tmp_path, sine_sheet)

    def cancel(share):
        raise Cancelled

    with pytest.raises(InputError, match=r"outside a\.tif"):
        tracer.trace([(5, 5), (2000, 5)])
    with pytest.raises(InputError, match="two points"):
        tracer.trace([(5, 5)])
    with pytest.raises(Cancelled):
        tracer.follow((20, 150), (800, 150), cancel)


def test_an_offset_fragment_is_put_back(tmp_path):
    time = np.arange(0, 130, 0.02)
    height = np.where(time > 60, 3 * np.sin(2 * np.pi * (time - 60) / 9), 0)  # a peak falls within the second mark
    drawn = draw_sheet(Design(mark_style="offset", first_mark_s=19.7, mark_length_s=1.5), time, height)
    curve = tracer_on(tmp_path, drawn.image).trace(drawn.curve_px[[5, -5]])
    assert KDTree(evenly(drawn.curve_px, 0.2)).query(curve)[0].max() < 3


def test_a_traced_line_is_explained_ink(tmp_path):
    """Two mirrored waves touch at every crest, so nothing but the other's being traced tells them apart."""
    x = np.linspace(20, 620, 6000)
    upper, lower = (np.column_stack([x, 150 + side * 30 * (1 + np.cos((x - 20) * np.pi / 100))]) for side in (-1, 1))
    image = Image.new("L", (640, 300), 220)
    for line in (upper, lower):
        ImageDraw.Draw(image).line((line + 0.5).ravel().tolist(), 30, 4)
    tracer = tracer_on(tmp_path, np.asarray(image.filter(ImageFilter.GaussianBlur(1))))
    for taken, left in ((upper, lower), (lower, upper)):
        curve = tracer.route((120, 150), (520, 150), Context(neighbours=(taken,))).points
        assert KDTree(left).query(curve)[0].max() < 4
