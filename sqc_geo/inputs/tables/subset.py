"""The `|subset=` filter for tables, in the same SQL as for a GeoPackage."""

import re
import sqlite3
from contextlib import closing

import numpy as np

from sqc_geo.inputs.tables.table import Table, text
from sqc_geo.wording import quote, quoted


def filter_rows(table: Table, subset: str) -> Table:
    """Return the rows that meet a condition. A blank cell is NULL."""
    # SQLite would take a mistyped "name" for text, but never a mistyped `name`.
    condition = re.sub(
        r"""('[^']*')|"([^"`]*)\"""", lambda match: match[1] or f"`{match[2]}`", subset
    )
    names = [name for name in table.columns if name.casefold() in subset.casefold()]
    declared = "".join(f", `{name.replace('`', '``')}` NUMERIC" for name in names)
    cells = ([text(cell) or None for cell in table.columns[name]] for name in names)
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.execute(f"CREATE TABLE data (`row number`{declared})")
            database.executemany(
                f"INSERT INTO data VALUES (?{', ?' * len(names)})",
                zip(range(len(table)), *cells, strict=True),
            )
            kept = [
                n for (n,) in database.execute(f"SELECT `row number` FROM data WHERE {condition}")
            ]
    except (sqlite3.Error, ValueError) as error:
        raise table.error(
            f"the filter {quote(subset)} cannot be used ({error}). Put text in single quotes. "
            f"The columns are {quoted(table.columns)}."
        ) from None
    if not kept:
        raise table.error(f"no row meets the filter {quote(subset)}. Check its spelling.")
    table.used["subset"] = subset
    return table.take(np.isin(np.arange(len(table)), kept))
