//! The places that RDF states: those of our own exports, and the features of any GeoSPARQL file.

use std::str::FromStr;

use bumpalo::Bump;
use geo::orient::Direction;
use geo::{CoordsIter, Geometry, Orient};
use oxrdf::vocab::{rdf, rdfs, xsd};
use oxrdf::{LiteralRef, NamedNodeRef, QuadRef, TermRef};
use placegraph_geometry::literal::Syntax;
use placegraph_geometry::{self as geometry, Prepared, Shape, interrupt};
use placegraph_jsonld::limits::{Excess, Repetition};
use placegraph_jsonld::{DatasetBuilder, Item, vocab};
use placegraph_sort::SharedSort;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::period::Period;
use crate::place::{Described, Labels, MapMeasures, Opening, Place, PlaceId, PlaceRole, PlaceSource};

/// `geo:hasGeometry` and its published subproperties. A file may declare more.
const GEOMETRY_PROPERTIES: [&str; 6] = [
    vocab::HAS_GEOMETRY.as_str(),
    "http://www.opengis.net/ont/geosparql#hasDefaultGeometry",
    "http://www.opengis.net/ont/geosparql#defaultGeometry",
    "http://www.opengis.net/ont/geosparql#hasCentroid",
    "http://www.opengis.net/ont/geosparql#hasBoundingBox",
    "http://www.w3.org/ns/locn#geometry",
];

/// The first of these properties that a node has gives its labels.
const LABEL_PROPERTIES: [&str; 7] = [
    rdfs::LABEL.as_str(),
    "http://www.w3.org/2004/02/skos/core#prefLabel",
    "https://schema.org/name",
    "http://schema.org/name",
    "http://purl.org/dc/terms/title",
    "http://xmlns.com/foaf/0.1/name",
    "http://www.geonames.org/ontology#name",
];

/// The places that a document's nodes state as GeoSPARQL. `graph` is the name of the document's graph, and `scope` is
/// the prefix of its blank nodes.
pub(in crate::pipeline) fn read<'a>(
    nodes: &[Item<'a>],
    graph: NamedNodeRef<'a>,
    scope: &'a str,
    bump: &'a Bump,
) -> Result<Vec<Place>, Excess> {
    let mut dataset = DatasetBuilder::new(bump, scope, Some(graph), 0);
    dataset.add_document(nodes);
    let quads = dataset.into_quads();
    let statements = StatementIndex::of(&quads);
    let features = features_by_geometry(&quads);

    let mut places = Vec::new();
    let mut repetition = Repetition::for_places();
    for GeometryNode { node, properties } in geometry_nodes(&quads) {
        // A node of one of our own exports is named by its place id. That can name only one place.
        let mut stated_id = iri(node).and_then(PlaceId::from_iri);
        for geometry in statements.geometries(node, properties) {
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

/// A node that has geometry literals.
struct GeometryNode<'a> {
    node: TermRef<'a>,
    /// The property of each of those literals.
    properties: Vec<NamedNodeRef<'a>>,
}

/// The nodes that have geometry literals, in the order of their first.
fn geometry_nodes<'a>(quads: &[QuadRef<'a>]) -> Vec<GeometryNode<'a>> {
    let mut nodes = Vec::new();
    let mut positions = FxHashMap::default();
    for quad in quads {
        if matches!(quad.object, TermRef::Literal(literal) if Syntax::of(literal.datatype().as_str()).is_some()) {
            let node = TermRef::from(quad.subject);
            let position = *positions.entry(node).or_insert(nodes.len());
            if position == nodes.len() {
                nodes.push(GeometryNode { node, properties: Vec::new() });
            }
            nodes[position].properties.push(quad.predicate);
        }
    }
    nodes
}

/// For each node that is the geometry of something, the features that have it.
fn features_by_geometry<'a>(quads: &[QuadRef<'a>]) -> FxHashMap<TermRef<'a>, Vec<TermRef<'a>>> {
    let mut properties = FxHashSet::from_iter(GEOMETRY_PROPERTIES);
    for quad in quads {
        if quad.predicate == rdfs::SUB_PROPERTY_OF
            && iri(quad.object).is_some_and(|general| GEOMETRY_PROPERTIES.contains(&general))
        {
            properties.extend(iri(quad.subject.into()));
        }
    }
    let mut features = FxHashMap::<_, Vec<_>>::default();
    for quad in quads.iter().filter(|quad| properties.contains(quad.predicate.as_str())) {
        features.entry(quad.object).or_default().push(quad.subject.into());
    }
    features
}

fn as_literal(term: TermRef<'_>) -> Option<LiteralRef<'_>> {
    if let TermRef::Literal(literal) = term { Some(literal) } else { None }
}

fn iri(node: TermRef<'_>) -> Option<&str> {
    if let TermRef::NamedNode(name) = node { Some(name.as_str()) } else { None }
}

/// The geometry in a literal, unless that cannot be read, is empty, or is not on Earth.
fn on_earth(literal: LiteralRef<'_>) -> Option<Geometry> {
    let geometry = geometry::read(&literal.into_owned())?;
    let is_on_earth = geometry.coords_iter().all(|coord| coord.x.abs() <= 180.0 && coord.y.abs() <= 90.0);
    (is_on_earth && geometry.coords_count() > 0).then_some(geometry)
}

/// A geometry as GeoJSON wants it: valid, and with its outlines anticlockwise. One that cannot be mended stays as it is
/// written.
fn mended(geometry: Geometry) -> Geometry {
    let mut prepared = Prepared::new(geometry.clone());
    prepared.polygons = prepared.polygons.orient(Direction::Default);
    interrupt::catching(|| prepared.to_geometry()).unwrap_or(geometry)
}

/// The objects of each subject and property.
struct StatementIndex<'a> {
    objects: FxHashMap<(TermRef<'a>, &'a str), Vec<TermRef<'a>>>,
}

impl<'a> StatementIndex<'a> {
    fn of(quads: &[QuadRef<'a>]) -> Self {
        let mut objects = FxHashMap::<_, Vec<_>>::default();
        for quad in quads {
            objects.entry((TermRef::from(quad.subject), quad.predicate.as_str())).or_default().push(quad.object);
        }
        Self { objects }
    }

    /// The geometries of a node, from the first of its `properties` that has any, with WKT before the others. The
    /// serialisations of a node all say the same, but the values of one property do not.
    fn geometries(&self, node: TermRef<'a>, mut properties: Vec<NamedNodeRef<'a>>) -> Vec<Geometry> {
        properties.shared_sort_by_key(|&property| (property != vocab::AS_WKT, property));
        properties.dedup();
        for property in properties {
            let geometries: Vec<_> = self.literals(node, property).filter_map(on_earth).collect();
            if !geometries.is_empty() {
                return geometries;
            }
        }
        Vec::new()
    }

    /// A node's `navDate`: the first of its dates that is an `xsd:dateTime`.
    fn date(&self, node: TermRef<'a>) -> Option<&'a str> {
        self.literals(node, vocab::DATE).find(|date| date.datatype() == xsd::DATE_TIME).map(LiteralRef::value)
    }

    fn objects(&self, subject: TermRef<'a>, property: NamedNodeRef<'a>) -> impl Iterator<Item = TermRef<'a>> {
        self.objects.get(&(subject, property.as_str())).into_iter().flatten().copied()
    }

    fn literals(&self, subject: TermRef<'a>, property: NamedNodeRef<'a>) -> impl Iterator<Item = LiteralRef<'a>> {
        self.objects(subject, property).filter_map(as_literal)
    }

    /// The first literal of a property, parsed.
    fn value<T: FromStr>(&self, subject: TermRef<'a>, property: NamedNodeRef<'a>) -> Option<T> {
        self.literals(subject, property).next()?.value().parse().ok()
    }

    fn labels(&self, node: TermRef<'a>) -> Labels {
        let labels = |property| -> Labels {
            let literals = self.literals(node, NamedNodeRef::new_unchecked(property));
            literals
                .filter(|label| !label.value().trim().is_empty())
                .map(|label| (label.language(), label.value()))
                .collect()
        };
        LABEL_PROPERTIES.into_iter().map(labels).find(|labels| labels.shown().is_some()).unwrap_or_default()
    }

    fn describe(&self, node: TermRef<'a>) -> Described {
        Described { iri: iri(node).map(str::to_owned), labels: self.labels(node) }
    }

    fn period(&self, node: TermRef<'a>) -> Option<Period> {
        // A Collection may give a navDate to a Manifest that has a period from its metadata. Only the navDate counts.
        let day = self.date(node).and_then(|date| date.split('T').next()).unwrap_or_default();
        let value =
            |property| self.literals(node, property).map(LiteralRef::value).min_by_key(|value| !value.starts_with(day));
        let start = value(vocab::START_DATE)?.parse().ok()?;
        let end = value(vocab::END_DATE)?.parse().ok()?;
        let text = value(vocab::DATE_TEXT).map_or_else(|| format!("{start}/{end}"), str::to_owned);
        (start <= end).then_some(Period { start, end, text })
    }

    /// The last part of the IRI of a node's class. Of several classes, one of Presentation 3 is preferred, and
    /// `geo:Feature` is the last resort.
    fn type_name(&self, node: TermRef<'a>) -> Option<&'a str> {
        let rank =
            |class: &&str| (!class.starts_with("http://iiif.io/api/presentation/3#"), *class == vocab::GEO_FEATURE);
        let name = self.objects(node, rdf::TYPE).filter_map(iri).min_by_key(rank)?.rsplit(['#', '/', ':']).next()?;
        // IIIF's contexts call Dublin Core's `StillImage` an `Image`.
        Some(if name == "StillImage" { "Image" } else { name })
    }

    /// How well a georeferenced map fits its control points, as one of our own exports states it.
    fn map_measures(&self, node: TermRef<'a>) -> Option<MapMeasures> {
        let control_points = self.value(node, vocab::CONTROL_POINTS)?;
        let fit = self.value(node, vocab::ACCURACY).zip(self.value(node, vocab::RESOLUTION));
        let fit = fit.filter(|(residual, scale): &(f64, f64)| (residual * 1e3).is_finite() && scale.is_finite());
        Some(MapMeasures { control_points, fit })
    }

    /// The place that the geometry `node` gives to `feature`. `id` is the name that one of our own exports has given
    /// the place; its `geometry` is then taken as it is. `graph` is the node of the document itself.
    fn place(
        &self,
        node: TermRef<'a>,
        feature: TermRef<'a>,
        id: Option<PlaceId>,
        geometry: Geometry,
        graph: TermRef<'a>,
    ) -> Place {
        let linked = |property| self.objects(node, property).next();
        let canvas = linked(vocab::CANVAS);
        let manifest = linked(vocab::MANIFEST);
        let annotation = linked(vocab::ANNOTATION);
        let source = self
            .value::<String>(node, vocab::SOURCE)
            .and_then(|name| PlaceSource::named(&name).filter(|source| source.as_str() == name));
        let source = source.unwrap_or(PlaceSource::Rdf);
        let own_labels = self.labels(node);
        let region = self.value::<String>(node, vocab::REGION);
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
        let thumbnail = around().find_map(|pictured| self.objects(pictured, vocab::THUMBNAIL).find_map(iri));
        Place {
            own_labels,
            resource: Described { labels: self.labels(whole), ..self.describe(feature) },
            type_name: type_name.map(str::to_owned),
            canvas: canvas.map(|canvas| self.describe(canvas)).unwrap_or_default(),
            manifest: manifest.map(|manifest| self.describe(manifest)).unwrap_or_default(),
            date: around().find_map(|dated| self.date(dated)).map(str::to_owned),
            thumbnail: thumbnail.filter(|url| !placegraph_jsonld::iri::is_long_data(url)).map(str::to_owned),
            period: around().find_map(|dated| self.period(dated)),
            evidence: self.value(node, vocab::EVIDENCE),
            gazetteer_entry: linked(vocab::GAZETTEER_ENTRY).and_then(iri).map(str::to_owned),
            country: self.value(node, vocab::COUNTRY),
            role: self.value::<String>(node, vocab::ROLE).as_deref().and_then(PlaceRole::named),
            opening,
            region,
            annotation: annotation.and_then(iri).map(str::to_owned),
            map: self.map_measures(node),
            is_second_hand: annotation.is_none() && feature != graph && self.type_name(graph) == Some("Collection"),
            ..Place::new(id, source, shape)
        }
    }
}
