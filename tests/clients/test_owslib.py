"""OWSLib reads the samples from `placegraph serve` as OGC API Features.

Needs PLACEGRAPH_BIN set to the binary.
"""

import json
import os
import subprocess
import unittest
from unittest import mock

from owslib.ogcapi.features import Features
from test_gdal import SAMPLES, output_of
from test_sparqlwrapper import required_path, wait_for_address


class SamplesServer(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        binary = required_path("PLACEGRAPH_BIN")
        command = [binary, "serve", SAMPLES, "--bind", "127.0.0.1:0"]
        server = subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8")
        cls.addClassCleanup(server.wait)
        cls.addClassCleanup(server.kill)
        cls.enterClassContext(mock.patch.dict(os.environ, no_proxy="127.0.0.1"))
        cls.client = Features(wait_for_address(server))
        cls.places = json.loads(output_of(binary, "convert", SAMPLES, "--to", "geojson"))[
            "features"
        ]

    def test_the_service_is_discovered_from_its_root(self):
        self.assertEqual(self.client.feature_collections(), ["places"])
        self.assertIn("/conformance", self.client.api()["paths"])
        core = "http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/core"
        self.assertIn(core, self.client.conformance()["conformsTo"])

    def test_the_items_are_the_converted_places(self):
        found = self.client.collection_items("places", limit=1000)["features"]
        self.assertCountEqual(found, self.places)
        one = self.client.collection_item("places", found[0]["id"])
        self.assertEqual(one["geometry"], found[0]["geometry"])

    def test_a_box_keeps_the_points_within_it(self):
        def points(places):
            geometries = (place["geometry"] for place in places)
            return [shape["coordinates"][:2] for shape in geometries if shape["type"] == "Point"]

        expected = [[x, y] for x, y in points(self.places) if -9.5 < x < -9 and 38.6 < y < 38.9]
        found = self.client.collection_items("places", bbox=[-9.5, 38.6, -9, 38.9], limit=1000)
        self.assertTrue(expected)
        self.assertCountEqual(points(found["features"]), expected)
