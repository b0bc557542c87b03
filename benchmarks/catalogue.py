"""KS beside SeismoStats, the modified test in simulation, and large catalogues.

`python benchmarks/catalogue.py PATH/TO/python`, where that Python has SeismoStats. Without a screen, set
QT_QPA_PLATFORM=offscreen.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from seismo_core.catalogue import CompletenessSettings, estimate_completeness
from seismo_core.formats import read_catalogue

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import catalogues
from support.data import SHARED
from support.timing import best_of

SWISS = SHARED / "data/swiss-catalogue/catalogue.csv"
PEER = """
import sys, time, pandas
from seismostats.analysis import estimate_mc_ks
from seismostats.utils import bin_to_precision
import numpy as np
sizes = bin_to_precision(pandas.read_csv(sys.argv[1]).magnitude.values, 0.1)
started = time.perf_counter()
mc = estimate_mc_ks(sizes, 0.1, mcs_test=np.round(np.arange(0.5, 2.55, 0.1), 1), n=10000)[0]
print(mc, time.perf_counter() - started)
"""


def ks() -> None:
    sizes, settings = read_catalogue(SWISS).listed(), CompletenessSettings(method="ks")
    ours = best_of(lambda: estimate_completeness(sizes, settings))
    print(f"KS, 10000 simulations: Mc {estimate_completeness(sizes, settings).mc} in {ours:.3f} s")
    if sys.argv[1:]:
        mc, seconds = subprocess.run(
            [sys.argv[1], "-c", PEER, SWISS], capture_output=True, text=True, check=True
        ).stdout.split()[-2:]
        print(f"SeismoStats: Mc {mc} in {float(seconds):.1f} s ({float(seconds) / ours:.0f} times)")


def recovery() -> None:
    for count, fade in ((5000, 0.2), (1000, 0.2), (1000, 0.6), (100, 0.2), (100, 0.6)):
        for method in ("mgft", "maxc", "gft90"):
            draws = (catalogues.magnitudes(np.random.default_rng(seed), count, fade=fade) for seed in range(100, 300))
            found = (
                np.array(
                    [estimate_completeness(draw, CompletenessSettings(method=method)).mc for draw in draws], dtype=float
                )
                - 2
            )
            print(
                f"{count} events, fading over {fade}, {method}: within 0.1 in "
                f"{np.mean(np.abs(found) < 0.11):.0%}, bias {np.nanmean(found):+.2f}"
            )


def timed(*arguments: object) -> str:
    started = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, "-m", "smoketrace", "catalogue", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return f"{time.perf_counter() - started:.1f} s, {usage.ru_maxrss / 1000:.0f} MB"


def window(path: Path) -> str:
    from PySide6.QtWidgets import QApplication

    from support.user import User

    application = QApplication.instance() or QApplication([])
    user = User()
    user.drop(path)
    page, scrolls, pans = user.page("Events"), [], []
    for share in np.linspace(0, 1, 20):
        bar = page.events.verticalScrollBar()
        scrolls.append(
            best_of(
                lambda share=share, bar=bar: (
                    bar.setValue(int(share * bar.maximum())),
                    page.events.viewport().repaint(),
                ),
                1,
            )
        )
        page.map.getViewBox().scaleBy((0.9, 0.9))
        pans.append(best_of(lambda: (page.map.redraw(), application.processEvents()), 1))
    user.leave()
    return (
        f"table {1000 * np.median(scrolls):.0f} ms a page, map {1000 * np.median(pans):.0f} ms a view "
        f"(worst {1000 * max(pans):.0f})"
    )


def sizes(folder: Path) -> None:
    results = []
    for count in (111_000, 1_110_000):
        isf, table = (
            catalogues.write_isf(folder / f"{count}.isf", count),
            catalogues.write_long_table(folder / "a.csv", count),
        )
        print(
            f"{count} events. Homogenise: ISF {timed('homogenise', isf)}; table {timed('homogenise', table)};", end=" "
        )
        print(f"with the Mc map {timed('completeness', isf, '--map', folder / 'map.csv')}", flush=True)
        results.append(isf)
    for path in results:
        print(path.stem, window(path))


if __name__ == "__main__":
    ks()
    recovery()
    with tempfile.TemporaryDirectory() as scratch:
        sizes(Path(scratch))
