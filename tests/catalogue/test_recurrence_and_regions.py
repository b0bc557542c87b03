import csv
import json
import math

import numpy as np
import pytest

from seismo_core.catalogue import Rule
from seismo_core.catalogue.declustering import mainshocks
from seismo_core.catalogue.recurrence import Period, weichert
from seismo_core.formats import preset_rules, read_catalogue
from seismo_core.study.catalogue.regressions import with_rule
from support.data import shared

PERIODS = "data/faults/completeness-periods/events.csv"


def answer(run, *words):
    code, out, err = run("catalogue", *words, "--json")
    assert code == 0, err
    found = json.loads(out)
    return found, {notice["code"] for notice in found["notices"]}


def homogenised(run, tmp_path, rows, *words):
    (path := tmp_path / "events.csv").write_text(
        "time,latitude,longitude,depth_km,ISC:MS,ISC:mb,GCMT:Mw\n" + "\n".join(rows)
    )
    _, codes = answer(run, "homogenise", path, "-o", tmp_path / "out.csv", *words)
    return list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())), codes


def test_an_exponential_rule_does_not_run_away_above_its_range(run, tmp_path):
    """ISC-GEM's relation gives 7.06 for mb 6.5, where its range ends. For mb 8 it would give 13.7."""
    rows, _ = homogenised(
        run, tmp_path, [f"1985-03-0{day},-33,-72,20,,{mb}," for day, mb in ((1, 6.5), (2, 7), (3, 8))]
    )
    assert [float(row["mw_star"]) for row in rows] == pytest.approx([7.06, 7.56, 8.56], abs=0.01)
    assert [bool(row["extrapolated"]) for row in rows] == [False, True, True]


def test_each_rule_keeps_to_its_region_and_range(run, tmp_path):
    places = {"chile": "1985-03-03,-33,-72,20", "turkey": "1970-03-28,39.2,29.5,15"}
    rows = [
        f"{places[where]},{ms},{mb},"
        for where, ms, mb in (
            ("chile", 7.4, ""),
            ("turkey", 5, ""),
            ("turkey", 7.4, ""),
            ("turkey", 2, ""),
            ("chile", "", 3),
        )
    ]
    (chile, within, great, small, unconverted), _ = homogenised(run, tmp_path, rows)
    assert float(chile["mw_star"]) == pytest.approx(7.35, abs=0.006) and chile["made"] == "from ISC:Ms (ISC-GEM)"
    assert (float(within["mw_star"]), within["made"]) == (pytest.approx(5.4), "from ISC:Ms (Western Turkey)")
    assert great["mw_star"] == chile["mw_star"] and not great["extrapolated"]
    assert small["extrapolated"] and float(small["mw_star_error"]) > 1.5 * float(within["mw_star_error"])
    assert not unconverted["mw_star"]


def test_a_fitted_rule_silences_no_other_and_says_when_it_has_few_events(run, tmp_path):
    rows = [f"1990-01-0{n + 1},25,100,10,,{5 + n / 10},{5.2 + n / 9 + n % 2 / 20}" for n in range(6)]
    rows += ["1991-01-01,25,100,10,,5.3,", "1992-01-01,25,100,10,6,,"]
    found, codes = homogenised(run, tmp_path, rows, "--fit", "ISC:mb,GCMT:Mw", "--adopt")
    assert "Fitted to" in found[6]["made"] and "ISC-GEM" in found[7]["made"]
    assert {"few-events", "preset-rules"} <= codes


def test_the_headline_b_does_not_mix_periods_of_different_completeness(run):
    found, codes = answer(run, "completeness", shared(PERIODS), "--periods", "1980,1995")
    assert (found["mc"], found["b_value"]) == (4.7, pytest.approx(1, abs=0.02)) and "completeness-changes" not in codes
    assert "completeness-changes" in answer(run, "completeness", shared(PERIODS))[1]
    assert "completeness-changes" not in answer(run, "completeness", shared(PERIODS), "--years", "1995,2011")[1]


def test_weichert_and_declustering_agree_with_seismostats(run):
    """The figures are from `estimate_b_weichert` and `GardnerKnopoffType1` of SeismoStats 1.0.1."""
    words = ("recurrence", shared(PERIODS), "--complete", "1964:4.7,1980:4.2,1995:3.5")
    found, codes = answer(run, *words)
    assert (found["b_value"], found["b_std"], found["annual_rate"]) == pytest.approx(
        (0.9955, 0.01274, 194.53), rel=0.015
    )
    assert not codes
    assert answer(run, *words, "--decluster")[0]["events"] == pytest.approx(2369, abs=5)
    swiss = read_catalogue(shared("data/swiss-catalogue/catalogue.csv"))
    assert mainshocks(swiss.times, swiss.latitudes, swiss.longitudes, swiss.listed()).sum() == pytest.approx(
        1079, abs=3
    )


def test_one_period_gives_the_closed_form_and_the_errors_hold_at_their_rate():
    rng = np.random.default_rng(0)
    periods, scores = [Period(1900, 1960, 5.0), Period(1960, 2000, 4.0)], []
    for _ in range(200):
        count = rng.poisson(1000)
        years, sizes = rng.uniform(1900, 2000, count), np.round(3.95 + rng.exponential(1 / math.log(10), count), 1)
        found = weichert(years, sizes, periods)
        scores.append([(found.b_value - 1) / found.b_std, (found.annual_rate - 10) / found.annual_rate_std])
    assert np.std(scores, axis=0) == pytest.approx(1, abs=0.15) and np.abs(np.mean(scores, axis=0)).max() < 0.2
    whole = weichert(years, sizes, [Period(1900, 2000, 4.0)])
    assert whole.b_value == pytest.approx(math.log10(1 + 0.1 / (sizes.mean() - 4)) / 0.1, rel=1e-4)
    assert whole.annual_rate == pytest.approx(count / 100)


def test_an_mc_that_is_too_low_and_bad_periods_are_named(run):
    assert "rate-changes" in answer(run, "recurrence", shared(PERIODS), "--complete", "1964:3.5,1995:3.5")[1]
    for text, cause in (
        ("4.5:1964", "year first"),
        ("1964", "like 1900:6.0"),
        ("2050:4", "No period"),
        ("1964:4;1964:5", "twice"),
    ):
        code, _, err = run("catalogue", "recurrence", shared(PERIODS), "--complete", text)
        assert code == 2 and cause in err
    assert answer(run, "recurrence", shared(PERIODS), "--complete", "1964: 4,7; 1980:4,2")[0]["lowest_mc"] == 4.2


def test_a_wide_bin_and_coarse_magnitudes_bias_neither_b_nor_the_rate(run, tmp_path):
    words = ("--complete", "1964:4.7,1980:4.2,1995:3.5")
    found, _ = answer(run, "recurrence", shared(PERIODS), *words, "--bin", 0.5)
    assert (found["b_value"], found["annual_rate"], found["lowest_mc"]) == pytest.approx((1.0005, 194.8, 3.5), rel=1e-3)
    rng = np.random.default_rng(0)
    sizes = np.round(2 * (5.75 + rng.exponential(1 / math.log(10), 2000))) / 2
    rows = [f"{year},{size}" for year, size in zip(rng.integers(1500, 2000, 2000), sizes, strict=True)]
    (path := tmp_path / "old.csv").write_text("\n".join(["year,magnitude", *rows]))
    found, codes = answer(run, "recurrence", path, "--complete", "1500:6")
    assert (found["b_value"], found["annual_rate"]) == (
        pytest.approx(1, abs=0.05),
        pytest.approx(4),
    ) and "empty-years" not in codes
    found, codes = answer(run, "recurrence", path, "--complete", "1500:6", "--years", "1500,2020")
    assert found["annual_rate"] == pytest.approx(2000 / 520) and "empty-years" in codes


def test_a_new_rule_replaces_only_that_of_its_own_region():
    def regions(new):
        return [rule.region for rule in with_rule(preset_rules(), new) if rule.name == "ISC:Ms" and rule.role == "mean"]

    assert regions(Rule(scales="ISC:MS", region="20, 30, 97, 107")) == ["35, 42, 26, 32"]
    assert regions(Rule(scales="ISC:Ms", region="40, 45, 20, 27")) == ["40, 45, 20, 27"]
