"""Follow docs/tutorial.md as its reader would, and see what it says that they will see.

Its blocks run in order, as they stand. Only the program's path and the server's port are changed.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
import urllib.request
from pathlib import Path
from unittest import mock

import geopandas
import pandas
from test_sparqlwrapper import TIMEOUT_SECONDS, required_path, wait_for_address

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
BLOCK = re.compile(r"(?:Save this as `([^`]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)
ADDRESS = "http://127.0.0.1:7878/"
BERGEN = "https://museum.example/iiif/metadata-only-bergen/manifest"


class Tutorial(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        shutil.copytree(ROOT / "samples", cls.folder / "manifests")
        environment = {"no_proxy": "*", "PLACEGRAPH_CONTEXTS": str(cls.folder / "contexts")}
        cls.enterClassContext(mock.patch.dict(os.environ, environment))
        cls.runs, cls.notebook = {}, {}
        for name, language, text in BLOCK.findall(PAGE):
            if name:
                (cls.folder / name).write_text(text, encoding="utf-8")
            elif language == "python":
                exec(text.replace(ADDRESS, cls.address), cls.notebook)
            else:
                for line in text.splitlines():
                    cls.enter(line)

    @classmethod
    def enter(cls, line):
        program, *arguments = shlex.split(line)
        assert program == "placegraph", line
        command = [required_path("PLACEGRAPH_BIN").resolve(), *arguments]
        options = {"cwd": cls.folder, "encoding": "utf-8"}
        if arguments[0] == "serve":
            command += ["--bind", "127.0.0.1:0"]
            server = subprocess.Popen(command, stderr=subprocess.PIPE, **options)
            cls.addClassCleanup(server.wait)
            cls.addClassCleanup(server.kill)
            cls.address = wait_for_address(server)
        else:
            cls.runs[line] = subprocess.run(
                command, capture_output=True, timeout=TIMEOUT_SECONDS, check=False, **options
            )

    def output(self, words):
        (run,) = (run for line, run in self.runs.items() if words in line)
        return run.stdout

    def document(self, name):
        return json.loads((self.folder / name).read_text(encoding="utf-8"))

    def get(self, path):
        request = urllib.request.Request(self.address + path, headers={"Accept": "text/html, */*"})
        with urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS) as response:
            return response.read()

    def test_only_the_first_check_fails(self):
        failed = {line: run.returncode for line, run in self.runs.items() if run.returncode}
        self.assertEqual(failed, {"placegraph check manifests": 1}, self.runs)

    def test_fixing_leaves_one_warning(self):
        self.assertIn("3 errors, 1 warning", self.output("check manifests"))
        self.assertIn("0 errors, 1 warning", self.output("--fix"))
        self.assertIn("about 1890", self.output("--fix"))

    def test_the_review_and_the_spreadsheet_become_navplace(self):
        sheet = pandas.read_csv(self.folder / "review.csv")
        self.assertEqual(list(sheet.dropna(subset="evidence")["manifest"]), [BERGEN])
        (unplaced,) = sheet[sheet["status"] == "unplaced"]["manifest"]
        self.assertIn("marbled-paper", unplaced)
        bergen = [5 + 19 / 60 + 23 / 3600, 60 + 23 / 60 + 50 / 3600]
        for name, position in [("metadata-only-bergen", bergen), ("marbled-paper", [11.25, 43.77])]:
            (feature,) = self.document(f"manifests/{name}.json")["navPlace"]["features"]
            for written, expected in zip(feature["geometry"]["coordinates"], position, strict=True):
                self.assertAlmostEqual(written, expected)

    def test_the_paper_is_first_missed_and_then_found(self):
        for words in ["manifests-without-place", "--near"]:
            (row,) = self.output(words).splitlines()[2:]
            self.assertIn("marbled-paper", row)

    def test_the_query_reads_metadata(self):
        rows = pandas.read_csv(self.folder / "dates.csv").to_numpy().tolist()
        self.assertEqual(rows, [[BERGEN, "ca. 1895-1905"]])

    def test_the_notebook_and_qgis_get_the_same_places(self):
        layer = geopandas.read_file(self.folder / "places.gpkg")
        self.assertEqual((len(layer), layer.crs.to_epsg()), (39, 4326))
        for name in ["table", "places"]:
            self.assertCountEqual(self.notebook[name]["label"], layer["label"])
        self.assertEqual(self.notebook["by_source"].to_dict(), {"navPlace": 38, "georeference": 1})
        in_italy = {url.split("/")[-2] for url in self.notebook["in_italy"]["manifest"]}
        self.assertEqual(in_italy, {"marbled-paper", "venice-sound-walk"})

    def test_the_server_has_the_page_and_the_tiles(self):
        self.assertIn(b"The map room", self.get(""))
        (template,) = re.findall(f"`{re.escape(ADDRESS)}(tiles/[^`]+)`", PAGE)
        lisbon, ocean = (self.get(template.format(z=10, x=x, y=392)) for x in (486, 400))
        self.assertTrue(lisbon.startswith(b"\x89PNG"))
        self.assertGreater(len(lisbon), len(ocean))

    def test_the_collection_lists_every_manifest(self):
        collection = self.document("map.json")
        self.assertEqual(collection["id"], "https://library.example/map.json")
        samples = [json.loads(path.read_bytes()) for path in (ROOT / "samples").glob("*.json")]
        self.assertCountEqual(
            [item["id"] for item in collection["items"] if item["type"] == "Manifest"],
            [sample["id"] for sample in samples if sample["type"] == "Manifest"],
        )
