//! The routes that search the places: OGC API Features, `/find`, and the searches of the page's Explore tab.

mod criteria;
mod description;
mod explore;
mod find;
mod items;
mod parameters;
mod reply;

use std::sync::Arc;

use axum::routing::get;
use axum::{Extension, Router};
pub(crate) use description::landing;
pub(crate) use explore::feature;
use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_query::graph::Graphs;
use placegraph_query::search::Places;

type SharedPlaces = Arc<dyn Places>;

pub(crate) fn routes(places: SharedPlaces, graphs: Arc<dyn Graphs>, gazetteers: Gazetteers) -> Router {
    Router::new()
        .route("/api", get(description::api))
        .route("/conformance", get(description::conformance))
        .route("/collections", get(description::collections))
        .route("/collections/{collection}", get(description::collection))
        .route("/collections/{collection}/items", get(items::many))
        .route("/collections/{collection}/items/{id}", get(items::one))
        .route("/find", get(find::places))
        .route("/page/clusters", get(find::clusters))
        .route("/page/list", get(explore::list))
        .route("/page/group", get(explore::group))
        .route("/page/dates", get(explore::dates))
        .route("/page/collections", get(explore::collections))
        .route("/page/object", get(explore::object))
        .route("/page/unplaced", get(explore::unplaced))
        .route("/page/towns", get(explore::towns))
        .route("/page/whereabouts", get(explore::whereabouts))
        .layer(Extension(criteria::Background { gazetteers, graphs }))
        .with_state(places)
}
