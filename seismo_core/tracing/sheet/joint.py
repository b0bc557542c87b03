"""Tracing the lines together, so that each piece of ink belongs to one of them.

Where two lines claim the same ink, its price is raised in turns until the line that needs it less gives it up. Then,
also in turns, exchanged lines are put right and each swinging line is searched again with the others' ink taken.
"""

from dataclasses import replace
from itertools import chain

import numpy as np

from seismo_core.basics import Array, Progress, part_between
from seismo_core.tracing.editing.sharing import shares_ink
from seismo_core.tracing.search.flags import signs_of_error
from seismo_core.tracing.search.motion import Pen
from seismo_core.tracing.search.prices import TRACED
from seismo_core.tracing.search.router import Router
from seismo_core.tracing.sheet.layout import Lane
from seismo_core.tracing.sheet.sections import Section
from seismo_core.tracing.sheet.swaps import Untangler

_PRICES = (0.05, 0.15, 0.4, 0.8)
"""Per cell of ink that another line claims too."""
_TURNS, _NODES_FOR_TURNS = 4, 250_000
"""A sheet gets fewer turns if its swinging lines are very long: they are slow, and a dense mesh gains little."""


def _swinging(sections: list[Section]) -> list[Section]:
    return [section for section in sections if section.swings]


def _turns(sections: list[Section]) -> int:
    return int(np.clip(_NODES_FOR_TURNS // (sum(len(section.path) for section in _swinging(sections)) + 1), 1, _TURNS))


def share_out(router: Router, sections: list[Section], progress: Progress) -> None:
    def rivals(section: Section) -> list[Section]:
        """The sections that it meets, if it shares ink with any."""
        others = [other for other in sections if section.meets(other)]
        return others if others and shares_ink(section.path, [other.path for other in others]).any() else []

    sections = [section for section in sections if len(section.path) > 1]
    prices = _PRICES[-_turns(sections) :]
    swinging = set(_swinging(sections))
    disputed = sections
    for turn, price in enumerate(prices):
        concerned: set[Section] = set()
        for index, section in enumerate(disputed):
            progress((turn + index / len(disputed)) / len(prices))
            if section in swinging and (others := rivals(section)):
                concerned |= {section.search(router, (other.path for other in others), price), *others}
        disputed = [section for section in sections if section in concerned]


def settle(router: Router, lanes: list[Lane], lines: list[list[Section]], progress: Progress) -> None:
    """What other lines explain is then neither left over nor a close rival, and what none explains is worth more."""
    sections = list(chain(*lines))
    if not all(len(section.path) > 1 for section in sections):
        return
    pens = [_pen(line) for line in lines]
    turns = _turns(sections)
    swinging = set(_swinging(sections))
    near = _entangled(sections, len(lines))
    untangler = Untangler(lanes, min(turns, 3))
    searched = dict[Section, list[float]]()
    for turn in range(turns):
        exchanged = untangler.untangle(pens, part_between(progress, turn / turns, (turn + 0.5) / turns))
        if turn and not exchanged:
            break
        for index, (section, others) in enumerate(near.items()):
            progress((turn + 0.5 + 0.5 * index / len(near)) / turns)
            span = section.request.clicks[:, 0] + (-100, 100)
            paths = [path for line in others if len(path := pens[line].nodes[pens[line].between(*span), :2]) > 1]
            if searched.get(section) != (state := [float(path.sum(dtype=float)) for path in paths]):
                searched[section] = state
                section.search(router, paths, None if section in swinging else TRACED)
            pens[section.line] = _with_section(pens[section.line], section)
    for section in near:
        section.leg = replace(section.leg, close_calls=untangler.calls_of(section.line))
    _leave_each_stroke_to_one(list(near))


def _entangled(sections: list[Section], count: int) -> dict[Section, list[int]]:
    """The sections that other lines bear on, each with those lines. An exchange may take a line two further."""
    swinging = _swinging(sections)
    near = {section: {other.line for other in sections if section.meets(other, 20)} for section in swinging}
    for section in sections:
        if section not in near and (others := {other.line for other in swinging if section.meets(other, 200)}):
            near[section] = others if signs_of_error(section.leg) else set()
    return {
        section: [line for line in range(max(min(lines) - 2, 0), min(max(lines) + 3, count)) if line != section.line]
        for section, lines in near.items()
        if lines
    }


def _pen(sections: list[Section]) -> Pen:
    legs = [section.leg for section in sections]
    dear = np.concatenate([np.r_[leg.flown | (leg.paid > 4), False] for leg in legs])
    nodes = np.vstack([leg.nodes for leg in legs])
    times = np.concatenate([leg.times for leg in legs])
    return Pen.through(nodes, times, dear[:-1])


def _with_section(pen: Pen, section: Section) -> Pen:
    """The pen with its part of a section replaced by what was found there."""
    new = _pen([section])
    start, end = section.request.open_ends
    part = pen.between(-np.inf if start else new.times[0], np.inf if end else new.times[-1] + 1e-6)

    def spliced(old: Array, values: Array) -> Array:
        return np.concatenate([old[: part.start], values, old[part.stop :]])

    return Pen(spliced(pen.nodes, new.nodes), spliced(pen.times, new.times), spliced(pen.unsure, new.unsure))


def _leave_each_stroke_to_one(sections: list[Section]) -> None:
    """Ink that several lines may have missed is held against the one that swings most there."""
    swings = []
    for leg in (section.leg for section in sections):
        columns = np.maximum.accumulate(leg.nodes[:, 0])
        total = np.cumsum(np.abs(np.diff(leg.nodes[:, 1], prepend=leg.nodes[0, 1])))
        before, after = (np.interp(leg.leftover[:, 0] + side, columns, total) for side in (-60, 60))
        swings.append(after - before)
    largest: dict[tuple[float, float], float] = {}
    for section, swing in zip(sections, swings, strict=True):
        for (x, y, _), value in zip(section.leg.leftover.tolist(), swing.tolist(), strict=True):
            largest[x, y] = max(largest.get((x, y), 0), value)
    for section, swing in zip(sections, swings, strict=True):
        wins = swing >= [largest[x, y] for x, y, _ in section.leg.leftover.tolist()]
        section.leg = replace(section.leg, leftover=section.leg.leftover[wins])
