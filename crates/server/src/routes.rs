//! Which handler answers each path, and the middleware that every request passes through.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::http::header::{LINK, RETRY_AFTER, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderName, HeaderValue, Method, StatusCode};
use axum::middleware::{from_fn, from_fn_with_state, map_response};
use axum::response::Response;
use axum::routing::get;
use axum::{Extension, Router};
use placegraph_io::notices::Notices;
use placegraph_query::describe;
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{DefaultPredicate, Predicate, SizeAbove};
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use crate::endpoint::{self, Endpoint};
use crate::error::HttpError;
use crate::log::{self, RequestLog};
use crate::metrics::{self, Metrics};
use crate::options::{Cors, ServerOptions, WebOrigin, cores};
use crate::queue::{self, Queue};
use crate::tiles::Tiles;
use crate::{ServedSite, address, description, features, graph_store, page, protocol, tile_routes};

/// A smaller response fits in one packet without compression.
const COMPRESSED_FROM_BYTES: u16 = 1024;

/// How long a browser may remember the answer to a CORS preflight request.
const PREFLIGHT_KEPT_FOR: Duration = Duration::from_secs(3600);

/// How many large pages of search results may wait for their clients to read them.
const LARGE_REPLIES: usize = 32;

/// All the routes.
///
/// Queries, searches, downloads and uploads have a queue each, so that no kind of request can starve another, or `/health`, or
/// the page's files.
pub(crate) fn of_site(
    site: ServedSite,
    options: &ServerOptions,
    queries: Arc<Queue>,
    metrics: Arc<Metrics>,
    notices: &Notices,
) -> io::Result<Router> {
    let tile_routes = tile_routes::routes(tiles(&site, notices)?);
    let page_routes = page::routes(&site);
    let feature_routes = features::routes(site.places, site.graphs, site.gazetteers);

    site.engine.limit_caches(options.max_query_memory / 2);
    let downloads = Queue::new(options.max_queries());
    let endpoint =
        Arc::new(Endpoint { dataset: site.dataset, engine: site.engine, options: options.clone(), queries, downloads });
    let searches = Queue::new((2 * cores()).max(8));
    let uploads = Queue::new(cores().max(4));
    let page_routes = page_routes.layer(Extension(endpoint.clone()));
    let feature_routes = feature_routes
        .layer(Extension(endpoint.clone()))
        .layer(from_fn_with_state(Queue::new(LARGE_REPLIES), queue::hold_large_replies))
        .layer(from_fn_with_state(searches, queue::admit));
    Ok(Router::new()
        .route("/sparql", get(protocol::handle).post(protocol::handle).fallback(read_only))
        .route("/store", get(graph_store::handle).fallback(read_only))
        .route("/.well-known/void", get(description::dataset))
        .with_state(endpoint)
        .route("/vocabulary", get(description::turtle(describe::VOCABULARY)))
        .route("/shapes", get(description::turtle(describe::SHAPES)))
        .route("/health", get("ok\n"))
        .route("/metrics", get(metrics::handle).with_state(metrics))
        .merge(feature_routes)
        .merge(page_routes.layer(from_fn_with_state(uploads, queue::admit_uploads)))
        .merge(tile_routes)
        .fallback(not_found)
        .layer(from_fn(log::name_route)))
}

/// Prepares to draw tiles, and says so if some maps cannot be drawn without fetching.
fn tiles(site: &ServedSite, notices: &Notices) -> io::Result<Tiles> {
    let client = site.image_client.clone();
    let tiles = Tiles::new(site.graphs.clone(), site.places.clone(), client, site.tile_threads, notices.clone())?;
    if site.image_client.is_none() && tiles.has_images_to_fetch() {
        notices.tell(format_args!("note: some georeferenced maps can be drawn in place only with --fetch-images."));
    }
    Ok(tiles)
}

async fn read_only() -> HttpError {
    HttpError::new(StatusCode::METHOD_NOT_ALLOWED, "the store is read-only")
}

async fn not_found() -> HttpError {
    HttpError::new(StatusCode::NOT_FOUND, "there is nothing at this address")
}

/// Adds what every request passes through before it is routed. The layer that is added last sees a request first.
pub(crate) fn with_middleware(router: Router, options: &ServerOptions, log: RequestLog) -> Router {
    let is_worth_compressing = DefaultPredicate::new().and(SizeAbove::new(COMPRESSED_FROM_BYTES));
    let mut router = Router::new()
        .fallback_service(router)
        .layer(from_fn_with_state(options.public_url.clone().map(Arc::new), address::mount))
        .layer(map_response(forbid_sniffing))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(is_worth_compressing));
    if let Some(cors) = cors_layer(&options.cors) {
        router = router.layer(cors);
    }
    router.layer(from_fn_with_state(log, log::record))
}

/// None if no other web site may read the answers.
fn cors_layer(cors: &Cors) -> Option<CorsLayer> {
    let origins = match cors {
        Cors::AnyOrigin => AllowOrigin::any(),
        Cors::Origins(origins) if origins.is_empty() => return None,
        Cors::Origins(origins) => AllowOrigin::list(origins.iter().map(|WebOrigin(origin)| origin.clone())),
    };
    let exposed =
        [endpoint::HINT, tile_routes::MISSING_MAPS, RETRY_AFTER, LINK, HeaderName::from_static("content-crs")];
    let layer = CorsLayer::new()
        .allow_origin(origins)
        .allow_methods([Method::GET, Method::HEAD, Method::POST])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers(exposed)
        .max_age(PREFLIGHT_KEPT_FOR);
    Some(layer)
}

/// Errors and results quote the request, so no browser may guess that they are HTML.
async fn forbid_sniffing(mut response: Response) -> Response {
    response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}
