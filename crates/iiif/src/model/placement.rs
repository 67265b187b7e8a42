//! Geometries, and the resources that they are given to.

use std::rc::Rc;

use bumpalo::Bump;
use geo::{AffineTransform, CoordsIter};
use placegraph_geometry::Shape;
use placegraph_jsonld::NameKind;
use placegraph_jsonld::json::{Span, Value};
use placegraph_jsonld::limits::{MAX_COPIED_PLACES, MAX_COPIED_VERTICES};

use super::{Class, Id, Identifiers, Label, Painting, PixelSize, Resource, ResourceIndex, Resources};
use crate::gazetteer::countries;
use crate::georef::mask::is_credible;
use crate::place::{MapMeasures, MapSheet, PlaceId, PlaceRole, PlaceSource};

/// A GeoJSON Feature that has a geometry, or a geometry from elsewhere that is treated as one.
#[derive(Clone, Debug)]
pub(crate) struct LocatedFeature<'a> {
    /// The Feature's id. There is none for a bare geometry, or for a Feature in another document that has no IRI.
    pub id: Option<Id<'a>>,
    pub shape: Shape,
    /// The shape as Well-Known Text.
    pub wkt: &'a str,
    pub labels: &'a [Label<'a>],
    /// The Feature's `properties`, if there is more in them than a label.
    pub properties: Option<Rc<Value<'a>>>,
}

impl<'a> LocatedFeature<'a> {
    /// A shape without id, labels or properties.
    pub(crate) fn of(shape: Shape, bump: &'a Bump) -> Self {
        Self { id: None, wkt: bump.alloc_str(&shape.to_wkt()), shape, labels: &[], properties: None }
    }
}

/// A Feature tied to a resource of its document. A [`crate::place::Place`] is made of each.
#[derive(Clone, Debug)]
pub(crate) struct Placement<'a> {
    pub source: PlaceSource,
    pub resource: ResourceIndex,
    pub feature: LocatedFeature<'a>,
    /// The Annotation that states the place, if one does.
    pub annotation: Option<Id<'a>>,
    /// The media fragment that the Annotation targets.
    pub region: Option<&'a str>,
    /// How well a georeferenced map fits its control points.
    pub map: Option<MapMeasures>,
    pub georeference: Option<Rc<Georeference>>,
    /// The label and value in `metadata` that the place was read from, as `Label: value`.
    pub evidence: Option<&'a str>,
    /// The IRI of the gazetteer's entry, if the place was found by its name.
    pub gazetteer_entry: Option<&'a str>,
    /// See [`Self::find_country`].
    pub country: Option<&'static str>,
    /// The role that the reading has given it. See [`Self::role`].
    pub given_role: Option<PlaceRole>,
    /// Its name was found in the resource's label or summary.
    pub is_from_title: bool,
}

impl<'a> Placement<'a> {
    pub(crate) fn new(source: PlaceSource, resource: ResourceIndex, feature: LocatedFeature<'a>) -> Self {
        Self {
            source,
            resource,
            feature,
            annotation: None,
            region: None,
            map: None,
            georeference: None,
            evidence: None,
            gazetteer_entry: None,
            country: None,
            given_role: None,
            is_from_title: false,
        }
    }

    /// Its role, which a navPlace states in its Feature's `role`, as `locate` writes it.
    pub(crate) fn role(&self) -> Option<PlaceRole> {
        let stated = || PlaceRole::named(self.feature.properties.as_ref()?.get_str("role")?);
        self.given_role.or_else(|| stated().filter(|_| self.source == PlaceSource::NavPlace))
    }

    /// Notes the ISO 3166 code of the one country in which the place lies, if there is no doubt of that.
    pub(crate) fn find_country(&mut self) {
        let of_entry = self.gazetteer_entry.and_then(countries::of_entry);
        self.country = of_entry.or_else(|| countries::of_geometry(&self.feature.shape.geometry));
    }

    /// The Canvas that the placed image or region is on, or that the Annotation targets.
    pub(crate) fn canvas<'r>(&self, resources: &'r Resources<'a>) -> Option<&'r Resource<'a>> {
        let resource = &resources[self.resource];
        match resource.canvas {
            Some(canvas) => Some(&resources[canvas]),
            None if self.annotation.is_some() && resource.class == Class::Canvas => Some(resource),
            None => None,
        }
    }

    /// The images of the placed resource or, if it has none, those of the Canvas that it is on.
    pub(crate) fn paintings(&self, resources: &Resources<'a>) -> &'a [Painting<'a>] {
        let own = resources[self.resource].paintings;
        match self.canvas(resources) {
            Some(canvas) if own.is_empty() => canvas.paintings,
            _ => own,
        }
    }

    /// Whether the placed resource is only listed here, and is described more fully in another document.
    pub(crate) fn is_second_hand(&self, resources: &Resources<'a>) -> bool {
        self.annotation.is_none() && resources[self.resource].is_reference
    }

    /// The name of the place. `scope` is the prefix of the document's blank nodes.
    pub(crate) fn id(&self, resources: &Resources<'a>, identifiers: &Identifiers<'a>, scope: &str) -> PlaceId {
        let resource = identifiers.name(resources[self.resource].id);
        let scope = if resource.kind == NameKind::Blank { scope } else { "" };
        let labels = self.feature.labels.iter().map(|label| (label.language, label.text));
        PlaceId::of((scope, resource.text), self.source, self.feature.wkt, labels, self.region).in_role(self.role())
    }
}

/// What a Georeference Annotation says of a map that has a footprint.
#[derive(Debug)]
pub(crate) struct Georeference {
    /// The map, as yet without its images, which may be known only from another document.
    pub sheet: MapSheet,
    /// From the pixels of the control points to those of the target. Only an Image API Selector makes them differ.
    pub to_target: AffineTransform,
    pub target_size: Option<PixelSize>,
}

impl Georeference {
    /// Whether the control points can have been picked on something of this size.
    pub(crate) fn fits_on(&self, size: PixelSize) -> bool {
        !self.to_target.is_identity() || is_credible(size, &self.sheet.control_points())
    }

    /// The size that is stated for the target, unless the control points show it to be wrong.
    pub(crate) fn credible_target_size(&self) -> Option<PixelSize> {
        self.target_size.filter(|&size| self.fits_on(size))
    }
}

/// Limits the places that a document gives without spelling them out: by referring to a GeoJSON document, or by giving
/// an Annotation several targets. A short document could otherwise ask for any amount of memory.
#[derive(Default)]
pub(crate) struct CopyBudget {
    places: usize,
    vertices: usize,
    exceeded_at: Option<Span>,
}

impl CopyBudget {
    /// Copies of `features`, which the value at `span` asks for; or none, once there have been too many.
    pub(crate) fn copy<'a>(&mut self, features: &[LocatedFeature<'a>], span: Span) -> Vec<LocatedFeature<'a>> {
        if self.exceeded_at.is_some() {
            return Vec::new();
        }
        self.places += features.len();
        self.vertices += features.iter().map(|feature| feature.shape.geometry.coords_count()).sum::<usize>();
        if self.places > MAX_COPIED_PLACES || self.vertices > MAX_COPIED_VERTICES {
            self.exceeded_at = Some(span);
            return Vec::new();
        }
        features.to_vec()
    }

    /// Where the limit was passed, if it was.
    pub(crate) fn exceeded_at(&self) -> Option<Span> {
        self.exceeded_at
    }
}
