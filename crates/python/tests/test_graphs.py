"""Graphs and stores, and what they answer."""

import datetime
import decimal
import json
import os
import pickle
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import placegraph
from documents import TestCase, command, manifest

SHOWN = [{"label": {"en": ["Coverage"]}, "value": {"en": ["Delft, Netherlands"]}}]
DOCUMENTS = [
    manifest("Porto", (-8.61, 41.14), navDate="1931-05-01T00:00:00Z"),
    manifest("Lisbon", (-9.14, 38.72), navDate="1755-11-01T00:00:00Z"),
    manifest("Sintra", (-9.39, 38.79), metadata=SHOWN),
]
SQUARE = "POLYGON((-9 41, -8 41, -8 42, -9 42, -9 41))"
COUNT = "SELECT (COUNT(*) AS ?n) { ?manifest a iiif_prezi:Manifest }"


def labels(places):
    return [place["label"] for place in places]


class Questions:
    """The same tests for a graph and for a store, which is `self.data`."""

    def test_select_gives_pythons_own_values(self):
        rows = self.data.query(
            """SELECT ?iri ?text ?whole ?real ?exact ?truth ?day ?moment ?ancient ?odd ?unbound {
                 VALUES (?iri ?text ?whole ?real ?exact ?truth ?day ?moment ?ancient ?odd ?unbound)
                 {
                   (<urn:a> "Cais"@pt 7 2.5e0 0.1 true "1931-05-01"^^xsd:date
                    "1931-05-01T12:00:00Z"^^xsd:dateTime "-0500-01-01"^^xsd:date "1_0"^^xsd:integer
                    UNDEF)
               } }"""
        )
        noon = datetime.datetime(1931, 5, 1, 12, tzinfo=datetime.timezone.utc)
        expected = ["urn:a", "Cais", 7, 2.5, decimal.Decimal("0.1"), True, noon.date(), noon]
        expected += ["-0500-01-01", "1_0", None]
        (row,) = rows
        self.assertEqual(list(map(repr, row.values())), list(map(repr, expected)))
        self.assertEqual(list(row), rows.columns)

    def test_ask_gives_a_bool_and_construct_gives_turtle(self):
        self.assertIs(self.data.query("ASK { ?m a iiif_prezi:Manifest }"), True)
        turtle = self.data.query("CONSTRUCT WHERE { ?m a iiif_prezi:Manifest }")
        self.assertIn("<https://example.org/Porto>", turtle)

    def test_parameters_stay_values(self):
        text = 'a" } DROP ALL #'
        rows = self.data.query(
            "SELECT ?y ?z { BIND(?x AS ?y) BIND(?n + 1 AS ?z) }", {"x": text, "n": 2}
        )
        self.assertEqual(rows, [{"y": text, "z": 3}])

    def test_a_built_in_query_and_inference(self):
        self.assertEqual(self.data.query("metadata-labels")[0]["label"], "Coverage")
        self.assertIs(self.data.query("ASK { ?place a geo:SpatialObject }", infer=True), True)

    def test_a_faulty_query_is_an_error_and_a_doubtful_one_a_warning(self):
        self.assertRaisesRegex(placegraph.QueryError, "line 2", self.data.query, "ASK {\n?")
        with self.warns("geo:asWKT"):
            self.data.query("SELECT * { ?place geo:asWkt ?wkt }")

    def test_find_by_each_kind_of_area(self):
        near = self.data.find(near="Lisbon", radius="30km")
        self.assertEqual(labels(near), ["Lisbon", "Sintra"])
        self.assertIn("Portugal", near.notes[0])
        self.assertEqual(near[0]["geometry"], {"type": "Point", "coordinates": [-9.14, 38.72]})
        point = {"type": "Point", "coordinates": [-8.61, 41.14]}
        areas = {
            "near": (-8.6, 41.1),
            "bbox": [-9, 41, -8, 42],
            "within": SQUARE,
            "intersects": point,
        }
        for name, area in areas.items():
            self.assertEqual(labels(self.data.find(**{name: area})), ["Porto"], name)

    def test_find_by_words_dates_and_pages(self):
        (place,) = self.data.find(text="delft", fields="Coverage")
        self.assertEqual((place["label"], place["Coverage"]), ("Sintra", "Delft, Netherlands"))
        self.assertEqual(labels(self.data.find(date_to=1800)), ["Lisbon"])
        self.assertEqual(labels(self.data.find(date_from=datetime.date(1931, 5, 1))), ["Porto"])
        page = self.data.find(limit=1, offset=1, types="Manifest", sources=["navPlace"])
        self.assertEqual((len(page), page.matched), (1, 3))

    def test_a_wrong_search_is_refused_and_swapped_coordinates_get_a_hint(self):
        for wrong in ({"near": "Springfield"}, {"bbox": (1, 2)}, {"near": "1,2", "within": SQUARE}):
            self.assertRaises(placegraph.ArgumentError, self.data.find, **wrong)
        with self.warns("latitude first"):
            self.assertEqual(self.data.find(near=(41.14, -8.61)), [])


class InMemory(Questions, TestCase):
    def setUp(self):
        super().setUp()
        self.data = placegraph.Graph(DOCUMENTS)

    def test_a_gazetteer_places_names_and_corrections_replace_them(self):
        unplaced = manifest("View", metadata=SHOWN, **{"@context": DOCUMENTS[0]["@context"][1]})
        del unplaced["navPlace"]
        self.assertEqual(placegraph.Graph(unplaced).find(), [])
        (place,) = placegraph.Graph(unplaced, gazetteer="built-in").find()
        self.assertEqual([round(degrees) for degrees in place["geometry"]["coordinates"]], [4, 52])
        Path("sheet.csv").write_text("id,longitude,latitude\nhttps://example.org/View,5,50\n")
        (place,) = placegraph.Graph(unplaced, gazetteer="built-in", corrections="sheet.csv").find()
        self.assertEqual(place["geometry"]["coordinates"], [5, 50])

    def test_it_tells_of_all_that_it_leaves_out(self):
        Path("good.json").write_text(json.dumps(manifest()))
        Path("notes.txt").write_text("to do")
        for number in range(15):
            Path(f"cut-{number}.json").write_text("{" * (number + 1))
        with self.warns("and 6 more") as caught:
            graph = placegraph.Graph(self.folder)
        self.assertEqual(sum("cut-" in message for message in caught.warning.messages), 16)
        self.assertEqual([finding.rule for finding in graph.findings], ["json-syntax"] * 15)
        self.assertIn("notes.txt", graph.notes[0])

    def test_users_text_stays_text_in_a_notebook(self):
        markup = "<script>alert(1)</script>"
        graph = placegraph.Graph(manifest(label={"en": [markup]}))
        findings = placegraph.check(manifest(navDate=markup))
        for result in (graph.find(), graph.query("SELECT ?l { ?m rdfs:label ?l }"), findings):
            self.assertIn("&lt;script&gt;", result._repr_html_())
            self.assertNotIn("<script>", result._repr_html_())

    def test_results_can_be_sent_to_another_process(self):
        for result in (self.data.find(), self.data.query(COUNT), placegraph.check("{")):
            self.assertEqual(pickle.loads(pickle.dumps(result))._repr_html_(), result._repr_html_())

    def test_without_pandas_a_frame_says_what_to_install(self):
        with mock.patch.dict(sys.modules, pandas=None):
            self.assertRaisesRegex(ImportError, "pip install pandas", self.data.find().to_pandas)


class OnDisk(Questions, TestCase):
    def setUp(self):
        super().setUp()
        self.data = placegraph.Store("store")
        self.assertEqual(self.data.load(DOCUMENTS)[:2], (3, 3))

    def test_the_command_and_the_module_share_a_store(self):
        self.assertEqual(self.data.query(COUNT), [{"n": 3}])
        given = json.dumps(manifest("Faro")).encode()
        self.assertEqual(command("load", "-", "--store", "store", given=given).returncode, 0)
        self.assertEqual(self.data.query(COUNT), [{"n": 4}])
        self.assertIn(b"Sintra", command("find", "--store", "store").stdout)

    def test_a_changed_document_replaces_the_old_one(self):
        self.data.load(manifest("Porto", (1, 2)))
        (place,) = self.data.find(text="porto")
        self.assertEqual((place["geometry"]["coordinates"], len(self.data.find())), ([1, 2], 3))

    def test_a_folder_is_brought_up_to_date(self):
        Path("in").mkdir()
        for name in ("Faro", "Beja"):
            Path("in", f"{name}.json").write_text(json.dumps(manifest(name)))
        self.data.load("in")
        Path("in", "Beja.json").unlink()
        self.assertEqual(self.data.load([], sync=True).removed, 0)
        loaded = self.data.load(sync=True)
        self.assertEqual((loaded.unchanged, loaded.removed), (1, 1))

    def test_a_mistyped_store_is_an_error_and_is_not_made(self):
        self.assertRaisesRegex(placegraph.StoreError, "stroe", placegraph.Store("stroe").find)
        self.assertFalse(Path("stroe").exists())

    def test_threads_may_load_and_ask_at_once(self):
        def load_and_ask(number):
            self.data.load(manifest(f"sheet{number}x"))
            return len(self.data.find(text=f"sheet{number}x"))

        with ThreadPoolExecutor(4) as pool:
            self.assertEqual(list(pool.map(load_and_ask, range(8))), [1] * 8)

    @unittest.skipUnless(sys.platform == "linux", "it reads /proc/locks")
    def test_opening_a_store_again_does_not_release_the_locks_of_the_first(self):
        self.data.query(COUNT)
        placegraph.Store("store").load(manifest("Faro"))
        inode = Path("store", "documents.sqlite").stat().st_ino
        self.assertRegex(Path("/proc/locks").read_text(), rf"POSIX .* {os.getpid()} \S+:{inode} ")
