//! `placegraph remove`: take documents out of a store.

use std::ffi::OsString;

use placegraph_store::Absent;
use placegraph_text::count::Count;

use super::inputs::Common;
use super::store::{CHOICE_HELP, Folder, tell_unknown, within};
use super::{Failure, Status};
use crate::terminal::tell;

#[derive(clap::Args)]
pub(super) struct Args {
    #[arg(value_name = "DOCUMENT", required = true, help = CHOICE_HELP)]
    names: Vec<OsString>,

    #[command(flatten)]
    store: Folder,
}

pub(super) fn run(args: &Args, common: &Common) -> Result<Status, Failure> {
    within(&args.store.path, Absent::Refuse, common, |mut store| {
        let removed = store.remove(&args.names)?;
        tell_unknown(&removed.unknown);
        tell(format_args!("Removed {}.", Count(removed.documents, "document")));
        Ok(Status::faulty_if(!removed.unknown.is_empty()))
    })
}
