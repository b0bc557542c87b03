"""The Spectrum tab's settings: which components count, and the event's processing, fit and medium."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from seismo_core.spectra import Fitting, Medium, Processing
from seismo_core.spectra.settings import RADIATION_AVERAGES
from seismo_core.study.document.names import record_name
from smoketrace.window.state.document import Document
from smoketrace.window.widgets.form import Choice, Form
from smoketrace.window.widgets.panel import Panel, row

_RADIATION = {
    "Başarır": (Medium().radiation_p, Medium().radiation_s),
    **{name.capitalize(): pair for name, pair in RADIATION_AVERAGES.items()},
}
_ATTENUATION = {
    "t-star": {"t_star_p_s", "t_star_s_s"},
    "fit": {"max_t_star_s"},
    "q": {"q_p", "q_s", "q_exponent"},
}


class SpectrumSettings:
    def __init__(self, document: Document, panel: Panel) -> None:
        self._document = document
        self.processing = Form(Processing, lambda value, *how: document.edit_magnitude_settings(*how, processing=value))
        self.fitting = Form(Fitting, lambda value, *how: document.edit_magnitude_settings(*how, fitting=value))
        self.medium = Form(Medium, lambda value, *how: document.edit_magnitude_settings(*how, medium=value))
        self.combine = QCheckBox("Combine perpendicular components")
        self.combine.setToolTip("<p>As a root sum of squares. Otherwise each is fitted alone.</p>")
        self.combine.clicked.connect(self._combine)
        self.boxes: dict[str, QCheckBox] = {}
        holder = QWidget()
        self._list = QVBoxLayout(holder)
        self._list.setContentsMargins(0, 0, 0, 0)
        self._list.setSpacing(2)
        panel.add("This station", holder, self.combine)
        self.radiation = Choice()
        self.radiation.setToolTip("<p>Başarır's two values are different averages. The other pairs are consistent.</p>")
        self.radiation.activated.connect(self._set_radiation)
        panel.add("Fit", self.fitting, folded=True)
        panel.add("Source and path", row(self.radiation, label="Radiation"), self.medium, folded=True)
        panel.add("Windows and filters", self.processing, folded=True)

    def refresh(self) -> None:
        document = self._document
        record = self._document.record
        magnitude_settings = self._document.magnitude_settings
        same = [
            key
            for key, other in document.study.records.items()
            if record and (other.event, other.station) == (record.event, record.station)
        ]
        if same != list(self.boxes):
            for box in self.boxes.values():
                box.hide()
                box.deleteLater()
            self.boxes = {key: QCheckBox() for key in same}
            for key, box in self.boxes.items():
                box.clicked.connect(partial(self._use, key))
                self._list.addWidget(box)
        for key, box in self.boxes.items():
            box.setText(f"Use {record_name(key, document.study)[:30].replace('&', '&&')}")
            box.setChecked(key not in magnitude_settings.left_out)
        self.combine.setVisible(len(same) > 1)
        self.combine.setChecked(bool(record and record.station not in magnitude_settings.apart))
        idle = set().union(
            *(names for kind, names in _ATTENUATION.items() if kind != magnitude_settings.fitting.attenuation)
        )
        idle |= {"falloff"} if magnitude_settings.fitting.fit_falloff else set()
        idle |= {"crossover_km"} if magnitude_settings.medium.spreading != "regional" else set()
        idle |= {"k_p", "k_s"} if magnitude_settings.medium.radius_model != "own" else set()
        medium = magnitude_settings.medium
        names = {name: f"{name} ({p:g}, {s:g})" for name, (p, s) in _RADIATION.items()}
        chosen = next(
            (name for name, pair in _RADIATION.items() if pair == (medium.radiation_p, medium.radiation_s)), ""
        )
        self.radiation.offer(names if chosen else names | {"": "As typed below"}, chosen)
        self.processing.display(magnitude_settings.processing)
        self.fitting.display(magnitude_settings.fitting, Fitting.model_fields.keys() - idle)
        self.medium.display(magnitude_settings.medium, Medium.model_fields.keys() - idle)

    def _set_radiation(self) -> None:
        if pair := _RADIATION.get(self.radiation.currentData()):
            medium = self._document.magnitude_settings.medium.changed(radiation_p=pair[0], radiation_s=pair[1])
            self._document.edit_magnitude_settings("Change the radiation", medium=medium)

    def _use(self, key: str, *_: object) -> None:
        self._document.edit_magnitude_settings(
            "Use or leave out a record", left_out=_toggled(self._document.magnitude_settings.left_out, key)
        )

    def _combine(self) -> None:
        if record := self._document.record:
            self._document.edit_magnitude_settings(
                "Combine or part components", apart=_toggled(self._document.magnitude_settings.apart, record.station)
            )


def _toggled(keys: tuple[str, ...], key: str) -> tuple[str, ...]:
    return tuple(other for other in keys if other != key) if key in keys else (*keys, key)
