//! The places that RDF states: those of our own exports, and the features of any GeoSPARQL file.

use std::str::FromStr;

use bumpalo::Bump;
use geo::orient::Direction;
use geo::{CoordsIter, Geometry, Orient};
use oxrdf::vocab::{rdf, rdfs, xsd};
use oxrdf::{LiteralRef, NamedNodeRef, TermRef};
use placegraph_geometry::literal::Syntax;
use placegraph_geometry::{self as geometry, Prepared, Shape, interrupt};
use placegraph_jsonld::limits::{Excess, Repetition};
use placegraph_jsonld::{DatasetBuilder, Item, vocab};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::period::Period;
use crate::place::{Described, Labels, MapMeasures, Opening, Place, PlaceId, PlaceSource};

/// `geo:hasGeometry` and its published subproperties. A file may declare more.
const GEOMETRY_PROPERTIES: [&str; 6] = [
    vocab::HAS_GEOMETRY.as_str(),
    "http://www.opengis.net/ont/geosparql#hasDefaultGeometry",
    "http://www.opengis.net/ont/geosparql#defaultGeometry",
    "http://www.opengis.net/ont/geosparql#hasCentroid",
    "http://www.opengis.net/ont/geosparql#hasBoundingBox",
    "http://www.w3.org/ns/locn#geometry",
];

/// The first that a node has gives its labels.
const LABEL_PROPERTIES: [&str; 7] = [
    rdfs::LABEL.as_str(),
    "http://www.w3.org/2004/02/skos/core#prefLabel",
    "https://schema.org/name",
    "http://schema.org/name",
    "http://purl.org/dc/terms/title",
    "http://xmlns.com/foaf/0.1/name",
    "http://www.geonames.org/ontology#name",
];

type Node<'a> = TermRef<'a>;

/// `graph` is the document's name, and `scope` starts the labels of its blank nodes.
pub(in crate::pipeline) fn read<'a>(
    nodes: &[Item<'a>],
    graph: NamedNodeRef<'a>,
    scope: &'a str,
    bump: &'a Bump,
) -> Result<Vec<Place>, Excess> {
    let mut dataset = DatasetBuilder::new(bump, scope, Some(graph), 0);
    dataset.add_document(nodes);
    let quads = dataset.into_quads();
    let mut statements = Statements::default();
    // Each node that has a geometry literal, and the properties by which it does.
    let (mut geometries, mut serialisations) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
    let mut links = FxHashSet::from_iter(GEOMETRY_PROPERTIES);
    for quad in &quads {
        let subject = Node::from(quad.subject);
        let objects = statements.0.entry((subject, quad.predicate.as_str())).or_default();
        objects.push(quad.object);
        if matches!(quad.object, Node::Literal(literal) if Syntax::of(literal.datatype().as_str()).is_some()) {
            let properties = serialisations.entry(subject).or_default();
            geometries.extend(properties.is_empty().then_some(subject));
            properties.push(quad.predicate);
        } else if quad.predicate == rdfs::SUB_PROPERTY_OF
            && iri(quad.object).is_some_and(|general| GEOMETRY_PROPERTIES.contains(&general))
        {
            links.extend(iri(subject));
        }
    }
    let mut features = FxHashMap::<_, Vec<Node<'_>>>::default();
    for quad in quads.iter().filter(|quad| links.contains(quad.predicate.as_str())) {
        features.entry(quad.object).or_default().push(quad.subject.into());
    }

    let (mut places, mut repetition) = (Vec::new(), Repetition::for_places());
    for node in geometries {
        let mut properties = serialisations.remove(&node).unwrap_or_default();
        properties.sort_by_key(|&property| (property != vocab::AS_WKT, property));
        properties.dedup();
        // The serialisations of a node say the same, but the values of one property do not.
        let values = |&property| statements.literals(node, property).filter_map(on_earth).collect::<Vec<_>>();
        let values = properties.iter().map(values).find(|values| !values.is_empty()).unwrap_or_default();
        let mut stated_id = iri(node).and_then(PlaceId::from_iri);
        for geometry in values {
            // A node that no feature has as its geometry locates itself.
            for &feature in features.get(&node).map_or(&[node][..], Vec::as_slice) {
                let place = statements.place(node, feature, stated_id.take(), geometry.clone(), graph.into());
                repetition.add(place.to_geojson().len())?;
                places.push(place);
            }
        }
    }
    Ok(places)
}

fn iri(node: Node<'_>) -> Option<&str> {
    if let Node::NamedNode(name) = node { Some(name.as_str()) } else { None }
}

/// None if it is empty, or has a finding.
fn on_earth(literal: LiteralRef<'_>) -> Option<Geometry> {
    let geometry = geometry::read(&literal.into_owned())?;
    let is_on_earth = geometry.coords_iter().all(|at| at.x.abs() <= 180.0 && at.y.abs() <= 90.0);
    (is_on_earth && geometry.coords_count() > 0).then_some(geometry)
}

/// As GeoJSON asks: valid, and with outlines counterclockwise. One that cannot be mended stays as it is written.
fn mended(geometry: Geometry) -> Geometry {
    let mut prepared = Prepared::new(geometry.clone());
    prepared.polygons = prepared.polygons.orient(Direction::Default);
    interrupt::catching(|| prepared.to_geometry()).unwrap_or(geometry)
}

/// The objects of each subject and property.
#[derive(Default)]
struct Statements<'a>(FxHashMap<(Node<'a>, &'a str), Vec<Node<'a>>>);

impl<'a> Statements<'a> {
    fn objects(&self, subject: Node<'a>, property: NamedNodeRef<'a>) -> impl Iterator<Item = Node<'a>> {
        self.0.get(&(subject, property.as_str())).into_iter().flatten().copied()
    }

    fn literals(&self, subject: Node<'a>, property: NamedNodeRef<'a>) -> impl Iterator<Item = LiteralRef<'a>> {
        self.objects(subject, property).filter_map(|it| if let Node::Literal(it) = it { Some(it) } else { None })
    }

    fn value<T: FromStr>(&self, subject: Node<'a>, property: NamedNodeRef<'a>) -> Option<T> {
        self.literals(subject, property).next()?.value().parse().ok()
    }

    fn labels(&self, node: Node<'a>) -> Labels {
        let labels = |property| -> Labels {
            let literals = self.literals(node, NamedNodeRef::new_unchecked(property));
            literals.filter(|label| !label.value().trim().is_empty()).map(|it| (it.language(), it.value())).collect()
        };
        LABEL_PROPERTIES.into_iter().map(labels).find(|labels| labels.shown().is_some()).unwrap_or_default()
    }

    fn describe(&self, node: Node<'a>) -> Described {
        Described { iri: iri(node).map(str::to_owned), labels: self.labels(node) }
    }

    fn period(&self, node: Node<'a>) -> Option<Period> {
        // A Collection may give a navDate to a Manifest that has a period from its metadata. Only the navDate counts.
        let date = self.literals(node, vocab::DATE).find(|it| it.datatype() == xsd::DATE_TIME);
        let day = date.and_then(|date| date.value().split('T').next()).unwrap_or_default();
        let value =
            |property| self.literals(node, property).map(LiteralRef::value).min_by_key(|value| !value.starts_with(day));
        let (start, end) = (value(vocab::START_DATE)?.parse().ok()?, value(vocab::END_DATE)?.parse().ok()?);
        let text = value(vocab::DATE_TEXT).map_or_else(|| format!("{start}/{end}"), str::to_owned);
        (start <= end).then_some(Period { start, end, text })
    }

    /// The last part of a class's IRI. One of Presentation 3 comes first, and `geo:Feature` last.
    fn type_name(&self, node: Node<'a>) -> Option<&'a str> {
        let rank =
            |class: &&str| (!class.starts_with("http://iiif.io/api/presentation/3#"), *class == vocab::GEO_FEATURE);
        let name = self.objects(node, rdf::TYPE).filter_map(iri).min_by_key(rank)?.rsplit(['#', '/', ':']).next()?;
        // The contexts' name for it.
        Some(if name == "StillImage" { "Image" } else { name })
    }

    fn place(
        &self,
        node: Node<'a>,
        feature: Node<'a>,
        id: Option<PlaceId>,
        geometry: Geometry,
        graph: Node<'a>,
    ) -> Place {
        let linked = |property| self.objects(node, property).next();
        let (canvas, manifest, annotation) =
            (linked(vocab::CANVAS), linked(vocab::MANIFEST), linked(vocab::ANNOTATION));
        let source = self
            .value::<String>(node, vocab::SOURCE)
            .and_then(|name| PlaceSource::named(&name).filter(|source| source.as_str() == name));
        let source = source.unwrap_or(PlaceSource::Rdf);
        let (own_labels, region) = (self.labels(node), self.value::<String>(node, vocab::REGION));
        let shape = Shape::from(if id.is_some() { geometry } else { mended(geometry) });
        let id = id.unwrap_or_else(|| {
            PlaceId::of(("", &feature.to_string()), source, &shape.to_wkt(), own_labels.iter(), region.as_deref())
        });
        // Nothing is stated of `canvas#xywh=…` but that it is part of its Canvas.
        let whole = canvas.filter(|_| region.is_some()).unwrap_or(feature);
        let type_name = self.type_name(whole).filter(|&name| {
            // Every resource of ours that has a place is a `geo:Feature`, whether or not it has a type.
            name != "Feature" || matches!(source, PlaceSource::GeoJson | PlaceSource::Rdf)
        });
        let opening = match (canvas.and_then(iri), type_name, iri(feature)) {
            (Some(canvas), ..) => Opening::canvas(canvas, region.as_deref()),
            _ if source == PlaceSource::Rdf => Opening::Manifest,
            (_, Some("Canvas"), Some(iri)) => Opening::canvas(iri, None),
            (_, Some("Range"), Some(iri)) => Opening::Range(iri.to_owned()),
            (_, Some("Collection"), Some(iri)) => Opening::Collection(iri.to_owned()),
            _ => Opening::Manifest,
        };
        let around = || [Some(feature), canvas, manifest].into_iter().flatten();
        let date = around().flat_map(|it| self.literals(it, vocab::DATE)).find(|it| it.datatype() == xsd::DATE_TIME);
        let thumbnail = around().find_map(|pictured| self.objects(pictured, vocab::THUMBNAIL).find_map(iri));
        let fit = self.value(node, vocab::ACCURACY).zip(self.value(node, vocab::RESOLUTION));
        let fit = fit.filter(|(residual, scale): &(f64, f64)| (residual * 1e3).is_finite() && scale.is_finite());
        Place {
            own_labels,
            resource: Described { labels: self.labels(whole), ..self.describe(feature) },
            type_name: type_name.map(str::to_owned),
            canvas: canvas.map(|canvas| self.describe(canvas)).unwrap_or_default(),
            manifest: manifest.map(|manifest| self.describe(manifest)).unwrap_or_default(),
            date: date.map(|date| date.value().to_owned()),
            thumbnail: thumbnail.filter(|url| !placegraph_jsonld::iri::is_long_data(url)).map(str::to_owned),
            period: around().find_map(|dated| self.period(dated)),
            evidence: self.value(node, vocab::EVIDENCE),
            gazetteer_entry: linked(vocab::GAZETTEER_ENTRY).and_then(iri).map(str::to_owned),
            opening,
            region,
            annotation: annotation.and_then(iri).map(str::to_owned),
            map: self.value(node, vocab::CONTROL_POINTS).map(|control_points| MapMeasures { control_points, fit }),
            is_second_hand: annotation.is_none() && feature != graph && self.type_name(graph) == Some("Collection"),
            ..Place::new(id, source, shape)
        }
    }
}
