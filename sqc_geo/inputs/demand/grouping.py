"""Merge the cells of a grid into square groups, each at its people's centre."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from sqc_geo.arrays import Floats, Ints

COMFORTABLE_POINTS = 50_000
_HELD_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Groups:
    """Squares of `size` by `size` cells. Their sums add, so squares merge without loss."""

    size: int
    col: Ints
    row: Ints
    sums: Floats  # five rows: people, and people times x, y, x² and y², measured in cells

    @classmethod
    def of_cells(cls, x: Floats, y: Floats, people: Floats) -> Self:
        sums = np.array([people, people * x, people * y, people * x * x, people * y * y])
        return cls(1, np.floor(x).astype(np.int64), np.floor(y).astype(np.int64), sums)

    @classmethod
    def empty(cls) -> Self:
        return cls.of_cells(np.zeros(0), np.zeros(0), np.zeros(0))

    def __len__(self) -> int:
        return len(self.col)

    @property
    def people(self) -> Floats:
        return np.asarray(self.sums[0])

    @property
    def centres(self) -> Floats:
        """Two rows: x and y."""
        return np.asarray(self.sums[1:3] / self.people)

    def add(self, cells: "Groups") -> "Groups":
        """Take in more cells, making the squares larger whenever there are too many to hold."""
        cells = cells.merged(self.size) if self.size > 1 else cells
        both = Groups(
            self.size,
            np.append(self.col, cells.col),
            np.append(self.row, cells.row),
            np.hstack([self.sums, cells.sums]),
        )
        while len(both) > _HELD_AT_ONCE:
            both = both.merged(2)
        return both

    def merged(self, factor: int) -> "Groups":
        col, row = self.col // factor, self.row // factor
        _, first, group = np.unique(_keys(col, row), return_index=True, return_inverse=True)
        sums = np.array([np.bincount(group, values) for values in self.sums], dtype=float)
        return Groups(self.size * factor, col[first], row[first], sums)

    def comfortable(self) -> "Groups":
        """Return the smallest squares of which there are few enough to plan with quickly."""
        factor = 1
        while len(np.unique(_keys(self.col // factor, self.row // factor))) > COMFORTABLE_POINTS:
            factor += 1 + factor // 8
        return self.merged(factor)

    def error(self, cell_km: tuple[float, float]) -> dict[str, Any]:
        """Say how far people were moved, which bounds the change in a straight walk."""
        spread = np.maximum(self.sums[3:] / self.people - self.centres**2, 0)
        moved_km = np.sqrt(np.square(cell_km) @ spread)
        return {
            "group_km": round(self.size * max(cell_km), 3),
            "mean_walk_error_km": round(float(self.people @ moved_km / self.people.sum()), 3),
            "max_walk_error_km": round(self.size * float(np.hypot(*cell_km)), 3),
        }


def _keys(col: Ints, row: Ints) -> Ints:
    return (row << 32) + col
