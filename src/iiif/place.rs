//! Places, and what else a document says about where.

use std::ops::Index;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::label::Label;
use super::resource::{Id, Resource, ResourceIndex};
use crate::digest::Digest;
use crate::geometry::Shape;
use crate::json::{Span, Value};
use crate::jsonld::{Name, NameKind, iri};

/// The other documents of a run, as far as they bear on this one.
pub(crate) trait Linked {
    /// The text of the GeoJSON document that has this id or URL.
    fn target(&self, url: &str) -> Option<&str>;
    /// Another source, which gives this Feature id to a different geometry.
    fn other_use(&self, feature: &str, geometry: Digest) -> Option<&str>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PlaceSource {
    NavPlace,
}

impl PlaceSource {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::NavPlace => "navPlace",
        }
    }
}

/// A GeoJSON Feature that has a geometry.
#[derive(Clone, Debug)]
pub(crate) struct Located<'a> {
    /// None if the Feature is in another document, and has no IRI to be known by.
    pub feature: Option<Id<'a>>,
    pub shape: Shape,
    pub wkt: &'a str,
    pub labels: &'a [Label<'a>],
    /// The Feature's `properties`, if there is more in them than a label.
    pub properties: Option<Value<'a>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Place<'a> {
    pub source: PlaceSource,
    pub resource: ResourceIndex,
    pub located: Located<'a>,
}

#[derive(Default)]
pub(crate) struct Geography<'a> {
    /// The document's own id.
    pub id: Option<Id<'a>>,
    /// The document is GeoJSON, which another may refer to.
    pub is_geojson: bool,
    pub is_iiif: bool,
    /// The document is a JSON-LD context, and says nothing itself.
    pub is_context: bool,
    pub is_version_4: bool,
    /// The document is JSON of some other kind, and nothing can be read from it.
    pub is_foreign: bool,
    pub resources: Vec<Resource<'a>>,
    pub places: Vec<Place<'a>>,
    /// The GeoJSON documents that this one refers to.
    pub references: Vec<&'a str>,
    /// The geometry that each Feature id was first given to.
    pub features: FxHashMap<&'a str, Digest>,
    /// Keys and identifiers that a rule has already reported, so that expansion does not do so again.
    pub reported: Vec<Span>,
    /// The IRIs of the identifiers that expansion did not take as written.
    pub resolved: FxHashMap<Span, &'a str>,
}

impl<'a> Index<ResourceIndex> for Geography<'a> {
    type Output = Resource<'a>;

    fn index(&self, index: ResourceIndex) -> &Self::Output {
        &self.resources[index.0]
    }
}

impl<'a> Geography<'a> {
    /// The IRI or blank node that an id stands for in the document's graph.
    pub fn name(&self, id: Id<'a>, bump: &'a Bump) -> Name<'a> {
        let name = Name::new(self.resolved.get(&id.span).copied().unwrap_or(id.written));
        if name.kind != NameKind::Invalid {
            return name;
        }
        // Expansion never came here, because a key above it is undefined.
        let mended = iri::mend(id.written, self.id.map(|id| id.written));
        Name::new(bump.alloc_str(&mended.unwrap_or_else(|| format!("_:#{}", id.written))))
    }

    pub fn iri(&self, id: Id<'a>, bump: &'a Bump) -> Option<&'a str> {
        Some(self.name(id, bump)).filter(|name| name.kind == NameKind::Iri).map(|name| name.text)
    }

    /// Whether it has a place whose resource is described more fully in another document.
    pub fn has_second_hand_place(&self) -> bool {
        self.places.iter().any(|place| self[place.resource].is_reference)
    }

    /// Names a place by what it says, so that one which is said twice is one. `scope` is the document's, for blank nodes.
    pub(super) fn digest(&self, place: &Place<'a>, scope: &str, bump: &'a Bump) -> Digest {
        let resource = self.name(self[place.resource].id, bump);
        let scope = if resource.kind == NameKind::Blank { scope } else { "" };
        let mut labels = place.located.labels.to_vec();
        labels.sort_unstable();
        labels.dedup();
        let labels = labels.iter().flat_map(|label| [label.language.unwrap_or(""), label.text]);
        let parts = [scope, resource.text, place.source.as_str(), place.located.wkt].into_iter().chain(labels);
        Digest::of(&parts.map(str::as_bytes).collect::<Vec<_>>())
    }
}

pub(super) fn place_iri(digest: Digest) -> String {
    format!("urn:placegraph:place:{digest}")
}
