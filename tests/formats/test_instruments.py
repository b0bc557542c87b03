import math

import numpy as np
import pytest

from seismo_core import InputError
from seismo_core.formats.instruments import catalogue as store
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.times import parse_utc


def peak(spec):
    return np.abs(parse_instrument(spec).response().at(np.geomspace(0.001, 10, 9000))).max() / 1000


def test_every_entry_has_a_source_and_either_a_response_or_a_note():
    assert len({entry.name for entry in store.shipped()}) == len(store.shipped()) > 80
    for entry in store.shipped():
        complete = all(getattr(entry, name) is not None for name in entry.constants_in_use)
        assert entry.source
        assert entry.response().poles if complete else entry.note
    for family in (
        "Wiechert",
        "Mainka",
        "bosch omori",
        "Milne-Shaw",
        "Wood-Anderson",
        "Galitzin dbn",
        "Benioff",
        "WWSSN SP",
    ):
        assert store.search(store.shipped(), family)


@pytest.mark.parametrize(("ratio", "h"), [(4, 0.404), (5.3, 0.469), (2, 0.215), (3.4, 0.363), (20, 0.69)])
def test_damping_ratios(ratio, h):
    response = parse_instrument(f"mechanical:period=5,damping_ratio={ratio},gain=80").response()
    assert response.min_damping == pytest.approx(h, abs=0.0005)


def test_de_bilts_k_a_and_l():
    spec = "galvanometric:period=12,damping=1,galvo_period=12,galvo_damping=1,k=175,A=1380,l=406"
    assert peak(spec) == pytest.approx(0.32476 * 175 * 1380 * 12 / (math.pi * 406), rel=1e-4)
    assert peak("dbn galitzin z") == pytest.approx(727, rel=1e-4)


def test_the_wwssn_entries_have_the_standard_poles():
    poles = sorted(parse_instrument("WWSSN LP").response().poles, key=lambda pole: (pole.real, pole.imag))
    assert poles == pytest.approx([-0.4018 - 0.08559j, -0.4018 + 0.08559j, -0.08816, -0.04841], abs=1e-4)
    assert abs(parse_instrument("WWSSN SP:gain=25000").response().at(1.0)) == pytest.approx(25e6)
    with pytest.raises(InputError, match="lacks: Gain"):
        parse_instrument("WWSSN SP")


def test_uncertainties_and_refusals():
    assert parse_instrument("Mainka:gain=100+-10%,period=9±0.5").errors == {"gain": 10, "period_s": 0.5}
    for spec, cause in (("Wiechert", "catalogue has Wiechert 5 s"), ("Mainka:damping=1,damping_ratio=3", "two ways")):
        with pytest.raises(InputError, match=cause):
            parse_instrument(spec)


def test_the_users_own_are_kept():
    mine = parse_instrument("Mainka:gain=77+-5").changed(name="İstanbul NS")
    store.save_user_entry(mine)
    assert parse_instrument("istanbul ns") == mine
    with pytest.raises(InputError, match="name of its own"):
        store.save_user_entry(mine.changed(name="mainka"))
    store.delete_user_entry(mine.name)
    assert store.user_entries() == []


def test_a_gain_may_be_stated_at_any_period():
    assert abs(parse_instrument("Benioff").response().at(1.0)) == pytest.approx(12500e3)
    assert peak("Benioff") == pytest.approx(1.25 * 12500, rel=0.01)
    at_resonance = parse_instrument("mechanical:period=9,damping=0.25,gain=400,gain_period=9")
    assert at_resonance.response().constant == pytest.approx(200e3)


def test_constants_are_chosen_and_checked_by_station_and_date():
    for year, gain in ((1912, 150), (1935, 210)):
        dates = {"valid_from": f"{year}-01-01", "valid_to": f"{year}-12-31"}
        store.save_user_entry(parse_instrument(f"Mainka:gain={gain}").changed(name="GTT N", station="GTT", **dates))
    august = parse_utc("1912-08-09")
    assert [entry.gain for entry in store.for_record(store.catalogue(), "gtt", august)] == [150, 210]
    assert parse_instrument("GTT N", august).mismatches("GTT", parse_utc("1912-12-31 23:00")) == []
    station, date = parse_instrument("ATH Wiechert NS").mismatches("GTT", august)
    assert "ATH's, and the record is GTT's" in station and "for 1935, and the record is of 1912-08-09" in date


def test_a_pole_zero_file_says_whose_it_is(tmp_path):
    head = "* STATION    (KSTNM): ANMO\n* START : 2002-11-19T21:07:00\n* END : 2599-12-31T23:59:59\n"
    (tmp_path / "a.pz").write_text(head + "ZEROS 2\nPOLES 1\n-1 0\nCONSTANT 5\n")
    notes = parse_instrument(str(tmp_path / "a.pz")).mismatches("ALQ", parse_utc("1970-08-01"))
    assert "ANMO" in notes[0] and "2002-11-19 onward" in notes[1]
