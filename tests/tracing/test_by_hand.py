import numpy as np
import pytest
from scipy.spatial import KDTree

from seismo_core.basics import InputError
from seismo_core.correction import Geometry, Timing
from seismo_core.correction.geometry import LineGeometry
from seismo_core.scan import Frame
from seismo_core.study.document.parts import Line, Pick, Record
from seismo_core.study.records.line_edits import cut_in_two, exchanged, joined_lines, moved_start
from seismo_core.tracing.editing.by_hand import (
    backwards,
    bezier,
    drawn_over,
    erased,
    fitted_beziers,
    linked,
    piece_from,
    rounded,
    split,
)
from seismo_core.tracing.piece import Flag, Piece, Stretch, evenly

FRAME = Frame(dpi_x=254, dpi_y=254)
X = np.arange(0.0, 601)


def wave(sign=1, **parts):
    return piece_from(
        [Stretch(kind="ink", points=rounded(np.c_[X, 200 + sign * 80 * np.sin(X * np.pi / 100)]), **parts)]
    )


def points(piece):
    return piece.curve().points_px


def apart(first, second):
    first, second = evenly(first, 0.05), evenly(second, 0.05)
    return max(KDTree(first).query(second)[0].max(), KDTree(second).query(first)[0].max())


def record_of(*lines, **more):
    return Record(event="e", station="s", sheet="a", lines=lines, **more)


@pytest.mark.parametrize("seed", range(12))
def test_splitting_anywhere_keeps_the_shape_and_the_flagged_part(seed):
    ink = wave(flags=(Flag(first=100, last=300),), clipped=((40, 60),)).stretches[0]
    curved = bezier(ink.points[-1], ((650, 0), (700, 400)), (800, 200))
    piece = piece_from([ink, curved, Stretch(kind="missing", points=((800, 200), (900, 250)))])
    position = np.random.default_rng(seed).uniform(0, len(points(piece)) - 1) if seed > 2 else (0, 600, 200)[seed]
    whole = linked(*split(piece, position)).curve()
    assert apart(whole.points_px, points(piece)) < 0.1
    assert whole.points_px[[whole.doubts[0][0], whole.doubts[-1][1]], 0].tolist() == [100, 300]
    assert whole.points_px[[whole.missing[0][0], whole.missing[-1][1]], 0].tolist() == [800, 900]
    assert backwards(backwards(piece)) == piece


def test_bezier_stretches_are_fitted_to_the_curve():
    fitted = piece_from(fitted_beziers(wave().stretches[0]))
    assert apart(points(fitted), points(wave())) < 1
    assert len(fitted.stretches) < 40


def test_erasing_leaves_a_missing_part_inside_and_shortens_an_end():
    curve = erased(wave(), np.array([(200, 200), (400, 200)]), 3).curve()
    assert curve.points_px[list(curve.missing[0]), 0] == pytest.approx([199, 401], abs=1)
    shorter = erased(wave(), np.array([(400, 200), (600, 200)]), 3)
    assert shorter.clicks[-1][0] == pytest.approx(399, abs=1) and not shorter.curve().missing
    assert erased(wave(), np.array([(0, 200), (600, 200)]), 3) == Piece()
    assert erased(wave(), np.array([(10.0, 10.0)]), 3) == wave()


@pytest.mark.parametrize("way", [1, -1])
def test_a_freehand_stroke_replaces_what_it_covers_or_extends_the_curve(way):
    stroke = np.array([(200, 200), (250, 10), (300, 200)])[::way]
    x, y = points(drawn_over(wave(), stroke, FRAME, 3)).T
    assert np.interp([150, 250, 350], x, y) == pytest.approx([120, 10, 120])
    for shift, ends in ((450, [0, 750]), (-350, [-150, 600])):
        x, _ = points(drawn_over(wave(), stroke + np.array((shift, 0)), FRAME, 3)).T
        assert x[[0, -1]].tolist() == ends and np.all(np.diff(x) > 0)


def test_an_exchange_takes_marks_and_picks_along_with_their_ink():
    lines = Line(piece=wave(), marks_px=((50, 280), (450, 280))), Line(piece=wave(-1))
    record = record_of(*lines, picks={"S": Pick(line=0, point_px=(450, 280))})
    changed, pair = exchanged(record, (303, 204), FRAME, 14)
    assert pair == [0, 1]
    for line, sign in zip(changed.lines, (1, -1), strict=True):
        x, y = points(line.piece).T
        assert y == pytest.approx(200 + sign * np.where(x < 300, 80, -80) * np.sin(x * np.pi / 100), abs=0.8)
    assert [line.marks_px for line in changed.lines] == [((50, 280),), ((450, 280),)]
    assert changed.picks["S"].line == 1
    with pytest.raises(InputError, match="Two lines"):
        exchanged(record, (50, 280), FRAME, 14)


def test_a_line_that_is_cut_and_joined_is_as_before():
    lines = Line(piece=wave(), marks_px=((50, 280), (450, 280))), Line(piece=wave(-1))
    record = record_of(*lines, picks={"P": Pick(line=0, point_px=(450, 280)), "S": Pick(line=1, point_px=(450, 120))})
    cut = cut_in_two(record, 0, (250, 280), FRAME)
    assert [pick.line for pick in cut.picks.values()] == [1, 2]
    whole = joined_lines(cut, 1, 0, FRAME)
    assert apart(points(whole.lines[0].piece), points(wave())) < 0.1
    assert whole.picks == record.picks and set(whole.lines[0].marks_px) == set(lines[0].marks_px)
    with pytest.raises(InputError, match="overlap in time by 60 mm"):
        joined_lines(record, 0, 1, FRAME)


def test_an_erased_part_does_not_tilt_the_rest_line():
    quick = piece_from([Stretch(kind="ink", points=rounded(np.c_[X, 200 + 80 * np.sin(X * np.pi / 10)]))])
    piece = linked(split(quick, 215)[0], split(quick, 385)[1], "missing")
    place = LineGeometry(Line(piece=piece).as_drum_line(), FRAME, Geometry())
    assert place.levelled([(0, 200), (600, 200)])[:, 1] == pytest.approx([0, 0], abs=1)


def test_fitted_stretches_keep_their_flags_and_reversed_lines_join_in_order():
    assert piece_from(fitted_beziers(wave(flags=(Flag(first=100, last=300),)).stretches[0])).curve().doubts
    head, tail = split(wave(), 250)
    (line,) = joined_lines(record_of(Line(piece=head), Line(piece=backwards(tail))), 1, 0, FRAME).lines
    assert np.all(np.diff(points(line.piece)[:, 0]) >= 0)


def test_moving_the_timed_start_of_a_curve_is_told():
    timed = record_of(Line(piece=wave()), timing=Timing(start="1950-01-01T00:00Z", paper_speed_mm_min=30))
    head, tail = (timed.with_line(0, piece=part) for part in split(wave(), 250))
    assert not moved_start(timed, head, FRAME)
    assert "25.0 mm further right" in moved_start(timed, tail, FRAME)[0]
