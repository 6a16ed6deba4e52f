"""Repairs to arrays of Shapely geometries."""

from typing import Any

import numpy as np
import shapely

from sqc_geo.arrays import Bools

_COLLECTION = 7


def flat(shapes: Any) -> Any:
    """Return the shapes without heights or measures."""
    return (
        shapely.force_2d(shapes) if (shapely.get_coordinate_dimension(shapes) > 2).any() else shapes
    )


def usable(shapes: Any) -> Bools:
    """Tell which shapes have coordinates, none of them NaN or a vast code for "no data"."""
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    found = np.zeros(len(shapes), dtype=bool)
    found[owner] = True
    found[owner[~(np.abs(points) < 1e30).all(axis=1)]] = False
    return found


def split_collections(shapes: Any, rows: Any) -> tuple[Any, Any]:
    """Turn each mixed collection into one shape of each kind that it holds."""
    mixed = shapely.get_type_id(shapes) == _COLLECTION
    if not mixed.any():
        return shapes, rows
    pairs = list(zip(shapes[~mixed], rows[~mixed], strict=True))
    for shape, row in zip(shapes[mixed], rows[mixed], strict=True):
        parts = shapely.get_parts(shape)
        while (shapely.get_type_id(parts) > 3).any():
            parts = shapely.get_parts(parts)
        parts = parts[~shapely.is_empty(parts)]
        for n, join in enumerate(
            (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)
        ):
            if len(alike := parts[shapely.get_dimensions(parts) == n]):
                pairs.append((join(alike), row))
    pairs.sort(key=lambda pair: pair[1])
    return np.array([shape for shape, _ in pairs]), np.array([row for _, row in pairs])


def mend(shapes: Any) -> Any:
    """Mend invalid polygons, keeping all the ground that any of their parts covers."""
    polygons = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    for n in polygons[~shapely.is_valid(shapes[polygons])]:
        parts = shapely.get_parts(shapely.make_valid(shapely.get_parts(shapes[n])))
        areas = parts[shapely.get_dimensions(parts) == 2]
        # A polygon that has collapsed to a line or a point stays, as a sliver.
        shapes[n] = shapely.union_all(areas if len(areas) else shapely.buffer(parts, 1e-8))
    return shapes
