//! The boxes that hold everything within some distance of a geometry, and how they are written as a property.
//!
//! The evaluator can pass the dataset nothing but terms. So a plan calls the *area function*, which returns a private
//! name that spells out a property and some boxes, and then matches a triple with that name as its predicate.

use std::fmt::Write;
use std::sync::Arc;

use geo::{BoundingRect, Coord, Rect};
use oxigraph::model::{NamedNode, Term};
use placegraph_geometry::{Prepared, ShapeCache};
use spareval::QueryEvaluator;

use super::{as_private, private_name};
use crate::sparql::units;

/// The private name of the area function, and the first word of each name that it returns.
pub(super) const AREA_FUNCTION: &str = "area";

/// A little less than the metres in a degree of latitude anywhere, or in a degree of longitude at the equator. The
/// shortfall, 0.07%, is more than rounding can take.
const SHORTEST_DEGREE: f64 = 110_500.0;
/// About half a metre, in degrees: room for the tolerance of the distance function.
const MARGIN: f64 = 5e-6;
/// No two places are much further apart than this many metres.
const HALF_WAY_ROUND: f64 = 2e7;
/// A distance can be measured to longitudes as far out as this.
const LAST_LONGITUDE: f64 = 360.0;
/// A coordinate beyond all that the index holds, even [`NOWHERE`](crate::graph::NOWHERE).
const FAR: f64 = 1e12;

/// The area in which to search the index, as boxes in longitude and latitude.
#[derive(Default)]
pub(super) struct SearchBoxes {
    boxes: Vec<Rect>,
}

impl SearchBoxes {
    /// The area for the values of [`Confinement::arguments`](super::condition::Confinement::arguments), or `None` if
    /// nowhere can be ruled out.
    pub(super) fn of(arguments: &[Term], shapes: &ShapeCache) -> Option<Self> {
        let (is_for_nearest, reaches) = arguments.split_first()?;
        let is_for_nearest = text(is_for_nearest) == "true";
        let (reaches, _) = reaches.as_chunks::<3>();
        let mut area = Self::default();
        for [geometry, distance, unit] in reaches {
            let metres = metres(distance, unit).filter(|metres| *metres < HALF_WAY_ROUND)?;
            let shape = shapes.get(geometry);
            if is_for_nearest {
                // No row has a distance from what is no geometry, is empty or is off the Earth. All rows then sort
                // alike, so none can be passed over.
                let bounds = shape.as_ref()?.bounds?;
                if !is_on_earth(bounds.min()) || !is_on_earth(bounds.max()) {
                    return None;
                }
                // Likewise a row with such a geometry has no distance, and `ORDER BY` puts it first.
                area.add_off_earth();
            }
            if let Some(shape) = shape {
                area.add(&shape, metres);
            }
        }
        Some(area)
    }

    /// The area that holds everything within `metres` of `shape`.
    pub(super) fn around(shape: &Prepared, metres: f64) -> Self {
        let mut area = Self::default();
        area.add(shape, metres);
        area
    }

    pub(super) fn boxes(&self) -> &[Rect] {
        &self.boxes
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
            if let Some(bounds) = corners.bounding_rect() {
                self.add_box(bounds, metres);
            }
        }
    }

    /// Adds `bounds`, widened by `metres` on every side.
    fn add_box(&mut self, bounds: Rect, metres: f64) {
        let degrees = metres.max(0.0) / SHORTEST_DEGREE + MARGIN;
        let south = bounds.min().y - degrees;
        let north = bounds.max().y + degrees;
        // A path of that length stays between those two parallels, and degrees of longitude are narrowest on the
        // parallel that is nearer a pole. A box that reaches a pole takes in every longitude.
        let latitude = south.abs().max(north.abs());
        let sideways = if latitude < 90.0 { degrees / latitude.to_radians().cos() } else { 2.0 * LAST_LONGITUDE };
        let west = bounds.min().x - sideways;
        let east = bounds.max().x + sideways;
        self.boxes.push(Rect::new((west, south), (east, north)));
        // The same places may be written with longitudes that differ by whole turns.
        for turn in [-720.0, -360.0, 360.0, 720.0] {
            if west + turn <= LAST_LONGITUDE && east + turn >= -LAST_LONGITUDE {
                self.boxes.push(Rect::new((west + turn, south), (east + turn, north)));
            }
        }
    }

    /// Adds all that lies beyond the Earth's coordinates, on each of the four sides. That includes empty geometries and
    /// values that are no geometries, which the index files far to the east.
    fn add_off_earth(&mut self) {
        for side in [-1.0, 1.0] {
            self.boxes.push(Rect::new((side * LAST_LONGITUDE.next_up(), -FAR), (side * FAR, FAR)));
            self.boxes.push(Rect::new((-FAR, side * 90.0_f64.next_up()), (FAR, side * FAR)));
        }
    }

    /// The name that stands for `property` within this area. Its words are [`AREA_FUNCTION`], the property's IRI, and
    /// the bits of each box's four coordinates in hexadecimal.
    fn name(&self, property: &str) -> NamedNode {
        let mut name = format!("{AREA_FUNCTION} {property}");
        for number in self.boxes.iter().flat_map(|rect| [rect.min().x, rect.min().y, rect.max().x, rect.max().y]) {
            write!(name, " {:x}", number.to_bits()).expect("a string takes any text");
        }
        private_name(&name)
    }

    /// The property and the area that `name` stands for, if it comes from [`Self::name`].
    pub(super) fn from_name(name: &NamedNode) -> Option<(NamedNode, Self)> {
        let mut words = as_private(name)?.strip_prefix(AREA_FUNCTION)?.split(' ').skip(1);
        let property = NamedNode::new_unchecked(words.next()?);
        let numbers: Vec<_> =
            words.map(|word| u64::from_str_radix(word, 16).ok().map(f64::from_bits)).collect::<Option<_>>()?;
        let (corners, _) = numbers.as_chunks::<4>();
        let boxes = corners.iter().map(|&[west, south, east, north]| Rect::new((west, south), (east, north)));
        Some((property, Self { boxes: boxes.collect() }))
    }
}

fn is_on_earth(position: Coord) -> bool {
    position.x.abs() <= LAST_LONGITUDE && position.y.abs() <= 90.0
}

/// A distance in metres, if `amount` is a number and `unit` is a unit of length.
pub(super) fn metres(amount: &Term, unit: &Term) -> Option<f64> {
    Some(text(amount).parse::<f64>().ok()? * units::metres_per(text(unit))?)
}

/// The text of an IRI or a literal. A blank node has none.
fn text(term: &Term) -> &str {
    match term {
        Term::NamedNode(iri) => iri.as_str(),
        Term::Literal(literal) => literal.value(),
        _ => "",
    }
}

/// Adds the area function to `evaluator`. Its arguments are a property, and then those of [`SearchBoxes::of`].
pub(in crate::sparql) fn with_area_function(evaluator: QueryEvaluator, shapes: &Arc<ShapeCache>) -> QueryEvaluator {
    let shapes = Arc::clone(shapes);
    evaluator.with_custom_function(private_name(AREA_FUNCTION), move |arguments| {
        let (property, arguments) = arguments.split_first()?;
        Some(SearchBoxes::of(arguments, &shapes)?.name(text(property)).into())
    })
}
