//! What the expansion walk tells its caller, so that nothing is dropped in silence.

use crate::context::{ActiveContext, TermDefinition};
use crate::error::JsonLdError;
use crate::json::{Span, Value};

/// One object on the way from the root to where the walk is, and the key by which the walk left it.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub object: &'a Value<'a>,
    pub key: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Key,
    Type,
    /// The value of a property whose values are terms, such as `motivation`.
    Word,
    /// The value of a property whose values are IRIs.
    Reference,
}

#[derive(Clone, Copy)]
pub struct TermUse<'a> {
    pub text: &'a str,
    pub role: Role,
    pub span: Span,
    pub active: &'a ActiveContext,
}

/// Where a variant has `read_as`, that is what the lenient reading made of the fault; the standard one drops it.
pub enum ExpansionEvent<'a> {
    /// A key, type or word that expands to no IRI.
    Undefined(TermUse<'a>),
    /// A use of a term that replaced a different definition from the same `@context` array.
    Shadowing(TermUse<'a>, &'a TermDefinition),
    /// A key of an inline or cached context, with its value.
    CustomProperty(&'a TermDefinition, &'a Value<'a>),
    InvalidIri {
        written: &'a Value<'a>,
        read_as: Option<&'a str>,
    },
    /// An identifier that is valid, but not as written: a compact IRI, or one resolved against the base.
    Resolved {
        span: Span,
        iri: &'a str,
    },
    InvalidLanguage {
        tag: &'a str,
        span: Span,
        read_as: Option<&'a str>,
    },
    /// Something other than a string, or a map of them, under a term that takes a language map.
    NotLanguageMap(&'a Value<'a>),
    /// Two keys for one keyword. The lenient reading keeps the alias.
    Collision {
        kept: &'a str,
        dropped: &'a str,
        span: Span,
    },
    /// Valid JSON-LD that RDF has no room for.
    Unrepresentable {
        what: &'static str,
        span: Span,
    },
    /// An error that the lenient reading passed over, by leaving out the context or value that caused it.
    SkippedContext {
        error: JsonLdError,
        applies_to: Span,
    },
    SkippedValue(JsonLdError),
}

pub trait Observer<'a> {
    fn observe(&mut self, event: ExpansionEvent<'a>, trail: &[Step<'a>]);

    /// A definition for a term that the active context lacks. Only the lenient reading asks.
    fn supply(&mut self, _term: TermUse<'a>, _trail: &[Step<'a>]) -> Option<&'a TermDefinition> {
        None
    }
}

/// Ignores everything.
impl<'a> Observer<'a> for () {
    fn observe(&mut self, _: ExpansionEvent<'a>, _: &[Step<'a>]) {}
}
