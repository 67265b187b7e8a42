"""Follow docs/tour.md, and see what it says that its reader will see."""

import re

import geopandas
import pandas
from walkthrough import ADDRESS, Walkthrough

BERGEN = "https://museum.example/iiif/metadata-only-bergen/manifest"


class Tour(Walkthrough):
    @classmethod
    def setUpClass(cls):
        cls.follow("tour.md", "samples", "manifests")

    def test_only_the_first_check_fails(self):
        failed = {line: run.returncode for line, run in self.runs.items() if run.returncode}
        self.assertEqual(failed, {"placegraph check manifests": 1}, self.runs)

    def test_fixing_leaves_one_warning(self):
        self.assertIn("3 errors, 1 warning", self.output("check manifests"))
        self.assertIn("0 errors, 1 warning", self.output("--fix"))
        self.assertIn("about 1890", self.output("--fix"))

    def test_the_query_reads_metadata(self):
        rows = pandas.read_csv(self.folder / "dates.csv").to_numpy().tolist()
        self.assertEqual(rows, [[BERGEN, "ca. 1895-1905"]])

    def test_the_notebook_and_qgis_get_the_same_places(self):
        layer = geopandas.read_file(self.folder / "places.gpkg")
        self.assertEqual((len(layer), layer.crs.to_epsg()), (38, 4326))
        for name in ["table", "places"]:
            self.assertCountEqual(self.notebook[name]["label"], layer["label"])
        by_source = {"navPlace": 36, "georeference": 1, "metadata": 1}
        self.assertEqual(self.notebook["by_source"].to_dict(), by_source)
        in_italy = {url.split("/")[-2] for url in self.notebook["in_italy"]["manifest"]}
        self.assertEqual(in_italy, {"venice-sound-walk"})

    def test_the_server_has_the_page_and_the_tiles(self):
        self.assertIn(b"The map room", self.get(""))
        (template,) = re.findall(f"`{re.escape(ADDRESS)}(tiles/[^`]+)`", self.page)
        lisbon, ocean = (self.get(template.format(z=10, x=x, y=392)) for x in (486, 400))
        self.assertTrue(lisbon.startswith(b"\x89PNG"))
        self.assertGreater(len(lisbon), len(ocean))
