"""The stress that fits many earthquakes, with its uncertainty and each one's fault."""

from collections.abc import Callable, Sequence

import numpy as np

from seismo_core.basics import Array, InputError, Progress, no_progress, part_between
from seismo_core.faults import Plane, normal_and_slip
from seismo_core.mechanisms import Polarity
from seismo_core.stress import grids, state
from seismo_core.stress.linear import Michael
from seismo_core.stress.settings import StressSettings
from seismo_core.stress.solution import StressSolution
from seismo_core.stress.state import Stress

MIN_EVENTS, MAX_MECHANISMS, MAX_FROM_POLARITIES = 4, 5000, 1000
_DEFAULTS = StressSettings()
_USUAL_FRICTION = 0.6


def _counts(events: int, max_count: int, settings: StressSettings) -> Array:
    if not MIN_EVENTS <= events <= max_count:
        raise InputError(f"This method needs {MIN_EVENTS} to {max_count} events; there are {events}.")
    return np.random.default_rng(0).multinomial(events, np.full(events, 1 / events), settings.resamples).astype(float)


def _stress(tensor: Array) -> Stress:
    vectors, ratio = state.principal(tensor)
    return Stress(vectors, float(np.clip(ratio, 0, 1)))


def stress_from_mechanisms(
    planes: Sequence[Plane], settings: StressSettings = _DEFAULTS, progress: Progress = no_progress
) -> StressSolution:
    """Invert focal mechanisms for the stress, by Michael's method or by Gephart and Forsyth's.

    Parameters
    ----------
    planes : sequence of Plane
        One nodal plane for each earthquake. Either plane may be given, except in Michael's method with
        ``planes="given"``, which takes it as the fault.
    settings : StressSettings, optional
        The method and the bootstrap. `worst_quality` is not used here.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    StressSolution
        The stress, its confidence limits, and each event's fault in the order of `planes`.

    Raises
    ------
    InputError
        If there are fewer than 4 or more than 5000 mechanisms, or if the method is "horiuchi".

    References
    ----------
    Michael (1984). Gephart and Forsyth (1984). Vavryčuk (2014), for the choice of the fault by its instability.
    """
    if settings.method == "horiuchi":
        raise InputError("Horiuchi's method takes first motions, not mechanisms.")
    counts = _counts(len(planes), MAX_MECHANISMS, settings)
    pairs = np.array(normal_and_slip(*np.array(planes, dtype=float).T))
    events = np.arange(len(planes))
    friction = settings.friction or _USUAL_FRICTION
    by_slip = None
    if settings.method == "gephart":
        rotations = grids.Rotations(pairs)
        found = grids.search(rotations, settings.step_deg, counts, progress)
        tensors = np.concatenate([found.best[None], found.resampled])
        choices = np.concatenate([rotations.by_plane(part).argmin(axis=1) for part in _parts(tensors)])
        misfits = rotations(tensors[:1])[0].astype(float)
        curve = found.by_ratio
    else:
        tensors, choices, friction, by_slip = _michael(pairs, counts, settings, progress)
        scan = state.scaled_tensors(state.principal(tensors[0])[0], grids.RATIOS)
        fault = pairs[choices[0], events], pairs[1 - choices[0], events]
        misfits = state.slip_angles_deg(tensors[0], *fault)
        curve = state.slip_angles_deg(scan, *fault).mean(axis=1)
    given = settings.method == "michael" and settings.planes == "given"
    certainty = np.mean(choices[1:] == choices[0], axis=0) * (np.nan if given else 1)
    return StressSolution(
        _stress(tensors[0]),
        settings,
        friction,
        misfits,
        pairs[choices[0], events],
        pairs[1 - choices[0], events],
        certainty,
        tensors[1:],
        np.column_stack([grids.RATIOS, curve]),
        by_slip,
    )


def _parts(rows: Array) -> list[Array]:
    return [rows[first : first + 100] for first in range(0, len(rows), 100)]


def _michael(
    pairs: Array, counts: Array, settings: StressSettings, progress: Progress
) -> tuple[Array, Array, float, Stress | None]:
    """Return the tensors and their choices of planes, first for all events and then for each bootstrap sample.

    The friction and `StressSolution.by_slip` are returned too.
    """
    michael, once = Michael(pairs), np.ones((1, counts.shape[1]))
    if settings.planes == "given":
        counts = np.vstack([once, counts])
        tensors = michael.solve(np.stack([counts, 0 * counts], axis=1))
        return tensors, np.zeros(counts.shape, int), settings.friction or _USUAL_FRICTION, None
    friction = settings.friction or michael.best_friction()

    def by_instability(part: Array) -> tuple[Array, Array]:
        found = michael.iterate(part, friction)
        return found, michael.instabilities(found, friction).argmax(axis=1)

    half = len(counts) // 2
    work: list[tuple[Callable[[Array], tuple[Array, Array]], Array]]
    work = [(by_instability, part) for part in _parts(np.vstack([once, counts[:half]]))]
    work += [(michael.by_slip, part) for part in _parts(counts[half:])]
    results = []
    for number, (method, part) in enumerate(work):
        progress(number / len(work))
        results.append(method(part))
    tensors, choices = (np.concatenate(parts) for parts in zip(*results, strict=True))
    mixed = np.r_[0, 1 + np.random.default_rng(0).permutation(len(counts))]  # a plot may show only the first ones
    return tensors[mixed], choices[mixed], friction, _stress(michael.by_slip(once)[0][0])


def stress_from_polarities(
    events: Sequence[Sequence[Polarity]], settings: StressSettings = _DEFAULTS, progress: Progress = no_progress
) -> StressSolution:
    """Invert the first motions of many earthquakes for the stress and for each event's fault.

    Parameters
    ----------
    events : sequence of sequence of Polarity
        The first motions of each earthquake.
    settings : StressSettings, optional
        The grid step, the friction (0.6 if it is None) and the bootstrap. `method`, `planes` and `worst_quality` are
        not used here.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    StressSolution
        The stress, its confidence limits, and each event's fault in the order of `events`.

    Raises
    ------
    InputError
        If there are fewer than 4 or more than 1000 events, or if an event has no first motion with a weight above 0.

    References
    ----------
    Horiuchi et al. (1995). Rivera and Cisternas (1990).
    """
    counts = _counts(len(events), MAX_FROM_POLARITIES, settings)
    if not all(any(polarity.weight for polarity in event) for event in events):
        raise InputError("An event has no first motions.")
    friction = settings.friction or _USUAL_FRICTION
    costs = grids.FirstMotions(events, settings.step_deg, friction)
    likeliest = costs.likeliest(part_between(progress, 0, 0.4))
    found = grids.search(likeliest, settings.step_deg, counts, part_between(progress, 0.4, 1))
    normals, slips, wrong = costs.faults(found.best)
    return StressSolution(
        _stress(found.best),
        settings.changed(method="horiuchi"),
        friction,
        100 * wrong,
        normals,
        slips,
        np.full(len(events), np.nan),
        found.resampled,
        np.column_stack([grids.RATIOS, found.by_ratio]),
    )
