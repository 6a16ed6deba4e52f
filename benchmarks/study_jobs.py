"""How much faster a study runs with `--jobs 2` than with one job, start-up included."""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import tomli_w

from benchmarks.measuring import heading, row
from benchmarks.regions import DATA

REGIONS = {
    "liechtenstein": ("roads.osm.pbf", "villages.csv"),
    "nauru": ("roads.gpkg", "villages.csv"),
}
GRID = {"vehicles": [1, 2], "beta": [0.2, 0.35, 0.5, 0.65, 0.8], "max_stops": [6, False]}


def run() -> None:
    _seconds({"vehicles": [1, 2], "max_stops": [6, False]}, jobs=1)  # compiles the search
    heading("Jobs", "40 scenarios", "Cores kept busy", "Speed-up")
    seconds = []
    for jobs in (1, 2):
        before = sum(os.times()[2:4])
        seconds.append(_seconds(GRID, jobs))
        busy = (sum(os.times()[2:4]) - before) / seconds[-1]
        row(jobs, f"{seconds[-1]:.0f} s", f"{busy:.2f}", f"{seconds[0] / seconds[-1]:.2f}")


def _seconds(grid: object, jobs: int) -> float:
    regions = {
        name: {"roads": str(DATA / name / roads), "demand": str(DATA / name / demand)}
        for name, (roads, demand) in REGIONS.items()
    }
    with TemporaryDirectory() as scratch:
        study = Path(scratch, "study.toml")
        study.write_text(tomli_w.dumps({"regions": regions, "grid": grid}), encoding="utf-8")
        flags = ["--out", str(Path(scratch, "out")), "--jobs", str(jobs)]
        command = [sys.executable, "-m", "sqc_geo", "study", str(study), *flags]
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start
