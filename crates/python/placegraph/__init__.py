"""IIIF geography as linked data: check, mend, convert and query Manifests.

>>> import placegraph
>>> graph = placegraph.Graph("manifests/", gazetteer="built-in")
>>> graph.find(near="Lisbon", radius="30km").to_geopandas()

Documents are given as dicts, text, bytes, paths, URLs or `iiif-prezi3` objects. A `str` is text if
it starts as JSON or RDF does or has a line break, and is otherwise a path or a URL.

Whatever is left out or doubtful is told by a `PlacegraphWarning`.
"""

from . import _native
from ._documents import check, convert, fix, upgrade
from ._errors import (
    ArgumentError,
    DocumentError,
    Error,
    InputError,
    MissingFileError,
    PlacegraphWarning,
    QueryError,
    StoreError,
)
from ._graphs import Graph, Loaded, Store
from ._results import Finding, Findings, Places, Rows

__version__: str = _native.VERSION

__all__ = [
    "ArgumentError",
    "DocumentError",
    "Error",
    "Finding",
    "Findings",
    "Graph",
    "InputError",
    "Loaded",
    "MissingFileError",
    "PlacegraphWarning",
    "Places",
    "QueryError",
    "Rows",
    "Store",
    "StoreError",
    "check",
    "convert",
    "fix",
    "upgrade",
]

# Tracebacks, `help` and pickles then use the public names, and not those of the private modules.
for _name in __all__:
    globals()[_name].__module__ = __name__
