from datetime import time

import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seismo_core import InputError
from seismo_core.formats import read_bulletins
from seismo_core.formats.bulletins.bulletin import phase_named
from seismo_core.formats.coordinates import parse_degrees
from seismo_core.times import parse_moment, parse_utc
from support.data import shared
from support.reading import parse_bulletins


@pytest.mark.parametrize(
    "text", ["40.78", "40,78 N", "40°46.8'N", "40 46 48", "40N46.8", "4046.80N", "N 40º 46′ 48″", "+40:46.8"]
)
def test_one_latitude_in_many_spellings(text):
    assert parse_degrees(text, "latitude") == pytest.approx(40.78)


@pytest.mark.parametrize("text", ["40 61", "91", "29.1 E", "-40 S", "40.5 30", "north", "4046.80"])
def test_impossible_latitudes(text):
    with pytest.raises(InputError, match="latitude"):
        parse_degrees(text, "latitude")


@given(st.integers(0, 179), st.integers(0, 5999), st.sampled_from(["-{} {:.2f}", "{}°{:.2f}'W"]))
def test_west_is_negative_even_within_a_degree(degrees, hundredths, form):
    assert parse_degrees(form.format(degrees, hundredths / 100), "longitude") == pytest.approx(
        -degrees - hundredths / 6000
    )


@pytest.mark.parametrize(
    "text", ["16:58:18.5", "16 58 18,5", "16.58.18,5", "16h58m18.5s", "4:58:18.5 PM", "165818.5", "16:57:78.5"]
)
def test_one_time_in_many_spellings(text):
    assert parse_moment(text) == time(16, 58, 18, 500_000)


@pytest.mark.parametrize("text", ["58:18.5", "16:58", "0.7071", "1963-09-18", "25:00:00"])
def test_what_a_spreadsheet_has_mangled_is_refused(text):
    with pytest.raises(InputError):
        parse_moment(text)


def test_phase_names():
    names = {"P": "P", "PN": "P", "iPg": "Pg", "eS": "S", "PKP": "P", "SKS": "S", "P*": "P", "SG": "Sg", "p": "P"}
    assert {name: phase_named(name) for name in names} == names
    assert not any(map(phase_named, ["pP", "PP", "sS", "PcP", "PKS", "SKP", "LR", "", "IAML"]))


def test_a_bad_row_is_listed_and_the_rest_are_used():
    (read,) = parse_bulletins(
        "My readings\n\nStation;Lat deg;Lat min;Lon deg;Lon min;Date;P;S;Polarity;P quality\n"
        "Çınarcık;40;39,0;29;7,2;18.09.1963;23:59:58,5;00:00:03;U;2\n"
        "B;40;70;29;0;18.09.1963;23:59:59;;;\nC;41;0;29;0;18.09.1963;soon;00:00:09;;\nD;1;2;3;4;5;6;7;8;9;10\n",
        "x",
    )
    p, s, other = read.arrivals
    assert (p.station, p.position, p.motion, p.weight, s.weight) == (
        "Çınarcık",
        pytest.approx((40.65, 29.12)),
        "up",
        0.5,
        1,
    )
    assert s.time == parse_utc("1963-09-19 00:00:03") and other.station == "C"
    assert [cause[:10] for cause in read.unread] == ["Line 5 (B)", "Line 6 (C)", "Line 7 (D)"]


@pytest.mark.parametrize(("column", "value", "cause"), [("weight", 4, "HYPO71"), ("elevation", 0.35, "elevation_km")])
def test_a_column_that_could_mean_two_things_is_refused(column, value, cause):
    with pytest.raises(InputError, match=cause):
        parse_bulletins(f"station,lat,lon,P,{column}\nA,40,29,10:00:00,{value}\n", "x")


def test_isf_is_read_as_obspy_reads_it():
    path = shared("data/bulletins/1967-caucasus.isf")
    theirs = {
        (pick.waveform_id.station_code, pick.time.datetime)
        for pick in obspy.read_events(path)[0].picks
        if phase_named(pick.phase_hint or "")
    }
    assert {
        (arrival.station, arrival.time.replace(tzinfo=None)) for arrival in read_bulletins(path)[0].arrivals
    } == theirs
    istanbul = next(arrival for arrival in read_bulletins(path)[0].arrivals if arrival.station == "IST")
    assert istanbul.position == pytest.approx((41.0456, 28.9958), abs=0.12)  # its azimuth is rounded to 1°
