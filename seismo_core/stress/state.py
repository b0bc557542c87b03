"""A stress tensor's shape and direction, and what it does on a plane.

Axes are north, east and down. Compression is positive, and the tensor is scaled so that σ1 = 1 and σ3 = -1.
R = (σ1 - σ2) / (σ1 - σ3).
"""

import math
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.faults import Axis


def scaled_tensors(axes: Array, ratios: Array | float) -> Array:
    """`axes` has σ1, σ2 and σ3 as the rows of its last two dimensions."""
    values = np.stack(np.broadcast_arrays(1.0, 1 - 2 * np.asarray(ratios), -1.0), axis=-1)
    return axes.mT @ (values[..., None] * axes)


def principal(tensors: Array) -> tuple[Array, Array]:
    """Return the principal axes and the shape ratio R."""
    values, vectors = np.linalg.eigh(tensors)
    return vectors.mT[..., ::-1, :], (values[..., 2] - values[..., 1]) / (values[..., 2] - values[..., 0] + 1e-300)


def tractions(tensors: Array, normals: Array) -> tuple[Array, Array]:
    """Return the normal stress on each plane, and the shear traction on the block into which its normal points."""
    pushes = normals @ tensors
    normal = np.sum(pushes * normals, axis=-1)
    return normal, normal[..., None] * normals - pushes


def instability(tensors: Array, normals: Array, friction: float) -> Array:
    """Return the instability (Vavryčuk 2014): 0 for the plane normal to σ1, and 1 for optimally oriented planes."""
    normal, shear = tractions(tensors, normals)
    return (np.linalg.norm(shear, axis=-1) + friction * (1 - normal)) / (friction + math.hypot(1, friction))


def slip_angles_deg(tensors: Array, normals: Array, slips: Array) -> Array:
    shear = tractions(tensors, normals)[1]
    return np.degrees(
        np.arccos(np.clip(np.sum(shear * slips, axis=-1) / (np.linalg.norm(shear, axis=-1) + 1e-300), -1, 1))
    )


def shmax_deg(tensors: Array) -> Array:
    """The azimuth of the greatest horizontal compression, which is not always that of an axis.

    See Lund and Townend (2007).
    """
    return np.degrees(np.arctan2(2 * tensors[..., 0, 1], tensors[..., 0, 0] - tensors[..., 1, 1])) / 2 % 180


@dataclass(frozen=True, eq=False)
class Stress:
    """The directions of the principal stresses, and their relative sizes.

    Compression is positive, so σ1 is the greatest compression.

    Attributes
    ----------
    vectors : numpy.ndarray
        The rows are the unit vectors of σ1, σ2 and σ3, with north, east and down components.
    shape_ratio : float
        R = (σ1 - σ2) / (σ1 - σ3), from 0 to 1.
    axes : list of Axis
        σ1, σ2 and σ3. Each has an `azimuth` clockwise from north and a `plunge` below the horizontal, in degrees.
    shmax_deg : float
        The azimuth of the greatest horizontal compression, from 0 to 180 degrees (Lund and Townend 2007).
    regime : str
        The faulting regime, such as "Strike-slip". It follows from the plunges of the axes, as in the World Stress Map
        (Zoback 1992).
    """

    vectors: Array
    shape_ratio: float

    @property
    def tensor(self) -> Array:
        return scaled_tensors(self.vectors, self.shape_ratio)

    @property
    def axes(self) -> list[Axis]:
        return [Axis.along(vector) for vector in self.vectors]

    @property
    def shmax_deg(self) -> float:
        return float(shmax_deg(self.tensor))

    @property
    def regime(self) -> str:
        """The faulting regime from the plunges of the axes, as in the World Stress Map (Zoback 1992)."""
        first, second, third = (axis.plunge for axis in self.axes)
        classes = {
            "Normal faulting": first >= 52 and third <= 35,
            "Normal with strike-slip": 40 <= first < 52 and third <= 20,
            "Strike-slip": second >= 45 and max(first, third) < 40 and min(first, third) <= 20,
            "Thrust with strike-slip": 40 <= third < 52 and first <= 20,
            "Thrust faulting": third >= 52 and first <= 35,
        }
        return next((name for name, holds in classes.items() if holds), "Oblique")

    def map_bars(self) -> Array:
        """σ1 and σ3 seen from above, as [axis, end, east and north]. A steeper axis is shorter."""
        return np.array([np.outer([-1, 1], self.vectors[axis, 1::-1]) for axis in (0, 2)])
