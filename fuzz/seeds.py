"""Write each target's first inputs to fuzz/corpus, from the samples, queries and test suite."""

import hashlib
import itertools
import json
import re
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = [json.loads(path.read_bytes()) for path in sorted(ROOT.glob("samples/*.json"))]
RING = "0 0,4 0,4 4,0 4,0 0"


def geometries(value: object) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict) and "coordinates" in value:
        yield value
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from geometries(inner)


def expansion() -> Iterator[str]:
    yield from map(json.dumps, SAMPLES[:12])
    for path in sorted(ROOT.glob("tests/conformance/*-manifest.jsonld")):
        inputs = (test.get("input") for test in json.loads(path.read_bytes()).get("sequence", []))
        yield from (json.dumps(given) for given in inputs if isinstance(given, dict))
    for container in ["@list", "@index", "@id", "@type", "@language", "@graph", ["@graph", "@id"]]:
        term = {"@container": container, "@context": {"r": {"@reverse": "r"}, "n": "@nest"}}
        context = {"@vocab": "urn:v:", "@base": "http://example.org/", "p": term}
        value = {"en": [{"@id": "a", "r": {"@id": "_:b"}, "n": {"q": [[1.5], {"@value": "x"}]}}]}
        yield json.dumps({"@context": context, "@id": "_:b", "p": value})
    yield '[{"type": "Manifest", "id": "urn:a"},\r\n{"type": "Canvas", "label": "\\"]"}]'
    yield '{"type": "Manifest"}\n{"type": "Point", "coordinates": [1, 2]}\n'
    yield "@prefix : <urn:> . :g { :s :p (1 [ :q '''x''' ]) } :s :p 'y'@en . # ("
    yield (
        '<!DOCTYPE r [<!ENTITY e "urn:e:">]><rdf:RDF xmlns="urn:v:" '
        'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        '<T rdf:about="&e;a"><p xml:lang="en">x</p></T></rdf:RDF>'
    )


def archives() -> Iterator[bytes]:
    """What GDAL makes of the samples' shapes."""
    shapes = {shape["type"]: shape for shape in geometries(SAMPLES)}.values()
    properties = {"name": "Belém", "year": 1514, "area": 0.5, "seen": "2020-02-29"}
    systems = itertools.cycle([4326, 3857, 3035, 2154, 32629])
    for shape, extension in itertools.product(shapes, ["shp", "gpkg", "xlsx", "ods"]):
        feature = json.dumps({"type": "Feature", "properties": properties, "geometry": shape})
        with tempfile.TemporaryDirectory() as folder:
            made = Path(folder, f"a.{extension}")
            command = ["ogr2ogr", "-skipfailures", "-t_srs", f"EPSG:{next(systems)}"]
            subprocess.run([*command, str(made), feature], capture_output=True, check=True)
            members = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
            if zipfile.is_zipfile(made):
                with zipfile.ZipFile(made) as archive:
                    members = {name: archive.read(name) for name in archive.namelist()}
        yield b"".join(f"\n=={name}\n".encode() + content for name, content in members.items())


def geometry() -> Iterator[str]:
    gml = 'xmlns:gml="http://www.opengis.net/gml/3.2"'
    literals = [
        *map(json.dumps, itertools.islice(geometries(SAMPLES), 0, None, 6)),
        f"POLYGON(({RING}),(1 1,2 1,2 2,1 1))",
        "MULTIPOLYGON(((170 80,190 80,170 90,190 89,170 80)),((1 1,5 1,5 5,1 1)))",
        "GEOMETRYCOLLECTION(POINT Z(1 2 3),MULTILINESTRING((0 0,-179 4),(2 2,4 0)),POINT EMPTY)",
        "<http://www.opengis.net/def/crs/EPSG/0/4326> LINESTRING(1 2,3 4)",
        f"<gml:Polygon {gml}><gml:exterior><gml:LinearRing><gml:posList>{RING.replace(',', ' ')}"
        "</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>",
        "<Point><coordinates>1,2,3</coordinates></Point>",
    ]
    functions = (
        "sfIntersects sfTouches ehCovers metricDistance metricArea metricLength metricBuffer "
        "intersection union difference symDifference boundary boundingCircle centroid concaveHull "
        "convexHull envelope isSimple asWKT asGeoJSON asGML asKML"
    )
    for at, function in enumerate(functions.split() * 3):
        yield f"{function}\n{literals[at % len(literals)]}\n{literals[-1 - at % 7]}"


def masks() -> Iterator[str]:
    selectors = [
        '<svg width="1000" height="800"><polygon points="10,10 900,20 950,700 30,780"/></svg>',
        '<svg viewBox="0 0 10 8"><g transform="rotate(5)"><rect width="5" height="4"/></g></svg>',
        '<svg><path d="M9 9h500q50 50 0 300a90 60 0 1 1-200 9z"/><circle r="70" cx="80"/></svg>',
        '{"type": "FragmentSelector", "value": "xywh=percent:5,5,80,80"}',
        '{"type": "ImageApiSelector", "region": "0,0,900,700", "size": "450,", "rotation": "!90"}',
    ]
    second_order = '{"type": "polynomial", "options": {"order": 2}}'
    methods = ["polynomial", "thinPlateSpline", "helmert", "projective", second_order]
    pixels = [(0, 0), (990, 9), (980, 790), (5, 800), (500, 300), (200, 600), (700, 100)]
    for at, (method, selector) in enumerate(itertools.product(methods, selectors)):
        west, north = [(4, 52), (175, -15), (-30, 89)][at % 3]
        points = (f"{x} {y} {west + x / 100:g} {north - y / 100:g}" for x, y in pixels)
        yield "\n".join([method, selector, *points])


def coordinates() -> Iterator[str]:
    for point in geometries(SAMPLES):
        if point["type"] == "Point":
            yield f"{point['coordinates'][1]}, {point['coordinates'][0]}"
    tests = (ROOT / "crates/geometry/src/coordinates/tests.rs").read_text(encoding="utf-8")
    yield from (text.replace('\\"', '"') for text in re.findall(r'"((?:[^"\\\n]|\\.)+)"', tests))


def metadata() -> Iterator[str]:
    for text in coordinates():
        yield f"Coordinates\n<p>{text}</p>\nDate\n[ca. 1890]"
        yield f"Note\nScale 1:500 ({text})\nLatitude\n41.5\nLongitude\n{text}"


def dates() -> Iterator[str]:
    tests = (ROOT / "crates/iiif/src/date/tests.rs").read_text(encoding="utf-8")
    yield from (text.strip(' "') for text in re.findall(r"([^|\n]+) => ", tests))


def names() -> Iterator[str]:
    tests = (ROOT / "crates/iiif/src/gazetteer/tests.rs").read_text(encoding="utf-8")
    kinds = {"Subject": "1", "Place": "2", "Country": "3", "Division": "4", "Town": "6"}
    for line in tests.splitlines():
        if values := re.findall(rf'\(({"|".join(kinds)}), "(.+?)"\)', line):
            yield "\n".join(kinds[kind] + text for kind, text in values)


def upgrading() -> Iterator[str]:
    for path in sorted(ROOT.glob("tutorial/*/*.json")):
        manifest = json.loads(path.read_bytes())
        canvas = manifest["sequences"][0]["canvases"][0]["@id"]
        chapter = {"@id": "urn:r", "@type": "sc:Range", "canvases": [canvas], "within": "urn:r"}
        point = {"@context": "geojson", "geometry": {"type": "Point", "coordinates": [1, 2]}}
        yield json.dumps(manifest | {"structures": [chapter], "service": point, "logo": canvas})
        yield json.dumps({"@id": "urn:c", "@type": "sc:Collection", "members": [manifest]})


def framing() -> Iterator[str]:
    turtle = (
        "@prefix : <urn:> . @prefix p: <http://iiif.io/api/presentation/3#> . "
        "@prefix as: <http://www.w3.org/ns/activitystreams#> . "
        ":g { :m a p:Manifest ; as:items (:c [ a p:Range ; as:items (:c :m) ]) ; :p 1, 'x'@en . "
        ":c a p:Canvas ; p:thumbnail :m, :c ; :p :g }"
    )
    frames: list[dict[str, object]] = [
        {"@embed": "@always", "@reverse": {"urn:p": {}}, "@graph": {}},
        {"@type": {}, "@explicit": True, "urn:p": {"@value": {}, "@language": ["en"]}},
        {"@requireAll": True, "urn:q": {"@default": "@null"}, "@included": {"@id": "urn:c"}},
        {"@context": SAMPLES[0]["@context"], "type": "Manifest", "items": {"@embed": "@never"}},
    ]
    for frame in frames:
        for document in [turtle, *map(json.dumps, SAMPLES[:4]), next(upgrading())]:
            yield f"{json.dumps(frame)}\n{document}"


def query() -> Iterator[str]:
    yield from (path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("queries/*.rq")))
    shapes = (ROOT / "crates/store/src/graph/shapes.rq").read_text(encoding="utf-8")
    area, point = f"'POLYGON(({RING}))'^^geo:wktLiteral", "'POINT(-9 38)'^^geo:wktLiteral"
    for name, value in {"A": area, "B": area, "P": point, "REL": "sfWithin", "KM": "50"}.items():
        shapes = shapes.replace(f"${name}", value)
    yield from (f"PREFIX : <urn:> {line}" for line in shapes.splitlines() if line[:1].isalpha())


def main() -> None:
    texts = [
        expansion,
        geometry,
        masks,
        coordinates,
        dates,
        names,
        metadata,
        upgrading,
        framing,
        query,
    ]
    targets = {target.__name__: [text.encode() for text in target()] for target in texts}
    for name, seeds in (targets | {"archives": list(archives())}).items():
        folder = ROOT / "fuzz/corpus" / name
        folder.mkdir(parents=True, exist_ok=True)
        for seed in seeds:
            (folder / hashlib.sha256(seed).hexdigest()[:16]).write_bytes(seed)


if __name__ == "__main__":
    main()
