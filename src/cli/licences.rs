//! `placegraph licences`: the terms of placegraph, and the notices of the data and libraries that are built into it.

use std::io::{self, Write};

use super::Failure;

/// The files that every copy of the program must carry, in the order in which they are printed.
const TEXTS: [&str; 3] =
    [include_str!("../../NOTICE"), include_str!("../../LICENSE-MIT"), include_str!("../../LICENSE-APACHE")];

pub(super) fn run() -> Result<(), Failure> {
    let separator = format!("\n{}\n\n", "=".repeat(80));
    Ok(io::stdout().write_all(TEXTS.join(&separator).as_bytes())?)
}
