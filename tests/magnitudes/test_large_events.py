"""An event's Mw from archives of real ground motion, against the Global CMT."""

import json

import numpy as np
import obspy
import pytest

from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.study import export_sizes, size_event
from support.data import shared, tool
from support.events import archive_study, catalogued, origin, write_archive


def magnitude(run, name, paths, instrument, *more):
    code, out, said = run(
        "magnitude", *paths, "--instrument", instrument, f"--origin={origin(name, 15)}", "--json", *more
    )
    assert code == 0, said
    return json.loads(out)["events"][0], said


def rewritten(paths, change):
    for path in paths:
        stream = obspy.read(path)
        change(stream[0])
        stream.write(str(path), "SAC")
    return paths


@pytest.mark.parametrize("name", ["samos2020", "kaikoura2016"])
def test_the_wave_train_gives_the_headline_and_the_spectra_agree(run, tmp_path, name):
    event, said = magnitude(run, name, *write_archive(name, tmp_path, 1))
    true = catalogued(name)["mw"]
    assert event["mw_method"] == "wave-train" and "wave train" in said
    assert event["mw_low"] < true < event["mw_high"]
    assert (
        event["mw_high"] < event["mw_low"] + 0.5 or name == "kaikoura2016"
    )  # that rupture outlasted the longest waves
    (spectra,) = (row for row in event["rows"] if (row["kind"], row["phase"]) == ("mean", "spectra"))
    assert spectra["magnitude"] == pytest.approx(true, abs=0.3)
    assert 0.5 < spectra["stress_drop_mpa"] < 30


def test_the_thesis_preset_is_kept_and_its_caveat_travels(run, tmp_path):
    paths, instrument = write_archive("samos2020", tmp_path)
    event, said = magnitude(run, "samos2020", paths, instrument, "--spreading", "1/r", "-o", tmp_path / "a.xml")
    assert event["mw_method"] == "spectra"
    comments = " ".join(
        comment.text for comment in obspy.read_events(tmp_path / "a.xml")[0].preferred_magnitude().comments
    )
    assert all("1/r spreading is assumed" in text for text in (said, event["rows"][0]["remarks"], comments))


def test_clipped_records_give_lower_bounds(run, tmp_path):
    def clipped_at(share, *more):
        def clip(trace):
            trace.data = np.clip(trace.data, -share * trace.data.max(), share * trace.data.max())

        paths, instrument = write_archive("samos2020", tmp_path)
        return magnitude(run, "samos2020", rewritten(paths, clip), instrument, *more)

    event, _ = clipped_at(0.4)
    assert "prague" not in event and 6 < event["prague_at_least"] < 7.2
    assert event["mw"] == pytest.approx(6.99, abs=0.25), "the P waves are whole"
    event, said = clipped_at(0.004, "--mw-method", "wave-train")
    assert event["mw"] is None and 5 < event["mw_at_least"] < 7
    assert "lower bound" in said and "There is no Mw" in said


def test_a_record_that_ends_early_bounds_ms_and_its_body_waves_still_give_mw(run, tmp_path):
    def cut(trace):
        trace.trim(endtime=trace.stats.starttime + 0.52 * (trace.stats.endtime - trace.stats.starttime))

    paths, instrument = write_archive("gibbs2015", tmp_path, 1)
    event, _ = magnitude(run, "gibbs2015", rewritten(paths, cut), instrument)
    assert "prague" not in event and event["prague_at_least"] < 7.2
    assert event["mw"] == pytest.approx(7.07, abs=0.3)


def test_without_an_origin_time_the_reason_is_given(tmp_path):
    study = archive_study("samos2020", tmp_path, depth_km=15)
    size = size_event(study.put("events", "event-1", study.events["event-1"].changed(time=None)), "event-1")
    assert size.summary("mw") is None
    assert "no S window" in size.mw_reason or "no P window" in size.mw_reason
    assert "origin time" in size.mw_reason


def test_a_station_can_be_left_out_and_the_report_shows_the_windows(tmp_path):
    study = archive_study("samos2020", tmp_path, depth_km=15)
    study = study.put("magnitudes", "event-1", MagnitudeSettings(included={"station-1/train": False}))
    size = size_event(study, "event-1")
    assert size.summary("mw").mean.count == 5
    export_sizes(study, [size], tmp_path / "a.html")
    assert "The wave train" in (tmp_path / "a.html").read_text()


def test_the_same_motion_gives_the_same_spectrum_through_either_instrument(run, tmp_path):
    ground = obspy.read(shared("data/events/samos2020/ground.mseed")).select(station="NVR", component="[NE]")
    results = []
    for spec, _, response in tool("score_events").INSTRUMENTS:
        stream = ground.copy().taper(None, max_length=10)
        for trace in stream:
            s = 2j * np.pi * np.fft.rfftfreq(2 * len(trace), trace.stats.delta)
            trace.data = (
                2e4 * np.fft.irfft(np.fft.rfft(trace.data, 2 * len(trace)) * response(s))[: len(trace)]
            ).astype("f4")
            trace.write(str(tmp_path / f"{trace.stats.channel}.sac"), "SAC")
        words = ("--phase", "S", "--window=122,157", "--distance-km", 456, "--instrument", f"{spec},gain=20", "--json")
        results.append(json.loads(run("spectrum", *tmp_path.glob("*.sac"), *words)[1]))
    first, second = (result["mw"] or result["mw_at_least"] for result in results)
    assert first == pytest.approx(second, abs=0.05)
