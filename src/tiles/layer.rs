//! The maps that a request chooses, which the graph knows by their Manifests and Collections.

use std::io;
use std::sync::Arc;

use geo::{BoundingRect, Geometry, Rect};
use oxigraph::model::vocab::rdf;
use oxigraph::model::{NamedNode, NamedNodeRef, Term};
use rustc_hash::FxHashSet;

use super::address::{padded, to_world};
use crate::graph::{Node, Snapshot};
use crate::iiif::plain_text;
use crate::place::{PlaceId, Sheet, Source};
use crate::search::{Candidate, Places, Selection};
use crate::{iri, vocab};

/// A footprint is true to half this share of its size.
const FOOTPRINT_ERROR: f64 = 0.003;

/// What a request names. With nothing named, it is all maps.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Choice {
    pub places: Vec<String>,
    pub manifests: Vec<String>,
    pub collections: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum LayerError {
    #[error("there is no {0} with the id {1}")]
    Unknown(&'static str, String),
    #[error(transparent)]
    Failed(#[from] io::Error),
}

/// A georeferenced map that has a footprint.
pub(super) struct Map {
    pub statement: Arc<Candidate>,
    /// In the world of the tiles, of each part of the footprint.
    pub bounds: Vec<Rect>,
    /// Of its image.
    pub metres_per_pixel: f64,
}

#[derive(Default)]
pub(crate) struct Layer {
    /// From the top down: the most detailed first.
    pub(super) maps: Vec<Arc<Map>>,
    pub(super) without_footprint: Vec<PlaceId>,
}

impl Map {
    fn new(statement: Arc<Candidate>) -> Option<Self> {
        let (place, sheet) = (&statement.place, statement.place.sheet.as_ref()?);
        let parts = match &place.shape.geometry {
            Geometry::MultiPolygon(parts) => parts.iter().filter_map(BoundingRect::bounding_rect).collect(),
            _ => vec![place.bounds()],
        };
        let whole = place.bounds();
        let in_world = |part: Rect| {
            let part = padded(part, FOOTPRINT_ERROR * part.width().max(whole.height()));
            Rect::new(to_world(part.min()), to_world(part.max()))
        };
        let density = sheet.images.iter().map(|image| image.density).reduce(f64::max).unwrap_or(1.0);
        let (bounds, metres_per_pixel) = (parts.into_iter().map(in_world).collect(), place.map?.fit?.1 / density);
        Some(Self { statement, bounds, metres_per_pixel })
    }

    pub fn id(&self) -> PlaceId {
        self.statement.place.id
    }

    pub fn sheet(&self) -> &Sheet {
        self.statement.place.sheet.as_deref().expect("a map is made only of a place that has a sheet")
    }
}

/// The union of all graphs.
pub(super) struct Graph<'s>(pub &'s dyn Snapshot);

impl Graph<'_> {
    fn node(&self, iri: NamedNodeRef<'_>) -> Node {
        self.0.node(iri.into())
    }

    fn term(&self, node: &Node) -> Arc<Term> {
        match node {
            Node::Term(term) => term.clone(),
            Node::Number(number) => self.0.term(*number),
        }
    }

    fn subjects(&self, property: NamedNodeRef<'_>, object: Option<&Node>) -> impl Iterator<Item = Node> + use<'_> {
        self.0.triples([None, Some(&self.node(property)), object]).map(|triple| triple.subject)
    }

    fn objects(&self, subject: &Node, property: NamedNodeRef<'_>) -> Vec<Node> {
        self.0.triples([Some(subject), Some(&self.node(property)), None]).map(|triple| triple.object).collect()
    }

    fn place_id(&self, node: &Node) -> Option<PlaceId> {
        match &*self.term(node) {
            Term::NamedNode(iri) => PlaceId::from_iri(iri.as_str()),
            _ => None,
        }
    }

    pub fn all_maps(&self) -> impl Iterator<Item = PlaceId> {
        self.subjects(vocab::CONTROL_POINTS, None).filter_map(|node| self.place_id(&node))
    }

    /// The resource with this id, and any that it is another URL of.
    fn resources(&self, kind: &'static str, id: &str) -> Result<Vec<Node>, LayerError> {
        let node = iri::mend(id, None).map(|iri| self.node(NamedNode::new_unchecked(iri).as_ref()));
        let is_known = |node: &Node| {
            self.0.triples([Some(node), None, None]).next().is_some()
                || self.subjects(vocab::MANIFEST, Some(node)).next().is_some()
        };
        let node = node.filter(is_known).ok_or_else(|| LayerError::Unknown(kind, id.to_owned()))?;
        Ok([self.objects(&node, vocab::SAME_AS), vec![node]].concat())
    }

    /// The chosen Manifests, and the members of the chosen Collections at any depth.
    fn manifests(&self, choice: &Choice) -> Result<FxHashSet<Node>, LayerError> {
        let (mut found, mut collections) = (FxHashSet::default(), Vec::new());
        for id in &choice.collections {
            collections.extend(self.resources("Collection", id)?);
        }
        let manifest_class = self.node(vocab::MANIFEST_CLASS);
        while let Some(collection) = collections.pop() {
            let members = self.subjects(vocab::IS_PART_OF, Some(&collection)).filter(|it| found.insert(it.clone()));
            collections.extend(members.filter(|member| !self.objects(member, rdf::TYPE).contains(&manifest_class)));
        }
        for id in &choice.manifests {
            found.extend(self.resources("Manifest", id)?);
        }
        Ok(found)
    }

    /// What a Manifest's publisher requires to be shown, in English if it has that, and without markup.
    pub fn required_statement(&self, manifest: &str) -> Vec<String> {
        let manifest = self.node(NamedNodeRef::new_unchecked(manifest));
        let statements = self.objects(&manifest, vocab::REQUIRED_STATEMENT);
        let values = statements.iter().flat_map(|statement| self.objects(statement, rdf::VALUE));
        let text = |node: Node| match &*self.term(&node) {
            Term::Literal(text) => {
                let language = text.language().unwrap_or_default();
                Some(((!language.starts_with("en"), language.to_owned()), plain_text(text.value())))
            }
            _ => None,
        };
        let mut texts: Vec<_> = values.chain(self.objects(&manifest, vocab::ATTRIBUTION)).filter_map(text).collect();
        texts.sort();
        texts.iter().take_while(|(language, _)| *language == texts[0].0).map(|(_, text)| text.clone()).collect()
    }
}

impl Layer {
    pub(super) fn new(choice: &Choice, graph: &Graph<'_>, places: &dyn Places) -> Result<Self, LayerError> {
        let mut statements = Vec::new();
        for id in &choice.places {
            let found = PlaceId::from_iri(id).map(|id| places.select(Selection::One(id))).transpose()?;
            statements.push(found.unwrap_or_default().pop().ok_or_else(|| LayerError::Unknown("place", id.clone()))?);
        }
        let mut ids: Vec<_> = if *choice == Choice::default() { graph.all_maps().collect() } else { Vec::new() };
        for manifest in graph.manifests(choice)? {
            let is_map = |place: &Node| !graph.objects(place, vocab::CONTROL_POINTS).is_empty();
            let maps = graph.subjects(vocab::MANIFEST, Some(&manifest)).filter(is_map);
            ids.extend(maps.filter_map(|map| graph.place_id(&map)));
        }
        for id in ids {
            statements.extend(places.select(Selection::One(id))?);
        }
        statements.retain(|statement| statement.place.source == Source::Georeference);
        statements.sort_by_key(|statement| statement.place.id);
        statements.dedup_by_key(|statement| statement.place.id);
        let mut layer = Self::default();
        for statement in statements {
            let id = statement.place.id;
            match Map::new(statement) {
                Some(map) => layer.maps.push(Arc::new(map)),
                None => layer.without_footprint.push(id),
            }
        }
        layer.maps.sort_by(|a, b| a.metres_per_pixel.total_cmp(&b.metres_per_pixel));
        Ok(layer)
    }
}
