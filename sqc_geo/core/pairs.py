"""The best pair of legs from one centre, by branch and bound over a k-d tree of the legs.

A block of legs knows the least and the greatest value in each column. The path formula, fed the
most favourable of these, bounds every path with a leg in each of two blocks, and is exact for
blocks of one leg. A block is split only when a pair that holds it could still win, so most legs
are never sorted.
"""

from math import inf
from typing import NamedTuple, Self

import numpy as np

from sqc_geo.arrays import Floats, Ints
from sqc_geo.core.compiled import compiled
from sqc_geo.core.legs import BRANCH, COLUMNS, DRIVE, EDGES, END, EXCESS, LENGTH, LINEAR, SKEW, WALK
from sqc_geo.core.ranking import ANY, Goal, Score, beats, queue_cost

LOW, HIGH = range(2)
START, STOP, HALVES = range(3)
FEW_BRANCHES = 8
FAINT = 1e-9  # the weight of a column that matters only to ties


class Blocks(NamedTuple):
    """Room for the k-d tree. Memory that a search does not reach is never touched."""

    legs: Floats
    box: Floats  # [block, LOW or HIGH, column]
    rows: Ints  # a block's legs are START to STOP; its halves are HALVES and the next, if not 0
    pending: Ints  # a stack of pairs of blocks

    @classmethod
    def empty(cls, n: int) -> Self:
        """Make room for `n` legs."""
        rows, pending = np.empty((2 * n, 3), np.int32), np.empty((2 * n + 2, 2), np.int32)
        return cls(np.empty((n, COLUMNS)), np.empty((2 * n, 2, END)), rows, pending)


@compiled
def best_pair(
    goal: Goal, parked_walk: float, blocks: Blocks, n_legs: int, best: Score, ends: Ints
) -> Score:
    """Return the better of `best` and the best pair of legs, whose ends then go into `ends`."""
    legs, box, rows, pending = blocks
    rows[0, START], rows[0, STOP] = 0, n_legs
    n_blocks = np.int64(0)
    _enclose(legs, box, rows, n_blocks)
    n_blocks += 1
    pending[0, 0] = pending[0, 1] = 0
    depth = 1
    while depth:
        depth -= 1
        p, q = np.int64(pending[depth, 0]), np.int64(pending[depth, 1])
        score = _bound(goal, parked_walk, box, p, q)
        if not beats(goal, score, best):
            continue
        if rows[p, STOP] - rows[p, START] < rows[q, STOP] - rows[q, START]:
            p, q = q, p
        if rows[p, STOP] - rows[p, START] == 1:
            # Keep the least F seen, or a long run of ties could creep upwards.
            least = score.objective if score.objective < best.objective else best.objective
            best = Score(least, score.walk, score.length, score.edges, score.drive)
            ends[0], ends[1] = legs[rows[p, START], END], legs[rows[q, START], END]
            continue
        if rows[p, HALVES] == 0:
            _split(legs, box, rows, p, _loosest_column(goal, box, p, q), n_blocks)
            n_blocks += 2
        near = np.int64(rows[p, HALVES])
        far = near + 1
        if beats(
            goal, _bound(goal, parked_walk, box, far, q), _bound(goal, parked_walk, box, near, q)
        ):
            near, far = far, near
        if p == q:
            pending[depth, 0] = pending[depth, 1] = far
            pending[depth + 1, 0], pending[depth + 1, 1] = near, far
            pending[depth + 2, 0] = pending[depth + 2, 1] = near
            depth += 3
        else:
            pending[depth, 0], pending[depth, 1] = far, q
            pending[depth + 1, 0], pending[depth + 1, 1] = near, q
            depth += 2
    return best


@compiled
def _bound(goal: Goal, parked_walk: float, box: Floats, p: int, q: int) -> Score:
    """Bound the figures of all allowed paths with one leg in block `p` and one in `q`."""
    length = box[p, LOW, LENGTH] + box[q, LOW, LENGTH]
    edges = box[p, LOW, EDGES] + box[q, LOW, EDGES]
    one_branch = (
        box[p, LOW, BRANCH] == box[q, HIGH, BRANCH] and box[p, HIGH, BRANCH] == box[q, LOW, BRANCH]
    )
    if one_branch or length > goal.max_length:
        return Score(inf, inf, inf, inf, inf)
    if goal.n_edges != ANY:
        if edges > goal.n_edges or box[p, HIGH, EDGES] + box[q, HIGH, EDGES] < goal.n_edges:
            return Score(inf, inf, inf, inf, inf)
        edges = goal.n_edges
    low, high = box[q, LOW, SKEW], box[q, HIGH, SKEW]
    skews = max(
        max(box[p, LOW, SKEW] * low, box[p, LOW, SKEW] * high),
        max(box[p, HIGH, SKEW] * low, box[p, HIGH, SKEW] * high),
    )
    excess = max(0.0, box[p, LOW, EXCESS] + box[q, LOW, EXCESS] - 2 * skews)
    drive = box[p, LOW, DRIVE] + box[q, LOW, DRIVE]
    linear = goal.fixed + goal.per_walk * parked_walk + box[p, LOW, LINEAR] + box[q, LOW, LINEAR]
    walk = parked_walk + box[p, LOW, WALK] + box[q, LOW, WALK]
    return Score(linear + queue_cost(goal, drive, excess), walk, length, edges, drive)


@compiled
def _loosest_column(goal: Goal, box: Floats, p: int, q: int) -> int:
    """Choose the column whose range in `p` most weakens the bound. This affects only speed."""
    if 0 < box[p, HIGH, BRANCH] - box[p, LOW, BRANCH] < FEW_BRANCHES:
        return BRANCH
    if goal.n_edges != ANY and box[p, HIGH, EDGES] > box[p, LOW, EDGES]:
        return EDGES
    drive = box[p, LOW, DRIVE] + box[q, LOW, DRIVE]
    idle = goal.idle - goal.rate * drive
    per_excess = goal.per_drive * goal.rate / (2 * idle)
    per_drive = per_excess * (2 * drive + goal.rate * (goal.service2 + drive * drive) / idle)
    per_skew = 2 * per_excess * max(box[q, HIGH, SKEW], -box[q, LOW, SKEW])
    per_km = FAINT * FAINT
    if box[p, HIGH, LENGTH] + box[q, HIGH, LENGTH] > goal.max_length:
        per_km = (box[0, HIGH, LINEAR] - box[0, LOW, LINEAR] + FAINT) / box[0, HIGH, LENGTH]
    weights = (1.0, per_drive + FAINT, per_excess, per_skew, FAINT, per_km)  # LINEAR to LENGTH
    loosest, widest = EDGES, 0.0
    for column in range(len(weights)):
        width = weights[column] * (box[p, HIGH, column] - box[p, LOW, column])
        if width > widest:
            loosest, widest = column, width
    return loosest


@compiled
def _split(legs: Floats, box: Floats, rows: Ints, block: int, column: int, halves: int) -> None:
    """Part a block at the middle of one column's range, into blocks `halves` and `halves + 1`."""
    start, stop = rows[block, START], rows[block, STOP]
    middle = (box[block, LOW, column] + box[block, HIGH, column]) / 2
    cut, back = start, stop - 1
    while cut <= back:
        if legs[cut, column] <= middle:
            cut += 1
        elif legs[back, column] > middle:
            back -= 1
        else:
            for c in range(COLUMNS):
                legs[cut, c], legs[back, c] = legs[back, c], legs[cut, c]
    if cut == stop:  # the legs are all alike
        cut = (start + stop) // 2
    rows[block, HALVES] = halves
    rows[halves, START], rows[halves, STOP] = start, cut
    rows[halves + 1, START], rows[halves + 1, STOP] = cut, stop
    for half in range(halves, halves + 2):
        _enclose(legs, box, rows, half)


@compiled
def _enclose(legs: Floats, box: Floats, rows: Ints, block: int) -> None:
    """Find the ranges of a new block."""
    rows[block, HALVES] = 0
    for column in range(END):
        box[block, LOW, column], box[block, HIGH, column] = inf, -inf
    for row in range(rows[block, START], rows[block, STOP]):
        for column in range(END):
            value, low, high = legs[row, column], box[block, LOW, column], box[block, HIGH, column]
            box[block, LOW, column] = value if value < low else low
            box[block, HIGH, column] = value if value > high else high
