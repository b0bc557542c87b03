import numpy as np
import obspy
import pytest

from seismo_core import InputError
from seismo_core.correction import Waveform
from seismo_core.formats import read_waveforms
from seismo_core.instruments import remove_response
from seismo_core.study import (
    Study,
    accept_origin,
    import_files,
    locate_event,
    size_event,
    to_obspy_event,
    to_obspy_inventory,
)
from seismo_core.study.records.processing import recording_of
from support.data import shared
from support.events import archive_study


def test_a_trace_comes_back_whole_from_1894_and_its_unit_is_never_guessed():
    trace = obspy.Trace(np.arange(9, dtype="i4"), {"starttime": "1894-06-20T05:04:00.25", "delta": 0.5})
    with pytest.raises(InputError, match="unit"):
        Waveform.from_trace(trace)
    back = Waveform.from_trace(trace, "mm").to_trace(".TOK..Z")
    assert (back.id, back.stats.starttime, back.stats.endtime) == (
        ".TOK..Z",
        trace.stats.starttime,
        trace.stats.endtime,
    )
    again = Waveform.from_trace(back.detrend("demean"))
    assert again.unit == "mm" and again.samples.tolist() == list(range(-4, 5)) and "detrend" in again.steps[0]
    with pytest.raises(InputError, match="gaps"):
        Waveform.from_trace(
            trace.slice(endtime=trace.stats.starttime + 1) + trace.slice(trace.stats.starttime + 3), "mm"
        )


def test_obspy_removes_our_response_as_we_do(tmp_path):
    study = archive_study("samos2020", tmp_path, draw=1, depth_km=15)
    (event,), (key, record) = study.events, next(iter(study.records.items()))
    (channel,) = read_waveforms(record.digital.path)
    waveform = recording_of(study, key).waveform
    assert np.array_equal(channel.waveform.samples, waveform.samples)
    ours = remove_response(waveform, record.instrument.response(), low_hz=0.02, high_hz=0.5).samples
    inventory = to_obspy_inventory(study, event)
    theirs = waveform.to_trace(channel.code).remove_response(inventory, "DISP", None, (0.01, 0.02, 0.5, 1)).data
    middle = slice(len(ours) // 5, -len(ours) // 5)
    assert len(inventory.get_contents()["channels"]) == len(study.records)
    assert np.std(theirs[middle] - ours[middle]) < 0.05 * np.std(ours[middle])

    study = study.put("magnitudes", event, study.magnitude_settings(event).changed(mw_method="spectra"))
    size = size_event(study, event)
    assert to_obspy_event(study, event, size).preferred_magnitude().mag == pytest.approx(size.summary("mw").mean.value)


def test_a_location_becomes_the_preferred_origin():
    study, _ = import_files(Study(), [shared("data/bulletins/1967-caucasus.isf")])
    (event,) = study.events
    located = locate_event(study, event)
    found = to_obspy_event(accept_origin(study, located), event, located=located)
    assert found.preferred_origin().latitude == pytest.approx(located.location.latitude) and len(found.picks) > 100


def test_a_downward_vertical_is_read_with_positive_up(tmp_path):
    trace = obspy.Trace(np.arange(100, dtype="float32"), {"station": "ISK", "channel": "BHZ", "sac": {"cmpinc": 180}})
    trace.write(str(tmp_path / "down.sac"), "SAC")
    (channel,) = read_waveforms(tmp_path / "down.sac")
    assert channel.headers.sensor.polarity == "normal"
    assert np.array_equal(channel.waveform.samples, -trace.data)
