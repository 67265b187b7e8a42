//! The HTTP server: a read-only SPARQL endpoint, OGC API Features, map tiles and the page.

mod address;
mod connections;
mod description;
mod endpoint;
mod error;
pub mod features;
mod graph_store;
mod log;
mod metrics;
mod negotiation;
mod options;
pub mod page;
mod protocol;
mod queue;
mod shutdown;
mod streaming;
pub mod tile_routes;
pub mod tiles;
mod timeouts;

use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use axum::http::header::{LINK, RETRY_AFTER, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderName, HeaderValue, Method, StatusCode};
use axum::middleware::{from_fn, from_fn_with_state, map_response};
use axum::response::Response;
use axum::routing::get;
use axum::{Extension, Router};
use connections::Connections;
use endpoint::Endpoint;
use error::HttpError;
use log::Log;
use metrics::Metrics;
pub use options::ServerOptions;
use placegraph_io::notices::Notices;
use placegraph_query::sparql::{Engine, Query};
use queue::Queue;
use shutdown::Signals;
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{DefaultPredicate, Predicate, SizeAbove};
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

/// Anything smaller fits in one packet as it is.
const COMPRESSED_FROM_BYTES: u16 = 1024;
/// At shutdown, the time beyond a query's own limit for its turn to come and for its answer to be sent.
const GRACE: Duration = Duration::from_secs(4);

/// What is served besides the endpoint.
pub struct Routes {
    pub features: Router,
    pub page: Router,
    pub tiles: Router,
}

/// Serves until Ctrl-C or SIGTERM.
pub fn run(
    listener: TcpListener,
    engine: Engine,
    routes: Routes,
    options: &ServerOptions,
    notices: &Notices,
) -> io::Result<()> {
    let (queue, connections) = (Queue::new(options.max_queries()), Connections::new(options.max_connections));
    engine.limit_caches(options.max_query_memory / 2);
    let metrics = Metrics::new(queue.clone(), connections.clone());
    let (log, flush_log) = Log::start(metrics.clone(), notices.clone())?;
    let router = router(Endpoint { engine, options: options.clone(), queue }, routes, metrics);
    let router = with_middleware(router, options, log);

    let mut builder = tokio::runtime::Builder::new_multi_thread();
    Query::accommodate(&mut builder);
    // The queues bound the number of threads, and must never find the pool empty.
    let runtime = builder.enable_all().max_blocking_threads(options.max_queries() + 512).build()?;
    let outcome = runtime.block_on(async {
        // Before the announcement: whoever reads it may send a signal at once.
        let mut signals = Signals::listen()?;
        listener.set_nonblocking(true)?;
        let listener = tokio::net::TcpListener::from_std(listener)?;
        notices.tell(format_args!("Listening on http://{}/", listener.local_addr()?));
        tokio::select! {
            () = connections.clone().accept(listener, router) => {}
            () = signals.next() => {}
        }
        // Queries under way may finish, but a stalled client or a second signal ends the wait.
        tokio::select! {
            () = connections.close() => {}
            _ = tokio::time::timeout(options.timeout + GRACE, signals.next()) => {}
        }
        Ok(())
    });
    // Dropping the runtime would wait for any query that is still running, and stopping it would make one panic.
    std::mem::forget(runtime);
    flush_log();
    outcome
}

/// Queries, searches and uploads have a queue each, so that none can starve another, or `/health`, or the page's files.
fn router(endpoint: Endpoint, Routes { features, page, tiles }: Routes, metrics: Arc<Metrics>) -> Router {
    let (searches, uploads) = (Queue::new((2 * options::cores()).max(8)), Queue::new(options::cores().max(4)));
    let endpoint = Arc::new(endpoint);
    let read_only = || async { HttpError::new(StatusCode::METHOD_NOT_ALLOWED, "the store is read-only") };
    Router::new()
        .route("/sparql", get(protocol::handle).post(protocol::handle).fallback(read_only))
        .route("/store", get(graph_store::handle).fallback(read_only))
        .with_state(endpoint.clone())
        .route("/health", get("ok\n"))
        .route("/metrics", get(metrics::handle).with_state(metrics))
        .merge(features.layer(Extension(endpoint)).layer(from_fn_with_state(searches, queue::admit)))
        .merge(page.layer(from_fn_with_state(uploads, queue::admit_uploads)))
        .merge(tiles)
        .fallback(|| async { HttpError::new(StatusCode::NOT_FOUND, "there is nothing at this address") })
        .layer(from_fn(log::name_route))
}

/// What every request passes through before it is routed, innermost first.
fn with_middleware(router: Router, options: &ServerOptions, log: Log) -> Router {
    let worth_it = DefaultPredicate::new().and(SizeAbove::new(COMPRESSED_FROM_BYTES));
    let mut router = Router::new()
        .fallback_service(router)
        .layer(from_fn_with_state(options.public_url.clone().map(Arc::new), address::mount))
        .layer(map_response(forbid_sniffing))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(worth_it));
    if options.cors || !options.cors_origins.is_empty() {
        let cors = CorsLayer::new()
            .allow_origin(if options.cors { AllowOrigin::any() } else { options.cors_origins.clone().into() })
            .allow_methods([Method::GET, Method::HEAD, Method::POST])
            .allow_headers(AllowHeaders::mirror_request())
            .expose_headers([
                endpoint::HINT,
                tile_routes::MISSING_MAPS,
                RETRY_AFTER,
                LINK,
                HeaderName::from_static("content-crs"),
            ])
            .max_age(Duration::from_secs(3600));
        router = router.layer(cors);
    }
    router.layer(from_fn_with_state(log, log::record))
}

/// Errors and results quote the request, and no browser may take them for a page.
async fn forbid_sniffing(mut response: Response) -> Response {
    response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}
