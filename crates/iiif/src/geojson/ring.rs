//! The rings of polygons.

use geo::{Area, Coord, LineString, Polygon, Rect};
use placegraph_geometry::Position;
use placegraph_jsonld::json::Value;

use super::position::{GEOMETRY_INVALID, PositionNotes, invalid_geometry, read_parts, read_positions};
use crate::checker::Checker;
use crate::finding::rule;

rule! {
    /// The last position of a ring differs from its first, if only in altitude.
    ///
    /// RFC 7946 requires them to be the same, and PostGIS, GEOS and other strict readers refuse the polygon.
    ///
    /// The ring is closed.
    RING_UNCLOSED = "ring-unclosed", Error, fixable;

    /// A ring does not follow the right-hand rule: anticlockwise for the outline, clockwise for holes.
    ///
    /// Readers are asked to accept that, but those that work on the sphere may take it for the rest of the Earth.
    ///
    /// The small side is the inside.
    RING_WINDING = "ring-winding", Note, fixable
}

/// What a ring is in its polygon.
#[derive(Clone, Copy, PartialEq, Eq)]
enum RingRole {
    Outline,
    Hole,
}

/// Reads the `coordinates` of one polygon: its outline, and then its holes.
pub(super) fn read_polygon<'a>(
    check: &mut Checker<'a>,
    value: &mut Value<'a>,
    notes: &mut PositionNotes,
) -> Option<Polygon> {
    if is_box(value) {
        return box_of_corners(check, value, notes);
    }
    match value.items_mut() {
        [only] if is_box(only) => box_of_corners(check, only, notes),
        [exterior, holes @ ..] => {
            let exterior = read_ring(check, exterior, RingRole::Outline, notes)?;
            let holes =
                read_parts(check, holes, notes, |check, hole, notes| read_ring(check, hole, RingRole::Hole, notes))?;
            Some(Polygon::new(exterior, holes))
        }
        [] => invalid_geometry(check, value.span, "The polygon has no ring", "Add its outline."),
    }
}

/// Whether a value is just two positions, which can only be meant as opposite corners of a box.
fn is_box(corners: &Value<'_>) -> bool {
    let is_position = |item: &Value<'_>| item.is_array() && item.items().first().is_some_and(|first| !first.is_array());
    corners.items().len() == 2 && corners.items().iter().all(is_position)
}

fn box_of_corners<'a>(check: &mut Checker<'a>, value: &mut Value<'a>, notes: &mut PositionNotes) -> Option<Polygon> {
    let corners = read_positions(check, value, notes)?;
    let problem = "The polygon has only two corners, so other tools will refuse it. It is read as their box.";
    let advice = "Write a ring of all four corners, with the first again at the end.";
    check.report(&GEOMETRY_INVALID, value.span, problem).advise(advice);
    notes.note_edges(&corners, value.span);
    let bounds = Rect::new(Coord::from(corners[0]), Coord::from(corners[1]));
    let min = bounds.min();
    let max = bounds.max();
    let ring = [(min.x, min.y), (max.x, min.y), (max.x, max.y), (min.x, max.y), (min.x, min.y)];
    let ring = ring.map(|(longitude, latitude)| Position { longitude, latitude, altitude: None });
    Some(Polygon::new(notes.keep(&ring), Vec::new()))
}

/// Reads a ring, closes it, and turns it to follow the right-hand rule.
fn read_ring<'a>(
    check: &mut Checker<'a>,
    value: &mut Value<'a>,
    role: RingRole,
    notes: &mut PositionNotes,
) -> Option<LineString> {
    let mut ring = read_positions(check, value, notes)?;
    if ring.len() < 3 {
        let problem = "A ring has too few positions";
        return invalid_geometry(check, value.span, problem, "Give it at least three corners, and the first again.");
    }
    if ring.last() != ring.first() {
        ring.push(ring[0]);
        let edit = check.editor.rearrange(value, |items| items.push(items[0].clone()));
        let problem = "The ring does not end where it starts, so strict GeoJSON readers will refuse it.";
        let advice = "Repeat the first position at the end.";
        check.report(&RING_UNCLOSED, value.span, problem).advise(advice).fixed_by(edit);
    }
    notes.note_edges(&ring, value.span);
    let area = Polygon::new(ring.iter().map(|&position| Coord::from(position)).collect(), Vec::new()).signed_area();
    let is_anticlockwise = area > 0.0;
    if area != 0.0 && is_anticlockwise != (role == RingRole::Outline) {
        ring.reverse();
        // If the ring was meant to cross the antimeridian, it runs the right way as it is written.
        if !may_cross_antimeridian(&ring) {
            report_winding(check, value, role);
        }
    }
    Some(notes.keep(&ring))
}

/// Whether an edge spans so much longitude that it was probably meant to go the short way, across the antimeridian.
fn may_cross_antimeridian(ring: &[Position]) -> bool {
    ring.windows(2).any(|edge| {
        let degrees = (edge[0].longitude - edge[1].longitude).abs();
        degrees > 180.0 && degrees < 360.0
    })
}

fn report_winding<'a>(check: &mut Checker<'a>, ring: &Value<'a>, role: RingRole) {
    // A note must leave the document's own triples as they are, so the edit is made from a copy of the tree.
    let edit = if check.editor.is_editing() {
        check.editor.rearrange(&mut ring.clone(), |items| items.reverse())
    } else {
        None
    };
    let problem = match role {
        RingRole::Outline => "The outline runs clockwise",
        RingRole::Hole => "The hole runs anticlockwise",
    };
    let problem = format!("{problem}, which tools that work on the sphere may read inside out.");
    check.report(&RING_WINDING, ring.span, problem).advise("Reverse its positions.").fixed_by(edit);
}
