"""Time `convert --to compacted` and `--to flattened` beside PyLD, and print the ratios.

    python benches/forms.py target/release/placegraph [--documents FOLDER]

Each document is compacted with its own context. placegraph is timed as a whole process on one
thread, which reads files and also reads each result back to check it. PyLD is timed inside this
one, with its documents and contexts in memory and its context cache warm.
"""

import argparse
import contextlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from pyld import jsonld  # type: ignore[import-untyped]

from convert import ONE_THREAD, canonical, load_context, median_seconds, pyld_nquads, report, run
from manifests import manifests, write_folder

PYLD = {"compacted": jsonld.compact, "flattened": jsonld.flatten}
COPIES = 20


def pyld_form(form: str, text: str) -> str:
    document = json.loads(text)
    options = {"documentLoader": lambda url, _options: load_context(url)}
    return json.dumps(PYLD[form](document, {"@context": document["@context"]}, options))


def pyld_seconds(form: str, texts: Iterable[str]) -> tuple[list[str], float]:
    """The documents that PyLD can convert, and the time that it takes for each."""
    readable, seconds = [], 0.0
    for text in texts:
        start = time.perf_counter()
        with contextlib.suppress(jsonld.JsonLdError, KeyError, TypeError, ValueError):
            pyld_form(form, text)
            seconds += time.perf_counter() - start
            readable.append(text)
    if not readable:
        sys.exit("PyLD can convert none of the documents")
    return readable, seconds / len(readable)


def compare(command: list[str | Path], texts: list[str], pyld: float, runs: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        job = partial(run, [*command, write_folder(Path(scratch) / "in", texts)])
        ours = median_seconds(runs, {"ours": job})["ours"] / len(texts)
    report("PyLD", f"{pyld * 1e3:.3f} ms")
    report("convert --exact, 1 thread", f"{ours * 1e3:.3f} ms", f"{pyld / ours:.0f}x as fast")


def check_graph_is_kept(command: list[str | Path], text: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        result = run([*command, write_folder(Path(scratch) / "in", [text])], stdout=subprocess.PIPE)
    if canonical(pyld_nquads(result)) != canonical(pyld_nquads(text)):
        sys.exit("PyLD reads another graph from the result than from the Manifest")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("--count", type=int, default=2_000, help="Manifests (%(default)s)")
    parser.add_argument("--pyld-count", type=int, default=20, help="for PyLD (%(default)s)")
    parser.add_argument("--runs", type=int, default=3, help="runs of each job (%(default)s)")
    parser.add_argument("--documents", type=Path, help="a folder of public documents")
    options = parser.parse_args()
    if min(options.count, options.pyld_count, options.runs) < 1:
        parser.error("--count, --pyld-count and --runs must be at least 1")
    generated = list(manifests(options.count))
    for form in PYLD:
        command = [options.binary.resolve(), "convert", "--exact", "--to", form, *ONE_THREAD]
        check_graph_is_kept(command, generated[0])
        print(f"\n{form}: time for each Manifest ({options.count}; {options.pyld_count} for PyLD)")
        pyld = pyld_seconds(form, manifests(options.pyld_count))[1]
        compare(command, generated, pyld, options.runs)
        if options.documents:
            paths = sorted(options.documents.rglob("*.json"))
            texts, pyld = pyld_seconds(form, (path.read_text(encoding="utf-8") for path in paths))
            print(f"\n{form}: time for each of the {len(texts)} public documents that PyLD reads")
            # A repeat is converted like any other document, and only then left out of the output.
            compare(command, texts * COPIES, pyld, options.runs)


if __name__ == "__main__":
    main()
