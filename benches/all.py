"""Run every benchmark, to reproduce the figures in docs/performance.md.

    pip install -r benches/requirements.txt -r benches/requirements-queries.txt
    npm ci --prefix benches
    python benches/all.py [--documents FOLDER] [--collections FOLDER] [--questions FOLDER]
                          [--schema FILE]

It builds placegraph and its wheel. It needs Linux, PostgreSQL with PostGIS, GDAL, and 16 GB of
free memory.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def build(option: str) -> Path:
    command = ["cargo", "build", "--release", "--locked", "--message-format=json", "--bins", option]
    messages = subprocess.run(command, cwd=HERE, stdout=subprocess.PIPE, check=True).stdout
    made = [json.loads(line).get("executable") for line in messages.splitlines()]
    return next(Path(path) for path in made if path and Path(path).name == "placegraph")


def build_wheel(folder: Path) -> Path:
    command = [sys.executable, "-m", "maturin", "build", "--release", "--out", str(folder)]
    subprocess.run(command, cwd=HERE.parent, check=True)
    return next(folder.glob("*.whl"))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--documents", type=Path, help="a folder of public IIIF documents")
    parser.add_argument("--collections", type=Path, help="a folder of real collections")
    parser.add_argument("--questions", type=Path, help="a folder of queries about the collections")
    parser.add_argument("--schema", type=Path, help="IIIF's JSON Schema for Presentation 3")
    options = parser.parse_args()
    failed = []
    binary = build("--examples")
    documents = ["--documents", options.documents] if options.documents else []
    collections = ["--collections", options.collections] if options.collections else []
    benchmarks: dict[str, list[str | Path]] = {
        "convert": documents,
        "forms": documents,
        "framing": [],
        "growth": [],
        "footprints": [],
        "store": collections,
        "queries": [],
        "load_test": [],
        "locate": [],
        "tiles": [],
    }
    if options.collections:
        benchmarks["real_documents"] = [options.collections]
        benchmarks["metadata"] = [options.collections]
        questions = ["--questions", options.questions] if options.questions else []
        benchmarks["questions"] = [options.collections, *questions]
        if options.schema:
            benchmarks["upgrade"] = [options.collections, options.schema, *documents]
    dist = tempfile.TemporaryDirectory()
    if folders := [folder for folder in (options.documents, options.collections) if folder]:
        benchmarks["python_module"] = [build_wheel(Path(dist.name)), *folders]
    for name, arguments in benchmarks.items():
        print(f"\n==> {name}.py", flush=True)
        if subprocess.call([sys.executable, HERE / f"{name}.py", binary, *arguments]) != 0:
            failed.append(name)
    dist.cleanup()
    if failed:
        sys.exit(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
