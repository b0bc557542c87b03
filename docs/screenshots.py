"""Makes the pictures in docs/images by working through the demo: `python docs/screenshots.py [--dark] [FOLDER]`."""

import io
import os
import sys
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtWidgets import QApplication, QProgressBar, QWidget

from seismo_core.figures.saving import encode_figure
from seismo_core.files import state_folder
from seismo_core.study import invert_event, size_event
from seismo_core.study.reports.event_drawings import event_figures
from seismo_core.synthetic import network, sequence
from smoketrace.window.theme import Style, use_theme

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from seismo_core.study.results.published import with_published
from seismo_core.study.results.settings import Figures
from support.data import SHARED
from support.events import archive_study
from support.user import User

_IN_PRINT = ("map", "mechanism", "spectrum-YAK-S")
MANY_EVENTS = [
    ("Mechanisms", "", "mechanisms"),
    ("Stress", "", "stress"),
    ("Crust", "From travel times", "crust"),
    ("Catalogue", "Completeness", "completeness"),
]


def print_sample(folder: Path) -> None:
    """Some figures for print, side by side."""
    study = archive_study("masbate2020", state_folder() / "masbate", 1, depth_km=10)
    drawings = event_figures(study, "event-1", size_event(study, "event-1"), tensor=invert_event(study, "event-1"))
    figures = {drawing.name: drawing.figure for drawing in drawings if drawing.name in _IN_PRINT}
    pictures = [Image.open(io.BytesIO(encode_figure(figures[name], "png", 110))) for name in _IN_PRINT]
    page = Image.new("RGB", (sum(each.width for each in pictures), max(each.height for each in pictures)), "white")
    left = 0
    for picture in pictures:
        page.paste(picture, (left, (page.height - picture.height) // 2))
        left += picture.width
    page.save(folder / "print.png")


def main() -> None:
    named = [argument for argument in sys.argv[1:] if not argument.startswith("-")]
    folder = Path(named[0]) if named else Path(__file__).parent / "images"
    folder.mkdir(exist_ok=True)
    application = QApplication([])
    application.setStyle(Style())
    if "--dark" in sys.argv:
        use_theme("Dark")
    user = User((1366, 740))

    def shoot(name: str, widget: QWidget | None = None) -> None:
        user.wait()
        user.wait(lambda: not any(bar.isVisible() for bar in user.window.status.findChildren(QProgressBar)))
        (widget or user.window).grab().save(str(folder / f"{name}.png"))

    user.window.open_demo()
    user.wait()
    curve = user.window.guide.demo.drawn.curve_px
    user.click(curve[20])
    user.click(curve[2900])
    user.point_at(curve[4600])
    shoot("trace")
    for step in ("Do it for me", "Go to Correct", "Do it for me", "Do it for me"):
        user.press(step)
    shoot("correct")
    user.go("Spectrum")
    user.press("Close")
    shoot("spectrum")
    study, event = network.add_network_event(user.document.study, state_folder())
    user.document.commit(study, "Add the second event")
    user.document.select_event(event)
    user.go("Locate")
    shoot("locate")
    for step in ("See them", "Fix all", "Fix at 10 km", "Accept the origin"):
        user.press(step)
    user.go("Tensor")
    shoot("tensor")
    user.document.commit(sequence.add_aftershocks(user.document.study, state_folder()), "Add the aftershocks")
    for title, page, name in MANY_EVENTS:
        tab = user.go(title)
        if page:
            user.go(page, tab)
        shoot(name)
    if SHARED.exists():
        user.document.replace(archive_study("samos2020", state_folder() / "samos", 1, depth_km=15), None)
        shoot("section")
        user.go("Spectrum")
        user.press("All stations")
        shoot("source-spectra")
        tab = user.go("Magnitude")
        user.choose(tab.scale, tab.scale.itemText(0))
        shoot("magnitude")
        user.go("Tensor")
        shoot("windows")
        for name in ("With neighbours", "Records alone"):
            user.press("Keep…")
            user.type(user.dialog.fields["Name"], name)
            user.fill(user.tab.windows, neighbours=False)
        published = Figures(mw=6.99, depth_km=12, mechanism="276/34/-90")
        user.document.commit(with_published(user.document.study, "event-1", "Global CMT", published), "Add")
        user.press("Compare…")
        user.tick(user.window.results.table, 0)
        user.click_row(user.window.results.table, 2)
        shoot("results", user.window.results)
        user.window.show_table()
        shoot("records", user.window.table)
        print_sample(folder)
    user.leave()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SMOKETRACE_STATE"] = scratch
        main()
