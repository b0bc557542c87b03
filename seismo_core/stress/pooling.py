"""Whether mechanisms that are inverted together share one stress."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth.sphere import vector_of
from seismo_core.faults import normal_and_slip
from seismo_core.mechanisms import Focal
from seismo_core.notices import Notice
from seismo_core.stress.linear import Michael
from seismo_core.stress.state import slip_angles_deg
from seismo_core.words import listed

_MIN_GROUP = 12
_UNLIKELY, _FINEST_DEG = 30.0, 2.0
"""The threshold of the test for two stresses, and the floor that is added to the mean misfits.

The test value is twice the log of the likelihood ratio for exponentially distributed misfits. By chance it seldom
exceeds 20.
"""
_SMALLEST_DIFFERENCE = 0.8
"""Two scaled tensors must differ by this much, because a smaller difference is within the methods' own bias.

It equals 0.4 in R, or about 16° in σ1 and σ3.
"""


def pooling_warnings(focals: Sequence[Focal]) -> list[Notice]:
    """Warn if groups of the mechanisms need different stresses.

    The groups are the named clusters. Without at least two of these, they are the halves of the area or of the list.
    """
    names = np.array([focal.cluster for focal in focals])
    groups: Mapping[str, Array] = {
        name: names == name for name in dict.fromkeys(names.tolist()) if name and np.sum(names == name) >= _MIN_GROUP
    }
    if len(groups) < 2:
        groups = _halves(focals)
    pairs = np.array(normal_and_slip(*np.array([focal.plane for focal in focals], dtype=float).T))
    differing = [
        f"{first} differs from {second}"
        for first, second in combinations(groups, 2)
        if _differ(pairs, groups[first], groups[second])
    ]
    text = f"These mechanisms do not share one stress: {listed(differing, 4, 120)}. Invert them as separate clusters."
    return [Notice("stress-not-uniform", text, "serious")] if differing else []


def _halves(focals: Sequence[Focal]) -> dict[str, Array]:
    places = np.array([(focal.latitude, focal.longitude) for focal in focals], dtype=float)
    is_first, names = np.arange(len(focals)) < len(focals) / 2, ("the first half of the list", "the second half")
    if np.isfinite(places).all() and np.ptp(places, axis=0).any():
        offsets = (vectors := vector_of(*places.T)) - vectors.mean(axis=0)
        is_first, names = (
            offsets @ np.linalg.eigh(offsets.T @ offsets)[1][:, -1] > 0,
            ("one end of the area", "the other"),
        )
    return (
        dict(zip(names, (is_first, ~is_first), strict=True))
        if min(is_first.sum(), (~is_first).sum()) >= _MIN_GROUP
        else {}
    )


def _differ(pairs: Array, first: Array, second: Array) -> bool:
    """Whether two stresses are far apart, and fit the slips much better than one does. Each takes its best planes."""
    pairs, is_first = pairs[:, first | second], first[first | second]
    tensors, _ = Michael(pairs).by_slip(np.array([is_first, ~is_first, np.ones(len(is_first))], dtype=float))
    angles = np.minimum(slip_angles_deg(tensors, pairs[0], pairs[1]), slip_angles_deg(tensors, pairs[1], pairs[0]))
    apart, together = np.where(is_first, angles[0], angles[1]).mean(), angles[2].mean()
    score = 2 * len(is_first) * np.log((together + _FINEST_DEG) / (apart + _FINEST_DEG))
    return bool(score > _UNLIKELY and np.linalg.norm(tensors[0] - tensors[1]) > _SMALLEST_DIFFERENCE)
