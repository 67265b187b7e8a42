//! `placegraph query`: answer one SPARQL query.

use std::fs;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use placegraph_io::output::{Content, Format, spreadsheet};
use placegraph_query::graph::Graphs;
use placegraph_query::sparql::named::Signature;
use placegraph_query::sparql::{AnswerError, Engine, Parameter, Query, hints};
use placegraph_text::encoding;
use placegraph_text::spelling::misspelt;
use spareval::CancellationToken;

use super::{Failure, output_file};
use crate::named_queries::QUERIES;
use crate::terminal::tell;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// SPARQL text, a file that holds it, or the name of a built-in query (see --list)
    ///
    /// The usual prefixes (rdfs, dcterms, geo, geof, uom, iiif_prezi, pg and others) need no
    /// declaration.
    #[arg(value_name = "QUERY", required_unless_present = "list")]
    query: Option<String>,

    /// List the built-in queries and their parameters
    #[arg(long, conflicts_with_all = ["query", "output"])]
    list: bool,

    /// Print the query, with the comments that describe its parameters, in place of running it
    #[arg(long, conflicts_with = "output")]
    show: bool,

    /// How to write the result [default: by the name of the output file, else table, or turtle for CONSTRUCT and DESCRIBE]
    #[arg(long, ignore_case = true, value_parser = super::choices::formats(&[Content::Rows, Content::Graph]))]
    format: Option<Format>,

    #[command(flatten)]
    pub output: output_file::Args,

    /// Give the variable ?NAME a value; may be repeated
    ///
    /// VALUE is a number, an IRI, a prefixed name, a WKT geometry, or a quoted literal such as
    /// "Porto"@pt. Anything else is a string.
    #[arg(long = "param", value_name = "NAME=VALUE")]
    parameters: Vec<Parameter>,

    /// Say where the query uses the spatial index and where it scans, in place of the result
    #[arg(long, conflicts_with = "output")]
    explain: bool,

    /// Match a pattern such as `?a geo:sfWithin ?b` against stated triples only, not geometries
    #[arg(long)]
    no_rewrite: bool,

    /// Also match what follows from RDFS subclasses, subproperties, domains and ranges
    ///
    /// The vocabulary is whatever is loaded, with that of GeoSPARQL and Simple Features, so `?g a sf:Surface` finds
    /// polygons. Nothing is stored.
    #[arg(long)]
    infer: bool,
}

/// The query is checked first, since `load` may take minutes.
pub(super) fn run(args: &Args, load: impl FnOnce() -> Result<Arc<dyn Graphs>, Failure>) -> Result<(), Failure> {
    let Some(argument) = args.query.as_deref().filter(|_| !args.list) else { return Ok(list()?) };
    let (origin, text) = read(argument)?;
    if args.show {
        return Ok(writeln!(io::stdout(), "{}", text.trim_end())?);
    }
    let query = prepare(&text, &args.parameters).map_err(|error| format!("{origin}{error}"))?;
    let named = args.format.map(|format| query.form().format_like(format)).transpose()?;
    let usual = if query.form() == Content::Graph { Format::Turtle } else { Format::Table };
    let format = args.output.format(named, query.form(), usual)?;
    args.output.spare([Path::new(argument)])?;
    let mut output = args.output.create(format)?;
    let mistakes = hints::of(&query);
    mistakes.iter().for_each(|hint| tell(format_args!("hint: {hint}")));
    let engine = Engine::new(load()?).with_rewriting(!args.no_rewrite).with_inference(args.infer);
    if args.explain {
        return Ok(writeln!(io::stdout(), "{}", engine.explain(&query)?.trim_end())?);
    }
    if format == Format::Csv && named.is_none() {
        // `--format csv` is the W3C's, to the letter. A file that is only named .csv is meant for a spreadsheet.
        let mut exact = BufWriter::new(tempfile::tempfile()?);
        answer(&engine, &query, format, &mut exact)?;
        exact.rewind()?;
        spreadsheet::copy_guarded(exact.get_ref(), &mut output)?;
    } else {
        answer(&engine, &query, format, &mut output)?;
    }
    output.commit()?;
    if let Some(hint) = mistakes.is_empty().then(|| hints::from_data(&query, &engine)).flatten() {
        tell(format_args!("hint: {hint}"));
    }
    Ok(())
}

fn answer(engine: &Engine, query: &Query, format: Format, output: &mut (impl Write + Send)) -> Result<(), Failure> {
    match engine.answer(query, format, &CancellationToken::new(), output) {
        // Unwrapped, so that the caller can recognise a closed pipe.
        Err(AnswerError::Output(error)) => Err(error.into()),
        outcome => Ok(outcome?),
    }
}

fn list() -> io::Result<()> {
    let mut output = io::stdout().lock();
    for query in QUERIES.all() {
        let parameters = Signature::of(QUERIES.text(query.name).unwrap_or_default()).synopsis();
        writeln!(output, "{}\n    {}", format!("{} {parameters}", query.name).trim_end(), query.summary)?;
    }
    Ok(())
}

fn prepare(text: &str, given: &[Parameter]) -> Result<Query, Failure> {
    let query = Query::parse(text)?;
    Ok(Signature::of(text).complete(given)?.iter().try_fold(query, Query::bind)?)
}

/// What an error about the query begins with, and its text.
fn read(argument: &str) -> Result<(String, String), Failure> {
    let (path, origin) = (Path::new(argument), format!("{argument}: "));
    if let Some(text) = QUERIES.text(argument).filter(|_| !path.is_file()) {
        return Ok((origin, text.to_owned()));
    }
    // Every query has a space, a brace or an IRI, so a mistyped file name is reported as one.
    let could_be_text = argument.contains(|c: char| c.is_whitespace() || "{<".contains(c));
    if could_be_text && !path.exists() {
        return Ok((String::new(), argument.to_owned()));
    }
    let bytes = fs::read(path).map_err(|error| {
        let advice = match misspelt(argument, &QUERIES.names()) {
            _ if path.is_file() => String::new(),
            Some(name) => format!("; did you mean the built-in query `{name}`?"),
            None => "; `query --list` shows the built-in queries".to_owned(),
        };
        format!("cannot read the query file {argument}: {error}{advice}")
    })?;
    Ok((origin, encoding::decode(&bytes).0.into_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The message for a mistake, which must be found without loading anything.
    fn mistake(query: &str, format: Option<Format>) -> String {
        let args = Args {
            query: Some(query.to_owned()),
            list: false,
            show: false,
            format,
            output: Default::default(),
            parameters: Vec::new(),
            explain: false,
            no_rewrite: false,
            infer: false,
        };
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
