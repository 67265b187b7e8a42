"""rdflib reads `placegraph serve` as a remote store, as a Graph Store and by its description."""

from rdflib import RDF, Graph, Namespace, URIRef
from rdflib.compare import isomorphic
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from test_sparqlwrapper import MANIFESTS_IN_ROME, RECIPE_0318, CookbookServer

MANIFEST = URIRef("http://iiif.io/api/presentation/3#Manifest")
SD = Namespace("http://www.w3.org/ns/sparql-service-description#")
FIRST = URIRef(RECIPE_0318[0])


class Rdflib(CookbookServer):
    def test_a_geographic_query_is_answered_by_every_method_and_format(self) -> None:
        for method in ["GET", "POST", "POST_FORM"]:
            for syntax in ["xml", "json", "csv", "tsv"]:
                with self.subTest(method=method, syntax=syntax):
                    store = SPARQLStore(self.endpoint, method=method, returnFormat=syntax)
                    rows = store.query(MANIFESTS_IN_ROME)
                    self.assertCountEqual([str(row.manifest) for row in rows], RECIPE_0318)

    def test_each_document_is_a_graph_of_its_own(self) -> None:
        store = SPARQLStore(self.endpoint)
        self.assertEqual(list(Graph(store, FIRST).subjects(RDF.type, MANIFEST)), [FIRST])
        self.assertNotIn((URIRef(RECIPE_0318[1]), RDF.type, MANIFEST), Graph(store, FIRST))
        names = {str(name) for name in store.contexts()}
        self.assertLessEqual(set(RECIPE_0318), names)

    def test_the_graph_store_gives_what_a_query_constructs(self) -> None:
        remote = Graph(SPARQLStore(self.endpoint), FIRST)
        constructed = remote.query("CONSTRUCT WHERE { ?s ?p ?o }").graph
        self.assertIn((FIRST, RDF.type, MANIFEST), constructed)
        self.assertEqual(len(constructed), len(remote))
        url = f"{self.endpoint.removesuffix('sparql')}store?graph={FIRST}"
        for syntax in ["turtle", "nt", "xml", "json-ld"]:
            with self.subTest(syntax=syntax):
                self.assertTrue(isomorphic(Graph().parse(url, format=syntax), constructed))

    def test_the_service_description_names_the_endpoint(self) -> None:
        description = Graph().parse(self.endpoint)
        service = description.value(predicate=RDF.type, object=SD.Service)
        self.assertEqual(description.value(service, SD.endpoint), URIRef(self.endpoint))
