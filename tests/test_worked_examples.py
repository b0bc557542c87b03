"""The manual's worked examples. Under each command stands the beginning of a line that it prints."""

import re
import shlex
import shutil

import pytest

from support.byron import byron_bounds, byron_files
from support.data import ROOT, shared

FILES = {
    "catalogues": {"events.csv": "faults/completeness-periods/events.csv"},
    "locating": {
        "picks.csv": "faults/located-sequence/picks.csv",
        "amplitudes.csv": "faults/calibration-blunder/control.csv",
    },
    "stress": {f"{name}.csv": f"mechanisms/{name}.csv" for name in ("ganos", "yalova", "gemlik")},
    "crust": {},
}


@pytest.mark.parametrize("page", FILES)
def test_a_worked_example_prints_what_the_manual_says(run, tmp_path, monkeypatch, page):
    for name, source in FILES[page].items():
        shutil.copyfile(shared(f"data/{source}"), tmp_path / name)
    if page == "crust":
        byron_bounds(tmp_path)
        for path in byron_files(("QRDG", "RUSS", "CVS", "OAKV", "FARB", "SAO", "CMB", "MNRC")):
            shutil.copyfile(path, tmp_path / path.name)
    monkeypatch.chdir(tmp_path)
    steps = re.findall(r"(?m)^\$ smoketrace (.*)\n(.*)", (ROOT / f"docs/{page}.md").read_text("utf-8"))
    assert steps
    for command, line in steps:
        code, out, err = run(*shlex.split(command))
        assert code == 0, err
        assert " ".join(line.split()) in " ".join(out.split()), out[-3000:]
        assert all((tmp_path / name).stat().st_size for name in re.findall(r"(?:-o|--table|--map) (\S+)", command))
