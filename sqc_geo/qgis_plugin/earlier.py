"""Writing again into a folder whose layers are on the map.

An open file cannot be replaced. Its layers let go of it for the run, and then show the new one.
"""

from __future__ import annotations

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsProcessingException, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QCoreApplication

from .main_thread import on_main_thread
from .sources import file_of

SECONDS_TO_CLOSE = 5


def written_files(out: Path, kind: str) -> set[Path]:
    """Return the files that the engine's record lists as those of its last run here."""
    try:
        record = json.loads((out / f".sqc-geo-{kind}.json").read_bytes())
        return {(out / name).resolve() for name in record["files"]}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


@contextmanager
def released(files: set[Path], project: Any) -> Iterator[None]:
    """Keep the project's layers off `files` for the length of the block."""
    if not files or project is None:
        yield
        return
    sources = on_main_thread(lambda: _detach(files, project))
    if sources:
        _wait_until_closed(files)
    before = _stamps(files)
    try:
        yield
    finally:
        is_rewritten = _stamps(files) != before  # even a cancelled run may have got that far
        on_main_thread(lambda: _attach(sources, project, is_rewritten))


def _stamps(files: set[Path]) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in files if path.exists()}


def _detach(files: set[Path], project: Any) -> dict[str, str]:
    layers = [
        layer
        for layer in project.mapLayers().values()
        if isinstance(layer, QgsVectorLayer)
        and layer.providerType() == "ogr"
        and file_of(layer) in files
    ]
    for layer in layers:
        if layer.isEditable():
            raise QgsProcessingException(
                f"The layer {layer.name()} of the earlier run in this folder is being edited. "
                "Stop editing it, or choose another output folder."
            )
    sources = {layer.id(): layer.source() for layer in layers}
    for layer in layers:
        # An empty layer of the same shape keeps the style.
        _point_at(layer, f"{QgsWkbTypes.displayString(layer.wkbType())}?crs=EPSG:4326", "memory")
    return sources


def _attach(sources: dict[str, str], project: Any, is_rewritten: bool) -> None:
    for layer_id, source in sources.items():
        layer = project.mapLayer(layer_id)
        if layer is None:  # removed during the run
            continue
        _point_at(layer, source, "ogr")
        if is_rewritten and not layer.isValid():
            project.removeMapLayer(layer_id)
        elif is_rewritten:
            layer.loadDefaultStyle()  # its classes and sizes come from the new figures
            layer.triggerRepaint()


def _point_at(layer: Any, source: str, provider: str) -> None:
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())


def _wait_until_closed(files: set[Path]) -> None:
    """A map that was being drawn holds its files a little longer."""
    deadline = time.monotonic() + SECONDS_TO_CLOSE
    while any(Path(f"{path}-wal").exists() for path in files) and time.monotonic() < deadline:
        QCoreApplication.processEvents()
        time.sleep(0.05)
