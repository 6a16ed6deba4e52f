"""Join a heading that spans columns, such as Population, to the row of Male, Female and Total."""

import re
from itertools import zip_longest

from sqc_geo.inputs.tables.coordinates import is_value
from sqc_geo.inputs.tables.table import Row, text
from sqc_geo.inputs.tables.vocabulary import AGES

_YEAR = re.compile(r"(19|20)\d\d")
_UNNAMED = re.compile(r"Unnamed: \d+")  # how pandas saves a blank name


def with_subheadings(names: list[str], row: Row) -> list[str] | None:
    """Return the names completed by the row under them, or None if it holds no sub-headings."""
    pairs = list(zip_longest(names, map(text, row), fillvalue=""))
    joined, below = [name for name, _ in pairs], [cell for _, cell in pairs]
    spans = _spans(joined)
    divided = {n for span in spans if sum(bool(below[n]) for n in span) > 1 for n in span}
    if not divided:
        return None
    # A village with no position may have 2000 people, but it has a name beside them.
    has_name = 0 not in divided and below[0] not in ("", joined[0])
    for n, cell in enumerate(below):
        is_year_or_age = n in divided and (_YEAR.fullmatch(cell) or AGES.fullmatch(cell))
        if is_value(cell) and (has_name or not is_year_or_age):
            return None
    for span in spans:
        # A heading with nothing under it is a column's whole name, and spans no others.
        heading = joined[span[0]] if below[span[0]] else ""
        for n in span:
            if n in divided and below[n] not in ("", heading):
                joined[n] = f"{heading} {below[n]}".strip()
            elif not joined[n]:
                joined[n] = below[n]
    return joined


def _spans(names: list[str]) -> list[list[int]]:
    """Return each heading's columns: its own, and those after it that are blank or repeat it."""
    spans: list[list[int]] = []
    for n, name in enumerate(names):
        if spans and (name in ("", names[spans[-1][0]]) or _UNNAMED.fullmatch(name)):
            spans[-1].append(n)
        else:
            spans.append([n])
    return spans
