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
from seismo_core.tracing.marks.beat import best_chain, best_period
from seismo_core.tracing.marks.finding import find_marks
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
    found = best_period([(places, np.ones(len(places)))], 30, 1000)
    assert found == pytest.approx(period, rel=0.02)
    assert places[best_chain(places, np.ones(len(places)), found)[0]] == pytest.approx(true)


@given(st.floats(300, 900), st.floats(0, 15))
def test_the_line_length_follows_from_the_marks(length, phase):
    line, along = np.divmod(np.arange(phase, 6 * length, 15), length)
    marks = [along[(line == number) & (along < length - 6)] for number in range(6)]
    assert fit_line_length(marks, length - 6, 15) == pytest.approx(length)
    marks[3] = marks[3] + 7
    assert on_the_beat(marks, length, 15).count(False) in (1, 5)


def test_an_hour_mark_is_told_and_a_hidden_first_mark_is_inferred(tmp_path):
    drawn = draw_sheet(Design(hour_mark=3), TIME, 0 * TIME)
    image, (x, y) = drawn.image.copy(), drawn.marks_px[0].astype(int)
    image[y - 8 : y + 8, x - 5 : x + 20] = image[y - 8 : y + 8, x - 35 : x - 10]
    found = marks_on(tmp_path, image, drawn.curve_px)
    assert np.array(found.points_px[0][1:]) == pytest.approx(drawn.marks_px[1:], abs=2)
    assert found.points_px[0][0][0] == pytest.approx(x, abs=12)
    assert np.array(found.long_px) == pytest.approx(drawn.marks_px[3:4], abs=2)
    assert "first mark does not show" in found.warnings[0]


@pytest.mark.parametrize("stylus", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_no_marks_are_made_up(tmp_path, stylus, seed):
    drawn = draw_sheet(Design(mark_length_s=0, erasures=6, seed=seed), TIME, np.sin(TIME))
    with pytest.raises(InputError, match="No regular time marks"):
        marks_on(tmp_path, drawn.image, drawn.curve_px, stylus=stylus)


def test_the_square_steps_of_a_real_smoked_sheet():
    folder = shared("data/real/pavia-1950")
    tracer = Tracer(open_scan(folder / "scan.tif"), Frame(dpi_x=1016, dpi_y=1016))
    seen = tracer.look_along(tracer.frame.to_mm(table(folder / "reference.csv")[:, :2]))
    assert -1.5 < seen.mark.offset_mm < -1
