"""Seeded trees of any size, in the shapes that are hardest for the exact search.

Each is a region of about the same extent and demand whatever its number of vertices, so that
sizes can be compared and, at the default settings, the best path is more than one vertex.
"""

from collections.abc import Callable

import networkx as nx
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from sqc_geo.arrays import Floats, Ints

CALLS_AN_HOUR = 0.2
EXTENT_KM = 40


def chain(n: int) -> nx.Graph:
    """One road, with people all along it."""
    rng = np.random.default_rng(1)
    return _tree(np.arange(n - 1), _lengths(rng, n - 1, EXTENT_KM / n), rng.random(n), rng)


def star(n: int) -> nx.Graph:
    """One junction, with a road to every other vertex."""
    rng = np.random.default_rng(2)
    parents = np.zeros(n - 1, dtype=int)
    return _tree(parents, _lengths(rng, n - 1, EXTENT_KM / 4), rng.random(n), rng)


def broom(n: int) -> nx.Graph:
    """A chain of half the vertices, with the rest in a star at its end."""
    rng = np.random.default_rng(3)
    parents = np.minimum(np.arange(n - 1), n // 2)
    mean_km = np.where(parents < n // 2, EXTENT_KM / n, EXTENT_KM / 10)
    return _tree(parents, _lengths(rng, n - 1, mean_km), rng.random(n), rng)


def road_like(n: int) -> nx.Graph:
    """The quickest ways across a grid of mixed roads. People live at a fifth of the vertices."""
    rng = np.random.default_rng(4)
    return _roads(rng.lognormal(size=n) * (np.arange(n) % 5 == 0), rng)


def half_in_one_town(n: int) -> nx.Graph:
    """Road-like, with half of all calls from one corner, so many vertices are almost the median."""
    rng = np.random.default_rng(5)
    people = rng.lognormal(size=n) * (np.arange(n) % 5 == 0)
    people[0] = people[1:].sum()
    return _roads(people, rng)


SHAPES: dict[str, Callable[[int], nx.Graph]] = {
    "chain": chain,
    "star": star,
    "broom": broom,
    "road-like": road_like,
    "half-in-one-town": half_in_one_town,
}


def _lengths(rng: np.random.Generator, count: int, mean_km: float | Floats) -> Floats:
    return mean_km * rng.uniform(0.5, 1.5, count)


def _roads(people: Floats, rng: np.random.Generator) -> nx.Graph:
    n = len(people)
    side = int(np.ceil(np.sqrt(n)))
    vertex = np.arange(n)
    east, north = vertex[(vertex % side < side - 1) & (vertex < n - 1)], vertex[: n - side]
    ends = np.concatenate((east, north)), np.concatenate((east + 1, north + side))
    grid = coo_array((rng.lognormal(size=len(ends[0])), np.array(ends, dtype=np.int32)), (n, n))
    _, parents = dijkstra(grid.tocsr(), directed=False, indices=0, return_predecessors=True)
    speeds = rng.choice([15, 30, 60], n - 1)
    return _tree(parents[1:], _lengths(rng, n - 1, EXTENT_KM / 2 / side), people, rng, speeds)


def _tree(
    parents: Ints, km: Floats, people: Floats, rng: np.random.Generator, speeds: Ints | None = None
) -> nx.Graph:
    """Join vertex i + 1 to `parents[i]`."""
    rates = (CALLS_AN_HOUR * people / people.sum()).tolist()
    hours = rng.uniform(0.5, 1.5, len(people)).tolist()
    edges = [{"length": length} for length in km.tolist()]
    if speeds is not None:
        for edge, speed in zip(edges, speeds.tolist(), strict=True):
            edge["drive_time"] = edge["length"] / speed
    graph = nx.Graph()
    graph.add_nodes_from(
        (x, {"rate": rates[x], "service_time": hours[x]}) for x in range(len(rates))
    )
    graph.add_edges_from(zip(parents.tolist(), range(1, len(rates)), edges, strict=True))
    return graph
