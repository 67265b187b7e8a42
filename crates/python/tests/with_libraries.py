"""The tests that need the libraries in requirements.txt, and the code of docs/python.md."""

import contextlib
import io
import re
import shutil
import warnings

import geopandas
import iiif_prezi3
import shapely

import placegraph
from documents import ROOT, SAMPLES, TestCase, manifest

# A block of Python, and the block that says what it prints.
CELL = re.compile(r"```python\n(?P<code>.*?)```\n\n```text\n(?P<printed>.*?)```", re.DOTALL)


class Frames(TestCase):
    def setUp(self):
        super().setUp()
        self.graph = placegraph.Graph(manifest("Porto"), manifest("Lisbon", (-9.14, 38.72)))

    def test_places_become_a_frame_with_geometries(self):
        frame = self.graph.find().to_geopandas().set_index("label")
        self.assertEqual(frame.crs, "EPSG:4326")
        self.assertEqual(frame.geometry["Lisbon"], shapely.Point(-9.14, 38.72))
        self.assertEqual(len(geopandas.GeoDataFrame.from_features(self.graph.find())), 2)

    def test_rows_become_frames_with_numbers_and_geometries(self):
        rows = self.graph.query("SELECT (7 AS ?n) (0.5 AS ?share) ?wkt { ?place geo:asWKT ?wkt }")
        self.assertEqual(list(map(str, rows.to_pandas().dtypes[:2])), ["int64", "float64"])
        self.assertEqual(sorted(rows.to_geopandas().geometry.x), [-9.14, -8.61])
        with self.assertRaisesRegex(placegraph.ArgumentError, "geo:asWKT"):
            self.graph.query("SELECT (1 AS ?n) {}").to_geopandas()

    def test_empty_results_keep_their_columns(self):
        self.assertIn("label", self.graph.find(text="faro").to_geopandas())
        self.assertIn("wkt", self.graph.query("SELECT ?wkt { VALUES ?wkt {} }").to_geopandas())
        self.assertIn("rule", placegraph.check(manifest()).to_pandas())

    def test_a_shape_or_a_projected_frame_is_an_area(self):
        square = shapely.box(-9, 41, -8, 42)
        projected = geopandas.GeoDataFrame(geometry=[square], crs=4326).to_crs(3857)
        for area in (square, projected):
            self.assertEqual([place["label"] for place in self.graph.find(within=area)], ["Porto"])

    def test_an_object_of_iiif_prezi3_comes_back_mended(self):
        made = iiif_prezi3.Manifest(
            id="https://example.org/m", label="m", navPlace=manifest()["navPlace"]
        )
        self.assertEqual(placegraph.check(made)[0].rule, "extension-context-missing")
        mended = placegraph.fix(made)
        self.assertIsInstance(mended, iiif_prezi3.Manifest)
        self.assertEqual(placegraph.check([mended]), [])


class Manual(TestCase):
    def test_each_cell_prints_what_the_page_says(self):
        page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
        cells = list(CELL.finditer(page))
        self.assertEqual(len(cells), page.count("```python"))
        shutil.copytree(SAMPLES, "samples")
        warnings.simplefilter("ignore", placegraph.PlacegraphWarning)
        notebook = {}
        for cell in cells:
            with self.subTest(cell["code"]), contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(cell["code"], notebook)
                self.assertEqual(printed.getvalue(), cell["printed"])
