"""Undo and redo, as a list of whole studies. They share their unchanged parts, so a step costs little."""

from seismo_core.study.document.model import Study

_MAX_STEPS = 1000


class History:
    def __init__(self, study: Study) -> None:
        self._states: list[tuple[str, Study]] = [("", study)]
        self._index = 0
        self._gesture: object = None

    @property
    def study(self) -> Study:
        return self._states[self._index][1]

    @property
    def undo_label(self) -> str | None:
        return self._states[self._index][0] if self._index else None

    @property
    def redo_label(self) -> str | None:
        return self._states[self._index + 1][0] if self._index + 1 < len(self._states) else None

    def commit(self, study: Study, label: str, gesture: object = None) -> None:
        """Successive edits with the same `gesture`, such as one drag of a slider, undo as one."""
        if study == self.study:
            return
        merged = gesture is not None and gesture == self._gesture
        self._states = [*self._states[: self._index + (not merged)], (label, study)][-_MAX_STEPS:]
        self._index = len(self._states) - 1
        self._gesture = gesture

    def undo(self) -> None:
        self._index = max(self._index - 1, 0)
        self._gesture = None

    def redo(self) -> None:
        self._index = min(self._index + 1, len(self._states) - 1)
        self._gesture = None
