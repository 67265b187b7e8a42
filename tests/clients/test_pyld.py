"""PyLD reads the same graph from each Cookbook document, compacted or flattened."""

import functools
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import pyoxigraph
from pyld import jsonld
from test_sparqlwrapper import required_path

CONTEXTS = Path(__file__).resolve().parents[2] / "contexts"


@functools.cache
def local_context(url):
    """Never fetches: a context that is not in the repository is an error."""
    path = CONTEXTS / url.partition("://")[2]
    document = json.loads((path if path.suffix else path.with_suffix(".jsonld")).read_bytes())
    return {"contextUrl": None, "documentUrl": url, "document": document, "tag": "static"}


def graph(text):
    options = {"format": "application/n-quads", "documentLoader": lambda url, _: local_context(url)}
    nquads = jsonld.to_rdf(json.loads(text), options)
    dataset = pyoxigraph.Dataset(
        pyoxigraph.parse(nquads, pyoxigraph.RdfFormat.N_QUADS, lenient=True)
    )
    dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


class PyLD(unittest.TestCase):
    def test_every_cookbook_document_keeps_its_graph(self):
        cookbook = required_path("PLACEGRAPH_TEST_DATA") / "documents" / "cookbook"
        environment = {
            **os.environ,
            "PLACEGRAPH_CONTEXTS": self.enterContext(tempfile.TemporaryDirectory()),
        }
        compared = 0
        for path in sorted(cookbook.rglob("*.json")):
            try:
                expected = graph(path.read_bytes())
            except jsonld.JsonLdError:
                expected = None
            for form in ["compacted", "flattened"]:
                with self.subTest(document=str(path.relative_to(cookbook)), form=form):
                    run = subprocess.run(
                        [required_path("PLACEGRAPH_BIN"), "convert", "--exact", "--to", form, path],
                        env=environment,
                        capture_output=True,
                        encoding="utf-8",
                        check=False,
                    )
                    if expected is None:
                        self.assertEqual((run.returncode, run.stdout), (1, ""))
                        continue
                    self.assertEqual(run.returncode, 0, run.stderr)
                    self.assertEqual(graph(run.stdout), expected)
                    compared += 1
        self.assertEqual(compared, 2 * 97)
