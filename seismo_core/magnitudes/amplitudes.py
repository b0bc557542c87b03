"""Measuring an amplitude and a period on a record, as IASPEI's (2013) standards do.

The record is turned into what a standard instrument would have written. The amplitude is half the height
from peak to trough, and the period twice the time between them.
"""

from dataclasses import dataclass, replace

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.instruments import Instrument, Response
from seismo_core.instruments.friction import friction_share, friction_warnings
from seismo_core.instruments.removal import (
    TAPERED_SHARE,
    as_written_by,
    band_taper,
    damping_warnings,
    usable_band_hz,
)
from seismo_core.magnitudes.formulas import Measure
from seismo_core.notices import Notice
from seismo_core.spectra import windows
from seismo_core.spectra.windows import Span
from seismo_core.waveform import Waveform

_WWSSN_LP = Response((0j,) * 3, (-0.4018 + 0.08559j, -0.4018 - 0.08559j, -0.04841, -0.08816), 1.0)
_WWSSN_SP = Response((0j,) * 3, (-3.725 + 6.22j, -3.725 - 6.22j, -5.612, -13.24, -21.08), 1.0)


@dataclass(frozen=True)
class Standard:
    name: str
    axis: str
    response: Response
    band_hz: tuple[float, float]
    periods_s: tuple[tuple[float, float], ...]
    """The ranges of periods to search. A later range is used only if no wave fits an earlier one."""


STANDARDS: dict[Measure, Standard] = {
    "20s": Standard(
        "20 s waves",
        "WWSSN LP (µm at 20 s)",
        replace(_WWSSN_LP, constant=1 / abs(complex(_WWSSN_LP.at(0.05)))),
        (1 / 100, 1 / 5),
        ((18, 22), (15, 27), (8, 60)),
    ),
    "broad": Standard("Largest A/T", "Velocity (µm/s)", Response((0j,), (), 1.0), (1 / 60, 1 / 3), ((3, 60),)),
    "local": Standard(
        "Wood-Anderson",
        "Wood-Anderson (µm)",
        Response((0j, 0j), Instrument(kind="mechanical", period_s=0.8, damping=0.7, gain=1).response().poles, 1.0),
        (0.1, 30),
        ((0.02, 10),),
    ),
    "p-broad": Standard("P, largest A/T", "Velocity (µm/s)", Response((0j,), (), 1.0), (1 / 30, 5), ((0.2, 30),)),
    "p-short": Standard(
        "P, short period",
        "WWSSN SP (µm at 1 s)",
        replace(_WWSSN_SP, constant=1 / abs(complex(_WWSSN_SP.at(1.0)))),
        (0.1, 10),
        ((0.1, 3),),
    ),
}


@dataclass(frozen=True)
class Amplitude:
    times_s: Span
    """The times of the peak and the trough, in s after the record's first sample."""
    amplitude_um: float
    """The amplitude of the ground displacement. For ML it is the amplitude of the Wood-Anderson's trace."""
    period_s: float
    clipped: bool
    warnings: tuple[Notice, ...]
    cut_short: bool = False
    """Whether the record misses the time at which the largest waves are expected."""
    friction_share: float = 0.0
    """The uncertainty of the friction, divided by the amplitude on the paper."""


class Simulated:
    """A record as a standard instrument would have written it, in µm or µm/s."""

    def __init__(self, waveform: Waveform, instrument: Instrument, measure: Measure) -> None:
        self.waveform = waveform
        self.measure = measure
        standard = STANDARDS[measure]
        response = instrument.response()
        usable = usable_band_hz(response, waveform)
        self._band = low, high = max(usable[0], standard.band_hz[0]), min(usable[1], standard.band_hz[1])
        needed = {"20s": 0.05, "broad": low, "local": 1.0, "p-broad": 0.2, "p-short": 1.0}[measure]
        if not (low <= needed <= high and 1.5 * low < high):
            text = f"The record's usable band, {usable[0]:g} to {usable[1]:g} Hz, lacks the periods for this amplitude."
            raise InputError(text, code="no-usable-band", setting="instrument")
        self.samples = 1e6 * as_written_by(standard.response, waveform, response, self._band)
        self._response = response
        self._warnings = [*damping_warnings(response), *waveform.unit_warnings]
        crossings = np.flatnonzero(np.diff(self.samples > 0)) + 1
        size = np.abs(self.samples)
        lobe = np.searchsorted(crossings, np.arange(len(size)), side="right")
        tops = np.flatnonzero(size == np.maximum.reduceat(size, np.r_[0, crossings])[lobe])
        self._extremes = tops[np.unique(lobe[tops], return_index=True)[1]][1:-1]

    def _refined(self, index: Array) -> tuple[Array, Array]:
        """The times and heights of extremes, between the samples."""
        before, here, after = (self.samples[index + step] for step in (-1, 0, 1))
        with np.errstate(divide="ignore", invalid="ignore"):
            shift = np.clip(np.nan_to_num(0.5 * (before - after) / (before - 2 * here + after)), -0.5, 0.5)
        return (index + shift) * self.waveform.delta_s, here - 0.25 * (before - after) * shift

    def largest(self, span: Span) -> Amplitude:
        """Measure the largest wave of a suitable period that lies within a span and outside the gaps."""
        times, heights = self._refined(self._extremes)
        sizes = np.abs(np.diff(heights))
        periods = 2 * np.diff(times)
        margin = TAPERED_SHARE * self.waveform.duration_s  # the response was removed under a taper
        start = max(span[0], margin)
        end = min(span[1], self.waveform.duration_s - margin)
        free = (times[:-1] >= start) & (times[1:] <= end)
        for gap in self.waveform.gaps:
            if gap.cause != "time mark":
                free &= (times[:-1] > gap.end_s) | (times[1:] < gap.start_s)
        for short, long in STANDARDS[self.measure].periods_s:
            fitting = free & (periods >= short) & (periods <= long)
            # A ripple of the right period, far smaller than the wave train, is not the surface wave.
            if fitting.any() and sizes[fitting].max() > 0.25 * sizes[free].max():
                best = int(np.argmax(sizes * fitting))
                notes = (
                    [
                        Notice(
                            "cut-short", "The record does not span the whole wave train.", "serious", setting="samples"
                        )
                    ]
                    if span[0] < start or span[1] > end + (span[1] - span[0]) / 2
                    else []
                )
                return self._amplitude(times[best : best + 2], heights[best : best + 2], notes)
        raise InputError(f"No wave of a suitable period lies between {span[0]:.0f} and {span[1]:.0f} s of this record.")

    def stands_out(self, measured: Amplitude, quiet_until_s: float) -> bool:
        """Whether a wave is over twice as large as the noise before `quiet_until_s`, or that noise is too short."""
        delta = self.waveform.delta_s
        first = round(TAPERED_SHARE * len(self.samples))
        before = self.samples[first : max(round(quiet_until_s / delta), 0)]
        size = np.ptp(self.samples[round(measured.times_s[0] / delta) : round(measured.times_s[1] / delta) + 1])
        return bool(len(before) * delta < measured.period_s or size > 2 * np.ptp(np.percentile(before, [2, 98])))

    def between(self, times_s: Span) -> Amplitude:
        """The amplitude between the turning points nearest to two times."""
        if not all(0 <= time <= self.waveform.duration_s for time in times_s):
            raise InputError("The picked amplitude is not within the record.")
        turns = np.flatnonzero(np.diff(np.diff(self.samples) > 0)) + 1
        if len(turns) < 2:
            raise InputError("The record has no peak and trough.")
        nearest = [turns[np.argmin(np.abs(turns * self.waveform.delta_s - time))] for time in sorted(times_s)]
        if nearest[0] == nearest[1]:
            raise InputError("Put one marker on a peak and the other on the trough beside it.")
        times, heights = self._refined(np.array(nearest))
        notes = (
            [
                Notice(
                    "markers-far-apart",
                    "The markers are more than half a cycle apart, so the period is too long.",
                    "serious",
                )
            ]
            if np.sum(np.diff(self.samples[nearest[0] : nearest[1] + 1] > heights.mean())) > 1
            else []
        )
        return self._amplitude(times, heights, notes)

    def _amplitude(self, times: Array, heights: Array, notes: list[Notice]) -> Amplitude:
        period, amplitude = 2 * float(times[1] - times[0]), abs(float(heights[1] - heights[0])) / 2
        if self.measure != "local":
            amplitude /= abs(complex(STANDARDS[self.measure].response.at(1 / period)))
        if band_taper(np.array(1 / period), self._band, 0.5 / self.waveform.delta_s) < 0.9:
            text = f"The period, {period:.3g} s, is outside the record's usable band."
            notes.append(Notice("beyond-usable-band", text))
        clipped = windows.clipped_within(self.waveform, (times[0] - 3 * period, times[1] + 3 * period))
        if clipped:
            text = "The record is clipped here, so the amplitude is too low."
            notes.append(Notice("clipped", text, "serious", setting="samples"))
        around = (times[0] - period / 2, times[1] + period / 2)
        notes += [*self._warnings, *friction_warnings(self.waveform, self._response, around)]
        share = friction_share(self.waveform, self._response, around)
        return Amplitude(
            (float(times[0]), float(times[1])), amplitude, period, clipped, tuple(notes), friction_share=share
        )
