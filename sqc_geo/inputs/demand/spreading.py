"""Share each row's people among points: its own, or a grid over its polygon."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from sqc_geo.arrays import Floats, Ints
from sqc_geo.geodesy import wrap
from sqc_geo.inputs.extent import Extent, inside
from sqc_geo.inputs.tidy import Roads

POLYGON_POINTS = 20_000  # shared among all the polygons
FINEST_KM = 0.25
_KM_PER_DEGREE = 111.2
_NEAR_KM = 50.0


@dataclass(frozen=True, eq=False)
class Spots:
    """Points in the study area, in row order, each with a share of one row's people."""

    row: Ints
    lon: Floats
    lat: Floats
    share: Floats
    used: dict[str, Any]


def share_outside(shapes: Any, area: Any) -> Floats:
    """Return how much of each shape lies outside the study area, from 0 to 1."""
    outside = np.zeros(len(shapes))
    if area is not None:
        is_area = shapely.get_dimensions(shapes) == 2
        lonlat, row = shapely.get_coordinates(shapes[~is_area], return_index=True)
        outside[~is_area] = np.bincount(row, ~inside(area, *lonlat.T)) / np.bincount(row)
        outside[is_area] = 1 - _size(_clip(shapes[is_area], area)) / _size(shapes[is_area])
    return outside.clip(0, 1)


def spread(shapes: Any, people: Floats, roads: Roads, area: Any) -> Spots:
    is_area = shapely.get_dimensions(shapes) == 2
    lonlat, row = shapely.get_coordinates(np.where(is_area, None, shapes), return_index=True)
    share = 1 / np.bincount(row)[row]
    if area is not None:
        keep = inside(area, *lonlat.T)
        lonlat, row, share = lonlat[keep], row[keep], share[keep]
    used = {}
    if is_area.any():
        owner, points, shares, gap_km = _spread_polygons(
            shapes[is_area], people[is_area], roads, area
        )
        row = np.append(row, np.flatnonzero(is_area)[owner])
        lonlat, share = np.vstack([lonlat, points]), np.append(share, shares)
        used = {"polygons": int(is_area.sum()), "mean_spacing_km": round(gap_km, 3)}
    order = np.argsort(row, kind="stable")
    return Spots(row[order], wrap(lonlat[order, 0]), lonlat[order, 1], share[order], used)


def _spread_polygons(
    polygons: Any, people: Floats, roads: Roads, area: Any
) -> tuple[Ints, Floats, Floats, float]:
    """Return each point's polygon, position and share, and the people's mean grid spacing."""
    parts, owner = shapely.get_parts(_clip(polygons, area), return_index=True)
    parts, owner = parts[shapely.area(parts) > 0], owner[shapely.area(parts) > 0]
    km2 = _size(parts)
    share = km2 / _size(polygons)[owner]
    living = people[owner] * share
    # This split of the points gives the least mean distance from a person to the nearest one.
    near = Extent.around(roads.lon, roads.lat, _NEAR_KM).meets(shapely.bounds(parts))
    claim = near * (living * np.sqrt(km2)) ** (2 / 3)
    count = np.maximum(POLYGON_POINTS * claim / (claim.sum() or 1), 1)
    gap_km = np.maximum(np.sqrt(km2 / count), FINEST_KM)

    is_large = (count >= 2) & (km2 >= 2 * FINEST_KM**2)
    grids = [shapely.get_coordinates(shapely.point_on_surface(parts[~is_large]))]
    grids += [_grid(parts[n], gap_km[n]) for n in np.flatnonzero(is_large)]
    repeats = np.array([len(grid) for grid in grids[1:]], dtype=int)
    part = np.append(np.flatnonzero(~is_large), np.repeat(np.flatnonzero(is_large), repeats))
    mean_gap = float(living @ np.minimum(gap_km, np.sqrt(km2)) / (living.sum() or 1))
    return owner[part], np.vstack(grids), share[part] / np.bincount(part)[part], mean_gap


def _grid(polygon: Any, gap_km: float) -> Floats:
    """Return the centres of the grid cells in a polygon, or else one point inside it."""
    west, south, east, north = polygon.bounds
    gap = gap_km / _KM_PER_DEGREE
    across = (east - west) * np.cos(np.radians((south + north) / 2)) / gap
    nx, ny = (int(np.clip(round(n), 1, 500)) for n in (across, (north - south) / gap))
    lon, lat = np.meshgrid(
        west + (np.arange(nx) + 0.5) * (east - west) / nx,
        south + (np.arange(ny) + 0.5) * (north - south) / ny,
    )
    shapely.prepare(polygon)
    keep = shapely.contains_xy(polygon, lon, lat)
    if not keep.any():
        return np.asarray(shapely.get_coordinates(polygon.point_on_surface()))
    return np.column_stack([lon[keep], lat[keep]])


def _clip(polygons: Any, area: Any) -> Any:
    if area is None or not len(polygons):
        return polygons
    west, _, east, _ = shapely.total_bounds(polygons)
    if west < -180 or east > 180 or area.bounds[0] < -180 or area.bounds[2] > 180:
        area = shapely.union_all([translate(area, turn) for turn in (-360, 0, 360)])
    shapely.prepare(area)
    clipped = polygons.copy()
    cut = ~shapely.covers(area, polygons)
    clipped[cut] = shapely.intersection(polygons[cut], area)
    return clipped


def _size(polygons: Any) -> Floats:
    """Return areas in km², summed over the parts so that shares add up exactly."""
    parts, owner = shapely.get_parts(polygons, return_index=True)
    _, south, _, north = np.nan_to_num(shapely.bounds(parts)).T
    km2 = shapely.area(parts) * np.cos(np.radians((south + north) / 2)) * _KM_PER_DEGREE**2
    return np.asarray(np.bincount(owner, km2, len(polygons)), dtype=float)
