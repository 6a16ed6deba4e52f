"""The gap to the best route known, and the time in NetworkX Dijkstra runs."""

from functools import partial
from statistics import mean, median

import sqc_geo
from benchmarks.measuring import dijkstra_seconds, heading, row, timed
from benchmarks.regions import cases

SEEDS = {"quick": (0, 1, 2), "normal": (0, 1, 2), "thorough": (0,)}


def run() -> None:
    """Where no best route is on record, the best of this run stands in."""
    gaps: dict[str, list[float]] = {effort: [] for effort in SEEDS}
    times: dict[str, list[float]] = {effort: [] for effort in SEEDS}
    heading("Network", "β", *(f"Mean gap, {effort}" for effort in SEEDS))
    for name, graph, beta, alpha1, best_known in cases():
        solve = partial(sqc_geo.solve, graph, beta=beta, alpha1=alpha1)
        solve(effort="quick")  # loads the compiled code
        yardstick, found = dijkstra_seconds(graph), {}
        for effort, seeds in SEEDS.items():
            runs = [timed(partial(solve, effort=effort, seed=seed)) for seed in seeds]
            times[effort] += [seconds / yardstick for seconds, _ in runs]
            found[effort] = [core.objective for _, core in runs]
        best = best_known or min(map(min, found.values()))
        for effort, objectives in found.items():
            gaps[effort] += [objective / best - 1 for objective in objectives]
        row(name, beta, *(f"{mean(objectives) / best - 1:.3%}" for objectives in found.values()))
    print()
    heading("Effort", "Mean gap", "Worst gap", "Median time")
    for effort, own in gaps.items():
        row(effort, f"{mean(own):.3%}", f"{max(own):.3%}", f"{median(times[effort]):.0f}")
