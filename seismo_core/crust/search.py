"""The crust whose synthetics best match the records, and the others that do nearly as well."""

import math
import time
from collections.abc import Sequence
from itertools import product

import numpy as np

from seismo_core.basics import Array, InputError, Progress, cores, no_progress
from seismo_core.crust.bounds import Bounds
from seismo_core.crust.fit import CrustFit
from seismo_core.crust.matching import S_KM_S, Matcher, Quake, WaveFit
from seismo_core.crust.settings import FitSettings
from seismo_core.crust.trials import Trier, Watcher
from seismo_core.earth.layers import LABELS, VelocityModel
from seismo_core.notices import Notice

MAX_GRID_MODELS = 5_000_000
_ENSEMBLE_SIZE = 150
_LONGEST_LAG_S = 30.0
_DEFAULTS = FitSettings()


def fit_crust(
    quakes: Sequence[Quake],
    bounds: Bounds,
    settings: FitSettings = _DEFAULTS,
    progress: Progress = no_progress,
    watch: Watcher | None = None,
) -> CrustFit:
    """Find the layered crust whose synthetic seismograms correlate best with the records.

    All components of a station share one time lag. A search can take minutes.

    Parameters
    ----------
    quakes : sequence of Quake
        The earthquakes and their records.
    bounds : Bounds
        The range of each value of the model.
    settings : FitSettings, optional
        The search method, the frequency band and the time window.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.
    watch : callable, optional
        It is called as ``watch(table, correlation)`` for each model that is the best so far in the current band.
        `table` has a row for each layer, with the columns of `Bounds.layers`.

    Returns
    -------
    CrustFit
        The best model, and a sample of the models that fit almost as well.

    Raises
    ------
    InputError
        If no value is free, if a depth or a distance is out of range, if no record has the requested components or can
        be compared, if the window or the grid is too large, or if the bounds allow hardly any possible model.

    References
    ----------
    Bekler (2004).
    """
    if not len(bounds.free):
        raise InputError("No value is free. Write at least one as LOW:HIGH, like 3.0:3.9.")
    trier = Trier(bounds, planned_models(bounds, settings), progress, watch)
    rng = np.random.default_rng(settings.seed)
    final = Matcher(quakes, settings)
    if settings.method == "grid":
        trier.use(final)
        _grid(trier, settings.step_km_s)
    else:
        _evolve(trier, quakes, settings, final, rng)
    best = trier.best
    misfit = min(trier.misfits)
    limit = misfit * (1 + settings.tolerance_percent / 100) + 1e-5
    _explore(trier, best, limit - misfit, rng)
    if settings.method == "global":
        best = trier.best
        misfit = min(trier.misfits)
    good = np.array(trier.shares)[np.array(trier.misfits) <= limit]
    if (lag_s := timing_error_s(settings)) > settings.max_lag_s:
        good = np.vstack(
            [good, _good_with_lag(trier, Matcher(quakes, settings.changed(max_lag_s=lag_s)), best, settings, rng)]
        )
    chosen = np.unique(np.r_[good.argmin(axis=0), good.argmax(axis=0), rng.permutation(len(good))[:_ENSEMBLE_SIZE]])
    note = (
        f"Fitted to waveforms at {settings.low_hz:g} to {settings.high_hz:g} Hz, with a correlation of "
        f"{1 - misfit:.3f}."
    )
    model = VelocityModel.checked(name="From waveforms", note=note, layers=bounds.table(best).round(3).tolist())
    ensemble = np.vstack([best, good[chosen]]).round(4).tolist()
    found = CrustFit(model=model, correlation=1 - misfit, evaluations=trier.count, bounds=bounds, ensemble=ensemble)
    ranges = [
        "{} of layer {}: {:.2f} to {:.2f}".format(LABELS[column].split()[0], layer + 1, *found.ranges[:, layer, column])
        for layer, column in bounds.free.tolist()
    ]
    notes = [
        note,
        *found.warnings,
        *lag_warnings(final.fits(model.table), settings),
        f"Good models have {'; '.join(ranges)}.",
    ]
    return found.changed(model=model.changed(note=" ".join(notes)))


def timing_error_s(settings: FitSettings) -> float:
    """Return the 90 % limit of the S waves' time shift that errors of the origin time and distance cause."""
    return min(1.645 * math.hypot(settings.origin_error_s, settings.distance_error_km / S_KM_S), _LONGEST_LAG_S)


def _good_with_lag(
    trier: Trier, matcher: Matcher, start: Array, settings: FitSettings, rng: np.random.Generator
) -> Array:
    """Return the models that are good if a larger lag is allowed.

    A velocity trades off against the lag, so a tight limit on the lag hides these models.
    """
    trier.use(matcher)
    trier.polish(start, 8)
    slack = min(trier.misfits) * settings.tolerance_percent / 100 + 1e-5
    _explore(trier, trier.best, slack, rng)
    return np.array(trier.shares)[np.array(trier.misfits) <= min(trier.misfits) + slack]


def lag_warnings(fits: Sequence[WaveFit], settings: FitSettings) -> list[Notice]:
    stuck = sum(abs(fit.lag_s) > 0.99 * settings.max_lag_s > 0 for fit in fits)
    text = f"The lag is at its limit for {stuck} of {len(fits)} records, which biases the wave speeds."
    return [Notice("shift-at-limit", text)] if stuck else []


def planned_models(bounds: Bounds, settings: FitSettings) -> int:
    if settings.method == "global":
        return settings.evaluations or 550 * len(bounds.free)
    counts = [len(axis) for axis in _axes(bounds, settings.step_km_s)]
    is_vs = bounds.free[:, 1] == 2
    return sum(math.prod(n for n, vs in zip(counts, is_vs, strict=True) if vs == second) for second in (False, True))


def expected_seconds(quakes: Sequence[Quake], bounds: Bounds, settings: FitSettings) -> float:
    """Estimate the duration of a grid search from the time of one model.

    A global search of the same number of models is quicker.
    """
    matcher = Matcher(quakes, settings)
    table = bounds.table(np.where(bounds.free[:, 1] == 2, 0.0, 1.0))
    matcher.residuals(table)  # the first call may have to load the compiled kernel
    started = time.perf_counter()
    matcher.residuals(table)
    return (time.perf_counter() - started) * planned_models(bounds, settings) / cores()


def describe_effort(bounds: Bounds, settings: FitSettings, seconds: float) -> str:
    span = f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:,.0f} hours"
    advice = "The global search, a larger step" if settings.method == "grid" else "Fewer stations"
    return (
        f"This search tries {planned_models(bounds, settings):,} models and may take {span}. {advice} or "
        f"a lower band would be quicker."
    )


def _axes(bounds: Bounds, step_km_s: float) -> list[Array]:
    """Return the grid's nodes for each free value. Density and Q, if they are free, get five nodes."""
    widths = np.ptp(bounds.spans, axis=0)
    columns = bounds.free[:, 1]
    steps = np.select([columns == 0, columns < 3], [1.0, step_km_s], widths / 4)
    return [np.minimum(np.arange(0, 1 + 1e-6, step / width), 1) for step, width in zip(steps, widths, strict=True)]


def _grid(trier: Trier, step_km_s: float) -> None:
    """Search the grid for Vp, then for Vs. While Vp is searched, a free Vs is Vp / 1.73 within its bounds."""
    bounds = trier.bounds
    axes = _axes(trier.bounds, step_km_s)
    if (count := planned_models(bounds, FitSettings(method="grid", step_km_s=step_km_s))) > MAX_GRID_MODELS:
        raise InputError(f"The grid has {count:,} models; the limit is {MAX_GRID_MODELS:,}. Use the global search.")
    is_vs = bounds.free[:, 1] == 2
    (low, high), layers = bounds.spans[:, is_vs], bounds.free[is_vs, 0]
    for sought in (~is_vs, is_vs):
        nodes = np.array(list(product(*(axis for axis, is_sought in zip(axes, sought, strict=True) if is_sought))))
        models = np.tile(trier.best if trier.misfits else np.zeros(len(axes)), (len(nodes), 1))
        models[:, sought] = nodes
        for model in models if sought is not is_vs else ():
            model[is_vs] = np.clip((bounds.table(model)[layers, 1] / 1.73 - low) / (high - low), 0, 1)
        trier.misfit(models)


def _evolve(
    trier: Trier, quakes: Sequence[Quake], settings: FitSettings, final: Matcher, rng: np.random.Generator
) -> None:
    """Run differential evolution in a band that widens in steps, and refine the best models after each step.

    Long periods are quick to compute and have few false matches. Short periods then choose among the remaining models.
    """
    from scipy.optimize import differential_evolution

    free = len(trier.bounds.free)
    budget = planned_models(trier.bounds, settings)
    highs = [settings.high_hz / part for part in (3.4, 2.25, 1.5) if settings.high_hz / part >= 1.6 * settings.low_hz]
    size = max(6 * free, 12)
    members = rng.uniform(size=(size, free))
    stages = [*([] if settings.filtered else highs), settings.high_hz]
    for high_hz in stages:
        trier.use(final if high_hz == settings.high_hz else Matcher(quakes, settings.changed(high_hz=high_hz)))
        share = budget / len(stages)
        result = differential_evolution(
            lambda models: trier.misfit(models.T),
            [(0, 1)] * free,
            strategy="rand1bin",
            init=members,
            seed=rng,
            maxiter=max(round(0.55 * share / size), 1),
            mutation=(0.4, 0.9),
            recombination=0.8,
            tol=1e-4,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        if not trier.misfits:
            raise InputError(
                "Vs is too high for Vp in almost every model within the bounds. Allow a higher Vp, or a lower Vs."
            )
        order = np.argsort(result.population_energies)
        members = result.population[order]
        enough = trier.count + 0.3 * share
        for place in range(int(np.sum(result.population_energies < 3))):
            if place and (trier.count > enough or free < 3):
                break
            members[place] = trier.polish(members[place], 6)
    trier.polish(trier.best, 10)


def _explore(trier: Trier, best: Array, slack: float, rng: np.random.Generator) -> None:
    """Try models out to the edge of the region of good fit, along each value and in random directions.

    The last models of a search are all close to the best one, so alone they would make every layer look resolved.
    """
    slopes = trier.slopes(best)[1]
    shape = np.linalg.inv(slopes.T @ slopes / slack + np.eye(len(best)))
    along = shape / np.sqrt(np.diag(shape))[:, None]
    steps = np.multiply.outer([-1.4, -1, -0.7, -0.4, 0.4, 0.7, 1, 1.4], along).reshape(-1, len(best))
    ball = rng.normal(size=(12 * len(best), len(best)))
    ball *= rng.uniform(0.5, 1.1, (len(ball), 1)) / np.linalg.norm(ball, axis=1, keepdims=True)
    trier.misfit(np.clip(best + np.vstack([steps, ball @ np.linalg.cholesky(shape).T]), 0, 1))
