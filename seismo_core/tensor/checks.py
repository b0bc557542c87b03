"""Checks of a solution: for a record with a wrong polarity or gain, and for too little data.

The thresholds were chosen with the records of the Byron earthquake in view. `benchmarks/tensors.py` scores them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seismo_core.faults import MomentTensor, kagan_angle_deg
from seismo_core.notices import Notice
from seismo_core.tensor.couples import starting_tensors
from seismo_core.tensor.search import Problem, Trials

_MAX_SUSPECTS = 3
_WRONG_GAIN = 2.5
_MUCH_LESS = 0.9  # reversing a suspect record must lower the misfit to this share of what it was
FEW_RECORDS = 12
_AS_GOOD = 4.0  # a solution within this difference of chi-squared fits as well as the best


@dataclass(frozen=True)
class Jackknife:
    """The spread of the solutions that each leave out one station."""

    tensors: tuple[MomentTensor, ...]
    largest_angle_deg: float
    moments_nm: tuple[float, float]
    depths_km: tuple[float, float]


def jackknife(
    problem: Problem, stations: Sequence[str], scan: Sequence[Trials], depths_km: Sequence[float], best: MomentTensor
) -> Jackknife | None:
    names = list(dict.fromkeys(stations))
    if len(names) < 3:
        return None
    signs = np.array([[float(station != name) for station in stations] for name in names])
    scores = [
        problem.solve(n, signs, np.tile(trials.shifts, (len(names), 1)), linear=True).reductions
        for n, trials in enumerate(scan)
    ]
    depths = np.argmax(scores, axis=0)
    elements = np.empty((len(names), 6))
    for depth in set(depths.tolist()):
        elements[depths == depth] = problem.search(depth, signs[depths == depth], scan[depth].tensors).tensors
    tensors = tuple(MomentTensor(tuple(row)) for row in elements.tolist())
    moments = [tensor.moment_nm for tensor in tensors]
    angle = max(kagan_angle_deg(best, tensor) for tensor in tensors)
    return Jackknife(tensors, angle, (min(moments), max(moments)), (depths_km[depths.min()], depths_km[depths.max()]))


def rival(problem: Problem, explored: Sequence[Trials], best: MomentTensor) -> MomentTensor | None:
    """Among the trials that fit as well as the best within the noise, return the mechanism that differs most."""
    scores, tensors = (np.concatenate([getattr(trials, name) for trials in explored]) for name in ("scores", "tensors"))
    near = scores >= scores.max() - 100 * _AS_GOOD * problem.noise_share(
        max(trials.reductions.max() for trials in explored)
    )
    others = [MomentTensor(tuple(row)) for row in np.unique(tensors[near], axis=0).tolist()]
    return max(others, key=lambda other: kagan_angle_deg(best, other), default=None)


def suspects(problem: Problem, scan: Sequence[Trials]) -> dict[int, str]:
    """Records that look reversed or wrongly scaled, by index, each with the evidence.

    One bad record makes good ones look bad, so the worst is fixed first and the rest are then judged again.
    """
    count = scan[0].shifts.shape[1]
    best = int(np.argmax([trial.scores[0] for trial in scan]))
    few = count <= FEW_RECORDS  # one bad record among few misleads the depth and the mechanism too
    depths = sorted({best, *np.linspace(0, len(scan) - 1, 6 * few).round().astype(int).tolist()})
    starts = np.vstack([scan[best].tensors, starting_tensors(6)]) if few else scan[best].tensors
    signs = np.ones(count)
    found = {}
    for _ in range(_MAX_SUSPECTS if count >= 4 else 0):
        variants = np.vstack([signs, signs * (1 - 2 * np.eye(count)), signs * (1 - np.eye(count))])
        runs = [problem.search(depth, variants, starts, linear=True) for depth in depths]
        if (suspect := _worst(problem, depths, runs, [n for n in range(count) if n not in found])) is None:
            break
        record, signs[record], found[record] = suspect
    return found


def _worst(problem: Problem, depths: list[int], runs: list[Trials], records: list[int]) -> tuple[int, int, str] | None:
    """Return the most suspect record, the sign that fixes it, and the evidence.

    In each run, the first row has the records unchanged. Then comes a row for each record flipped, and then a row for
    each record dropped.
    """
    count = runs[0].shifts.shape[1]
    where = np.argmax([run.scores for run in runs], axis=0)
    scores, reductions = (
        np.array([getattr(runs[run], name)[n] for n, run in enumerate(where)]) for name in ("scores", "reductions")
    )

    def judged(variant: int, record: int) -> tuple[float, float, float]:
        """Compare a record with its synthetic.

        Return their correlation, the ratio of their amplitudes, and the larger of the two amplitudes divided by that of
        the median synthetic.
        """
        run = runs[where[variant]]
        data, synthetic, both = problem.likeness(depths[where[variant]], run.tensors[variant], run.shifts[variant])
        observed, expected = np.sqrt(data[record]), np.sqrt(max(synthetic[record], 1e-300))
        return (
            both[record] / (observed * expected + 1e-300),
            observed / expected,
            max(observed, expected) / np.sqrt(np.median(synthetic)),
        )

    flip = max(records, key=lambda record: scores[1 + record])
    likeness, ratio, _ = judged(1 + flip, flip)
    clear = scores[1 + flip] - scores[0] > max(0.5, 100 * problem.noise_share(reductions[1 + flip]))
    clear &= 100 - reductions[1 + flip] < min(_MUCH_LESS * (100 - reductions[0]), 60)
    if clear and likeness < -0.6 and 1 / _WRONG_GAIN < ratio < _WRONG_GAIN:
        text = f"It looks reversed: flipping it takes the VR from {reductions[0]:.0f} to {reductions[1 + flip]:.0f} %."
        return (flip, -1, Notice("looks-reversed", text, "serious", setting="station"))
    drop = max(records, key=lambda record: scores[1 + count + record])
    likeness, ratio, prominence = judged(1 + count + drop, drop)
    # A record near a node, or below the noise, can have the wrong amplitude although its gain is right.
    wrong = not 1 / _WRONG_GAIN < ratio < _WRONG_GAIN and likeness > 0.75 and prominence > 0.8
    if wrong and reductions[1 + count + drop] > max(50, reductions[0]):
        text = f"Its gain looks wrong: its amplitude is {ratio:.2g} times what the other records predict."
        return (drop, 0, Notice("gain-looks-wrong", text, "serious", setting="instrument"))
    return None


def azimuthal_gap_deg(azimuths_deg: Sequence[float]) -> float:
    ordered = np.sort(np.mod(azimuths_deg, 360))
    return float(np.diff(ordered, append=ordered[0] + 360).max())


def weakness(problem: Problem, depth: int) -> float:
    """Return the ratio of the amplitudes that the best and the worst resolved tensors of equal size produce."""
    values = np.linalg.eigvalsh(problem.basis.T @ problem.grams[depth].sum(axis=0) @ problem.basis)
    return float(np.sqrt(values[-1] / max(values[0], 1e-12 * values[-1])))
