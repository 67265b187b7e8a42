//! The parameters that a query declares in its comments, one a line:
//!
//! ```text
//! # --param point=-9.14,38.71 (geometry, example) Where to measure from
//! # --param radius=10 (number, default) How far
//! ```
//!
//! A parameter that has an example and no default must be given. A value of the wrong kind is refused, since it would
//! match nothing.

use oxigraph::model::{LiteralRef, Variable};
use placegraph_text::quoting::Quoted;
use placegraph_text::spelling::misspelt;
use spargebra::term::GroundTerm;

use super::kind::ParameterKind;
use super::{Binding, Parameter};
use crate::sparql::algebra::short_name;

/// The text of a query, and the parameters that its comments declare.
pub struct Signature<'t> {
    text: &'t str,
    declarations: Vec<ParameterDeclaration<'t>>,
}

/// One `# --param` line.
struct ParameterDeclaration<'t> {
    variable: Variable,
    kind: ParameterKind,
    /// The parameter's default, or an example if the parameter is required.
    value: &'t str,
    is_required: bool,
}

/// Why the given parameters do not suit a query.
#[derive(Debug, thiserror::Error)]
pub enum SignatureError {
    /// A parameter is given that the query does not declare.
    #[error("there is no parameter `{name}`; {advice}")]
    Unknown {
        /// The name that was given.
        name: String,
        /// A suggestion of the name that was meant, or a list of all the names.
        advice: String,
    },
    /// A required parameter is not given.
    #[error("the parameter `{name}` is needed: give {expected}, as in --param '{name}={example}'")]
    Missing {
        /// The parameter's name.
        name: String,
        /// How a value of the parameter's kind is written.
        expected: &'static str,
        /// The example from the declaration.
        example: String,
    },
    /// The parameter of this name is given more than once.
    #[error("the parameter `{0}` is given twice")]
    Repeated(String),
    /// A value is not of the kind that is declared.
    #[error("the parameter `{name}` must be {expected}, not {}", Quoted(.given))]
    Kind {
        /// The parameter's name.
        name: String,
        /// How a value of the parameter's kind is written.
        expected: &'static str,
        /// The value as it was typed.
        given: String,
    },
}

impl<'t> ParameterDeclaration<'t> {
    /// Reads `# --param NAME=VALUE (KIND, example)` or `… (KIND, default)`, which any words may follow.
    fn on_line(line: &'t str) -> Option<Self> {
        let (name, rest) = line.trim_start().strip_prefix("# --param ")?.split_once('=')?;
        // The value may have brackets of its own, as WKT does, so each opening bracket is tried in turn.
        rest.match_indices(" (").find_map(|(value_length, opening)| {
            let (bracketed, _) = rest[value_length + opening.len()..].split_once(')')?;
            let (kind, presence) = bracketed.split_once(", ")?;
            let is_required = match presence {
                "example" => true,
                "default" => false,
                _ => return None,
            };
            let variable = Variable::new(name).ok()?;
            Some(Self { variable, kind: ParameterKind::named(kind)?, value: &rest[..value_length], is_required })
        })
    }

    fn name(&self) -> &str {
        self.variable.as_str()
    }

    /// This parameter with the value that is `written`, read by the declared kind.
    fn with_value(&self, written: &str) -> Result<Parameter, SignatureError> {
        let value = self.kind.read(written).ok_or_else(|| SignatureError::Kind {
            name: self.name().to_owned(),
            expected: self.kind.expected(),
            given: written.to_owned(),
        })?;
        Ok(Parameter { variable: self.variable.clone(), written: written.to_owned(), value })
    }

    /// This parameter with the value that it has among those `given`, or else with its default.
    fn value_among(&self, given: &[Parameter]) -> Result<Parameter, SignatureError> {
        let mut values = given.iter().filter(|given| given.variable == self.variable);
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(SignatureError::Repeated(self.name().to_owned())),
            (Some(only), None) => self.with_value(&only.written),
            (None, None) if self.is_required => Err(SignatureError::Missing {
                name: self.name().to_owned(),
                expected: self.kind.expected(),
                example: self.value.to_owned(),
            }),
            (None, None) => self.with_value(self.value),
        }
    }

    /// A value of this parameter as one would type it in a query. A limit has no such form.
    fn as_sparql(&self, written: &str) -> Option<String> {
        Some(match (self.kind, self.kind.read(written)?) {
            (_, Binding::Limit(_)) => return None,
            (ParameterKind::Number, _) => written.trim().parse::<f64>().ok()?.to_string(),
            (_, Binding::Term(GroundTerm::NamedNode(iri))) => short_name(iri.as_ref()),
            (ParameterKind::Text | ParameterKind::Date, Binding::Term(text)) => text.to_string(),
            (_, Binding::Term(GroundTerm::Literal(typed))) => {
                format!("{}^^{}", LiteralRef::new_simple_literal(typed.value()), short_name(typed.datatype()))
            }
        })
    }
}

impl<'t> Signature<'t> {
    /// Reads the declarations in the text of a query.
    pub fn of(text: &'t str) -> Self {
        Self { text, declarations: text.split(['\n', '\r']).filter_map(ParameterDeclaration::on_line).collect() }
    }

    /// The `given` parameters, read by their declared kinds, with the defaults of the rest. A query that declares no
    /// parameters takes any, as they are.
    pub fn complete(&self, given: &[Parameter]) -> Result<Vec<Parameter>, SignatureError> {
        if self.declarations.is_empty() {
            return Ok(given.to_vec());
        }
        let names: Vec<&str> = self.declarations.iter().map(ParameterDeclaration::name).collect();
        if let Some(name) = given.iter().map(|given| given.variable.as_str()).find(|name| !names.contains(name)) {
            let advice = match misspelt(name, &names) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("the query takes {}", names.join(", ")),
            };
            return Err(SignatureError::Unknown { name: name.to_owned(), advice });
        }
        self.declarations.iter().map(|declaration| declaration.value_among(given)).collect()
    }

    /// The names of the parameters, with those that may be left out in brackets: `point [radius]`.
    pub fn synopsis(&self) -> String {
        let names = self.declarations.iter().map(|declaration| {
            let name = declaration.name();
            if declaration.is_required { name.to_owned() } else { format!("[{name}]") }
        });
        names.collect::<Vec<_>>().join(" ")
    }

    /// The query's text for an editor: without its declarations, and with a value written in for each parameter. That
    /// is the value that `given` has for the parameter's name, or else the declared one.
    pub(in crate::sparql) fn example<'v>(
        &self,
        given: &dyn Fn(&str) -> Option<&'v str>,
    ) -> Result<String, SignatureError> {
        let mut values = Vec::new();
        for declaration in &self.declarations {
            let written = given(declaration.name()).unwrap_or(declaration.value);
            declaration.with_value(written)?;
            values.push((declaration.name(), declaration.as_sparql(written)));
        }
        let text = self.text_without_declarations();
        let mut pieces = text.split('?');
        let mut example = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (name, rest) = piece.split_at(piece.find(|c: char| !c.is_alphanumeric()).unwrap_or(piece.len()));
            match values.iter().find(|(declared, _)| *declared == name) {
                Some((_, Some(value))) => example.extend([value.as_str(), rest]),
                _ => example.extend(["?", piece]),
            }
        }
        Ok(example + "\n")
    }

    fn text_without_declarations(&self) -> String {
        let lines: Vec<_> = self.text.lines().filter(|line| ParameterDeclaration::on_line(line).is_none()).collect();
        // Drop the empty comment that parted the declarations from the description above them.
        lines.join("\n").replace("\n#\n\n", "\n\n")
    }
}
