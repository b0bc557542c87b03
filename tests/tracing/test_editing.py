import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seismo_core.scan import Frame, open_scan
from seismo_core.tracing import Tracer
from seismo_core.tracing.editing.editor import Editor, bezier, place_of, with_handle
from seismo_core.tracing.piece import Piece

FRAME = Frame(dpi_x=600, dpi_y=600)


@pytest.fixture(scope="module")
def editor(demo):
    return Editor(Tracer(open_scan(demo.study.sheets["sheet-1"].path), FRAME))


def built(editor, points, kind):
    piece = Piece()
    for point in points:
        piece = editor.add(piece, len(piece.clicks), point, kind)
    return piece


def test_only_the_neighbouring_stretches_change(editor, demo):
    clicks = [tuple(point) for point in demo.drawn.curve_px[100:6000:1000].tolist()]
    piece = built(editor, clicks, "ink")
    other = tuple(demo.drawn.curve_px[2400])
    for edited, changed in (
        (editor.move(piece, 2, other), [1, 2]),
        (editor.add(piece, 3, other, "ink"), [2]),
        (editor.remove(piece, 2), [1, 2]),
        (editor.remove(piece, 0), [0]),
        (editor.restyle(piece, 3, "missing"), [3]),
    ):
        assert [index for index, old in enumerate(piece.stretches) if old not in edited.stretches] == changed


def test_a_click_finds_its_place_in_time(editor):
    piece = built(editor, [(100.0, 100.0), (300.0, 100.0), (500.0, 20.0)], "line")
    places = {(50, 90): 0, (200, 300): 1, (400, 300): 2, (600, 0): 3, (490, 200): 3, (495, 22): 2}
    assert {point: place_of(piece, point, FRAME) for point in places} == places
    assert place_of(piece, (490, 200), FRAME, inside=True) == 2


def test_bezier_closed_form_and_handles(editor):
    points = np.array(bezier((0, 0), ((100, 200), (200, 200)), (300, 0)).points)
    assert points[:, 1] == pytest.approx(600 * points[:, 0] / 300 * (1 - points[:, 0] / 300), abs=0.02)
    piece = with_handle(built(editor, [(10.0, 10.0), (110.0, 60.0)], "bezier"), 0, 1, (90, 90))
    assert editor.move(piece, 1, (120.0, 60.0)).stretches[0].handles[1] == (100, 90)


def test_a_missing_stretch_stays_missing(editor):
    piece = editor.restyle(built(editor, [(0.0, 0.0), (50.0, 0.0), (90.0, 0.0), (99.0, 0.0)], "line"), 1, "missing")
    assert piece.curve().missing == ((1, 2),)
    assert editor.remove(piece, 1).curve().missing == ((0, 1),)


_point = st.tuples(st.floats(0, 500), st.floats(0, 500))
_kind = st.sampled_from(["line", "bezier", "missing"])


@given(st.lists(st.tuples(st.sampled_from(["add", "add", "move", "remove"]), st.integers(0, 9), _point, _kind)))
def test_stretches_always_join_their_clicks(editor, edits):
    piece = Piece()
    for verb, index, point, kind in edits:
        if verb == "add" or not piece.clicks:
            piece = editor.add(piece, place_of(piece, point, FRAME), point, kind)
        else:
            piece = getattr(editor, verb)(piece, index % len(piece.clicks), *[point] * (verb == "move"))
    assert [(s.points[0], s.points[-1]) for s in piece.stretches] == list(
        zip(piece.clicks, piece.clicks[1:], strict=False)
    )
