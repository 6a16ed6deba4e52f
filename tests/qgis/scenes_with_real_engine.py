"""A planner's morning: plan from a scratch layer, plan again, fail once, then use a model."""

import csv
import sys
from pathlib import Path

from qgis import core
from stage import HOME, algorithm, memory_layer, play, project, run

NAURU = Path(sys.argv[1]) / "nauru"


def villages():
    with (NAURU / "villages.csv").open(encoding="utf-8") as file:
        rows = [
            (f"POINT({row['longitude']} {row['latitude']})", row["name"], int(row["population"]))
            for row in csv.DictReader(file)
        ]
    return memory_layer("Point?crs=EPSG:4326&field=name:string&field=population:integer", rows)


def legend():
    return {
        group.name(): [
            {
                "name": layer.name(),
                "id": layer.id(),
                "features": sum(1 for _ in layer.getFeatures()),
                "renderer": layer.renderer().type(),
                "labels": layer.labelsEnabled(),
            }
            for layer in (node.layer() for node in group.children())
        ]
        for group in project.layerTreeRoot().findGroups()
    }


def reruns():
    values = {"ROADS": str(NAURU / "roads.gpkg"), "DEMAND": villages().id(), "TREE": "mst"}
    changes = {
        "first": {"MAX_STOPS": 5, "BASE": "166.92,-0.547"},
        "failed": {"MAX_STOPS": 0},
        "second": {"MAX_STOPS": 3},
    }
    seen = {}
    for name, change in changes.items():
        seen[name] = run(algorithm("plan"), {**values, **change, "OUTPUT": str(HOME / "Nauru")})
        seen[name]["legend"] = legend()
    (stops,) = project.mapLayersByName("stops")
    stops.startEditing()
    seen["editing"] = run(algorithm("plan"), {**values, "OUTPUT": str(HOME / "Nauru")})
    stops.rollBack()
    return seen


def model():
    """The second step scores the first one's route."""
    source = core.QgsProcessingModelChildParameterSource
    shared = {"ROADS": str(NAURU / "roads.gpkg"), "DEMAND": str(NAURU / "villages.csv")}
    made = core.QgsProcessingModelAlgorithm("both")
    for name in ("plan", "evaluate"):
        step = core.QgsProcessingModelChildAlgorithm(f"sqcgeo:{name}")
        step.setChildId(name)
        for key, value in {**shared, "TREE": "mst", "LOAD": False}.items():
            step.addParameterSources(key, [source.fromStaticValue(value)])
        if name == "evaluate":
            step.addParameterSources("ROUTE", [source.fromChildOutput("plan", "OUTPUT_ROUTE")])
            step.addParameterSources("STOPS", [source.fromChildOutput("plan", "OUTPUT_STOPS")])
        made.addChildAlgorithm(step)
    return {**run(made, {}), "valid": made.validate(), "legend": legend()}


play(reruns, model)
