"""Save figure, with the mouse and the keys."""

import pytest
from PIL import Image
from PySide6.QtCore import QPointF

from seismo_core.files import state_folder
from seismo_core.study import Study
from seismo_core.synthetic import network, sequence
from smoketrace.window.figure_dialog import FigureDialog
from smoketrace.window.tabs.figures import figures_of
from smoketrace.window.tabs.group import TabGroup
from smoketrace.window.widgets.plot import Plot


@pytest.fixture
def event(user):
    study, key = network.add_network_event(Study(), state_folder())
    user.document.commit(study, "Add")
    user.document.select_event(key)
    user.go("Locate")
    user.press("Accept the origin")
    return user


def test_a_spectrum_is_previewed_at_print_size_and_saved_with_its_numbers(event, tmp_path):
    tab = event.go("Spectrum")
    event.press("Next")
    event.press("P wave")
    event.menu(tab.spectrum.viewport(), QPointF(300, 40), "Save figure…")
    dialog = event.dialog
    assert dialog.drawing.title == f"Spectrum of {tab.group.site.name} P"
    assert dialog.columns.currentText() == "Two columns"
    assert "displacement spectrum" in dialog.caption.toPlainText()
    event.choose(dialog.columns, "One column")
    shown_mm = dialog.preview.pixmap().deviceIndependentSize().width() / dialog.screen().physicalDotsPerInchX() * 25.4
    assert shown_mm == pytest.approx(85, abs=0.5)
    event.type(dialog.width_mm, "127")
    assert dialog.columns.currentText() == "Another width"
    event.type(dialog.dpi, "200")
    event.press("Save its numbers too, as CSV")
    event.press("Save…")
    event.name_file(tmp_path / "spectrum.png")
    with Image.open(tmp_path / "spectrum.png") as picture:
        assert picture.width == 1000
    assert "frequency_hz" in (tmp_path / "spectrum.csv").read_text("utf-8-sig")
    assert "Wrote spectrum.png" in dialog.status.text


def test_the_file_menu_offers_the_figures_of_the_tab(event):
    event.from_menu("File", "Save figure…")
    assert isinstance(event.dialog, FigureDialog)
    assert event.dialog.drawing.kind == "epicentres"
    assert {"Map of the stations", "Residuals of the location", "Record section"} <= {
        event.dialog.figures.item(row).text() for row in range(event.dialog.figures.count())
    }


def test_an_empty_study_says_that_it_has_no_figure(user):
    user.from_menu("File", "Save figure…")
    assert user.dialog is None
    assert "no figure here yet" in user.window.message.text


def test_every_plot_of_the_tools_for_many_events_can_be_drawn(event):
    event.document.commit(sequence.add_aftershocks(event.document.study, state_folder()), "Add")
    kinds = set()
    for title in ("Mechanisms", "Stress", "Catalogue"):
        tab = event.go(title)
        for page in [tab.widget(n) for n in range(tab.count())] if isinstance(tab, TabGroup) else [tab]:
            if page is not tab:
                event.go(page.title, tab)
            for plot in page.findChildren(Plot):
                drawings, first = figures_of(event.window.workspace, page, plot)
                if drawings:
                    assert drawings[first].figure.axes
                    kinds.add(drawings[first].kind)
    assert {"first-motions", "stress", "mechanism-map", "mohr", "epicentres", "frequency-magnitude", "mc-map"} <= kinds
