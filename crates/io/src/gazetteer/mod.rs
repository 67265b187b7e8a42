//! Reading the gazetteers that `--gazetteer` names. Looking names up in them is the IIIF reader's job.
//!
//! Whatever its format, a gazetteer is turned into the lines of the IIIF reader's table, one for each place. `file`
//! tells the formats apart, `geonames` reads the downloads of GeoNames, and `own` reads a user's own list of places.

mod error;
mod file;
mod geonames;
mod own;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use error::GazetteerError;
use error::{GazetteerFault, about_gazetteer};
use placegraph_iiif::gazetteer::{BUILT_IN_NAME, Gazetteer, Gazetteers};

use crate::source::Opener;

/// Reads some gazetteers, in order of preference. Each of `paths` is `built-in`, a file or a folder.
///
/// Whatever is left out of them is told to the opener's notices.
pub fn open(paths: &[impl AsRef<Path>], opener: &Opener) -> Result<Gazetteers, GazetteerError> {
    let mut gazetteers = Vec::new();
    for path in paths {
        let path = path.as_ref();
        gazetteers.push(open_one(path, opener).map_err(|fault| GazetteerError::new(path, fault))?);
    }
    Ok(Gazetteers(gazetteers))
}

fn open_one(path: &Path, opener: &Opener) -> Result<Gazetteer, GazetteerFault> {
    if path == Path::new(BUILT_IN_NAME) {
        return Ok(Gazetteer::BuiltIn);
    }
    let warn = |message: &str| opener.notices.tell(format_args!("warning: {}", about_gazetteer(path, &message)));
    let lines = file::read(path, opener, &warn)?;
    Ok(Gazetteer::from_lines(lines)?)
}
