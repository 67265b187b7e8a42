//! The `coordinates` of one MODS `cartographics`, which together may be a line, a polygon or a box.

use geo::{Coord, Geometry};
use placegraph_geometry::coordinates::{CoordinatesError, Notation, Written, outline};
use roxmltree::Node;

use crate::locate::xml::{children, text};
use crate::rewriting::RewriteLog;

const LIMITS_OF_A_BOX: usize = 4;

/// A shape that is made of one or more `coordinates` elements.
pub(super) struct CartographicShape {
    /// The index of the first text that the shape is made of.
    pub first_text: usize,
    pub written: Written,
}

/// The shapes in a `cartographics` element. `texts` are those of its `coordinates`.
pub(super) fn read(
    cartographics: Node<'_, '_>,
    texts: &[String],
    citation: &str,
    log: &mut RewriteLog,
) -> Vec<CartographicShape> {
    let projection = children(cartographics, "projection").filter_map(text).collect::<Vec<_>>().join("; ");
    let notation = Notation::of_projection(&projection);
    let read_text = |text: String| {
        let reading = notation.read(&text);
        (text, reading)
    };
    let separate: Vec<Written> = texts.iter().cloned().map(read_text).collect();
    if separate.len() > 1 {
        // MARC 034 has a subfield for each limit of a box, and converters make an element of each.
        if separate.iter().all(is_one_limit) {
            let boxes = texts.chunks(LIMITS_OF_A_BOX).enumerate().map(|(index, limits)| CartographicShape {
                first_text: index * LIMITS_OF_A_BOX,
                written: read_text(limits.join("; ")),
            });
            return boxes.collect();
        }
        if let Some(positions) = separate.iter().map(position).collect() {
            match outline(positions) {
                Ok(mut whole) => {
                    let points = separate.iter().filter_map(|(_, reading)| reading.as_ref().ok());
                    whole.doubts = points.flat_map(|point| point.doubts.clone()).collect();
                    return vec![CartographicShape { first_text: 0, written: (texts.join("; "), Ok(whole)) }];
                }
                Err(cause) => {
                    log.warning(citation, format_args!("the coordinates stay points, and make no outline: {cause}"))
                }
            }
        }
    }
    separate.into_iter().enumerate().map(|(first_text, written)| CartographicShape { first_text, written }).collect()
}

/// Whether a text is surely a single number. `40,75` is not, since it may be a whole point.
fn is_one_limit((text, reading): &Written) -> bool {
    *reading == Err(CoordinatesError::OneNumber) && (!text.contains(',') || text.contains(char::is_alphabetic))
}

/// None unless the coordinates are a point.
fn position((_, reading): &Written) -> Option<Coord> {
    match reading.as_ref().ok()?.geometry {
        Geometry::Point(point) => Some(point.into()),
        _ => None,
    }
}
