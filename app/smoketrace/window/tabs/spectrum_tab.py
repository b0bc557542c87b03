"""The Spectrum tab."""

from datetime import datetime
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup

from seismo_core.basics import InputError
from seismo_core.earth.rays import Phase
from seismo_core.spectra import Source, measure_source
from seismo_core.study.reports.tables import source_listing
from seismo_core.study.sizing.event import EventSize
from seismo_core.study.sizing.spectral import PHASES, Group, PhaseResult
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.event_tab import EventTab
from smoketrace.window.tabs.spectrum_plots import SpectrumPlot, WindowsPlot
from smoketrace.window.tabs.spectrum_settings import SpectrumSettings
from smoketrace.window.widgets.notice import plain_label
from smoketrace.window.widgets.panel import column, split
from smoketrace.window.widgets.table import Table


class SpectrumTab(EventTab[EventSize]):
    title = "Spectrum"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.spectra)
        self.phase: Phase = "S"
        self.group: Group | None = None
        self._groups: tuple[Group, ...] = ()
        self.waveform, self.spectrum, self.results = WindowsPlot(), SpectrumPlot(), Table("source")
        self.heading, self.assumptions = plain_label(), plain_label()
        self.settings = SpectrumSettings(self.document, self.panel)
        phases = QActionGroup(self)
        for phase in PHASES:
            tip = f"Show the {phase} wave's spectrum."
            phases.addAction(self.add_action(f"{phase} wave", phase, tip, partial(self._choose, phase), phase == "S"))
        self.toolbar.addSeparator()
        self._refit = self.add_action("Automatic fit", "A", "Drop the dragged corner and band.", self._automatic_fit)
        self._rewindow = self.add_action("Automatic windows", "W", "Drop the dragged windows.", self._automatic_windows)
        self.add_spacer()
        self.add_action("Previous", "PgUp", "The station before.", partial(self._step, -1))
        self.add_action("Next", "PgDown", "The next station.", partial(self._step, 1))
        self.assumptions.setAlignment(Qt.AlignmentFlag.AlignTop)
        lower = split(
            {self.spectrum: 470, column(self.heading, self.results, self.assumptions, stretch=self.assumptions): 360}
        )
        halves = split({self.waveform: 230, lower: 380}, vertical=True)
        column(self.toolbar, halves, self.status, stretch=halves, into=self)
        self.waveform.moved.connect(self._set_window)
        self.spectrum.corner_dragged.connect(self._drag_corner)
        self.spectrum.band_dragged.connect(self._drag_band)

    def hint(self) -> str:
        return "Drag a window or its edges, the round corner handle, or the purple edges of the fitted band." * bool(
            self.group
        )

    @property
    def _result(self) -> PhaseResult:
        return self.group.phases[self.phase] if self.group else PhaseResult(None, None, "")

    @property
    def source(self) -> Source | None:
        return self._result.source

    def refresh(self) -> None:
        self.panel.setEnabled(self.document.event_key is not None)
        self.settings.refresh()
        super().refresh()

    def display(self, sizes: list[EventSize]) -> None:
        key, sizing = self.document.key, self.document.sizing
        self._groups = sizes[0].groups if sizes else ()
        self.group = group = next((one for one in self._groups if key in [part.key for part in one.parts]), None)
        if group is None and (record := self.document.record) and key in sizing.left_out:
            self.group = group = next((one for one in self._groups if one.site.key == record.station), None)
        self.waveform.display(group, sizing.processing, group.site.predicted if group else {})
        self.spectrum.display(self._result.spectrum, self._result.source)
        choices = sizing.choices_of(group.key if group else "")
        self._refit.setEnabled(self.phase in choices.corners or self.phase in choices.bands_hz)
        self._rewindow.setEnabled(bool(choices.windows))
        if group:
            self._show_source(self._result.source, self._result.problem)
            return
        self._show_source(None, "")
        why = next((row.notes[0] for size in sizes for row in size.rows if row.key == f"{key}/-"), "")
        if key in sizing.left_out:
            why = "Tick a record on the right to use it."
        self.status.say(why or "Trace and correct a record first, or open waveform files with File > Open.")

    def _show_source(self, source: Source | None, problem: str) -> None:
        group, ray = self.group, self.group and self.group.site.known_ray
        where = f", {ray.distance_km:.0f} km ({ray.distance_deg:.2f}°)" if ray else ""
        how = "" if source is None else ": picked by hand" if source.manual else ": automatic fit"
        self.heading.setText(f"{group.site.name} {group.components}{where}\n{self.phase} wave{how}" if group else "")
        self.results.display(source_listing(source) if source else None)
        self.results.fit_height(8)
        self.results.setVisible(source is not None)
        self.assumptions.setText(" ".join(source.assumptions) if source else "")
        absent = [name for name in (self.phase, "noise") if group and name not in group.windows]
        actions = {f"Place the {name} window": partial(self._place_window, name) for name in absent[:1]}
        self.status.say(problem or " ".join(source.warnings if source else ()), "warning", actions)

    def _choose(self, phase: Phase) -> None:
        self.phase = phase
        self.refresh_if_shown()

    def _step(self, step: int) -> None:
        if self._groups:
            index = next((n for n, one in enumerate(self._groups) if one is self.group), -1)
            self.document.select(self._groups[(index + step) % len(self._groups)].parts[0].key)

    def _set(self, label: str, field: str, name: str, value: object) -> None:
        if self.group:
            self.document.put_sizing(self.document.sizing.with_choice(self.group.key, field, name, value), label)

    def _set_window(self, name: str, start: datetime, end: datetime) -> None:
        self._set(f"Move the {name} window", "windows", name, (start, end))

    def _place_window(self, name: str) -> None:
        if span := self.waveform.middle_third():
            self._set_window(name, *span)

    def _drag_corner(self, level: float, corner: float, ended: bool) -> None:
        if source := self._result.source:
            self._show_live(source.picked(level, corner))
            if ended:
                self._set("Pick the corner", "corners", self.phase, (level, corner))

    def _drag_band(self, low: float, high: float, ended: bool) -> None:
        result, sizing = self._result, self.document.sizing
        if self.group is None or result.spectrum is None:
            return
        try:
            source = measure_source(
                result.spectrum, self.phase, self.group.site.ray, sizing.fitting, sizing.medium, (low, high)
            )
            picked = sizing.choices_of(self.group.key).corners.get(self.phase)
            self._show_live(source.picked(*picked) if picked else source)
        except InputError as error:
            self._show_live(None, str(error))
        if ended:
            self._set("Set the band", "bands_hz", self.phase, (low, high))

    def _show_live(self, source: Source | None, problem: str = "") -> None:
        """During a drag. The strip of warnings keeps its size, or the plot would move under the mouse."""
        self.spectrum.show_model(source)
        self.results.display(source_listing(source) if source else None)
        self.workspace.hint.emit(problem or next(iter(source.warnings if source else ()), self.hint()))

    def _automatic_fit(self) -> None:
        if group := self.group:
            sizing = self.document.sizing.with_choice(group.key, "corners", self.phase, None)
            self.document.put_sizing(
                sizing.with_choice(group.key, "bands_hz", self.phase, None), "Return to the automatic fit"
            )

    def _automatic_windows(self) -> None:
        if group := self.group:
            sizing = self.document.sizing
            choices = {**sizing.choices, group.key: sizing.choices_of(group.key).changed(windows={})}
            self.document.edit_sizing("Return to the automatic windows", choices=choices)
