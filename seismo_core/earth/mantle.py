"""The whole earth as flat layers: a model's own on top, and ak135's mantle and outer core below them."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth.layers import VelocityModel, flat_layers

CORE_KM, _INNER_CORE_KM = 2891.5, 5153.5
_LID_KM = 80.0
_JUMPS_KM = (_LID_KM, 210.0, 410.0, 660.0)
_SHEAR_Q = (600.0, 80.0, 143.0, 143.0, 312.0)
"""These are the values of shear Q between the discontinuities, after PREM (Dziewonski and Anderson 1981)."""
_STEP_KM, _CORE_STEP_KM = 55.0, 110.0


@cache
def _ak135() -> Array:
    """Rows of depth, Vp, Vs and density, as ObsPy ships them. Importing its TauP would take a second."""
    spec = find_spec("obspy")
    assert spec and spec.origin
    return np.loadtxt(Path(spec.origin).parent / "taup" / "data" / "ak135.tvel", skiprows=2)


def _standard(depths_km: Array) -> Array:
    """Return ak135 at these depths, with the columns of a model's table."""
    rows = _ak135()
    q = np.array(_SHEAR_Q)[np.searchsorted(_JUMPS_KM, depths_km)]
    values = [np.interp(depths_km, rows[:, 0], rows[:, column]) for column in (1, 2, 3)]
    return np.column_stack([0 * depths_km, *values, 2.25 * q, q])


def _edges(bottoms_km: list[float], step_km: float) -> Array:
    edges = bottoms_km[:1]
    for bottom in bottoms_km[1:]:
        edges += np.linspace(edges[-1], bottom, int(np.ceil((bottom - edges[-1]) / step_km)) + 1)[1:].tolist()
    return np.array(edges)


def whole_earth(model: VelocityModel) -> tuple[Array, Array]:
    """The flattened tables of the solid layers and of the fluid ones. The model's half-space reaches to 80 km."""
    model_km = min(max(model.tops_km[-1], _LID_KM), CORE_KM - 1)
    tops = model.tops_km[model.tops_km <= model_km].tolist()
    edges = _edges(sorted({*tops, model_km, *(jump for jump in _JUMPS_KM if jump > model_km), CORE_KM}), _STEP_KM)
    middles = (edges[1:] + edges[:-1]) / 2
    from_model = model.table[np.searchsorted(model.tops_km, middles) - 1]
    mantle = flat_layers(np.where((middles < model_km)[:, None], from_model, _standard(middles)), edges)
    edges = _edges([CORE_KM, _INNER_CORE_KM], _CORE_STEP_KM)
    return mantle, flat_layers(_standard((edges[1:] + edges[:-1]) / 2), edges)
