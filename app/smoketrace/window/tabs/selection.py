"""Settings that act on all selected records."""

from collections.abc import Sequence
from typing import Any

from seismo_core.parameters import declared
from seismo_core.study.document.edits import OF_ONE_RECORD
from seismo_core.study.document.names import full_name
from seismo_core.words import listed
from smoketrace.window.state.document import Document
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets.form import Form, Model
from smoketrace.window.widgets.message_strip import MessageStrip

_NAMED_SETTINGS = 5


def record_form(document: Document, part: str, model: type[Model], *more: Any, **named: Any) -> Form[Model]:
    """For a part of a record, such as its `timing`. The other arguments are those of `Form`."""
    form: Form[Model] = Form(
        model,
        lambda value, label, gesture: document.edit_selected(part, value, label, gesture, form.edited),
        *more,
        **named,
    )
    return form


class SelectionNote(MessageStrip):
    """It is shown while several records are selected, and names the settings of some parts in which they differ."""

    def __init__(self, workspace: Workspace, parts: Sequence[str]) -> None:
        super().__init__()
        self._document, self._parts = workspace.document, parts
        self._document.selection_changed.connect(self._refresh)

    def _refresh(self) -> None:
        study, keys = self._document.study, self._document.keys
        if len(keys) < 2:
            self.clear()
            return
        first, *others = (study.records[key] for key in keys)
        differing = [
            str(field.title)
            for part in self._parts
            for name, field in type(getattr(first, part)).model_fields.items()
            if declared(field)
            and name not in OF_ONE_RECORD
            and any(getattr(getattr(other, part), name) != getattr(getattr(first, part), name) for other in others)
        ]
        text = (
            f"{len(keys)} records are selected, and a change goes to all of them, but for a channel, a direction, a "
            "position or a start. The values are those of "
            f"{full_name(keys[0], study)}."
        )
        self.say(f"{text} The others differ in: {listed(differing, _NAMED_SETTINGS)}." if differing else text)
