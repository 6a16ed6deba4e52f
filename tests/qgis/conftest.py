import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sqc_geo import qgis_setup
from tests import programs

HERE = Path(__file__).parent


class Qgis:
    """A QGIS of its own in `home`, with the plugin installed."""

    def __init__(self, home):
        self.home = home
        profile = home / "profiles" / "default"
        self.plugin = qgis_setup.install(profile)
        qgis_setup.enable(profile)

    def use_engine(self, *command):
        path = self.plugin / "generated.json"
        generated = json.loads(path.read_bytes()) | {"command": list(map(str, command))}
        path.write_text(json.dumps(generated))

    def use_fake_engine(self):
        self.use_engine(sys.executable, "-S", HERE / "fake_engine.py")

    def process(self, algorithm, *pairs, **values):
        pairs = [*pairs, *(f"{name}={value}" for name, value in values.items())]
        run = ["run", f"sqcgeo:{algorithm}", "--json", "--", *pairs]
        return self._run(programs.qgis_process(), *run)

    def play(self, script, *arguments):
        """Run a script's scenes in PyQGIS, and return what each one saw."""
        run = self._run(programs.qgis_python(), "-B", HERE / script, *arguments)
        assert run.returncode == 0, run.stderr
        return json.loads((self.home / "seen.json").read_bytes())

    def _run(self, *command):
        return subprocess.run(
            command,
            env=programs.qgis_environment(self.home),
            cwd=self.home,
            capture_output=True,
            encoding="utf-8",
            timeout=900,  # the first run compiles the search
        )


@pytest.fixture(scope="session")
def data(data, tmp_path_factory):
    """A copy, because QGIS changes the header of every GeoPackage that it opens."""
    return shutil.copytree(data, tmp_path_factory.mktemp("regions") / "data")


@pytest.fixture(scope="session")
def new_qgis(tmp_path_factory):
    return lambda: Qgis(tmp_path_factory.mktemp("qgis é"))
