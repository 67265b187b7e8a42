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

/// The most maps whose problems are remembered.
const KEPT: usize = 100_000;
const KEPT_FOR: Duration = Duration::from_secs(600);

/// How many warnings may wait to be written. Further warnings are dropped, as lines of the server's log are.
const BACKLOG: usize = 256;

/// A URL is cut to this length in a message.
const MAX_URL_CHARACTERS: usize = 300;

pub(super) const NO_IMAGE: &str =
    "no document names its image; give its target an id, and load its Manifest or use --follow-part-of";
pub(super) const NO_FOOTPRINT: &str = "it has no footprint; `placegraph check` says why";

/// The kinds of reason for which a map is missing from a tile.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    /// The image's server has no such file, or will not give it.
    Refusal,
    /// The image could not be fetched, decoded or drawn.
    Failure,
    /// The image is slow to come. This is forgotten as soon as the map is drawn.
    Delay,
    /// The tile has too many maps. This too is forgotten as soon as the map is drawn.
    Crowd,
}

/// Why a map is missing from a tile, in whole or in part.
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

    pub(super) fn slow(url: &str) -> Self {
        Self { cause: Cause::Delay, ..Self::failed(url, "the image is slow to come, so tiles went without it") }
    }
}

/// The recent problems of all maps.
pub(super) struct Problems {
    /// The last problem of each map, and when it was seen.
    seen: Cache<PlaceId, (Instant, Problem)>,
    /// Leads to the thread that writes warnings, so that a tile never waits for standard error.
    warnings: SyncSender<String>,
}

impl Problems {
    pub(super) fn new(notices: Notices) -> io::Result<Self> {
        let (warnings, pending) = sync_channel::<String>(BACKLOG);
        std::thread::Builder::new().spawn(move || {
            for warning in pending {
                notices.tell(format_args!("{}", Printable(&warning)));
            }
        })?;
        Ok(Self { seen: Cache::new(KEPT), warnings })
    }

    /// The last problem of a map, if it is recent.
    pub(super) fn of(&self, place: PlaceId) -> Option<Problem> {
        self.seen.get(&place).filter(|(time, _)| time.elapsed() < KEPT_FOR).map(|(_, problem)| problem)
    }

    /// Remembers a problem, and warns of it unless the map's last problem had the same cause. A crowded tile is no
    /// reason for a warning, and does not take the place of another problem.
    pub(super) fn report(&self, place: PlaceId, problem: Problem) {
        let known = self.of(place).map(|known| known.cause);
        if problem.cause == Cause::Crowd && known.is_some() {
            return;
        }
        if problem.cause != Cause::Crowd && known != Some(problem.cause) {
            let _ = self.warnings.try_send(format!("warning: the map {place} is not drawn: {}", problem.message));
        }
        self.seen.insert(place, (Instant::now(), problem));
    }

    /// Notes that a map came out whole on one tile. A refusal or a failure is still remembered, since a file that the
    /// map lacked on another tile may still be missing.
    pub(super) fn drawn(&self, place: PlaceId) {
        self.seen.remove_if(&place, |(_, problem)| matches!(problem.cause, Cause::Delay | Cause::Crowd));
    }
}
