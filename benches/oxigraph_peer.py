"""pyoxigraph in memory, holding the dataset that placegraph's queries see."""

from pathlib import Path

import pyoxigraph
from pyoxigraph import Quad, QueryResultsFormat, QuerySolutions, RdfFormat


class OxigraphPeer:
    """Our default graph has each triple once, and Oxigraph's union has it once for each graph.

    So the triples are loaded as a default graph. Holding the named graphs too slows Oxigraph's
    scans, so there is a second store for the queries that name a graph.
    """

    def __init__(self, nquads: Path) -> None:
        self.triples = pyoxigraph.Store()
        self.with_graphs = pyoxigraph.Store()
        # Unlike `load`, `parse` keeps the labels of blank nodes.
        self.triples.extend(
            Quad(*quad.triple) for quad in pyoxigraph.parse(path=nquads, format=RdfFormat.N_QUADS)
        )
        self.with_graphs.extend(self.triples)
        self.with_graphs.extend(pyoxigraph.parse(path=nquads, format=RdfFormat.N_QUADS))

    def ask(self, query: str) -> str:
        """Give the result of a SELECT as CSV."""
        store = self.with_graphs if "GRAPH" in query else self.triples
        rows = store.query(query)
        if not isinstance(rows, QuerySolutions):
            raise TypeError(f"not a SELECT: {query}")
        return (rows.serialize(format=QueryResultsFormat.CSV) or b"").decode()
