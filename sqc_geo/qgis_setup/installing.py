"""Copying the plugin into a profile, and switching it on."""

import re
import shutil
import tempfile
from pathlib import Path

from sqc_geo.errors import InputError
from sqc_geo.qgis_setup.bundle import GENERATED, PLUGIN, plugin_files
from sqc_geo.qgis_setup.profiles import settings_file


def install(profile: Path) -> Path:
    """Put the plugin in a profile, in place of an earlier copy, and return its folder."""
    target = profile / "python" / "plugins" / PLUGIN
    try:
        if target.is_symlink() or (target.exists() and not (target / GENERATED).is_file()):
            raise InputError(
                f"{target} was not installed by sqc-geo, so it is left alone. Move it away and "
                "try again."
            )
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".sqc-geo-", dir=target.parent) as work:
            new = Path(work, "new")
            new.mkdir()
            for name, content in plugin_files().items():
                (new / name).write_bytes(content)
            if target.exists():
                target.rename(Path(work, "old"))
            new.rename(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Close QGIS, and check that --into, if "
            "given, is a profile's folder."
        ) from error
    return target


def enable(profile: Path) -> bool:
    """Tick the plugin in the profile's settings, keeping every other byte. Say if that worked."""
    path = settings_file(profile).resolve()
    draft = path.with_name(f"{path.name}.sqc-geo")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        draft.write_bytes(_enabled(path.read_bytes()))
        shutil.copymode(path, draft)
        draft.replace(path)
    except OSError:
        return False
    return True


def _enabled(ini: bytes) -> bytes:
    # Qt's dialect would not survive a round trip through configparser.
    newline = b"\r\n" if b"\r\n" in ini else b"\n"
    key = PLUGIN.encode()
    entry = key + b"=true" + newline
    section = re.search(rb"(?ms)^\[PythonPlugins\]\r?\n(.*?)(?=^\[|\Z)", ini)
    if section is None:
        return (ini + newline if ini else b"") + b"[PythonPlugins]" + newline + entry
    others = re.sub(rb"(?m)^" + key + rb" *=.*\n?", b"", section[1])
    return ini[: section.start(1)] + entry + others + ini[section.end(1) :]
