import csv
import json

import pytest

from seismo_core.basics import InputError
from seismo_core.formats import Event, Sensor, Station
from seismo_core.formats.input_file import InputFiles
from seismo_core.stations import book
from seismo_core.stations.book import BookEntry
from seismo_core.stations.registry import find_stations, stations_coded
from seismo_core.study import load_study, save_study
from seismo_core.study.records.station_book import entry_of, with_book, with_book_followed
from support.data import shared

WIECHERT = "mechanical:period=9,damping=0.4,gain=200"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("isk", "ISK"),
        ("Goettingen", "GTT"),
        ("Batavia", "DJA"),
        ("İSTANBUL", "IST"),
        ("ıstanbul", "IST"),
        ("Umeå", "UME"),
        ("umeaa", "UME"),
        ("De Bilt", "DBN"),
        ("Mazatlan", "MAZ"),
    ],
)
def test_a_code_or_a_place_in_any_spelling(run, text, code):
    assert json.loads(run("stations", text, "--json")[1])["stations"][0]["station"] == code


def test_the_packed_positions_are_the_registrys():
    for row in list(csv.DictReader(shared("data/tables/station-positions.csv").read_text().splitlines()))[::997]:
        assert (float(row["latitude"]), float(row["longitude"])) in [
            site.position for site in stations_coded(row["station"])
        ]
    assert find_stations("?!") == find_stations("no such place") == []


def test_bare_codes_are_placed_and_a_wrong_site_is_named(run, tmp_path):
    from seismo_core.earth.rays import Ray

    rows = ["station,P,distance_deg"]
    sites = {
        code: stations_coded(code)[0].position for code in ("DBN", "UPP", "HLW", "TIF", "COP", "ROM", "TOL", "PUL")
    }
    for code, position in (sites | {"BAT": (-6.18, 106.83)}).items():
        ray = Ray.between((40.6, 27.5), 10, position)
        minutes, seconds = divmod(ray.travel_time_s("P"), 60)
        rows.append(f"{code},1935-01-04 14:{minutes:02.0f}:{seconds:04.1f},{ray.distance_deg:.1f}")
    (path := tmp_path / "bulletin.csv").write_text("\n".join(rows))
    code, out, err = run("locate", path, "--json")
    found = json.loads(out)
    assert (found["latitude"], found["longitude"]) == pytest.approx((40.6, 27.5), abs=0.2)
    assert "DBN (52.10° N, 5.18° E; de Bilt, Netherlands)" in err
    (disputed,) = [line for line in err.splitlines() if "bulletin's distance" in line]
    assert "BAT is 26.9°" in disputed and "DBN" not in disputed


@pytest.fixture
def blank(demo):
    """A sheet's record of DBN's east-west pendulum in 1935, with nothing else known."""
    from seismo_core.correction import Geometry, Timing
    from seismo_core.instruments import Instrument

    key, record = next((key, record) for key, record in demo.study.records.items() if record.sheet)
    record = record.changed(instrument=Instrument(), geometry=Geometry(), timing=Timing(), sensor=Sensor(channel="LHE"))
    study = demo.study.changed(records={key: record}).put("stations", record.station, Station(code="DBN"))
    return study.put("events", record.event, Event.checked(time="1935-01-04 14:41")), key


def test_a_new_book_has_basarirs_constants(blank):
    study, key = blank
    filled, (notice,) = with_book(study, [key], book.own_book())
    assert filled.records[key].instrument.gain == 310 and "DBN Galitzin EW" in notice
    assert "Başarır" in filled.records[key].instrument.source
    assert all(entry.instrument for entry in book.own_book())


def test_only_what_is_missing_is_filled_and_only_from_the_right_date_and_direction(blank):
    study, key = blank
    right = BookEntry.checked(
        station="dbn",
        channel="EW",
        valid_to="1935-01-04",
        constants=WIECHERT,
        arm_length_mm=400,
        pivot="left",
        polarity="reversed",
        latitude=52.1,
        longitude=5.2,
    )
    other = right.changed(constants=WIECHERT + "0", arm_length_mm=100, polarity="normal")
    entries = [right, other.changed(channel="NS"), other.changed(valid_from="1935-01-05", valid_to=None)]
    filled, _ = with_book(study, [key], entries)
    record = filled.records[key]
    assert (record.instrument.gain, record.geometry.arm_length_mm, record.geometry.pivot) == (200, 400, "left")
    assert record.sensor.polarity == "reversed" and filled.stations[record.station].position == (52.1, 5.2)
    assert with_book(filled, [key], [other]) == (filled, [])
    assert with_book(study, [key], [entry_of(filled, key)])[0].records[key].geometry == record.geometry
    unsure, notices = with_book(study, [key], [right, other])
    assert unsure.records[key] == study.records[key] and "several entries" in notices[0] + notices[-1]


def test_a_book_is_shared_as_one_file_and_a_study_keeps_its_copy(run, blank, tmp_path):
    (path := tmp_path / "theirs.csv").write_text(
        f"Our stations\n\nStation;Component;From;Until;Instrument;arm_length_mm;Latitude;Source\n"
        f"DBN;E;1930;31.12.1934;{WIECHERT};412,5;52 06 N;=Bülten\n",
        "utf-8-sig",
    )
    for _ in range(2):
        assert run("book", "--import", path, "--export", tmp_path / "ours.csv")[0] == 0
    entries = book.read_book(InputFiles().open(tmp_path / "ours.csv"))
    assert entries == book.own_book() and len(entries) == len(book.first_entries()) + 1
    (new,) = set(entries) - set(book.first_entries())
    assert (new.arm_length_mm, new.latitude, new.source, new.valid_from.year) == (412.5, 52.1, "=Bülten", 1930)
    save_study(blank[0], tmp_path / "a.smoketrace")
    assert run("records", tmp_path / "a.smoketrace", "--from-book", "-o", tmp_path / "b.smoketrace")[0] == 0
    book.save_own_book([])
    assert book.own_book() == []
    assert load_study(tmp_path / "b.smoketrace").records[blank[1]].instrument.gain == 310


@pytest.mark.parametrize(
    ("row", "cause"),
    [("A,1936,1935,", "last day is before"), ("A,,,Wichert", "not a catalogue name"), ("A B,,,", "line 2")],
)
def test_a_bad_row_is_named(tmp_path, row, cause):
    (path := tmp_path / "book.csv").write_text(f"station,from,until,constants\n{row}\n")
    with pytest.raises(InputError, match=cause):
        book.read_book(InputFiles().open(path))


def test_a_corrected_code_takes_the_other_stations_instrument(blank):
    study, key = blank
    station = study.records[key].station
    study = with_book(study, [key], book.own_book())[0].put(
        "stations", station, Station(code="DBN", **stations_coded("DBN")[0].place)
    )
    moved, notices = with_book_followed(
        study, study.put("stations", station, study.stations[station].changed(code="UCC"))
    )
    assert moved.records[key].instrument.gain == 808.9
    assert {notice.code for notice in notices} == {"position-of-old-code", "book-entry-removed", "from-station-book"}


def test_a_year_stands_for_all_of_it():
    entry = BookEntry.checked(station="A").changed(valid_from="1930").changed(valid_to="1940")
    assert (str(entry.valid_from.date()), str(entry.valid_to.date())) == ("1930-01-01", "1940-12-31")
