//! The eight Simple Features relations, planar in longitude and latitude.
//!
//! Each is put in terms of three questions that can be asked of a shape's points, lines and area
//! separately, and so of any collection: whether two shapes meet, in what dimension their
//! interiors meet, and whether one covers the other.

use geo::coordinate_position::{CoordPos, CoordinatePosition};
use geo::dimensions::Dimensions;
use geo::{BooleanOps, Intersects, MultiLineString, Point, Relate};

use super::Shape;

pub(crate) fn intersects(a: &Shape, b: &Shape) -> bool {
    let near = a.bounds.zip(b.bounds).is_some_and(|(a, b)| a.intersects(&b));
    near && (a.points.iter().any(|point| holds(b, point))
        || b.points.iter().any(|point| holds(a, point))
        || a.lines.intersects(&b.lines)
        || a.lines.intersects(&b.polygons)
        || b.lines.intersects(&a.polygons)
        || a.polygons.intersects(&b.polygons))
}

pub(crate) fn disjoint(a: &Shape, b: &Shape) -> bool {
    !intersects(a, b)
}

pub(crate) fn equals(a: &Shape, b: &Shape) -> bool {
    (a.bounds.is_none() && b.bounds.is_none()) || (covers(a, b) && covers(b, a))
}

pub(crate) fn contains(a: &Shape, b: &Shape) -> bool {
    // Points and lines can lie wholly in a boundary; an area cannot.
    covers(a, b) && (b.dimension() == Dimensions::TwoDimensional || interiors(a, b) != Dimensions::Empty)
}

pub(crate) fn within(a: &Shape, b: &Shape) -> bool {
    contains(b, a)
}

pub(crate) fn touches(a: &Shape, b: &Shape) -> bool {
    intersects(a, b) && interiors(a, b) == Dimensions::Empty
}

pub(crate) fn overlaps(a: &Shape, b: &Shape) -> bool {
    // Lines that share only points cross instead.
    let least_shared = match a.dimension() {
        Dimensions::OneDimensional => Dimensions::OneDimensional,
        _ => Dimensions::ZeroDimensional,
    };
    a.dimension() == b.dimension()
        && intersects(a, b)
        && interiors(a, b) >= least_shared
        && !covers(a, b)
        && !covers(b, a)
}

pub(crate) fn crosses(a: &Shape, b: &Shape) -> bool {
    let (lower, higher) = if a.dimension() <= b.dimension() { (a, b) } else { (b, a) };
    if lower.dimension() < higher.dimension() {
        intersects(a, b) && interiors(a, b) != Dimensions::Empty && !covers(higher, lower)
    } else {
        a.dimension() == Dimensions::OneDimensional && interiors(a, b) == Dimensions::ZeroDimensional
    }
}

/// Whether the point is in the shape or on its boundary.
fn holds(shape: &Shape, point: &Point) -> bool {
    shape.polygons.iter().any(|p| p.intersects(point))
        || shape.lines.intersects(point)
        || shape.points.0.contains(point)
}

/// Whether the point is in the shape's interior, judged by the highest dimension that it meets.
fn surrounds(shape: &Shape, point: &Point) -> bool {
    let position = |polygon: &geo::Polygon| polygon.coordinate_position(&point.0);
    if shape.polygons.iter().any(|p| position(p) == CoordPos::Inside) {
        true
    } else if shape.polygons.iter().any(|p| p.intersects(point)) {
        // The edge that two members share is inside their union.
        shape.area().iter().any(|p| position(p) == CoordPos::Inside)
    } else if shape.lines.intersects(point) {
        // Simple Features' "mod 2" rule: a boundary point ends an odd number of lines.
        let ends = shape.lines.iter().flat_map(|l| [l.0.first(), l.0.last()]);
        ends.filter(|&end| end == Some(&point.0)).count() % 2 == 0
    } else {
        shape.points.0.contains(point)
    }
}

/// The dimension of what the two interiors share.
fn interiors(a: &Shape, b: &Shape) -> Dimensions {
    let points_meet = a.points.iter().any(|p| surrounds(b, p) && surrounds(a, p))
        || b.points.iter().any(|p| surrounds(a, p) && surrounds(b, p));
    let mut shared = if points_meet { Dimensions::ZeroDimensional } else { Dimensions::Empty };
    if a.dimension().min(b.dimension()) > Dimensions::ZeroDimensional {
        shared = shared
            .max(inside_both(&a.lines, &b.lines))
            .max(inside_both(&a.lines, b.area()))
            .max(inside_both(a.area(), &b.lines))
            .max(inside_both(a.area(), b.area()));
    }
    shared
}

fn inside_both(a: &impl Relate<f64>, b: &impl Relate<f64>) -> Dimensions {
    if a.is_empty() || b.is_empty() {
        return Dimensions::Empty;
    }
    a.relate(b).get(CoordPos::Inside, CoordPos::Inside)
}

/// Whether `b` is not empty and has no point outside `a`.
fn covers(a: &Shape, b: &Shape) -> bool {
    let fits = a
        .bounds
        .zip(b.bounds)
        .is_some_and(|(outer, inner)| outer.intersects(&inner.min()) && outer.intersects(&inner.max()));
    fits && b.points.iter().all(|point| holds(a, point))
        && (b.lines.0.is_empty() || covers_lines(a, &b.lines))
        && (b.polygons.0.is_empty() || a.area().relate(b.area()).is_covers())
}

fn covers_lines(shape: &Shape, lines: &MultiLineString) -> bool {
    if shape.area().relate(lines).is_covers() || shape.lines.relate(lines).is_covers() {
        return true;
    }
    if shape.polygons.0.is_empty() || shape.lines.0.is_empty() {
        return false;
    }
    // The area and the lines may cover it between them. Whole edges are tried first, because
    // clipping rounds coordinates.
    lines.iter().flat_map(|line| line.lines()).all(|edge| {
        let edge = MultiLineString(vec![edge.into()]);
        shape.area().relate(&edge).is_covers()
            || shape.lines.relate(&edge).is_covers()
            || shape.lines.relate(&shape.area().clip(&edge, true)).is_covers()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names of the relations that hold, in alphabetical order.
    fn relations(a: &str, b: &str) -> String {
        type Test = fn(&Shape, &Shape) -> bool;
        let (a, b) = (Shape::from_wkt(a), Shape::from_wkt(b));
        let all: [(&str, Test); 8] = [
            ("contains", contains),
            ("crosses", crosses),
            ("disjoint", disjoint),
            ("equals", equals),
            ("intersects", intersects),
            ("overlaps", overlaps),
            ("touches", touches),
            ("within", within),
        ];
        let holding = all.iter().filter(|(_, holds)| holds(&a, &b));
        holding.map(|(name, _)| *name).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn relations_agree_with_geos() {
        let mut lines = include_str!("relations.tsv").lines();
        assert!(lines.next().is_some_and(|heading| heading.contains("GEOS")));
        let wrong: Vec<_> = lines
            .filter_map(|line| {
                let [a, b, expected] = line.split('\t').collect::<Vec<_>>()[..] else {
                    panic!("not three columns: {line}");
                };
                let found = relations(a, b);
                (found != expected).then(|| format!("{line}\tbut found {found}"))
            })
            .collect();
        assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    }

    /// GEOS 3.14 finds neither `within`, so these expectations come from the definitions.
    #[test]
    fn a_collection_is_the_union_of_its_members() {
        let square = "POLYGON((0 0,4 0,4 4,0 4,0 0))";
        let overlapping = "GEOMETRYCOLLECTION(
            POLYGON((0 0,3 0,3 4,0 4,0 0)), POLYGON((1 0,1 4,4 4,4 0,1 0)))";
        let mixed = format!("GEOMETRYCOLLECTION({square}, LINESTRING(2 2,8 2), POINT(9 9))");
        assert_eq!(relations(square, overlapping), "contains equals intersects within");
        assert_eq!(relations(square, &mixed), "intersects within");
    }

    #[test]
    fn a_bow_tie_is_its_two_triangles() {
        let bow_tie = "POLYGON((0 0,4 4,4 0,0 4,0 0))";
        let triangles = "MULTIPOLYGON(((0 0,2 2,0 4,0 0)),((4 0,4 4,2 2,4 0)))";
        assert_eq!(relations(bow_tie, triangles), "contains equals intersects within");
    }

    #[test]
    fn a_box_with_no_extent_is_a_point() {
        assert_eq!(relations("POLYGON((1 1,1 1,1 1,1 1,1 1))", "POINT(1 1)"), "contains equals intersects within");
    }
}
