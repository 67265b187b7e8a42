"""Time geographic queries beside stock Oxigraph and PostGIS, and print the ratios.

    pip install -r benches/requirements-queries.txt
    cargo build --release
    python benches/queries.py target/release/placegraph

Places are points, spread evenly, each with a labelled resource. Areas shrink as the places grow
denser, so that answers stay the same size. Each query is asked once, about an area of its own.
placegraph is asked over HTTP and PostGIS over TCP, both on a kept connection. Oxigraph runs inside
this process, at the first size only.
"""

import argparse
import contextlib
import math
import os
import platform
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pyoxigraph

import postgis
from endpoint import Rows, rows_of_csv, served

WEST, SOUTH, EAST, NORTH = -180, -60, 180, 70
ANSWER = 100
NEAREST = 10
REGIONS = 10
CORNERS = 64
PLACES_IN_A_FILE = 5000
METRES_IN_A_DEGREE = 111_200
KINDS = ("box", "radius", "nearest", "join")
PREFIXES = """
PREFIX : <https://library.example/>
PREFIX geo: <http://www.opengis.net/ont/geosparql#>
PREFIX geof: <http://www.opengis.net/def/function/geosparql/>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX uom: <http://www.opengis.net/def/uom/OGC/1.0/>
"""
PLACES = "?resource rdfs:label ?label ; geo:hasGeometry ?place . ?place geo:asWKT ?wkt"


@dataclass(frozen=True)
class Question:
    sparql: str
    sql: str


Ask = Callable[[Question], Rows]


@dataclass(frozen=True)
class Workload:
    points: list[str]
    regions: list[str]
    questions: dict[str, list[Question]]


def polygon(corners: list[tuple[float, float]]) -> str:
    return f"POLYGON(({','.join(f'{x:.7f} {y:.7f}' for x, y in [*corners, corners[0]])}))"


def literal(wkt: str) -> str:
    return f'"{wkt}"^^geo:wktLiteral'


def box(x: float, y: float, side: float) -> Question:
    area = polygon([(x, y), (x + side, y), (x + side, y + side), (x, y + side)])
    return Question(
        f"SELECT ?label ?wkt {{ {PLACES} FILTER geof:sfWithin(?wkt, {literal(area)}) }}",
        f"SELECT label, ST_AsText(geom) FROM places WHERE ST_Within(geom, 'SRID=4326;{area}')",
    )


def radius(x: float, y: float, side: float) -> Question:
    point = f"POINT({x:.5f} {y:.5f})"
    metres = round(side * METRES_IN_A_DEGREE * math.sqrt(math.cos(math.radians(y)) / math.pi))
    return Question(
        f"SELECT ?label ?wkt {{ {PLACES} "
        f"FILTER(geof:distance(?wkt, {literal(point)}, uom:metre) <= {metres}) }}",
        f"SELECT label, ST_AsText(geom) FROM places WHERE ST_DWithin(geog, '{point}', {metres})",
    )


def nearest(x: float, y: float, _side: float) -> Question:
    point = f"POINT({x:.5f} {y:.5f})"
    # PostGIS's index orders on a sphere, so a few more are taken and measured on the ellipsoid.
    return Question(
        f"SELECT ?label ?wkt {{ {PLACES} }} "
        f"ORDER BY geof:distance(?wkt, {literal(point)}, uom:metre) LIMIT {NEAREST}",
        f"SELECT label, ST_AsText(geom) FROM (SELECT * FROM places ORDER BY geog <-> '{point}' "
        f"LIMIT {NEAREST + 5}) AS near ORDER BY ST_Distance(geog, '{point}') LIMIT {NEAREST}",
    )


def join(layer: int) -> Question:
    return Question(
        f"SELECT ?name (COUNT(*) AS ?n) {{ ?region :layer {layer} ; :name ?name ; "
        f"geo:hasGeometry/geo:asWKT ?border . {PLACES} "
        "FILTER geof:sfWithin(?wkt, ?border) } GROUP BY ?name",
        "SELECT name, count(*) FROM regions JOIN places ON ST_Within(places.geom, regions.geom) "
        f"WHERE layer = {layer} GROUP BY name",
    )


def workload(count: int, runs: int) -> Workload:
    rng = random.Random(1)
    side = min(40, math.sqrt((EAST - WEST) * (NORTH - SOUTH) * ANSWER / count))

    def centre() -> tuple[float, float]:
        return rng.uniform(WEST + side, EAST - side), rng.uniform(SOUTH + side, NORTH - side)

    def region() -> str:
        x, y = centre()
        turns = (2 * math.pi * corner / CORNERS for corner in range(CORNERS))
        spokes = ((turn, side * rng.uniform(0.45, 0.68)) for turn in turns)
        return polygon([(x + r * math.cos(turn), y + r * math.sin(turn)) for turn, r in spokes])

    # The first question of each kind warms up, and is not timed.
    asked = range(runs + 1)
    questions = {
        kind.__name__: [kind(*centre(), side) for _ in asked] for kind in (box, radius, nearest)
    }
    return Workload(
        [
            f"POINT({rng.uniform(WEST, EAST):.5f} {rng.uniform(SOUTH, NORTH):.5f})"
            for _ in range(count)
        ],
        [region() for _ in range(len(asked) * REGIONS)],
        questions | {"join": [join(layer) for layer in asked]},
    )


def write_turtle(folder: Path, work: Workload) -> None:
    def write(name: str, lines: Iterator[str]) -> None:
        (folder / f"{name}.ttl").write_text(PREFIXES + "".join(lines), encoding="utf-8")

    for start in range(0, len(work.points), PLACES_IN_A_FILE):
        places = enumerate(work.points[start : start + PLACES_IN_A_FILE], start)
        write(
            f"places-{start}",
            (
                f':m{n} rdfs:label "View {n}" ; geo:hasGeometry :p{n} . '
                f":p{n} geo:asWKT {literal(wkt)} .\n"
                for n, wkt in places
            ),
        )
    write(
        "regions",
        (
            f':r{n} :layer {n // REGIONS} ; :name "Region {n}" ; geo:hasGeometry :b{n} . '
            f":b{n} geo:asWKT {literal(wkt)} .\n"
            for n, wkt in enumerate(work.regions)
        ),
    )


@contextlib.contextmanager
def with_placegraph(binary: Path, *inputs: str) -> Iterator[Ask]:
    with served(binary, *inputs) as ask:
        yield lambda question: rows_of_csv(ask(PREFIXES + question.sparql))


@contextlib.contextmanager
def with_postgis(work: Workload) -> Iterator[Ask]:
    with postgis.running() as database:
        database.execute(
            "CREATE TABLE places (label text, geom geometry(Point, 4326), "
            "geog geography GENERATED ALWAYS AS (geom::geography) STORED); "
            "CREATE TABLE regions (layer int, name text, geom geometry(Polygon, 4326))"
        )
        with database.cursor().copy("COPY places (label, geom) FROM STDIN") as copy:
            for n, wkt in enumerate(work.points):
                copy.write_row((f"View {n}", f"SRID=4326;{wkt}"))
        with database.cursor().copy("COPY regions FROM STDIN") as copy:
            for n, wkt in enumerate(work.regions):
                copy.write_row((n // REGIONS, f"Region {n}", f"SRID=4326;{wkt}"))
        for index in ("places USING gist (geom)", "places USING gist (geog)", "regions (layer)"):
            database.execute(f"CREATE INDEX ON {index}")
        database.execute("VACUUM ANALYZE")
        yield lambda question: [tuple(map(str, row)) for row in database.execute(question.sql)]


def with_oxigraph(folder: Path) -> Ask:
    store = pyoxigraph.Store()
    for path in folder.iterdir():
        store.bulk_load(path=path)

    def ask(question: Question) -> Rows:
        rows = store.query(PREFIXES + question.sparql)
        if not isinstance(rows, pyoxigraph.QuerySolutions):
            sys.exit("Oxigraph gave no rows")
        return [tuple(term.value for term in row) for row in rows]

    return ask


def timed(ask: Ask, question: Question) -> tuple[float, set[tuple[str, ...]]]:
    """Give milliseconds, and the rows without their WKT, which PostGIS spells in its own way."""
    start = time.perf_counter()
    rows = ask(question)
    milliseconds = (time.perf_counter() - start) * 1e3
    return milliseconds, {tuple(cell for cell in row if "(" not in cell) for row in rows}


def compare(kind: str, questions: list[Question], ours: Ask, peers: dict[str, Ask]) -> float:
    """Print one line of the table, and give placegraph's median."""
    times: dict[str, list[float]] = {name: [] for name in ("placegraph", *peers)}
    sizes = []
    for run, question in enumerate(questions):
        milliseconds, answer = timed(ours, question)
        times["placegraph"].append(milliseconds)
        sizes.append(len(answer))
        for name, ask in peers.items():
            # Oxigraph reads everything each time, so a few runs tell its speed.
            if name == "Oxigraph" and run > (0 if kind == "join" else 3):
                continue
            milliseconds, theirs = timed(ask, question)
            times[name].append(milliseconds)
            # It also measures on a sphere, which moves the edge of a circle.
            slack = 2 + len(answer) // 20 if name == "Oxigraph" and kind in KINDS[1:3] else 0
            if not answer or len(answer ^ theirs) > slack:
                sys.exit(f"placegraph and {name} differ on {question.sparql}: {answer ^ theirs}")
    median = {name: statistics.median(runs[1:] or runs) for name, runs in times.items()}
    own = median.pop("placegraph")
    line = f"{kind:<9}{statistics.median(sizes):>4.0f} rows {own:>8.2f} ms"
    if "PostGIS" in median:
        line += (
            f"   {own / median['PostGIS']:.2f}x the time of PostGIS ({median['PostGIS']:.2f} ms)"
        )
    if "Oxigraph" in median:
        line += (
            f"   {median['Oxigraph'] / own:.0f}x as fast as Oxigraph ({median['Oxigraph']:.0f} ms)"
        )
    print(line, flush=True)
    return own


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument(
        "--count", type=int, nargs="+", default=[100_000, 1_000_000], help="places (%(default)s)"
    )
    parser.add_argument("--runs", type=int, default=50, help="queries of each kind (%(default)s)")
    parser.add_argument("--no-postgis", action="store_true", help="leave PostGIS out")
    parser.add_argument("--no-oxigraph", action="store_true", help="leave Oxigraph out")
    options = parser.parse_args()
    if min(options.count) < 1000 or options.runs < 1:
        parser.error("--count must be at least 1000, and --runs at least 1")
    binary = options.binary.resolve()
    if not binary.is_file():
        parser.error(f"{binary} is not a file; build it with `cargo build --release`")

    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores; "
        f"pyoxigraph {pyoxigraph.__version__}; median of {options.runs} queries"
    )
    first: dict[str, float] = {}
    for count in options.count:
        print(f"\n{count} places", flush=True)
        work = workload(count, options.runs)
        with tempfile.TemporaryDirectory() as scratch, contextlib.ExitStack() as servers:
            write_turtle(Path(scratch), work)
            peers = (
                {} if options.no_postgis else {"PostGIS": servers.enter_context(with_postgis(work))}
            )
            stock = (
                {} if first or options.no_oxigraph else {"Oxigraph": with_oxigraph(Path(scratch))}
            )
            print("From files:")
            ours = servers.enter_context(with_placegraph(binary, scratch))
            times = {
                kind: compare(kind, work.questions[kind], ours, peers | stock) for kind in KINDS
            }
            print("From a store:")
            store = servers.enter_context(tempfile.TemporaryDirectory())
            subprocess.run(
                [binary, "load", scratch, "--store", store], capture_output=True, check=True
            )
            stored = servers.enter_context(with_placegraph(binary, "--store", store))
            for kind in KINDS:
                compare(kind, work.questions[kind], stored, peers)
        if first:
            growth = ", ".join(f"{kind} {times[kind] / first[kind]:.2f}x" for kind in KINDS)
            print(f"Against the time at {options.count[0]} places: {growth}")
        first = first or times


if __name__ == "__main__":
    main()
