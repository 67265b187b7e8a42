"""GDAL reads the tiles of `placegraph serve` as XYZ, and they agree with what `gdalwarp` makes.

It also reads the files of `placegraph warp`, and they agree with the tiles.

Needs GDAL's programs, and PLACEGRAPH_BIN set to the binary.
"""

import json
import math
import os
import subprocess
import tempfile
import threading
import unittest
import urllib.request
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from test_gdal import output_of
from test_sparqlwrapper import TIMEOUT_SECONDS, required_path, wait_for_address

Pixels = NDArray[np.int16]
Bend = Callable[[float, float], tuple[float, float]]

WIDTH, HEIGHT = 900, 700
RADIUS = 6378137
HALF_WORLD = math.pi * RADIUS
# At this zoom a pixel of a tile is one of the image.
ZOOM = 12
METRES = 2 * HALF_WORLD / 256 / 2**ZOOM
# Red rises and falls by this much for each pixel across, and green for each pixel down.
SLOPE = 4
BOSTON, FIJI = (-7_910_000, 5_215_000), (HALF_WORLD - 400 * METRES, -1_900_000)

METHODS: dict[str, tuple[dict[str, object], list[str], Bend]] = {
    "affine": ({"type": "polynomial"}, ["-order", "1"], lambda u, v: (0, 0)),
    "order 2": (
        {"type": "polynomial", "options": {"order": 2}},
        ["-order", "2"],
        lambda u, v: (30 * u * v, 25 * u * u),
    ),
    "spline": (
        {"type": "thinPlateSpline"},
        ["-tps"],
        lambda u, v: (8 * math.sin(5 * v), 8 * math.cos(4 * u)),
    ),
}

XYZ = """<GDAL_WMS>
  <Service name="TMS"><ServerUrl>{url}</ServerUrl></Service>
  <DataWindow>
    <UpperLeftX>-{half}</UpperLeftX><UpperLeftY>{half}</UpperLeftY>
    <LowerRightX>{half}</LowerRightX><LowerRightY>-{half}</LowerRightY>
    <TileLevel>{zoom}</TileLevel><TileCountX>1</TileCountX><TileCountY>1</TileCountY>
    <YOrigin>top</YOrigin>
  </DataWindow>
  <Projection>EPSG:3857</Projection>
  <BlockSizeX>256</BlockSizeX><BlockSizeY>256</BlockSizeY><BandsCount>4</BandsCount>
</GDAL_WMS>"""


def write_pattern(path: Path) -> None:
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    bands = [SLOPE * abs(x % 120 - 60), SLOPE * abs(y % 120 - 60), (x + y) // 7]
    path.write_bytes(b"P6 %d %d 255\n" % (WIDTH, HEIGHT) + np.dstack(bands).astype("u1").tobytes())


def control_points(corner: tuple[float, float], bend: Bend) -> list[tuple[float, ...]]:
    """Pixels, and their metres in Web Mercator, which run on past the antimeridian."""
    points = []
    for u in np.linspace(0, 1, 5).tolist():
        for v in np.linspace(0, 1, 5).tolist():
            x, y, (east, south) = u * WIDTH, v * HEIGHT, bend(u, v)
            east, south = east + 0.98 * x - 0.17 * y, south + 0.17 * x + 0.98 * y
            points.append((x, y, corner[0] + east * METRES, corner[1] - south * METRES))
    return points


def annotation(target: dict[str, str], points: list[tuple[float, ...]], method: object) -> object:
    def feature(x: float, y: float, east: float, north: float) -> object:
        longitude = (math.degrees(east / RADIUS) + 180) % 360 - 180
        position = [longitude, math.degrees(math.atan(math.sinh(north / RADIUS)))]
        geometry = {"type": "Point", "coordinates": position}
        return {"type": "Feature", "properties": {"resourceCoords": [x, y]}, "geometry": geometry}

    features = [feature(*point) for point in points]
    return {
        "@context": [
            "http://iiif.io/api/extension/georef/1/context.json",
            "http://iiif.io/api/presentation/3/context.json",
        ],
        "type": "Annotation",
        "motivation": "georeferencing",
        "target": {**target, "width": WIDTH, "height": HEIGHT},
        "body": {"type": "FeatureCollection", "transformation": method, "features": features},
    }


def eroded(inside: NDArray[np.bool_]) -> NDArray[np.bool_]:
    shifts = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1)]
    return np.all([np.roll(inside, shift, (0, 1)) for shift in shifts], axis=0)


class Tiles(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.image = image = folder / "image.ppm"
        write_pattern(image)

        class Images(BaseHTTPRequestHandler):
            """An image service at /service, in PNG for exact colours; and the folder's files."""

            def do_GET(self) -> None:
                parts = self.path.split("/")[1:]
                if parts == ["service", "info.json"]:
                    info = {"type": "ImageService3", "profile": "level1", "width": WIDTH}
                    info |= {"height": HEIGHT, "preferredFormats": ["png"]}
                    body = json.dumps(info).encode()
                elif parts[0] == "service":
                    region = [] if parts[1] == "full" else ["-srcwin", *parts[1].split(",")]
                    size = ["-outsize", *parts[2].split(","), "-r", "average"]
                    command = ["gdal_translate", "-q", "-of", "PNG", *region, *size, image]
                    body = subprocess.check_output([*command, "/vsistdout/"])
                elif (folder / parts[0]).is_file():
                    body = (folder / parts[0]).read_bytes()
                else:
                    return self.send_error(404)
                self.send_response(200)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_: object) -> None:
                pass

        server = cls.enterClassContext(ThreadingHTTPServer(("127.0.0.1", 0), Images))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        cls.addClassCleanup(server.shutdown)
        cls.site = f"http://127.0.0.1:{server.server_port}"
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = "127.0.0.1"

    def template(self, document: object) -> str:
        """Serves a document, and returns the URL of its tiles as GDAL writes it."""
        path = self.folder / "map.json"
        path.write_text(json.dumps(document), encoding="utf-8")
        flags = ["--bind", "127.0.0.1:0", "--fetch-images", "--allow-private"]
        command = [required_path("PLACEGRAPH_BIN"), "serve", path, *flags]
        server = subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8")
        self.addCleanup(server.wait)
        self.addCleanup(server.kill)
        url = wait_for_address(server) + "tiles.json"
        with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as reply:
            return json.load(reply)["tiles"][0].replace("{", "${")

    def pixels(self, *command: object, width: int) -> Pixels:
        """What a GDAL program makes, as rows of red, green, blue and alpha."""
        out = self.folder / "out.raw"
        out.unlink(missing_ok=True)
        output_of(*map(str, command), "-q", "-of", "ENVI", "-co", "INTERLEAVE=BIP", out)
        return np.fromfile(out, "u1").reshape(-1, width, 4).astype(np.int16)

    def both(
        self, template: str, image: Path, points: list[tuple[float, ...]], zoom: int, *flags: str
    ) -> tuple[Pixels, Pixels]:
        """The surroundings of a map, from the tiles and from `gdalwarp`."""
        world, metres = 256 * 2**zoom, METRES * 2 ** (ZOOM - zoom)
        columns = [int((HALF_WORLD + point[2]) / metres) for point in points]
        rows = [int((HALF_WORLD - point[3]) / metres) for point in points]
        left, right, top, bottom = min(columns) - 9, max(columns) + 9, min(rows) - 9, max(rows) + 9
        layer = XYZ.format(url=template, half=HALF_WORLD, zoom=zoom)
        sides = [(left, min(right, world)), (0, right - world)]
        windows = [(start, top, end - start, bottom - top) for start, end in sides if end > start]
        ours = [self.pixels("gdal_translate", "-srcwin", *it, layer, width=it[2]) for it in windows]

        placed = self.folder / "placed.vrt"
        gcps = [str(word) for point in points for word in ("-gcp", *point)]
        bands = ["-b", "1"] * 3 if "grey" in image.name else []
        output_of("gdal_translate", "-q", "-a_srs", "EPSG:3857", *bands, *gcps, image, placed)
        extent = [left, world - bottom, right, world - top]
        warp = ["gdalwarp", *flags, "-et", 0, "-r", "bilinear", "-dstalpha", "-tr", metres, metres]
        warp += ["-te", *(edge * metres - HALF_WORLD for edge in extent), placed]
        return np.hstack(ours), self.pixels(*warp, width=right - left)

    def assert_agree(self, ours: Pixels, theirs: Pixels, levels: int) -> None:
        """The outlines are within a pixel of each other, and the colours within `levels`."""
        drawn, warped = ours[..., 3] == 255, theirs[..., 3] > 0
        self.assertEqual(set(np.unique(ours[..., 3])), {0, 255})
        self.assertTrue(drawn[eroded(warped)].all() and not drawn[eroded(~warped)].any())
        inner = eroded(eroded(warped))
        self.assertGreater(inner.mean(), 0.4)
        self.assertLessEqual(abs(ours - theirs)[inner].max(), levels)

    def test_each_transformation_agrees_to_a_pixel_on_either_side_of_the_antimeridian(self) -> None:
        service = {"id": f"{self.site}/service", "type": "ImageService3"}
        for corner in (BOSTON, FIJI):
            for name, (method, flags, bend) in METHODS.items():
                points = control_points(corner, bend)
                template = self.template(annotation(service, points, method))
                for zoom in (ZOOM, ZOOM - 2):
                    with self.subTest(name, corner=corner, zoom=zoom):
                        pictures = self.both(template, self.image, points, zoom, *flags)
                        self.assert_agree(*pictures, levels=SLOPE * 2 ** (ZOOM - zoom))

    def test_the_files_of_warp_have_the_served_tiles_and_smaller_sizes(self) -> None:
        service = {"id": f"{self.site}/service", "type": "ImageService3"}
        method, _, bend = METHODS["spline"]
        for corner in (BOSTON, FIJI):
            points = control_points(corner, bend)
            template = self.template(annotation(service, points, method))
            for name in ("map.tif", "map.mbtiles"):
                file = self.folder / name
                command = [required_path("PLACEGRAPH_BIN"), "warp", self.folder / "map.json"]
                flags = ["--fetch-images", "--allow-private", "--zoom", str(ZOOM)]
                subprocess.run([*command, *flags, "-o", file], check=True, capture_output=True)
                info = json.loads(output_of("gdalinfo", "-json", file))
                self.assertEqual(info["stac"]["proj:epsg"], 3857)
                self.assertEqual(info["bands"][0]["block"], [256, 256])
                self.assertGreaterEqual(len(info["bands"][0]["overviews"]), 2)
                # A window within the map, and west of the antimeridian, on the grid of zoom 10.
                step = 4 * METRES
                west = (corner[0] + 40 * METRES) // step * step
                north = (corner[1] - 160 * METRES) // step * step
                window = ["-projwin", west, north, west + 80 * step, north - 80 * step]
                for zoom, levels in ((ZOOM, 0), (ZOOM - 2, 4 * SLOPE)):
                    with self.subTest(name, corner=corner, zoom=zoom):
                        side = 320 >> (ZOOM - zoom)
                        read = ["gdal_translate", *window, "-outsize", side, side]
                        layer = XYZ.format(url=template, half=HALF_WORLD, zoom=zoom)
                        served = self.pixels(*read, layer, width=side)
                        self.assertTrue((served[..., 3] == 255).all())
                        ours = self.pixels(*read, file, width=side)
                        self.assertLessEqual(abs(ours - served).max(), levels)

    def test_plain_files_of_each_kind_are_read_as_gdal_reads_them(self) -> None:
        method, flags, bend = METHODS["affine"]
        points = control_points(BOSTON, bend)
        for name, options in {
            "baseline.jpg": [],
            "progressive.jpg": ["-co", "PROGRESSIVE=ON"],
            "grey.jpg": ["-b", "1"],
            "grey.png": ["-b", "2"],
            "lossy.webp": [],
            "lossless.webp": ["-co", "LOSSLESS=TRUE"],
        }.items():
            with self.subTest(name):
                output_of("gdal_translate", "-q", *options, self.image, self.folder / name)
                target = {"id": f"{self.site}/{name}", "type": "Image"}
                template = self.template(annotation(target, points, method))
                pictures = self.both(template, self.folder / name, points, ZOOM, *flags)
                # Decoders of JPEG and lossy WebP may round differently.
                self.assert_agree(*pictures, levels=2 * SLOPE)

    def test_a_photograph_that_is_stored_upside_down_is_turned(self) -> None:
        method, flags, bend = METHODS["affine"]
        points = control_points(BOSTON, bend)
        stored = self.folder / "stored.ppm"
        pixels = np.frombuffer(self.image.read_bytes()[-WIDTH * HEIGHT * 3 :], "u1").reshape(-1, 3)
        stored.write_bytes(b"P6 %d %d 255\n" % (WIDTH, HEIGHT) + pixels[::-1].tobytes())
        options = ["-mo", "EXIF_Orientation=3", "-co", "QUALITY=100"]
        output_of("gdal_translate", "-q", *options, stored, self.folder / "photograph.jpg")
        target = {"id": f"{self.site}/photograph.jpg", "type": "Image"}
        template = self.template(annotation(target, points, method))
        self.assert_agree(*self.both(template, self.image, points, ZOOM, *flags), levels=4 * SLOPE)
