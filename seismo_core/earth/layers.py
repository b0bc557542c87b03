"""Layered velocity models, and the flat model that stands for a spherical one."""

import math
from typing import Self

import numpy as np
from pydantic import model_validator

from seismo_core.basics import Array
from seismo_core.earth.rays import EARTH_RADIUS_KM
from seismo_core.parameters import Settings

COLUMNS = ("thickness_km", "vp_km_s", "vs_km_s", "density_g_cm3", "qp", "qs")
LABELS = ("Thickness (km)", "Vp (km/s)", "Vs (km/s)", "Density (g/cm³)", "Qp", "Qs")
MAX_LAYERS = 100
_RANGES = ((0, 3000), (0.2, 15), (0.05, 9), (0.8, 8), (5, 1e6), (5, 1e6))
_DENSITY_POWER = 2.275  # Biswas's (1972) value for Rayleigh waves


class VelocityModel(Settings):
    """A model of flat layers over a half-space, with the velocities, the density and Q of each.

    Attributes
    ----------
    name : str, optional
        The name by which the model is listed.
    note : str, optional
        Free text, such as the source of the model.
    layers : tuple of tuple of float
        From 1 to 100 layers, from the top down. Each has the thickness in km, Vp and Vs in km/s at 1 Hz, the density in
        g/cm³, Qp and Qs. The last is the half-space, and its thickness must be 0.
    """

    model_config = {**Settings.model_config, "allow_inf_nan": True}  # so that the check below can name the layer

    name: str = ""
    note: str = ""
    layers: tuple[tuple[float, float, float, float, float, float], ...]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not 0 < len(self.layers) <= MAX_LAYERS:
            raise ValueError(f"A model needs 1 to {MAX_LAYERS} layers; this has {len(self.layers)}.")
        for number, layer in enumerate(self.layers, 1):
            for label, value, (low, high) in zip(LABELS, layer, _RANGES, strict=True):
                if not low <= value <= high:
                    raise ValueError(f"Layer {number}: {label} is {value:g}; it must be from {low:g} to {high:g}.")
            if layer[1] <= layer[2] * math.sqrt(4 / 3):
                raise ValueError(f"Layer {number}: Vs ({layer[2]:g}) must be below 0.866 times Vp ({layer[1]:g}).")
            if layer[0] != 0 and number == len(self.layers):
                raise ValueError(f"Layer {number} is the last, but no half-space: its thickness must be 0.")
            if layer[0] == 0 and number < len(self.layers):
                raise ValueError(f"Layer {number} has no thickness; only the last, the half-space, may have none.")
        if self.tops_km[-1] > 3000:
            raise ValueError(f"The half-space begins at {self.tops_km[-1]:g} km, which is in the core.")
        return self

    @property
    def table(self) -> Array:
        return np.array(self.layers)

    @property
    def tops_km(self) -> Array:
        return np.r_[0, np.cumsum(self.table[:-1, 0])]


def flat_depth_km(depth_km: Array) -> Array:
    return -EARTH_RADIUS_KM * np.log1p(-depth_km / EARTH_RADIUS_KM)


def flattened(model: VelocityModel, distance_km: float) -> Array:
    """Return the table of a flat model that has the sphere's travel times out to a distance (Müller 1985).

    With the earth's radius a, depth becomes a ln(a / r) and velocity becomes v a / r. Every layer then has a gradient.
    Thick layers are therefore cut into steps, and so is the half-space, down to below the turning depth of the rays.
    """
    turning_km = EARTH_RADIUS_KM * (1 - math.cos(distance_km / EARTH_RADIUS_KM / 2))
    tops = model.tops_km
    edges = [0.0]
    for bottom in [*tops[1:], tops[-1] + 1e-9 + max(1.5 * turning_km + 160 - tops[-1], 0)]:
        steps = math.ceil((bottom - edges[-1]) / (25 + 0.15 * edges[-1]))
        edges += np.linspace(edges[-1], bottom, steps + 1)[1:].tolist()
    middles = (np.array(edges[1:]) + edges[:-1]) / 2
    table = flat_layers(model.table[np.searchsorted(tops, middles) - 1], np.array(edges))
    table[-1, 0] = 0
    return table


def flat_layers(shells: Array, edges_km: Array) -> Array:
    """Flatten spherical shells that lie between the given depths. The rows have the columns of a model's table."""
    table = shells.copy()
    shrink = 1 - (edges_km[1:] + edges_km[:-1]) / 2 / EARTH_RADIUS_KM
    table[:, 0] = np.diff(flat_depth_km(edges_km))
    table[:, 1:3] /= shrink[:, None]
    table[:, 3] *= shrink**_DENSITY_POWER
    return table


def staircase(table: Array, column: int, bottom_km: float) -> Array:
    """One of a model's columns against depth, as (n, 2) points."""
    edges = np.r_[0, np.cumsum(table[:-1, 0]), bottom_km]
    return np.column_stack([np.repeat(table[:, column], 2), np.repeat(edges, 2)[1:-1]])
