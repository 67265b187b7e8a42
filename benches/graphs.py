"""Comparing the graphs that two processors make of one document."""

from collections import Counter, defaultdict
from graphlib import TopologicalSorter

import pyoxigraph

DOUBLE = pyoxigraph.NamedNode("http://www.w3.org/2001/XMLSchema#double")

Statement = tuple[str, str, str]


def spelt(term: object) -> str:
    """A term as text. PyLD rounds doubles to 16 significant digits, so this does too."""
    if isinstance(term, pyoxigraph.Literal) and term.datatype == DOUBLE:
        return f"{float(term.value):.15E}"
    return str(term)


def statements(nquads: str) -> set[Statement]:
    """The triples of all graphs, without those that are not valid RDF.

    PyLD also writes statements with ill-formed IRIs or language tags, which JSON-LD says to drop.
    """
    found = set()
    for line in nquads.split("\n"):
        try:
            for quad in pyoxigraph.parse(line, pyoxigraph.RdfFormat.N_QUADS):
                found.add((spelt(quad.subject), spelt(quad.predicate), spelt(quad.object)))
        except SyntaxError:
            continue
    return found


def comparable(nquads: str) -> Counter[Statement]:
    """The statements, with each blank node named after all that is below it.

    That decides isomorphism where blank nodes form trees, as those of nested JSON do. The general
    algorithms take too long on a Manifest's many look-alike nodes.
    """
    triples = statements(nquads)
    below: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)
    for subject, predicate, value in triples:
        if subject.startswith("_:"):
            below[subject].append((predicate, value))
        if value.startswith("_:"):
            below.setdefault(value, [])
    children = {
        node: [value for _, value in pairs if value in below] for node, pairs in below.items()
    }
    names: dict[str, str] = {}
    for node in TopologicalSorter(children).static_order():
        pairs = sorted((predicate, names.get(value, value)) for predicate, value in below[node])
        names[node] = f"_:{hash(tuple(pairs))}"
    return Counter((names.get(s, s), p, names.get(o, o)) for s, p, o in triples)
