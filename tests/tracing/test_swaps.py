"""Exchanged lines, on waves whose true course is known in closed form."""

from types import SimpleNamespace

import numpy as np
import pytest

from seismo_core.tracing.ink.strokes import REST_ERROR, X, Y
from seismo_core.tracing.search.joint.swaps import joint_cost, untangle
from seismo_core.tracing.search.motion import Pen

TIMES = np.arange(0, 900, 0.5)
LEVELS = (200.0, 240.0, 280.0)
LANES = [SimpleNamespace(rest=lambda times, level=level: np.full(len(times), level)) for level in LEVELS]


def pens_of(rows):
    nodes = np.zeros((len(rows), len(TIMES), 16))
    nodes[..., X], nodes[..., Y], nodes[..., REST_ERROR] = TIMES, rows, 1e4
    return [Pen(line, TIMES, np.zeros(len(TIMES), bool)) for line in nodes]


def waves(seed):
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, (3, 1))
    return np.array(LEVELS)[:, None] + 70 * np.sin(2 * np.pi * TIMES / np.array([[50], [67], [83]]) + phases)


def exchanged(rows, pair, after):
    crossings = np.flatnonzero(np.diff(np.sign(rows[pair[0]] - rows[pair[1]]))) + 1
    first = crossings[TIMES[crossings] > after][0]
    rows = rows.copy()
    rows[pair, first:] = rows[pair[::-1], first:]
    return rows


def largest_error(pens, rows):
    return max(np.percentile(np.abs(pen.rows(TIMES) - row), 99) for pen, row in zip(pens, rows, strict=True))


@pytest.mark.parametrize("seed", range(4))
def test_three_lines_that_are_exchanged_in_a_ring_get_their_own_waves_back(seed):
    true = waves(seed)
    wrong = pens_of(exchanged(exchanged(true, [0, 1], 300), [1, 2], 330))
    assert largest_error(wrong, true) > 100
    assert largest_error(untangle(wrong, LANES, {}).pens, true) < 1
    assert joint_cost(pens_of(true), LANES) < joint_cost(wrong, LANES)


def test_true_lines_are_left_alone():
    assert not untangle(pens_of(waves(0)), LANES, {}).exchanged


def test_a_line_keeps_its_clicks_even_where_the_motion_is_against_them():
    wrong = pens_of(exchanged(waves(0), [0, 1], 300))
    clicks = wrong[0].nodes[[0, -1], :2]
    assert untangle(wrong, LANES, {0: clicks}).pens[0].nodes[[0, -1], :2] == pytest.approx(clicks)


def test_two_lines_that_run_together_at_one_level_are_a_close_call():
    bump = 30 * np.exp(-(((TIMES - 100) / 30) ** 2)) + 30 * np.exp(-(((TIMES - 800) / 30) ** 2))
    calls = untangle(pens_of([200 - bump, 200 + bump]), [LANES[0]] * 2, {}).close_calls
    assert all(any(150 < time < 750 and margin < 3 for time, margin in line) for line in calls)


def test_a_line_takes_from_the_spare_path_a_wave_that_it_had_missed():
    true = waves(1)
    missed = true.copy()
    zeros = np.flatnonzero(np.diff(np.sign(true[2] - LEVELS[2])))
    missed[2, zeros[10] : zeros[11]] = LEVELS[2]
    spare = (pens_of(true)[2], LANES[2])
    assert largest_error(untangle(pens_of(missed), LANES, {}).pens, true) > 30
    assert largest_error(untangle(pens_of(missed), LANES, {}, spare).pens, true) < 1
