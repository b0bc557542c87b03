"""Fits the weights with which an earthquake's shape tells the direction of time.

    python training/time_direction.py

Real ground motion of the reference data is written by three old instruments, among microseisms. Half of the records
are cut short, as crops are. Each earthquake is scored with weights that were fitted without it.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import obspy
import scipy

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from seismo_core.basics import Array
from seismo_core.correction.earthquake import STEP_MM, signs_of_direction
from seismo_core.instruments import Instrument
from seismo_core.study.records.mishaps.direction import LIKELY
from seismo_core.synthetic.motion import band_noise
from support.data import SHARED

RECORDERS = (
    (Instrument(kind="galvanometric", period_s=15, damping=1, galvo_period_s=100, galvo_damping=1, gain=1), 15),
    (Instrument(kind="galvanometric", period_s=12, damping=1, galvo_period_s=12, galvo_damping=1, gain=1), 30),
    (Instrument(kind="mechanical", period_s=9, damping=0.4, gain=1), 15),
)
"""Each with its paper speed in mm/min."""
RECORDS_OF_AN_EVENT, FINER, RIDGE = 24, 4, 2.0


def written(trace: obspy.Trace, rng: np.random.Generator) -> Iterator[Array]:
    length = 4 * len(trace)
    spectrum = np.fft.rfft(trace.detrend().taper(0.05).data, length)
    for instrument, speed in RECORDERS:
        response = instrument.response().at(np.fft.rfftfreq(length, trace.stats.delta))
        pen = np.fft.irfft(spectrum * response, length * FINER)[: FINER * len(trace)]
        pen_s = np.arange(len(pen)) * trace.stats.delta / FINER
        for end_s in (2 * pen_s[-1], rng.uniform(0.5, 1) * pen_s[-1]):
            times = np.arange(0, end_s + pen_s[-1] / 2, STEP_MM * 60 / speed)
            quake = np.interp(times - pen_s[-1] / 2, pen_s, pen / np.abs(pen).max(), 0, 0)
            yield rng.uniform(5, 40) * quake + 0.08 * band_noise(times, 5, 9, rng)


def fit(signs: Array) -> Array:
    def cost(weights: Array) -> float:
        return float(np.logaddexp(0, -signs @ weights).sum() + RIDGE * weights @ weights)

    return scipy.optimize.minimize(cost, np.zeros(signs.shape[1])).x


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    events = []
    for path in sorted(SHARED.glob("data/events/*/ground.mseed")):
        traces = obspy.read(path)
        chosen = rng.permutation(len(traces))[:RECORDS_OF_AN_EVENT]
        events.append(np.array([signs_of_direction(pen) for index in chosen for pen in written(traces[index], rng)]))
    odds = np.concatenate([signs @ fit(np.vstack(events[:at] + events[at + 1 :])) for at, signs in enumerate(events)])
    print(f"weights {fit(np.vstack(events)).round(2).tolist()}, from {len(odds)} records")
    print(f"noticed when backwards: {np.mean(odds > LIKELY):.1%}; accused when right: {np.mean(odds < -LIKELY):.1%}")
