//! The values of a property, by its container: steps 13.5 to 13.12.

use json_ld::syntax::Keyword;

use super::{Context, Expander, Parent, Returned};
use crate::context::{Coercion, Container, Scope, TermDefinition};
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::{Item, Literal, Name, NameKind, NodeObject, Property, Scalar};
use crate::json::{Member, Value};
use crate::observer::{ExpansionEvent, Role};

impl<'a> Expander<'a, '_> {
    /// None if the value expands to null.
    pub(super) fn values(
        &mut self,
        active: Context<'a>,
        term: Option<&'a TermDefinition>,
        member: &'a Member<'a>,
    ) -> Result<Option<&'a [Item<'a>]>, JsonLdError> {
        let value = &member.value;
        let parent = Parent::Property(member.key, term);
        let container = term.map(|term| term.meaning.container).unwrap_or_default();
        let is_keyed = container.has(Keyword::Index) || container.has(Keyword::Id) || container.has(Keyword::Type);
        let mark = self.items.len();
        let returned = match term {
            Some(term) if term.meaning.coercion == Coercion::Json => {
                let literal = self.literal(Literal::plain(Scalar::Json(value)), value.span);
                self.items.push(literal);
                Returned::One
            }
            Some(term) if container.has(Keyword::Language) => self.language_values(active, parent, term, value)?,
            Some(term) if is_keyed && value.is_object() => {
                value.members().iter().try_for_each(|entry| self.keyed(active, parent, term, entry))?;
                Returned::Array
            }
            _ => self.element(active, parent, value, false)?,
        };
        if returned == Returned::Null {
            return Ok(None);
        }
        if container.has(Keyword::List) && !(returned == Returned::One && matches!(self.items[mark], Item::List { .. }))
        {
            let items = self.take(mark);
            self.items.push(Item::List { items, index: None });
        }
        if container.has(Keyword::Graph) && !is_keyed {
            for at in mark..self.items.len() {
                self.items[at] = self.graph_of(self.items[at]);
            }
        }
        Ok(Some(self.take(mark)))
    }

    fn graph_of(&self, item: Item<'a>) -> Item<'a> {
        let bump = &self.arena.bump;
        Item::Node(bump.alloc(NodeObject { graph: Some(bump.alloc_slice_copy(&[item])), ..NodeObject::default() }))
    }

    /// Step 13.7.
    fn language_values(
        &mut self,
        active: Context<'a>,
        parent: Parent<'a>,
        term: &'a TermDefinition,
        map: &'a Value<'a>,
    ) -> Result<Returned, JsonLdError> {
        let lenient = self.options.lenient;
        if !map.is_object() || (lenient && map.get("@value").is_some()) {
            if !map.items().is_empty() {
                self.tell(ExpansionEvent::NotLanguageMap(map));
            }
            let is_map =
                |item: &Value<'_>| item.is_object() && item.members().iter().all(|member| !member.key.starts_with('@'));
            if !lenient || !map.items().iter().any(is_map) {
                return self.element(active, parent, map, false);
            }
            for item in map.items() {
                if is_map(item) {
                    self.language_values(active, parent, term, item)
                } else {
                    self.element(active, parent, item, false)
                }?;
            }
            return Ok(Returned::Array);
        }
        // The keys are read in the term's own scope: that is how IIIF makes `none` stand for `@none`.
        let (scope, _) = self.enter(active, parent, map.span)?;
        let direction = term.meaning.direction.unwrap_or(active.direction);
        for entry in map.members() {
            let language = match scope.keyword(entry.key) {
                Some(Keyword::None) if lenient && entry.key == "@none" && scope.keyword("none").is_some() => {
                    self.tell(ExpansionEvent::InvalidLanguage { tag: entry.key, span: entry.key_span, read_as: None });
                    None
                }
                Some(Keyword::None) => None,
                _ => self.language(entry.key, entry.key_span),
            };
            for item in entry.value.items().iter().filter(|item| !item.is_null()) {
                if item.as_str().is_none() {
                    if !lenient {
                        let detail = format!("a language map holds strings, not {}", item.describe());
                        return Err(JsonLdError::new(ErrorCode::InvalidLanguageMapValue, detail).at(item.span));
                    }
                    self.tell(ExpansionEvent::NotLanguageMap(item));
                }
                if let Some(text) = item.as_text() {
                    let literal = self
                        .literal(Literal { language, direction, ..Literal::plain(Scalar::String(text)) }, item.span);
                    self.items.push(literal);
                } else {
                    self.attempt(|expander| expander.element(active, parent, item, false).map(drop))?;
                }
            }
        }
        Ok(Returned::Array)
    }

    /// Step 13.8.3: one entry of an index, id or type map.
    fn keyed(
        &mut self,
        active: Context<'a>,
        parent: Parent<'a>,
        term: &'a TermDefinition,
        entry: &'a Member<'a>,
    ) -> Result<(), JsonLdError> {
        let container = term.meaning.container;
        let mut scope = active;
        if !container.has(Keyword::Index) {
            scope = active.previous.as_ref().unwrap_or(active);
        }
        if container.has(Keyword::Type)
            && let Some(local) = scope.term(entry.key).and_then(|term| term.meaning.context.as_ref())
        {
            scope = self.scoped(scope, local, Scope::TypeMap, entry.key_span)?;
        }
        let mark = self.items.len();
        self.array(scope, parent, entry.value.items(), true, false)?;
        for at in mark..self.items.len() {
            let mut item = self.items[at];
            if container.has(Keyword::Graph) && !matches!(item, Item::Node(node) if node.is_graph_object()) {
                item = self.graph_of(item);
            }
            if active.keyword(entry.key) != Some(Keyword::None) {
                item = match &term.meaning.index {
                    Some(property) => self.with_index_property(active, item, property, entry)?,
                    None => self.with_key(active, item, container, entry),
                };
            }
            self.items[at] = item;
        }
        Ok(())
    }

    /// The key of a map entry, as a value that events can point at.
    fn key_as_value(&self, entry: &'a Member<'a>) -> &'a Value<'a> {
        self.arena.bump.alloc(Value::string(entry.key).at(entry.key_span))
    }

    /// Step 13.8.3.7.2.
    fn with_index_property(
        &mut self,
        active: Context<'a>,
        item: Item<'a>,
        property: &'a str,
        entry: &'a Member<'a>,
    ) -> Result<Item<'a>, JsonLdError> {
        let Item::Node(node) = item else {
            let detail = format!("a value cannot be indexed by the property `{property}`");
            return Err(JsonLdError::new(ErrorCode::InvalidValueObject, detail).at(entry.value.span));
        };
        let Some(name) = self.expand_name(active, property, Role::Key, entry.key_span).0 else { return Ok(item) };
        let mark = self.items.len();
        self.scalar(active, active.term(property), self.key_as_value(entry));
        let index = Property { name, reverse: false, values: self.take(mark) };
        let properties = self.arena.bump.alloc_slice_copy(&[&[index], node.properties].concat());
        Ok(Item::Node(self.arena.bump.alloc(NodeObject { properties, ..*node })))
    }

    /// Steps 13.8.3.7.3 to 13.8.3.7.5.
    fn with_key(
        &mut self,
        active: Context<'a>,
        item: Item<'a>,
        container: Container,
        entry: &'a Member<'a>,
    ) -> Item<'a> {
        let bump = &self.arena.bump;
        if container.has(Keyword::Index) {
            self.lose("an index", entry.key_span);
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
            self.lose("the key of a value that is not a node", entry.key_span);
            return item;
        };
        if container.has(Keyword::Type) {
            let name: Option<Name<'a>> = self.expand_name(active, entry.key, Role::Type, entry.key_span).0;
            if name.is_none_or(|name| name.kind == NameKind::Invalid) {
                self.lose("a type that is not an IRI", entry.key_span);
            }
            node.types = Some(bump.alloc_slice_copy(&[name.as_slice(), node.types.unwrap_or_default()].concat()));
        } else if node.id.is_none() {
            node.id = self.node_id(active, self.key_as_value(entry));
        }
        Item::Node(bump.alloc(node))
    }
}
