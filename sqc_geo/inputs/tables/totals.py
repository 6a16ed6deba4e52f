"""Find the rows that only add up others, so that nobody counts twice.

A row with a position may be a real place, so it takes two signs to leave it out: its sum, and
its label or its outline. One sign alone gets a warning.
"""

from dataclasses import replace

import numpy as np
import shapely

from sqc_geo.arrays import Bools, Floats
from sqc_geo.inputs.tables.columns import name_column
from sqc_geo.inputs.tables.nesting import find_enclosing
from sqc_geo.inputs.tables.row_labels import Labels, read_labels
from sqc_geo.inputs.tables.table import Table
from sqc_geo.wording import quoted

_EXACT, _ROUNDED = 1e-4, 0.01  # how far a total may be from its sum


def find_totals(table: Table, placed: Bools, people: Floats, position: tuple[str, ...]) -> Bools:
    """Return the totals, subtotals and averages. Any that could be a place gets a warning."""
    name = name_column(replace(table, warnings=[]))
    people = np.nan_to_num(people)
    # A spreadsheet's totals row may add up the coordinates too, and so seem to have a place.
    x, y, _, _ = np.nan_to_num(np.where(placed, shapely.bounds(table.shapes).T, 0))
    placed = placed & ~(_is_sum_of_rest(x) & _is_sum_of_rest(y) & (placed.sum() > 2))
    labels = read_labels(table, placed, name, position)

    statistics = _statistics(labels, placed, people)
    totals, sure = _sums(labels, placed & ~statistics, people)
    totals |= statistics
    totals |= find_enclosing(table.shapes, np.where(placed & ~totals, people, 0), _ROUNDED)
    if totals.any():
        table.used["totals_rows"] = table.rows[totals].tolist()
    if (odd := totals & ~sure & ~(statistics & ~placed)).any():
        names = quoted(filter(None, table.take(odd).texts(name)), 5)
        table.warn(
            f"left out {table.name_rows(odd)} as a total{names and ': '}{names}. "
            "Check that it is no place of its own."
        )

    kept = np.where(placed & ~totals, people, 0)
    doubtful = (_is_sum_of_rest(kept) & (np.count_nonzero(kept) > 2)) | (labels.total & (kept > 0))
    if doubtful.any():
        table.warn(
            f"{table.name_rows(doubtful, name)} may be a total, by its name or its sum, but was "
            "counted as a place. If it is a total, remove it."
        )
    return totals


def _sums(labels: Labels, placed: Bools, people: Floats) -> tuple[Bools, Bools]:
    """Return the rows that add up others, and those of them that are beyond doubt."""
    plain = placed & ~labels.total
    before = np.append(0, np.cumsum(np.where(plain, people, 0)))
    count = np.append(0, np.cumsum(plain))
    ends = np.append(np.flatnonzero(labels.total), len(people))
    rest = before[-1] - np.where(plain, people, 0)
    all_others = np.where(placed, people, 0).sum() - np.where(placed, people, 0)

    totals, sure, start = np.zeros_like(placed), np.zeros_like(placed), 0
    for n in np.flatnonzero(~placed | labels.hint).tolist():
        # A total closes a group, heads one, or closes all that came before.
        groups = [(start, n), (n + 1, ends[np.searchsorted(ends, n, "right")]), (0, n)]
        least = 2 if placed[n] and not labels.subtotal[n] else 1
        sums = [before[b] - before[a] for a, b in groups if count[b] - count[a] >= least]
        wholes = np.array([rest[n], all_others[n]] if count[-1] - plain[n] >= least else [])
        is_whole = _same(people[n], wholes, _ROUNDED if labels.hint[n] else _EXACT).any()
        adds_up = is_whole or _same(people[n], np.array(sums)).any()
        if placed[n]:
            is_last = labels.only_total[n] and n == len(people) - 1 and not 0 < people[n] < rest[n]
            totals[n] = is_last or (adds_up if labels.total[n] else is_whole)
        elif labels.only_total[n] or (adds_up and (labels.total[n] or labels.wordless[n])):
            totals[n], sure[n] = True, adds_up or people[n] <= 0
        else:  # named after the whole region
            totals[n] = is_whole and count[-1] > 1
        if totals[n] or labels.total[n]:
            start = n + 1
    return totals, sure


def _statistics(labels: Labels, placed: Bools, people: Floats) -> Bools:
    """Return the rows that are called an average or the like, and are one."""
    counts = people[placed & ~labels.statistic & ~labels.hint]
    if not labels.statistic.any() or len(counts) < 2:
        return np.zeros_like(placed)
    middles = np.array([counts.mean(), np.median(counts)])
    is_middle = (np.abs(people[:, None] - middles) <= 0.5).any(axis=1)
    is_extreme = np.isin(people, [counts.min(), counts.max()]) & ~placed
    return np.asarray(labels.statistic & (people > 0) & (is_middle | is_extreme))


def _same(a: Floats | float, b: Floats, tolerance: float = _EXACT) -> Bools:
    return np.asarray((b != 0) & (np.abs(a - b) <= tolerance * np.abs(b)))


def _is_sum_of_rest(values: Floats) -> Bools:
    return _same(values, values.sum() - values)
