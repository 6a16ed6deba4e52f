"""What a fleet and a trade-off cost, against one plan on the same loaded roads."""

from functools import partial

import shapely

import sqc_geo
from benchmarks.measuring import heading, row, timed
from benchmarks.regions import FILES

GRANDE_COMORE = shapely.box(43.1, -12.0, 43.6, -11.3)


def run() -> None:
    heading("Region", "One plan", "Four vehicles", "Ten trade-off points")
    regions = {
        "Liechtenstein": (FILES["Liechtenstein"], None),
        "Coquimbo": (FILES["Coquimbo"], None),
    }
    if "Comoros" in FILES:
        regions["Grande Comore"] = FILES["Comoros"], GRANDE_COMORE
    for name, ((source, demand), area) in regions.items():
        roads = sqc_geo.load_roads(source)
        plan = partial(sqc_geo.plan_route, roads, demand, area=area)
        one, four = timed(plan, 2)[0], timed(partial(plan, vehicles=4))[0]
        ten = timed(partial(sqc_geo.tradeoff, roads, demand, area=area))[0]
        row(name, f"{one:.1f} s", f"{four / one:.1f} times", f"{ten / one:.1f} times")
