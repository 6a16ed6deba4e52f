"""Clocks and tables for the benchmarks."""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import networkx as nx

Result = TypeVar("Result")

# A child inherits its parent's peak memory, so a small go-between starts it and reads the peak.
_GO_BETWEEN = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def timed(job: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """Return the least wall time of a job, and its result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return min(times), result


def dijkstra_seconds(graph: nx.Graph) -> float:
    """The yardstick: one NetworkX search over the whole graph, for distances alone."""
    search = partial(nx.single_source_dijkstra_path_length, graph, next(iter(graph)))
    return timed(partial(search, weight="length"), 3)[0]


def python_usage(*words: object) -> Usage:
    """Run Python with some arguments, and return its wall time and peak memory."""
    command = [sys.executable, "-c", _GO_BETWEEN, sys.executable, *map(str, words)]
    seconds, done = timed(lambda: subprocess.run(command, capture_output=True, text=True))
    if done.returncode:
        sys.exit(done.stderr)
    return Usage(seconds, int(done.stdout) / (2**20 if sys.platform == "darwin" else 2**10))


def heading(*names: str) -> None:
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
