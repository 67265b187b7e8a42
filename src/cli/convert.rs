//! `placegraph convert`: documents to RDF or GeoJSON, as a stream.

use std::io;
use std::path::PathBuf;

use oxigraph::model::{GraphName, Quad, QuadRef};
use rustc_hash::FxHashSet;

use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status};
use crate::digest::Digest;
use crate::export::{Canonical, Destination, Format, Writer, encode_quads};
use crate::iiif::Feature;
use crate::pipeline::{Consumer, Delivery, Reading, Settings};
use crate::report::Summary;
use crate::source::{Input, SourceError};

#[derive(clap::Args)]
pub(super) struct Args {
    #[arg(value_name = "INPUT", required = true, help = INPUT_HELP)]
    inputs: Vec<Input>,

    /// The format to write [default: by the name of the output file, else nquads]
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Option<Format>,

    /// Give the standard JSON-LD result: nothing mended, no places added
    #[arg(long)]
    exact: bool,

    /// Label blank nodes and sort by RDFC-1.0, which holds all the RDF in memory
    #[arg(long)]
    canonical: bool,

    /// Refuse documents that have errors
    #[arg(long)]
    strict: bool,

    /// Write to FILE, gzipped if its name ends in .gz
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

enum Product {
    Chunk(Vec<u8>),
    Features(Vec<Feature>),
    Quads(Vec<Quad>),
}

fn product(reading: &Reading<'_, '_>, format: Format, canonical: bool) -> Product {
    let mut chunk = Vec::new();
    match format {
        Format::GeoJson | Format::GeoJsonLines => return Product::Features(reading.features()),
        Format::Expanded => reading.write_expanded(&mut chunk),
        _ if canonical => {
            let has_graphs = !matches!(format, Format::Turtle | Format::NTriples);
            let own = |quad: QuadRef<'_>| {
                if has_graphs {
                    quad.into_owned()
                } else {
                    Quad { graph_name: GraphName::DefaultGraph, ..quad.into_owned() }
                }
            };
            return Product::Quads(reading.quads().into_iter().map(own).collect());
        }
        _ => {
            let quads = reading.quads();
            chunk.reserve(quads.len() * 200);
            encode_quads(format, &quads, &mut chunk);
        }
    }
    Product::Chunk(chunk)
}

struct Converting {
    format: Format,
    writer: Writer<Destination>,
    canonical: Canonical,
    places: FxHashSet<Digest>,
    summary: Summary,
}

impl Consumer for Converting {
    type Product = Product;

    fn wants_first_hand_first(&self) -> bool {
        matches!(self.format, Format::GeoJson | Format::GeoJsonLines)
    }

    fn take(&mut self, delivery: Result<Delivery<Product>, SourceError>) -> io::Result<()> {
        match self.summary.accept(delivery) {
            None => {}
            Some(Product::Chunk(chunk)) => self.writer.push(&chunk)?,
            Some(Product::Quads(quads)) => self.canonical.add(quads),
            Some(Product::Features(features)) => {
                for Feature { name, json: mut feature, .. } in features {
                    if self.places.insert(name) {
                        feature.extend((self.format == Format::GeoJsonLines).then_some(b'\n'));
                        self.writer.push(&feature)?;
                    } else {
                        self.summary.places -= 1;
                    }
                }
            }
        }
        Ok(())
    }
}

pub(super) fn run(args: Args, common: &Common) -> Result<Status, Failure> {
    let format = args.to.or_else(|| Format::from_path(args.output.as_deref()?)).unwrap_or(Format::NQuads);
    let is_geojson = matches!(format, Format::GeoJson | Format::GeoJsonLines);
    if args.exact && is_geojson {
        return Err("--exact adds no places, so there is no GeoJSON to write; leave it out".into());
    }
    if args.canonical && (is_geojson || format == Format::Expanded) {
        return Err("--canonical is for RDF: nquads, ntriples, turtle, trig or jsonld".into());
    }
    let same_file = |input: &Input| matches!((input, &args.output), (Input::Path(a), Some(b)) if a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b)));
    if args.inputs.iter().any(same_file) {
        return Err("the output file is also an input, and would be overwritten; choose another".into());
    }
    let pipeline =
        common.pipeline(&args.inputs, Settings { exact: args.exact, strict: args.strict, ..Settings::default() })?;
    let writer = Writer::new(format, Destination::create(args.output.as_deref())?);
    let (canonical, places, summary) = Default::default();
    let mut converting = Converting { format, writer, canonical, places, summary };
    let documents = common.documents(args.inputs, !args.exact);
    pipeline.run(documents, common.threads(), |reading| product(reading, format, args.canonical), &mut converting)?;
    let Converting { mut writer, canonical, summary, .. } = converting;
    if args.canonical {
        let quads = canonical.into_quads()?;
        let mut chunk = Vec::new();
        encode_quads(format, &quads.iter().map(Quad::as_ref).collect::<Vec<_>>(), &mut chunk);
        writer.push(&chunk)?;
    }
    // An earlier output is worth more than an empty one.
    if summary.documents > 0 || (args.output.is_none() && summary.has_received()) {
        writer.finish()?.commit()?;
    }
    Ok(Status::faulty_if(summary.conclude()?))
}
