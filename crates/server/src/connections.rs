//! Accepting connections, and closing those that are idle or too slow.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex, PoisonError};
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

use crate::timeouts::{CLIENT_TIMEOUT, Upload};

/// When every connection is taken, one that has been idle for this long makes way.
const IDLE_WHEN_CROWDED: Duration = Duration::from_secs(1);
const RETRY: Duration = Duration::from_millis(100);

pub(crate) struct Connections {
    limit: usize,
    permits: Arc<Semaphore>,
    crowded: Notify,
    closing: watch::Sender<bool>,
}

/// Since when a connection has had no request to answer. It is busy until the response has been sent.
#[derive(Clone)]
pub(crate) struct IdleSince(Arc<Mutex<Option<Instant>>>);

impl IdleSince {
    pub(crate) fn set(&self, is_idle: bool) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = is_idle.then(Instant::now);
    }

    fn duration(&self) -> Option<Duration> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).map(|since| since.elapsed())
    }
}

impl Connections {
    pub(crate) fn new(limit: usize) -> Arc<Self> {
        let permits = Arc::new(Semaphore::new(limit));
        Arc::new(Self { limit, permits, crowded: Notify::new(), closing: watch::Sender::new(false) })
    }

    pub(crate) fn open(&self) -> usize {
        self.limit - self.permits.available_permits()
    }

    /// Never ends.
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

    async fn serve(self: Arc<Self>, stream: TcpStream, peer: SocketAddr, router: Router) {
        let _ = stream.set_nodelay(true);
        let mut stream = TimeoutWriter::new(stream);
        stream.set_timeout(Some(CLIENT_TIMEOUT));
        let idle_since = IdleSince(Arc::new(Mutex::new(Some(Instant::now()))));
        let (router, shared) = (TowerToHyperService::new(router), idle_since.clone());
        let service = service_fn(move |request: Request<Incoming>| {
            let mut request = request.map(|body| Body::new(Upload::new(body, shared.clone())));
            request.extensions_mut().insert(ConnectInfo(peer));
            request.extensions_mut().insert(shared.clone());
            router.call(request)
        });
        // The time for the head also bounds the wait for another request on the same connection.
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(CLIENT_TIMEOUT)
            .serve_connection(TokioIo::new(Box::pin(stream)), service);
        tokio::pin!(connection);
        let (mut closing, mut is_closing) = (self.closing.subscribe(), false);
        loop {
            tokio::select! {
                // Its errors are the client's doing, or are in the log already.
                _ = &mut connection => return,
                () = self.crowded.notified() => match idle_since.duration() {
                    Some(idle) if idle >= IDLE_WHEN_CROWDED => return,
                    Some(_) => {}
                    // Or clients that never pause would keep out everyone else, health checks too.
                    None => connection.as_mut().graceful_shutdown(),
                },
                _ = closing.wait_for(|&closing| closing), if !is_closing => {
                    is_closing = true;
                    connection.as_mut().graceful_shutdown();
                }
            }
        }
    }

    /// Ends when the responses under way have been sent.
    pub(crate) async fn close(&self) {
        self.closing.send_replace(true);
        while self.open() > 0 {
            self.crowded.notify_waiters();
            sleep(RETRY / 10).await;
        }
    }
}
