"""Time a store, from files to the first answer, beside Oxigraph's bulk load of the same quads.

    python benches/store.py target/release/placegraph [--collections FOLDER]

Oxigraph is pyoxigraph, given a ready-made N-Quads file and a store on disk, in a process of its
own. Each question is then asked of our store by a new process. The scan is set beside Oxigraph in
memory, where that fits, and without the time of its loading.
"""

import argparse
import json
import math
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from convert import Command, median_seconds, peak_megabytes, report, run
from manifests import manifest, write_folder
from real_documents import documents_of, limit_command

COUNT = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?place <urn:placegraph:source> ?source } }"
SCAN = "SELECT ?p (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?p"
MOST_QUADS_IN_MEMORY = 5_000_000
PLACES_IN_THE_BOX = 30

# It leaves without freeing the graph, which would take seconds that are not loading.
OXIGRAPH = """
import os, sys, time, pyoxigraph
store = pyoxigraph.Store(sys.argv[3] or None)
store.bulk_load(path=sys.argv[1], format=pyoxigraph.RdfFormat.N_QUADS, lenient=True)
start = time.perf_counter()
total = sum(int(row["n"].value) for row in store.query(sys.argv[2]))
print(total, time.perf_counter() - start, flush=True)
os._exit(0)
"""


def generated(count: int, canvases: int) -> Iterator[str]:
    rng = random.Random(1)
    return (json.dumps(manifest(n, rng, canvases), separators=(",", ":")) for n in range(count))


def total(command: Command) -> int:
    rows = run(command, stdout=subprocess.PIPE).split()[1:]
    return sum(int(row.rsplit(",", 1)[-1]) for row in rows)


def compare(binary: Path, scratch: Path, folder: Path, box: tuple[float, ...], peer: int) -> None:
    store, nquads = scratch / "store", scratch / "all.nq"

    def query(text: str) -> Command:
        return [binary, "query", text, "--format", "csv", "--store", store]

    def oxigraph(text: str, expected: int, on_disk: str | Path) -> float:
        command: Command = [sys.executable, "-c", OXIGRAPH, nquads, text, on_disk]
        answer, seconds = run(command, stdout=subprocess.PIPE).split()
        if int(answer) != expected:
            sys.exit(f"Oxigraph counts {answer} and placegraph {expected} for {text}")
        return float(seconds)

    # A real collection may have a document that is refused.
    load: Command = [binary, "load", folder, "--store", store]
    start = time.perf_counter()
    peak = peak_megabytes(load, statuses=(0, 1))
    places = total(query(COUNT))
    first = time.perf_counter() - start
    start = time.perf_counter()
    quads = total(query(SCAN))
    scan = time.perf_counter() - start
    size = sum(path.stat().st_size for path in store.iterdir())
    report("load, then a first query", f"{first:.2f} s", f"{peak:.0f} MB")
    report(
        "on disk", f"{size / 2**20:.0f} MB", f"{size / quads:.1f} bytes for each of {quads} quads"
    )

    files = folder
    if any(folder.glob("*.jsonl.gz")):
        files = write_folder(scratch / "files", documents_of(folder))
    least = limit_command(binary, files, size, scratch / "written")
    limit = median_seconds(1, {"limit": lambda: run(least)})["limit"]
    report(
        "limit: parse, write as many bytes", f"{limit:.2f} s", f"ours takes {first / limit:.1f}x"
    )

    west, south, east, north = box
    area = f"{west} {south},{east} {south},{east} {north},{west} {north},{west} {south}"
    in_box = query(
        "SELECT ?place ?wkt { ?place geo:asWKT ?wkt "
        f"FILTER geof:sfIntersects(?wkt, 'POLYGON(({area}))'^^geo:wktLiteral) }}"
    )
    find: Command = [binary, "find", f"--bbox={west},{south},{east},{north}", "--store", store]
    seconds = median_seconds(11, {"query": lambda: run(in_box), "find": lambda: run(find)})
    rows = len(run(in_box, stdout=subprocess.PIPE).splitlines()) - 1
    report(
        f"a box of {rows} places, in a new process",
        f"{seconds['query'] * 1e3:.1f} ms",
        f"{seconds['query'] / seconds['find']:.2f}x find; {peak_megabytes(in_box):.0f} MB",
    )
    again = median_seconds(1, {"load": lambda: run(load, statuses=(0, 1))})["load"]
    report("load again, unchanged", f"{again:.2f} s")
    report("count by property", f"{scan:.2f} s")

    if quads <= peer:
        run([binary, "convert", folder, "-o", nquads], statuses=(0, 1))
        theirs = median_seconds(1, {"load": lambda: oxigraph(COUNT, places, scratch / "peer")})[
            "load"
        ]
        report(
            "Oxigraph: bulk load, first query",
            f"{theirs:.2f} s",
            f"ours takes {first / theirs:.2f}x",
        )
        if quads <= MOST_QUADS_IN_MEMORY:
            theirs = oxigraph(SCAN, quads, "")
            report(
                "Oxigraph: count by property", f"{theirs:.2f} s", f"ours takes {scan / theirs:.2f}x"
            )
        shutil.rmtree(scratch / "peer")
    shutil.rmtree(store)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("--collections", type=Path, help="a folder of real documents")
    parser.add_argument(
        "--sizes",
        nargs="*",
        default=["10000x4", "100000x4", "1000x100", "10000x100"],
        help="how many Manifests to generate, of how many Canvases (%(default)s)",
    )
    parser.add_argument(
        "--peer-up-to",
        type=int,
        default=20_000_000,
        metavar="QUADS",
        help="leave Oxigraph out of larger inputs, on which it takes many minutes (%(default)s)",
    )
    options = parser.parse_args()
    binary, peer = options.binary.resolve(), options.peer_up_to
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if options.collections:
            print(f"\n{options.collections.name}")
            compare(binary, scratch, options.collections, (4.88, 52.36, 4.89, 52.37), peer)
        for size in options.sizes:
            count, canvases = map(int, size.split("x"))
            print(f"\n{count} Manifests of {canvases} Canvases")
            folder = write_folder(scratch / "in", generated(count, canvases))
            # A file that has only just been written is not trusted to be unchanged.
            time.sleep(0.1)
            side = math.sqrt(360 * 130 * PLACES_IN_THE_BOX / count)
            compare(binary, scratch, folder, (0, 0, side, side), peer)
            shutil.rmtree(folder)


if __name__ == "__main__":
    main()
