"""Compiling the numba kernels ahead of their first use, by giving each some small work.

Numba keeps what it compiles. A note in the cache folder says that this has been done for the installed sources.
"""

import hashlib
import sys
import tempfile
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from seismo_core.basics import InputError
from seismo_core.files import cache_folder, write_own_file

_WITH_KERNELS = ("tracing", "greens", "mechanisms", "scan", "stress", "tensor")


def _note() -> Path:
    root = Path(__file__).parents[1]
    sources = sorted(path for package in _WITH_KERNELS for path in (root / package).rglob("*.py"))
    facts = (sys.version, str(root), metadata.version("smoketrace"), [path.stat().st_mtime_ns for path in sources])
    return cache_folder() / "compiled" / f"ready-{hashlib.sha256(repr(facts).encode()).hexdigest()[:16]}"


def is_warm() -> bool:
    try:
        return _note().exists()
    except (OSError, RuntimeError):  # the second is pathlib's, for a user with no home
        return False


def note_warm() -> None:
    with suppress(InputError, OSError, RuntimeError):
        write_own_file(_note(), b"")


def warm_tracing() -> None:
    import numpy as np
    import tifffile

    from seismo_core.scan import Frame, open_scan
    from seismo_core.study.document.parts import Record
    from seismo_core.study.records.automatic import with_marks, with_whole_sheet
    from seismo_core.synthetic.drawing import Design, draw_drum
    from seismo_core.synthetic.motion import band_noise
    from seismo_core.tracing import Tracer
    from seismo_core.tracing.editing.editor import Editor

    times = np.arange(0, 1200, 0.05)
    swings = band_noise(times, 6, 14, np.random.default_rng(0)) * (0.1 + 2.5 * np.exp(-(((times - 450) / 50) ** 2)))
    drawn = draw_drum(Design(dpi=300, line_width_mm=0.25), times, swings, 4)
    record = Record(event="", station="", sheet="")
    with tempfile.TemporaryDirectory() as folder:
        tifffile.imwrite(path := Path(folder) / "sheet.tif", drawn.image)
        with open_scan(path) as scan:
            tracer = Tracer(scan, Frame(dpi_x=300, dpi_y=300))
            piece = Editor(tracer).through([(x, y) for x, y in drawn.curve_px[[6100, 9000, 11900]].tolist()])
            with suppress(InputError):
                with_marks(record.with_line(0, piece=piece), tracer)
            with_whole_sheet(record, tracer)


def warm_sources() -> None:
    import numpy as np

    from seismo_core.earth.crustal import first_paths
    from seismo_core.faults import Plane
    from seismo_core.mechanisms import Polarity, find_mechanism
    from seismo_core.stress import StressSettings, stress_from_mechanisms, stress_from_polarities
    from seismo_core.study import Study, size_event
    from seismo_core.synthetic.network import add_network_event

    motions = [Polarity(azimuth_deg=25 * n, takeoff_deg=40 + 7 * n, up=n % 7 < 4) for n in range(14)]
    find_mechanism(motions)
    first_paths(np.array([0, 20]), np.array([6, 8]), *np.array([[50], [10], [0]]))
    coarse = StressSettings(method="gephart", step_deg=20, resamples=20)
    stress_from_mechanisms([Plane(30 * n, 40 + 4 * n, -90 + 5 * n) for n in range(10)], coarse)
    stress_from_polarities([motions[first:] for first in range(6)] * 2, coarse.changed(method="horiuchi"))
    with tempfile.TemporaryDirectory() as folder:
        size_event(*add_network_event(Study(), Path(folder)))


PARTS = {"tracing": warm_tracing, "sources": warm_sources}
