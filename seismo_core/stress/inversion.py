"""The stress that fits many earthquakes, with its uncertainty and each one's fault."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array, InputError, Progress, no_progress, part_between
from seismo_core.faults import Plane, normal_and_slip, plane_of, rays_on_ball
from seismo_core.mechanisms import Polarity
from seismo_core.mechanisms.grid import turned
from seismo_core.mechanisms.solving import mean_of, rotations_deg
from seismo_core.notices import Notice
from seismo_core.stress import grids, state
from seismo_core.stress.linear import Michael
from seismo_core.stress.settings import StressSettings
from seismo_core.stress.state import Stress

MIN_EVENTS, MAX_MECHANISMS, MAX_FROM_POLARITIES = 4, 5000, 1000
_DEFAULTS = StressSettings()
_USUAL_FRICTION = 0.6


@dataclass(frozen=True, eq=False)
class StressSolution:
    stress: Stress
    settings: StressSettings
    friction: float
    misfits: Array
    """For each event: the angle between slip and shear (Michael), the least rotation (Gephart and Forsyth), or the
    per cent of wrong first motions (Horiuchi)."""
    normals: Array
    slips: Array
    """Of the planes that are taken to have slipped."""
    certainty: Array
    """The share of the bootstrap's stresses that choose the same plane; NaN where the method does not say."""
    resampled: Array
    """The bootstrap's tensors."""
    by_ratio: Array
    """R and the misfit, as (n, 2). For Horiuchi's method it is the mean negative log likelihood."""

    @property
    def faults(self) -> list[Plane]:
        return [plane_of(*pair) for pair in zip(self.normals, self.slips, strict=True)]

    @property
    def instabilities(self) -> Array:
        return state.instability(self.stress.tensor, self.normals, self.friction)

    @property
    def cones_deg(self) -> Array:
        """About each axis, the angle that holds the confidence's share of the bootstrap."""
        cosines = np.abs(np.sum(state.principal(self.resampled)[0] * self.stress.vectors, axis=-1))
        angles = np.percentile(np.degrees(np.arccos(np.minimum(cosines, 1))), self.settings.confidence_percent, axis=0)
        return np.maximum(angles, self.settings.step_deg / 2 * (self.settings.method != "michael"))

    def cloud_on_ball(self, axis: int) -> Array:
        """Of σ1, σ2 or σ3, counted from 0: the bootstrap's directions on the lower hemisphere."""
        return rays_on_ball(state.principal(self.resampled)[0][:, axis])

    def cone_on_ball(self, axis: int) -> Array:
        """The outline of that axis's confidence cone, with a break where it crosses the rim."""
        vectors, cone = self.stress.vectors, np.radians(self.cones_deg[axis])
        around = turned(np.roll(vectors, -axis, axis=0), np.linspace(0, 2 * np.pi, 121))[:, 1]
        outline = rays_on_ball(np.cos(cone) * vectors[axis] + np.sin(cone) * around)
        return np.insert(outline, np.flatnonzero(np.hypot(*np.diff(outline, axis=0).T) > 0.5) + 1, np.nan, axis=0)

    @property
    def ratio_range(self) -> tuple[float, float]:
        half = self.settings.confidence_percent / 2
        low, high = np.percentile(state.principal(self.resampled)[1], [50 - half, 50 + half])
        return float(low), float(high)

    @property
    def shmax_error_deg(self) -> float:
        turns = (state.shmax_deg(self.resampled) - self.stress.shmax_deg + 90) % 180 - 90
        return float(np.percentile(np.abs(turns), self.settings.confidence_percent))

    @property
    def diversity_deg(self) -> float:
        """The RMS rotation of the mechanisms from their mean."""
        tension = (self.normals + self.slips) / np.sqrt(2)
        pressure = (self.normals - self.slips) / np.sqrt(2)
        mechanisms = np.stack([np.cross(tension, pressure), tension, pressure], axis=1)
        return float(np.sqrt(np.mean(rotations_deg(mechanisms, mean_of(mechanisms)) ** 2)))

    @property
    def warnings(self) -> list[Notice]:
        count = len(self.misfits)
        found = []
        if count < 20:
            found.append(Notice("few-events", f"{count} events are too few for a sure result; 20 or more are wanted."))
        if self.diversity_deg < 25:
            text = (
                f"The mechanisms are too much alike ({self.diversity_deg:.0f}° RMS from their mean). The axes "
                "merely follow P and T, R means little, and the confidence regions are too small."
            )
            found.append(Notice("mechanisms-alike", text, "serious"))
        if self.misfits.mean() > {"michael": 45, "gephart": 12, "horiuchi": 15}[self.settings.method]:
            text = "The misfit is large: the stress may not be the same throughout. Try a smaller cluster."
            found.append(Notice("poor-fit", text, "serious"))
        best = self.by_ratio[self.by_ratio[:, 1].argmin(), 0]
        low, high = self.ratio_range
        if self.settings.method == "michael" and not low - 0.1 <= best <= high + 0.1:
            text = (
                f"The slips fit best at R = {best:.2f}. Michael's method takes the shear to be the same on every "
                "fault, which can bias R; compare Gephart and Forsyth's."
            )
            found.append(Notice("ratio-biased", text))
        loose = [f"σ{number}" for number, cone in enumerate(self.cones_deg, 1) if cone > 40]
        return found + ([Notice("axes-uncertain", f"{' and '.join(loose)}: poorly constrained.")] if loose else [])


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
    """By Michael's method, or by Gephart and Forsyth's. Either nodal plane may be given."""
    if settings.method == "horiuchi":
        raise InputError("Horiuchi's method takes first motions, not mechanisms.")
    counts = _counts(len(planes), MAX_MECHANISMS, settings)
    pairs = np.array(normal_and_slip(*np.array(planes, dtype=float).T))
    events = np.arange(len(planes))
    friction = settings.friction or _USUAL_FRICTION
    if settings.method == "gephart":
        rotations = grids.Rotations(pairs)
        found = grids.search(rotations, settings.step_deg, counts, progress)
        tensors = np.concatenate([found.best[None], found.resampled])
        choices = np.concatenate([rotations.by_plane(part).argmin(axis=1) for part in _parts(tensors)])
        misfits = rotations(tensors[:1])[0].astype(float)
        curve = found.by_ratio
    else:
        tensors, choices, friction = _michael(pairs, counts, settings, progress)
        scan = state.scaled_tensors(state.principal(tensors[0])[0], grids.RATIOS)
        fault = pairs[choices[0], events], pairs[1 - choices[0], events]
        misfits = state.slip_angles_deg(tensors[0], *fault)
        curve = state.slip_angles_deg(scan, *fault).mean(axis=1)
    given = settings.method == "michael" and settings.planes == "given"
    certainty = np.mean(choices[1:] == choices[0], axis=0) * (np.nan if given else 1)
    return StressSolution(
        _stress(tensors[0]), settings, friction, misfits, pairs[choices[0], events], pairs[1 - choices[0], events],
        certainty, tensors[1:], np.column_stack([grids.RATIOS, curve]),
    )  # fmt: skip


def _parts(rows: Array) -> list[Array]:
    return [rows[first : first + 100] for first in range(0, len(rows), 100)]


def _michael(pairs: Array, counts: Array, settings: StressSettings, progress: Progress) -> tuple[Array, Array, float]:
    """Tensors and each one's choice of planes, for all the events and then for each resampling; and the friction."""
    michael = Michael(pairs)
    given = settings.planes == "given"
    friction = settings.friction or (_USUAL_FRICTION if given else michael.best_friction())
    tensors: list[Array] = []
    choices = []
    for part in _parts(np.vstack([np.ones(counts.shape[1]), counts])):
        progress(100 * len(tensors) / (len(counts) + 1))
        tensors.append(michael.solve(np.stack([part, 0 * part], axis=1)) if given else michael.iterate(part, friction))
        choices.append(michael.instabilities(tensors[-1], friction).argmax(axis=1) * (not given))
    return np.concatenate(tensors), np.concatenate(choices), friction


def stress_from_polarities(
    events: Sequence[Sequence[Polarity]], settings: StressSettings = _DEFAULTS, progress: Progress = no_progress
) -> StressSolution:
    """The stress and every event's fault at once, after Horiuchi et al. (1995) and Rivera and Cisternas (1990)."""
    counts = _counts(len(events), MAX_FROM_POLARITIES, settings)
    if not all(any(polarity.weight for polarity in event) for event in events):
        raise InputError("An event has no first motions.")
    friction = settings.friction or _USUAL_FRICTION
    costs = grids.FirstMotions(events, settings.step_deg, friction)
    likeliest = costs.likeliest(part_between(progress, 0, 0.4))
    found = grids.search(likeliest, settings.step_deg, counts, part_between(progress, 0.4, 1))
    normals, slips, wrong = costs.faults(found.best)
    return StressSolution(
        _stress(found.best), settings.changed(method="horiuchi"), friction, 100 * wrong, normals, slips,
        np.full(len(events), np.nan), found.resampled, np.column_stack([grids.RATIOS, found.by_ratio]),
    )  # fmt: skip
