"""Gutenberg and Richter's (1956) correction Q of a vertical P wave for distance and depth."""

from functools import cache
from importlib.resources import files

import numpy as np

from seismo_core.basics import Array, InputError

CREDIT = (
    "Gutenberg and Richter (1956), as the USGS tabulated it; from iLoc by István Bondár, under the BSD-3-Clause licence"
)


@cache
def _table() -> tuple[Array, Array, Array]:
    with (files("seismo_core.resources") / "tables" / "q-of-p.npz").open("rb") as file, np.load(file) as stored:
        return stored["distances_deg"], stored["depths_km"], stored["q"]


def q_of_p(distance_deg: float, depth_km: float) -> float:
    """Interpolate Q linearly, for an amplitude in µm. Raises `InputError` where the table has no value."""
    distances, depths, table = _table()
    by_depth = [np.interp(distance_deg, distances, column, np.nan, np.nan) for column in table.T]
    if np.isnan(q := np.interp(depth_km, depths, by_depth)):
        text = f"Gutenberg and Richter's table has no value at {distance_deg:.1f}° for a depth of {depth_km:g} km."
        raise InputError(text, code="distance-out-of-range")
    return float(q)
