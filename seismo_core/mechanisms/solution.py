"""The mechanisms that fit an earthquake's first motions, in families."""

from dataclasses import dataclass

from seismo_core.aliases import former_names
from seismo_core.basics import Array
from seismo_core.faults import MomentTensor, Plane


@dataclass(frozen=True, eq=False)
class Family:
    """One focal mechanism solution, and the group of similar mechanisms that it represents.

    Attributes
    ----------
    plane : Plane
        One nodal plane of the solution. First motions do not tell which of the two planes is the fault.
    probability : float
        The fraction of the acceptable mechanisms that lie within 45° of the solution, from 0 to 1.
    uncertainty_deg : float
        The RMS angle between the solution's nodal planes and those of the acceptable mechanisms, in degrees.
    misfit : float
        The fraction of first motions that are wrong. Each is weighted by the square root of its predicted amplitude.
    station_ratio : float
        The mean of those square roots, from 0 to 1. It is low if most stations are near the nodal planes.
    wrong : numpy.ndarray of bool
        For each polarity, whether it disagrees with the solution.
    quality : str
        The grade, from "A" (best) to "D". It is "E" if the gap is over 90° in azimuth or over 60° in take-off angle,
        and "F" if there are fewer than 8 first motions.
    members : numpy.ndarray
        A sample of the group's mechanisms, in the form that `within_misfits` returns.
    """

    plane: Plane
    probability: float
    uncertainty_deg: float
    misfit: float
    station_ratio: float
    wrong: Array
    quality: str
    members: Array

    @property
    def tensor(self) -> MomentTensor:
        return MomentTensor.of_plane(self.plane)


@former_names(fewest_misfits="min_misfits")
@dataclass(frozen=True, eq=False)
class MechanismSolution:
    """The focal mechanisms that `find_mechanism` found for one earthquake.

    Attributes
    ----------
    families : tuple of Family
        The distinct solutions, with the most probable one first.
    polarities : int
        The number of first motions that have a weight above 0.
    min_misfits : int
        The smallest number of wrong first motions of any mechanism on the grid.
    gaps_deg : tuple of float
        The largest gaps in azimuth and in take-off angle on the lower hemisphere, in degrees.
    preferred : Family
        The first of `families`.
    """

    families: tuple[Family, ...]
    polarities: int
    min_misfits: int
    gaps_deg: tuple[float, float]

    @property
    def preferred(self) -> Family:
        return self.families[0]
