"""Choose the column that counts everyone, among those that count only some."""

import numpy as np

from sqc_geo.inputs.tables.columns import candidates, holds, named_column, only_one, surest
from sqc_geo.inputs.tables.counts import is_count, read_counts
from sqc_geo.inputs.tables.table import Table
from sqc_geo.inputs.tables.vocabulary import SHAPEFILE_LETTERS, SURE, is_part, roles_of, uncut
from sqc_geo.wording import quote, quoted


def population_column(table: Table) -> str | None:
    if named := named_column(table, "population"):
        return named
    ranks = _ranks(table)
    if SURE not in ranks.values():
        ranks = _without_parts(table, ranks)
    column = only_one(table, "population", surest(ranks), "population")
    if column and ranks[column] != SURE:
        table.warn(
            f"{quote(column)} was taken as the number of people. If that is wrong, set "
            "--population-column."
        )
    return column


def _ranks(table: Table) -> dict[str, int]:
    """Return the columns that may count people, and how surely."""
    by_name, ranks = candidates(table, "population"), {}
    for name in table.columns:
        whole = name if table.aliases.get(name) else _whole_name(table, name)
        rank = by_name.get(name) if whole == name else roles_of(whole).get("population")
        if rank is not None and (by_name.get(name) == SURE or holds(table, name, is_count)):
            ranks[name] = rank
    return ranks


def _whole_name(table: Table, name: str) -> str:
    """Undo a shapefile's cut. Of names that it makes alike, the second ends in `_1`."""
    if len(name) == SHAPEFILE_LETTERS and name[-2] == "_" and name[-1].isdigit():
        alike = [n for n in table.columns if len(n) == len(name) and n[:-2] == name[:-2]]
        name = next((n for n in alike if not n[-1].isdigit()), name)
    return uncut(name)


def _without_parts(table: Table, ranks: dict[str, int]) -> dict[str, int]:
    """Pass over one sex, one age or the households, for a column large enough to hold them."""
    parts = [name for name in ranks if is_part(name)]
    if len(ranks) < 2 or not parts:
        return ranks
    sums = {name: np.nansum(read_counts(table.columns[name])[0].values(None)) for name in ranks}
    largest = max(sums[name] for name in parts)
    wholes = {n: rank for n, rank in ranks.items() if n not in parts and sums[n] >= largest}
    if not wholes:
        raise table.error(
            f"{quoted(ranks)} could each be the population. Choose with --population-column, "
            "or add a column 'population' with everyone in it."
        )
    return wholes
