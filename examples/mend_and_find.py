"""Mend the Manifests of a folder in memory, and list the places near Lisbon.

python examples/mend_and_find.py samples
"""

import json
import sys
from pathlib import Path
from typing import Any

import placegraph


def mended(path: Path) -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads(path.read_bytes())
    manifest = placegraph.fix(placegraph.upgrade(manifest))
    for finding in placegraph.check(manifest):
        print(f"{path}: {finding.severity} at {finding.pointer}: {finding.message}")
    return manifest


def main() -> None:
    manifests = [mended(path) for path in sorted(Path(sys.argv[1]).glob("*.json"))]
    graph = placegraph.Graph(manifests, gazetteer="built-in")
    for place in graph.find(near="Lisbon", radius="30km"):
        print(place["label"], place["manifest"])
    for row in graph.query("SELECT (COUNT(*) AS ?places) { ?place geo:asWKT ?wkt }"):
        print(f"{row['places']} places in all")


if __name__ == "__main__":
    main()
