"""Outlines with few corners, which hold a region's coast and stop at its borders."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from sources import Geometry, Json, shapely

WORLD = shapely.box(-180, -90, 180, 90)
# In degrees, how far a border is simplified at most. BORDER_DOUBT in countries.rs follows it.
BORDER_TOLERANCE = 0.05
# An outline is bent round a town of so many people, if simplifying has put it on the wrong side.
HEEDED_POPULATION = 5_000


def union(areas: Iterable[Geometry]) -> Geometry:
    return shapely.union_all([shapely.make_valid(area) for area in areas])


def polygons(area: Geometry) -> list[Geometry]:
    parts = shapely.get_parts(shapely.get_parts(area))
    return [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]


def tolerance_for(area: Geometry) -> float:
    """In degrees, how far a coast is simplified."""
    return float(min(max(area.area**0.5 / 40, 0.01), 0.5))


def rounded(area: Geometry, tolerance: float) -> Geometry:
    grid = 0.01 if tolerance > 0.01 else 0.001
    return union(polygons(shapely.set_precision(union(polygons(area)) & WORLD, grid)))


def widened(area: Geometry, tolerance: float) -> Geometry:
    """A few dozen corners, a little outside the true outline, so as to hold the coast."""
    outline = area.simplify(tolerance / 4).buffer(tolerance, quad_segs=2).simplify(tolerance)
    return union(shapely.Polygon(part.exterior) for part in polygons(outline))


def simplified(area: Geometry) -> Geometry:
    """For an area without borders that matter: an island, a sea, a county."""
    tolerance = tolerance_for(area)
    parts = [part for part in polygons(area) if part.area > min(tolerance**2, area.area / 100)]
    return rounded(union(parts).simplify(tolerance), tolerance)


class Towns:
    """All towns. They tell whose an outline is, since Natural Earth's codes are old."""

    def __init__(self, towns: list[Json]) -> None:
        self.all = towns
        self.codes = [f"{town['countrycode']}.{town['admin1code']}" for town in towns]
        self.points = shapely.points([(town["longitude"], town["latitude"]) for town in towns])
        self.tree = shapely.STRtree(self.points)
        self.by_code: dict[str, list[int]] = defaultdict(list)
        for position, code in enumerate(self.codes):
            self.by_code[code].append(position)
            self.by_code[code[:2]].append(position)

    def within(self, area: Geometry) -> list[int]:
        return list(self.tree.query(area, "intersects"))

    def population(self, positions: Iterable[int]) -> int:
        return sum(self.all[position]["population"] for position in positions)

    def owner(self, area: Geometry, length: int | None = None, share: float = 0.6) -> str:
        """The code, cut to a length, that more than a share of the towns in an area have."""
        found = Counter(self.codes[position][:length] for position in self.within(area))
        code, count = found.most_common(1)[0] if found else ("", 0)
        return code if count > share * found.total() else ""


class Outliner:
    """Draws countries and divisions."""

    def __init__(self, towns: Towns, land: list[Geometry]) -> None:
        self.towns = towns
        self.land = shapely.STRtree([part for area in land for part in polygons(area)])

    def outline(self, code: str, parts: list[Geometry]) -> Geometry:
        """The outline of the parts, if that holds the code's towns; else the area they span."""
        points = self.towns.points[self.towns.by_code[code]]
        if parts:
            outline = self.inside_borders(union(parts), code)
            shapely.prepare(outline)
            if shapely.intersects(outline, points).sum() >= 0.85 * len(points):
                return outline
        return self.span(code, self.towns.by_code[code])

    def span(self, code: str, positions: list[int]) -> Geometry:
        """The area that some towns span, for a region of which no package has an outline."""
        hull = shapely.MultiPoint(self.towns.points[positions]).convex_hull
        if len(positions) < 3 or hull.bounds[2] - hull.bounds[0] > 180:
            return shapely.Polygon()
        outline = hull.buffer(0.02, quad_segs=1).simplify(max(tolerance_for(hull), 0.015))
        return rounded(self.without_foreign_towns(outline, code), 0.02)

    def inside_borders(self, area: Geometry, code: str) -> Geometry:
        """Coarse along the coast, where it may reach out to sea, and finer along the borders."""
        tolerance = tolerance_for(area)
        fine = area.simplify(min(tolerance / 1.5, BORDER_TOLERANCE))
        coarse = widened(area, tolerance)
        surroundings = coarse.buffer(tolerance, quad_segs=1)
        nearby = self.land.geometries[self.land.query(surroundings, "intersects")]
        is_own = shapely.intersects(area, shapely.point_on_surface(nearby))
        foreign = [part for part in nearby[~is_own] if part.area > tolerance**2 / 16]
        zones = (widened(part, tolerance) for part in foreign)
        # Opening the difference drops the slivers between the neighbours' zones.
        coast = coarse - union(zone.buffer(tolerance / 2, join_style="mitre") for zone in zones)
        coast = coast.buffer(-tolerance / 8).buffer(tolerance / 8, join_style="mitre")
        outline = union([fine, coast.simplify(tolerance / 8)])
        outline = union(
            shapely.Polygon(
                part.exterior, [ring for ring in part.interiors if is_enclave(ring, foreign)]
            )
            for part in polygons(outline)
            if part.area > tolerance**2 / 4 or part.intersects(coast) or len(polygons(outline)) < 3
        )
        outline = self.with_own_towns(outline, code, reach=max(2 * tolerance, 0.05))
        return rounded(self.without_foreign_towns(outline, code), min(tolerance, 0.02))

    def is_heeded(self, position: int) -> bool:
        return bool(self.towns.all[position]["population"] >= HEEDED_POPULATION)

    def with_own_towns(self, outline: Geometry, code: str, reach: float) -> Geometry:
        shapely.prepare(outline)
        own = self.towns.points[list(filter(self.is_heeded, self.towns.by_code[code]))]
        outside = own[~shapely.intersects(outline, own)]
        return union([outline, *patches(outside, outline, min(reach, 0.1))])

    def without_foreign_towns(self, outline: Geometry, code: str) -> Geometry:
        inside = filter(self.is_heeded, self.towns.within(outline))
        foreign = [at for at in inside if not f"{self.towns.codes[at]}.".startswith(f"{code}.")]
        border = union(polygons(outline)).boundary
        return outline - union(patches(self.towns.points[foreign], border, reach=0.1))


def patches(points: Iterable[Geometry], edge: Geometry, reach: float) -> list[Geometry]:
    """A small area from each point to an edge. A point that is out of reach is wrongly coded."""
    lines = (shapely.shortest_line(point, edge) for point in points)
    return [line.buffer(0.012, cap_style="square") for line in lines if 0 < line.length < reach]


def is_enclave(ring: Geometry, foreign: list[Geometry]) -> bool:
    """Whether a hole is another's land, such as Lesotho, and not a lake or a bay."""
    hole = shapely.Polygon(ring)
    return any(part.intersects(hole.point_on_surface()) for part in foreign)
