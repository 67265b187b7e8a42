"""Print what ten times the input costs each command, in CPU time and in peak memory.

    cargo build --release
    python benches/growth.py target/release/placegraph

Each input is one file, with a document a line. What a command costs on a tiny one is taken off both
sizes, so that start-up does not flatter the ratio. Memory is read from /proc, so this needs Linux.
"""

import argparse
import json
import math
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from manifests import Json, canvas, english, manifest, nav_place

MakeInput = Callable[[int], Json | list[Json]]

GEOREFERENCE = "http://iiif.io/api/extension/georef/1/context.json"
BASE = "https://library.example/iiif/atlas"
RDF = ["nquads", "ntriples", "turtle", "trig", "jsonld"]
AREAS = "SELECT (SUM(geof:metricArea(?wkt)) AS ?area) { ?place geo:asWKT ?wkt }"
COMMANDS = [
    *(["convert", "--to", name] for name in [*RDF, "expanded", "geojson", "geojsonl"]),
    ["convert", "--exact"],
    *(["convert", "--canonical", "--to", name] for name in RDF),
    *(["check", "--format", name] for name in ["text", "json", "sarif", "junit"]),
    ["check", "--fix"],
    ["check", "--diff"],
    ["load", "--store", "store"],
    ["query", AREAS],
    ["find", "--bbox=-180,-90,180,90"],
]
# Below these, a difference is noise.
LEAST_SECONDS = 0.01
LEAST_MEGABYTES = 2.0


def atlas(canvases: int) -> Json:
    """Each Canvas has a navPlace and a place in an Annotation, and is in a Range."""
    rng = random.Random(1)
    items = [canvas(BASE, number, rng) for number in range(canvases)]
    for item in items:
        item["navPlace"] = nav_place(item["id"], item["id"][-8:], rng)
        body = nav_place(f"{item['id']}/tag", "Tag", rng)["features"][0]
        tag = {"id": f"{item['id']}/t", "type": "Annotation", "motivation": "tagging", "body": body}
        tag["target"] = f"{item['id']}#xywh=1,2,3,4"
        item["annotations"] = [{"id": f"{item['id']}/ts", "type": "AnnotationPage", "items": [tag]}]
    ranges = [
        {"id": f"{item['id']}/r", "type": "Range", "items": [{"id": item["id"], "type": "Canvas"}]}
        for item in items
    ]
    return {**manifest(0, rng), "items": items, "structures": ranges}


def faulty_atlas(canvases: int) -> Json:
    """Each Canvas also has five faults, some of which `--fix` mends."""
    document = atlas(canvases)
    for number, item in enumerate(document["items"]):
        feature = item["navPlace"]["features"][0]
        geometry = feature["geometry"]
        geometry["coordinates"] = [str(degrees) for degrees in geometry["coordinates"]]
        item["navPlace"] = feature
        item["label"] = {"en_GB": [f"Plate {number}"]}
        item[f"shelfmark{number}"] = "undefined"
        item["thumbnail"] = [{"id": f"{BASE}/plate {number}.jpg", "type": "Image"}]
    return document


def coastline(vertices: int) -> Json:
    """One wavy ring, wound the wrong way."""
    ring = []
    for step in range(vertices):
        angle = -math.tau * step / vertices
        radius = 10 + math.sin(50 * angle)
        ring.append([round(radius * math.cos(angle), 7), round(radius * math.sin(angle), 7)])
    document = {**manifest(0, random.Random(1)), "label": english("Coastline")}
    polygon = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
    document["navPlace"]["features"][0]["geometry"] = polygon
    return document


def atlas_with_maps(canvases: int) -> list[Json]:
    """A Manifest, and for each Canvas a Georeference Annotation that is a document of its own."""
    rng = random.Random(1)
    document = {**manifest(0, rng), "items": [canvas(BASE, n, rng) for n in range(canvases)]}

    def georeference(item: Json) -> Json:
        west, south = rng.uniform(-170, 170), rng.uniform(-60, 60)
        features = [
            {
                "type": "Feature",
                "properties": {"resourceCoords": [100 * x, 100 * y]},
                "geometry": {"type": "Point", "coordinates": [west + x / 100, south - y / 100]},
            }
            for x, y in [(0, 0), (1, 0), (0, 1)]
        ]
        return {
            "@context": [GEOREFERENCE, "http://iiif.io/api/presentation/3/context.json"],
            "id": f"{item['id']}/map",
            "type": "Annotation",
            "motivation": "georeferencing",
            "target": item["id"],
            "body": {"type": "FeatureCollection", "features": features},
        }

    return [*map(georeference, document["items"]), document]


def map_with_drawings(drawings: int) -> list[Json]:
    """One georeferenced Canvas, and a page of Annotations that each mark a box on it."""
    rng = random.Random(1)
    georeference, document = atlas_with_maps(1)
    target = document["items"][0]["id"]
    items = [
        {
            "id": f"{BASE}/name/{number}",
            "type": "Annotation",
            "motivation": "commenting",
            "body": {"type": "TextualBody", "value": f"Name {number}"},
            "target": f"{target}#xywh={rng.randrange(500)},{rng.randrange(500)},40,10",
        }
        for number in range(drawings)
    ]
    page = {
        "@context": "http://iiif.io/api/presentation/3/context.json",
        "id": f"{BASE}/names",
        "type": "AnnotationPage",
        "items": items,
    }
    return [georeference, document, page]


def as_lines(documents: Json | list[Json]) -> str:
    listed = documents if isinstance(documents, list) else [documents]
    return "".join(json.dumps(document, separators=(",", ":")) + "\n" for document in listed)


@dataclass
class Cost:
    seconds: float
    megabytes: float
    refusal: str = ""


def measure(binary: Path, command: list[str], text: str) -> Cost:
    """Run in a new folder, because `--fix` and `load` change theirs."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as errors:
        (Path(folder) / "input.json").write_text(text, encoding="utf-8")
        arguments = [str(binary), *command, "input.json", "--threads", "1"]
        child = subprocess.Popen(arguments, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors)
        # A child's `ru_maxrss` starts from its parent's size.
        kilobytes = 0
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            status = Path(f"/proc/{child.pid}/status").read_text(encoding="utf-8")
            if match := re.search(r"VmHWM:\s*(\d+)", status):
                kilobytes = int(match[1])
            time.sleep(0.003)
        child.returncode = os.waitstatus_to_exitcode(ended[1])
        errors.seek(0)
        last_line = "".join(errors.readlines()[-1:]).strip()
    is_refused = "cannot make the canonical form" in last_line
    if not is_refused and child.returncode not in ((0, 1) if command[0] == "check" else (0,)):
        sys.exit(f"{' '.join(command)} failed with status {child.returncode}: {last_line}")
    seconds = ended[2].ru_utime + ended[2].ru_stime
    return Cost(seconds, kilobytes / 1024, last_line if is_refused else "")


def ratio(tiny: float, small: float, large: float, least: float) -> str:
    return f"{(large - tiny) / (small - tiny):.1f}x" if small - tiny >= least else "-"


def report(binary: Path, make: MakeInput, size: int, only: str, runs: int) -> None:
    texts = [as_lines(make(count)) for count in (4, size // 10, size)]
    flags = ["--map-annotations"] if make is map_with_drawings else []
    print(f"\n{make.__name__}({size // 10}) and ({size}): {len(texts[2]) / 1e6:.1f} MB")
    for command in COMMANDS:
        name = " ".join(command).replace(AREAS, "(areas)")
        if not re.search(only, f"{make.__name__} {name}"):
            continue
        tiny, small, large = (
            min(
                (measure(binary, command + flags, text) for _ in range(runs)),
                key=lambda c: c.seconds,
            )
            for text in texts
        )
        times = ratio(tiny.seconds, small.seconds, large.seconds, LEAST_SECONDS)
        memory = ratio(tiny.megabytes, small.megabytes, large.megabytes, LEAST_MEGABYTES)
        print(
            f"{name:<36}{small.seconds:7.2f} {large.seconds:7.2f} s {times:>7}"
            f"{small.megabytes:8.0f} {large.megabytes:5.0f} MB {memory:>7}"
            f"{'  refused' if large.refusal else ''}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", help="a release build of placegraph")
    parser.add_argument("--canvases", type=int, default=10_000, help="default: %(default)s")
    parser.add_argument("--vertices", type=int, default=100_000, help="default: %(default)s")
    parser.add_argument("--drawings", type=int, default=100_000, help="default: %(default)s")
    parser.add_argument("--runs", type=int, default=1, help="keep the quickest of so many")
    parser.add_argument("--only", default="", help="a pattern for the input's name and command")
    options = parser.parse_args()
    if min(options.canvases, options.vertices, options.drawings) < 100 or options.runs < 1:
        parser.error("each size must be at least 100, and --runs at least 1")
    binary = Path(shutil.which(options.binary) or parser.error(f"cannot run {options.binary}"))
    sizes: dict[MakeInput, int] = {
        atlas: options.canvases,
        faulty_atlas: options.canvases,
        atlas_with_maps: options.canvases,
        coastline: options.vertices,
        map_with_drawings: options.drawings,
    }
    for make, size in sizes.items():
        report(binary.resolve(), make, size, options.only, options.runs)


if __name__ == "__main__":
    main()
