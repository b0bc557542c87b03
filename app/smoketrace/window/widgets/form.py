"""A settings panel built from a model's declared parameters."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Generic, TypeVar

from pydantic.fields import FieldInfo
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QSizePolicy,
    QSlider,
    QWidget,
)

from seismo_core.basics import InputError
from seismo_core.formats.fields import field_text, is_number, parse_field
from seismo_core.formats.text import parse_error
from seismo_core.parameters import Settings, declared
from smoketrace.window.widgets.message_strip import MessageStrip

Model = TypeVar("Model", bound=Settings)
LABEL_WIDTH = 128
_SLIDER_STEPS = 1000


def finish_typing() -> None:
    """Commit a value that was typed but not entered: menus and shortcuts do not take the focus from it."""
    if isinstance(widget := QApplication.focusWidget(), QLineEdit):
        widget.editingFinished.emit()


class Choice(QComboBox):
    """A combo box that shrinks with its panel, and that scrolling the panel cannot change by accident."""

    def __init__(self) -> None:
        super().__init__(minimumContentsLength=6)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def offer(self, choices: Mapping[Any, str], chosen: Any) -> None:
        if [(self.itemData(i), self.itemText(i)) for i in range(self.count())] != list(choices.items()):
            self.clear()
            for value, text in choices.items():
                self.addItem(text, value)
        self.setCurrentIndex(self.findData(chosen))


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class _Entry(QLineEdit):
    stepped = Signal(int)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.stepped.emit(1 if event.key() == Qt.Key.Key_Up else -1)
        else:
            super().keyPressEvent(event)


class Form(QWidget, Generic[Model]):
    """Shows a value, and hands an edited copy to `apply` with an undo label and a gesture.

    A value that is refused is explained below the fields and taken out of its field again, so the panel
    never shows a number that is not in use. `sliders` gives some fields a slider over a range.
    `uncertain` gives some a second box, for their entry in the model's `errors`.
    """

    def __init__(
        self,
        model: type[Model],
        apply: Callable[[Model, str, object], object],
        names: Sequence[str] | None = None,
        sliders: Mapping[str, tuple[float, float]] | None = None,
        uncertain: Collection[str] = (),
    ) -> None:
        super().__init__()
        self._apply = apply
        self._value: Model | None = None
        fields = model.model_fields
        self._fields = {name: fields[name] for name in names or fields if declared(fields[name])}
        self._ranges = dict(sliders or {})
        self._drags = 0
        self.edited = ""
        """The name of the field that was set last."""
        self.uncertainties = {name: QLineEdit(placeholderText="±") for name in uncertain}
        self.editors: dict[str, Any] = {}
        self.sliders: dict[str, QSlider] = {}
        self._rows: dict[str, list[QWidget]] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(4)
        self._grid.setColumnMinimumWidth(0, LABEL_WIDTH)
        self._grid.setColumnMinimumWidth(2, self.fontMetrics().horizontalAdvance("mm" if uncertain else "mm/min"))
        self._grid.setColumnStretch(1, 1)
        for name, field in self._fields.items():
            self._add_row(name, field)
        self.error = MessageStrip()
        self._grid.addWidget(self.error, self._grid.rowCount(), 0, 1, 3)

    def _add_row(self, name: str, field: FieldInfo) -> None:
        about = declared(field)
        row = self._grid.rowCount()
        editor: QWidget
        if about["choices"]:
            editor = choice = Choice()
            choice.offer(about["choices"], field.default)
            choice.activated.connect(lambda _: self._set(name, choice.currentData()))
        elif field.annotation is bool:
            editor = box = QCheckBox()
            box.clicked.connect(lambda checked: self._set(name, checked))
        else:
            editor = entry = _Entry(placeholderText=about["empty"])
            entry.setMinimumWidth(50)
            entry.editingFinished.connect(lambda: self._typed(name))
            entry.stepped.connect(lambda steps: self._step(name, steps))
        label = QLabel(field.title or name)
        label.setBuddy(editor)
        widgets = self._rows[name] = [label, editor]
        self.editors[name] = editor
        self._grid.addWidget(label, row, 0)
        if name in self.uncertainties:
            editor = widgets[1] = self._beside_uncertainty(name, editor)
        self._grid.addWidget(editor, row, 1, 1, 1 if about["unit"] or name in self.uncertainties else 2)
        if about["unit"]:
            widgets.append(QLabel(about["unit"]))
            self._grid.addWidget(widgets[-1], row, 2)
        if name in self._ranges:
            slider = self.sliders[name] = _Slider(Qt.Orientation.Horizontal)
            slider.setMaximum(_SLIDER_STEPS)
            slider.setPageStep(25)
            slider.sliderPressed.connect(lambda: setattr(self, "_drags", self._drags + 1))
            slider.valueChanged.connect(lambda position: self._slid(name, position))
            widgets.append(slider)
            self._grid.addWidget(slider, row + 1, 1, 1, 2)
        for widget in widgets:
            widget.setToolTip(f"<p>{field.description}</p>")

    def _beside_uncertainty(self, name: str, editor: QWidget) -> QWidget:
        uncertainty = self.uncertainties[name]
        pair = QWidget()
        uncertainty.setToolTip(
            "<p>One standard deviation, in the same unit or like 10%. It widens the results' intervals.</p>"
        )
        uncertainty.editingFinished.connect(lambda: self._typed_uncertainty(name))
        layout = QHBoxLayout(pair)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for widget in (editor, uncertainty):
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            layout.addWidget(widget, 1)
        return pair

    def _typed_uncertainty(self, name: str) -> None:
        box = self.uncertainties[name]
        errors = dict(getattr(self._value, "errors", {}))
        if not box.isModified():
            return
        box.setModified(False)
        errors.pop(name, None)
        try:
            if text := box.text().strip():
                errors[name] = parse_error(text, getattr(self._value, name) or 0)
            self._set("errors", errors)
        except InputError as error:
            self.error.say(str(error), "error")
        self._show_uncertainties()

    def _show_uncertainties(self) -> None:
        for name, box in self.uncertainties.items():
            if not box.isModified():
                error = getattr(self._value, "errors", {}).get(name)
                box.setText(f"± {error:g}" if error else "")

    def display(self, value: Model | None, only: Collection[str] | None = None) -> None:
        """`only` names the fields that apply at present; the others are hidden."""
        before = self._value
        self._value = value
        self.setEnabled(value is not None)
        self._show_uncertainties()
        if value != before:
            self.error.clear()
        for name, editor in self.editors.items():
            for widget in self._rows[name]:
                widget.setVisible(only is None or name in only)
            now = getattr(value, name, None)
            if isinstance(editor, QComboBox):
                editor.setCurrentIndex(editor.findData(now))
            elif isinstance(editor, QCheckBox):
                editor.setChecked(bool(now))
            elif not editor.isModified() or now != getattr(before, name, None):  # leave typing undisturbed
                editor.setText(field_text(now))
                editor.setCursorPosition(0)
            if name in self.sliders and not self.sliders[name].isSliderDown():
                low, high = self._ranges[name]
                with QSignalBlocker(self.sliders[name]):
                    self.sliders[name].setValue(
                        round(((high if now is None else now) - low) / (high - low) * _SLIDER_STEPS)
                    )

    def finish(self) -> None:
        """Commit whatever was typed and not yet entered."""
        for name, editor in self.editors.items():
            if isinstance(editor, QLineEdit):
                self._typed(name)

    def _typed(self, name: str) -> None:
        editor, field = self.editors[name], self._fields[name]
        if not editor.isModified():
            return
        text = editor.text().strip()
        editor.setModified(False)
        try:
            if not text:
                self._set(name, None if field.is_required() else field.default)
            else:
                self._set(name, parse_field(name, field, text))
        except InputError as error:
            self.error.say(f"{field.title}: {error}", "error")
        editor.setText(field_text(getattr(self._value, name, None)))

    def _step(self, name: str, steps: int) -> None:
        self._typed(name)
        value = getattr(self._value, name, None)
        if value is not None and is_number(self._fields[name]):
            step = (
                1
                if isinstance(value, int)
                else 10.0 ** (math.floor(math.log10(max(abs(value), 1e-9))) - 1)
                if value
                else 0.1
            )
            if name in self._ranges:
                step = 10.0 ** round(math.log10((self._ranges[name][1] - self._ranges[name][0]) / 300))
            self._set(name, round(value + steps * step, 9), (self, name))

    def _slid(self, name: str, position: int) -> None:
        low, high = self._ranges[name]
        digits = max(0, -math.floor(math.log10((high - low) / _SLIDER_STEPS) + 0.5))
        self._set(name, round(low + position / _SLIDER_STEPS * (high - low), digits), (self, name, self._drags))

    def _set(self, name: str, new: Any, gesture: object = None) -> None:
        if self._value is None:
            return
        self.error.clear()
        self.edited = name
        try:
            self._apply(
                self._value.changed(**{name: new}),
                f"Change {str(type(self._value).model_fields[name].title).lower()}",
                gesture,
            )
        except InputError as error:
            self.error.say(str(error), "error")
