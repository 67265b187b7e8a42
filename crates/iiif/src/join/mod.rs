//! Joining a document to the others of a run: Annotations to the Canvases and Manifests that they place, and members of
//! Collections to their entries there.
//!
//! A document is read alone, so joining takes two readings. Each reading adds to its [`Links`] what the document wants
//! and offers. If another document offers what this one wants, this one is read again, and then finds the answers in
//! [`Linked`]. No join gives a place another name.

mod annotations;
mod documents;
mod entries;
mod manifests;
mod members;
mod outline;
mod packed;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use self::annotations::AnnotationJoin;
pub(crate) use self::documents::DocumentOrigin;
use self::manifests::KnownManifests;
pub(crate) use self::members::{Alias, MEMBER_ID_DIFFERS};
use self::outline::ManifestOutline;
use crate::link::{LinkKey, Linked, Links, Topic};
use crate::model::{Class, DocumentTraits, Identifiers, Resource, ResourceIndex, Resources};
use crate::walk::Collected;

/// What joining has changed in a document's resources, as far as its graph has to know.
#[derive(Default)]
pub(crate) struct JoinChanges<'a> {
    pub aliases: Vec<Alias<'a>>,
    /// Resources as their own document has them, before the entries of Collections filled their gaps.
    pub without_entries: FxHashMap<ResourceIndex, Resource<'a>>,
    /// The positions of the Canvases that Annotations have found in the Manifests of other documents.
    pub canvas_positions: CanvasPositions<'a>,
}

/// The position of each Canvas in its Manifest, by the ids of the Manifest and the Canvas as they are written.
pub(crate) type CanvasPositions<'a> = FxHashMap<(&'a str, &'a str), usize>;

/// The joining of one document.
pub(crate) struct Join<'a, 'j> {
    pub identifiers: &'j Identifiers<'a>,
    /// What the other documents have answered.
    pub linked: &'a dyn Linked,
    /// Receives what this document wants and offers.
    pub links: &'j mut Links,
    pub bump: &'a Bump,
}

/// A Manifest or Collection that is described here, and is not a member of anything else in the document.
struct RootResource {
    index: ResourceIndex,
    /// The keys of the URLs by which Collections may list it.
    names: Vec<LinkKey>,
}

impl<'a> Join<'a, '_> {
    /// Applies what other documents have answered to `collected`, and says what this document wants and offers.
    pub(crate) fn run(
        mut self,
        origin: &DocumentOrigin<'_>,
        traits: DocumentTraits,
        collected: &mut Collected<'a>,
    ) -> JoinChanges<'a> {
        let Collected { resources, placements, references, drawings } = collected;
        let id = self.identifiers.document_iri();
        let urls = documents::link(origin, traits, id, references.urls(), self.links);
        let aliases = members::identify(resources, self.identifiers, self.linked, self.links);

        let mut manifests = KnownManifests::new(self.linked);
        let roots = self.offer_resources(resources, &urls, &mut manifests);
        let mut canvas_positions = CanvasPositions::default();
        AnnotationJoin {
            resources,
            identifiers: self.identifiers,
            manifests,
            links: self.links,
            canvas_positions: &mut canvas_positions,
            bump: self.bump,
        }
        .run(placements, &drawings.to_place);

        let mut without_entries = FxHashMap::default();
        // An entry changes only places, since the Collection's graph has its triples already. So a document that
        // cannot have places need not ask.
        if !placements.is_empty() || !drawings.to_place.is_empty() || !references.urls().is_empty() {
            for RootResource { index, names } in roots {
                let resource = &mut resources[index];
                self.links.wants.extend(entries::wanted(resource, &names));
                without_entries.insert(index, resource.clone());
                entries::complete(resource, &names, self.linked, self.bump);
            }
        }
        JoinChanges { aliases, without_entries, canvas_positions }
    }

    /// Offers an entry for each member of a Collection, and an outline of each Manifest, which is also added to
    /// `manifests`. `urls` are those that the document was fetched by.
    fn offer_resources(
        &mut self,
        resources: &mut Resources<'a>,
        urls: &[&str],
        manifests: &mut KnownManifests<'a>,
    ) -> Vec<RootResource> {
        let mut roots = Vec::new();
        for index in resources.indexes() {
            let resource = &resources[index];
            if !matches!(resource.class, Class::Manifest | Class::Collection) {
                continue;
            }
            let Some(iri) = self.identifiers.iri(resource.id) else { continue };
            let is_root = resource.parent.is_none() && !resource.is_reference;
            let name = LinkKey::of_resource(Topic::Manifest, iri);
            let mut names = vec![name];
            if is_root {
                if self.identifiers.is_document(resource.id) {
                    names.extend(urls.iter().map(|url| LinkKey::of_resource(Topic::Manifest, url)));
                }
                roots.push(RootResource { index, names: names.clone() });
            } else if resource.parent.is_some() {
                entries::offer(resource, iri, name, self.links);
            }
            if resource.class == Class::Manifest && !resource.is_reference {
                let wants = entries::wanted(resource, &names);
                let Some(outline) = ManifestOutline::of(index, names, resources, self.identifiers, self.bump) else {
                    continue;
                };
                let topic = if is_root { Topic::Manifest } else { Topic::EmbeddedManifest };
                self.links.offer_encoded(outline.keys(topic), &outline, wants);
                manifests.add_own(index, outline);
            }
        }
        roots
    }
}
