"""Only the main thread may change a project or a window, and an algorithm runs on another."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import QCoreApplication, QObject, pyqtSignal, pyqtSlot


class _Errand(QObject):
    asked = pyqtSignal()

    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__()
        self.work, self.done = work, threading.Event()
        self.result: Any = None
        self.error: Exception | None = None

    @pyqtSlot()
    def run(self) -> None:
        try:
            self.result = self.work()
        except Exception as error:
            self.error = error
        self.done.set()


def on_main_thread(work: Callable[[], Any]) -> Any:
    """Do the work there, wait for it, and return its result."""
    errand = _Errand(work)
    errand.moveToThread(QCoreApplication.instance().thread())
    errand.asked.connect(errand.run)
    errand.asked.emit()
    errand.done.wait()
    if errand.error:
        raise errand.error
    return errand.result
