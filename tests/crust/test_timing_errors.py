import json

from support.byron import BYRON_CRUST, byron_bounds, byron_files


def test_a_tight_lag_does_not_make_a_speed_look_resolved(run, tmp_path):
    files = byron_files(("QRDG", "RUSS", "CVS", "OAKV", "FARB", "SAO", "CMB", "MNRC"))
    words = ["crust", "fit", *files, *BYRON_CRUST, "--bounds", byron_bounds(tmp_path), "--set", "max_lag_s=0"]
    _, out, err = run(*words, "--set", "evaluations=100", "-o", tmp_path / "crust.txt", "--json")
    layer = json.loads(out)["layers"][4]
    assert layer["vs_km_s"] < 3.1 and layer["vs_km_s_range"][1] > 3.4
    assert "A bound cuts off" in err and "A bound cuts off" in (tmp_path / "crust.txt").read_text("utf-8")


def test_each_path_gets_its_own_model(run, tmp_path):
    words = ["crust", "fit", *byron_files(("CMB", "SAO")), *BYRON_CRUST, "--bounds", byron_bounds(tmp_path)]
    paths = json.loads(run(*words, "--each-path", "--set", "evaluations=100", "-o", tmp_path / "all.csv", "--json")[1])[
        "paths"
    ]
    assert [(path["station"], len(path["records"])) for path in paths] == [("CMB", 3), ("SAO", 3)]
    assert "to SAO" in (tmp_path / "all.csv").read_text("utf-8")
