"""Generated questions have pyoxigraph's answers, however placegraph comes by them."""

import os
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "benches"))

from endpoint import rows_of_csv, served  # noqa: E402
from manifests import manifests, write_lines  # noqa: E402
from oxigraph_peer import OxigraphPeer  # noqa: E402
from question_generator import PREFIXES, in_standard_sparql, questions  # noqa: E402


class QuestionsTest(unittest.TestCase):
    def test_files_and_a_store_give_pyoxigraphs_rows(self):
        self.assertGreater(self.compare(12, [ROOT / "samples"], [], 150), 50)

    def test_so_they_do_without_the_indexes(self):
        # Without a plan, some questions take minutes on more documents than these.
        samples = [ROOT / "samples" / "belem-tower.json"]
        self.assertGreater(self.compare(2, samples, ["--no-index"], 100), 25)

    def compare(self, albums, samples, flags, count):
        """Return how many of the questions have an answer."""
        binary = Path(os.environ["PLACEGRAPH_BIN"])
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        write_lines(folder / "albums.jsonl", manifests(albums))
        inputs = [str(folder / "albums.jsonl"), *map(str, samples)]
        store = ["--store", str(folder / "store")]
        for command in (["load", *inputs], ["export", "-o", folder / "all.nq"]):
            subprocess.run([binary, *command, *store], capture_output=True, check=True)
        peer = OxigraphPeer(folder / "all.nq")
        ways = [[*inputs, *flags], [*store, *flags]]
        servers = [self.enterContext(served(binary, *way)) for way in ways]

        answered = 0
        for query in questions(count, seed=2):
            expected = rows_of_csv(peer.ask(PREFIXES + in_standard_sparql(query)))
            answered += expected not in ([], [("0",)])
            for way, ask in zip(ways, servers, strict=True):
                with self.subTest(way=way, query=query):
                    self.assertEqual(Counter(rows_of_csv(ask(PREFIXES + query))), Counter(expected))
        return answered
