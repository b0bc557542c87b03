"""The File menu's work: opening studies and other files, saving, and recovery."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QSpinBox, QWidget

from seismo_core.archive.outcomes import is_summary
from seismo_core.basics import InputError
from seismo_core.formats.account import Account
from seismo_core.formats.bulletins.places import StationList, remember_places
from seismo_core.formats.waveforms.writing import Exported
from seismo_core.notices import Notice
from seismo_core.scan.opening import is_scan
from seismo_core.scan.scan import Scan
from seismo_core.scan.xcf_file import is_xcf
from seismo_core.study import Study, export_event, load_study, merge_studies, save_study
from seismo_core.study.document.format_1_defaults import NOTICE, with_old_defaults
from seismo_core.study.document.sheets import add_sheet, sheet_of
from seismo_core.study.document.storage import SUFFIX
from seismo_core.study.inspecting import inspect_file
from seismo_core.study.location.readings import given_places, places_on_offer, with_places
from seismo_core.study.records.station_book import listed_sites, with_listed_sites
from seismo_core.study.reports.event_export import folder_name
from seismo_core.words import counted, joined, listed
from seismo_core.write_guard import Digests, Guard, guarding
from smoketrace.window import recent_files
from smoketrace.window.curve_files import CurveFiles
from smoketrace.window.state.recovery import Autosave
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.table_preview import TablePreview
from smoketrace.window.tabs.scan_tab import SCAN_FILTER
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.form import finish_typing
from smoketrace.window.widgets.message_strip import MessageStrip
from smoketrace.window.writing import Write

Loaded = TypeVar("Loaded")


class StudyFiles(QObject):
    summary_opened = Signal(object)

    def __init__(self, window: QWidget, workspace: Workspace, offer: MessageStrip) -> None:
        super().__init__(window)
        self._window, self._workspace, self._offer = window, workspace, offer
        self._document, self._jobs = workspace.document, workspace.jobs
        self._curves = CurveFiles(window, workspace)
        self.exported: Path | None = None
        """The folder of the last event that was exported."""
        workspace.unsure.connect(lambda file, then: TablePreview(window, self._jobs, file, then).open())
        workspace.imported.connect(self._offer_places)

    def after_saving(self, then: Callable[[], object]) -> None:
        """Go on once unsaved work is saved or given up."""
        finish_typing()
        if not self._document.modified:
            then()
            return
        name = self._document.path.name if self._document.path else "this study"
        dialogs.ask(self._window, f"Save the changes to {name}?", {"Save": lambda: self.save(then), "Don't save": then})

    def replace_study(self, label: str, load: Callable[[], Loaded], show: Callable[[Loaded], object]) -> None:
        """Load something in the background, and `show` it in place of the open study, whose work is never lost.

        Loading may wait behind an export. If the study is edited meanwhile, the user is asked about it again.
        """

        def begin() -> None:
            given_up = self._document.study

            def loaded(result: Loaded) -> None:
                finish_typing()
                if self._document.study is given_up:
                    show(result)
                else:  # the save may be of the very file that was loaded, so it is loaded again
                    self.after_saving(begin)

            self._jobs.submit("files", label, lambda _: load(), loaded)

        self.after_saving(begin)

    def new(self) -> None:
        self.after_saving(lambda: self._document.replace(Study(), None))

    def choose(self) -> None:
        kinds = ["Anything Smoketrace reads (*)", SCAN_FILTER, f"Studies (*{SUFFIX})"]
        dialogs.choose_files(self._window, "Open", kinds, self.open, several=True)

    def choose_table(self) -> None:
        """Choose a table and show its preview, even if the table's meaning seems certain."""

        def show(file: Account) -> None:
            path = Path(file.source)
            if file.columns:
                self._workspace.unsure.emit(
                    file, lambda chosen: self._workspace.import_files([path], None, {path: chosen})
                )
            else:
                self._jobs.failed.emit(file.error or f"{path.name} is not a table. Use File > Open.")

        def read(paths: list[Path]) -> None:
            self._jobs.submit("files", f"Reading {paths[0].name}", lambda _: inspect_file(paths[0]), show)

        dialogs.choose_files(self._window, "Open a table", ["Tables (*.csv *.tsv *.txt *.dat)"], read)

    def _offer_places(self) -> None:
        def use() -> None:
            self._offer.clear()
            study, notices = with_listed_sites(self._document.study)
            if places := places_on_offer(study):
                study = with_places(study, StationList.of(places), "The known stations")[0]
            self._document.commit(study, "Use the known stations")
            self._workspace.told.emit(notices)

        study = self._document.study
        self._jobs.finally_run("files", lambda: remember_places(given_places(study)))
        texts = []
        if offered := places_on_offer(study):
            texts.append(f"You have given positions before for {listed(offered)}, which have none here.")
        with suppress(InputError):  # the station book's window reports a damaged book
            if sites := listed_sites(study):
                texts.append(f"The station lists have positions for {listed(site.code for site in sites)}.")
        if texts:
            self._offer.say(" ".join(texts), "info", {"Use them": use, "Not now": self._offer.clear})

    def open(self, paths: list[Path]) -> None:
        """Open files. Studies are merged and replace the open study. Any other file is added to the open study."""
        if paths:
            dialogs.remember_folder(paths[0].resolve().parent)
        studies = [path for path in paths if path.suffix.lower() == SUFFIX]
        rest = [path for path in paths if path not in studies]
        if len(studies) > 1:
            self._open_together(studies, lambda: self.open(rest))
        elif studies:
            self.open_study(studies[0], lambda: self.open(rest))
        elif len(rest) == 1 and is_summary(rest[0]):
            self.summary_opened.emit(rest[0])
        else:
            for path in filter(is_scan, rest):
                self._open_scan(path)
            drawings = [path for path in rest if path.suffix.lower() == ".svg"]
            for path in drawings:
                self._curves.read(path)
            if others := [path for path in rest if not is_scan(path) and path not in drawings]:
                self._workspace.import_files(others)

    def open_study(self, path: Path, then: Callable[[], object]) -> None:
        def load() -> tuple[Study, Digests]:
            with guarding(Guard()) as guard:
                return load_study(path), guard.digests

        def show(loaded: tuple[Study, Digests]) -> None:
            study, digests = loaded
            self._document.replace(study, path.resolve(), digests)
            recent_files.remember(path)
            if study.from_format_1:
                self._offer_old_defaults()
            then()

        self.replace_study(f"Opening {path.name}", load, show)

    def _open_together(self, paths: list[Path], then: Callable[[], object]) -> None:
        """The result is a new study without a file, so that saving it replaces none of them."""

        def show(merged: tuple[Study, list[Notice]]) -> None:
            self._document.replace(merged[0], None, saved=False)
            self._tell_merged(Study(), paths, merged[1])
            then()

        self.replace_study(
            f"Opening {len(paths)} studies", lambda: merge_studies(Study(), map(load_study, paths)), show
        )

    def choose_studies(self) -> None:
        dialogs.choose_files(
            self._window, "Add studies to this one", [f"Studies (*{SUFFIX})"], self._add_studies, several=True
        )

    def _add_studies(self, paths: list[Path]) -> None:
        def load(_: object) -> list[Study]:
            with guarding(Guard()):
                return [load_study(path) for path in paths]

        def add(studies: list[Study]) -> None:
            before = self._document.study
            study, notices = merge_studies(before, studies, self._document.event_key)
            self._document.commit(study, "Add studies")
            self._tell_merged(before, paths, notices)

        self._jobs.submit("files", f"Reading {paths[0].name}", load, add)

    def _tell_merged(self, before: Study, paths: list[Path], notices: list[Notice]) -> None:
        study = self._document.study
        self._document.inputs.update(paths)
        added = [
            counted(len(getattr(study, f"{noun}s")) - len(getattr(before, f"{noun}s")), noun)
            for noun in ("record", "station", "event")
        ]
        self._workspace.told.emit([f"Added {joined(added)}. The files that they came from are not changed.", *notices])
        if study.from_format_1:
            self._offer_old_defaults()

    def _offer_old_defaults(self) -> None:
        def choose(label: str, change: Callable[[Study], Study]) -> None:
            self._offer.clear()
            if self._document.study.from_format_1:
                self._document.commit(change(self._document.study), label)

        changes: dict[str, Callable[[Study], Study]] = {
            "Use the old settings": with_old_defaults,
            "Use the new ones": lambda study: study.changed(from_format_1=()),
        }
        self._offer.say(NOTICE, "warning", {label: partial(choose, label, change) for label, change in changes.items()})

    def _open_scan(self, path: Path, page: int | None = None) -> None:
        def done(scan: Scan) -> None:
            if page is None and scan.info.pages > 1:
                scan.close()
                number = QSpinBox(minimum=1, maximum=scan.info.pages)
                text = f"{path.name} has {scan.info.pages} pages. Open the file again to add another."
                dialogs.Prompt(
                    self._window,
                    "Which page?",
                    text,
                    {"Page": number},
                    lambda: self._open_scan(path, number.value() - 1),
                ).open()
                return
            sheet = sheet_of(scan)
            self._workspace.scans.adopt(sheet, scan)
            study, key = add_sheet(self._document.study, sheet, self._document.event_key)
            self._document.commit(study, f"Open {path.name}")
            self._document.select(key)
            self._workspace.added.emit()
            recent_files.remember(path)
            if is_xcf(path):
                self._curves.follow_xcf(path, key)

        self._jobs.submit("files", f"Opening {path.name}", lambda _: Scan(path.resolve(), page or 0), done)

    def export_event(self, tensor: bool | None) -> None:
        finish_typing()

        def done(folder: Path, exported: Exported) -> None:
            self.exported = folder
            wrote = f"Wrote {counted(len(exported.files), 'file')} in {folder}."
            self._workspace.told.emit([wrote, *exported.warnings])

        study = self._document.study
        event = self._document.event_key or ""
        work = partial(export_event, study, event, tensor=tensor)
        export = Write(self._window, work, done, label="Exporting the event", is_folder=True)
        suggested = self._document.folder / folder_name(study, event)
        dialogs.choose_new_folder(self._window, "Export the event", suggested, export.to)

    def save(self, then: Callable[[], object] | None = None) -> None:
        if self._document.path:
            self._saving(then).to(self._document.path)
        else:
            self.save_as(then)

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        start = self._document.path or self._document.folder / "study"
        dialogs.choose_target(
            self._window,
            "Save the study",
            start.with_suffix(""),
            {SUFFIX: "Smoketrace study"},
            lambda path: self._saving(then).to_chosen(path),
        )

    def _saving(self, then: Callable[[], object] | None) -> Write:
        """Saves have a lane of their own, so that they never wait behind an export."""
        finish_typing()
        study, history = self._document.study, self._document.history

        def done(path: Path, _: None) -> None:
            recent_files.remember(path)
            self._jobs.finally_run("files", lambda: remember_places(given_places(study)))
            if self._document.history is history:  # still the same study
                self._document.mark_saved(study, path.resolve())
                if then:
                    self.after_saving(then)

        def failed(message: str) -> None:
            self._jobs.failed.emit(f"The study was not saved. {message} Your work is still open; try Save As.")

        return Write(self._window, lambda path, _: save_study(study, path), done, failed, "save", "save", "Saving")

    def offer_recovery(self, declined: tuple[Autosave, ...] = ()) -> None:
        """An autosave that is neither recovered nor discarded is offered again at the next start."""
        autosave = next((found for found in self._workspace.recovery.left_behind() if found not in declined), None)
        if autosave is None:
            self._offer.clear()
            return
        origin = autosave.origin

        def recovered(study: Study) -> None:
            newer = autosave.newer_save
            self._document.replace(study, origin, autosave.digests, saved=False)
            self._workspace.recovery.save_now(replacing=autosave)
            self._offer.clear()
            self._workspace.told.emit(newer)

        def recover() -> None:
            self.replace_study("Recovering", lambda: load_study(autosave.path), recovered)

        def discard() -> None:
            autosave.discard()
            self.offer_recovery(declined)

        self._offer.say(
            autosave.description,
            "warning",
            {
                "Recover": recover,
                "Discard": discard,
                "Later": lambda: self.offer_recovery((*declined, autosave)),
            },
        )
