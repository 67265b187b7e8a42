//! Where a search gets its places.

use std::io;
use std::sync::Arc;

use geo::Rect;

use super::Catalogue;

pub(crate) trait Places: Send + Sync {
    /// At least the places whose bounds meet one of `areas`, or all if that is None.
    fn catalogue(&self, areas: Option<&[Rect]>) -> io::Result<Arc<Catalogue>>;
}

impl Places for Arc<Catalogue> {
    fn catalogue(&self, _: Option<&[Rect]>) -> io::Result<Arc<Catalogue>> {
        Ok(self.clone())
    }
}
