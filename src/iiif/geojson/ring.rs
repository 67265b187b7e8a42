//! The rings of polygons.

use geo::{Area, Coord, LineString, Polygon, Rect};

use super::geometry::GEOMETRY_INVALID;
use super::position::Positions;
use crate::finding::rule;
use crate::geometry::Position;
use crate::iiif::walk::Walk;
use crate::json::Value;

rule! {
    /// The last position of a ring differs from its first, if only in altitude.
    ///
    /// RFC 7946 requires them to be the same, and PostGIS, GEOS and other strict readers refuse the polygon.
    ///
    /// The ring is closed.
    RING_UNCLOSED = "ring-unclosed", Error, fixable
}

rule! {
    /// A ring does not follow the right-hand rule: anticlockwise for the outline, clockwise for holes.
    ///
    /// Readers are asked to accept that, but those that work on the sphere may take it for the rest of the Earth.
    ///
    /// The small side is the inside.
    RING_WINDING = "ring-winding", Note, fixable
}

impl<'a> Walk<'a, '_> {
    pub(super) fn polygon(&mut self, value: &mut Value<'a>, positions: &mut Positions) -> Option<Polygon> {
        let is_position =
            |item: &Value<'_>| item.is_array() && item.items().first().is_some_and(|first| !first.is_array());
        let is_box = |corners: &Value<'_>| corners.items().len() == 2 && corners.items().iter().all(is_position);
        if is_box(value) {
            return self.box_of_corners(value, positions);
        }
        match value.items_mut() {
            [only] if is_box(only) => self.box_of_corners(only, positions),
            [exterior, holes @ ..] => {
                let exterior = self.ring(exterior, true, positions)?;
                let holes = self
                    .parts(holes)
                    .into_iter()
                    .map(|hole| self.ring(hole, false, positions))
                    .collect::<Option<_>>()?;
                Some(Polygon::new(exterior, holes))
            }
            [] => self.invalid(value.span, "The polygon has no ring", "Add its outline."),
        }
    }

    fn box_of_corners(&mut self, value: &mut Value<'a>, positions: &mut Positions) -> Option<Polygon> {
        let corners = self.positions(value, positions)?;
        (self.findings.add(
            &GEOMETRY_INVALID,
            value.span,
            "The polygon has only two corners, so other tools will refuse it. It is read as their box.",
        ))
        .advise("Write a ring of all four corners, with the first again at the end.");
        positions.note_edges(&corners, value.span);
        let bounds = Rect::new(Coord::from(corners[0]), Coord::from(corners[1]));
        let (min, max) = (bounds.min(), bounds.max());
        let ring = [(min.x, min.y), (max.x, min.y), (max.x, max.y), (min.x, max.y), (min.x, min.y)];
        let ring = ring.map(|(longitude, latitude)| Position { longitude, latitude, altitude: None });
        Some(Polygon::new(positions.keep(&ring), Vec::new()))
    }

    fn ring(&mut self, value: &mut Value<'a>, is_exterior: bool, positions: &mut Positions) -> Option<LineString> {
        let mut ring = self.positions(value, positions)?;
        if ring.len() < 3 {
            return self.invalid(
                value.span,
                "A ring has too few positions",
                "Give it at least three corners, and the first again.",
            );
        }
        if ring.last() != ring.first() {
            ring.push(ring[0]);
            let edit = self.editor.rearrange(value, |items| items.push(items[0].clone()));
            (self.findings.add(
                &RING_UNCLOSED,
                value.span,
                "The ring does not end where it starts, so strict GeoJSON readers will refuse it.",
            ))
            .advise("Repeat the first position at the end.")
            .fixed_by(edit);
        }
        positions.note_edges(&ring, value.span);
        let area = Polygon::new(ring.iter().map(|&position| Coord::from(position)).collect(), Vec::new()).signed_area();
        if area != 0.0 && (area > 0.0) != is_exterior {
            ring.reverse();
            // Such an edge was probably meant to cross the antimeridian, and then the ring runs the right way.
            let jumps = |edge: &[Position]| (edge[0].longitude - edge[1].longitude).abs();
            if ring.windows(2).map(jumps).any(|span| span > 180.0 && span < 360.0) {
                return Some(positions.keep(&ring));
            }
            // A note must leave the document's own triples as they are, so only the text is changed.
            let edit = self
                .editor
                .is_editing()
                .then(|| self.editor.rearrange(&mut value.clone(), |items| items.reverse()))
                .flatten();
            let problem = if is_exterior { "The outline runs clockwise" } else { "The hole runs anticlockwise" };
            (self.findings.add(
                &RING_WINDING,
                value.span,
                format!("{problem}, which tools that work on the sphere may read inside out."),
            ))
            .advise("Reverse its positions.")
            .fixed_by(edit);
        }
        Some(positions.keep(&ring))
    }
}
