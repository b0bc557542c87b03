"""Real ground motion written with solid friction: how well it is restored, and what it does to magnitudes.

usage: python benchmarks/friction.py waveforms [SEED]
       python benchmarks/friction.py magnitudes [SEED] [FILE.json]

The pen is stepped through time, which shares no code with the restoration. Each result is compared with that of the
same record without friction.
"""

import csv
import json
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
import obspy
from scipy.signal import resample

from seismo_core.correction import Waveform
from seismo_core.formats import FileChoices
from seismo_core.instruments import Instrument, remove_response
from seismo_core.study import size_event
from smoketrace.cli.run import Run
from smoketrace.cli.studies import study_from
from support.data import shared
from support.events import EVENTS, origin
from support.friction import ground_of, written

PENDULUMS = ((9, 0.4), (5, 0.45), (12, 0.35))
NOISE_MM, DELTA_S = 0.02, 0.25


def sampled(trace: obspy.Trace) -> np.ndarray:
    return resample(trace.data.astype(float), round(len(trace) * trace.stats.delta / DELTA_S))


def waveforms(seed: int) -> None:
    """With r an eighth of the largest amplitude, which is 4 mm."""
    rng, rows = np.random.default_rng(seed), []
    for name in EVENTS:
        traces = ground_of(name)
        for period, damping in PENDULUMS:
            ground = sampled(traces[int(rng.integers(len(traces)))])
            ground *= 4 / np.abs(written(ground, DELTA_S, period, damping, 0)).max()
            noise = rng.normal(0, NOISE_MM, len(ground))
            free, held = (written(ground, DELTA_S, period, damping, size) + noise for size in (0, 0.5))
            motions = []
            for samples, size in ((free, 0), (held, 0), (held, 0.5)):
                pendulum = Instrument(kind="mechanical", period_s=period, damping=damping, gain=200)
                response = pendulum.changed(friction=size / period**2).response()
                motions.append(remove_response(Waveform(datetime.now(UTC), DELTA_S, samples, "mm"), response).samples)
            true = motions[0]
            strong = np.convolve(np.abs(free) > 2, np.ones(round(2 * period / DELTA_S)), "same") > 0
            rows.append(
                [
                    [
                        abs(np.ptp(motion) / np.ptp(true) - 1),
                        (motion - true)[strong].std() / true[strong].std(),
                        (motion - true).std() / true.std(),
                    ]
                    for motion in motions[1:]
                ]
            )
    for label, errors in zip(("Ignored", "Undone"), 100 * np.moveaxis(rows, 1, 0), strict=True):
        for name, column in zip(("largest amplitude", "rms of the strong part", "rms of all"), errors.T, strict=True):
            print(f"{label}, {name}: median {np.median(column):.1f} %, {np.mean(column <= 10):.0%} within 10 %")


def archive(
    name: str, folder: Path, rng: np.random.Generator, largest_mm: float
) -> tuple[list[list[Path]], str, float]:
    """Three stations without friction and with it; the instrument; and r/T0²."""
    places = {row["station"]: row for row in csv.DictReader(shared(f"data/events/{name}/stations.csv").open())}
    stream, (period, damping) = ground_of(name), PENDULUMS[int(rng.integers(2)) * 2]
    stations = [stream.select(station=code) for code in rng.permutation(sorted(places))[:3]]
    traces = [trace for own in stations for trace in own.select(component="[NE]") or own]
    peaks = [np.abs(written(1000 * sampled(trace), DELTA_S, period, damping, 0)).max() for trace in traces]
    gain, friction = largest_mm / np.median(peaks), 0.005 * np.exp(rng.normal(-0.2, 0.5))
    paths: list[list[Path]] = [[], []]
    for trace in traces:
        ground, place = 1000 * gain * sampled(trace), places[trace.stats.station]
        header = {key: trace.stats[key] for key in ("station", "channel", "starttime")}
        header |= {"delta": DELTA_S, "sac": {"stla": float(place["latitude"]), "stlo": float(place["longitude"])}}
        noise = rng.normal(0, NOISE_MM, len(ground))
        for own, size in zip(paths, (0, friction * period**2), strict=True):
            own.append(folder / f"{trace.id}.{size:.3f}.sac")
            samples = written(ground, DELTA_S, period, damping, size) + noise
            obspy.Trace(samples.astype("f4"), header).write(str(own[-1]), "SAC")
    return paths, f"mechanical:period={period},damping={damping},gain={gain:.6g}", friction


def sizes(name: str, paths: list[Path], instrument: str) -> dict[str, tuple[float, float, float]]:
    size = size_event(study_from(Run(FileChoices()), paths, None, origin(name, 15), instrument), "event-1")
    found = {f"{summary.scale} {summary.phase}".strip(): summary.mean for summary in size.summaries}
    return {scale: (mean.value, mean.low, mean.high) for scale, mean in found.items()}


def magnitudes(seed: int, output: str | None) -> None:
    rng, rows = np.random.default_rng(seed), []
    for name in EVENTS:
        for largest_mm in (3, 6, 15):
            with tempfile.TemporaryDirectory() as folder:
                (free, held), instrument, friction = archive(name, Path(folder), rng, largest_mm)
                rows.append(
                    {
                        "event": name,
                        "largest_mm": largest_mm,
                        "instrument": instrument,
                        "friction": friction,
                        "none": sizes(name, free, f"{instrument},friction=0"),
                        "unknown": sizes(name, held, instrument),
                        "given": sizes(name, held, f"{instrument},friction={friction:.6f}"),
                    }
                )
    if output:
        Path(output).write_text(json.dumps(rows))
    for scale in ("mw", "mw spectra", "prague"):
        for case in ("unknown", "given"):
            pairs = [
                (row["none"][scale][0], *row[case][scale])
                for row in rows
                if scale in row["none"] and scale in row[case]
            ]
            true, value, low, high = np.array(pairs).T
            covered = np.mean((low <= true) & (true <= high))
            print(
                f"{scale}, friction {case}: {len(true)} of {len(rows)}, bias {np.mean(value - true):+.2f}, "
                f"rms {np.sqrt(np.mean((value - true) ** 2)):.2f}, covered {covered:.0%}"
            )


if __name__ == "__main__":
    chosen_seed = int(sys.argv[2]) if sys.argv[2:] else 1
    if sys.argv[1:2] == ["waveforms"]:
        waveforms(chosen_seed)
    elif sys.argv[1:2] == ["magnitudes"]:
        magnitudes(chosen_seed, sys.argv[3] if sys.argv[3:] else None)
    else:
        sys.exit(__doc__)
