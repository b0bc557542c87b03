"""A moment tensor with its fits and its uncertainty, by either method."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from seismo_core.basics import Array
from seismo_core.faults import MomentTensor
from seismo_core.notices import Notice
from seismo_core.spectra.source import Estimate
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
    """100 (1 - Σ w (d - s)² / Σ w d²). A fit by windows has it only for the best source, and a chance for the rest."""
    chance_percent: float | None = None


@dataclass(frozen=True)
class RecordFit:
    """Of a whole waveform."""

    record: Prepared
    choice: RecordChoice
    shift_s: float
    observed: Array
    """Shifted, and flipped if that was asked for."""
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
    """Of the windows that a record has a part in."""

    observation: Observation
    choice: RecordChoice
    shift_s: float | None
    variance_reduction_percent: float | None
    suspicion: str
    warnings: tuple[Notice, ...]
    reversed_chance: float | None = None


@dataclass(frozen=True, eq=False)
class WaveFit:
    """One window. Record and synthetic are filtered alike, and are in about metres."""

    station: str
    component: str
    wave: str
    records: tuple[int, ...]
    times_s: Array
    """After the origin, by the record's clock."""
    observed: Array
    synthetic: Array
    band_hz: tuple[float, float]
    shift_s: float
    correlation: float
    ratio: float
    """Of the record's size to the synthetic's."""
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
            f"{self.periods_text}; up to {1e6 * self.peak_m:.3g} µm. Fitted: {self.use}{fitted}."
        )

    stuck: bool = False
    """Whether friction held the pen for so much of it that its fit says nothing against the source."""

    def of_records(self, indices: Sequence[int]) -> "WaveFit":
        return replace(self, records=tuple(indices[record] for record in self.records))


def wave_grid(waves: Sequence[WaveFit]) -> tuple[list[tuple[str, str, tuple[int, ...]]], list[str]]:
    """The channels that there are, and the waves in their order."""
    present = {wave.wave for wave in waves}
    return list(dict.fromkeys(wave.channel for wave in waves)), [name for name in get_args(Wave) if name in present]


@dataclass(frozen=True)
class Solution:
    best: AtDepth
    scan: tuple[AtDepth, ...]
    fits: tuple[RecordFit | RecordSummary, ...]
    """Of every record given, used or not."""
    jackknife: Jackknife | None
    gap_deg: float
    unresolved: tuple[str, ...]
    """Reasons why the data do not determine this solution."""
    warnings: tuple[Notice, ...]
    settings: TensorSettings
    kagan_90_deg: float = math.nan
    """The true mechanism is within this angle with a probability of 90 %.

    Both methods give this field and the next three. They have defaults because the first release lacked them.
    """
    mw: Estimate = _NOT_KNOWN
    duration_s: float = math.nan
    delay_s: float = math.nan
    """Of the centroid, after the origin."""
    posterior: Posterior | None = None
    waves: tuple[WaveFit, ...] = ()
    mw_is_lower_bound: bool = False
    """Whether the records cannot exclude a much larger earthquake. `mw.low` is then the bound."""
    regional: Regional | None = None
    """These four are of a fit by windows."""
