"""A station's records, rotated to Z, R and T where that is possible."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from seismo_core.basics import Array
from seismo_core.tensor.observation import toward
from seismo_core.tensor.windows.motion import Motion


@dataclass(frozen=True)
class Channel:
    """A direction of motion, as a mix of one record or two."""

    name: str
    mix: Array

    @property
    def variants(self) -> Array:
        """The mix as it is, and with the second record reversed if there are two."""
        return np.array([self.mix, self.mix * (1, -1)]) if len(self.mix) == 2 else self.mix[None]


def groups_of(motions: Sequence[Motion]) -> list[tuple[int, ...]]:
    """Group a station's records into pairs of roughly perpendicular horizontals, and single records."""
    directions = [toward(motion.observation) for motion in motions]
    groups = list[tuple[int, ...]]()
    alone = set(range(len(motions)))
    for a, b in combinations(range(len(motions)), 2):
        level = max(abs(directions[a][0]), abs(directions[b][0])) < 0.05
        if {a, b} <= alone and level and abs(directions[a] @ directions[b]) < 0.5 and _alike(motions[a], motions[b]):
            groups.append((a, b))
            alone -= {a, b}
    return groups + [(index,) for index in sorted(alone)]


def channels_of(motions: Sequence[Motion]) -> list[Channel]:
    directions = np.array([toward(motion.observation) for motion in motions])
    if len(motions) == 2:
        return [Channel(name, mix) for name, mix in zip("RT", np.linalg.inv(directions[:, 1:]), strict=True)]
    along = np.abs(directions[0])
    return [Channel("ZRT"[along.argmax()] if along.max() > 0.97 else "H", np.ones(1))]


def _alike(motion: Motion, other: Motion) -> bool:
    """Whether two records overlap so much that little is lost by using only the time that both cover."""
    starts, ends = zip(motion.span_s, other.span_s, strict=True)
    return min(ends) - max(starts) > 0.7 * (max(ends) - max(min(starts), 0))
