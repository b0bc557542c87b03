import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st

from seismo_core.basics import InputError
from seismo_core.correction.joining import fit_line_length, on_the_beat
from seismo_core.scan import Frame, open_scan
from seismo_core.synthetic.drawing import Design, draw_sheet
from seismo_core.tracing import Tracer
from seismo_core.tracing.marks.beat import Suspects, best_chain, best_period
from seismo_core.tracing.marks.finding import find_marks
from support.crops import Crop
from support.data import shared, table

TIME = np.arange(0, 330, 0.05)


def marks_on(tmp_path, image, curve, **options):
    tifffile.imwrite(tmp_path / "a.tif", image)
    return find_marks(Tracer(open_scan(tmp_path / "a.tif"), Frame(dpi_x=600, dpi_y=600)), [curve], **options)


@given(st.floats(50, 400), st.integers(0, 10**6))
def test_a_beat_is_found_among_strays_and_despite_holes(period, seed):
    rng = np.random.default_rng(seed)
    true = np.delete(np.cumsum(period * rng.uniform(0.99, 1.01, 20)), [4, 11, 12])
    strays = period * (rng.choice(20, 6, replace=False) + rng.uniform(0.25, 0.7, 6))
    places = np.sort(np.r_[true, strays])
    line = Suspects(places, np.ones(len(places)), 0, 20.5 * period)
    found = best_period([line], 30, 1000)[0]
    assert found == pytest.approx(period, rel=0.02)
    assert places[best_chain(line, found)[0]] == pytest.approx(true)


@given(st.floats(300, 900), st.floats(0, 15))
def test_the_line_length_follows_from_the_marks(length, phase):
    line, along = np.divmod(np.arange(phase, 6 * length, 15), length)
    marks = [along[(line == number) & (along < length - 6)] for number in range(6)]
    assert fit_line_length(marks, length - 6, 15) == pytest.approx(length)
    marks[3] = marks[3] + 7
    assert on_the_beat(marks, length, 15).count(False) in (1, 5)


def test_a_line_with_unevenly_spaced_marks_is_not_on_the_beat():
    marks = [np.arange(0.0, 150, 15), np.array([0.0, 15, 26, 45]), np.arange(0.0, 120, 15)]
    assert on_the_beat(marks, 150, 15) == [True, False, True]


def test_an_hour_mark_is_told_and_a_hidden_first_mark_is_inferred(tmp_path):
    drawn = draw_sheet(Design(hour_mark=3), TIME, 0 * TIME)
    image, (x, y) = drawn.image.copy(), drawn.marks_px[0].astype(int)
    image[y - 8 : y + 8, x - 5 : x + 20] = image[y - 8 : y + 8, x - 35 : x - 10]
    found = marks_on(tmp_path, image, drawn.curve_px)
    assert np.array(found.lines[0].starts_px[1:]) == pytest.approx(drawn.marks_px[1:], abs=2)
    assert found.lines[0].starts_px[0][0] == pytest.approx(x, abs=12)
    assert np.array(found.lines[0].long_px)[:, 0] == pytest.approx(drawn.marks_px[3:4], abs=2)
    assert "first mark does not show" in found.warnings[0]


@pytest.mark.parametrize("stylus", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_no_marks_are_made_up(tmp_path, stylus, seed):
    drawn = draw_sheet(Design(mark_length_s=0, erasures=6, seed=seed), TIME, np.sin(TIME))
    with pytest.raises(InputError, match="No regular time marks"):
        marks_on(tmp_path, drawn.image, drawn.curve_px, stylus=stylus)


def test_the_neighbours_give_the_paper_speed_of_a_short_crop():
    """Teseo's user entered 28.4 mm a minute."""
    folder = shared("data/real/pavia-1950")
    tracer = Tracer(open_scan(folder / "scan.tif"), Frame(dpi_x=1016, dpi_y=1016))
    found = find_marks(tracer, [tracer.trace(table(folder / "reference.csv")[[0, -1], :2])])
    assert found.spacing_mm == pytest.approx(28.4, rel=0.02)


@pytest.mark.parametrize("name", ["alq-1970-pulse", "hrv-pink"])
def test_the_marks_of_real_crops(name):
    crop = Crop(name)
    true = np.array(crop.case["marks_x"])
    found = find_marks(crop.tracer, [crop.through([])])
    places, period = np.array(found.lines[0].starts_px)[:, 0], np.median(np.diff(true))
    assert np.abs(places - true[:, None]).min(axis=1).max() < 0.02 * period
    assert np.abs((places - true[0]) / period - np.round((places - true[0]) / period)).max() < 0.03
    assert len(found.lines[0].long_px) == (name == "alq-1970-pulse")


@pytest.mark.parametrize("name", ["milne-grid", "susuman-1978"])
def test_real_crops_without_marks_are_refused(name):
    crop = Crop(name)
    with pytest.raises(InputError, match="No regular time marks"):
        find_marks(crop.tracer, [crop.through([])])
