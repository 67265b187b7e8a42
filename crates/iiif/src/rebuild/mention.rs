//! What stands where a node is mentioned: its whole description, a reference to that, or a word or URL.

use placegraph_jsonld::json::Value;
use placegraph_jsonld::limits::MAX_DEPTH;
use placegraph_jsonld::{Coercion, MappedNode, Name, NameKind};

use super::BlankIds;
use super::links::Relation;
use super::object::{OpenKey, OpenObject};
use super::part::{Part, outermost_structure, takes_only_content};
use super::terms::Arrangement;
use super::writer::DocumentWriter;
use crate::context::other_version::Version;
use crate::model::Class;

/// How deep objects may be nested. Each takes two levels of JSON, and coordinates take some more.
const MAX_NESTING: usize = MAX_DEPTH / 3;

impl<'a, 'g> DocumentWriter<'a, 'g, '_> {
    /// A node as a value of a key. There is none if it cannot be written there.
    pub(super) fn node_value(&mut self, id: Name<'a>, key: OpenKey<'a>) -> Option<Value<'a>> {
        let Some(node) = self.graph.get(id.text).filter(|node| !node.is_bare()) else {
            return Some(self.undescribed(id, key));
        };
        let expected = key.holder.part.expected_under(key.name);
        let own_part = expected.iter().copied().find(|part| Part::all_of(node).any(|own| own == *part));
        let structure = outermost_structure(Part::all_of(node));
        let part = match (own_part, structure) {
            (Some(part), _) => part,
            (None, Some(_)) if takes_only_content(key.name) || key.name == "service" => {
                return Some(self.undescribed(id, key));
            }
            (None, Some(structure)) => structure,
            // Version 2 gives a service no type, so one that has the id of its image seems to be that image.
            (None, None) if expected.first() == Some(&Part::Service) => Part::Service,
            (None, None) => Part::all_of(node).next().unwrap_or(Part::Content),
        };
        let open = self.open(node, part, key.name, key.holder);
        if let Some(kept_keys) = self.keys_of_reference(node, part, key) {
            return self.reference(node, open, kept_keys);
        }
        if self.ancestors.len() >= MAX_NESTING {
            return None;
        }
        if !self.account.may_describe(node) {
            return self.reference(node, open, &[]);
        }
        Some(Value::object(self.members(node, open, None)))
    }

    /// If this mention of a node is only a reference, the keys that it has beside its id and type.
    fn keys_of_reference(
        &mut self,
        node: &MappedNode<'a>,
        part: Part,
        key: OpenKey<'a>,
    ) -> Option<&'static [&'static str]> {
        let id = node.id.text;
        let is_structure = matches!(part, Part::Structure(_));
        if self.ancestors.contains(&(id, part)) {
            return Some(&[]);
        }
        if is_structure && self.documents.ids.contains(id) && id != self.layout.top.id.text {
            return Some(match (part, key.relation) {
                (Part::Structure(Class::Manifest | Class::Collection), Relation::Holds) => &["label", "thumbnail"],
                (Part::Structure(Class::Manifest | Class::Collection), _) => &["label"],
                _ => &[],
            });
        }
        // A blank node has no id to be referred to by.
        if node.id.kind == NameKind::Blank {
            return None;
        }
        if key.name == "service" && self.layout.shared_services.contains(id) {
            return Some(&[]);
        }
        let Some(&times_held) = self.layout.times_held.get(id) else {
            // An Annotation needs the size of a Canvas that another document holds.
            return (is_structure && self.documents.held.contains(id)).then_some(&["height", "width", "partOf"]);
        };
        if !is_structure && !matches!(key.name, "target" | "source" | "on" | "full") {
            return None;
        }
        let is_reference = match key.relation {
            Relation::Holds => false,
            Relation::ListedByRange => times_held > 0 || !self.described_in_range.insert(id),
            Relation::PointsTo => true,
        };
        is_reference.then_some(&[])
    }

    /// A reference to a node that is described elsewhere.
    fn reference(&mut self, node: &'g MappedNode<'a>, open: OpenObject<'a>, keys: &[&str]) -> Option<Value<'a>> {
        if node.id.kind == NameKind::Blank && self.blank_ids == BlankIds::Omitted {
            return None;
        }
        let is_string = match self.layout.version {
            Version::Two => !matches!(open.key, "members" | "manifests" | "collections" | "otherContent" | "sequences"),
            Version::Three => matches!(open.key, "target" | "source" | "scope" | "via" | "canonical"),
        };
        if is_string && keys.is_empty() {
            return Some(Value::string(node.id.text));
        }
        let keys = if self.layout.version == Version::Two && open.key == "members" { &["label"] } else { keys };
        // The keys of a reference within a reference could lead round in a circle.
        let is_nested = self.ancestors.contains(&(node.id.text, open.part)) || self.ancestors.len() >= MAX_NESTING;
        Some(Value::object(self.members(node, open, Some(if is_nested { &[] } else { keys }))))
    }

    /// A node of which the graph says nothing: a word, a URL, or an object with only an id.
    fn undescribed(&mut self, id: Name<'a>, key: OpenKey<'a>) -> Value<'a> {
        if id.kind == NameKind::Blank {
            return Value::object([]);
        }
        let is_version_2 = self.layout.version == Version::Two;
        let takes_strings = match key.term.coercion {
            Coercion::Vocab => true,
            Coercion::Id => is_version_2 || key.term.arrangement == Arrangement::Plain || key.name == "profile",
            _ => false,
        };
        if !takes_strings {
            let mut members = vec![(if is_version_2 { "@id" } else { "id" }, Value::string(id.text))];
            members.extend(self.usual_type(id, key.name).map(|name| ("type", name)));
            return Value::object(members);
        }
        let word = match key.name {
            "motivation" if is_version_2 => {
                self.dictionary.with_prefix(id.text).map(|word| &*self.bump.alloc_str(&word))
            }
            // The levels of compliance are words only in Image API 3.
            "profile" if key.holder.has_older_form => None,
            _ if key.term.coercion == Coercion::Vocab => {
                self.dictionary.terms_for(id.text).first().map(|term| self.use_term(term, key.holder))
            }
            _ => None,
        };
        Value::string(word.unwrap_or(id.text))
    }
}
