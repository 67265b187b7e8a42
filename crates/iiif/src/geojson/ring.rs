//! The rings of polygons.

use geo::{Area, Coord, LineString, Polygon, Rect};
use placegraph_geometry::Position;
use placegraph_jsonld::json::Value;

use super::position::{GEOMETRY_INVALID, Positions, invalid_geometry, read_parts, read_positions};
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

pub(super) fn read_polygon<'a>(
    check: &mut Checker<'a>,
    value: &mut Value<'a>,
    positions: &mut Positions,
) -> Option<Polygon> {
    let is_position = |item: &Value<'_>| item.is_array() && item.items().first().is_some_and(|first| !first.is_array());
    let is_box = |corners: &Value<'_>| corners.items().len() == 2 && corners.items().iter().all(is_position);
    if is_box(value) {
        return box_of_corners(check, value, positions);
    }
    match value.items_mut() {
        [only] if is_box(only) => box_of_corners(check, only, positions),
        [exterior, holes @ ..] => {
            let exterior = read_ring(check, exterior, true, positions)?;
            let holes = read_parts(check, holes, positions, |check, hole, all| read_ring(check, hole, false, all))?;
            Some(Polygon::new(exterior, holes))
        }
        [] => invalid_geometry(check, value.span, "The polygon has no ring", "Add its outline."),
    }
}

fn box_of_corners<'a>(check: &mut Checker<'a>, value: &mut Value<'a>, positions: &mut Positions) -> Option<Polygon> {
    let corners = read_positions(check, value, positions)?;
    let problem = "The polygon has only two corners, so other tools will refuse it. It is read as their box.";
    let advice = "Write a ring of all four corners, with the first again at the end.";
    check.report(&GEOMETRY_INVALID, value.span, problem).advise(advice);
    positions.note_edges(&corners, value.span);
    let bounds = Rect::new(Coord::from(corners[0]), Coord::from(corners[1]));
    let (min, max) = (bounds.min(), bounds.max());
    let ring = [(min.x, min.y), (max.x, min.y), (max.x, max.y), (min.x, max.y), (min.x, min.y)];
    let ring = ring.map(|(longitude, latitude)| Position { longitude, latitude, altitude: None });
    Some(Polygon::new(positions.keep(&ring), Vec::new()))
}

fn read_ring<'a>(
    check: &mut Checker<'a>,
    value: &mut Value<'a>,
    is_exterior: bool,
    positions: &mut Positions,
) -> Option<LineString> {
    let mut ring = read_positions(check, value, positions)?;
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
        let reverse = || check.editor.rearrange(&mut value.clone(), |items| items.reverse());
        let edit = check.editor.is_editing().then(reverse).flatten();
        let problem = if is_exterior { "The outline runs clockwise" } else { "The hole runs anticlockwise" };
        let problem = format!("{problem}, which tools that work on the sphere may read inside out.");
        check.report(&RING_WINDING, value.span, problem).advise("Reverse its positions.").fixed_by(edit);
    }
    Some(positions.keep(&ring))
}
