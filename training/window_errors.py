"""Fits `ModelErrors` to earthquakes with Global CMT solutions.

usage: python training/window_errors.py          prints the values for seismo_core/tensor/windows/errors.py
       python training/window_errors.py FILE     also fits without each earthquake in turn, for large_events.py

The shapes' constants are chosen so that each station tells the true mechanism from others best, and the amplitudes'
so that the records are likeliest under the true source. The overall level is not taken from here. It makes the mean
error of benchmarks/large_events.py zero, over all thirteen earthquakes.
Every fit starts from the same round values.
"""

import json
import math
import sys
import tempfile
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import scipy

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from seismo_core.basics import Array, no_progress
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.memo import Memo
from seismo_core.study.tensor.run import inputs_of
from seismo_core.tensor.event.inputs import observations_of
from seismo_core.tensor.event.windows import motions_of
from seismo_core.tensor.windows.errors import ModelErrors
from seismo_core.tensor.windows.fitting import Hypocentre
from seismo_core.tensor.windows.guess import first_half_duration_s, guess_for
from seismo_core.tensor.windows.kernel import COLUMNS, ROWS, Sources
from seismo_core.tensor.windows.prior import CRUSTAL_KM, Prior, depths_for, frames_of
from seismo_core.tensor.windows.scaling import half_duration_s
from seismo_core.tensor.windows.sensors import Sensor, TrustedRecord, sensors_of, weights_of
from seismo_core.tensor.windows.settings import WindowSettings
from support.events import EVERY_EVENT, archive_study, catalogued, longest_valid_period_s, true_tensor

SHAPE_STEPS = {
    "sharpness": (2.5, 0.7),
    "p_likeness": (0.5, 0.08),
    "sv_likeness": (0.5, 0.08),
    "sh_likeness": (0.5, 0.08),
    "rayleigh_likeness": (0.5, 0.08),
    "love_likeness": (0.5, 0.08),
}
AMPLITUDE_STEPS = {
    "body_scatter": (0.3, 0.06),
    "surface_scatter": (0.3, 0.06),
    "scatter_growth": (1.0, 0.25),
    "band_memory": (0.7, 0.2),
    "wave_scatter": (0.3, 0.06),
    "slope_scatter": (0.2, 0.06),
    "node": (0.1, 0.03),
    "love_loss": (0.0, 0.25),
    "rayleigh_loss": (0.0, 0.15),
    "level": (0.0, 0.1),
}
"""Each constant's start and step."""
DRAWS, TRUE, OTHERS, ROUNDS = 4, 60, 240, 2


class Earthquake:
    def __init__(self, name: str, folder: Path) -> None:
        self.name, self.facts, self.archives = name, catalogued(name), list[list[Sensor]]()
        moment, settings = self.facts["moment_nm"], WindowSettings(longest_period_s=longest_valid_period_s(name))
        depth_km = self.facts["depth_km"] if self.facts["depth_km"] > CRUSTAL_KM else None
        self.hypocentre = hypocentre = Hypocentre(depth_km, depths_for(depth_km))
        self.guess = guess_for(
            moment, first_half_duration_s(moment, settings), hypocentre.depth_chances(moment)[0], settings
        )
        for draw in range(DRAWS):
            study, memo = archive_study(name, folder / f"{name}-{draw}", draw, seed=7), Memo()
            event = inputs_of(study, "event-1", memo)
            motions = motions_of(event, hypocentre, observations_of(event)[0], no_progress, memo)[0]
            sensors = sensors_of([TrustedRecord(motion, reversed_chance=0) for motion in motions.values()], self.guess)
            self.archives.append([sensor for sensor in sensors if sensor.whole])
        self.rivals, self.likely = self._sources(TRUE, OTHERS, 0), self._sources(OTHERS, 0, 0.2)

    def _sources(self, true: int, others: int, moment_error: float) -> Sources:
        """Some like the catalogue's; as many with P and T exchanged, if there are others; and the others."""
        rng, facts, count = np.random.default_rng(1), self.facts, true + (true + others) * bool(others)
        depths_km = np.array(self.hypocentre.depths_km)
        sizes = np.tile(ROWS == COLUMNS, (len(depths_km), 1)).astype(np.float32)
        prior = Prior(
            depths_km,
            np.array(self.guess.depth_weights),
            facts["moment_nm"],
            half_duration_s(facts["moment_nm"]),
            False,
            15,
            True,
            sizes,
        )
        rows, near = prior.draw(count, rng), min(2 * true, count)
        rows[:near, :4] = np.column_stack([np.ones(near), 0.03 * rng.standard_normal((near, 3))])
        rows[:near, :4] /= np.linalg.norm(rows[:near, :4], axis=1, keepdims=True)
        frames = frames_of(rows)
        frames[:near] = frames[:near] @ true_tensor(self.name).principal[1][:, [2, 0, 1]]
        frames[true:near] = frames[true:near, :, [1, 0, 2]]
        sources = prior.sources(rows, frames)
        depths = 0.8 * facts["depth_km"] * np.exp(0.35 * rng.standard_normal((near, 1)))
        sources.depths[:near] = np.abs(depths_km - depths).argmin(axis=1)
        sources.moments[:] = np.exp(moment_error * rng.standard_normal(count))
        sources.delays_s[:] = rng.normal(facts["centroid_time_s"], 2 + 0.12 * facts["centroid_time_s"], count)
        offset = np.subtract(facts["centroid"], (facts["latitude"], facts["longitude"]))
        sources.offsets_km[:] += 0.7 * KM_PER_DEGREE * offset * (1, math.cos(math.radians(facts["latitude"])))
        return sources

    def shape_score(self, errors: ModelErrors) -> float:
        scores = []
        for sensor in (sensor for archive in self.archives for sensor in archive):
            likelihood = sensor.likelihood(errors, sensor.whole)
            none = likelihood.amplitudes._replace(
                noises=likelihood.amplitudes.noises[:0], precision=np.zeros((0, 0), np.float32)
            )
            likelihoods = replace(likelihood, amplitudes=none).by_polarity(self.rivals)[:, 0]
            true, opposite, other = (part.mean() for part in np.split(likelihoods, [TRUE, 2 * TRUE]))
            scores.append(math.log(true / (0.1 * true + 0.2 * opposite + 0.7 * other)))
        return float(np.mean(scores))

    def amplitude_score(self, errors: ModelErrors) -> float:
        score = 0.0
        for archive in self.archives:
            logs = []
            for sensor in archive:
                likelihood = sensor.likelihood(errors, sensor.whole)
                blind = replace(likelihood, shapes=likelihood.shapes._replace(noises=likelihood.shapes.noises[:0]))
                size = np.linalg.slogdet(likelihood.amplitudes.precision)[1] / 2
                logs.append(np.log(blind.by_polarity(self.likely)[:, 0]) + size)
            score += scipy.special.logsumexp(weights_of(archive) @ logs)
        return score


def climbed(
    errors: ModelErrors, steps: dict[str, tuple[float, float]], score: Callable[[ModelErrors], float]
) -> ModelErrors:
    """One constant at a time, to the top of a parabola, but no further than a step and a half."""
    errors = replace(errors, **{name: start for name, (start, _) in steps.items()})
    for _ in range(ROUNDS):
        for name, (_, step) in steps.items():
            values: Array = getattr(errors, name) + step * np.array([-1, 0, 1])
            low, middle, high = (score(replace(errors, **{name: value})) for value in values)
            move = np.clip((high - low) / 2 / max(2 * middle - low - high, 1e-6), -1.5, 1.5)
            errors = replace(errors, **{name: round(float(values[1] + move * step), 2)})
    return errors


def fitted(earthquakes: list[Earthquake]) -> ModelErrors:
    errors = climbed(
        ModelErrors(), SHAPE_STEPS, lambda errors: sum(earthquake.shape_score(errors) for earthquake in earthquakes)
    )
    errors = climbed(
        errors, AMPLITUDE_STEPS, lambda errors: sum(earthquake.amplitude_score(errors) for earthquake in earthquakes)
    )
    return replace(errors, level=ModelErrors.level)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        every = [Earthquake(name, Path(scratch)) for name in EVERY_EVENT]
    print(fitted(every), flush=True)
    for path in sys.argv[1:]:
        without = {left.name: asdict(fitted([each for each in every if each is not left])) for left in every}
        Path(path).write_text(json.dumps(without, indent=1), "utf-8")
