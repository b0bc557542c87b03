import csv
import json

import numpy as np
import obspy
import pytest

from seismo_core.magnitudes.modern_events import modern_events_near
from support.data import shared
from support.modern import compare_words, origins, write_old


def compared(run, words):
    code, out, err = run(*words, "--json")
    assert code == 0, err
    return json.loads(out)


@pytest.mark.parametrize(("name", "mw"), [("samos2020", 6.99), ("hojedk2017", None)])
@pytest.mark.parametrize(("options", "within"), [({"clean": True}, 0.01), ({"draw": 1}, 0.1)])
def test_twice_the_amplitude_gives_a_fifth_more(run, tmp_path, name, mw, options, within):
    words = compare_words(name, tmp_path, **options)
    found, right = compared(run, words), (mw or words[-1]) + 0.2007
    assert found["mw"] == pytest.approx(right, abs=within)
    assert found["mw_low"] < right < found["mw_high"] < right + 0.35
    assert all(pair["correlation"] > 0.9 and abs(pair["shift_s"]) < 7 for pair in found["pairs"])


def test_a_reversed_component_is_named_and_still_counts(run, tmp_path):
    found = compared(run, compare_words("samos2020", tmp_path, reverse=True, factor=0.1))
    (turned,) = [pair for pair in found["pairs"] if pair["correlation"] < 0]
    assert turned["used"] and "reversed" in turned["remarks"][0]
    assert found["mw"] == pytest.approx(6.99 - 2 / 3, abs=0.1)


def test_records_of_other_paths_give_no_mw(run, tmp_path):
    code, out, err = run(*compare_words("gibbs2015", tmp_path, unrelated=True), "--json")
    assert code == 0 and json.loads(out)["mw"] is None and "Most pairs differ too much" in err


def test_a_diagonal_pendulum_is_compared_with_both_modern_horizontals(run, tmp_path):
    words = compare_words("samos2020", tmp_path, clean=True)
    east, north = (obspy.read(path)[0] for path in words[1:3])
    north.data = (north.data - east.data) / np.sqrt(2, dtype="f4")
    north.stats.sac.cmpaz, north.stats.channel = 315, "BH1"
    north.write(str(words[2]), "SAC")
    (pair,) = compared(run, [words[0], words[2], *words[words.index("--instrument") :]])["pairs"]
    assert pair["ratio"] == pytest.approx(2, rel=0.01) and pair["correlation"] > 0.99


def test_another_place_and_a_wrong_unit_give_no_mw(run, tmp_path):
    words = compare_words("samos2020", tmp_path, factor=1e5)
    assert "Check the units" in compared(run, words)["pairs"][0]["remarks"][0]
    words = compare_words("samos2020", tmp_path)
    words[-3] = words[-3].replace("37.91", "36.2")
    _, out, err = run(*words, "--json")
    assert json.loads(out)["mw"] is None and "190 km apart" in err


def test_the_global_cmt_table_gives_the_modern_origin_and_the_figure_is_drawn(run, tmp_path):
    found = compared(run, [*compare_words("samos2020", tmp_path)[:-3], "-o", tmp_path / "pairs.svg"])
    assert found["mw"] == pytest.approx(7.19, abs=0.1)
    assert "Old over modern" in (tmp_path / "pairs.svg").read_text("utf-8")


def test_modern_earthquakes_are_suggested_and_their_records_listed(run, tmp_path):
    paths, spec = write_old("samos2020", tmp_path)
    words = ["compare", *paths, "--instrument", spec, f"--origin={origins('samos2020')[0]}"]
    found = compared(run, [*words, "--request", tmp_path / "request.csv"])
    assert found["mw"] is None and found["suggested"][0]["time"].startswith("2020-10-30T11:51")
    rows = list(csv.DictReader((tmp_path / "request.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == 6 and rows[0]["starttime"] == "2020-10-30T11:36:00" and float(rows[0]["maxradius"]) == 0.45


def test_the_packed_times_are_the_tables():
    rows = list(csv.DictReader(shared("data/tables/global-cmt.csv").read_text("utf-8").splitlines()))
    row = max(rows, key=lambda row: float(row["mw"]))
    first = modern_events_near((float(row["latitude"]), float(row["longitude"])))[0]
    assert first.time.isoformat()[:16] == row["time"][:16].replace(" ", "T")
