//! The page at `/`.

use axum::Router;

use crate::pipeline::Pipeline;

#[derive(Debug, Default, clap::Args)]
#[group(skip)]
pub(crate) struct Options {}

pub(crate) fn routes(_options: &Options, _pipeline: Pipeline) -> Router {
    Router::new().route("/", axum::routing::get("placegraph\n"))
}
