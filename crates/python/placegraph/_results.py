"""Findings, rows and places: lists of plain values, which also become frames and tables."""

from __future__ import annotations

import decimal
from typing import Any, Dict, List, Mapping, NamedTuple, Sequence

from ._errors import ArgumentError
from ._tables import html_table, optional_module
from ._terms import WKT_LITERAL, value_of

# pandas and GeoPandas may not be installed, so their types cannot be named.
Frame = Any

WGS_84 = "EPSG:4326"
CRS_84_PREFIX = "<http://www.opengis.net/def/crs/OGC/1.3/CRS84>"

# The properties that every place has, so that a frame without places has these columns too.
PLACE_COLUMNS = (
    *("id", "source", "resource", "type", "label", "resourceLabel", "manifest", "manifestLabel"),
    *("date", "thumbnail", "contentState"),
)
SHOWN_PLACE_COLUMNS = ("label", "manifestLabel", "type", "source", "date", "resource")


class Finding(NamedTuple):
    """Something wrong, or worth knowing, at one place in a document."""

    rule: str
    """The name of the rule, such as "context-order", which `placegraph explain` describes."""
    severity: str
    """One of "error", "warning" and "note"."""
    message: str
    """What is wrong, what it costs and what to write instead."""
    source: str
    """The file or URL, or "<input>" for a document in memory."""
    line: int
    """The line, counted from 1. A dict is all on line 1."""
    column: int
    """The column, counted in characters from 1."""
    pointer: str
    """The JSON Pointer of the value concerned, such as "/navPlace/features/0"."""

    def __str__(self) -> str:
        place = f"{self.source}:{self.line}:{self.column}"
        return f"{place}: {self.severity}[{self.rule}]: {self.message}"


class Findings(List[Finding]):
    """A list of `Finding`."""

    def to_pandas(self) -> Frame:
        """A `pandas.DataFrame` with a row for each finding."""
        return optional_module("pandas").DataFrame(list(self), columns=Finding._fields)

    def _repr_html_(self) -> str:
        return html_table(Finding._fields, self, Finding._asdict, "finding")


class Rows(List[Dict[str, Any]]):
    """The result of SELECT: a list with a dict for each row, from each variable to its value.

    IRIs and strings are `str`. Numbers, booleans and dates have Python's types, and a variable
    that is not bound is None.
    """

    columns: list[str]
    """The names of the variables."""

    def __init__(self, results: Mapping[str, Any]) -> None:
        self.columns = results["head"]["vars"]
        bindings = results["results"]["bindings"]
        super().__init__(
            {name: value_of(row.get(name)) for name in self.columns} for row in bindings
        )
        shapes = {
            name
            for row in bindings
            for name, term in row.items()
            if term.get("datatype") == WKT_LITERAL
        }
        self._shape_columns = [name for name in self.columns if name in shapes]

    def to_pandas(self) -> Frame:
        """A `pandas.DataFrame` with a column for each variable. Decimals become floats."""
        columns = {name: _frame_column([row[name] for row in self]) for name in self.columns}
        return optional_module("pandas").DataFrame(columns, index=range(len(self)))

    def to_geopandas(self, geometry: str | None = None) -> Frame:
        """A `geopandas.GeoDataFrame`, whose geometry is this variable, or else the first of WKT."""
        geopandas = optional_module("geopandas")
        frame = self.to_pandas()
        name = geometry or next(iter(self._shape_columns), None)
        if name is None and not self:
            return geopandas.GeoDataFrame(frame, geometry=[], crs=WGS_84)
        if name is None or name not in self.columns:
            raise ArgumentError("no such variable holds geometries; select one of geo:asWKT")
        frame[name] = geopandas.GeoSeries.from_wkt([_plain_wkt(row[name]) for row in self])
        return geopandas.GeoDataFrame(frame, geometry=name, crs=WGS_84)

    def _repr_html_(self) -> str:
        return html_table(self.columns, self, dict, "row")


class Places(List[Dict[str, Any]]):
    """The result of `find`: a list with a dict for each place.

    A place has an "id", the properties that `placegraph find --format geojson` gives it, and a
    "geometry" in GeoJSON.
    """

    matched: int
    """How many places matched, before any `limit` and `offset`."""
    notes: list[str]
    """What is worth knowing about the search, such as what a name was taken to mean."""

    def __init__(self, collection: Mapping[str, Any], notes: list[str]) -> None:
        super().__init__(
            {"id": feature["id"], **feature["properties"], "geometry": feature["geometry"]}
            for feature in collection["features"]
        )
        self.matched = collection["numberMatched"]
        self.notes = notes

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The places as a GeoJSON Feature Collection, which mapping libraries take."""
        return {"type": "FeatureCollection", "features": [_feature(place) for place in self]}

    def to_pandas(self) -> Frame:
        """A `pandas.DataFrame` with a row for each place. Its geometries stay GeoJSON."""
        properties = dict.fromkeys(key for place in self for key in place if key != "geometry")
        columns = [*(properties or PLACE_COLUMNS), "geometry"]
        return optional_module("pandas").DataFrame(list(self), columns=columns)

    def to_geopandas(self) -> Frame:
        """A `geopandas.GeoDataFrame` with a row for each place, in longitude and latitude."""
        geopandas = optional_module("geopandas")
        shape = optional_module("shapely.geometry").shape
        frame = self.to_pandas()
        frame["geometry"] = geopandas.GeoSeries([shape(place["geometry"]) for place in self])
        return geopandas.GeoDataFrame(frame, geometry="geometry", crs=WGS_84)

    def _repr_html_(self) -> str:
        return html_table(SHOWN_PLACE_COLUMNS, self, dict, "place", self.notes)


def _feature(place: Mapping[str, Any]) -> dict[str, Any]:
    properties = dict(place)
    members = {key: properties.pop(key) for key in ("id", "geometry")}
    return {"type": "Feature", **members, "properties": properties}


def _frame_column(values: Sequence[object]) -> list[object]:
    """pandas does no arithmetic on decimals."""
    return [float(value) if isinstance(value, decimal.Decimal) else value for value in values]


def _plain_wkt(literal: str | None) -> str | None:
    """The WKT of a literal of GeoSPARQL, which may start with the IRI of a reference system."""
    if literal is None:
        return None
    wkt = str(literal).replace(CRS_84_PREFIX, "", 1).strip()
    if wkt.startswith("<"):
        raise ArgumentError(f"a geometry is not in longitude and latitude: {wkt[:80]}")
    return wkt or None
