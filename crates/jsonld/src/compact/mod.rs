//! Compaction (section 6), by the `json-ld` crate, one node at a time. "The crate" in this module is that one.
//!
//! Given a whole document, the crate processes a scoped context again for each value, and recurses on large frames. It
//! also follows the specification in compacting a node's types under its parent's context, though expansion reads them
//! under the node's own: navPlace's `FeatureCollection` would come back as an IRI, and a `TextualBody` would be lost.
//!
//! So this module walks the nodes itself, and applies contexts as expansion will. For each node it does three things:
//!
//! 1. It replaces each of the node's values by a *stub*, a small stand-in with a number (`stub.rs`).
//! 2. It has the crate compact that one node, which chooses the keys and containers (`translate.rs`).
//! 3. It compacts the real values, and puts each where its stub landed (here, and in `maps.rs`).

mod maps;
mod stub;
mod translate;

use std::sync::Arc;

use bumpalo::Bump;
use json_ld::syntax::{self, Keyword};
use json_ld::{Object, ProcessingMode, compaction, object};
use placegraph_sort::SharedSort;
use placegraph_text::digest::Digest;
use rustc_hash::FxHashSet;
use stub::{STUB_MARK, Stub, Stubs, indexed};
pub(crate) use translate::{TranslatedContext, id_text};

use crate::context::{ActiveContext, Coercion, ContextScope, TermDefinition};
use crate::error::JsonLdError;
use crate::expanded::{Item, Literal, Name, NodeObject, Property, Scalar};
use crate::json::{Kind, Value};
use crate::processor::Processor;

/// How to compact. The default leaves ids absolute, and writes a single value without an array.
#[derive(Clone, Copy, Default)]
pub struct CompactionOptions<'a> {
    /// The document's URL.
    pub base: Option<&'a str>,
    /// Whether ids are made relative to `base`: the API's `compactToRelative`. A context's own `@base` counts in any
    /// case.
    pub relative_ids: bool,
    /// Whether a single value stays in its array: the opposite of the API's `compactArrays`.
    pub keeps_arrays: bool,
    /// Whether even one node, or none, goes under `@graph`, as in a flattened document.
    pub always_graph: bool,
}

/// Compacts expanded nodes to a document whose `@context` is `context`.
pub fn compact<'a>(
    processor: &'a Processor,
    bump: &'a Bump,
    nodes: &[Item<'a>],
    context: &Value<'a>,
    options: CompactionOptions<'a>,
) -> Result<Value<'a>, JsonLdError> {
    let active = processor.compile_written(context, options.base)?;
    let compactor = Compactor { processor, bump, options };
    let mut compacted = Vec::with_capacity(nodes.len());
    for &node in nodes {
        compacted.push(compactor.item(node, &active, ValueSlot::default())?);
    }
    let body = match compacted.len() {
        0 if !options.always_graph => Value::object([]),
        1 if !options.always_graph && !options.keeps_arrays => compacted.remove(0),
        _ => Value::object([(compactor.alias(&active, Keyword::Graph), Value::array(compacted))]),
    };
    let is_context_empty = context.items().is_empty() || (context.is_object() && context.members().is_empty());
    let mut document =
        if is_context_empty { Value::object([]) } else { Value::object([("@context", context.clone())]) };
    if let (Kind::Object(members), Kind::Object(body)) = (&mut document.kind, body.kind) {
        members.extend(body);
    }
    Ok(document)
}

type SharedContext = Arc<ActiveContext>;
type Compacted<'a> = Result<Value<'a>, JsonLdError>;

/// The place that a compacted value is to fill: the specification's active property, and any map that it is in. The
/// default is the top of the document, or the value of a keyword.
#[derive(Clone, Copy, Default)]
struct ValueSlot<'c> {
    /// The key that the value is under.
    key: Option<&'c str>,
    /// The key's definition, if it is a term.
    term: Option<&'c TermDefinition>,
    /// Whether the value is in a map. The scoped context of a type reaches into an index, id or type map.
    in_map: bool,
    /// What the value's key in that map says, so that the value need not: its id, or its first type.
    keyed_by: Option<Keyword>,
}

impl<'c> ValueSlot<'c> {
    /// The slot directly under `key`.
    fn under(active: &'c ActiveContext, key: &'c str) -> Self {
        Self { key: Some(key), term: active.term(key), ..Self::default() }
    }

    fn has_container(self, keyword: Keyword) -> bool {
        self.term.is_some_and(|term| term.meaning.container.has(keyword))
    }
}

/// The context without the scoped contexts of types, which do not reach into nested nodes.
fn without_type_contexts(active: &SharedContext) -> &SharedContext {
    active.previous.as_ref().unwrap_or(active)
}

/// A node without the id or the first type that its key in a map gives, and without an empty array of types.
fn without_what_the_key_says<'a>(node: &NodeObject<'a>, slot: ValueSlot<'_>) -> NodeObject<'a> {
    let mut node = NodeObject { types: node.types.filter(|types| !types.is_empty()), ..*node };
    match slot.keyed_by {
        Some(Keyword::Id) => node.id = None,
        Some(_) => node.types = node.types.map(|types| &types[1..]).filter(|types| !types.is_empty()),
        None => {}
    }
    node
}

/// What the walk over one document needs throughout.
struct Compactor<'a> {
    processor: &'a Processor,
    bump: &'a Bump,
    options: CompactionOptions<'a>,
}

impl<'a> Compactor<'a> {
    /// A context in the crate's form, from the processor's cache if it is there.
    fn translated(&self, active: &ActiveContext) -> Arc<TranslatedContext> {
        let base = active.base(self.options.base.filter(|_| self.options.relative_ids));
        let key = base.map_or(active.digest, |base| Digest::of(&[&active.digest.bytes(), base.as_bytes()]));
        if let Some(translated) = self.processor.translated.get(&key) {
            return translated;
        }
        let translated = Arc::new(TranslatedContext::new(active, base));
        self.processor.translated.insert(key, translated.clone());
        translated
    }

    fn crate_options(&self) -> compaction::Options {
        let processing_mode = if self.processor.legacy { ProcessingMode::JsonLd1_0 } else { ProcessingMode::JsonLd1_1 };
        compaction::Options { processing_mode, compact_arrays: !self.options.keeps_arrays, ..Default::default() }
    }

    /// Has the crate compact a stub that is the value of `key`.
    fn compact_stub(
        &self,
        translated: &TranslatedContext,
        object: &Stub,
        key: Option<&str>,
    ) -> Result<syntax::Value, JsonLdError> {
        translated.compact(object, translated, key, self.crate_options())
    }

    /// Applies the scoped context of `term`, if there is a term and it has one.
    fn apply_context_of(
        &self,
        active: &SharedContext,
        term: Option<&TermDefinition>,
        scope: ContextScope,
    ) -> Result<SharedContext, JsonLdError> {
        match term.and_then(TermDefinition::scoped_context) {
            Some(local) => self.processor.apply_scoped(active, local, scope, self.options.base),
            None => Ok(active.clone()),
        }
    }

    /// The shortest alias of a keyword, and of equally short ones the first in the alphabet. Without one, the keyword
    /// itself.
    fn alias(&self, active: &ActiveContext, keyword: Keyword) -> &'a str {
        let aliases = active.aliases.iter().filter(|(_, meant)| *meant == keyword).map(|(alias, _)| &**alias);
        aliases.min_by_key(|alias| (alias.len(), *alias)).map_or(keyword.into_str(), |alias| self.keep(alias))
    }

    /// Copies a text to the arena, where the compacted document can borrow it.
    fn keep(&self, text: &str) -> &'a str {
        self.bump.alloc_str(text)
    }

    /// Compacts a node, a literal or a list.
    fn item(&self, item: Item<'a>, active: &SharedContext, slot: ValueSlot<'_>) -> Compacted<'a> {
        match item {
            Item::Node(node) => self.node(node, active, slot),
            Item::Literal(literal) => self.literal(literal, active, slot),
            Item::List { items, index } if slot.has_container(Keyword::List) && index.is_none() => {
                self.items(items, active, slot)
            }
            Item::List { items, index } => {
                let scope = self.apply_context_of(without_type_contexts(active), slot.term, ContextScope::Property)?;
                let mut members = vec![(self.alias(&scope, Keyword::List), self.items(items, &scope, slot)?)];
                if let Some(index) = index {
                    members.push((self.alias(&scope, Keyword::Index), Value::string(index)));
                }
                Ok(Value::object(members))
            }
        }
    }

    /// Compacts items to an array.
    fn items(&self, items: &[Item<'a>], active: &SharedContext, slot: ValueSlot<'_>) -> Compacted<'a> {
        items.iter().map(|&item| self.item(item, active, slot)).collect::<Result<Vec<_>, _>>().map(Value::array)
    }

    /// Compacts a literal, to its bare value if its term says all the rest, and otherwise to a value object.
    fn literal(&self, literal: &Literal<'a>, active: &SharedContext, slot: ValueSlot<'_>) -> Compacted<'a> {
        let active = self.apply_context_of(active, slot.term, ContextScope::Property)?;
        // The crate needs to know only whether the value is a string, so it is given a stand-in. The real value keeps
        // its digits.
        let (value, stand_in) = match literal.value {
            Scalar::String(text) => (Value::string(text), object::Literal::String("".into())),
            Scalar::Number(text) => (Value::new(Kind::Number(text)), object::Literal::Boolean(true)),
            Scalar::Bool(value) => (Value::new(Kind::Bool(value)), object::Literal::Boolean(true)),
            Scalar::Json(value) => (value.clone(), object::Literal::Boolean(true)),
        };
        let is_coerced =
            slot.key.and_then(|key| active.term(key)).is_some_and(|term| term.meaning.coercion != Coercion::Unset);
        // Most values are coordinates. A plain number compacts to itself, and needs no call of the crate.
        if matches!(literal.value, Scalar::Number(_))
            && literal.datatype.is_none()
            && literal.index.is_none()
            && !is_coerced
        {
            return Ok(value);
        }
        let stub = stub::literal(literal, stand_in);
        let syntax::Value::Object(entries) = self.compact_stub(&self.translated(&active), &stub, slot.key)? else {
            return Ok(value);
        };
        let mut members = Vec::new();
        for entry in entries.iter() {
            let value = match (active.keyword(&entry.key), literal.datatype) {
                (Some(Keyword::Value), _) => value.clone(),
                (Some(Keyword::Type), Some(datatype)) => Value::string(self.type_name(datatype, &active)?),
                _ => Value::string(self.keep(entry.value.as_str().unwrap_or_default())),
            };
            members.push((self.keep(&entry.key), value));
        }
        Ok(Value::object(members))
    }

    /// Compacts the IRI of a type or datatype, by having the crate compact a node that has only that type.
    fn type_name(&self, name: Name<'a>, active: &ActiveContext) -> Result<&'a str, JsonLdError> {
        let translated = self.translated(active);
        let node = json_ld::Node { types: Some(vec![translated.id(active, name.text)]), ..json_ld::Node::new() };
        let compacted = self.compact_stub(&translated, &indexed(Object::node(node), None), None)?;
        let types = compacted.as_object().and_then(|entries| entries.iter().next());
        let first = types.and_then(|entry| entry.value.force_as_array().first()?.as_str());
        Ok(first.map_or(name.text, |text| self.keep(text)))
    }

    /// Compacts a node, and all that is nested in it.
    fn node(&self, node: &NodeObject<'a>, active: &SharedContext, slot: ValueSlot<'_>) -> Compacted<'a> {
        let node = without_what_the_key_says(node, slot);
        let is_reference = node.id.is_some() && node.is_bare();
        let around = if slot.in_map || is_reference { active } else { without_type_contexts(active) };
        let untyped = self.apply_context_of(around, slot.term, ContextScope::Property)?;
        let active = self.apply_type_contexts(&untyped, &node)?;
        let translated = self.translated(&active);
        let mut stubs = Stubs::new(&active, &translated);
        match self.compact_with_stubs(&node, &untyped, slot, &mut stubs)? {
            syntax::Value::Object(entries) => self.entries(&entries, &active, &stubs),
            reference => self.fill(&reference, &active, slot, &stubs),
        }
    }

    /// Applies the scoped contexts of a node's types, in the order of their compacted names, as expansion will.
    fn apply_type_contexts(
        &self,
        untyped: &SharedContext,
        node: &NodeObject<'a>,
    ) -> Result<SharedContext, JsonLdError> {
        let mut active = untyped.clone();
        if untyped.scopes.is_empty() {
            return Ok(active);
        }
        let mut names = Vec::new();
        for &name in node.types.unwrap_or_default() {
            names.push(self.type_name(name, untyped)?);
        }
        names.shared_sort();
        for name in names {
            active = self.apply_context_of(&active, untyped.term(name), ContextScope::Type)?;
        }
        Ok(active)
    }

    /// What the crate makes of a node whose values are stubs. The node's types are compacted under `untyped`.
    ///
    /// It is never inlined, so that the crate's large values stay out of the frames of the recursion.
    #[inline(never)]
    fn compact_with_stubs(
        &self,
        node: &NodeObject<'a>,
        untyped: &ActiveContext,
        slot: ValueSlot<'_>,
        stubs: &mut Stubs<'a, '_>,
    ) -> Result<syntax::Value, JsonLdError> {
        let for_types = self.translated(untyped);
        let mut stub = stubs.head(&NodeObject { types: None, ..*node });
        stub.types = node.types.map(|types| types.iter().map(|name| for_types.id(untyped, name.text)).collect());
        stub.graph = node.graph.map(|items| items.iter().map(|&item| stubs.leaf(item)).collect());
        stub.included =
            node.included.map(|items| items.iter().filter_map(|&item| stubs.leaf(item).into_indexed_node()).collect());
        for Property { name, reverse, values } in node.properties {
            let id = stubs.id(name.text);
            if *reverse {
                let nodes = values.iter().filter_map(|&item| stubs.leaf(item).into_indexed_node());
                stub.reverse_properties_mut_or_default().insert_all(id, nodes);
            } else {
                let values = values.iter().map(|&item| stubs.value(item, *name));
                stub.properties.insert_all(id, values);
            }
        }
        self.keep_lists_apart(&mut stub, stubs)?;
        stubs.translated.compact(&indexed(Object::node(stub), node.index), &for_types, slot.key, self.crate_options())
    }

    /// Keeps one list of a property from replacing another.
    ///
    /// A list's term holds one list, and by the specification a second replaces the first. That happens wherever a
    /// flattened Canvas was described twice. Giving the second list an index makes the crate choose another key for it.
    fn keep_lists_apart(&self, node: &mut json_ld::Node, stubs: &Stubs<'a, '_>) -> Result<(), JsonLdError> {
        for (id, values) in node.properties.iter_mut() {
            if values.iter().filter(|value| value.is_list()).count() < 2 {
                continue;
            }
            let mut taken_keys = FxHashSet::default();
            for list in values.iter_mut().filter(|value| value.is_list() && value.index().is_none()) {
                let mut alone = json_ld::Node::new();
                alone.properties.insert(id.clone(), list.clone());
                let compacted = self.compact_stub(stubs.translated, &indexed(Object::node(alone), None), None)?;
                let key = compacted.as_object().and_then(|entries| Some(entries.iter().next()?.key.to_string()));
                if !taken_keys.insert(key) {
                    list.set_index(Some(STUB_MARK.to_owned()));
                }
            }
        }
        Ok(())
    }

    /// The entries of a compacted node, with values in place of their stubs.
    fn entries(&self, entries: &syntax::Object, active: &SharedContext, stubs: &Stubs<'a, '_>) -> Compacted<'a> {
        let mut members = Vec::with_capacity(entries.len());
        for entry in entries.iter() {
            let slot = ValueSlot::under(active, &entry.key);
            let takes_json = slot.term.is_some_and(|term| term.meaning.coercion == Coercion::Json);
            let value = match (&entry.value, active.keyword(&entry.key)) {
                (syntax::Value::Object(inner), Some(Keyword::Reverse | Keyword::Nest)) => {
                    self.entries(inner, active, stubs)
                }
                (value, Some(_)) => self.fill(value, active, ValueSlot::default(), stubs),
                // All that stands under such a term is the one literal, even if its container is `@set`.
                (syntax::Value::Array(values), _) if takes_json && values.len() == 1 => {
                    self.fill(&values[0], active, slot, stubs)
                }
                (syntax::Value::Object(map), _) if maps::is_map(slot) => self.map(map, active, slot, stubs),
                (value, _) => self.fill(value, active, slot, stubs),
            };
            members.push((self.keep(&entry.key), value?));
        }
        Ok(Value::object(members))
    }

    /// Copies what the crate made of a value, with the real values, compacted, in place of their stubs.
    fn fill(
        &self,
        value: &syntax::Value,
        active: &SharedContext,
        slot: ValueSlot<'_>,
        stubs: &Stubs<'a, '_>,
    ) -> Compacted<'a> {
        if let Some(item) = stubs.item(value) {
            return self.item(item, active, slot);
        }
        match value {
            syntax::Value::Array(values) => {
                let values = values.iter().map(|value| self.fill(value, active, slot, stubs));
                values.collect::<Result<Vec<_>, _>>().map(Value::array)
            }
            // A list or a graph, around its stubs. An index that only kept two lists apart is left out.
            syntax::Value::Object(entries) => {
                let around = if slot.in_map { active } else { without_type_contexts(active) };
                let scope = self.apply_context_of(around, slot.term, ContextScope::Property)?;
                let mut members = Vec::new();
                for entry in entries.iter().filter(|entry| entry.value.as_str() != Some(STUB_MARK)) {
                    let slot = match stubs.active.keyword(&entry.key) {
                        Some(Keyword::List) => ValueSlot { in_map: false, keyed_by: None, ..slot },
                        _ => ValueSlot::default(),
                    };
                    members.push((self.keep(&entry.key), self.fill(&entry.value, &scope, slot, stubs)?));
                }
                Ok(Value::object(members))
            }
            other => Ok(Value::string(self.keep(other.as_str().unwrap_or_default()))),
        }
    }
}
