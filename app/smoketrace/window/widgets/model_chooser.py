"""Choosing a velocity model: one that ships, or an edited one."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from seismo_core.earth import VelocityModel
from seismo_core.formats.velocity_models.as_text import shipped_models
from smoketrace.window.widgets.form import Choice
from smoketrace.window.widgets.model_dialog import ModelDialog
from smoketrace.window.widgets.panel import button, column, row

_EDITED, _NONE = "", "-"


class ModelChooser(QWidget):
    def __init__(self, label: str, use: Callable[[VelocityModel | None], object], none: str = "") -> None:
        """`none` is the entry for having no model, if that is allowed."""
        super().__init__()
        self._use = use
        self._none = none
        self.choice = Choice()
        self._model: VelocityModel | None = None
        self.choice.activated.connect(self._chosen)
        edit = button("Edit…", "See and change the layers, or open a file.", self._edit)
        column(row(self.choice, edit, label=label), into=self)

    def display(self, model: VelocityModel | None) -> None:
        self._model, names = model, {_NONE: self._none} if self._none else {}
        names |= {name: name for name in shipped_models()}
        if model and shipped_models().get(model.name) != model:
            self.choice.offer({**names, _EDITED: model.name or "My own"}, _EDITED)
        else:
            self.choice.offer(names, model.name if model else _NONE)

    def _chosen(self) -> None:
        if (name := self.choice.currentData()) != _EDITED:
            self._use(shipped_models().get(name))

    def _edit(self) -> None:
        ModelDialog(self, self._model or shipped_models()["ak135-crust"], self._use).open()
