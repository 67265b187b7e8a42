"""The shapes that `--map-annotations` places agree with `gdaltransform`, to a pixel.

Needs GDAL's programs, and PLACEGRAPH_BIN set to the binary.
"""

import json
import subprocess
import unittest

import numpy as np
from test_sparqlwrapper import TIMEOUT_SECONDS, required_path
from test_tiles import BOSTON, METHODS, METRES, RADIUS, annotation, control_points

CANVAS = "https://example.org/canvas"
# Its edges are long enough to bend by many pixels.
TRIANGLE = [(40, 30), (860, 60), (400, 670), (40, 30)]


def run(command, text):
    return subprocess.check_output(
        command, input=text, encoding="utf-8", timeout=TIMEOUT_SECONDS, stderr=subprocess.DEVNULL
    )


def placed_ring(georeference):
    """The outline that placegraph gives the triangle, in metres of Web Mercator."""
    corners = " ".join(f"{x},{y}" for x, y in TRIANGLE)
    selector = {"type": "SvgSelector", "value": f"<svg><polygon points='{corners}'/></svg>"}
    drawing = {
        "@context": "http://iiif.io/api/presentation/3/context.json",
        "id": "https://example.org/drawing",
        "type": "Annotation",
        "target": {"type": "SpecificResource", "source": CANVAS, "selector": selector},
    }
    command = [required_path("PLACEGRAPH_BIN"), "convert", "-", "--map-annotations", "--to=geojson"]
    output = run(command, f"{json.dumps(georeference)}\n{json.dumps(drawing)}\n")
    features = json.loads(output)["features"]
    (place,) = (it for it in features if it["properties"]["source"] == "drawing")
    longitudes, latitudes = np.radians(place["geometry"]["coordinates"][0]).T
    return RADIUS * np.column_stack([longitudes, np.arcsinh(np.tan(latitudes))])


def gdal_ring(points, method_flags):
    """Where GDAL puts 200 pixels along each edge of the triangle."""
    edges = [np.linspace(TRIANGLE[n], TRIANGLE[n + 1], 200, endpoint=False) for n in range(3)]
    pixels = "".join(f"{x} {y}\n" for x, y in [*np.vstack(edges), TRIANGLE[0]])
    controls = [str(word) for point in points for word in ("-gcp", *point)]
    output = run(["gdaltransform", *method_flags, *controls, "-output_xy"], pixels)
    return np.loadtxt(output.splitlines())


def farthest(points, line):
    """How far from the line the farthest of the points is."""
    starts, steps = line[:-1], np.diff(line, axis=0)
    offsets = points[:, None] - starts
    along = ((offsets * steps).sum(axis=2) / (steps**2).sum(axis=1)).clip(0, 1)
    return np.linalg.norm(offsets - along[..., None] * steps, axis=2).min(axis=1).max()


class Drawings(unittest.TestCase):
    def test_a_shape_with_long_edges_lies_where_gdal_puts_it(self):
        for name, (method, flags, bend) in METHODS.items():
            with self.subTest(name):
                points = control_points(BOSTON, bend)
                ours = placed_ring(annotation({"id": CANVAS, "type": "Canvas"}, points, method))
                theirs = gdal_ring(points, flags)
                pixels = max(farthest(ours, theirs), farthest(theirs, ours)) / METRES
                self.assertLess(pixels, 1)
