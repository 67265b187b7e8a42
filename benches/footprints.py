"""Time map footprints beside @allmaps/transform on the same Annotations, and print the ratios.

    pip install -r benches/requirements.txt
    npm ci --prefix benches
    cargo build --release --bins --examples
    python benches/footprints.py target/release/placegraph

Both fit in Web Mercator, and subdivide the same masks until they are true to 0.1% of the diagonal.
placegraph runs as a process on one thread, and Allmaps inside a warm Node process, without output.

From the text: `convert --to geojson` less its start-up, which includes all checks and the JSON-LD
expansion, against parsing with @allmaps/annotation and then transforming.

Footprints alone: fitting and transforming maps that are already parsed, on both sides. Ours, which
is the `footprints` example beside the binary, also validates each outline and measures the fit.

Allmaps is its bare transformer, given a closed-form Mercator, which is its fastest use. "Projected"
is the same from the text through @allmaps/project, which is how its own tools fit in Web Mercator.
"""

import argparse
import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

from convert import ONE_THREAD, median_seconds, report, run

Ring = list[list[float]]

PEER = Path(__file__).with_suffix(".js")
WIDTH, HEIGHT = 8000, 6000
# Timed alone, since its cost is cubic and Allmaps takes seconds for a quarter of it.
LARGEST_SPLINE = 2000
# Each side may stray 0.1%, and Allmaps looks only at the middle of an edge, so it can miss an S.
AGREEMENT = 0.005
# What is timed, its transformation, and its number of control points.
KINDS: list[tuple[str, dict[str, Any], int]] = [
    ("Polynomial of order 1", {"type": "polynomial", "options": {"order": 1}}, 6),
    ("Polynomial of order 2", {"type": "polynomial", "options": {"order": 2}}, 12),
    ("Polynomial of order 3", {"type": "polynomial", "options": {"order": 3}}, 20),
    ("Thin plate spline", {"type": "thinPlateSpline"}, 30),
]


def annotation(number: int, transformation: dict[str, Any], points: int) -> dict[str, Any]:
    """A sheet that is slightly turned and warped, with an eight-sided mask."""
    draw = random.Random(number).uniform
    west, north, span, turn = draw(-170, 160), draw(-55, 60), draw(0.02, 2), draw(-0.2, 0.2)
    bend, phase = draw(0.005, 0.02), draw(0, math.tau)
    columns = math.ceil(math.sqrt(points))
    rows = math.ceil(points / columns)

    def control_point(at: int) -> dict[str, Any]:
        u, v = (at % columns + draw(0.1, 0.9)) / columns, (at // columns + draw(0.1, 0.9)) / rows
        x = u + turn * v + bend * math.sin(4 * v + phase)
        y = 0.75 * (v - turn * u) + bend * math.sin(4 * u + phase)
        degrees = [west + span * x, north - span * y * math.cos(math.radians(north))]
        return {
            "type": "Feature",
            "properties": {"resourceCoords": [round(u * WIDTH), round(v * HEIGHT)]},
            "geometry": {"type": "Point", "coordinates": [round(part, 7) for part in degrees]},
        }

    corners = [(1, 1), (10, 0), (19, 1), (20, 10), (19, 19), (10, 20), (1, 19), (0, 10)]
    mask = " ".join(f"{x * 380 + draw(0, 99):.0f},{y * 280 + draw(0, 99):.0f}" for x, y in corners)
    image = f"https://example.org/iiif/{number}"
    return {
        "@context": [
            "http://iiif.io/api/extension/georef/1/context.json",
            "http://iiif.io/api/presentation/3/context.json",
        ],
        "id": f"{image}/georeference",
        "type": "Annotation",
        "motivation": "georeferencing",
        "target": {
            "type": "SpecificResource",
            "source": {"id": image, "type": "ImageService3", "width": WIDTH, "height": HEIGHT},
            "selector": {
                "type": "SvgSelector",
                "value": f'<svg width="{WIDTH}" height="{HEIGHT}"><polygon points="{mask}"/></svg>',
            },
        },
        "body": {
            "type": "FeatureCollection",
            "transformation": transformation,
            "features": [control_point(at) for at in range(points)],
        },
    }


def write_lines(path: Path, transformation: dict[str, Any], points: int, count: int) -> Path:
    lines = (json.dumps(annotation(number, transformation, points)) for number in range(count))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def gap(ring: Ring, other: Ring) -> float:
    """The Hausdorff distance between two outlines, as a share of the first's diagonal."""

    def to_edge(point: complex, start: complex, end: complex) -> float:
        along = ((point - start) / (end - start)).real if start != end else 0.0
        return abs(start + min(1.0, max(0.0, along)) * (end - start) - point)

    def one_way(points: list[complex], outline: list[complex]) -> float:
        edges = list(pairwise([*outline, outline[0]]))
        return max(min(to_edge(point, *edge) for edge in edges) for point in points)

    a, b = ([complex(x, y) for x, y in outline] for outline in (ring, other))
    xs, ys = zip(*ring, strict=True)
    return max(one_way(a, b), one_way(b, a)) / math.hypot(max(xs) - min(xs), max(ys) - min(ys))


def converting(binary: Path, path: Path) -> list[str | Path]:
    return [binary, "convert", "--to", "geojson", *ONE_THREAD, path]


def check_footprints_agree(binary: Path, path: Path, theirs: list[Ring]) -> None:
    places = json.loads(run(converting(binary, path), stdout=subprocess.PIPE))["features"]
    if [place["geometry"]["type"] for place in places] != ["Polygon"] * len(theirs):
        sys.exit("placegraph does not give one polygon for each map")
    ours = [place["geometry"]["coordinates"][0][:-1] for place in places]
    worst = max(map(gap, ours[:200], theirs))
    if worst > AGREEMENT:
        sys.exit(f"the footprints differ by {worst:.2%} of their diagonal")
    here, there = (statistics.mean(map(len, rings)) for rings in (ours, theirs))
    print(f"They agree to {worst:.2%}, with {here:.0f} vertices here and {there:.0f} in Allmaps.")


def allmaps(path: Path, runs: int, warm_ups: int, way: str) -> tuple[list[Ring], float, float]:
    """The footprints, and the seconds spent on reading and on transforming."""
    command: list[str | Path] = ["node", PEER, path, str(runs), str(warm_ups), way]
    peer = json.loads(run(command, stdout=subprocess.PIPE))
    median = statistics.median
    return peer["footprints"], median(peer["reading"]), median(peer["transforming"])


def compare(binary: Path, path: Path, tiny: Path, runs: int, warm_ups: int) -> None:
    footprints, reading, transforming = allmaps(path, runs, warm_ups, "bare")
    check_footprints_agree(binary, path, footprints)
    alone: list[str | Path] = [binary.parent / "examples" / "footprints", path, str(runs)]
    seconds = median_seconds(
        runs,
        {
            "geojson": lambda: run(converting(binary, path)),
            "start-up": lambda: run(converting(binary, tiny)),
        },
    )
    from_text = seconds["geojson"] - seconds["start-up"]
    timings = run(alone, stdout=subprocess.PIPE).split()
    rows = [
        ("Footprints alone", statistics.median(map(float, timings)), transforming),
        ("From the text", from_text, reading + transforming),
    ]
    # One large spline takes Allmaps minutes, to which a projection adds nothing.
    if len(footprints) > 1:
        rows.append(("Projected", from_text, sum(allmaps(path, runs, warm_ups, "projected")[1:])))
    milliseconds_each = 1e3 / len(footprints)
    for what, ours, theirs in rows:
        ratio = f"{theirs / ours:.1f}x as fast" if ours > 0 else "lost in the noise"
        report(f"{what}, Allmaps", f"{theirs * milliseconds_each:.3f} ms")
        report(f"{what}, placegraph", f"{ours * milliseconds_each:.3f} ms", ratio)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("--count", type=int, default=3000, help="maps of each kind (%(default)s)")
    parser.add_argument("--points", type=int, default=500, help="of one spline (%(default)s)")
    parser.add_argument("--runs", type=int, default=5, help="runs of each job (%(default)s)")
    options = parser.parse_args()
    if min(options.count, options.runs) < 1 or options.points < 6:
        parser.error("--count and --runs must be at least 1, and --points at least 6")
    if not (PEER.parent / "node_modules").is_dir():
        parser.error("install Allmaps with `npm ci --prefix benches`")
    binary = options.binary.resolve()

    node = run(["node", "--version"], stdout=subprocess.PIPE).strip()
    print(f"Node {node}; the time for each map, as the median of {options.runs} runs")
    with tempfile.TemporaryDirectory() as scratch:
        maps = Path(scratch) / "maps.jsonl"
        tiny = write_lines(Path(scratch) / "tiny.jsonl", KINDS[0][1], KINDS[0][2], count=1)
        for name, transformation, points in KINDS:
            print(f"\n{name}, {points} control points, {options.count} maps")
            write_lines(maps, transformation, points, options.count)
            compare(binary, maps, tiny, options.runs, warm_ups=1)
        print(f"\nOne thin plate spline of {options.points} control points, run once")
        write_lines(maps, KINDS[-1][1], options.points, count=1)
        compare(binary, maps, tiny, runs=1, warm_ups=0)
        write_lines(maps, KINDS[-1][1], LARGEST_SPLINE, count=1)
        seconds = median_seconds(1, {"ours": lambda: run(converting(binary, maps))})
        report(f"{LARGEST_SPLINE} control points, placegraph", f"{seconds['ours']:.2f} s")


if __name__ == "__main__":
    main()
