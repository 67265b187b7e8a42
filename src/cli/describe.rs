//! `placegraph describe`: the dataset in VoID and DCAT, its vocabulary, or the shapes of its places.

use std::io::Write;

use oxigraph::model::NamedNode;
use placegraph_io::output::{Content, Format};
use placegraph_query::describe::{self, DatasetDetails};
use placegraph_query::sparql::{Engine, Query};

use super::inputs::Common;
use super::{Failure, Status, data, output_file, query};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    load: data::Args,

    /// The dataset's title
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,

    /// The URL of the dataset's licence
    #[arg(long, visible_alias = "license", value_name = "URL", value_parser = licence)]
    licence: Option<NamedNode>,

    /// Define the pg: terms in RDFS, in place of describing a dataset
    #[arg(long, conflicts_with_all = ["inputs", "store", "title", "licence", "shapes"])]
    vocabulary: bool,

    /// Give the SHACL shapes of places, in place of describing a dataset
    #[arg(long, conflicts_with_all = ["inputs", "store", "title", "licence"])]
    shapes: bool,

    #[command(flatten)]
    output: output_file::Args,
}

/// Reads the value of `--licence`.
pub(super) fn licence(text: &str) -> Result<NamedNode, &'static str> {
    NamedNode::new(text).map_err(|_| "expected a URL, such as https://creativecommons.org/licenses/by/4.0/")
}

pub(super) fn run(args: Args, common: &Common) -> Result<Status, Failure> {
    let mut status = Status::Done;
    if args.vocabulary || args.shapes {
        let mut output =
            args.output.create(args.output.format(Some(Format::Turtle), Content::Graph, Format::Turtle)?)?;
        output.write_all(if args.vocabulary { describe::VOCABULARY } else { describe::SHAPES }.as_bytes())?;
        output.commit()?;
        return Ok(status);
    }
    if args.load.is_empty() {
        return Err("there is nothing to describe; name an INPUT, or a store with --store DIR".into());
    }
    let format = args.output.format(None, Content::Graph, Format::Turtle)?;
    args.load.spare_from(&args.output, common)?;
    let mut output = args.output.create(format)?;
    let description =
        Query::parse(&describe::query(&DatasetDetails { title: args.title, licence: args.licence }, None))?;
    let engine = Engine::new(args.load.into_graphs(common, &mut status)?);
    query::answer(&engine, &description, format, &mut output)?;
    output.commit()?;
    Ok(status)
}
