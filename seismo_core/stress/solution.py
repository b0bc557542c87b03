"""A fitted stress, with its uncertainty and each earthquake's fault."""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.faults import Plane, plane_of, rays_on_ball
from seismo_core.mechanisms.grid import turned
from seismo_core.mechanisms.solving import mean_of, rotations_deg
from seismo_core.notices import Notice
from seismo_core.stress import grids, state
from seismo_core.stress.settings import StressSettings
from seismo_core.stress.state import Stress

_DISAGREE = 0.5
"""Two scaled tensors disagree if they differ by more. This equals 0.25 in R, or about 10° in σ1 and σ3."""


@dataclass(frozen=True, eq=False)
class StressSolution:
    """The result of a stress inversion, with its uncertainty and the fault plane of each event.

    Attributes
    ----------
    stress : Stress
        The stress that fits best.
    settings : StressSettings
        The settings that were used.
    friction : float
        The coefficient of friction that was given or found. If it was neither, it is 0.6.
    misfits : numpy.ndarray
        The misfit of each event. In Michael's method it is the angle between the slip and the shear stress, in degrees.
        In Gephart and Forsyth's it is the smallest rotation that makes the mechanism fit, in degrees. In Horiuchi's it
        is the percentage of wrong first motions.
    normals, slips : numpy.ndarray
        The unit normal and slip vectors of the planes that were chosen as the faults. The shape is (events, 3), with
        north, east and down components.
    certainty : numpy.ndarray
        For each event, the fraction of the bootstrap samples that choose the same plane. It is NaN if the method does
        not choose between two nodal planes.
    resampled : numpy.ndarray
        The stress tensor of each bootstrap sample, with shape (samples, 3, 3).
    by_ratio : numpy.ndarray
        Pairs of R and the mean misfit at that R, with shape (n, 2). In Horiuchi's method this misfit is the mean
        negative log likelihood.
    by_slip : Stress or None
        The stress that results if the planes are chosen by the fit of their slip. It is given only if `stress` comes
        from planes that were chosen by instability. Half of the bootstrap samples then use each criterion, so the
        intervals and `certainty` allow for both.
    faults : list of Plane
        For each event, the plane that was chosen as the fault.
    cones_deg : numpy.ndarray
        The half-angles of the confidence cones around σ1, σ2 and σ3 in degrees, at `settings.confidence_percent`.
    ratio_range : tuple of float
        The lower and the upper limit of R, at the same confidence.
    warnings : list of Notice
        The reasons to distrust the result, such as too few events or mechanisms that are too similar.
    """

    stress: Stress
    settings: StressSettings
    friction: float
    misfits: Array
    normals: Array
    slips: Array
    certainty: Array
    resampled: Array
    by_ratio: Array
    by_slip: Stress | None = None

    @property
    def faults(self) -> list[Plane]:
        return [plane_of(*pair) for pair in zip(self.normals, self.slips, strict=True)]

    @property
    def instabilities(self) -> Array:
        return state.instability(self.stress.tensor, self.normals, self.friction)

    @property
    def _grid_deg(self) -> float:
        return 0.0 if self.settings.method == "michael" else self.settings.step_deg

    @property
    def cones_deg(self) -> Array:
        """The half-angle of the cone around each axis that holds `confidence_percent` of the bootstrap samples."""
        cosines = np.abs(np.sum(state.principal(self.resampled)[0] * self.stress.vectors, axis=-1))
        angles = np.percentile(np.degrees(np.arccos(np.minimum(cosines, 1))), self.settings.confidence_percent, axis=0)
        return np.maximum(angles, self._grid_deg / 2)

    def cloud_on_ball(self, axis: int) -> Array:
        """Return the bootstrap's directions of one axis on the lower hemisphere. `axis` is 0 for σ1, up to 2 for σ3."""
        return rays_on_ball(state.principal(self.resampled)[0][:, axis])

    def cone_on_ball(self, axis: int) -> Array:
        """Return the outline of an axis's confidence cone, with a break where it crosses the rim."""
        vectors, cone = self.stress.vectors, np.radians(self.cones_deg[axis])
        around = turned(np.roll(vectors, -axis, axis=0), np.linspace(0, 2 * np.pi, 121))[:, 1]
        outline = rays_on_ball(np.cos(cone) * vectors[axis] + np.sin(cone) * around)
        return np.insert(outline, np.flatnonzero(np.hypot(*np.diff(outline, axis=0).T) > 0.5) + 1, np.nan, axis=0)

    @property
    def ratio_range(self) -> tuple[float, float]:
        half = self.settings.confidence_percent / 2
        low, high = np.percentile(state.principal(self.resampled)[1], [50 - half, 50 + half])
        ratio, half_step = self.stress.shape_ratio, (grids.RATIOS[1] / 2 if self._grid_deg else 0)
        ends = [low, high, ratio - half_step, ratio + half_step]
        if self.by_slip:
            ends += [self.by_slip.shape_ratio + sign * grids.RATIOS[1] / 2 for sign in (-1, 1)]
        return float(max(min(ends), 0)), float(min(max(ends), 1))

    @property
    def shmax_error_deg(self) -> float:
        turns = (state.shmax_deg(self.resampled) - self.stress.shmax_deg + 90) % 180 - 90
        return max(float(np.percentile(np.abs(turns), self.settings.confidence_percent)), self._grid_deg / 2)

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
        if self.by_slip and np.linalg.norm(self.by_slip.tensor - self.stress.tensor) > _DISAGREE:
            text = (
                f"The methods disagree. With the planes whose slips fit best, R is {self.by_slip.shape_ratio:.2f} "
                "and σ1 "
                f"is {self.by_slip.axes[0]}. The intervals allow for both choices. Compare Gephart and Forsyth's "
                "method."
            )
            found.append(Notice("methods-disagree", text, "serious"))
        elif self.settings.method == "michael" and not low - 0.1 <= best <= high + 0.1:
            text = (
                f"The slips fit best at R = {best:.2f}. Michael's method takes the shear to be the same on every "
                "fault, which can bias R; compare Gephart and Forsyth's."
            )
            found.append(Notice("ratio-biased", text))
        loose = [f"σ{number}" for number, cone in enumerate(self.cones_deg, 1) if cone > 40]
        return found + ([Notice("axes-uncertain", f"{' and '.join(loose)}: poorly constrained.")] if loose else [])
