"""`map.png`: the plan on its roads, with a panel of figures and a key beside it."""

from pathlib import Path

import numpy as np
import shapely

from sqc_geo.arrays import Floats
from sqc_geo.export import palette, words
from sqc_geo.export.canvas import Canvas, can_write, drawing
from sqc_geo.export.legend import CONTEXT
from sqc_geo.export.palette import INK, MUTED, PAPER
from sqc_geo.export.picture_panel import draw_panel, draw_symbol
from sqc_geo.export.placing import Point, Room, around, beside
from sqc_geo.export.scene import Scene, outlines, round_length, specks
from sqc_geo.export.thinning import thin_segments
from sqc_geo.results.outcome import Outcome

MAP_WIDTH, PANEL_WIDTH, HEIGHT = 1296, 504, 1224
ENLARGED = 1.3  # the palette's sizes are for a map 1,000 pixels wide
MOST_NUMBERS, MOST_NAMES = 150, 24
NAME_SIZE = 19


def draw_map(outcome: Outcome, path: Path, scene: Scene | None = None) -> None:
    """Draw a plan as a PNG. Pass its `scene` if that has been worked out already."""
    scene = scene or Scene.of(outcome)
    with drawing(path, MAP_WIDTH + PANEL_WIDTH, HEIGHT, palette.LAND) as canvas:
        view = MapView(canvas, outcome, scene)
        view.draw()
        draw_panel(canvas, outcome, scene, view.notes, (MAP_WIDTH, PANEL_WIDTH, HEIGHT))


class MapView:
    """The map itself. What it had to leave out ends up in `notes`."""

    def __init__(self, canvas: Canvas, outcome: Outcome, scene: Scene) -> None:
        self.canvas, self.outcome, self.scene = canvas, outcome, scene
        self.frame = scene.frame.widened(MAP_WIDTH / HEIGHT)
        self.metres_per_pixel = self.frame.width / MAP_WIDTH
        self.room = Room(MAP_WIDTH, HEIGHT)
        self.notes: list[str] = []

    def draw(self) -> None:
        self._areas("zones", "impassable")
        self._roads()
        self._people()
        self._routes()
        self._areas("closed")
        self._places()
        self._scale_bar()
        self._stops()

    def _pixels(self, xy: Floats) -> Floats:
        return np.asarray(np.subtract(xy, self.frame[:2]) / self.metres_per_pixel)

    def _strokes(self, shapes: object) -> tuple[Floats, np.ndarray]:
        xy, lifted = outlines(shapes, self.metres_per_pixel / 3)
        return self._pixels(xy), lifted

    def _areas(self, *names: str) -> None:
        for name in filter(self.scene.shapes.__contains__, names):
            shapes, (symbol, colour, _) = self.scene.shapes[name], CONTEXT[name]
            if symbol == "line":
                self.canvas.lines(*self._strokes(shapes), colour, 1.4)
                continue
            self.canvas.area(*self._strokes(shapes), colour, 2)
            for x, y in self._pixels(specks(shapes, 10 * self.metres_per_pixel)[0]):
                draw_symbol(self.canvas, x, y, CONTEXT[name])
                self.room.take((x, y), 20, 20)

    def _roads(self) -> None:
        roads = self.scene.roads
        roads = thin_segments(roads, 1.5 * self.metres_per_pixel)
        for kind, (_, colour, width) in enumerate(palette.ROADS):
            xy, lifted = roads.where(roads.kind == kind).strokes()
            self.canvas.lines(self._pixels(xy), lifted, colour, width * ENLARGED)

    def _people(self) -> None:
        dots, radii = self.scene.dots, self.scene.radii() * ENLARGED
        xy = self._pixels(dots.xy)
        colours = np.array([kind.colour for kind in palette.PEOPLE])[dots.kind]
        cross = np.array([kind.is_cross for kind in palette.PEOPLE])[dots.kind]
        outline = 1.2 if len(xy) < 1000 else 0.3
        for symbol, chosen, radius in (("dot", ~cross, radii), ("cross", cross, radii.clip(3, 14))):
            fill = colours[chosen].tolist()
            self.canvas.markers(xy[chosen], symbol, radius[chosen], fill, PAPER, outline, 0.9)
        if beyond := self.scene.people_beyond(self.frame):
            self.notes.append(f"Beyond the map's edge: {words.people(beyond)}.")

    def _routes(self) -> None:
        lines = self.scene.shapes.get("route", [])
        for n, vehicle in enumerate(self.outcome.route["vehicle"]):
            strokes = self._strokes(lines[n : n + 1])
            self.canvas.lines(*strokes, PAPER, 10)
            self.canvas.lines(*strokes, palette.vehicle_colour(vehicle), 6)
        if "optimised" in self.scene.shapes:
            strokes = self._strokes(self.scene.shapes["optimised"])
            self.canvas.lines(*strokes, CONTEXT["optimised"].colour, 3, dashed=True)

    def _places(self) -> None:
        for name, radius in (("sites", 5), ("facilities", 9), ("bases", 19)):
            if name not in self.scene.shapes:
                continue
            xy = self._pixels(shapely.get_coordinates(self.scene.shapes[name]))
            symbol, colour, _ = CONTEXT[name]
            fill, outline = (PAPER, colour) if symbol == "diamond" else (colour, PAPER)
            self.canvas.markers(xy, symbol, radius * (0.6 if len(xy) > 200 else 1), fill, outline)
            for x, y in xy if name == "bases" else ():
                self.room.take((x, y), 1.6 * radius, 1.6 * radius)

    def _scale_bar(self) -> None:
        metres = round_length(220 * self.metres_per_pixel)
        length, left, y = metres / self.metres_per_pixel, 40, 44
        label = f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m"
        width = length + 40 + self.canvas.text_width(label, 18)
        self.canvas.rectangle(left - 14, y - 20, width, 40, (PAPER, 0.85))
        self.room.take((left - 14 + width / 2, y), width, 40)
        bar = np.array(
            [(left, y + 6), (left, y - 4), (left + length, y - 4), (left + length, y + 6)]
        )
        self.canvas.lines(bar, None, INK, 2)
        self.canvas.text(left + length + 12, y, label, 18)

    def _stops(self) -> None:
        stops, xy = self.outcome.stops, self._pixels(self.scene.stops)
        ids, names = stops["stop_id"].tolist(), stops["name"].tolist()
        colours = [palette.vehicle_colour(vehicle) for vehicle in stops["vehicle"]]
        radius = float(np.interp(len(stops), [20, 100], [16, 13]))
        busiest = np.argsort(-stops["people"].to_numpy(), kind="stable")[:MOST_NUMBERS].tolist()
        pins = self._place_pins(xy, busiest, radius)

        for n, pin in pins.items():
            self.canvas.lines(np.array([xy[n], pin]), None, MUTED, 1.2)
        dot = 4.5 if len(stops) <= MOST_NUMBERS else 2.5
        self.canvas.markers(xy, "dot", dot, PAPER, INK, dot / 3)
        fills = [colours[n] for n in pins]
        self.canvas.markers(list(pins.values()), "pin", radius, fills, PAPER, 2)
        for n, (x, y) in pins.items():
            size = radius * {1: 1.15, 2: 1.05, 3: 0.85}.get(len(str(ids[n])), 0.66)
            self.canvas.text(x, y, str(ids[n]), size, PAPER, bold=True, align="center")
        if len(pins) < len(stops):
            self.notes.append(f"{len(pins)} of the {len(stops):,} stops have room for a number.")
        self._names([(pins[n], names[n]) for n in busiest if n in pins], radius + 3)

    def _place_pins(self, xy: Floats, order: list[int], radius: float) -> dict[int, Point]:
        """Put each number on its stop or, once all those are placed, as near it as it fits."""
        side = 2 * radius
        pins = {n: self.room.claim([tuple(xy[n])], side, side) for n in order}
        displaced = [n for n in order if pins[n] is None]
        for x, y in xy if displaced else ():
            self.room.take((x, y), 8, 8)
        for n in displaced:
            pins[n] = self.room.claim(around(xy[n], side, rings=5), side, side)
        return {n: pin for n, pin in pins.items() if pin is not None}

    def _names(self, named: list[tuple[Point, str]], gap: float) -> None:
        if "route" in self.scene.shapes:
            route = shapely.segmentize(self.scene.shapes["route"], 8 * self.metres_per_pixel)
            cells = np.unique(self._pixels(shapely.get_coordinates(route)) // 6, axis=0)
            for x, y in cells * 6 + 3:
                self.room.take((x, y), 6, 6)
        written: set[str] = set()
        for pin, full_name in named:
            name = words.one_line(full_name, 28)
            if not name or name in written or len(written) == MOST_NAMES or not can_write(name):
                continue
            width, height = self.canvas.text_width(name, NAME_SIZE) + 12, NAME_SIZE + 7
            if centre := self.room.claim(beside(pin, gap, width, height), width, height):
                x, y = centre
                self.canvas.rectangle(x - width / 2, y - height / 2, width, height, (PAPER, 0.82))
                self.canvas.text(x, y, name, NAME_SIZE, align="center")
                written.add(name)
