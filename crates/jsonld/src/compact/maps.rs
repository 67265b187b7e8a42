//! Compacting the values of language, index, id and type maps. In a map, a value's key gives its language, index, id or
//! type, so the value itself leaves that out.

use std::collections::BTreeMap;

use json_ld::syntax::{self, Keyword};

use super::stub::Stubs;
use super::{Compacted, Compactor, SharedContext, ValueSlot, without_type_contexts};
use crate::context::{ContextScope, Mapping};
use crate::error::JsonLdError;
use crate::expanded::{Item, Literal, NodeObject, Property, Scalar};
use crate::json::Value;

/// Whether the slot's term has a container that is written as a map.
pub(super) fn is_map(slot: ValueSlot<'_>) -> bool {
    const MAP_CONTAINERS: [Keyword; 4] = [Keyword::Language, Keyword::Index, Keyword::Id, Keyword::Type];
    MAP_CONTAINERS.into_iter().any(|container| slot.has_container(container))
}

impl<'a> Compactor<'a> {
    /// Puts compacted values in place of the stubs in a map.
    pub(super) fn map(
        &self,
        map: &syntax::Object,
        active: &SharedContext,
        slot: ValueSlot<'_>,
        stubs: &Stubs<'a, '_>,
    ) -> Compacted<'a> {
        let slot = ValueSlot { in_map: true, ..slot };
        if slot.has_container(Keyword::Language) {
            return self.language_map(map, active, slot, stubs);
        }
        let holds_graphs = slot.has_container(Keyword::Graph);
        if let Some(property) = slot.term.and_then(|term| term.meaning.index.as_deref()).filter(|_| !holds_graphs) {
            let stubbed = map.iter().flat_map(|entry| entry.value.force_as_array());
            if let Some(items) = stubbed.map(|stub| stubs.item(stub)).collect::<Option<Vec<_>>>() {
                return self.property_map(&items, property, active, slot);
            }
        }
        let keyed_by = [Keyword::Id, Keyword::Type].into_iter().find(|&keyword| slot.has_container(keyword));
        let around = if keyed_by.is_some() { without_type_contexts(active) } else { active };
        let mut members = Vec::new();
        for entry in map.iter() {
            let key_term = around.term(&entry.key).filter(|_| keyed_by == Some(Keyword::Type));
            let scope = self.apply_context_of(around, key_term, ContextScope::TypeMap)?;
            let says_nothing = holds_graphs || active.keyword(&entry.key) == Some(Keyword::None);
            let entry_slot = ValueSlot { keyed_by: if says_nothing { None } else { keyed_by }, ..slot };
            members.push((self.keep(&entry.key), self.fill(&entry.value, &scope, entry_slot, stubs)?));
        }
        Ok(Value::object(members))
    }

    /// Puts plain strings in place of the stubs in a language map.
    fn language_map(
        &self,
        map: &syntax::Object,
        active: &SharedContext,
        slot: ValueSlot<'_>,
        stubs: &Stubs<'a, '_>,
    ) -> Compacted<'a> {
        // The keys are read in the term's own scope: that is how IIIF makes `none` stand for `@none`.
        let scope = self.apply_context_of(active, slot.term, ContextScope::Property)?;
        let text = |stub: &syntax::Value| match stubs.item(stub) {
            Some(Item::Literal(Literal { value: Scalar::String(text), .. })) => Ok(Value::string(text)),
            _ => self.fill(stub, active, slot, stubs),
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

    /// Makes an index map whose keys are values of `property`. A stub has no properties, so the crate cannot make such
    /// a map.
    fn property_map(
        &self,
        items: &[Item<'a>],
        property: &str,
        active: &SharedContext,
        slot: ValueSlot<'_>,
    ) -> Compacted<'a> {
        let mut groups = BTreeMap::<&str, Vec<Value<'a>>>::new();
        for &item in items {
            let (key, rest) =
                self.take_key(item, property, active)?.unwrap_or((self.alias(active, Keyword::None), item));
            // A node that is left with only its id stays an object (step 12.8.9.6).
            let slot = match (item, rest) {
                (Item::Node(whole), Item::Node(rest)) if rest.is_bare() && !whole.is_bare() => {
                    ValueSlot { key: None, ..slot }
                }
                _ => slot,
            };
            groups.entry(key).or_default().push(self.item(rest, active, slot)?);
        }
        let keeps_arrays = self.options.keeps_arrays || slot.has_container(Keyword::Set);
        let mut members = Vec::with_capacity(groups.len());
        for (key, mut values) in groups {
            let value = if values.len() == 1 && !keeps_arrays { values.remove(0) } else { Value::array(values) };
            members.push((key, value));
        }
        Ok(Value::object(members))
    }

    /// Takes a node's key in a property map out of the node. Returns its first value of `property`, if that compacts to
    /// a string, and the node without that value.
    fn take_key(
        &self,
        item: Item<'a>,
        property: &str,
        active: &SharedContext,
    ) -> Result<Option<(&'a str, Item<'a>)>, JsonLdError> {
        let (Item::Node(node), Mapping::Name(iri, _)) = (item, active.expand_to_mapping(property)) else {
            return Ok(None);
        };
        let gives_key = |own: &Property<'_>| own.name.text == iri && !own.reverse && !own.values.is_empty();
        let Some(position) = node.properties.iter().position(gives_key) else { return Ok(None) };
        let values = node.properties[position].values;
        let Some(key) = self.item(values[0], active, ValueSlot::under(active, property))?.as_str() else {
            return Ok(None);
        };
        let mut properties = node.properties.to_vec();
        properties[position].values = &values[1..];
        if values.len() == 1 {
            properties.remove(position);
        }
        let properties = self.bump.alloc_slice_copy(&properties);
        Ok(Some((key, Item::Node(self.bump.alloc(NodeObject { properties, ..*node })))))
    }
}
