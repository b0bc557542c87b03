"""Mechanisms from first motions, in the manner of HASH (Hardebeck and Shearer 2002), FPFIT and FOCMEC.

A set of mechanisms is an array [mechanism, 3, 3] of their null, T and P axes.
"""

import math
from collections.abc import Sequence

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.earth.sphere import gap_deg
from seismo_core.faults import Plane, plane_of
from seismo_core.mechanisms.grid import axis_frames, turned
from seismo_core.mechanisms.polarities import MAX_POLARITIES, MechanismSettings, Polarity, as_arrays, rays_at
from seismo_core.mechanisms.solution import Family, MechanismSolution

_DEFAULTS = MechanismSettings()
_SAME_FAMILY_DEG, _MIN_FAMILY, _SAMPLE, _CANDIDATES = 45.0, 0.25, 600, 40_000
# Each grade's least probability, greatest uncertainty, greatest misfit and least station ratio.
_GRADES = {"A": (0.8, 25, 0.15, 0.5), "B": (0.6, 35, 0.2, 0.4), "C": (0.5, 45, 0.3, 0.3)}
_SYMMETRIES = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])


class _Grid:
    def __init__(self, step_deg: float) -> None:
        self._frames = axis_frames(step_deg)
        self._bins = 4 * math.ceil(45 / step_deg)
        self._across = np.ascontiguousarray(self._frames[:, 1:].reshape(-1, 6).T, np.float32)

    def misfits(self, rays: Array, signed: Array) -> Array:
        from seismo_core.mechanisms.kernel import misfits  # numba is slow to import

        return misfits(self._across, rays.astype(np.float32), signed.astype(np.float32), self._bins).ravel()

    def mechanisms(self, indices: Array) -> Array:
        turns, axes = np.divmod(indices, len(self._frames))
        return turned(self._frames[axes], turns * np.pi / self._bins)


def _checked(polarities: Sequence[Polarity]) -> tuple[Array, Array]:
    if not 0 < len(polarities) <= MAX_POLARITIES:
        raise InputError(f"A mechanism takes 1 to {MAX_POLARITIES} first motions; there are {len(polarities)}.")
    return as_arrays(polarities)


def within_misfits(polarities: Sequence[Polarity], settings: MechanismSettings = _DEFAULTS) -> Array:
    """List every mechanism on the grid that has at most the allowed number of wrong first motions.

    This is the result that FOCMEC gives. Every reading with a weight above 0 counts as one.

    Parameters
    ----------
    polarities : sequence of Polarity
        The first motions of one earthquake.
    settings : MechanismSettings, optional
        Only `step_deg` and `allowed_misfits` are used.

    Returns
    -------
    numpy.ndarray
        The shape is (mechanisms, 3, 3). The rows of a mechanism are its null, T and P axes, as unit vectors with north,
        east and down components. The array is empty if no mechanism fits well enough.

    Raises
    ------
    InputError
        If there are no first motions, or more than 5000.
    """
    grid = _Grid(settings.step_deg)
    rays, signed = _checked(polarities)
    counts = grid.misfits(rays, np.sign(signed))
    allowed = counts.min() if settings.allowed_misfits is None else settings.allowed_misfits
    return grid.mechanisms(np.flatnonzero(counts <= allowed + 0.01))


def best_fit(polarities: Sequence[Polarity], settings: MechanismSettings = _DEFAULTS) -> Plane:
    """Find the mechanism with the smallest weighted misfit to the first motions, as FPFIT does.

    Among mechanisms with the same misfit, the one with the highest station distribution ratio is chosen.

    Parameters
    ----------
    polarities : sequence of Polarity
        The first motions of one earthquake.
    settings : MechanismSettings, optional
        Only `step_deg` is used.

    Returns
    -------
    Plane
        The strike, dip and rake of one of the two nodal planes, in degrees.

    Raises
    ------
    InputError
        If there are no first motions, or more than 5000.

    References
    ----------
    Reasenberg and Oppenheimer (1985).
    """
    return _plane(_best(_Grid(settings.step_deg), *_checked(polarities)))


def _best(grid: _Grid, rays: Array, signed: Array) -> Array:
    plain = grid.misfits(rays, signed)
    count = min(_CANDIDATES, 4_000_000 // len(signed))
    candidates = grid.mechanisms(np.argsort(plain, kind="stable")[:count])
    misfit, ratio, _ = _judged(candidates, rays, signed)
    return candidates[np.argmin(misfit - 1e-6 * ratio)]


def _judged(mechanisms: Array, rays: Array, signed: Array) -> tuple[Array, Array, Array]:
    amplitudes = (mechanisms[..., 1, :] @ rays.T) ** 2 - (mechanisms[..., 2, :] @ rays.T) ** 2
    weights = np.sqrt(np.abs(amplitudes)) * np.abs(signed)
    wrong = amplitudes * signed < 0
    total = weights.sum(axis=-1)
    return np.sum(weights * wrong, axis=-1) / np.maximum(total, 1e-12), total / np.abs(signed).sum(), wrong


def _plane(mechanism: Array) -> Plane:
    _, tension, pressure = mechanism / math.sqrt(2)
    return min(plane_of(tension + pressure, tension - pressure), plane_of(tension - pressure, tension + pressure))


def planes_of(mechanisms: Array) -> list[Plane]:
    return [_plane(mechanism) for mechanism in mechanisms]


def mean_of(mechanisms: Array) -> Array:
    """Return the axes of the mechanisms' mean moment tensor."""
    tension, pressure = mechanisms[:, 1], mechanisms[:, 2]
    smallest, _, greatest = np.linalg.eigh(tension.T @ tension - pressure.T @ pressure)[1].T
    return np.array([np.cross(greatest, smallest), greatest, smallest])


def rotations_deg(mechanisms: Array, other: Array) -> Array:
    """Return the Kagan angle between each of the mechanisms and `other`."""
    traces = np.einsum("mak,ak->ma", mechanisms, other) @ _SYMMETRIES.T
    return np.degrees(np.arccos(np.clip((traces.max(axis=1) - 1) / 2, -1, 1)))


def _acceptable(grid: _Grid, polarities: Sequence[Polarity], signed: Array, settings: MechanismSettings) -> Array:
    """Return the grid indices of the mechanisms that are acceptable in any trial.

    A mechanism is acceptable if its misfit is within the assumed number of wrong picks, or exceeds the best misfit by
    at most half of that number.
    """
    rng = np.random.default_rng(0)
    wrong = np.abs(signed).sum() * settings.wrong_percent / 100
    usual = (settings.azimuth_error_deg, settings.takeoff_error_deg)
    angles = np.array([(polarity.azimuth_deg, polarity.takeoff_deg) for polarity in polarities])
    errors = np.array(
        [(polarity.azimuth_error_deg, polarity.takeoff_error_deg) for polarity in polarities], dtype=float
    )
    noise = np.where(np.isnan(errors), usual, errors) * rng.normal(size=(settings.trials, *angles.shape))
    noise[0] = 0
    min_allowance = 2 * np.abs(signed).max() * bool(wrong)
    good: Array | bool = False
    for rays in rays_at(*np.moveaxis(angles + noise, -1, 0)):
        misfits = grid.misfits(rays, signed)
        good = good | (
            misfits
            <= max(max(round(wrong), min_allowance), misfits.min() + max(round(wrong / 2), min_allowance)) + 1e-3
        )
    return np.flatnonzero(good)


def _families(mechanisms: Array) -> list[tuple[Array, Array]]:
    """Group the mechanisms, and return the mean and the members of each group.

    The farthest mechanisms are removed from a group until all its members lie within 45° of their mean.
    """
    found: list[tuple[Array, Array]] = []
    rest = mechanisms
    while len(rest) >= _MIN_FAMILY * len(mechanisms):
        inside = np.arange(len(rest))
        while (angles := rotations_deg(rest[inside], mean := mean_of(rest[inside]))).max() > _SAME_FAMILY_DEG:
            strays = max(math.ceil(np.sum(angles > _SAME_FAMILY_DEG) / 3), 1)
            inside = inside[np.argsort(angles)[:-strays]]
        if found and len(inside) < _MIN_FAMILY * len(mechanisms):
            break
        found.append((mean, rest[inside]))
        rest = np.delete(rest, inside, axis=0)
    return sorted(found, key=lambda family: -len(family[1]))


def _uncertainty_deg(mean: Array, mechanisms: Array) -> float:
    def normals(axes: Array) -> Array:
        return np.stack([axes[..., 1, :] + axes[..., 2, :], axes[..., 1, :] - axes[..., 2, :]], axis=-2) / math.sqrt(2)

    squares = np.arccos(np.minimum(np.abs(normals(mechanisms) @ normals(mean).T), 1)) ** 2
    paired = np.minimum(squares[:, 0, 0] + squares[:, 1, 1], squares[:, 0, 1] + squares[:, 1, 0])
    return math.degrees(math.sqrt(paired.mean() / 2))


def find_mechanism(polarities: Sequence[Polarity], settings: MechanismSettings = _DEFAULTS) -> MechanismSolution:
    """Find an earthquake's focal mechanism from P first motions, with its uncertainty and quality grade.

    With every method, the uncertainty and the grade are measured against the acceptable mechanisms as HASH defines
    them. The same input always gives the same result.

    Parameters
    ----------
    polarities : sequence of Polarity
        The first motions of one earthquake.
    settings : MechanismSettings, optional
        The method, the grid step, and the assumed errors of the readings.

    Returns
    -------
    MechanismSolution
        One or more solutions. `preferred.plane` is a nodal plane of the most probable one.

    Raises
    ------
    InputError
        If there are fewer first motions than `settings.min_polarities` or more than 5000, or if every mechanism has
        more wrong first motions than the settings allow.

    References
    ----------
    Hardebeck and Shearer (2002), for HASH. Reasenberg and Oppenheimer (1985), for FPFIT.
    """
    count = sum(polarity.weight > 0 for polarity in polarities)
    if count < settings.min_polarities:
        raise InputError(f"It has {count} first motions; the fewest allowed is {settings.min_polarities}.")
    grid = _Grid(settings.step_deg)
    rays, signed = _checked(polarities)
    rng = np.random.default_rng(0)
    counts = grid.misfits(rays, np.sign(signed))
    fewest = round(float(counts.min()))
    limits = [settings.max_misfits, settings.allowed_misfits if settings.method == "focmec" else None]
    if fewest > (limit := min((limit for limit in limits if limit is not None), default=fewest)):
        raise InputError(f"No mechanism has fewer than {fewest} misfits; the most allowed is {limit}.")
    acceptable = _acceptable(grid, polarities, signed, settings)
    sample = grid.mechanisms(rng.choice(acceptable, min(_SAMPLE, len(acceptable)), replace=False))
    if settings.method == "fpfit":
        groups = [(_best(grid, rays, signed), sample)]
    elif settings.method == "focmec":
        groups = _families(rng.permutation(within_misfits(polarities, settings))[:_SAMPLE])
    else:
        groups = _families(sample)
    lower = (rays * np.where(rays[:, 2:] < 0, -1, 1))[signed != 0]
    takeoffs = np.sort(np.r_[0, np.degrees(np.arccos(lower[:, 2])), 90])
    gaps = gap_deg(np.degrees(np.arctan2(lower[:, 1], lower[:, 0]))), float(np.diff(takeoffs).max())
    families = []
    for mean, members in groups:
        if settings.max_misfits is not None and _judged(mean, rays, signed)[2].sum() > settings.max_misfits:
            allowed = grid.mechanisms(np.flatnonzero(counts <= settings.max_misfits + 0.01))
            mean = allowed[rotations_deg(allowed, mean).argmin()]
        misfit, ratio, wrong = _judged(mean, rays, signed)
        share = (
            len(members) / len(sample)
            if settings.method == "hash"
            else np.mean(rotations_deg(sample, mean) <= _SAME_FAMILY_DEG)
        )
        marks = float(share), _uncertainty_deg(mean, sample), float(misfit), float(ratio)
        families.append(Family(_plane(mean), *marks, wrong, _grade(marks, count, gaps), members))
    return MechanismSolution(tuple(families), count, fewest, gaps)


def _grade(marks: tuple[float, float, float, float], count: int, gaps_deg: tuple[float, float]) -> str:
    if count < 8 or gaps_deg[0] > 90 or gaps_deg[1] > 60:
        return "F" if count < 8 else "E"
    return next(
        (grade for grade, limits in _GRADES.items() if np.all(np.subtract(marks, limits) * [1, -1, -1, 1] >= 0)), "D"
    )
