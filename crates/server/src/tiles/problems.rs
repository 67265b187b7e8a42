//! Why maps are missing from tiles: kept for TileJSON, and told to whoever runs the server.

use std::fmt::Display;
use std::io;
use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::{Duration, Instant};

use placegraph_iiif::place::PlaceId;
use placegraph_io::notices::Notices;
use placegraph_text::quoting::Printable;
use quick_cache::sync::Cache;

const KEPT: usize = 100_000;
const KEPT_FOR: Duration = Duration::from_secs(600);

/// A URL is cut to this in a message.
const MAX_URL_CHARACTERS: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    /// The server has no such file, or will not give it.
    Refusal,
    Failure,
    /// It is over as soon as the map is drawn.
    Delay,
    /// The tile has too many maps.
    Crowd,
}

#[derive(Clone)]
pub(super) struct Problem {
    pub cause: Cause,
    pub message: Arc<str>,
}

impl Problem {
    pub(super) fn new(cause: Cause, message: impl Display) -> Self {
        Self { cause, message: message.to_string().into() }
    }

    pub(super) fn failed(url: &str, why: impl Display) -> Self {
        Self::new(Cause::Failure, format_args!("{url:.MAX_URL_CHARACTERS$}: {why}"))
    }

    pub(super) fn refused(url: &str, why: impl Display) -> Self {
        Self { cause: Cause::Refusal, ..Self::failed(url, why) }
    }

    pub(crate) fn slow(url: &str) -> Self {
        Self { cause: Cause::Delay, ..Self::failed(url, "the image is slow to come, so tiles went without it") }
    }
}

pub(super) struct Problems {
    /// The last of each map.
    seen: Cache<PlaceId, (Instant, Problem)>,
    /// Lines are dropped if nothing reads them, like those of the server's log.
    lines: SyncSender<String>,
}

impl Problems {
    pub(super) fn new(notices: Notices) -> io::Result<Self> {
        let (lines, received) = sync_channel::<String>(256);
        let print = move || received.iter().for_each(|line| notices.tell(format_args!("{}", Printable(&line))));
        std::thread::Builder::new().spawn(print)?;
        Ok(Self { seen: Cache::new(KEPT), lines })
    }

    pub(super) fn of(&self, place: PlaceId) -> Option<Problem> {
        self.seen.get(&place).filter(|(time, _)| time.elapsed() < KEPT_FOR).map(|(_, problem)| problem)
    }

    pub(super) fn report(&self, place: PlaceId, problem: Problem) {
        let known = self.of(place).map(|known| known.cause);
        if problem.cause == Cause::Crowd && known.is_some() {
            return;
        }
        if problem.cause != Cause::Crowd && known != Some(problem.cause) {
            let _ = self.lines.try_send(format!("warning: the map {place} is not drawn: {}", problem.message));
        }
        self.seen.insert(place, (Instant::now(), problem));
    }

    /// The map is whole on a tile. A file that it lacked for another may still be missing.
    pub(super) fn drawn(&self, place: PlaceId) {
        self.seen.remove_if(&place, |(_, problem)| matches!(problem.cause, Cause::Delay | Cause::Crowd));
    }
}
