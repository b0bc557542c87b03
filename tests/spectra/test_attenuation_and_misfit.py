"""The default fit on real and on spoiled spectra."""

import csv
import json

import numpy as np
import pytest

from seismo_core.earth import Ray
from seismo_core.spectra import Component, Fitting, Medium, displacement_spectrum, measure_source
from seismo_core.study import Study, import_files, size_event
from support.corinth import CLEAN
from support.coverage import WIECHERT
from support.data import shared
from support.pulses import brune_record


@pytest.fixture(scope="module")
def corinth():
    names = ("waveforms.mseed", "event.xml", "stations.xml")
    return import_files(Study(), [shared(f"data/corinth-spectra/{name}") for name in names])[0]


def rows_with(study, **fitting):
    settings = study.magnitude_settings("event-1").changed(fitting=Fitting(**fitting))
    size = size_event(study.put("magnitudes", "event-1", settings), "event-1")
    return size, {row.station: row for row in size.rows if row.phase == "S"}


def test_the_default_corner_at_corinth_is_sourcespecs(corinth):
    size, rows = rows_with(corinth)
    summary = size.summary("mw", "S")
    assert summary.mean.value == pytest.approx(2.8, abs=0.06)
    assert 4.8 <= summary.quantities["corner_hz"].value <= 6.1
    assert 0.3 < summary.quantities["stress_drop_mpa"].value < 1.2
    moment = summary.quantities["moment_nm"]
    assert np.log10(moment.high / moment.low) == pytest.approx(1.5 * (summary.mean.high - summary.mean.low), rel=0.02)
    with shared("data/corinth-spectra/sourcespec_stations.csv").open() as file:
        theirs = {row["station"].split(".")[1]: row for row in csv.DictReader(file)}
    for code in CLEAN:
        corner = rows[code].source.corner_hz
        assert 0.95 * corner.low < float(theirs[code]["fc_hz"]) < 1.05 * corner.high and corner.high > 1.4 * corner.low
        assert rows[code].source.t_star_s.value == pytest.approx(float(theirs[code]["t_star_s"]), abs=0.013)
        assert not {"poor-spectral-fit", "filter-edge"} & {note.code for note in rows[code].notes}


def test_a_model_that_does_not_fit_says_so(corinth):
    rows = rows_with(corinth, attenuation="none", low_hz=0.5, high_hz=40)[1]
    assert "above the spectrum" in next(note for note in rows["AGE"].notes if note.code == "poor-spectral-fit")


def test_a_given_t_star_follows_the_distance_and_an_impossible_one_is_refused(corinth):
    assert rows_with(corinth, attenuation="t-star")[0].summary("mw", "S").mean.value == pytest.approx(2.8, abs=0.1)
    size, rows = rows_with(corinth, attenuation="t-star", t_star_p_s=1, t_star_s_s=4)
    assert size.summary("mw") is None and {row.notes[0].code for row in rows.values()} == {"impossible-attenuation"}


@pytest.mark.parametrize("name", ["highpass", "lowpass"])
@pytest.mark.parametrize("more", [[], ["--t-star", "0"]])
def test_a_filters_edge_is_no_corner(run, name, more):
    path = shared(f"data/faults/prefiltered-spectrum/{name}.sac")
    _, out, said = run("spectrum", path, "--phase", "s", "--window", "24,34", "--distance-km", "30", "--json", *more)
    found = json.loads(out)
    assert found["mw"] == pytest.approx(3.77, abs=0.02) and found["corner_hz"] == pytest.approx(1.5, rel=0.07)
    assert "may have been filtered" in said


def spectrum_of(corner_hz, gain=lambda frequency: 1):
    record = brune_record(WIECHERT, 1e-4, corner_hz)
    samples = np.fft.irfft(np.fft.rfft(record.samples) * gain(np.fft.rfftfreq(3000, 0.1)))
    record.samples[:] = samples
    return displacement_spectrum([Component(record, WIECHERT, (85, 215), (0, 80))])


def test_a_band_that_simply_ends_gives_a_bound():
    source = measure_source(spectrum_of(3), "S", Ray(50), medium=Medium(spreading="auto"), band_hz=(0.02, 0.5))
    assert source.corner_hz is None and source.stress_drop_mpa is None and source.corner_at_least_hz <= 0.5
    assert source.omega0_m_s.value == pytest.approx(1e-4, rel=0.05)


def test_a_band_that_is_left_out_does_not_pull_the_fit():
    spectrum = spectrum_of(0.15, lambda frequency: 1 + 3 * np.exp(-(((frequency - 0.3) / 0.04) ** 2)))
    assert measure_source(spectrum, "S", Ray(50)).handle_hz > 0.16
    assert measure_source(spectrum, "S", Ray(50), left_out_hz=(0.18, 0.5)).handle_hz == pytest.approx(0.15, rel=0.03)


def test_a_pick_refits_what_is_free():
    spectrum = spectrum_of(0.15, lambda frequency: np.exp(-np.pi * frequency * 0.4))
    source = measure_source(spectrum, "S", Ray(50), Fitting(attenuation="fit"))
    higher = source.picked(corner_hz=0.2)
    assert higher.t_star_s.value > source.t_star_s.value and higher.level_m_s < source.level_m_s
    assert source.picked(t_star_s=0.4).handle_hz == pytest.approx(0.15, rel=0.03)
    corners, t_stars = source.trial_corners_and_t_stars(200)
    row, column = np.unravel_index(source.misfit_map(corners, t_stars).argmin(), (200, 200))
    assert (corners[column], t_stars[row]) == pytest.approx((0.15, 0.4), rel=0.1)
