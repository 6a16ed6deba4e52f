"""How much faster a study runs with `--jobs 2` than with one job, start-up included.

Run on a quiet machine: python benchmarks/study_jobs.py
"""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import tomli_w

DATA = Path(__file__).resolve().parents[1] / "data"
REGIONS = {
    "liechtenstein": ("roads.osm.pbf", "villages.csv"),
    "nauru": ("roads.gpkg", "villages.csv"),
}
GRID = {"vehicles": [1, 2], "beta": [0.2, 0.35, 0.5, 0.65, 0.8], "max_stops": [6, False]}


def measure() -> float:
    """Return the time of a study of 40 scenarios with one job, over its time with two."""
    _seconds({"vehicles": [1, 2], "max_stops": [6, False]}, jobs=1)  # compiles the search
    return _seconds(GRID, jobs=1) / _seconds(GRID, jobs=2)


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


if __name__ == "__main__":
    print(f"Two jobs are {measure():.2f} times as fast as one.")
