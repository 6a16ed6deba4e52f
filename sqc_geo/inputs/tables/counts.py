"""Counts of people as reports print them: 4459*, 2295 (est.) and 4.6k."""

import math
import re

import numpy as np

from sqc_geo.arrays import Bools
from sqc_geo.inputs.tables.numbers import Numbers, both_readings, read_numbers
from sqc_geo.inputs.tables.table import Cell, Cells, text

_REMARK = (
    r"(?:e|p|est|estimated?|estimée?|estimado|approx|projected|provisional|census|(?:19|20)\d\d)"
    r"\b[.,]?\s*"
)
# Only notes that leave the number as it is: not (households), nor a second count.
_NOTE = re.compile(
    r"\s*(?:[*†‡]+|\[(?:\d\d?|[a-z])\]|(?<!\b10)[¹⁴-⁹]"  # 600² and 10⁴ may be powers
    rf"|[(\[](?:{_REMARK})+[)\]]|\b(?:est|estimated?|approx)\.?)$",
    re.IGNORECASE,
)
_MULTIPLE = re.compile(r"(.*\d)\s*(k|thousand|million)", re.IGNORECASE)


def read_counts(cells: Cells, *, is_scaled: bool = False) -> tuple[Numbers, Bools]:
    """Return a column's counts, and which cells had a note. A scaled column has no 4.6k."""
    numbers = read_numbers(cells)
    point, comma, noted = numbers.point.copy(), numbers.comma.copy(), np.zeros(len(cells), bool)
    for n in np.flatnonzero(np.isnan(point) & np.isnan(comma)):
        if written := text(cells[n])[:200]:
            bare = _NOTE.sub("", written)
            point[n], comma[n] = both_readings(bare) if is_scaled else _multiplied(bare)
            noted[n] = bare != written and np.isfinite(np.fmax(point[n], comma[n]))
    return Numbers(point, comma), noted


def is_count(cell: Cell) -> bool:
    return not all(map(math.isnan, _multiplied(_NOTE.sub("", text(cell)[:200]))))


def _multiplied(written: str) -> tuple[float, float]:
    if not (multiple := _MULTIPLE.fullmatch(written)):
        return both_readings(written)
    factor = 1e6 if multiple[2].lower() == "million" else 1e3
    point, comma = (round(value * factor, 6) for value in both_readings(multiple[1]))
    # The point in 4.6k says nothing of the one in another cell's 4.628.
    return comma if math.isnan(point) else point, point if math.isnan(comma) else comma
