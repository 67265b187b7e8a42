"""Time a pyramid of XYZ tiles from `placegraph serve` beside gdalwarp and gdal2tiles.

    apt install gdal-bin python3-gdal
    pip install -r benches/requirements.txt
    cargo build --release
    python benches/tiles.py target/release/placegraph

Both start from one generated JPEG, and end with PNG files of the same tiles on disk. placegraph's
time runs from the start of a new server, and includes fetching the image over loopback, and the
client that asks for each tile. All of it runs on the same cores as GDAL does. Memory is the peak of
the server, and of the larger of GDAL's two programs without the workers of gdal2tiles.
"""

import argparse
import functools
import http.client
import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np

from convert import Command, median_seconds, peak_megabytes, report, run

RADIUS = 6378137
# At this zoom a pixel of a tile is one of the image.
ZOOM, LEAST_ZOOM = 16, 10
METRES = 2 * math.pi * RADIUS / 256 / 2**ZOOM
METHODS = {"polynomial": ["-order", "1"], "thinPlateSpline": ["-tps"]}
Point = tuple[float, float, float, float]


class Files(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        pass


def write_scan(path: Path, width: int, height: int) -> None:
    """Tinted, grainy paper with a net of streets, so that it compresses as a scan does."""
    y, x = np.ogrid[:height, :width]
    streets = ((x + y // 9) % 97 < 3) | ((y - x // 7) % 71 < 2)
    grain = np.random.default_rng(1).integers(0, 14, (height, width), dtype=np.uint8)
    tint = ((x // 310 + y // 230) % 4 * 12).astype(np.uint8)
    bands = [np.where(streets, np.uint8(50), paper + grain - tint) for paper in (235, 220, 190)]
    raw = path.with_suffix(".ppm")
    raw.write_bytes(b"P6 %d %d 255\n" % (width, height) + np.dstack(bands).tobytes())
    run(["gdal_translate", "-co", "QUALITY=85", raw, path])
    raw.unlink()


def control_points(width: int, height: int) -> list[Point]:
    """Pixels and their metres in Web Mercator: turned by 10°, and a little bent."""
    points = []
    for u, v in ((column / 5, row / 4) for column in range(6) for row in range(5)):
        x, y = u * width, v * height
        east = 0.985 * x - 0.174 * y + width / 300 * math.sin(5 * v)
        south = 0.174 * x + 0.985 * y + width / 300 * math.cos(4 * u)
        points.append((x, y, -7_910_000 + east * METRES, 5_215_000 - south * METRES))
    return points


def annotation(target: dict[str, object], points: list[Point], method: str) -> str:
    features = [
        {
            "type": "Feature",
            "properties": {"resourceCoords": [x, y]},
            "geometry": {
                "type": "Point",
                "coordinates": [
                    math.degrees(east / RADIUS),
                    math.degrees(math.atan(math.sinh(north / RADIUS))),
                ],
            },
        }
        for x, y, east, north in points
    ]
    body = {"type": "FeatureCollection", "transformation": {"type": method}, "features": features}
    context = "http://iiif.io/api/presentation/3/context.json"
    about = {"@context": context, "type": "Annotation", "motivation": "georeferencing"}
    return json.dumps({**about, "target": target, "body": body})


def gdal_commands(scan: Path, points: list[Point], method: str, out: Path) -> list[Command]:
    placed, warped, cores = out / "placed.vrt", out / "warped.tif", len(os.sched_getaffinity(0))
    gcps = [str(word) for point in points for word in ("-gcp", *point)]
    warp = ["-r", "bilinear", "-dstalpha", "-multi", "-wo", f"NUM_THREADS={cores}", "-overwrite"]
    tile = ["--xyz", f"--zoom={LEAST_ZOOM}-{ZOOM}", f"--processes={cores}", "--webviewer=none"]
    return [
        ["gdal_translate", "-a_srs", "EPSG:3857", *gcps, scan, placed],
        ["gdalwarp", *METHODS[method], *warp, "-co", "TILED=YES", placed, warped],
        ["gdal2tiles.py", *tile, "--exclude", warped, out / "tiles"],
    ]


def serve_pyramid(binary: Path, document: Path, tiles: list[Path], out: Path) -> float:
    """Saves each tile from a new server, and returns its peak memory in megabytes."""
    flags = ["--bind", "127.0.0.1:0", "--fetch-images", "--allow-private"]
    command: Command = [binary, "serve", document, *flags]
    environment = {**os.environ, "NO_PROXY": "127.0.0.1"}
    server = subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", env=environment)
    try:
        assert server.stderr is not None
        lines = (re.match(r"Listening on http://(.*)/", line) for line in server.stderr)
        address = next(match[1] for match in lines if match)
        threading.Thread(target=server.stderr.read, daemon=True).start()
        waiting = iter(tiles)

        def save(_client: int) -> None:
            connection = http.client.HTTPConnection(address)
            for tile in waiting:
                connection.request("GET", f"/tiles/{tile}")
                reply = connection.getresponse()
                if reply.status != 200 or reply.getheader("Placegraph-Missing-Maps"):
                    sys.exit(f"placegraph did not draw {tile}")
                (out / tile).parent.mkdir(parents=True, exist_ok=True)
                (out / tile).write_bytes(reply.read())

        clients = 2 * len(os.sched_getaffinity(0))
        with ThreadPoolExecutor(clients) as pool:
            list(pool.map(save, range(clients)))
        status = Path(f"/proc/{server.pid}/status").read_text(encoding="utf-8")
        return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024
    finally:
        server.kill()
        server.wait()


def compare(binary: Path, document: Path, gdal: list[Command], out: Path, runs: int) -> None:
    theirs, ours = out / "tiles", out / "ours"
    memory = {"GDAL": max(peak_megabytes(command) for command in gdal)}
    tiles = sorted(path.relative_to(theirs) for path in theirs.rglob("*.png"))

    def with_placegraph() -> None:
        peak = serve_pyramid(binary, document, tiles, ours)
        memory["placegraph"] = max(peak, memory.get("placegraph", 0))

    seconds = median_seconds(
        runs, {"GDAL": lambda: [run(command) for command in gdal], "placegraph": with_placegraph}
    )
    for name, folder in {"GDAL": theirs, "placegraph": ours}.items():
        size = sum((folder / tile).stat().st_size for tile in tiles) / 2**20
        note = f"{memory[name]:.0f} MB of memory; {len(tiles)} tiles of {size:.0f} MB in all"
        report(f"  {name}", f"{seconds[name]:.2f} s", note)
        shutil.rmtree(folder)
    report("  placegraph is as fast by", f"{seconds['GDAL'] / seconds['placegraph']:.1f}x")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("--width", type=int, default=8000, help="of the scan (%(default)s)")
    parser.add_argument("--runs", type=int, default=1, help="runs of each job (%(default)s)")
    options = parser.parse_args()
    if options.runs < 1 or options.width < 100 or not options.binary.is_file():
        parser.error("give a built binary, --runs of at least 1 and a --width of at least 100")

    width, height = options.width, options.width * 3 // 4
    points = control_points(width, height)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_scan(folder / "scan.jpg", width, height)
        site = ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Files, directory=name))
        threading.Thread(target=site.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{site.server_port}/scan.jpg"
        target = {"id": url, "type": "Image", "width": width, "height": height}
        cores = len(os.sched_getaffinity(0))
        print(f"{width} x {height} pixels on {cores} cores, median of {options.runs} runs")
        for method in METHODS:
            print(method, flush=True)
            document = folder / "map.json"
            document.write_text(annotation(target, points, method), encoding="utf-8")
            gdal = gdal_commands(folder / "scan.jpg", points, method, folder)
            compare(options.binary.resolve(), document, gdal, folder, options.runs)


if __name__ == "__main__":
    main()
