import socket
from typing import Any, NamedTuple

import pytest

from sqc_geo import run_study
from tests.study.hamlet import write_study

# Between them, these use each kind of file that a worker may need.
MIXED = """
title = "<b>Ash & Elm</b>"
[scenarios.plain]
[scenarios."=1+1 <script>alert(1)</script> ../up"]
profile = "slow.toml"
[scenarios.cut]
closed = "bridge.shp"
demand = "villages.csv|subset=population > 100"
[scenarios.osm]
roads = "roads.osm"
demand = "osm:places"
[scenarios.swamped]
calls_per_day = 500
"""


class Finished(NamedTuple):
    study: Any
    out: Any
    table: Any


@pytest.fixture(scope="session")
def mixed(tmp_path_factory):
    """A study that was run in this process. Its last scenario fails."""
    folder = tmp_path_factory.mktemp("mixed")
    study = write_study(folder / "inputs", MIXED)
    return Finished(study, folder / "out", run_study(study, folder / "out"))


@pytest.fixture
def closed_port():
    """A port on loopback that was ours a moment ago."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]
