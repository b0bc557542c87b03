"""The tabs, in the order of the job, and the stack of their settings."""

from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.catalogue.completeness_page import CompletenessPage
from smoketrace.window.tabs.catalogue.events_page import EventsPage
from smoketrace.window.tabs.catalogue.homogenise_page import HomogenisePage
from smoketrace.window.tabs.catalogue.map_page import MapPage
from smoketrace.window.tabs.correct_tab import CorrectTab
from smoketrace.window.tabs.crust_times_page import TimesPage
from smoketrace.window.tabs.crust_waves_page import WavesPage
from smoketrace.window.tabs.group import TabGroup
from smoketrace.window.tabs.locate_tab import LocateTab
from smoketrace.window.tabs.magnitude_tab import MagnitudeTab
from smoketrace.window.tabs.mechanisms_tab import MechanismsTab
from smoketrace.window.tabs.spectrum_tab import SpectrumTab
from smoketrace.window.tabs.stress_tab import StressTab
from smoketrace.window.tabs.tab import Tab
from smoketrace.window.tabs.tensor_tab import TensorTab
from smoketrace.window.tabs.trace_tab import TraceTab
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.table import Table


class Pages(QTabWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(documentMode=True)
        self._document = workspace.document
        self.settings = QStackedWidget()
        self.settings.setMinimumWidth(330)
        self.trace, self.correct = TraceTab(workspace), CorrectTab(workspace)
        self.spectrum, self.magnitude = SpectrumTab(workspace), MagnitudeTab(workspace)
        self.locate, self.tensor = LocateTab(workspace), TensorTab(workspace)
        self.mechanisms, self.stress = MechanismsTab(workspace), StressTab(workspace)
        self.crust_waves, self.crust_times = WavesPage(workspace), TimesPage(workspace)
        self.crust = TabGroup("Crust", self.crust_waves, self.crust_times)
        self.events, self.homogenise = EventsPage(workspace), HomogenisePage(workspace)
        self.completeness, self.mc_map = CompletenessPage(workspace), MapPage(workspace)
        self.catalogue = TabGroup("Catalogue", self.events, self.homogenise, self.completeness, self.mc_map)
        self._add(self.trace, self.correct, self.spectrum, self.magnitude, self.locate, self.tensor)
        self.setTabEnabled(between := self.addTab(QWidget(), ""), False)
        self.tabBar().setStyleSheet("QTabBar::tab:disabled { background: transparent; border: none; width: 24px }")
        self.setTabToolTip(between, "On the left, one event step by step. On the right, the tools for many events.")
        self.settings.addWidget(QWidget())
        self._add(self.mechanisms, self.stress, self.crust, self.catalogue)
        savers: list[Plot | Table] = [*self.findChildren(Plot), *self.findChildren(Table)]
        for saver in savers:
            saver.failed.connect(workspace.jobs.failed)
        self.currentChanged.connect(self.settings.setCurrentIndex)
        workspace.added.connect(self._show_added)
        workspace.filled.connect(self._show_filled)
        workspace.spectrum_asked.connect(self._show_spectrum)

    def _add(self, *tabs: Tab | TabGroup) -> None:
        for tab in tabs:
            self.addTab(tab, tab.title)
            self.settings.addWidget(tab.panel)

    def go(self, tab: Tab | TabGroup) -> None:
        """As if the user had clicked it."""
        self.tabBarClicked.emit(self.indexOf(tab))
        self.setCurrentWidget(tab)

    def _show_filled(self, part: str) -> None:
        """Stay where the file was opened, if that tab can use it."""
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
            self.setCurrentWidget(self.spectrum if record else self.magnitude)

    def _show_spectrum(self, phase: str) -> None:
        self.spectrum.actions_by_name[f"{phase} wave"].trigger()
        self.setCurrentWidget(self.spectrum)
