//! Relations between shapes, planar in longitude and latitude.
//!
//! Each relation is defined by patterns on the [`Matrix`] of the two shapes. For example, a box contains a point in its
//! middle. It covers and touches a point on its side, but does not contain that point. The matrix is costly, so each
//! function first tries the bounds, and the commonest relations have further short cuts. No test has a tolerance.
//!
//! The patterns are those of GeoSPARQL 1.1, except that equality is of point sets. GeoSPARQL's pattern for equality
//! needs a boundary, and so would never hold between points.

mod matrix;

use geo::dimensions::Dimensions;
use geo::{CoordsIter, Intersects};
pub use matrix::Matrix;

use crate::Prepared;
use crate::edges::meeting_edges;

/// Whether the bounds of two shapes meet. If they do not, neither do the shapes.
fn are_near(a: &Prepared, b: &Prepared) -> bool {
    a.bounds.zip(b.bounds).is_some_and(|(a, b)| a.intersects(&b))
}

/// Whether the matrix of two shapes matches any of `patterns`, which must be ones that only shapes that meet can match.
pub fn meet_as(a: &Prepared, b: &Prepared, patterns: &[&str]) -> bool {
    if !are_near(a, b) {
        return false;
    }
    // The seventh and eighth cells are what the exterior of `a` shares with the interior and the boundary of `b`.
    let must_be_inside = patterns.iter().all(|pattern| &pattern[6..8] == "FF");
    // Most shapes that stick out have a vertex outside, which is far quicker to find than the matrix.
    if must_be_inside && b.area().coords_iter().chain(b.lines.coords_iter()).any(|vertex| !a.holds(vertex)) {
        return false;
    }
    let matrix = Matrix::of(a, b);
    patterns.iter().any(|pattern| matrix.matches(pattern))
}

/// Whether two shapes share any point.
pub fn intersects(a: &Prepared, b: &Prepared) -> bool {
    let size = |shape: &Prepared| shape.bounds.map_or(0.0, |bounds| bounds.width() + bounds.height());
    let (large, small) = if size(a) >= size(b) { (a, b) } else { (b, a) };
    if let Some(point) = small.as_point() {
        return large.holds(point);
    }
    if !are_near(a, b) {
        return false;
    }
    if let Some(is_inside) = small.tight_bounds().and_then(|bounds| large.encloses(bounds)) {
        return is_inside;
    }
    // Where no edges meet, each connected part is wholly inside the other shape or wholly outside.
    has_anchor_in(a, b) || has_anchor_in(b, a) || meeting_edges(a.edges(), b.edges()).next().is_some()
}

/// Whether `other` holds the anchor of any connected part of `shape`.
fn has_anchor_in(shape: &Prepared, other: &Prepared) -> bool {
    shape.edges().anchors.iter().any(|anchor| other.holds(anchor.position))
}

/// Whether two shapes share no point.
pub fn disjoint(a: &Prepared, b: &Prepared) -> bool {
    !intersects(a, b)
}

/// Whether two shapes cover the same points, however they are written. Two empty shapes are equal.
pub fn equals(a: &Prepared, b: &Prepared) -> bool {
    (a.bounds.is_none() && b.bounds.is_none()) || meet_as(a, b, &["T*F**FFF*"])
}

/// Whether no point of `b` is outside `a`, and their interiors meet.
pub fn contains(a: &Prepared, b: &Prepared) -> bool {
    are_near(a, b) && contains_without_matrix(a, b).unwrap_or_else(|| meet_as(a, b, &["T*****FF*"]))
}

/// Answers the usual cases of [`contains`] with no matrix, and no index of `b`. `None` if the matrix is needed.
fn contains_without_matrix(a: &Prepared, b: &Prepared) -> Option<bool> {
    if let Some(point) = b.as_point() {
        let spot = a.locate(point);
        return if spot.on_edge { None } else { Some(spot.in_area) };
    }
    let bounds = b.tight_bounds()?;
    // A join asks this of each shape and itself.
    if std::ptr::eq(a, b) { Some(true) } else { a.encloses(bounds) }
}

/// Whether `b` [`contains`] `a`.
pub fn within(a: &Prepared, b: &Prepared) -> bool {
    contains(b, a)
}

/// Whether no point of `b` is outside `a`. Unlike [`contains`], it holds if `b` lies wholly on the boundary of `a`.
pub fn covers(a: &Prepared, b: &Prepared) -> bool {
    meet_as(a, b, &["******FF*"])
}

/// Whether two shapes meet, but their interiors do not.
pub fn touches(a: &Prepared, b: &Prepared) -> bool {
    meet_as(a, b, &["FT*******", "F**T*****", "F***T****"])
}

/// Whether two shapes of one dimension share a part of that dimension, and each has a part outside the other.
pub fn overlaps(a: &Prepared, b: &Prepared) -> bool {
    // Lines that share only points cross instead.
    let pattern = if a.dimension() == Dimensions::OneDimensional { "1*T***T**" } else { "T*T***T**" };
    a.dimension() == b.dimension() && meet_as(a, b, &[pattern])
}

/// Whether a shape is partly inside and partly outside one of a higher dimension, or two lines cross at points.
pub fn crosses(a: &Prepared, b: &Prepared) -> bool {
    let (lower, higher) = if a.dimension() <= b.dimension() { (a, b) } else { (b, a) };
    if lower.dimension() < higher.dimension() {
        meet_as(lower, higher, &["T*T******"])
    } else {
        a.dimension() == Dimensions::OneDimensional && meet_as(a, b, &["0********"])
    }
}

/// Whether both shapes have area. The relations of the Region Connection Calculus (RCC8) hold only between such shapes.
pub fn are_regions(a: &Prepared, b: &Prepared) -> bool {
    a.dimension().min(b.dimension()) == Dimensions::TwoDimensional
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names of the relations that hold, in alphabetical order.
    fn relations(a: &str, b: &str) -> String {
        type RelationTest = fn(&Prepared, &Prepared) -> bool;
        let (a, b) = (Prepared::from_wkt(a), Prepared::from_wkt(b));
        let all: [(&str, RelationTest); 8] = [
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
    fn the_short_cuts_agree_with_the_matrix() {
        let boxed = |x: i32, y: i32, size: i32| {
            let (east, north) = (x + size, y + size);
            Prepared::from_wkt(&format!("POLYGON(({x} {y},{east} {y},{east} {north},{x} {north},{x} {y}))"))
        };
        for text in [
            "POLYGON((0 0,0 6,6 6,6 0,0 0))",
            "POLYGON((0 0,9 0,9 9,5 9,4 6,3 9,0 9,0 0),(1 1,1 5,5 5,5 1,1 1))",
            "POLYGON((1 1,2 1,8 1,2 1,2 2,1 2,1 1))",
            "GEOMETRYCOLLECTION(POLYGON((0 0,6 0,0 6,0 0)),LINESTRING(1 1,8 8,9 8),POINT(9 0))",
        ] {
            let shape = Prepared::from_wkt(text);
            for other in (0..576).map(|n| boxed(n % 12 - 1, n / 12 % 12 - 1, n / 144)) {
                for (a, b) in [(&shape, &other), (&other, &shape)] {
                    let matrix = Matrix::of(a, b);
                    let expected = (matrix.matches("T*****FF*"), !matrix.matches("FF*FF****"));
                    assert_eq!((contains(a, b), intersects(a, b)), expected, "{text} {:?}", other.bounds);
                }
            }
        }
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
