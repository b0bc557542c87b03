import json

import numpy as np
import obspy
import pytest
from obspy.io.quakeml.core import _validate

from seismo_core.formats import read_catalogue
from support.catalogues import write_isf
from support.data import shared


def test_swiss_completeness(run):
    path = shared("data/swiss-catalogue/catalogue.csv")
    _, out, err = run("catalogue", "completeness", path, "--method", "ks", "--json")
    assert (json.loads(out)["mc"], json.loads(out)["b_value"]) == pytest.approx(
        (1.4, 1.0786), abs=1e-4
    ) and "402 events" in err
    _, out, err = run(
        "catalogue", "completeness", path, "--method", "stability", "--event-type", "earthquake", "--json"
    )
    assert json.loads(out)["mc"] == 1.0 and not err
    code, out, _ = run("catalogue", "completeness", path, "--method", "gft95")
    assert code == 0 and "not reached" in out


@pytest.mark.parametrize("suffix", [".csv", ".xml"])
def test_yunnan_is_converted_through_ms_and_no_event_is_lost(run, tmp_path, suffix):
    fits = ["--fit", "ISC:MS,GCMT:MW", "--fit", "BJI:ML,ISC:MS", "--adopt"]
    result = json.loads(
        run(
            "catalogue",
            "homogenise",
            shared("data/isc-yunnan/bulletin.isf"),
            *fits,
            "--json",
            "-o",
            tmp_path / f"a{suffix}",
        )[1]
    )
    assert (result["events"], result["magnitudes"]) == (650, 2571) and result["regressions"][0][
        "slope"
    ] == pytest.approx(0.7028, abs=1e-3)
    assert result["converted"] + result["no_rule"] + result["no_magnitude"] == 650
    assert (result["rules"][-1]["role"], result["rules"][-1]["scales"]) == ("fallback", "BJI:ML") and result["rules"][
        -1
    ]["events"]
    again = read_catalogue(tmp_path / f"a{suffix}")
    assert (
        len(again) == 650
        and np.isfinite(again.on_scale("Mw*" if suffix == ".xml" else "M")).sum() == result["converted"]
    )
    if suffix == ".xml":
        assert _validate(str(tmp_path / "a.xml")) and {
            size.magnitude_type
            for event in obspy.read_events(tmp_path / "a.xml")
            if (size := event.preferred_magnitude())
        } == {"Mw*"}


def test_areas_periods_and_the_map(run, tmp_path):
    path = write_isf(tmp_path / "a.isf", 12_000)
    east = [f"--corner={corner}" for corner in ("35,29", "42,29", "42,33", "35,33")]
    more = ["--periods", "1990", "--map", tmp_path / "map.csv", "--set", "step_deg=0.5", "--set", "seed=3"]
    result = json.loads(run("catalogue", "completeness", path, *east, "--years", "1970,2011", *more, "--json")[1])
    assert result["magnitude"] == "Mw*" and result["mc"] == pytest.approx(3.2, abs=0.11)
    assert [(row["Area"], row["Period"]) for row in result["periods"][2:]] == [
        ("Area", "1970 to 1989"),
        ("Area", "1990 to 2010"),
    ]
    nodes = np.loadtxt(tmp_path / "map.csv", delimiter=",", skiprows=1)
    assert nodes[:, 1].min() > 29 and np.median(nodes[:, 3]) == pytest.approx(3.2, abs=0.11)
