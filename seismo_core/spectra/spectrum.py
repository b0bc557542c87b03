"""The ground-displacement spectrum of a window: the record's spectrum over the instrument's response."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seismo_core.basics import Array, InputError, about
from seismo_core.instruments import Instrument
from seismo_core.instruments.friction import friction_share, friction_warnings, recovered_share, without_friction
from seismo_core.instruments.removal import damping_warnings, usable_band_hz
from seismo_core.notices import Notice
from seismo_core.spectra import windows
from seismo_core.spectra.settings import Processing
from seismo_core.spectra.smoothing import log_grid
from seismo_core.spectra.transform import filter_gain, filtered, window_power
from seismo_core.spectra.windows import Span
from seismo_core.waveform import Waveform

# Tracing errors grow with the amplitude, so a quiet noise window does not show them.
_PAPER_DYNAMIC_RANGE = 100
_DEAD_SHARE = 1e-3
_MIN_BAND_RATIO = 2.0


@dataclass(frozen=True)
class Component:
    """A record, its instrument, and its windows in s after its first sample."""

    waveform: Waveform
    instrument: Instrument
    window: Span
    noise: Span | None = None
    name: str = ""
    direction_deg: tuple[float, float] | None = None
    """The sensor's azimuth, and its angle from the upward vertical."""


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Smoothed amplitudes in m s, on an even grid in log frequency. Components add as a root sum of squares."""

    frequency_hz: Array
    amplitude_m_s: Array
    noise_m_s: Array | None
    usable_hz: tuple[float, float]
    components: tuple[Component, ...]
    shares: Array
    """Each component's share of the power, by frequency."""
    processing: Processing
    clipped: bool
    warnings: tuple[Notice, ...]

    @property
    def friction_share(self) -> float:
        """How far the friction may be off, over the amplitude of the strongest component."""
        return min(map(_friction_share, self.components))

    @property
    def window_s(self) -> float:
        return self.components[0].window[1] - self.components[0].window[0]


def displacement_spectrum(components: Sequence[Component], processing: Processing | None = None) -> Spectrum:
    """Raises `InputError` for missing constants, a window off the record or across a gap, or no usable band.

    A filter keeps energy from outside its band from leaking into the window. Its gain is divided out again
    and it only narrows the usable band, so it cannot fake a corner.
    """
    processing = processing or Processing()
    window_s = components[0].window[1] - components[0].window[0]
    for component in components:
        with about(component.name):
            windows.indices(component.waveform, component.window)
    strongest = min(components, key=_friction_share)
    grid = log_grid(1 / window_s, min(0.45 / component.waveform.delta_s for component in components))
    usable = filter_gain(grid, processing) >= 0.5
    powers = []
    noises = []
    sticking = []
    warnings = []
    clipped = False
    for component in components:
        with about(component.name):
            response = component.instrument.response()
            waveform = component.waveform
            notes = [
                *windows.check_gaps(waveform, component.window),
                *damping_warnings(response),
                *waveform.unit_warnings,
            ]
            if component is strongest:
                notes += friction_warnings(waveform, response, component.window)
            linear = without_friction(waveform, response)
            samples = filtered(linear, processing)
            powers.append(window_power(samples, waveform, component.window, response, processing, grid))
            if linear.friction_error is not None:
                rows = [filtered(replace(waveform, samples=row), processing) for row in linear.friction_error]
                error = np.mean(
                    [window_power(row, waveform, component.window, response, processing, grid) for row in rows], 0
                )
                share = recovered_share(powers[-1], error)
                powers[-1] = powers[-1] / share**2
                sticking.append(error / share)
            if component.noise is not None:
                windows.indices(waveform, component.noise, "noise window")
                noise = window_power(samples, waveform, component.noise, response, processing, grid)
                noise /= component.noise[1] - component.noise[0]
                if waveform.slow_noise and waveform.unit == "mm":
                    noise = np.maximum(noise, waveform.slow_noise.density(grid) / np.abs(response.at(grid)) ** 2)
                noises.append(noise * window_s)
            low, high = usable_band_hz(response, waveform, processing.min_gain_percent / 100)
        usable &= (grid >= low) & (grid <= high)
        if windows.clipped_within(waveform, component.window):
            clipped = True
            text = "The record is clipped in this window, so the moment is too low and the corner is wrong."
            notes.append(Notice("clipped", text, "serious", setting="samples"))
        if waveform.unit == "mm":
            drawn = np.sqrt(powers[-1]) * np.abs(response.at(grid))
            usable[np.argmax(drawn) :] &= drawn[np.argmax(drawn) :] >= drawn.max() / _PAPER_DYNAMIC_RANGE
        warnings += [note.about(component.name) for note in notes]
    power = np.sum(powers, axis=0)
    if not power.all():
        raise InputError("The record is flat in this window.")
    for component, component_power in zip(components, powers, strict=True):
        if np.percentile(component_power / power, 25) < _DEAD_SHARE:
            text = "It is far weaker than the others. If it was dead, the moment is too low."
            warnings.append(Notice("weak-component", text, setting="samples").about(component.name))
    noise_power = np.sum(noises, axis=0) if len(noises) == len(components) else None
    if noise_power is None:
        text = "There is no noise window, so the usable band does not allow for noise."
        warnings.append(Notice("no-noise-window", text, setting="windows"))
    if sticking:
        noise_power = np.sum(sticking, axis=0) + (0 if noise_power is None else noise_power)
    if noise_power is not None:
        usable &= _widest_run(usable, power >= processing.min_snr**2 * noise_power)
    if not usable.any() or grid[usable][-1] < _MIN_BAND_RATIO * grid[usable][0]:
        raise InputError(
            "There is no usable band of an octave: the signal is too weak against the noise, or the window too "
            "short for what the instrument and the filters pass.",
            code="no-usable-band",
            setting="windows",
        )
    return Spectrum(
        grid,
        np.sqrt(power),
        None if noise_power is None else np.sqrt(noise_power),
        (float(grid[usable][0]), float(grid[usable][-1])),
        tuple(components),
        np.array(powers) / power,
        processing,
        clipped,
        tuple(warnings),
    )


def _friction_share(component: Component) -> float:
    with about(component.name):
        return friction_share(component.waveform, component.instrument.response(), component.window)


def _widest_run(allowed: Array, good: Array) -> Array:
    """The widest stretch that is mostly good: a narrow hole, or a line of hum, does not split a band."""
    score = np.r_[0, np.cumsum(np.where(allowed & good, 1, -2))]
    stop = int(np.argmax(score - np.minimum.accumulate(score)))
    run = np.zeros_like(allowed)
    run[int(np.argmin(score[: stop + 1])) : stop] = True
    return run
