"""`serve --infer` gives the RDFS closure that owlrl gives, for seeded random vocabularies."""

import csv
import io
import itertools
import random
import subprocess
import tempfile
import unittest
import urllib.request
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

from owlrl import RDFS_Semantics
from rdflib import RDF, RDFS, Graph, Literal, Namespace
from rdflib.namespace import GEO
from test_sparqlwrapper import TIMEOUT_SECONDS, required_path, wait_for_address

X = Namespace("urn:x:")
SF = Namespace("http://www.opengis.net/ont/sf#")
VOCABULARY = Path(__file__).parents[2] / "crates/query/src/graph/inference/geosparql.ttl"
BUILT_IN = set(Graph().parse(VOCABULARY))
VOCABULARY = [RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range]
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class WithoutTrivialRules(RDFS_Semantics):
    """placegraph does not say that all things are resources, and all predicates properties."""

    def store_triple(self, t):
        if t[2] not in (RDFS.Resource, RDF.Property):
            super().store_triple(t)


def closure(triples):
    graph = Graph()
    graph += triples
    WithoutTrivialRules(graph, axioms=False, daxioms=False).closure()
    return {tuple(map(str, triple)) for triple in graph if not isinstance(triple[0], Literal)}


def random_graphs(seed, size, describes_rdfs):
    """A vocabulary with a cycle of classes and one of properties, and data that overlaps."""
    pick = random.Random(seed).choice
    classes = [X[f"C{n}"] for n in range(9)] + [SF.Polygon, GEO.Feature]
    properties = [X[f"p{n}"] for n in range(8)] + [GEO.hasCentroid]
    things = [X[f"t{n}"] for n in range(size)] + classes[:2] + properties[:2]
    terms = {(pick(classes), RDFS.subClassOf, pick(classes)) for _ in range(6)}
    terms |= {(pick(properties), RDFS.subPropertyOf, pick(properties)) for _ in range(4)}
    terms |= {(pick(properties), pick(VOCABULARY[2:]), pick(classes)) for _ in range(6)}
    for link, cycle in [(RDFS.subClassOf, classes[:3]), (RDFS.subPropertyOf, properties[:2])]:
        terms |= {(a, link, b) for a, b in itertools.pairwise([*cycle, cycle[0]])}
    if describes_rdfs:
        # As RDFS describes itself, and as schema.org has a subproperty of rdf:type.
        own = [RDF.type, *VOCABULARY]
        terms |= {(pick(own), pick(VOCABULARY[2:]), pick(classes)) for _ in range(3)}
        terms.add((X.p7, RDFS.subPropertyOf, pick(own if size < 100 else own[:1])))
        terms.add((pick(own), RDFS.subPropertyOf, X.above))
    if size > 1000:
        # One class then has more members than a scan remembers, most of them for several reasons.
        terms |= {(p, link, X.C0) for p in properties[:6] for link in VOCABULARY[2:]}
    graphs = {X.terms: terms, X.one: set(), X.two: set()}
    for _ in range(2 * size):
        link = (pick(things), pick(properties), pick([*things, Literal("text")]))
        triple = pick([link, link, (pick(things), RDF.type, pick(classes))])
        for name in pick([[X.one], [X.two], [X.one, X.two]]):
            graphs[name].add(triple)
    return graphs


@contextmanager
def served(*arguments):
    """Yields a function from a query to its rows."""
    command = [required_path("PLACEGRAPH_BIN"), "serve", "--infer", "--bind", "127.0.0.1:0"]
    server = subprocess.Popen(
        [*command, "--timeout", "1h", *arguments], stderr=subprocess.PIPE, encoding="utf-8"
    )

    def rows(query):
        headers = {"Content-Type": "application/sparql-query", "Accept": "text/csv"}
        request = urllib.request.Request(endpoint, query.encode(), headers)
        with DIRECT.open(request, timeout=TIMEOUT_SECONDS) as response:
            return list(map(tuple, csv.reader(io.StringIO(response.read().decode()))))[1:]

    try:
        endpoint = wait_for_address(server) + "sparql"
        yield rows
    finally:
        server.kill()
        server.wait()


def look_ups(triples):
    """For each choice of known positions: the positions, and some values to look up."""
    choose = random.Random(0).sample
    for known in itertools.chain(*(itertools.combinations(range(3), n) for n in range(4))):
        keys = sorted({tuple(triple[at] for at in known) for triple in triples})
        keys = set(choose(keys, min(len(keys), 25)))
        keys |= {tuple(str([X.t0, RDF.type, X.C0][at]) for at in known)}
        yield known, keys


def values(known, keys):
    def spell(term):
        return f"<{term}>" if ":" in term else f"'{term}'"

    rows = " ".join(f"({' '.join(map(spell, key))})" for key in sorted(keys))
    return f"VALUES ({' '.join('?' + 'spo'[at] for at in known)}) {{ {rows} }}"


class Owlrl(unittest.TestCase):
    def assert_once_each(self, rows, expected):
        found, expected = Counter(rows), Counter(expected)
        surplus, missing = sorted(found - expected)[:5], sorted(expected - found)[:5]
        self.assertEqual({"surplus": surplus, "missing": missing}, {"surplus": [], "missing": []})

    def compare(self, seed, size, describes_rdfs):
        graphs = random_graphs(seed, size, describes_rdfs)
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        file, store = folder / "data.nq", folder / "store"
        quads = sorted((*triple, name) for name, triples in graphs.items() for triple in triples)
        file.write_text("".join(" ".join(term.n3() for term in quad) + " .\n" for quad in quads))
        load = [required_path("PLACEGRAPH_BIN"), "load", file, "--store", store]
        subprocess.run(load, check=True, capture_output=True)

        everything = closure(BUILT_IN.union(*graphs.values()))
        self.assertGreater(len(everything), 2 * len(quads))
        cases = [("SELECT ?s ?p ?o {{ {} LATERAL {{ ?s ?p ?o }} }}", everything)]
        if not describes_rdfs:
            # Otherwise data could state vocabulary, and a graph's own share could not be told.
            vocabulary = BUILT_IN | graphs[X.terms]
            alone = closure(vocabulary)
            one, two = (closure(vocabulary | graphs[name]) - alone for name in (X.one, X.two))
            each = {(*t, str(X.one)) for t in one} | {(*t, str(X.two)) for t in two}
            select, data = "SELECT ?s ?p ?o", f"FILTER(?g != <{X.terms}>)"
            cases += [
                (select + " {{ {} LATERAL {{ GRAPH <urn:x:one> {{ ?s ?p ?o }} }} }}", one),
                (select + " ?g {{ {} LATERAL {{ GRAPH ?g {{ ?s ?p ?o }} }} " + data + " }}", each),
                (
                    select + " FROM <urn:x:one> FROM <urn:x:two> {{ {} LATERAL {{ ?s ?p ?o }} }}",
                    one | two,
                ),
            ]
        for source in [[file], ["--store", store]]:
            with served(*source) as rows:
                for (query, triples), (known, keys) in itertools.product(
                    cases, list(look_ups(everything))
                ):
                    with self.subTest(seed=seed, source=source[0], query=query, known=known):
                        expected = [t for t in triples if tuple(t[at] for at in known) in keys]
                        self.assert_once_each(rows(query.format(values(known, keys))), expected)

    def test_vocabularies_with_cycles(self):
        for seed in range(8):
            self.compare(seed, 12, describes_rdfs=False)

    def test_vocabularies_that_describe_the_properties_of_rdfs(self):
        for seed in range(100, 116):
            self.compare(seed, 12, describes_rdfs=True)

    def test_more_matches_than_a_scan_remembers(self):
        self.compare(200, 300, describes_rdfs=False)
        self.compare(201, 1300, describes_rdfs=True)
