"""The stages of the search, each on input whose answer is known."""

import numpy as np
import pytest
import scipy
from PIL import Image

from seismo_core.scan import Frame, open_scan
from seismo_core.tracing import Tracer
from seismo_core.tracing.ink.strokes import ANGLE, CHANCE, COLUMNS, KIND, REST, REST_ERROR, X, Y
from seismo_core.tracing.piece import evenly, nearest_on, shares_ink
from seismo_core.tracing.search.columns import smooth_columns
from seismo_core.tracing.search.costs import FITTED
from seismo_core.tracing.search.envelopes import Envelopes
from seismo_core.tracing.search.graph import build_graph, part_of
from seismo_core.tracing.search.joint.sections import Lane, Section, requests_along
from seismo_core.tracing.search.joint.turns import settle, share_out
from seismo_core.tracing.search.line_costs import line_costs
from seismo_core.tracing.search.nearness import distances_to
from seismo_core.tracing.search.node_costs import NodeCosts
from seismo_core.tracing.search.paths import UNREACHED, grow
from seismo_core.tracing.search.request import KnownRest, Leg, Request
from seismo_core.tracing.search.rest_levels import RestLevels, find_rest_levels
from seismo_core.tracing.search.rivals import Rival
from seismo_core.tracing.sheet.calm_lines import without_idle_flags
from seismo_core.tracing.sheet.drum_levels import drum_levels

XS = np.arange(0, 700, 0.25)
LEVELS = np.array([70.0, 110, 150, 190])
ROWS = LEVELS[:, None] + np.array([[3], [48], [42], [3]]) * np.sin(XS * 2 * np.pi / np.array([[31], [67], [151], [37]]))


def ignore(share):
    pass


@pytest.mark.parametrize(("tilt", "bend"), [(0, 0), (0.1, 0), (0, 4e-4), (-0.05, -3e-4)])
def test_rest_levels_follow_a_tilt_and_a_bend(tilt, bend):
    xs = np.tile(np.arange(0.0, 900, 2), 5)
    warp = tilt * xs + bend * (xs - 450) ** 2
    strokes = np.zeros((len(xs), COLUMNS), np.float32)
    strokes[:, X], strokes[:, CHANCE], strokes[:, REST_ERROR] = xs, 1, 1
    strokes[:, REST] = np.repeat(200 + 30 * np.arange(5), 450) + warp + np.random.default_rng(0).normal(0, 1, len(xs))
    rests = find_rest_levels(strokes)
    assert np.diff(rests.lines) == pytest.approx([30] * 4, abs=1.5)
    assert np.std(rests.warp(xs) - warp) < 2


@pytest.mark.parametrize("calm", [(0, 6), (1, 4), (2,), (0, 1, 6)])
def test_the_amount_of_ink_gives_the_spacing_if_no_two_neighbours_rest(calm):
    """Of seven lines 30 cells apart, those with large waves vote for any level."""
    lines = np.repeat(np.arange(7), 360)
    strokes = np.zeros((len(lines), COLUMNS), np.float32)
    strokes[:, X], strokes[:, Y], strokes[:, CHANCE] = np.tile(np.arange(0, 900, 2.5), 7), 200 + 30 * lines, 1
    is_calm = np.isin(lines, calm)
    strokes[:, REST] = np.where(is_calm, strokes[:, Y], np.random.default_rng(0).uniform(0, 20_000, len(lines)))
    strokes[:, REST_ERROR] = np.where(is_calm, 1, 40)
    rests = find_rest_levels(strokes)
    assert len(rests.lines) == len(calm)
    assert rests.spacing == pytest.approx(30, rel=0.1)


@pytest.mark.parametrize("is_crossed", [True, False])
def test_a_great_earthquakes_vague_votes_set_neither_the_spacing_nor_a_level(is_crossed):
    """Lines 5 to 10 of 14 never rest. If nothing crosses their levels, the three lines below are a label."""
    seen = 100 + 50.0 * np.r_[0:5, 11:14]
    levels = np.sort(np.r_[seen, 380, 470, 560])
    is_vague = ~np.isin(levels, seen)
    rests = RestLevels(
        np.array([0.0, 1000]), np.zeros(2), levels, np.where(is_vague, 8, 1.2), np.where(is_vague, 40_000, 900)
    )
    strokes = np.zeros((20_000, COLUMNS), np.float32)
    strokes[:, [X, Y]] = np.random.default_rng(0).uniform((0, 100), (1000, 750 if is_crossed else 300), (20_000, 2))
    found, unseen, spacing = drum_levels(strokes, rests)
    assert spacing == 50
    assert found == pytest.approx(100 + 50 * np.arange(14 if is_crossed else 5))
    assert len(unseen) == 6 * is_crossed


def test_ink_is_outside_an_envelope_only_where_another_lines_waves_reach():
    xs = np.arange(0.0, 2000)
    small, large = 300 + 15 * np.sin(xs / 5), 200 + np.where(xs < 1000, 200, 5) * np.sin(xs / 9)
    small[[500, 1500]] = 390
    envelopes = Envelopes.of([np.c_[xs, small], np.c_[xs, large], np.empty((0, 2))])
    points = np.array([(500, 390), (500, 315), (1500, 390), (2500, 390)])
    assert envelopes.outside(0, points).tolist() == [1, 0, 0, 0]
    assert envelopes.outside(1, points).tolist() == [0, 0, 1, 0]
    assert not envelopes.outside(2, points).any()


def test_every_link_of_a_fast_stroke_goes_forward_in_time():
    ys = np.arange(0.0, 600, 3)
    nodes = np.zeros((len(ys), COLUMNS), np.float32)
    nodes[:, X] = 0.015 * ys + np.random.default_rng(0).normal(0, 0.1, len(ys))
    nodes[:, Y], nodes[:, ANGLE] = ys, np.arctan2(1, 0.015)
    ends = np.column_stack([np.arange(len(ys) - 1), np.arange(1, len(ys))]).astype(np.int32)
    assert np.mean(np.diff(nodes[:, X]) < 0) > 0.3
    columns = smooth_columns(nodes, ends, np.zeros(len(ends), np.float32))
    assert np.diff(columns).min() > 0 and columns == pytest.approx(0.015 * ys, abs=0.1)


@pytest.fixture(scope="module")
def tangle(tmp_path_factory):
    """Two lines of different periods swing through each other, and into two calm ones."""
    points = np.vstack([evenly(np.c_[XS, rows], 0.2) for rows in ROWS])
    away = scipy.spatial.KDTree(points).query(np.indices((260, 700))[::-1].transpose(1, 2, 0), distance_upper_bound=4)[
        0
    ]
    path = tmp_path_factory.mktemp("tangle") / "scan.png"
    Image.fromarray((230 - 200 * np.clip(2 - away, 0, 1)).astype(np.uint8)).save(path)
    return Tracer(open_scan(path), Frame(dpi_x=254, dpi_y=254))


def off_px(points, line):
    return scipy.spatial.KDTree(evenly(np.c_[XS, ROWS[line]], 0.2)).query(points)[0].max()


@pytest.mark.parametrize("line", range(4))
def test_two_clicks_keep_to_their_line_in_a_tangle(tangle, line):
    route = tangle.trace_route(np.c_[XS, ROWS[line]][[40, -120]])
    assert off_px(route.points, line) < 3


def test_lines_that_share_ink_are_parted_and_the_stages_leave_their_input_alone(tangle):
    router = tangle.router()
    strokes = router.strokes
    levels = strokes.from_px(np.c_[0 * LEVELS, LEVELS])[:, 1]
    rests = RestLevels(np.array([0, strokes.size[0]]), np.zeros(2), levels, np.full(4, 2.0), np.full(4, np.inf))
    lanes = [Lane(rests, level, 5, strokes.size[0] - 6, np.empty((0, 2))) for level in levels]
    alone = [
        Section.first(router, line, *requests_along(lane, Request(np.empty((0, 2))))) for line, lane in enumerate(lanes)
    ]
    alone[2] = Section(2, alone[2].spacing, alone[2].request, alone[1].legs)
    given = list(alone)
    shared = share_out(router, alone, ignore)
    assert alone == given and shares_ink(alone[2].path, [alone[1].path]).all()
    assert shares_ink(shared[2].path, [shared[1].path]).mean() < 0.1
    settled = settle(router, lanes, shared, ignore)
    traced = scipy.spatial.KDTree(np.vstack([evenly(strokes.to_px(section.path), 0.5) for section in settled]))
    for rows in ROWS[1:3]:  # the two may be exchanged in places, but together they explain their ink
        assert np.mean(traced.query(np.c_[XS, rows][100:-100])[0] < 3) > 0.95


def test_a_part_of_a_graph_has_the_nodes_and_the_ink_links_of_one_that_is_built(tangle):
    strokes = tangle.router().strokes
    every = frozenset(strokes.tiles_over(np.zeros(2), strokes.size))
    some = frozenset(tile for tile in every if tile[1] == 0)
    whole, built = (build_graph(strokes, strokes.strokes(tiles), tiles, FITTED) for tiles in (every, some))
    part = part_of(whole, some)

    def ink_links(graph, links):
        origins = np.repeat(np.arange(len(links.first) - 1), np.diff(links.first))
        pairs = np.c_[origins, links.to][:, :: links.way]
        pairs = pairs[np.isin(pairs, links.in_whole).all(axis=1) & (links.length > 0)]
        ends = graph.nodes[links.in_part[pairs - links.in_whole[0]], :3].reshape(-1, 6)
        return set(map(tuple, ends[ends[:, [1, 4]].max(axis=1) < 158].tolist()))  # a stroke may lie just off its tile

    assert some < every
    assert len(part.nodes) == pytest.approx(len(built.nodes), rel=0.01)
    assert ink_links(part, part.onward) == ink_links(built, built.onward) == ink_links(part, part.backward)
    assert np.sort(part.backward.cost) == pytest.approx(np.sort(part.onward.cost))


def test_a_search_that_knows_the_opposite_one_visits_only_the_nodes_of_good_paths(tangle):
    strokes = tangle.router().strokes
    tiles = frozenset(strokes.tiles_over(np.zeros(2), strokes.size))
    graph = build_graph(strokes, strokes.strokes(tiles), tiles, FITTED)
    free = NodeCosts.of_penalties(np.zeros(len(graph.nodes), np.float32))
    ends = strokes.from_px(np.c_[XS, ROWS[0]][[100, -100]])
    left, right = (np.where(np.hypot(*(graph.nodes[:, :2] - end).T) < 3, 0.0, UNREACHED) for end in ends)
    onward = grow(graph.onward, 0, free, left, right, 20)
    plain, guided = (grow(graph.backward, 0, free, right, left, 20, known).cost for known in (None, onward))
    good = onward.cost + plain < (onward.cost + plain).min() + 19
    assert good.sum() > 100
    assert guided[good] == pytest.approx(plain[good])
    bad = (plain < UNREACHED) & (onward.cost + plain > (onward.cost + plain).min() + 21) & (right > 0)
    assert bad.sum() > 100
    assert np.all(guided[bad] == UNREACHED)


def test_distances_to_a_curve_are_those_to_its_nearest_step(tangle):
    strokes = tangle.router().strokes
    tiles = frozenset(strokes.tiles_over(np.zeros(2), strokes.size))
    graph = build_graph(strokes, strokes.strokes(tiles), tiles, FITTED)
    curve = np.random.default_rng(0).uniform(-20, strokes.size + 20, (12, 2))  # also backwards, and off the scan
    points = np.flatnonzero(graph.nodes[:, KIND] != 0)[::5]  # a stroke's direction would add to its distance
    expected = [min(nearest_on(curve, point)[0], 9) for point in graph.nodes[points, :2]]
    assert min(expected) < 1
    assert distances_to(graph, [curve], 9.0)[points] == pytest.approx(expected, abs=0.01)


def straight_section(line, rows, rivals):
    """Lines are 50 cells apart. `rivals` are (first node, last node, how far apart)."""
    nodes = np.zeros((len(rows), COLUMNS), np.float32)
    nodes[:, X], nodes[:, Y] = 2 * np.arange(len(rows)), 50 * line + rows
    steps, none = np.zeros(len(rows) - 1), np.empty((0, 3))
    shown = tuple(
        (Rival(first, last, np.empty(0, int), 0.0, apart), nodes[first:last]) for first, last, apart in rivals
    )
    ends = nodes[[0, -1], :2]
    rests = np.full(len(rows), 50.0 * line)
    return Section(
        line,
        50,
        Request(ends),
        (Leg(ends, frozenset(), nodes, ends, steps, steps > 0, rests, nodes[:, X], shown, none, none),),
    )


def test_a_calm_line_is_not_flagged_for_microseisms_or_for_the_swings_that_cross_it():
    wave = np.sin(np.arange(1000) / 2)
    earthquake = np.where(np.arange(1000) > 600, 120, 4) * wave
    within_the_noise, spike_of_its_own, crossed = (100, 104, 5.0), (200, 204, 30.0), (800, 804, 30.0)
    sections = [
        straight_section(0, 4 * wave, [within_the_noise, spike_of_its_own, crossed]),
        straight_section(1, earthquake, [crossed]),
        straight_section(2, 4 * wave, []),
    ]
    kept = [[rival.leaves for rival, _ in section.leg.rivals] for section in without_idle_flags(sections, 50)]
    assert kept == [[200], [800], []]


def test_the_ink_of_a_distant_earthquake_is_no_cheaper_than_blank_paper(tangle):
    strokes = tangle.router().strokes
    tiles = frozenset(strokes.tiles_over(np.zeros(2), strokes.size))
    graph = build_graph(strokes, strokes.strokes(tiles), tiles, FITTED)
    rests = RestLevels(np.zeros(1), np.zeros(1), np.array([1500.0]), np.array([2.0]), np.array([np.inf]))
    request = Request(np.array([[0.0, 1500], [500, 1500]]), rest=KnownRest(rests, 1500))
    penalties = line_costs(graph, request, strokes.cell_mm).node_costs.penalties
    level = (graph.nodes[:, KIND] == 0) & (np.cos(graph.nodes[:, ANGLE]) > 0.9)
    assert level.sum() > 100 and penalties[level].min() > 0.95 * FITTED.air_per_column
