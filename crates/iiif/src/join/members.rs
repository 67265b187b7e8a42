//! Members that are listed by another URL than their id, such as an ARK or a URL that redirects.

use placegraph_text::quoting::Quoted;

use crate::finding::{Findings, rule};
use crate::link::{LinkKey, Linked, Links, Topic};
use crate::model::{Class, Id, Identifiers, Resource, Resources};

rule! {
    /// A Collection or Manifest lists a member under one URL, but the document that is fetched from there has another id.
    ///
    /// Other tools take the two for different resources, so what the member says, its places included, is not joined to
    /// the entry that lists it. Usually the documents were moved to another host, or the listed URL redirects.
    ///
    /// The member is read under its own id, and the listed URL is stated to be `owl:sameAs` that id. This is found only
    /// in a harvest, since a file does not say where it is published.
    MEMBER_ID_DIFFERS = "member-id-differs", Warning
}

/// Two names of one member.
#[derive(Clone, Copy)]
pub(crate) struct Alias<'a> {
    /// The URL that this document lists the member by.
    pub listed: Id<'a>,
    /// The id that the member's own document turned out to have.
    pub own: Id<'a>,
}

impl Alias<'_> {
    /// Reports the two names, at the entry that lists the member.
    pub(crate) fn report(self, findings: &mut Findings) {
        let problem = format!(
            "The member is listed as {}, but the document there has the id {}, so other tools take them for two.",
            Quoted(self.listed.written),
            Quoted(self.own.written)
        );
        let advice = "List the member by its own id, or give it the id under which it is published.";
        findings.add(&MEMBER_ID_DIFFERS, self.listed.span, problem).advise(advice);
    }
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
