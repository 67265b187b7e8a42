//! OGC API Features, and the searches of `find`.

use axum::Router;

use crate::places::SharedCatalogue;

pub(crate) fn routes(_places: SharedCatalogue) -> Router {
    Router::new()
}
