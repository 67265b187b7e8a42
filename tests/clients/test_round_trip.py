"""Take the test data's IIIF documents to N-Quads and back, and compare the JSON with the originals.

The comparison works on the JSON alone, and overlooks only what docs/framing.md lists as not
recorded in RDF.
"""

import json
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from test_sparqlwrapper import required_path

sys.path.append(str(Path(__file__).resolve().parents[2] / "benches"))

from real_documents import documents_of
from upgrade import schema_of

# The keys whose arrays are RDF lists, and so keep their order.
ORDERED = {
    *("items", "metadata", "structures", "annotations", "coordinates", "bbox", "resourceCoords"),
    *("sequences", "canvases", "images", "ranges", "members", "manifests", "collections"),
    *("resources", "otherContent", "preferredFormats"),
}
# The findings that point at a key or value which RDF does not get.
LOSSES = ("term-dropped", "term-out-of-scope", "jsonld-invalid")
# The keys that point at another resource, and do not hold it.
LINKS = ("partOf", "within", "first", "last", "next", "prev")
LANGUAGE_MAPS = ("label", "summary", "value")
IMAGE_LEVEL = re.compile(r"http://iiif\.io/api/image/[23]/(level\d)\.json")


def listed(value):
    return value if isinstance(value, list) else [value]


def id_of(document):
    """The id, without the space that one document has after it and that reading removes."""
    own_id = document.get("id", document.get("@id"))
    return own_id.strip() if isinstance(own_id, str) else own_id


class Facts:
    """What a document says of each id, in whichever of the id's mentions it says it."""

    def __init__(self, document):
        self.facts = set()
        self.holds = set()
        self.top = self.value(document, "", ())
        # A resource's `partOf` is not recorded if it names a resource that holds it.
        self.facts -= {
            (part, key, whole) for part, whole in self.holds for key in ("partOf", "within")
        }

    def value(self, value, key, holders):
        if isinstance(value, list):
            return tuple(self.value(item, key, holders) for item in value if item is not None)
        if isinstance(value, dict):
            return self.node(value, holders)
        if isinstance(value, str) and key == "profile":
            return IMAGE_LEVEL.sub(r"\1", value)
        if isinstance(value, str) and key in ("width", "height") and value.isdigit():
            return int(value)
        return "Sound" if (key, value) == ("type", "Audio") else value

    def node(self, node, holders):
        if "@value" in node:
            language = node.get("@language")
            return (node["@value"], language.lower()) if language else node["@value"]
        own_id = id_of(node)
        if isinstance(own_id, str):
            self.holds.update((own_id, holder) for holder in holders)
            holders = (*holders, own_id)
        said = set()
        for written_key, values in node.items():
            key = written_key.lstrip("@")
            if key not in ("id", "context") and values is not None:
                within = () if key in LINKS else holders
                said.update((key, value) for value in self.values(key, values, within))
        if not isinstance(own_id, str):
            # A Feature must have `properties`, so one that had null gets an empty object.
            return frozenset(said - {("properties", frozenset())})
        self.facts.update((own_id, *fact) for fact in said - {("properties", frozenset())})
        return own_id

    def values(self, key, values, holders):
        if key in LANGUAGE_MAPS and isinstance(values, dict) and "@value" not in values:
            for tag, texts in values.items():
                for text in listed(texts):
                    yield text if tag in ("none", "@none") else (text, tag.lower())
        elif key in ORDERED:
            yield self.value(listed(values), key, holders)
        else:
            yield from self.value(listed(values), key, holders)


def remove(document, pointer):
    """Replaces the value at a JSON Pointer by null."""
    *path, last = [part.replace("~1", "/").replace("~0", "~") for part in pointer.split("/")[1:]]
    for step in path:
        document = document and document[int(step) if isinstance(document, list) else step]
    if document:
        document[int(last) if isinstance(document, list) else last] = None


def placegraph(*arguments, lines=None):
    command = [required_path("PLACEGRAPH_BIN"), *arguments]
    return subprocess.run(command, input=lines, capture_output=True, check=False)


class RoundTrip:
    """Some documents with different ids, and what came back for each."""

    def __init__(self, documents):
        self.originals = {}
        for document in documents:
            self.originals.setdefault(id_of(document), document)
        lines = "".join(
            json.dumps(document) + "\n" for document in self.originals.values()
        ).encode()
        with tempfile.TemporaryDirectory() as scratch:
            quads = Path(scratch, "documents.nq")
            placegraph("convert", "-", "-o", quads, lines=lines)
            framed = placegraph("convert", quads, "--exact", "--to", "framed")
        self.warnings = framed.stderr.decode()
        self.results = {
            id_of(result): result for result in map(json.loads, framed.stdout.splitlines())
        }
        checked = json.loads(placegraph("check", "-", "--format", "json", lines=lines).stdout)
        ids_by_line = dict(enumerate(self.originals, start=1))
        self.findings = {own_id: [] for own_id in self.originals}
        for report in checked["documents"]:
            for finding in report["findings"]:
                self.findings[ids_by_line[finding["line"]]].append(finding)

    def differences(self, own_id):
        """The facts that the original and the result do not share."""
        original = json.loads(json.dumps(self.originals[own_id]))
        for finding in self.findings[own_id]:
            is_kept = "is kept" in finding["message"] or "identity" in finding["message"]
            if finding["rule"] in LOSSES and not is_kept:
                remove(original, finding["pointer"])
        before, after = Facts(original), Facts(self.results.get(own_id, {}))
        # A link whose type RDF did not get is given the usual one, with a warning.
        typed = {subject for subject, key, _ in before.facts if key == "type"}
        gained = {
            fact for fact in after.facts - before.facts if fact[1] != "type" or fact[0] in typed
        }
        return {("lost", *fact) for fact in before.facts - after.facts} | {
            ("gained", *fact) for fact in gained
        }

    def is_reported(self, own_id):
        """Whether `check` has more than a note on the original, or framing warned of it."""
        if any(finding["severity"] != "note" for finding in self.findings[own_id]):
            return True
        lines = json.dumps(self.originals[own_id]).encode()
        return b"warning: " in placegraph("convert", "-", "--to", "framed", lines=lines).stderr


def parsed(texts):
    for text in texts:
        try:
            document = json.loads(text)
        except ValueError:
            continue
        if isinstance(document, dict) and isinstance(id_of(document), str):
            yield document


def is_version_3(document):
    return "http://iiif.io/api/presentation/3/context.json" in listed(document.get("@context"))


class Documents(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.data = required_path("PLACEGRAPH_TEST_DATA")
        cls.schema = schema_of(cls.data / "iiif-schema" / "iiif_3_0.json")
        cls.collections = list(parsed(documents_of(cls.data / "collections")))

    def test_every_document_of_the_cookbook_comes_back(self):
        files = sorted((self.data / "documents" / "cookbook").rglob("*.json"))
        # One has a ring that is not closed, which reading mends.
        texts = [
            placegraph("check", "--fix", "-", lines=path.read_bytes()).stdout for path in files
        ]
        trip = RoundTrip(parsed(texts))
        self.assertEqual(len(trip.originals), 96)
        for own_id, original in trip.originals.items():
            with self.subTest(own_id):
                self.assertEqual(trip.differences(own_id), set())
                self.assertEqual(
                    listed(trip.results[own_id]["@context"])[-1], listed(original["@context"])[-1]
                )
                if self.schema.is_valid(original):
                    self.schema.validate(trip.results[own_id])

    def test_nearly_all_valid_documents_of_version_3_come_back_and_the_others_are_reported(self):
        trip = RoundTrip(
            it for it in self.collections if is_version_3(it) and self.schema.is_valid(it)
        )
        self.assertGreater(len(trip.originals), 400)
        failed = [
            own_id
            for own_id in trip.originals
            if trip.differences(own_id) or not self.schema.is_valid(trip.results[own_id])
        ]
        self.assertLessEqual(len(failed), 0.02 * len(trip.originals), failed)
        self.assertEqual([own_id for own_id in failed if not trip.is_reported(own_id)], [])

    def test_version_2_comes_back_as_version_2_and_any_difference_is_reported(self):
        # One in ten keeps the test quick, and still has some of each collection.
        old = [it for it in self.collections if it.get("@type") in ("sc:Manifest", "sc:Collection")]
        trip = RoundTrip(old[::10])
        self.assertGreater(len(trip.originals), 100)
        for result in trip.results.values():
            self.assertIn(
                "http://iiif.io/api/presentation/2/context.json", listed(result["@context"])
            )
        for own_id in trip.originals:
            with self.subTest(own_id):
                self.assertTrue(not trip.differences(own_id) or trip.is_reported(own_id))
        self.assertEqual(len(trip.results), len(trip.originals))
