//! `placegraph find`: search places without writing SPARQL.

use super::inputs::Common;
use super::{Failure, Status, load};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    load: load::Args,
}

pub(super) fn run(args: Args, common: &Common) -> Result<Status, Failure> {
    args.load.into_places(common, &mut Status::Done, None)?;
    Err("find is not built yet".into())
}
