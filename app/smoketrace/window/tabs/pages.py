"""The tabs, in the order of the job, and the stack of their settings."""

from collections.abc import Callable
from typing import Generic, TypeVar, cast

from PySide6.QtCore import QSignalBlocker, QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QStackedWidget, QTabBar, QTabWidget, QWidget

from seismo_core.notices import Notice
from seismo_core.study.records.processing import Recording
from smoketrace.window.causes import cause_of
from smoketrace.window.start_page import StartPage
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.catalogue.completeness_page import CompletenessPage
from smoketrace.window.tabs.catalogue.events_page import EventsPage
from smoketrace.window.tabs.catalogue.homogenise_page import HomogenisePage
from smoketrace.window.tabs.catalogue.map_page import MapPage
from smoketrace.window.tabs.correct.tab import CorrectTab
from smoketrace.window.tabs.crust.times_page import TimesPage
from smoketrace.window.tabs.crust.waveforms_page import WaveformsPage
from smoketrace.window.tabs.group import TabGroup
from smoketrace.window.tabs.location.tab import LocateTab
from smoketrace.window.tabs.magnitudes.tab import MagnitudeTab
from smoketrace.window.tabs.mechanisms.tab import MechanismsTab
from smoketrace.window.tabs.section.tab import SectionTab
from smoketrace.window.tabs.spectrum.tab import SpectrumTab
from smoketrace.window.tabs.stress.tab import StressTab
from smoketrace.window.tabs.tab import Tab
from smoketrace.window.tabs.tensor.tab import TensorTab
from smoketrace.window.tabs.trace.tab import TraceTab
from smoketrace.window.widgets.plot import Plot


class _BarWithGap(QTabBar):
    """A disabled tab is a gap. A style sheet would do that too, but would stop the tabs from following the theme."""

    def tabSizeHint(self, index: int) -> QSize:
        size = super().tabSizeHint(index)
        return size if self.isTabEnabled(index) else QSize(16, size.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            for index in range(self.count()):
                if not self.isTabEnabled(index):
                    painter.fillRect(self.tabRect(index).adjusted(2, 0, -2, -2), self.palette().window())


T = TypeVar("T", bound=Tab | TabGroup)


class _OnFirstUse(Generic[T]):
    """A tab of `Pages` that is built when it is first used. Building all of them would delay the start by a second."""

    def __init__(self, title: str, build: Callable[[Workspace], T]) -> None:
        self.title = title
        self.build = build

    def __get__(self, pages: "Pages", _: type) -> T:
        return cast(T, pages.tab(self.title))


def _crust(workspace: Workspace) -> TabGroup:
    return TabGroup("Crust", "crust", WaveformsPage(workspace), TimesPage(workspace))


def _catalogue(workspace: Workspace) -> TabGroup:
    pages = (EventsPage, HomogenisePage, CompletenessPage, MapPage)
    return TabGroup("Catalogue", "catalogues", *(page(workspace) for page in pages))


class Pages(QTabWidget):
    trace = _OnFirstUse(TraceTab.title, TraceTab)
    correct = _OnFirstUse(CorrectTab.title, CorrectTab)
    section = _OnFirstUse(SectionTab.title, SectionTab)
    spectrum = _OnFirstUse(SpectrumTab.title, SpectrumTab)
    magnitude = _OnFirstUse(MagnitudeTab.title, MagnitudeTab)
    locate = _OnFirstUse(LocateTab.title, LocateTab)
    tensor = _OnFirstUse(TensorTab.title, TensorTab)
    mechanisms = _OnFirstUse(MechanismsTab.title, MechanismsTab)
    stress = _OnFirstUse(StressTab.title, StressTab)
    crust = _OnFirstUse("Crust", _crust)
    catalogue = _OnFirstUse("Catalogue", _catalogue)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setTabBar(_BarWithGap())
        self.setDocumentMode(True)
        self._workspace = workspace
        self._document = workspace.document
        self._unbuilt = {tab.title: tab.build for tab in vars(Pages).values() if isinstance(tab, _OnFirstUse)}
        self.titles = list(self._unbuilt)
        self.start = StartPage()
        self.settings = QStackedWidget()
        self.settings.setMinimumWidth(330)
        self.addTab(self.start, self.start.title)
        self.settings.addWidget(self.start.panel)
        for title in self.titles:
            self.addTab(QWidget(), title)
        self.setTabEnabled(between := self.insertTab(self._index_of(MechanismsTab.title), QWidget(), ""), False)
        self.setTabToolTip(between, "On the left, one event step by step. On the right, the tools for many events.")
        self.currentChanged.connect(self._show_settings)
        workspace.added.connect(self._show_added)
        workspace.filled.connect(self._show_filled)
        workspace.spectrum_asked.connect(self._show_spectrum)
        workspace.moment_asked.connect(self._show_moment)
        self._document.replaced.connect(self._begin)
        self._document.changed.connect(self._follow_emptiness)

    @property
    def current_title(self) -> str:
        return self.tabText(self.currentIndex())

    def tab(self, title: str) -> Tab | TabGroup:
        """The tab with this title. If it is not built yet, it is built, and replaces the empty page in its place."""
        index = self._index_of(title)
        if build := self._unbuilt.pop(title, None):
            tab, empty = build(self._workspace), self.widget(index)
            self.settings.addWidget(tab.panel)
            with QSignalBlocker(self):
                self.insertTab(index, tab, title)
                if self.currentWidget() is empty:
                    self.setCurrentIndex(index)
                self.removeTab(index + 1)
        return cast(Tab | TabGroup, self.widget(index))

    def _index_of(self, title: str) -> int:
        return [self.tabText(index) for index in range(self.count())].index(title)

    def _show_settings(self) -> None:
        if starting := self.currentWidget() is self.start:
            self._workspace.hint.emit("")
        self.settings.setCurrentWidget((self.start if starting else self.tab(self.current_title)).panel)

    def _begin(self) -> None:
        """Reset the tabs for another study, so that no view of the previous study remains."""
        for group in self.findChildren(TabGroup):
            group.setCurrentIndex(0)
        for plot in self.findChildren(Plot):
            plot.forget_view()
        self.setTabVisible(self.indexOf(self.start), True)
        self.setCurrentWidget(self.start)

    def _follow_emptiness(self) -> None:
        study = self._document.study
        by_content: list[tuple[object, str]] = [
            (self._document.sheet, "Trace"),
            (study.records, SectionTab.title),
            (study.locations, "Locate"),
            (study.motions, "Mechanisms"),
            (study.magnitudes, "Magnitude"),
            (study.stress.given, "Stress"),
            (study.catalogue.files, "Catalogue"),
            (study.events, "Locate"),
        ]
        first = next((title for content, title in by_content if content), None)
        if first and self.currentWidget() is self.start:
            self.setCurrentWidget(self.tab(first))
        self.setTabVisible(self.indexOf(self.start), first is None)

    def show_cause(self, notice: Notice) -> bool:
        """Go to the cause of a notice. Return False if the cause has no place in the window."""
        cause = cause_of(notice, self._document.study, self._document.event_key, self._document.key)
        if cause.record:
            self._document.select(cause.record)
        here = self.current_title == SectionTab.title and notice.setting == "windows"  # it has its own filters
        if cause.tab and not here:
            self.setCurrentWidget(tab := self.tab(cause.tab))
            if isinstance(tab, Tab):
                tab.panel.reveal(cause.section)
        return bool(cause.tab)

    def _show_moment(self, key: str, recording: Recording, time_s: float) -> None:
        self._document.select(key)
        self.setCurrentWidget(self.correct)
        self.correct.show_moment(recording, time_s)

    def go(self, title: str) -> None:
        """Switch to a tab, as if the user had clicked it."""
        self.tabBarClicked.emit(self._index_of(title))
        self.setCurrentWidget(self.tab(title))

    def _show_filled(self, part: str) -> None:
        """Show the tab that uses an opened file. If the present tab can use it, stay there."""
        users = {
            "locations": ["Locate", "Mechanisms", "Stress", "Crust"],
            "motions": ["Mechanisms", "Stress"],
            "stress": ["Stress"],
            "catalogue": ["Catalogue"],
        }
        if self.current_title not in users[part]:
            self.setCurrentWidget(self.tab(users[part][0]))

    def _show_added(self) -> None:
        """Go to where the work on what was just opened begins."""
        record = self._document.record
        if record and record.sheet:
            self.setCurrentWidget(self.trace)
        elif record is None or self.current_title == "Trace":
            self.setCurrentWidget(self.section if record else self.magnitude)

    def _show_spectrum(self, phase: str) -> None:
        for name in (f"{phase} wave", "This station"):
            self.spectrum.actions_by_name[name].trigger()
        self.setCurrentWidget(self.spectrum)
