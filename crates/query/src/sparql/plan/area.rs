//! The boxes that hold everything within some distance of a geometry, and how they are written as a property.

use std::fmt::Write;
use std::sync::Arc;

use geo::{BoundingRect, Rect};
use oxigraph::model::{NamedNode, Term};
use placegraph_geometry::{Prepared, ShapeCache};
use spareval::QueryEvaluator;

use super::{as_private, private_name};
use crate::sparql::units;

pub(super) const FUNCTION: &str = "area";

/// Less than a degree of latitude is anywhere, or one of longitude at the equator, in metres. What it lacks, 0.07%,
/// is more than rounding can take.
const SHORTEST_DEGREE: f64 = 110_500.0;
/// About half a metre, in degrees: room for the tolerance of the distance function.
const MARGIN: f64 = 5e-6;
/// No two places are much further apart than this many metres.
const HALF_WAY_ROUND: f64 = 2e7;
/// A distance can be measured to longitudes as far out as this.
const LAST_LONGITUDE: f64 = 360.0;
const FAR: f64 = 1e12;

/// Boxes in longitude and latitude.
#[derive(Default)]
pub(super) struct Area(pub Vec<Rect>);

impl Area {
    /// From the values of [`Confinement::arguments`](super::condition::Confinement::arguments). None is everywhere.
    pub(super) fn of(arguments: &[Term], shapes: &ShapeCache) -> Option<Self> {
        let (nearest, reaches) = arguments.split_first()?;
        let nearest = text(nearest) == "true";
        let mut area = Self::default();
        for [other, amount, unit] in reaches.as_chunks::<3>().0 {
            let metres = metres(amount, unit).filter(|metres| *metres < HALF_WAY_ROUND)?;
            let shape = shapes.get(other);
            if nearest {
                // No row has a distance from a geometry like that, so none can be passed over.
                let bounds = shape.as_ref()?.bounds?;
                let is_on_earth = |c: geo::Coord| c.x.abs() <= LAST_LONGITUDE && c.y.abs() <= 90.0;
                (is_on_earth(bounds.min()) && is_on_earth(bounds.max())).then_some(())?;
                area.add_off_earth();
            }
            if let Some(shape) = shape {
                area.add(&shape, metres);
            }
        }
        Some(area)
    }

    pub(super) fn around(shape: &Prepared, metres: f64) -> Self {
        let mut area = Self::default();
        area.add(shape, metres);
        area
    }

    fn add(&mut self, shape: &Prepared, metres: f64) {
        let Some(bounds) = shape.bounds else {
            // An empty geometry equals other empty ones.
            return self.add_off_earth();
        };
        if bounds.width() <= 180.0 {
            return self.add_box(bounds, metres);
        }
        // A shape that is cut at the antimeridian has bounds as wide as the world, though its halves are small.
        let (west, east): (Vec<_>, Vec<_>) = shape.part_bounds().partition(|part| part.center().x < 0.0);
        for half in [west, east] {
            let corners: geo::MultiPoint = half.iter().flat_map(|part| [part.min(), part.max()]).collect();
            corners.bounding_rect().into_iter().for_each(|bounds| self.add_box(bounds, metres));
        }
    }

    fn add_box(&mut self, bounds: Rect, metres: f64) {
        let degrees = metres.max(0.0) / SHORTEST_DEGREE + MARGIN;
        let (south, north) = (bounds.min().y - degrees, bounds.max().y + degrees);
        // A path of that length stays between those parallels, and degrees are narrowest on the one nearer a pole.
        let latitude = south.abs().max(north.abs());
        let sideways = if latitude < 90.0 { degrees / latitude.to_radians().cos() } else { 2.0 * LAST_LONGITUDE };
        let (west, east) = (bounds.min().x - sideways, bounds.max().x + sideways);
        self.0.push(Rect::new((west, south), (east, north)));
        for turn in [-720.0, -360.0, 360.0, 720.0] {
            if west + turn <= LAST_LONGITUDE && east + turn >= -LAST_LONGITUDE {
                self.0.push(Rect::new((west + turn, south), (east + turn, north)));
            }
        }
    }

    /// The index files empty geometries, and values that are no geometries, far to the east.
    fn add_off_earth(&mut self) {
        for side in [-1.0, 1.0] {
            self.0.push(Rect::new((side * LAST_LONGITUDE.next_up(), -FAR), (side * FAR, FAR)));
            self.0.push(Rect::new((-FAR, side * 90.0_f64.next_up()), (FAR, side * FAR)));
        }
    }

    /// The name that stands for `property` within this area.
    fn name(&self, property: &str) -> NamedNode {
        let mut name = format!("{FUNCTION} {property}");
        for number in self.0.iter().flat_map(|rect| [rect.min().x, rect.min().y, rect.max().x, rect.max().y]) {
            write!(name, " {:x}", number.to_bits()).expect("a string takes any text");
        }
        private_name(&name)
    }

    /// The reverse of [`Self::name`].
    pub(crate) fn from_name(name: &NamedNode) -> Option<(NamedNode, Self)> {
        let mut words = as_private(name)?.strip_prefix(FUNCTION)?.split(' ').skip(1);
        let property = NamedNode::new_unchecked(words.next()?);
        let numbers: Vec<_> =
            words.map(|word| u64::from_str_radix(word, 16).ok().map(f64::from_bits)).collect::<Option<_>>()?;
        let boxes = numbers.as_chunks::<4>().0.iter().map(|&[w, s, e, n]| Rect::new((w, s), (e, n)));
        Some((property, Self(boxes.collect())))
    }
}

pub(super) fn metres(amount: &Term, unit: &Term) -> Option<f64> {
    Some(text(amount).parse::<f64>().ok()? * units::metres_per(text(unit))?)
}

fn text(term: &Term) -> &str {
    match term {
        Term::NamedNode(iri) => iri.as_str(),
        Term::Literal(literal) => literal.value(),
        _ => "",
    }
}

/// Adds the function that plans call to name an area.
pub(in crate::sparql) fn with_area_function(evaluator: QueryEvaluator, shapes: &Arc<ShapeCache>) -> QueryEvaluator {
    let shapes = Arc::clone(shapes);
    evaluator.with_custom_function(private_name(FUNCTION), move |arguments| {
        let (property, arguments) = arguments.split_first()?;
        Some(Area::of(arguments, &shapes)?.name(text(property)).into())
    })
}
