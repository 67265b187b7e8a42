"""check, fix, upgrade and convert, and the command beside them."""

import copy
import gzip
import http.server
import json
import sqlite3
import sys
import threading
import warnings
from pathlib import Path
from unittest import mock

import placegraph
from documents import NAVPLACE, PRESENTATION, SAMPLES, TestCase, command, manifest

FAULTY = manifest(**{"@context": [PRESENTATION, NAVPLACE]})
OLD = {
    "@context": "http://iiif.io/api/presentation/2/context.json",
    "@id": "https://example.org/top",
    "@type": "sc:Collection",
    "label": "Cartes de Sète",
}


class Checking(TestCase):
    def test_every_kind_of_input_gives_the_finding(self):
        text = json.dumps(FAULTY)
        path = Path("quay.json")
        path.write_text(text)
        packed = gzip.compress(text.encode())
        for source in (FAULTY, text, text.encode(), bytearray(packed), path, "quay.json", [FAULTY]):
            (finding,) = placegraph.check(source)
            self.assertEqual(finding[:2], ("context-order", "error"))
            self.assertEqual((finding.line, finding.pointer), (1, "/@context/0"))

    def test_the_findings_of_a_folder_are_the_commands(self):
        printed = command("check", "--all", SAMPLES).stdout.decode()
        findings = placegraph.check(SAMPLES)
        self.assertEqual(len(findings), printed.count("]: "))
        self.assertGreater(len(findings), 3)
        for finding in findings:
            self.assertIn(str(finding), printed)

    def test_documents_in_a_list_are_named_by_their_positions(self):
        findings = placegraph.check(document for document in (manifest("mill"), FAULTY))
        self.assertEqual([finding.source for finding in findings], ["<input 1>"])

    def test_a_missing_file_is_an_error_that_names_it(self):
        with self.assertRaisesRegex(FileNotFoundError, "absent.json") as raised:
            placegraph.check("absent.json")
        self.assertIsInstance(raised.exception, placegraph.Error)

    def test_wrong_arguments_are_refused(self):
        self.assertRaisesRegex(TypeError, "got int", placegraph.check, 7)
        self.assertRaisesRegex(TypeError, "'gazeteer'", placegraph.check, FAULTY, gazeteer="x")
        for wrong in ({"base": "no iri"}, {"encoding": "x"}, {"threads": 0}, {"place_fields": ""}):
            with self.assertRaisesRegex(placegraph.ArgumentError, next(iter(wrong))):
                placegraph.check(FAULTY, **wrong)

    def test_a_url_is_fetched(self):
        Path("quay.json").write_text(json.dumps(FAULTY))
        handler = http.server.SimpleHTTPRequestHandler
        server = http.server.HTTPServer(("127.0.0.1", 0), handler)
        threading.Thread(target=server.serve_forever).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        url = f"http://127.0.0.1:{server.server_port}/quay.json"
        with mock.patch.object(handler, "log_message"):
            findings = placegraph.check(url)
        self.assertIn(("context-order", url), [(found.rule, found.source) for found in findings])


class Rewriting(TestCase):
    def test_fix_gives_the_same_kind_and_leaves_the_original(self):
        original = copy.deepcopy(FAULTY)
        text, mended = json.dumps(FAULTY), json.dumps(manifest())
        path = Path("quay.json")
        path.write_text(text)
        self.assertEqual(placegraph.fix(original), manifest())
        self.assertEqual(placegraph.fix([original]), [manifest()])
        self.assertEqual(placegraph.fix(text), mended)
        self.assertEqual(placegraph.fix(text.encode()), mended.encode())
        self.assertEqual(placegraph.fix(path), mended.encode())
        self.assertEqual((original, path.read_text()), (FAULTY, text))

    def test_fix_says_when_it_cannot_read_a_document(self):
        with self.warns("json-syntax"):
            self.assertEqual(placegraph.fix('{"id": '), '{"id": ')
        self.assertRaisesRegex(placegraph.ArgumentError, "folder", placegraph.fix, SAMPLES)

    def test_upgrade_gives_version_3_and_passes_it_through(self):
        new = placegraph.upgrade(OLD)
        self.assertEqual((new["type"], new["label"]), ("Collection", {"none": ["Cartes de Sète"]}))
        self.assertEqual(placegraph.upgrade(new), new)
        given = json.dumps(OLD).encode()
        self.assertEqual(placegraph.upgrade(given), command("upgrade", "-", given=given).stdout)

    def test_upgrade_refuses_what_is_not_iiif(self):
        self.assertRaisesRegex(
            placegraph.DocumentError, "1:2: it is not JSON", placegraph.upgrade, "{"
        )


class Converting(TestCase):
    def test_each_format_is_what_the_command_writes(self):
        paths = [SAMPLES / "belem-tower.json", SAMPLES / "tagus-chart.json"]
        for to in (
            "nquads",
            "turtle",
            "jsonld",
            "expanded",
            "compacted",
            "framed",
            "csv",
            "geojson",
        ):
            with self.subTest(to):
                written = command("convert", "--to", to, *paths).stdout
                self.assertEqual(placegraph.convert(paths, to=to).encode(), written)

    def test_a_geopackage_is_bytes(self):
        Path("places.gpkg").write_bytes(placegraph.convert(manifest(), to="gpkg"))
        database = sqlite3.connect("places.gpkg")
        self.addCleanup(database.close)
        (table,) = database.execute("SELECT table_name FROM gpkg_contents").fetchone()
        self.assertEqual(database.execute(f"SELECT label FROM {table}").fetchall(), [("quay",)])

    def test_exact_uses_the_given_context_and_base(self):
        url = "https://example.org/context.json"
        contexts = {url: {"@context": {"name": "urn:name"}}}
        document = {"@context": url, "@id": "a", "name": "b"}
        quads = placegraph.convert(
            document, exact=True, contexts=contexts, base="https://x.example/"
        )
        self.assertEqual(quads, '<https://x.example/a> <urn:name> "b" .\n')

    def test_a_refused_document_is_a_warning_among_others_and_an_error_alone(self):
        with self.warns(r"<input 0>:1:2: error\[json-syntax\]") as caught:
            self.assertIn("POINT(-8.61 41.14)", placegraph.convert(["{", manifest()]))
        self.assertEqual(caught.filename, __file__)
        self.assertRaisesRegex(placegraph.DocumentError, "json-syntax", placegraph.convert, "{")
        with self.assertRaisesRegex(placegraph.DocumentError, "context-order"):
            placegraph.convert(FAULTY, strict=True)

    def test_a_loop_is_warned_of_every_lost_place(self):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("default")
            for _ in range(3):
                placegraph.convert(manifest(position=(500, 500)), to="geojson")
        self.assertEqual(len(caught), 3)

    def test_an_unknown_format_lists_the_others(self):
        with self.assertRaisesRegex(placegraph.ArgumentError, "`turtel`.* turtle"):
            placegraph.convert(manifest(), to="turtel")


class Command(TestCase):
    def test_it_has_its_name_and_its_exit_statuses(self):
        version = command("--version").stdout.decode()
        self.assertEqual(version, f"placegraph {placegraph.__version__}\n")
        statuses = [
            command("check", path).returncode for path in (SAMPLES / "belem-tower.json", SAMPLES)
        ]
        self.assertEqual([*statuses, command("chek").returncode], [0, 1, 2])

    def test_the_compiled_code_is_installed_once_and_outside_the_checkout(self):
        self.assertIn(Path(sys.prefix), Path(placegraph.__file__).parents)
        self.assertLess(Path(sys.executable).with_name("placegraph").stat().st_size, 10_000)
