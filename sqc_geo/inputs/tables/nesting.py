"""Find the polygons that only add up those inside them, as a country does its districts."""

from typing import Any

import numpy as np
import shapely

from sqc_geo.arrays import Bools, Floats

_MOST_TRIED = 2000  # a sum is among the most populous


def find_enclosing(shapes: Any, people: Floats, tolerance: float) -> Bools:
    """Return the polygons that hold two or more smaller shapes with as many people in all."""
    enclosing = np.zeros(len(shapes), dtype=bool)
    rows = np.flatnonzero(people > 0)
    polygons = rows[shapely.get_dimensions(shapes[rows]) == 2]
    if not len(polygons):
        return enclosing
    area = shapely.area(shapes)
    tree = shapely.STRtree(shapely.point_on_surface(shapes[rows]))
    tried = polygons[np.argsort(-people[polygons])[:_MOST_TRIED]]
    # Smallest first, so that provinces are out of the way before their country is added up.
    for n in tried[np.argsort(area[tried])]:
        inner = rows[tree.query(shapes[n], predicate="intersects")]
        inner = inner[(area[inner] < area[n]) & ~enclosing[inner]]
        enclosing[n] = len(inner) > 1 and np.isclose(people[inner].sum(), people[n], rtol=tolerance)
    return enclosing
