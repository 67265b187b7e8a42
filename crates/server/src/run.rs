//! Starting the server, and stopping it at a signal.

use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use placegraph_io::notices::Notices;
use placegraph_query::sparql::Query;
use tokio::runtime::{Builder, Runtime};

use crate::connections::Connections;
use crate::log::RequestLog;
use crate::metrics::Metrics;
use crate::queue::Queue;
use crate::shutdown::Signals;
use crate::{ServedSite, ServerOptions, routes};

/// At shutdown, the time beyond a query's own limit for its turn to come and for its answer to be sent.
const GRACE: Duration = Duration::from_secs(4);

/// The blocking threads for searches, checks and tiles, beside one for each query and each download.
const OTHER_BLOCKING_THREADS: usize = 512;

/// Serves `site` until Ctrl-C or SIGTERM. `notices` is told the address, warnings, and a line for each request.
///
/// The server's threads are not stopped when this returns, so the process should then end.
pub fn serve(listener: TcpListener, site: ServedSite, options: &ServerOptions, notices: &Notices) -> io::Result<()> {
    let queries = Queue::new(options.max_queries());
    let connections = Connections::new(options.max_connections);
    let metrics = Metrics::new(queries.clone(), connections.clone());
    let router = routes::of_site(site, options, queries, metrics.clone(), notices)?;
    let (log, log_writer) = RequestLog::start(metrics, notices.clone())?;
    let router = routes::with_middleware(router, options, log);

    let runtime = runtime(options)?;
    let outcome = runtime.block_on(answer_until_signal(listener, connections, router, options, notices));
    // Dropping the runtime would wait for any query that is still running, and stopping it would make one panic.
    std::mem::forget(runtime);
    log_writer.finish();
    outcome
}

fn runtime(options: &ServerOptions) -> io::Result<Runtime> {
    let mut builder = Builder::new_multi_thread();
    Query::accommodate(&mut builder);
    // The queues bound the number of threads in use, and must never find the pool empty.
    builder.enable_all().max_blocking_threads(2 * options.max_queries() + OTHER_BLOCKING_THREADS).build()
}

async fn answer_until_signal(
    listener: TcpListener,
    connections: Arc<Connections>,
    router: Router,
    options: &ServerOptions,
    notices: &Notices,
) -> io::Result<()> {
    // Listen for signals before the address is announced, since whoever reads the address may send one at once.
    let mut signals = Signals::listen()?;
    listener.set_nonblocking(true)?;
    let listener = tokio::net::TcpListener::from_std(listener)?;
    notices.tell(format_args!("Listening on http://{}/", listener.local_addr()?));
    tokio::select! {
        () = connections.clone().accept(listener, router) => {}
        () = signals.next() => {}
    }
    // Queries under way may finish. A second signal ends the wait, and so does a timeout if a client has stalled.
    tokio::select! {
        () = connections.close() => {}
        _ = tokio::time::timeout(options.timeout + GRACE, signals.next()) => {}
    }
    Ok(())
}
