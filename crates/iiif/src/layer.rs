//! The GeoSPARQL layer: the triples that let a query find a place without walking an `rdf:List`.

use bumpalo::Bump;
use oxrdf::vocab::{rdf, rdfs, xsd};
use oxrdf::{LiteralRef, NamedNodeRef, NamedOrBlankNodeRef};
use placegraph_jsonld::{DatasetBuilder, vocab};

use crate::geography::{Geography, Placement};
use crate::label::Label;
use crate::place::PlaceSource;
use crate::resource::{Class, Id, Resource, ResourceIndex};

impl<'a> Geography<'a> {
    pub(crate) fn add_layer(&self, dataset: &mut DatasetBuilder<'a>, scope: &str, bump: &'a Bump) {
        let mut layer = Layer { geography: self, dataset, bump };
        for (at, resource) in self.resources.iter().enumerate() {
            layer.resource(self.without_entries.get(&ResourceIndex(at)).unwrap_or(resource));
        }
        for &(listed, id) in &self.aliases {
            let listed = layer.node(listed);
            layer.link(listed, vocab::SAME_AS, id);
        }
        for place in &self.places {
            let iri = bumpalo::format!(in bump, "{}", self.place_id(place, scope, bump)).into_bump_str();
            layer.place(place, NamedNodeRef::new_unchecked(iri));
        }
    }
}

struct Layer<'a, 'l> {
    geography: &'l Geography<'a>,
    dataset: &'l mut DatasetBuilder<'a>,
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
        for label in resource.labels.iter().filter(|_| resource.is_joined) {
            let subject = self.node(resource.id);
            self.dataset.add(subject, rdfs::LABEL, literal(label));
        }
        // A Range's `canvas#t=10,20` is a part of a Canvas, not another Canvas of the Manifest.
        let is_fragment = resource.class == Class::Canvas && resource.is_reference && resource.id.written.contains('#');
        let parent = resource.parent.filter(|_| !is_fragment);
        if parent.is_none() && resource.date.is_none() && resource.period.is_none() && resource.version_2.is_none() {
            return;
        }
        let subject = self.node(resource.id);
        if let Some(version_2) = resource.version_2 {
            if let Some(class) = version_3_class(resource.class) {
                self.dataset.add(subject, rdf::TYPE, class);
            }
            if let Some(thumbnail) = version_2.thumbnail {
                self.link(subject, vocab::THUMBNAIL, thumbnail);
            }
        }
        if let Some(parent) = parent {
            self.link(subject, vocab::IS_PART_OF, self.geography[parent].id);
        }
        if let Some(date) = resource.date {
            self.dataset.add(subject, vocab::DATE, LiteralRef::new_typed_literal(date, xsd::DATE_TIME));
        }
        if let Some(period) = &resource.period {
            for (property, day) in [(vocab::START_DATE, period.start), (vocab::END_DATE, period.end)] {
                let day = bumpalo::format!(in self.bump, "{}", day).into_bump_str();
                self.dataset.add(subject, property, LiteralRef::new_typed_literal(day, xsd::DATE));
            }
            let text = self.bump.alloc_str(&period.text);
            self.dataset.add(subject, vocab::DATE_TEXT, LiteralRef::new_simple_literal(text));
        }
    }

    fn place(&mut self, place: &Placement<'a>, iri: NamedNodeRef<'a>) {
        let resource = &self.geography[place.resource];
        let subject = self.node(resource.id);
        let located = &place.located;
        self.dataset.add(subject, rdf::TYPE, vocab::GEO_FEATURE);
        self.dataset.add(subject, vocab::HAS_GEOMETRY, iri);
        self.dataset.add(iri, rdf::TYPE, vocab::GEO_GEOMETRY);
        let class = bumpalo::format!(in self.bump, "http://www.opengis.net/ont/sf#{}", located.shape.type_name());
        self.dataset.add(iri, rdf::TYPE, NamedNodeRef::new_unchecked(class.into_bump_str()));
        self.dataset.add(iri, vocab::AS_WKT, LiteralRef::new_typed_literal(located.wkt, vocab::WKT_LITERAL));
        for label in located.labels {
            self.dataset.add(iri, rdfs::LABEL, literal(label));
        }
        self.dataset.add(iri, vocab::SOURCE, LiteralRef::new_simple_literal(place.source.as_str()));
        if let Some(feature) = located.feature {
            self.link(iri, vocab::FEATURE, feature);
        }
        if place.source == PlaceSource::GeoJson {
            located.labels.iter().for_each(|label| self.dataset.add(subject, rdfs::LABEL, literal(label)));
        }
        if let Some(annotation) = place.annotation {
            self.link(iri, vocab::ANNOTATION, annotation);
        }
        if let Some(region) = place.region {
            self.dataset.add(iri, vocab::REGION, LiteralRef::new_simple_literal(region));
        }
        if let Some(evidence) = place.evidence {
            self.dataset.add(iri, vocab::EVIDENCE, LiteralRef::new_simple_literal(evidence));
        }
        if let Some(entry) = place.gazetteer_entry.and_then(|entry| NamedNodeRef::new(entry).ok()) {
            self.dataset.add(iri, vocab::GAZETTEER_ENTRY, entry);
        }
        if let Some(map) = place.map {
            let measures = [
                (vocab::CONTROL_POINTS, Some(map.control_points as f64), xsd::INTEGER),
                (vocab::ACCURACY, map.residual(), xsd::DOUBLE),
                (vocab::RESOLUTION, map.metres_per_pixel(), xsd::DOUBLE),
            ];
            for (property, number, datatype) in measures {
                let Some(number) = number else { continue };
                let number = self.bump.alloc_str(&number.to_string());
                self.dataset.add(iri, property, LiteralRef::new_typed_literal(number, datatype));
            }
        }
        let canvas = self.geography.canvas_of(place).map(|canvas| canvas.id);
        if let Some(canvas) = canvas {
            self.link(iri, vocab::CANVAS, canvas);
            if resource.canvas.is_some() {
                self.link(subject, vocab::IS_PART_OF, canvas);
            }
        }
        if let Some(manifest) = resource.manifest.map(|manifest| self.geography[manifest].id) {
            self.link(iri, vocab::MANIFEST, manifest);
            for part in canvas.into_iter().chain((resource.class != Class::Manifest).then_some(resource.id)) {
                let part = self.node(part);
                self.link(part, vocab::IS_PART_OF, manifest);
            }
        }
    }
}

fn version_3_class(class: Class) -> Option<NamedNodeRef<'static>> {
    match class {
        Class::Collection => Some(vocab::COLLECTION_CLASS),
        Class::Manifest => Some(vocab::MANIFEST_CLASS),
        Class::Canvas => Some(vocab::CANVAS_CLASS),
        Class::Range => Some(vocab::RANGE_CLASS),
        _ => None,
    }
}
