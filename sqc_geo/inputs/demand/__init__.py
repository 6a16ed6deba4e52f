"""Where people live, from a table, a layer, a raster or the roads' own OpenStreetMap file."""

from sqc_geo.inputs.demand.reader import read_demand

__all__ = ["read_demand"]
