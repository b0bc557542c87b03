"""The judges of a pen's motion and of a drum's speed, on curves in closed form."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seismo_core.tracing.ink.strokes import COLUMNS
from seismo_core.tracing.marks.beat import Suspects, single_line_period
from seismo_core.tracing.marks.lattice import MarkedLine, all_marks
from seismo_core.tracing.marks.steps import Smoothness
from seismo_core.tracing.search.motion import Pen, misfit_of_detour

TIMES = np.arange(0, 600, 0.5)


def pen_along(rows):
    nodes = np.zeros((len(TIMES), COLUMNS), np.float32)
    nodes[:, 0], nodes[:, 1] = TIMES, rows
    return Pen.through(nodes, TIMES, np.zeros(len(TIMES) - 1, bool))


@settings(max_examples=20)
@given(st.floats(45, 70), st.floats(0.4, 0.75))
def test_a_swing_of_the_same_train_beats_one_of_another(period, share):
    """The other way leaves and joins smoothly, a period apart."""
    true = 100 * np.sin(2 * np.pi * TIMES / period)
    start, end = 4 * period, 5 * period
    between = (start < TIMES) & (end > TIMES)
    other = true * (1 - share * between * np.sin(np.pi * (TIMES - start) / period) ** 2)
    assert misfit_of_detour(pen_along(true), pen_along(other), start, end, period) > 1
    assert misfit_of_detour(pen_along(other), pen_along(true), start, end, period) < -1


@settings(max_examples=20)
@given(st.floats(280, 320), st.sampled_from([-12.0, 12.0]))
def test_a_step_in_a_wave_is_found_and_taken_out(start, offset):
    true = 15 * np.sin(TIMES / 11)
    smoothness = Smoothness(TIMES, true + offset * ((start < TIMES) & (start + 6 > TIMES)), start - 10, start + 16)
    starts = np.arange(start - 10, start + 10, 0.5)
    assert starts[smoothness.gains(starts, 6, offset).argmax()] == pytest.approx(start, abs=1)
    within = np.linspace(start, start + 6, 7)
    assert smoothness.repaired(start, 6, offset, within, False) == pytest.approx(15 * np.sin(within / 11), abs=1)
    assert Smoothness(TIMES, true, start, start + 6).repaired(start, 6, offset, within, False) is None


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_hidden_marks_are_found_from_the_lines_before_and_after(seed):
    """Line 3 has no plain mark but a false one, and each true mark there has a decoy that looks as good."""
    turn, rng = 1530.0, np.random.default_rng(seed)
    numbers, places = np.divmod(40 + np.cumsum(100 + 0.4 * np.sin(np.arange(90) / 3 + rng.uniform(0, 7))), turn)
    true = [places[(numbers == line) & (places > 3) & (places < turn - 3)] for line in range(6)]
    lines = [MarkedLine(0, turn, marks) for marks in true]
    lines[3] = MarkedLine(0, turn, true[3][5:6] + 9)
    looks = np.r_[true[3], true[3] + rng.choice([-7, 7], len(true[3]))]

    def log_odds(line, times):
        return np.where((line == 3) & (np.abs(times[:, None] - looks).min(axis=1) < 0.6), 6.0, -3.0)

    assert all_marks(lines, 100, log_odds)[3] == pytest.approx(true[3], abs=0.6)


def test_lone_marks_give_a_period_only_if_the_lines_agree():
    def period_of(*marks):
        return single_line_period([Suspects(np.array(mark, float), np.ones(len(mark)), 0, 1500) for mark in marks])

    assert period_of((100, 1200), (300, 1410), (800,), (50, 1140)) == pytest.approx(1100)
    assert period_of((100, 1200), (300, 700), (800,), (50, 850)) is None


def test_a_steady_drum_is_surer_than_its_marks():
    """In about 3 % of draws its steadiness is not recognised. Marks are then left as read, and none is far off."""
    assert np.mean([steady_drum_miss(seed) < 0.8 for seed in [550, *range(29)]]) >= 0.9


def steady_drum_miss(seed):
    """A fifth of the marks are hidden, the rest are read with an error of 1, and two are false."""
    turn, rng = 4030.0, np.random.default_rng(seed)
    numbers, places = np.divmod(40 + 100.0 * np.arange(320), turn)
    true = [places[(numbers == line) & (places > 5) & (places < turn - 5)] for line in range(8)]
    read = [(marks + rng.normal(0, 1, len(marks)))[rng.random(len(marks)) > 0.2] for marks in true]
    read[2][[7, 20]] += 18, 45
    found = all_marks([MarkedLine(0, turn, marks) for marks in read], 100, lambda _, times: np.full(len(times), -9.0))
    misses = np.concatenate([np.abs(marks[:, None] - own).min(axis=1) for marks, own in zip(true, found, strict=True)])
    assert all(np.abs((own + turn * line + 10) % 100 - 50).max() < 3.5 for line, own in enumerate(found))
    return np.percentile(misses, 68)
