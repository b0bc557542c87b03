"""From an event's records to all the sources that fit them."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array, InputError, Progress, cores, no_progress, part_between
from seismo_core.spectra.relations import moment_magnitude
from seismo_core.spectra.settings import MwFormula
from seismo_core.tensor.posterior import Posterior
from seismo_core.tensor.windows.duration import delay_likelihood
from seismo_core.tensor.windows.errors import FITTED, ModelErrors
from seismo_core.tensor.windows.guess import first_half_duration_s, first_moment_nm, guess_for, lengthened
from seismo_core.tensor.windows.kernel import Sources
from seismo_core.tensor.windows.neighbours import Neighbours, Regional
from seismo_core.tensor.windows.prior import DRAWN_SHARE, Prior, depth_chances, frames_of
from seismo_core.tensor.windows.sampling import resampled, sample
from seismo_core.tensor.windows.scaling import half_duration_s, offset_km, source_spectrum
from seismo_core.tensor.windows.sensors import Likelihood, Sensor, TrustedRecord, sensors_of, weights_of
from seismo_core.tensor.windows.settings import WindowSettings
from seismo_core.tensor.windows.window import Guess

_FAR_OFF, _MUCH_LONGER, _ATTEMPTS = 2.2, 1.4, 5
"""The bands and windows are chosen again if the moment or the duration was off by more than these factors.

At most `_ATTEMPTS` fits are made.
"""
_FEW = 0.25
"""A guess is kept unless less than this share of the sources lies on one side of it.

Weak records allow sources of very different sizes. Following their larger half would raise the guess with every fit.
"""
_NEXT_PERCENT = 65
"""The next guess is this percentile of the sources, since a guess that is too small tends to confirm itself."""
_DEPTH_SHARE = 0.7
"""The neighbours' share in the prior of the depth is this fraction of their share in the prior of the mechanism."""
_WRONG_MOTION, _NODAL, _MAX_MOTIONS = 0.15, 0.2, 15.0
"""First motions show how the rupture began, which may differ from the rest of it.

Each has the probability `_WRONG_MOTION` of being wrong, and is uncertain where the radiation is below `_NODAL`. However
many there are, together they count as no more than `_MAX_MOTIONS` independent readings.
"""


@dataclass(frozen=True)
class FirstMotions:
    rays: Array
    """Unit vectors north, east and down."""
    signs: Array
    """Weights, positive for a compression."""

    def amplitudes(self, frames: Array) -> Array:
        """Return the P radiation, indexed [source, motion]. It is positive where it agrees with the first motion."""
        tension, pressure = (frames[:, :, axis] @ self.rays.T for axis in (0, 1))
        return (tension**2 - pressure**2) * np.sign(self.signs)

    def log_likelihood(self, frames: Array) -> Array:
        chances = _WRONG_MOTION + (1 - 2 * _WRONG_MOTION) * scipy.special.ndtr(self.amplitudes(frames) / _NODAL)
        weights = np.abs(self.signs)
        return np.log(chances) @ weights / (1 + weights.sum() / _MAX_MOTIONS)


@dataclass(frozen=True)
class Hypocentre:
    depth_km: float | None
    """The depth from the location, if there is one."""
    depths_km: list[float]
    """The depths for which the synthetics are computed."""
    neighbours: Neighbours | None = None
    """The neighbouring earthquakes in this range of depths."""

    def depth_chances(self, moment_nm: float) -> tuple[Array, Array]:
        """Return the prior probabilities of the depths, first without the neighbours and then with them."""
        alone = depth_chances(self.depths_km, self.depth_km, float(moment_magnitude(moment_nm, "iaspei")))
        if not self.neighbours:
            return alone, alone
        share = _DEPTH_SHARE * self.neighbours.share
        return alone, (1 - share) * alone + share * self.neighbours.depth_chances(self.depths_km)


@dataclass(frozen=True, eq=False)
class WindowFit:
    trusted: tuple[TrustedRecord, ...]
    guess: Guess
    depths_km: list[float]
    sensors: tuple[Sensor, ...]
    likelihoods: tuple[Likelihood, ...]
    """One for each sensor. It uses the sensor's whole windows or, if there are none, all its windows."""
    sources: Sources
    posterior: Posterior
    lower_bound: bool
    """Whether every wave is clipped or cut short."""
    first_motions: FirstMotions | None
    log_evidence: float
    """The log of the records' likelihood, averaged over the prior."""
    bands: float
    """The weighted number of amplitudes in `log_evidence`. Fits with different windows are compared per amplitude."""
    regional: Regional | None
    by_delay: Callable[[Array], Array] | None
    """The log likelihood of centroid delays by the wave trains alone, unless the duration was given."""
    usual_faulting: bool

    def some(self, rows: Array) -> Sources:
        return Sources(*(column[rows] for column in self.sources))


def fit_windows(
    trusted: Sequence[TrustedRecord],
    hypocentre: Hypocentre,
    settings: WindowSettings,
    *,
    first_motions: FirstMotions | None = None,
    mw_formula: MwFormula = "iaspei",
    errors: ModelErrors = FITTED,
    progress: Progress = no_progress,
) -> WindowFit:
    if not trusted:
        raise InputError("No record is in use.")
    motions = [record.motion for record in trusted]
    moment = first_moment_nm(motions, hypocentre.depths_km, hypocentre.depth_km, settings.longest_period_s)
    by_delay = delay_likelihood(motions, int(hypocentre.depth_chances(moment)[1].argmax()))
    found = 0.0
    if settings.duration_s is None:
        moment, found = lengthened(moment, by_delay)
    for attempt in range(_ATTEMPTS):
        moment = _rounded(moment)
        half = first_half_duration_s(moment, settings)
        half = _rounded(found) if found > half and settings.duration_s is None else half
        guess = guess_for(moment, half, hypocentre.depth_chances(moment)[1], settings)
        share = part_between(progress, 1 - 0.5**attempt, 1 - 0.5 ** (attempt + 1))
        fit = _fit_about(trusted, hypocentre, settings, first_motions, by_delay, mw_formula, errors, guess, share)
        larger, found = (
            float(np.percentile(values, _NEXT_PERCENT))
            for values in (fit.sources.moments, fit.sources.half_durations_s)
        )
        smaller_share = np.mean(fit.sources.moments < 1)
        is_off = not (1 / _FAR_OFF < larger < _FAR_OFF or _FEW < smaller_share < 1 - _FEW)
        is_short = found > _MUCH_LONGER * half and np.mean(fit.sources.half_durations_s < half) < _FEW
        if not (is_off or is_short):
            break
        moment *= larger
    return fit


def _rounded(value: float) -> float:
    """Round to a tenth of a decade, so that most edits to one station leave the other stations' windows unchanged."""
    return 10 ** round(math.log10(value), 1)


def _fit_about(
    trusted: Sequence[TrustedRecord],
    hypocentre: Hypocentre,
    settings: WindowSettings,
    first_motions: FirstMotions | None,
    by_delay: Callable[[Array], Array],
    mw_formula: MwFormula,
    errors: ModelErrors,
    guess: Guess,
    progress: Progress,
) -> WindowFit:
    sensors = sensors_of(trusted, guess)
    if not any(window.is_plain for sensor in sensors for window in sensor.windows):
        raise InputError("No wave stands above the noise at periods over 10 s.", code="no-long-waves")
    likelihoods = [sensor.likelihood(errors, sensor.whole or sensor.windows) for sensor in sensors]
    lower_bound = not any(sensor.whole for sensor in sensors)
    heard = [index for index, sensor in enumerate(sensors) if sensor.whole or lower_bound]
    weights = weights_of([sensors[index] for index in heard])
    counted = [likelihoods[index] for index in heard]
    fixed = settings.duration_s is not None
    offset = offset_km(
        guess.half_duration_s if fixed else half_duration_s(guess.moment_nm), settings.epicentre_error_km
    )
    prior = Prior(
        np.array(hypocentre.depths_km),
        np.array(guess.depth_weights),
        guess.moment_nm,
        guess.half_duration_s,
        fixed,
        offset,
        settings.usual_faulting,
        *_sizes(counted, guess),
        hypocentre.neighbours,
    )
    with ThreadPoolExecutor(cores()) as pool:

        def log_likelihood(sources: Sources, frames: Array) -> Array:
            logs = weights @ np.log(list(pool.map(lambda each: each.by_polarity(sources).sum(axis=1), counted)))
            logs += by_delay(sources.delays_s)
            return logs + first_motions.log_likelihood(frames) if first_motions else logs

        rows, evidence = sample(prior, log_likelihood, progress)
    evidence += float(weights @ [likelihood.log_scale for likelihood in counted])
    bands = float(weights @ [len(likelihood.amplitudes.noises) for likelihood in counted])

    def posterior_of(rows: Array) -> tuple[Sources, Posterior]:
        sources = prior.sources(rows, frames := frames_of(rows))
        mws = moment_magnitude(sources.moments * guess.moment_nm, mw_formula)
        depths = np.array(hypocentre.depths_km)
        durations = 2 * sources.half_durations_s
        return sources, Posterior(frames, mws, depths[sources.depths], durations, sources.delays_s, len(depths) == 1)

    regional = None
    if neighbours := hypocentre.neighbours:
        anywhere, here = prior.mechanism_densities(frames := frames_of(rows))
        anywhere, here = np.array([anywhere, here]) / ((1 - DRAWN_SHARE) * anywhere + DRAWN_SHARE * here)
        alone, together = hypocentre.depth_chances(guess.moment_nm)
        by_depth = (alone / together)[prior.sources(rows, frames).depths]
        regional = Regional(
            neighbours, posterior_of(rows[resampled(anywhere * by_depth)])[1], float(here.mean() / anywhere.mean())
        )
        both = (1 - neighbours.share) * anywhere + neighbours.share * here
        rows, evidence = rows[resampled(both)], evidence + math.log(both.mean())
    return WindowFit(
        tuple(trusted),
        guess,
        hypocentre.depths_km,
        tuple(sensors),
        tuple(likelihoods),
        *posterior_of(rows),
        lower_bound,
        first_motions,
        evidence,
        bands,
        regional,
        None if fixed else by_delay,
        settings.usual_faulting,
    )


def _sizes(likelihoods: Sequence[Likelihood], guess: Guess) -> tuple[Array, float]:
    """Compute `Prior.sizes` and `Prior.frequency_hz`. A station with an extreme amplitude does not dominate."""
    grams, powers, frequencies = [], [], []
    for amplitudes in (likelihood.amplitudes for likelihood in likelihoods):
        shifts = np.maximum((guess.half_duration_s - amplitudes.grids[:, 0]) / amplitudes.grids[:, 1], 0).astype(int)
        trust = np.diag(amplitudes.precision) / (1 + 3 * amplitudes.noises)
        source = source_spectrum(amplitudes.frequencies_hz, guess.half_duration_s) ** 2
        grams.append(np.einsum("b,bdp->dp", trust * source, amplitudes.grams) / (trust @ source))
        powers.append(trust @ np.exp(amplitudes.energies[np.arange(len(shifts)), 0, shifts]) / (trust @ source))
        frequencies.append(trust @ amplitudes.frequencies_hz / trust.sum())
    middle = np.median(powers)
    sizes = np.mean(grams, axis=0) / np.clip(powers, middle / 5, middle * 5).mean()
    return sizes.astype(np.float32), float(np.median(frequencies))
