"""The exact solver on large trees, conversion from NetworkX included."""

from functools import partial

import sqc_geo
from benchmarks.measuring import dijkstra_seconds, heading, row, timed
from benchmarks.trees import SHAPES

PAPER_SIZE = 1000


def run() -> None:
    heading(
        "Tree",
        "300,000 vertices, in Dijkstra runs",
        "300,000 over 30,000",
        "1,000,000 vertices",
        f"Speed-up over Algorithm 1 at {PAPER_SIZE:,}",
    )
    for name, make in SHAPES.items():
        solve = partial(sqc_geo.solve, make(PAPER_SIZE))
        speed_up = timed(partial(solve, method="paper"))[0] / timed(solve, 5)[0]
        small = timed(partial(sqc_geo.solve, make(30_000)), 3)[0]
        tree = make(300_000)
        large, yardstick = timed(partial(sqc_geo.solve, tree), 3)[0], dijkstra_seconds(tree)
        del tree
        huge = timed(partial(sqc_geo.solve, make(1_000_000)))[0]
        row(
            name,
            f"{large / yardstick:.1f}",
            f"{large / small:.1f}",
            f"{huge:.1f} s",
            f"{speed_up:,.0f}",
        )
