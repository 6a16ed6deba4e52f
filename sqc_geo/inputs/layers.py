"""Any vector input, from a file or from memory, as one clean layer in degrees."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import shapely

from sqc_geo.errors import InputError
from sqc_geo.geodesy import WGS84
from sqc_geo.inputs import limits
from sqc_geo.inputs.crs import choose_crs, to_degrees
from sqc_geo.inputs.layer_files import choose_entry, list_entries, read_entry
from sqc_geo.inputs.sources import describe, is_file, local_file, parse_source
from sqc_geo.inputs.tidy import Roads
from sqc_geo.inputs.wording import counted, listed

Want = Literal["points", "lines", "polygons", "points or polygons", "any"]
_KINDS = ("points", "lines", "polygons")
_COLLECTION = 7


@dataclass(frozen=True, eq=False)
class Layer:
    """Features in file order, in flat WGS 84. The index counts the source's rows from 0."""

    frame: gpd.GeoDataFrame
    name: str  # "" for an object in memory
    warnings: tuple[str, ...] = ()


def layer_names(source: Any, flag: str) -> list[str]:
    """Return the names of a file's layers. An object in memory has none."""
    if not is_file(source):
        return []
    return [entry.name for entry in list_entries(local_file(source, flag), describe(source, flag))]


def read_layer(
    source: Any,
    flag: str,
    *,
    want: Want,
    layer: str | None = None,
    crs: str | None = None,
    near: Roads | None = None,
    encoding: str | None = None,
) -> Layer:
    """Read the features of the wanted kind. Any others are counted in a warning.

    `flag` names the input in messages. `crs` serves if the source has none. With `near`,
    swapped coordinates are refused, and so are those without a system that miss the roads.
    """
    label, parts = describe(source, flag), parse_source(source)
    dimensions = [n for n, kind in enumerate(_KINDS) if kind in want or want == "any"]
    if is_file(source):
        parts = replace(parts, layername=layer or parts.layername)
        entries = list_entries(local_file(source, flag), label)
        entry = choose_entry(entries, parts, dimensions, label, flag)
        most = limits.MAX_DEMAND_POINTS if flag == "--demand" else limits.MAX_FEATURES
        frame, notes = read_entry(entry, parts.subset, label, most, encoding)
        name = entry.name
    else:
        frame, notes, name = _from_memory(source, flag), [], ""
    if frame.empty:
        cause = f"no feature where {parts.subset}" if parts.subset else "no features"
        raise InputError(f"{label} has {cause}. Check the layer, or leave out {flag}.")

    frame = frame.reset_index(drop=True)
    shapes, rows, dropped = _clean(frame.geometry.to_numpy(), dimensions, want, label)
    system, ignored = choose_crs(frame.crs, crs or parts.crs, shapely.bounds(shapes), label, flag)
    shapes = _mend(to_degrees(shapes, system, label, flag, near))
    table = frame.drop(columns=[frame.geometry.name, "geometry"], errors="ignore").iloc[rows]
    clean = gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely(shapes, crs=WGS84))
    return Layer(clean, name, (*notes, *dropped, *ignored))


def _from_memory(source: Any, flag: str) -> gpd.GeoDataFrame:
    if isinstance(source, gpd.GeoDataFrame) and source.active_geometry_name in source.columns:
        return source
    if isinstance(source, gpd.GeoSeries):
        return gpd.GeoDataFrame(geometry=source.array)
    shapes = [source] if isinstance(source, shapely.Geometry) else source
    if isinstance(shapes, list | tuple | np.ndarray) and all(
        isinstance(shape, shapely.Geometry) for shape in shapes
    ):
        return gpd.GeoDataFrame(geometry=list(shapes))
    raise InputError(
        f"{flag} must be a file, a GeoDataFrame with geometry or a Shapely geometry, "
        f"not {type(source).__name__}."
    )


def _clean(
    shapes: Any, dimensions: list[int], want: Want, label: str
) -> tuple[Any, Any, list[str]]:
    """Return the usable shapes, the row of each, and warnings about the rest."""
    shapes, rows = shapely.force_2d(shapes), np.arange(len(shapes))
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    usable = np.isin(rows, owner) & ~np.isin(rows, owner[~np.isfinite(points).all(axis=1)])
    blank = rows[~usable]
    shapes, rows = _split_collections(shapes[usable], rows[usable])
    found = shapely.get_dimensions(shapes)
    wanted = np.isin(found, dimensions)
    others = listed(_KINDS[n] for n in np.unique(found[~wanted]))
    if not wanted.any():
        kind = "shapes" if want == "any" else want
        raise InputError(f"{label} holds {others or 'no geometry'}. Give a layer of {kind}.")
    notes = []
    if len(blank):
        notes.append(
            f"{label}: left out {counted(len(blank), 'feature')} with no geometry "
            f"(number {listed(blank + 1)})."
        )
    if others:
        notes.append(
            f"{label}: left out {counted(int((~wanted).sum()), 'feature')}, "
            f"because {want} are needed and not {others}."
        )
    return shapes[wanted], rows[wanted], notes


def _split_collections(shapes: Any, rows: Any) -> tuple[Any, Any]:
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


def _mend(shapes: Any) -> Any:
    """Mend invalid polygons, keeping all the ground that any of their parts covers."""
    polygons = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    for n in polygons[~shapely.is_valid(shapes[polygons])]:
        parts = shapely.get_parts(shapely.make_valid(shapely.get_parts(shapes[n])))
        areas = parts[shapely.get_dimensions(parts) == 2]
        # A polygon that has collapsed to a line or a point stays, as a sliver.
        shapes[n] = shapely.union_all(areas if len(areas) else shapely.buffer(parts, 1e-8))
    return shapes
