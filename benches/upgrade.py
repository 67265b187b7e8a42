"""Upgrade real documents of Presentation 2, beside `@iiif/parser`, for validity and for speed.

    pip install -r benches/requirements.txt
    npm ci --prefix benches
    cargo build --release
    python benches/upgrade.py target/release/placegraph COLLECTIONS SCHEMA

Both sides turn one file of JSON Lines into another, and are timed as whole processes. A result is
valid if IIIF's JSON Schema for version 3 accepts it, without its checks of `format`.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import jsonschema_rs

from convert import Command, report, run
from manifests import Json, write_lines
from real_documents import HERE, STATUSES, documents_of

UPGRADABLE_TYPES = ("sc:Collection", "sc:Manifest", "sc:AnnotationList")


def version_2_documents(collections: Path, documents: Path | None) -> Iterator[Json]:
    files = sorted(documents.rglob("*.json")) if documents else []
    texts: list[str | bytes] = [*documents_of(collections), *(path.read_bytes() for path in files)]
    for text in texts:
        try:
            document = json.loads(text)
        except ValueError:
            continue
        if isinstance(document, dict) and document.get("@type") in UPGRADABLE_TYPES:
            yield document


def schema_of(path: Path) -> jsonschema_rs.Draft7Validator:
    return jsonschema_rs.Draft7Validator(json.loads(path.read_bytes()), validate_formats=False)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("collections", type=Path, help="a folder of gzipped JSON Lines")
    parser.add_argument("schema", type=Path, help="IIIF's JSON Schema for Presentation 3")
    parser.add_argument("--documents", type=Path, help="a folder of further documents")
    parser.add_argument("--runs", type=int, default=3, help="runs of each side (%(default)s)")
    options = parser.parse_args()
    old = [json.dumps(it) for it in version_2_documents(options.collections, options.documents)]
    schema = schema_of(options.schema)

    with tempfile.TemporaryDirectory() as scratch:
        lines = Path(scratch, "old.jsonl")
        write_lines(lines, old)
        commands: dict[str, Command] = {
            "placegraph": [options.binary.resolve(), "upgrade", lines],
            "@iiif/parser": ["node", HERE / "upgrade_peer.js", lines],
        }
        seconds: dict[str, list[float]] = {name: [] for name in commands}
        outputs = {}
        for _ in range(options.runs):
            for name, command in commands.items():
                start = time.perf_counter()
                outputs[name] = run(command, stdout=subprocess.PIPE, statuses=STATUSES)
                seconds[name].append(time.perf_counter() - start)

    print(f"{len(old)} documents, median of {options.runs} runs")
    ours = statistics.median(seconds["placegraph"])
    for name, output in outputs.items():
        valid = sum(schema.is_valid(json.loads(line)) for line in output.strip().split("\n"))
        median = statistics.median(seconds[name])
        outcome = f"{median / ours:.1f}x ours; {valid} valid ({valid / len(old):.1%})"
        report(name, f"{median:.2f} s", outcome)


if __name__ == "__main__":
    main()
