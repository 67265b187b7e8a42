"""Put `placegraph serve --store` under load on loopback, and check everything that it answers.

    cargo build --release
    python benches/load_test.py target/release/placegraph

Most connections ask questions whose answers are known. One in sixteen sends runaway queries.
Meanwhile `placegraph load` replaces some documents again and again, and each must be seen wholly
old or wholly new. It fails on a wrong answer, a crash, a failed health check or growing memory.
The runaways pause in each round, so that the memory that stays can be told from what they borrow.
The clients share the machine with the server, so the rates are a lower bound. Needs Linux.
"""

import argparse
import contextlib
import csv
import gzip
import http.client
import io
import json
import random
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from manifests import CANVASES, Json, english, manifests, write_folder
from memory_growth import FEWEST_ROUNDS, growth

QUERY_MEGABYTES = 64
PATIENCE_SECONDS = 60
# A round begins with runaways, and ends calm: long enough for the last of them to time out, and for
# the allocator to give back their memory.
ROUND_SECONDS = 10
RUNAWAY_SECONDS = 5
PRODUCT = " ".join(f"VALUES ?v{i} {{ 0 1 2 3 4 5 6 7 8 9 }}" for i in range(15))
DOUBLINGS = " ".join(f"BIND(CONCAT(?s{i}, ?s{i}) AS ?s{i + 1})" for i in range(60))
RUNAWAYS = [
    f"SELECT (COUNT(*) AS ?n) {{ {PRODUCT} }}",
    f"SELECT * {{ {PRODUCT} }} ORDER BY ?v0",
    f"SELECT * {{ {PRODUCT} }}",
    f"SELECT ?s60 {{ BIND('x' AS ?s0) {DOUBLINGS} }}",
    "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }",
    "SELECT (COUNT(*) AS ?n) { ?a (!pg:x|^!pg:x)* ?b }",
]


class WrongError(Exception):
    """The server failed the test."""


class RefusedError(Exception):
    """The server said that it was busy, or stopped the query."""


def expect(found: object, expected: object, what: str) -> None:
    if found != expected:
        raise WrongError(f"{what}: expected {expected!s:.300}, found {found!s:.300}")


def feature(document: Json) -> Json:
    return dict(document["navPlace"]["features"][0])


@dataclass
class Library:
    """The documents, of which the first few change from one edition to the next."""

    binary: Path
    scratch: Path
    documents: list[Json]
    changing: int
    edition: int = 0

    def load(self, count: int) -> None:
        self.edition += 1
        label = english(f"edition {self.edition}")
        for document in self.documents[: self.changing]:
            for part in [document, *document["items"], feature(document)["properties"]]:
                part["label"] = label
        folder = write_folder(self.scratch / "in", map(json.dumps, self.documents[:count]))
        command: list[str | Path] = [self.binary, "load", folder, "--store", self.scratch / "store"]
        result = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        expect(result.returncode, 0, f"load said {result.stderr!r}; its status")

    def box(self, rng: random.Random) -> tuple[tuple[float, ...], list[str]]:
        """Pick a box, on whose edges no place lies, and list the Manifests in it."""
        west, south = rng.randrange(-179, 160) + 5e-7, rng.randrange(-60, 60) + 5e-7
        east, north = west + 10, south + 10
        points = (
            (each["id"], *feature(each)["geometry"]["coordinates"]) for each in self.documents
        )
        inside = [name for name, x, y in points if west < x < east and south < y < north]
        return (west, south, east, north), sorted(inside)


class Client:
    """One connection, and the questions that it can ask."""

    def __init__(self, address: str, library: Library, seed: int) -> None:
        self.connection = http.client.HTTPConnection(address, timeout=PATIENCE_SECONDS)
        self.library, self.rng = library, random.Random(seed)
        self.editions: dict[str, int] = {}
        self.seconds = 0.0

    def ask(self, path: str, query: str | None = None) -> str:
        headers = {"Accept-Encoding": "gzip", "Content-Type": "application/sparql-query"}
        start = time.perf_counter()
        self.connection.request("POST" if query else "GET", path, query and query.encode(), headers)
        response = self.connection.getresponse()
        try:
            body = response.read()
        except http.client.IncompleteRead:
            self.connection.close()
            raise RefusedError("broken off") from None
        self.seconds = time.perf_counter() - start
        text = (gzip.decompress(body) if response.getheader("Content-Encoding") else body).decode()
        if response.status in (422, 503):
            is_busy = response.getheader("Retry-After")
            raise RefusedError("busy" if is_busy else "time" if response.status == 503 else "size")
        expect(response.status, 200, f"{query or path} gave {text!r}; its status")
        return text

    def rows(self, query: str) -> list[list[str]]:
        return list(csv.reader(io.StringIO(self.ask("/sparql?format=csv", query))))[1:]

    def metric(self, name: str) -> float:
        lines = self.ask("/metrics").splitlines()
        return next(float(line.split()[1]) for line in lines if line.startswith(f"{name} "))

    def label(self) -> None:
        document = self.rng.choice(self.library.documents[self.library.changing :])
        rows = self.rows(f"SELECT ?label {{ <{document['id']}> rdfs:label ?label }}")
        expect(rows, [document["label"]["en"]], f"the label of {document['id']}")

    def within(self) -> None:
        (w, s, e, n), inside = self.library.box(self.rng)
        box = f'"POLYGON(({w} {s}, {e} {s}, {e} {n}, {w} {n}, {w} {s}))"^^geo:wktLiteral'
        pattern = f"?place pg:manifest ?m ; geo:asWKT ?wkt FILTER geof:sfWithin(?wkt, {box})"
        expect(sorted(m for [m] in self.rows(f"SELECT ?m {{ {pattern} }}")), inside, box)

    def items(self) -> None:
        box, inside = self.library.box(self.rng)
        path = f"/collections/places/items?limit=10000&bbox={','.join(map(str, box))}"
        features = json.loads(self.ask(path))["features"]
        expect(sorted(each["properties"]["manifest"] for each in features), inside, path)

    def edition(self) -> None:
        """Join each Manifest to its Canvases and its place: all must be of one edition."""
        names = [each["id"] for each in self.library.documents[: self.library.changing]]
        names = self.rng.sample(names, min(5, len(names)))
        rows = self.rows(f"""SELECT * {{
            VALUES ?m {{ {" ".join(f"<{name}>" for name in names)} }}
            ?m rdfs:label ?x ; geo:hasGeometry ?place . ?place rdfs:label ?y .
            ?canvas dcterms:isPartOf ?m ; rdfs:label ?z }}""")
        for name in names:
            labels = [cell for row in rows if name in row for cell in row if "edition " in cell]
            expect((len(labels), len(set(labels))), (3 * CANVASES, 1), f"{name} has {labels}")
            edition = int(labels[0].split()[1])
            if not self.editions.get(name, 1) <= edition <= self.library.edition:
                raise WrongError(f"{name} went from edition {self.editions.get(name)} to {edition}")
            self.editions[name] = edition

    def listing(self) -> None:
        rows = self.rows("SELECT ?m { ?m a iiif_prezi:Manifest }")
        expect(sorted(m for [m] in rows), [each["id"] for each in self.library.documents], "all")

    def runaway(self) -> None:
        query = self.rng.choice(RUNAWAYS)
        if self.rng.random() < 0.2:
            headers = {"Content-Type": "application/sparql-query"}
            self.connection.request("POST", "/sparql", query.encode(), headers)
            time.sleep(0.2)
            self.connection.close()
            raise RefusedError("client left")
        self.ask("/sparql", query)
        raise WrongError(f"this seemed to have a complete answer: {query}")


@dataclass
class Run:
    """What the threads share."""

    over: threading.Event = field(default_factory=threading.Event)
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    refusals: list[tuple[bool, str]] = field(default_factory=list)
    start: float = field(default_factory=time.monotonic)
    # The readings of the server's memory in MiB, by the number of their round.
    megabytes: dict[int, list[float]] = field(default_factory=lambda: defaultdict(list))

    def repeat(self, step: Callable[[], object]) -> None:
        try:
            while not self.over.is_set():
                step()
        finally:
            self.over.set()

    def question(self, client: Client, is_runaway: bool) -> None:
        if is_runaway and (time.monotonic() - self.start) % ROUND_SECONDS > RUNAWAY_SECONDS:
            self.over.wait(0.1)
            return
        questions = [client.label, client.within, client.items, client.edition, client.listing]
        [ask] = (
            [client.runaway] if is_runaway else client.rng.choices(questions, [40, 20, 20, 19, 1])
        )
        try:
            ask()
            self.seconds[ask.__name__].append(client.seconds)
        except RefusedError as refusal:
            self.refusals.append((is_runaway, str(refusal)))

    def watch(self, client: Client) -> None:
        expect(client.ask("/health"), "ok\n", "/health")
        self.seconds["health"].append(client.seconds)
        reading = client.metric("process_resident_memory_bytes") / 2**20
        self.megabytes[int((time.monotonic() - self.start) / ROUND_SECONDS)].append(reading)
        self.over.wait(0.1)


@contextlib.contextmanager
def serving(library: Library, timeout: str) -> Iterator[str]:
    log = library.scratch / "log"
    command: list[str | Path] = [library.binary, "serve", "--store", library.scratch / "store"]
    command += ["--bind", "127.0.0.1:0", "--timeout", timeout, "--max-result-size", "32MiB"]
    command += ["--max-query-memory", f"{QUERY_MEGABYTES}MiB"]
    with log.open("wb") as file, subprocess.Popen(command, stderr=file) as server:
        try:
            while not (found := re.search(r"Listening on http://(.+)/", log.read_text("utf-8"))):
                expect(server.poll(), None, f"serve said {log.read_text('utf-8')!r}; its status")
                time.sleep(0.05)
            yield found[1]
            server.terminate()
            expect(server.wait(PATIENCE_SECONDS), 0, "the status of the server")
            expect(re.findall(r".*panicked.*", log.read_text("utf-8")), [], "panics")
        finally:
            server.kill()


def settle(client: Client) -> None:
    """Wait for every query to end, and for the last edition to arrive."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    label = f'"edition {client.library.edition}"@en'
    last = f"SELECT ?m {{ ?m rdfs:label {label} ; a iiif_prezi:Manifest }}"
    while (
        client.metric("placegraph_queries_running")
        or len(client.rows(last)) < client.library.changing
    ):
        if time.monotonic() > deadline:
            raise WrongError("a query is still running, or the last edition never arrived")
        time.sleep(0.1)


def report(run: Run, seconds: float, editions: int) -> None:
    print(f"{'request':<10}{'answers':>9}{'median':>12}{'99%':>12}")
    for name, times in sorted(run.seconds.items()):
        median, tail = statistics.median(times), sorted(times)[len(times) * 99 // 100]
        print(f"{name:<10}{len(times):>9}{median * 1e3:>9.1f} ms{tail * 1e3:>9.1f} ms")
    answers = sum(len(times) for name, times in run.seconds.items() if name != "health")
    stopped = Counter(why for is_runaway, why in run.refusals if is_runaway)
    refused = Counter(why for is_runaway, why in run.refusals if not is_runaway)
    print(f"{answers} right answers, {answers / seconds:.0f} a second; refused: {dict(refused)}")
    print(f"{stopped.total()} runaway queries stopped: {dict(stopped)}")
    print(f"{editions} loads")
    if not answers or not stopped or not editions or refused.total() > answers / 100:
        raise WrongError("too little was answered, stopped or loaded for the test to count")


def judge_memory(run: Run, seconds: float) -> None:
    rounds = [run.megabytes[number] for number in range(int(seconds / ROUND_SECONDS))]
    if not all(rounds):
        raise WrongError("a whole round passed without a reading of /metrics")
    floors = [min(readings) for readings in rounds]
    figures = ", ".join(f"{floor:.0f}" for floor in floors)
    print(f"Memory, least by round: {figures} MiB; peak {max(map(max, rounds)):.0f} MiB")
    grown = growth(floors, ROUND_SECONDS)
    print(f"The floor moved {grown.megabytes:+.0f} MiB in the last {grown.minutes:.1f} minutes")
    if grown.is_leak:
        raise WrongError("memory is not level")


def test(library: Library, connections: int, seconds: float, timeout: str) -> None:
    library.load(len(library.documents))
    with serving(library, timeout) as address, ThreadPoolExecutor(connections + 2) as pool:
        run = Run()

        def converse(number: int) -> None:
            client = Client(address, library, number)
            run.repeat(lambda: run.question(client, is_runaway=number % 16 == 0))

        watcher = Client(address, library, 0)
        threads = [pool.submit(converse, number) for number in range(connections)]
        threads.append(pool.submit(run.repeat, lambda: run.watch(watcher)))
        threads.append(pool.submit(run.repeat, lambda: library.load(library.changing)))
        try:
            run.over.wait(seconds)
        finally:
            run.over.set()
        for thread in threads:
            thread.result()
        settle(Client(address, library, 0))
    report(run, seconds, library.edition - 1)
    judge_memory(run, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("binary", type=Path)
    parser.add_argument("--count", type=int, default=2000, help="Manifests; default: %(default)s")
    parser.add_argument("--connections", type=int, default=64, help="default: %(default)s")
    parser.add_argument("--seconds", type=float, default=60, help="default: %(default)s")
    parser.add_argument("--timeout", default="2s", help="of a query; default: %(default)s")
    options = parser.parse_args()
    if options.seconds < FEWEST_ROUNDS * ROUND_SECONDS:
        parser.error(f"judging memory takes --seconds {FEWEST_ROUNDS * ROUND_SECONDS} or more")
    documents = [json.loads(document) for document in manifests(options.count)]
    with tempfile.TemporaryDirectory() as scratch:
        library = Library(
            options.binary.resolve(), Path(scratch), documents, options.count // 40 + 1
        )
        try:
            test(library, options.connections, options.seconds, options.timeout)
        except WrongError as error:
            sys.exit(f"Failed: {error}")


if __name__ == "__main__":
    main()
