//! The options of `convert` and `export` that say what to write, and where.

use std::path::{Path, PathBuf};

use placegraph_io::library;
use placegraph_io::output::{Content, Format, misleading_extension};
use placegraph_io::source::Input;
use placegraph_jsonld::Processor;
use placegraph_jsonld::write::JsonLdForm;
use serde_json::Value as Json;

use super::{Failure, output_file};
use crate::converting::{Converting, DocumentEncoder, Framing};
use crate::report::Summary;
use crate::terminal;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The format to write [default: by the name of the output file, else nquads]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = super::choices::formats(&[Content::Documents]))]
    to: Option<Format>,

    /// The context for --to compacted or flattened; may be repeated [default: each document's own]
    #[arg(long, value_name = "FILE|URL")]
    compact_with: Vec<Input>,

    /// The JSON-LD frame for --to framed [default: none, which gives IIIF's own JSON]
    #[arg(long, value_name = "FILE", conflicts_with = "compact_with")]
    frame: Option<PathBuf>,

    /// Give the standard JSON-LD result: nothing mended, no places added
    #[arg(long)]
    pub exact: bool,

    /// Label blank nodes and sort by RDFC-1.0, which holds all the RDF in memory
    #[arg(long)]
    canonical: bool,

    /// Write to FILE, gzipped if its name ends in .gz [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    /// The file that `-o` names.
    pub(super) fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    /// The format that the options ask for, apart from the name of the output.
    fn named_format(&self) -> Option<Format> {
        let by_context = (!self.compact_with.is_empty()).then_some(Format::Compacted);
        self.to.or(by_context).or(self.frame.as_ref().map(|_| Format::Framed))
    }

    /// The format to write. It is an error if the output's extension suggests another.
    pub(super) fn format(&self) -> Result<Format, Failure> {
        let named = self.named_format();
        let Some(path) = self.path() else { return Ok(named.unwrap_or(Format::NQuads)) };
        let format = named.or_else(|| Format::from_path(path)).unwrap_or(Format::NQuads);
        let Some(extension) = misleading_extension(path, &format.extensions()) else { return Ok(format) };
        let advice = match (named, extension.as_str()) {
            (Some(_), _) => format!("the format that --to names; end the name in .{}", format.extensions()[0]),
            (None, "tsv" | "xls" | "xlsx" | "ods") => {
                "no such format; for a spreadsheet, end the name in .csv".to_owned()
            }
            (None, _) => {
                "no such format; end the name in .nq, .nt, .ttl, .trig, .jsonld, .geojson, .geojsonl, .csv or .gpkg"
                    .to_owned()
            }
        };
        Err(format!("-o names a .{extension} file, but this writes {advice}").into())
    }

    /// Fails if an option has no meaning for the format.
    fn refuse_unfitting_options(&self, format: Format) -> Result<(), Failure> {
        if self.exact && format.is_of_places() {
            return Err("--exact adds no places, so there are none to write; leave it out".into());
        }
        if self.canonical && !format.is_rdf() {
            return Err("--canonical is for RDF: nquads, ntriples, turtle, trig or jsonld".into());
        }
        if !self.compact_with.is_empty() && !format.takes_context() {
            return Err("--compact-with is for --to compacted or flattened".into());
        }
        if self.frame.is_some() && format != Format::Framed {
            return Err("--frame is for --to framed".into());
        }
        Ok(())
    }

    /// The `@context` that `--compact-with` gives, as JSON text, or None without that option.
    fn context(&self, processor: &Processor) -> Result<Option<String>, Failure> {
        if self.compact_with.is_empty() {
            return Ok(None);
        }
        let mut entries = Vec::new();
        for input in &self.compact_with {
            entries.extend(context_entries(input)?);
            // Compile after each input, so that an error can name the input that is at fault.
            if let Err(error) = processor.compile(entries.clone().into()) {
                let advice =
                    if error.lacks_context() { "; give its file, or see `placegraph contexts add`" } else { "" };
                return Err(format!("--compact-with {}: {error}{advice}", input.name()).into());
            }
        }
        let context = if entries.len() == 1 { entries.remove(0) } else { entries.into() };
        Ok(Some(context.to_string()))
    }

    /// Checks the options and opens the output. Returns what encodes each document, and what writes the results.
    pub(super) fn start(&self, processor: &Processor) -> Result<(DocumentEncoder, Converting), Failure> {
        let format = self.format()?;
        self.refuse_unfitting_options(format)?;
        let form = JsonLdForm { is_flattened: format == Format::Flattened, context: self.context(processor)? };
        output_file::refuse_overwriting(self.path(), self.frame.as_deref())?;
        let framing = Framing::new(self.frame.as_deref(), processor)?;
        let encoder = DocumentEncoder { format, is_canonical: self.canonical, form, framing };

        let notices = terminal::notices();
        let summary = if self.exact { Summary::of_exact_reading(notices) } else { Summary::new(notices) };
        let mut converting = Converting::new(format, output_file::create(self.path(), format)?, summary);
        converting.is_named_as_one = format.is_json_lines() && self.path().and_then(Format::from_path).is_some();
        Ok((encoder, converting))
    }
}

/// What one `--compact-with` adds to the `@context`: a URL as it is, or the entries of a file's own `@context`.
fn context_entries(input: &Input) -> Result<Vec<Json>, Failure> {
    match input {
        Input::Stdin => Err("--compact-with takes a file or a URL, not standard input".into()),
        Input::Url(url) => Ok(vec![Json::from(url.as_str())]),
        file => {
            let mut document = library::read(file).map_err(|error| format!("--compact-with {error}"))?;
            Ok(match document["@context"].take() {
                Json::Array(entries) => entries,
                entry => vec![entry],
            })
        }
    }
}
