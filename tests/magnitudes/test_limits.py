"""Where the records cannot give a magnitude, or give only a bound on it."""

import json

import numpy as np
import obspy
import pytest

from seismo_core.magnitudes.formulas import mw_from_ms
from support.data import shared
from support.events import catalogued, origin, paper_writer, write_archive


def sized(run, name, paths, instrument, *more):
    code, out, said = run(
        "magnitude", *paths, "--instrument", instrument, f"--origin={origin(name, 15)}", "--json", *more
    )
    return json.loads(out)["events"][0] if code == 0 else None, said


def mean_of(event, scale):
    return next(row for row in event["rows"] if (row["kind"], row["scale"], row["phase"]) == ("mean", scale, ""))


def test_a_great_earthquake_is_a_lower_bound_in_every_output(run, tmp_path):
    archive = write_archive("sumatra2004", tmp_path)
    event, said = sized(run, "sumatra2004", *archive, "-o", tmp_path / "a.xml")
    assert event["mw_is_lower_bound"] and "lower bound" in said
    assert 7.8 < event["mw_low"] < catalogued("sumatra2004")["mw"] < event["mw_high"]
    magnitude = obspy.read_events(tmp_path / "a.xml")[0].preferred_magnitude()
    assert any("or more" in note.text for note in magnitude.comments)
    assert magnitude.mag - magnitude.mag_errors.lower_uncertainty == pytest.approx(event["mw_low"], abs=0.01)
    assert magnitude.mag_errors.upper_uncertainty is None
    sized(run, "sumatra2004", *archive, "-o", tmp_path / "a.html")
    assert "or more" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_hole_in_a_great_earthquakes_spectrum_does_not_make_it_small(run, tmp_path):
    """Illapel's spectrum is level from 30 to 20 s, like a small earthquake's. Paper hides most of the longer waves."""
    *paths, _, instrument = paper_writer()(shared("data/events/illapel2015"), 0, 77, False, tmp_path)
    event, true = sized(run, "illapel2015", paths, instrument)[0], catalogued("illapel2015")["mw"]
    assert event["mw_low"] < true < event["mw_high"]
    assert event["mw"] == pytest.approx(true, abs=0.5)
    said = run("tensor", *paths, "--instrument", instrument, f"--origin={origin('illapel2015')}")[2]
    assert "great thrusts dip about 15°" in said


def test_no_waves_beyond_the_longest_period_are_used(run, tmp_path):
    paths, instrument = write_archive("gibbs2015", tmp_path, 1)
    words = ["tensor", *paths, "--instrument", instrument, f"--origin={origin('gibbs2015')}", "--json"]
    free, limited = (json.loads(run(*words, *more)[1]) for more in ([], ["--longest-period", "45"]))
    assert not free["mw_is_lower_bound"]
    assert (
        min(window["band_hz"][0] for window in limited["windows"])
        >= 1 / 45.1
        > min(window["band_hz"][0] for window in free["windows"])
    )


@pytest.mark.parametrize("draw", range(4))
def test_noise_gives_no_magnitude_and_no_tensor(run, tmp_path, draw):
    paths, instrument = write_archive("samos2020", tmp_path, draw)
    rng = np.random.default_rng(draw)
    for path in paths:
        (trace,) = obspy.read(path)
        wander = np.cumsum(rng.normal(0, 0.003, len(trace))) * (draw > 1)
        trace.data = (rng.normal(0, 0.1, len(trace)) + wander).astype("f4")
        trace.write(str(path), "SAC")
    event, said = sized(run, "samos2020", paths, instrument)
    assert event is None or (event["mw"] is None and all(row["magnitude"] is None for row in event["rows"]))
    assert "shows no earthquake" in said + json.dumps(event)
    code, _, said = run("tensor", *paths, "--instrument", instrument, f"--origin={origin('samos2020')}")
    assert code == 2 and "shows no earthquake" in said


def test_one_station_carries_the_usual_scatter(run, tmp_path):
    paths, instrument = write_archive("gibbs2015", tmp_path, 1)
    mean = mean_of(sized(run, "gibbs2015", paths[:2], instrument)[0], "Ms Prague")
    assert mean["magnitude_high"] - mean["magnitude_low"] >= 0.8


def test_isc_gems_proxy():
    """Di Giacomo et al. (2015) give the straight lines 0.67 Ms + 2.13 up to 6.47, and 1.10 Ms - 0.67 above."""
    assert [mw_from_ms(ms) for ms in (5.5, 6, 7, 7.5)] == pytest.approx([5.815, 6.15, 7.03, 7.58], abs=0.13)


def test_a_real_film_at_138_degrees_gets_its_mw_from_ms(run, tmp_path):
    """ISC-GEM has Mw 6.40."""
    scan, sac = shared("data/real/wwssn-1974/scan.png"), tmp_path / "win.sac"
    sheet = ["--dpi=98", "--first-mark=1974-05-15T06:15", "--site=-22.57,17.1", "--station=WIN", "--channel=LHZ"]
    assert run("sheet", scan, *sheet, "--instrument=WWSSN LP:gain=1500", "-o", sac)[0] == 0
    _, out, said = run("magnitude", sac, "--origin=1974-05-15T18:59:58.22,50.033,156.191,60.5", "--json")
    event = json.loads(out)["events"][0]
    assert event["mw_method"] == "ms" and "proxy" in said
    assert event["mw_low"] < 6.40 < event["mw_high"] < event["mw_low"] + 1.25
