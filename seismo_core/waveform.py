"""An evenly sampled record that carries what was done to it."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.notices import Notice, as_notice

if TYPE_CHECKING:
    import obspy

UNITS = ("mm", "m", "nm", "nm/s", "nm/s/s", "counts")


@dataclass(frozen=True)
class Gap:
    """A span of a waveform whose samples were filled in, because they could not be read.

    Attributes
    ----------
    start_s, end_s : float
        The start and the end of the span, in s after the waveform's first sample.
    cause : str
        Why the samples are missing, such as `time mark`, `missing stretch` or `between lines`.
    """

    start_s: float
    end_s: float
    cause: str


@dataclass(frozen=True)
class SlowNoise:
    """The long-period noise of a sheet's quiet lines. The few minutes before an earthquake are too short to show it."""

    rms_mm: float
    below_hz: float

    def density(self, frequency_hz: Array) -> Array:
        """The two-sided power spectral density, in mm²/Hz.

        It is flat up to `below_hz`, and falls quickly above that.
        """
        return self.rms_mm**2 * np.sqrt(2) / (np.pi * self.below_hz) / (1 + (frequency_hz / self.below_hz) ** 4)


@dataclass(frozen=True)
class Waveform:
    """An evenly sampled record of one component, with its processing history.

    Attributes
    ----------
    start : datetime
        The time of the first sample, in UTC.
    delta_s : float
        The sample interval, in s.
    samples : ndarray
        The amplitudes, in `unit`.
    unit : str
        `mm` on the paper, `m` or `nm` of ground displacement, or a digital record's `counts`. A SAC file of ground
        velocity or acceleration gives `nm/s` or `nm/s/s`.
    gaps : tuple of Gap
        The spans whose samples were filled in.
    steps : tuple of str
        What was done to the record, in order.
    warnings : tuple of Notice
        What may be wrong with the record.
    resolved_hz : float or None
        The highest frequency that the record resolves, in Hz. Above it the samples are unreliable, whatever the sample
        interval. None if no such limit is known.
    speed_error : float
        One standard deviation of the time scale, as a fraction.
    clipped : tuple of (float, float)
        The spans in which the pen was at its stop or off the paper, in s after the first sample.
    friction_error : ndarray or None
        Set once solid friction has been undone. Each row is a random draw of the remaining error of every sample.
    slow_noise : SlowNoise or None
        The long-period noise of the sheet on which the record was traced, if it was measured.
    """

    start: datetime
    delta_s: float
    samples: Array
    unit: str
    gaps: tuple[Gap, ...] = ()
    steps: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()
    resolved_hz: float | None = None
    speed_error: float = 0.0
    clipped: tuple[tuple[float, float], ...] = ()
    friction_error: Array | None = None
    slow_noise: SlowNoise | None = None

    @classmethod
    def from_trace(cls, trace: "obspy.Trace", unit: str | None = None) -> "Waveform":
        """Make a waveform from an ObsPy trace. The samples are copied.

        Parameters
        ----------
        trace : obspy.Trace
            It must have no gaps.
        unit : str, optional
            `mm` on the paper, `m` or `nm` of ground displacement, `nm/s`, `nm/s/s`, or `counts`. It is needed unless
            the trace has `stats.unit`, as one from `to_trace` has. Give it if you have changed the unit in ObsPy.

        Returns
        -------
        Waveform
            Its `steps` are the trace's `stats.processing`.

        Raises
        ------
        InputError
            If the unit is not known, if there are gaps, or if there are fewer than two samples.
        """
        unit = unit or trace.stats.get("unit")
        if unit not in UNITS:
            raise InputError(f"Give the trace's unit, which is one of {', '.join(UNITS)}.", code="unit-not-known")
        samples = np.ma.filled(trace.data.astype(float), np.nan)
        if len(samples) < 2 or not np.isfinite(samples).all():
            raise InputError(
                "The trace needs two samples or more, and no gaps. Merge it with fill_value='interpolate'."
            )
        start = trace.stats.starttime.datetime.replace(tzinfo=UTC)
        return cls(start, float(trace.stats.delta), samples, unit, steps=tuple(trace.stats.get("processing", ())))

    def to_trace(self, code: str = "...") -> "obspy.Trace":
        """Make an ObsPy trace of the waveform. The samples are copied.

        Parameters
        ----------
        code : str, optional
            The trace's id, as NETWORK.STATION.LOCATION.CHANNEL.

        Returns
        -------
        obspy.Trace
            `stats.unit` has the unit, and `stats.processing` has the steps. A trace cannot hold the lists of gaps and
            of clipped spans, nor the warnings, so read those here first.

        Raises
        ------
        InputError
            If the code does not have four parts.
        """
        import obspy  # it is slow to import

        if len(parts := code.split(".")) != 4:
            raise InputError(f"The code {code!r} is not NETWORK.STATION.LOCATION.CHANNEL, like .ISK..BHZ.")
        stats = {"starttime": self.start, "delta": self.delta_s, "unit": self.unit, "processing": list(self.steps)}
        return obspy.Trace(
            np.array(self.samples, float),
            stats | dict(zip(("network", "station", "location", "channel"), parts, strict=True)),
        )

    @property
    def unit_warnings(self) -> list[Notice]:
        """The warnings about the unit. They affect every sample, so they are passed on to each measurement."""
        return [notice for notice in map(as_notice, self.warnings) if notice.setting == "unit"]

    @property
    def times_s(self) -> Array:
        return np.arange(len(self.samples)) * self.delta_s

    @property
    def duration_s(self) -> float:
        return (len(self.samples) - 1) * self.delta_s

    @property
    def highest_hz(self) -> float:
        """The top of the band that sampling and the paper leave intact."""
        return min(0.375 / self.delta_s, self.resolved_hz or np.inf)

    @property
    def end(self) -> datetime:
        return self.start + timedelta(seconds=self.duration_s)
