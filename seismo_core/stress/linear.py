"""Michael's (1984) linear inversion, with each fault chosen by its instability (Vavryčuk 2014)."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.stress.state import instability, principal, scaled_tensors, tractions

FRICTIONS = np.arange(0.4, 1.001, 0.05)
_ROUNDS, _SLIP_ROUNDS = 8, 30
_BASIS = np.zeros((5, 3, 3))
for _number, (_row, _column) in enumerate([(0, 0), (1, 1), (0, 1), (0, 2), (1, 2)]):
    _BASIS[_number, _row, _column] = _BASIS[_number, _column, _row] = 1
_BASIS[:2, 2, 2] = -1


class Michael:
    """The shear on every fault is taken to be of one size, and along its slip. `normals` are [plane, event, 3]."""

    def __init__(self, normals: Array) -> None:
        self._normals = normals.reshape(-1, 3)
        design = tractions(_BASIS, self._normals)[1].transpose(1, 0, 2)
        self._slips = normals[::-1].reshape(-1, 3)
        self._products = (design @ design.mT).reshape(-1, 25)
        self._sides = np.einsum("pbk,pk->pb", design, normals[::-1].reshape(-1, 3))

    def solve(self, weights: Array, shears: Array | float = 1.0) -> Array:
        """Return scaled tensors for `weights` of shape [trial, plane, event].

        `shears` has the expected size of the shear stress on each plane, in the same shape.
        """
        sides = (weights * shears).reshape(len(weights), -1) @ self._sides
        weights = weights.reshape(len(weights), -1)
        normal = (weights @ self._products).reshape(-1, 5, 5) + 1e-9 * np.eye(5)
        elements = np.linalg.solve(normal, sides[..., None])[..., 0]
        return scaled_tensors(*principal(np.tensordot(elements, _BASIS, 1)))

    def instabilities(self, tensors: Array, friction: float) -> Array:
        return instability(tensors, self._normals, friction).reshape(len(tensors), 2, -1)

    def iterate(self, counts: Array, friction: float) -> Array:
        """Start from both planes of every event, then alternately choose planes and solve.

        `counts` is [trial, event].
        """
        tensors = self.solve(np.stack([counts, counts], axis=1))
        for _ in range(_ROUNDS):
            second = np.diff(self.instabilities(tensors, friction), axis=1)[:, 0] > 0
            tensors = self.solve(np.stack([counts * ~second, counts * second], axis=1))
        return tensors

    def by_slip(self, counts: Array) -> tuple[Array, Array]:
        """Invert with the planes chosen by their slip, and return the tensors and their choices of planes.

        The fault is the plane whose slip is nearer to the shear, and the shear may differ between faults (Beaucé et al.
        2022). This is Gephart and Forsyth's assumption, but it takes only a linear inversion.
        """
        tensors = self.solve(np.stack([counts, counts], axis=1))
        for _ in range(_SLIP_ROUNDS):
            shear = tractions(tensors, self._normals)[1]
            sizes = np.linalg.norm(shear, axis=-1).reshape(len(tensors), 2, -1)
            cosines = np.sum(shear * self._slips, axis=-1).reshape(sizes.shape) / (sizes + 1e-12)
            second = cosines[:, 1] > cosines[:, 0]
            tensors = self.solve(np.stack([counts * ~second, counts * second], axis=1), sizes)
        return tensors, second.astype(int)

    def best_friction(self) -> float:
        once = np.ones((1, len(self._normals) // 2))
        means = [
            self.instabilities(self.iterate(once, friction), friction).max(axis=1).mean() for friction in FRICTIONS
        ]
        return round(float(FRICTIONS[np.argmax(means)]), 2)
