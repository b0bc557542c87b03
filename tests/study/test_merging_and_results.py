"""Studies that come together, the table of records, and kept results."""

import json
from pathlib import Path

import obspy
import pytest

from seismo_core import InputError
from seismo_core.archive.jobs import read_jobs
from seismo_core.archive.record_table import doubts, with_cells
from seismo_core.archive.record_table_file import import_table, write_table
from seismo_core.correction import Geometry, Timing
from seismo_core.formats import Event, Sensor, Station
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.magnitudes import Reading
from seismo_core.scan import Frame
from seismo_core.study import (
    Study,
    export_event,
    keep_result,
    load_study,
    merge_studies,
    restore_result,
    save_study,
    size_event,
)
from seismo_core.study.document.parts import Sheet
from seismo_core.study.document.sheets import study_of
from seismo_core.study.results.published import import_published
from seismo_core.study.results.run import as_preferred, is_outdated, with_preference
from seismo_core.study.results.tables import plain_results
from support.events import archive_study

SAMPLES = Path(__file__).parent / "samples"
OBSPY = Path(obspy.__file__).parent / "io"


def sheet_study(name, code="ISK", day="1912-08-09", event=None, channel="N", folder=Path("/scans"), **station):
    sheet = Sheet(path=folder / f"{name}.tif", fingerprint=name, frame=Frame(dpi_x=600, dpi_y=600))
    values = {"timing": Timing(first_mark=f"{day} 01:00"), "sensor": Sensor(channel=channel)}
    return study_of(sheet, Station(code=code, **station), event or Event(), **values)[0]


def counts(study):
    return [len(part) for part in (study.events, study.stations, study.sheets, study.records)]


def test_stations_and_events_are_matched_and_nothing_is_added_twice():
    parts = [
        sheet_study("a"),
        sheet_study("b", "isk", latitude=41, longitude=29),
        sheet_study("c", "ATH"),
        sheet_study("d", day="1935-01-04"),
    ]
    study, notices = merge_studies(Study(), parts)
    assert counts(study) == [2, 2, 4, 4] and study.stations["station-1"].position == (41, 29) and not notices
    assert merge_studies(study, [*parts, study]) == (study, [])


def test_disagreements_are_named_and_other_earthquakes_stay_apart():
    def at(time, latitude):
        return Event(time=f"1912-08-09 {time}", latitude=latitude, longitude=27)

    first = sheet_study("a", event=at("01:29", 40.7), latitude=41, longitude=29)
    study, notices = merge_studies(
        first,
        [
            sheet_study("b", event=at("01:29:20", 40.9), latitude=42, longitude=29),
            sheet_study("c", event=at("05:00", 40.7)),
        ],
    )
    assert counts(study) == [2, 1, 3, 3] and study.events["event-1"] == first.events["event-1"]
    assert {notice.code for notice in notices} == {"origins-disagree", "positions-disagree"}
    edited = first.put("records", "record-1", first.records["record-1"].changed(geometry=Geometry(skew_deg=1)))
    study, (notice,) = merge_studies(first, [edited])
    assert counts(study) == [1, 1, 1, 2] and notice.code == "record-twice"


def test_choices_follow_their_records_and_readings_into_the_other_study():
    def with_choices(study, station):
        reading = Reading(station=station, amplitude_um=5, period_s=20, distance_deg=30)
        settings = (
            study.magnitude_settings("event-1")
            .with_readings([reading])
            .with_choice("station-1", "bands_hz", "S", (0.1, 1))
        )
        study = study.put("magnitudes", "event-1", settings.changed(included={"reading-1/prague": station == "A"}))
        return study.put(
            "tensors", "event-1", study.tensor_settings("event-1").with_record("record-1", flipped=station == "B")
        )

    study, notices = merge_studies(with_choices(sheet_study("a"), "A"), [with_choices(sheet_study("b", "ATH"), "B")])
    settings = study.magnitudes["event-1"]
    assert settings.choices.keys() == {"station-1", "station-2"}
    assert settings.included == {"reading-1/prague": True, "reading-2/prague": False} and not notices
    assert {key: choice.flipped for key, choice in study.tensors["event-1"].records.items()} == {
        "record-1": False,
        "record-2": True,
    }


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.smoketrace")), ids=lambda path: path.stem)
def test_a_study_that_is_added_to_an_empty_one_is_whole(sample):
    study = load_study(sample)
    merged, notices = merge_studies(Study(), [study])
    assert counts(merged) == counts(study) and not notices
    for name in ("magnitudes", "tensors", "locations", "motions", "results"):
        assert list(getattr(merged, name).values()) == list(getattr(study, name).values())
    assert (merged.stress, merged.crust, merged.catalogue) == (study.stress, study.crust, study.catalogue)


def test_the_merge_command_writes_a_new_study_and_never_an_input(run, tmp_path):
    paths = [tmp_path / f"{name}.smoketrace" for name in "ab"]
    for path in paths:
        save_study(sheet_study(path.stem, path.stem), path)
    code, out, _ = run(
        "merge", *paths, "-o", tmp_path / "all.smoketrace", "--origin=1912-08-09T01:29,40.7,27.2", "--json"
    )
    assert code == 0 and json.loads(out)["records"] == 2
    assert load_study(tmp_path / "all.smoketrace").events["event-1"].position == (40.7, 27.2)
    assert run("merge", *paths, "-o", paths[0])[0] == 2


@pytest.mark.parametrize(
    "spec",
    [
        "mechanical:period=9,damping=0.4,gain=200",
        "mechanical:period=9,damping_ratio=4,gain=200+-20,friction=0.005",
        "Galitzin 12 s",
    ],
)
def test_the_exported_table_is_one_that_a_batch_reads(tmp_path, spec):
    study = sheet_study("a", folder=tmp_path, latitude=-41.5, longitude=29)
    record = study.records["record-1"]
    record = record.changed(instrument=parse_instrument(spec), timing=record.timing.changed(clock_correction_s=-2.5))
    study = study.put("records", "record-1", record)
    assert write_table(study, ["record-1"], tmp_path / "metadata.csv") == []
    (job,), _ = read_jobs(tmp_path, InputFile(tmp_path / "metadata.csv"), tmp_path / "out", ".sac")
    assert (job.part(Timing), job.part(Station), job.part(Sensor)) == (
        record.timing,
        study.stations["station-1"],
        record.sensor,
    )
    assert job.instrument().response().poles == record.instrument.response().poles
    assert (job.instrument().gain, job.instrument().errors) == (record.instrument.gain, record.instrument.errors)
    assert import_table(study, ["record-1"], InputFile(tmp_path / "metadata.csv")) == (study, [])


def test_a_table_is_matched_by_station_and_channel(run, tmp_path):
    save_study(merge_studies(sheet_study("a"), [sheet_study("b", channel="E")])[0], saved := tmp_path / "a.smoketrace")
    (table := tmp_path / "gains.csv").write_text("Station;Component;Gain;Polarity\nisk;E;180,5;Reversed\nATH;N;100;\n")
    code, _, said = run("records", saved, "--import", table, "-o", tmp_path / "b.smoketrace")
    north, east = load_study(tmp_path / "b.smoketrace").records.values()
    assert code == 0 and "ATH N" in said
    assert (north.instrument.gain, east.instrument.gain, east.sensor.polarity) == (None, 180.5, "reversed")


def test_a_cell_moves_a_record_to_another_station_and_a_bad_one_names_its_record():
    study = merge_studies(sheet_study("a"), [sheet_study("b", "ATH")])[0]
    assert counts(with_cells(study, {"record-2": {"station": "isk"}})) == [1, 1, 2, 2]
    with pytest.raises(InputError, match="ATH N: Gain cannot be -3"):
        with_cells(study, {"record-1": {"gain": "3"}, "record-2": {"gain": "-3"}})


def test_a_kept_magnitude_is_restored_exported_and_known_to_be_outdated(tmp_path):
    study = archive_study("samos2020", tmp_path, 1, depth_km=15)
    settings = study.magnitude_settings("event-1").changed(mw_method="spectra")
    for name, density in (("Light", 2700), ("Dense", 5400)):
        study = study.put(
            "magnitudes", "event-1", settings.changed(medium=settings.medium.changed(density_kg_m3=density))
        )
        study = keep_result(study, size_event(study, "event-1"), name)
    light, dense = plain_results(study, "event-1")
    assert dense["differences"]["mw"] == pytest.approx(0.2007, abs=0.01) and dense["changed_settings"] == [
        "Density: 5400"
    ]
    with pytest.raises(InputError, match="already has"):
        keep_result(study, size_event(study, "event-1"), "Light")
    assert size_event(restore_result(study, "result-1"), "event-1").summary("mw").mean.value == light["mw"]

    study = with_preference(with_preference(study, "result-2", True), "result-1", True)
    export_event(study, "event-1", tmp_path / "out")
    (event,) = obspy.read_events(tmp_path / "out/event.xml")
    assert event.preferred_magnitude().mag == pytest.approx(light["mw"]) and event.magnitudes[-1].mag == pytest.approx(
        dense["mw"]
    )

    save_study(study, tmp_path / "a.smoketrace")
    moved = merge_studies(sheet_study("x", "X"), [load_study(tmp_path / "a.smoketrace")])[0]
    assert not is_outdated(moved, moved.results["result-1"])
    edited = with_cells(study, {"record-1": {"gain": "5"}})
    assert "outdated-result" in [notice.code for notice in export_event(edited, "event-1", tmp_path / "again").warnings]


def test_published_solutions_come_from_a_table(run, tmp_path):
    save_study(
        sheet_study("a", event=Event(time="1963-09-18 16:58:08", latitude=40.77, longitude=29.12)),
        tmp_path / "a.smoketrace",
    )
    (tmp_path / "published.csv").write_text(
        "Author;Date;Time;Lat;Lon;Depth;Mw;Strike;Dip;Rake\nTaymaz;;;40,90;29,20;15;6,2;304;56;-82\n"
        "ISC;18.09.1963;16:58:10;40,80;29,20;;;;;\nISC;04.01.1935;14:41:30;40,4;27,5;;;;;\n"
    )
    words = ["results", tmp_path / "a.smoketrace", "--published", tmp_path / "published.csv", "--prefer", "Taymaz"]
    assert run(*words)[0] == 2
    _, out, said = run(*words, "-o", tmp_path / "b.smoketrace", "--json")
    taymaz, isc = json.loads(out)["results"]
    assert (taymaz["mechanism"], taymaz["preferred"], taymaz["mw"]) == (
        "304/56/-82",
        True,
        6.2,
    ) and "passed over" in said
    assert isc["differences"]["distance_km"] == pytest.approx(11.1, abs=0.1)
    export_event(load_study(tmp_path / "b.smoketrace"), "event-1", tmp_path / "out")
    (event,) = obspy.read_events(tmp_path / "out/event.xml")
    assert (
        event.preferred_origin().creation_info.author
        == event.preferred_focal_mechanism().creation_info.author
        == "Taymaz"
    )


def test_published_solutions_come_from_an_event_file():
    study = sheet_study("a", event=Event(time="2006-04-09 20:50:46"))
    study = import_published(study, "event-1", InputFile(OBSPY / "ndk/tests/data/C200604092050A.ndk"))[0]
    centroid = next(result for result in study.results.values() if result.figures.mechanism)
    assert centroid.name.endswith("centroid") and centroid.figures.mw == pytest.approx(5.73, abs=0.02)
    assert (centroid.figures.position, centroid.figures.depth_km) == ((-20.46, -70.73), 39)


def two_sheets():
    parts = [sheet_study(name, channel=name, latitude=41, longitude=29) for name in "NE"]
    return merge_studies(Study(), parts)[0]


def test_a_new_code_for_all_of_a_stations_records_renames_it():
    study = with_cells(before := two_sheets(), {key: {"station": "IST"} for key in before.records})
    assert study.stations == {"station-1": before.stations["station-1"].changed(code="IST")}


def test_the_table_refuses_what_is_ambiguous_or_contradicts_itself():
    study = two_sheets()
    with pytest.raises(InputError, match=r"Write 1500 or 1\.500"):
        with_cells(study, {"record-1": {"gain": "1,500"}})
    assert with_cells(study, {"record-1": {"gain": "0,500"}}).records["record-1"].instrument.gain == 0.5
    with pytest.raises(InputError, match=r"latitude 35\.2"):
        with_cells(study, {"record-1": {"latitude": "35.2"}, "record-2": {"latitude": "35.3"}})


def test_the_table_warns_of_a_doubled_channel_and_of_lost_seconds():
    before = with_cells(two_sheets(), {"record-1": {"first_mark": "1912-08-09 01:00:15"}})
    study = with_cells(before, {"record-1": {"channel": "E", "first_mark": "1912-08-09 01:00"}})
    assert {notice.code for notice in doubts(before, study, list(study.records))} == {"record-twice", "seconds-lost"}


def test_a_kept_result_does_not_undo_a_later_correction(tmp_path):
    study = archive_study("samos2020", tmp_path, 1, depth_km=15)
    study = study.put("tensors", "event-1", study.tensor_settings("event-1").with_record("record-1", flipped=True))
    study = with_preference(keep_result(study, size_event(study, "event-1"), "Flipped"), "result-1", True)
    assert restore_result(study, "result-1").tensors["event-1"].choice_of("record-1").flipped
    study = with_cells(study, {"record-1": {"polarity": "reversed"}})
    study = study.put("events", "event-1", study.events["event-1"].changed(depth_km=30))
    exported, notices = as_preferred(study, "event-1", "magnitude")
    assert not exported.tensors["event-1"].choice_of("record-1").flipped
    assert any("the depth was 15 km" in notice and notice.severity == "serious" for notice in notices)


def test_a_published_solution_with_only_a_date_is_of_that_day(tmp_path):
    (tmp_path / "a.csv").write_text("author,date,time,ms\nSame,1912-08-09,,7.4\nOther,1912-09-13,,6.9\n")
    study = sheet_study("a", event=Event(time="1912-08-09 01:29"))
    study, (notice,) = import_published(study, "event-1", InputFile(tmp_path / "a.csv"))
    assert [(result.name, result.figures.time) for result in study.results.values()] == [("Same", None)]
    assert "Other" in notice
