"""The search for routes, stops and fleets on a network with loops. No GIS."""
