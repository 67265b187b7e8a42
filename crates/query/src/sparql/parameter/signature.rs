//! The parameters that a query declares in its comments, one a line:
//!
//! ```text
//! # --param point=-9.14,38.71 (geometry, example) Where to measure from
//! # --param radius=10 (number, default) How far
//! ```
//!
//! One with only an example must be given. A value of the wrong kind is refused, since it would match nothing.

use oxigraph::model::{LiteralRef, NamedNodeRef, Variable};
use placegraph_jsonld::vocab;
use placegraph_text::quoting::Quoted;
use placegraph_text::spelling::misspelt;
use spargebra::term::GroundTerm;

use super::kind::Kind;
use super::{Binding, Parameter};

pub struct Signature<'t> {
    text: &'t str,
    declared: Vec<Declared<'t>>,
}

struct Declared<'t> {
    variable: Variable,
    kind: Kind,
    /// Its default, or an example if it is required.
    value: &'t str,
    is_required: bool,
}

/// Why the given parameters do not suit a query.
#[derive(Debug, thiserror::Error)]
pub enum SignatureError {
    #[error("there is no parameter `{name}`; {advice}")]
    Unknown { name: String, advice: String },
    #[error("the parameter `{name}` is needed: give {expected}, as in --param '{name}={example}'")]
    Missing { name: String, expected: &'static str, example: String },
    #[error("the parameter `{0}` is given twice")]
    Repeated(String),
    #[error("the parameter `{name}` must be {expected}, not {}", Quoted(.given))]
    Kind { name: String, expected: &'static str, given: String },
}

impl<'t> Declared<'t> {
    fn on(line: &'t str) -> Option<Self> {
        let (name, rest) = line.trim_start().strip_prefix("# --param ")?.split_once('=')?;
        rest.match_indices(" (").find_map(|(at, opening)| {
            let (kind, presence) = rest[at + opening.len()..].split_once(')')?.0.split_once(", ")?;
            matches!(presence, "example" | "default").then_some(Self {
                variable: Variable::new(name).ok()?,
                kind: Kind::named(kind)?,
                value: &rest[..at],
                is_required: presence == "example",
            })
        })
    }

    fn given(&self, written: &str) -> Result<Parameter, SignatureError> {
        let value = self.kind.read(written).ok_or_else(|| SignatureError::Kind {
            name: self.variable.as_str().to_owned(),
            expected: self.kind.expected(),
            given: written.to_owned(),
        })?;
        Ok(Parameter { variable: self.variable.clone(), written: written.to_owned(), value })
    }

    /// A value of its kind as one would type it in a query.
    fn as_sparql(&self, written: &str) -> Option<String> {
        let short = |iri: NamedNodeRef<'_>| vocab::prefixed_name(iri).unwrap_or_else(|| iri.to_string());
        Some(match (self.kind, self.kind.read(written)?) {
            (_, Binding::Limit(_)) => return None,
            (Kind::Number, _) => written.trim().parse::<f64>().ok()?.to_string(),
            (_, Binding::Term(GroundTerm::NamedNode(iri))) => short(iri.as_ref()),
            (Kind::Text | Kind::Date, Binding::Term(text)) => text.to_string(),
            (_, Binding::Term(GroundTerm::Literal(typed))) => {
                format!("{}^^{}", LiteralRef::new_simple_literal(typed.value()), short(typed.datatype()))
            }
        })
    }
}

impl<'t> Signature<'t> {
    pub fn of(text: &'t str) -> Self {
        Self { text, declared: text.split(['\n', '\r']).filter_map(Declared::on).collect() }
    }

    /// The given parameters, read by their kinds, with the defaults of the rest. If none is declared, any is taken.
    pub fn complete(&self, given: &[Parameter]) -> Result<Vec<Parameter>, SignatureError> {
        if self.declared.is_empty() {
            return Ok(given.to_vec());
        }
        let names: Vec<&str> = self.declared.iter().map(|declared| declared.variable.as_str()).collect();
        if let Some(name) = given.iter().map(|given| given.variable.as_str()).find(|name| !names.contains(name)) {
            let advice = match misspelt(name, &names) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("the query takes {}", names.join(", ")),
            };
            return Err(SignatureError::Unknown { name: name.to_owned(), advice });
        }
        let value = |declared: &Declared<'_>| {
            let name = declared.variable.as_str().to_owned();
            let mut values = given.iter().filter(|given| given.variable == declared.variable);
            match (values.next(), values.next()) {
                (_, Some(_)) => Err(SignatureError::Repeated(name)),
                (Some(only), _) => declared.given(&only.written),
                _ if declared.is_required => {
                    let (expected, example) = (declared.kind.expected(), declared.value.to_owned());
                    Err(SignatureError::Missing { name, expected, example })
                }
                _ => declared.given(declared.value),
            }
        };
        self.declared.iter().map(value).collect()
    }

    /// The names, with those that may be left out in brackets.
    pub fn synopsis(&self) -> String {
        let describe = |declared: &Declared<'_>| match declared.variable.as_str() {
            name if declared.is_required => name.to_owned(),
            name => format!("[{name}]"),
        };
        self.declared.iter().map(describe).collect::<Vec<_>>().join(" ")
    }

    /// The text with values written in, for an editor: those that `given` has for a name, else the declared ones.
    pub(in crate::sparql) fn example<'v>(
        &self,
        given: impl Fn(&str) -> Option<&'v str>,
    ) -> Result<String, SignatureError> {
        let value = |declared: &Declared<'_>| -> Result<_, SignatureError> {
            let written = given(declared.variable.as_str()).unwrap_or(declared.value);
            declared.given(written)?;
            Ok(declared.as_sparql(written))
        };
        let values = self.declared.iter().map(value).collect::<Result<Vec<_>, _>>()?;
        let lines = self.text.lines().filter(|line| Declared::on(line).is_none());
        let text = lines.collect::<Vec<_>>().join("\n").replace("\n#\n\n", "\n\n");
        let mut pieces = text.split('?');
        let start = pieces.next().unwrap_or_default().to_owned();
        let example = pieces.fold(start, |example, piece| {
            let (name, rest) = piece.split_at(piece.find(|c: char| !c.is_alphanumeric()).unwrap_or(piece.len()));
            let at = self.declared.iter().position(|declared| declared.variable.as_str() == name);
            example + &at.and_then(|at| values[at].clone()).unwrap_or_else(|| format!("?{name}")) + rest
        });
        Ok(example + "\n")
    }
}
