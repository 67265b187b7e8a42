"""Time `placegraph convert` on real collections, beside other processors and beside the limits.

    pip install -r benches/requirements.txt -r benches/requirements-queries.txt
    npm ci --prefix benches
    cargo build --release --workspace --bins --examples
    python benches/real_documents.py target/release/placegraph COLLECTIONS

The peers would take too long over all the documents, so they get a seeded sample. Each peer is set
beside placegraph on just those documents that it can read. A peer is timed within its process, with
documents and contexts in memory. placegraph is timed as a whole process that reads files. Its graph
of each document is compared with PyLD's.

One limit is the time to parse the same JSON and write as many bytes. The limit for two threads is
what two separate processes achieve, each with half of the documents.
"""

import argparse
import gzip
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from convert import COPIES, EXACT, ONE_THREAD, Command, median_seconds, pyld_nquads, report, run
from graphs import comparable
from manifests import write_folder, write_lines

HERE = Path(__file__).resolve().parent
# Real collections have documents that are refused, for which the exit status is 1.
STATUSES = (0, 1)
# What PyLD resolves a relative IRI against, if the document has no base.
PYLD_BASE = "http://example.org/base/"


def documents_of(collections: Path) -> list[str]:
    files = (gzip.decompress(path.read_bytes()) for path in sorted(collections.glob("*.jsonl.gz")))
    return [line.decode() for file in files for line in file.splitlines() if line.strip()]


def limit_command(binary: Path, folder: Path, size: int, output: str | Path) -> Command:
    """The command that only parses the files of `folder`, and writes `size` bytes."""
    return [binary.parent / "examples" / "limit", folder, str(size), output]


def time_and_check_pyld(binary: Path, sample: list[str]) -> Iterator[float | None]:
    """The seconds for each document, or None if PyLD cannot read it."""
    for number, text in enumerate(sample):
        start = time.perf_counter()
        try:
            theirs = pyld_nquads(text)
        # Some real documents make it fail with errors that are not its own.
        except Exception:
            yield None
            continue
        yield time.perf_counter() - start
        command: Command = [binary, *EXACT, "--base", PYLD_BASE, "-"]
        ours = subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout
        if comparable(ours.decode()) != comparable(theirs):
            sys.exit(f"placegraph and PyLD give different graphs for sampled document {number}")


def seconds_of(command: Command) -> list[float | None]:
    return [json.loads(line) for line in run(command, stdout=subprocess.PIPE).splitlines()]


def compare_peers(binary: Path, scratch: Path, sample: list[str], runs: int) -> None:
    lines, folder = scratch / "sample.jsonl", scratch / "sample"
    write_lines(lines, sample)
    in_rust = binary.parent / "examples" / "peers"
    peers: dict[str, Callable[[], list[float | None]]] = {
        "PyLD": lambda: list(time_and_check_pyld(binary, sample)),
        "jsonld.js": lambda: seconds_of(["node", HERE / "jsonld_peer.js", lines]),
        "json-ld": lambda: seconds_of([in_rust, "json-ld", lines]),
        "oxjsonld": lambda: seconds_of([in_rust, "oxjsonld", lines]),
    }
    print(f"Time for each document that a peer reads, of a sample of {len(sample)}")
    for name, measure in peers.items():
        read = [pair for pair in zip(sample, measure(), strict=True) if pair[1] is not None]
        if not read:
            report(f"{name}, 0 documents", "-")
            continue
        theirs = statistics.mean(seconds or 0 for _, seconds in read)
        # A repeat is converted like any other document, and only then left out of the output.
        write_folder(folder, [text for text, _ in read] * COPIES)
        job = {"ours": lambda: run([binary, *EXACT, *ONE_THREAD, folder], statuses=STATUSES)}
        ours = median_seconds(runs, dict(job))["ours"] / (len(read) * COPIES)
        shutil.rmtree(folder)
        ratio = f"ours {ours * 1e3:.3f} ms, {theirs / ours:.0f}x as fast"
        report(f"{name}, {len(read)} documents", f"{theirs * 1e3:.1f} ms", ratio)
    print("The graphs agree with PyLD's on every document that it reads.")


def output_size(command: Command) -> tuple[int, int]:
    """The lines and the bytes that a command writes."""
    output = subprocess.run(command, capture_output=True, check=False).stdout
    return output.count(b"\n"), len(output)


def compare_limits(binary: Path, scratch: Path, texts: list[str], runs: int) -> None:
    folder = write_folder(scratch / "all", texts)
    by_size = sorted(texts, key=len)
    halves = [write_folder(scratch / f"half-{start}", by_size[start::2]) for start in (0, 1)]
    exact: Command = [binary, *EXACT, *ONE_THREAD]
    default: Command = [binary, "convert", "--to", "nquads", *ONE_THREAD]
    exact_quads, exact_bytes = output_size([*exact, folder])
    default_quads, default_bytes = output_size([*default, folder])

    def two_processes() -> None:
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda half: run([*exact, half], statuses=STATUSES), halves))

    jobs: dict[str, Callable[[], object]] = {
        "exact": lambda: run([*exact, folder], statuses=STATUSES),
        "exact limit": lambda: run(limit_command(binary, folder, exact_bytes, os.devnull)),
        "default": lambda: run([*default, folder], statuses=STATUSES),
        "default limit": lambda: run(limit_command(binary, folder, default_bytes, os.devnull)),
        "threads": lambda: run([binary, *EXACT, "--threads", "2", folder], statuses=STATUSES),
        "processes": two_processes,
    }
    rounds = [median_seconds(1, jobs) for _ in range(runs)]

    def row(what: str, job: str, ratio: Callable[[dict[str, float]], float], unit: str) -> None:
        each = statistics.median(seconds[job] for seconds in rounds) / len(texts)
        ratios = sorted(map(ratio, rounds))
        spread = f"{statistics.median(ratios):.2f}x ({ratios[0]:.2f} to {ratios[-1]:.2f})"
        report(what, f"{each * 1e3:.3f} ms", f"{spread} {unit}")

    more_quads = default_quads / exact_quads
    print(f"\nTime for each of all {len(texts)} documents: median of {runs} runs, and their range")
    row("--exact, 1 thread", "exact", lambda s: s["exact"] / s["exact limit"], "the limit")
    row("default, 1 thread", "default", lambda s: s["default"] / s["default limit"], "the limit")
    row("", "default", lambda s: s["default"] / s["exact"] / more_quads, "--exact, for each quad")
    row("--exact, 2 threads", "threads", lambda s: s["exact"] / s["threads"], "as fast as 1")
    row("--exact, 2 processes", "processes", lambda s: s["exact"] / s["processes"], "as fast as 1")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("collections", type=Path, help="a folder of gzipped JSON Lines")
    parser.add_argument("--sample", type=int, default=150, help="for the peers (%(default)s)")
    parser.add_argument("--runs", type=int, default=5, help="runs of each job (%(default)s)")
    options = parser.parse_args()
    binary, texts = options.binary.resolve(), documents_of(options.collections)
    sample = random.Random(1).sample(texts, min(options.sample, len(texts)))
    with tempfile.TemporaryDirectory() as scratch:
        if sample:
            compare_peers(binary, Path(scratch), sample, options.runs)
        compare_limits(binary, Path(scratch), texts, options.runs)


if __name__ == "__main__":
    main()
