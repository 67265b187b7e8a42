//! A geometry as it is written. Unlike `geo`'s types, it has heights, measures and empty points.

use geo::{Coord, Geometry, LineString, MultiPoint, Point, Polygon};

use super::Crs;
use crate::geometry::earth::beside;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Vertex {
    pub x: f64,
    pub y: f64,
    pub z: Option<f64>,
    pub m: Option<f64>,
}

impl Vertex {
    pub(super) fn coord(&self) -> Coord {
        Coord { x: self.x, y: self.y }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Figure {
    Point(Option<Vertex>),
    Line(Vec<Vertex>),
    Polygon(Vec<Vec<Vertex>>),
    Group(Group, Vec<Figure>),
}

/// What the members of a collection are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    Points,
    Lines,
    Polygons,
    Mixed,
}

impl Figure {
    pub(super) fn empty() -> Self {
        Self::Group(Group::Mixed, Vec::new())
    }

    /// Closes the rings that are open, and drops those that are empty.
    pub(super) fn polygon(mut rings: Vec<Vec<Vertex>>) -> Self {
        rings.retain(|ring| !ring.is_empty());
        for ring in &mut rings {
            if ring.first().map(Vertex::coord) != ring.last().map(Vertex::coord) {
                ring.push(ring[0]);
            }
        }
        Self::Polygon(rings)
    }

    /// As in Simple Features and GeoJSON.
    pub(crate) fn type_name(&self) -> &'static str {
        match self {
            Self::Point(_) => "Point",
            Self::Line(_) => "LineString",
            Self::Polygon(_) => "Polygon",
            Self::Group(Group::Points, _) => "MultiPoint",
            Self::Group(Group::Lines, _) => "MultiLineString",
            Self::Group(Group::Polygons, _) => "MultiPolygon",
            Self::Group(Group::Mixed, _) => "GeometryCollection",
        }
    }

    /// That of its type, and -1 for a collection with no members, as in GEOS.
    pub(crate) fn dimension(&self) -> i64 {
        match self {
            Self::Point(_) | Self::Group(Group::Points, _) => 0,
            Self::Line(_) | Self::Group(Group::Lines, _) => 1,
            Self::Polygon(_) | Self::Group(Group::Polygons, _) => 2,
            Self::Group(Group::Mixed, members) => members.iter().map(Self::dimension).max().unwrap_or(-1),
        }
    }

    /// Anything but a collection is its own only member, unless it is empty.
    pub(crate) fn members(&self) -> &[Self] {
        match self {
            Self::Group(_, members) => members,
            _ if self.is_empty() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub(crate) fn vertices(&self) -> Box<dyn Iterator<Item = &Vertex> + '_> {
        match self {
            Self::Point(vertex) => Box::new(vertex.iter()),
            Self::Line(vertices) => Box::new(vertices.iter()),
            Self::Polygon(rings) => Box::new(rings.iter().flatten()),
            Self::Group(_, members) => Box::new(members.iter().flat_map(Self::vertices)),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.vertices().next().is_none()
    }

    pub(crate) fn is_3d(&self) -> bool {
        !self.is_empty() && self.vertices().all(|vertex| vertex.z.is_some())
    }

    pub(crate) fn is_measured(&self) -> bool {
        !self.is_empty() && self.vertices().all(|vertex| vertex.m.is_some())
    }

    pub(super) fn move_vertices(&mut self, to: &impl Fn(Coord) -> Option<Coord>) -> Option<()> {
        let shift = |vertex: &mut Vertex| to(vertex.coord()).map(|Coord { x, y }| *vertex = Vertex { x, y, ..*vertex });
        match self {
            Self::Point(vertex) => vertex.iter_mut().try_for_each(shift),
            Self::Line(vertices) => vertices.iter_mut().try_for_each(shift),
            Self::Polygon(rings) => rings.iter_mut().flatten().try_for_each(shift),
            Self::Group(_, members) => members.iter_mut().try_for_each(|member| member.move_vertices(to)),
        }
    }

    /// From the coordinates of `crs` to longitude and latitude.
    pub(super) fn into_degrees(mut self, crs: Crs) -> Option<Self> {
        self.move_vertices(&|coord| crs.to_degrees(coord))?;
        if crs.is_polar() {
            self.unwind();
        }
        // Only a shape that crosses the antimeridian needs to run on past it.
        if matches!(crs, Crs::Epsg(_)) && self.vertices().all(|vertex| vertex.x.abs() > 180.0) {
            self.move_vertices(&|Coord { x, y }| Some(Coord { x: x - 360.0_f64.copysign(x), y }));
        }
        Some(self)
    }

    /// Makes each edge go the short way round, and closes a ring over the pole that it surrounds.
    fn unwind(&mut self) {
        let follow = |vertices: &mut [Vertex], mut last: f64| {
            for vertex in vertices {
                vertex.x = beside(vertex.x, last);
                last = vertex.x;
            }
        };
        match self {
            Self::Point(vertex) => follow(vertex.as_mut_slice(), 0.0),
            Self::Line(vertices) => follow(vertices, 0.0),
            Self::Polygon(rings) => {
                let mut start = 0.0;
                for ring in rings {
                    follow(ring, start);
                    let (Some(&first), Some(&last)) = (ring.first(), ring.last()) else { continue };
                    if (last.x - first.x).abs() > 180.0 {
                        // Of the two runs of longitude that go round once, the one that stays within ±360°.
                        let (turn, y) = (
                            beside(first.x.midpoint(last.x), start) - first.x.midpoint(last.x),
                            90.0_f64.copysign(first.y),
                        );
                        ring.extend([Vertex { y, ..last }, Vertex { y, ..first }, first]);
                        ring.iter_mut().for_each(|vertex| vertex.x += turn);
                    }
                    start = ring.iter().map(|vertex| vertex.x).sum::<f64>() / ring.len() as f64;
                }
            }
            Self::Group(_, members) => members.iter_mut().for_each(Self::unwind),
        }
    }

    pub(super) fn to_geometry(&self) -> Geometry {
        // Adding zero turns -0 into 0.
        let place = |vertex: &Vertex| Coord { x: vertex.x + 0.0, y: vertex.y + 0.0 };
        let line = |vertices: &Vec<Vertex>| vertices.iter().map(place).collect::<LineString>();
        match self {
            Self::Point(Some(vertex)) => Point(place(vertex)).into(),
            Self::Point(None) => MultiPoint(Vec::new()).into(),
            Self::Line(vertices) => line(vertices).into(),
            Self::Polygon(rings) => {
                let mut rings = rings.iter().map(line);
                Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect()).into()
            }
            Self::Group(group, members) => {
                let all = members.iter().map(Self::to_geometry);
                match group {
                    Group::Points => Geometry::MultiPoint(all.flat_map(Point::try_from).collect()),
                    Group::Lines => Geometry::MultiLineString(all.flat_map(LineString::try_from).collect()),
                    Group::Polygons => Geometry::MultiPolygon(all.flat_map(Polygon::try_from).collect()),
                    Group::Mixed => Geometry::GeometryCollection(all.collect()),
                }
            }
        }
    }
}

impl From<&Geometry> for Figure {
    fn from(geometry: &Geometry) -> Self {
        let vertex = |coord: &Coord| Vertex { x: coord.x + 0.0, y: coord.y + 0.0, z: None, m: None };
        let vertices = |line: &LineString| line.coords().map(vertex).collect::<Vec<_>>();
        let point = |point: &Point| Self::Point(Some(vertex(&point.0)));
        let line = |line: &LineString| Self::Line(vertices(line));
        let polygon = |polygon: &Polygon| {
            Self::polygon([polygon.exterior()].into_iter().chain(polygon.interiors()).map(vertices).collect())
        };
        match geometry {
            Geometry::Point(one) => point(one),
            Geometry::Line(one) => line(&one.into()),
            Geometry::LineString(one) => line(one),
            Geometry::Polygon(one) => polygon(one),
            Geometry::Rect(one) => polygon(&one.to_polygon()),
            Geometry::Triangle(one) => polygon(&one.to_polygon()),
            Geometry::MultiPoint(all) => Self::Group(Group::Points, all.iter().map(point).collect()),
            Geometry::MultiLineString(all) => Self::Group(Group::Lines, all.iter().map(line).collect()),
            Geometry::MultiPolygon(all) => Self::Group(Group::Polygons, all.iter().map(polygon).collect()),
            Geometry::GeometryCollection(all) => Self::Group(Group::Mixed, all.iter().map(Self::from).collect()),
        }
    }
}
