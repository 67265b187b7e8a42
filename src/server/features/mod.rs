//! OGC API Features, and the searches of `find`.

mod description;
mod find;
mod items;
mod parameters;
mod reply;

use std::sync::{PoisonError, RwLockReadGuard};

use axum::Router;
use axum::routing::get;

use crate::search::{Catalogue, SharedCatalogue};
pub(super) use description::landing;

pub(crate) fn routes(places: SharedCatalogue) -> Router {
    Router::new()
        .route("/api", get(description::api))
        .route("/conformance", get(description::conformance))
        .route("/collections", get(description::collections))
        .route("/collections/{collection}", get(description::collection))
        .route("/collections/{collection}/items", get(items::many))
        .route("/collections/{collection}/items/{id}", get(items::one))
        .route("/find", get(find::places))
        .route("/page/clusters", get(find::clusters))
        .with_state(places)
}

/// To be held only for a look-up, since a load waits for it.
fn read(places: &SharedCatalogue) -> RwLockReadGuard<'_, Catalogue> {
    places.read().unwrap_or_else(PoisonError::into_inner)
}
