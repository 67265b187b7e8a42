"""Writes the tables of expected values beside this file, from GEOS and GeographicLib."""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path
from random import Random

import geodesy
import shapely  # type: ignore[import-untyped]
import shapes

Row = list[str]

SIMPLE_FEATURES = "Contains Crosses Disjoint Equals Intersects Overlaps Touches Within"
EGENHOFER = {
    "ehContains": "T*TFF*FF*",
    "ehCoveredBy": "TFF*TFT**",
    "ehCovers": "T*TFT*FF*",
    "ehDisjoint": "FF*FF****",
    "ehInside": "TFF*FFT**",
    "ehOverlap": "T*T***T**",
}
RCC8 = {
    "rcc8dc": "FFTFFTTTT",
    "rcc8ec": "FFTFTTTTT",
    "rcc8eq": "TFFFTFFFT",
    "rcc8ntpp": "TFFTFFTTT",
    "rcc8ntppi": "TTTFFTFFT",
    "rcc8po": "TTTTTTTTT",
    "rcc8tpp": "TFFTTFTTT",
    "rcc8tppi": "TTTFTTFFT",
}


def text(value: object) -> str:
    if isinstance(value, shapely.Geometry):
        return str(shapely.to_wkt(value, rounding_precision=9)).replace(", ", ",")
    return str(value).lower()


def relations(a: shapely.Geometry, b: shapely.Geometry) -> str:
    holds = {f"sf{name}": getattr(a, name.lower())(b) for name in SIMPLE_FEATURES.split()}
    holds |= {"ehEquals": a.equals(b), "ehMeet": a.touches(b)}
    patterns = EGENHOFER | (RCC8 if a.area and b.area else {})
    holds |= {name: a.relate_pattern(b, pattern) for name, pattern in patterns.items()}
    return " ".join(sorted(name for name in holds if holds[name]))


def overlays(a: shapely.Geometry, b: shapely.Geometry) -> list[shapely.Geometry]:
    """GEOS's own symmetric difference loses or keeps the wrong members of a mixed collection."""
    return [
        a & b,
        a | b,
        a - b,
        (a - b) | (b - a) if a.geom_type == "GeometryCollection" else a ^ b,
    ]


def planar(random: Random, count: int) -> Iterator[Row]:
    for shape in (shapes.scattered(random) for _ in range(count)):
        values = [shape.boundary, shape.centroid, shape.convex_hull, shape.envelope]
        circle = shapely.minimum_bounding_circle(shape)
        centre = (shape if circle.is_empty else circle).centroid
        radius = round(shapely.minimum_bounding_radius(shape), 9)
        yield [text(value) for value in [shape, *values, shape.is_simple, centre, radius]]


def buffers(random: Random) -> Iterator[Row]:
    """Points about a radius away from some spot on the shape, but not within 0.3% of the rim."""
    for wkt, radius in shapes.BUFFERED:
        shape, outline = shapely.from_wkt(wkt), geodesy.edges(wkt)
        sides: dict[bool, list[geodesy.Point]] = {True: [], False: []}
        while min(map(len, sides.values())) < 12:
            start = geodesy.along(random.choice(outline), random.choice([0, 1, random.random()]))
            reach = abs(radius) * random.choice([0.995, 1.005, 1.01])
            probe = geodesy.travel(start, random.uniform(0, 360), reach)
            gap = geodesy.to_outline(probe, outline, 30)
            signed = -gap if shape.contains(shapely.Point(probe)) else gap
            if abs(signed / radius - 1) > 0.003:
                sides[signed < radius].append(probe)
        nearest = [shapely.MultiPoint(sides[side][:12]) for side in [True, False]]
        yield [wkt, str(radius), *map(text, nearest)]


def write(name: str, heading: str, rows: Iterable[Row]) -> None:
    lines = [f"# {heading}. Written by generate.py.", *("\t".join(row) for row in rows)]
    Path(__file__).with_name(f"{name}.tsv").write_text("\n".join(lines) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=120, help="random rows in each GEOS table")
    count = parser.parse_args().count
    random = Random(6)
    geos = f"by GEOS {shapely.geos_version_string}"
    pairs = [(shapely.from_wkt(a), shapely.from_wkt(b)) for a, b in shapes.PAIRS]
    pairs += [(shapes.scattered(random), shapes.scattered(random)) for _ in range(count)]
    write(
        "relations",
        f"Two geometries, their matrix and the relations that hold, {geos}",
        ([text(a), text(b), a.relate(b), relations(a, b)] for a, b in pairs),
    )
    write(
        "overlays",
        f"Two geometries, their intersection, union, difference and symmetric difference, {geos}",
        ([text(shape) for shape in [a, b, *overlays(a, b)]] for a, b in pairs),
    )
    write(
        "constructions",
        f"A geometry, its boundary, centroid, hull, envelope, simplicity and least circle, {geos}",
        planar(random, count // 2),
    )
    write(
        "distances",
        "Two geometries and the metres between them, by GeographicLib",
        ([a, b, f"{geodesy.distance(a, b):.4f}"] for a, b in shapes.APART),
    )
    write(
        "measures",
        "A geometry, its length in metres and its area in square metres, by GeographicLib",
        ([w, f"{geodesy.length(w):.4f}", f"{geodesy.area(w):.4f}"] for w in shapes.MEASURED),
    )
    write(
        "buffers",
        "A geometry, a radius in metres, points inside and points outside, by GeographicLib",
        buffers(Random(6)),
    )


if __name__ == "__main__":
    main()
