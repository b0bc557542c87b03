"""Hypocentres, layer speeds and station corrections together, as in VELEST (Kissling et al. 1994).

Each event's four unknowns are eliminated from the normal equations, so the work grows only as the number of readings.
"""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from seismo_core.basics import Array, InputError, Progress, no_progress, part_of
from seismo_core.crust.bounds import MIN_VP_VS
from seismo_core.crust.rays import Hypocentres, Rays
from seismo_core.crust.settings import TimesSettings
from seismo_core.crust.times_run import TimesRun
from seismo_core.earth import VelocityModel, sphere
from seismo_core.location import Location
from seismo_core.words import counted

_DEFAULTS = TimesSettings()
_SLOWER_BY_KM_S = 0.01
_TILTS = (-0.15, 0.4, -0.3)


class _Unknowns:
    """The shared unknowns as one vector: the speeds, then each station's P correction, then its S correction."""

    def __init__(self, rays: Rays, start: VelocityModel, settings: TimesSettings) -> None:
        layers = len(start.layers)
        stations = len(rays.codes)
        table = start.table
        self.speeds = layers * (1 if settings.vp_vs else 2)
        self.to_speeds = (
            np.vstack([np.eye(layers), np.eye(layers) / settings.vp_vs]) if settings.vp_vs else np.eye(2 * layers)
        )
        self.first = np.r_[table[:, 1:3].T.ravel()[: self.speeds], np.zeros(2 * stations)]
        deviations = np.r_[
            np.full(self.speeds, settings.speed_damping_km_s), np.full(2 * stations, settings.correction_damping_s)
        ]
        self._damping = np.diag(1 / np.maximum(deviations, 1e-6) ** 2)
        # A delay common to all stations is the same as later origins, so one correction, or their mean, is held.
        held = np.zeros(len(self.first))
        if settings.reference and settings.reference not in rays.codes:
            raise InputError(f"The reference station {settings.reference} has no reading among the chosen events.")
        held[self.speeds : self.speeds + stations] = [
            code == settings.reference or not settings.reference for code in rays.codes
        ]
        self._damping += 1e8 * np.outer(held, held) / held.sum()
        if not settings.vp_vs:  # likewise, a delay common to all S readings is almost the same as a slower top layer
            self._damping += 1e8 * np.outer(*[np.roll(held, stations)] * 2) / held.sum()
        # Early steps move the speeds together, and the corrections little: this keeps them out of false minima.
        shape = np.kron(np.eye(self.speeds // layers), np.diff(np.eye(layers), axis=0)) / self.first[: self.speeds]
        self.reluctance = np.diag(np.r_[np.full(self.speeds, 10.0), np.full(2 * stations, 1e3)])
        self.reluctance[: self.speeds, : self.speeds] += 1e5 * shape.T @ shape
        rises = np.kron(np.eye(2), np.diff(np.eye(layers), axis=0)) @ self.to_speeds
        rises = rises[: 0 if settings.slow_layers else None]
        self._rises = np.pad(rises[rises @ self.first[: self.speeds] >= 0], ((0, 0), (0, 2 * stations)))

    def split(self, values: Array) -> tuple[Array, Array]:
        """Speeds as [wave, layer], and corrections."""
        return (self.to_speeds @ values[: self.speeds]).reshape(2, -1), values[self.speeds :]

    def tilted(self, values: Array, share: float) -> Array:
        """Return a perturbed model without station corrections.

        The top layer is faster by the fraction `share`, the next layer by a third of that, and so on.
        """
        layers = len(self.to_speeds) // 2
        factors = np.resize(1 + share / 3.0 ** np.arange(layers), self.speeds)
        return np.r_[values[: self.speeds] * factors, self.first[self.speeds :]]

    def regularization(self, values: Array) -> tuple[float, Array, Array]:
        """Return the penalty for leaving the starting model and for low-velocity layers.

        Half of its gradient and half of its curvature are returned too.
        """
        falling = self._rises[self._rises @ values < 0] / _SLOWER_BY_KM_S
        moved, fall = values - self.first, falling @ values
        cost = moved @ self._damping @ moved + fall @ fall
        return float(cost), self._damping @ moved + falling.T @ fall, self._damping + falling.T @ falling


def invert_times(
    locations: Sequence[Location],
    start: VelocityModel,
    settings: TimesSettings = _DEFAULTS,
    progress: Progress = no_progress,
) -> TimesRun:
    """Invert the travel times of many local events for layer velocities, station corrections and hypocentres.

    The method is that of VELEST. Only readings within 400 km of the epicentre are used.

    Parameters
    ----------
    locations : sequence of Location
        The events, as `locate` returns them. They may have been located in any model.
    start : VelocityModel
        The starting model. The thicknesses of its layers are not changed.
    settings : TimesSettings, optional
        The damping, the reference station and the other constraints. This function does not use the settings that
        select events or add starting models: `max_gap_deg`, `min_stations`, `max_rms_s` and `spread_percent`.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    TimesRun
        The model, the corrections and the relocated events.

    Raises
    ------
    InputError
        If an event has fewer than 4 usable readings, if the readings are too few for the unknowns, if there are more
        than 200,000 readings or 500 stations, or if the reference station has no reading.

    References
    ----------
    Kissling et al. (1994).
    """
    rays = Rays(locations, start.tops_km)
    unknowns = _Unknowns(rays, start, settings)
    if len(rays.seconds) <= 4 * len(locations) + unknowns.speeds + len(rays.codes):
        raise InputError(
            f"{len(rays.seconds)} readings of {counted(len(locations), 'event')} are too few for the unknowns."
        )
    at_start = unknowns.split(unknowns.first)
    history = [rays.rms_s(rays.relocated(rays.first, *at_start), *at_start)]
    end = _descend(rays, unknowns, unknowns.first, rays.first, 1.0, settings.iterations, part_of(progress, 0, 3))
    history += end.rms_s
    # A layer that has merged with the next has no head wave to separate it again. So the inversion is restarted from.
    # Perturbed models, and the first result is kept unless one of them fits better.
    for tilt in _TILTS:
        shaken = _descend(
            rays,
            unknowns,
            unknowns.tilted(end.values, tilt),
            end.where,
            0.01,
            settings.iterations,
            part_of(progress, 1, 2),
            to_beat_s=0.99 * history[-1],
        )
        if shaken.rms_s[-1] < 0.99 * history[-1]:
            history += [rms for rms in shaken.rms_s if rms < history[-1]]
            end = shaken
    values, where = end.values, end.where
    speeds, corrections = unknowns.split(values)
    seen = rays.seen(where, speeds, corrections)
    weights = rays.weights(seen.residuals_s)
    reduced = _reduced(rays, unknowns, values, where, weights, 0.0)[0]
    covariance = np.linalg.inv(reduced)[: unknowns.speeds, : unknowns.speeds]
    errors = np.sqrt(np.diag(unknowns.to_speeds @ covariance @ unknowns.to_speeds.T)).reshape(2, -1).T
    crossing = np.count_nonzero(seen.lengths_km > 0.01, axis=0)
    table = start.table
    table[:, 1:3] = speeds.T.round(3)
    note = f"Inverted from {len(rays.seconds)} travel times of {len(locations)} events. Density and Q are the start's."
    rms = np.sqrt(rays.by_event(weights * seen.residuals_s**2) / rays.by_event(weights))
    return TimesRun(
        start,
        VelocityModel.checked(name="From travel times", note=note, layers=table.tolist()),
        errors,
        crossing,
        (crossing >= 20) & (errors[:, 0] < min(0.05, settings.speed_damping_km_s / 2)),
        dict(zip(rays.codes, map(tuple, corrections.reshape(2, -1).T.round(3).tolist()), strict=True)),
        rays.codes,
        tuple(history),
        tuple(
            location.time + timedelta(seconds=late)
            for location, late in zip(locations, where.origins_s.tolist(), strict=True)
        ),
        np.column_stack([sphere.position_of(where.vectors), where.depths_km, rms]),
        end.converged,
    )


class _End(NamedTuple):
    values: Array
    where: Hypocentres
    rms_s: list[float]
    converged: bool


def _descend(
    rays: Rays,
    unknowns: _Unknowns,
    values: Array,
    where: Hypocentres,
    caution: float,
    iterations: int,
    progress: Progress,
    to_beat_s: float = np.inf,
) -> _End:
    history = []
    calm = 0
    for iteration in range(iterations):
        progress(iteration / iterations)
        before = values
        values, where, caution = _improve(rays, unknowns, values, where, caution)
        where = rays.relocated(where, *unknowns.split(values), steps=2)
        history.append(rays.rms_s(where, *unknowns.split(values)))
        calm = (calm + 1) * bool(iteration > 4 and np.abs(values - before).max() < 2e-3)
        if calm == 2 or (iteration > 3 and history[-1] - 3 * (history[-2] - history[-1]) > to_beat_s):
            break
    return _End(values, where, history, calm == 2)


def _reduced(
    rays: Rays, unknowns: _Unknowns, values: Array, where: Hypocentres, weights: Array, caution: float
) -> tuple[Array, Array, Array]:
    """Return the normal matrix and the right-hand side of the shared unknowns.

    The third array gives each event's step as a function of the step of the shared unknowns.
    """
    from scipy import sparse

    speeds, corrections = unknowns.split(values)
    seen = rays.seen(where, speeds, corrections)
    count = len(rays.seconds)
    by_speed = -seen.lengths_km / speeds[rays.waves] ** 2
    by_speed = np.hstack([by_speed * (rays.waves == wave)[:, None] for wave in (0, 1)]) @ unknowns.to_speeds
    by_station = sparse.csr_array((np.ones(count), (np.arange(count), rays.delays)), shape=(count, len(corrections)))
    shared = sparse.hstack(
        [sparse.csr_array(by_speed), by_station, sparse.csr_array(seen.residuals_s[:, None])]
    ).tocsr()
    weighted = (
        (seen.slopes * weights[:, None]).ravel(),
        ((4 * rays.events[:, None] + np.arange(4)).ravel(), np.repeat(np.arange(count), 4)),
    )
    cross = (sparse.csr_array(weighted) @ shared).toarray().reshape(len(where), 4, -1)
    follows = np.linalg.solve(rays.normals(seen, weights, 1e-4 * (1 + caution)), cross)
    whole = (shared.T @ shared.multiply(weights[:, None])).toarray()
    whole -= cross.reshape(-1, len(whole)).T @ follows.reshape(-1, len(whole))
    _, gradient, curvature = unknowns.regularization(values)
    return whole[:-1, :-1] + curvature, whole[:-1, -1] - gradient, follows


def _improve(
    rays: Rays, unknowns: _Unknowns, values: Array, where: Hypocentres, caution: float
) -> tuple[Array, Hypocentres, float]:
    """Take one Levenberg-Marquardt step, or no step if none lowers the cost."""
    weights = rays.weights(rays.seen(where, *unknowns.split(values)).residuals_s)

    def cost(values: Array, where: Hypocentres) -> float:
        residuals = rays.seen(where, *unknowns.split(values)).residuals_s
        return float(weights @ residuals**2) + unknowns.regularization(values)[0]

    now = cost(values, where)
    for _ in range(8):
        normal, right, follows = _reduced(rays, unknowns, values, where, weights, caution)
        step = np.linalg.solve(normal + caution * unknowns.reluctance, right)
        speeds = unknowns.split(values + step)[0]
        if speeds.min() > 0.2 and speeds[0].max() < 14 and np.all(speeds[0] > MIN_VP_VS * speeds[1]):
            moved = rays.moved(where, follows[..., -1] - follows[..., :-1] @ step)
            moved = rays.relocated(moved, *unknowns.split(values + step), steps=1, leap=False)
            if cost(values + step, moved) < now:
                return values + step, moved, caution / 5
        caution = max(8 * caution, 1e-3)
    return values, where, 1e-3
