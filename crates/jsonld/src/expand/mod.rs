//! The expansion algorithm (section 5.1), as one walk over the parsed document.
//!
//! Results are pushed on a stack and moved to the arena when their extent is known, so the walk seldom allocates.

mod container;
mod keyword;
mod name;
mod object;
mod prose;
mod value;

use std::sync::Arc;

use json_ld::syntax::Keyword;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::{ActiveContext, Local, Scope, TermDefinition};
use crate::error::JsonLdError;
use crate::expanded::{Item, Property};
use crate::json::{Kind, Span, Value};
use crate::limits::{Excess, MAX_COMPILED_BYTES, Repetition};
use crate::observer::{ExpansionEvent, Observer, Step};
use crate::processor::{Arena, Compiled, Key, Processor};

#[derive(Clone, Copy, Default)]
pub struct ExpansionOptions<'a> {
    pub base: Option<&'a str>,
    /// Mend what can be mended and pass over errors, instead of dropping and failing as the standard says.
    pub lenient: bool,
    /// What the lenient reading resolves relative identifiers against when there is no base.
    pub fallback_base: Option<&'a str>,
    /// The API's `expandContext`.
    pub context: Option<&'a Value<'a>>,
}

/// Expands a document to its top-level nodes.
pub fn expand<'a>(
    processor: &'a Processor,
    arena: &'a Arena,
    document: &'a Value<'a>,
    options: ExpansionOptions<'a>,
    observer: &mut dyn Observer<'a>,
) -> Result<&'a [Item<'a>], JsonLdError> {
    let mut expander = Expander {
        processor,
        arena,
        options,
        observer,
        document,
        ids: None,
        applied: FxHashMap::with_capacity_and_hasher(24, Default::default()),
        compiled_bytes: 0,
        repetition: Repetition::for_text(document.span.range().len()),
        repeats_too_much: false,
        trail: Vec::with_capacity(16),
        items: Vec::with_capacity(32),
        properties: Vec::with_capacity(32),
    };
    let mut active = &processor.initial;
    if let Some(context) = options.context {
        active = expander.embedded(active, context, document.span)?;
    }
    let returned = expander.element(active, Parent::Top, document, false)?;
    expander.within_limits()?;
    Ok(match (returned, expander.take(0)) {
        (Returned::One, [Item::Node(node)]) if node.is_graph_object() && node.id.is_none() && node.index.is_none() => {
            node.graph.unwrap_or_default()
        }
        (_, items) => items,
    })
}

type Context<'a> = &'a Arc<ActiveContext>;

/// The active property.
#[derive(Clone, Copy)]
enum Parent<'a> {
    /// None, or `@graph`: where values that are not nodes float free.
    Top,
    Reverse,
    Included,
    Property(&'a str, Option<&'a TermDefinition>),
}

impl<'a> Parent<'a> {
    fn term(self) -> Option<&'a TermDefinition> {
        match self {
            Self::Property(_, term) => term,
            _ => None,
        }
    }

    /// The same property, as a newer context defines it.
    fn under(self, active: Context<'a>) -> Self {
        match self {
            Self::Property(key, term) => Self::Property(key, active.term(key).or(term)),
            other => other,
        }
    }
}

/// What the specification's algorithm would have returned for the items just pushed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Returned {
    Null,
    One,
    Array,
}

struct Expander<'a, 'o> {
    processor: &'a Processor,
    arena: &'a Arena,
    options: ExpansionOptions<'a>,
    observer: &'o mut dyn Observer<'a>,
    document: &'a Value<'a>,
    /// The ids of its nodes as written, once they have been asked for.
    ids: Option<FxHashSet<&'a str>>,
    /// Spares the shared cache, and its atomic operations, all but the first use of a scoped context.
    applied: FxHashMap<Key, Result<Context<'a>, JsonLdError>>,
    /// What those took, whether or not the shared cache had them: a limit must not depend on other documents.
    compiled_bytes: usize,
    /// For the prefixes and bases that are copied into IRIs.
    repetition: Repetition,
    repeats_too_much: bool,
    trail: Vec<Step<'a>>,
    items: Vec<Item<'a>>,
    properties: Vec<Property<'a>>,
}

impl<'a> Expander<'a, '_> {
    fn tell(&mut self, event: ExpansionEvent<'a>) {
        self.observer.observe(event, &self.trail);
    }

    fn lose(&mut self, what: &'static str, span: Span) {
        self.tell(ExpansionEvent::Unrepresentable { what, span });
    }

    /// Moves the items above `mark` off the stack.
    fn take(&mut self, mark: usize) -> &'a [Item<'a>] {
        let items = self.arena.bump.alloc_slice_copy(&self.items[mark..]);
        self.items.truncate(mark);
        items
    }

    /// Runs a part of the walk. If that fails, the lenient reading leaves the part out and goes on.
    fn attempt(&mut self, part: impl FnOnce(&mut Self) -> Result<(), JsonLdError>) -> Result<(), JsonLdError> {
        let marks = (self.items.len(), self.properties.len(), self.trail.len());
        let result = part(self);
        self.within_limits()?;
        match result {
            Err(error) if self.passes_over(&error) => {
                self.items.truncate(marks.0);
                self.properties.truncate(marks.1);
                self.trail.truncate(marks.2);
                self.tell(ExpansionEvent::SkippedValue(error));
                Ok(())
            }
            result => result,
        }
    }

    fn passes_over(&self, error: &JsonLdError) -> bool {
        self.options.lenient && error.excess.is_none()
    }

    fn within_limits(&self) -> Result<(), JsonLdError> {
        if self.repeats_too_much { Err(JsonLdError::beyond(Excess::Repetition)) } else { Ok(()) }
    }

    /// Whether a prefix or base may be copied once more. If not, the walk ends at the next value.
    fn may_copy(&mut self, text: &str) -> bool {
        self.repeats_too_much |= self.repetition.repeat(text.len(), 1).is_err();
        !self.repeats_too_much
    }

    fn apply(&mut self, key: Key, compile: impl FnOnce(&Processor) -> Compiled) -> Result<Context<'a>, JsonLdError> {
        if let Some(result) = self.applied.get(&key) {
            return result.clone();
        }
        let result = compile(self.processor).map(|active| self.arena.keep(active));
        self.compiled_bytes += result.as_ref().map_or_else(|error| error.bytes as usize, |active| active.bytes);
        if self.compiled_bytes > MAX_COMPILED_BYTES {
            return Err(JsonLdError::beyond(Excess::Contexts));
        }
        self.applied.insert(key, result.clone());
        result
    }

    fn scoped(
        &mut self,
        active: Context<'a>,
        local: &Local,
        scope: Scope,
        span: Span,
    ) -> Result<Context<'a>, JsonLdError> {
        let (key, base) = ((active.digest, local.digest, scope), self.options.base);
        match self.apply(key, |processor| processor.scoped(active, local, scope, base)) {
            Err(error) if self.passes_over(&error) => {
                self.tell(ExpansionEvent::SkippedContext { error: error.at(span), applies_to: span });
                self.applied.insert(key, Ok(active));
                Ok(active)
            }
            result => result.map_err(|error| error.at(span)),
        }
    }

    /// Applies the scoped context of the active property, if it has one.
    fn enter(
        &mut self,
        active: Context<'a>,
        parent: Parent<'a>,
        span: Span,
    ) -> Result<(Context<'a>, Parent<'a>), JsonLdError> {
        let Some(local) = parent.term().and_then(|term| term.meaning.context.as_ref()) else {
            return Ok((active, parent));
        };
        let active = self.scoped(active, local, Scope::Property, span)?;
        Ok((active, parent.under(active)))
    }

    fn embedded(
        &mut self,
        active: Context<'a>,
        context: &'a Value<'a>,
        applies_to: Span,
    ) -> Result<Context<'a>, JsonLdError> {
        let (digest, base) = (Processor::digest(context).map_err(|error| error.at(context.span))?, self.options.base);
        let key = (active.digest, digest, Scope::Embedded);
        match (self.apply(key, |processor| processor.embedded(active, context, digest, base)), &context.kind) {
            (Ok(result), _) => Ok(result),
            (Err(error), _) if error.excess.is_some() => Err(error.at(context.span)),
            // One by one, to find the entry at fault, and to keep the others.
            (Err(error), Kind::Array(entries)) => {
                let result =
                    entries.iter().try_fold(active, |active, entry| self.embedded(active, entry, applies_to))?;
                if self.options.lenient { Ok(result) } else { Err(error.at(context.span)) }
            }
            (Err(error), _) if self.options.lenient => {
                self.tell(ExpansionEvent::SkippedContext { error: error.at(context.span), applies_to });
                Ok(active)
            }
            (Err(error), _) => Err(error.at(context.span)),
        }
    }

    /// Steps 1 to 5.
    fn element(
        &mut self,
        active: Context<'a>,
        parent: Parent<'a>,
        element: &'a Value<'a>,
        from_map: bool,
    ) -> Result<Returned, JsonLdError> {
        match &element.kind {
            Kind::Null => Ok(Returned::Null),
            Kind::Array(items) => {
                let in_list = parent.term().is_some_and(|term| term.meaning.container.has(Keyword::List));
                self.array(active, parent, items, from_map, in_list)?;
                Ok(Returned::Array)
            }
            Kind::Object(_) => self.object(active, parent, element, from_map),
            _ if matches!(parent, Parent::Top) => {
                self.lose("a value that belongs to no property", element.span);
                Ok(Returned::Null)
            }
            _ => {
                let (active, parent) = self.enter(active, parent, element.span)?;
                Ok(self.scalar(active, parent.term(), element))
            }
        }
    }

    fn array(
        &mut self,
        active: Context<'a>,
        parent: Parent<'a>,
        items: &'a [Value<'a>],
        from_map: bool,
        in_list: bool,
    ) -> Result<(), JsonLdError> {
        items.iter().try_for_each(|item| {
            self.attempt(|expander| {
                let mark = expander.items.len();
                if in_list && let Kind::Array(inner) = &item.kind {
                    expander.array(active, parent, inner, from_map, true)?;
                } else if expander.element(active, parent, item, from_map)? != Returned::Array || !in_list {
                    return Ok(());
                }
                let items = expander.take(mark);
                expander.items.push(Item::List { items, index: None });
                Ok(())
            })
        })
    }
}
