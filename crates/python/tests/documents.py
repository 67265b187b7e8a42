"""Documents for the tests, and the command to compare the module with."""

import os
import subprocess
import sys
import tempfile
import unittest
import warnings
from pathlib import Path

import placegraph

ROOT = Path(__file__).resolve().parents[3]
SAMPLES = ROOT / "samples"
NAVPLACE = "http://iiif.io/api/extension/navplace/context.json"
PRESENTATION = "http://iiif.io/api/presentation/3/context.json"


def manifest(name="quay", position=(-8.61, 41.14), **members):
    point = {"type": "Point", "coordinates": list(position)}
    feature = {"type": "Feature", "properties": {}, "geometry": point}
    return {
        "@context": [NAVPLACE, PRESENTATION],
        "id": f"https://example.org/{name}",
        "type": "Manifest",
        "label": {"en": [name]},
        "navPlace": {"type": "FeatureCollection", "features": [feature]},
        "items": [],
        **members,
    }


def command(*arguments, given=b""):
    """Run the command that the wheel has installed."""
    program = Path(sys.executable).with_name("placegraph")
    return subprocess.run([program, *arguments], input=given, capture_output=True, check=False)


class TestCase(unittest.TestCase):
    """A test in a new folder, which fails on any warning that it does not expect."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.addCleanup(os.chdir, Path.cwd())
        os.chdir(self.folder)
        warnings.simplefilter("error", placegraph.PlacegraphWarning)

    def warns(self, pattern):
        return self.assertWarnsRegex(placegraph.PlacegraphWarning, pattern)
