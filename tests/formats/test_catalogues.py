import numpy as np
import obspy
import pytest

from seismo_core import InputError
from seismo_core.formats import read_catalogue
from support.data import shared
from support.reading import content_of

FILES = {
    "isc.csv": "<html><pre>\nDATA_TYPE EVENT_CATALOGUE\n--EVENT--|----ORIGIN----|--MAGNITUDES--...\n"
    "  EVENTID,TYPE, AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,DEPFIX,AUTHOR   ,TYPE  ,MAG  \n"
    "      101,  ke,ISC      ,1894-07-10,10:24:30.50, 40.7000,  29.5000, 12.0,TRUE  ,ISC      ,mb    "
    ",5.50,ISC      ,MS    ,7.00\n"
    "      102,  sm,ISK      ,1999-08-17,00:01:39.00, 40.7500, -29.9000,     ,      ,ISK      ,ML    "
    ",2.10\n\nSTOP\n\nAgencies\n</pre>",
    "usgs.csv": "time,latitude,longitude,depth,mag,magType,nst,net,id,updated,place,type,magError,magSource\n"
    '1894-07-10T10:24:30.500Z,40.7,29.5,12,5.5,mb,,us,us101,2020-01-01T00:00:00Z,"İzmit, Türkiye",earthquake,,ISC\n'
    '1999-08-17T00:01:39.000Z,40.75,-29.9,,2.1,ml,,us,us102,2020-01-01T00:00:00Z,"x",mining explosion,,ISK\n',
    "wide.csv": "Magnitude list\nYear;Month;Day;Hour;Minute;Second;Lat;Lon;Depth (km);mb;mB;ML_ISK\n"
    "1894;7;10;10;24;30,5;40,7;29,5;12;5,5;6,1;0\n1999;8;17;0;1;39;40,75;330,1;;0;0;2,1\n",
    "dates.txt": (
        "date\ttime\tlat\tlon\tdepth_m\tM\n10/07/1894\t10:24:30.5\t40 42 "
        "N\t29.5\t12000\t5.5\n17/08/1999\t00:01:39\t40.75\t29.9 W\t\t2.1\n"
    ),
    "list.dat": "29.5 40.7 1894.5217 7 10 5.5 12 10 24 30.5\n-29.9\t40.75\t1999.62\t8\t17\t2.1\tNaN\t0\t1\t39\n",
}


@pytest.mark.parametrize("name", FILES)
def test_two_events_in_many_formats(tmp_path, name):
    (path := tmp_path / name).write_text(FILES[name], "utf-8")
    catalogue = read_catalogue(path)
    assert content_of(path) == "catalogue"
    assert catalogue.times.astype(str).tolist() == ["1894-07-10T10:24:30.500", "1999-08-17T00:01:39.000"]
    assert [*catalogue.latitudes, *catalogue.longitudes, *catalogue.listed()] == pytest.approx(
        [40.7, 40.75, 29.5, -29.9, 5.5, 2.1]
    )
    assert catalogue.depths_km == pytest.approx([12, np.nan], nan_ok=True) and catalogue.years[0] == pytest.approx(
        1894.5217, abs=1e-3
    )
    if name in ("isc.csv", "usgs.csv"):
        assert catalogue.kind_names == ("earthquake", "mining explosion") and catalogue.on_scale("ISC:mb")[0] == 5.5
    if name == "wide.csv":
        assert catalogue.magnitudes_of(0) == [("mb", 5.5), ("mB", 6.1)] and catalogue.magnitudes_of(1) == [
            ("ISK:ML", 2.1)
        ]
        assert "Under mb, mB, ISK:ML, 0 is taken as missing" in catalogue.warnings[0]


@pytest.mark.parametrize("kind", ["QUAKEML", "ZMAP"])
def test_what_obspy_writes(tmp_path, kind):
    events = obspy.read_events()
    events.write(path := tmp_path / "events", kind)
    catalogue, origins = read_catalogue(path), [event.preferred_origin() or event.origins[0] for event in events]
    assert catalogue.listed().tolist() == [event.magnitudes[0].mag for event in events]
    assert catalogue.depths_km.tolist() == [origin.depth / 1000 for origin in origins]
    assert catalogue.times.tolist() == [origin.time.datetime for origin in origins]


def test_isf_with_its_header_takes_the_prime_origin():
    catalogue = read_catalogue(shared("data/bulletins/1967-caucasus.isf"))
    assert (catalogue.latitudes[0], catalogue.depths_km[0], catalogue.magnitudes_of(0)[0]) == (
        41.09,
        11,
        ("ISC:mb", 5.0),
    )
    assert np.isnan(catalogue.matching("USCGS:mb")[0]) and catalogue.matching("uscgs:MB")[0] == 5.1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,mag\n01/02/2003 10:00:00,3\n", "either way round"),
        ("depth,mag\n12000,3\n5,3\n7,3\n", "depth_m"),
        ("lat,lon,mag\n100,20,3\n", "line 2: the latitude"),
        ("year,mag\n99,3\n", "all its digits"),
        ("lat,lon\n1,2\n", "names a magnitude"),
        ("depth,mag\nm,-\n5,3\n", "unit of depth_km"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, cause):
    (tmp_path / "bad.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_catalogue(tmp_path / "bad.csv")
