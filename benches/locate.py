"""Time `placegraph locate` on some Manifests and on ten times as many, and print the ratio.

    cargo build --release
    python benches/locate.py target/release/placegraph

The places come from one modsCollection. The peer is the script that a library would write for
itself, with ElementTree and json: it reads decimal points only, rewrites each whole file, and does
not wait for the disk. placegraph is timed as a whole process, the script inside this one.
"""

import argparse
import functools
import json
import random
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

from manifests import Json, manifest, write_folder

NAVPLACE = "http://iiif.io/api/extension/navplace/context.json"
MODS = {"": "http://www.loc.gov/mods/v3"}


def write_case(folder: Path, count: int) -> Path:
    """Write Manifests without places, and their records in another order."""
    rng = random.Random(1)
    documents, records = [], []
    for number in range(count):
        document = manifest(number, rng)
        longitude, latitude = document.pop("navPlace")["features"][0]["geometry"]["coordinates"]
        document["@context"] = document["@context"][-1]
        documents.append(json.dumps(document, indent=2))
        records.append(
            f"<mods><identifier>{number:07}</identifier><subject>"
            f"<geographic>Place {number}</geographic><cartographics>"
            f"<coordinates>{latitude:.5f}, {longitude:.5f}</coordinates>"
            "</cartographics></subject></mods>\n"
        )
    rng.shuffle(records)
    write_folder(folder / "in", documents)
    collection = f'<modsCollection xmlns="{MODS[""]}">\n{"".join(records)}</modsCollection>'
    (folder / "mods.xml").write_text(collection, encoding="utf-8")
    return folder


def feature(document: Json, number: int, subject: ElementTree.Element) -> Json:
    latitude, longitude = subject.findtext("cartographics/coordinates", "", MODS).split(",")
    label = f"{document['label']['en'][0]} -- {subject.findtext('geographic', '', MODS)}"
    return {
        "id": f"{document['id']}/feature/{number}",
        "type": "Feature",
        "properties": {"label": {"en": [label]}},
        "geometry": {"type": "Point", "coordinates": [float(longitude), float(latitude)]},
    }


def run_script(case: Path) -> None:
    records = ElementTree.parse(case / "mods.xml").getroot()
    by_identifier = {record.findtext("identifier", "", MODS): record for record in records}
    (case / "script").mkdir(exist_ok=True)
    for path in (case / "in").iterdir():
        document = json.loads(path.read_bytes())
        subjects = by_identifier[document["id"].split("/")[-2]].findall("subject", MODS)
        document["@context"] = [NAVPLACE, document["@context"]]
        document["navPlace"] = {
            "id": f"{document['id']}/feature-collection/1",
            "type": "FeatureCollection",
            "features": [feature(document, n, subject) for n, subject in enumerate(subjects, 1)],
        }
        (case / "script" / path.name).write_text(json.dumps(document, indent=2), encoding="utf-8")


def run_ours(binary: Path, case: Path) -> None:
    command = [str(binary), "locate", "in", "--mods", "mods.xml", "-o", "ours"]
    result = subprocess.run(command, cwd=case, capture_output=True, encoding="utf-8", check=False)
    if result.returncode != 0:
        raise SystemExit(f"{' '.join(command)} failed:\n{result.stderr}")


def seconds(job: Callable[[], None]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def check_outputs_agree(case: Path) -> None:
    for path in (case / "in").iterdir():
        ours, theirs = ((case / side / path.name).read_bytes() for side in ("ours", "script"))
        if json.loads(ours) != json.loads(theirs):
            raise SystemExit(f"placegraph and the script give different Manifests for {path.name}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("--count", type=int, default=10_000, help="Manifests (%(default)s)")
    parser.add_argument("--runs", type=int, default=3, help="runs of each job (%(default)s)")
    options = parser.parse_args()
    if options.count < 10 or options.runs < 1 or not options.binary.is_file():
        parser.error("give a built binary, a --count of at least 10, and --runs of at least 1")

    counts = (options.count // 10, options.count)
    with tempfile.TemporaryDirectory() as scratch:
        cases = [write_case(Path(scratch) / str(count), count) for count in counts]
        sides = (functools.partial(run_ours, options.binary.resolve()), run_script)
        jobs = [functools.partial(side, case) for case in cases for side in sides]
        # In turn, so that a change in the machine's load falls on all of them.
        rounds = [[seconds(job) for job in jobs] for _ in range(options.runs)]
        for case in cases:
            check_outputs_agree(case)
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    print(f"Both sides give the same Manifests; median of {options.runs} runs")
    for count, ours, script in zip(counts, medians[::2], medians[1::2], strict=True):
        print(f"{count:>7} Manifests {ours:8.3f} s   {script / ours:.2f}x as fast as the script")
    print(f"Ten times as many take {medians[2] / medians[0]:.1f}x as long.")


if __name__ == "__main__":
    main()
