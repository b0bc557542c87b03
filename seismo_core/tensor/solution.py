"""A moment tensor with its fits and its uncertainty, by either method."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from seismo_core.basics import Array
from seismo_core.faults import MomentTensor
from seismo_core.notices import Notice
from seismo_core.spectra.estimate import Estimate
from seismo_core.tensor.checks import Jackknife
from seismo_core.tensor.observation import Observation, Prepared
from seismo_core.tensor.posterior import Posterior
from seismo_core.tensor.settings import RecordChoice, TensorSettings
from seismo_core.tensor.windows.neighbours import Regional
from seismo_core.tensor.windows.paths import Wave

_NOT_KNOWN = Estimate(math.nan, math.nan, math.nan)


@dataclass(frozen=True)
class AtDepth:
    depth_km: float
    tensor: MomentTensor
    mw: float
    variance_reduction_percent: float | None
    """The variance reduction, 100 (1 - Σ w (d - s)² / Σ w d²).

    A fit by windows gives it only for the best source. For the other depths it gives `chance_percent`.
    """
    chance_percent: float | None = None


@dataclass(frozen=True)
class RecordFit:
    """The fit of one whole waveform."""

    record: Prepared
    choice: RecordChoice
    shift_s: float
    observed: Array
    """The record after its shift, and with its sign changed if the user asked for that."""
    synthetic: Array
    suspicion: str

    @property
    def observation(self) -> Observation:
        return self.record.observation

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self.record.warnings

    @property
    def variance_reduction_percent(self) -> float:
        return float(100 * (1 - np.sum((self.observed - self.synthetic) ** 2) / max(np.sum(self.observed**2), 1e-300)))


@dataclass(frozen=True)
class RecordSummary:
    """A summary of the fits of all the windows that use one record."""

    observation: Observation
    choice: RecordChoice
    shift_s: float | None
    variance_reduction_percent: float | None
    suspicion: str
    warnings: tuple[Notice, ...]
    reversed_chance: float | None = None


@dataclass(frozen=True, eq=False)
class WaveFit:
    """The fit of one window. The record and the synthetic are filtered alike, and are approximately in m."""

    station: str
    component: str
    wave: str
    records: tuple[int, ...]
    times_s: Array
    """The times after the origin, by the record's clock."""
    observed: Array
    synthetic: Array
    band_hz: tuple[float, float]
    shift_s: float
    correlation: float
    ratio: float
    """The record's amplitude divided by the synthetic's."""
    use: Literal["shape and size", "size", "nothing"]

    @property
    def periods_text(self) -> str:
        low, high = self.band_hz
        return f"{1 / high:.0f}-{1 / low:.0f} s" if high > low else f"about {1 / low:.0f} s"

    @property
    def channel(self) -> tuple[str, str, tuple[int, ...]]:
        return self.station, self.component, self.records

    @property
    def peak_m(self) -> float:
        return float(max(np.abs(self.observed).max(), np.abs(self.synthetic).max(), 1e-300))

    @property
    def verdict_text(self) -> str:
        if self.use == "nothing":
            return "left out"
        return f"r {self.correlation:.2f}  ×{self.ratio:.1f}" if self.use == "shape and size" else f"×{self.ratio:.1f}"

    @property
    def description(self) -> str:
        fitted = f", shifted by {self.shift_s:+.0f} s" if self.use == "shape and size" else ""
        return (
            f"{self.wave} waves, {self.times_s[0]:.0f} to {self.times_s[-1]:.0f} s after the origin, at periods of "
            f"{self.periods_text}; up to {1e6 * self.peak_m:.3g} µm. Fitted: {self.use}{fitted} ({self.verdict_text})."
        )

    stuck: bool = False
    """Whether friction held the pen for so much of the window that a poor fit is no evidence against the source."""

    def of_records(self, indices: Sequence[int]) -> "WaveFit":
        return replace(self, records=tuple(indices[record] for record in self.records))


def wave_grid(waves: Sequence[WaveFit]) -> tuple[list[tuple[str, str, tuple[int, ...]]], list[str]]:
    """Return the channels that occur, and the names of the waves that occur in their standard order."""
    present = {wave.wave for wave in waves}
    return list(dict.fromkeys(wave.channel for wave in waves)), [name for name in get_args(Wave) if name in present]


@dataclass(frozen=True)
class Solution:
    """A moment tensor with its fits and its uncertainty, from whole waveforms or from a fit by windows.

    Both methods give `kagan_90_deg`, `mw`, `duration_s` and `delay_s`. These have defaults only so that code which
    builds a solution without them keeps working.

    Attributes
    ----------
    best : AtDepth
        The best source. It has `depth_km`, `tensor` (a `MomentTensor` in N m), `mw` and `variance_reduction_percent`.
    scan : tuple of AtDepth
        The best source at each depth. A fit by windows leaves out the depths that it rules out, and gives the
        probability of the others in `chance_percent`.
    fits : tuple of RecordFit or RecordSummary
        The fit of every record that was given, whether it was used or not.
    jackknife : Jackknife or None
        The solutions that each leave out one station. It is None with fewer than three stations, and for a fit by
        windows.
    gap_deg : float
        The largest azimuthal gap between the stations in use, in degrees.
    unresolved : tuple of str
        The reasons why the data do not determine this solution, if there are any.
    warnings : tuple of Notice
        The warnings about the records and the solution.
    settings : TensorSettings
        The settings that were used.
    kagan_90_deg : float
        The true mechanism is within this Kagan angle of the best one, in degrees, with a probability of 90 %.
    mw : Estimate
        The moment magnitude with its 90 % interval.
    duration_s : float
        The duration of the source, in s.
    delay_s : float
        The time of the centroid, in s after the origin.
    posterior : Posterior or None
        The sampled sources of a fit by windows.
    waves : tuple of WaveFit
        The fit of each window, for a fit by windows.
    mw_is_lower_bound : bool
        Whether a fit by windows cannot exclude a much larger earthquake. `mw.low` is then the bound.
    regional : Regional or None
        For a fit by windows, the mechanisms of neighbouring earthquakes and how well the records agree with them.
    """

    best: AtDepth
    scan: tuple[AtDepth, ...]
    fits: tuple[RecordFit | RecordSummary, ...]
    jackknife: Jackknife | None
    gap_deg: float
    unresolved: tuple[str, ...]
    warnings: tuple[Notice, ...]
    settings: TensorSettings
    kagan_90_deg: float = math.nan
    mw: Estimate = _NOT_KNOWN
    duration_s: float = math.nan
    delay_s: float = math.nan
    posterior: Posterior | None = None
    waves: tuple[WaveFit, ...] = ()
    mw_is_lower_bound: bool = False
    regional: Regional | None = None
