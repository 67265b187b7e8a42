//! Places, and what else a document says about where.

use std::ops::Index;
use std::rc::Rc;

use bumpalo::Bump;
use geo::{AffineTransform, CoordsIter};
use placegraph_geometry::Shape;
use placegraph_jsonld::json::{Span, Value};
use placegraph_jsonld::limits::{MAX_COPIED_PLACES, MAX_COPIED_VERTICES};
use placegraph_jsonld::{Name, NameKind, iri};
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;

use crate::label::Label;
use crate::place::{MapMeasures, MapSheet, PlaceId, PlaceSource};
use crate::resource::{Class, Id, Resource, ResourceIndex, Size};

/// A GeoJSON Feature that has a geometry.
#[derive(Clone, Debug)]
pub struct Located<'a> {
    /// None if the Feature is in another document, and has no IRI to be known by.
    pub feature: Option<Id<'a>>,
    pub shape: Shape,
    pub wkt: &'a str,
    pub labels: &'a [Label<'a>],
    /// The Feature's `properties`, if there is more in them than a label.
    pub properties: Option<Rc<Value<'a>>>,
}

/// A Feature tied to a resource of its document, of which a [`crate::place::Place`] is made.
#[derive(Clone, Debug)]
pub struct Placement<'a> {
    pub source: PlaceSource,
    pub resource: ResourceIndex,
    pub located: Located<'a>,
    pub annotation: Option<Id<'a>>,
    /// The media fragment that an Annotation targets.
    pub region: Option<&'a str>,
    pub map: Option<MapMeasures>,
    pub georeference: Option<Rc<Georeference>>,
    /// The label and value in `metadata` that it was read from, as `Label: value`.
    pub evidence: Option<&'a str>,
    /// The IRI of the gazetteer's entry.
    pub gazetteer_entry: Option<&'a str>,
}

/// What an Annotation says of a map that has a footprint.
#[derive(Debug)]
pub struct Georeference {
    /// Without its images, which may be known only from another document.
    pub sheet: MapSheet,
    /// From the pixels of the control points to those of the target. Only an Image API Selector makes them differ.
    pub to_target: AffineTransform,
    pub target_size: Option<Size>,
}

impl<'a> Located<'a> {
    pub(crate) fn of(shape: Shape, bump: &'a Bump) -> Self {
        Self { feature: None, wkt: bump.alloc_str(&shape.to_wkt()), shape, labels: &[], properties: None }
    }
}

impl<'a> Placement<'a> {
    pub(crate) fn new(source: PlaceSource, resource: ResourceIndex, located: Located<'a>) -> Self {
        Self {
            source,
            resource,
            located,
            annotation: None,
            region: None,
            map: None,
            georeference: None,
            evidence: None,
            gazetteer_entry: None,
        }
    }
}

/// The places that a document gives without spelling them out.
#[derive(Default)]
pub struct Copies {
    places: usize,
    vertices: usize,
    /// Where the limit was passed.
    pub overflow: Option<Span>,
}

impl Copies {
    /// Copies of `features`, or none once there have been too many.
    pub(crate) fn of<'a>(&mut self, features: &[Located<'a>], span: Span) -> Vec<Located<'a>> {
        if self.overflow.is_none() {
            self.places += features.len();
            self.vertices += features.iter().map(|located| located.shape.geometry.coords_count()).sum::<usize>();
            self.overflow = (self.places > MAX_COPIED_PLACES || self.vertices > MAX_COPIED_VERTICES).then_some(span);
        }
        if self.overflow.is_none() { features.to_vec() } else { Vec::new() }
    }
}

/// A `metadata` label that is not understood, though it looks like that of a place or date which its resource lacks.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct UnreadLabel {
    /// Whether it is `--date-field` that would read it, and not `--place-field`.
    pub is_date: bool,
    pub label: String,
}

/// A place name in `metadata` that gives its resource no place.
pub struct UnresolvedName<'a> {
    pub resource: ResourceIndex,
    pub label: &'a str,
    pub text: &'a str,
    /// What it may mean, such as `Athens, Ohio, United States`, the likeliest first.
    pub choices: Vec<String>,
}

#[derive(Default)]
pub struct Geography<'a> {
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
    /// The resources by id, as far as they have been asked for.
    by_id: (FxHashMap<&'a str, ResourceIndex>, usize),
    pub places: Vec<Placement<'a>>,
    /// The URL that a member is listed by, and the id that it turned out to have.
    pub(crate) aliases: Vec<(Id<'a>, Id<'a>)>,
    /// Resources as their own document has them, before Collections' entries filled their gaps.
    pub(crate) without_entries: FxHashMap<ResourceIndex, Resource<'a>>,
    pub copies: Copies,
    /// Each once.
    pub unread_labels: Vec<UnreadLabel>,
    pub unresolved_names: Vec<UnresolvedName<'a>>,
    /// The Features of each document that has been followed.
    pub(crate) followed: FxHashMap<&'a str, Vec<Located<'a>>>,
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
    /// Of a document that is not JSON, and so has no places.
    pub fn named(id: Option<&'a str>) -> Self {
        Self { id: id.map(|written| Id { written, span: Span::default() }), ..Self::default() }
    }

    pub(crate) fn add(&mut self, resource: Resource<'a>) -> ResourceIndex {
        self.resources.push(resource);
        ResourceIndex(self.resources.len() - 1)
    }

    /// The fullest description so far of the resource with this id.
    pub(crate) fn find(&mut self, id: &str) -> Option<ResourceIndex> {
        let (index, indexed) = &mut self.by_id;
        let fullness =
            |resource: &Resource<'_>| (!resource.is_reference, resource.size.is_some(), resource.manifest.is_some());
        for (at, resource) in self.resources.iter().enumerate().skip(*indexed) {
            let known = index.entry(resource.id.written).or_insert(ResourceIndex(at));
            if fullness(resource) > fullness(&self.resources[known.0]) {
                *known = ResourceIndex(at);
            }
        }
        *indexed = self.resources.len();
        index.get(id).copied()
    }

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

    /// The Canvas that an image or region is on, or that an Annotation targets.
    pub(crate) fn canvas_of(&self, place: &Placement<'a>) -> Option<&Resource<'a>> {
        let resource = &self[place.resource];
        let is_target = place.annotation.is_some() && resource.class == Class::Canvas;
        resource.canvas.map(|canvas| &self[canvas]).or(is_target.then_some(resource))
    }

    /// Whether it has a place whose resource is described more fully in another document.
    pub fn has_second_hand_place(&self) -> bool {
        self.places.iter().any(|place| self.is_second_hand(place))
    }

    pub(crate) fn is_second_hand(&self, place: &Placement<'a>) -> bool {
        place.annotation.is_none() && self[place.resource].is_reference
    }

    /// `scope` is the document's, for blank nodes.
    pub fn place_id(&self, place: &Placement<'a>, scope: &str, bump: &'a Bump) -> PlaceId {
        let resource = self.name(self[place.resource].id, bump);
        let scope = if resource.kind == NameKind::Blank { scope } else { "" };
        let labels = place.located.labels.iter().map(|label| (label.language, label.text));
        PlaceId::of((scope, resource.text), place.source, place.located.wkt, labels, place.region)
    }
}
