//! The values of language, index, id and type maps, whose keys say part of what they would.

use std::collections::BTreeMap;

use json_ld::syntax::{self, Keyword};

use super::stub::Stubs;
use super::{Compacted, Compactor, Context, Parent, outer};
use crate::context::{Mapping, Scope};
use crate::error::JsonLdError;
use crate::expanded::{Item, Literal, NodeObject, Property, Scalar};
use crate::json::Value;

pub(super) fn is_map(parent: Parent<'_>) -> bool {
    [Keyword::Language, Keyword::Index, Keyword::Id, Keyword::Type].into_iter().any(|it| parent.has_container(it))
}

impl<'a> Compactor<'a> {
    /// Puts compacted values in place of the stubs in a map.
    pub(super) fn map(
        &self,
        map: &syntax::Object,
        active: &Context,
        parent: Parent<'_>,
        stubs: &Stubs<'a, '_>,
    ) -> Compacted<'a> {
        let parent = Parent { in_map: true, ..parent };
        if parent.has_container(Keyword::Language) {
            return self.language_map(map, active, parent, stubs);
        }
        let holds_graphs = parent.has_container(Keyword::Graph);
        if let Some(property) = parent.term.and_then(|term| term.meaning.index.as_deref()).filter(|_| !holds_graphs) {
            let stubbed = map.iter().flat_map(|entry| entry.value.force_as_array());
            if let Some(items) = stubbed.map(|stub| stubs.item(stub)).collect::<Option<Vec<_>>>() {
                return self.property_map(&items, property, active, parent);
            }
        }
        let keyed_by = [Keyword::Id, Keyword::Type].into_iter().find(|&keyword| parent.has_container(keyword));
        let around = if keyed_by.is_some() { outer(active) } else { active };
        let mut members = Vec::new();
        for entry in map.iter() {
            let key_term = around.term(&entry.key).filter(|_| keyed_by == Some(Keyword::Type));
            let scope = self.scoped(around, key_term, Scope::TypeMap)?;
            let keyed_by = keyed_by.filter(|_| !holds_graphs && active.keyword(&entry.key) != Some(Keyword::None));
            members
                .push((self.keep(&entry.key), self.fill(&entry.value, &scope, Parent { keyed_by, ..parent }, stubs)?));
        }
        Ok(Value::object(members))
    }

    fn language_map(
        &self,
        map: &syntax::Object,
        active: &Context,
        parent: Parent<'_>,
        stubs: &Stubs<'a, '_>,
    ) -> Compacted<'a> {
        // The keys are read in the term's own scope: that is how IIIF makes `none` stand for `@none`.
        let scope = self.scoped(active, parent.term, Scope::Property)?;
        let text = |stub: &syntax::Value| match stubs.item(stub) {
            Some(Item::Literal(Literal { value: Scalar::String(text), .. })) => Ok(Value::string(text)),
            _ => self.fill(stub, active, parent, stubs),
        };
        let mut members = Vec::new();
        for entry in map.iter() {
            let key = match active.keyword(&entry.key) {
                Some(Keyword::None) => self.alias(&scope, Keyword::None),
                _ => self.keep(&entry.key),
            };
            let value = match entry.value.as_array() {
                Some(stubs) => Value::array(stubs.iter().map(text).collect::<Result<Vec<_>, _>>()?),
                None => text(&entry.value)?,
            };
            members.push((key, value));
        }
        Ok(Value::object(members))
    }

    /// An index map whose keys are values of `property`. A stub has none, so the crate cannot make this one.
    fn property_map(&self, items: &[Item<'a>], property: &str, active: &Context, parent: Parent<'_>) -> Compacted<'a> {
        let mut groups = BTreeMap::<&str, Vec<Value<'a>>>::new();
        for &item in items {
            let (key, rest) =
                self.take_key(item, property, active)?.unwrap_or((self.alias(active, Keyword::None), item));
            // A node that is left with only its id stays an object (step 12.8.9.6).
            let is_emptied = |all: &NodeObject<'_>, rest: &NodeObject<'_>| rest.is_bare() && !all.is_bare();
            let parent = match (item, rest) {
                (Item::Node(all), Item::Node(rest)) if is_emptied(all, rest) => Parent { key: None, ..parent },
                _ => parent,
            };
            groups.entry(key).or_default().push(self.item(rest, active, parent)?);
        }
        let keeps_arrays = self.options.keeps_arrays || parent.has_container(Keyword::Set);
        Ok(Value::object(groups.into_iter().map(|(key, mut values)| match values.len() {
            1 if !keeps_arrays => (key, values.remove(0)),
            _ => (key, Value::array(values)),
        })))
    }

    /// A node's first value of `property`, if that compacts to a string, and the node without it.
    fn take_key(
        &self,
        item: Item<'a>,
        property: &str,
        active: &Context,
    ) -> Result<Option<(&'a str, Item<'a>)>, JsonLdError> {
        let (Item::Node(node), Mapping::Name(iri, _)) = (item, active.expand_to_mapping(property)) else {
            return Ok(None);
        };
        let gives_key = |it: &Property<'_>| it.name.text == iri && !it.reverse && !it.values.is_empty();
        let Some(at) = node.properties.iter().position(gives_key) else { return Ok(None) };
        let values = node.properties[at].values;
        let Some(key) = self.item(values[0], active, Parent::under(active, property))?.as_str() else {
            return Ok(None);
        };
        let mut properties = node.properties.to_vec();
        properties[at].values = &values[1..];
        if values.len() == 1 {
            properties.remove(at);
        }
        let properties = self.bump.alloc_slice_copy(&properties);
        Ok(Some((key, Item::Node(self.bump.alloc(NodeObject { properties, ..*node })))))
    }
}
