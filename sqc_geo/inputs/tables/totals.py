"""Find the rows that only add up others, so that nobody counts twice."""

import numpy as np
import shapely

from sqc_geo.arrays import Bools, Floats
from sqc_geo.inputs.tables.table import Table, text
from sqc_geo.inputs.tables.vocabulary import TOTAL, fold


def find_totals(table: Table, placed: Bools, people: Floats) -> Bools:
    """Return the totals and subtotals. A doubtful one gets a warning."""
    # A spreadsheet's totals row may add up the coordinates too, and so seem to have a place.
    sums_all = _is_sum_of_rest(people) | _is_sum_of_rest(shapely.bounds(table.shapes)[:, 0])
    suspects = ~placed | sums_all
    suspects[-1] = True
    before = np.nancumsum(np.where(placed, people, 0))
    labels = [name for name in table.columns if not _is_all_totals(table, name)]

    totals, odd, counted = np.zeros_like(placed), np.zeros_like(placed), 0.0
    for n in np.flatnonzero(suspects):
        cells = [fold(text(table.columns[name][n])).strip("*: ") for name in labels]
        is_called_so = any(TOTAL.fullmatch(cell) for cell in cells)
        adds_up = sums_all[n] or any(
            _same(people[n], total) for total in (before[n] - counted, before[-1]) if not placed[n]
        )
        is_bare = not any(map(str.isalpha, "".join(cells)))
        is_marked = is_bare or any(TOTAL.search(cell) for cell in cells)
        if is_called_so or (not placed[n] and adds_up and is_marked):
            totals[n], counted = True, before[n]
            odd[n] = not adds_up and (people[n] > 0 or placed[n])
        elif not placed[n] and sums_all[n] and len(table) > 2:  # named after the whole region
            totals[n] = odd[n] = True
    if totals.any():
        table.used["totals_rows"] = table.rows[totals].tolist()
    if odd.any():
        table.warn(
            f"left out {table.name_rows(odd)} as a total. Check that it is no place of its own."
        )
    return totals


def _same(a: Floats | float, b: Floats | float) -> Bools:
    return np.asarray((b != 0) & np.isclose(a, b, rtol=1e-4))


def _is_sum_of_rest(values: Floats) -> Bools:
    return _same(values, np.nansum(values) - values)


def _is_all_totals(table: Table, column: str) -> bool:
    """Whether a column says "Total" throughout, as one for sex or age may."""
    labels = [bool(TOTAL.fullmatch(fold(text(cell)))) for cell in table.sample(column)]
    return len(labels) > 1 and sum(labels) > len(labels) / 2
