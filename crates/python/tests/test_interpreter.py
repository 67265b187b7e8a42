"""Living with the interpreter: its stack, its threads, Ctrl-C and fork."""

import contextlib
import io
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import unittest
import warnings
from pathlib import Path

import placegraph
from documents import SAMPLES, TestCase, manifest

ENDLESS = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l FILTER(RAND() < 2) }"
# It only keeps a fault from hanging the tests.
PATIENCE_SECONDS = 120


def rules_of(document):
    return [finding.rule for finding in placegraph.check(document)]


class OddInput(TestCase):
    def test_deep_input_is_handled_from_a_thread_with_a_small_stack(self):
        def nested(depth):
            return '{"@id": "urn:a", ' + '"urn:p": {' * depth + '"urn:q": 1' + "}" * (depth + 1)

        outcomes = []

        def work():
            outcomes.append(placegraph.convert(nested(100), exact=True).count("\n"))
            outcomes.append(len(placegraph.check(nested(200_000))))
            try:
                placegraph.Graph().query("ASK " + "{" * 200_000)
            except placegraph.QueryError:
                outcomes.append("refused")

        self.addCleanup(threading.stack_size, threading.stack_size(128 << 10))
        thread = threading.Thread(target=work)
        thread.start()
        thread.join()
        self.assertEqual(outcomes, [101, 1, "refused"])

    def test_a_dict_that_is_not_json_is_an_error(self):
        deep, circular = {}, {}
        for _ in range(200_000):
            deep = {"items": deep}
        circular["items"] = circular
        for document in (deep, circular, {"label": {1, 2}}):
            self.assertRaises(placegraph.DocumentError, placegraph.check, document)

    def test_bytes_that_are_no_document_get_an_error_as_their_finding(self):
        for content in (b"", b"\x1f\x8b\x08", b"PK\x03\x04", b"\xff\xfe\x00", bytes(range(256))):
            self.assertIn("error", [finding.severity for finding in placegraph.check(content)])
            self.assertRaises(placegraph.Error, placegraph.convert, content)

    def test_half_of_a_surrogate_pair_is_reported(self):
        self.assertNotEqual(rules_of(manifest(label={"en": ["\ud800"]})), [])


@unittest.skipUnless(os.name == "posix", "it uses signals, named pipes and fork")
class LongWork(TestCase):
    def interrupt(self, work):
        """Press Ctrl-C, from another thread, once the work has shown its progress."""
        is_working = threading.Event()

        def press():
            if is_working.wait(PATIENCE_SECONDS):
                os.kill(os.getpid(), signal.SIGINT)

        self.addCleanup(
            signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler)
        )
        threading.Thread(target=press).start()
        self.assertRaises(KeyboardInterrupt, work, lambda _: is_working.set())

    def endless_pipe(self):
        """A named pipe of Manifests, and a thread that ends when the pipe is no longer read."""

        def write():
            with contextlib.suppress(BrokenPipeError), Path("pipe").open("w") as pipe:
                for number in range(10**9):
                    print(json.dumps(manifest(str(number))), file=pipe)

        os.mkfifo("pipe")
        writer = threading.Thread(target=write, daemon=True)
        writer.start()
        return "pipe", writer

    def test_ctrl_c_stops_each_kind_of_reading(self):
        store = placegraph.Store("store")
        for read in (placegraph.check, placegraph.convert, placegraph.Graph, store.load):
            pipe, writer = self.endless_pipe()
            self.interrupt(lambda progress, read=read, pipe=pipe: read(pipe, progress=progress))
            writer.join(PATIENCE_SECONDS)
            self.assertFalse(writer.is_alive())
            Path(pipe).unlink()
        self.assertEqual(store.load(manifest()).documents, 1)

    def test_ctrl_c_stops_a_query_and_leaves_the_graph_usable(self):
        graph = placegraph.Graph(SAMPLES / "tokaido-journal.json")
        self.interrupt(lambda progress: graph.query(ENDLESS, progress=progress))
        self.assertIs(graph.query("ASK {}"), True)

    def test_ctrl_c_ends_the_command(self):
        command = [sys.executable, "-m", "placegraph", "query", ENDLESS, SAMPLES]
        # A job that was started in the background would pass on that it ignores Ctrl-C.
        self.addCleanup(
            signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler)
        )
        with subprocess.Popen(command, stderr=subprocess.PIPE) as child:
            self.addCleanup(child.kill)
            child.stderr.readline()
            child.send_signal(signal.SIGINT)
            self.assertEqual(child.wait(PATIENCE_SECONDS), -signal.SIGINT)

    def test_progress_is_shown_while_another_thread_feeds_the_work(self):
        shown = io.StringIO()

        def write():
            with Path("pipe").open("w") as pipe:
                for number in range(50):
                    print(json.dumps(manifest(str(number))), file=pipe, flush=True)
                deadline = time.monotonic() + PATIENCE_SECONDS
                while "documents" not in shown.getvalue() and time.monotonic() < deadline:
                    time.sleep(0.01)

        os.mkfifo("pipe")
        threading.Thread(target=write, daemon=True).start()
        with contextlib.redirect_stderr(shown):
            self.assertEqual(len(placegraph.Graph("pipe", progress=True).find()), 50)
        self.assertRegex(shown.getvalue(), r"(?s)^\rplacegraph: .*\d+ documents.*\r +\r$")

    def test_a_forked_process_can_use_the_module(self):
        self.assertEqual(rules_of("{"), ["json-syntax"])
        warnings.simplefilter("ignore", DeprecationWarning)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            answers = pool.map_async(rules_of, ["{", manifest()]).get(PATIENCE_SECONDS)
        self.assertEqual(answers, [["json-syntax"], []])
