"""The Global CMT's nearby solutions as a prior."""

import csv
from datetime import UTC, datetime

import numpy as np
import pytest

from seismo_core.study import invert_event
from seismo_core.tensor import MomentTensor, Plane, kagan_angle_deg
from seismo_core.tensor.windows.neighbours import neighbours_of
from seismo_core.tensor.windows.prior import frames_of
from support.data import shared
from support.events import archive_study, catalogued, true_tensor

SAMOS = (37.91, 26.78)


def test_no_solution_within_two_years_is_used():
    later, own = (neighbours_of(SAMOS, datetime(year, 10, 30, tzinfo=UTC)) for year in (1912, 2020))
    assert (str(later.days[0]), later.mws[0]) == ("2020-10-30", pytest.approx(6.99, abs=0.02))
    assert np.abs(own.days - np.datetime64("2020-10-30")).astype(int).min() > 730
    assert later.distances_km.max() <= 200


def test_the_table_holds_the_catalogues_solutions():
    with shared("data/tables/global-cmt.csv").open() as file:
        rows = list(csv.DictReader(file))[::5000]
    for row in rows:
        near = neighbours_of((float(row["latitude"]), float(row["longitude"])), datetime(1900, 1, 1, tzinfo=UTC))
        true = MomentTensor.of_plane(Plane(*(float(row[name]) for name in ("strike", "dip", "rake"))))
        same = np.flatnonzero((near.distances_km < 1) & (np.abs(near.mws - float(row["mw"])) < 0.011))
        assert min(kagan_angle_deg(near.tensor(index), true) for index in same) < 2


def test_the_prior_is_a_density():
    turns = np.random.default_rng(0).standard_normal((200_000, 4))
    frames = frames_of(turns / np.linalg.norm(turns, axis=1, keepdims=True))
    near = neighbours_of(SAMOS, datetime(1912, 1, 1, tzinfo=UTC)).between(0, 100)
    assert near.density(frames).mean() == pytest.approx(1, abs=0.05)


def test_records_overrule_their_neighbours_and_say_so(tmp_path):
    """With every sign reversed, they show the opposite of what the place usually has."""
    study = archive_study("gibbs2015", tmp_path, 1)
    settings = study.tensor_settings("event-1")
    for key in study.records:
        settings = settings.with_record(key, flipped=True)
    solution = invert_event(study.put("tensors", "event-1", settings), "event-1").solution
    assert kagan_angle_deg(solution.best.tensor, true_tensor("gibbs2015")) > 70
    assert "unlike-neighbours" in [notice.code for notice in solution.warnings]


def test_a_deep_earthquake_is_found_without_its_depth(tmp_path):
    solution = invert_event(archive_study("okhotsk2013", tmp_path, 1), "event-1").solution
    assert solution.best.depth_km > 450
    assert solution.mw.low < catalogued("okhotsk2013")["mw"] < solution.mw.high
