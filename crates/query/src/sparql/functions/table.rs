//! The functions of the `geof:` namespace, by local name.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Term};
use placegraph_geometry::crs::Crs;
use placegraph_geometry::literal::{GeometryLiteral, LiteralError, Serialization, Syntax};
use placegraph_geometry::overlay::{self, buffer, construct};
use placegraph_geometry::relation::{self, Matrix, are_regions, meet_as};
use placegraph_geometry::{Prepared, distance, is_simple, measure, shape};

use super::Call;
use crate::sparql::units;

/// Whether a topological relation holds from the first geometry to the second.
pub(in crate::sparql) type RelationTest = fn(&Prepared, &Prepared) -> bool;

/// Each relation's local name and its test. There are three families: Simple Features (`sf`), Egenhofer (`eh`) and the
/// Region Connection Calculus (`rcc8`). The strings of nine characters are DE-9IM patterns.
pub(super) const RELATIONS: &[(&str, RelationTest)] = &[
    ("sfContains", relation::contains),
    ("sfCrosses", relation::crosses),
    ("sfDisjoint", relation::disjoint),
    ("sfEquals", relation::equals),
    ("sfIntersects", relation::intersects),
    ("sfOverlaps", relation::overlaps),
    ("sfTouches", relation::touches),
    ("sfWithin", relation::within),
    ("ehContains", |a, b| meet_as(a, b, &["T*TFF*FF*"])),
    ("ehCoveredBy", |a, b| meet_as(b, a, &["T*TFT*FF*"])),
    ("ehCovers", |a, b| meet_as(a, b, &["T*TFT*FF*"])),
    ("ehDisjoint", relation::disjoint),
    ("ehEquals", relation::equals),
    ("ehInside", |a, b| meet_as(b, a, &["T*TFF*FF*"])),
    ("ehMeet", relation::touches),
    ("ehOverlap", |a, b| meet_as(a, b, &["T*T***T**"])),
    ("rcc8dc", |a, b| are_regions(a, b) && relation::disjoint(a, b)),
    ("rcc8ec", |a, b| are_regions(a, b) && meet_as(a, b, &["FFTFTTTTT"])),
    ("rcc8eq", |a, b| are_regions(a, b) && relation::equals(a, b)),
    ("rcc8ntpp", |a, b| are_regions(a, b) && meet_as(a, b, &["TFFTFFTTT"])),
    ("rcc8ntppi", |a, b| are_regions(a, b) && meet_as(b, a, &["TFFTFFTTT"])),
    ("rcc8po", |a, b| are_regions(a, b) && meet_as(a, b, &["TTTTTTTTT"])),
    ("rcc8tpp", |a, b| are_regions(a, b) && meet_as(a, b, &["TFFTTFTTT"])),
    ("rcc8tppi", |a, b| are_regions(a, b) && meet_as(b, a, &["TFFTTFTTT"])),
];

/// What can be known of an argument before the query runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ArgumentKind {
    /// Any value, of which nothing is checked beforehand.
    Value,
    /// A value that may be left out.
    Optional,
    LengthUnit,
    /// A unit of area, or a unit of length that stands for its square.
    AreaUnit,
}

use ArgumentKind::{AreaUnit, LengthUnit, Optional, Value};

/// Computes the value of a call, or `None` for SPARQL's expression error.
pub(super) type FunctionBody = fn(&Call<'_>) -> Option<Literal>;

/// Each function other than a relation or an aggregate: its local name, the kinds of its arguments, and its body.
pub(super) const FUNCTIONS: &[(&str, &[ArgumentKind], FunctionBody)] = &[
    ("relate", &[Value, Value, Value], relate),
    ("distance", &[Value, Value, LengthUnit], |call| distance(call, call.metres_per(2)?)),
    ("metricDistance", &[Value, Value], |call| distance(call, 1.0)),
    ("area", &[Value, AreaUnit], |call| call.measure(measure::area, units::square_metres_per(call.text(1)?)?)),
    ("metricArea", &[Value], |call| call.measure(measure::area, 1.0)),
    ("length", &[Value, LengthUnit], |call| call.measure(measure::length, call.metres_per(1)?)),
    ("metricLength", &[Value], |call| call.measure(measure::length, 1.0)),
    ("perimeter", &[Value, LengthUnit], |call| call.measure(measure::perimeter, call.metres_per(1)?)),
    ("metricPerimeter", &[Value], |call| call.measure(measure::perimeter, 1.0)),
    ("buffer", &[Value, Value, LengthUnit], |call| buffer(call, call.metres_per(2)?)),
    ("metricBuffer", &[Value, Value], |call| buffer(call, 1.0)),
    ("intersection", &[Value, Value], |call| call.overlay(overlay::intersection)),
    ("union", &[Value, Value], |call| call.overlay(overlay::union)),
    ("difference", &[Value, Value], |call| call.overlay(overlay::difference)),
    ("symDifference", &[Value, Value], |call| call.overlay(overlay::symmetric_difference)),
    ("boundary", &[Value], |call| call.build(|shape| Some(construct::boundary(shape)))),
    ("boundingCircle", &[Value], |call| call.construct(construct::bounding_circle)),
    ("centroid", &[Value], |call| call.construct(construct::centroid)),
    ("concaveHull", &[Value], |call| call.construct(construct::concave_hull)),
    ("convexHull", &[Value], |call| call.construct(construct::convex_hull)),
    ("envelope", &[Value], |call| call.construct(construct::envelope)),
    ("dimension", &[Value], |call| call.describe(|parsed| shape::dimension(&parsed.shape.geometry))),
    ("spatialDimension", &[Value], |call| call.describe(|parsed| 2 + i64::from(parsed.is_3d()))),
    ("coordinateDimension", &[Value], |call| {
        call.describe(|parsed| 2 + i64::from(parsed.is_3d()) + i64::from(parsed.is_measured()))
    }),
    ("geometryType", &[Value], |call| {
        call.describe(|parsed| any_uri(&format!("http://www.opengis.net/ont/sf#{}", parsed.shape.type_name())))
    }),
    ("getSRID", &[Value], reference_system),
    ("is3D", &[Value], |call| call.describe(|parsed| parsed.is_3d())),
    ("isEmpty", &[Value], |call| call.describe(|parsed| shape::is_empty(&parsed.shape.geometry))),
    ("isMeasured", &[Value], |call| call.describe(|parsed| parsed.is_measured())),
    ("isSimple", &[Value], |call| call.describe(|parsed| is_simple(&parsed.geometry()))),
    ("numGeometries", &[Value], |call| call.describe(|parsed| shape::members(&parsed.shape.geometry).len() as i64)),
    ("geometryN", &[Value, Value], member),
    ("minX", &[Value], |call| extreme(call, f64::min, xs)),
    ("minY", &[Value], |call| extreme(call, f64::min, ys)),
    ("minZ", &[Value], |call| extreme(call, f64::min, zs)),
    ("maxX", &[Value], |call| extreme(call, f64::max, xs)),
    ("maxY", &[Value], |call| extreme(call, f64::max, ys)),
    ("maxZ", &[Value], |call| extreme(call, f64::max, zs)),
    ("asWKT", &[Value], |call| call.serialise(Syntax::Wkt)),
    ("asGeoJSON", &[Value], |call| call.serialise(Syntax::GeoJson)),
    ("asGML", &[Value, Optional], |call| call.serialise(Syntax::Gml)),
    ("asKML", &[Value], |call| call.serialise(Syntax::Kml)),
    ("transform", &[Value, Value], transform),
];

fn any_uri(iri: &str) -> Literal {
    Literal::new_typed_literal(iri, xsd::ANY_URI)
}

/// `geof:getSRID`. A literal names its reference system even if placegraph cannot use that system, as with the Moon's.
fn reference_system(call: &Call<'_>) -> Option<Literal> {
    let Term::Literal(literal) = call.arguments.first()? else { return None };
    call.remembered(|| match GeometryLiteral::parse(literal.value(), literal.datatype().as_str()) {
        Ok(parsed) => Some(any_uri(&parsed.serialization.crs.to_string())),
        Err(LiteralError::System(name, _) | LiteralError::AxisOrder(name)) => Some(any_uri(&name)),
        Err(_) => None,
    })
}

/// `geof:relate`: whether two geometries fit the DE-9IM pattern that is the third argument.
fn relate(call: &Call<'_>) -> Option<Literal> {
    let pattern = call.text(2).filter(|text| Matrix::is_pattern(text))?;
    Some(Matrix::of(&*call.shape(0)?, &*call.shape(1)?).matches(pattern).into())
}

fn distance(call: &Call<'_>, metres_per_unit: f64) -> Option<Literal> {
    Some((distance::geodesic(&*call.shape(0)?, &*call.shape(1)?)? / metres_per_unit).into())
}

fn buffer(call: &Call<'_>, metres_per_unit: f64) -> Option<Literal> {
    call.build(|shape| buffer::geodesic(shape, call.number(1)? * metres_per_unit))
}

/// `geof:geometryN`: one member of a collection. Members are counted from 1, as in Simple Features.
fn member(call: &Call<'_>) -> Option<Literal> {
    let index = call.number(1).filter(|&number| number >= 1.0 && number.fract() == 0.0)? as usize - 1;
    call.read(|parsed| parsed.member(index)?.write(parsed.serialization))
}

/// The least or the greatest of a geometry's ordinates on one axis, whichever `choose` picks.
fn extreme(
    call: &Call<'_>,
    choose: fn(f64, f64) -> f64,
    ordinates: fn(GeometryLiteral) -> Vec<f64>,
) -> Option<Literal> {
    call.read(|parsed| ordinates(parsed).into_iter().reduce(choose))
}

fn xs(parsed: GeometryLiteral) -> Vec<f64> {
    shape::positions(&parsed.shape.geometry).map(|position| position.x).collect()
}

fn ys(parsed: GeometryLiteral) -> Vec<f64> {
    shape::positions(&parsed.shape.geometry).map(|position| position.y).collect()
}

fn zs(parsed: GeometryLiteral) -> Vec<f64> {
    parsed.shape.altitudes.into_iter().flatten().collect()
}

/// `geof:transform`: a geometry in another reference system. It keeps its syntax if that allows the system, or else is
/// WKT.
fn transform(call: &Call<'_>) -> Option<Literal> {
    let crs = Crs::named(call.text(1)?).ok()?;
    call.read(|parsed| {
        let own_syntax = parsed.serialization.syntax;
        let syntax = if own_syntax.allows(crs) { own_syntax } else { Syntax::Wkt };
        parsed.write(Serialization { syntax, crs })
    })
}
