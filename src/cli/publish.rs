//! `placegraph publish`: keep a SPARQL 1.1 Graph Store in step with a store.

use placegraph_store::Absent;
use placegraph_store::publish::{self, ChangesToSend, Credentials, GraphStore, PublishError};
use placegraph_text::count::Count;

use super::Failure;
use super::inputs::Common;
use super::store::{self, Folder};
use crate::terminal::tell;

#[derive(clap::Args)]
#[command(after_help = "Credentials come from PLACEGRAPH_PUBLISH_TOKEN (Bearer), or from PLACEGRAPH_PUBLISH_USER and \
                        PLACEGRAPH_PUBLISH_PASSWORD (Basic or Digest).")]
pub(super) struct Args {
    /// The Graph Store's endpoint, such as http://localhost:3030/places/data
    #[arg(value_name = "URL")]
    url: String,

    #[command(flatten)]
    store: Folder,

    /// Send every document, and not only what has changed since the last run
    #[arg(long)]
    all: bool,
}

pub(super) fn run(args: &Args, common: &Common) -> Result<(), Failure> {
    store::refuse_reading_options(common)?;
    let mut target = GraphStore::new(&args.url, Credentials::from_environment())?;
    let which = if args.all { ChangesToSend::All } else { ChangesToSend::New };
    let sent = store::within(&args.store.path, Absent::Refuse, common, |mut store| {
        publish::publish(&mut store, &mut target, which).map_err(|error| match error {
            // Unwrapped, so that `within` knows it for an error of the store, and names the store.
            PublishError::Store(error) => error.into(),
            PublishError::Target(error) => error.into(),
        })
    })?;
    tell(format_args!("Sent {}; removed {}.", Count(sent.graphs, "graph"), Count(sent.removals, "graph")));
    Ok(())
}
