from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from seismo_core.scan import Frame, open_scan
from seismo_core.tracing import Tracer
from seismo_core.tracing.marks.finding import find_marks
from seismo_core.tracing.piece import evenly
from support.crops import CLICKS, HARDER, VARIANTS, Crop
from support.data import shared
from support.spoiled_crops import write_spoiled

crop_of = cache(Crop)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("name", CLICKS)
def test_clicks_needed(name, variant, tmp_path):
    """A variant may take two more. No click may lose what was right."""
    hits, right = Crop(name, variant, tmp_path).hits_by_click(CLICKS[name] + (0 if variant == "as it is" else 2))
    assert right
    assert hits == sorted(hits)


@pytest.mark.parametrize("name", HARDER)
def test_clicks_needed_on_photographs_and_tangles(name):
    hits, right = Crop(name).hits_by_click(HARDER[name])
    assert right
    assert hits == sorted(hits)


@pytest.mark.parametrize("seed", [33, 45, 93, 250, 322])
def test_neighbours_that_run_off_the_scan_keep_their_ink(seed, tmp_path):
    """These are strips of Uccle's earthquake, in which most lines never rest."""
    assert Crop(write_spoiled(seed, tmp_path / "crop")).hits_by_click(3)[1]


def test_lines_four_pixels_apart_keep_to_themselves():
    tracer = crop_of("itr-1990").tracer
    for row in np.linspace(59.5, 148, 22):
        heights = tracer.trace([(12, row), (290, row)])[:, 1]
        assert np.percentile(np.abs(heights - row), 95) < 2


@pytest.mark.parametrize("name", ["lettering-on-line/label.jpg", "dithered-marks/dither.png"])
def test_lettering_and_dithering_change_neither_the_curve_nor_the_marks(name):
    found = []
    for path in (spoiled := shared(f"data/faults/{name}"), spoiled.with_name("control.jpg")):
        tracer = Tracer(open_scan(path), Frame(dpi_x=300, dpi_y=300))
        curve = tracer.trace([(40, 260), (2342, 263)])
        found.append((curve, np.array(find_marks(tracer, [curve]).lines[0].starts_px)))
    (curve, marks), (clean_curve, clean_marks) = found
    assert KDTree(evenly(clean_curve, 0.5)).query(curve)[0].max() < 4
    assert marks == pytest.approx(clean_marks, abs=2)


def test_faint_strokes_between_dark_lines_match_their_digitization():
    crop = crop_of("susuman-1978")
    assert crop.correlation(crop.through([])) >= 0.9


@settings(max_examples=30)
@given(st.sampled_from(list(CLICKS)), st.sets(st.integers(0, 11), min_size=1, max_size=3))
def test_a_click_on_the_true_trace_never_spoils_what_was_right(name, chosen):
    crop = crop_of(name)
    before, after = crop.misses(crop.through([])), crop.misses(crop.through(chosen))
    assert after[before <= crop.tolerance].max() <= crop.tolerance


@pytest.mark.parametrize("name", ["alq-1970-pulse", "hrv-pink", "hrv-quake", "hrv-thick"])
def test_both_clicks_may_be_on_tips(name):
    crop = crop_of(name)
    for first, last in ((0, 5), (5, -1), (2, -2)):
        misses = crop.misses(crop.tracer.trace(crop.checkpoints[[first, last]]))
        assert misses[first:last].max() <= crop.tolerance


@pytest.mark.parametrize(
    ("name", "clicks", "rows"),
    [
        ("alq-1970-pulse", [(40, 391), (1700, 423)], (360, 435)),  # the pulse crosses it twice
        ("alq-1970-pulse", [(40, 1322), (1700, 1345)], (1285, 1355)),  # the pulse's tip lies on it
        ("susuman-1978", [(40, 39), (1400, 39)], (32, 48)),
        ("susuman-1978", [(40, 110), (1400, 111)], (103, 118)),
        ("hrv-quake", [(5, 43), (1165, 43)], (31, 55)),
        ("hrv-pink", [(11, 200), (1115, 203)], (172, 248)),
    ],
)
def test_other_lines_keep_to_themselves(name, clicks, rows):
    """The rows leave room for the fragments of a line's own marks."""
    heights = crop_of(name).tracer.trace(clicks)[:, 1]
    assert rows[0] <= heights.min() and heights.max() <= rows[1]


def test_the_same_ink_is_taken_from_either_end():
    crop = crop_of("hrv-thick")
    forth, back = crop.tracer.trace(crop.ends), crop.tracer.trace(crop.ends[::-1])
    assert np.array_equal(forth, back[::-1])
    assert KDTree(evenly(forth, 0.5)).query(crop.checkpoints)[0].max() < 3
