from dataclasses import replace
from pathlib import Path

import pytest
import shapely

from sqc_geo.inputs.demand import grouping, osm
from tests.inputs.samples import demand, refusal, road


def tags(pairs):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs.items())


def node(code, lon, lat, **pairs):
    return f'<node id="{code}" lon="{lon}" lat="{lat}">{tags(pairs)}</node>'


def square(code, lon, lat, **pairs):
    """A way, followed by its nodes: the order that some exports use."""
    ids = [code * 10 + n for n in range(4)]
    corners = [(lon + x * 1e-4, lat + y * 1e-4) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    refs = "".join(f'<nd ref="{n}"/>' for n in [*ids, ids[0]])
    nodes = "".join(
        node(n, round(x, 7), round(y, 7)) for n, (x, y) in zip(ids, corners, strict=True)
    )
    return f'<way id="{code}">{refs}{tags(pairs)}</way>{nodes}'


@pytest.fixture
def roads_with(save):
    def make(*objects):
        path = save(f'<osm version="0.6">{"".join(objects)}</osm>', "region.osm")
        return replace(road(), osm_file=Path(path))

    return make


def test_places_use_their_tags_and_say_what_is_guessed(roads_with):
    roads = roads_with(
        node(1, 9.5, 47.1, place="town", name="Vaduz", population="5.200"),
        node(2, 9.5, 47.1, place="suburb", name="Ebenholz", population="900"),
        node(3, 9.6, 47.2, place="village", population="600habitant"),
        node(4, 9.6, 47.2, place="village", population="1000 à 3000"),
        square(5, 9.501, 47.1, place="town", name="Vaduz"),
        square(6, 9.55, 47.25, place="hamlet", name="Steg"),
    )
    found = demand("osm:places", roads)
    people = dict(zip(found.points["source_id"], found.points["people"], strict=True))
    assert people == {"node/1": 5200, "node/3": 600, "node/4": 1000, "way/6": 100}
    assert "2 of 4 places are a guess" in found.warnings[0]
    assert "OpenStreetMap" in found.credits[0]
    assert demand("osm:places", roads, shapely.box(9, 47.15, 10, 48)).left_out == 5200


def test_well_counted_villages_set_the_guess(roads_with):
    counted = [node(n, 9.5, 47.1, place="village", population=n * 100) for n in range(1, 6)]
    found = demand("osm:places", roads_with(*counted, node(9, 9.6, 47.2, place="village")))
    assert found.points["people"].iloc[-1] == 300


def test_buildings_count_homes_only(roads_with):
    roads = roads_with(
        square(1, 9.5, 47.1, building="yes"),
        square(2, 9.6, 47.2, building="church"),
        node(3, 9.55, 47.15, building="hut"),
        '<way id="4"><nd ref="999"/><tag k="building" v="house"/></way>',
    )
    found = demand("osm:buildings", roads)
    assert found.points["source_id"].tolist() == ["node/3", "way/1"]
    assert found.points.loc[1, ["lon", "lat", "people"]].tolist() == pytest.approx([9.5, 47.1, 5])
    assert "guess of 5 in each of 2 buildings" in found.warnings[0]
    assert "left out 1 building" in found.warnings[1]


def test_many_buildings_are_grouped(roads_with, monkeypatch):
    for module in (osm, grouping):
        monkeypatch.setattr(module, "COMFORTABLE_POINTS", 10)
    huts = [node(n + 1, f"{9.5 + n * 1e-4:.4f}", 47.1, building="hut") for n in range(100)]
    found = demand("osm:buildings", roads_with(*huts))
    assert (len(found.points) <= 10, found.points["people"].sum()) == (True, 500)
    assert found.points["people"] @ found.points["lon"] / 500 == pytest.approx(9.50495)


def test_osm_demand_that_cannot_be_had(roads_with):
    roads = roads_with(node(1, 9.5, 47.1))
    assert "needs the roads to be an OpenStreetMap file" in refusal("osm:places")
    assert "osm:places or osm:buildings" in refusal("osm:villages", roads)
    assert "no cities" in refusal("osm:places", roads)
    assert "no homes" in refusal("osm:buildings", roads)
    assert "--demand osm:places" in refusal(roads.osm_file, roads)
