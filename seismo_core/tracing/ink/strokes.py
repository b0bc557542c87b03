"""Strokes: points on the pen's path, about two cells apart, each with the network's estimates for it."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.classes import BEND_PER_CELL, CLASSES, DEFLECTION_CELLS, FIELDS, ORIENTATIONS, SQUASH
from seismo_core.tracing.ink.network import describe

X, Y, KIND, CHANCE, ANGLE, BEND, REST, WIDTH = range(8)
PLACE_ERROR, ANGLE_ERROR, BEND_ERROR, REST_ERROR, DEFLECTION_ERROR = range(8, 13)
"""The columns of a table of strokes, in cells and radians, y down.

KIND is 0 along a stroke, or else CREST, TROUGH or END. ANGLE lies within a quarter turn of level, and BEND is
clockwise when going that way. REST is the row where that pen seems to rest. The errors are mean absolute ones;
DEFLECTION_ERROR is REST_ERROR on the scale of `classes`.
"""
COLUMNS = DEFLECTION_ERROR + 1
_MIN_LOG_ODDS = -3.2


def strokes_in(ink: Array, margin: int) -> Array:
    """The strokes of a grid, as `network.describe` takes it."""
    table = _decoded(*describe(ink, margin))
    surest = np.argsort(table[:, PLACE_ERROR] - 3 * table[:, CHANCE], kind="stable")
    return _distinct(table, surest, ink.shape[0], ink.shape[1])


@compiled(fastmath=True)
def _decoded(blocks: Array, said: Array) -> Array:
    found = int(np.sum(said[:, : CLASSES * FIELDS : FIELDS] > _MIN_LOG_ODDS))
    table = np.zeros((found, COLUMNS), np.float32)
    count = 0
    for block in range(len(blocks)):
        for kind in range(CLASSES):
            if not said[block, kind * FIELDS] > _MIN_LOG_ODDS:
                continue
            field = said[block, kind * FIELDS :]
            row = table[count]
            count += 1
            row[X], row[Y] = 2 * blocks[block, 0] + 0.5 + field[1], 2 * blocks[block, 1] + 0.5 + field[2]
            row[CHANCE], row[WIDTH] = 1 / (1 + np.exp(-field[0])), np.exp(said[block, CLASSES * FIELDS])
            row[PLACE_ERROR] = np.exp(field[6]) + 0.03
            row[DEFLECTION_ERROR] = np.exp(min(field[9], 1.0)) + 0.08
            row[REST] = row[Y] - DEFLECTION_CELLS * np.sinh(field[5])
            row[REST_ERROR] = DEFLECTION_CELLS * np.cosh(field[5]) * np.sinh(row[DEFLECTION_ERROR])
            if kind >= ORIENTATIONS:
                row[KIND] = kind
                continue
            squashed = (kind + field[3]) * np.pi / ORIENTATIONS
            across = np.cos(squashed)
            down = SQUASH * np.sin(squashed)
            way = 1 if across >= 0 else -1
            row[ANGLE] = np.arctan2(way * down, way * across)
            row[ANGLE_ERROR] = (np.exp(field[7]) + 0.02) * np.pi / ORIENTATIONS * SQUASH / (across**2 + down**2)
            row[BEND] = way * BEND_PER_CELL * np.sinh(field[4])
            row[BEND_ERROR] = BEND_PER_CELL * np.cosh(field[4]) * np.sinh(np.exp(min(field[8], 1.0)) + 0.1)
    return table


@compiled(fastmath=True)
def _distinct(table: Array, order: Array, rows: int, columns: int) -> Array:
    """Remove duplicates, since neighbouring blocks and classes report the same stroke. The first in `order` is kept."""
    first = np.full((rows // 4 + 3, columns // 4 + 3), -1, np.int32)
    following = np.full(len(table), -1, np.int32)
    keep = np.zeros(len(table), np.bool_)
    for index in order:
        x, y = table[index, X], table[index, Y]
        if not (0 <= x < columns and 0 <= y < rows):
            continue
        cos = np.cos(table[index, ANGLE])
        sin = np.sin(table[index, ANGLE])
        known = False
        for row in range(int(y + 2) // 4, int(y + 2) // 4 + 2):
            for column in range(int(x + 2) // 4, int(x + 2) // 4 + 2):
                other = first[row, column]
                while other >= 0 and not known:
                    known = _same(table, index, other, cos, sin)
                    other = following[other]
        if not known:
            keep[index] = True
            row = int(y) // 4 + 1
            column = int(x) // 4 + 1
            following[index] = first[row, column]
            first[row, column] = index
    return table[keep]


@compiled(fastmath=True)
def _same(table: Array, index: int, other: int, cos: float, sin: float) -> bool:
    dx, dy = table[other, X] - table[index, X], table[other, Y] - table[index, Y]
    if table[other, KIND] != table[index, KIND]:
        return False
    if table[index, KIND] != 0:
        return (dx / 1.6) ** 2 + (dy / 2.4) ** 2 < 1
    along = dx * cos + dy * sin
    if abs(along) > 1.5 or abs(dy * cos - dx * sin) > 1.0:
        return False
    turn = table[other, ANGLE] - table[index, ANGLE] - along * table[index, BEND]
    turn -= np.pi * np.floor(turn / np.pi + 0.5)
    return abs(turn) < 0.09 + 0.1 * cos + table[index, ANGLE_ERROR] + table[other, ANGLE_ERROR]
