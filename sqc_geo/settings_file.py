"""Where a run's settings come from, and the `settings.toml` that replays it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from sqc_geo.home import expanded
from sqc_geo.profiles import SHIPPED, load_profile
from sqc_geo.settings import OPTIONS, File, Settings
from sqc_geo.toml_files import read_versioned, refuse_unknown_keys

FORMAT_VERSION = 1
REPLAY = "sqc-geo plan --settings settings.toml --out DIR"
ROAD_SOURCES = ("roads", "place", "bbox")


def resolve(options: Mapping[str, Any], file: File | None = None) -> Settings:
    """Combine the options given, then a settings file, then the profile, then the defaults."""
    refuse_unknown_keys(options, OPTIONS, "the options")
    given = {name: value for name, value in options.items() if value is not None}
    stored = _read(expanded(file)) if file is not None else {}
    if any(name in given for name in ROAD_SOURCES):
        stored = {name: value for name, value in stored.items() if name not in ROAD_SOURCES}
    chosen = stored | given
    profile = load_profile(Settings(profile=chosen.get("profile", Settings.profile)).profile)
    return Settings(**{**profile.defaults, **chosen})


def to_toml(settings: Settings, command: str = REPLAY) -> str:
    """Return the text of a settings file that replays a run from any folder."""
    values = anchored({name: getattr(settings, name) for name in OPTIONS}, Path.cwd())
    in_memory = [
        name
        for name, value in values.items()
        if OPTIONS[name].kind == "source" and not isinstance(value, str | None)
    ]
    stored = {k: v for k, v in values.items() if k not in in_memory and v not in (None, ())}
    header = f"# Replay with: {command}\n"
    if in_memory:
        header += f"# Given in memory, so give them again: {', '.join(in_memory)}\n"
    return header + tomli_w.dumps({"format_version": FORMAT_VERSION} | stored)


def anchored(options: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Return the options with each relative path made absolute from `folder`."""
    return {
        name: _absolute(value, folder) if names_a_file(name, value) else value
        for name, value in options.items()
    }


def names_a_file(name: str, value: Any) -> bool:
    """Whether an option's value is a local path, perhaps followed by `|layername=...`."""
    if not isinstance(value, str) or name not in OPTIONS:
        return False
    if name == "profile":
        return value not in SHIPPED
    is_remote = value.lower().startswith(("http://", "https://", "osm:"))
    return OPTIONS[name].kind == "source" and not is_remote


def _absolute(source: str, folder: Path) -> str:
    path, bar, choice = source.partition("|")
    return f"{(folder / expanded(path)).resolve()}{bar}{choice}"


def _read(path: Path) -> dict[str, Any]:
    stored = read_versioned(path, "settings", FORMAT_VERSION)
    refuse_unknown_keys(stored, OPTIONS, str(path))
    return anchored(stored, path.absolute().parent)
