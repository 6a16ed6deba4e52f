"""Joining lines that meet without sharing a vertex: at a T, over a small gap, or at an X.

A loose end always joins the line that it touches. A crossing is harder. In a layer that was
drawn with a vertex at every junction, as OSM is, it is a flyover. In one that was drawn without
such care, it is a crossroads. The share of meetings that have a vertex tells the two apart.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sqc_geo.arrays import Bools, Floats, Ints
from sqc_geo.inputs.roads.sweep import overlapping_pairs
from sqc_geo.inputs.tidy import Roads
from sqc_geo.inputs.wording import counted

GAP_M = 1.0
LOOSELY_DRAWN_SHARE = 0.1  # meetings without a shared vertex, for each junction with one
_SHORTEST_LOOP_M = 10.0
_EARTH_RADIUS_M = 6_371_000


class _Touches(NamedTuple):
    """Nodes that belong on segments."""

    node: Ints
    segment: Ints

    def where(self, wanted: Bools | Ints) -> "_Touches":
        return _Touches(self.node[wanted], self.segment[wanted])


def join_lines(roads: Roads, level: Ints, is_noded: bool, label: str) -> Roads:
    """Join ways whose segments are in order. `is_noded` says that a crossing is no junction."""
    drawing = _Drawing(roads, level)
    ends, crossed, points = drawing.meetings()
    is_loose = drawing.degree[ends.node] == 1
    crossings = len(np.unique(np.round(points), axis=0)) + len(np.unique(ends.node[~is_loose]))
    careless = crossings + len(np.unique(ends.node[is_loose]))
    if is_noded or careless <= LOOSELY_DRAWN_SHARE * (drawing.degree > 2).sum():
        touches, points = ends.where(is_loose), points[:0]
        note = (
            "Nearly all its other junctions have one, so each was taken for a flyover. Where "
            "the roads do meet, give both lines a vertex."
        )
    else:
        new = np.repeat(len(roads.lon) + np.arange(len(points)), 2)
        touches = _Touches(np.append(ends.node, new), np.append(ends.segment, crossed))
        note = "Each was made a junction. Mark any flyover with yes in a column named bridge."
    if crossings:
        count = counted(crossings, "place")
        note = f"{label} has {count} where roads cross without a shared vertex. {note}"
        roads = replace(roads, warnings=(*roads.warnings, note))
    return _attached(roads, np.concatenate([drawing.xy, points]), touches)


class _Drawing:
    """The lines in metres, with what is needed to tell where they meet."""

    def __init__(self, roads: Roads, level: Ints) -> None:
        self.u, self.v, self.way, self.xy = roads.u, roads.v, roads.way, roads.xy
        self.level = level[roads.way]
        metres = np.hypot(*(self.xy[self.v] - self.xy[self.u]).T)
        self.along = np.cumsum(metres) - metres / 2
        # A long line that is straight in one projection bows in another.
        bow = np.tan(np.radians(np.minimum(np.abs(roads.lat[self.u]), 80))) + 0.1
        self.reach = GAP_M + np.minimum(metres**2 * bow / (6 * _EARTH_RADIUS_M), 50)

        count = len(self.xy)
        pairs = pd.unique(np.minimum(self.u, self.v) * count + np.maximum(self.u, self.v))
        self.degree = np.bincount(np.concatenate(np.divmod(pairs, count)), minlength=count)
        breaks = (self.way[1:] != self.way[:-1]) | (self.u[1:] != self.v[:-1])
        self.starts_line, self.ends_line = np.append(True, breaks), np.append(breaks, True)

    def meetings(self) -> tuple[_Touches, Ints, Floats]:
        """Return the line ends that touch another line, and each crossing's segments and place."""
        a, b, reach = self.xy[self.u], self.xy[self.v], self.reach[:, None]
        found_ends, found_crossings = [], []
        for s, t in overlapping_pairs(np.minimum(a, b) - reach, np.maximum(a, b) + reach):
            found_ends += [self._ends_near(s, t), self._ends_near(t, s)]
            found_crossings.append(self._crossings(s, t))
        crossed, points = (np.concatenate(part) for part in zip(*found_crossings, strict=True))
        return self._nearest_of_each_line(pd.concat(found_ends)), crossed, points

    def _ends_near(self, s: Ints, t: Ints) -> pd.DataFrame:
        """Which line ends on segments `s` lie within reach of segments `t`."""
        first, last = self.starts_line[s], self.ends_line[s]
        node = np.append(self.u[s[first]], self.v[s[last]])
        s, t = np.append(s[first], s[last]), np.append(t[first], t[last])
        gap = _project(self.xy[node], self.xy[self.u[t]], self.xy[self.v[t]])[1]
        # A bridge may land on a road, but a road that ends beneath a bridge does not climb it.
        can_meet = (self.level[t] == 0) | (self.level[s] == self.level[t])
        for end, is_end in ((self.u, self.starts_line), (self.v, self.ends_line)):
            can_meet |= is_end[t] & (np.hypot(*(self.xy[node] - self.xy[end[t]]).T) <= GAP_M)
        is_own = self.way[s] == self.way[t]
        loops_back = np.abs(self.along[s] - self.along[t]) > _SHORTEST_LOOP_M
        near = (gap <= self.reach[t]) & can_meet & (~is_own | loops_back)
        found = {"node": node, "segment": t, "way": self.way[t], "gap": gap}
        return pd.DataFrame({name: values[near] for name, values in found.items()})

    def _nearest_of_each_line(self, ends: pd.DataFrame) -> _Touches:
        node, segment = ends["node"].to_numpy(), ends["segment"].to_numpy()
        ends = ends.assign(apart=(self.u[segment] != node) & (self.v[segment] != node))
        ends = ends.sort_values(["apart", "gap", "segment"]).drop_duplicates(["node", "way"])
        ends = ends[ends["apart"]]  # a line that already passes through the node needs nothing
        return _Touches(ends["node"].to_numpy(), ends["segment"].to_numpy())

    def _crossings(self, s: Ints, t: Ints) -> tuple[Ints, Floats]:
        """Which pairs of segments cross on one level, away from their lines' ends, and where."""
        u, v = self.u, self.v
        apart = (u[s] != u[t]) & (u[s] != v[t]) & (v[s] != u[t]) & (v[s] != v[t])
        pairs = np.column_stack([s, t])[apart & (self.level[s] == self.level[t])]
        start, step = self.xy[u[pairs]], self.xy[v[pairs]] - self.xy[u[pairs]]
        between, turn = start[:, 1] - start[:, 0], _cross(step[:, 0], step[:, 1])
        with np.errstate(divide="ignore", invalid="ignore"):  # parallel lines
            share = np.column_stack([_cross(between, step[:, n]) / turn for n in (1, 0)])
        crosses = ((share >= 0) & (share <= 1)).all(axis=1)
        pairs, start, step, share = pairs[crosses], start[crosses], step[crosses], share[crosses]

        metres, reach = np.hypot(step[..., 0], step[..., 1]), self.reach[pairs[:, ::-1]]
        overshoots = self.starts_line[pairs] & (share * metres <= reach)
        overshoots |= self.ends_line[pairs] & ((1 - share) * metres <= reach)
        is_clear = ~overshoots.any(axis=1)
        return pairs[is_clear], (start[:, 0] + share[:, :1] * step[:, 0])[is_clear]


def _attached(roads: Roads, xy: Floats, touches: _Touches) -> Roads:
    """Bend each segment through the nodes that touch it. Nodes that all but coincide merge."""
    count = len(roads.u)
    share = _project(xy[touches.node], xy[roads.u[touches.segment]], xy[roads.v[touches.segment]])[
        0
    ]
    node = np.concatenate([roads.u, touches.node, roads.v])
    segment = np.concatenate([np.arange(count), touches.segment, np.arange(count)])
    order = np.lexsort((np.concatenate([np.full(count, -1), share, np.full(count, 2)]), segment))
    is_added = (order >= count) & (order < count + len(share))
    node, segment = node[order], segment[order]

    follows = segment[1:] == segment[:-1]
    u, v, is_new = node[:-1][follows], node[1:][follows], (is_added[1:] | is_added[:-1])[follows]
    merges = np.flatnonzero(is_new)
    merges = merges[np.hypot(*(xy[u[merges]] - xy[v[merges]]).T) <= GAP_M]
    links = coo_array((np.ones(len(merges)), (u[merges], v[merges])), shape=(len(xy), len(xy)))
    group = connected_components(links, directed=False)[1]
    leader = np.unique(group, return_index=True)[1][group]

    added = roads.plane.to_degrees(xy[len(roads.lon) :])
    lon, lat = np.append(roads.lon, added[:, 0]), np.append(roads.lat, added[:, 1])
    way = roads.way[segment[1:][follows]]
    return replace(roads, lon=lon, lat=lat, u=leader[u], v=leader[v], way=way)


def _project(point: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Return how far along each segment, from 0 to 1, a point is nearest, and the gap there."""
    step = end - start
    share = ((point - start) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-12)
    share = np.clip(share, 0, 1)
    return share, np.hypot(*(start + share[:, None] * step - point).T)


def _cross(a: Floats, b: Floats) -> Floats:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
