"""Upgrade each version 2 document of the test data, and judge the results with others' software."""

import json
import re
import subprocess
import sys
import unittest
from collections import defaultdict
from pathlib import Path

import iiif_prezi3
from test_sparqlwrapper import required_path

sys.path.append(str(Path(__file__).resolve().parents[2] / "benches"))

from upgrade import schema_of, version_2_documents

# The keys whose texts must survive, and those that lead to Canvases, images and Ranges.
TEXT_KEYS = ("label", "description", "attribution", "value", "chars")
PART_KEYS = ("canvases", "resource", "default", "item", "structures", "ranges", "members")
REMARK = re.compile(r"^(error|warning): [^:]+:(\d+):", re.MULTILINE)


def listed(value):
    return value if isinstance(value, list) else [value]


def content(value):
    """The texts of a version 2 object, and the ids of its parts."""
    for item in listed(value):
        for key, inner in item.items() if isinstance(item, dict) else ():
            # Version 3 has no Sequences, and a note says that their labels go.
            if key == "@context" or (key == "label" and item.get("@type") == "sc:Sequence"):
                continue
            for part in listed(inner) if key in TEXT_KEYS + PART_KEYS else ():
                name = "@value" if key in TEXT_KEYS else "@id"
                text = part.get(name) if isinstance(part, dict) else part
                if isinstance(text, str) and (key in TEXT_KEYS or text.startswith("http")):
                    yield text.strip()
            yield from content(inner)


def strings(value):
    """Those within a text that is itself JSON count too."""
    if isinstance(value, str):
        yield value.strip()
        if value.startswith('{"'):
            yield from strings(json.loads(value))
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from strings(inner)


class Upgrade(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        data = required_path("PLACEGRAPH_TEST_DATA")
        cls.old = list(version_2_documents(data / "collections", data / "documents"))
        lines = "".join(json.dumps(document) + "\n" for document in cls.old)
        command = [required_path("PLACEGRAPH_BIN"), "upgrade", "-"]
        run = subprocess.run(command, input=lines.encode(), capture_output=True, check=False)
        cls.new = [json.loads(line) for line in run.stdout.splitlines()]
        # The positions of the documents that have a remark of each severity.
        cls.remarked = defaultdict(set)
        for severity, line in REMARK.findall(run.stderr.decode()):
            cls.remarked[severity].add(int(line) - 1)
        validator = schema_of(data / "iiif-schema" / "iiif_3_0.json")
        cls.invalid = {n for n, document in enumerate(cls.new) if not validator.is_valid(document)}

    def test_nearly_all_are_valid_and_each_of_the_others_has_an_error(self):
        self.assertGreater(len(self.new), 1500)
        self.assertLess(len(self.invalid), 0.05 * len(self.new))
        self.assertLessEqual(self.invalid, self.remarked["error"])

    def test_no_text_canvas_image_or_range_is_lost_without_a_warning(self):
        for position, (old, new) in enumerate(zip(self.old, self.new, strict=True)):
            if position not in self.remarked["warning"]:
                self.assertEqual(set(content(old)) - {"", *strings(new)}, set(), old.get("@id"))

    def test_iiif_prezi3_loads_those_without_an_error(self):
        for position, document in enumerate(self.new):
            # Python has no year before 1.
            is_ancient = document.get("navDate", "").startswith(("-", "0000"))
            if position not in self.remarked["error"] and not is_ancient:
                loaded = getattr(iiif_prezi3, document["type"])(**document)
                self.assertEqual(len(loaded.items or []), len(document.get("items", [])))
