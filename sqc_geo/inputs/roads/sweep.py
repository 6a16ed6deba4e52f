"""Finding the pairs of segments that come near each other, in bounded memory."""

from collections.abc import Iterator

import numpy as np
import shapely

from sqc_geo.arrays import Floats, Ints

_CHUNK = 50_000


def overlapping_pairs(low: Floats, high: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Yield each pair of overlapping boxes once, in batches. `low` and `high` are corners.

    A Shapely object for each segment of a country would take gigabytes, so this sweeps from
    west to east and keeps only the boxes that the sweep has not yet passed.
    """
    order = np.argsort(low[:, 0], kind="stable")
    active, shapes = np.empty(0, dtype=np.intp), np.empty(0, dtype=object)
    for start in range(0, len(order), _CHUNK):
        new = order[start : start + _CHUNK]
        diagonals = shapely.linestrings(np.stack([low[new], high[new]], axis=1))
        is_open = high[active, 0] >= low[new[0], 0]
        active = np.concatenate([new, active[is_open]])
        shapes = np.concatenate([diagonals, shapes[is_open]])
        first, second = shapely.STRtree(shapes).query(diagonals)
        once = first < second
        yield active[first[once]], active[second[once]]
