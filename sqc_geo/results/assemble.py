"""Put a plan's layers and figures together."""

from dataclasses import replace

from sqc_geo.network.feasibility import Mission
from sqc_geo.progress import step
from sqc_geo.results import layers
from sqc_geo.results.left_out import cut_off
from sqc_geo.results.outcome import Basemap, Outcome
from sqc_geo.results.service import headline, service_of
from sqc_geo.results.summary import summary_of
from sqc_geo.routing.task import Routes
from sqc_geo.settings import Settings


def outcome_of(
    mission: Mission,
    routes: Routes,
    settings: Settings,
    *,
    parked: Routes | None,
    optimised: Routes | None = None,
) -> Outcome:
    """Describe `routes`, beside the best parked vehicles and, if it is a user's, the best route."""
    step("Working out the figures", 80)
    region, service = mission.region, service_of(mission, routes, settings)
    lost = cut_off(region, service)
    summary = summary_of(region, service, lost, settings) | {
        "kind": "optimised",
        "parked": parked and headline(service_of(mission, parked, settings)),
        "optimised": optimised and headline(service_of(mission, optimised, settings)),
        "simulation": None,
        "rota": None,
    }
    context = layers.context_layers(region)
    if optimised:
        context["optimised"] = layers.route_layer(region, optimised).assign(name="")
    streets = region.open_streets
    return Outcome(
        route=layers.route_layer(region, routes),
        stops=layers.stops_layer(region, service),
        demand=layers.demand_layer(service, lost.on_foot, settings),
        tree=layers.tree_layer(region, service),
        zones=None,
        rota=None,
        summary=summary,
        settings=replace(settings, **region.inputs.roads.origin),
        basemap=Basemap(streets.plane, streets.xy, streets.u, streets.v, streets.drive_kmh),
        context=context,
    )
