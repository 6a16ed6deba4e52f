"""The engine runs in a process of its own, because its libraries clash with those of QGIS."""

from __future__ import annotations

import os
import queue
import re
import shutil
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QCoreApplication

from .generated import COMMAND, VERSION, in_dialog_words

POLL_SECONDS = 0.1
SECONDS_TO_CLEAN_UP = 2
# These lead to the Python, PROJ and GDAL of QGIS, and the engine has its own.
_QGIS_ONLY = re.compile(
    r"PYTHON\w*|__PYVENV_LAUNCHER__|PROJ_(LIB|DATA)|GDAL_(DATA|DRIVER_PATH|FILENAME_IS_UTF8)"
)
_IN_FLATPAK = Path("/.flatpak-info").exists()
_RECONNECT = "type `sqc-geo qgis install` in a terminal, and restart QGIS."


def find_engine(feedback: Any) -> list[str]:
    """Return the command of an engine whose version is the plugin's."""
    others = []
    for command in _candidates():
        said: list[str] = []
        with suppress(OSError):
            _run([*command, "--version"], said.append, lambda _line: None, feedback)
        if f"sqc-geo {VERSION}" in said:
            return command
        others += [line for line in said if line.startswith("sqc-geo ")]
    if others:
        raise QgsProcessingException(
            f"This plugin is for sqc-geo {VERSION}, but the engine is {others[0]}. "
            f"To update the plugin, {_RECONNECT}"
        )
    raise QgsProcessingException(
        f"The sqc-geo engine does not start from {COMMAND[0]}, and is not on the PATH. Install it "
        f"outside QGIS, with `pipx install .` in the sqc-geo folder; then {_RECONNECT}"
    )


def run_engine(command: list[str], feedback: Any) -> None:
    """Run the command, showing what it says. Raise if it fails or is cancelled."""
    log = _Log(feedback)
    results: list[str] = []
    status = _run(command, results.append, log.add, feedback)
    if status and log.error:
        raise QgsProcessingException(in_dialog_words("\n".join(log.error)))
    if status:
        raise QgsProcessingException(
            f"The engine stopped unexpectedly, with status {status}. If nothing above says why, "
            "it may have run out of memory: try a smaller area."
        )
    for line in results:  # in a fixed-width font, and with the spaces that line up its columns
        feedback.pushCommandInfo(re.sub(r"^ +| {2,}", lambda gap: "\xa0" * len(gap[0]), line))


def stop_if_cancelled(feedback: Any) -> None:
    if feedback.isCanceled():
        raise QgsProcessingException("Cancelled.")  # a subclass would be shown as a traceback


class _Log:
    """Shows the engine's `[ 45%] ...` and `warning: ...` lines, and keeps its `error: ...`."""

    def __init__(self, feedback: Any) -> None:
        self.feedback = feedback
        self.error: list[str] = []

    def add(self, line: str) -> None:
        step = re.fullmatch(r"\[ *(\d+)%\] (.*)", line)
        if self.error or line.startswith("error: "):
            self.error.append(line if self.error else line.partition(" ")[2])
        elif line.startswith("warning: "):
            self.feedback.pushWarning(in_dialog_words(line.partition(" ")[2]))
        elif step:
            self.feedback.setProgress(int(step[1]))
            # The log escapes markup, but the label above the progress bar does not.
            show = self.feedback.pushInfo if "<" in line else self.feedback.setProgressText
            show(step[2])
        else:
            self.feedback.pushInfo(line)


def _candidates() -> Iterator[list[str]]:
    if _IN_FLATPAK:
        yield ["flatpak-spawn", "--host", "--watch-bus", "--env=PYTHONIOENCODING=utf-8", *COMMAND]
    yield COMMAND
    # A desktop program's PATH often lacks the folder where pipx and uv put their commands.
    for folders in (None, Path.home() / ".local" / "bin"):
        found = shutil.which("sqc-geo", path=folders)
        if found:
            yield [found]


def _run(
    command: list[str], output: Callable[[str], None], errors: Callable[[str], None], feedback: Any
) -> int:
    """Hand on each line as it comes, and return the exit status."""
    environment = {k: v for k, v in os.environ.items() if not _QGIS_ONLY.fullmatch(k)}
    process = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**environment, "PYTHONIOENCODING": "utf-8"},
        encoding="utf-8",
        errors="replace",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    lines: queue.Queue[tuple[Callable[[str], None], str]] = queue.Queue()

    def read(stream: IO[str], take: Callable[[str], None]) -> None:
        with stream:
            for line in stream:
                lines.put((take, line.rstrip("\n")))

    readers = [
        threading.Thread(target=read, args=pair, daemon=True)
        for pair in ((process.stdout, output), (process.stderr, errors))
    ]
    for reader in readers:
        reader.start()
    try:
        while process.poll() is None or any(r.is_alive() for r in readers) or not lines.empty():
            # Batch mode and qgis_process run on the main thread, where Cancel waits its turn.
            QCoreApplication.processEvents()
            stop_if_cancelled(feedback)
            with suppress(queue.Empty):
                take, line = lines.get(timeout=POLL_SECONDS)
                take(line)
        return process.wait()
    finally:
        _stop(process)


def _stop(process: subprocess.Popen[str]) -> None:
    process.terminate()
    try:
        process.wait(SECONDS_TO_CLEAN_UP)
    except subprocess.TimeoutExpired:  # compiled code does not hear the request
        process.kill()
        process.wait()
