from functools import cache

import numpy as np
import pytest

from support.data import shared
from support.hard_sheets import write_sheet
from support.scoring import Scored, flags_in_a_mesh

DRAWN = ["drawn/photo", "drawn/smoked", "drawn/short-arm", "drawn/mesh"]


@cache
def scored(name):
    sheet = Scored(shared(f"data/{name}"))
    return sheet, sheet.count_clicks()


@pytest.mark.parametrize(
    ("name", "most"), [("real/arti-1976", 2), ("real/pavia-1950", 3), *zip(DRAWN, (2, 2, 2, 7), strict=True)]
)
def test_clicks_needed(name, most):
    result = scored(name)[1]
    assert result["done"]
    assert result["clicks"] <= most
    assert result["rms_px"] <= (0.5 if name in DRAWN else 1.0)


def test_little_that_is_right_is_flagged():
    """In a mesh, doubts that lie within one wave of each other are one flag, which covers what is between them."""
    flagged = {name: scored(name)[0].flags()[2] for name in DRAWN}
    assert flagged.pop("drawn/mesh") <= 0.2
    assert max(flagged.values()) <= 0.05


def test_wrong_stretches_are_flagged():
    """One line of a mesh, traced alone from two clicks, goes wrong often enough to tell."""
    caught, wrong, _ = np.sum(flags_in_a_mesh(shared("data/drums/great")), axis=0)
    assert caught >= 0.9 * wrong > 0


def test_marks_and_waveforms():
    errors = []
    for name in DRAWN:
        sheet = scored(name)[0]
        record = sheet.record()
        errors += sheet.mark_errors_s(record).tolist()
        alike, ratio = sheet.likeness(record)
        assert record.timing.mark_style == sheet.facts["mark_style"]
        assert alike >= 0.98
        assert ratio == pytest.approx(1, abs=0.03)
    assert np.mean(np.array(errors) <= 0.3) >= 0.95


@pytest.mark.parametrize(
    "name", ["plain", "coarse-300", "slipped", "clipped", "short-period", "overexposed", "blurred", "restless", "jpeg"]
)
def test_hard_sheets(name, tmp_path):
    sheet = Scored(write_sheet(name, tmp_path))
    assert sheet.count_clicks(4)["done"]
    record = sheet.record()
    assert record.timing.mark_style == sheet.facts["mark_style"]
    assert np.sum(sheet.mark_errors_s(record) > 0.3) <= 1
    rest_line = tuple(map(tuple, sheet.facts["rest_line_px"]))  # a slip would tilt a fitted one
    assert sheet.likeness(record.with_line(0, rest_line_px=rest_line))[0] >= (0.96 if name == "restless" else 0.98)
