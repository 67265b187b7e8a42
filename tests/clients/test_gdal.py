"""GDAL, which QGIS also uses, reads the samples from `placegraph serve` as OGC API Features.

Needs `ogrinfo` and `ogr2ogr`, and PLACEGRAPH_BIN set to the binary.
"""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from test_sparqlwrapper import TIMEOUT_SECONDS, required_path, wait_for_address

SAMPLES = Path(__file__).parents[2] / "samples"


def output_of(*command: str | Path) -> str:
    environment = {**os.environ, "no_proxy": "127.0.0.1", "NO_PROXY": "127.0.0.1"}
    return subprocess.check_output(
        command, encoding="utf-8", env=environment, timeout=TIMEOUT_SECONDS
    )


def places(geojson: str) -> list[tuple[object, ...]]:
    """What a place says, in a form that can be compared."""
    return [
        (*(feature["properties"][key] for key in ("resource", "label")), feature["geometry"])
        for feature in json.loads(geojson)["features"]
    ]


class SamplesServer(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        cls.binary = required_path("PLACEGRAPH_BIN")
        server = subprocess.Popen(
            [cls.binary, "serve", SAMPLES, "--bind", "127.0.0.1:0"],
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )
        cls.addClassCleanup(server.wait)
        cls.addClassCleanup(server.kill)
        cls.source = "OAPIF:" + wait_for_address(server)
        cls.converted = output_of(cls.binary, "convert", SAMPLES, "--to", "geojson")

    def copied(self, source: str | Path, *options: str) -> list[tuple[object, ...]]:
        return places(output_of("ogr2ogr", "-f", "GeoJSON", "/vsistdout/", source, *options))

    def test_ogrinfo_describes_the_layer(self) -> None:
        summary = output_of("ogrinfo", "-ro", "-so", self.source, "places")
        self.assertIn(f"Feature Count: {len(places(self.converted))}\n", summary)
        self.assertIn("Geometry: Unknown (any)\n", summary)
        self.assertIn("label: String", summary)

    def test_small_pages_give_every_place_once(self) -> None:
        found = self.copied(self.source, "-oo", "PAGE_SIZE=7")
        self.assertCountEqual(found, places(self.converted))

    def test_a_box_gives_what_gdal_finds_in_the_converted_file(self) -> None:
        box = ["-spat", "-9.5", "38.6", "-9.0", "38.9"]
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "places.geojson"
            file.write_text(self.converted, encoding="utf-8")
            expected = self.copied(file, *box)
        self.assertTrue(0 < len(expected) < len(places(self.converted)))
        self.assertCountEqual(self.copied(self.source + "collections/places", *box), expected)
