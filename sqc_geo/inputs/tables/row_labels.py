"""Find the rows whose words call them a total or an average."""

import re
from dataclasses import dataclass

import numpy as np

from sqc_geo.arrays import Bools
from sqc_geo.inputs.tables.table import Cell, Table, text
from sqc_geo.inputs.tables.vocabulary import TOTAL, fold

_SUBTOTAL = re.compile(r"\b(sub|sous)\W?total")
_ALL = re.compile(r"\b(all|overall|whole|combined|national|tous|toutes|todos|todas|alle)\b")
_STATISTIC = re.compile(
    r"\b(average|avg|mean|median|min|minimum|max|maximum|moyenne|mediane|promedio|media"
    r"|durchschnitt|mittelwert|среднее)\b"
)
_ANY = re.compile("|".join(words.pattern for words in (TOTAL, _ALL, _STATISTIC)))
# Total's petrol stations give their name to the places round them.
_LANDMARK = re.compile(r"\b(station|junction|petrol|garage|depot|road|roundabout|carrefour)\b")


@dataclass(frozen=True)
class Labels:
    """For each row, how plainly its words say that it is no place."""

    subtotal: Bools  # "Subtotal", which no place is called
    only_total: Bools  # "Total" and no other word
    total: Bools  # "Total north" too
    hint: Bools  # also "All villages", or "Total" beside a place's name
    statistic: Bools  # "Average"
    wordless: Bools  # among the rows with no position


def read_labels(table: Table, placed: Bools, name: str | None, position: tuple[str, ...]) -> Labels:
    columns = [column for column in table.columns if not _is_all_totals(table, column)]
    worded = ~placed
    for column in set(columns) - set(position):
        cells = [cell if isinstance(cell, str) else "" for cell in table.columns[column]]
        if _has_label(cells):
            worded |= np.array([bool(_ANY.search(fold(cell))) for cell in cells])

    labels = Labels(*np.zeros((6, len(table)), dtype=bool))
    for n in np.flatnonzero(worded):
        cells = [_plain(table.columns[column][n]) for column in columns]
        cells = [cell for cell in cells if not _LANDMARK.search(cell)]
        # A place goes by its name, whatever its district or its remarks say.
        own_name = _plain(table.columns[name][n]) if name and placed[n] else ""
        own = [cell for cell in cells if own_name in ("", cell)]
        labels.subtotal[n] = any(map(_SUBTOTAL.search, own))
        labels.only_total[n] = any(map(TOTAL.fullmatch, own))
        labels.total[n] = any(map(TOTAL.search, own))
        labels.hint[n] = any(map(TOTAL.search, cells)) or any(map(_ALL.search, own))
        is_statistic = _STATISTIC.fullmatch if placed[n] else _STATISTIC.search  # not Media Luna
        labels.statistic[n] = any(map(is_statistic, own))
        labels.wordless[n] = not any(
            letter.isalpha() for column in columns for letter in text(table.columns[column][n])
        )
    return labels


def _plain(cell: Cell) -> str:
    return fold(text(cell)).strip("*: ")


def _has_label(cells: list[str]) -> bool:
    """Search a whole column at once, since most have no label in them."""
    letters = " ".join(cells).encode(errors="ignore").translate(None, b"0123456789")
    return bool(_ANY.search(fold(b" ".join(set(letters.split())).decode())))


def _is_all_totals(table: Table, column: str) -> bool:
    """Whether a column says "Total" throughout, as one for sex or age may."""
    labels = [bool(TOTAL.fullmatch(fold(text(cell)))) for cell in table.sample(column)]
    return len(labels) > 1 and sum(labels) > len(labels) / 2
