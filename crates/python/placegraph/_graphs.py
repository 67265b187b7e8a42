"""Documents that answer questions: a graph in memory, and a store on disk."""

from __future__ import annotations

import datetime
import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterable, Mapping, NamedTuple, Protocol, Union

from . import _native
from ._inputs import Source, Sources, StrPath, input_of, inputs_of, text_input
from ._jobs import Progress, run, run_with_notes
from ._options import ReadOptions, reader_for, several, whole_number
from ._results import Finding, Findings, Places, Rows
from ._terms import parameter_text

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Shape(Protocol):
    """A geometry of Shapely, a frame of GeoPandas, or the like."""

    @property
    def __geo_interface__(self) -> Mapping[str, Any]: ...


Area = Union[Source, Shape]
Date = Union[int, str, datetime.date]

WKT_START = re.compile(
    r"\s*(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)[\sZM]*\(", re.IGNORECASE
)


class _Questions:
    """The questions that a graph and a store both answer."""

    def _graph(self) -> _native.Graph:
        raise NotImplementedError

    def query(
        self,
        query: str,
        parameters: Mapping[str, object] | None = None,
        *,
        infer: bool = False,
        progress: Progress = None,
    ) -> Rows | Any:  # noqa: ANN401
        """Answer a SPARQL query, or the built-in query of this name.

        >>> graph.query("SELECT ?label { ?manifest a ?type ; rdfs:label ?label }",
        ...             {"type": "iiif_prezi:Manifest"})

        SELECT gives `Rows`, ASK gives a bool, and CONSTRUCT and DESCRIBE give Turtle. The usual
        prefixes need no declaration. `parameters` give variables their values, as `--param` does.
        With `infer`, patterns also match what follows from RDFS.

        Raises `QueryError` if the query is malformed or cannot be evaluated.
        """
        written = [(name, parameter_text(value)) for name, value in (parameters or {}).items()]
        answer = run(self._graph().query(query, written, infer), progress)
        if not answer.startswith("{"):
            return answer
        results = json.loads(answer)
        return results["boolean"] if "boolean" in results else Rows(results)

    def find(
        self,
        *,
        bbox: str | Iterable[float] | None = None,
        near: str | Iterable[float] | None = None,
        radius: str | float | None = None,
        within: Area | None = None,
        intersects: Area | None = None,
        text: str | None = None,
        date_from: Date | None = None,
        date_to: Date | None = None,
        types: str | Iterable[str] | None = None,
        sources: str | Iterable[str] | None = None,
        fields: str | Iterable[str] | None = None,
        limit: int | None = None,
        offset: int = 0,
    ) -> Places:
        """The places that match, the best fit first, as `placegraph find` gives them.

        >>> graph.find(near="Lisbon", radius="30km", date_to=1900)

        Give at most one of the four kinds of area.

        Args:
            bbox: West, south, east and north, in degrees.
            near: A longitude and a latitude, or the name of a place.
            radius: The distance for `near`, in metres or with a unit. It is 5 km unless given.
            within: Shapes that a place must lie wholly inside: GeoJSON, WKT, a path, or an object
                of Shapely or GeoPandas.
            intersects: Such shapes, which a place must meet.
            text: Words that its labels, metadata or summary must all hold.
            date_from: The first year, month or day, such as 1931 or "1931-05".
            date_to: The last year, month or day.
            types: The types of resource, such as "Manifest".
            sources: The ways in which places were stated, such as "navPlace".
            fields: The labels of `metadata` entries whose values are added to each place.
            limit: The most places to give.
            offset: How many places to skip.

        Raises `ArgumentError` if a value is malformed, or a name is unknown or unclear.
        """
        search = {
            "bbox": _numbers_text(bbox),
            "near": _numbers_text(near),
            "radius": None if radius is None else str(radius),
            "within": _area_input(within, "within"),
            "intersects": _area_input(intersects, "intersects"),
            "text": text,
            "from": _date_text(date_from),
            "to": _date_text(date_to),
            "types": several(types),
            "sources": several(sources),
            "fields": several(fields),
            "limit": None if limit is None else whole_number("limit", limit, least=0),
            "offset": whole_number("offset", offset, least=0),
        }
        geojson, notes = run_with_notes(self._graph().find(search))
        return Places(json.loads(geojson), notes)


class Graph(_Questions):
    """Documents in memory, to be asked with `query` and `find`.

    >>> graph = Graph("manifests/", gazetteer="built-in")

    Args:
        documents: Documents, files, folders or URLs, or lists of those.
        progress: True or False to show progress on standard error or not, or a function that is
            given the number of documents so far. Unless it is given, long work shows progress in
            a terminal or a notebook.
        gazetteer: Where place names are looked up: "built-in", a path, or a list of those.
        place_fields: Further labels of `metadata` whose values are places.
        date_fields: Further labels of `metadata` whose values are dates.
        titles: Also read places and dates in titles and summaries.
        origins: Also place where each thing was made or published.
        map_annotations: Also place the shapes that Annotations draw on georeferenced maps.
        no_metadata: Read no places or dates from `metadata`.
        corrections: A spreadsheet that replaces and rejects inferred places.
        base: The IRI against which relative IRIs are resolved.
        contexts: The URLs of JSON-LD contexts, each with the document to use for it.
        encoding: The encoding of files that are not Unicode. It is guessed unless given.
        strict: Refuse documents that have errors.
        threads: The most threads to use. There is one for each core unless it is given.

    Raises `InputError` if nothing could be read, and `DocumentError` if no document could be used.
    """

    notes: list[str]
    """What is worth knowing about the load, such as which files were passed over."""

    def __init__(
        self, *documents: Sources, progress: Progress = None, **options: Unpack[ReadOptions]
    ) -> None:
        job = reader_for(options).load(inputs_of(*documents))
        self._loaded, self.notes = run_with_notes(job, progress)

    def _graph(self) -> _native.Graph:
        return self._loaded

    @property
    def findings(self) -> Findings:
        """What is wrong with the documents."""
        return Findings(map(Finding._make, self._loaded.findings()))


class Loaded(NamedTuple):
    """What a `Store.load` did."""

    documents: int
    """How many documents are new or changed."""
    places: int
    """How many places those documents have."""
    unchanged: int
    """How many documents the store already had."""
    removed: int
    """How many documents were removed, because their sources no longer have them."""
    refused: int
    """How many documents were refused."""
    unread: int
    """How many inputs could not be read."""


class Store(_Questions):
    """Documents in a folder on disk, to be asked with `query` and `find`.

    >>> store = Store("store")
    >>> store.load("manifests/")

    It is the same store as that of the command's `--store`. The first `load` makes it, and until
    then a question raises `StoreError`.
    """

    path: Path
    """The store's folder."""

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path).absolute()
        self._opened: _native.Graph | None = None

    def __repr__(self) -> str:
        return f"Store({str(self.path)!r})"

    def __reduce__(self) -> tuple[type[Store], tuple[Path]]:
        """Let another process open the same store."""
        return Store, (self.path,)

    def _graph(self) -> _native.Graph:
        if self._opened is None:
            self._opened = run(_native.Graph.of_store(self.path))
        return self._opened

    def load(
        self,
        *documents: Sources,
        sync: bool = False,
        progress: Progress = None,
        **options: Unpack[ReadOptions],
    ) -> Loaded:
        """Add documents, or bring them up to date, as `placegraph load` does.

        With no argument, it brings up to date all that the store was loaded from. With `sync`, it
        also removes what has vanished from those folders and Collections. `Graph` describes the
        other options.

        Raises `InputError` if nothing could be read, and `StoreError` if the store cannot be
        changed. After an error or Ctrl-C the store is whole, and may have some of the documents.
        """
        inputs = inputs_of(*documents)
        # An empty list, such as a search for files may give, does not mean all that was loaded.
        if documents and not inputs:
            return Loaded(0, 0, 0, 0, 0, 0)
        self._opened = None
        return Loaded(*run(reader_for(options).load_store(self.path, inputs, sync), progress))


def _numbers_text(value: str | Iterable[float] | None) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return ",".join(str(float(number)) for number in value)


def _date_text(value: Date | None) -> str | None:
    if isinstance(value, datetime.date):
        return value.isoformat()[: len("YYYY-MM-DD")]
    return None if value is None else str(value)


def _area_input(area: Area | None, name: str) -> _native.Input | None:
    if area is None:
        return None
    if isinstance(area, str) and WKT_START.match(area):
        return text_input(area, name)
    # GeoJSON is in degrees, but GeoPandas gives the coordinates of whatever system a frame has.
    frame: Any = area
    if getattr(frame, "crs", None) is not None:
        frame = frame.geometry.to_crs("EPSG:4326")
    return input_of(getattr(frame, "__geo_interface__", area), name)
