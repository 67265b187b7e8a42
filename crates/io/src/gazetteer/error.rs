//! Why a gazetteer cannot be read.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use placegraph_iiif::gazetteer::table::TableError;
use placegraph_text::quoting::Printable;

use super::geonames::DumpLineFault;
use super::own::OwnGazetteerFault;

/// A gazetteer that cannot be read. The message names the gazetteer, and says where in it the fault is.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {}", about_gazetteer(.path, .fault))]
pub struct GazetteerError {
    path: PathBuf,
    fault: Box<GazetteerFault>,
}

impl GazetteerError {
    pub(super) fn new(path: &Path, fault: GazetteerFault) -> Self {
        Self { path: path.to_owned(), fault: Box::new(fault) }
    }
}

/// A message after the name of the gazetteer that it is about, fit for a terminal.
pub(super) fn about_gazetteer(path: &Path, message: &dyn Display) -> String {
    Printable(&format!("the gazetteer {}: {message}", path.display())).to_string()
}

/// What is wrong with a gazetteer, or with one of its files.
#[derive(Debug, thiserror::Error)]
pub(super) enum GazetteerFault {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("{name}: {fault}")]
    InFile { name: String, fault: Box<Self> },
    #[error("it holds no places")]
    Empty,
    #[error("line {line} {fault}")]
    GeoNames { line: usize, fault: DumpLineFault },
    #[error(transparent)]
    Own(#[from] OwnGazetteerFault),
    #[error(transparent)]
    Table(#[from] TableError),
}

impl GazetteerFault {
    /// Says which file of a folder or an archive has this fault.
    pub(super) fn in_file(self, name: &str) -> Self {
        Self::InFile { name: name.to_owned(), fault: Box::new(self) }
    }
}
