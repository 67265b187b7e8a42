"""Time what reading `metadata`, the gazetteer, and titles and origins add to `placegraph convert`.

    pip install -r benches/requirements.txt
    cargo build --release
    python benches/metadata.py target/release/placegraph path/to/collections

Each job converts the whole folder to N-Quads on one thread, and is timed as a whole process, so
the gazetteer's time includes opening it.
"""

import argparse
import functools
from pathlib import Path

from convert import ONE_THREAD, median_seconds, report, run

JOBS = {
    "--no-metadata": ["--no-metadata"],
    "the default": [],
    "--gazetteer built-in": ["--gazetteer", "built-in"],
    "--titles --origins": ["--gazetteer", "built-in", "--titles", "--origins"],
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("collections", type=Path, help="a folder of real documents")
    parser.add_argument("--runs", type=int, default=5, help="runs of each job (%(default)s)")
    options = parser.parse_args()
    if options.runs < 1 or not options.binary.is_file() or not options.collections.is_dir():
        parser.error("give a built binary, a folder, and --runs of at least 1")

    convert = [options.binary.resolve(), "convert", options.collections, "--to", "nquads"]
    # Real collections have documents that are refused, which is status 1.
    seconds = median_seconds(
        options.runs,
        {
            name: functools.partial(run, [*convert, *ONE_THREAD, *flags], statuses=(0, 1))
            for name, flags in JOBS.items()
        },
    )
    print(f"Median of {options.runs} runs")
    for before, name in zip([None, *JOBS], JOBS, strict=False):
        ratio = f"{seconds[name] / seconds[before]:.2f}x as long as {before}" if before else ""
        report(name, f"{seconds[name]:.2f} s", ratio)


if __name__ == "__main__":
    main()
