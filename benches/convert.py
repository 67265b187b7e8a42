"""Time `placegraph convert` beside PyLD on the same Manifests, and print the ratios.

    pip install -r benches/requirements.txt
    cargo build --release
    python benches/convert.py target/release/placegraph

placegraph is timed as a whole process, reading files. PyLD is timed inside this one, already
imported, with its documents and contexts in memory and its context cache warm.
"""

import argparse
import contextlib
import functools
import json
import os
import platform
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pyld import jsonld  # type: ignore[import-untyped]

from manifests import manifest, manifests, write_folder

Command = Sequence[str | Path]

CONTEXTS = Path(__file__).resolve().parent.parent / "contexts"
COPIES = 20
CANVASES, PYLD_CANVASES = 10_000, 300
NQUADS = "application/n-quads"
EXACT = ("convert", "--exact", "--to", "nquads")
DEFAULT = ("convert", "--no-metadata", "--to", "nquads")
ONE_THREAD = ("--threads", "1")
DOUBLE = re.compile(r'"([^"]*)"(?=\^\^<http://www\.w3\.org/2001/XMLSchema#double>)')


@functools.cache
def load_context(url: str) -> dict[str, Any]:
    path = CONTEXTS / url.partition("://")[2]
    document = json.loads(path.read_text(encoding="utf-8"))
    # The tag lets PyLD keep the processed context from one document to the next.
    return {"contextUrl": None, "documentUrl": url, "document": document, "tag": "static"}


def pyld_nquads(document: str) -> str:
    options = {"format": NQUADS, "documentLoader": lambda url, _options: load_context(url)}
    return str(jsonld.to_rdf(json.loads(document), options))


def canonical(nquads: str) -> str:
    """Make graphs comparable: PyLD rounds doubles to 16 significant digits."""
    rounded = DOUBLE.sub(lambda number: f'"{float(number[1]):.15E}"', nquads)
    options = {"algorithm": "URDNA2015", "inputFormat": NQUADS, "format": NQUADS}
    return str(jsonld.normalize(rounded, options))


def run(command: Command, stdout: int = subprocess.DEVNULL, statuses: Sequence[int] = (0,)) -> str:
    result = subprocess.run(
        command, stdout=stdout, stderr=subprocess.PIPE, encoding="utf-8", check=False
    )
    if result.returncode not in statuses:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{result.stderr}")
    return result.stdout or ""


def median_seconds(runs: int, jobs: dict[str, Callable[[], object]]) -> dict[str, float]:
    """Time the jobs in turn, so that a change in the machine's load falls on all of them."""
    samples: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(runs):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            samples[name].append(time.perf_counter() - start)
    return {name: statistics.median(times) for name, times in samples.items()}


def peak_megabytes(command: Command, statuses: Sequence[int] = (0,)) -> float:
    """Watch the high-water mark in /proc: a child's `ru_maxrss` starts from its parent's size."""
    kilobytes = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        while child.poll() is None:
            status = Path(f"/proc/{child.pid}/status").read_text(encoding="utf-8")
            if match := re.search(r"VmHWM:\s*(\d+)", status):
                kilobytes = int(match[1])
            time.sleep(0.002)
    if child.returncode not in statuses:
        sys.exit(f"{' '.join(map(str, command))} failed")
    return kilobytes / 1024


def report(what: str, figure: str, ratio: str = "") -> None:
    print(f"{what:<38}{figure:>12}   {ratio}".rstrip(), flush=True)


def check_graphs_agree(binary: Path, sample: list[Path]) -> None:
    for path in sample:
        ours = canonical(run([binary, *EXACT, path], stdout=subprocess.PIPE))
        if ours != canonical(pyld_nquads(path.read_text(encoding="utf-8"))):
            sys.exit(f"placegraph and PyLD give different graphs for {path.name}")
    quads = len(ours.splitlines())
    print(f"The graphs agree on {len(sample)} Manifests ({path.stat().st_size} B, {quads} quads).")


def pyld_seconds(documents: Iterable[str]) -> tuple[list[str], float]:
    """The documents that PyLD can read, and the time that it takes for them."""
    readable, seconds = [], 0.0
    for document in documents:
        start = time.perf_counter()
        # Some real documents make it fail with errors that are not its own.
        with contextlib.suppress(Exception):
            pyld_nquads(document)
            seconds += time.perf_counter() - start
            readable.append(document)
    return readable, seconds


def compare_throughput(binary: Path, path: Path, count: int, pyld: float, runs: int) -> None:
    """`path` holds `count` of the things for which PyLD needs `pyld` seconds each."""
    seconds = median_seconds(
        runs,
        {
            "exact": lambda: run([binary, *EXACT, *ONE_THREAD, path]),
            "two": lambda: run([binary, *EXACT, "--threads", "2", path]),
            "default": lambda: run([binary, *DEFAULT, *ONE_THREAD, path]),
            "check": lambda: run([binary, "check", *ONE_THREAD, path], statuses=(0, 1)),
        },
    )
    each = {name: total / count for name, total in seconds.items()}
    exact = each["exact"]
    report("PyLD", f"{pyld * 1e3:.3f} ms")
    for name, what, ratio in [
        ("exact", "convert --exact, 1 thread", f"{pyld / exact:.0f}x as fast as PyLD"),
        ("two", "convert --exact, 2 threads", f"{exact / each['two']:.2f}x as fast as 1 thread"),
        ("default", "convert --no-metadata, 1 thread", f"{each['default'] / exact:.2f}x --exact"),
        ("check", "check, 1 thread", f"{each['check'] / exact:.2f}x --exact"),
    ]:
        report(what, f"{each[name] * 1e3:.3f} ms", ratio)


def compare_public(binary: Path, folder: Path, texts: Iterable[str], runs: int) -> None:
    documents, seconds = pyld_seconds(texts)
    # A repeat is converted like any other document, and only then left out of the output.
    copies = documents * COPIES
    count = COPIES * len(documents)
    print(f"\nTime for each of the {len(documents)} {folder.name} documents that PyLD reads")
    compare_throughput(binary, write_folder(folder, copies), count, seconds / len(documents), runs)


def compare_long(binary: Path, scratch: Path, runs: int) -> None:
    long, short = (json.dumps(manifest(0, random.Random(1), n)) for n in (CANVASES, PYLD_CANVASES))
    print(f"\nTime for each Canvas of one Manifest ({CANVASES}; {PYLD_CANVASES} for PyLD)")
    path = write_folder(scratch / "long", [long])
    compare_throughput(binary, path, CANVASES, pyld_seconds([short])[1] / PYLD_CANVASES, runs)


def compare_start_up(binary: Path, manifest: Path, runs: int) -> None:
    seconds = median_seconds(
        runs,
        {
            "python": lambda: run([sys.executable, "-c", "import pyld"]),
            "ours": lambda: run([binary, *EXACT, manifest]),
        },
    )
    python, ours = seconds["python"], seconds["ours"]
    print("\nStart-up")
    report('python -c "import pyld"', f"{python * 1e3:.1f} ms")
    report("convert --exact, one Manifest", f"{ours * 1e3:.1f} ms", f"{ours / python:.2f}x as long")


def compare_memory(binary: Path, scratch: Path, folder: Path, count: int) -> None:
    if sys.platform != "linux":
        print("\nPeak memory is measured on Linux only.")
    else:
        tenth = write_folder(scratch / "tenth", manifests(count // 10))
        small, large = (peak_megabytes([binary, *EXACT, path]) for path in (tenth, folder))
        print("\nPeak memory of convert --exact")
        report(f"{count // 10} Manifests", f"{small:.1f} MB")
        report(f"{count} Manifests", f"{large:.1f} MB", f"{large / small:.2f}x as much")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("--count", type=int, default=10_000, help="Manifests (%(default)s)")
    parser.add_argument("--pyld-count", type=int, default=40, help="for PyLD (%(default)s)")
    parser.add_argument("--runs", type=int, default=3, help="runs of each job (%(default)s)")
    parser.add_argument("--documents", type=Path, help="a folder of public documents")
    options = parser.parse_args()
    if options.count < 10 or options.pyld_count < 1 or options.runs < 1:
        parser.error("--count must be at least 10, and --pyld-count and --runs at least 1")
    binary = options.binary.resolve()
    if not binary.is_file():
        parser.error(f"{binary} is not a file; build it with `cargo build --release`")

    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores; "
        f"Python {platform.python_version()}, PyLD {version('PyLD')}; "
        f"median of {options.runs} runs"
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = write_folder(Path(scratch) / "all", manifests(options.count))
        sample = sorted(folder.iterdir())[:10]
        check_graphs_agree(binary, sample)
        print(f"\nTime for each Manifest ({options.count}; {options.pyld_count} for PyLD)")
        pyld = pyld_seconds(manifests(options.pyld_count))[1] / options.pyld_count
        compare_throughput(binary, folder, options.count, pyld, options.runs)
        if options.documents:
            paths = sorted(options.documents.rglob("*.json"))
            texts = (path.read_text(encoding="utf-8") for path in paths)
            compare_public(binary, Path(scratch) / "public", texts, options.runs)
        compare_long(binary, Path(scratch), options.runs)
        compare_start_up(binary, sample[0], options.runs)
        compare_memory(binary, Path(scratch), folder, options.count)


if __name__ == "__main__":
    main()
