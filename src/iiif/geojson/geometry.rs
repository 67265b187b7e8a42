//! Geometry objects.

use geo::{Geometry, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon};

use super::GEOMETRY_TYPES;
use super::position::Positions;
use crate::finding::{Severity, rule};
use crate::geometry::{self, Defect, Position, Shape};
use crate::iiif::navplace::NAVPLACE_EMPTY;
use crate::iiif::resource::types;
use crate::iiif::walk::Walk;
use crate::json::{Span, Value};
use crate::quoting::Quoted;

rule! {
    /// A geometry has an unknown type, coordinates nested wrongly for its type, too few positions, or rings that cross.
    ///
    /// Maps draw it wrongly or not at all, and spatial relations are undefined for it.
    ///
    /// A Polygon of two corners is read as their box, and a type in the wrong case as that type. Crossing rings and
    /// overlapping parts are made valid, and a Polygon without area becomes its line or point. Empty parts and holes,
    /// and an altitude that is no number, are left out. Anything else gives no place.
    GEOMETRY_INVALID = "geometry-invalid", Error
}

rule! {
    /// A longitude lies beyond ±180°, or an edge spans more than 180° of longitude.
    ///
    /// RFC 7946 asks for shapes to be cut at the antimeridian. Uncut, a box from 170° to -170° covers the 340° between
    /// them, not the 20° around the antimeridian.
    ///
    /// Longitudes beyond ±180° are wrapped, and the shape is cut. A long edge stays as written.
    ANTIMERIDIAN = "antimeridian", Warning
}

fn is_empty_array(value: &Value<'_>) -> bool {
    value.is_array() && value.items().is_empty()
}

impl<'a> Walk<'a, '_> {
    pub(super) fn invalid<T>(&mut self, span: Span, problem: &str, advice: &str) -> Option<T> {
        self.findings.add(&GEOMETRY_INVALID, span, format!("{problem}, so it locates nothing.")).advise(advice);
        None
    }

    /// Checks and mends a geometry object. None if it is empty, or cannot be read without guessing.
    pub(in crate::iiif) fn shape(&mut self, object: &mut Value<'a>) -> Option<Shape> {
        let Some(written) = types(object).next() else {
            let problem = if object.is_object() {
                "The geometry has no type".to_owned()
            } else {
                format!("The geometry is {}", object.describe())
            };
            return self.invalid(object.span, &problem, "Write an object with `type` and `coordinates`.");
        };
        let Some(name) = GEOMETRY_TYPES.into_iter().find(|name| name.eq_ignore_ascii_case(written.trim())) else {
            let advice = format!("Use one of {}.", GEOMETRY_TYPES.join(", "));
            return self.invalid(object.span, &format!("GeoJSON has no geometry type {}", Quoted(written)), &advice);
        };
        if name != written {
            self.set_type(object, name);
            (self.findings.add(
                &GEOMETRY_INVALID,
                object.span,
                format!("The type {} is misspelt, so viewers will skip it.", Quoted(written)),
            ))
            .advise(format!("Write \"{name}\"."));
        }
        self.crs(object);
        self.bbox(object);
        let key = if name == "GeometryCollection" { "geometries" } else { "coordinates" };
        let other = if name == "GeometryCollection" { "coordinates" } else { "geometries" };
        if object.get(key).is_some() {
            self.astray(object, &["geometry", "features", other]);
        }
        let span = object.span;
        let Some(content) = object.get_mut(key).filter(|content| content.is_array()) else {
            return self.invalid(
                span,
                &format!("The {name} has no array of `{key}`"),
                "Add it, or make the geometry null.",
            );
        };
        if name == "GeometryCollection" && content.items().is_empty() {
            let problem = "The GeometryCollection is empty. That is allowed, but locates nothing.";
            self.findings.add(&NAVPLACE_EMPTY, content.span, problem).at_level(Severity::Note);
            return None;
        }
        if content.items().iter().all(is_empty_array) {
            return self.invalid(
                content.span,
                &format!("The {name} has no positions"),
                "Add them, or make the geometry null.",
            );
        }
        if name == "GeometryCollection" {
            return self.geometry_collection(content);
        }
        let mut positions = Positions::new(name);
        let geometry = self.coordinates(name, content, &mut positions);
        self.report_positions(&mut positions);
        self.normalise(geometry?, positions, content.span)
    }

    fn geometry_collection(&mut self, members: &mut Value<'a>) -> Option<Shape> {
        use geo::CoordsIter;
        let shapes: Vec<Shape> = members.items_mut().iter_mut().filter_map(|member| self.shape(member)).collect();
        let mut altitudes = Vec::new();
        for shape in &shapes {
            let end = altitudes.len() + shape.geometry.coords_count();
            altitudes.extend(&shape.altitudes);
            altitudes.resize(end, None);
        }
        let members: Vec<Geometry> = shapes.into_iter().map(|shape| shape.geometry).collect();
        (!members.is_empty()).then(|| Shape { geometry: Geometry::GeometryCollection(members.into()), altitudes })
    }

    fn coordinates(&mut self, name: &str, value: &mut Value<'a>, positions: &mut Positions) -> Option<Geometry> {
        Some(match name {
            "Point" => {
                let position = self.position(value, positions)?;
                Point(positions.keep(&[position]).0[0]).into()
            }
            "MultiPoint" => {
                let points = self.positions(value, positions)?;
                MultiPoint(positions.keep(&points).into_points()).into()
            }
            "LineString" => self.line(value, positions)?.into(),
            "MultiLineString" => MultiLineString(
                self.parts(value.items_mut())
                    .into_iter()
                    .map(|line| self.line(line, positions))
                    .collect::<Option<_>>()?,
            )
            .into(),
            "Polygon" => self.polygon(value, positions)?.into(),
            _ => {
                let polygons =
                    self.parts(value.items_mut()).into_iter().map(|polygon| self.polygon(polygon, positions));
                MultiPolygon(polygons.collect::<Option<_>>()?).into()
            }
        })
    }

    /// The lines, polygons or holes of a geometry. An empty one cannot change its shape, and need not cost it.
    pub(super) fn parts<'v>(&mut self, parts: &'v mut [Value<'a>]) -> Vec<&'v mut Value<'a>> {
        for part in parts.iter().filter(|part| is_empty_array(part)) {
            let problem = "This part has no positions, so strict GeoJSON readers will refuse the geometry.";
            self.findings.add(&GEOMETRY_INVALID, part.span, problem).advise("Remove it.");
        }
        parts.iter_mut().filter(|part| !is_empty_array(part)).collect()
    }

    fn line(&mut self, value: &mut Value<'a>, positions: &mut Positions) -> Option<LineString> {
        let line = self.positions(value, positions)?;
        if line.len() < 2 {
            return self.invalid(value.span, "The line has fewer than two positions", "Add one, or make it a Point.");
        }
        positions.note_edges(&line, value.span);
        Some(positions.keep(&line))
    }

    pub(super) fn positions(&mut self, value: &mut Value<'a>, positions: &mut Positions) -> Option<Vec<Position>> {
        if !value.is_array() {
            return self.wrongly_nested(value.span, positions);
        }
        value.items_mut().iter_mut().map(|position| self.position(position, positions)).collect()
    }

    /// Makes polygons valid, and brings longitudes within range.
    fn normalise(&mut self, geometry: Geometry, positions: Positions, span: Span) -> Option<Shape> {
        let mut shape = Shape { geometry, altitudes: positions.altitudes };
        let polygons: &[Polygon] = match &shape.geometry {
            Geometry::Polygon(polygon) => std::slice::from_ref(polygon),
            Geometry::MultiPolygon(polygons) => &polygons.0,
            _ => &[],
        };
        if let Some((defect, valid)) = geometry::make_valid(polygons) {
            shape = valid.into();
            let report = match defect {
                Defect::Crossing => Some((
                    "The outline crosses itself or a hole, so tools disagree on what is inside.",
                    "List the corners in order around the edge.",
                )),
                Defect::NoArea => Some((
                    "The polygon has no area, so most tools will not draw or find it.",
                    "Write a Point or a LineString.",
                )),
                Defect::PartsOverlap => Some((
                    "The parts of the MultiPolygon overlap, so tools disagree on what is inside.",
                    "Merge them, or make them separate Features.",
                )),
                Defect::PartsAdjoin => None,
                Defect::Tangled => {
                    let problem = format!("The edges cross more than {} times", geometry::MAX_CROSSINGS);
                    return self.invalid(span, &problem, "List the corners in order around the edge.");
                }
            };
            if let Some((problem, advice)) = report {
                self.findings.add(&GEOMETRY_INVALID, span, problem).advise(advice);
            }
        }
        if let Some((span, longitude)) = positions.beyond {
            let wrapped = geometry::wrap(shape.geometry);
            let altitudes = if matches!(wrapped, Geometry::Point(_) | Geometry::MultiPoint(_)) {
                shape.altitudes
            } else {
                Vec::new()
            };
            shape = Shape { geometry: wrapped, altitudes };
            (self.findings.add(
                &ANTIMERIDIAN,
                span,
                format!("The longitude {longitude} is beyond ±180°, where other tools' searches will not look."),
            ))
            .advise("Keep longitudes within ±180°, and cut a shape that crosses the antimeridian in two.");
        } else if let Some(span) = positions.long_edge {
            (self.findings.add(
                &ANTIMERIDIAN,
                span,
                "An edge spans more than 180° of longitude, and is read as going the long way round.",
            ))
            .advise(
                "If it should cross the antimeridian, cut the shape in two there. If not, add a position along it.",
            );
        }
        Some(shape)
    }
}
