"""Names for stops and for unnamed groups of people, from the places and roads around them."""

from collections import Counter

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from sqc_geo.arrays import Floats, Ints
from sqc_geo.network.region import Region

IN_THE_VILLAGE_M = 1500.0
BY_THE_VILLAGE_M = 4000.0  # up to here, a village says more about a stop than its road does
NEAR_THE_VILLAGE_M = 10_000.0


def stop_names(region: Region, vertices: Ints) -> list[str]:
    """Name each stop after its site, its people's place, the nearest village or its road."""
    people = region.people[region.people.name != ""].sort_values("people", kind="stable")
    own = dict(zip(people.vertex, people.name, strict=True))  # the largest comes last, and wins
    sites = region.sites[region.sites.name != ""].sort_values("offroad_km", kind="stable")[::-1]
    own.update(zip(sites.vertex, sites.name, strict=True))
    village, metres = _nearest_village(region, region.streets.xy[vertices])
    roads = _road_names(region, vertices)
    around = nearby(region, *region.streets.lonlat[vertices].T)
    names = []
    for i, vertex in enumerate(vertices):
        road = roads.get(vertex) if metres[i] > BY_THE_VILLAGE_M else None
        around_here = village[i] if metres[i] <= IN_THE_VILLAGE_M else road or around[i]
        names.append(own.get(vertex, around_here))
    # Stops that share a name are numbered; one at the place itself keeps the plain name.
    seen: Counter[str] = Counter()
    for i in sorted(range(len(names)), key=lambda i: vertices[i] not in own):
        seen[names[i]] += 1
        if seen[names[i]] > 1:
            names[i] += f" ({seen[names[i]]})"
    return names


def nearby(region: Region, lon: Floats, lat: Floats) -> list[str]:
    """Describe points by the nearest village, or failing that by position, to about 1 km."""
    village, metres = _nearest_village(region, region.streets.plane.to_metres(lon, lat))
    return [
        f"near {name}" if gap <= NEAR_THE_VILLAGE_M else _position(x, y)
        for name, gap, x, y in zip(village, metres, lon, lat, strict=True)
    ]


def place_names(region: Region, people: pd.DataFrame) -> pd.Series:
    """Return each point's own name, or else a description that its neighbours share."""
    names, unnamed = people.name.copy(), people[people.name == ""]
    if len(unnamed):
        names[unnamed.index] = nearby(region, unnamed.lon.to_numpy(), unnamed.lat.to_numpy())
    return names


def _position(lon: float, lat: float) -> str:
    return f"near {abs(lat):.2f}°{'S' if lat < 0 else 'N'} {abs(lon):.2f}°{'W' if lon < 0 else 'E'}"


def _nearest_village(region: Region, xy: Floats) -> tuple[list[str], Floats]:
    known = [table[table.name != ""] for table in (region.people, region.inputs.roads.places)]
    names = [name for table in known for name in table.name]
    if not names:
        return [""] * len(xy), np.full(len(xy), np.inf)
    spots = np.concatenate([region.streets.plane.to_metres(t.lon, t.lat) for t in known if len(t)])
    metres, nearest = KDTree(spots).query(xy)
    return [names[i] for i in nearest], metres


def _road_names(region: Region, vertices: Ints) -> dict[int, str]:
    streets, ways = region.streets, region.inputs.roads.ways
    found: dict[int, str] = {}
    for ends in (streets.u, streets.v):
        edges = np.flatnonzero(np.isin(ends, vertices) & (streets.drive_kmh > 0))
        names = ways.name.iloc[streets.way[edges]]
        found |= {
            int(end): name
            for end, name in zip(ends[edges], names, strict=True)
            if any(map(str.isalpha, name))  # a bare number would read as the stop's own
        }
    return found
