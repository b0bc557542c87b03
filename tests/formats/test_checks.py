"""The checks that every reader passes, on files of formats other than those in which the faults were found."""

import json

import numpy as np
import obspy
import pypdfium2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.core import event as qml
from PIL import Image

from seismo_core import InputError
from seismo_core.formats import FileChoices, read_file
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.known_formats import FORMATS, Evidence
from seismo_core.formats.tables.layout import separator_of
from seismo_core.formats.waveforms.holes import bridged
from seismo_core.scan import open_scan
from seismo_core.study import Study, import_files
from support.reading import codes


@pytest.fixture
def read(tmp_path):
    def from_text(text, name="a.csv", encoding="utf-8", **choices):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_file(tmp_path / name, choices=FileChoices(**choices))

    return from_text


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("station,lat,lon,p_delay\nA,40,29,0.3\n", "p_delay"),
        ("station,lat,lon,P,clock_offset\nA,40,29,10:00:01,4\n", "clock_offset"),
        ("strike,dip,rake,Zeit\n10,20,30,10:00:01\n", "Zeit"),
        ("mag,status\n3,D\n4,K\n", "status"),
        ("x_px,y_px,scale\n1,2,3\n", "scale"),
    ],
)
def test_an_unused_column_that_may_matter_is_named_in_any_table(read, text, column):
    (notice,) = [notice for notice in read(text).notices if notice.code == "unused-column"]
    assert column in notice.text and notice.record == "a.csv"


def test_a_clean_file_has_no_notices_and_a_command_gives_its_account(read, run, tmp_path):
    assert read("strike,dip,rake\n10,20,30\n").notices == []
    rows = "".join(f"{2 + n % 20 / 10},{'deleted' if n < 3 else 'reviewed'},me\n" for n in range(100))
    read(f"mag,status,typist\n{rows}")
    _, out, err = run("catalogue", "completeness", tmp_path / "a.csv", "--method", "maxc", "--json")
    (account,) = json.loads(out)["inputs"]
    assert (account["row_count"], account["dropped"][0]["count"]) == (100, 3)
    assert "a.csv: Left out: 3 rows marked as deleted" in err and "typist" in err


def test_placeholders_in_a_catalogue(read):
    text = "time,lat,lon,depth_km,mag\n1970-01-01 00:00:00,0,0,-12345,3\n1970-01-01 00:00:05,0,20,-999.0,NaN\n"
    catalogue = read(text).value
    assert np.isnat(catalogue.times).tolist() == np.isnan(catalogue.longitudes).tolist() == [True, False]
    assert np.isnan(catalogue.depths_km).all() and catalogue.values.tolist() == [3]


def test_a_point_that_may_mark_thousands_is_asked_about(read):
    assert "decimal-point-assumed" in codes(read("x_px;y_px\n1.800;3\n670;4\n").notices)
    assert read("time,mag\n1 Jan 2001 00:00:01,2.4\n").value.values.tolist() == [2.4]


def test_real_magnitudes_of_zero_are_kept(read):
    sizes = np.round(np.random.default_rng(0).exponential(0.43, 500) - 0.3, 1)
    assert len(read("mag\n" + "\n".join(map(str, sizes))).value.values) == 500


def test_placeholders_in_readings_stations_and_mechanisms(read):
    text = (
        "station,lat,lon,P\nA,0,0,1963-09-18 10:00:01\nB,40,29,1970-01-01 00:00:00\nC,-999,-999,1963-09-18 10:00:05\n"
    )
    assert [(arrival.station, arrival.position) for arrival in read(text).value[0].arrivals] == [
        ("A", None),
        ("C", None),
    ]
    assert list(read("station,lat,lon\nA,0,0\nB,40,29\n").value.sure_places()) == ["B"]
    assert len(read("strike,dip,rake\n0,0,0\n0,90,0\n").value) == 1


def test_what_quakeml_rejects_is_not_used_by_either_reader(tmp_path):
    def event(status, size_status=None):
        origin = qml.Origin(time=obspy.UTCDateTime(2001, 1, 1), latitude=40, longitude=29, evaluation_status=status)
        return qml.Event(
            origins=[origin], magnitudes=[qml.Magnitude(mag=7, evaluation_status=size_status), qml.Magnitude(mag=3)]
        )

    qml.Catalog([event("rejected"), event("final", "rejected")]).write(str(tmp_path / "a.xml"), "QUAKEML")
    assert read_file(tmp_path / "a.xml", "catalogue").value.values.tolist() == [3]
    assert [[size.mag for size in kept.magnitudes] for kept in read_file(tmp_path / "a.xml", "event").value] == [[3]]


@pytest.mark.parametrize("filler", [np.nan, -12345, 0])
def test_samples_that_stand_for_nothing_are_a_gap(filler):
    samples = np.random.default_rng(1).normal(0, 3, 2000)
    samples[300:320] = samples[1000:1100] = filler
    mended, gaps = bridged(samples, 0.1, notices := [])
    assert [gap.cause for gap in gaps] == ["short hole", "no data"] and codes(notices) == ["holes"]
    assert np.abs(mended).max() < 15 and (gaps[1].start_s, gaps[1].end_s) == pytest.approx((99.9, 110))


def test_real_samples_are_no_gap():
    counts = np.round(12345 * np.sin(np.arange(3000) / 50) + np.random.default_rng(2).normal(0, 40, 3000))
    counts[counts.argmin()] = -12345
    quiet = np.round(np.random.default_rng(2).normal(0, 0.3, 3000))
    pulse = np.r_[np.zeros(500), np.sin(np.arange(1, 400) / 9), np.zeros(500)]
    assert all(bridged(samples, 0.1, [])[1] == () for samples in (counts, quiet, pulse))


def test_a_station_outside_its_epochs_or_in_two_places_is_named(tmp_path):
    (tmp_path / "picks.csv").write_text("station,P\nA,1963-09-18 10:00:01\nB,1963-09-18 10:00:05\n")
    (tmp_path / "sta.csv").write_text("station,lat,lon,start,end\nA,40,29,1970,1980\nA,41,29,1981,\nB,1,2,,\nB,3,4,,\n")
    study, notices = import_files(Study(), [tmp_path / "picks.csv", tmp_path / "sta.csv"])
    assert [(notice.code, notice.record) for notice in notices] == [("several-positions", "B"), ("other-epoch", "A")]
    assert study.location_settings("event-1").arrivals[0].position == (40, 29)


def test_a_guessed_code_page_is_named_and_can_be_chosen(read, run, tmp_path):
    text = "station,lat,lon\nAğrı,39.7,43.0\n"
    assert read(text, encoding="cp1254").account.code_page and read(text).notices == []
    (tmp_path / "a.csv").write_bytes(text.encode("cp1254"))
    assert "Ağrı" in run("inspect", tmp_path / "a.csv", "--encoding", "cp1254")[1]
    assert "Aðrý" in run("inspect", tmp_path / "a.csv", "--encoding", "windows-1252")[1]
    assert "'klingon' is not known" in run("inspect", tmp_path / "a.csv", "--encoding", "klingon")[2]


@given(
    st.sampled_from([",", ";", "\t", "|", " "]),
    st.lists(st.lists(st.floats(-999, 999), min_size=3, max_size=3), min_size=1, max_size=5),
    st.sampled_from(["", "Stations of 1963, list 2"]),
    st.booleans(),
)
def test_the_separator_is_found(separator, rows, title, decimal_comma):
    mark = "," if decimal_comma and separator != "," else "."
    lines = [separator.join(f"{value:.2f}".replace(".", mark) for value in row) for row in rows]
    assert separator_of([title, separator.join("abc"), *lines]) == separator


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("name = a\ntime = 1999-08-17 00:01:39\nlatitude = 40.7\n", "Pyrocko"),
        ("980314  721 48.00 40-42.00  29- 6.00  10.00   2.10 16  64  8.0 0.01\n", "HYPO71"),
        ("# 1 2 0.0\nALFA 0.12 1.0 P\n", "hypoDD"),
    ],
)
def test_a_rare_format_is_refused_by_its_name(read, text, name):
    with pytest.raises(InputError, match=name) as refusal:
        read(text, "a.txt")
    assert refusal.value.code == "unsupported-format"


def test_no_format_takes_prose_or_noise(tmp_path):
    (tmp_path / "a").write_text("These are my notes of 1963.\nThe drum ran at 15 mm a minute.\n")
    (tmp_path / "b").write_bytes(np.random.default_rng(0).bytes(5000))
    for file in (InputFile(tmp_path / "a"), InputFile(tmp_path / "b")):
        assert not [entry.name for entry in FORMATS if entry.evidence < Evidence.ASKED and entry.sniff(file)]


def test_a_pdf_gives_its_pages_pixels_as_they_are(tmp_path):
    pages = [np.random.default_rng(n).random((90, 120)) > 0.5 for n in range(2)]
    first, second = (Image.fromarray(page) for page in pages)
    first.save(tmp_path / "a.pdf", save_all=True, append_images=[second], dpi=(400, 200))
    with pypdfium2.PdfDocument(tmp_path / "a.pdf") as document:
        document[1].set_rotation(90)
        document.save(tmp_path / "b.pdf")
    with open_scan(tmp_path / "b.pdf", page=1) as scan:
        assert (scan.info.pages, scan.info.tagged_dpi, scan.info.orientation) == (2, (400, 200), 6)
        assert (scan.read(0, 0, 120, 90) == 255 * pages[1]).all()
    with pypdfium2.PdfDocument.new() as document:
        document.new_page(100, 100)
        document.save(tmp_path / "c.pdf")
    with pytest.raises(InputError, match="has no images"):
        open_scan(tmp_path / "c.pdf")


def test_hypo71_has_its_time_correction_before_the_duration(read):
    card = "ALFAIPU0 980314072152.55       54.94ES 1".ljust(65) + "-1.00  45.\n"
    (bulletin,) = read(card, "a.phs").value
    assert [f"{arrival.time:%M:%S.%f}"[:8] for arrival in bulletin.arrivals] == ["21:51.55", "21:53.94"]


@pytest.mark.parametrize(
    ("header", "row"), [("NS,,EW,\nX,Y,X,Y\n", "{0},{1},{0},{2}\n"), ("x,NS,EW\n", "{0},{1},{2}\n")]
)
def test_of_curves_side_by_side_the_named_one_is_read(read, header, row):
    text = header + "".join(row.format(n / 10, n % 3, 10 * (n % 3)) for n in range(60))
    for channel, largest, asked in (("", 2, True), ("EW", 20, False), ("Z", 2, True)):
        reading = read(text, waveform={"channel": channel})
        assert reading.value[0].waveform.samples.max() == pytest.approx(largest)
        assert ("several-curves" in codes(reading.account.notices)) == asked


@pytest.mark.parametrize(
    ("name", "meaning", "warned"),
    [
        ("Lon (W)", "longitude", True),
        ("Lon (°E)", "longitude", False),
        ("height (ft)", "elevation_m", True),
        ("height (m)", "elevation_m", False),
        ("opened (JST)", "start", True),
        ("opened (UTC)", "start", False),
    ],
)
def test_what_a_renamed_column_says_of_itself_is_not_dropped_in_silence(read, name, meaning, warned):
    text = f"station,lat,{name}" + ("\nA,40,29\n" if meaning == "longitude" else ",lon\nA,40,1990,29\n")
    assert ("header-not-applied" in codes(read(text, columns={name: meaning}).account.notices)) == warned


def test_a_unit_that_contradicts_a_column_is_named(read):
    text = "time_s,amplitude_cm\n" + "".join(f"{n},{n % 3}\n" for n in range(60))
    assert "units-disagree" in codes(read(text, waveform={"unit": "mm"}).value[0].waveform.warnings)


def test_minus_one_and_999_are_placeholders_in_a_catalogue(read):
    rows = "".join(f"2001-01-01,40,29,{10 if n else 999},{2 + n / 10 if n % 2 else -1}\n" for n in range(20))
    catalogue = read("time,latitude,longitude,depth_km,mag\n" + rows).value
    assert catalogue.values.min() > 2 and np.nanmax(catalogue.depths_km) == 10
