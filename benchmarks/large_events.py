"""Mw and mechanisms of large earthquakes from six stations' old records, against the Global CMT.

usage: python benchmarks/large_events.py accuracy SEED DRAWS [reverse] [FILE.json]
       python benchmarks/large_events.py speed

The archives are those of the reference data's score_events.py. With FILE.json, from training/window_errors.py, each
event is scored with the constants that were fitted without it.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
import obspy

from seismo_core.study import invert_event, size_event
from seismo_core.study.magnitudes.spectra import event_spectra
from seismo_core.tensor import kagan_angle_deg
from seismo_core.tensor.event import windows
from seismo_core.tensor.windows.errors import ModelErrors
from seismo_core.tensor.windows.fitting import fit_windows
from support.data import tool
from support.events import EVENTS, archive_study, catalogued, origin, true_tensor, write_archive


def turned_record(name: str, folder: Path, draw: int, seed: int) -> str:
    """The one whose sign differs from that in the same archive without a reversal."""
    paths = write_archive(name, folder / "sound", draw, seed)[0]
    likeness = [obspy.read(path)[0].data @ obspy.read(folder / path.name)[0].data for path in paths]
    return paths[int(np.argmin(likeness))].stem.replace(".", " ")


def score(name: str, folder: Path, draw: int, seed: int, reverse: bool) -> dict:
    study, mw = archive_study(name, folder, draw, seed, reverse), catalogued(name)["mw"]
    size = size_event(study.put("events", "event-1", study.events["event-1"].changed(depth_km=15)), "event-1")
    solution, row = invert_event(study, "event-1").solution, {"event": name}
    if own := size.summary("mw"):
        low, high = own.mean.low, own.mean.high
        row |= {"mw_error": own.mean.value - mw, "mw_half_width": (high - low) / 2, "mw_covered": low <= mw <= high}
    if spectra := size.summary("mw", "spectra"):
        row |= {"brune_error": spectra.mean.value - mw, "brune_covered": spectra.mean.low <= mw <= spectra.mean.high}
    if solution:
        angle = kagan_angle_deg(solution.best.tensor, true_tensor(name))
        named = {fit.observation.name for fit in solution.fits if fit.suspicion}
        turned = {turned_record(name, folder, draw, seed)} if reverse else set()
        row |= {
            "kagan_deg": angle,
            "kagan_covered": angle <= solution.kagan_90_deg,
            "resolved": not solution.unresolved,
        }
        pairs = {text.split()[4] for text in solution.warnings if "disagree in sign" in text}
        stations = {record.split()[0] for record in turned}
        if solution.posterior:
            shallowest, deepest = solution.posterior.depth_range_km
            row["depth_covered"] = shallowest <= catalogued(name)["depth_km"] <= deepest
        row |= {
            "station_named": bool(named & turned or pairs & stations),
            "tensor_mw_error": solution.best.mw - mw,
            "named": bool(named & turned),
            "accused": bool(named - turned or pairs - stations),
        }
    return row


def summary(rows: list[dict]) -> dict:
    found = tool("score_events").summary(rows)
    for key in ("depth_covered", "brune_covered", "named", "station_named", "accused"):
        found[key] = round(float(np.mean([row[key] for row in rows if key in row] or np.nan)), 2)
    brune = [row["brune_error"] for row in rows if "brune_error" in row] or np.nan
    return found | {"brune_rms": round(float(np.sqrt(np.mean(np.square(brune)))), 2)}


def accuracy(scratch: Path, seed: int, draws: int, options: list[str]) -> None:
    held_out = next((json.loads(Path(word).read_text()) for word in options if word.endswith(".json")), None)
    rows = []
    for name in EVENTS:
        if held_out:
            windows.fit_windows = partial(fit_windows, errors=ModelErrors(**held_out[name]))
        scores = [score(name, scratch / f"{name}-{draw}", draw, seed, "reverse" in options) for draw in range(draws)]
        print(name, *summary(scores).values(), flush=True)
        rows += scores
    print(json.dumps(summary(rows)))


def joint(scratch: Path, seed: int, draws: int) -> None:
    """The Mw of the joint fit to all stations' spectra, and its interval."""
    scores: dict[str, list[tuple[float, float]]] = {"P": [], "S": []}
    for name, draw in product(EVENTS, range(draws)):
        study = archive_study(name, scratch / f"{name}-{draw}", draw, seed, depth_km=15)
        (event,) = study.events
        settings = study.magnitude_settings(event).changed(mw_method="spectra")
        size = size_event(study.put("magnitudes", event, settings), event)
        for phase, found in scores.items():
            spectra = event_spectra(size, phase, settings)
            if (fit := spectra.fit()) and not spectra.below_band(fit):
                found.append((spectra.mw(fit).value - catalogued(name)["mw"], spectra.mw_half_width))
    for phase, found in scores.items():
        errors, half_widths = np.array(found).T
        print(
            f"{phase}: {len(errors)} archives, rms {np.sqrt(np.mean(errors**2)):.2f}, "
            f"covered {np.mean(abs(errors) < half_widths):.0%}, median half width {np.median(half_widths):.2f}"
        )


def speed(scratch: Path) -> None:
    from PySide6.QtWidgets import QApplication

    from support.user import User

    for name in ("samos2020", "hojedk2017", "gibbs2015"):
        paths, instrument = write_archive(name, scratch / name)
        for command, depth in (("magnitude", 15), ("tensor", None)):
            words = [command, *paths, "--instrument", instrument, f"--origin={origin(name, depth)}", "--json"]
            empty, started = {"SMOKETRACE_CACHE": str(scratch / f"{name}-{command}")}, time.perf_counter()
            subprocess.run(
                [sys.executable, "-m", "smoketrace", *words], env=os.environ | empty, capture_output=True, check=True
            )
            print(f"{name}, {command}, empty cache: {time.perf_counter() - started:.1f} s")
    application = QApplication([])
    for name in ("samos2020", "gibbs2015"):
        user, times = User(), []
        user.document.replace(archive_study(name, scratch / name), None)
        tab = user.go("Tensor")
        for _ in range(10):
            started = time.perf_counter()
            tab.fits.flip_asked.emit("record-5")
            user.wait()
            times.append(time.perf_counter() - started)
        print(f"{name}: {np.median(times):.2f} s from a flip to the repainted window")
        user.leave()
    application.quit()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SMOKETRACE_STATE"] = folder
        if sys.argv[1] == "speed":
            speed(Path(folder))
        elif sys.argv[1] == "joint":
            joint(Path(folder), int(sys.argv[2]), int(sys.argv[3]))
        else:
            accuracy(Path(folder), int(sys.argv[2]), int(sys.argv[3]), sys.argv[4:])
