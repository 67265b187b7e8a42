//! `placegraph locate`: give Manifests a navPlace from the catalogue.

use super::inputs::Common;
use super::{Failure, Status};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _common: &Common) -> Result<Status, Failure> {
    Err("locate is not built yet".into())
}
