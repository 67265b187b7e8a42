//! The triples that make a document easy to ask about, and that are the same for versions 2 and 3.
//!
//! IIIF keeps `metadata` and Canvases in RDF lists, which SPARQL can only walk a cell at a time, and under other
//! properties in each version. So each entry, each Canvas's position and each image gets a plain triple too.

use bumpalo::Bump;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, NamedNodeRef};
use placegraph_jsonld::{DatasetBuilder, Item, NodeObject, vocab};

const ITEMS: &str = "http://www.w3.org/ns/activitystreams#items";
const SEQUENCES: &str = "http://iiif.io/api/presentation/2#hasSequences";
const CANVASES: &str = "http://iiif.io/api/presentation/2#hasCanvases";
const MANIFEST_CLASSES: [&str; 2] = [vocab::MANIFEST_CLASS.as_str(), "http://iiif.io/api/presentation/2#Manifest"];

/// The properties that lead from a Canvas to its painting Annotations.
const TO_ANNOTATIONS: [&str; 2] = [ITEMS, "http://iiif.io/api/presentation/2#hasImageAnnotations"];
const BODY: &str = "http://www.w3.org/ns/oa#hasBody";
/// The properties that lead from a Choice or a Specific Resource to its images.
const WITHIN_BODY: [&str; 4] =
    [ITEMS, "http://www.w3.org/ns/oa#default", "http://www.w3.org/ns/oa#item", "http://www.w3.org/ns/oa#hasSource"];

/// Adds the outline of a document, whose top-level `nodes` are in the dataset already. Those among `tops` are marked as
/// documents.
pub(crate) fn add<'a>(nodes: &'a [Item<'a>], tops: &[Item<'a>], dataset: &mut DatasetBuilder<'a>, bump: &'a Bump) {
    let mut outline = OutlineWriter { dataset, bump };
    for top in tops {
        if let Item::Node(top) = top
            && let Some(subject) = outline.dataset.subject(top)
        {
            outline.dataset.add(subject, rdf::TYPE, vocab::DOCUMENT_CLASS);
        }
    }
    outline.visit_all(nodes);
}

struct OutlineWriter<'a, 'd> {
    dataset: &'d mut DatasetBuilder<'a>,
    bump: &'a Bump,
}

/// The nodes that are values of any of these properties, in order, whether or not they are in a list.
fn members<'a>(node: &'a NodeObject<'a>, properties: &[&str]) -> impl Iterator<Item = &'a NodeObject<'a>> {
    let wanted =
        node.properties.iter().filter(|property| !property.reverse && properties.contains(&property.name.text));
    let items = wanted.flat_map(|property| property.values).flat_map(|value| match value {
        Item::List { items, .. } => items,
        single => std::slice::from_ref(single),
    });
    items.filter_map(|item| if let Item::Node(member) = item { Some(*member) } else { None })
}

impl<'a> OutlineWriter<'a, '_> {
    fn visit_all(&mut self, items: &'a [Item<'a>]) {
        for item in items {
            match item {
                Item::Node(node) => self.visit(node),
                Item::List { items, .. } => self.visit_all(items),
                Item::Literal(_) => {}
            }
        }
    }

    fn visit(&mut self, node: &'a NodeObject<'a>) {
        for entry in members(node, &vocab::METADATA) {
            self.link(node, vocab::METADATA_ENTRY, entry);
        }
        if node.types.unwrap_or_default().iter().any(|class| MANIFEST_CLASSES.contains(&class.text)) {
            self.canvases(node);
        }
        for property in node.properties {
            self.visit_all(property.values);
        }
        self.visit_all(node.graph.unwrap_or_default());
        self.visit_all(node.included.unwrap_or_default());
    }

    fn link(&mut self, from: &NodeObject<'a>, property: NamedNodeRef<'a>, to: &NodeObject<'a>) {
        if let Some((subject, object)) = self.dataset.subject(from).zip(self.dataset.subject(to)) {
            self.dataset.add(subject, property, object);
        }
    }

    /// In version 2, the first Sequence gives the order. Any other only puts the same Canvases in another.
    fn canvases(&mut self, manifest: &'a NodeObject<'a>) {
        let in_sequence = members(manifest, &[SEQUENCES]).take(1).flat_map(|sequence| members(sequence, &[CANVASES]));
        for (position, canvas) in members(manifest, &[ITEMS]).chain(in_sequence).enumerate() {
            if let Some(subject) = self.dataset.subject(canvas) {
                let position = bumpalo::format!(in self.bump, "{}", position).into_bump_str();
                self.dataset.add(subject, vocab::CANVAS_INDEX, LiteralRef::new_typed_literal(position, xsd::INTEGER));
            }
            self.paintings(canvas, canvas);
        }
    }

    /// Adds the images of the Annotations under `holder`, which is a Canvas, an Annotation Page or an Annotation.
    fn paintings(&mut self, canvas: &NodeObject<'a>, holder: &'a NodeObject<'a>) {
        for inner in members(holder, &TO_ANNOTATIONS) {
            self.paintings(canvas, inner);
        }
        for body in members(holder, &[BODY]) {
            self.images(canvas, body);
        }
    }

    fn images(&mut self, canvas: &NodeObject<'a>, body: &'a NodeObject<'a>) {
        let mut is_wrapper = false;
        for inner in members(body, &WITHIN_BODY) {
            is_wrapper = true;
            self.images(canvas, inner);
        }
        // The class is `StillImage` in version 3, and `Image` in version 2. A Choice of nothing has `rdf:nil`.
        let is_image = match body.types.unwrap_or_default() {
            [] => body.id.is_some_and(|id| id.text != rdf::NIL.as_str()),
            classes => classes.iter().any(|class| class.text.ends_with("Image")),
        };
        if is_image && !is_wrapper {
            self.link(canvas, vocab::IMAGE, body);
        }
    }
}
