"""Time the Python module, one document at a time, beside the command on one thread and beside PyLD.

    pip install -r benches/requirements.txt
    cargo build --release
    maturin build --release --out dist
    python benches/python_module.py target/release/placegraph dist/placegraph-*.whl DOCUMENTS...

Each DOCUMENTS is a folder of JSON files or of gzipped JSON Lines. The module is called once for
each document, which it is given as bytes or as a dict, and its warnings are recorded. The command
is timed as one process that reads a folder of them all.

PyLD gets a seeded sample, and is set beside the module on those documents that it can read. Both
times include `json.loads`. The module's quads of each of those are compared with the command's.
"""

import argparse
import contextlib
import functools
import importlib
import json
import random
import subprocess
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from types import ModuleType

from convert import EXACT, ONE_THREAD, median_seconds, pyld_seconds, report, run
from manifests import write_folder
from real_documents import STATUSES, documents_of

# A small set is repeated, so that the start of the command is not most of its time.
LEAST_DOCUMENTS = 2000


def import_wheel(wheel: Path, folder: Path) -> ModuleType:
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    sys.path.insert(0, str(folder))
    return importlib.import_module("placegraph")


def json_texts(folder: Path) -> list[str]:
    """The documents of a folder that Python can hold as dicts."""
    files = [
        path.read_bytes().decode("utf-8-sig", "replace") for path in sorted(folder.rglob("*.json"))
    ]
    texts = []
    for text in [*files, *documents_of(folder)]:
        with contextlib.suppress(ValueError):
            if isinstance(json.loads(text), dict):
                texts.append(text)
    return texts


def call_on_each(
    module: ModuleType, function: Callable[[object], object], documents: Sequence[object]
) -> None:
    with warnings.catch_warnings(record=True):
        for document in documents:
            with contextlib.suppress(module.DocumentError):
                function(document)


def compare_command(binary: Path, module: ModuleType, texts: list[str], runs: int) -> None:
    texts = texts * max(1, LEAST_DOCUMENTS // len(texts))
    as_bytes, as_dicts = [text.encode() for text in texts], [json.loads(text) for text in texts]
    jobs = {
        "check": (["check", "--format", "json"], module.check),
        "convert": (["convert", "--to", "nquads"], module.convert),
        "convert, exact": (list(EXACT), functools.partial(module.convert, exact=True)),
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = write_folder(Path(scratch) / "documents", texts)
        for name, (flags, function) in jobs.items():
            command: list[str | Path] = [binary, *flags, *ONE_THREAD, folder]
            timed: dict[str, Callable[[], object]] = {
                "the command": functools.partial(run, command, statuses=STATUSES),
                "bytes": functools.partial(call_on_each, module, function, as_bytes),
                "dicts": functools.partial(call_on_each, module, function, as_dicts),
            }
            seconds = median_seconds(runs, timed)
            for kind, taken in seconds.items():
                ratio = f"{taken / seconds['the command']:.2f}x the command"
                report(f"{name}: {kind}", f"{taken / len(texts) * 1e3:.3f} ms", ratio)


def compare_pyld(binary: Path, module: ModuleType, sample: list[str], runs: int) -> None:
    read, theirs = pyld_seconds(sample)

    def ours(text: str) -> str:
        return str(module.convert(json.loads(text), exact=True))

    with warnings.catch_warnings(record=True):
        for text in read:
            written = subprocess.run(
                [binary, *EXACT, "-"], input=text.encode(), capture_output=True, check=True
            )
            # The labels of blank nodes come from the bytes, which a dict does not keep.
            if module.convert(text.encode(), exact=True).encode() != written.stdout:
                sys.exit(f"the module and the command differ on {text[:200]}")
        seconds = median_seconds(runs, {"ours": lambda: list(map(ours, read))})["ours"]
    ratio = f"ours {seconds / len(read) * 1e3:.3f} ms, {theirs / seconds:.0f}x as fast"
    report(f"PyLD, {len(read)} documents", f"{theirs / len(read) * 1e3:.1f} ms", ratio)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("wheel", type=Path, help="a release build of the wheel")
    parser.add_argument("documents", type=Path, nargs="+", help="folders of documents")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--sample", type=int, default=100, help="how many documents PyLD gets")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as unpacked:
        module = import_wheel(options.wheel, Path(unpacked))
        for folder in options.documents:
            texts = json_texts(folder)
            print(f"\nTime for each of the {len(texts)} documents in {folder.name}")
            compare_command(options.binary, module, texts, options.runs)
            sample = random.Random(0).sample(texts, min(options.sample, len(texts)))
            compare_pyld(options.binary, module, sample, options.runs)


if __name__ == "__main__":
    main()
