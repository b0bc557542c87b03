import numpy as np
import pytest

from seismo_core.correction import DrumLine, Geometry, Timing, correct
from seismo_core.formats import Headers, export_waveform
from seismo_core.scan import Frame, open_scan
from seismo_core.spectra.windows import clipped_within
from seismo_core.tracing import Tracer
from seismo_core.tracing.editing import review
from seismo_core.tracing.editing.editor import Editor
from support.data import shared, table
from support.figures import FRAME, errors, inked, on_paper, tracer_on
from support.reading import read_waveforms

X = np.arange(20, 880, 0.05)
BURST = 170 * np.sin(X / 14) * np.exp(-(((X - 450) / 130) ** 2))


def traced(tracer, curve):
    return Editor(tracer).through([tuple(curve[0]), tuple(curve[-1])])


def test_the_demo_has_its_first_motions_and_hardly_a_flag(demo):
    truth = demo.drawn.curve_px[20:-20]
    route = Tracer(open_scan(demo.study.sheets["sheet-1"].path), FRAME).trace_route(truth[[0, -1]])
    assert errors(route.points, truth).max() < 5
    assert len(route.flags) <= 2 and not route.clipped


def test_pavia_has_its_tips_and_few_flags():
    folder = shared("data/real/pavia-1950")
    truth = table(folder / "reference.csv")[:, :2]
    tracer = Tracer(open_scan(folder / "scan.tif"), Frame(dpi_x=1016, dpi_y=1016), arm_length_mm=200)
    route = tracer.trace_route(truth[[0, -1]])
    assert errors(route.points, truth).max() < 10
    assert len(route.flags) <= 5 and not route.clipped


def test_a_fork_is_flagged_with_its_rival_which_can_be_taken(tmp_path):
    bulge = 25 * np.where(np.abs(X - 450) < 60, np.cos((X - 450) * np.pi / 120) ** 2, 0)
    ways = [np.column_stack([X, 100 + side * bulge]) for side in (-1, 1)]
    tracer = tracer_on(tmp_path, on_paper(np.maximum(*(inked((900, 200), way) for way in ways))))
    piece = traced(tracer, ways[0])
    (flagged,) = review.queue([piece])
    taken, left = sorted(ways, key=lambda way: errors(piece.curve().points_px, way).max())
    assert errors(piece.curve().points_px, taken).max() < 2
    assert np.abs(np.array(flagged.flag.rival)[:, 1] - left[len(X) // 2, 1]).min() < 2
    other = Editor(tracer).next_best(piece, flagged, [])
    assert errors(other.curve().points_px, left).max() < 2.5
    assert not review.queue([review.accepted(other, review.queue([other])[0])])


def test_bare_paper_is_flagged_and_ranked_first(tmp_path):
    curve = np.column_stack([X, 200 + 0.3 * BURST])
    ink = inked((900, 400), curve)
    ink[:, 380:520] = 0
    piece = traced(tracer_on(tmp_path, on_paper(ink)), curve)
    first = review.queue([piece])[0]
    assert first.flag.weight > 0.9
    assert first.points([piece])[0, 0] < 395 and first.points([piece])[-1, 0] > 505


def test_the_search_widens_by_itself_and_names_a_limit(tmp_path):
    age = np.maximum(X - 300, 0) / 40
    pulse = np.column_stack([X, 40 + 1500 * age**2 * np.exp(2 * (1 - age))])
    image = on_paper(inked((900, 1600), pulse))
    free = tracer_on(tmp_path, image).trace_route(pulse[[0, -1]])
    assert errors(free.points, pulse).max() < 3 and not free.clipped
    limited = tracer_on(tmp_path, image, swing_mm=20).trace_route(pulse[[0, -1]])
    assert limited.points[:, 1].max() < 45 + 20 * 600 / 25.4
    assert "limit" in [flag.cause for flag in limited.flags]


@pytest.mark.parametrize("cause", ["stop", "edge", None])
def test_clipping_reaches_the_waveform_and_its_export(tmp_path, cause):
    level = 110 if cause == "edge" else 200
    curve = np.column_stack([X, level + (np.maximum(BURST, -110) if cause == "stop" else BURST)])
    piece = traced(tracer_on(tmp_path, on_paper(inked((900, 400), curve))), curve)
    timing = Timing(start="1950-01-01 00:00", paper_speed_mm_min=60 * 25.4 / 600)  # a pixel a second
    waveform = correct([DrumLine(piece.curve())], FRAME, Geometry(), timing).waveform
    export_waveform(tmp_path / "a.sac", waveform, Headers())
    (again,) = read_waveforms(tmp_path / "a.sac")
    middles = [20 + sum(span) / 2 for span in again.waveform.clipped]
    assert middles == pytest.approx([419, 505] if cause else [], abs=3)
    assert clipped_within(again.waveform, (380, 420)) == bool(cause)
    assert any("too low" in warning for warning in waveform.warnings) == bool(cause)


@pytest.mark.parametrize(("top", "is_clipped"), [(-60, True), (-8, True), (12, False)])
def test_a_narrow_top_beyond_the_scan_is_clipped_and_the_curve_stays_on_the_scan(tmp_path, top, is_clipped):
    curve = np.column_stack([X, 200 + (top - 200) * np.exp(-(((X - 450) / 25) ** 2))])
    found = traced(tracer_on(tmp_path, on_paper(inked((900, 300), curve))), curve).curve()
    assert [found.points_px[list(part), 0].mean() for part in found.clipped] == pytest.approx([450] * is_clipped, abs=3)
    assert found.points_px[:, 1].min() == pytest.approx(max(top, 0), abs=3)
