"""The real programs that some tests drive: QGIS, Chromium and their like.

A test that needs an absent program is skipped with the reason. Where `CI` is set, it fails.
"""

import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

# These point QGIS at our Python, PROJ or GDAL in place of its own, and it crashes.
FOREIGN_PREFIXES = ("PYTHON", "VIRTUAL_ENV", "CONDA", "PROJ_", "GDAL_", "QT_", "QGIS_")
SYSTEM_PATH = os.pathsep.join(["/usr/bin", "/bin"])


def absent(what):
    """Skip the running test for want of a program, or fail it in CI."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is not installed, and CI must test with it", pytrace=False)
    pytest.skip(f"{what} is not installed")


def find(*names):
    """Return the path of the first of these programs that is on PATH."""
    return next(filter(None, map(shutil.which, names)), None) or absent(names[0])


def qgis_process():
    """Return QGIS's command. Debian's wrapper passes a flag that the program itself refuses."""
    return find("qgis_process.bin", "qgis_process")


def qgis_python():
    """Return a Python that can import `qgis`."""
    return _python_with_qgis() or absent("QGIS (python3-qgis)")


def qgis_environment(home: Path):
    """Return the environment for a headless QGIS that keeps its profiles in `home/profiles`."""
    runtime = home / "runtime"
    runtime.mkdir(mode=0o700, parents=True, exist_ok=True)
    return _system_environment() | {
        "HOME": str(home),
        "QGIS_CUSTOM_CONFIG_PATH": str(home),
        "QT_QPA_PLATFORM": "offscreen",
        "XDG_RUNTIME_DIR": str(runtime),
    }


def chromium_command(profile: Path):
    """Return the command for a headless Chromium that makes no request of its own."""
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return [
        find("chromium", "chromium-browser", "google-chrome"),
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        f"--user-data-dir={profile}",
        *(["--no-sandbox"] if is_root else []),
    ]


def _system_environment():
    kept = {k: v for k, v in os.environ.items() if not k.startswith(FOREIGN_PREFIXES)}
    return kept | {"PATH": SYSTEM_PATH, "LC_ALL": "C.UTF-8"}


@cache
def _python_with_qgis():
    python = shutil.which("python3", path=SYSTEM_PATH)
    if python is None:
        return None
    probe = subprocess.run(
        [python, "-c", "import qgis.core"], env=_system_environment(), capture_output=True
    )
    return python if probe.returncode == 0 else None
