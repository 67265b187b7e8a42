//! The GeoSPARQL layer: the triples that let a query find a place without walking an `rdf:List`.

use bumpalo::Bump;
use oxrdf::vocab::{rdf, rdfs, xsd};
use oxrdf::{LiteralRef, NamedNodeRef, NamedOrBlankNodeRef};
use placegraph_jsonld::{DatasetBuilder, vocab};

use super::Geography;
use crate::join::Alias;
use crate::model::{Class, Id, Label, Placement, Resource};
use crate::period::Period;
use crate::place::{MapMeasures, PlaceSource};

/// Adds the layer of a document to its dataset. `scope` is the prefix of the document's blank nodes.
pub(crate) fn add<'a>(geography: &Geography<'a>, dataset: &mut DatasetBuilder<'a>, scope: &str, bump: &'a Bump) {
    let mut layer = LayerWriter { geography, dataset, bump };
    for index in geography.resources.indexes() {
        // What a Collection's entry says of a resource is in the Collection's graph, and is not repeated in this one.
        let own_description = geography.joined.without_entries.get(&index);
        layer.resource(own_description.unwrap_or(&geography.resources[index]));
    }
    for &Alias { listed, own } in &geography.joined.aliases {
        let listed = layer.node(listed);
        layer.link(listed, vocab::SAME_AS, own);
    }
    for placement in &geography.placements {
        let iri = bumpalo::format!(in bump, "{}", geography.place_id(placement, scope)).into_bump_str();
        layer.place(placement, NamedNodeRef::new_unchecked(iri));
    }
}

struct LayerWriter<'a, 'l> {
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

impl<'a> LayerWriter<'a, '_> {
    /// The node that an id stands for in the dataset.
    fn node(&mut self, id: Id<'a>) -> NamedOrBlankNodeRef<'a> {
        self.dataset.resource(self.geography.identifiers.name(id)).unwrap_or_else(|| self.dataset.blank().into())
    }

    /// Adds a triple whose object is the node of an id.
    fn link(&mut self, subject: impl Into<NamedOrBlankNodeRef<'a>>, predicate: NamedNodeRef<'a>, object: Id<'a>) {
        let object = self.node(object);
        self.dataset.add(subject, predicate, object);
    }

    /// Adds what a resource is part of and when it dates from, and what other documents or Presentation 3 would say of
    /// it.
    fn resource(&mut self, resource: &Resource<'a>) {
        if resource.is_joined {
            for label in resource.labels {
                let subject = self.node(resource.id);
                self.dataset.add(subject, rdfs::LABEL, literal(label));
            }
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
            self.link(subject, vocab::IS_PART_OF, self.geography.resources[parent].id);
        }
        if let Some(date) = resource.date {
            self.dataset.add(subject, vocab::DATE, LiteralRef::new_typed_literal(date, xsd::DATE_TIME));
        }
        if let Some(period) = &resource.period {
            self.period(subject, period);
        }
    }

    fn period(&mut self, subject: NamedOrBlankNodeRef<'a>, period: &Period) {
        for (property, day) in [(vocab::START_DATE, period.start), (vocab::END_DATE, period.end)] {
            let day = bumpalo::format!(in self.bump, "{}", day).into_bump_str();
            self.dataset.add(subject, property, LiteralRef::new_typed_literal(day, xsd::DATE));
        }
        let text = self.bump.alloc_str(&period.text);
        self.dataset.add(subject, vocab::DATE_TEXT, LiteralRef::new_simple_literal(text));
    }

    /// Makes the placed resource a `geo:Feature`, with the place, whose name is `iri`, as its `geo:Geometry`.
    fn place(&mut self, placement: &Placement<'a>, iri: NamedNodeRef<'a>) {
        let feature = &placement.feature;
        let subject = self.node(self.geography.resources[placement.resource].id);
        self.dataset.add(subject, rdf::TYPE, vocab::GEO_FEATURE);
        self.dataset.add(subject, vocab::HAS_GEOMETRY, iri);
        self.dataset.add(iri, rdf::TYPE, vocab::GEO_GEOMETRY);
        let class = bumpalo::format!(in self.bump, "http://www.opengis.net/ont/sf#{}", feature.shape.type_name());
        self.dataset.add(iri, rdf::TYPE, NamedNodeRef::new_unchecked(class.into_bump_str()));
        self.dataset.add(iri, vocab::AS_WKT, LiteralRef::new_typed_literal(feature.wkt, vocab::WKT_LITERAL));
        for label in feature.labels {
            self.dataset.add(iri, rdfs::LABEL, literal(label));
        }
        self.dataset.add(iri, vocab::SOURCE, LiteralRef::new_simple_literal(placement.source.as_str()));
        if let Some(id) = feature.id {
            self.link(iri, vocab::FEATURE, id);
        }
        // In a plain GeoJSON document the Feature is the resource, and nothing else gives that a label.
        if placement.source == PlaceSource::GeoJson {
            for label in feature.labels {
                self.dataset.add(subject, rdfs::LABEL, literal(label));
            }
        }
        if let Some(country) = placement.country {
            self.dataset.add(iri, vocab::COUNTRY, LiteralRef::new_simple_literal(country));
        }
        if let Some(role) = placement.role() {
            self.dataset.add(iri, vocab::ROLE, LiteralRef::new_simple_literal(role.as_str()));
        }
        self.provenance(placement, iri);
        if let Some(map) = placement.map {
            self.measures(map, iri);
        }
        self.surroundings(placement, subject, iri);
    }

    /// Adds the Annotation, or the text in `metadata`, that a place comes from.
    fn provenance(&mut self, placement: &Placement<'a>, iri: NamedNodeRef<'a>) {
        if let Some(annotation) = placement.annotation {
            self.link(iri, vocab::ANNOTATION, annotation);
        }
        if let Some(region) = placement.region {
            self.dataset.add(iri, vocab::REGION, LiteralRef::new_simple_literal(region));
        }
        if let Some(evidence) = placement.evidence {
            self.dataset.add(iri, vocab::EVIDENCE, LiteralRef::new_simple_literal(evidence));
        }
        if let Some(entry) = placement.gazetteer_entry.and_then(|entry| NamedNodeRef::new(entry).ok()) {
            self.dataset.add(iri, vocab::GAZETTEER_ENTRY, entry);
        }
    }

    /// Adds how well a georeferenced map fits its control points.
    fn measures(&mut self, map: MapMeasures, iri: NamedNodeRef<'a>) {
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

    /// Ties a place, and the resource `subject` that it places, to their Canvas and their Manifest.
    fn surroundings(&mut self, placement: &Placement<'a>, subject: NamedOrBlankNodeRef<'a>, iri: NamedNodeRef<'a>) {
        let resources = &self.geography.resources;
        let resource = &resources[placement.resource];
        let canvas = placement.canvas(resources);
        if let Some(canvas) = canvas {
            self.link(iri, vocab::CANVAS, canvas.id);
            if resource.canvas.is_some() {
                self.link(subject, vocab::IS_PART_OF, canvas.id);
            }
        }
        let Some(manifest) = resources.manifest_of(resource) else { return };
        self.link(iri, vocab::MANIFEST, manifest.id);
        if let Some(canvas) = canvas {
            let part = self.node(canvas.id);
            self.link(part, vocab::IS_PART_OF, manifest.id);
        }
        if resource.class != Class::Manifest {
            let part = self.node(resource.id);
            self.link(part, vocab::IS_PART_OF, manifest.id);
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
