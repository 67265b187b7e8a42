//! OGC API Features, and the searches of `find`.

mod description;
mod find;
mod items;
mod parameters;
mod reply;

use std::sync::Arc;

use axum::routing::get;
use axum::{Extension, Router};

use crate::gazetteer::Gazetteers;
use crate::search::Places;
pub(super) use description::landing;

type SharedPlaces = Arc<dyn Places>;

pub(crate) fn routes(places: SharedPlaces, gazetteers: Gazetteers) -> Router {
    Router::new()
        .route("/api", get(description::api))
        .route("/conformance", get(description::conformance))
        .route("/collections", get(description::collections))
        .route("/collections/{collection}", get(description::collection))
        .route("/collections/{collection}/items", get(items::many))
        .route("/collections/{collection}/items/{id}", get(items::one))
        .route("/find", get(find::places))
        .route("/page/clusters", get(find::clusters))
        .layer(Extension(gazetteers))
        .with_state(places)
}
