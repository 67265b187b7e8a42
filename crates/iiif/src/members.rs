//! Members that are listed by another URL than their id, such as an ARK or one that redirects.

use bumpalo::Bump;
use placegraph_jsonld::json::Span;

use crate::geography::Geography;
use crate::link::{Linked, Topic};
use crate::resource::{Class, Id};

impl<'a> Geography<'a> {
    /// Gives each listed Collection, Manifest and Range the id that its own document has, and returns their URLs.
    pub(crate) fn identify_members(&mut self, linked: &'a dyn Linked, bump: &'a Bump) -> Vec<&'a str> {
        let mut urls = Vec::new();
        for at in 0..self.resources.len() {
            let resource = &self.resources[at];
            let has_own_document = match resource.class {
                Class::Collection | Class::Manifest => true,
                Class::Range => resource.is_reference && resource.version_2.is_none(),
                _ => false,
            };
            let Some(parent) = resource.parent.filter(|_| has_own_document) else { continue };
            let Some(url) = self.iri(resource.id, bump) else { continue };
            // A fragment names a part of what is at the URL.
            if resource.class == Class::Range && url.contains('#') {
                continue;
            }
            // Some servers answer any URL below a Manifest's with the Manifest.
            if let Some(id) =
                linked.text(Topic::Id, url).filter(|&id| id != url && Some(id) != self.iri(self[parent].id, bump))
            {
                let own = Id { written: id, span: Span::default() };
                self.aliases.push((std::mem::replace(&mut self.resources[at].id, own), own));
            }
            urls.push(url);
        }
        urls
    }
}
