//! Accepting connections, and closing those that are idle or too slow.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::extract::{ConnectInfo, Request};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Notify, Semaphore, watch};
use tokio::time::{Instant, sleep, timeout};
use tokio_io_timeout::TimeoutWriter;

use crate::locking::lock;
use crate::timeouts::{CLIENT_TIMEOUT, Upload};

/// When no more connections may be opened, a connection that has been idle for this long is closed to make way.
const IDLE_WHEN_CROWDED: Duration = Duration::from_secs(1);
/// How often the open connections are asked to make way while a new connection waits.
const RETRY: Duration = Duration::from_millis(100);

/// All the open connections of the server.
pub(crate) struct Connections {
    limit: usize,
    /// Each open connection holds one of `limit` permits.
    permits: Arc<Semaphore>,
    /// Asks the open connections to make way for a new one.
    crowded: Notify,
    /// Becomes true when the server shuts down.
    closing: watch::Sender<bool>,
}

/// Since when a connection has had no request to answer. A connection is busy until its response has been sent.
#[derive(Clone)]
pub(crate) struct IdleSince(Arc<Mutex<Option<Instant>>>);

impl IdleSince {
    fn now() -> Self {
        Self(Arc::new(Mutex::new(Some(Instant::now()))))
    }

    pub(crate) fn mark_idle(&self) {
        *lock(&self.0) = Some(Instant::now());
    }

    pub(crate) fn mark_busy(&self) {
        *lock(&self.0) = None;
    }

    /// How long the connection has been idle, or None if it is busy.
    fn duration(&self) -> Option<Duration> {
        lock(&self.0).map(|since| since.elapsed())
    }
}

impl Connections {
    pub(crate) fn new(limit: usize) -> Arc<Self> {
        let permits = Arc::new(Semaphore::new(limit));
        Arc::new(Self { limit, permits, crowded: Notify::new(), closing: watch::Sender::new(false) })
    }

    /// How many connections are open.
    pub(crate) fn open(&self) -> usize {
        self.limit - self.permits.available_permits()
    }

    /// Accepts connections and serves each on a task of its own. This future never ends.
    pub(crate) async fn accept(self: Arc<Self>, listener: TcpListener, router: Router) {
        loop {
            let Ok((stream, peer)) = listener.accept().await else {
                // Out of file descriptors, most likely.
                self.crowded.notify_waiters();
                sleep(RETRY).await;
                continue;
            };
            let permit = loop {
                match timeout(RETRY, self.permits.clone().acquire_owned()).await {
                    Ok(permit) => break permit,
                    Err(_) => self.crowded.notify_waiters(),
                }
            };
            let connection = self.clone().serve(stream, peer, router.clone());
            tokio::spawn(async move {
                let _permit = permit;
                connection.await;
            });
        }
    }

    /// Answers the requests of one connection until the client leaves, or the connection has to make way.
    async fn serve(self: Arc<Self>, stream: TcpStream, peer: SocketAddr, router: Router) {
        let _ = stream.set_nodelay(true);
        let mut stream = TimeoutWriter::new(stream);
        stream.set_timeout(Some(CLIENT_TIMEOUT));
        let idle_since = IdleSince::now();
        let router = TowerToHyperService::new(router);
        let shared_idle_since = idle_since.clone();
        let service = service_fn(move |request: Request<Incoming>| {
            let mut request = request.map(|body| Body::new(Upload::new(body, shared_idle_since.clone())));
            request.extensions_mut().insert(ConnectInfo(peer));
            request.extensions_mut().insert(shared_idle_since.clone());
            router.call(request)
        });
        // The timeout for a request's head also bounds the wait for another request on the same connection.
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(CLIENT_TIMEOUT)
            .serve_connection(TokioIo::new(Box::pin(stream)), service);
        tokio::pin!(connection);
        let mut closing = self.closing.subscribe();
        let mut is_closing = false;
        loop {
            tokio::select! {
                // A connection's errors are the client's doing, or are in the log already.
                _ = &mut connection => return,
                () = self.crowded.notified() => match idle_since.duration() {
                    Some(idle) if idle >= IDLE_WHEN_CROWDED => return,
                    Some(_) => {}
                    // A busy connection closes after its response. Otherwise clients that never pause would keep
                    // out everyone else, health checks too.
                    None => connection.as_mut().graceful_shutdown(),
                },
                _ = closing.wait_for(|&closing| closing), if !is_closing => {
                    is_closing = true;
                    connection.as_mut().graceful_shutdown();
                }
            }
        }
    }

    /// Closes every connection, and ends when the responses under way have been sent.
    pub(crate) async fn close(&self) {
        self.closing.send_replace(true);
        while self.open() > 0 {
            self.crowded.notify_waiters();
            sleep(RETRY / 10).await;
        }
    }
}
