"""The iterations that make separately traced lines consistent with each other.

Where two lines use the same ink, the penalty for that is raised step by step, until the line that needs the ink less
leaves it. In further iterations, exchanged lines are corrected, and each line with large waves is searched again with
the other lines' ink marked as taken.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from operator import call

import numpy as np

from seismo_core.basics import Array, Progress, part_between
from seismo_core.tracing.parallel import in_parallel
from seismo_core.tracing.piece import shares_ink
from seismo_core.tracing.search.envelopes import Envelopes
from seismo_core.tracing.search.flags import signs_of_error
from seismo_core.tracing.search.joint.sections import Lane, Section, pen_of
from seismo_core.tracing.search.joint.swaps import joint_cost, untangle
from seismo_core.tracing.search.lean import arc_of
from seismo_core.tracing.search.motion import Pen
from seismo_core.tracing.search.node_costs import TRACED
from seismo_core.tracing.search.request import Leg
from seismo_core.tracing.search.router import Router

_PENALTIES = (0.05, 0.15, 0.4, 0.8)
"""The penalty in successive iterations, per cell of ink that another line also uses."""
_CALM_PENALTY = 1.0
"""The penalty for a sheet's calm line on the ink of another line's wave.

It is high because the calm line's own ink may look like a ruled line, and so be costly too.
"""
_SPIKE_PENALTY = 1.0
"""The penalty per cell that makes a line give up a spike outside its envelope. It is several times the ink's reward."""
_TURNS, _NODES_FOR_TURNS = 10, 250_000
"""A sheet gets at most `_TURNS` iterations, and fewer if its lines with large waves have very many nodes.

Those are slow to trace, and a dense tangle of lines improves little.
"""
_CLICKED_TURNS = 4
"""The most iterations around a clicked line, for which the user is waiting."""
_PATIENCE, _GAIN = 3, 5.0
"""The iterations end when this many in a row have not lowered the joint cost by `_GAIN`."""
_FAR_LINES = 6
"""Lines that are this many lines apart seldom use the same ink."""
_BEYOND_CELLS = 100
"""How far a pen's arc may carry a path beyond the ends of its section."""


def _swinging(sections: list[Section]) -> list[Section]:
    return [section for section in sections if section.swings]


def _turns(sections: list[Section]) -> int:
    return int(np.clip(_NODES_FOR_TURNS // (sum(len(section.path) for section in _swinging(sections)) + 1), 1, _TURNS))


def within_envelopes(router: Router, lines: list[list[Section]]) -> list[Section]:
    """The sections of all lines, traced again where one took the tip of another line's wave.

    Later searches have no penalty for such ink. So a line gets back a true spike, which no other line takes.
    """
    sections = [section for line in lines for section in line]
    envelopes = Envelopes.of([np.vstack([section.path for section in line]) for line in lines], _SPIKE_PENALTY)
    jobs = {
        index: partial(section.again, router, (), TRACED, envelopes)
        for index, section in enumerate(sections)
        if (envelopes.outside(section.line, section.path) == 1).any()
    }
    return _with_results(sections, jobs)


def on_one_arc(cell_mm: Array, sections: list[Section]) -> list[Section]:
    """The sections with their times on the arc that they show together, since one pen drew them all.

    A single line in a mesh shows a false arc, and the lines would then meet at different times.
    """
    if not (paths := [section.path for section in _swinging(sections) if len(section.path) > 1]):
        return sections
    arc = arc_of(cell_mm, paths, sections[0].request.curvature_per_mm)
    return [section.on_arc(arc, cell_mm) for section in sections]


def share_out(router: Router, sections: list[Section], progress: Progress) -> list[Section]:
    """The sections, traced again until none runs along another for long."""
    sections = on_one_arc(router.strokes.cell_mm, sections)
    on_a_sheet = not any(section.clicked for section in sections)
    penalties = _PENALTIES[-_turns(sections) :]
    disputed = {index for index, section in enumerate(sections) if section.swings and len(section.path) > 1}
    for turn, penalty in enumerate(penalties):
        concerned: set[int] = set()
        for batch in _batches(
            sections, sorted(disputed), part_between(progress, turn / len(penalties), (turn + 1) / len(penalties))
        ):
            jobs = {}
            for index in batch:
                section = sections[index]
                met = {
                    at: other.path for at, other in enumerate(sections) if section.meets(other) and len(other.path) > 1
                }
                if met and shares_ink(section.path, list(met.values())).any():
                    jobs[index] = partial(section.again, router, met.values(), penalty)
                    concerned |= {index, *met}
            sections = _with_results(sections, jobs)
        disputed = {at for at in concerned if sections[at].swings or on_a_sheet}
    return sections


@dataclass(frozen=True)
class _Solution:
    sections: list[Section]
    pens: list[Pen]
    close_calls: list[list[tuple[float, float]]]
    """They are given only for the lines that are concerned."""


def settle(router: Router, lanes: list[Lane], sections: list[Section], progress: Progress) -> list[Section]:
    """The sections with exchanged lines corrected. Of all iterations, the one with the lowest joint cost is returned.

    Ink that other lines explain is then no longer left over, nor a rival route. If no line has clicks, the lanes are
    those of a whole sheet, and ink that no line explains gets a larger reward. When an iteration on a sheet gains
    nothing, the next ones also offer that ink to all lines, as a spare path.
    """
    near = _entangled(sections, len(lanes))
    if not near or not all(len(leg.nodes) > 1 for section in sections for leg in section.legs):
        return sections
    clicks = {section.line: section.request.clicks for section in sections if section.clicked}
    pens = [pen_of(section for section in sections if section.line == line) for line in range(len(lanes))]
    turns = min(_turns(sections), _CLICKED_TURNS if clicks else _TURNS)
    penalties = [None if section.swings else _CALM_PENALTY for section in sections]
    searches = _Searches(router, near, penalties)
    concerned = slice(0, len(lanes)) if clicks else _lines_concerned(sections, near)
    best = latest = _Solution(sections, pens, [])
    lowest, idle = np.inf, 0
    for turn in range(turns):
        first, second = (part_between(progress, (turn + at) / turns, (turn + at + 0.5) / turns) for at in (0, 0.5))
        spare = _spare(router, lanes, latest) if idle and not clicks else None
        untangled = untangle(latest.pens[concerned], lanes[concerned], clicks, spare, first)
        if turn and (clicks or spare) and not untangled.exchanged:
            best = replace(best, close_calls=untangled.close_calls) if best is latest else best
            break
        pens = [*latest.pens[: concerned.start], *untangled.pens, *latest.pens[concerned.stop :]]
        # Tall waves are often found only in the first iteration, so a sheet's envelopes count from the second.
        envelopes = Envelopes.of([pen.nodes for pen in pens]) if turn else None
        latest = searches.repeated(_Solution(latest.sections, pens, untangled.close_calls), envelopes, second)
        cost = joint_cost(latest.pens[concerned], lanes[concerned]) if turns > 1 else 0.0
        idle = 0 if cost < lowest - _GAIN else idle + 1
        if cost < lowest + _GAIN:
            best, lowest = latest, min(cost, lowest)
        if idle == _PATIENCE or (spare and cost == lowest):
            break
    sections = list(best.sections)
    legs = iter(_each_stroke_left_to_one([leg for index in near for leg in sections[index].legs]))
    for index in near:
        calls = tuple(best.close_calls[sections[index].line - concerned.start])
        settled = tuple(replace(next(legs), close_calls=calls) for _ in sections[index].legs)
        sections[index] = replace(sections[index], legs=settled)
    return sections


def _lines_concerned(sections: list[Section], near: dict[int, list[int]]) -> slice:
    """The lines from the first to the last that is entangled. On a large sheet, most others are calm."""
    lines = [line for index, others in near.items() for line in (sections[index].line, *others)]
    return slice(min(lines), max(lines) + 1)


def _spare(router: Router, lanes: list[Lane], solution: _Solution) -> tuple[Pen, Lane]:
    """A path through as much as possible of the ink that all lines have left. Elsewhere it runs on their ink."""
    line = max(solution.sections, key=lambda section: section.swing).line
    paths = [pen.nodes[:, :2] for pen in solution.pens]
    return pen_of(section.again(router, paths) for section in solution.sections if section.line == line), lanes[line]


@dataclass
class _Searches:
    """Searches the entangled sections again, each with the other lines' ink marked as taken."""

    router: Router
    near: dict[int, list[int]]
    penalties: list[float | None]
    _searched: dict[int, list[float]] = field(default_factory=dict)
    """For each section, checksums of the paths beside which it was last searched."""

    def repeated(self, solution: _Solution, envelopes: Envelopes | None, progress: Progress) -> _Solution:
        sections, pens = solution.sections, list(solution.pens)
        for batch in _batches(sections, list(self.near), progress):
            jobs = {}
            for index in batch:
                paths = _paths_beside(sections[index], [pens[line] for line in self.near[index]])
                if self._searched.get(index) != (
                    state := [envelopes is None, *(path.sum(dtype=float) for path in paths)]
                ):
                    self._searched[index] = state
                    jobs[index] = partial(sections[index].again, self.router, paths, self.penalties[index], envelopes)
            sections = _with_results(sections, jobs)
            for index in batch:
                pens[sections[index].line] = _with_section(pens[sections[index].line], sections[index])
        return replace(solution, sections=sections, pens=pens)


def _batches(sections: list[Section], numbers: list[int], progress: Progress) -> Iterator[list[int]]:
    """Yield batches of sections that can be searched in parallel, because they are far apart.

    Near ones keep their order.
    """
    places: dict[int, int] = {}
    for number in numbers:
        section = sections[number]
        near = (
            place
            for other, place in places.items()
            if abs(sections[other].line - section.line) < _FAR_LINES and section.meets(sections[other], np.inf)
        )
        places[number] = max(near, default=-1) + 1
    count = max(places.values(), default=-1) + 1
    for batch in range(count):
        progress(batch / count)
        yield [number for number, place in places.items() if place == batch]


def _with_results(sections: list[Section], jobs: Mapping[int, Callable[[], Section]]) -> list[Section]:
    results = dict(zip(jobs, in_parallel(call, list(jobs.values())), strict=True))
    return [results.get(index, section) for index, section in enumerate(sections)]


def _paths_beside(section: Section, pens: list[Pen]) -> list[Array]:
    span = section.request.clicks[[0, -1], 0] + (-_BEYOND_CELLS, _BEYOND_CELLS)
    return [path for pen in pens if len(path := pen.nodes[pen.between(*span), :2]) > 1]


def _entangled(sections: list[Section], count: int) -> dict[int, list[int]]:
    """For each section that other lines affect, by its index, the numbers of those lines.

    Two more lines are included on each side, since an exchange may move a line that far.
    """
    swinging = _swinging(sections)
    near = {}
    for index, section in sorted(enumerate(sections), key=lambda pair: not pair[1].swings):
        others, rows = (sections, 20) if section.swings else (swinging, 200)
        lines = {other.line for other in others if section.meets(other, rows)}
        if lines and (section.swings or any(map(signs_of_error, section.legs))):
            around = range(max(min(lines) - 2, 0), min(max(lines) + 3, count))
            near[index] = [line for line in around if line != section.line]
    return near


def _with_section(pen: Pen, section: Section) -> Pen:
    """The pen with its part of a section replaced by what was found there."""
    new = pen_of([section])
    start, end = (True, True) if section.clicked else section.request.open_ends
    before = pen.part(-np.inf, -np.inf if start else new.times[0])
    return Pen.joined([before, new, pen.part(np.inf if end else new.times[-1] + 1e-6, np.inf)])


def _each_stroke_left_to_one(legs: list[Leg]) -> list[Leg]:
    """Assign ink that several lines may have missed to the line with the largest motion there."""
    swings = []
    largest: dict[tuple[float, float], float] = {}
    for leg in legs:
        columns = np.maximum.accumulate(leg.nodes[:, 0])
        total = np.cumsum(np.abs(np.diff(leg.nodes[:, 1], prepend=leg.nodes[0, 1])))
        before, after = (np.interp(leg.leftover[:, 0] + side, columns, total) for side in (-60, 60))
        swings.append(after - before)
        for (x, y, _), value in zip(leg.leftover.tolist(), swings[-1].tolist(), strict=True):
            largest[x, y] = max(largest.get((x, y), 0), value)
    return [
        replace(leg, leftover=leg.leftover[swing >= [largest[x, y] for x, y, _ in leg.leftover.tolist()]])
        for leg, swing in zip(legs, swings, strict=True)
    ]
