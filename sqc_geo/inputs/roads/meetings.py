"""Where lines touch or cross without sharing a vertex."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from sqc_geo.arrays import Bools, Floats, Ints
from sqc_geo.geodesy import nearest_on_segments
from sqc_geo.inputs.roads.sweep import overlapping_pairs
from sqc_geo.inputs.tidy import Roads

GAP_M = 1.0
NEAR_MISS_M = 5.0
_ROUNDING_M = 0.05
_SHORTEST_LOOP_M = 20.0
_EARTH_RADIUS_M = 6_371_000


class Touches(NamedTuple):
    """Nodes, each with a segment that it lies on or near."""

    node: Ints
    segment: Ints

    def where(self, wanted: Bools) -> Self:
        return self._replace(node=self.node[wanted], segment=self.segment[wanted])


class Meetings(NamedTuple):
    ends: Touches  # line ends on another line
    near_misses: Touches  # and those that stop just short of one
    crossed: Ints  # a pair of segments for each crossing
    crossings: Floats  # and its place in metres


class Drawing:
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

    def meetings(self) -> Meetings:
        a, b = self.xy[self.u], self.xy[self.v]
        margin = np.maximum(self.reach, NEAR_MISS_M / 2)[:, None]
        found_ends, found_crossings = [], []
        for s, t in overlapping_pairs(np.minimum(a, b) - margin, np.maximum(a, b) + margin):
            found_ends += [self._ends_near(s, t), self._ends_near(t, s)]
            found_crossings.append(self._crossings(s, t))
        crossed, points = (np.concatenate(part) for part in zip(*found_crossings, strict=True))

        # An end meets each other line once, and a line that passes through it not at all.
        near = pd.concat(found_ends).sort_values(["is_apart", "gap", "segment"])
        near = near.drop_duplicates(["node", "way"])
        near = near[near["is_apart"]]
        ends = Touches(near["node"].to_numpy(), near["segment"].to_numpy())
        reaches = near["gap"].to_numpy() <= self.reach[ends.segment]
        return Meetings(ends.where(reaches), ends.where(~reaches), crossed, points)

    def _ends_near(self, s: Ints, t: Ints) -> pd.DataFrame:
        """Which line ends on segments `s` lie near segments `t`."""
        first, last = self.starts_line[s], self.ends_line[s]
        node = np.append(self.u[s[first]], self.v[s[last]])
        s, t = np.append(s[first], s[last]), np.append(t[first], t[last])
        gap = nearest_on_segments(self.xy[node], self.xy[self.u[t]], self.xy[self.v[t]])[1]
        # A bridge may land on a road, but a road that ends beneath a bridge does not climb it.
        can_meet = (self.level[t] == 0) | (self.level[s] == self.level[t])
        for end, is_end in ((self.u, self.starts_line), (self.v, self.ends_line)):
            can_meet |= is_end[t] & (np.hypot(*(self.xy[node] - self.xy[end[t]]).T) <= GAP_M)
        is_own = self.way[s] == self.way[t]
        loops_back = np.abs(self.along[s] - self.along[t]) > _SHORTEST_LOOP_M
        near = (gap <= np.maximum(self.reach[t], NEAR_MISS_M)) & can_meet & (~is_own | loops_back)
        is_apart = (self.u[t] != node) & (self.v[t] != node)
        found = {"node": node, "segment": t, "way": self.way[t], "gap": gap, "is_apart": is_apart}
        return pd.DataFrame({name: values[near] for name, values in found.items()})

    def _crossings(self, s: Ints, t: Ints) -> tuple[Ints, Floats]:
        """Which pairs of segments cross on one level, away from their lines' ends, and where."""
        u, v = self.u, self.v
        apart = (u[s] != u[t]) & (u[s] != v[t]) & (v[s] != u[t]) & (v[s] != v[t])
        pairs = np.column_stack([s, t])[apart & (self.level[s] == self.level[t])]
        start, step = self.xy[u[pairs]], self.xy[v[pairs]] - self.xy[u[pairs]]
        between, turn = start[:, 1] - start[:, 0], _cross(step[:, 0], step[:, 1])
        turn[turn == 0] = np.nan  # parallel lines never cross
        share = np.column_stack([_cross(between, step[:, n]) / turn for n in (1, 0)])
        metres, reach = np.hypot(step[..., 0], step[..., 1]), self.reach[pairs[:, ::-1]]
        # Within reach of its end, a line has only overshot a T.
        before = share * metres >= np.where(self.starts_line[pairs], reach, -_ROUNDING_M)
        after = (1 - share) * metres >= np.where(self.ends_line[pairs], reach, -_ROUNDING_M)
        crosses = (before & after).all(axis=1)
        return pairs[crosses], start[crosses, 0] + share[crosses, :1] * step[crosses, 0]


def _cross(a: Floats, b: Floats) -> Floats:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
