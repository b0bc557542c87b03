"""From an event's records to all the sources that fit them."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array, InputError, Progress, cores, no_progress, part_between
from seismo_core.spectra.settings import MwFormula
from seismo_core.spectra.source import moment_magnitude
from seismo_core.tensor.posterior import Posterior
from seismo_core.tensor.windows.cutting import Guess
from seismo_core.tensor.windows.errors import FITTED, ModelErrors
from seismo_core.tensor.windows.guess import first_moment_nm, guess_for
from seismo_core.tensor.windows.kernel import Sources
from seismo_core.tensor.windows.prior import Prior, frames_of
from seismo_core.tensor.windows.sampling import sample
from seismo_core.tensor.windows.scaling import half_duration_s, offset_km, source_spectrum
from seismo_core.tensor.windows.sensors import Likelihood, Sensor, TrustedRecord, sensors_of, weights_of
from seismo_core.tensor.windows.settings import WindowSettings

_FAR_OFF, _ATTEMPTS = 2.2, 4
"""If the first moment was out by more, the bands, the windows and the duration are chosen again."""
_WRONG_MOTION, _NODAL, _MAX_MOTIONS = 0.15, 0.2, 15.0
"""First motions show how the rupture began, which may differ from the rest. So many count for no more than 15."""


@dataclass(frozen=True)
class FirstMotions:
    rays: Array
    """Unit vectors north, east and down."""
    signs: Array
    """Weights, positive for a compression."""

    def amplitudes(self, frames: Array) -> Array:
        """[source, motion], positive where it agrees."""
        tension, pressure = (frames[:, :, axis] @ self.rays.T for axis in (0, 1))
        return (tension**2 - pressure**2) * np.sign(self.signs)

    def log_likelihood(self, frames: Array) -> Array:
        chances = _WRONG_MOTION + (1 - 2 * _WRONG_MOTION) * scipy.special.ndtr(self.amplitudes(frames) / _NODAL)
        weights = np.abs(self.signs)
        return np.log(chances) @ weights / (1 + weights.sum() / _MAX_MOTIONS)


@dataclass(frozen=True)
class Hypocentre:
    depth_km: float | None
    """As it was located, if it was."""
    depths_km: list[float]
    """Those of the records' synthetics."""


@dataclass(frozen=True, eq=False)
class WindowFit:
    trusted: tuple[TrustedRecord, ...]
    guess: Guess
    depths_km: list[float]
    sensors: tuple[Sensor, ...]
    likelihoods: tuple[Likelihood, ...]
    """One for each sensor: of its whole windows, or if it has none, of all."""
    sources: Sources
    posterior: Posterior
    lower_bound: bool
    """Whether every wave is clipped or cut short."""
    first_motions: FirstMotions | None

    def some(self, rows: Array) -> Sources:
        return Sources(*(column[rows] for column in self.sources))


def fit_windows(
    trusted: Sequence[TrustedRecord], hypocentre: Hypocentre, settings: WindowSettings, *,
    first_motions: FirstMotions | None = None, mw_formula: MwFormula = "iaspei", errors: ModelErrors = FITTED,
    progress: Progress = no_progress,
) -> WindowFit:  # fmt: skip
    if not trusted:
        raise InputError("No record is in use.")
    moment = first_moment_nm([record.motion for record in trusted], hypocentre.depths_km, hypocentre.depth_km)
    for attempt in range(_ATTEMPTS):
        moment = 10 ** round(math.log10(moment), 1)  # so that most edits leave the other stations' windows as they are
        share = part_between(progress, 1 - 0.5**attempt, 1 - 0.5 ** (attempt + 1))
        fit = _fit_about(trusted, hypocentre, settings, first_motions, mw_formula, errors, moment, share)
        if 1 / _FAR_OFF < (ratio := float(np.median(fit.sources.moments))) < _FAR_OFF:
            break
        moment *= ratio
    return fit


def _fit_about(
    trusted: Sequence[TrustedRecord], hypocentre: Hypocentre, settings: WindowSettings, first_motions: FirstMotions | None,
    mw_formula: MwFormula, errors: ModelErrors, moment: float, progress: Progress,
) -> WindowFit:  # fmt: skip
    guess = guess_for(moment, hypocentre.depths_km, hypocentre.depth_km, settings)
    sensors = sensors_of(trusted, guess)
    if not any(window.is_plain for sensor in sensors for window in sensor.windows):
        raise InputError("No wave stands above the noise at periods over 10 s.")
    likelihoods = [sensor.likelihood(errors, sensor.whole or sensor.windows) for sensor in sensors]
    lower_bound = not any(sensor.whole for sensor in sensors)
    heard = [index for index, sensor in enumerate(sensors) if sensor.whole or lower_bound]
    weights = weights_of([sensors[index] for index in heard])
    counted = [likelihoods[index] for index in heard]
    fixed = settings.duration_s is not None
    half = guess.half_duration_s if fixed else half_duration_s(moment)
    prior = Prior(
        np.array(guess.depth_weights), float(moment_magnitude(moment, "iaspei")), half, fixed,
        offset_km(half, settings.epicentre_error_km), settings.usual_faulting, _sizes(counted, guess),
    )  # fmt: skip
    with ThreadPoolExecutor(cores()) as pool:

        def log_likelihood(rows: Array, frames: Array) -> Array:
            sources = prior.sources(rows, frames)
            logs = weights @ np.log(list(pool.map(lambda likelihood: likelihood.by_polarity(sources).sum(axis=1), counted)))
            return logs + first_motions.log_likelihood(frames) if first_motions else logs

        rows = sample(prior, log_likelihood, progress)
    frames = frames_of(rows)
    sources = prior.sources(rows, frames)
    posterior = Posterior(
        frames, moment_magnitude(sources.moments * moment, mw_formula), np.array(hypocentre.depths_km)[sources.depths],
        2 * sources.half_durations_s, sources.delays_s, len(hypocentre.depths_km) == 1,
    )  # fmt: skip
    return WindowFit(
        tuple(trusted), guess, hypocentre.depths_km, tuple(sensors), tuple(likelihoods), sources, posterior, lower_bound,
        first_motions,
    )  # fmt: skip


def _sizes(likelihoods: Sequence[Likelihood], guess: Guess) -> Array:
    """For `Prior.sizes`. A station that is far off in size gets no more say than the others."""
    grams, powers = [], []
    for amplitudes in (likelihood.amplitudes for likelihood in likelihoods):
        shifts = np.maximum((guess.half_duration_s - amplitudes.grids[:, 0]) / amplitudes.grids[:, 1], 0).astype(int)
        trust = np.diag(amplitudes.precision) / (1 + 3 * amplitudes.noises)
        source = source_spectrum(amplitudes.frequencies_hz, guess.half_duration_s) ** 2
        grams.append(np.einsum("b,bdp->dp", trust * source, amplitudes.grams) / (trust @ source))
        powers.append(trust @ np.exp(amplitudes.energies[np.arange(len(shifts)), 0, shifts]) / (trust @ source))
    middle = np.median(powers)
    return (np.mean(grams, axis=0) / np.clip(powers, middle / 5, middle * 5).mean()).astype(np.float32)
