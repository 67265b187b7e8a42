//! Compaction (section 6), by the `json-ld` crate, one node at a time.
//!
//! Given a whole document, the crate processes a scoped context again for each value, and recurses on large frames. It
//! also follows the specification in compacting a node's types under its parent's context, though expansion reads them
//! under its own: navPlace's `FeatureCollection` would come back as an IRI, and a `TextualBody` would be lost. So this
//! walk applies contexts as expansion will, and hands the crate each node with stubs for its values.

mod maps;
mod stub;
mod translate;

use std::sync::Arc;

use bumpalo::Bump;
use json_ld::syntax::{self, Keyword};
use json_ld::{Object, ProcessingMode, compaction, object};
use placegraph_text::digest::Digest;
use rustc_hash::FxHashSet;
use stub::{MARK, Stub, Stubs, indexed};
pub(crate) use translate::{Translated, as_text};

use crate::context::{ActiveContext, Coercion, Scope, TermDefinition};
use crate::error::JsonLdError;
use crate::expanded::{Item, Literal, Name, NodeObject, Property, Scalar};
use crate::json::{Kind, Value};
use crate::processor::Processor;

#[derive(Clone, Copy, Default)]
pub struct CompactionOptions<'a> {
    pub base: Option<&'a str>,
    /// The API's `compactToRelative`. A context's own `@base` counts in any case.
    pub relative_ids: bool,
    /// The opposite of the API's `compactArrays`.
    pub keeps_arrays: bool,
    /// Even one node goes under `@graph`, as in a flattened document.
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
    let nodes = nodes.iter().map(|&item| compactor.item(item, &active, Parent::default()));
    let nodes = nodes.collect::<Result<Vec<_>, _>>()?;
    let is_empty = context.items().is_empty() || (context.is_object() && context.members().is_empty());
    let mut document = Value::object((!is_empty).then(|| ("@context", context.clone())));
    let body = match <[_; 1]>::try_from(nodes) {
        Ok([only]) if !options.always_graph && !options.keeps_arrays => only,
        Err(nodes) if nodes.is_empty() && !options.always_graph => Value::object([]),
        nodes => {
            let nodes = nodes.map_or_else(Value::array, Value::array);
            Value::object([(compactor.alias(&active, Keyword::Graph), nodes)])
        }
    };
    if let (Kind::Object(members), Kind::Object(body)) = (&mut document.kind, body.kind) {
        members.extend(body);
    }
    Ok(document)
}

type Context = Arc<ActiveContext>;
type Compacted<'a> = Result<Value<'a>, JsonLdError>;

/// The active property.
#[derive(Clone, Copy, Default)]
struct Parent<'c> {
    key: Option<&'c str>,
    term: Option<&'c TermDefinition>,
    /// The value is in an index, id or type map, which a type's context reaches into.
    in_map: bool,
    /// What the key of that map says, so that the value need not: its id, or its first type.
    keyed_by: Option<Keyword>,
}

impl<'c> Parent<'c> {
    fn under(active: &'c ActiveContext, key: &'c str) -> Self {
        Self { key: Some(key), term: active.term(key), ..Self::default() }
    }

    fn has_container(self, keyword: Keyword) -> bool {
        self.term.is_some_and(|term| term.meaning.container.has(keyword))
    }
}

/// The context without those of types, which do not reach into other objects.
fn outer(active: &Context) -> &Context {
    active.previous.as_ref().unwrap_or(active)
}

struct Compactor<'a> {
    processor: &'a Processor,
    bump: &'a Bump,
    options: CompactionOptions<'a>,
}

impl<'a> Compactor<'a> {
    fn translated(&self, active: &ActiveContext) -> Arc<Translated> {
        let base = active.base(self.options.base.filter(|_| self.options.relative_ids));
        let key = base.map_or(active.digest, |base| Digest::of(&[&active.digest.bytes(), base.as_bytes()]));
        self.processor.translated.get(&key).unwrap_or_else(|| {
            let translated = Arc::new(Translated::new(active, base));
            self.processor.translated.insert(key, translated.clone());
            translated
        })
    }

    fn crate_options(&self) -> compaction::Options {
        let processing_mode = if self.processor.legacy { ProcessingMode::JsonLd1_0 } else { ProcessingMode::JsonLd1_1 };
        compaction::Options { processing_mode, compact_arrays: !self.options.keeps_arrays, ..Default::default() }
    }

    fn call(&self, translated: &Translated, object: &Stub, key: Option<&str>) -> Result<syntax::Value, JsonLdError> {
        translated.compact(object, translated, key, self.crate_options())
    }

    fn scoped(&self, active: &Context, term: Option<&TermDefinition>, scope: Scope) -> Result<Context, JsonLdError> {
        match term.and_then(|term| term.meaning.context.as_ref()) {
            Some(local) => self.processor.scoped(active, local, scope, self.options.base),
            None => Ok(active.clone()),
        }
    }

    fn alias(&self, active: &ActiveContext, keyword: Keyword) -> &'a str {
        let aliases = active.aliases.iter().filter(|(_, it)| *it == keyword).map(|(alias, _)| &**alias);
        aliases.min_by_key(|alias| (alias.len(), *alias)).map_or(keyword.into_str(), |alias| self.keep(alias))
    }

    fn keep(&self, text: &str) -> &'a str {
        self.bump.alloc_str(text)
    }

    fn item(&self, item: Item<'a>, active: &Context, parent: Parent<'_>) -> Compacted<'a> {
        match item {
            Item::Node(node) => self.node(node, active, parent),
            Item::Literal(literal) => self.literal(literal, active, parent),
            Item::List { items, index } if parent.has_container(Keyword::List) && index.is_none() => {
                self.items(items, active, parent)
            }
            Item::List { items, index } => {
                let scope = self.scoped(outer(active), parent.term, Scope::Property)?;
                let list = (self.alias(&scope, Keyword::List), self.items(items, &scope, parent)?);
                let index = index.map(|index| (self.alias(&scope, Keyword::Index), Value::string(index)));
                Ok(Value::object([list].into_iter().chain(index)))
            }
        }
    }

    fn items(&self, items: &[Item<'a>], active: &Context, parent: Parent<'_>) -> Compacted<'a> {
        items.iter().map(|&item| self.item(item, active, parent)).collect::<Result<Vec<_>, _>>().map(Value::array)
    }

    fn literal(&self, literal: &Literal<'a>, active: &Context, parent: Parent<'_>) -> Compacted<'a> {
        let active = self.scoped(active, parent.term, Scope::Property)?;
        let (value, stand_in) = match literal.value {
            Scalar::String(text) => (Value::string(text), object::Literal::String("".into())),
            Scalar::Number(text) => (Value::new(Kind::Number(text)), object::Literal::Boolean(true)),
            Scalar::Bool(value) => (Value::new(Kind::Bool(value)), object::Literal::Boolean(true)),
            Scalar::Json(value) => (value.clone(), object::Literal::Boolean(true)),
        };
        let is_coerced =
            parent.key.and_then(|key| active.term(key)).is_some_and(|it| it.meaning.coercion != Coercion::Unset);
        // Most values are coordinates, and need no call.
        if matches!(literal.value, Scalar::Number(_))
            && literal.datatype.is_none()
            && literal.index.is_none()
            && !is_coerced
        {
            return Ok(value);
        }
        let stub = stub::literal(literal, stand_in);
        let syntax::Value::Object(entries) = self.call(&self.translated(&active), &stub, parent.key)? else {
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

    fn type_name(&self, name: Name<'a>, active: &ActiveContext) -> Result<&'a str, JsonLdError> {
        let translated = self.translated(active);
        let node = json_ld::Node { types: Some(vec![translated.id(active, name.text)]), ..json_ld::Node::new() };
        let compacted = self.call(&translated, &indexed(Object::node(node), None), None)?;
        let types = compacted.as_object().and_then(|entries| entries.iter().next());
        let first = types.and_then(|entry| entry.value.force_as_array().first()?.as_str());
        Ok(first.map_or(name.text, |text| self.keep(text)))
    }

    fn node(&self, node: &NodeObject<'a>, active: &Context, parent: Parent<'_>) -> Compacted<'a> {
        let mut node = NodeObject { types: node.types.filter(|types| !types.is_empty()), ..*node };
        match parent.keyed_by {
            Some(Keyword::Id) => node.id = None,
            Some(_) => node.types = node.types.map(|types| &types[1..]).filter(|types| !types.is_empty()),
            None => {}
        }
        let is_reference = node.id.is_some() && node.is_bare();
        let around = if parent.in_map || is_reference { active } else { outer(active) };
        let untyped = self.scoped(around, parent.term, Scope::Property)?;
        let mut active = untyped.clone();
        if !untyped.scopes.is_empty() {
            let names = node.types.unwrap_or_default().iter().map(|&name| self.type_name(name, &untyped));
            let mut names = names.collect::<Result<Vec<_>, _>>()?;
            names.sort_unstable();
            for name in names {
                active = self.scoped(&active, untyped.term(name), Scope::Type)?;
            }
        }
        let translated = self.translated(&active);
        let mut stubs = Stubs::new(&active, &translated);
        match self.with_stubs(&node, &untyped, parent, &mut stubs)? {
            syntax::Value::Object(entries) => self.entries(&entries, &active, &stubs),
            reference => self.fill(&reference, &active, parent, &stubs),
        }
    }

    /// What the crate makes of a node whose values are stubs.
    #[inline(never)]
    fn with_stubs(
        &self,
        node: &NodeObject<'a>,
        untyped: &ActiveContext,
        parent: Parent<'_>,
        stubs: &mut Stubs<'a, '_>,
    ) -> Result<syntax::Value, JsonLdError> {
        let for_types = self.translated(untyped);
        let mut stub = stubs.head(&NodeObject { types: None, ..*node });
        stub.types = node.types.map(|types| types.iter().map(|name| for_types.id(untyped, name.text)).collect());
        let as_node = |stub: Stub| stub.into_indexed_node();
        stub.graph = node.graph.map(|items| items.iter().map(|&item| stubs.leaf(item)).collect());
        stub.included = node.included.map(|items| items.iter().filter_map(|&item| as_node(stubs.leaf(item))).collect());
        for Property { name, reverse, values } in node.properties {
            let id = stubs.id(name.text);
            if *reverse {
                let nodes = values.iter().filter_map(|&item| as_node(stubs.leaf(item)));
                stub.reverse_properties_mut_or_default().insert_all(id, nodes);
            } else {
                let values = values.iter().map(|&item| stubs.value(item, *name));
                stub.properties.insert_all(id, values);
            }
        }
        self.keep_lists_apart(&mut stub, stubs)?;
        stubs.translated.compact(&indexed(Object::node(stub), node.index), &for_types, parent.key, self.crate_options())
    }

    /// A term holds one list, and by the specification a second replaces it. That happens wherever a flattened Canvas
    /// was described twice. An index makes the crate choose another key for the second.
    fn keep_lists_apart(&self, node: &mut json_ld::Node, stubs: &Stubs<'a, '_>) -> Result<(), JsonLdError> {
        for (id, values) in node.properties.iter_mut() {
            if values.iter().filter(|value| value.is_list()).count() < 2 {
                continue;
            }
            let mut taken = FxHashSet::default();
            for list in values.iter_mut().filter(|value| value.is_list() && value.index().is_none()) {
                let mut alone = json_ld::Node::new();
                alone.properties.insert(id.clone(), list.clone());
                let compacted = self.call(stubs.translated, &indexed(Object::node(alone), None), None)?;
                let key = compacted.as_object().and_then(|entries| Some(entries.iter().next()?.key.to_string()));
                if !taken.insert(key) {
                    list.set_index(Some(MARK.to_owned()));
                }
            }
        }
        Ok(())
    }

    /// The entries of a compacted node, with values in place of their stubs.
    fn entries(&self, entries: &syntax::Object, active: &Context, stubs: &Stubs<'a, '_>) -> Compacted<'a> {
        let mut members = Vec::with_capacity(entries.len());
        for entry in entries.iter() {
            let parent = Parent::under(active, &entry.key);
            let takes_json = parent.term.is_some_and(|term| term.meaning.coercion == Coercion::Json);
            let value = match (&entry.value, active.keyword(&entry.key)) {
                (syntax::Value::Object(inner), Some(Keyword::Reverse | Keyword::Nest)) => {
                    self.entries(inner, active, stubs)
                }
                (value, Some(_)) => self.fill(value, active, Parent::default(), stubs),
                // All that stands under such a term is the one literal, even if its container is `@set`.
                (syntax::Value::Array(values), _) if takes_json && values.len() == 1 => {
                    self.fill(&values[0], active, parent, stubs)
                }
                (syntax::Value::Object(map), _) if maps::is_map(parent) => self.map(map, active, parent, stubs),
                (value, _) => self.fill(value, active, parent, stubs),
            };
            members.push((self.keep(&entry.key), value?));
        }
        Ok(Value::object(members))
    }

    /// Puts compacted values in place of stubs.
    fn fill(
        &self,
        value: &syntax::Value,
        active: &Context,
        parent: Parent<'_>,
        stubs: &Stubs<'a, '_>,
    ) -> Compacted<'a> {
        if let Some(item) = stubs.item(value) {
            return self.item(item, active, parent);
        }
        match value {
            syntax::Value::Array(values) => {
                let values = values.iter().map(|value| self.fill(value, active, parent, stubs));
                values.collect::<Result<Vec<_>, _>>().map(Value::array)
            }
            // A list or a graph, around its stubs.
            syntax::Value::Object(entries) => {
                let around = if parent.in_map { active } else { outer(active) };
                let scope = self.scoped(around, parent.term, Scope::Property)?;
                let mut members = Vec::new();
                for entry in entries.iter().filter(|entry| entry.value.as_str() != Some(MARK)) {
                    let parent = match stubs.active.keyword(&entry.key) {
                        Some(Keyword::List) => Parent { in_map: false, keyed_by: None, ..parent },
                        _ => Parent::default(),
                    };
                    members.push((self.keep(&entry.key), self.fill(&entry.value, &scope, parent, stubs)?));
                }
                Ok(Value::object(members))
            }
            other => Ok(Value::string(self.keep(other.as_str().unwrap_or_default()))),
        }
    }
}
