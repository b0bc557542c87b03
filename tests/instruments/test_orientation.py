import json
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seismo_core import InputError
from seismo_core.correction import Waveform
from seismo_core.instruments import Response
from seismo_core.instruments.orientation import check_orientation
from seismo_core.instruments.particle_motion import OrientedRecord, particle_motion
from seismo_core.times import parse_utc
from support.events import origin
from support.orientation import checked, spoilt, stations_of, write_station

START, TIMES = parse_utc("1935-01-04"), np.arange(-150, 200, 0.2)


def plane_wave(back_azimuth_deg, sensors, sign=1, size=1.0):
    """A compression from the north moves the ground up and south."""
    pulse, rng = sign * size * TIMES.clip(0) ** 2 * np.exp(-TIMES.clip(0) / 2), np.random.default_rng(1)
    traces = []
    for name, azimuth in sensors.items():
        share = 1 if azimuth is None else -0.7 * np.cos(np.radians(azimuth - back_azimuth_deg))
        waveform = Waveform(START, 0.2, share * pulse + rng.normal(0, 0.01, len(TIMES)), "counts")
        traces.append(
            OrientedRecord(name, waveform, Response((), (), 1.0), (0, 0) if azimuth is None else (azimuth, 90))
        )
    return particle_motion(traces, START + timedelta(seconds=150), 100, 10)


@settings(max_examples=15)
@given(st.floats(0, 359), st.sampled_from([0, 45]), st.sampled_from([-1, 1]))
def test_a_plane_wave_shows_its_back_azimuth(back_azimuth, turn, sign):
    found = check_orientation(plane_wave(back_azimuth, {"Z": None, "1": turn, "2": turn + 90}, sign), back_azimuth)
    assert abs((found.measured_deg - back_azimuth + 180) % 360 - 180) < 1 and not found.faults


def test_what_cannot_be_told_is_said():
    assert check_orientation(plane_wave(2, {"Z": None, "N": 0, "E": 90}), 2).unchecked == (2,)
    both = check_orientation(plane_wave(-40, {"N": 0, "E": 90}), 40).faults
    assert {(fault.kind, fault.traces) for fault in both} == {("reversed", (0,)), ("reversed", (1,))}
    assert len(check_orientation(plane_wave(200, {"Z": None, "N": 0}), 20).faults) == 2
    with pytest.raises(InputError, match="does not stand out"):
        plane_wave(0, {"Z": None, "N": 0}, size=0)


def test_real_stations_as_they_are_and_with_one_turned_over():
    rng, accused, named = np.random.default_rng(7), [], []
    for traces, *path in (*stations_of("kaikoura2016", 1, rng), *stations_of("samos2020", 0, rng)):
        changed, places = spoilt(traces, "reversed", rng)
        accused.append(bool(checked(traces, *path).faults))
        named.append(
            any((fault.kind, fault.traces) == ("reversed", places) for fault in checked(changed, *path).faults)
        )
    assert np.mean(accused) < 0.1 and np.mean(named) > 0.7


@pytest.mark.parametrize(("fault", "text"), [("", "Nothing looks wrong"), ("swap", "are swapped"), ("late", "s late")])
def test_the_command(run, tmp_path, fault, text):
    out = run("components", *write_station(tmp_path, fault), f"--origin={origin('kaikoura2016')}", "--json")[1]
    assert text in json.loads(out)["stations"][0]["finding"]
