"""Each event's misfit under many stress tensors. A tensor is its six elements: xx, yy, zz, xy, xz, yz."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.mechanisms.kernel import turns_of


@compiled(fastmath=True, error_model="numpy")
def min_rotations(resolved: Array) -> Array:
    """In degrees: about how far a fault must be turned for the shear on it to lie along its slip.

    `resolved` is [6, fault]: the tensor's nn, ss, bb, ns, nb and sb, with n the normal, s the slip and b the null axis,
    and tension positive. The rotations about n, s and b have closed forms (Gephart and Forsyth 1984). They are
    combined as if the faults that fit lay on a flat surface, which is exact for small angles.
    """
    f = np.float32
    found = np.empty(resolved.shape[1], np.float32)
    for k in range(len(found)):
        nn = resolved[0, k]
        ss = resolved[1, k]
        bb = resolved[2, k]
        ns = resolved[3, k]
        nb = resolved[4, k]
        sb = resolved[5, k]
        about_n = turns_of(abs(nb), ns)
        about_b = turns_of(abs(nb), abs(sb))
        keeps_sense = ns * (sb * sb - nb * nb) - (ss - nn) * nb * sb > 0
        about_b = about_b if keeps_sense else f(10)
        half = f(0.5) * (bb - nn)
        about_s = f(0.5) * turns_of(abs(nb), abs(half))
        tangent = -nb / (half + (f(1) if half >= 0 else f(-1)) * np.sqrt(half * half + nb * nb + f(1e-20)))
        about_s = about_s if ns + sb * tangent > 0 else f(10)
        tiny = f(1e-12)
        together = f(1) / np.sqrt(f(1) / (about_n**2 + tiny) + f(1) / (about_b**2 + tiny) + f(1) / (about_s**2 + tiny))
        found[k] = f(360) * (together if ns > 0 else min(about_n, about_b, about_s))
    return found


@compiled(fastmath=True, error_model="numpy")
def mean_over_planes(along: Array, across: Array, pull: Array, table: Array, friction: float, squarings: int) -> Array:
    """[tensor, event]: the mean over planes of the table's entry for the rake that the tensor gives that plane.

    `along`, `across` and `pull` are [plane, tensor]: the shear's two parts and the normal stress. `table` is
    [plane, rake, event]. A plane weighs as its instability, squared so many times; with none, all weigh the same.
    """
    planes, rakes, events = table.shape
    tensors = along.shape[1]
    f = np.float32
    sums = np.zeros((tensors, events), np.float32)
    places = np.empty(tensors, np.int32)
    weights = np.ones(tensors, np.float32)
    totals = np.zeros(tensors, np.float32)
    for plane in range(planes):
        for k in range(tensors):
            places[k] = min(np.int32(turns_of(across[plane, k], along[plane, k]) * f(rakes)), np.int32(rakes - 1))
        if squarings:
            for k in range(tensors):
                shear = np.sqrt(along[plane, k] ** 2 + across[plane, k] ** 2)
                weights[k] = (shear + f(friction) * (f(1) + pull[plane, k])) / f(friction + np.hypot(1, friction))
            for _ in range(squarings):
                for k in range(tensors):
                    weights[k] = max(weights[k] * weights[k], f(1e-6))
        for k in range(tensors):
            row, total, weight = table[plane, places[k]], sums[k], weights[k]
            totals[k] += weight
            for event in range(events):
                total[event] += weight * row[event]
    return sums / totals.reshape(-1, 1)
