"""Time a store, from files to the first answer, beside Oxigraph's bulk load of the same quads.

    python benches/store.py target/release/placegraph [--rocksdb OTHER_BINARY]

Oxigraph is pyoxigraph, given a ready-made N-Quads file, in a process of its own. It keeps its
graph in memory beside the default build, and on disk beside the one with `rocksdb`.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from convert import Command, median_seconds, peak_megabytes, report, run
from manifests import manifests, write_folder

QUERY = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s <urn:placegraph:source> 'navPlace' } }"

# It leaves without freeing the graph, which would take seconds that are not loading.
OXIGRAPH = """
import os, sys, pyoxigraph
store = pyoxigraph.Store(sys.argv[3] or None)
store.bulk_load(path=sys.argv[1], format=pyoxigraph.RdfFormat.N_QUADS)
print(next(store.query(sys.argv[2]))["n"].value, flush=True)
os._exit(0)
"""


def answering(count: int, *commands: Command) -> Callable[[], None]:
    def job() -> None:
        answer = [run(command, stdout=subprocess.PIPE) for command in commands][-1].split()[-1]
        if answer != str(count):
            sys.exit(f"{commands[-1][0]} counted {answer} places, not {count}")

    return job


def compare(binary: Path, scratch: Path, count: int, runs: int, *, on_disk: bool) -> None:
    store, peer_store = scratch / "store", scratch / "peer"
    load: Command = [binary, "load", scratch / "in", "--store", store]
    query: Command = [binary, "query", QUERY, "--format", "csv", "--store", store]
    peer: Command = [sys.executable, "-c", OXIGRAPH, scratch / "all.nq", QUERY]

    def clear() -> None:
        for folder in (store, peer_store):
            shutil.rmtree(folder, ignore_errors=True)

    peaks: list[float] = []
    seconds = median_seconds(
        runs,
        {
            "clear": clear,
            "peer": answering(count, [*peer, peer_store if on_disk else ""]),
            "load": lambda: peaks.append(peak_megabytes(load)),
            "query": answering(count, query),
            "reload": lambda: run(load),
        },
    )
    first = seconds["load"] + seconds["query"]
    size = sum(path.stat().st_size for path in store.rglob("*") if path.is_file())
    print(f"\n{count} Manifests, graph {'on disk' if on_disk else 'in memory'}")
    report("Oxigraph: bulk load, answer", f"{seconds['peer']:.2f} s")
    report("load, then query --store", f"{first:.2f} s", f"{first / seconds['peer']:.2f}x as long")
    report(
        "  load", f"{seconds['load']:.2f} s", f"{max(peaks):.0f} MB, {size / 2**20:.0f} MB on disk"
    )
    report("  query --store", f"{seconds['query']:.2f} s")
    share = seconds["reload"] / seconds["load"]
    report("load again, unchanged", f"{seconds['reload']:.3f} s", f"{share:.3f} of the first")
    clear()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("--rocksdb", type=Path, help="one with the rocksdb feature")
    parser.add_argument("--counts", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--runs", type=int, default=1, help="runs of each job (%(default)s)")
    options = parser.parse_args()
    for count in options.counts:
        with tempfile.TemporaryDirectory() as name:
            scratch, binary = Path(name), options.binary.resolve()
            write_folder(scratch / "in", manifests(count))
            run([binary, "convert", scratch / "in", "-o", scratch / "all.nq"])
            # A file that has only just been written is not trusted to be unchanged.
            time.sleep(0.1)
            compare(binary, scratch, count, options.runs, on_disk=False)
            if options.rocksdb:
                compare(options.rocksdb.resolve(), scratch, count, options.runs, on_disk=True)


if __name__ == "__main__":
    main()
