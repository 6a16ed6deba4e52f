"""Tables saved as xlsx or ods workbooks."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from sqc_geo.errors import InputError
from sqc_geo.inputs import limits
from sqc_geo.inputs.formats import gdal_name
from sqc_geo.inputs.tables.delimited import read_delimited
from sqc_geo.inputs.tables.header import HAS_POSITION, SEARCHED_ROWS, find_header, to_table
from sqc_geo.inputs.tables.table import Cell, Reading, Row, Table, check_size, text
from sqc_geo.inputs.tables.vocabulary import roles_of
from sqc_geo.wording import quote, quoted


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: Callable[[], Iterator[Row]]
    visible: bool = True


def read_workbook(path: Path, reading: Reading) -> Table:
    members = limits.archive_members(path, reading.label, limits.MAX_TABLE_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's, about styles and extensions
            sheets = (
                _ods_sheets(gdal_name(path)) if "content.xml" in members else _xlsx_sheets(path)
            )
            sheet = _choose_sheet(sheets, reading)
            rows = _all_rows(sheet, reading)
    except (InputError, MemoryError):
        raise
    except Exception:  # damaged XML comes out of openpyxl as errors of a dozen types
        raise InputError(
            f"{reading.label} is not a workbook that can be read. Save it again as xlsx or CSV."
        ) from None
    if all(len(row) <= 1 for row in rows):  # a CSV file pasted into column A
        table = read_delimited("\n".join(text(row[0]) if row else "" for row in rows), reading)
    else:
        table = to_table(rows, find_header(rows, reading)[0], reading)
    table.used["sheet"] = sheet.name
    return table


def _xlsx_sheets(path: Path) -> list[Sheet]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)

    def sheet_of(page: Any) -> Sheet:
        page.reset_dimensions()  # some programs write a wrong size, which would cut the table
        return Sheet(
            page.title,
            lambda: (tuple(map(_value, row)) for row in page.iter_rows()),
            page.sheet_state == "visible",
        )

    return [sheet_of(page) for page in book.worksheets]


def _value(cell: Any) -> Cell:
    value = cell.value
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # a code, shown as 007
    return value if value is None or type(value) in (int, float, str) else str(value)


def _ods_sheets(path: str) -> list[Sheet]:
    import pyogrio

    def rows(name: str) -> Iterator[Row]:
        frame = pyogrio.read_dataframe(path, layer=name, HEADERS="DISABLE", FIELD_TYPES="STRING")
        return frame.fillna("").itertuples(index=False, name=None)  # type: ignore[no-any-return]

    return [Sheet(name, partial(rows, name)) for name, _ in pyogrio.list_layers(path)]


def _choose_sheet(sheets: list[Sheet], reading: Reading) -> Sheet:
    """Return the sheet that was named, or else the only one with positions and people."""
    if name := reading.sheet:
        fitting = (
            [sheet for sheet in sheets if sheet.name == name]
            or [sheet for sheet in sheets if text(sheet.name).casefold() == text(name).casefold()]
            or [sheet for n, sheet in enumerate(sheets, 1) if str(n) == name]
        )
        problem = f"has no sheet {quote(name)}. It has {quoted(sheet.name for sheet in sheets)}"
    else:
        merits = [_merit(sheet, reading) for sheet in sheets]
        fitting = [s for s, merit in zip(sheets, merits, strict=True) if merit == max(merits)]
        fitting = fitting if any(max(merits)[:3]) else fitting[:1]
        problem = f"has several sheets that could be meant: {quoted(s.name for s in fitting)}"
    if len(fitting) == 1:
        return fitting[0]
    how = reading.advice("with --sheet", "as in 'FILE|layername=SHEET'")
    raise InputError(f"{reading.label} {problem}. Choose one {how}.")


def _merit(sheet: Sheet, reading: Reading) -> tuple[bool, bool, bool, bool]:
    rows = list(islice(sheet.rows(), SEARCHED_ROWS + (reading.header_row or 0)))
    header, score = find_header(rows, reading)
    has_data = any(
        text(cell) for row in rows[0 if header is None else header + 1 :] for cell in row
    )
    names = [text(cell) for cell in rows[header]] if header is not None and has_data else []
    has_people = reading.flag == "--demand" and any(
        "population" in roles_of(name) or name == reading.columns.get("population")
        for name in names
    )
    return has_data, score >= HAS_POSITION, has_people, sheet.visible


def _all_rows(sheet: Sheet, reading: Reading) -> list[Row]:
    rows, cells = [], 0
    for row in sheet.rows():
        cells += len(row) + 1
        width = len(row)
        while width and row[width - 1] in (None, ""):
            width -= 1
        rows.append(row[:width])
        if len(rows) % 100 == 0:
            check_size(len(rows), cells, reading)
    return rows
