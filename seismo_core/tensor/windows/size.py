"""The Mw of a fit by windows, with the errors that the fit itself cannot show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seismo_core.instruments.friction import magnitude_error
from seismo_core.notices import Notice
from seismo_core.spectra.estimate import Estimate
from seismo_core.spectra.relations import MW_PER_NEPER
from seismo_core.tensor.observation import friction_of
from seismo_core.tensor.solution import WaveFit
from seismo_core.tensor.windows.fitting import WindowFit
from seismo_core.tensor.windows.review import misfits
from seismo_core.tensor.windows.scaling import source_spectrum
from seismo_core.tensor.windows.sensors import Sensor

_ABOVE_NOISE = 4.0
"""A band needs this ratio of signal power to noise power. Below it, the band shows little of the source."""
_GOOD_PERCENT = 30
"""A period counts as recorded if this percentage of the sensors have it."""
_SLOW_ODDS, _SLOW_RATIOS = 12.0, (3.0, 8.0)
"""The source may be slow if the wave trains favour a longer delay than the fit's by these odds.

The delays that are tested lie within this range of multiples of the fit's delay.
"""
_CLOCK_S = 5.0
"""A shorter delay than this cannot be distinguished from the errors of the clocks."""
_BEYOND_BOUND, _LARGEST_MW = 1.0, 9.6
"""The interval of a lower bound reaches this far above the best value, but not beyond `_LARGEST_MW`."""
_MISFIT_MW = 0.3
"""This is added to each side of the interval of Mw when the synthetics do not explain the records."""
_OWN_SPREAD = ((1, 4), (1.0, 0.7))
"""The share of the samples' spread in Mw that counts, for one station and for four or more.

The model errors are fitted to single stations. With several, the fit's real error is smaller than they predict. These
shares keep the interval at its rate on the earthquakes of `benchmarks/large_events.py`, each left out in turn.
"""
_POINT_LIKE_S = (40.0, 80.0)
"""Over this range of durations the share returns to 1, since a long rupture is no point."""
_POSSIBLE = 0.05
"""The interval includes the Mw of another range of depths if that range has more than this probability."""


@dataclass(frozen=True)
class Size:
    mw: Estimate
    is_lower_bound: bool
    """Whether the records cannot exclude a much larger earthquake. `mw.low` is then the bound."""
    warnings: tuple[Notice, ...]
    depth_is_open: bool = False


def longest_period_s(fit: WindowFit) -> float:
    """Return the longest period that is above the noise at `_GOOD_PERCENT` of the sensors."""
    return float(np.percentile([_longest_s(sensor) for sensor in fit.sensors], 100 - _GOOD_PERCENT))


def _longest_s(sensor: Sensor) -> float:
    periods = [
        1 / frequency
        for window in sensor.whole or sensor.windows
        for frequency, energies, noise in zip(window.bands_hz, window.band_energies, window.band_noises, strict=True)
        if np.median(energies[0]) > _ABOVE_NOISE * noise
    ]
    return max(periods, default=1 / max(window.bands_hz[-1] for window in sensor.windows))


def _slow_duration_s(fit: WindowFit) -> float | None:
    """Return a much longer duration than the fit's, if the wave trains favour it."""
    delay = float(np.median(fit.posterior.delays_s))
    if fit.by_delay is None:
        return None
    longer = np.geomspace(*_SLOW_RATIOS, 12) * max(delay, _CLOCK_S)
    odds = fit.by_delay(longer) - fit.by_delay(np.array(delay))
    return 2 * float(longer[odds.argmax()]) if odds.max() > math.log(_SLOW_ODDS) else None


def _calibrated_mw(fit: WindowFit) -> Estimate:
    """Return the Mw with the fit's own error, which is at least that of the gains, and the error that all share."""
    low, middle, high = np.percentile(fit.posterior.mws, [5, 50, 95]).tolist()
    share = float(np.interp(len({sensor.station for sensor in fit.sensors}), *_OWN_SPREAD))
    share = float(np.interp(np.median(fit.posterior.durations_s), _POINT_LIKE_S, (share, 1)))
    by_gains = 1.645 * MW_PER_NEPER / math.sqrt(sum(max(sensor.gain_error, 1e-3) ** -2 for sensor in fit.sensors))
    shared = 1.645 * fit.posterior.shared_mw_error
    below, above = (math.hypot(max(share * abs(end - middle), by_gains), shared) for end in (low, high))
    return Estimate(middle, middle - below, middle + above)


def size_of(fit: WindowFit, other_depths: tuple[WindowFit, float] | None = None) -> Size:
    """`other_depths` is the fit at a less likely range of depths, with its chance."""
    mw, longest = _calibrated_mw(fit), longest_period_s(fit)
    duration = float(np.median(fit.posterior.durations_s))
    # The decay of the source spectrum at the longest period is assumed, and all stations share its error.
    # The interval allows for anything from no decay to twice as much.
    decay = -MW_PER_NEPER * math.log(source_spectrum(np.array(1 / longest), duration / 2))
    low = mw.value - math.hypot(mw.value - mw.low, decay)
    high = mw.value + math.hypot(mw.high - mw.value, decay)
    warnings = []
    if longest < duration:
        text = (
            f"The rupture is taken to last {duration:.0f} s, and the longest usable waves are of about "
            f"{longest:.0f} s. "
            "Such waves stop growing with the moment, so Mw is only a lower bound. The rupture may have lasted longer."
        )
        warnings.append(Notice("great-earthquake", text, "serious"))
    elif (slow_s := _slow_duration_s(fit)) is not None:
        text = (
            f"The P and S waves build up as if the rupture lasted about {slow_s:.0f} s, but the fit takes "
            f"{duration:.0f} s. "
            "A slow earthquake makes weak waves for its size, so Mw is only a lower bound. If you know the duration, "
            "give it. Otherwise check the origin time and the clocks."
        )
        warnings.append(Notice("slow-earthquake", text, "serious", setting="tensor"))
    if bound := bool(warnings) or fit.lower_bound:
        high = max(high, min(mw.value + _BEYOND_BOUND, _LARGEST_MW))
    if is_open := bool(other_depths and other_depths[1] > _POSSIBLE):
        assert other_depths
        other = other_depths[0].posterior
        low, high = min(low, other.mw.value), max(high, other.mw.value)
        text = (
            f"A source at about {np.median(other.depths_km):.0f} km also fits, with a chance of {other_depths[1]:.0%} "
            f"and Mw {other.mw.value:.1f}. Give the depth if you know it."
        )
        warnings.append(Notice("depth-ambiguous", text, "serious", setting="event"))
    return Size(Estimate(mw.value, low, high), bound, tuple(warnings), is_open)


def widened(mw: Estimate, fit: WindowFit, waves: Sequence[WaveFit]) -> tuple[Estimate, list[Notice]]:
    """Widen the interval of Mw if the synthetics do not explain `waves`, and for friction that is not undone.

    The notices give the reasons.
    """
    poor = [Notice("poor-fit", f"Mw may be far off: {text}.", "serious", setting="tensor") for text in misfits(waves)]
    if poor:
        mw = Estimate(mw.value, mw.low - _MISFIT_MW, mw.high + _MISFIT_MW)
    share, stuck = friction_of([record.motion.observation for record in fit.trusted])
    margin = 1.645 * magnitude_error(share, "wave train") if stuck else 0
    below, above = (math.hypot(end - mw.value, margin) for end in (mw.low, mw.high))
    return Estimate(mw.value, mw.value - below, mw.value + above), poor + stuck
