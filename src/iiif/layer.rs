//! The GeoSPARQL layer: the triples that let a query find a place without walking an `rdf:List`.

use bumpalo::Bump;
use oxigraph::model::vocab::{rdf, rdfs, xsd};
use oxigraph::model::{LiteralRef, NamedNodeRef, NamedOrBlankNodeRef};

use super::label::Label;
use super::place::{Geography, Place, place_iri};
use super::resource::{Class, Id, Resource};
use crate::jsonld::Dataset;
use crate::vocab;

impl<'a> Geography<'a> {
    pub fn add_layer(&self, dataset: &mut Dataset<'a>, scope: &str, bump: &'a Bump) {
        let mut layer = Layer { geography: self, dataset, bump };
        for resource in &self.resources {
            layer.resource(resource);
        }
        for place in &self.places {
            let iri = bump.alloc_str(&place_iri(self.digest(place, scope, bump)));
            layer.place(place, NamedNodeRef::new_unchecked(iri));
        }
    }
}

struct Layer<'a, 'l> {
    geography: &'l Geography<'a>,
    dataset: &'l mut Dataset<'a>,
    bump: &'a Bump,
}

fn literal<'a>(label: &Label<'a>) -> LiteralRef<'a> {
    match label.language {
        Some(tag) => LiteralRef::new_language_tagged_literal_unchecked(label.text, tag),
        None => LiteralRef::new_simple_literal(label.text),
    }
}

impl<'a> Layer<'a, '_> {
    fn node(&mut self, id: Id<'a>) -> NamedOrBlankNodeRef<'a> {
        self.dataset.resource(self.geography.name(id, self.bump)).unwrap_or_else(|| self.dataset.blank().into())
    }

    fn link(&mut self, subject: impl Into<NamedOrBlankNodeRef<'a>>, predicate: NamedNodeRef<'a>, object: Id<'a>) {
        let object = self.node(object);
        self.dataset.add(subject, predicate, object);
    }

    fn resource(&mut self, resource: &Resource<'a>) {
        // A Range's `canvas#t=10,20` is a part of a Canvas, not another Canvas of the Manifest.
        let is_fragment = resource.class == Class::Canvas && resource.is_reference && resource.id.written.contains('#');
        let parent = resource.parent.filter(|_| !is_fragment);
        if parent.is_none() && resource.date.is_none() {
            return;
        }
        let subject = self.node(resource.id);
        if let Some(parent) = parent {
            self.link(subject, vocab::IS_PART_OF, self.geography[parent].id);
        }
        if let Some(date) = resource.date {
            self.dataset.add(subject, vocab::DATE, LiteralRef::new_typed_literal(date, xsd::DATE_TIME));
        }
    }

    fn place(&mut self, place: &Place<'a>, iri: NamedNodeRef<'a>) {
        let resource = &self.geography[place.resource];
        let subject = self.node(resource.id);
        let located = &place.located;
        self.dataset.add(subject, rdf::TYPE, vocab::GEO_FEATURE);
        self.dataset.add(subject, vocab::HAS_GEOMETRY, iri);
        self.dataset.add(iri, rdf::TYPE, vocab::GEO_GEOMETRY);
        self.dataset.add(iri, rdf::TYPE, simple_features_class(located.shape.type_name()));
        self.dataset.add(iri, vocab::AS_WKT, LiteralRef::new_typed_literal(located.wkt, vocab::WKT_LITERAL));
        for label in located.labels {
            self.dataset.add(iri, rdfs::LABEL, literal(label));
        }
        self.dataset.add(iri, vocab::SOURCE, LiteralRef::new_simple_literal(place.source.as_str()));
        if let Some(feature) = located.feature {
            self.link(iri, vocab::FEATURE, feature);
        }
        if let Some(manifest) = resource.manifest {
            self.link(iri, vocab::MANIFEST, self.geography[manifest].id);
            if matches!(resource.class, Class::Canvas | Class::Range) {
                self.link(subject, vocab::IS_PART_OF, self.geography[manifest].id);
            }
        }
    }
}

fn simple_features_class(type_name: &str) -> NamedNodeRef<'static> {
    match type_name {
        "Point" => vocab::POINT,
        "MultiPoint" => vocab::MULTI_POINT,
        "LineString" => vocab::LINE_STRING,
        "MultiLineString" => vocab::MULTI_LINE_STRING,
        "Polygon" => vocab::POLYGON,
        "MultiPolygon" => vocab::MULTI_POLYGON,
        _ => vocab::GEOMETRY_COLLECTION,
    }
}
