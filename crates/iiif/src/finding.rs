//! Rules, and the findings that every stage adds to a document's one list.

use std::fmt;
use std::hash::{Hash, Hasher};

use json_ld::syntax::ErrorCode;
use placegraph_jsonld::json::{Edit, Span};

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Not the publisher's fault, or harmless.
    Note,
    /// A SHOULD is broken, or data other than geography is lost.
    Warning,
    /// A MUST is broken, or geography is lost.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(severity_name(*self))
    }
}

/// A severity as reports spell it. This is no method, because [`Severity`] is part of placegraph's public API and this
/// is not.
pub fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Note => "note",
        Severity::Warning => "warning",
        Severity::Error => "error",
    }
}

/// What a rule is about, in the order of summaries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// navPlace, GeoJSON and Georeference Annotations
    Geography,
    /// The order, scope and content of JSON-LD contexts
    Contexts,
    /// Syntax, identifiers, languages and dates
    Rdf,
}

impl Group {
    /// Every group, in the order of summaries.
    pub const ALL: [Self; 3] = [Self::Geography, Self::Contexts, Self::Rdf];

    /// The group's name in reports and on the command line.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Geography => "geography",
            Self::Contexts => "contexts",
            Self::Rdf => "rdf",
        }
    }

    /// What its rules are about, in a few words.
    pub fn subject(self) -> &'static str {
        match self {
            Self::Geography => "navPlace, GeoJSON and Georeference Annotations",
            Self::Contexts => "The order, scope and content of JSON-LD contexts",
            Self::Rdf => "Syntax, identifiers, languages and dates",
        }
    }
}

/// One kind of fault. Each rule is declared with `rule!`, beside the code that checks it.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rule {
    /// The name that reports give, such as `context-order`.
    pub name: &'static str,
    /// The severity of its findings, unless one says otherwise.
    pub severity: Severity,
    /// Whether `--fix` can mend at least some of its findings.
    pub fixable: bool,
    /// The rule's page in the manual, as Markdown. Each line has the leading space of a doc comment.
    pub documentation: &'static str,
}

/// Only the name is hashed: it tells rules apart, and the documentation is long.
impl Hash for Rule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

/// Declares rules beside their checks, with `;` between them. Each doc comment is a rule's page in the manual.
macro_rules! rule {
    ($($(#[doc = $line:literal])+ $id:ident = $name:literal, $severity:ident $(, $fixable:ident)?);+) => {$(
        $(#[doc = $line])+
        #[allow(unreachable_pub, reason = "other crates name only some of the rules")]
        pub static $id: $crate::finding::Rule = $crate::finding::Rule {
            name: $name,
            severity: $crate::finding::Severity::$severity,
            fixable: !stringify!($($fixable)?).is_empty(),
            documentation: concat!($($line, "\n"),+),
        };
    )+};
}
pub(crate) use rule;

/// Something wrong, or worth knowing, at one place in a document.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The rule that is broken.
    pub rule: &'static Rule,
    /// How much it matters here, which may differ from the rule's own severity.
    pub severity: Severity,
    /// What is wrong, and what it costs.
    pub problem: String,
    /// What to do about it.
    pub advice: String,
    /// Where in the document's text it is.
    pub span: Span,
    /// The edits to the text that fix it. There are none unless fixes were asked for.
    pub fix: Vec<Edit>,
    /// The error that JSON-LD processors stop with, if they come this far.
    pub refusal: Option<ErrorCode>,
    /// The line in the source, counted from 1. It is 0 until the whole document has been read.
    pub line: usize,
    /// The column, counted in characters from 1.
    pub column: usize,
    /// The JSON Pointer of the value concerned. It is empty unless pointers were asked for.
    pub pointer: String,
}

impl Finding {
    /// The name of the rule, such as `context-order`.
    pub fn rule(&self) -> &str {
        self.rule.name
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What is wrong, what it costs and what to write instead. The wording may change between releases.
    pub fn message(&self) -> String {
        [self.problem.as_str(), self.advice.as_str()].join(" ").trim_end().to_owned()
    }

    /// The JSON Pointer (RFC 6901) of the value concerned.
    pub fn pointer(&self) -> &str {
        &self.pointer
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column, counted in characters from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    pub(crate) fn advise(&mut self, advice: impl Into<String>) -> &mut Self {
        self.advice = advice.into();
        self
    }

    pub(crate) fn fixed_by(&mut self, edits: impl IntoIterator<Item = Edit>) -> &mut Self {
        self.fix.extend(edits);
        self
    }

    /// Notes the error that JSON-LD processors may stop with here. The pipeline tries the standard reading, and only
    /// then adds to the message that processors refuse the document.
    pub(crate) fn may_be_refused(&mut self, code: ErrorCode) -> &mut Self {
        self.refusal = Some(code);
        self
    }

    pub(crate) fn at_level(&mut self, severity: Severity) -> &mut Self {
        self.severity = severity;
        self
    }
}

/// The findings of one document, in the order in which they were made.
#[derive(Default)]
pub struct Findings(pub Vec<Finding>);

impl Findings {
    /// Adds a finding at its rule's severity, and returns it so that advice and a fix can be attached.
    pub fn add(&mut self, rule: &'static Rule, span: Span, problem: impl Into<String>) -> &mut Finding {
        self.0.push_mut(Finding {
            rule,
            severity: rule.severity,
            problem: problem.into(),
            advice: String::new(),
            span,
            fix: Vec::new(),
            refusal: None,
            line: 0,
            column: 0,
            pointer: String::new(),
        })
    }
}
