import numpy as np
import pytest

from seismo_core import InputError
from seismo_core.basics import Cancelled
from seismo_core.crust import FitSettings, fit_crust
from seismo_core.crust.matching import Matcher
from seismo_core.crust.search import planned_models
from seismo_core.formats import read_bounds
from seismo_core.formats.velocity_models.as_text import parse_bounds
from support.crusts import BEKLER, PAPER_BOUNDS, quake

LOW = FitSettings(high_hz=0.25)


def bounds_with(**cells):
    rows = [[f"{value:g}" for value in layer] for layer in BEKLER.layers]
    for name, text in cells.items():
        rows[int(name[-1]) - 1][("h", "vp", "vs").index(name[:-1])] = text
    return parse_bounds(rows)


def test_beklers_model_is_found_in_the_papers_bounds_with_a_tenth_of_its_grid():
    settings, event = FitSettings(high_hz=0.5), quake(83, 70, 0.5)
    found = fit_crust([event], PAPER_BOUNDS, settings)
    assert np.abs(found.model.table - BEKLER.table)[:3, 1:3].max() < 0.1
    assert found.evaluations < planned_models(PAPER_BOUNDS, settings.changed(method="grid")) / 10
    at_truth = Matcher([event], settings).residuals(BEKLER.table)  # which is a node of the grid
    assert found.correlation >= 1 - at_truth @ at_truth > 0.99
    assert np.all(found.ranges[0, :3, 1:3] <= BEKLER.table[:3, 1:3] + 0.005)
    assert np.all(found.ranges[1, :3, 1:3] >= BEKLER.table[:3, 1:3] - 0.005)
    assert (4, 1) in found.unresolved and (0, 2) not in found.unresolved
    assert found.model.table[:, 3] == pytest.approx(0.32 * found.model.table[:, 1] + 0.77, abs=1e-3)


def test_the_grid_takes_p_and_then_s():
    bounds = bounds_with(vp2="5.2:5.8", vs3="3.4:3.8")
    settings = LOW.changed(method="grid")
    found = fit_crust([quake(60, 40, 0.25)], bounds, settings)
    assert planned_models(bounds, settings) == 7 + 5 and found.model.table[2, 2] == 3.6
    assert found.model.table[1, 1] == pytest.approx(5.4, abs=0.11)


def test_a_thickness_from_two_events_and_one_component_is_the_same_for_a_seed():
    events, settings = [quake(50, 10, 0.25), quake(90, 100, 0.25, seed=1)], LOW.changed(components="T", evaluations=150)
    first, other = (fit_crust(events, bounds_with(h1="1:4"), settings) for _ in range(2))
    assert first == other and first.model.layers[0][0] == pytest.approx(2, abs=0.05)
    assert [fit.name for fit in Matcher(events, settings).fits(first.model.table)] == ["Synthetic: ISK T"] * 2


def test_a_clock_error_is_taken_up_by_one_lag():
    from dataclasses import replace
    from datetime import timedelta

    event = quake(60, 40, 0.25)
    fits = Matcher([replace(event, origin=event.origin - timedelta(seconds=0.8))], LOW).fits(BEKLER.table)
    assert [fit.lag_s for fit in fits] == pytest.approx([0.8] * 3, abs=0.05) and min(
        fit.correlation for fit in fits
    ) > 0.98


def test_cancelling_leaves_the_best_so_far():
    seen = []

    def progress(share):
        if share > 0.03:
            raise Cancelled

    with pytest.raises(Cancelled):
        fit_crust([quake(60, 40, 0.25)], PAPER_BOUNDS, LOW, progress, lambda *best: seen.append(best))
    assert seen[-1][0].shape == (5, 6) and seen[-1][1] > seen[0][1]


@pytest.mark.parametrize(
    "text",
    [
        "2 2:4 1.1:2\n0 6 3.5\n",
        "Thickness (km);Vp (km/s);Vs (km/s)\n2;2,0:4,0;1,1:2\n0;6;3,5\n",
        "# mine\n2 2:4 1.1:2 - 300 150\n0 6 3.5 auto 300 150\n",
    ],
)
def test_bounds_as_people_write_them(tmp_path, text):
    (tmp_path / "b.txt").write_text(text)
    assert read_bounds(tmp_path / "b.txt").cells() == [
        ["2", "2:4", "1.1:2", "", "300", "150"],
        ["0", "6", "3.5", "", "300", "150"],
    ]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"vp2": "6:5"}, "lower bound"),
        ({"vs1": "3:4"}, "Vp must"),
        ({"h2": "0:5"}, "no thickness"),
        ({"vp1": "a:3"}, "Layer 1"),
        ({}, "No value is free"),
    ],
)
def test_impossible_bounds(cells, cause):
    with pytest.raises(InputError, match=cause):
        fit_crust([], bounds_with(**cells))
