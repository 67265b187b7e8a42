"""Follow docs/tutorial.md through its two months, and see what it says that its reader will see."""

import json
import re

import iiif_prezi3
from walkthrough import ROOT, Walkthrough

# Longitude and latitude, to a tenth of a degree, as an atlas has them.
POSITIONS = {
    "market": [4.4, 52.0],
    "harbour": [-69.1, 44.2],
    "windmill": [4.5, 52.2],
    "bridge": [-2.6, 51.5],
    "college": [0.1, 52.2],
}


def card(url):
    return url.split("/")[-2]


def position(feature):
    return [round(degrees, 1) for degrees in feature["geometry"]["coordinates"]]


class Tutorial(Walkthrough):
    @classmethod
    def setUpClass(cls):
        cls.follow("tutorial.md", "tutorial", ".")

    def test_every_command_succeeds_and_prints_what_the_page_says(self):
        for line, run in self.runs.items():
            self.assertEqual((run.returncode, "warning" in run.stderr), (0, False), (line, run))
        printed = "".join(run.stderr for run in self.runs.values())
        promised = re.findall("That prints `([^`]+)`", self.page)
        self.assertEqual(len(promised), 4)
        for sentence in promised:
            self.assertIn(sentence, printed)

    def test_her_rows_stand_after_the_second_review(self):
        rows = {card(row["manifest"]): row for row in self.sheet()}
        self.assertEqual(len(rows), len(self.sheet()))
        self.assertEqual(rows["steamer"]["decision"], "reject")
        self.assertEqual(rows["harbour"]["label"], "Camden, Maine")
        new = {name for name, row in rows.items() if row["status"] == "new"}
        self.assertEqual(new, {"bridge", "college"})

    def test_the_running_server_shows_her_corrections(self):
        features = json.loads(self.get("find?format=geojson"))["features"]
        places = {card(place["properties"]["manifest"]): place for place in features}
        self.assertEqual({name: position(place) for name, place in places.items()}, POSITIONS)
        hers = {name for name, it in places.items() if it["properties"]["source"] == "correction"}
        self.assertEqual(hers, {"harbour", "windmill", "college"})

    def test_the_copies_are_version_3_with_her_places(self):
        for name, expected in POSITIONS.items():
            copy = self.document(f"published/{name}.json")
            self.assertEqual(card(iiif_prezi3.Manifest(**copy).id), name)
            self.assertEqual(list(map(position, copy["navPlace"]["features"])), [expected])
        self.assertNotIn("navPlace", self.document("published/steamer.json"))

    def test_the_originals_are_unchanged(self):
        originals = list((ROOT / "tutorial").rglob("*.json"))
        self.assertEqual(len(originals), 6)
        for path in originals:
            copy = self.folder / path.relative_to(ROOT / "tutorial")
            self.assertEqual(copy.read_bytes(), path.read_bytes())

    def test_the_site_has_every_placed_card(self):
        page = (self.folder / "map/index.html").read_text(encoding="utf-8")
        self.assertIn("<title>Our postcards</title>", page)
        collection = self.document("map/collection.json")
        self.assertEqual(collection["id"], "https://library.example/map/collection.json")
        self.assertCountEqual([card(item["id"]) for item in collection["items"]], POSITIONS)
