//! Where a search looks, and how well a place fits there.

use std::io;

use geo::{Geometry, GeometryCollection, Intersects, Point, Rect};
use placegraph_geometry::{Prepared, distance, relation};

use super::{Bbox, Candidate, Centre, PlaceSelection, Places, Radius, extent};

/// The least that a degree of latitude measures on WGS 84, in metres, rounded down. A degree of longitude is longer
/// than this times the cosine of its latitude.
const MIN_METRES_PER_DEGREE: f64 = 110_500.0;

/// The part of the Earth in which a search looks for places.
pub struct Area {
    shape: Prepared,
    /// Boxes within ±180°, for an index to select candidates by. Every place in the area meets one of them.
    bounds: Vec<Rect>,
    /// The extent of `shape`, against which places are ranked.
    extent: Rect,
    test: AreaTest,
}

/// How a place must lie to the shape of an [`Area`].
enum AreaTest {
    /// The place must meet the shape, which is the same as the area's bounds.
    Box,
    /// The place must come within `radius` of the shape. `centre` is the shape, if that is a point.
    Near { centre: Option<Point>, radius: Radius },
    /// The place must meet the shape.
    Meets,
    /// The place must have no part outside the shape.
    Inside,
}

/// Where a place lies with respect to an [`Area`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lies {
    In,
    Out,
    /// The place should be wholly inside the area, and only meets it.
    Partly,
}

impl Area {
    /// The places that meet a box.
    pub fn in_box(bbox: Bbox) -> Self {
        let bounds = bbox.parts();
        let shape = Prepared::new(Geometry::GeometryCollection(GeometryCollection::from_iter(bounds.iter().copied())));
        Self { shape, bounds, extent: bbox.extent(), test: AreaTest::Box }
    }

    /// The places that come within a distance of a point.
    pub fn near(centre: Centre, radius: Radius) -> Self {
        Self::around(centre.point().into(), radius)
    }

    /// The places that come within a distance of a geometry, which must lie within ±180°.
    pub(super) fn around(geometry: Geometry, radius: Radius) -> Self {
        let centre = if let Geometry::Point(centre) = geometry { Some(centre) } else { None };
        let area = Self::outlined(geometry, AreaTest::Near { centre, radius });
        Self { bounds: widened(area.extent, radius).parts(), ..area }
    }

    /// The places that touch a geometry, which must lie within ±180°.
    pub fn meeting(geometry: Geometry) -> Self {
        Self::outlined(geometry, AreaTest::Meets)
    }

    /// The places that have no part outside a geometry.
    pub fn inside(geometry: Geometry) -> Self {
        Self::outlined(geometry, AreaTest::Inside)
    }

    fn outlined(geometry: Geometry, test: AreaTest) -> Self {
        let shape = Prepared::new(geometry);
        let extent = extent::of(&shape).unwrap_or(Rect::new((0.0, 0.0), (0.0, 0.0)));
        Self { bounds: shape.bounds.into_iter().collect(), test, shape, extent }
    }

    pub(super) fn bounds(&self) -> &[Rect] {
        &self.bounds
    }

    /// Whether any of `places` lies in this area.
    pub fn has_any(&self, places: &dyn Places) -> io::Result<bool> {
        Ok(places.select(PlaceSelection::Meeting(&self.bounds))?.iter().any(|place| self.locate(place) == Lies::In))
    }

    /// Where a place lies. Its bounds decide where they can, since that is far cheaper than comparing shapes.
    pub(super) fn locate(&self, place: &Candidate) -> Lies {
        let is_in = match &self.test {
            AreaTest::Box => self.bounds.iter().any(|part| encloses(part, place.bounds)) || self.meets(place),
            AreaTest::Near { radius, .. } => self.metres_to(place).is_some_and(|metres| metres <= radius.metres),
            AreaTest::Meets => self.shape.encloses(place.bounds).unwrap_or_else(|| self.meets(place)),
            AreaTest::Inside => match self.shape.encloses(place.bounds) {
                Some(is_in) => is_in,
                None if !self.meets(place) => false,
                None if place.is_point() || relation::covers(&self.shape, place.shape()) => true,
                None => return Lies::Partly,
            },
        };
        if is_in { Lies::In } else { Lies::Out }
    }

    fn meets(&self, place: &Candidate) -> bool {
        if place.is_point() {
            self.shape.holds(place.bounds.min())
        } else {
            relation::intersects(&self.shape, place.shape())
        }
    }

    /// In a search by distance, how far the nearest part of the place is. None in any other search.
    pub(super) fn metres_to(&self, place: &Candidate) -> Option<f64> {
        match self.test {
            AreaTest::Near { centre: Some(centre), .. } if place.is_point() => {
                Some(distance::between(centre.into(), place.bounds.min()))
            }
            AreaTest::Near { .. } => distance::geodesic(&self.shape, place.shape()),
            _ => None,
        }
    }

    /// How badly a place fits this area, in degrees of latitude. Around a point, the best fit is near and small.
    /// Otherwise the best fit has the same extent as the area.
    pub(super) fn misfit(&self, place: &Candidate) -> f64 {
        let place_extent = place.extent();
        match self.test {
            AreaTest::Near { centre: Some(centre), .. } => {
                distance::between(centre.into(), place_extent.center()) / MIN_METRES_PER_DEGREE
                    + extent::half_diagonal(place_extent)
            }
            _ => extent::misfit(self.extent, place_extent),
        }
    }
}

fn encloses(outer: &Rect, inner: Rect) -> bool {
    outer.intersects(&inner.min()) && outer.intersects(&inner.max())
}

/// A box that holds every point within `radius` of `extent`.
fn widened(extent: Rect, radius: Radius) -> Bbox {
    let latitudes = radius.metres / MIN_METRES_PER_DEGREE;
    let south = (extent.min().y - latitudes).max(-90.0);
    let north = (extent.max().y + latitudes).min(90.0);
    // Degrees of longitude are shortest at the edge that is nearer to a pole. At a pole, every longitude is in reach.
    let poleward = north.max(-south);
    let longitudes = if poleward >= 90.0 { 360.0 } else { (latitudes / poleward.to_radians().cos()).min(360.0) };
    Bbox::new(extent.min().x - longitudes, south, extent.max().x + longitudes, north)
}
