"""A plan's output folder."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sqc_geo import progress
from sqc_geo.export import layers, safe_folder, styles, words
from sqc_geo.export.project import write_project
from sqc_geo.export.replay import input_files, write_settings
from sqc_geo.export.scene import Scene
from sqc_geo.export.text_files import write_csv, write_json
from sqc_geo.results.outcome import Outcome
from sqc_geo.settings import OPTIONS, Settings

ALWAYS_WRITTEN = ("summary.json", "settings.toml", "map.png", "report.html", "plan.qgz")


def check_writable(folder: Path, settings: Settings) -> None:
    """Raise before a long run if its plan could not be written. Nothing is created."""
    safe_folder.check_writable(folder, _foreseen_files(settings), spare=input_files(settings))


def write_plan(outcome: Outcome, folder: Path, formats: Sequence[str]) -> list[Path]:
    """Write a plan in place of any earlier one in `folder`, and return its files."""
    settings = replace(outcome.settings, format=formats)  # type: ignore[arg-type]
    check_writable(folder, settings)
    origin = outcome.route_origin
    command, (sources, files) = ("evaluate", origin) if origin else ("plan", ({}, ()))
    with safe_folder.replacing(folder, spare=[*input_files(settings), *files]) as new:
        progress.step("Writing the layers")
        scene = Scene.of(outcome)
        _write_gis_files(outcome, scene, new, settings.format)
        write_json(outcome.summary, new / "summary.json")
        write_settings(settings, new, command, sources)
        if outcome.rota is not None:
            whole_people = outcome.rota["people"].round().astype(int)
            write_csv(outcome.rota.assign(people=whole_people), new / "rota.csv")
        progress.step("Drawing the map and the report")
        _write_pictures(outcome, scene, new)
        names = sorted(path.name for path in new.iterdir())
    return [folder / name for name in names]


def _write_gis_files(outcome: Outcome, scene: Scene, folder: Path, formats: Sequence[str]) -> None:
    found, credit = layers.layers_of(outcome), words.credit(outcome.summary)
    qml = {name: styles.qml(name, layer) for name, layer in found.items()}
    layers.write_layers(found, folder / layers.GEOPACKAGE, formats, credit, qml)
    write_project(
        found,
        folder / "plan.qgz",
        format=next(format for format in OPTIONS["format"].choices if format in formats),
        credit=credit,
        plane=outcome.basemap.plane,
        frame=scene.frame,
    )


def _write_pictures(outcome: Outcome, scene: Scene, folder: Path) -> None:
    # Matplotlib and Jinja are slow to import, and a run that fails early needs neither.
    from sqc_geo.export.picture import draw_map
    from sqc_geo.export.report import write_report

    draw_map(outcome, folder / "map.png", scene)
    write_report(outcome, folder / "report.html", scene)


def _foreseen_files(settings: Settings) -> list[str]:
    optional = ("zones", "sites", "facilities", "closed", "impassable")
    names = ["route", "stops", "demand", "tree"]
    names += [name for name in optional if getattr(settings, name) is not None]
    files = [*ALWAYS_WRITTEN, *(["rota.csv"] if settings.rota_days else [])]
    for format in settings.format:
        files += [layers.GEOPACKAGE] if format == "gpkg" else [f"{n}.{format}" for n in names]
    return files
