"""Made-up drum lines for training, in grid cells, y down. They are meant to be varied rather than typical."""

import os
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from seismo_core.basics import Array

WIDTH, HEIGHT = map(int, os.environ.get("PATCH_CELLS", "224x192").split("x"))
"""The network learns from small patches. `crops` asks for larger ones."""
STEP = 0.125
_MARGIN = 40
TIME = np.arange(-_MARGIN, WIDTH + _MARGIN, STEP)
_FREQUENCIES = np.fft.rfftfreq(1 << len(TIME).bit_length(), STEP)


@dataclass(frozen=True)
class Line:
    points: Array
    """Where the pen was at each instant of `TIME`."""
    fuzz: Array
    """A tremor too quick to resolve, which is drawn but not taught."""
    deflection: Array
    pen_down: Array
    taught: Array
    """For each step between instants. The upright sides of a square mark are drawn, but are no part of the trace."""


def between(rng: np.random.Generator, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(low * (high / low) ** rng.random())


def waves(rng: np.random.Generator, period: float, bandwidth: float) -> Array:
    """Noise of RMS 1 around a period."""
    weights = np.exp(-0.5 * (np.log(np.maximum(_FREQUENCIES, 1e-9) * period) / bandwidth) ** 2)
    weights *= np.sqrt(1 / np.maximum(_FREQUENCIES * period, 0.3)) / (1 + (3.5 * _FREQUENCIES) ** 8) ** (period > 3.4)
    values = np.fft.irfft(weights * (rng.normal(size=len(weights)) + 1j * rng.normal(size=len(weights))))
    return values[: len(TIME)] / max(values.std(), 1e-12)


def _earthquake(rng: np.random.Generator, period: float, amplitude: float) -> Array:
    swing = waves(rng, period, between(rng, 0.08, 0.7))
    if rng.random() < 0.5 and period > 12:
        ratio = between(rng, 2, min(8, period / 5))
        swing += waves(rng, period / ratio, 0.3) * between(rng, 0.2, 1.5) / ratio
    swing *= 0.65 * amplitude * np.exp(rng.uniform(0, 0.6) * waves(rng, 8 * period, 0.6))
    if (chance := rng.random()) < 0.14:  # an onset so sudden that its first two strokes run together
        age = np.maximum(TIME - rng.uniform(20, WIDTH * 0.8), 0)
        ringing = np.cos(2 * np.pi * age / between(rng, 7, 30)) * np.exp(-age / between(rng, 3, 40))
        first = rng.choice([-1, 1]) * min(amplitude, between(rng, 12, 150)) * ringing
        swing = (1 - np.exp(-age / between(rng, 0.1, 1))) * (first + 0.5 * swing * (1 - np.exp(-age / 30)))
    elif chance < 0.42:
        age = np.maximum(TIME - rng.uniform(0, WIDTH * 0.8), 0) / period
        swing *= (1 - np.exp(-age / between(rng, 0.05, 3))) * np.exp(-age / between(rng, 1.5, 40))
    if rng.random() < 0.06:
        stop = amplitude * rng.uniform(0.3, 1)
        swing = np.clip(swing, -stop * rng.uniform(0.7, 2), stop)
    return swing


def _pulse(rng: np.random.Generator, rise: float) -> Array:
    """A calibration pulse, or a first motion whose two strokes run together. Its height is 1."""
    age = np.maximum(TIME - rng.uniform(-min(rise, 30), WIDTH * 0.8), 0) / rise
    power = rng.uniform(1, 3)
    return age**power * np.exp(power * (1 - age))


def _with_friction(swing: Array, friction: float) -> Array:
    held, level = swing.tolist(), float(swing[0])
    for index, value in enumerate(held):
        level = held[index] = min(max(level, value - friction), value + friction)
    return np.array(held)


def drum_lines(rng: np.random.Generator, width: float, stylus: bool) -> list[Line]:
    """The lines of one patch of a sheet, written by a pen of a given width."""
    spacing = between(rng, max(3.2 * width, 11) if rng.random() < 0.3 else 7 * width, 140)
    tilt = rng.normal(0, 0.012) if rng.random() < 0.85 else rng.uniform(-0.17, 0.17)
    arm = rng.choice([-1, 1]) * between(rng, 500, 8000) if stylus and rng.random() < 0.8 else np.inf
    skew = rng.normal(0, 0.03) * (rng.random() < 0.4) - tilt * (rng.random() < 0.7)
    hum_period = between(rng, max(1.3 * width, 4), 12 * width)
    hum = min(between(rng, 0.03, 3.5) * width, 0.22 * spacing, hum_period) * (rng.random() < 0.92)
    if rng.random() < 0.15:  # a storm's microseisms, which run together
        hum_period = max(between(rng, 1.7, 4) * width, 5)
        hum = min(between(rng, 0.4, 2) * width, 0.18 * spacing)
    fuzz = between(rng, 0.1, 0.9) * width * (rng.random() < 0.15)
    levels = np.arange(-rng.uniform(0, spacing) - spacing, HEIGHT + spacing, spacing)
    if rng.random() < 0.15:
        levels = levels[: rng.integers(2, len(levels) + 1)]
    period = between(rng, max(1.7 * width, 6), 40 if rng.random() < 0.5 else 200)
    amplitude = float(np.clip(between(rng, 2, 45) * period / (2 * np.pi), 3 * width, 600))
    if rng.random() < 0.14:  # slow waves, which look like quiet lines from near by
        period = between(rng, 60, 500)
        amplitude = between(rng, 0.25, 2) * period / (2 * np.pi)
    elif rng.random() < 0.24:  # strokes that cross the whole patch
        period, amplitude = between(rng, 18, 150), between(rng, 150, 700)
    elif rng.random() < 0.22:  # tips that hide in the neighbours
        amplitude, period = spacing * rng.uniform(0.8, 1.4), between(rng, max(1.8 * width, 6), 25)
    centre = HEIGHT / 2 + rng.uniform(-1, 1) * (55 + rng.choice([0.2, 0.9]) * amplitude)
    shaken = rng.choice(5, p=[0.14, 0.36, 0.26, 0.17, 0.07])
    if not levels[0] < centre < levels[-1]:
        levels = np.append(levels, centre)
    ranks = np.argsort(np.argsort(np.abs(levels - centre)))
    marks = _Marks.chosen(rng, width)
    friction = between(rng, 0.3, 3) if stylus and rng.random() < 0.2 else 0
    lines = []
    for level, rank in zip(levels, ranks, strict=True):
        swing = hum * between(rng, 0.6, 1.4) * waves(rng, hum_period, rng.uniform(0.12, 0.45))
        swing += waves(rng, between(rng, 30, 150), 0.5) * width * between(rng, 0.02, 0.5)
        if rank < shaken:
            weaker = 1 if rank == 0 else between(rng, 0.08, 1)
            swing += _earthquake(rng, period * between(rng, 0.75, 1.4), amplitude * weaker)
        if rank == 0 and rng.random() < (0.1 if shaken else 0.85):
            height = np.sign(HEIGHT / 2 - level) * between(rng, 60 + abs(HEIGHT / 2 - level), 700)
            swing += height * _pulse(rng, abs(height) / between(rng, 4, 50))
        elif rng.random() < 0.5 / len(levels):
            swing += rng.choice([-1, 1]) * between(rng, 2, 20) * width * _pulse(rng, between(rng, 0.5, 3))
        if friction and rank < shaken:
            swing = _with_friction(swing, friction)
        pushed, pen_down, taught = marks.on_a_line(rng)
        swing = gaussian_filter1d(swing, 0.2 / STEP) + pushed
        rest = level + rng.normal(0, 0.06 * spacing) + tilt * (TIME - WIDTH / 2)
        points = np.column_stack([TIME + skew * swing + swing**2 / (2 * arm), rest + swing])
        tremor = fuzz * between(rng, 0.3, 1.3) * waves(rng, between(rng, 1.5, 2.8), 0.2) if fuzz else 0 * TIME
        lines.append(Line(points, tremor, swing, pen_down, taught))
    return lines


@dataclass(frozen=True)
class _Marks:
    style: str
    interval: float
    length: float
    offset: float

    @classmethod
    def chosen(cls, rng: np.random.Generator, width: float) -> "_Marks":
        style = rng.choice(["none", "gap", "offset", "step"], p=[0.15, 0.33, 0.42, 0.1])
        length = between(rng, 2 if style == "step" else 0.4, 6) * width
        offset = rng.choice([-1, 1]) * between(rng, 1.1, 3 if rng.random() < 0.4 else 16) * width
        return cls(style, between(rng, max(12 * length, 50), 550), length, offset)

    def on_a_line(self, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """How far the pen is pushed aside, where it writes, and where that is the trace."""
        length = self.length * (1 if rng.random() < 0.9 else rng.uniform(2, 4))
        marked = ((TIME + rng.uniform(0, self.interval)) % self.interval < length) & (self.style != "none")
        pushed = marked * self.offset * (self.style != "gap")
        taught = ~marked[1:] if self.style == "gap" else marked[1:] == marked[:-1]
        running = rng.choice([-1, 1]) * (TIME[1:] - rng.uniform(0, WIDTH)) > 0 if rng.random() < 0.04 else True
        return pushed, (taught | (self.style == "step")) & running, taught & running
