"""A stock SPARQL client asks `placegraph serve` a geographic question about the IIIF Cookbook.

Set PLACEGRAPH_BIN to the binary and PLACEGRAPH_TEST_DATA to the test data, then run
`python -m unittest discover tests/clients`.
"""

import os
import queue
import re
import subprocess
import threading
import unittest
from pathlib import Path

from SPARQLWrapper import GET, JSON, POST, POSTDIRECTLY, URLENCODED, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

TIMEOUT_SECONDS = 120

MANIFESTS_IN_ROME = """
PREFIX geo: <http://www.opengis.net/ont/geosparql#>
PREFIX geof: <http://www.opengis.net/def/function/geosparql/>
PREFIX iiif_prezi: <http://iiif.io/api/presentation/3#>

SELECT ?manifest WHERE {
  ?manifest a iiif_prezi:Manifest ; geo:hasGeometry ?place .
  ?place geo:asWKT ?wkt .
  FILTER geof:sfWithin(
    ?wkt, "POLYGON((12.3 41.8, 12.7 41.8, 12.7 42.0, 12.3 42.0, 12.3 41.8))"^^geo:wktLiteral
  )
}
"""

RECIPE_0318 = [
    f"https://iiif.io/api/cookbook/recipe/0318-navPlace-navDate/manifest-{number}.json"
    for number in range(1, 6)
]


def required_path(variable: str) -> Path:
    if not os.environ.get(variable):
        raise RuntimeError(f"set {variable} to run the client tests")
    return Path(os.environ[variable])


def wait_for_address(server: subprocess.Popen[str]) -> str:
    """Return the URL that the server announces, and keep its standard error from filling up."""
    log: list[str] = []
    addresses: queue.Queue[str | None] = queue.Queue()

    def read_log() -> None:
        assert server.stderr is not None
        with server.stderr:
            for line in server.stderr:
                log.append(line)
                if match := re.search(r"Listening on (http://[^/\s]+/)", line):
                    addresses.put(match[1])
        addresses.put(None)

    threading.Thread(target=read_log, daemon=True).start()
    try:
        address = addresses.get(timeout=TIMEOUT_SECONDS)
    except queue.Empty:
        address = None
    if address is None:
        raise RuntimeError("the server did not start:\n" + "".join(log))
    return address


class CookbookServer(unittest.TestCase):
    """Serves the Cookbook to the tests of a subclass."""

    endpoint: str

    @classmethod
    def setUpClass(cls) -> None:
        cookbook = required_path("PLACEGRAPH_TEST_DATA") / "documents" / "cookbook"
        server = subprocess.Popen(
            [required_path("PLACEGRAPH_BIN"), "serve", cookbook, "--bind", "127.0.0.1:0"],
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )
        cls.addClassCleanup(server.wait)
        cls.addClassCleanup(server.kill)
        cls.endpoint = wait_for_address(server) + "sparql"
        # urllib would send even a loopback request to a proxy named in the environment.
        os.environ["no_proxy"] = "127.0.0.1"


class Wrapper(CookbookServer):
    def client(self) -> SPARQLWrapper:
        client = SPARQLWrapper(self.endpoint)
        client.setTimeout(TIMEOUT_SECONDS)
        client.setQuery(MANIFESTS_IN_ROME)
        return client

    def test_a_box_around_rome_holds_the_five_manifests_of_recipe_0318_once_each(self) -> None:
        for method, encoding in [(GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY)]:
            with self.subTest(method=method, encoding=encoding):
                client = self.client()
                client.setReturnFormat(JSON)
                client.setMethod(method)
                client.setRequestMethod(encoding)
                rows = client.queryAndConvert()["results"]["bindings"]
                self.assertCountEqual([row["manifest"]["value"] for row in rows], RECIPE_0318)

    def test_the_clients_default_of_xml_gives_the_same_answer(self) -> None:
        uris = self.client().queryAndConvert().getElementsByTagName("uri")
        self.assertCountEqual([uri.firstChild.data for uri in uris], RECIPE_0318)

    def test_a_syntax_error_is_raised_with_its_place(self) -> None:
        client = self.client()
        client.setQuery("SELECT * {\n?s ?p }")
        with self.assertRaisesRegex(QueryBadFormed, "line 2, column"):
            client.query()
