"""Moment tensors and fault planes.

Axes are x north, y east, z down (Aki and Richards). Elements are in N m, in the order Mxx, Myy, Mzz, Mxy,
Mxz, Myz. Strike is clockwise from north with the plane dipping to the right; rake is the hanging wall's slip.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seismo_core.basics import Array, InputError

_ROWS, _COLUMNS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]


class Plane(NamedTuple):
    """A fault plane and the direction of slip on it, in the convention of Aki and Richards.

    Attributes
    ----------
    strike : float
        In degrees clockwise from north. The plane dips to the right of this direction.
    dip : float
        In degrees down from the horizontal, from 0 to 90.
    rake : float
        The direction in which the hanging wall slips, in degrees from the strike direction. It is 0 for a left-lateral
        fault, 90 for a reverse fault and -90 for a normal fault.
    """

    strike: float
    dip: float
    rake: float

    def __str__(self) -> str:
        return f"{round(self.strike) % 360}/{round(self.dip)}/{round(self.rake)}"

    @classmethod
    def parse(cls, text: str) -> "Plane":
        """Read a plane from the text `STRIKE/DIP/RAKE`, in degrees."""
        try:
            plane = cls(*map(float, re.split(r"[/,;\s]+", text.replace("−", "-").replace("°", "").strip())))
        except (TypeError, ValueError):
            raise InputError(f"{text!r} is not a mechanism. Write strike/dip/rake, like 233/66/-6.") from None
        if not (0 <= plane.strike <= 360 and 0 <= plane.dip <= 90 and -180 <= plane.rake <= 360):
            raise InputError(f"In {text!r}, the strike must be 0 to 360, the dip 0 to 90 and the rake -180 to 360.")
        return plane


class Axis(NamedTuple):
    azimuth: float
    plunge: float

    def __str__(self) -> str:
        return f"{round(self.azimuth) % 360}/{round(self.plunge)}"

    @classmethod
    def along(cls, vector: Array) -> "Axis":
        north, east, down = vector if vector[2] >= 0 else -vector
        return cls(math.degrees(math.atan2(east, north)) % 360, math.degrees(math.atan2(down, math.hypot(north, east))))


def normal_and_slip(strike: Array, dip: Array, rake: Array) -> tuple[Array, Array]:
    """The unit normal and slip vectors, along the last axis, for angles in degrees."""
    s, d, r = np.radians(np.broadcast_arrays(strike, dip, rake))
    along = np.stack([np.cos(s), np.sin(s), 0 * s], axis=-1)
    up_dip = np.stack([np.cos(d) * np.sin(s), -np.cos(d) * np.cos(s), -np.sin(d)], axis=-1)
    return np.cross(along, up_dip), np.cos(r)[..., None] * along + np.sin(r)[..., None] * up_dip


def plane_of(normal: Array, slip: Array) -> Plane:
    normal, slip = (normal, slip) if normal[2] <= 0 else (-normal, -slip)
    strike = math.atan2(-normal[0], normal[1])
    along = np.array([math.cos(strike), math.sin(strike), 0])
    rake = math.atan2(slip @ np.cross(normal, along), slip @ along)
    return Plane(math.degrees(strike) % 360, math.degrees(math.acos(min(-normal[2], 1))), math.degrees(rake))


def double_couples(strike: Array, dip: Array, rake: Array) -> Array:
    """The six elements, along the last axis, for a moment of 1."""
    normal, slip = normal_and_slip(strike, dip, rake)
    return normal[..., _ROWS] * slip[..., _COLUMNS] + normal[..., _COLUMNS] * slip[..., _ROWS]


@dataclass(frozen=True)
class MomentTensor:
    """A moment tensor, with x north, y east and z down, as in Aki and Richards.

    Attributes
    ----------
    elements : tuple of float
        Mxx, Myy, Mzz, Mxy, Mxz and Myz, in N m.
    matrix : ndarray
        The symmetric 3 x 3 matrix, in N m.
    moment_nm : float
        The scalar moment in N m: the absolute isotropic moment plus the largest absolute deviatoric eigenvalue.
    planes : tuple of Plane
        The two nodal planes of the best double couple, in order of strike.
    axes : dict
        The principal axes, under the keys `P`, `N` and `T`. Each has an `azimuth` clockwise from north and a `plunge`
        down from the horizontal, in degrees.

    References
    ----------
    Bowers and Hudson (1999), for the scalar moment.
    """

    elements: tuple[float, ...]

    @classmethod
    def of_plane(cls, plane: Plane, moment_nm: float = 1.0) -> "MomentTensor":
        """Make the double couple that describes slip on a fault plane.

        Parameters
        ----------
        plane : Plane
            Strike, dip and rake, in degrees.
        moment_nm : float, optional
            The scalar moment, in N m.

        Returns
        -------
        MomentTensor
            A pure double couple.
        """
        return cls(tuple((moment_nm * double_couples(*np.array(plane))).tolist()))

    @classmethod
    def of_matrix(cls, matrix: Array) -> "MomentTensor":
        return cls(tuple(matrix[_ROWS, _COLUMNS].tolist()))

    @property
    def matrix(self) -> Array:
        matrix = np.zeros((3, 3))
        matrix[_ROWS, _COLUMNS] = matrix[_COLUMNS, _ROWS] = self.elements
        return matrix

    @property
    def spherical(self) -> tuple[float, ...]:
        """Mrr, Mtt, Mpp, Mrt, Mrp, Mtp, with r up, t south and p east."""
        xx, yy, zz, xy, xz, yz = self.elements
        return zz, xx, yy, xz, -yz, -xy

    @cached_property
    def principal(self) -> tuple[Array, Array]:
        """Eigenvalues from least to greatest, and the P, N and T axes as the columns of a rotation."""
        values, vectors = np.linalg.eigh(self.matrix)
        return values, vectors * np.sign(np.linalg.det(vectors))

    @property
    def moment_nm(self) -> float:
        values = self.principal[0]
        return float(abs(values.mean()) + np.abs(values - values.mean()).max())

    @property
    def percentages(self) -> tuple[float, float, float]:
        """The double-couple, CLVD and isotropic parts, in per cent."""
        values = self.principal[0]
        small, _, large = np.sort(np.abs(values - values.mean()))
        dc, clvd, iso = 100 * np.array([large - 2 * small, 2 * small, abs(values.mean())]) / self.moment_nm
        return float(dc), float(clvd), float(iso)

    @property
    def planes(self) -> tuple[Plane, Plane]:
        pressure, _, tension = self.principal[1].T / math.sqrt(2)
        first, second = sorted(
            [plane_of(tension + pressure, tension - pressure), plane_of(tension - pressure, tension + pressure)]
        )
        return first, second

    @property
    def axes(self) -> dict[str, Axis]:
        return {name: Axis.along(vector) for name, vector in zip("PNT", self.principal[1].T, strict=True)}

    def ball(self, size: int) -> Array:
        """P amplitude on the lower hemisphere, equal area, north up: rows from the top, NaN outside the circle."""
        rays, inside = ball_rays(size)
        return np.where(inside, np.sum(rays @ self.matrix * rays, axis=-1) / self.moment_nm, np.nan)


def ball_rays(size: int) -> tuple[Array, Array]:
    """The direction at each pixel of `MomentTensor.ball`, and whether the pixel is on the ball."""
    east, north = np.meshgrid(np.linspace(-1, 1, size), np.linspace(1, -1, size))
    square = east**2 + north**2
    scale = np.sqrt(np.maximum(2 - square, 0))
    return np.stack([north * scale, east * scale, 1 - square], axis=-1), square <= 1


def on_ball(axis: Axis) -> tuple[float, float]:
    """East and north of a downward direction on `MomentTensor.ball`."""
    radius = math.sqrt(1 - math.sin(math.radians(axis.plunge)))
    return radius * math.sin(math.radians(axis.azimuth)), radius * math.cos(math.radians(axis.azimuth))


def plane_on_ball(plane: Plane) -> Array:
    """A plane's trace, as (n, 2) points on `MomentTensor.ball`."""
    north, east, down = normal_and_slip(np.array(plane.strike), np.array(plane.dip), np.linspace(0, -180, 61))[1].T
    return np.column_stack([east, north]) / np.sqrt(1 + down)[:, None]


def rays_on_ball(vectors: Array) -> Array:
    """Project directions (north, east, down) to (n, 2) points on the ball. An upward direction is reversed first."""
    down = np.reshape(vectors, (-1, 3))
    down = down * np.where(down[:, 2:] < 0, -1, 1)
    return down[:, [1, 0]] / np.sqrt(1 + down[:, 2:])


def traces_on_ball(planes: Iterable[Plane]) -> Array:
    """The traces of several planes on the ball, as one curve with a row of NaN after each plane."""
    return np.vstack([np.empty((0, 2)), *(np.vstack([plane_on_ball(plane), [np.nan, np.nan]]) for plane in planes)])


def kagan_angle_deg(one: MomentTensor, other: MomentTensor) -> float:
    """Compute the smallest rotation that takes the principal axes of one moment tensor to those of another.

    Parameters
    ----------
    one, other : MomentTensor
        The two tensors. Their order and their scalar moments do not matter.

    Returns
    -------
    float
        The Kagan angle in degrees, from 0 to 120.

    References
    ----------
    Kagan (1991).
    """
    a, b, c = np.sum(one.principal[1] * other.principal[1], axis=0)
    trace = max(a + b + c, a - b - c, b - a - c, c - a - b)
    return math.degrees(math.acos(min((trace - 1) / 2, 1)))
