"""The Corinth event beside SourceSpec, and the coverage of the intervals.

    python benchmarks/spectra.py PATH/TO/source_spec
    python benchmarks/spectra.py drag       the time from a move of the handle to the repainted window

SourceSpec needs an environment of its own: pip install sourcespec==1.8 six "matplotlib<3.9" "scipy<1.14".
Both programs are timed as whole commands, the best of three.
"""

import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import os

from support.corinth import CLEAN, OPTIONS
from support.coverage import CASES, coverage
from support.data import SHARED

DATA = SHARED / "data/corinth-spectra"
PEER_SETTINGS = """
wave_type = S
signal_pre_time = 1
noise_pre_time = 10
win_length = 5
taper_halfwidth = 0.05
spectral_win_length = 10
spectral_smooth_width_decades = 0.2
freq1_shortp = 1
freq2_shortp = 30
freq1_broadb = 0.5
freq2_broadb = 30
vp_source = 6.05,
vs_source = 3.36,
rho_source = 2700,
rps = 0.62
inv_algorithm = LM
weighting = noise
fc_min_max = 0, 25
t_star_min_max = 0.0001, 0.05
compute_local_magnitude = True
plot_show = False
plot_save = False
plot_station_map = False
html_report = False
"""


def best_of_three(command: list[object], folder: str) -> tuple[float, str]:
    times = []
    for _ in range(3):
        started = time.perf_counter()
        done = subprocess.run([str(word) for word in command], cwd=folder, capture_output=True, text=True, check=True)
        times.append(time.perf_counter() - started)
    return min(times), done.stdout


def drag() -> None:
    from PySide6.QtWidgets import QApplication

    from support.user import User

    application, user = QApplication([]), User()
    user.drop(*(DATA / name for name in ("waveforms.mseed", "event.xml", "stations.xml")))
    tab = user.go("Spectrum")
    for free_falloff in (False, True):
        user.fill(tab.settings.fitting, fit_falloff=free_falloff)
        level, corner, (low, high) = tab.source.level_m_s, tab.source.handle_hz, tab.source.band_hz
        moves = {
            "handle": (tab.spectrum.corner_dragged, level, corner),
            "band": (tab.spectrum.band_dragged, low, high / 2),
        }
        for name, (signal, held, moved) in moves.items():
            times = []
            for step in range(40):
                started = time.perf_counter()
                signal.emit(held, moved * 1.01**step, False)
                for _ in range(2):  # the plots ask for their repaint one turn later
                    application.processEvents()
                times.append(1000 * (time.perf_counter() - started))
            print(
                f"{name}, free fall-off {free_falloff}: median {sorted(times)[20]:.0f} ms, largest {max(times):.0f} ms"
            )
    user.leave()


def main(peer: Path) -> None:
    waveforms, event, stations = (DATA / name for name in ("waveforms.mseed", "event.xml", "stations.xml"))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "peer.conf").write_text(PEER_SETTINGS)
        theirs, _ = best_of_three([peer, "-c", "peer.conf", "-t", waveforms, "-q", event, "-w", stations], folder)
        Path(folder, "plots.conf").write_text(PEER_SETTINGS.replace("plot_save = False", "plot_save = True"))
        drawing = best_of_three([peer, "-c", "plots.conf", "-t", waveforms, "-q", event, "-w", stations], folder)[0]
        command = [sys.executable, "-m", "smoketrace", "magnitude", waveforms, event, "--inventory", stations]
        ours, out = best_of_three([*command, *OPTIONS, "--json"], folder)
    print(f"SourceSpec (S and ML) {theirs:.2f} s, Smoketrace (P, S and ML) {ours:.2f} s: {theirs / ours:.1f} times")
    print(f"SourceSpec with its plots, as it runs by default, {drawing:.2f} s: {drawing / ours:.1f} times")
    with (DATA / "sourcespec_stations.csv").open() as file:
        published = {row["station"].split(".")[1]: float(row["mw"]) for row in csv.DictReader(file)}
    for row in json.loads(out)["events"][0]["rows"]:
        if row["phase"] == "S" and row["station"] in CLEAN:
            print(f"  {row['station']:5} Mw {row['magnitude']:.2f}, SourceSpec {published[row['station']]:.2f}")
    for case in CASES:
        print(f"90 % intervals, {case}:", {name: f"{share:.0%}" for name, share in coverage(case, 500).items()})


if __name__ == "__main__":
    if sys.argv[1] == "drag":
        with tempfile.TemporaryDirectory() as state:
            os.environ["SMOKETRACE_STATE"] = state
            drag()
    else:
        main(Path(sys.argv[1]).absolute())
