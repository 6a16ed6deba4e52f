"""Join degrees, minutes, seconds and the compass side, where each has a column of its own."""

import re
from dataclasses import replace

import numpy as np

from sqc_geo.inputs.tables.table import Table, as_written, text
from sqc_geo.inputs.tables.vocabulary import first_axis, word_set, words_of

_PARTS = {
    "minutes": word_set("m min mins minute minutes minutos minuten"),
    "seconds": word_set("s sec secs second seconds secondes segundos sekunden"),
    "side": word_set("dir direction hem hemi hemisphere ns ew ref"),
}


def join_split_angles(table: Table) -> Table:
    """Return the table with each whole angle in its column of degrees."""
    columns = dict(table.columns)
    for axis in ("lon", "lat"):
        parts = _parts(table, axis)
        # Beside decimal degrees, `lat_min` is the edge of a box.
        if "degrees" in parts and any(
            re.search(r"[.,]0*[1-9]", text(cell)) for cell in table.sample(parts["degrees"])
        ):
            parts = {part: parts[part] for part in ("degrees", "side") if part in parts}
        if "degrees" not in parts or not {"minutes", "side"} & set(parts):
            continue
        names = [parts[part] for part in ("degrees", *_PARTS) if part in parts]
        blanks = [
            "0" if name in (parts.get("minutes"), parts.get("seconds")) else "" for name in names
        ]
        angles = [
            " ".join(cell or blank for cell, blank in zip(row, blanks, strict=True))
            if row[0]
            else ""
            for row in zip(*map(table.texts, names), strict=True)
        ]
        for name in names[1:]:
            del columns[name]
        columns[names[0]] = np.array(angles, dtype=object)
        table.used[f"{axis}_parts"] = names
    return replace(table, columns=columns)


def _parts(table: Table, axis: str) -> dict[str, str]:
    """Return the columns of one axis: those that name it, and a bare `min` that follows them."""
    found: dict[str, str] = {}
    follows = False
    for name in table.columns:
        words = {word for word in words_of(as_written(name)) if not word.isdigit()}
        part = next((part for part, names in _PARTS.items() if words & names), "degrees")
        follows = first_axis(name) == axis or (follows and part != "degrees" and len(words) == 1)
        if part == "side" and not set(map(text, table.sample(name))) <= set("NSEWOnsewo"):
            continue
        if follows and len(table.sample(name)):
            found.setdefault(part, name)
    return found
