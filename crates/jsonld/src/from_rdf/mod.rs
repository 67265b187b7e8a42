//! RDF quads to JSON-LD (section 8.4).
//!
//! The quads are gathered in a [`NodeMap`], and `lists` then replaces each chain of `rdf:first` and `rdf:rest` by a list.

mod lists;

use bumpalo::Bump;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNodeRef, GraphNameRef, LiteralRef, QuadRef, TermRef};
use rustc_hash::FxHashMap;

use crate::context::Direction;
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::{Item, Literal, Name, NameKind, Scalar};
use crate::json;
use crate::node_map::{MappedNode, NodeMap};
use crate::rdf::{I18N_NAMESPACE, RDF_DIRECTION, RDF_JSON, RDF_LANGUAGE, RdfDirection};

/// The options of the API's `fromRdf`. The default is the API's.
#[derive(Clone, Copy, Default)]
pub struct FromRdfOptions {
    /// Whether booleans, integers and doubles become JSON's own values: `useNativeTypes`.
    pub native_types: bool,
    /// Whether `rdf:type` stays a property, and does not become `@type`: `useRdfType`.
    pub keeps_rdf_type: bool,
    /// How the RDF states the direction of a text, if that is to become `@direction`.
    pub direction: Option<RdfDirection>,
    /// Whether the quads are only a part of a dataset. No lists are made then, since the rest may mention their nodes.
    pub is_partial: bool,
}

/// The JSON-LD that a dataset stands for.
pub struct FromRdf<'a> {
    /// The nodes. Their blank nodes keep their labels.
    pub map: NodeMap<'a>,
    /// The first `rdf:JSON` literal that is not JSON, for which the API fails. The map keeps it as a typed text.
    pub invalid_json: Option<JsonLdError>,
}

/// Converts quads, which may repeat, to JSON-LD.
pub fn from_rdf<'a>(bump: &'a Bump, quads: &[QuadRef<'a>], options: FromRdfOptions) -> FromRdf<'a> {
    let mut converter = TermConverter { bump, options, blanks: FxHashMap::default(), invalid_json: None };
    let mut map = NodeMap::default();
    for quad in quads {
        let graph = match quad.graph_name {
            GraphNameRef::NamedNode(name) => Some(name.as_str()),
            GraphNameRef::BlankNode(node) => Some(converter.blank(node).text),
            GraphNameRef::DefaultGraph => None,
        };
        let Some(subject) = converter.item(quad.subject.into()).id() else { continue };
        let object = converter.item(quad.object);
        let node = map.node_mut(graph, subject);
        match object.id() {
            Some(class) if quad.predicate == rdf::TYPE && !options.keeps_rdf_type => node.types.push(class),
            _ => node.add(quad.predicate.as_str(), object),
        }
    }
    map.remove_repeats();
    if matches!(options.direction, Some(RdfDirection::CompoundLiteral)) {
        fold_compound_literals(&mut map, bump);
    }
    if !options.is_partial {
        lists::fold(&mut map, bump);
    }
    FromRdf { map, invalid_json: converter.invalid_json }
}

/// Turns RDF terms into expanded values (section 8.5).
struct TermConverter<'a> {
    bump: &'a Bump,
    options: FromRdfOptions,
    /// The label of each blank node, with the `_:` that JSON-LD puts before it.
    blanks: FxHashMap<BlankNodeRef<'a>, Name<'a>>,
    invalid_json: Option<JsonLdError>,
}

impl<'a> TermConverter<'a> {
    fn blank(&mut self, node: BlankNodeRef<'a>) -> Name<'a> {
        *self.blanks.entry(node).or_insert_with(|| Name {
            text: bumpalo::format!(in self.bump, "_:{}", node.as_str()).into_bump_str(),
            kind: NameKind::Blank,
        })
    }

    fn item(&mut self, term: TermRef<'a>) -> Item<'a> {
        match term {
            TermRef::NamedNode(node) => Item::reference(Name { text: node.as_str(), kind: NameKind::Iri }, self.bump),
            TermRef::BlankNode(node) => Item::reference(self.blank(node), self.bump),
            TermRef::Literal(literal) => Item::Literal(self.bump.alloc(self.literal(literal))),
        }
    }

    fn literal(&mut self, literal: LiteralRef<'a>) -> Literal<'a> {
        let text = Literal::plain(Scalar::String(literal.value()));
        let datatype = literal.datatype();
        if datatype == xsd::STRING || literal.language().is_some() {
            return Literal { language: literal.language(), ..text };
        }
        if self.options.native_types
            && let Some(native) = native_value(literal, self.bump)
        {
            return Literal::plain(native);
        }
        if datatype == RDF_JSON {
            match json::parse(literal.value(), self.bump) {
                Ok(parsed) => return Literal::plain(Scalar::Json(self.bump.alloc(parsed.root))),
                Err(error) => {
                    let detail = format!("a literal of the type rdf:JSON is not JSON: {error}");
                    self.invalid_json.get_or_insert(JsonLdError::new(ErrorCode::InvalidJsonLiteral, detail));
                }
            }
        }
        if matches!(self.options.direction, Some(RdfDirection::I18nDatatype))
            && let Some((tag, direction)) =
                datatype.as_str().strip_prefix(I18N_NAMESPACE).and_then(|rest| rest.split_once('_'))
            && let Some(direction) = Direction::parse(direction)
        {
            return Literal { language: Some(tag).filter(|tag| !tag.is_empty()), direction: Some(direction), ..text };
        }
        Literal { datatype: Some(Name { text: datatype.as_str(), kind: NameKind::Iri }), ..text }
    }
}

/// A boolean, an integer or a double as JSON's own value, if JSON can hold it.
fn native_value<'a>(literal: LiteralRef<'a>, bump: &'a Bump) -> Option<Scalar<'a>> {
    match (literal.datatype(), literal.value()) {
        (xsd::BOOLEAN, "true" | "1") => Some(Scalar::Bool(true)),
        (xsd::BOOLEAN, "false" | "0") => Some(Scalar::Bool(false)),
        (xsd::INTEGER, text) if text.contains(['.', 'e', 'E']) => None,
        (xsd::INTEGER | xsd::DOUBLE, text) => json_number(text, bump).map(Scalar::Number),
        _ => None,
    }
}

/// A number of XML Schema, such as `+007` or `1.5E0`, as JSON spells it. An integer keeps all its digits.
pub fn json_number<'a>(text: &str, bump: &'a Bump) -> Option<&'a str> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        let sign = if text.starts_with('-') { "-" } else { "" };
        return Some(match digits.trim_start_matches('0') {
            "" => "0",
            digits => bumpalo::format!(in bump, "{}{}", sign, digits).into_bump_str(),
        });
    }
    let number = text.parse::<f64>().ok().filter(|number| number.is_finite())?;
    Some(bump.alloc_str(ryu_js::Buffer::new().format(number)))
}

/// Step 6.1: replaces each blank node that stands for a text with a direction by that text.
fn fold_compound_literals<'a>(map: &mut NodeMap<'a>, bump: &'a Bump) {
    let mentions = lists::count_mentions(map);
    for graph in map.graphs.values_mut() {
        let mut literals = FxHashMap::default();
        for node in graph.values().filter(|node| mentions.get(node.id.text) == Some(&1)) {
            literals.extend(compound_literal(node).map(|literal| (node.id.text, &*bump.alloc(literal))));
        }
        for value in graph.values_mut().flat_map(|node| node.properties.values_mut()).flatten() {
            if let Some(&literal) = value.id().and_then(|id| literals.get(id.text)) {
                *value = Item::Literal(literal);
            }
        }
        graph.retain(|id, _| !literals.contains_key(id));
    }
}

/// The text that a node stands for, if it has a value and a direction.
fn compound_literal<'a>(node: &MappedNode<'a>) -> Option<Literal<'a>> {
    let text_of = |property: &str| match node.values(property) {
        [Item::Literal(Literal { value: Scalar::String(text), .. })] => Some(*text),
        _ => None,
    };
    Some(Literal {
        direction: Some(Direction::parse(text_of(RDF_DIRECTION.as_str())?)?),
        language: text_of(RDF_LANGUAGE.as_str()),
        ..Literal::plain(Scalar::String(text_of(rdf::VALUE.as_str())?))
    })
}
