"""The plugin's entry in QGIS: a Processing provider, and a menu that leads to it."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms import ALGORITHMS
from .generated import VERSION

NAME = "sqc-geo"


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "sqcgeo"

    def name(self) -> str:
        return NAME

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider = Provider()
        self.menu: Any = None

    def initProcessing(self) -> None:
        registry = QgsApplication.processingRegistry()
        if registry.providerById(self.provider.id()) is None:
            registry.addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.menu = self.iface.pluginMenu().addMenu(self.provider.icon(), NAME)
        for algorithm in (kind() for kind in ALGORITHMS):
            action = self.menu.addAction(f"{algorithm.displayName()}…")
            action.triggered.connect(partial(_open, f"{self.provider.id()}:{algorithm.name()}"))

    def unload(self) -> None:
        if self.menu is not None:
            self.iface.pluginMenu().removeAction(self.menu.menuAction())
        QgsApplication.processingRegistry().removeProvider(self.provider)


def _open(algorithm: str, _checked: bool = False) -> None:
    from qgis import processing

    processing.execAlgorithmDialog(algorithm)
