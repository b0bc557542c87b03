"""The main results of the four studies of many earthquakes, made in the window."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from seismo_core.formats import FileChoices
from seismo_core.formats.velocity_models.as_text import shipped_models
from smoketrace.window.tabs.figures import figures_of
from support.data import shared
from support.user import on_plot


def drawn(user, page, plot):
    drawings, place = figures_of(user.window.workspace, page, plot)
    assert drawings[place].figure.axes
    return drawings[place]


def test_a_sequence_is_located_and_shown_in_sections_and_in_time(user, tmp_path):
    lines = shared("data/faults/located-sequence/picks.csv").read_text().splitlines()
    kept = [line for line in lines[1:] if int(line.split(",")[0][1:]) <= 20]
    (path := tmp_path / "picks.csv").write_text("\n".join([lines[0], *kept]))
    user.drop(path)
    study, event = user.document.study, user.document.event_key
    settings = study.location_settings(event).changed(crust=shipped_models()["ozalaybey"])
    user.document.commit(study.put("locations", event, settings), "Choose the crust")
    user.go("Locate")
    user.press("Locate all events…")
    user.name_file(tmp_path / "located.csv")
    page = user.page("Events")
    user.wait(lambda: page.isVisible() and page.outcome.gathered is not None)
    catalogue = page.outcome.gathered.catalogue
    assert (
        len(catalogue) == len(study.events) and catalogue.listed()[0] == 4.3 and np.isfinite(catalogue.errors_km).all()
    )
    assert (tmp_path / "located.csv").read_text("utf-8").count("ozalaybey, then") == len(catalogue)

    user.key(Qt.Key.Key_P, widget=page.map)
    ends = page.map.places[page.map.places[:, 0].argsort()[[0, -1]]] + [[-0.005, 0], [0.005, 0]]
    for end in ends:
        user.click_on(page.map.viewport(), on_plot(page.map, *end))
    user.wait()
    user.fill(page.profile, width_km=40)
    assert page.section.isVisible()
    assert sorted(page.section.events.getData()[1]) == sorted(catalogue.depths_km)
    user.fill(page.profile, width_km=0.2)
    assert len(page.section.events.getData()[1]) < len(catalogue)
    assert "A is 0.2 km wide" in drawn(user, page, page.section).caption
    user.go("Errors", page.views)
    assert "unresolved" in page.status.text and "unresolved" in drawn(user, page, page.section).caption
    assert len(page.history.error_dots[2].getData()[0]) == len(catalogue)
    assert [drawn(user, page, plot).kind for plot in (page.history.errors, page.history.counts, page.map)] == [
        "errors",
        "history",
        "epicentres",
    ]


def test_a_catalogue_without_magnitudes_opens(user, tmp_path):
    (path := tmp_path / "events.csv").write_text(
        "time,latitude,longitude,depth_km\n2003-07-06 19:10,40.4,26.1,9\n2003-07-07 01:00,40.5,26.2,12\n"
    )
    user.window.workspace.import_files([path], "catalogue", {path: FileChoices()})
    user.wait()
    page = user.page("Events")
    user.go("In time", page.views)
    assert (
        len(page.outcome.gathered.catalogue) == 2
        and page.history.counts.getAxis("left").labelText == "Events in each hour"
    )


def test_periods_give_weicherts_b_and_a_row_shows_its_own_plots(user):
    user.drop(shared("data/faults/completeness-periods/events.csv"))
    user.go("Completeness", user.pages.catalogue)
    page = user.page("Completeness")
    assert "changes by" in page.status.text
    user.fill(page.periods, periods="1980, 1995")
    assert page.law.listing.rows[1][1] == "1.000 ± 0.013, from all periods" and "changes by" not in page.status.text
    user.go("By area and period", page.views)
    user.click_row(page.table, 1)
    assert page.shown.mc == 4.2 and page.law.listing.columns[1] == "Everywhere, 1980 to 1994"
    assert all(curve.isVisible() and curve.getData()[0][0] == 4.2 for curve in page.fit_curves)
    user.go("Recurrence", page.views)
    user.fill(page.recurrence, complete="1980:4.2, 1995:3.5", decluster=True)
    assert page.shown.mc == 4.7 and len(page.complete.listing.rows) == 2
    assert page.weichert.listing.rows[-1][0] == "Not mainshocks"


def test_clusters_are_named_and_inverted_together(user):
    user.drop(*(shared(f"data/mechanisms/{name}.csv") for name in ("ganos", "yalova", "gemlik")))
    tab = user.tab
    assert "do not share one stress" in tab.status.text
    user.go("Clusters", tab.views)
    user.click_row(tab.clusters, 0)
    assert len(tab.result.taken) == 85 and "do not share" not in tab.status.text
    user.press("Rename…")
    user.type(user.dialog.findChild(QLineEdit), "Ganos Offshore")
    user.wait()
    assert [row[:2] for row in tab.clusters.listing.rows] == [["Ganos Offshore", 85], ["yalova", 102], ["gemlik", 63]]
    assert drawn(user, tab, tab.stress_map).kind == "stress-map"
    user.press("Dissolve")
    assert len(tab.result.clusters) == 2 and len(tab.result.taken) == 250


def test_station_corrections_are_applied_and_removed(user):
    user.drop(shared("data/faults/calibration-blunder/blunder.csv"))
    tab = user.go("Magnitude")
    user.key(Qt.Key.Key_C)
    user.wait()
    page = tab.calibration
    before = [each.correction for each in page.shown.corrections]
    user.go("Events by formula", page.lists)
    user.press("Apply the corrections")
    assert "With station corrections" in page.by_formula.listing.rows[0][-1]
    assert [each.correction for each in page.shown.corrections] == pytest.approx(before)
    user.press("Remove the corrections")
    assert not any(settings.station_corrections for settings in user.document.study.magnitudes.values())
