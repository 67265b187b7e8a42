"""Run `placegraph convert -` over JSON Lines on Apache Spark.

    spark-submit spark/convert.py INPUT OUTPUT [--to geojsonl] [--placegraph PATH]

OUTPUT gets three folders. `kind=data` is the result. `kind=failures` has a line of JSON for each
error in a document that was refused, and `kind=findings` one for each rule and partition.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import IO, Any

from pyspark.sql import SparkSession

Row = tuple[str, str]

# Lines go to the JVM in blocks, because a row for each quad would cost more than converting.
BLOCK_BYTES = 1 << 20
REFUSAL = re.compile(r"standard input:(\d+):\d+: error\[([a-z0-9-]+)\]: (.*)")
TOTAL = re.compile(r" *(\d+) (error|warning|note) +([a-z0-9-]+) +first at ")


def failure(rule: str, message: str, document: bytes) -> Row:
    text = document.decode(errors="backslashreplace").strip()
    return "failures", json.dumps({"rule": rule, "message": message, "document": text})


def is_object(line: bytes) -> bool:
    try:
        return isinstance(json.loads(line.decode(errors="replace").lstrip("\ufeff")), dict)
    except (ValueError, RecursionError):
        return False


def spool(lines: Iterable[Any], file: IO[bytes]) -> Iterator[Row]:
    """placegraph knows JSON Lines by how they start, so damaged first lines are set aside."""
    for line in map(bytes, lines):
        if file.tell() > 0 or is_object(line):
            file.write(line + b"\n")
        elif line.strip():
            yield failure("json-syntax", "This line is not a JSON object.", line)


def reports(log: str, documents: IO[bytes]) -> Iterator[Row]:
    refusals: defaultdict[int, list[tuple[str, str]]] = defaultdict(list)
    for line in log.split("\n"):
        if refusal := REFUSAL.match(line):
            refusals[int(refusal[1])].append((refusal[2], refusal[3]))
        elif total := TOTAL.match(line):
            finding = {"rule": total[3], "severity": total[2], "count": int(total[1])}
            yield "findings", json.dumps(finding)
        elif line.startswith("error: "):
            raise RuntimeError(f"placegraph did not read all of its input: {line}")
    for number, document in enumerate(documents, start=1):
        yield from (failure(rule, message, document) for rule, message in refusals.get(number, []))


def convert(command: Sequence[str], lines: Iterable[Any]) -> Iterator[Row]:
    """If this raises, Spark discards what it yielded and runs the partition again."""
    with tempfile.TemporaryFile() as documents, tempfile.TemporaryFile() as errors:
        yield from spool(lines, documents)
        if documents.tell() == 0:
            return
        documents.seek(0)
        with subprocess.Popen(
            command, stdin=documents, stdout=subprocess.PIPE, stderr=errors
        ) as child:
            assert child.stdout is not None
            while block := child.stdout.readlines(BLOCK_BYTES):
                yield "data", b"".join(block).decode().removesuffix("\n")
        errors.seek(0)
        log = errors.read().decode(errors="replace")
        # Status 1 says that some documents were refused, which the log explains.
        if child.returncode not in (0, 1) or not re.search(
            r"^Read \d+ document", log, re.MULTILINE
        ):
            raise RuntimeError(f"placegraph ended with status {child.returncode}: {log[-2000:]}")
        documents.seek(0)
        yield from reports(log, documents)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("input", help="files of JSON Lines, plain or gzipped, as Spark names them")
    parser.add_argument("output", help="a folder that does not exist yet")
    parser.add_argument("--to", choices=["nquads", "ntriples", "geojsonl"], default="nquads")
    parser.add_argument("--exact", action="store_true", help="the standard JSON-LD result")
    parser.add_argument("--partitions", type=int, help="the least number of tasks")
    parser.add_argument("--placegraph", default="placegraph", help="the binary on the executors")
    options = parser.parse_args()
    command = [options.placegraph, "convert", "-", "--threads", "1", "--to", options.to]
    command += ["--exact"] if options.exact else []

    with SparkSession.builder.appName("placegraph").getOrCreate() as spark:
        context = spark.sparkContext
        lines = context.textFile(options.input, options.partitions, use_unicode=False)
        rows = lines.mapPartitions(partial(convert, command))
        table = spark.createDataFrame(rows, "kind string, value string")
        table.write.partitionBy("kind").text(options.output)
        written = spark.read.schema("value string, kind string").text(options.output)
        failures = written.where("kind = 'failures'").count()
    if failures:
        print(f"{failures} errors refused documents; see kind=failures.", file=sys.stderr)


if __name__ == "__main__":
    main()
