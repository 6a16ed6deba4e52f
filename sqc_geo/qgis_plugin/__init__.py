"""The QGIS plugin. It imports only `qgis` and the standard library, and calls the command.

`sqc-geo qgis install` copies this folder into QGIS, adding `metadata.txt` and `generated.json`.
The code runs on QGIS's own Python, which may be as old as 3.8.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .provider import Plugin

    return Plugin(iface)
