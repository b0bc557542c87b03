"""Every file that the window writes: in the background, under the write guard, and with a question before a loss."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from seismo_core.basics import InputError, Progress
from seismo_core.write_guard import Guard, WouldReplace, describe_existing, guarding
from smoketrace.window.state.jobs import Purpose
from smoketrace.window.state.workspace import Workspace, workspace_of
from smoketrace.window.widgets import dialogs


@dataclass(frozen=True)
class Write:
    """One file, or one folder of files, that is to be written."""

    parent: QWidget
    """The widget that questions belong to."""
    work: Callable[[Path, Progress], Any]
    """It writes to the path, in the background."""
    done: Callable[[Path, Any], object] | None = None
    """Called with the path and the work's result. By default the user gets a message, with any returned warnings."""
    failed: Callable[[str], object] | None = None
    lane: str = "files"
    purpose: Purpose = "export"
    label: str = ""
    is_folder: bool = False
    may_copy: bool = True
    """Whether the work can write to another path instead."""
    permitted: frozenset[Path] = frozenset()
    inputs: frozenset[Path] = frozenset()
    """Files that the work reads, besides those of the study."""

    @property
    def _workspace(self) -> Workspace:
        return workspace_of(self.parent)

    def _guard(self) -> Guard:
        document = self._workspace.document
        own = {document.path} if document.path and self.purpose != "save" else set()
        return Guard(
            {*document.study.paths, *document.inputs, *self.inputs, *own},
            digests=document.digests,
            permitted=self.permitted,
        )

    def choose(self, title: str, suggested: Path, kinds: Mapping[str, str]) -> None:
        """Ask for the file's name, as `dialogs.choose_target` does, and write it."""
        dialogs.choose_target(self.parent, title, suggested, kinds, self.to_chosen)

    def to_chosen(self, path: Path) -> None:
        """Write to a name that the user has just chosen. If it is taken, ask first."""
        if not path.is_file():
            self.to(path)
            return
        try:
            self._guard().check_inputs([path])
            if path.resolve() == self._workspace.document.path:
                self.to(path)
            else:
                self._ask(path, WouldReplace(describe_existing(path), (path.resolve(),)))
        except InputError as error:
            (self.failed or self._workspace.jobs.failed.emit)(str(error))

    def to(self, path: Path) -> None:
        """Write to a path. The user is asked only if the guard objects."""
        guard = self._guard()
        workspace = self._workspace

        def work(progress: Progress) -> Any:
            try:
                with guarding(guard):
                    return self.work(path, progress)
            except WouldReplace as objection:
                return objection

        def done(result: Any) -> None:
            if isinstance(result, WouldReplace):
                self._ask(path, result)
            elif self.done:
                self.done(path, result)
            else:
                workspace.told.emit(wrote(path, result or ()))

        workspace.jobs.submit(self.lane, self.label or f"Writing {path.name}", work, done, self.failed, self.purpose)

    def _ask(self, path: Path, objection: WouldReplace) -> None:
        def choose_copy() -> None:
            if self.is_folder:
                dialogs.choose_new_folder(self.parent, "Save a copy", path, self.to)
            else:
                kinds = {path.suffix.lower(): "Files of the same kind"}
                self.choose("Save a copy", dialogs.unused_name(path.with_suffix(""), path.suffix), kinds)

        agreed = replace(self, permitted=self.permitted.union(objection.paths))
        text = f"{objection}\n\nIf you replace it, what it holds now is lost."
        if self.may_copy:
            answers = {"Save a copy…": choose_copy, "Replace": lambda: agreed.to(path)}
            dialogs.ask(self.parent, f"{text} A copy under another name keeps both.", answers)
        else:
            dialogs.ask(self.parent, text, {"Replace": lambda: agreed.to(path)}, stay="Cancel")


def wrote(path: Path, warnings: Sequence[str] = ()) -> list[str]:
    """The message after a file has been written."""
    return [f"Wrote {path.name} in {path.parent}.", *warnings]
