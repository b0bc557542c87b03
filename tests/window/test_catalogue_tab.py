import shutil

import numpy as np
import pytest

from seismo_core.formats import read_catalogue
from seismo_core.study import load_study, save_study
from support.catalogues import write_isf
from support.data import shared
from support.user import on_plot


def test_filters_a_dragged_mc_periods_and_the_map(user, tmp_path):
    user.go("Catalogue")
    page = user.page("Events")
    assert "Open a catalogue" in page.status.text
    user.press("Open…")
    user.name_file(shared("data/swiss-catalogue/catalogue.csv"))
    assert "1,924 of 1,924" in page.status.text
    for row in range(1, len(page.kinds.listing.rows)):
        user.tick(page.kinds, row)
    assert len(page.events.listing.rows) == 1522
    user.click_on(page.map.viewport(), on_plot(page.map, *page.map.places[0]))
    assert page.events.listing.rows[page.events.current][2] == pytest.approx(46.25, abs=0.05)

    user.go("Completeness", user.pages.catalogue)
    page = user.page("Completeness")
    user.fill(page.settings, method="Kolmogorov-Smirnov")
    assert page.law.listing.rows[1][1] == "0.862 ± 0.027"
    user.drag_on(page.counts.viewport(), on_plot(page.counts, 0.9, 1.5), on_plot(page.counts, 1.52, 1.5))
    assert page.catalogue_settings.completeness.mc == 1.5 and "by hand" in page.law.listing.rows[0][1]
    user.press("Automatic Mc")
    user.click_on(page.rates.viewport(), on_plot(page.rates, 2023.5, 2.5))
    user.wait()
    assert len(page.table.listing.rows) == 2 and sum(row[2] for row in page.table.listing.rows) == 1522

    user.go("Mc map", user.pages.catalogue)
    user.press("Export the grid…")
    user.name_file(tmp_path / "grid.csv")
    user.press("Save figure…")
    assert user.dialog.drawing.kind == "mc-map"
    user.press("Save…")
    user.name_file(tmp_path / "map.pdf")
    assert 0.5 < np.median(np.loadtxt(tmp_path / "grid.csv", delimiter=",", skiprows=1)[:, 3]) < 1.5
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")


def test_a_regression_becomes_a_rule_and_rules_are_edited(user, tmp_path):
    user.drop(shared("data/isc-yunnan/bulletin.isf"))
    user.go("Homogenise", user.pages.catalogue)
    page = user.page("Homogenise")

    def choose(combo, scale):
        user.choose(combo, combo.itemText(combo.findData(scale)))

    choose(page.x_scale, "ISC:mb")
    choose(page.y_scale, "ISC:MS")
    assert page.fit.listing.rows[1] == ["Slope", "1.4981 ± 0.0826"]
    user.press("Make it a rule")
    assert "not a direct Mw" in page.status.text
    choose(page.x_scale, "BJI:ML")
    user.toggle(page.fitting.editors["through"])
    before = page.outcome.gathered.tally["converted"]
    user.press("Make it a rule")
    assert page.outcome.gathered.tally["converted"] > before and page.rules.listing.rows[-1][:2] == [
        "BJI:ML",
        "Fallback",
    ]
    user.click_row(page.rules, len(page.rules.listing.rows) - 1)
    user.fill(page.rule, scales="BJI:ML, PEK:*")
    user.press("Save rules…")
    user.name_file(tmp_path / "rules.csv")
    rules = page.catalogue_settings.rules
    user.press("Preset")
    user.press("Open rules…")
    user.name_file(tmp_path / "rules.csv")
    assert page.catalogue_settings.rules == rules
    user.press("Export…")
    user.name_file(tmp_path / "out.csv")
    assert len(read_catalogue(tmp_path / "out.csv")) == 650


def test_an_area_on_a_dense_map_and_a_study_that_moves(user, tmp_path):
    (tmp_path / "a").mkdir()
    user.drop(write_isf(tmp_path / "a/İzmit.isf", 6000))
    page = user.page("Events")
    user.press("Draw an area")
    for corner in ((29, 36), (31, 36), (31, 41), (29, 41), (29, 36)):
        user.click_on(page.map.viewport(), on_plot(page.map, *corner))
    user.wait()
    user.fill(page.area_name, name="Doğu")
    user.fill(page.selection, from_year=1987.5)
    assert (
        page.outcome.gathered.chosen.sum() == pytest.approx(6000 * 10 / 42 / 2, rel=0.12)
        and page.area.currentText() == "Doğu"
    )
    save_study(user.document.study, tmp_path / "a/s.smoketrace")
    shutil.move(tmp_path / "a", tmp_path / "b")
    moved = load_study(tmp_path / "b/s.smoketrace").catalogue
    assert moved.files[0].path.exists() and moved.areas == page.catalogue_settings.areas


def test_the_studys_own_event_takes_its_counterparts_place(user, tmp_path):
    folder = shared("data/corinth-spectra")
    (tmp_path / "c.csv").write_text(
        "time,lat,lon,NOA:ML\n2010-01-20 08:10:43,38.4,22,2.6\n2010-01-21 00:00:00,38.4,27,3\n"
    )
    user.drop(folder / "waveforms.mseed", folder / "stations.xml", folder / "event.xml")
    user.drop(tmp_path / "c.csv")
    ours, other = user.page("Events").events.listing.rows
    assert ours[1] == "2010-01-20 08:10:41" and ours[9] == "direct: Smoketrace:Mw" and 2.3 < ours[6] < 3.1
    assert "NOA:ML 2.6" in ours[10] and other[9] == "from NOA:ML (Western Turkey)"


def test_the_map_says_when_blasts_are_in_it(user):
    user.drop(shared("data/swiss-catalogue/catalogue.csv"))
    user.go("Mc map", user.tab)
    assert "402 events that are not earthquakes" in user.page("Mc map").status.text
