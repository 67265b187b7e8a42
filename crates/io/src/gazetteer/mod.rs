//! Reading the gazetteers that `--gazetteer` names. Looking names up in them is the IIIF reader's job.

mod file;
mod geonames;
mod own;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::{fmt, io};

use placegraph_iiif::gazetteer::{BUILT_IN_NAME, Gazetteer, Gazetteers};
use placegraph_text::quoting::Printable;

use crate::source::Opener;

/// Each of `paths` is `built-in`, a file or a folder. The opener's notices hear of what is left out.
pub fn open(paths: &[impl AsRef<Path>], opener: &Opener) -> io::Result<Gazetteers> {
    paths.iter().map(|path| open_one(path.as_ref(), opener)).collect::<io::Result<_>>().map(Gazetteers)
}

fn open_one(path: &Path, opener: &Opener) -> io::Result<Gazetteer> {
    if path == Path::new(BUILT_IN_NAME) {
        return Ok(Gazetteer::BuiltIn);
    }
    let about = |what: &dyn fmt::Display| Printable(&format!("the gazetteer {}: {what}", path.display())).to_string();
    let warn = |message: &str| opener.notices.tell(format_args!("warning: {}", about(&message)));
    file::read(path, opener, &warn)
        .and_then(|lines| Gazetteer::from_lines(lines).map_err(io::Error::other))
        .map_err(|cause| io::Error::other(format!("cannot read {}", about(&cause))))
}
