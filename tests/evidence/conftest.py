import pytest

import sqc_geo


@pytest.fixture(scope="package")
def liechtenstein(data):
    """Roads and demand, to pass on as the first two arguments."""
    folder = data / "liechtenstein"
    return sqc_geo.load_roads(folder / "roads.osm.pbf"), folder / "villages.csv"
