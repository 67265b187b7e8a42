//! The values of a property, by its container: steps 13.5 to 13.12.

use json_ld::syntax::Keyword;

use super::{ActiveProperty, ContextRef, Expander, FromMap, InnerArrays, Returned};
use crate::context::{Coercion, ContainerMapping, ContextScope, TermDefinition};
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::{Item, Literal, Name, NameKind, NodeObject, Property, Scalar};
use crate::json::{Member, Value};
use crate::observer::{ExpansionEvent, Role};

/// Whether a value could be a language map: it is an object, and none of its keys is a keyword.
fn looks_like_language_map(value: &Value<'_>) -> bool {
    value.is_object() && value.members().iter().all(|member| !member.key.starts_with('@'))
}

impl<'a> Expander<'a, '_> {
    /// Expands the value of a member whose key is a property. Returns `None` if the value expands to null.
    pub(super) fn values(
        &mut self,
        active: ContextRef<'a>,
        term: Option<&'a TermDefinition>,
        member: &'a Member<'a>,
    ) -> Result<Option<&'a [Item<'a>]>, JsonLdError> {
        let value = &member.value;
        let parent = ActiveProperty::Property(member.key, term);
        let container = term.map(|term| term.meaning.container).unwrap_or_default();
        let is_map = container.has(Keyword::Index) || container.has(Keyword::Id) || container.has(Keyword::Type);
        let mark = self.items.len();
        let returned = match term {
            Some(term) if term.meaning.coercion == Coercion::Json => {
                let literal = self.literal(Literal::plain(Scalar::Json(value)), value.span);
                self.items.push(literal);
                Returned::One
            }
            Some(term) if container.has(Keyword::Language) => self.language_values(active, parent, term, value)?,
            Some(term) if is_map && value.is_object() => {
                for entry in value.members() {
                    self.map_entry(active, parent, term, entry)?;
                }
                Returned::Array
            }
            _ => self.element(active, parent, value, FromMap::No)?,
        };
        if returned == Returned::Null {
            return Ok(None);
        }
        // Step 13.11.
        if container.has(Keyword::List) {
            let is_list_already = returned == Returned::One && matches!(self.items[mark], Item::List { .. });
            if !is_list_already {
                self.wrap_in_list(mark);
            }
        }
        // Step 13.12.
        if container.has(Keyword::Graph) && !is_map {
            for position in mark..self.items.len() {
                self.items[position] = self.graph_of(self.items[position]);
            }
        }
        Ok(Some(self.take_items(mark)))
    }

    /// A graph object, without an id, that holds only `item`.
    fn graph_of(&self, item: Item<'a>) -> Item<'a> {
        let bump = &self.arena.bump;
        Item::Node(bump.alloc(NodeObject { graph: Some(bump.alloc_slice_copy(&[item])), ..NodeObject::default() }))
    }

    /// Expands the value of a term whose container is `@language`, whether or not the value is a language map.
    fn language_values(
        &mut self,
        active: ContextRef<'a>,
        parent: ActiveProperty<'a>,
        term: &'a TermDefinition,
        value: &'a Value<'a>,
    ) -> Result<Returned, JsonLdError> {
        let lenient = self.options.lenient;
        // The standard reading takes even the keys of a value object for languages.
        if value.is_object() && !(lenient && value.has("@value")) {
            self.language_map(active, parent, term, value)?;
            return Ok(Returned::Array);
        }
        if !value.items().is_empty() {
            self.report(ExpansionEvent::NotLanguageMap(value));
        }
        if !lenient || !value.items().iter().any(looks_like_language_map) {
            return self.element(active, parent, value, FromMap::No);
        }
        // The lenient reading also finds language maps inside an array.
        for item in value.items() {
            if looks_like_language_map(item) {
                self.language_map(active, parent, term, item)?;
            } else {
                self.element(active, parent, item, FromMap::No)?;
            }
        }
        Ok(Returned::Array)
    }

    /// Step 13.7: pushes a literal for each string in a language map.
    fn language_map(
        &mut self,
        active: ContextRef<'a>,
        parent: ActiveProperty<'a>,
        term: &'a TermDefinition,
        map: &'a Value<'a>,
    ) -> Result<(), JsonLdError> {
        // The keys are read in the term's own scope: that is how IIIF makes `none` stand for `@none`.
        let (scope, _) = self.enter_property(active, parent, map.span)?;
        let direction = term.meaning.direction.unwrap_or(active.direction);
        for entry in map.members() {
            let language = self.language_of_key(scope, entry);
            for item in entry.value.items().iter().filter(|item| !item.is_null()) {
                if item.as_str().is_none() {
                    if !self.options.lenient {
                        let detail = format!("a language map holds strings, not {}", item.describe());
                        return Err(JsonLdError::new(ErrorCode::InvalidLanguageMapValue, detail).at(item.span));
                    }
                    self.report(ExpansionEvent::NotLanguageMap(item));
                }
                // The lenient reading takes a number as text, and expands anything else as an ordinary value.
                if let Some(text) = item.as_text() {
                    let literal = Literal { language, direction, ..Literal::plain(Scalar::String(text)) };
                    let literal = self.literal(literal, item.span);
                    self.items.push(literal);
                } else {
                    self.attempt(|expander| expander.element(active, parent, item, FromMap::No).map(drop))?;
                }
            }
        }
        Ok(())
    }

    /// The language tag that the key of an entry in a language map stands for.
    fn language_of_key(&mut self, scope: ContextRef<'a>, entry: &'a Member<'a>) -> Option<&'a str> {
        if scope.keyword(entry.key) != Some(Keyword::None) {
            return self.language(entry.key, entry.key_span);
        }
        // `@none` is valid JSON-LD, but IIIF asks for its alias `none`.
        if self.options.lenient && entry.key == "@none" && scope.keyword("none").is_some() {
            self.report(ExpansionEvent::InvalidLanguage { tag: entry.key, span: entry.key_span, read_as: None });
        }
        None
    }

    /// Step 13.8.3: expands one entry of an index, id or type map, and adds what its key says to each of its values.
    fn map_entry(
        &mut self,
        active: ContextRef<'a>,
        parent: ActiveProperty<'a>,
        term: &'a TermDefinition,
        entry: &'a Member<'a>,
    ) -> Result<(), JsonLdError> {
        let container = term.meaning.container;
        let mut scope = active;
        if !container.has(Keyword::Index) {
            scope = active.previous.as_ref().unwrap_or(active);
        }
        if container.has(Keyword::Type)
            && let Some(local) = scope.term(entry.key).and_then(TermDefinition::scoped_context)
        {
            scope = self.apply_scoped(scope, local, ContextScope::TypeMap, entry.key_span)?;
        }
        let mark = self.items.len();
        self.array(scope, parent, entry.value.items(), FromMap::Yes, InnerArrays::AreFlattened)?;
        for position in mark..self.items.len() {
            let mut item = self.items[position];
            if container.has(Keyword::Graph) && !matches!(item, Item::Node(node) if node.is_graph_object()) {
                item = self.graph_of(item);
            }
            if active.keyword(entry.key) != Some(Keyword::None) {
                item = match &term.meaning.index {
                    Some(property) => self.with_index_property(active, item, property, entry)?,
                    None => self.with_key(active, item, container, entry),
                };
            }
            self.items[position] = item;
        }
        Ok(())
    }

    /// The key of a map entry, as a value that events can point at.
    fn key_as_value(&self, entry: &'a Member<'a>) -> &'a Value<'a> {
        self.arena.bump.alloc(Value::string(entry.key).at(entry.key_span))
    }

    /// Step 13.8.3.7.2: gives a node the key of its map entry as the first value of `property`.
    fn with_index_property(
        &mut self,
        active: ContextRef<'a>,
        item: Item<'a>,
        property: &'a str,
        entry: &'a Member<'a>,
    ) -> Result<Item<'a>, JsonLdError> {
        let Item::Node(node) = item else {
            let detail = format!("a value cannot be indexed by the property `{property}`");
            return Err(JsonLdError::new(ErrorCode::InvalidValueObject, detail).at(entry.value.span));
        };
        let Some(name) = self.expand_name(active, property, Role::Key, entry.key_span).name else { return Ok(item) };
        let mark = self.items.len();
        self.scalar(active, active.term(property), self.key_as_value(entry));
        let index = Property { name, reverse: false, values: self.take_items(mark) };
        let properties = self.arena.bump.alloc_slice_copy(&[&[index], node.properties].concat());
        Ok(Item::Node(self.arena.bump.alloc(NodeObject { properties, ..*node })))
    }

    /// Steps 13.8.3.7.3 to 13.8.3.7.5: gives an item the key of its map entry as its index, its first type or its id,
    /// as `container` says. An item that has an index or id of its own keeps it.
    fn with_key(
        &mut self,
        active: ContextRef<'a>,
        item: Item<'a>,
        container: ContainerMapping,
        entry: &'a Member<'a>,
    ) -> Item<'a> {
        let bump = &self.arena.bump;
        if container.has(Keyword::Index) {
            self.report_loss("an index", entry.key_span);
            let key = Some(entry.key);
            return match item {
                Item::Node(node) => Item::Node(bump.alloc(NodeObject { index: node.index.or(key), ..*node })),
                Item::Literal(literal) => {
                    Item::Literal(bump.alloc(Literal { index: literal.index.or(key), ..*literal }))
                }
                Item::List { items, index } => Item::List { items, index: index.or(key) },
            };
        }
        let Item::Node(&(mut node)) = item else {
            self.report_loss("the key of a value that is not a node", entry.key_span);
            return item;
        };
        if container.has(Keyword::Type) {
            let name: Option<Name<'a>> = self.expand_name(active, entry.key, Role::Type, entry.key_span).name;
            if name.is_none_or(|name| name.kind == NameKind::Invalid) {
                self.report_loss("a type that is not an IRI", entry.key_span);
            }
            node.types = Some(bump.alloc_slice_copy(&[name.as_slice(), node.types.unwrap_or_default()].concat()));
        } else if node.id.is_none() {
            node.id = self.node_id(active, self.key_as_value(entry));
        }
        Item::Node(bump.alloc(node))
    }
}
