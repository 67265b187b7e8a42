//! Writing documents as RDF, or their places, for `convert` and `export`.

use std::io;
use std::path::PathBuf;

use oxigraph::model::{GraphName, Quad, QuadRef};
use placegraph_iiif::link::Topic;
use placegraph_iiif::pipeline::Reading;
use placegraph_iiif::place::PlaceId;
use placegraph_io::destination::Destination;
use placegraph_io::library;
use placegraph_io::output::{ChunkWriter, Content, Format, encode_quads, misleading_extension};
use placegraph_io::run::{Consumer, Delivery};
use placegraph_io::source::{Input, SourceError};
use placegraph_jsonld::Processor;
use placegraph_jsonld::write::{Canonical, JsonLdForm};
use placegraph_query::search::output::rows;
use placegraph_text::quoting::Printable;
use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::{Failure, output_file};
use crate::report::Summary;
use crate::terminal::tell;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The format to write [default: by the name of the output file, else nquads]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = super::choices::formats(&[Content::Documents]))]
    to: Option<Format>,

    /// The context for --to compacted or flattened; may be repeated [default: each document's own]
    #[arg(long, value_name = "FILE|URL")]
    compact_with: Vec<Input>,

    /// Give the standard JSON-LD result: nothing mended, no places added
    #[arg(long)]
    pub exact: bool,

    /// Label blank nodes and sort by RDFC-1.0, which holds all the RDF in memory
    #[arg(long)]
    canonical: bool,

    /// Write to FILE, gzipped if its name ends in .gz [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Args {
    fn format(&self) -> Result<Format, Failure> {
        let path = self.output.as_deref();
        let named = self.to.or((!self.compact_with.is_empty()).then_some(Format::Compacted));
        let format = named.or_else(|| Format::from_path(path?)).unwrap_or(Format::NQuads);
        let Some(extension) = path.and_then(|path| misleading_extension(path, &format.extensions())) else {
            return Ok(format);
        };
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

    /// The text of the `@context` that `--compact-with` gives: a URL as it is, and what a file holds.
    fn context(&self, processor: &Processor) -> Result<Option<String>, Failure> {
        let mut entries = Vec::new();
        for input in &self.compact_with {
            match input {
                Input::Stdin => return Err("--compact-with takes a file or a URL, not standard input".into()),
                Input::Url(url) => entries.push(Json::from(url.as_str())),
                file => {
                    match library::read(file).map_err(|error| format!("--compact-with {error}"))?["@context"].take() {
                        Json::Array(several) => entries.extend(several),
                        one => entries.push(one),
                    }
                }
            }
            processor.compile(entries.clone().into()).map_err(|error| {
                let advice =
                    if error.lacks_context() { "; give its file, or see `placegraph contexts add`" } else { "" };
                format!("--compact-with {}: {error}{advice}", input.name())
            })?;
        }
        let context = if entries.len() == 1 { entries.remove(0) } else { entries.into() };
        Ok((!self.compact_with.is_empty()).then(|| context.to_string()))
    }

    /// What to make of each document, and what takes it.
    pub(super) fn start(
        &self,
        processor: &Processor,
    ) -> Result<(impl Fn(&Reading<'_, '_>) -> Product + Sync + use<>, Converting), Failure> {
        let format = self.format()?;
        if self.exact && format.is_of_places() {
            return Err("--exact adds no places, so there are none to write; leave it out".into());
        }
        if self.canonical && !format.is_rdf() {
            return Err("--canonical is for RDF: nquads, ntriples, turtle, trig or jsonld".into());
        }
        if !self.compact_with.is_empty() && !format.takes_context() {
            return Err("--compact-with is for --to compacted or flattened".into());
        }
        let form = JsonLdForm { is_flattened: format == Format::Flattened, context: self.context(processor)? };
        let is_named_as_one = format.takes_context() && self.output.as_deref().and_then(Format::from_path).is_some();
        let writer = ChunkWriter::new(format, output_file::create(self.output.as_deref(), format)?);
        let (canonical, places) = Default::default();
        let summary = Summary::new(self.exact);
        let is_canonical = self.canonical;
        let product = move |reading: &Reading<'_, '_>| product(reading, format, is_canonical, &form);
        Ok((product, Converting { format, writer, canonical, places, is_stateless: false, is_named_as_one, summary }))
    }
}

pub(super) enum Product {
    Chunk(Vec<u8>),
    /// A chunk that is not in the form asked for, and why.
    Expanded(Vec<u8>, String),
    Features(Vec<(PlaceId, Vec<u8>)>),
    Quads(Vec<Quad>),
}

fn product(reading: &Reading<'_, '_>, format: Format, canonical: bool, form: &JsonLdForm) -> Product {
    let mut chunk = Vec::new();
    match format {
        Format::Csv => {
            return Product::Features(
                reading.places().into_iter().map(|place| (place.id, rows::csv_of(place))).collect(),
            );
        }
        _ if format.is_of_places() => {
            return Product::Features(reading.places().iter().map(|place| (place.id, place.to_geojson())).collect());
        }
        Format::Expanded => reading.write_expanded(&mut chunk),
        Format::Compacted | Format::Flattened => {
            if let Err(why) = super::panic_message::silenced(|| form.encode(reading.expanded, &mut chunk)) {
                return Product::Expanded(chunk, why);
            }
        }
        _ if canonical => {
            let own = |quad: QuadRef<'_>| {
                if format.has_graph_names() {
                    quad.into_owned()
                } else {
                    Quad { graph_name: GraphName::DefaultGraph, ..quad.into_owned() }
                }
            };
            return Product::Quads(reading.quads().into_iter().map(own).collect());
        }
        _ => {
            let quads = reading.quads();
            chunk.reserve(quads.len() * (200 + reading.graph.map_or(0, |name| name.as_str().len().min(200))));
            encode_quads(format, &quads, &mut chunk);
        }
    }
    Product::Chunk(chunk)
}

pub(super) struct Converting {
    format: Format,
    writer: ChunkWriter<Destination>,
    canonical: Option<Canonical>,
    places: FxHashSet<PlaceId>,
    is_stateless: bool,
    /// Documents are written a line each, to a file whose name promises one JSON document.
    is_named_as_one: bool,
    pub summary: Summary,
}

impl Consumer for Converting {
    type Product = Product;

    fn wants_first_hand_first(&self) -> bool {
        self.format.is_of_places()
    }

    fn heeds(&self, topic: Topic) -> bool {
        self.wants_first_hand_first() || !topic.changes_only_places()
    }

    fn bulk(product: &mut Product) -> Vec<&mut Vec<u8>> {
        match product {
            Product::Chunk(chunk) | Product::Expanded(chunk, _) => vec![chunk],
            Product::Features(features) => features.iter_mut().map(|(_, feature)| feature).collect(),
            Product::Quads(_) => Vec::new(),
        }
    }

    fn is_stateless(&self) -> bool {
        self.is_stateless
    }

    fn take(&mut self, delivery: Result<Delivery<Product>, SourceError>) -> io::Result<()> {
        let origin = delivery.as_ref().ok().map(|it| (it.received.source.clone(), it.received.start.0));
        match self.summary.accept(delivery) {
            None => {}
            Some(Product::Expanded(chunk, why)) => {
                let origin = origin.map(|(source, line)| format!("{}:{line}", source.name)).unwrap_or_default();
                let message = format!("{origin}: written expanded, since it cannot be {}: {why}", self.format.name());
                tell(format_args!("warning: {}", Printable(&message)));
                self.summary.left_expanded += 1;
                self.writer.push(&chunk)?;
            }
            Some(Product::Chunk(chunk)) => self.writer.push(&chunk)?,
            Some(Product::Quads(quads)) => self.canonical.get_or_insert_default().add(quads),
            Some(Product::Features(features)) => {
                for (id, mut feature) in features {
                    if self.is_stateless || self.places.insert(id) {
                        feature.extend((self.format == Format::GeoJsonLines).then_some(b'\n'));
                        self.writer.push(&feature)?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Converting {
    /// If the format is made of lines, makes those of each document depend on it alone. The input can then be split
    /// anywhere, between any number of processes.
    pub(super) fn become_filter(&mut self) {
        self.is_stateless = matches!(self.format, Format::NQuads | Format::NTriples | Format::GeoJsonLines)
            || self.format.takes_context();
    }

    /// Completes the output if it `is_wanted`, and otherwise leaves an earlier file as it was.
    pub(super) fn finish(self, is_wanted: bool) -> Result<Summary, Failure> {
        let Self { format, mut writer, canonical, summary, is_named_as_one, .. } = self;
        if is_named_as_one && summary.documents > 1 {
            tell(format_args!(
                "warning: several documents give JSON Lines, which other programs expect to end in .jsonl"
            ));
        }
        if let Some(canonical) = canonical {
            let quads = canonical.into_quads()?;
            let mut chunk = Vec::new();
            encode_quads(format, &quads.iter().map(Quad::as_ref).collect::<Vec<_>>(), &mut chunk);
            writer.push(&chunk)?;
        }
        if is_wanted {
            writer.finish()?.commit()?;
        }
        Ok(summary)
    }
}
