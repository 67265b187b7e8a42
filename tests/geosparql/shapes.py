"""The geometries that the tables are about: chosen ones, and seeded random ones."""

from random import Random

import shapely  # type: ignore[import-untyped]

MIXED = (
    "GEOMETRYCOLLECTION(POLYGON((0 0,4 0,4 4,0 4,0 0)),LINESTRING(2 2,8 2),POINT(1 1),POINT(9 9))"
)

PAIRS = [
    ("POINT(1 1)", "POINT(1 1)"),
    ("POINT(1 1)", "POINT(1 2)"),
    ("POINT(1 1)", "MULTIPOINT(1 1,2 2)"),
    ("POINT(1 1)", "LINESTRING(0 0,4 4)"),
    ("POINT(1 1)", "POLYGON((0 0,4 0,4 4,0 4,0 0))"),
    ("POINT(1 1)", "POLYGON((0 0,9 0,9 9,0 9,0 0),(1 1,5 1,5 5,1 5,1 1))"),
    ("POINT(0 0)", "LINESTRING(0 0,4 4)"),
    ("POINT(0 0)", "LINESTRING(0 0,1 0,1 1,0 0)"),
    ("POINT(2 2)", "POLYGON((0 0,9 0,9 9,0 9,0 0),(1 1,5 1,5 5,1 5,1 1))"),
    ("MULTIPOINT(1 1,2 2)", "MULTIPOINT(2 2,3 3)"),
    ("MULTIPOINT(1 1,9 9)", "POLYGON((0 0,4 0,4 4,0 4,0 0))"),
    ("MULTIPOINT(0 0,1 1)", "POLYGON((0 0,4 0,4 4,0 4,0 0))"),
    ("LINESTRING(0 0,4 4)", "LINESTRING(0 4,4 0)"),
    ("LINESTRING(0 0,4 4)", "LINESTRING(2 2,6 6)"),
    ("LINESTRING(0 0,4 4)", "LINESTRING(4 4,2 2,0 0)"),
    ("LINESTRING(0 0,4 4)", "LINESTRING(4 4,6 0)"),
    ("LINESTRING(0 0,4 4)", "POLYGON((0 0,4 0,4 4,0 4,0 0))"),
    ("LINESTRING(0 0,4 4)", "POLYGON((0 0,9 0,9 9,0 9,0 0),(1 1,5 1,5 5,1 5,1 1))"),
    ("LINESTRING(0 0,4 0)", "POLYGON((0 0,4 0,4 4,0 4,0 0))"),
    ("POLYGON((0 0,4 0,4 4,0 4,0 0))", "POLYGON((0 0,0 4,4 4,4 0,0 0))"),
    ("POLYGON((0 0,4 0,4 4,0 4,0 0))", "POLYGON((1 1,2 1,2 2,1 1))"),
    ("POLYGON((0 0,4 0,4 4,0 4,0 0))", "POLYGON((2 2,6 2,6 6,2 6,2 2))"),
    ("POLYGON((0 0,4 0,4 4,0 4,0 0))", "POLYGON((4 0,8 0,8 4,4 4,4 0))"),
    ("POLYGON((0 0,4 0,4 4,0 4,0 0))", "POLYGON((0 0,9 0,9 9,0 9,0 0),(1 1,5 1,5 5,1 5,1 1))"),
    ("POLYGON((0 0,4 0,4 4,0 4,0 0))", "POINT EMPTY"),
    (
        "POLYGON((0 0,4 0,4 4,0 4,0 0))",
        "GEOMETRYCOLLECTION(POLYGON((0 0,2 0,2 4,0 4,0 0)),POLYGON((2 0,4 0,4 4,2 4,2 0)))",
    ),
    ("POLYGON((2 2,3 2,3 3,2 2))", "POLYGON((0 0,9 0,9 9,0 9,0 0),(1 1,5 1,5 5,1 5,1 1))"),
    ("POINT EMPTY", "POLYGON EMPTY"),
    (
        "GEOMETRYCOLLECTION(POLYGON((0 0,3 0,3 4,0 4,0 0)),POLYGON((1 0,1 4,4 4,4 0,1 0)))",
        "LINESTRING(0 0,4 4)",
    ),
    (
        "GEOMETRYCOLLECTION(POLYGON((0 0,3 0,3 4,0 4,0 0)),POLYGON((1 0,1 4,4 4,4 0,1 0)))",
        "POINT(3 2)",
    ),
    (
        "GEOMETRYCOLLECTION(POLYGON((0 0,2 0,2 4,0 4,0 0)),POLYGON((2 0,4 0,4 4,2 4,2 0)))",
        "POINT(2 2)",
    ),
    (
        "GEOMETRYCOLLECTION(POLYGON((0 0,2 0,2 4,0 4,0 0)),POLYGON((2 0,4 0,4 4,2 4,2 0)))",
        "LINESTRING(2 1,2 3)",
    ),
    (MIXED, MIXED),
    (MIXED, "POINT(9 9)"),
    (MIXED, "POINT(8 2)"),
    (MIXED, "LINESTRING(1 2,6 2)"),
    (MIXED, "LINESTRING(6 0,6 4)"),
    (MIXED, "LINESTRING(6 2,6 4)"),
    (MIXED, "POLYGON((-1 -1,10 -1,10 10,-1 10,-1 -1))"),
]

APART = [
    ("POINT(-9.1393 38.7223)", "POINT(-8.611 41.1496)"),
    ("POINT(179.5 -17)", "POINT(-179.5 -17)"),
    ("POINT(0 0)", "POINT(180 0)"),
    ("POINT(180 10)", "POINT(-180 10)"),
    ("POINT(12.5 41.9)", "LINESTRING(12.4 41.8,12.7 41.95)"),
    ("POINT(3 61)", "LINESTRING(-40 60,40 60)"),
    ("POINT(-170 -20)", "POLYGON((170 -30,180 -30,180 -10,170 -10,170 -30))"),
    ("POINT(2 3)", "POLYGON((0 0,9 0,9 9,0 9,0 0),(1 1,5 1,5 5,1 5,1 1))"),
    ("POINT(0 90)", "LINESTRING(-100 80,100 85)"),
    ("POINT(10 89)", "LINESTRING(-170 80,-120 89.5)"),
    ("POINT(151.2 -33.9)", "POLYGON((-10 36,3 36,3 44,-10 44,-10 36))"),
    ("LINESTRING(0 50,40 50)", "LINESTRING(10 51,30 51)"),
    ("LINESTRING(-60 -20,-20 60)", "LINESTRING(20 -40,70 50)"),
    ("LINESTRING(179 -30,179.5 30)", "LINESTRING(-178 -5,-179.9 8)"),
    ("LINESTRING(0 70,60 80)", "LINESTRING(-175 72,-120 79)"),
    ("POLYGON((0 0,1 0,0 1,0 0))", "POLYGON((1 1,2 1,1 2,1 1))"),
    ("MULTIPOINT(100 0,-3 7,50 50)", MIXED),
]

MEASURED = [
    "POINT(3 4)",
    "LINESTRING(-9.14 38.72,-8.61 41.15,2.35 48.86)",
    "LINESTRING(179 -17,-179 -16)",
    "LINESTRING(170 50,195 55)",
    "LINESTRING(0 89,180 89)",
    "MULTILINESTRING((0 0,1 1),(100 -60,120 -61))",
    "POLYGON((0 0,1 0,1 1,0 1,0 0))",
    "POLYGON((0 0,0 1,1 1,1 0,0 0))",
    "POLYGON((12.5 41.9,12.5001 41.9,12.5 41.9001,12.5 41.9))",
    "POLYGON((0 40,9 40,9 49,0 49,0 40),(1 41,5 41,5 45,1 45,1 41))",
    "POLYGON((-70 -50,60 -40,50 60,-60 55,-70 -50))",
    "POLYGON((179 -17,-179 -17,-179 -16,179 -16,179 -17))",
    "POLYGON((175 0,-175 0,-175 9,175 9,175 0),(-178 1,-177 1,-177 2,-178 1))",
    "POLYGON((170 50,190 50,190 60,170 60,170 50))",
    "POLYGON((0 80,90 80,180 80,-90 80,0 80))",
    "POLYGON((0 -70,-120 -75,120 -72,0 -70))",
    "POLYGON((0 85,40 85,40 90,0 90,0 85))",
    "MULTIPOLYGON(((0 0,1 0,1 1,0 0)),((50 50,50 51,51 51,50 50)))",
    "GEOMETRYCOLLECTION(POLYGON((0 0,1 0,1 1,0 0)),LINESTRING(5 5,6 6),POINT(9 9))",
]

BUFFERED = [
    ("POINT(12.5 41.9)", 1.0),
    ("POINT(179.9 -17)", 50e3),
    ("POINT(-180 65)", 200.0),
    ("POINT(30 89.5)", 200e3),
    ("POINT(30 89.5)", 55e3),
    ("POINT(0 -90)", 1e3),
    ("POINT(10 20)", 9.5e6),
    ("POINT(10 20)", 15e6),
    ("MULTIPOINT(179.99 0,-179.99 0,20 70)", 5e3),
    ("LINESTRING(-9.14 38.72,-8.61 41.15,-8 39)", 100.0),
    ("LINESTRING(172 50,179.9 55)", 100e3),
    ("LINESTRING(-20 89,20 89.2)", 150e3),
    ("LINESTRING(0 0,2 1)", 12e6),
    ("POLYGON((-83.6 34.1,-83.2 34.1,-83.2 34.5,-83.6 34.5,-83.6 34.1))", 10.0),
    ("POLYGON((0 60,0 63,4 63,4 60,0 60),(1 61,3 61,3 62,1 62,1 61))", 20e3),
    ("POLYGON((0 60,0 63,4 63,4 60,0 60),(1 61,3 61,3 62,1 62,1 61))", -10e3),
]


def scattered(random: Random) -> shapely.Geometry:
    """A valid geometry on a grid so small that vertices and edges often coincide."""

    def points(count: int) -> list[tuple[int, int]]:
        return [(random.randrange(7), random.randrange(7)) for _ in range(count)]

    def cells() -> shapely.Geometry:
        boxes = [shapely.box(x, y, x + 1, y + 1) for x, y in points(random.choice([4, 9]))]
        return shapely.union_all(boxes)

    while True:
        geometry = random.choice(
            [
                shapely.Point(points(1)),
                shapely.MultiPoint(points(3)),
                shapely.LineString(points(random.randint(2, 4))),
                shapely.MultiLineString([points(2), points(3)]),
                shapely.Polygon(points(3)),
                shapely.Polygon(points(5)),
                shapely.box(0, 0, 6, 6) - shapely.Polygon(points(3)).convex_hull,
                cells(),
            ]
        )
        if geometry.is_valid and not geometry.is_empty:
            return geometry
