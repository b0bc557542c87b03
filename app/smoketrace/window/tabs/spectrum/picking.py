"""The user's own choices for the station and the wave that the Spectrum tab shows."""

from datetime import datetime
from typing import Any

from seismo_core.basics import InputError
from seismo_core.earth.rays import Phase
from seismo_core.magnitudes.settings import Choices
from seismo_core.magnitudes.spectral import Group, PhaseResult, as_picked
from seismo_core.spectra import Source, measure_source
from seismo_core.spectra.picks import followed, seen_on
from seismo_core.spectra.settings import CornerPick
from smoketrace.window.state.document import Document

_STEP = 1.02
"""One key press multiplies a value by this."""
_LEAST_T_STAR_LOSS = 0.02
"""The smallest t* from which a step is scaled, in periods of the band's highest frequency.

A smaller t* takes steps as if it were this large, so that it can increase from zero.
"""
_GAP_RATIO = 1.2


class Picking:
    def __init__(self, document: Document, group: Group, phase: Phase) -> None:
        self._document, self.group, self.phase = document, group, phase

    @property
    def result(self) -> PhaseResult:
        return self.group.phases[self.phase]

    @property
    def choices(self) -> Choices:
        return self._document.magnitude_settings.choices_of(self.group.key)

    @property
    def pick(self) -> CornerPick:
        pick = self.choices.corners.get(self.phase, CornerPick())
        moved = followed(pick, self.result.spectrum)[0] if self.result.spectrum else pick
        return pick if moved == pick else moved.changed(level_m_s=float(f"{moved.level_m_s:.4g}"))

    @property
    def verdict(self) -> bool | None:
        """Whether the user has accepted or rejected this station's fit."""
        return self._document.magnitude_settings.included.get(f"{self.group.key}/{self.phase}")

    def _put(self, choices: Choices, label: str, gesture: object = None) -> None:
        settings = self._document.magnitude_settings.with_choices(self.group.key, choices)
        self._document.put_magnitude_settings(settings, label, gesture)

    def choices_with(self, pick: CornerPick) -> Choices:
        spectrum = self.result.spectrum
        return self.choices.setting(
            "corners", self.phase, seen_on(pick, spectrum) if spectrum and not pick.is_empty else None
        )

    def put_pick(self, pick: CornerPick, label: str = "Pick the corner", gesture: object = None) -> None:
        self._put(self.choices_with(pick), label, gesture)

    def preview(self, choices: Choices) -> tuple[Source | None, str]:
        """The source with these choices, or why there is none. It is quick enough to follow a drag."""
        settings, spectrum, source = self._document.magnitude_settings, self.result.spectrum, self.result.automatic
        bands = choices.bands_hz.get(self.phase), choices.left_out_hz.get(self.phase)
        if spectrum is None:
            return None, self.result.problem
        try:
            if source is None or (choices.bands_hz, choices.left_out_hz) != (
                self.choices.bands_hz,
                self.choices.left_out_hz,
            ):
                source = measure_source(
                    spectrum, self.phase, self.group.site.ray, settings.fitting, settings.medium, *bands
                )
            return as_picked(source, spectrum, settings, choices), ""
        except InputError as error:
            return None, str(error)

    def put_band(self, field: str, band_hz: Any, label: str) -> None:
        self._put(self.choices.setting(field, self.phase, band_hz), label)

    def toggle_gap(self) -> None:
        """Add or remove a band that is left out of the fit. A new band is placed where the model fits worst."""
        if self.phase in self.choices.left_out_hz:
            self.put_band("left_out_hz", None, "Fit the whole band")
        elif source := self.result.source:
            frequency, residuals = (values[len(values) // 5 : -len(values) // 5] for values in source.residuals())
            middle = float(frequency[abs(residuals).argmax()])
            self.put_band("left_out_hz", (middle / _GAP_RATIO, middle * _GAP_RATIO), "Leave out a band")

    def nudge(self, name: str, steps: float) -> None:
        if source := self.preview(self.choices)[0]:
            value = {"corner_hz": source.handle_hz, "level_m_s": source.level_m_s, "t_star_s": source.model_t_star_s}[
                name
            ]
            size = max(value, _LEAST_T_STAR_LOSS / source.band_hz[1]) if name == "t_star_s" else value
            value = float(f"{max(value + size * (_STEP**steps - 1), 0):.4g}")
            self.put_pick(self.pick.changed(**{name: value}), "Nudge the pick", (self.group.key, self.phase, name))

    def put_window(self, name: str, start: datetime, end: datetime) -> None:
        choices = self.choices.placing("windows", name, (start, end), self.group.records[0].waveform)
        self._put(choices, f"Move the {name} window")

    def confirm(self, accept: bool | None = None) -> None:
        """The pick and the windows count as made on the record as it is now, unless the station is rejected."""
        choices, settings = self.choices, self._document.magnitude_settings
        if accept is not False:
            choices = self.choices_with(self.pick)
            for name in choices.windows.keys() & {self.phase, "noise"}:
                choices = choices.placing("windows", name, self.group.windows[name], self.group.records[0].waveform)
        if accept is not None:
            settings = settings.changed(included={**settings.included, f"{self.group.key}/{self.phase}": accept})
        label = {None: "Keep the pick", True: "Accept a spectrum", False: "Reject a spectrum"}[accept]
        self._document.put_magnitude_settings(settings.with_choices(self.group.key, choices), label)

    @property
    def is_automatic(self) -> bool:
        return self.choices == self._automatic_fit

    @property
    def _automatic_fit(self) -> Choices:
        choices = self.choices
        for field in ("corners", "bands_hz", "left_out_hz"):
            choices = choices.setting(field, self.phase, None)
        return choices

    def drop_fit(self) -> None:
        """Return to the automatic fit. If the user had accepted the picked fit, that acceptance is removed too."""
        settings, row = self._document.magnitude_settings, f"{self.group.key}/{self.phase}"
        included = {key: used for key, used in settings.included.items() if key != row or not used}
        settings = settings.changed(included=included).with_choices(self.group.key, self._automatic_fit)
        self._document.put_magnitude_settings(settings, "Return to the automatic fit")

    def drop_windows(self) -> None:
        choices = self.choices
        for name in choices.windows:
            choices = choices.placing("windows", name, None, self.group.records[0].waveform)
        self._put(choices, "Return to the automatic windows")
