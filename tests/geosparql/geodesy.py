"""Distances, lengths and areas on WGS 84, from GeographicLib and plain searching."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import shapely  # type: ignore[import-untyped]
from geographiclib.geodesic import Geodesic  # type: ignore[import-untyped]

Point = tuple[float, float]
Edge = tuple[Point, Point]


def metres(a: Point, b: Point) -> float:
    return float(Geodesic.WGS84.Inverse(a[1], a[0], b[1], b[0], Geodesic.DISTANCE)["s12"])


def travel(start: Point, azimuth: float, length: float) -> Point:
    end = Geodesic.WGS84.Direct(start[1], start[0], azimuth, length)
    return round(end["lon2"], 8), round(end["lat2"], 8)


def paths(geometry: shapely.Geometry) -> Iterator[list[Point]]:
    if hasattr(geometry, "geoms"):
        for member in geometry.geoms:
            yield from paths(member)
    else:
        is_polygon = geometry.geom_type == "Polygon"
        for path in shapely.get_rings(geometry) if is_polygon else [geometry]:
            yield list(path.coords)


def edges(wkt: str) -> list[Edge]:
    """A point is an edge with no length."""
    chains = paths(shapely.from_wkt(wkt))
    return [edge for path in chains for edge in pairwise(path if path[1:] else path * 2)]


def along(edge: Edge, part: float) -> Point:
    (x0, y0), (x1, y1) = edge
    return x0 + (x1 - x0) * part, y0 + (y1 - y0) * part


def least(edge: Edge, cost: Callable[[Point], float], steps: int) -> float:
    """A coarse scan along the edge, then a golden-section search round its best point."""
    if edge[0] == edge[1]:
        return cost(edge[0])
    best, at = min((cost(along(edge, step / 6)), step / 6) for step in range(7))
    low, high = max(at - 1 / 6, 0), min(at + 1 / 6, 1)
    ratio = (math.sqrt(5) - 1) / 2
    kept = low + ratio * (high - low)
    kept_cost = cost(along(edge, kept))
    for _ in range(steps):
        probe = low + high - kept
        probe_cost = cost(along(edge, probe))
        if probe_cost < kept_cost:
            kept, kept_cost, probe = probe, probe_cost, kept
        low, high = (probe, high) if probe < kept else (low, probe)
    return min(best, kept_cost)


def to_outline(point: Point, outline: list[Edge], steps: int) -> float:
    return min(least(edge, lambda other: metres(point, other), steps) for edge in outline)


def distance(a: str, b: str) -> float:
    """Between shapes that do not meet."""
    outline = edges(b)
    return min(least(edge, lambda point: to_outline(point, outline, 26), 26) for edge in edges(a))


def length(wkt: str) -> float:
    return sum(metres(*edge) for edge in edges(wkt))


def area(wkt: str) -> float:
    total = 0.0
    for polygon in shapely.get_parts(shapely.from_wkt(wkt)):
        for index, ring in enumerate(paths(polygon) if polygon.geom_type == "Polygon" else []):
            outline = Geodesic.WGS84.Polygon()
            for x, y in ring:
                outline.AddPoint(y, x)
            total += abs(outline.Compute()[2]) * (-1 if index else 1)
    return total
