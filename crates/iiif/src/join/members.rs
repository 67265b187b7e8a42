//! Members that are listed by another URL than their id, such as an ARK or a URL that redirects.

use crate::link::{LinkKey, Linked, Links, Topic};
use crate::model::{Class, Id, Identifiers, Resource, Resources};

/// Two names of one member.
#[derive(Clone, Copy)]
pub(crate) struct Alias<'a> {
    /// The URL that this document lists the member by.
    pub listed: Id<'a>,
    /// The id that the member's own document turned out to have.
    pub own: Id<'a>,
}

/// Asks for the id that each listed Collection, Manifest and Range has in its own document, and gives the resource that
/// id if it is known and is different.
pub(super) fn identify<'a>(
    resources: &mut Resources<'a>,
    identifiers: &Identifiers<'a>,
    linked: &'a dyn Linked,
    links: &mut Links,
) -> Vec<Alias<'a>> {
    let mut aliases = Vec::new();
    for index in resources.indexes() {
        let resource = &resources[index];
        let Some(parent) = resource.parent.filter(|_| may_have_own_document(resource)) else { continue };
        let listed = resource.id;
        let Some(url) = identifiers.iri(listed) else { continue };
        // A fragment names a part of what is at the URL.
        if resource.class == Class::Range && url.contains('#') {
            continue;
        }
        let key = LinkKey::of_document(Topic::Id, url);
        links.wants.push(key);
        let Some(id) = linked.answer(key).and_then(|answer| str::from_utf8(answer).ok()) else { continue };
        // Some servers answer any URL below a Manifest's with the Manifest, so the parent's id is no member's.
        if id != url && Some(id) != identifiers.iri(resources[parent].id) {
            let own = Id::without_span(id);
            resources[index].id = own;
            aliases.push(Alias { listed, own });
        }
    }
    aliases
}

fn may_have_own_document(resource: &Resource<'_>) -> bool {
    match resource.class {
        Class::Collection | Class::Manifest => true,
        Class::Range => resource.is_reference && resource.version_2.is_none(),
        _ => false,
    }
}
