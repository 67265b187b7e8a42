//! `placegraph query`: answer one SPARQL query.

use std::fs;
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use placegraph_io::output::{Content, Format, spreadsheet};
use placegraph_query::graph::Graphs;
use placegraph_query::sparql::named::Signature;
use placegraph_query::sparql::{AnswerError, Engine, Parameter, Query, hints};
use placegraph_text::encoding;
use placegraph_text::spelling::misspelt;
use spareval::CancellationToken;

use super::framing::ResultFramer;
use super::inputs::Common;
use super::{Failure, Status, output_file};
use crate::converting::warn_of_json_lines;
use crate::named_queries::{QUERIES, prepare};
use crate::terminal::{self, tell};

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

    /// How to write the result [default: by the name of the output file, else table, or turtle for CONSTRUCT and
    /// DESCRIBE]
    #[arg(long, alias = "to", ignore_case = true, value_parser = super::choices::formats(&[Content::Rows, Content::Graph, Content::GraphAsDocuments]))]
    format: Option<Format>,

    /// The JSON-LD frame for --format framed [default: none, which gives IIIF's own JSON]
    #[arg(long, value_name = "FILE")]
    frame: Option<PathBuf>,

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

/// Runs the command. `load` gives the graphs and may take minutes, so the query and the output are checked first.
pub(super) fn run(
    args: &Args,
    common: &Common,
    load: impl FnOnce() -> Result<Arc<dyn Graphs>, Failure>,
) -> Result<Status, Failure> {
    let argument = match &args.query {
        Some(argument) if !args.list => argument,
        _ => return Ok(list().map(|()| Status::Done)?),
    };
    let source = QuerySource::read(argument)?;
    if args.show {
        writeln!(io::stdout(), "{}", source.text.trim_end())?;
        return Ok(Status::Done);
    }
    let query = prepare(&source.text, &args.parameters).map_err(|error| match source.name {
        Some(name) => format!("{name}: {error}"),
        None => error.to_string(),
    })?;

    if args.frame.is_some() && args.format.is_some_and(|format| format != Format::Framed) {
        return Err("--frame is for --format framed".into());
    }
    let named_format = args.format.or(args.frame.as_ref().map(|_| Format::Framed));
    let is_framed = named_format == Some(Format::Framed) && query.form() == Content::Graph;
    let content = if is_framed { Content::GraphAsDocuments } else { query.form() };
    let asked_format = named_format.map(|format| content.format_like(format)).transpose()?;
    let usual_format = if query.form() == Content::Graph { Format::Turtle } else { Format::Table };
    let format = args.output.format(asked_format, content, usual_format)?;
    args.output.spare([Path::new(argument)].into_iter().chain(args.frame.as_deref()))?;
    let framer = is_framed.then(|| ResultFramer::new(args.frame.as_deref(), common)).transpose()?;
    let mut output = args.output.create(format)?;

    let mistakes = hints::of(&query);
    for hint in &mistakes {
        tell(format_args!("hint: {hint}"));
    }
    let engine = Engine::new(load()?).with_rewriting(!args.no_rewrite).with_inference(args.infer);
    if args.explain {
        writeln!(io::stdout(), "{}", engine.explain(&query)?.trim_end())?;
        return Ok(Status::Done);
    }
    if let Some(framer) = framer {
        let mut triples = Vec::new();
        answer(&engine, &query, Format::NTriples, &mut triples)?;
        let framed = framer.frame(triples)?;
        if framed.count() == 0 {
            return Ok(Status::Faulty);
        }
        if framed.count() > 1 && args.output.path().and_then(Format::from_path).is_some() {
            warn_of_json_lines(&terminal::notices());
        }
        output.write_all(&framed.lines)?;
    } else if format == Format::Csv && asked_format.is_none() {
        // `--format csv` is the W3C's, to the letter. A file that is only named .csv is meant for a spreadsheet.
        let mut exact = BufWriter::new(tempfile::tempfile()?);
        answer(&engine, &query, format, &mut exact)?;
        exact.rewind()?;
        spreadsheet::copy_guarded(exact.get_ref(), &mut output)?;
    } else {
        answer(&engine, &query, format, &mut output)?;
    }
    output.commit()?;

    if mistakes.is_empty()
        && let Some(hint) = hints::from_data(&query, &engine, &CancellationToken::new())
    {
        tell(format_args!("hint: {hint}"));
    }
    Ok(Status::Done)
}

pub(super) fn answer(
    engine: &Engine,
    query: &Query,
    format: Format,
    output: &mut (dyn Write + Send),
) -> Result<(), Failure> {
    match engine.answer(query, format, &CancellationToken::new(), output) {
        // Pass on the bare `io::Error`, so that `main` can recognise a closed pipe.
        Err(AnswerError::Output(error)) => Err(error.into()),
        outcome => Ok(outcome?),
    }
}

/// Prints each built-in query's name, parameters and summary.
fn list() -> io::Result<()> {
    let mut output = io::stdout().lock();
    for query in QUERIES.all() {
        let parameters = Signature::of(QUERIES.text(query.name).unwrap_or_default()).synopsis();
        let usage = format!("{} {parameters}", query.name);
        writeln!(output, "{}\n    {}", usage.trim_end(), query.summary)?;
    }
    Ok(())
}

/// The query that the argument QUERY stands for.
struct QuerySource<'a> {
    /// The file or built-in query to name in an error. There is none if the argument is the query's text.
    name: Option<&'a str>,
    text: String,
}

impl<'a> QuerySource<'a> {
    /// A file of that name comes first, then a built-in query, and then the argument itself as SPARQL.
    fn read(argument: &'a str) -> Result<Self, Failure> {
        let path = Path::new(argument);
        if let Some(text) = QUERIES.text(argument)
            && !path.is_file()
        {
            return Ok(Self { name: Some(argument), text: text.to_owned() });
        }
        // Every query has a space, a brace or an IRI, so a mistyped file name is reported as a missing file.
        let could_be_text = argument.contains(|c: char| c.is_whitespace() || "{<".contains(c));
        if could_be_text && !path.exists() {
            return Ok(Self { name: None, text: argument.to_owned() });
        }
        let bytes = fs::read(path).map_err(|error| unreadable_file(argument, &error))?;
        let (text, ..) = encoding::decode(&bytes);
        Ok(Self { name: Some(argument), text: text.into_owned() })
    }
}

/// The message for a query file that cannot be read. If there is no such file, a built-in query may have been meant.
fn unreadable_file(argument: &str, error: &io::Error) -> String {
    let advice = if Path::new(argument).is_file() {
        String::new()
    } else if let Some(name) = misspelt(argument, &QUERIES.names()) {
        format!("; did you mean the built-in query `{name}`?")
    } else {
        "; `query --list` shows the built-in queries".to_owned()
    };
    format!("cannot read the query file {argument}: {error}{advice}")
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    /// The message for a mistake, which must be found without loading anything.
    fn mistake(query: &str, format: Option<Format>) -> String {
        let args = Args {
            query: Some(query.to_owned()),
            list: false,
            show: false,
            format,
            frame: None,
            output: Default::default(),
            parameters: Vec::new(),
            explain: false,
            no_rewrite: false,
            infer: false,
        };
        let common = crate::cli::Cli::parse_from(["placegraph", "licences"]).common;
        let outcome = run(&args, &common, || panic!("the inputs were loaded"));
        outcome.err().unwrap().to_string()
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
