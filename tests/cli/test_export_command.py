import json

import obspy
from obspy.io.quakeml.core import _validate

from seismo_core.study import Study, save_study
from seismo_core.synthetic.network import add_network_event
from support.events import archive_study


def test_an_event_traced_on_scans_is_exported_with_its_scans_and_methods(run, tmp_path):
    study, _ = add_network_event(Study(), tmp_path)
    save_study(study, path := tmp_path / "a.smoketrace")
    code, out, _ = run("export", path, "-o", folder := tmp_path / "out", "--no-tensor", "--json")
    assert code == 0 and len(json.loads(out)["files"]) == len(list(folder.rglob("*.*")))
    figures = {path.stem for path in folder.glob("figures/*.pdf")}
    assert {"map", "section", "epicentres", "scan-SYN1-EW", "correction-SYN1-EW", "responses"} <= figures
    captions = (folder / "figures/captions.txt").read_text("utf-8-sig").splitlines()
    assert all(name in captions and (folder / f"figures/{name}.csv").is_file() for name in figures)
    assert "SYN1 & " in (folder / "tables/stations.tex").read_text("utf-8")
    assert len(obspy.read(str(folder / "*.sac"))) == len(study.records)
    assert _validate(str(folder / "event.xml"))
    report = (folder / "report.html").read_text("utf-8")
    assert report.count("<img") > len(study.records)
    assert f"{len(study.records)} records traced on scans" in report and "The hypocentre was fitted" in report
    assert "Zhu, L." not in report


def test_an_empty_study_is_refused_and_nothing_is_written(run, tmp_path):
    save_study(Study(), path := tmp_path / "a.smoketrace")
    code, _, error = run("export", path, "-o", tmp_path / "out")
    assert code == 2 and "event" in error
    assert not (tmp_path / "out").exists()


def test_the_methods_cite_what_was_used(run, tmp_path):
    study = archive_study("samos2020", tmp_path, 1, depth_km=15)
    settings = study.magnitude_settings("event-1")
    medium = settings.medium.changed(mw_formula="rounded", radius_model="kaneko")
    save_study(study.put("magnitudes", "event-1", settings.changed(medium=medium)), path := tmp_path / "a.smoketrace")
    folder = tmp_path / "out"
    assert run("export", path, "-o", folder, "--figures", "svg")[0] == 0
    report = (folder / "report.html").read_text("utf-8")
    assert "Başarır, N. (2011)" in report and "Kaneko, Y. and Shearer" in report and "Hanks" not in report
    assert (folder / "figures/map.svg").is_file() and not list(folder.glob("figures/*.pdf"))
    assert (folder / "tables/source-parameters.csv").is_file()
