import json

import numpy as np
import pytest
from PIL import Image

from seismo_core import Cancelled
from seismo_core.basics import no_progress
from seismo_core.correction import Timing
from seismo_core.scan import Frame, open_scan
from seismo_core.study.document.parts import Record
from seismo_core.study.records.automatic import with_whole_sheet
from seismo_core.tracing import Tracer
from seismo_core.tracing.editing.editor import Editor, place_of
from seismo_core.tracing.editing.sharing import Neighbours, edited
from seismo_core.tracing.piece import Flag, Piece, Stretch
from seismo_core.tracing.sheet.layout import find_layout
from seismo_core.tracing.sheet.lines import trace_sheet
from seismo_core.tracing.sheet.sideways import refuse_sideways
from support.data import shared, sheet_score
from support.drum import drum
from support.figures import errors, inked, on_paper, tracer_on
from support.real_drums import DRAWS, LINES, write_drum

DRUM_FRAME = Frame(dpi_x=400, dpi_y=400)
X = np.arange(20, 1480, 0.1)


@pytest.mark.parametrize("name", ["wwssn", "galitzin", "wiechert", "ink"])
def test_the_earthquake_is_right_on_the_reference_drums(name):
    score = sheet_score(shared(f"data/drums/{name}"))
    assert score["quake_correlation"] >= 0.995
    assert score["largest_ratio"] == pytest.approx(1, abs=0.02)
    assert score["reported"]["doubts"] <= 15


def test_three_lines_swing_through_each_other():
    score = sheet_score(shared("data/drums/great"))
    assert score["quake_correlation"] >= 0.95
    assert score["largest_ratio"] == pytest.approx(1, abs=0.03)


def test_two_lines_swing_through_each_other_and_over_the_join(tmp_path):
    score = sheet_score(write_drum(DRAWS["kaikoura"], tmp_path, 1))
    assert score["quake_correlation"] >= 0.99
    assert score["largest_ratio"] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("levels", [(60, 130), (50, 110, 170), (40, 85, 160, 200, 290, 340)])
def test_few_lines_and_uneven_spacing(tmp_path, levels):
    lines = [np.column_stack([X, level + 0.01 * X + 3 * np.sin(X / 5 + level)]) for level in levels]
    ink = np.max([inked((1500, 400), line) for line in lines], axis=0)
    sheet = trace_sheet(tracer_on(tmp_path, on_paper(ink)))
    assert len(sheet.pieces) == len(lines)
    for piece, line in zip(sheet.pieces, lines, strict=True):
        assert np.percentile(errors(piece.curve().points_px, line), 99) < 1.5
    assert sheet.summary_of(sheet.pieces).unexplained_percent < 1 and sheet.summary_of(sheet.pieces).strong_percent == 0


@pytest.mark.parametrize("tilt_deg", [-17, 5])
def test_a_tilted_sheet(tmp_path, tilt_deg):
    image = np.asarray(Image.fromarray(drum()[0].image).rotate(tilt_deg, Image.Resampling.BICUBIC, True, fillcolor=62))
    sheet = trace_sheet(tracer_on(tmp_path, image, DRUM_FRAME))
    assert len(sheet.pieces) == 10
    assert sheet.tilt_deg == pytest.approx(np.degrees(3.5 / 133) - tilt_deg, abs=0.1)
    assert sheet.summary_of(sheet.pieces).unexplained_percent < 2


def test_cancel_keeps_the_lines_that_are_done(tmp_path):
    def stop_part_way(share):
        if share > 0.7:
            raise Cancelled

    tracer = tracer_on(tmp_path, drum()[0].image, DRUM_FRAME)
    found = with_whole_sheet(Record(event="", station="", sheet="", timing=Timing()), tracer, progress=stop_part_way)
    assert 2 < len(found.record.lines) < 10
    assert f"Stopped with {len(found.record.lines)} of 10 lines" in found.warnings[-1]


def test_a_click_takes_its_ink_from_the_line_that_had_it(tmp_path):
    """Two lines run together twice. Between, each is made to take the other's ink."""
    apart = 40 * np.minimum(np.abs(np.abs(X - 750) - 150) / 100, 1) ** 2
    upper, lower = (np.column_stack([X, 100 + side * apart]) for side in (-1, 1))
    editor = Editor(tracer_on(tmp_path, on_paper(np.maximum(inked((1500, 200), upper), inked((1500, 200), lower)))))
    pieces = [editor.through([tuple(line[0]), tuple(line[-1])]) for line in (upper, lower)]
    click = (750.0, 140.0)
    first, second = edited(editor, Neighbours(), pieces, 0, lambda line, piece: line.add(piece, 1, click, "ink"), click)
    middles = [np.interp([200, 750, 1300], *piece.curve().points_px.T) for piece in (first, second)]
    assert np.array(middles) == pytest.approx(np.array([(60, 140, 60), (140, 60, 140)]), abs=1)


def test_the_film_chip_has_its_calibration_pulses():
    """The upper one leaves the paper. The heights were read off the scan."""
    scan = open_scan(shared("data/real/wwssn-1974/scan.png"))
    sheet = trace_sheet(Tracer(scan, Frame(dpi_x=100, dpi_y=100)))
    first, last = (piece.curve().points_px for piece in (sheet.pieces[0], sheet.pieces[-1]))
    assert len(sheet.pieces) == 25
    assert first[:, 1].max() == pytest.approx(567, abs=6) and last[:, 1].min() == pytest.approx(1008, abs=6)
    assert sheet.summary_of(sheet.pieces).strong_unexplained_percent < 8
    ((start, end),) = sheet.pieces[0].curve().clipped
    assert first[[start, end], 0] == pytest.approx([359, 397], abs=8)


def test_the_summary_tells_strong_from_quiet(run):
    result = json.loads(run("sheet", shared("data/drums/great/scan.jpg"), "--json")[1])
    assert result["lines"] == 12
    assert 20 < result["strong_percent"] < 35
    assert result["strong_flagged_percent"] > 5 * result["quiet_flagged_percent"]
    assert 0 < result["strong_unexplained_percent"] < 1 and 0 < result["unexplained_percent"] < 1


def wiggling_lines(count, turn, seed):
    """One pen's path on a drum of this circumference, of which the scan shows 1460 px."""
    rng = np.random.default_rng(seed)
    rates, phases = rng.uniform(0.1, 0.3, (12, 1)), rng.uniform(0, 7, (12, 1))
    return [
        np.column_stack([X, 40 + 40 * (line + X / turn) + 1.2 * np.sin(rates * (X + line * turn) + phases).sum(axis=0)])
        for line in range(count)
    ]


@pytest.mark.parametrize("turn", [1340, 1460, 1490])
def test_what_the_scan_shows_twice_is_traced_once(tmp_path, turn):
    ink = np.max([inked((1500, 340), line) for line in wiggling_lines(6, turn, 1)], axis=0)
    tracer = tracer_on(tmp_path, on_paper(ink))
    sheet = trace_sheet(tracer)
    assert sheet.overlap_mm / tracer.frame.pixel_mm == pytest.approx(max(1460 - turn, 0), abs=6)
    widths = [np.ptp(piece.curve().points_px[:, 0]) for piece in sheet.pieces[1:-1]]
    assert widths == pytest.approx([min(turn, 1460)] * 4, abs=18)


def drawn_mesh(folder, line_s, amplitude_mm, seed):
    drum = write_drum(("sumatra2004", DRAWS["masbate"][1], line_s, amplitude_mm), folder, seed)
    return Tracer(open_scan(drum / "scan.jpg"), Frame(dpi_x=300, dpi_y=300))


def test_a_sheet_that_a_great_earthquake_fills_is_not_on_its_side_and_keeps_all_its_lines(tmp_path):
    tracer = drawn_mesh(tmp_path, 400, 55, 309)
    refuse_sideways(tracer)
    assert len(find_layout(tracer.router().strokes, tracer.frame, None, False, no_progress).lanes) == LINES


def test_microseisms_that_agree_by_chance_are_no_overlap(tmp_path):
    assert trace_sheet(drawn_mesh(tmp_path, 500, 40, 210)).overlap_mm == 0


def test_a_click_on_a_tip_leaves_the_calm_line_under_it_and_the_far_swings_alone(tmp_path):
    lines = [np.column_stack([X, 40 + 40 * line + 1.5 * np.sin(X / 4 + line)]) for line in range(7)]
    lines[3][:, 1] = 160 + 80 * np.sin(X / 12) * np.exp(-(((X - 750) / 500) ** 4))
    tracer = tracer_on(tmp_path, on_paper(np.max([inked((1500, 320), line) for line in lines], axis=0)))
    before = list(trace_sheet(tracer).pieces)
    tip = tuple(lines[3][np.argmax(lines[3][:, 1] - 0.01 * np.abs(X - 750))].round(2).tolist())

    def click(editor, piece):
        return editor.add(piece, place_of(piece, tip, tracer.frame, inside=True), tip, "ink")

    after = edited(Editor(tracer), Neighbours(), before, 3, click, tip)
    assert [new is old for new, old in zip(after, before, strict=True)] == [True] * 3 + [False] + [True] * 3
    old, new = before[3].curve().points_px, after[3].curve().points_px
    assert np.percentile(errors(new, lines[3]), 99) < 2
    assert set(map(tuple, new[np.abs(new[:, 0] - tip[0]) > 250])) <= set(map(tuple, old))


def test_a_click_takes_a_tip_back_from_a_calm_line_and_keeps_the_rest_of_a_flagged_part(tmp_path):
    lines = [np.column_stack([X, 40 + 40 * line + 1.5 * np.sin(X / 4 + line)]) for line in range(8)]
    lines[3][:, 1] = 160 + 100 * np.sin(X / 12) * np.exp(-(((X - 750) / 500) ** 4))
    tracer = tracer_on(tmp_path, on_paper(np.max([inked((1500, 360), line) for line in lines], axis=0)))
    tip = tuple(lines[3][np.argmax(lines[3][:, 1] - 0.01 * np.abs(X - 750))].round(2).tolist())
    is_stolen = (np.abs(X - tip[0]) < 30) & (lines[3][:, 1] > lines[4][:, 1])
    wrong = [line.copy() for line in lines]
    wrong[3][is_stolen], wrong[4][is_stolen] = lines[4][is_stolen], lines[3][is_stolen]

    def flagged_throughout(line):
        points = tuple(map(tuple, line[::5].round(2).tolist()))
        flags = (Flag(first=0, last=len(points) - 1),)
        stretch = Stretch(kind="ink", points=points, flags=flags, line_width_mm=0.15)
        return Piece(clicks=(points[0], points[-1]), stretches=(stretch,))

    before = list(map(flagged_throughout, wrong))
    after = edited(Editor(tracer), Neighbours(), before, 3, lambda editor, piece: editor.add(piece, 1, tip, "ink"), tip)
    for line in (3, 4):
        old, new = before[line].curve().points_px, after[line].curve().points_px
        assert errors(new, lines[line]).max() < 4 < errors(old, lines[line]).max()
        assert set(map(tuple, new[np.abs(new[:, 0] - tip[0]) > 60])) <= set(map(tuple, old))
