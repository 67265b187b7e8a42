"""GDAL and GeoPandas read the files that placegraph writes, and placegraph reads theirs.

Needs `ogr2ogr`, and PLACEGRAPH_BIN set to the binary.
"""

import json
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import geopandas
import pandas
import pyproj
import shapely
from test_gdal import SAMPLES
from test_sparqlwrapper import TIMEOUT_SECONDS, required_path

# One or two for each kind of projection, unit, axis order and prime meridian.
SYSTEMS = [
    *(4326, 4269, 4258, 4277, 4807, 3857, 3395, 27700, 2263, 2154, 27572, 28992, 31467, 3035),
    *(32733, 2056, 5514, 3031, 3413, 5070, 26931, 3375, 3068, 5880, 6933, 2193, 31253),
]
SHAPES = [
    "POINT Z (1 2 30)",
    "MULTIPOINT (1 2, 3 4)",
    "LINESTRING (1 2, 3 4)",
    "MULTILINESTRING ((1 2, 3 4), (5 6, 7 9))",
    "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0), (2 2, 2 4, 4 4, 2 2))",
    "MULTIPOLYGON (((0 0, 9 0, 9 9, 0 0), (5 1, 7 3, 7 1, 5 1)), ((20 0, 21 0, 21 1, 20 0)))",
    "GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (5 6, 7 9))",
]


class InScratchFolder(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def call(self, *command: str | Path, status: int = 0) -> subprocess.CompletedProcess[str]:
        run = subprocess.run(
            command, capture_output=True, encoding="utf-8", cwd=self.folder, timeout=TIMEOUT_SECONDS
        )
        self.assertEqual(run.returncode, status, run.stderr)
        return run

    def placegraph(
        self, *arguments: str | Path, status: int = 0
    ) -> subprocess.CompletedProcess[str]:
        return self.call(required_path("PLACEGRAPH_BIN"), *arguments, status=status)

    def places(self, *inputs: str | Path) -> list[dict]:
        return json.loads(self.placegraph("convert", *inputs, "--to", "geojson").stdout)["features"]


def shape_of(feature: dict) -> shapely.Geometry:
    return shapely.geometry.shape(feature["geometry"])


class Outputs(InScratchFolder):
    def test_every_file_of_places_has_the_same_shapes_and_labels(self) -> None:
        shapes = geopandas.GeoSeries.from_wkt(SHAPES).to_json(show_bbox=False)
        (self.folder / "shapes.geojson").write_text(shapes)
        inputs = [SAMPLES, "shapes.geojson"]
        expected = {place["id"]: place for place in self.places(*inputs)}
        self.placegraph("load", *inputs, "--store", "store")
        commands = [["convert", *inputs], ["export", "--store", "store"], ["find", *inputs]]
        for command in commands:
            for name in ["a.gpkg", "a.csv", "a.geojson"]:
                with self.subTest(command=command[0], name=name):
                    self.placegraph(*command, "-o", name)
                    copied = self.call("ogr2ogr", "-f", "GeoJSON", "/vsistdout/", name)
                    self.assertEqual(copied.stderr, "")
                    self.assertEqual(len(json.loads(copied.stdout)["features"]), len(expected))
                    frame = geopandas.read_file(self.folder / name)
                    self.assertCountEqual(frame["id"], expected)
                    for row in frame.itertuples():
                        place = expected[row.id]
                        shape = shape_of(place)
                        shape = shapely.force_2d(shape) if name == "a.csv" else shape
                        self.assertEqual(row.geometry.wkt, shape.wkt)
                        label = row.label if pandas.notna(row.label) else ""
                        self.assertEqual(label, place["properties"]["label"] or "")

    def test_a_geopackage_has_every_property_and_says_where_it_is(self) -> None:
        self.placegraph("convert", SAMPLES, "-o", "a.gpkg")
        frame = geopandas.read_file(self.folder / "a.gpkg", layer="places").set_index("id")
        self.assertEqual(frame.crs.to_epsg(), 4326)
        for place in self.places(SAMPLES):
            for key, value in place["properties"].items():
                found = frame.loc[place["id"], key]
                found = json.loads(found) if isinstance(value, dict) else found
                self.assertEqual(None if pandas.isna(found) else found, value, key)

    def test_no_places_give_an_empty_layer(self) -> None:
        self.placegraph("find", SAMPLES, "--text", "qqqq", "-o", "a.gpkg")
        self.assertEqual(len(geopandas.read_file(self.folder / "a.gpkg")), 0)

    def test_lines_of_geojson_and_the_rows_of_a_query_are_read(self) -> None:
        self.placegraph("convert", SAMPLES, "-o", "a.geojsonl")
        count = len(geopandas.read_file(self.folder / "a.geojsonl"))
        self.assertEqual(count, len(self.places(SAMPLES)))
        query = 'SELECT * { VALUES (?name ?wkt) { ("Évora" "POINT(-7.9 38.5)"^^geo:wktLiteral) } }'
        for name in ["b.csv", "b.geojson"]:
            self.placegraph("query", query, "-o", name)
            (row,) = geopandas.read_file(self.folder / name).itertuples()
            self.assertEqual((row.name, row.geometry.wkt), ("Évora", "POINT (-7.9 38.5)"))


class Inputs(InScratchFolder):
    def test_a_layer_in_any_system_lands_where_proj_puts_it(self) -> None:
        for code in SYSTEMS:
            west, south, east, north = pyproj.CRS(code).area_of_use.bounds
            east += 360 if east < west else 0
            point = shapely.Point((0.6 * west + 0.4 * east + 180) % 360 - 180, (south + north) / 2)
            frame = geopandas.GeoDataFrame(geometry=[point], crs=4326).to_crs(code)
            for name in [f"{code}.shp", f"{code}.gpkg"]:
                with self.subTest(name):
                    frame.to_file(self.folder / name)
                    (found,) = map(shape_of, self.places(name))
                    metres = pyproj.Geod(ellps="WGS84").inv(point.x, point.y, found.x, found.y)[2]
                    self.assertLess(metres, 5)

    def test_a_spherical_grid_that_only_its_name_tells_of_lands_where_proj_puts_it(self) -> None:
        frame = geopandas.GeoDataFrame(geometry=[shapely.Point(-90, 35)], crs=4326).to_crs(9311)
        frame.to_file(self.folder / "atlas.shp")
        (self.folder / "atlas.prj").write_text(pyproj.CRS(9311).to_wkt("WKT1_ESRI"))
        (found,) = map(shape_of, self.places("atlas.shp"))
        # The ellipsoidal form is kilometres out. NAD27's shifts differ by tens of metres.
        self.assertLess(pyproj.Geod(ellps="WGS84").inv(-90, 35, found.x, found.y)[2], 50)

    def test_every_shape_and_attribute_comes_through_ogr2ogr(self) -> None:
        properties = {"name": "Évora", "count": -3, "area": 0.25, "day": "1931-05-01"}
        for at, wkt in enumerate(SHAPES):
            shape = shapely.from_wkt(wkt)
            feature = {"type": "Feature", "properties": properties}
            feature["geometry"] = shapely.geometry.mapping(shape)
            (self.folder / "a.geojson").write_text(json.dumps(feature))
            ends = ["gpkg"] if "COLLECTION" in wkt else ["gpkg", "shp", "shp.zip"]
            for name in [f"{at}.{end}" for end in ends]:
                with self.subTest(wkt=wkt, name=name):
                    self.call("ogr2ogr", name, "a.geojson", "-dim", "XYZM" if at % 2 else "XYZ")
                    run = self.placegraph("convert", name, "--to", "geojson")
                    (place,) = json.loads(run.stdout)["features"]
                    self.assertEqual(
                        shape_of(place).normalize(), shapely.force_2d(shape).normalize()
                    )
                    self.assertLessEqual(
                        properties.items(), place["properties"]["properties"].items()
                    )
                    self.assertEqual("heights" in run.stderr, shape.has_z)

    def test_a_boundary_in_a_national_grid_finds_what_it_does_in_degrees(self) -> None:
        box = geopandas.GeoDataFrame(geometry=[shapely.box(-9.5, 38.6, -9.0, 38.9)], crs=4326)
        box.to_file(self.folder / "a.geojson")
        expected = self.placegraph("find", SAMPLES, "--within", "a.geojson").stdout
        self.assertIn("Manifest", expected)
        for name in ["a.shp", "a.shp.zip", "a.gpkg", "b.gpkg"]:
            box.to_crs(20790).to_file(self.folder / name)
        shutil.make_archive(str(self.folder / "b"), "zip", self.folder, "b.gpkg")
        for name in ["a.shp", "a.shp.zip", "a.gpkg", "b.zip"]:
            found = self.placegraph("find", SAMPLES, "--within", name).stdout
            self.assertCountEqual(found.splitlines(), expected.splitlines())

    def test_the_command_in_a_refusal_gives_a_file_that_is_read(self) -> None:
        frame = geopandas.GeoDataFrame({"name": ["A"]}, geometry=[shapely.Point(1, 2)], crs=4326)
        frame.to_file(self.folder / "a.geojson")
        for name in ["it's a.kml", "a.gml", "a.gpx", "a.fgb", "a.tab", "a.mif", "a.gdb"]:
            with self.subTest(name):
                driver = ["-f", "OpenFileGDB"] if name == "a.gdb" else []
                self.call("ogr2ogr", *driver, name, "a.geojson")
                refusal = self.placegraph("convert", name, status=2).stderr
                self.call(*shlex.split(re.search("`(ogr2ogr .*)`", refusal)[1]))
                (found,) = map(shape_of, self.places("converted.gpkg"))
                self.assertLess(found.distance(frame.geometry[0]), 1e-5)
                (self.folder / "converted.gpkg").unlink()
