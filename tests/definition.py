"""The objective, written straight from its definition, for the tests to compare against.

It is slow, shares no code with the package, and holds on any connected graph.
"""

from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple

import networkx as nx


class Figures(NamedTuple):
    objective: float
    length: float
    walk: float
    drive: float
    wait: float
    utilisation: float


def objective(graph, path, *, beta=0.5, alpha1=0, alpha2=1, server_speed=30, customer_speed=4):
    """Score a path. It is infinitely bad if it cannot be driven, or is unstable with beta > 0."""
    path = list(path)
    edges = [graph.edges[ends] for ends in pairwise(path)]
    length = sum(edge["length"] for edge in edges)
    times = [edge.get("drive_time", edge["length"] / server_speed) for edge in edges]
    clock = dict(zip(path, accumulate(times, initial=0), strict=True))

    walks, routes = nx.multi_source_dijkstra(
        graph,
        path,
        weight=lambda u, v, edge: edge.get("walk_time", edge["length"] / customer_speed),
    )
    callers = {node: data for node, data in graph.nodes(data=True) if data.get("rate", 0) > 0}
    rate = sum(data["rate"] for data in callers.values())
    share = {node: data["rate"] / rate for node, data in callers.items()}
    walk = sum(share[i] * (walks[i] + callers[i].get("access_time", 0)) for i in callers)
    if inf in times:
        return Figures(inf, length, walk, inf, inf, inf)

    meets = {i: routes[i][0] for i in callers}
    share_at = dict.fromkeys(meets.values(), 0)
    for i in callers:
        share_at[meets[i]] += share[i]
    drive_to = {x: sum(w * abs(clock[x] - clock[y]) for y, w in share_at.items()) for x in share_at}
    on_site = {i: callers[i].get("service_time", 0) for i in callers}
    service = {i: on_site[i] + drive_to[meets[i]] for i in callers}

    drive = sum(share[i] * drive_to[meets[i]] for i in callers)
    utilisation = rate * sum(share[i] * service[i] for i in callers)
    second_moment = sum(share[i] * service[i] ** 2 for i in callers)
    wait = rate * second_moment / (2 * (1 - utilisation)) if utilisation < 1 else inf
    if beta > 0 and wait == inf:
        return Figures(inf, length, walk, drive, wait, utilisation)
    hours = sum(share[i] * on_site[i] for i in callers) + (1 - beta) * walk
    if beta > 0:
        hours += beta * (wait + drive)
    return Figures(alpha1 * length + alpha2 * hours, length, walk, drive, wait, utilisation)
