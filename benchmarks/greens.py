"""Green's functions beside CPS and pygrt-kit.

    python benchmarks/greens.py PATH/TO/python        of an environment with pygrt-kit, which is GPL

Both use all cores and give the same samples of the same ten functions. The error of each is its worst
function's RMS difference, within the band, from its own result at three times the wavenumber density.
pygrt-kit refers Q to its highest frequency, so it is given speeds that allow for that.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import obspy
from scipy import integrate, signal

from seismo_core.basics import no_progress
from seismo_core.earth.layers import flattened
from seismo_core.formats import read_model
from seismo_core.greens import NAMES
from seismo_core.greens.functions import octave_of
from seismo_core.greens.synthesis import LEAD, synthesise

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.byron import against_cps
from support.data import SHARED

GIL7 = read_model("gil7")
BYRON = [81, 85, 89, 105, 110, 114, 120, 123, 132, 139, 143]
CASES = {  # model, depths, distances, sample interval, samples, band, pygrt-kit's options
    "Byron": (GIL7.table, [10, 12, 20], BYRON, 1.0, 256, (0.02, 0.05), {}),
    "local, to 1 Hz": (GIL7.table, [10], [100], 0.25, 512, (0.1, 1.0), {}),
    "1100-2200 km": (
        flattened(GIL7, 2560),
        [10],
        [1100, 1650, 2200],
        2.0,
        512,
        (0.02, 0.075),
        {"filonLength": 10, "filonCut": 30},
    ),
}
OTHER_SIGN = np.array([-1 if name in ("ZDS", "RDS", "TSS") else 1 for name in NAMES])


def ours(table, depths, distances, delta, count, fineness):  # noqa: ANN001, ANN201
    started, parts = time.perf_counter(), []
    for octave in sorted(set(map(octave_of, distances))):
        members = np.array([r for r in distances if octave_of(r) == octave], float)
        span = (10.0 * 2**octave, 20.0 * 2**octave)
        parts.append(synthesise(table, np.array(depths, float), members, span, delta, count, no_progress, fineness))
    return np.concatenate(parts, axis=1)[..., LEAD:], time.perf_counter() - started


def theirs(python, table, depths, distances, delta, count, options):  # noqa: ANN001, ANN201
    with tempfile.TemporaryDirectory() as folder:
        shifted = table.copy()
        shifted[:, 1:3] *= (0.5 / delta) ** (1 / (np.pi * table[:, 4:6]))
        np.savetxt(Path(folder, "m"), shifted)
        job = {"folder": f"{folder}/out", "model": f"{folder}/m", "depsrc": depths, "dists": distances, "nt": count}
        job |= {"dt": delta, "nthreads": os.cpu_count(), **options}
        command = [python, Path(__file__).with_name("greens_peer.py"), json.dumps(job)]
        seconds = float(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()[-1])
        series = np.empty((len(depths), len(distances), len(NAMES), count))
        for d, r, f in np.ndindex(series.shape[:3]):
            name = f"{folder}/out/m_{depths[d]}_0_{distances[r]}/{NAMES[f][1:]}{NAMES[f][0]}.sac"
            series[d, r, f] = obspy.read(name, "SAC")[0].data * OTHER_SIGN[f] * 1e-15
    spectrum = np.fft.rfft(series, 2 * count)
    spectrum[..., 1:] /= 2j * np.pi * np.fft.rfftfreq(2 * count, delta)[1:]
    ramp = integrate.trapezoid(series, dx=delta)[..., None] * np.arange(count) / (2 * count)
    spectrum[..., 0] = 0
    steps = np.fft.irfft(spectrum)[..., :count] + ramp
    return steps - np.average(steps[..., :10], axis=-1, weights=np.hanning(10))[..., None], seconds


def compare(ours, other, delta, band):  # noqa: ANN001, ANN201
    """The worst correlation, amplitude ratio and relative RMS difference."""
    sections = signal.butter(3, band, "band", fs=1 / delta, output="sos")
    a, b = (signal.sosfilt(sections, series)[..., : int(0.9 * series.shape[-1])] for series in (ours, other))
    sizes = np.linalg.norm(a, axis=-1), np.linalg.norm(b, axis=-1)
    likeness = np.sum(a * b, axis=-1) / sizes[0] / sizes[1]
    return likeness.min(), np.abs(sizes[0] / sizes[1] - 1).max(), (np.linalg.norm(a - b, axis=-1) / sizes[1]).max()


def main(python: str) -> None:
    likeness, ratio = against_cps(SHARED / "data/byron-tensor")
    print(f"{likeness.size} CPS functions: correlation from {likeness.min():.4f}, size to {abs(ratio - 1).max():.1%}")
    for name, (*case, band, options) in CASES.items():
        delta = case[3]
        own, seconds = min((ours(*case, 1) for _ in range(3)), key=lambda run: run[1])
        peer, peer_seconds = min((theirs(python, *case, options) for _ in range(3)), key=lambda run: run[1])
        length = 3 * max(10, (1 + 1.1 * case[0][:, 1].max() * delta * case[4] / max(case[2])))
        exact = theirs(python, *case, {"Length": length})[0]
        print(f"{name}: {seconds:.3f} s against pygrt-kit's {peer_seconds:.3f} s, {peer_seconds / seconds:.1f} times")
        errors = compare(own, ours(*case, 3)[0], delta, band)[2], compare(peer, exact, delta, band)[2]
        print("  error {:.2%}, pygrt-kit's {:.2%}".format(*errors))
        print(
            "  between the two: correlation from {:.4f}, amplitude within {:.1%}".format(
                *compare(own, exact, delta, band)
            )
        )


if __name__ == "__main__":
    main(sys.argv[1])
