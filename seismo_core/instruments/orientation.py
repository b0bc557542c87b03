"""Whether a station's components are reversed, swapped or mistimed, from the P wave's particle motion.

P moves the ground along the ray: up and away from the source, or down and towards it. Each possible fault predicts
another direction, and is judged by how near that comes to the measured one. The constants were tuned on the records
of `benchmarks/orientation.py`.
"""

import math
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.instruments.particle_motion import REACH_S, ParticleMotion

_PATH_ERROR_DEG, _FREEDOM = 7.0, 4
"""The scale and the degrees of freedom of a Student's t distribution.

It describes how far the earth's structure and unequal gains turn the direction of P.
"""
_CHANCES = {"reversed": 0.04, "swapped": 0.01, "other": 0.02}
"""The prior probability of each kind of fault."""
_SURE, _WORTH_NAMING = 0.8, 0.15
_MIN_LAG_S = 2.0


@dataclass(frozen=True)
class Fault:
    kind: str
    """reversed, swapped, mistimed, or other."""
    traces: tuple[int, ...]
    chance: float = 1.0
    late_s: float = 0.0


@dataclass(frozen=True)
class Orientation:
    motion: ParticleMotion
    back_azimuth_deg: float
    measured_deg: float | None
    """The back azimuth that P shows; without a vertical, the nearer of the two. None with one horizontal."""
    error_deg: float
    faults: tuple[Fault, ...]
    """The possible faults, the likeliest first. They are alternatives. It is empty if nothing looks wrong."""
    unchecked: tuple[int, ...]
    """The traces whose reversal would not have shown."""


def check_orientation(motion: ParticleMotion, back_azimuth_deg: float) -> Orientation:
    axes = np.array([trace.axis for trace in motion.traces])
    upright = [place for place, axis in enumerate(axes) if abs(axis[0]) > 0.9]
    level = [place for place in range(len(axes)) if place not in upright]
    ray = np.array([1.0, -math.cos(math.radians(back_azimuth_deg)), -math.sin(math.radians(back_azimuth_deg))])
    expected = axes @ ray
    candidates = {Fault("sound", ()): (1.0, expected)}
    for place in range(len(axes)):
        candidates[Fault("reversed", (place,))] = (
            _CHANCES["reversed"],
            np.where(np.arange(len(axes)) == place, -expected, expected),
        )
    if len(level) == 2:
        swapped = expected.copy()
        swapped[level] = expected[level[::-1]]
        candidates[Fault("swapped", tuple(level))] = _CHANCES["swapped"], swapped
    shares, error = _measured(motion, upright, level)
    odds = {
        fault: chance * _likelihood(shares, error, wanted, axes, upright, level)
        for fault, (chance, wanted) in candidates.items()
    }
    odds[Fault("other", ())] = _CHANCES["other"] * (1 / 360 if len(level) == 2 else 0.5)
    total = sum(odds.values())
    faults = [Fault(fault.kind, fault.traces, odd / total) for fault, odd in odds.items() if fault.kind != "sound"]
    wrong = sum(fault.chance for fault in faults)
    faults = sorted(
        (fault for fault in faults if wrong > _SURE and fault.chance > _WORTH_NAMING), key=lambda fault: -fault.chance
    )
    unchecked = [
        place
        for place in range(len(axes))
        if odds[Fault("reversed", (place,))] > 0.2 * _CHANCES["reversed"] * odds[Fault("sound", ())]
    ]
    measured = None
    if len(level) == 2:
        north, east = np.linalg.solve(axes[level, 1:], -shares[level])
        off = math.degrees(math.atan2(east, north)) - back_azimuth_deg
        measured = (back_azimuth_deg + (off if upright else (off + 90) % 180 - 90)) % 360
    faults = _mistimed(motion, expected) or faults
    return Orientation(
        motion,
        back_azimuth_deg,
        measured,
        math.hypot(error, _PATH_ERROR_DEG),
        tuple(faults),
        () if faults else tuple(unchecked),
    )


def _measured(motion: ParticleMotion, upright: list[int], level: list[int]) -> tuple[Array, float]:
    """Each trace's share of the P wave, and the error of the horizontal direction in degrees."""
    part = motion.samples[:, motion.window]
    if upright and motion.snr[upright[0]] > 2:
        wave = part[upright[0]] * np.sign(motion.traces[upright[0]].axis[0])
    else:
        wave = np.linalg.svd(part[level], full_matrices=False)[2][0]
    shares = part @ wave / (wave @ wave)
    rest = part[level] - np.outer(shares[level], wave)
    if len(level) == 2:  # motion along the ray that is out of phase, as in leaking modes, does not change the direction
        rest = np.array([shares[level[1]], -shares[level[0]]]) @ rest / (np.hypot(*shares[level]) + 1e-300)
    independent = max(2 * (motion.times_s[1] - motion.times_s[0]) * part.shape[1] / motion.period_s, 2)
    variance = max(np.mean(rest**2), np.mean(motion.noise[level] ** 2))
    error = math.sqrt(variance / independent / (np.sum(shares[level] ** 2) * np.mean(wave**2) + 1e-300))
    return shares, math.degrees(error)


def _likelihood(
    shares: Array, error_deg: float, wanted: Array, axes: Array, upright: list[int], level: list[int]
) -> float:
    """The likelihood of the measured motion.

    With two horizontals it is a density per degree. With one, it is the probability of that component's sign relative
    to the vertical's.
    """
    sign = float(np.sign(shares[upright[0]] * wanted[upright[0]])) if upright else 1.0
    if len(level) == 1:
        reach = math.degrees(math.asin(min(abs(wanted[level[0]]), 1))) / _PATH_ERROR_DEG
        sure = min(1 - math.exp(-0.25 * reach**2), 1 - math.exp(-0.5 * (math.degrees(1) / error_deg) ** 2), 0.995)
        return 0.5 + 0.5 * sure * float(np.sign(sign * shares[level[0]] * wanted[level[0]]))
    seen, due = (np.linalg.solve(axes[level, 1:], vector[level]) for vector in (sign * shares, wanted))
    off = math.degrees(math.atan2(seen[0] * due[1] - seen[1] * due[0], seen @ due))
    scale = math.hypot(error_deg, _PATH_ERROR_DEG)
    circle = np.arange(-180, 180)

    def density(angles: Array) -> Array:
        return (1 + (angles / scale) ** 2 / _FREEDOM) ** (-(_FREEDOM + 1) / 2)

    angles = np.array([off] if upright and _signed(shares, upright) else [off, off % 360 - 180])
    return float(density(angles).mean() / density(circle).sum())


def _signed(shares: Array, upright: list[int]) -> bool:
    """Whether the vertical was the reference wave.

    Only then can motion away from the source be told from motion towards it.
    """
    return math.isclose(abs(shares[upright[0]]), 1)


def _onset(motion: ParticleMotion, place: int, until: int) -> int:
    """The index at which a trace is best split into a quiet part and a loud part (Maeda 1985)."""
    power = motion.samples[place, :until] ** 2 + motion.noise[place] ** 2 + 1e-3 * motion.samples[place, :until].var()
    sums = np.cumsum(power)[:-1]
    counts = np.arange(1, len(power))
    after = (power.sum() - sums) / counts[::-1]
    return int(np.argmin(counts * np.log(sums / counts) + counts[::-1] * np.log(after)))


def _mistimed(motion: ParticleMotion, expected: Array) -> list[Fault]:
    """Find the traces whose P wave, with the quiet part before it, matches another trace far better when shifted."""
    delta = motion.times_s[1] - motion.times_s[0]
    span = slice(max(motion.window.start - round(motion.period_s / delta), 0), motion.window.stop)
    reference = int(np.argmax(motion.snr))
    lags = {}
    wave = motion.samples[reference, span]
    for place, samples in enumerate(motion.samples):
        if place == reference or abs(expected[place]) < 0.35 or abs(expected[reference]) < 0.35:
            continue
        energy = np.convolve(samples**2, np.ones(len(wave)), "valid") + len(wave) * motion.noise[place] ** 2
        likeness = np.abs(np.correlate(samples, wave, "valid")) / np.sqrt(energy * (wave @ wave))
        shifts = (np.arange(len(likeness)) - span.start) * delta
        on_time = likeness[np.abs(shifts) <= max(_MIN_LAG_S, motion.period_s / 8)].max()
        best = int(np.argmax(likeness * (np.abs(shifts) <= REACH_S)))
        better = likeness[best] > 0.75 and 1 - on_time > 2.2 * (1 - likeness[best])
        # Regional waves move the ground in ellipses, which looks like a lag too. But they begin together.
        until = span.stop + max(round(shifts[best] / delta), 0)
        onsets = [_onset(motion, index, until if index == place else span.stop) * delta for index in (reference, place)]
        moved = abs(onsets[1] - onsets[0] - shifts[best]) < 0.4 * abs(shifts[best])
        lags[place] = float(shifts[best]) if better and moved else 0.0
    late = {place: lag for place, lag in lags.items() if lag}
    if len(late) == 2 and abs(np.ptp(list(late.values()))) < _MIN_LAG_S:
        return [Fault("mistimed", (reference,), late_s=-float(np.mean(list(late.values()))))]
    faults = [Fault("mistimed", (place,), late_s=lag) for place, lag in late.items()]
    if len(lags) == len(late) == 1:
        faults.append(Fault("mistimed", (reference,), late_s=-faults[0].late_s))
    return faults
