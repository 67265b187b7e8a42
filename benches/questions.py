"""Time ordinary questions about real collections beside pyoxigraph in memory, and print the ratios.

    pip install -r benches/requirements-queries.txt
    cargo build --release
    python benches/questions.py target/release/placegraph COLLECTIONS [--questions FOLDER]

The questions are those of FOLDER, and some from question_generator.py. placegraph is asked over
HTTP, from files and from a store, and pyoxigraph within a process of this script. Each writes CSV,
and each time is the better of two runs. pyoxigraph gets CONTAINS in place of our words, and is
stopped at a time limit, which then counts as its time. Wherever it finishes, placegraph must give
the same rows for the same query.
"""

import argparse
import contextlib
import functools
import multiprocessing
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import pyoxigraph

from convert import median_seconds, report, run
from endpoint import rows_of_csv, served
from oxigraph_peer import OxigraphPeer
from question_generator import PREFIXES, in_standard_sparql, questions

Ask = Callable[[str], str]

COUNT_ALL = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"
SOUGHT_WORDS = ("amsterdam", "delft kaart", "harbour", "map")
# A run that takes longer than this, in seconds, is not repeated.
LONG_RUN = 1.0
# These may rightly give other values in another engine, so only their rows are counted.
UNSTEADY = ("SAMPLE(", "geof:")


@dataclass(frozen=True)
class Answer:
    seconds: float
    # None if the time limit was reached.
    csv: str | None


def timed(ask: Ask, query: str) -> Answer:
    times = []
    for _ in range(2):
        start = time.perf_counter()
        csv = ask(PREFIXES + query)
        times.append(time.perf_counter() - start)
        if times[0] > LONG_RUN:
            break
    return Answer(min(times), csv)


def timed_within(limit: float, peer: OxigraphPeer, query: str) -> Answer:
    """Ask in a forked process, since a query of pyoxigraph cannot be stopped otherwise."""

    def answer(sender: Connection) -> None:
        sender.send(timed(peer.ask, query))

    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=answer, args=(sender,))
    child.start()
    result: Answer = receiver.recv() if receiver.poll(limit) else Answer(limit, None)
    child.kill()
    child.join()
    return result


def check(ask: Ask, query: str, expected: str) -> None:
    ours, theirs = rows_of_csv(ask(PREFIXES + query)), rows_of_csv(expected)
    is_steady = not any(word in query for word in UNSTEADY)
    if Counter(ours) != Counter(theirs) if is_steady else len(ours) != len(theirs):
        sys.exit(f"placegraph gave {len(ours)} rows, and pyoxigraph {len(theirs)} others: {query}")


def summarize(name: str, ratios: dict[str, float]) -> None:
    worst = max(ratios, key=lambda question: ratios[question])
    print(
        f"From {name}: median {statistics.median(ratios.values()):.2f}x the time of pyoxigraph, "
        f"worst {ratios[worst]:.2f}x ({worst}), "
        f"{sum(ratio > 2 for ratio in ratios.values())} of {len(ratios)} over 2x"
    )


def compare(named: dict[str, str], ours: dict[str, Ask], peer: OxigraphPeer, limit: float) -> None:
    all_triples = timed_within(limit, peer, COUNT_ALL).seconds
    print(f"pyoxigraph counts all triples in {all_triples * 1e3:.0f} ms\n")
    print(f"{'milliseconds':<30}{'pyoxigraph':>11}", *(f"{name:>16}" for name in ours))
    ratios: dict[str, dict[str, float]] = {name: {} for name in ours}
    stopped = 0
    for question, query in named.items():
        standard = in_standard_sparql(query)
        theirs = timed_within(limit, peer, standard)
        stopped += theirs.csv is None
        line = f"{question:<30}{theirs.seconds * 1e3:>10.0f}{'+' if theirs.csv is None else ' '}"
        for name, ask in ours.items():
            seconds = timed(ask, query).seconds
            ratios[name][question] = seconds / theirs.seconds
            line += f" {seconds * 1e3:>9.1f} {seconds / theirs.seconds:>5.2f}x"
            if theirs.csv is not None:
                check(ask, standard, theirs.csv)
        print(line, flush=True)
    print(f"\npyoxigraph was stopped after {limit:g} s on {stopped} of {len(named)} questions")
    for name in ours:
        summarize(name, ratios[name])


def compare_by_label(binary: Path, store: str) -> None:
    """Each search is a new process, and gives all its results as CSV."""
    for words in SOUGHT_WORDS:
        commands = {
            "query": ["query", "by-label", "--param", f"text={words}"],
            "find": ["find", "--text", words],
        }
        jobs: dict[str, Callable[[], object]] = {
            name: functools.partial(run, [binary, *command, "--store", store, "--format", "csv"])
            for name, command in commands.items()
        }
        seconds = median_seconds(5, jobs)
        ratio = f"{seconds['query'] / seconds['find']:.2f}x find --text"
        report(f"by-label {words}", f"{seconds['query'] * 1e3:.0f} ms", ratio)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("collections", type=Path, help="a folder of real collections")
    parser.add_argument("--questions", type=Path, help="a folder of .rq files")
    parser.add_argument("--count", type=int, default=200, help="to generate (%(default)s)")
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    parser.add_argument("--limit", type=float, default=3, help="in seconds (%(default)s)")
    options = parser.parse_args()
    binary = options.binary.resolve()
    files = sorted(options.questions.glob("*.rq")) if options.questions else []
    named = {path.stem: path.read_text(encoding="utf-8") for path in files}
    generated = questions(options.count, options.seed)
    named |= {f"generated {number}": query for number, query in enumerate(generated, 1)}

    print(f"pyoxigraph {pyoxigraph.__version__}")
    with tempfile.TemporaryDirectory() as scratch, contextlib.ExitStack() as servers:
        store, nquads = f"{scratch}/store", Path(scratch, "all.nq")
        # Real collections have faulty documents, for which the exit status is 1.
        subprocess.run(
            [binary, "load", options.collections, "--store", store],
            capture_output=True,
            check=False,
        )
        subprocess.run(
            [binary, "export", "--store", store, "-o", nquads], capture_output=True, check=False
        )
        compare_by_label(binary, store)
        peer = OxigraphPeer(nquads)
        ours = {
            "files": servers.enter_context(served(binary, str(options.collections))),
            "a store": servers.enter_context(served(binary, "--store", store)),
        }
        compare(named, ours, peer, options.limit)


if __name__ == "__main__":
    main()
