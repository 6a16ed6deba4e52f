"""The figures of `summary.json`, and the warnings that go with them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sqc_geo.network.region import VEHICLE_REACH_KM, Region
from sqc_geo.results.left_out import CutOff, largest_places, worst_served
from sqc_geo.results.service import STATUSES, Service, coverage, finite, headline
from sqc_geo.routing.score import edges_of, running
from sqc_geo.routing.task import NONE
from sqc_geo.settings import Settings
from sqc_geo.version import __version__

FORMAT_VERSION = 1
TOO_BUSY = 0.8
BASE_MOVED_KM = 0.2


def summary_of(
    region: Region, service: Service, lost: CutOff, settings: Settings
) -> dict[str, Any]:
    """Return the figures that follow from one set of routes alone."""
    callers, now, inputs = service.callers, service.score, region.inputs
    people = {status: float(callers.people[callers.status == status].sum()) for status in STATUSES}
    summary = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        **headline(service),
        "service_hours": now.service,
        "calls_per_day": sum(queue.rate for queue in now.queues) * settings.hours_per_day,
        "one_way_km": _one_way_km(region, service),
        "people": {"total": float(callers.people.sum()), **people},
        "left_out": float(inputs.demand.left_out),
        "coverage_before": coverage(callers.people, 60 * callers.clinic_hours),
        "vehicles": [_vehicle(region, service, n, settings) for n in range(len(service.routes))],
        "worst_served": worst_served(region, callers),
        "out_of_reach": largest_places(region, callers[callers.status == "unreachable"]),
        "cut_off": _cut_off(region, service, lost),
        "inputs": {
            "roads": {
                "nodes": len(inputs.roads.lon),
                "km": float(inputs.roads.km.sum()),
                **inputs.roads.used,
            },
            "demand": {"points": len(callers), **inputs.demand.used},
        },
        "credits": list(dict.fromkeys((*inputs.roads.credits, *inputs.demand.credits))),
    }
    summary["warnings"] = [
        *region.warnings,
        *_place_warnings(region),
        *_reach_warnings(service, settings),
        *_queue_warnings(summary["vehicles"]),
    ]
    return summary


def _vehicle(region: Region, service: Service, index: int, settings: Settings) -> dict[str, Any]:
    route, queue, graph = service.routes[index], service.score.queues[index], region.graph
    mine = service.callers[
        service.callers.stop.isin(np.flatnonzero(service.stops.vehicle == index + 1))
    ]
    return {
        "vehicle": index + 1,
        "route_km": float(running(graph, route.path, graph.length)[-1]),
        "stops": len(route.stops),
        "people": float(mine.people.sum()),
        "calls_per_day": queue.rate * settings.hours_per_day,
        "walk_hours": float((mine.rate * mine.walk_min).sum() / 60 / (queue.rate or 1)),
        "drive_hours": queue.drive,
        "wait_hours": finite(queue.wait),
        "utilisation": queue.utilisation,
    }


def _one_way_km(region: Region, service: Service) -> float:
    graph, streets = region.graph, region.streets
    one_way = streets.one_way[streets.walk_kmh > 0]
    edges = np.concatenate([edges_of(graph, route.path) for route in service.routes])
    return float(graph.length[edges][one_way[edges]].sum())


def _cut_off(region: Region, service: Service, lost: CutOff) -> dict[str, Any] | None:
    if not len(region.closed) + len(region.impassable):
        return None
    callers = service.callers
    return {
        "people": float(callers.people[lost.on_foot].sum()),
        "places": largest_places(region, callers[lost.on_foot]),
        "people_by_road": float(callers.people[lost.by_road].sum()),
        "places_by_road": largest_places(region, callers[lost.by_road]),
    }


def _place_warnings(region: Region) -> Iterator[str]:
    for base in region.bases[region.bases.offroad_km > BASE_MOVED_KM].itertuples():
        yield (
            f"The base at {base.lon},{base.lat} is {base.offroad_km:.1f} km from a road that the "
            "vehicle can use. The route passes the nearest point of that road."
        )
    if unused := int((region.sites.vertex == NONE).sum()):
        yield (
            f"Sites more than {VEHICLE_REACH_KM:g} km from a road that the vehicle can use are not "
            f"stopped at: {unused:,} of {len(region.sites):,}."
        )
    if remote := int((region.facilities.vertex == NONE).sum()):
        yield (
            "Facilities with no way to a road count only for people who can walk straight to them: "
            f"{remote:,} of {len(region.facilities):,}."
        )


def _reach_warnings(service: Service, settings: Settings) -> Iterator[str]:
    lost = service.callers[service.callers.status == "unreachable"]
    remote = float(lost.people[lost.vertex == NONE].sum())
    apart = float(lost.people[lost.vertex != NONE].sum())
    if remote >= 0.5:
        yield (
            f"People who cannot reach a road within {settings.max_offroad_km:g} km are out of "
            f"reach: {remote:,.0f}. --max-offroad-km sets that distance."
        )
    if apart >= 0.5:
        yield (
            "People on other islands, or on roads not joined to the route's, are out of reach: "
            f"{apart:,.0f}. With more --vehicles, the largest such groups get their own."
        )


def _queue_warnings(vehicles: list[dict[str, Any]]) -> Iterator[str]:
    for vehicle in vehicles:
        who = "The vehicle" if len(vehicles) == 1 else f"Vehicle {vehicle['vehicle']}"
        busy = f"{who} is busy {vehicle['utilisation']:.0%} of the time"
        if vehicle["wait_hours"] is None:
            yield f"{busy}: it cannot keep up, so its queue grows without end and has no mean wait."
        elif vehicle["utilisation"] > TOO_BUSY:
            yield f"{busy}. Above {TOO_BUSY:.0%}, a few more calls make the wait much longer."
        elif not vehicle["calls_per_day"]:
            yield f"{who} gets no calls: everyone is nearer to another vehicle's stop."
