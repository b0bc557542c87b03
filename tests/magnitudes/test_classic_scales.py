import csv
import json
import math
from datetime import timedelta

import numpy as np
import obspy
import pytest

from seismo_core.basics import InputError
from seismo_core.earth.rays import Ray
from seismo_core.magnitudes import Reading, station_magnitude
from seismo_core.magnitudes.body_waves import q_of_p
from seismo_core.times import parse_utc
from support.data import shared

HEADER = "station,phase,amplitude_um,period_s,distance_deg,component,depth_km\n"


def sized(run, *words):
    code, out, err = run("magnitude", *words, "--json")
    assert code == 0, err
    return json.loads(out)["events"][0], err


def table(tmp_path, rows, header=HEADER):
    (path := tmp_path / "readings.csv").write_text(header + "\n".join(rows), "utf-8")
    return path


@pytest.mark.parametrize(
    ("file", "prague"),
    [
        ("amplitude-phase-and-gain/phases.csv", 7.13),
        ("amplitude-phase-and-gain/on-paper.csv", 6.79),
        ("prague-regional/near.csv", 6.41),
    ],
)
def test_bulletins_give_the_right_prague_magnitude(run, file, prague):
    event, _ = sized(run, shared(f"data/faults/{file}"))
    assert event["prague"] == pytest.approx(prague, abs=0.006)
    assert event["mw_proxies"][0]["from"] == "Ms Prague"


def test_regional_stations_count_for_prague_and_not_for_the_isc(run):
    event, _ = sized(run, shared("data/faults/prague-regional/mixed.csv"))
    rows = [row for row in event["rows"] if row["scale"] == "Ms Prague" and row["kind"] != "mean"]
    assert len(rows) == 4 and not any("formula holds" in row["remarks"] for row in rows)
    assert event["isc"] == pytest.approx(math.log10(40 / 14) + 1.66 * math.log10(25) + 3.3)


@pytest.mark.parametrize(
    ("phase", "scale"),
    [
        *((name, "prague") for name in ("L", "M", "LR", "eL", "Lm", "M1", "MAX", "LmV", "IAMs_20", "(L)")),
        *((name, "mB") for name in ("P", "iP", "eP", "+iP", "Pmax", "IVmB_BB")),
        *((name, None) for name in ("S", "eS", "PP", "SS", "PKP", "Lg")),
    ],
)
def test_old_phase_names(run, tmp_path, phase, scale):
    event, err = sized(run, table(tmp_path, [f"A,{phase},10,20,40,Z,10", "B,IAML,1,,1,N,10"]))
    assert {"prague", "mB"} & event.keys() == {scale} - {None}
    assert ("gives no magnitude" in err) == (scale is None)


def test_millimetres_are_divided_by_the_instruments_gain_at_their_period(run, tmp_path):
    header = "station;amplitude_mm;period_s;distance_deg;component;instrument\n"
    event, _ = sized(run, table(tmp_path, ["A;40;18;30;Z;mechanical:period=9,damping=0.5,gain=200"], header))
    gain = 200 / math.hypot(1 - 2**2, 2 * 0.5 * 2)
    assert event["prague"] == pytest.approx(math.log10(40e3 / gain / 18) + 1.66 * math.log10(30) + 3.3)


def test_the_isc_takes_the_median_of_the_stations(run, tmp_path):
    rows = ["A,L,100,20,40,Z,", "A,L,400,20,40,H,", "B,L,100,20,40,Z,", "C,L,9000,20,40,Z,"]
    event, _ = sized(run, table(tmp_path, rows))
    assert event["isc"] == pytest.approx(math.log10(200 / 20) + 1.66 * math.log10(40) + 3.3)


def test_q_is_gutenberg_and_richters():
    rows = list(csv.reader(shared("data/tables/gutenberg-richter-q.csv").read_text().splitlines()))
    depth_km = float(rows[0][5].removesuffix("_km"))
    for row in rows[25:95:7]:
        assert q_of_p(float(row[0]), depth_km) == pytest.approx(float(row[5]))
    reading = Reading(wave="body", amplitude_um=50, period_s=5, distance_deg=60)
    assert station_magnitude("mB", reading, 600)[0] == pytest.approx(1 + q_of_p(60, 600))
    with pytest.raises(InputError, match="vertical"):
        station_magnitude("mB", reading.changed(component="horizontal"))


@pytest.mark.parametrize(("scale", "period_s"), [("mB", 6.0), ("mB_BB", 6.0), ("mb", 1.0)])
def test_a_p_wave_on_a_record_gives_the_formulas_value_and_pp_is_left_out(run, tmp_path, scale, period_s):
    ray, origin = Ray.between((0, 0), 300, (0, 50)), parse_utc("1954-03-29 06:17")
    time = np.arange(0, 900, 0.05)

    def packet(at_s, size_um):
        return size_um * np.exp(-(((time - at_s) / (3 * period_s)) ** 4)) * np.sin(2 * np.pi * time / period_s)

    p_s = ray.travel_time_s("P")
    nm = 1e3 * (packet(p_s + 25, 10) + packet(p_s + 180, 40)) + np.random.default_rng(0).normal(0, 1, len(time))
    header = {"stla": 0, "stlo": 50, "cmpaz": 0, "cmpinc": 0, "idep": 6, "kuser0": "nm"}
    stats = {"station": "A", "channel": "BHZ", "delta": 0.05, "starttime": origin + timedelta(0), "sac": header}
    obspy.Trace(nm.astype("f4"), stats).write(str(tmp_path / "a.sac"), "SAC")
    event, _ = sized(run, tmp_path / "a.sac", "--origin=1954-03-29T06:17,0,0,300", "--mw-method", "spectra")
    assert event[scale] == pytest.approx(math.log10(10 / period_s) + q_of_p(ray.distance_deg, 300), abs=0.03)


def test_proxies_that_disagree_are_named(run, tmp_path):
    event, err = sized(run, table(tmp_path, ["A,L,3000,20,60,Z,10", "A,P,0.02,1,60,Z,10"]))
    assert [proxy["from"] for proxy in event["mw_proxies"]] == ["Ms_20", "mb"]
    assert event["mw_proxies"][1]["mw"] == pytest.approx(math.exp(-4.664 + 0.859 * event["mb"]) + 4.555)
    assert "disagree by more than their errors" in err


def test_a_station_counts_by_its_largest_wave_and_by_the_resultant_of_its_horizontals(run, tmp_path):
    rows = ["A,eL,5,20,50,N,10", "A,M,100,20,50,N,10", "A,M2,40,20,50,NS,10", "A,M,10,20,50,E,10"]
    event, _ = sized(run, table(tmp_path, rows))
    right = math.log10(math.hypot(100, 10) / 20) + 1.66 * math.log10(50) + 3.3
    assert (event["prague"], event["isc"]) == pytest.approx((right, right))


@pytest.mark.parametrize("name", ["control", "blunder"])
def test_station_corrections_hold_neither_the_bias_with_distance_nor_a_blunder(run, tmp_path, name):
    path = shared(f"data/faults/calibration-blunder/{name}.csv")
    _, out, err = run("magnitude", path, "--json", "--table", tmp_path / "table.csv")
    found = json.loads(out)["calibration"]
    assert found["prague"]["trend"]["slope"] == pytest.approx(1.66 - 1.094, abs=0.03)
    assert found["herak"]["trend"]["slope"] == pytest.approx(0, abs=0.03)
    assert all(abs(each["correction"]) < 0.08 for each in found["prague"]["station_corrections"])
    assert ("as blunders: ST00 in E00" in err) == (name == "blunder")
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text("utf-8-sig").splitlines()))
    assert rows[0]["Event"] == "E00" and float(rows[0]["Ms Prague"]) == pytest.approx(
        json.loads(out)["events"][0]["prague"]
    )


def test_a_stations_own_term_is_found_and_applied(run, tmp_path):
    rng = np.random.default_rng(0)
    terms, rows = {"A": 0.3, "B": -0.3, "C": 0, "D": 0}, []
    for event in range(12):
        for station in ("AC", "BD", "ABCD")[event % 3]:
            distance = rng.uniform(25, 90)
            amplitude = 20 * 10 ** (6 + terms[station] - 1.66 * math.log10(distance) - 3.3)
            rows.append(f"E{event},{station},{amplitude},20,{distance},Z")
    path = table(tmp_path, rows, "event,station,amplitude_um,period_s,distance_deg,component\n")
    assert sized(run, path)[0]["prague"] == pytest.approx(6.15)
    assert sized(run, path, "--station-corrections")[0]["prague"] == pytest.approx(6, abs=0.005)
