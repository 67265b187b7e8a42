//! The Simple Features, Egenhofer and RCC8 relations, planar in longitude and latitude.
//!
//! The patterns are those of GeoSPARQL 1.1, except that equality is of point sets: its pattern there needs a boundary,
//! and so would never hold between points.

use geo::Intersects;
use geo::dimensions::Dimensions;

use super::Prepared;
use super::edges::meeting_edges;
use super::matrix::Matrix;

fn are_near(a: &Prepared, b: &Prepared) -> bool {
    a.bounds.zip(b.bounds).is_some_and(|(a, b)| a.intersects(&b))
}

/// For patterns that only shapes which meet can match.
fn meet_as(a: &Prepared, b: &Prepared, patterns: &[&str]) -> bool {
    are_near(a, b) && {
        let matrix = Matrix::of(a, b);
        patterns.iter().any(|pattern| matrix.matches(pattern))
    }
}

pub(crate) fn intersects(a: &Prepared, b: &Prepared) -> bool {
    // Where no edges meet, each connected part is wholly inside the other shape or wholly outside.
    let enters = |part: &Prepared, whole: &Prepared| {
        let near = |at| whole.bounds.is_some_and(|bounds| bounds.intersects(&at));
        part.edges().anchors.iter().any(|&(at, _)| near(at) && whole.edges().hold(at))
    };
    are_near(a, b) && (enters(a, b) || enters(b, a) || meeting_edges(a.edges(), b.edges()).next().is_some())
}

pub(crate) fn disjoint(a: &Prepared, b: &Prepared) -> bool {
    !intersects(a, b)
}

pub(crate) fn equals(a: &Prepared, b: &Prepared) -> bool {
    (a.bounds.is_none() && b.bounds.is_none()) || meet_as(a, b, &["T*F**FFF*"])
}

pub(crate) fn contains(a: &Prepared, b: &Prepared) -> bool {
    // The usual question, of a point that is on no edge, needs no matrix and no index of the point.
    if let ([point], Dimensions::ZeroDimensional) = (&b.points.0[..], b.dimension())
        && are_near(a, b)
        && a.edges().through(point.0).next().is_none()
    {
        return a.edges().surround(point.0);
    }
    meet_as(a, b, &["T*****FF*"])
}

pub(crate) fn within(a: &Prepared, b: &Prepared) -> bool {
    contains(b, a)
}

pub(super) fn covers(a: &Prepared, b: &Prepared) -> bool {
    meet_as(a, b, &["******FF*"])
}

pub(crate) fn touches(a: &Prepared, b: &Prepared) -> bool {
    meet_as(a, b, &["FT*******", "F**T*****", "F***T****"])
}

pub(crate) fn overlaps(a: &Prepared, b: &Prepared) -> bool {
    // Lines that share only points cross instead.
    let pattern = if a.dimension() == Dimensions::OneDimensional { "1*T***T**" } else { "T*T***T**" };
    a.dimension() == b.dimension() && meet_as(a, b, &[pattern])
}

pub(crate) fn crosses(a: &Prepared, b: &Prepared) -> bool {
    let (lower, higher) = if a.dimension() <= b.dimension() { (a, b) } else { (b, a) };
    if lower.dimension() < higher.dimension() {
        meet_as(lower, higher, &["T*T******"])
    } else {
        a.dimension() == Dimensions::OneDimensional && meet_as(a, b, &["0********"])
    }
}

pub(crate) fn eh_overlap(a: &Prepared, b: &Prepared) -> bool {
    meet_as(a, b, &["T*T***T**"])
}

pub(crate) fn eh_covers(a: &Prepared, b: &Prepared) -> bool {
    meet_as(a, b, &["T*TFT*FF*"])
}

pub(crate) fn eh_covered_by(a: &Prepared, b: &Prepared) -> bool {
    eh_covers(b, a)
}

pub(crate) fn eh_contains(a: &Prepared, b: &Prepared) -> bool {
    meet_as(a, b, &["T*TFF*FF*"])
}

pub(crate) fn eh_inside(a: &Prepared, b: &Prepared) -> bool {
    eh_contains(b, a)
}

/// RCC8 relates regions only.
fn are_regions(a: &Prepared, b: &Prepared) -> bool {
    a.dimension().min(b.dimension()) == Dimensions::TwoDimensional
}

pub(crate) fn rcc8_eq(a: &Prepared, b: &Prepared) -> bool {
    are_regions(a, b) && equals(a, b)
}

pub(crate) fn rcc8_dc(a: &Prepared, b: &Prepared) -> bool {
    are_regions(a, b) && disjoint(a, b)
}

pub(crate) fn rcc8_ec(a: &Prepared, b: &Prepared) -> bool {
    are_regions(a, b) && meet_as(a, b, &["FFTFTTTTT"])
}

pub(crate) fn rcc8_po(a: &Prepared, b: &Prepared) -> bool {
    are_regions(a, b) && meet_as(a, b, &["TTTTTTTTT"])
}

pub(crate) fn rcc8_tpp(a: &Prepared, b: &Prepared) -> bool {
    are_regions(a, b) && meet_as(a, b, &["TFFTTFTTT"])
}

pub(crate) fn rcc8_tppi(a: &Prepared, b: &Prepared) -> bool {
    rcc8_tpp(b, a)
}

pub(crate) fn rcc8_ntpp(a: &Prepared, b: &Prepared) -> bool {
    are_regions(a, b) && meet_as(a, b, &["TFFTFFTTT"])
}

pub(crate) fn rcc8_ntppi(a: &Prepared, b: &Prepared) -> bool {
    rcc8_ntpp(b, a)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names of the relations that hold, in alphabetical order.
    fn relations(a: &str, b: &str) -> String {
        type Test = fn(&Prepared, &Prepared) -> bool;
        let (a, b) = (Prepared::from_wkt(a), Prepared::from_wkt(b));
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
