//! The `coordinates` of one MODS `cartographics`, which together may be a line, a polygon or a box.

use geo::Geometry;
use placegraph_geometry::coordinates::{CoordinatesError, Notation, Written, outline};
use roxmltree::Node;

use super::log::Log;
use super::xml::{children, text};

/// `texts` are those of its `coordinates`. Each result has the index of the first text that it is from.
pub(super) fn read(cartographics: Node<'_, '_>, texts: &[String], at: &str, log: &mut Log) -> Vec<(usize, Written)> {
    let projection = children(cartographics, "projection").filter_map(text).collect::<Vec<_>>().join("; ");
    let notation = Notation::of_projection(&projection);
    let read = |text: String| {
        let reading = notation.read(&text);
        (text, reading)
    };
    let each: Vec<Written> = texts.iter().cloned().map(read).collect();
    if each.len() < 2 {
        return each.into_iter().enumerate().collect();
    }
    // MARC 034 has a subfield for each limit, and converters make an element of each. `40,75` may be a whole point.
    let is_half = |(text, reading): &Written| {
        *reading == Err(CoordinatesError::OneNumber) && (!text.contains(',') || text.contains(char::is_alphabetic))
    };
    if each.iter().all(is_half) {
        return (0..).step_by(4).zip(texts.chunks(4).map(|limits| read(limits.join("; ")))).collect();
    }
    let position = |(_, reading): &Written| match reading.as_ref().ok()?.geometry {
        Geometry::Point(point) => Some(point.0),
        _ => None,
    };
    if let Some(positions) = each.iter().map(position).collect() {
        match outline(positions) {
            Ok(mut whole) => {
                whole.doubts =
                    each.iter().flat_map(|(_, reading)| reading.iter().flat_map(|it| it.doubts.clone())).collect();
                return vec![(0, (texts.join("; "), Ok(whole)))];
            }
            Err(cause) => log.warning(at, format_args!("the coordinates stay points, and make no outline: {cause}")),
        }
    }
    each.into_iter().enumerate().collect()
}
