"""Other people's software reads what `export` writes, and holds what `publish` sends."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import unittest
import urllib.request
from pathlib import Path

import pyoxigraph
import rdflib

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "samples"
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def canonical(nquads):
    """Through a store, because Oxigraph respells the numbers that it holds."""
    store = pyoxigraph.Store()
    store.load(nquads, pyoxigraph.RdfFormat.N_QUADS)
    graphs = {}
    for name in store.named_graphs():
        graph = pyoxigraph.Dataset(store.quads_for_pattern(None, None, None, name))
        graph.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
        graphs[name.value] = sorted(map(str, graph))
    return graphs


class StoreTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copytree(SAMPLES, self.folder / "in")
        self.placegraph("load", "in")

    def placegraph(self, *arguments):
        contexts = str(self.folder / "contexts")
        result = subprocess.run(
            [os.environ["PLACEGRAPH_BIN"], *arguments, "--store", "store"],
            cwd=self.folder,
            env={**os.environ, "PLACEGRAPH_CONTEXTS": contexts, "NO_PROXY": "*"},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        self.assertEqual(result.returncode, 0, result.stderr)
        return result

    def test_exports_parse_in_rdflib_and_serdi(self):
        nquads = self.placegraph("export").stdout
        turtle = self.placegraph("export", "--to", "turtle").stdout
        quads = list(pyoxigraph.parse(nquads, pyoxigraph.RdfFormat.N_QUADS))
        triples = {quad.triple for quad in quads}
        self.assertGreater(len(triples), 1000)

        self.assertEqual(len(rdflib.Graph().parse(data=turtle, format="turtle")), len(triples))
        dataset = rdflib.Dataset()
        dataset.parse(data=nquads, format="nquads")
        self.assertEqual(len(list(dataset.quads())), len(quads))
        for syntax, text, count in [
            ("turtle", turtle, len(triples)),
            ("nquads", nquads, len(quads)),
        ]:
            command = ["serdi", "-i", syntax, "-o", "nquads", "-"]
            parsed = subprocess.run(command, input=text.encode(), capture_output=True, check=True)
            self.assertEqual((len(set(parsed.stdout.splitlines())), parsed.stderr), (count, b""))

    def test_the_manual_s_backup_and_restore_work_beside_a_server(self):
        page = (ROOT / "docs" / "store.md").read_text(encoding="utf-8")
        section = page.split("## Backing up and restoring")[1].split("\n## ")[0]
        backup, restore = re.findall(r"```sh\n(.*?)```", section, re.DOTALL)

        command = [
            os.environ["PLACEGRAPH_BIN"],
            "serve",
            "--store",
            "store",
            "--bind",
            "127.0.0.1:0",
        ]
        server = self.enterContext(
            subprocess.Popen(command, cwd=self.folder, stderr=subprocess.PIPE, text=True)
        )
        self.addCleanup(server.kill)
        address = next(line for line in server.stderr if "Listening on" in line).split()[-1]

        def served():
            with DIRECT.open(f"{address}find?limit=1", timeout=60) as response:
                return json.load(response)["numberMatched"]

        places, quads = served(), self.placegraph("export").stdout
        self.assertGreater(places, 25)
        subprocess.run(["sh", "-ec", backup], cwd=self.folder, check=True)
        self.placegraph("remove", "in")
        self.assertEqual(served(), 0)

        subprocess.run(["sh", "-ec", restore], cwd=self.folder, check=True)
        self.assertEqual((served(), self.placegraph("export").stdout), (places, quads))
        self.assertIn("Loaded 0 documents", self.placegraph("load").stderr)
        check = ["sqlite3", self.folder / "store" / "documents.sqlite", "PRAGMA integrity_check"]
        self.assertEqual(subprocess.check_output(check, text=True), "ok\n")

    def start_oxigraph(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            address = f"127.0.0.1:{probe.getsockname()[1]}"
        program = shutil.which("oxigraph", path=Path(sys.executable).parent) or "oxigraph"
        command = [program, "serve", "--bind", address, "--location", self.folder / "remote"]
        server = self.enterContext(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
        self.addCleanup(server.kill)
        while "Listening" not in server.stderr.readline():
            self.assertIsNone(server.poll())
            time.sleep(0.05)
        return f"http://{address}/store"

    def test_a_graph_store_stays_in_step(self):
        url = self.start_oxigraph()

        def publish():
            summary = self.placegraph("publish", url).stderr
            request = urllib.request.Request(url, headers={"Accept": "application/n-quads"})
            with DIRECT.open(request, timeout=60) as response:
                remote = canonical(response.read())
            self.assertEqual(remote, canonical(self.placegraph("export").stdout))
            return summary.strip(), len(remote)

        _, count = publish()
        self.assertGreater(count, 25)
        self.assertEqual(publish(), ("Sent 0 graphs; removed 0 graphs.", count))

        paths = sorted((self.folder / "in").rglob("*.json"))
        changed, removed = [p for p in paths if json.loads(p.read_bytes()).get("navDate")][:2]
        changed.write_text(
            json.dumps({**json.loads(changed.read_bytes()), "label": {"en": ["New"]}})
        )
        removed.unlink()
        self.placegraph("load", "in", "--sync")
        self.assertEqual(publish(), ("Sent 1 graph; removed 1 graph.", count - 1))
