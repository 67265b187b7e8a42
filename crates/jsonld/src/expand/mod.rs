//! The expansion algorithm (section 5.1), as one walk over the parsed document.
//!
//! The specification's algorithm returns a new value from each call. Here each call pushes its results on a stack, and
//! they are moved to the arena when their number is known, so the walk seldom allocates. A *mark* is the height of a
//! stack before a call, and so says where that call's results begin.
//!
//! There are two readings. The *standard* reading fails, or drops a value, exactly where the specification does. The
//! *lenient* reading mends what it can and goes on. Both tell an [`Observer`] about whatever they mend or drop.
//!
//! This file has the state of the walk and steps 1 to 5. The other files add methods to [`Expander`].

mod container;
mod contexts;
mod frame;
mod keyword;
mod name;
mod object;
mod prose;
mod value;

use std::sync::Arc;

use json_ld::syntax::Keyword;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::{ActiveContext, TermDefinition};
use crate::error::JsonLdError;
use crate::expanded::{Item, Property};
use crate::json::{Kind, Span, Value};
use crate::limits::{Excess, Repetition};
use crate::observer::{ExpansionEvent, Observer, Step};
use crate::processor::{Arena, CacheKey, Processor};

/// How to read a document. The default is the standard reading, with no base.
#[derive(Clone, Copy, Default)]
pub struct ExpansionOptions<'a> {
    /// The document's own URL, against which relative identifiers are resolved.
    pub base: Option<&'a str>,
    /// Mend what can be mended and pass over errors, instead of dropping and failing as the standard says.
    pub lenient: bool,
    /// What the lenient reading resolves relative identifiers against when there is no base.
    pub fallback_base: Option<&'a str>,
    /// A context to apply before the document's own: the API's `expandContext`.
    pub context: Option<&'a Value<'a>>,
    /// Whether the document is a frame: the API's `frameExpansion`.
    pub is_frame: bool,
    /// Whether the observer is also told what each key, type and word was read as.
    pub reports_meanings: bool,
}

/// Expands a document to its top-level nodes, and tells `observer` about whatever is mended or dropped on the way.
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
        written_ids: None,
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
        active = expander.apply_embedded(active, context, document.span)?;
    }
    let returned = expander.element(active, ActiveProperty::Top, document, FromMap::No)?;
    expander.check_repetition()?;
    Ok(match (returned, expander.take_items(0)) {
        // A document that has nothing but `@graph` stands for the nodes of that graph.
        (Returned::One, [Item::Node(node)]) if node.is_graph_object() && node.id.is_none() && node.index.is_none() => {
            node.graph.unwrap_or_default()
        }
        (_, items) => items,
    })
}

/// An active context that the arena keeps alive for as long as the expanded document.
type ContextRef<'a> = &'a Arc<ActiveContext>;

/// The key whose value is being expanded.
#[derive(Clone, Copy)]
enum ActiveProperty<'a> {
    /// There is no key, or the key is `@graph`. Only nodes may stand here, and other values are dropped.
    Top,
    /// The key is `@reverse`.
    Reverse,
    /// The key is `@included`.
    Included,
    /// Any other key as it is written, with its definition if it is a term.
    Property(&'a str, Option<&'a TermDefinition>),
}

impl<'a> ActiveProperty<'a> {
    fn term(self) -> Option<&'a TermDefinition> {
        match self {
            Self::Property(_, term) => term,
            _ => None,
        }
    }

    /// The same key with the definition that `active` gives it. If `active` has none, the old definition stays.
    fn as_defined_in(self, active: ContextRef<'a>) -> Self {
        match self {
            Self::Property(key, term) => Self::Property(key, active.term(key).or(term)),
            other => other,
        }
    }
}

/// The specification's "from map" flag: whether a value stands directly in an index, id or type map. Such a value keeps
/// the type-scoped contexts that other nested nodes leave behind.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FromMap {
    Yes,
    No,
}

/// What becomes of an array that stands directly in another array.
#[derive(Clone, Copy, PartialEq, Eq)]
enum InnerArrays {
    /// The outer array is a list, so the inner one becomes a list within it, as GeoJSON's coordinates do.
    BecomeLists,
    /// Its items join those of the outer array.
    AreFlattened,
}

/// What the specification's algorithm would have returned for the items just pushed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Returned {
    /// Null. Nothing was pushed.
    Null,
    /// One object.
    One,
    /// An array, of any number of items.
    Array,
}

/// The state of the walk over one document.
struct Expander<'a, 'o> {
    processor: &'a Processor,
    arena: &'a Arena,
    options: ExpansionOptions<'a>,
    observer: &'o mut dyn Observer<'a>,
    document: &'a Value<'a>,
    /// The ids of the document's nodes as they are written. They are collected when first needed, which is seldom.
    written_ids: Option<FxHashSet<&'a str>>,
    /// The result of each context that this document has applied. Only the first use of a context then goes to the
    /// processor's shared cache, whose atomic operations are slow.
    applied: FxHashMap<CacheKey, Result<ContextRef<'a>, JsonLdError>>,
    /// The memory that the contexts in `applied` take. It counts even those that the shared cache already had, because
    /// whether a document passes a limit must not depend on other documents.
    compiled_bytes: usize,
    /// How much more text of long prefixes and bases may be copied into IRIs.
    repetition: Repetition,
    /// Set once `repetition` has run out.
    repeats_too_much: bool,
    /// The objects from the root down to where the walk is.
    trail: Vec<Step<'a>>,
    /// The stack of expanded values that do not yet belong to a property or list.
    items: Vec<Item<'a>>,
    /// The stack of expanded properties that do not yet belong to a node.
    properties: Vec<Property<'a>>,
}

impl<'a> Expander<'a, '_> {
    fn report(&mut self, event: ExpansionEvent<'a>) {
        self.observer.observe(event, &self.trail);
    }

    /// Reports valid JSON-LD that RDF has no room for. `what` names it in a message.
    fn report_loss(&mut self, what: &'static str, span: Span) {
        self.report(ExpansionEvent::Unrepresentable { what, span });
    }

    /// Moves the items above `mark` from the stack to the arena.
    fn take_items(&mut self, mark: usize) -> &'a [Item<'a>] {
        let items = self.arena.bump.alloc_slice_copy(&self.items[mark..]);
        self.items.truncate(mark);
        items
    }

    /// Replaces the items above `mark` by one list that holds them.
    fn wrap_in_list(&mut self, mark: usize) {
        let items = self.take_items(mark);
        self.items.push(Item::List { items, index: None });
    }

    /// Runs a part of the walk. If the part fails, the lenient reading takes back what it pushed, and goes on.
    fn attempt(&mut self, part: impl FnOnce(&mut Self) -> Result<(), JsonLdError>) -> Result<(), JsonLdError> {
        let items_mark = self.items.len();
        let properties_mark = self.properties.len();
        let trail_mark = self.trail.len();
        let result = part(self);
        self.check_repetition()?;
        match result {
            Err(error) if self.passes_over(&error) => {
                self.items.truncate(items_mark);
                self.properties.truncate(properties_mark);
                self.trail.truncate(trail_mark);
                self.report(ExpansionEvent::SkippedValue(error));
                Ok(())
            }
            result => result,
        }
    }

    /// Whether the walk goes on after this error. Not even the lenient reading goes on past a limit.
    fn passes_over(&self, error: &JsonLdError) -> bool {
        self.options.lenient && error.excess.is_none()
    }

    /// Fails if [`may_copy`](Self::may_copy) has refused a text.
    fn check_repetition(&self) -> Result<(), JsonLdError> {
        if self.repeats_too_much { Err(JsonLdError::beyond(Excess::Repetition)) } else { Ok(()) }
    }

    /// Counts one more copy of a prefix or base, and says whether that is within the limit. If it is not, the walk
    /// fails at the end of the current value.
    fn may_copy(&mut self, text: &str) -> bool {
        self.repeats_too_much |= self.repetition.repeat(text.len(), 1).is_err();
        !self.repeats_too_much
    }

    /// Steps 1 to 5: expands any JSON value, and pushes the results on the stack of items.
    fn element(
        &mut self,
        active: ContextRef<'a>,
        parent: ActiveProperty<'a>,
        element: &'a Value<'a>,
        from_map: FromMap,
    ) -> Result<Returned, JsonLdError> {
        match &element.kind {
            Kind::Null => Ok(Returned::Null),
            Kind::Array(items) => {
                let is_list = parent.term().is_some_and(|term| term.meaning.container.has(Keyword::List));
                let inner_arrays = if is_list { InnerArrays::BecomeLists } else { InnerArrays::AreFlattened };
                self.array(active, parent, items, from_map, inner_arrays)?;
                Ok(Returned::Array)
            }
            Kind::Object(_) => self.object(active, parent, element, from_map),
            _ if matches!(parent, ActiveProperty::Top) => {
                self.report_loss("a value that belongs to no property", element.span);
                Ok(Returned::Null)
            }
            _ => {
                let (active, parent) = self.enter_property(active, parent, element.span)?;
                Ok(self.scalar(active, parent.term(), element))
            }
        }
    }

    /// Step 5: expands each item of an array.
    fn array(
        &mut self,
        active: ContextRef<'a>,
        parent: ActiveProperty<'a>,
        items: &'a [Value<'a>],
        from_map: FromMap,
        inner_arrays: InnerArrays,
    ) -> Result<(), JsonLdError> {
        let in_list = inner_arrays == InnerArrays::BecomeLists;
        for item in items {
            self.attempt(|expander| {
                let mark = expander.items.len();
                let returned = if in_list && let Kind::Array(inner) = &item.kind {
                    expander.array(active, parent, inner, from_map, InnerArrays::BecomeLists)?;
                    Returned::Array
                } else {
                    expander.element(active, parent, item, from_map)?
                };
                if in_list && returned == Returned::Array {
                    expander.wrap_in_list(mark);
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}
