"""Mw and mechanisms of large earthquakes from six stations' old records, against the Global CMT.

usage: python benchmarks/large_events.py clean|reversed|paper|slow SEED DRAWS [FILE]
       python benchmarks/large_events.py joint SEED DRAWS
       python benchmarks/large_events.py speed [COMMIT]

The archives are those of the reference data's score_events.py and score_paper.py. With a commit, the commands of that
commit are timed too. With a file from training/window_errors.py, each earthquake is fitted with the model errors that
the other twelve give.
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
from unittest import mock

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import obspy

from seismo_core.formats import FileChoices
from seismo_core.memo import Memo
from seismo_core.notices import as_notice
from seismo_core.study import Study, invert_event, size_event
from seismo_core.study.magnitudes.spectra import event_spectra
from seismo_core.tensor import kagan_angle_deg
from seismo_core.tensor.windows.errors import ModelErrors
from seismo_core.tensor.windows.fitting import fit_windows
from smoketrace.cli.run import Run
from smoketrace.cli.studies import study_from
from support.commits import checked_out
from support.data import shared, tool
from support.events import (
    EVENTS,
    EVERY_EVENT,
    archive_study,
    catalogued,
    longest_valid_period_s,
    origin,
    paper_writer,
    true_tensor,
    write_archive,
)

SLOW_S, UNLIKE_DEG = 60, 45


def turned_record(name: str, folder: Path, draw: int, seed: int) -> str:
    """The one whose sign differs from that in the same archive without a reversal."""
    paths = write_archive(name, folder / "sound", draw, seed)[0]
    likeness = [obspy.read(path)[0].data @ obspy.read(folder / path.name)[0].data for path in paths]
    return paths[int(np.argmin(likeness))].stem.replace(".", " ")


def archive(kind: str, name: str, folder: Path, draw: int, seed: int) -> Study:
    event = shared(f"data/events/{name}")
    if kind == "slow":
        event = tool("score_events").slowed(event, SLOW_S, folder)
    write = paper_writer() if kind == "paper" else tool("score_events").write_archive
    *paths, _, instrument = write(event, draw, seed, kind == "reversed", folder)
    study = study_from(Run(FileChoices()), paths, None, origin(name), instrument)
    settings = study.tensor_settings("event-1")
    settings = settings.changed(windows=settings.windows.changed(longest_period_s=longest_valid_period_s(name)))
    return study.put("tensors", "event-1", settings)


def score(kind: str, scratch: Path, seed: int, name: str, draw: int) -> dict:
    folder, mw, memo = scratch / f"{name}-{draw}", catalogued(name)["mw"], Memo()
    study, row = archive(kind, name, folder, draw, seed), {"event": name}
    depth_km = None if catalogued(name)["depth_km"] > 70 else 15
    located = study.put("events", "event-1", study.events["event-1"].changed(depth_km=depth_km))
    size, solution = size_event(located, "event-1", memo=memo), invert_event(study, "event-1", memo=memo).solution
    if own := size.summary("mw"):
        low, high = own.mean.low, own.mean.high
        row |= {"mw_error": own.mean.value - mw, "mw_half_width": (high - low) / 2, "mw_covered": low <= mw <= high}
        row["mw_bound"] = own.is_lower_bound
    if spectra := size.summary("mw", "spectra"):
        row |= {"brune_error": spectra.mean.value - mw, "brune_covered": spectra.mean.low <= mw <= spectra.mean.high}
    if not solution:
        return row
    angle = kagan_angle_deg(solution.best.tensor, true_tensor(name))
    codes = {fit.observation.name: as_notice(fit.suspicion).code for fit in solution.fits if fit.suspicion}
    named = {record for record, code in codes.items() if code == "looks-reversed"}
    row["gain_doubted"] = "gain-looks-wrong" in codes.values()
    turned = {turned_record(name, folder, draw, seed)} if kind == "reversed" else set()
    row |= {"kagan_deg": angle, "kagan_covered": angle <= solution.kagan_90_deg, "resolved": not solution.unresolved}
    row |= {"tensor_mw_error": solution.best.mw - mw, "named": bool(named & turned), "accused": bool(named - turned)}
    if kind == "paper":  # one record is reversed there, and it is not known here which
        row["named"], row["accused"] = bool(named), len(named) > 1
    if solution.posterior:
        shallowest, deepest = solution.posterior.depth_range_km
        row["depth_covered"] = shallowest <= catalogued(name)["depth_km"] <= deepest
    if regional := solution.regional:
        typical = regional.neighbours.tensor(regional.neighbours.typical)
        row["like_neighbours"] = kagan_angle_deg(typical, true_tensor(name)) < UNLIKE_DEG
    return row


def score_left_out(errors: dict[str, dict], kind: str, scratch: Path, seed: int, name: str, draw: int) -> dict:
    fit = partial(fit_windows, errors=ModelErrors(**errors[name]))
    with mock.patch("seismo_core.tensor.event.windows.fit_windows", fit):
        return score(kind, scratch, seed, name, draw)


def summary(rows: list[dict]) -> dict:
    found = tool("score_events").summary(rows)
    for key in ("depth_covered", "brune_covered", "named", "accused", "gain_doubted"):
        found[key] = round(float(np.mean([row[key] for row in rows if key in row] or np.nan)), 2)
    brune = [row["brune_error"] for row in rows if "brune_error" in row] or np.nan
    return found | {"brune_rms": round(float(np.sqrt(np.mean(np.square(brune)))), 2)}


def accuracy(kind: str, scratch: Path, seed: int, draws: int, errors_file: str = "") -> None:
    scorer = partial(score_left_out, json.loads(Path(errors_file).read_text("utf-8"))) if errors_file else score
    with ProcessPoolExecutor() as pool:
        jobs = zip(*product(EVERY_EVENT, range(draws)), strict=True)
        rows = list(pool.map(partial(scorer, kind, scratch, seed), *jobs))
    for name in EVERY_EVENT:
        found = summary([row for row in rows if row["event"] == name])
        print(name, *(f"{key} {found[key]}" for key in ("mw_bias", "bounds", "mw_covered", "kagan_median")))
    for label, like in (("like their neighbours", True), ("unlike them", False), ("with none", None)):
        own = [row for row in rows if "kagan_deg" in row and row.get("like_neighbours") is like]
        print(label, sorted({row["event"] for row in own}), json.dumps(summary(own)))
    print("all", json.dumps(summary(rows)))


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


def speed(scratch: Path, commits: list[str]) -> None:
    from PySide6.QtWidgets import QApplication

    from support.user import User

    sources = {"now": ""} | {commit: checked_out(commit, scratch / commit) for commit in commits}
    for name in ("samos2020", "gibbs2015"):
        paths, instrument = write_archive(name, scratch / name)
        for (command, depth), (label, source) in product((("magnitude", 15), ("tensor", None)), sources.items()):
            words = [command, *paths, "--instrument", instrument, f"--origin={origin(name, depth)}", "--json"]
            cache, seconds = scratch / f"{name}-{command}-{label}", []
            for run in ("warm", "empty"):  # the first run compiles
                started = time.perf_counter()
                subprocess.run(
                    [sys.executable, "-P", "-m", "smoketrace", *words],
                    capture_output=True,
                    check=True,
                    env=os.environ | {"SMOKETRACE_CACHE": f"{cache}-{run}", "PYTHONPATH": source},
                )
                seconds.append(time.perf_counter() - started)
            print(f"{name}, {command}, {label}, empty cache: {seconds[-1]:.1f} s", flush=True)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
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
            speed(Path(folder), sys.argv[2:])
        elif sys.argv[1] == "joint":
            joint(Path(folder), int(sys.argv[2]), int(sys.argv[3]))
        else:
            accuracy(sys.argv[1], Path(folder), int(sys.argv[2]), int(sys.argv[3]), *sys.argv[4:])
