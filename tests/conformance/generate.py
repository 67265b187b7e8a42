"""Writes the ordering suite, and with PyLD the expected RDF of that and of the scoping suite.

Run it after changing either suite or a built-in context: python tests/conformance/generate.py
"""

import json
from itertools import permutations
from pathlib import Path
from typing import Any

from pyld import jsonld  # type: ignore[import-untyped]

HERE = Path(__file__).resolve().parent
CONTEXTS = {
    "navplace": "http://iiif.io/api/extension/navplace/context.json",
    "georef": "http://iiif.io/api/extension/georef/1/context.json",
    "anno": "http://www.w3.org/ns/anno.jsonld",
    "presentation": "http://iiif.io/api/presentation/3/context.json",
}


def read(path: Path) -> Any:  # noqa: ANN401
    return json.loads(path.read_text(encoding="utf-8"))


def to_rdf(document: dict[str, Any], own_contexts: dict[str, str]) -> str:
    def load(url: str, _options: object = None) -> dict[str, Any]:
        built_in = HERE.parents[1] / "contexts" / url.split("://")[1]
        path = HERE / own_contexts[url] if url in own_contexts else built_in
        return {"contextUrl": None, "documentUrl": url, "document": read(path)}

    options = {"documentLoader": load, "format": "application/n-quads", "algorithm": "URDNA2015"}
    # PyLD would otherwise resolve undefined types against a base of its own.
    return str(jsonld.normalize(document, {**options, "base": None}))


def write_orderings() -> None:
    """Orderings that give the same RDF share one file of it."""
    body = read(HERE / "inputs/ordering-body.json")
    files: dict[str, str] = {}
    tests = []
    for order in permutations(CONTEXTS):
        document = {"@context": [CONTEXTS[name] for name in order], **body}
        file = files.setdefault(to_rdf(document, {}), f"rdf/ordering-{len(files) + 1}.nq")
        test = {
            "id": "-".join(order),
            "type": "jld:ToRDFTest",
            "expect": file,
            # Presentation 3, section 4.6.
            "expectFindings": [] if order[-1] == "presentation" else ["context-order"],
            "input": document,
        }
        tests.append(json.dumps(test, separators=(",", ":")))
    for rdf, file in files.items():
        (HERE / file).write_text(rdf, encoding="utf-8")
    lines = ",\n".join(tests)
    manifest = f'{{"comment": "Written by generate.py.", "sequence": [\n{lines}\n]}}\n'
    (HERE / "ordering-manifest.jsonld").write_text(manifest, encoding="utf-8")


def write_scoping() -> None:
    manifest = read(HERE / "scoping-manifest.jsonld")
    for test in manifest["sequence"]:
        rdf = to_rdf(test["input"], manifest["contexts"])
        (HERE / test["expect"]).write_text(rdf, encoding="utf-8")


if __name__ == "__main__":
    for stale in (HERE / "rdf").glob("*.nq"):
        stale.unlink()
    write_orderings()
    write_scoping()
