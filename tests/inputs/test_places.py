import re

import geopandas as gpd
import pytest
import shapely

from sqc_geo.errors import InputError
from sqc_geo.inputs.places import read_places
from tests.inputs.samples import BODY, CLEAN, VILLAGES, road


def test_a_table_keeps_its_order_and_needs_no_people(save):
    table = VILLAGES[["name", "lon", "lat"]][::-1]
    found = read_places(save(table.to_csv(index=False)), "--sites", road())
    assert found.points.to_numpy().tolist() == table.to_numpy().tolist()
    assert found.warnings == ()


@pytest.mark.parametrize("convert", [list, tuple, shapely.points, shapely.MultiPoint])
def test_plain_pairs(convert):
    found = read_places(convert([(9.6, 47.2), (9.5, 47.1)]), "--route", road())
    assert found.points.to_numpy().tolist() == [["", 9.6, 47.2], ["", 9.5, 47.1]]


def test_a_polygon_stands_as_a_point_inside_it():
    horseshoe = shapely.box(9.5, 47.1, 9.6, 47.2).difference(shapely.box(9.51, 47.11, 9.59, 47.3))
    points = read_places(horseshoe, "--sites", road()).points
    assert shapely.contains_xy(horseshoe, points["lon"], points["lat"]).tolist() == [True]


def test_a_clinic_with_no_position_is_named(save):
    found = read_places(save(CLEAN + "Total Care,,,"), "--facilities", road())
    assert "row 5 ('Total Care')" in found.warnings[0]


@pytest.mark.parametrize("suffix", ["csv", "gpkg", "shp", "geojson"])
def test_the_offered_filter_drops_pharmacies_and_nothing_else(tmp_path, suffix):
    path, table = (
        tmp_path / f"health.{suffix}",
        VILLAGES.assign(amenity=["clinic", "Pharmacy", None]),
    )
    if suffix == "csv":
        table.to_csv(path)
    else:
        gpd.GeoDataFrame(
            table, geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=4326
        ).to_file(path)
    (warning,) = read_places(path, "--facilities", road()).warnings
    found = read_places(f"{path}|{warning.split('|')[1]}", "--facilities", road())
    assert (found.points["name"].tolist(), found.warnings) == (["Bâlzers", "Planken"], ())
    assert read_places(path, "--sites", road()).warnings == ()


@pytest.mark.parametrize(
    "source",
    [
        "name,lon,lat,population\n" + BODY,
        "name,beds\nA,4",
        "x,y\n537000,5212000",
        "lat,lon,latitude\n47.1,9.5,47.2",
        "lat,lon\n0,0",
        [],
        [(1, 2, 3)],
        [(47.1, 9.5)],
        shapely.LineString([(9.5, 47.1), (9.6, 47.2)]),
    ],
)
def test_messages_name_no_flag_of_the_demand(save, source):
    with pytest.raises(InputError) as caught:
        read_places(save(source) if isinstance(source, str) else source, "--sites", road())
    assert set(re.findall(r"--[a-z-]+", str(caught.value))) == {"--sites"}
