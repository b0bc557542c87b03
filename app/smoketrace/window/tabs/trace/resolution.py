"""Asking for a scan's resolution: typed, or from a known length."""

import math

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from seismo_core.basics import Point
from seismo_core.formats.text import parse_number
from seismo_core.study.document.parts import Sheet
from smoketrace.window.state.document import Document
from smoketrace.window.widgets.dialogs import Prompt


def describe(sheet: Sheet) -> str:
    if sheet.dpi_source == "unknown":
        return "Resolution not known"
    x, y = sheet.frame.dpi_x, sheet.frame.dpi_y
    source = {"file": "from the file", "typed": "as typed", "measured": "as measured"}[sheet.dpi_source]
    return f"{x:g}{'' if x == y else f' x {y:g}'} dpi, {source}"


def _units(factors: dict[str, float]) -> QComboBox:
    box = QComboBox()
    for name, factor in factors.items():
        box.addItem(name, factor)
    return box


def ask_typed(parent: QWidget, document: Document) -> None:
    if (sheet := document.sheet) is None:
        return
    x, y = QLineEdit(), QLineEdit(placeholderText="the same")
    unit = _units({"pixels per inch (dpi)": 1, "pixels per centimetre": 2.54})
    if sheet.dpi_source != "unknown":
        x.setText(f"{sheet.frame.dpi_x:g}")
        y.setText("" if sheet.frame.dpi_x == sheet.frame.dpi_y else f"{sheet.frame.dpi_y:g}")

    def apply() -> None:
        dpi_x, dpi_y = (parse_number(text) * unit.currentData() for text in (x.text(), y.text().strip() or x.text()))
        document.edit_sheet(
            "Set the resolution", frame=sheet.frame.changed(dpi_x=dpi_x, dpi_y=dpi_y), dpi_source="typed"
        )

    text = "Give it for the original paper: for a film copy, divide the scanner's setting by the film's reduction."
    Prompt(parent, "Resolution", text, {"Across (x)": x, "Down (y)": y, "Unit": unit}, apply).open()


def ask_measured(parent: QWidget, document: Document, start: Point, end: Point) -> None:
    if (sheet := document.sheet) is None:
        return
    length = QLineEdit()
    unit = _units({"mm": 1, "cm": 10, "inches": 25.4})
    one_axis = QCheckBox("This direction only (x and y differ)")
    one_axis.setEnabled(sheet.dpi_source != "unknown")

    def apply() -> None:
        length_mm = parse_number(length.text()) * unit.currentData()
        frame = sheet.frame.measured(start, end, length_mm, one_axis=one_axis.isChecked())
        document.edit_sheet("Measure the resolution", frame=frame, dpi_source="measured")

    text = f"The two points are {math.dist(start, end):.1f} pixels apart. How far is that on the original paper?"
    Prompt(parent, "Known length", text, {"Length": length, "Unit": unit, "": one_axis}, apply).open()
