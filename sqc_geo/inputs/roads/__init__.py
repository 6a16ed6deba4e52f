"""Roads from an OSM file, a layer of lines, an OSMnx graph or a download, as one `Roads`."""

from sqc_geo.inputs.roads.clipping import clip_roads
from sqc_geo.inputs.roads.reading import read_roads

__all__ = ["clip_roads", "read_roads"]
