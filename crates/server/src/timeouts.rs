//! How long the server waits for a client to send or to read.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::BoxError;
use axum::body::Bytes;
use hyper::body::{Body, Frame, Incoming, SizeHint};
use tokio::time::{Sleep, sleep};

use crate::connections::IdleSince;

/// How long a client may take to send the head of a request, to send its body, and to read each piece of the response.
pub(crate) const CLIENT_TIMEOUT: Duration = Duration::from_secs(30);

/// The body of a request, which must all arrive in time. While it is awaited, its connection counts as idle.
pub(crate) struct Upload {
    body: Incoming,
    /// Started when the body is first asked for.
    timer: Option<Pin<Box<Sleep>>>,
    idle_since: IdleSince,
}

impl Upload {
    pub(crate) fn new(body: Incoming, idle_since: IdleSince) -> Self {
        Self { body, timer: None, idle_since }
    }
}

impl Body for Upload {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        let timer = self.timer.get_or_insert_with(|| Box::pin(sleep(CLIENT_TIMEOUT)));
        if timer.as_mut().poll(context).is_ready() {
            return Poll::Ready(Some(Err(io::Error::from(io::ErrorKind::TimedOut).into())));
        }
        let frame = Pin::new(&mut self.body).poll_frame(context).map_err(BoxError::from);
        if frame.is_pending() {
            self.idle_since.mark_idle();
        } else {
            self.idle_since.mark_busy();
        }
        frame
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
