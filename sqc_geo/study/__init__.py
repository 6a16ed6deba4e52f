"""Studies: many plans from one file, on one computer or a cluster, and their comparison."""

from sqc_geo.study.running import run_study

__all__ = ["run_study"]
