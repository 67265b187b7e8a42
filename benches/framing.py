"""Time `convert --to framed` beside PyLD's framing, and show how it grows with the Canvases.

    python benches/framing.py target/release/placegraph

The input is N-Quads, and the frame asks for each Manifest under the contexts of navPlace and
Presentation 3. placegraph is timed as a whole process on one thread, which reads files and also
reads each result back to check it. PyLD is timed inside this one, with its texts and contexts in
memory and its context cache warm. It converts the N-Quads to JSON-LD, and frames that.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from pyld import jsonld  # type: ignore[import-untyped]

from convert import (
    NQUADS,
    ONE_THREAD,
    canonical,
    load_context,
    median_seconds,
    pyld_nquads,
    report,
    run,
)
from manifests import CANVASES, Json, manifest

FRAME: Json = {
    "@context": [
        "http://iiif.io/api/extension/navplace/context.json",
        "http://iiif.io/api/presentation/3/context.json",
    ],
    "type": "Manifest",
}


def pyld_frame(nquads: str) -> str:
    options = {"format": NQUADS, "documentLoader": lambda url, _options: load_context(url)}
    return json.dumps(jsonld.frame(jsonld.from_rdf(nquads, options), FRAME, options))


def pyld_frame_all(texts: Sequence[str]) -> None:
    for text in texts:
        pyld_frame(text)


class Inputs:
    """A folder of generated Manifests as N-Quads, and the commands that frame them."""

    def __init__(self, binary: Path, scratch: Path, count: int, canvases: int) -> None:
        folder = scratch / f"{count}-of-{canvases}"
        folder.mkdir()
        source, frame = scratch / "manifest.json", scratch / "frame.json"
        frame.write_text(json.dumps(FRAME), encoding="utf-8")
        source.write_text(json.dumps(manifest(0, random.Random(0), canvases)), encoding="utf-8")
        first = run([binary, "convert", "--exact", source], stdout=subprocess.PIPE)
        # The Manifests differ only in their ids, so that none is skipped as a repeat.
        self.texts = [first.replace("/0000000/", f"/{number:07}/") for number in range(count)]
        for number, text in enumerate(self.texts):
            (folder / f"{number}.nq").write_text(text, encoding="utf-8")
        self.as_iiif: list[str | Path] = [
            binary,
            "convert",
            folder,
            "--exact",
            "--to",
            "framed",
            *ONE_THREAD,
        ]
        self.with_frame = [*self.as_iiif, "--frame", frame]

    def seconds(self, runs: int) -> dict[str, float]:
        """The time for one Manifest, with the frame and without."""
        jobs = {
            "--frame": partial(run, self.with_frame),
            "IIIF's own JSON": partial(run, self.as_iiif),
        }
        return {
            name: time / len(self.texts) for name, time in median_seconds(runs, {**jobs}).items()
        }


def check_graph_is_kept(inputs: Inputs) -> None:
    for command in (inputs.with_frame, inputs.as_iiif):
        result = run(command, stdout=subprocess.PIPE)
        if canonical(pyld_nquads(result)) != canonical(inputs.texts[0]):
            sys.exit("PyLD reads another graph from the result than the N-Quads have")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build of placegraph")
    parser.add_argument("--runs", type=int, default=3, help="runs of each job (%(default)s)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        make = partial(Inputs, options.binary.resolve(), Path(scratch))
        check_graph_is_kept(make(1, CANVASES))

        for count, canvases, pyld_count in ((1_000, CANVASES, 10), (50, 100, 1)):
            inputs = make(count, canvases)
            job = partial(pyld_frame_all, inputs.texts[:pyld_count])
            pyld = median_seconds(options.runs, {"pyld": job})["pyld"] / pyld_count
            print(f"\nTime for a Manifest of {canvases} Canvases")
            report("PyLD", f"{pyld * 1e3:.1f} ms")
            for name, ours in inputs.seconds(options.runs).items():
                report(name, f"{ours * 1e3:.2f} ms", f"{pyld / ours:.0f}x as fast")

        print("\nTime for 10,000 Canvases in one Manifest, against 1,000")
        small, large = (make(1, canvases).seconds(options.runs) for canvases in (1_000, 10_000))
        for name, seconds in large.items():
            report(name, f"{seconds:.2f} s", f"{seconds / small[name]:.1f}x as long")


if __name__ == "__main__":
    main()
