"""The Spectrum tab."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup, QShowEvent
from PySide6.QtWidgets import QLineEdit, QStackedWidget

from seismo_core.earth.rays import Phase
from seismo_core.magnitudes.event import EventSize
from seismo_core.magnitudes.spectral import PHASES, Group, PhaseResult
from seismo_core.spectra import Source
from seismo_core.spectra.settings import CornerPick
from seismo_core.study.magnitudes.spectra import EventSpectra, event_spectra
from seismo_core.study.magnitudes.tables import source_listing
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.event_tab import EventTab
from smoketrace.window.tabs.spectrum.picking import Picking
from smoketrace.window.tabs.spectrum.plots import MisfitPlot, ResidualPlot, SpectrumPlot
from smoketrace.window.tabs.spectrum.settings import SpectrumSettings
from smoketrace.window.tabs.spectrum.source_spectra_plot import SourceSpectraPlot
from smoketrace.window.tabs.spectrum.windows_plot import WindowsPlot
from smoketrace.window.widgets.form import Form
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.panel import column, split
from smoketrace.window.widgets.table import Table


class SpectrumTab(EventTab[EventSize]):
    title, manual = "Spectrum", "spectra"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.spectra)
        self.phase: Phase = "S"
        self.group: Group | None = None
        self.picking: Picking | None = None
        self._groups: tuple[Group, ...] = ()
        self.waveform = WindowsPlot()
        self.spectrum = SpectrumPlot()
        self.residuals, self.misfit = ResidualPlot(self.spectrum), MisfitPlot()
        self.results = Table("source")
        self.waveform.setMinimumHeight(135)
        self.heading, self.assumptions = plain_label(), plain_label()
        self.sources = SourceSpectraPlot()
        self.spectra: EventSpectra | None = None
        self.panel.add("Result", self.heading, self.results)
        self.pick = Form(CornerPick, lambda *edit: self._picking(lambda picking: picking.put_pick(*edit)))
        for editor in self.pick.findChildren(QLineEdit):
            editor.returnPressed.connect(self.spectrum.setFocus, Qt.ConnectionType.QueuedConnection)
        self.panel.add("Your pick", self.pick, self.misfit)
        self.panel.add("What is assumed", self.assumptions, folded=True)
        self.settings = SpectrumSettings(self.document, self.panel)
        self._build_toolbar()
        self._build_views()

    def _build_toolbar(self) -> None:
        views = QActionGroup(self)
        views.addAction(self.add_action("This station", "T", "Its windows and spectrum.", partial(self._view, 0), True))
        tip = "Every station's spectrum, corrected to the source."
        views.addAction(self.add_action("All stations", "E", tip, partial(self._view, 1), False))
        self.toolbar.addSeparator()
        phases = QActionGroup(self)
        for phase in PHASES:
            tip = f"Show the {phase} wave's spectrum."
            phases.addAction(self.add_action(f"{phase} wave", phase, tip, partial(self._choose, phase), phase == "S"))
        self.toolbar.addSeparator()
        self._refit = self.add_action("Automatic fit", "A", "Drop your pick and your bands.", self._automatic_fit)
        drop, toggle = partial(self._picking, Picking.drop_windows), partial(self._picking, Picking.toggle_gap)
        self._rewindow = self.add_action("Automatic windows", "W", "Drop the dragged windows.", drop)
        self._gap = self.add_action("Leave out a band", "X", "Keep a peak or a hole out of the fit.", toggle, False)
        self._verdicts = [
            self.add_action("Accept", "Y", "Use this spectrum, and go to the next.", partial(self._judge, True)),
            self.add_action("Reject", "N", "Leave this spectrum out, and go to the next.", partial(self._judge, False)),
        ]
        self.pin_actions(
            *self._verdicts,
            self.add_action("Previous", "PgUp", "The station before.", partial(self._step, -1)),
            self.add_action("Next", "PgDown", "The next station.", partial(self._step, 1)),
        )

    def _build_views(self) -> None:
        self._views = QStackedWidget()
        self._views.addWidget(split({self.waveform: 150, self.spectrum: 350, self.residuals: 85}, vertical=True))
        self._views.addWidget(self.sources)
        column(self.toolbar, self._views, self.status, stretch=self._views, into=self)
        self.sources.chosen.connect(lambda group: self.document.select(group.records[0].key))
        self.sources.event_dragged.connect(self._drag_event_corner)
        self.sources.station_dragged.connect(self._drag_station_corner)
        self.waveform.moved.connect(lambda *moved: self._picking(lambda picking: picking.put_window(*moved)))
        self.spectrum.corner_dragged.connect(
            lambda level, corner, ended: self._drag(ended, level_m_s=level, corner_hz=corner)
        )
        self.misfit.dragged.connect(
            lambda corner, t_star, ended: self._drag(ended, level_m_s=None, corner_hz=corner, t_star_s=t_star)
        )
        self.spectrum.band_dragged.connect(partial(self._drag_band, "bands_hz"))
        self.spectrum.gap_dragged.connect(partial(self._drag_band, "left_out_hz"))
        self.spectrum.nudged.connect(lambda *nudge: self._picking(lambda picking: picking.nudge(*nudge)))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.spectrum.setFocus()

    @property
    def _of_all(self) -> bool:
        return self._views.currentIndex() == 1

    def _view(self, index: int) -> None:
        self._views.setCurrentIndex(index)
        self.refresh_if_shown()

    def hint(self) -> str:
        if self._of_all:
            return "Drag the round handle for the event's corner, or click a station and drag its square one."
        return (
            "Drag a handle, an asymptote, a purple edge or a window. Arrows nudge the pick, and + and - nudge t*."
            if self.group
            else ""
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
        key, magnitude_settings = self.document.key, self.document.magnitude_settings
        self._groups = sizes[0].groups if sizes else ()
        self.group = group = next(
            (candidate for candidate in self._groups if key in [part.key for part in candidate.records]), None
        )
        if group is None and (record := self.document.record) and key in magnitude_settings.left_out:
            self.group = group = next(
                (candidate for candidate in self._groups if candidate.site.key == record.station), None
            )
        self.waveform.display(group, magnitude_settings.processing, group.site.predicted if group else {})
        self.picking = picking = Picking(self.document, group, self.phase) if group else None
        result, choices = self._result, magnitude_settings.choices_of(group.key if group else "")
        gap = choices.left_out_hz.get(self.phase)
        self.spectrum.display((group and group.key, self.phase), result.spectrum, result.source, gap)
        self.residuals.display(result.source)
        self.misfit.display(result.source)
        self.pick.display(picking.pick if picking and result.spectrum else None)
        self._refit.setEnabled(bool(picking and not picking.is_automatic))
        self._rewindow.setEnabled(bool(choices.windows))
        self._gap.setChecked(gap is not None)
        self._gap.setEnabled(bool(gap or result.source) and not self._of_all)
        for action in self._verdicts:
            action.setEnabled(group is not None)
        if self._of_all:
            self.spectra = event_spectra(sizes[0], self.phase, magnitude_settings) if sizes else None
            self._show_all()
            return
        if group:
            self._show_source(self._result.source, self._result.problem)
            return
        self._show_source(None, "")
        why = next((row.notes[0] for size in sizes for row in size.rows if row.key == f"{key}/-"), "")
        if key in magnitude_settings.left_out:
            why = "Tick a record on the right to use it."
        self.status.say(why or "Trace and correct a record first, or open waveform files with File > Open.")

    def _show_all(self) -> None:
        spectra = self.spectra
        magnitude_settings = self.document.magnitude_settings
        fit = spectra.fit() if spectra else None
        picked = self.phase in magnitude_settings.event_corners_hz
        self.sources.display(spectra, self.group)
        selected = f"\n{self.group.site.name} {self.group.components} is selected." if self.group else ""
        self.heading.setText(
            f"All stations, {self.phase} wave: {'picked by hand' if picked else 'joint fit'}{selected}"
        )
        self.results.display(spectra.listing(fit) if spectra and fit else None)
        self.results.fit_height(9)
        self.results.setVisible(fit is not None)
        self.assumptions.setText("The stations share the corner, and each keeps its own level. Mw is their mean.")
        self._refit.setEnabled(
            picked or any(self.phase in choices.corners for choices in magnitude_settings.choices.values())
        )
        self._rewindow.setEnabled(False)
        if fit is None:
            self.status.say(f"No station has a {self.phase} spectrum. This station says why.")
        elif picked:
            self.status.say("Stations without a pick of their own use this corner, in the Magnitude tab too.")
        elif fit.measured:
            use = partial(self._drag_event_corner, fit.corner_hz.value, True)
            self.status.say("Each station has its own corner so far.", "info", {"Use the joint corner for all": use})
        else:
            self.status.say("The corner lies outside every station's usable band.", "warning")

    def _drag_event_corner(self, corner_hz: float, ended: bool) -> None:
        if self.spectra and (fit := self.spectra.fit(corner_hz)):
            self.sources.show_joint(fit)
            self.results.display(self.spectra.listing(fit))
            if ended:
                corners = {**self.document.magnitude_settings.event_corners_hz, self.phase: corner_hz}
                self.document.edit_magnitude_settings("Pick the event's corner", event_corners_hz=corners)

    def _drag_station_corner(self, plateau_nm: float, corner_hz: float, ended: bool) -> None:
        if source := self._result.source:
            level = source.level_m_s * plateau_nm / source.plateau_nm
            self.sources.show_station(source.picked(level, corner_hz))
            if ended:
                self._drag(True, level_m_s=level, corner_hz=corner_hz)

    def _show_source(self, source: Source | None, problem: str) -> None:
        group, picking = self.group, self.picking
        self.heading.setText(_heading(picking, source) if picking else "")
        self.results.display(source_listing(source) if source else None)
        self.results.fit_height(9)
        self.results.setVisible(source is not None)
        self.assumptions.setText(" ".join(source.assumptions) if source else "")
        absent = [name for name in (self.phase, "noise") if group and name not in group.windows]
        actions = {f"Place the {name} window": partial(self._place_window, name) for name in absent[:1]}
        if picking and source and any(notice.code in ("stale-pick", "stale-window") for notice in source.warnings):
            actions["Keep it as it is"] = partial(picking.confirm, None)
        self.status.say(problem or (source.warnings if source else ()), "warning", actions)

    def _choose(self, phase: Phase) -> None:
        self.phase = phase
        self.refresh_if_shown()

    def _step(self, step: int) -> None:
        if self._groups:
            index = next((n for n, group in enumerate(self._groups) if group is self.group), -1)
            self.document.select(self._groups[(index + step) % len(self._groups)].records[0].key)

    def _picking(self, act: Callable[[Picking], object]) -> None:
        if self.picking:
            act(self.picking)

    def _place_window(self, name: str) -> None:
        if self.picking and (span := self.waveform.middle_third()):
            self.picking.put_window(name, *span)

    def _judge(self, accept: bool) -> None:
        if self.picking:
            self.picking.confirm(accept)
            self._step(1)

    def _drag(self, ended: bool, **values: float | None) -> None:
        if picking := self.picking:
            pick = picking.pick.changed(**{name: value and float(f"{value:.4g}") for name, value in values.items()})
            self._show_live(*picking.preview(picking.choices_with(pick)))
            if ended:
                picking.put_pick(pick)

    def _drag_band(self, field: str, low: float, high: float, ended: bool) -> None:
        if picking := self.picking:
            self._show_live(*picking.preview(picking.choices.setting(field, self.phase, (low, high))))
            if ended:
                picking.put_band(field, (low, high), "Set the band")

    def _show_live(self, source: Source | None, problem: str = "") -> None:
        """Update the display during a drag.

        The warning strip keeps its size, or the plot would move under the mouse.
        """
        self.spectrum.show_model(source)
        self.residuals.display(source)
        self.misfit.show_model(source)
        self.results.display(source_listing(source) if source else None)
        self.workspace.hint.emit(problem or next(iter(source.warnings if source else ()), self.hint()))

    def _automatic_fit(self) -> None:
        if self._of_all:
            magnitude_settings = self.document.magnitude_settings
            choices = {
                key: chosen.setting("corners", self.phase, None) for key, chosen in magnitude_settings.choices.items()
            }
            corners = {
                phase: corner for phase, corner in magnitude_settings.event_corners_hz.items() if phase != self.phase
            }
            self.document.edit_magnitude_settings(
                "Return to the automatic fits", choices=choices, event_corners_hz=corners
            )
            self.workspace.told.emit(f"The event's corner and all {self.phase} picks are dropped. Undo restores them.")
        elif self.picking:
            self.picking.drop_fit()


def _heading(picking: Picking, source: Source | None) -> str:
    group, ray = picking.group, picking.group.site.known_ray
    where = f", {ray.distance_km:.0f} km ({ray.distance_deg:.2f}°)" if ray else ""
    how = ""
    if source:
        how = ": the event's corner" if source.manual else ": automatic fit"
        how = how if picking.pick.is_empty else ": picked by hand"
    verdict = {None: "", True: ". Accepted.", False: ". Rejected."}[picking.verdict]
    return f"{group.site.name} {group.components}{where}\n{picking.phase} wave{how}{verdict}"
