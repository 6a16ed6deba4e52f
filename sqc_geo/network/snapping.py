"""Find where points join the roads."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from sqc_geo.arrays import Bools, Floats, Ints
from sqc_geo.network.streets import Streets
from sqc_geo.routing.task import NONE

# Maps are full of roads that their mappers never joined to the rest. A piece under a tenth of
# the longest is minor, and under 500 m a scrap; from 20 km it is major whatever else there is.
MAJOR, MINOR, SCRAP = 0, 1, 2
MAJOR_KM, SCRAP_KM = 20.0, 0.5
FEW_PEOPLE = 0.005  # a piece that is nearest to less than this share of the people is a scrap too
WORTH_A_DETOUR_M = 500.0  # how much further a major piece may be than a minor one, and still win


class Spots(NamedTuple):
    """For each point: an edge or NONE, how far along it, and the distance to it."""

    edge: Ints
    fraction: Floats
    metres: Floats


def standing(streets: Streets, edges: Bools) -> Ints:
    """Rank each edge's connected piece, over some of the edges, as MAJOR, MINOR or SCRAP."""
    piece = streets.pieces(edges)[streets.u]
    km = np.bincount(piece, streets.km * edges)
    drivable = np.bincount(piece, edges & (streets.drive_kmh > 0)) > 0
    major = km >= min(MAJOR_KM, km[drivable].max() / 10)
    rank = np.where(major, MAJOR, np.where(km >= SCRAP_KM, MINOR, SCRAP))
    return np.where(drivable, rank, SCRAP)[piece]


def by_people(streets: Streets, rank: Ints, xy: Floats, people: Floats) -> tuple[Ints, Bools]:
    """Make scraps of the pieces that few live by. Return the ranks, and who lives by those."""
    piece = streets.pieces(streets.walk_kmh > 0)
    if len(np.unique(piece[streets.u[rank != SCRAP]])) < 2:
        return rank, np.zeros(len(xy), np.bool_)
    vertices = np.flatnonzero(streets.touching(rank != SCRAP))
    nearest = piece[vertices[KDTree(streets.xy[vertices], balanced_tree=False).query(xy)[1]]]
    lonely = np.bincount(nearest, people, piece.max() + 1) < FEW_PEOPLE * people.sum()
    return np.where(lonely[piece[streets.u]], SCRAP, rank), lonely[nearest]


@dataclass
class Snapper:
    """Snaps points to the nearest usable edge, passing over fragments where it fairly can."""

    streets: Streets
    usable: Bools
    rank: Ints
    _indexes: dict[int, tuple[Ints, Any]] = field(default_factory=dict)

    def snap(self, xy: Floats, reach_m: float) -> Spots:
        spots = self._nearest(MAJOR, xy, reach_m)
        for rank, head_start in ((MINOR, WORTH_A_DETOUR_M), (SCRAP, reach_m)):
            open_to = np.flatnonzero(spots.metres > head_start)
            other = self._nearest(rank, xy[open_to], reach_m)
            wins = other.metres + head_start < spots.metres[open_to]
            for column, found in zip(spots, other, strict=True):
                column[open_to[wins]] = found[wins]
        return spots

    def _nearest(self, rank: int, xy: Floats, reach_m: float) -> Spots:
        spots = Spots(np.full(len(xy), NONE), np.zeros(len(xy)), np.full(len(xy), np.inf))
        if not len(xy):
            return spots
        if rank not in self._indexes:
            edges = np.flatnonzero(self.usable & (self.rank == rank))
            self._indexes[rank] = edges, shapely.STRtree(self.streets.lines(edges))
        edges, tree = self._indexes[rank]
        (point, hit), metres = tree.query_nearest(
            shapely.points(xy), all_matches=False, return_distance=True
        )
        near = metres <= reach_m + 0.05  # a point on the road is within a reach of 0
        point, hit = point[near], hit[near]
        spots.edge[point], spots.metres[point] = edges[hit], metres[near]
        spots.fraction[point] = fraction_along(self.streets, edges[hit], xy[point])
        return spots


def fraction_along(streets: Streets, edges: Ints, xy: Floats) -> Floats:
    """Return how far along each edge it comes closest to its point, from 0 to 1."""
    start = streets.xy[streets.u[edges]]
    along = streets.xy[streets.v[edges]] - start
    squared = np.maximum((along**2).sum(axis=1), 1e-12)
    fractions: Floats = np.clip(((xy - start) * along).sum(axis=1) / squared, 0, 1)
    return fractions
