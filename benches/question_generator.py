"""Generate ordinary SPARQL questions about Manifests, the same for the same seed.

A question chooses some Manifests, and asks one to three things about each. Each thing is required,
optional, forbidden, one of two, or counted. What may be written in any order is shuffled.
"""

import argparse
import random
import re
from collections.abc import Sequence
from dataclasses import dataclass

PREFIXES = """\
PREFIX as: <http://www.w3.org/ns/activitystreams#>
PREFIX dc: <http://purl.org/dc/elements/1.1/>
PREFIX dcterms: <http://purl.org/dc/terms/>
PREFIX exif: <http://www.w3.org/2003/12/exif/ns#>
PREFIX geo: <http://www.opengis.net/ont/geosparql#>
PREFIX geof: <http://www.opengis.net/def/function/geosparql/>
PREFIX iiif_prezi: <http://iiif.io/api/presentation/3#>
PREFIX pg: <urn:placegraph:>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX sc: <http://iiif.io/api/presentation/2#>
PREFIX schema: <https://schema.org/>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
"""

WORDS = ("amsterdam", "map", "bridge", "london", "river", "plan", "album", "harbour", "18")
FIELDS = ("Date", "Title", "Subject", "Creator", "Language")
ITEM = "rdf:rest*/rdf:first"
ENTRY = f"(iiif_prezi:metadataEntries|sc:metadataLabels)/{ITEM}"

# Ways to choose Manifests. `?m` is the Manifest.
CHOICES = (
    ("?m a iiif_prezi:Manifest",),
    ("?m a sc:Manifest",),
    ("VALUES ?class { iiif_prezi:Manifest sc:Manifest }", "?m a ?class"),
    ("GRAPH ?m { ?m a iiif_prezi:Manifest }",),
    ("?chosen pg:manifest ?m", '?chosen pg:source "navPlace"'),
    ("?m geo:hasGeometry ?chosen",),
    ("?m schema:startDate ?start", 'FILTER(?start < "1900-01-01"^^xsd:date)'),
    ("?m a iiif_prezi:Manifest", "?m dcterms:rights ?licence"),
)


@dataclass(frozen=True)
class Thing:
    """Something to ask about `?m`. It binds `?V`, and `?X` is a variable of its own."""

    patterns: tuple[str, ...]
    is_text: bool = False
    # A question has only one thing with many values, so that their rows do not multiply.
    has_many: bool = False


THINGS = (
    Thing(("?m rdfs:label ?V",), is_text=True),
    Thing(("?m as:summary|dc:description ?V",), is_text=True),
    Thing(("GRAPH ?X { ?m rdfs:label ?V }",), is_text=True),
    Thing(("?m schema:provider ?X", "?X rdfs:label ?V"), is_text=True),
    Thing(("?m sc:attributionLabel|iiif_prezi:requiredStatement/rdf:value ?V",), is_text=True),
    Thing(("?m dcterms:rights ?V",)),
    Thing(("?m schema:endDate ?V",)),
    Thing((f"?m {ENTRY} ?X", "?X rdf:value ?V"), is_text=True, has_many=True),
    Thing((f"?m {ENTRY} ?X", "?X rdfs:label ?V"), is_text=True, has_many=True),
    Thing(
        (f"?m {ENTRY} ?X", "?X rdf:value ?V", "?X rdfs:label ?Xl", 'FILTER(STR(?Xl) = "FIELD")'),
        is_text=True,
    ),
    Thing((f"?m as:items/{ITEM} ?X", "?X rdfs:label ?V"), is_text=True, has_many=True),
    Thing((f"?m sc:hasSequences/rdf:first/sc:hasCanvases/{ITEM}/exif:width ?V",), has_many=True),
    Thing(("?X pg:manifest ?m", "?X pg:source ?V"), has_many=True),
    Thing(("?m ?V ?X",), has_many=True),
    Thing(("?X ?V ?m",), has_many=True),
    Thing(("GRAPH ?m { ?X a ?V }",), has_many=True),
    Thing((f"?X as:items/{ITEM} ?m", "?X rdfs:label ?V"), is_text=True),
)


def shuffled(parts: Sequence[str], rng: random.Random) -> str:
    return " . ".join(rng.sample(parts, len(parts)))


def patterns_of(thing: Thing, value: str, own: str, rng: random.Random) -> list[str]:
    """Give the patterns of `thing`, with the variables `value` and `own`."""
    field = rng.choice(FIELDS)
    return [
        pattern.replace("?V", value).replace("?X", own).replace("FIELD", field)
        for pattern in thing.patterns
    ]


def word_filter(value: str, rng: random.Random) -> str:
    return f'FILTER(pg:hasWords({value}, "{rng.choice(WORDS)}"))'


def question(rng: random.Random) -> str:
    required = list(rng.choice(CHOICES))
    # What `OPTIONAL` and `MINUS` mean depends on what is before them, so they stay at the end.
    last: list[str] = []
    values: list[str] = []
    available = list(THINGS)
    for number in range(rng.randint(1, 3)):
        thing = rng.choice(available)
        other = rng.choice([other for other in available if other.is_text == thing.is_text])
        way = rng.choice(["require"] * 3 + ["optional", "union", "minus", "absent", "count"])
        if thing.has_many or (way == "union" and other.has_many):
            available = [thing for thing in available if not thing.has_many]
        value = f"?v{number}"
        patterns = patterns_of(thing, value, f"?x{number}", rng)
        filters = [word_filter(value, rng)] if thing.is_text and rng.random() < 0.5 else []
        group = f"{{ {shuffled(patterns + filters, rng)} }}"
        if way == "require":
            required += patterns + filters
        elif way == "union":
            second = shuffled(patterns_of(other, value, f"?y{number}", rng), rng)
            required += [f"{{ {shuffled(patterns, rng)} }} UNION {{ {second} }}", *filters]
        elif way == "count":
            required.append(f"{{ SELECT ?m (COUNT(*) AS ?n{number}) {group} GROUP BY ?m }}")
            value = f"?n{number}"
        else:
            keyword = {"optional": "OPTIONAL", "minus": "MINUS", "absent": "FILTER NOT EXISTS"}
            last.append(f"{keyword[way]} {group}")
        if way not in ("minus", "absent"):
            values.append(value)
    where = f"{{ {shuffled(required, rng)} {' '.join(last)} }}"
    key = rng.choice(values) if values else "?m"
    return rng.choice(
        [
            f"SELECT DISTINCT ?m {where}",
            f"SELECT (COUNT(*) AS ?rows) {where}",
            f"SELECT {key} (COUNT(DISTINCT ?m) AS ?manifests) {where} GROUP BY {key}",
            f"SELECT ?m {' '.join(values)} {where}",
        ]
    )


def questions(count: int, seed: int = 1) -> list[str]:
    rng = random.Random(seed)
    return [question(rng) for _ in range(count)]


def in_standard_sparql(query: str) -> str:
    """Replace our functions of texts by the nearest that any engine has."""
    query = re.sub(r"pg:hasWords\((\?\w+), ", r"CONTAINS(LCASE(STR(\1)), ", query)
    return query.replace("pg:plainText(", "STR(")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    options = parser.parse_args()
    print(*questions(options.count, options.seed), sep="\n")


if __name__ == "__main__":
    main()
