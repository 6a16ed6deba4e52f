"""Where QGIS keeps its user profiles."""

import configparser
import os
import sys
from contextlib import suppress
from pathlib import Path

from sqc_geo.errors import InputError

FLATPAK = "org.qgis.qgis"
_HOW_TO_FIND = "In QGIS, Settings > User Profiles > Open Active Profile Folder shows it."


def find_profiles(platform: str = sys.platform) -> list[Path]:
    """Return the profile that each QGIS of this user opens with."""
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return [_opened(Path(custom) / "profiles")]
    roots = [
        folder / "QGIS" / release / "profiles"
        for folder in _data_folders(platform)
        for release in ("QGIS3", "QGIS4")
    ]
    found = [_opened(root) for root in dict.fromkeys(roots) if root.is_dir()]
    if not found:
        raise InputError(
            f"There is no QGIS profile in {roots[0].parents[1]}. Start QGIS once and try again, or "
            f"name the profile's folder with --into. {_HOW_TO_FIND}"
        )
    return found


def named_profile(folder: Path) -> Path:
    """Return the profile that the user means by a folder in or around it."""
    folder = folder.absolute()
    if folder.parts[-2:] == ("python", "plugins"):
        return folder.parents[1]
    for root in (folder / "profiles", folder):
        if root.name == "profiles" and root.is_dir():
            return _opened(root)
    return folder


def settings_file(profile: Path, platform: str = sys.platform) -> Path:
    """Return the file in which a profile lists its enabled plugins."""
    existing = sorted(profile.glob("*/QGIS[34].ini"))
    if existing:
        return existing[-1]  # a profile that QGIS 4 took over may still hold the older file
    release = "QGIS4" if "QGIS4" in profile.parts else "QGIS3"
    return profile / ("qgis.org" if platform == "darwin" else "QGIS") / f"{release}.ini"


def _data_folders(platform: str) -> list[Path]:
    home = Path.home()
    if platform == "win32":
        return [Path(os.environ.get("APPDATA") or home / "AppData" / "Roaming")]
    if platform == "darwin":
        return [home / "Library" / "Application Support"]
    usual = Path(os.environ.get("XDG_DATA_HOME") or home / ".local" / "share")
    return [usual, home / ".var" / "app" / FLATPAK / "data"]


def _opened(root: Path) -> Path:
    ini = configparser.ConfigParser(interpolation=None, strict=False)
    with suppress(configparser.Error, UnicodeError):
        ini.read(root / "profiles.ini", encoding="utf-8-sig")
    # Newer releases reopen the last profile, unless the policy is to open the default one.
    keeps_default = ini.get("core", "selectionPolicy", fallback="0") == "1"
    for key in ["defaultProfile"] if keeps_default else ["lastProfile", "defaultProfile"]:
        name = ini.get("core", key, fallback="").strip('"')
        if name and (root / name).is_dir():
            return root / name
    return root / "default"
