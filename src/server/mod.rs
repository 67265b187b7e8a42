//! The HTTP server: a read-only SPARQL endpoint.

mod address;
mod endpoint;
pub(crate) mod features;
mod negotiation;
pub(crate) mod page;
mod protocol;
mod refusal;
mod shutdown;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::routing::get;

use crate::sparql::{Engine, MAX_QUERY_BYTES};
use endpoint::Endpoint;
use shutdown::Signals;

/// Room for the longest query with every byte percent-encoded, and for other parameters.
const MAX_BODY_BYTES: usize = 4 * MAX_QUERY_BYTES;

/// Serves until Ctrl-C or SIGTERM, giving each query at most `timeout`.
pub(crate) fn run(listener: TcpListener, engine: Engine, others: Router, timeout: Duration) -> io::Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(async {
        // Before the announcement: whoever reads it may send a signal at once.
        let mut signals = Signals::listen()?;
        listener.set_nonblocking(true)?;
        let listener = tokio::net::TcpListener::from_std(listener)?;
        let address = listener.local_addr()?;
        // A closed standard error is no reason to stop serving.
        let _ = writeln!(io::stderr(), "Listening on http://{address}/");

        let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
        let server = axum::serve(listener, router(engine, timeout).merge(others)).with_graceful_shutdown(async {
            let _ = stopped.await;
        });
        let patience = async {
            signals.next().await;
            drop(stop);
            // Queries under way may finish, but a stalled client or a second signal ends the wait.
            let _ = tokio::time::timeout(timeout, signals.next()).await;
        };
        tokio::select! {
            outcome = server => outcome,
            () = patience => Ok(()),
        }
    });
    // Dropping the runtime would wait for any query that has outlived its cancellation.
    runtime.shutdown_background();
    outcome
}

fn router(engine: Engine, timeout: Duration) -> Router {
    Router::new()
        .route("/health", get("ok\n"))
        .route("/sparql", get(endpoint::handle).post(endpoint::handle))
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .with_state(Arc::new(Endpoint { engine, timeout }))
}
