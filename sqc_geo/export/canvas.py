"""A sheet to draw on in pixels, with y upwards. The only module that knows Matplotlib."""

import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, get_font
from matplotlib.markers import MarkerStyle
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Shape
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform
from PIL import Image

from sqc_geo.arrays import Bools, Floats
from sqc_geo.export.palette import INK, PAPER

POINTS_PER_INCH = 72  # at this resolution, one of Matplotlib's points is one pixel
MARKERS = {"dot": "o", "pin": "o", "cross": "X", "star": "*", "plus": "P", "diamond": "D"}
# Matplotlib's own font, so that a map looks the same on every computer.
FONTS = {
    bold: Path(mpl.get_data_path(), "fonts", "ttf", f"DejaVuSans{'-Bold' if bold else ''}.ttf")
    for bold in (False, True)
}


def can_write(text: str) -> bool:
    """Whether the text would come out right, and not as boxes or backwards."""
    letters = get_font(FONTS[False]).get_charmap()
    joins_letters = mpl.__version_info__ >= (3, 11)
    return all(
        ord(c) in letters and (joins_letters or unicodedata.bidirectional(c) not in ("R", "AL"))
        for c in text
    )


@contextmanager
def drawing(path: Path, width: int, height: int, background: str) -> Iterator["Canvas"]:
    """Yield a canvas and save it as a PNG. The user's own Matplotlib style has no effect on it."""
    defaults: Any = {k: v for k, v in mpl.rcParamsDefault.items() if not k.startswith("backend")}
    with mpl.rc_context(defaults):
        canvas = Canvas(width, height, background)
        yield canvas
        canvas.save(path)


class Canvas:
    """Each call paints at once, over whatever came before."""

    def __init__(self, width: int, height: int, background: str) -> None:
        size = (width / POINTS_PER_INCH, height / POINTS_PER_INCH)
        self._figure = Figure(figsize=size, dpi=POINTS_PER_INCH)
        agg: Any = FigureCanvasAgg(self._figure)
        self._renderer = agg.get_renderer()
        self.rectangle(0, 0, width, height, background)

    def lines(
        self, xy: Floats, lifted: Bools | None, colour: str, width: float, *, dashed: bool = False
    ) -> None:
        """Draw through the points as one path, lifting the pen on the way to those marked."""
        if len(xy):
            style: Any = (0, (1.6, 1.9)) if dashed else "solid"
            self._patch(_shape(xy, lifted), fill=False, ec=colour, lw=width, linestyle=style)

    def area(self, xy: Floats, lifted: Bools, colour: str, width: float) -> None:
        """Tint and outline some rings. A hole must run against the ring around it."""
        if len(xy):
            self._patch(_shape(xy, lifted), fc=(colour, 0.3), ec=colour, lw=width)

    def rectangle(self, x: float, y: float, width: float, height: float, colour: Any) -> None:
        corners = np.array([(0, 0), (width, 0), (width, height), (0, height)]) + np.array([x, y])
        self._patch(Shape(corners), fc=colour, lw=0)

    def markers(
        self,
        xy: Any,
        symbol: str,
        radius: Any,
        colour: str | Sequence[str],
        outline: str = PAPER,
        outline_width: float = 1.5,
        opacity: float = 1,
    ) -> None:
        marker = MarkerStyle(MARKERS[symbol])
        collection = PathCollection(
            [marker.get_path().transformed(marker.get_transform())],
            sizes=np.atleast_1d(2 * radius) ** 2,
            offsets=np.reshape(xy, (-1, 2)),
            offset_transform=IdentityTransform(),
            facecolors=colour,
            edgecolors=outline,
            linewidths=outline_width,
            alpha=opacity,
        )
        if np.size(xy):
            self._paint(collection)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        colour: str = INK,
        *,
        bold: bool = False,
        align: str = "left",
    ) -> None:
        """Write one line, with the middle of its capitals at height `y`."""
        font = FontProperties(fname=FONTS[bold], size=size)
        baseline = y - 0.365 * size
        style: Any = {"color": colour, "ha": align, "fontproperties": font, "parse_math": False}
        self._paint(Text(x, baseline, text, **style))

    def text_width(self, text: str, size: float, *, bold: bool = False) -> float:
        font = FontProperties(fname=FONTS[bold], size=size)
        return float(self._renderer.get_text_width_height_descent(text, font, False)[0])

    def save(self, path: Path) -> None:
        pixels = Image.fromarray(np.asarray(self._renderer.buffer_rgba()))
        pixels.convert("RGB").save(path, "PNG", compress_level=3)

    def _patch(self, shape: Shape, **style: Any) -> None:
        self._paint(PathPatch(shape, capstyle="round", joinstyle="round", snap=False, **style))

    def _paint(self, artist: Artist) -> None:
        artist.set_figure(self._figure)
        artist.set_transform(IdentityTransform())
        artist.draw(self._renderer)


def _shape(xy: Floats, lifted: Bools | None) -> Shape:
    return Shape(xy, None if lifted is None else np.where(lifted, Shape.MOVETO, Shape.LINETO))
