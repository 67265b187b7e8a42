"""pySHACL accepts an export under the shapes of `describe --shapes`, and refuses a broken place."""

import subprocess
import unittest
from pathlib import Path

import pyshacl
from rdflib import Graph, Literal, Namespace
from rdflib.namespace import GEO
from test_sparqlwrapper import TIMEOUT_SECONDS, required_path

ROOT = Path(__file__).resolve().parents[2]
PG = Namespace("urn:placegraph:")


def graph_from(*arguments):
    command = [required_path("PLACEGRAPH_BIN"), *arguments]
    run = subprocess.run(command, capture_output=True, timeout=TIMEOUT_SECONDS, check=True)
    return Graph().parse(data=run.stdout, format="turtle")


class Shapes(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.shapes = graph_from("describe", "--shapes")
        flags = ["--to", "turtle", "--gazetteer", "built-in"]
        cls.export = graph_from("convert", ROOT / "samples", *flags)

    def validate(self, graph):
        conforms, _, report = pyshacl.validate(graph, shacl_graph=self.shapes)
        return conforms, report

    def test_the_samples_conform(self):
        sources = {str(source) for source in self.export.objects(None, PG.source)}
        self.assertLessEqual({"navPlace", "georeference", "metadata"}, sources)
        conforms, report = self.validate(self.export)
        self.assertTrue(conforms, report)

    def test_a_broken_place_is_refused(self):
        place = min(self.export.subjects(PG.source, Literal("navPlace")))
        faults = {
            "no geometry": lambda graph: graph.remove((place, GEO.asWKT, None)),
            "a plain string": lambda graph: graph.set((place, GEO.asWKT, Literal("POINT(1 2)"))),
            "no source": lambda graph: graph.remove((place, PG.source, None)),
            "an unknown source": lambda graph: graph.set((place, PG.source, Literal("hearsay"))),
            "no resource": lambda graph: graph.remove((None, GEO.hasGeometry, place)),
            "a country's name": lambda graph: graph.set((place, PG.country, Literal("Portugal"))),
        }
        for name, spoil in faults.items():
            with self.subTest(name):
                graph = Graph() + self.export
                spoil(graph)
                conforms, report = self.validate(graph)
                self.assertFalse(conforms)
                self.assertIn(place.removeprefix(str(PG)), report)
