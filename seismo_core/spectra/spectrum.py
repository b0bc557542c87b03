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
    """One record with its instrument and its time windows, as input to `displacement_spectrum`.

    Attributes
    ----------
    waveform : Waveform
        The record, with the instrument's response still in it.
    instrument : Instrument
        The instrument that wrote the record.
    window : tuple of float
        The start and the end of the signal window, in s after the record's first sample.
    noise : tuple of float, optional
        The start and the end of the noise window, in s after the record's first sample.
    name : str, optional
        The name by which warnings and figures refer to this component.
    direction_deg : tuple of float, optional
        The sensor's azimuth, clockwise from north, and its angle from the upward vertical, in degrees.
    """

    waveform: Waveform
    instrument: Instrument
    window: Span
    noise: Span | None = None
    name: str = ""
    direction_deg: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A smoothed amplitude spectrum of ground displacement, as `displacement_spectrum` returns it.

    Attributes
    ----------
    frequency_hz : numpy.ndarray
        The frequencies in Hz, evenly spaced in their logarithm with 50 to a decade.
    amplitude_m_s : numpy.ndarray
        The amplitude at each frequency, in m s. Several components are combined as a root sum of squares.
    noise_m_s : numpy.ndarray or None
        The noise in m s, scaled to the length of the signal window. It includes the error that remains after a
        correction for friction. It is None if a component has no noise window and there is no such error.
    usable_hz : tuple of float
        The lowest and the highest frequency, in Hz, that the noise, the instrument and the filters allow.
    components : tuple of Component
        The records that the spectrum was made from.
    shares : numpy.ndarray
        Each component's share of the power, indexed [component, frequency].
    processing : Processing
        The settings that were used.
    clipped : bool
        Whether any record is clipped in its signal window.
    warnings : tuple of Notice
        The warnings about the records and their windows.
    """

    frequency_hz: Array
    amplitude_m_s: Array
    noise_m_s: Array | None
    usable_hz: tuple[float, float]
    components: tuple[Component, ...]
    shares: Array
    processing: Processing
    clipped: bool
    warnings: tuple[Notice, ...]

    @property
    def friction_share(self) -> float:
        """The uncertainty of the friction, divided by the amplitude of the strongest component."""
        return min(map(_friction_share, self.components))

    @property
    def window_s(self) -> float:
        return self.components[0].window[1] - self.components[0].window[0]


def displacement_spectrum(components: Sequence[Component], processing: Processing | None = None) -> Spectrum:
    """Compute the spectrum of ground displacement in a window of one or more components.

    The spectrum of each record is divided by its instrument's response, and smoothed. A filter keeps energy from
    outside its band from leaking into the window. The filter's gain is divided out again, so the filter only narrows
    the usable band and cannot create a false corner.

    Parameters
    ----------
    components : sequence of Component
        One to three perpendicular components of one station. Their signal windows should have the same length.
    processing : Processing, optional
        The baseline, the taper, the filters, the smoothing, and the limits of the usable band.

    Returns
    -------
    Spectrum
        The root sum of squares of the components, in m s. It runs from one cycle in the window to 0.45 of the lowest
        sampling rate.

    Raises
    ------
    InputError
        If an instrument lacks constants, if a window is too short or outside its record, if the signal window crosses a
        gap or is flat, or if the usable band is narrower than an octave.

    Examples
    --------
    This Brune pulse of ground displacement has an area of 1e-4 m s, which is the level of its plateau.

    >>> from datetime import UTC, datetime
    >>> import numpy as np
    >>> from seismo_core.correction import Waveform
    >>> from seismo_core.instruments import Instrument
    >>> from seismo_core.spectra import Component, displacement_spectrum
    >>> t = np.maximum(np.arange(0, 60, 0.01) - 30, 0)
    >>> ground_m = 1e-4 * (2 * np.pi) ** 2 * t * np.exp(-2 * np.pi * t)
    >>> waveform = Waveform(datetime(1963, 9, 18, tzinfo=UTC), 0.01, ground_m, "m")
    >>> flat = Instrument(kind="poles-zeros", constant=1.0)  # the record is ground displacement already
    >>> spectrum = displacement_spectrum([Component(waveform, flat, window=(29, 49))])
    >>> print(f"{spectrum.amplitude_m_s[0]:.0e} m s at {spectrum.frequency_hz[0]:.2f} Hz")
    1e-04 m s at 0.05 Hz
    """
    if not components:
        raise InputError("A spectrum needs at least one component.")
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
            text = "This component is far weaker than the others. If it was not working, the moment is too low."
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
            "There is no usable band that is an octave wide. Either the signal is too weak against the noise, "
            "or the window is too short for the periods that the instrument and the filters pass.",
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
    """Find the widest band that is mostly good. A narrow hole, or a spectral line of hum, does not split it."""
    score = np.r_[0, np.cumsum(np.where(allowed & good, 1, -2))]
    stop = int(np.argmax(score - np.minimum.accumulate(score)))
    run = np.zeros_like(allowed)
    run[int(np.argmin(score[: stop + 1])) : stop] = True
    return run
