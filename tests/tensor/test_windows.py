"""Large earthquakes, on archives of real ground motion whose Global CMT solutions are the outside answer."""

from datetime import timedelta

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seismo_core.earth import Ray
from seismo_core.location import Arrival
from seismo_core.mechanisms.polarities import rays_at
from seismo_core.memo import Memo
from seismo_core.study import export_tensor, invert_event, size_event
from seismo_core.study.location.settings import EventLocationSettings
from seismo_core.tensor import kagan_angle_deg
from seismo_core.tensor.event.settings import EventTensorSettings
from seismo_core.tensor.posterior import Posterior, kagan_angles_deg
from seismo_core.tensor.windows.cutting import MEAN_PRODUCTS
from seismo_core.tensor.windows.neighbours import Neighbours, global_cmt
from seismo_core.tensor.windows.prior import NORTH, Prior, elements_of, frames_of, room_to_rupture, usual_faulting
from seismo_core.tensor.windows.sampling import sample
from seismo_core.tensor.windows.settings import WindowSettings
from support.events import archive_study, catalogued, true_tensor

PRIOR = Prior(np.array([15.0]), np.ones(1), 4e19, 8, False, 20, False, np.ones((1, 21), np.float32))


def solved(study, memo=None, **windows):
    tensor_settings = study.tensor_settings("event-1").changed(windows=WindowSettings(**windows))
    return invert_event(study.put("tensors", "event-1", tensor_settings), "event-1", memo=memo).solution


def random_frames(count, seed=0):
    return frames_of(PRIOR.draw(count, np.random.default_rng(seed)))


@pytest.mark.parametrize("name", ["samos2020", "hojedk2017", "masbate2020"])
def test_the_global_cmt_comes_back_with_default_settings(tmp_path, name):
    result = invert_event(archive_study(name, tmp_path), "event-1")
    solution, angle = result.solution, kagan_angle_deg(result.solution.best.tensor, true_tensor(name))
    assert result.method == "windows"
    assert angle < min(35, solution.kagan_90_deg)
    assert solution.best.mw == pytest.approx(catalogued(name)["mw"], abs=0.18)
    assert not any(fit.suspicion for fit in solution.fits)


def test_the_tensor_and_the_magnitude_give_one_interval_even_if_the_fit_is_poor(tmp_path):
    study, memo = archive_study("hojedk2017", tmp_path, 1, depth_km=15), Memo()
    event = study.events["event-1"]
    study = study.put("events", "event-1", event.changed(time=event.time + timedelta(seconds=90)))
    mw, solution = size_event(study, "event-1", memo=memo).summary("mw"), solved(study, memo)
    assert "poor-fit" in [notice.code for notice in mw.caveats]
    assert (solution.mw.low, solution.mw.high) == pytest.approx((mw.mean.low, mw.mean.high))


def test_one_direction_resolves_nothing(tmp_path):
    solution = invert_event(archive_study("salvador2012", tmp_path), "event-1").solution
    assert "one direction" in " ".join(solution.unresolved)
    assert solution.kagan_90_deg > 90
    assert solution.mw.low < catalogued("salvador2012")["mw"] < solution.mw.high


def test_what_the_user_says_of_the_records_is_heeded(tmp_path):
    study, memo = archive_study("samos2020", tmp_path, 1), Memo()
    first = solved(study, memo)
    assert not first.unresolved

    turned = solved(study.put("tensors", "event-1", EventTensorSettings().with_record("record-7", flipped=True)), memo)
    assert [index for index, fit in enumerate(turned.fits) if "reversed" in fit.suspicion] == [6]
    assert kagan_angle_deg(turned.best.tensor, first.best.tensor) < 12

    unsigned = solved(study, memo, reversed_percent=50, neighbours=False)
    assert unsigned.unresolved and unsigned.posterior.families[1].chance > 0.25
    unsure = solved(study, memo, gain_error_percent=150)
    by_gains = 1.645 * 2 / 3 / np.log(10) * 1.5 / np.sqrt(len(study.records))
    assert unsure.mw.value == pytest.approx(first.mw.value, abs=0.15)
    assert unsure.mw.low < unsure.mw.value - by_gains and unsure.mw.value + by_gains < unsure.mw.high
    assert solved(study, memo, duration_s=15).duration_s == 15

    epicentre, time = study.events["event-1"].position, study.events["event-1"].time
    arrivals = []
    for number, place in enumerate([(60, 10), (55, 80), (5, 20), (20, 75), (45, -70), (-20, 40), (70, 130), (10, -10)]):
        ray = Ray.between(epicentre, 15, place)
        leaving = rays_at(ray.azimuth_deg, ray.takeoff_deg())
        motion = "up" if leaving @ true_tensor("samos2020").matrix @ leaving > 0 else "down"
        arrivals.append(Arrival(station=f"S{number}", time=time, latitude=place[0], longitude=place[1], motion=motion))
    signed = solved(
        study.put("locations", "event-1", EventLocationSettings(arrivals=arrivals)), memo, reversed_percent=50
    )
    assert kagan_angle_deg(signed.best.tensor, true_tensor("samos2020")) < 30
    assert signed.posterior.families[0].chance > 0.9


def test_a_reversed_station_that_is_said_to_be_right_is_named(tmp_path):
    study, choices = archive_study("samos2020", tmp_path, 1), EventTensorSettings()
    for key in ("record-7", "record-8"):
        choices = choices.with_record(key, flipped=True, reversed_percent=0)
    fits = solved(study.put("tensors", "event-1", choices)).fits
    assert [index for index, fit in enumerate(fits) if "far worse" in " ".join(fit.warnings)] == [6, 7]


def test_a_gain_that_is_ten_times_off_is_named_and_does_no_harm(tmp_path):
    study = archive_study("samos2020", tmp_path)
    for key in ("record-1", "record-2"):
        record = study.records[key]
        wrong = record.instrument.changed(gain=record.instrument.gain / 10)
        study = study.put("records", key, record.changed(instrument=wrong))
    solution = solved(study)
    assert [index for index, fit in enumerate(solution.fits) if "gain" in fit.suspicion] == [0, 1]
    assert solution.best.mw == pytest.approx(solved(archive_study("samos2020", tmp_path)).best.mw, abs=0.05)


def test_exports_carry_the_duration_and_the_windows(tmp_path):
    study = archive_study("samos2020", tmp_path)
    result = invert_event(study, "event-1")
    for name in ("CMTSOLUTION", "report.html"):
        export_tensor(study, result, tmp_path / name)
    (event,) = obspy.read_events(tmp_path / "CMTSOLUTION")
    duration = event.focal_mechanisms[0].moment_tensor.source_time_function.duration
    assert duration == pytest.approx(result.solution.duration_s, abs=0.01)
    assert duration == pytest.approx(2 * catalogued("samos2020")["half_duration_s"], rel=0.6)
    assert "chance of a compression" in (tmp_path / "report.html").read_text()


def test_the_mean_products_and_the_priors_total_are_those_of_random_orientations():
    frames = random_frames(200_000)
    elements = elements_of(frames)
    assert elements.T @ elements / len(elements) == pytest.approx(MEAN_PRODUCTS, abs=0.003)
    assert [usual_faulting(frames, mw).mean() for mw in (6, 8)] == pytest.approx([1, 1], abs=0.04)


def test_the_room_to_rupture_turns_the_dips_of_moderate_thrusts_into_those_of_great_ones():
    table = global_cmt()
    planes = np.c_[table["strike"], table["dip"], table["rake"]]
    frames = Neighbours(*[table["mw"]] * 4, planes).frames
    dips = Posterior(frames, *np.zeros((4, len(frames)))).dips_deg
    plunges = np.abs(frames[:, 2])
    thrusts = (plunges.argmax(axis=1) == 0) & (table["depth_km"] < 70)
    moderate, great = thrusts & (table["mw"] > 6) & (table["mw"] < 7), thrusts & (table["mw"] >= 8)
    weights = room_to_rupture(frames[moderate], 8.3)
    assert dips[moderate].mean() > dips[great].mean() + 9
    assert np.average(dips[moderate], weights=weights) == pytest.approx(dips[great].mean(), abs=3)
    assert weights.mean() == pytest.approx(1, abs=0.15)  # so it prefers no moment
    assert room_to_rupture(frames, 7.0) == pytest.approx(1)


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_angles_between_frames_are_kagans(seed):
    frames = random_frames(2, seed)
    posterior = Posterior(frames, *np.zeros((4, 2)))
    assert kagan_angles_deg(frames, frames)[0, 1] == pytest.approx(kagan_angle_deg(*map(posterior.tensor, (0, 1))))


def test_the_sampler_draws_from_a_known_distribution():
    """Two mechanisms at odds of 3 to 1, and a deviate of which a unit normal prior leaves N(1.6, 0.2)."""
    centres = random_frames(1) @ np.array([np.eye(3), [[0, 1, 0], [1, 0, 0], [0, 0, -1]]])

    def log_likelihood(sources, frames):
        near = np.exp(-0.5 * (kagan_angles_deg(frames, centres) / 8) ** 2) @ (3, 1)
        return np.log(near + 1e-300) - 2 * (sources.offsets_km[:, 0] / PRIOR.offset_km - 2) ** 2

    rows = np.vstack([sample(PRIOR, log_likelihood, lambda _: None, seed)[0] for seed in range(12)])
    assert np.mean(kagan_angles_deg(frames_of(rows), centres).argmin(axis=1) == 0) == pytest.approx(0.75, abs=0.08)
    assert (rows[:, NORTH].mean(), rows[:, NORTH].var()) == pytest.approx((1.6, 0.2), abs=0.06)


def test_waves_shorter_than_the_rupture_cannot_overrule_the_neighbours(tmp_path):
    """With these periods, Sumatra's records are fitted best by a normal fault."""
    solution = solved(archive_study("sumatra2004", tmp_path), longest_period_s=100)
    angle = kagan_angle_deg(solution.best.tensor, true_tensor("sumatra2004"))
    assert solution.mw_is_lower_bound and (angle < 35 or (solution.unresolved and solution.kagan_90_deg >= 90))
