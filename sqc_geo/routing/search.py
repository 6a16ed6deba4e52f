"""The search for the best routes on a connected network with loops.

Several starts are annealed on a coarse network, and race: after each round the worse half drops
out. The winner is polished on the full network. All work is counted, never timed, and each run
has its own random numbers, so the answer does not depend on the cores or their load.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from sqc_geo.routing import starts
from sqc_geo.routing.anneal import Schedule, annealed
from sqc_geo.routing.coarse import coarsen
from sqc_geo.routing.score import Score, score
from sqc_geo.routing.stops import with_stops_chosen
from sqc_geo.routing.task import NONE, Route, Routes, Task, free_to_stop, replaced
from sqc_geo.routing.trees import fixed_tree, regrown, solved_on, too_short


class Effort(NamedTuple):
    runners: int
    sweeps: float  # the work of a race, in passes over the coarse network
    tolerance: float  # what one fold may hide, as a share of all walking


EFFORTS = {
    "glance": Effort(2, 100, 3e-4),
    "quick": Effort(4, 1000, 1e-4),
    "normal": Effort(8, 6000, 3e-5),
    "thorough": Effort(32, 80000, 5e-6),
}
# A sweep is counted within these sizes: small networks need more sweeps, and huge ones fewer.
SMALLEST, LARGEST = 150, 8000


class _Runner(NamedTuple):
    routes: Routes
    score: Score


def search(
    task: Task, tree: str, effort: Effort, seed: int, known: Sequence[Routes] = ()
) -> Routes | None:
    """Return the best routes found, stable or not; None if the limits allow none at all.

    `known` routes, which must obey the limits, join the race.
    """
    rng = np.random.default_rng(seed)
    if (first := starts.parked(task, rng)) is None:
        return None
    free = task.stopping_anywhere()
    if tree != "best":
        return on_given_paths(task, _on_fixed_tree(free, first, tree), effort, seed, trim=True)
    contenders = [*known, _raced(task, first, effort, rng, known)]
    if not task.limits.ration_stops and len(first) == 1:
        contenders += [_on_fixed_tree(task, first, tree) for tree in ("shortest-path", "mst")]
    best = _ranked(task, contenders)[0].routes
    if not task.limits.ration_stops:
        best = regrown(task, best, rounds=100)[0]
    return _tidied(task, best)


def on_given_paths(task: Task, routes: Routes, effort: Effort, seed: int, trim: bool) -> Routes:
    """Choose the stops on paths that stay as they are, but for their unused ends if `trim`."""
    if task.limits.ration_stops:
        schedule = Schedule(_work(task, effort) / 10, 3e-4, 1e-5, pinned=True)
        routes = annealed(
            task, with_stops_chosen(task, routes), schedule, np.random.default_rng(seed)
        )
    return _tidied(task, routes) if trim else without_idle_stops(task, routes)


def without_idle_stops(task: Task, routes: Routes) -> Routes:
    """Drop the stops that nobody calls at, leaving each vehicle at least one."""
    called = score(task, routes).load.rate > 0
    return tuple(
        route._replace(stops=route.stops[used] if used.any() else route.stops[:1])
        for route in routes
        for used in [called[route.stop_vertices]]
    )


def _tidied(task: Task, routes: Routes) -> Routes:
    if task.limits.n_edges != NONE:
        return routes
    routes = without_idle_stops(task, routes)
    return tuple(route.trimmed(base) for route, base in zip(routes, task.bases, strict=True))


def _on_fixed_tree(task: Task, routes: Routes, method: str) -> Routes:
    """Solve each vehicle on one tree, and share the callers again, until that stops helping."""
    alone = len(routes) == 1
    tree = fixed_tree(task.graph, task.calls, method, int(task.bases[0]) if alone else NONE)
    now, best = score(task, routes), None
    while best is None or not alone:
        for vehicle in range(len(routes)):
            routes = solved_on(task, tree, routes, now, vehicle)
            now = score(task, routes)
        if best is not None and not now.beats(best.score):
            break
        best = _Runner(routes, now)
    return best.routes


def _raced(
    task: Task, first: Routes, effort: Effort, rng: np.random.Generator, known: Sequence[Routes]
) -> Routes:
    rationed, counts_edges = task.limits.ration_stops, task.limits.n_edges != NONE
    pinned = [route.path[[0, -1]] for routes in (first, *known) for route in routes]
    if rationed:
        pinned += [route.stop_vertices for routes in known for route in routes]
    if counts_edges or task.graph.n <= SMALLEST:
        pinned = [np.arange(task.graph.n)]
    coarse = coarsen(task, np.concatenate(pinned), effort.tolerance * _walking(task, first))
    small, free = coarse.task, coarse.task.stopping_anywhere()
    work = _work(small, effort)

    def start(_: int, rng: np.random.Generator) -> Routes:
        return starts.spread(free, starts.parked(free, rng) or coarse.shrink(first), rounds=2)

    pool = _each(start, effort.runners, rng)
    entrants = [coarse.shrink(routes) for routes in known]
    if rationed:
        few = task.limits.max_stops < score(free, pool[0]).length / max(task.limits.spacing, 1)
        pool = _race(
            free, pool, work * (0.1 if few else 0.5), rng, finalists=len(pool) if few else 2
        )
        pool = [
            tuple(map(Route.trimmed, with_stops_chosen(small, routes), small.bases))
            for routes in pool
        ]
        work *= 0.9 if few else 0.5
    best = _race(small, pool + entrants, work, rng, hot=3e-4 if rationed and not few else 1e-2)[0]

    routes = tuple(coarse.expand(route) for route in best)
    if not rationed:
        routes = _stopping_everywhere(task, routes)
    return annealed(task, routes, Schedule(work / 20, 2e-5, 1e-6), rng)


def _race(
    task: Task,
    pool: list[Routes],
    work: float,
    rng: np.random.Generator,
    *,
    hot: float = 1e-2,
    finalists: int = 2,
) -> list[Routes]:
    """Anneal every runner and drop the worse half, until the finalists have run. Best first."""
    sizes = [len(pool)]
    while sizes[-1] > finalists:
        sizes.append(max(sizes[-1] // 4 * 2, finalists))
    hot = max(hot, 1 / task.graph.n)  # on a tiny network, every move is a large one
    for number, size in enumerate(sizes):
        pool = pool[:size]
        schedule = Schedule(work / len(sizes) / size, hot * 0.4**number, 2e-5)

        def run(
            i: int,
            rng: np.random.Generator,
            pool: list[Routes] = pool,
            schedule: Schedule = schedule,
        ) -> Routes:
            routes = annealed(task, pool[i], schedule, rng, donor=pool[i - 1])
            return routes if task.limits.ration_stops else regrown(task, routes, rounds=2)[0]

        pool = [runner.routes for runner in _ranked(task, _each(run, size, rng))]
    return pool


def _each(
    job: Callable[[int, np.random.Generator], Routes], count: int, rng: np.random.Generator
) -> list[Routes]:
    threads = ThreadPoolExecutor(min(count, os.cpu_count() or 1, 4))
    try:
        return list(threads.map(job, range(count), rng.spawn(count)))
    finally:
        threads.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the queue


def _ranked(task: Task, pool: Sequence[Routes]) -> list[_Runner]:
    ranked: list[_Runner] = []
    for routes in pool:
        now = score(task, routes)
        if too_short(task, routes):
            now = now._replace(objective=np.inf, utilisation=np.inf)
        place = next((i for i, rival in enumerate(ranked) if now.beats(rival.score)), len(ranked))
        ranked.insert(place, _Runner(routes, now))
    return ranked


def _stopping_everywhere(task: Task, routes: Routes) -> Routes:
    for vehicle in range(len(routes)):
        free = free_to_stop(task, routes, vehicle)
        routes = replaced(routes, vehicle, Route.along(routes[vehicle].path, free))
    return routes


def _walking(task: Task, routes: Routes) -> float:
    """Return Σ rate × walk for a fair first answer: the yardstick for what is slight."""
    free = task.stopping_anywhere()
    return float(task.calls.rate @ score(free, starts.spread(free, routes, rounds=0)).walks.time)


def _work(task: Task, effort: Effort) -> float:
    return effort.sweeps * min(max(task.graph.n, SMALLEST), LARGEST)
