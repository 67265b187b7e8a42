//! What a MODS `subject` says of a place besides its coordinates: its names, and its IRIs.

use placegraph_geometry::coordinates::is_dcmi;
use placegraph_jsonld::iri;
use placegraph_text::quoting::Quoted;
use roxmltree::Node;

use crate::locate::catalogue::CataloguePlace;
use crate::locate::xml::{children, is, text};
use crate::rewriting::RewriteLog;

/// The children of `hierarchicalGeographic`, from the widest.
const LEVELS: [&str; 11] = [
    "continent",
    "country",
    "region",
    "province",
    "state",
    "territory",
    "county",
    "island",
    "city",
    "citySection",
    "area",
];

/// Gives a place the name, the headings and the links of the subject that it is in.
pub(super) fn describe(place: &mut CataloguePlace, subject: Node<'_, '_>, citation: &str, log: &mut RewriteLog) {
    let narrowest_level = narrowest_level(subject);
    let narrowest_name = narrowest_level.and_then(text);
    let geographic: Vec<_> =
        children(subject, "geographic").filter(|&node| text(node).is_some_and(|text| !is_dcmi(&text))).collect();
    // These run from the wider place to the narrower, as in `Portugal -- Lisbon`.
    let geographic_names: Vec<String> = geographic.iter().copied().filter_map(text).collect();
    if !geographic_names.is_empty() {
        place.name = Some(geographic_names.join(" -- "));
    } else if narrowest_name.is_some() {
        place.name.clone_from(&narrowest_name);
    }
    place.headings = place.name.iter().chain(geographic_names.iter().rev()).chain(&narrowest_name).cloned().collect();

    let hierarchy = narrowest_level.and_then(|level| level.parent());
    let naming_the_place = [Some(subject), geographic.last().copied(), hierarchy, narrowest_level];
    let uris = naming_the_place.into_iter().flatten().filter_map(|node| node.attribute("valueURI"));
    for uri in uris.filter(|uri| !uri.trim().is_empty()) {
        match iri::mend(uri, None) {
            Some(link) if place.links.contains(&link) => {}
            Some(link) => place.links.push(link),
            None => log.warning(citation, format_args!("the valueURI {} is left out: it is no URI", Quoted(uri))),
        }
    }
}

/// The element for the smallest place in the subject's `hierarchicalGeographic`.
fn narrowest_level<'a, 'i>(subject: Node<'a, 'i>) -> Option<Node<'a, 'i>> {
    let levels = children(subject, "hierarchicalGeographic").flat_map(|hierarchy| hierarchy.children());
    let filled = levels.filter(|&node| node.is_element() && text(node).is_some());
    filled.max_by_key(|&node| LEVELS.iter().position(|level| is(node, level)))
}
