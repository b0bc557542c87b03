"""Asking for a whole new value, where a form cannot start from defaults."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QLineEdit, QWidget

from seismo_core.basics import about
from seismo_core.formats.fields import parse_field
from seismo_core.parameters import declared
from smoketrace.window.widgets.dialogs import Prompt
from smoketrace.window.widgets.form import Choice, Model


def ask_for(parent: QWidget, title: str, text: str, model: type[Model], then: Callable[[Model], object]) -> None:
    editors: dict[str, Choice | QLineEdit] = {}
    labelled: dict[str, QWidget] = {}
    for name, field in model.model_fields.items():
        if not (facts := declared(field)):
            continue
        editor = editors[name] = Choice() if facts["choices"] else QLineEdit(placeholderText=facts["empty"])
        if isinstance(editor, Choice):
            editor.offer(facts["choices"], field.default)
        editor.setToolTip(f"<p>{field.description}</p>")
        labelled[f"{field.title} ({facts['unit']})" if facts["unit"] else str(field.title)] = editor

    def apply() -> None:
        values: dict[str, Any] = {}
        for name, editor in editors.items():
            if isinstance(editor, Choice):
                values[name] = editor.currentData()
            elif typed := editor.text().strip():
                with about(model.model_fields[name].title):
                    values[name] = parse_field(name, model.model_fields[name], typed)
        then(model.checked(**values))

    Prompt(parent, title, text, labelled, apply).open()
