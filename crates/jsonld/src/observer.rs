//! What the expansion walk tells its caller, so that nothing is dropped in silence.

use crate::context::{ActiveContext, TermDefinition};
use crate::error::JsonLdError;
use crate::expanded::{Name, Property};
use crate::json::{Member, Span, Value};

/// One object on the way from the root to where the walk is, and the key by which the walk left it.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    /// The object, as it is in the document's tree.
    pub object: &'a Value<'a>,
    /// The key whose value the walk is in.
    pub key: &'a str,
}

/// The part that a text plays where it is expanded to an IRI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// The key of a member.
    Key,
    /// A value of `@type`.
    Type,
    /// The value of a property whose values are terms, such as `motivation`.
    Word,
    /// The value of a property whose values are IRIs.
    Reference,
}

/// A place where a document uses a text that is, or should be, a term.
#[derive(Clone, Copy)]
pub struct TermUse<'a> {
    /// The text as it is written.
    pub text: &'a str,
    /// The part that the text plays.
    pub role: Role,
    /// Where the text is written.
    pub span: Span,
    /// The context in force there.
    pub active: &'a ActiveContext,
}

/// What the key of a member was read as.
#[derive(Clone, Copy)]
pub enum KeyMeaning<'a> {
    /// A property, with the member's values.
    Property(Property<'a>),
    /// A keyword, such as `@id`.
    Keyword(&'static str),
    /// Nothing, so the member is left out.
    Dropped,
}

/// Something that expansion mended, dropped or found worth telling.
///
/// Where a variant has `read_as`, that is what the lenient reading made of the fault. It is `None` if the faulty text
/// was dropped, and always in the standard reading.
pub enum ExpansionEvent<'a> {
    /// A key, type or word that expands to no IRI.
    Undefined(TermUse<'a>),
    /// A use of a term that replaced a different definition from the same `@context` array.
    Shadowing(TermUse<'a>, &'a TermDefinition),
    /// A key that no standard context defines, with its definition and its value.
    CustomProperty(&'a TermDefinition, &'a Value<'a>),
    /// An id or reference that does not expand to a valid IRI.
    InvalidIri {
        /// The value in the document.
        written: &'a Value<'a>,
        /// The mended IRI, a blank node's label, or the text itself if it is kept as a literal.
        read_as: Option<&'a str>,
    },
    /// An identifier that is valid, but not as written: a compact IRI, or one resolved against the base.
    Resolved {
        /// Where the identifier is written.
        span: Span,
        /// The IRI that it stands for.
        iri: &'a str,
    },
    /// A language tag that is ill-formed or, in the lenient reading, implausible.
    InvalidLanguage {
        /// The tag as it is written.
        tag: &'a str,
        /// Where the tag is written or, if it comes from a context, where the string is that gets it.
        span: Span,
        /// The mended tag.
        read_as: Option<&'a str>,
    },
    /// A value that is not a language map under a term that takes one, or a value in such a map that is not a string.
    NotLanguageMap(&'a Value<'a>),
    /// Two keys for one keyword, such as `@id` and `id`. The lenient reading keeps the alias.
    Collision {
        /// The key whose value is used.
        kept: &'a str,
        /// The key whose value is ignored.
        dropped: &'a str,
        /// Where the ignored key is written.
        span: Span,
    },
    /// Valid JSON-LD that RDF has no room for.
    Unrepresentable {
        /// What is lost, as a message would name it: "an index".
        what: &'static str,
        /// Where it is written.
        span: Span,
    },
    /// A faulty context that the lenient reading left out.
    SkippedContext {
        /// What is wrong with the context.
        error: JsonLdError,
        /// The value that was read without the context.
        applies_to: Span,
    },
    /// An error in a value, which the lenient reading passed over by leaving out the faulty part.
    SkippedValue(JsonLdError),
    /// What a key was read as. It is reported only on request, by the option `reports_meanings`.
    KeyRead(&'a Member<'a>, KeyMeaning<'a>),
    /// What an id, a type or a word expands to by the standard, which may be null. It too is reported only on request.
    NameRead(TermUse<'a>, Option<Name<'a>>),
}

/// Is told of each [`ExpansionEvent`], and may supply definitions that a document's contexts lack.
pub trait Observer<'a> {
    /// Takes note of an event. `trail` is the way from the document's root to where the event happened.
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
