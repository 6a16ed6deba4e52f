"""A run's layers on the map: styled, in one group, points above lines above areas."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from html import escape
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import (
    Qgis,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
)

from .generated import LAYER_ORDER
from .main_thread import on_main_thread
from .sources import file_of

SECONDS_ON_OFFER = 60
_FOLDER, _RANK = "sqc-geo/folder", "sqc-geo/rank"
_placers: list[Any] = []  # QGIS keeps no reference to the Python half of a post-processor


def layers_in(files: set[Path]) -> dict[str, str]:
    """Return the name and source of each layer, from the best of the formats written."""
    layers = {}
    for path in (p for suffix in (".geojson", ".shp") for p in files if p.suffix == suffix):
        layers[path.stem] = str(path)
    for path in (p for p in files if p.suffix == ".gpkg"):
        with closing(sqlite3.connect(path)) as database:
            for (name,) in database.execute("SELECT table_name FROM gpkg_geometry_columns"):
                layers[name] = f"{path}|layername={name}"
    return layers


def load_on_completion(layers: dict[str, str], title: str, out: Path, context: Any) -> None:
    """Load those of the `layers`, given as name and source, that are not on the map yet."""
    project = context.project()
    shown = {_identity(file_of(layer), layer.source()) for layer in project.mapLayers().values()}
    is_temporary = Path(QgsProcessingUtils.tempFolder()).resolve() in out.resolve().parents
    for name, source in layers.items():
        if _identity(Path(source.partition("|")[0]).resolve(), source) in shown:
            continue
        rank = LAYER_ORDER.index(name) if name in LAYER_ORDER else 0
        _placers.append(_Placer(title if is_temporary else f"{title}: {out.name}", out, rank))
        details = QgsProcessingContext.LayerDetails(name, project, name)
        details.forceName = True
        details.setPostProcessor(_placers[-1])
        context.addLayerToLoadOnCompletion(source, details)


def offer(title: str, page: Path) -> None:
    """Link to a run's report or plot above the map, if there is a map."""
    links = " or ".join(
        f'<a href="{escape(path.as_uri())}">{words}</a>'
        for path, words in ((page, page.name), (page.parent, "its folder"))
    )
    message = (title, f"Open {links}.", Qgis.MessageLevel.Success, SECONDS_ON_OFFER)
    if utils.iface is not None:
        on_main_thread(lambda: utils.iface.messageBar().pushMessage(*message))


def _identity(file: Path | None, source: str) -> tuple[Any, ...]:
    return file, *(part for part in source.split("|") if part.startswith("layername="))


class _Placer(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, title: str, out: Path, rank: int) -> None:
        super().__init__()
        self.title, self.folder, self.rank = title, str(out.resolve()), rank

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        layer.loadDefaultStyle()
        root = context.project().layerTreeRoot()
        loose = root.findLayer(layer.id())
        if loose is None:
            return
        group = self._group(root)
        above = sum(int(node.customProperty(_RANK, -1)) <= self.rank for node in group.children())
        group.insertLayer(above, layer).setCustomProperty(_RANK, self.rank)
        loose.parent().removeChildNode(loose)

    def _group(self, root: Any) -> Any:
        for group in root.findGroups():
            if group.customProperty(_FOLDER) == f"{self.title} {self.folder}":
                return group
        group = root.insertGroup(0, self.title)
        group.setCustomProperty(_FOLDER, f"{self.title} {self.folder}")
        return group
