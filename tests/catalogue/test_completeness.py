import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seismo_core import InputError
from seismo_core.basics import no_progress
from seismo_core.catalogue import CompletenessSettings, MapSettings, estimate_completeness, map_completeness, misfits
from seismo_core.catalogue.law import Histogram
from seismo_core.formats import read_catalogue
from support.catalogues import magnitudes, region
from support.data import shared


def test_the_swiss_catalogue_agrees_with_seismostats():
    folder = shared("data/swiss-catalogue")
    catalogue = read_catalogue(folder / "catalogue.csv")
    quakes = catalogue.kinds == catalogue.kind_names.index("earthquake")
    with (folder / "seismostats_results.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 9
    for row in rows:
        method, _, more = row["method"].removeprefix("b_").partition("+")
        settings = CompletenessSettings(method=method, maxc_correction=more or 0, bin_width=row["bin"])
        found = estimate_completeness(catalogue.listed()[quakes | (row["selection"] == "all")], settings)
        assert (found.mc, found.count) == (float(row["mc"]), int(row["n_above_mc"])), row
        assert (found.b_value, found.b_std) == pytest.approx((float(row["b_value"]), float(row["b_std"])), abs=1e-4)


def test_the_modified_test_finds_a_known_mc():
    found = [estimate_completeness(magnitudes(np.random.default_rng(seed), 2000)) for seed in range(30)]
    assert np.mean([abs(estimate.mc - 2.0) < 0.11 for estimate in found]) >= 0.85
    assert np.mean([estimate.b_value for estimate in found]) == pytest.approx(1, abs=0.02)
    assert (
        0.7 < np.std([estimate.b_value for estimate in found]) / np.mean([estimate.b_std for estimate in found]) < 1.4
    )
    assert found[0].a_value == pytest.approx(np.log10(2000 / 1.2) + 2, abs=3 * found[0].a_std)


def test_synthetic_catalogues_tend_to_the_closed_form_and_match_drawn_magnitudes():
    rng = np.random.default_rng(0)
    histogram = Histogram.of(magnitudes(rng, 300), 0.1)
    exact = misfits.expected_residuals_percent(histogram, 12)
    assert misfits.simulated_residuals_percent(histogram, 12, 20_000, 0, no_progress) == pytest.approx(exact, rel=0.015)
    observed = histogram.above[6:]
    drawn = np.floor(rng.exponential(1 / (histogram.b[6] * np.log(10)), (3000, observed[0])) / 0.1)
    counts = np.sum(drawn[..., None] >= np.arange(len(observed)), axis=1)
    assert 100 * np.abs(counts - observed).sum(axis=1).mean() / observed.sum() == pytest.approx(exact[6], rel=0.03)
    distances = np.abs(counts / observed[0] - histogram.shares(7)[6, : len(observed)]).max(axis=1)
    chance = np.mean(
        distances >= np.abs(observed / observed[0] - histogram.shares(7)[6, : len(observed)]).max() - 1e-12
    )
    assert misfits.ks_chances(histogram, 7, 10_000, 0, 2, no_progress)[6] == pytest.approx(chance, abs=0.03)


@given(st.integers(-30, 40), st.sampled_from(["maxc", "gft90", "mgft", "stability"]))
def test_shifting_every_magnitude_shifts_only_mc(tenths, method):
    sizes, settings = magnitudes(np.random.default_rng(1), 800), CompletenessSettings(method=method, synthetics=50)
    before, after = (estimate_completeness(sizes + shift, settings) for shift in (0, tenths / 10))
    assert (after.mc, after.b_value) == pytest.approx((before.mc + tenths / 10, before.b_value))


def test_not_reached_is_an_answer_and_too_few_is_refused():
    found = estimate_completeness(
        np.random.default_rng(0).choice([2.0, 3.0, 3.1], 500),
        CompletenessSettings(method="gft95", min_events_above=400),
    )
    assert (found.mc, found.b_value, found.a_value, found.count) == (None, None, None, 0)
    with pytest.raises(InputError, match="at least 25"):
        estimate_completeness([3.0] * 10 + [np.nan] * 50)


@pytest.mark.parametrize("turn", [0, 151])
def test_the_map_counts_circles_and_shows_a_step_in_mc(turn):
    _, latitudes, longitudes, sizes = region(0, 40_000)
    found = map_completeness(latitudes, (longitudes + turn + 180) % 360 - 180, sizes, MapSettings(step_deg=0.5))
    east = (found.longitudes - turn) % 360
    assert np.nanmedian(found.mc[:, east < 28.5]) == 2.5 and np.nanmedian(found.mc[:, east > 29.5]) == 3.2
    a, b = np.radians([latitudes, np.full_like(latitudes, found.latitudes[5])])
    cosines = np.sin(a) * np.sin(b) + np.cos(a) * np.cos(b) * np.cos(np.radians(longitudes - east[4]))
    assert found.counts[5, 4] == np.sum(6371 * np.arccos(cosines) <= 40)
    assert np.isnan(map_completeness(latitudes, longitudes, sizes, MapSettings(step_deg=1, min_range=6)).mc).all()
