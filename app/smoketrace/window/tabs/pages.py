"""The tabs, in the order of the job, and the stack of their settings."""

from PySide6.QtCore import QSize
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


class Pages(QTabWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setTabBar(_BarWithGap())
        self.setDocumentMode(True)
        self._document = workspace.document
        self.settings = QStackedWidget()
        self.settings.setMinimumWidth(330)
        self.trace = TraceTab(workspace)
        self.correct = CorrectTab(workspace)
        self.spectrum = SpectrumTab(workspace)
        self.magnitude = MagnitudeTab(workspace)
        self.locate = LocateTab(workspace)
        self.tensor = TensorTab(workspace)
        self.mechanisms = MechanismsTab(workspace)
        self.stress = StressTab(workspace)
        self.crust_waves = WaveformsPage(workspace)
        self.crust_times = TimesPage(workspace)
        self.crust = TabGroup("Crust", "crust", self.crust_waves, self.crust_times)
        self.events = EventsPage(workspace)
        self.homogenise = HomogenisePage(workspace)
        self.completeness = CompletenessPage(workspace)
        self.mc_map = MapPage(workspace)
        self.catalogue = TabGroup(
            "Catalogue", "catalogues", self.events, self.homogenise, self.completeness, self.mc_map
        )
        self.start = StartPage()
        self.section = SectionTab(workspace)
        self._add(
            self.start, self.trace, self.correct, self.section, self.spectrum, self.magnitude, self.locate, self.tensor
        )
        self.setTabEnabled(between := self.addTab(QWidget(), ""), False)
        self.setTabToolTip(between, "On the left, one event step by step. On the right, the tools for many events.")
        self.settings.addWidget(QWidget())
        self._add(self.mechanisms, self.stress, self.crust, self.catalogue)
        self.currentChanged.connect(self.settings.setCurrentIndex)
        workspace.added.connect(self._show_added)
        workspace.filled.connect(self._show_filled)
        workspace.spectrum_asked.connect(self._show_spectrum)
        workspace.moment_asked.connect(self._show_moment)
        self._document.replaced.connect(self._begin)
        self._document.changed.connect(self._follow_emptiness)

    @property
    def tabs(self) -> list[Tab | TabGroup]:
        return [tab for tab in map(self.widget, range(self.count())) if isinstance(tab, Tab | TabGroup)]

    def _begin(self) -> None:
        """Reset the tabs for another study, so that no view of the previous study remains."""
        for group in (self.crust, self.catalogue):
            group.setCurrentIndex(0)
        for plot in self.findChildren(Plot):
            plot.forget_view()
        self.setTabVisible(self.indexOf(self.start), True)
        self.setCurrentWidget(self.start)

    def _follow_emptiness(self) -> None:
        study = self._document.study
        by_content: list[tuple[object, QWidget]] = [
            (self._document.sheet, self.trace),
            (study.records, self.section),
            (study.locations, self.locate),
            (study.motions, self.mechanisms),
            (study.magnitudes, self.magnitude),
            (study.stress.given, self.stress),
            (study.catalogue.files, self.catalogue),
            (study.events, self.locate),
        ]
        first = next((tab for content, tab in by_content if content), None)
        if first and self.currentWidget() is self.start:
            self.setCurrentWidget(first)
        self.setTabVisible(self.indexOf(self.start), first is None)

    def show_cause(self, notice: Notice) -> bool:
        """Go to the cause of a notice. Return False if the cause has no place in the window."""
        cause = cause_of(notice, self._document.study, self._document.event_key, self._document.key)
        if cause.record:
            self._document.select(cause.record)
        here = self.currentWidget() is self.section and notice.setting == "windows"  # the section has its own filters
        for tab in self.tabs:
            if tab.title == cause.tab and not here:
                self.setCurrentWidget(tab)
                if isinstance(tab, Tab):
                    tab.panel.reveal(cause.section)
        return bool(cause.tab)

    def _show_moment(self, key: str, recording: Recording, time_s: float) -> None:
        self._document.select(key)
        self.setCurrentWidget(self.correct)
        self.correct.show_moment(recording, time_s)

    def _add(self, *tabs: Tab | TabGroup | StartPage) -> None:
        for tab in tabs:
            self.addTab(tab, tab.title)
            self.settings.addWidget(tab.panel)

    def go(self, tab: Tab | TabGroup) -> None:
        """Switch to a tab, as if the user had clicked it."""
        self.tabBarClicked.emit(self.indexOf(tab))
        self.setCurrentWidget(tab)

    def _show_filled(self, part: str) -> None:
        """Show the tab that uses an opened file. If the present tab can use it, stay there."""
        users: dict[str, list[QWidget]] = {
            "locations": [self.locate, self.mechanisms, self.stress, self.crust],
            "motions": [self.mechanisms, self.stress],
            "stress": [self.stress],
            "catalogue": [self.catalogue],
        }
        if self.currentWidget() not in users[part]:
            self.setCurrentWidget(users[part][0])

    def _show_added(self) -> None:
        """Go to where the work on what was just opened begins."""
        record = self._document.record
        if record and record.sheet:
            self.setCurrentWidget(self.trace)
        elif record is None or self.currentWidget() is self.trace:
            self.setCurrentWidget(self.section if record else self.magnitude)

    def _show_spectrum(self, phase: str) -> None:
        for name in (f"{phase} wave", "This station"):
            self.spectrum.actions_by_name[name].trigger()
        self.setCurrentWidget(self.spectrum)
