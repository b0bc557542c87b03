from dataclasses import replace

import numpy as np
import pytest

from seismo_core.correction import Gap
from seismo_core.formats import read_model
from seismo_core.greens import greens_functions
from seismo_core.instruments import Instrument, Response
from seismo_core.study import Study, import_files, invert_event
from seismo_core.tensor import MomentTensor, Plane, RecordChoice, TensorSettings, invert, kagan_angle_deg, prepare
from seismo_core.tensor.event.settings import EventTensorSettings
from seismo_core.tensor.observation import sampling
from support.byron import stations
from support.data import shared
from support.historical import EVENT, random_archive, write_old_record

PUBLISHED = MomentTensor.of_plane(Plane(233, 66, -6))
GIL7 = read_model("gil7")
ARCHIVE = [  # station, azimuth, instrument, clock error
    ("QRDG", 90, "Wiechert 12.6 s", 2.0),
    ("CMB", 0, "Galitzin 25 s", -3.0),
    ("SAO", 90, "Wiechert 5 s", 1.0),
    ("FARB", 0, "Galitzin 12 s", -1.5),
    ("CVS", 45, "Wiechert 12.6 s", 3.0),
    ("MNRC", 45, "Galitzin 25 s", -2.0),
]


def solved(study, tensor_settings=None, **settings):
    tensor_settings = (tensor_settings or EventTensorSettings()).changed(
        model=GIL7, settings=TensorSettings(**settings)
    )
    return invert_event(study.put("events", "event-1", EVENT).put("tensors", "event-1", tensor_settings), "event-1")


def archive(tmp_path, factors):
    folder = shared("data/byron-tensor")
    paths = [write_old_record(folder, tmp_path / f"{row[0]}.sac", *row, factors.get(row[0], 1)) for row in ARCHIVE]
    return import_files(Study(), paths)[0]


def test_byrons_published_solution_from_its_processed_records():
    folder = shared("data/byron-tensor")
    used = {row["station"]: row for row in stations(folder) if row["used"] == "1"}
    study = import_files(Study(), [path for name in used for path in sorted((folder / "data").glob(f"{name}.*"))])[0]
    tensor_settings, centimetres = EventTensorSettings(), Instrument.from_response(Response((), (), 100.0))
    for key, record in study.records.items():
        study = study.put("records", key, record.changed(instrument=centimetres))
        tensor_settings = tensor_settings.with_record(
            key, shift_s=int(used[record.digital.code[:-4]]["start_sample"]) - 30
        )
    options = {"kind": "full", "depths": "10,12,20", "window_s": 150, "filtered": True, "mw_formula": "1979"}
    for regularized in (False, True):
        solution = solved(study, tensor_settings, regularized=regularized, **options).solution
        assert solution.best.depth_km == 10
        assert solution.best.tensor.planes[0] == pytest.approx((233, 66, -6), abs=5 if regularized else 3)
        assert solution.best.mw == pytest.approx(4.36, abs=0.02)
        assert [at_depth.variance_reduction_percent for at_depth in solution.scan] == pytest.approx(
            [74.47, 73.86, 70.68], abs=1
        )
        assert solution.unresolved == ()


def test_six_old_horizontals_with_one_reversed(tmp_path):
    study = archive(tmp_path, {"SAO": -1})
    first = solved(study)
    assert [fit.record.observation.station for fit in first.solution.fits if "reversed" in fit.suspicion] == ["SAO"]
    for kind in ("deviatoric", "dc"):
        fixed = solved(study, EventTensorSettings().with_record("record-3", flipped=True), kind=kind).solution
        assert kagan_angle_deg(fixed.best.tensor, PUBLISHED) < 25
        assert fixed.best.mw == pytest.approx(4.32, abs=0.15)
        assert not any(fit.suspicion for fit in fixed.fits)
    assert fixed.best.tensor.percentages[0] == pytest.approx(100)


def test_reversals_are_mostly_named_in_archives_drawn_at_random(tmp_path):
    named = []
    for seed in range(100, 110):
        (tmp_path / str(seed)).mkdir()
        study = import_files(Study(), random_archive(shared("data/byron-tensor"), tmp_path / str(seed), seed))[0]
        named.append(["reversed" in fit.suspicion for fit in solved(study, depths="6:14:4").solution.fits])
    assert np.sum(named, axis=0)[0] >= 7
    assert np.sum(named, axis=0)[1:].sum() <= 1


@pytest.mark.parametrize("factor", [10, 1000, 0.1])
def test_a_wrong_gain_is_named(tmp_path, factor):
    fits = solved(archive(tmp_path, {"CMB": factor})).solution.fits
    assert [fit.record.observation.station for fit in fits if "gain" in fit.suspicion] == ["CMB"]


def test_too_little_data_is_said_plainly(tmp_path):
    study = archive(tmp_path, {})
    result = solved(study.without_records({"record-3", "record-4", "record-5", "record-6"}), depths="10")
    assert "three stations" in " ".join(result.solution.unresolved)
    assert "gap of" in " ".join(result.warnings)


def test_a_record_that_cannot_be_used_says_why_and_the_rest_are(tmp_path):
    study = archive(tmp_path, {})
    study = study.put("records", "record-1", study.records["record-1"].changed(instrument=Instrument()))
    result = solved(study, EventTensorSettings().with_record("record-2", high_hz=5), depths="10", high_hz=0.05)
    assert "instrument is not known" in result.unusable["record-1"]
    assert "nothing above" in result.unusable["record-2"]
    assert len(result.solution.fits) == 4


@pytest.mark.parametrize("plane", [Plane(40, 85, 90), Plane(200, 45, 90), Plane(310, 70, -20)])
def test_known_sources_come_back_with_their_shifts_across_a_lost_stretch(tmp_path, plane):
    """The restraint must not pull a dip-slip source towards another kind."""
    settings, truth = TensorSettings(depths="8,12,16"), MomentTensor.of_plane(plane, 1e16)
    records, delays = [], [1.5, -2, 0, 2.5, -1, 0.5]
    for fit, delay in zip(solved(archive(tmp_path, {}), depths="10").solution.fits, delays, strict=True):
        observation = fit.record.observation
        (greens,) = greens_functions(
            GIL7, [8, 12, 16], [observation.ray.distance_km], *sampling(observation.ray, observation.band_hz, settings)
        )
        _, away, across = np.array(truth.elements) @ greens.for_elements(observation.ray.azimuth_deg)[1]
        turn = np.radians(observation.direction_deg[0] - observation.ray.back_azimuth_deg - 180)
        ground = np.pad(away * np.cos(turn) + across * np.sin(turn), (0, 1024 - len(away)), "linear_ramp")
        frequency = np.fft.rfftfreq(1024, greens.delta_s)
        late = greens.start_s + delay - (observation.waveform.start - EVENT.time).total_seconds()
        written = (
            np.fft.irfft(
                np.fft.rfft(ground) * observation.response.at(frequency) * np.exp(-2j * np.pi * frequency * late), 20480
            )[:3600]
            * 20
        )
        written[1400:1600] = 0
        waveform = replace(observation.waveform, samples=written, gaps=(Gap(140, 160, "missing stretch"),))
        records.append(prepare(replace(observation, waveform=waveform), greens, EVENT.time, settings))
    solution = invert(records, settings, [RecordChoice()] * 6)
    assert kagan_angle_deg(solution.best.tensor, truth) < 8
    assert (solution.best.depth_km, solution.best.tensor.moment_nm) == (12, pytest.approx(1e16, rel=0.12))
    assert [fit.shift_s for fit in solution.fits] == pytest.approx(delays, abs=1)
