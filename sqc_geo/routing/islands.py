"""Share a fleet among the separate pieces of a network. Reaching people comes first."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sqc_geo.arrays import Floats, Ints
from sqc_geo.core.model import Graph
from sqc_geo.routing.score import score
from sqc_geo.routing.search import EFFORTS, Effort, search
from sqc_geo.routing.task import NONE, Limits, Route, Routes, Task

MOST_VEHICLES = 100


class Island(NamedTuple):
    """One connected piece as a task of its own, numbered as in `vertices`."""

    task: Task
    vertices: Ints
    parked: Routes | None  # its vehicles at their best single stops, wherever their bases are

    @property
    def busiest(self) -> float:
        """The utilisation of the busiest vehicle when parked, which driving only adds to."""
        return score(self.task, self.parked).utilisation if self.parked else np.inf

    def with_vehicles(self, count: int, seed: int) -> "Island":
        based = self.task.bases[self.task.bases != NONE]
        task = self.task._replace(bases=np.append(based, np.full(count - len(based), NONE)))
        standing = Limits(max_length=0.0, max_stops=1, sites_only=task.limits.sites_only)
        at_rest = task._replace(limits=standing, bases=np.full(count, NONE))
        return Island(task, self.vertices, search(at_rest, "best", EFFORTS["glance"], seed))

    def made_stable(self, most: int, seed: int) -> "Island | None":
        """Return the island with the fewest vehicles, up to `most`, that can keep up."""
        work = self.task.calls.work
        if work.max() >= 1:  # one spot's callers all go to one stop
            return None
        least = max(int(work.sum()) + 1, len(self.task.bases))
        for count in range(least, min(most, 3 * least + 3, int(self.task.can_stop.sum())) + 1):
            if (tried := self.with_vehicles(count, seed)).busiest < 1 - 1e-12:
                return tried
        return None


def islands_of(task: Task, people: Floats) -> list[Island]:
    """Return the pieces worth a vehicle: those with a base, then the others by their people."""
    piece = task.graph.pieces()
    based = np.bincount(piece[task.bases[task.bases != NONE]], minlength=piece.max() + 1) > 0
    calls = np.bincount(piece, task.calls.rate)
    servable = (calls > 0) & (np.bincount(piece, task.can_stop) > 0)
    order = np.lexsort((-calls, -np.bincount(piece, people), ~based))
    chosen = order[servable[order]][: len(task.bases)]
    return [_island(task, np.flatnonzero(piece == label)) for label in chosen]


def deploy(islands: Sequence[Island], vehicles: int, seed: int) -> list[Island] | None:
    """Give out every vehicle. Return None if the first island, or one with a base, overloads."""
    spare = vehicles - sum(len(island.task.bases) for island in islands)
    served: list[Island] = []
    for island in islands:
        own = len(island.task.bases)
        if stable := island.made_stable(own + spare, seed):
            served.append(stable)
            spare -= len(stable.task.bases) - own
        elif own or not served:
            return None
    return _given_spares(served, spare, seed)


def route_all(
    islands: Sequence[Island],
    tree: str,
    effort: Effort,
    seed: int,
    known: Sequence[Sequence[Routes]] = (),
) -> list[Routes | None]:
    """Search each island. `known` holds earlier answers for the same islands."""
    found = []
    for number, (task, _, parked) in enumerate(islands):
        starts = [answer[number] for answer in known]
        if parked and (task.bases == NONE).all():
            starts.append(parked)
        found.append(search(task, tree, effort, seed, starts))
    return found


def assembled(islands: Sequence[Island], answers: Sequence[Routes], bases: Ints) -> Routes:
    """Return the islands' routes on the whole graph, in the order of the vehicles' bases."""
    routes = [
        (NONE if base == NONE else vertices[base], Route(vertices[route.path], route.stops))
        for (task, vertices, _), answer in zip(islands, answers, strict=True)
        for base, route in zip(task.bases, answer, strict=True)
    ]
    return tuple(routes.pop([base for base, _ in routes].index(wanted))[1] for wanted in bases)


def _island(task: Task, vertices: Ints) -> Island:
    graph, index = task.graph, np.full(task.graph.n + 1, NONE)
    index[vertices] = np.arange(len(vertices))
    edges = np.flatnonzero(index[graph.u] != NONE)
    costs = (column[edges] for column in graph[2:5])
    calls = type(task.calls)(*(column[vertices] for column in task.calls))
    bases = index[task.bases]
    own = task._replace(
        graph=Graph.of(len(vertices), index[graph.u[edges]], index[graph.v[edges]], *costs),
        calls=calls,
        can_stop=task.can_stop[vertices],
        bases=bases[bases != NONE],
    )
    return Island(own, vertices, None)


def _weighed(islands: list[Island]) -> list[Island]:
    """Price each island's hours by its share of the calls, so that the objectives add up."""
    total = sum(island.task.calls.rate.sum() for island in islands)
    return [
        island._replace(task=task._replace(costs=task.costs._replace(alpha2=alpha2)))
        for island in islands
        for task in [island.task]
        for alpha2 in [float(task.costs.alpha2 * task.calls.rate.sum() / total)]
    ]


def _given_spares(islands: list[Island], spare: int, seed: int) -> list[Island]:
    """Send each spare vehicle where a short search says that it saves most."""
    islands = _weighed(islands)
    counts = [len(island.task.bases) for island in islands]
    costs: dict[tuple[int, int], float] = {}

    def cost(number: int, count: int) -> float:
        if (number, count) not in costs:
            task = islands[number].task
            task = task._replace(bases=np.append(task.bases, [NONE] * count)[:count])
            routes = search(task, "best", EFFORTS["glance"], seed)
            costs[number, count] = min(score(task, routes).objective, 1e12) if routes else np.inf
        return costs[number, count]

    for _ in range(spare):
        if len(islands) == 1:
            counts[0] += 1
        else:
            counts[np.argmin([cost(i, n + 1) - cost(i, n) for i, n in enumerate(counts)])] += 1
    return [
        island if count == len(island.task.bases) else island.with_vehicles(count, seed)
        for island, count in zip(islands, counts, strict=True)
    ]
