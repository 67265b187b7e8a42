//! `placegraph query`: answer one SPARQL query.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use spareval::CancellationToken;

use super::Failure;
use crate::sparql::{AnswerError, Engine, Form, Format, Parameter, Query};
use crate::store::Store;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// SPARQL text, or a file that holds it
    ///
    /// The usual prefixes (rdfs, dcterms, geo, geof, uom, iiif_prezi, pg and others) need no
    /// declaration.
    #[arg(value_name = "QUERY")]
    query: String,

    /// How to write the result [default: table, or turtle for CONSTRUCT and DESCRIBE]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Give the variable ?NAME a value; may be repeated
    ///
    /// VALUE is a number, an IRI, a prefixed name, a WKT geometry, or a quoted literal such as
    /// "Porto"@pt. Anything else is a string.
    #[arg(long = "param", value_name = "NAME=VALUE")]
    parameters: Vec<Parameter>,

    /// Say where the query uses the spatial index and where it scans, in place of the result
    #[arg(long)]
    explain: bool,

    /// Match a pattern such as `?a geo:sfWithin ?b` against stated triples only, not geometries
    #[arg(long)]
    no_rewrite: bool,
}

/// Answers on standard output. The query is checked first, since `load` may take minutes.
pub(crate) fn run(args: &Args, load: impl FnOnce() -> Result<Arc<Store>, Failure>) -> Result<(), Failure> {
    let query = args.parameters.iter().try_fold(read(&args.query)?, Query::bind)?;
    let format = match (args.format, query.form()) {
        (Some(format), form) => format.for_form(form)?,
        (None, Form::Graph) => Format::Turtle,
        (None, Form::Rows | Form::Boolean) => Format::Table,
    };
    let engine = Engine::new(load()?).with_rewriting(!args.no_rewrite);
    if args.explain {
        return Ok(writeln!(io::stdout(), "{}", engine.explain(&query)?.trim_end())?);
    }
    let mut output = BufWriter::new(io::stdout());
    match engine.answer(&query, format, &CancellationToken::new(), &mut output) {
        // Unwrapped, so that the caller can recognise a closed pipe.
        Err(AnswerError::Output(error)) => Err(error.into()),
        outcome => Ok(outcome?),
    }
}

fn read(argument: &str) -> Result<Query, Failure> {
    // Every query has a space, a brace or an IRI, so a mistyped file name is reported as one.
    let could_be_text = argument.contains(|c: char| c.is_whitespace() || "{<".contains(c));
    if could_be_text && !Path::new(argument).exists() {
        return Ok(Query::parse(argument)?);
    }
    let text =
        fs::read_to_string(argument).map_err(|error| format!("cannot read the query file {argument}: {error}"))?;
    Ok(Query::parse(&text).map_err(|error| format!("{argument}: {error}"))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The message for a mistake, which must be found without loading anything.
    fn mistake(query: &str, format: Option<Format>) -> String {
        let args = Args { query: query.to_owned(), format, parameters: Vec::new(), explain: false, no_rewrite: false };
        let outcome = run(&args, || panic!("the inputs were loaded"));
        outcome.unwrap_err().to_string()
    }

    #[test]
    fn mistakes_are_found_before_loading() {
        assert!(mistake("SELECT * {", None).starts_with("syntax error at line 1"));
        assert!(mistake("absent.rq", None).starts_with("cannot read the query file absent.rq"));
        assert!(mistake("CONSTRUCT {} {}", Some(Format::Csv)).contains("turtle"));
    }

    #[test]
    fn an_error_in_a_query_file_names_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("my query.rq");
        fs::write(&path, "ASK {\n?").unwrap();
        let message = mistake(path.to_str().unwrap(), None);
        assert!(message.contains("my query.rq: syntax error at line 2"));
    }
}
