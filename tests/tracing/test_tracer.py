import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter
from scipy.spatial import KDTree, cKDTree

from seismo_core import Cancelled, InputError
from seismo_core.scan import Frame
from seismo_core.synthetic.drawing import Design, draw_sheet
from seismo_core.tracing.context import Context
from seismo_core.tracing.ink import tiles
from seismo_core.tracing.piece import evenly
from support.figures import errors, inked, kept_height, on_paper, tracer_on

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


def assert_close(curve, truth):
    assert np.sqrt(np.mean(errors(curve, truth) ** 2)) < 0.35
    assert errors(curve, truth).max() < 3.5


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
    monkeypatch.setattr(tiles, "_MAX_CACHED_STROKES", 1)
    used = tracer_on(tmp_path, sine_sheet)
    for index in (3000, 16000, 15000):
        (preview,) = used.routes([start, tuple(SINE[index])], Context(previewing=True))
        assert_close(preview.points, SINE[: index + 1])
    assert np.array_equal(used.follow(start, end), fresh)


@pytest.mark.parametrize("end", [(5, 5), (6, 5), (5, 30), (7, 0), (39, 39), (0, 39), (899, 299)])
def test_tiny_stretches_and_bare_paper_still_join_the_clicks(tmp_path, sine_sheet, end):
    curve = tracer_on(tmp_path, sine_sheet).follow((5, 5), end)
    assert curve[[0, -1]] == pytest.approx(np.array([(5, 5), end]))
    assert np.isfinite(curve).all()


@pytest.mark.parametrize(("size", "noise"), [(40, 0), (600, 0), (600, 3), (600, 25)])
def test_a_blank_scan_is_refused(tmp_path, size, noise):
    image = np.random.default_rng(0).normal(150, noise, (size, size)).astype(np.uint8)
    with pytest.raises(InputError, match="no pen line"):
        tracer_on(tmp_path, image).trace([(5, 5), (35, 20)])


def test_a_short_line_in_a_corner_of_a_large_scan_is_no_blank(tmp_path):
    image = on_paper(np.pad(inked((900, 300), SINE), ((0, 2500), (3000, 0))))
    assert_close(tracer_on(tmp_path, image).trace(SINE[[0, -1]] + [3000, 0]) - [3000, 0], SINE)


def test_the_clicked_colour_is_followed(tmp_path):
    """Red and blue waves of one shade of grey cross each other, on a green ruling."""
    waves = [np.column_stack([_X, 150 + 60 * np.sin(_X / period)]) for period in (21, 23)]
    ruling = np.zeros((300, 900))
    ruling[::25], ruling[1::25], ruling[:, ::25], ruling[:, 1::25] = 1, 1, 1, 1
    light = np.full((300, 900, 3), 235.0)
    for ink, absorbed in zip(
        [*(inked((900, 300), wave) for wave in waves), ruling], 0.75 - 0.65 * np.eye(3)[[0, 2, 1]], strict=True
    ):
        light *= 1 - ink[..., None] * absorbed
    tracer = tracer_on(tmp_path, light.astype(np.uint8))
    for wave in waves:
        assert errors(tracer.trace(wave[[3000, -1]]), wave[3000:]).max() < 2.5


def test_wiggles_near_the_lines_width_keep_their_height(tmp_path):
    assert kept_height(tmp_path, 6) == pytest.approx(1, abs=0.1)
    assert kept_height(tmp_path, 3) == pytest.approx(1, abs=0.2)


def test_refusals_and_cancel(tmp_path, sine_sheet):
    tracer = tracer_on(tmp_path, sine_sheet)

    def cancel(share):
        raise Cancelled

    with pytest.raises(InputError, match=r"outside a\.tif"):
        tracer.trace([(5, 5), (2000, 5)])
    with pytest.raises(InputError, match="two points"):
        tracer.trace([(5, 5)])
    with pytest.raises(Cancelled):
        tracer_on(tmp_path, sine_sheet).follow((20, 150), (800, 150), cancel)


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
        curve = tracer.routes([(120, 150), (520, 150)], Context(neighbours=(taken,)))[0].points
        assert KDTree(left).query(curve)[0].max() < 4
