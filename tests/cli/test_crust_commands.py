import json

import pytest

from seismo_core.formats.velocity_models.as_text import write_model
from support.byron import BYRON_CRUST, byron_bounds, byron_files
from support.crusts import LAYERED, START, sequence, write_sequence


def test_byron_with_one_layers_vs_free(run, tmp_path):
    code, out, _ = run(
        "crust",
        "fit",
        *byron_files(),
        *BYRON_CRUST,
        "--bounds",
        byron_bounds(tmp_path),
        "--json",
        "-o",
        tmp_path / "m.txt",
    )
    result = json.loads(out)
    low, high = result["layers"][4]["vs_km_s_range"]
    assert code == 0 and result["correlation"] > 0.8 and 3.0 <= low < result["layers"][4]["vs_km_s"] < high < 3.9
    assert result["layers"][4]["vs_km_s"] == pytest.approx(3.40, abs=0.25) and (tmp_path / "m.txt").exists()


def test_a_grid_of_hours_says_so_first(run, tmp_path, monkeypatch):
    monkeypatch.setenv("SMOKETRACE_THREADS", "1")
    (tmp_path / "b.txt").write_text("5 3:6 1.5:3\n5 4:7 2:4\n10 5:7 3:4\n10 6:8 3:4.5\n0 7:9 4:5\n")
    code, out, err = run("crust", "fit", *byron_files(), *BYRON_CRUST, "--bounds", tmp_path / "b.txt", "--grid")
    assert (code, out) == (2, "") and "hours" in err and "--yes" in err


def test_travel_times_give_a_model_and_corrections_that_locate_reads(run, tmp_path):
    table = write_sequence(tmp_path / "all.csv", sequence(events=20, stations=14)[0])
    write_model(start := tmp_path / "start.txt", START)
    model, delays = tmp_path / "model.txt", tmp_path / "delays.csv"
    code, out, err = run(
        "crust", "times", table, "--model", start, "--vp-vs", 1.75, "--json", "-o", model, "--corrections", delays
    )
    result = json.loads(out)
    assert code == 0 and len(result["starts"]) == 3 and "Too few rays cross" in err
    assert result["layers"][2]["vp_km_s"] == pytest.approx(LAYERED.layers[2][1], abs=0.1)
    before, after = (
        json.loads(run("locate", table, "--event", "E03", "--json", *more)[1])["rms_s"]
        for more in (["--model", start], ["--model", model, "--corrections", delays])
    )
    assert after < 0.07 < before
    code, _, err = run("crust", "times", table, "--set", "max_gap_deg=10")
    assert code == 2 and "0 of 20 pass" in err and "gap" in err
