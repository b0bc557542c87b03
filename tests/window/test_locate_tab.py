import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from seismo_core.earth.sphere import separation_km
from seismo_core.study import load_study, save_study, size_event
from support.data import shared
from support.local_network import as_table, local_event
from support.user import CONTROL, on_plot


def test_an_old_bulletin_from_opening_to_the_report(user, tmp_path):
    user.drop(shared("data/bulletins/1963-09-18T1658.csv"))
    tab = user.tab
    assert tab.title == "Locate" and "no date" in tab.status.text and not tab.accept_button.isEnabled()
    assert len(tab.unread.listing.rows) == 5
    user.fill(tab.settings, date="18 Sep 1963")
    first = tab.result.location

    user.tick(tab.readings, 0)
    assert tab.result.location.weights[0] == 0 and tab.result.location.position != first.position
    user.key(Qt.Key.Key_Z, CONTROL)
    assert tab.result.location.position == first.position

    pasadena = next(n for n, arrival in enumerate(first.arrivals) if arrival.station == "PAS")
    user.click_on(tab.residuals.viewport(), on_plot(tab.residuals, first.distances_deg[-1], first.residuals_s[-1]))
    assert first.distances_deg[tab.readings.current] > 150
    user.click_on(tab.map.viewport(), on_plot(tab.map, *tab.map.xy(*first.arrivals[pasadena].position)[0]))
    assert first.arrivals[tab.readings.current].longitude < -110

    user.press("See them")
    user.click_row(tab.blunders, 0)
    user.press("Fix the selected")
    stuttgart = [arrival for arrival in tab.result.arrivals if arrival.station == "STU"]
    assert [(arrival.phase, arrival.time.minute) for arrival in stuttgart] == [("P", 1), ("S", 4)] and stuttgart[
        0
    ].fix_note
    user.press("Fix all")
    assert tab.result.location.rms_s < first.rms_s
    user.press("Fix at 10 km")
    user.press("Accept the origin")
    event = user.document.study.events["event-1"]
    assert event.depth_km == 10 and event.time.year == 1963 and separation_km(event.position, (40.78, 29.18)) < 15

    user.press("Export…")
    user.name_file(tmp_path / "report.html")
    assert "This is the event&#x27;s origin" in (tmp_path / "report.html").read_text("utf-8")
    save_study(user.document.study, tmp_path / "a.smoketrace")
    assert load_study(tmp_path / "a.smoketrace") == user.document.study
    user.fill(tab.settings, earth="iasp91")
    assert "stale" in tab.status.text and user.window.tree.topLevelItem(0).text(0).startswith("Stale origin")


def test_pasted_and_typed_readings(user):
    truth, arrivals = local_event(0)
    tab = user.go("Locate")
    assert "Open a bulletin" in tab.status.text
    QApplication.clipboard().setText("nonsense")
    user.press("Paste")
    assert "header" in user.error
    QApplication.clipboard().setText(as_table(arrivals[:3]).replace(",", "\t").replace(".", ","))
    user.key(Qt.Key.Key_V, CONTROL)
    assert "Too few" in tab.status.text and len(tab.readings.listing.rows) == 3
    QApplication.clipboard().setText(as_table(arrivals[:-1]))
    user.press("Paste")
    user.press("Type a reading…")
    user.type(user.dialog.fields["Station"], arrivals[-1].station, enter=False)
    user.choose(user.dialog.fields["Phase"], "S")
    user.type(user.dialog.fields["Time"], arrivals[-1].time.time().isoformat())
    user.choose(tab.crust.choice, "ak135-crust")
    location = tab.result.location
    assert len(location.arrivals) == 20 and location.weights.all() and separation_km(location.position, truth[:2]) < 2
    user.click_row(tab.readings, 0)
    user.fill(tab.reading, latitude="41 30 N")
    assert [arrival.latitude for arrival in tab.result.arrivals[:2]] == [41.5, 41.5]
    user.press("Remove")
    assert len(tab.result.arrivals) == 19


def test_picks_stand_beside_the_bulletin_and_the_origin_feeds_the_magnitudes(user):
    folder = shared("data/corinth-spectra")
    user.drop(folder / "waveforms.mseed", folder / "stations.xml", folder / "event.xml")
    tab = user.go("Locate")
    QApplication.clipboard().setText("station\tP\nAGE\t08:10:45.2\n")
    user.press("Paste")
    assert [row[3][:4] for row in tab.readings.listing.rows if "AGE" in row[0]] == ["bull", "pick", "pick"]
    user.click_row(tab.readings, 1)
    user.fill(tab.reading, motion="Down (dilatation)", weight=0.5)
    key, phase = tab.result.sources[1]
    assert user.document.study.records[key].picks[phase].motion == "down"
    before = size_event(user.document.study, "event-1").rows[0].distance_deg
    user.press("Accept the origin")
    assert size_event(user.document.study, "event-1").rows[0].distance_deg != pytest.approx(before, rel=1e-3)
    assert tab.others.listing.rows[0][0] == "Earlier origin" and tab.others.listing.rows[0][-1] < 10
