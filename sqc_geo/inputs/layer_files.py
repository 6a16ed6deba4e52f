"""Find and read one layer of a GIS file, through pyogrio."""

import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from sqc_geo.errors import InputError
from sqc_geo.inputs import limits
from sqc_geo.inputs.sources import Source
from sqc_geo.inputs.wording import quote, quoted

DATASETS = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".kml", ".gml", ".gpx", ".tab", ".gdb")
_DIMENSIONS = {"Point": 0, "Line": 1, "Curve": 1, "Polygon": 2, "Surface": 2}


@dataclass(frozen=True)
class Entry:
    """A layer that a file offers."""

    name: str  # as the user gives it
    dataset: str
    layer: str
    dimension: int | None  # None if the file does not say


def list_entries(path: Path, label: str) -> list[Entry]:
    """Return the layers that have geometry, from every dataset if the file is an archive."""
    found = []
    for dataset, member in _datasets(path, label):
        with _gdal_errors(label):
            layers = pyogrio.list_layers(dataset)
        found += [(dataset, member, str(name), kind) for name, kind in layers if kind]
    names = [name for _, _, name, _ in found]
    return [
        Entry(name if names.count(name) == 1 else f"{member}:{name}", dataset, name, _dim(kind))
        for dataset, member, name, kind in found
    ]


def choose_entry(
    entries: list[Entry], source: Source, dimensions: Collection[int], label: str, flag: str
) -> Entry:
    """Return the layer that was named, or else the only one of the wanted kind."""
    if not entries:
        raise InputError(f"{label} has no layer with geometry. Give a GeoPackage or the like.")
    if name := source.layername or source.layerid:
        fitting = (
            [e for n, e in enumerate(entries) if str(n) == name and not source.layername]
            or [e for e in entries if e.name == name]
            or [e for e in entries if e.name.casefold() == name.casefold()]
        )
        problem = f"has no layer {quote(name)}. It has {quoted(e.name for e in entries)}"
    else:
        fitting = [e for e in entries if e.dimension is None or e.dimension in dimensions]
        if len(fitting) > 1:
            fitting = [e for e in fitting if _count(e, label) != 0]
        fitting = fitting or entries
        problem = f"has several layers: {quoted(e.name for e in fitting)}"
    if len(fitting) == 1:
        return fitting[0]
    how = f"with {flag}-layer" if flag in ("--roads", "--demand") else "as in 'FILE|layername=NAME'"
    raise InputError(f"{label} {problem}. Choose one {how}.")


def read_entry(
    entry: Entry, subset: str | None, label: str, most: int, encoding: str | None
) -> tuple[Any, list[str]]:
    """Return a layer as it is stored, and any warnings."""
    if not subset:
        fix = "Keep only the part that covers your region."
        limits.check_count(_count(entry, label), most, "features", label, fix)
    options = {"layer": entry.layer, "where": subset}
    with _gdal_errors(label, subset):
        try:
            frame = pyogrio.read_dataframe(entry.dataset, encoding=encoding, **options)
        except UnicodeDecodeError:
            frame = pyogrio.read_dataframe(entry.dataset, encoding="cp1252", **options)
            return frame, [f"{label} is not in the encoding it declares, and was read as cp1252."]
    is_shapefile = entry.dataset.lower().endswith(".shp") or Path(entry.dataset).is_dir()
    return (_mend_utf8(frame) if is_shapefile and not encoding else frame), []


def _datasets(path: Path, label: str) -> list[tuple[str, str]]:
    if path.suffix.lower() in (".dbf", ".shx", ".prj", ".cpg"):
        path = next((p for p in map(path.with_suffix, (".shp", ".SHP")) if p.exists()), path)
    if path.suffix.lower() not in (".zip", ".kmz", ".shz"):
        return [(str(path), "")]
    members = [PurePosixPath(name) for name in limits.archive_members(path, label)]
    inner = {p.parent if p.parent.suffix.lower() == ".gdb" else p for p in members}
    datasets = [p for p in inner if p.suffix.lower() in DATASETS]
    # Beside real layers, a .json file is usually a description of them.
    datasets = [p for p in datasets if p.suffix.lower() != ".json"] or datasets
    return [(f"/vsizip/{{{path.as_posix()}}}/{p}", str(p)) for p in sorted(datasets)]


def _dim(kind: str) -> int | None:
    return next((n for word, n in _DIMENSIONS.items() if word in kind), None)


def _count(entry: Entry, label: str) -> int:
    with _gdal_errors(label):
        try:
            return int(pyogrio.read_info(entry.dataset, layer=entry.layer)["features"])
        except UnicodeDecodeError:
            return -1


def _mend_utf8(frame: Any) -> Any:
    """Undo the reading of UTF-8 as Latin-1, which befalls a shapefile without its .cpg file."""

    def mend(value: Any) -> Any:
        if not isinstance(value, str) or value.isascii():
            return value
        try:
            return value.encode("latin-1").decode("utf-8")
        except UnicodeError:
            return value

    for column in frame.columns.drop("geometry"):
        if frame[column].dtype.kind == "O":
            frame[column] = frame[column].map(mend)
    return frame.rename(columns=mend)


@contextmanager
def _gdal_errors(label: str, subset: str | None = None) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about M values, open rings and such, all handled
            yield
    except (DataSourceError, DataLayerError, ValueError, LookupError, NotImplementedError) as error:
        if subset and "SQL" in str(error):
            raise InputError(
                f"{label} cannot be filtered by {quote(subset)}. Check the columns' names, and "
                "put text in single quotes."
            ) from None
        if ".shx" in str(error):
            raise InputError(
                f"{label} lacks its .shx file. Keep a shapefile's parts together."
            ) from None
        cause = "its format is not known" if "not recognized" in str(error) else str(error)
        raise InputError(
            f"{label} cannot be read as a layer ({cause.rstrip('.')}). Check that it opens in "
            "QGIS, and save it from there as a GeoPackage."
        ) from None
