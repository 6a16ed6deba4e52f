"""Ways in osmium's OPL text, one a line, as arrays.

pyosmium makes a Python object for every tag and vertex that it hands over. Letting it write
them out instead, and reading the text in bulk, is several times faster. A line looks like:

    w12 Thighway=track,name=Mill%20%Lane Nn1x9.52y47.14,n2xy
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from sqc_geo.arrays import Floats, Ints
from sqc_geo.inputs.roads.tags import WAY_TAGS

FORMAT = "opl,add_metadata=false,locations_on_ways=true"
_CHUNK_BYTES = 1_000_000
_TAG = re.compile(rf"(?:^T|,)({'|'.join(WAY_TAGS)})=([^,]*)")
_SEPARATORS = str.maketrans("Nnxy,", "     ")
_NOWHERE = 999


@dataclass(frozen=True)
class Ways:
    """The tags of each way, and all their vertices in order."""

    tags: pd.DataFrame
    way: Ints
    node_id: Ints
    lon: Floats  # NaN where the position is not known
    lat: Floats


def read_ways(path: Path) -> Ways:
    tables, counts, vertices = [_tags([])], [], [np.empty((0, 3))]
    with path.open(encoding="utf-8", errors="replace", newline="\n") as file:
        while lines := file.readlines(_CHUNK_BYTES):
            _, tags, nodes = zip(*(line.split(" ") for line in lines), strict=True)
            tables.append(_tags(list(tags)))
            counts += [text.count("n") for text in nodes]
            vertices.append(_vertices("".join(nodes)))
    node_id, lon, lat = np.concatenate(vertices).T
    unknown = (np.abs(lon) > 180) | (np.abs(lat) > 90)
    return Ways(
        tags=pd.DataFrame(np.concatenate(tables), columns=list(WAY_TAGS), dtype=object),
        way=np.repeat(np.arange(len(counts)), np.array(counts, dtype=int)),
        node_id=node_id.astype(np.int64),
        lon=np.where(unknown, np.nan, lon),
        lat=np.where(unknown, np.nan, lat),
    )


def _tags(texts: list[str]) -> np.typing.NDArray[np.object_]:
    column = {tag: n for n, tag in enumerate(WAY_TAGS)}
    table = np.full((len(texts), len(WAY_TAGS)), "", dtype=object)
    for row, text in enumerate(texts):
        for tag, value in _TAG.findall(text):
            table[row, column[tag]] = _unescaped(value)
    return table


@lru_cache(maxsize=4096)  # also keeps one copy of each common value, not one for each way
def _unescaped(value: str) -> str:
    return re.sub(r"%([0-9a-f]+)%", lambda code: chr(int(code[1], 16)), value).strip()


def _vertices(text: str) -> Floats:
    numbers = text.replace("xy", f"x{_NOWHERE}y{_NOWHERE}").translate(_SEPARATORS).strip()
    return np.fromstring(numbers, sep=" ").reshape(-1, 3)
