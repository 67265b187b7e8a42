//! Politeness: how many requests a host gets at once, and when one that failed is made again.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use url::Url;

use super::error::{FailureKind, FetchError};

const FIRST_BACK_OFF: Duration = Duration::from_millis(500);

/// The most that one URL waits between its attempts, in all. Asking sooner than told would be rude, so it fails.
const MAX_WAIT: Duration = Duration::from_secs(120);

/// When this many URLs in a row have failed for all their attempts, the host's next ones get only one.
const FAILURES_TO_STOP_RETRYING: u32 = 8;

/// When this many in a row have timed out or been turned away, the host's others would only take hours to do the same.
const REFUSALS_TO_GIVE_UP: u32 = 24;

/// How long after its last refusal such a host is tried again, which matters to a server that runs for months.
const GIVEN_UP_FOR: Duration = Duration::from_secs(600);

pub(super) struct Hosts {
    limit: usize,
    known: Mutex<FxHashMap<String, Arc<Host>>>,
}

struct Host {
    state: Mutex<State>,
    freed: Condvar,
}

struct State {
    limit: usize,
    active: usize,
    not_before: Instant,
    failures: u32,
    refusals: u32,
    concluded: Instant,
}

impl Hosts {
    pub(super) fn new(limit: usize) -> Self {
        Self { limit, known: Mutex::default() }
    }

    fn host(&self, url: &Url) -> Arc<Host> {
        let name = url[url::Position::BeforeHost..url::Position::AfterPort].to_owned();
        let new = || {
            let now = Instant::now();
            let state =
                State { limit: self.limit, active: 0, not_before: now, failures: 0, refusals: 0, concluded: now };
            Arc::new(Host { state: Mutex::new(state), freed: Condvar::new() })
        };
        self.known.lock().unwrap_or_else(PoisonError::into_inner).entry(name).or_insert_with(new).clone()
    }

    /// Makes an attempt when the host has room for it, and again while that may help.
    ///
    /// With a `delay`, the host gets one request at a time, and that long a rest after each.
    pub(crate) fn with_retries<T>(
        &self,
        url: &Url,
        delay: Duration,
        attempt: impl Fn() -> Result<T, FetchError>,
    ) -> Result<T, FetchError> {
        let host = self.host(url);
        let (mut attempts, mut waited) = (0, Duration::ZERO);
        loop {
            host.enter(delay)?;
            let outcome = attempt();
            attempts += 1;
            let kind = outcome.as_ref().err().map(|error| error.kind);
            let mut state = host.lock();
            let wait = kind.and_then(|kind| state.back_off(kind, attempts, MAX_WAIT - waited));
            if wait.is_none() {
                state.conclude(kind);
            }
            state.not_before = state.not_before.max(Instant::now() + delay);
            state.active -= 1;
            drop(state);
            host.freed.notify_all();
            let Some(wait) = wait else { return outcome.map_err(|error| with_history(error, attempts)) };
            waited += wait;
            std::thread::sleep(wait);
        }
    }
}

fn with_history(mut error: FetchError, attempts: u32) -> FetchError {
    if let FailureKind::Busy(Some(wait)) = error.kind {
        error.message += &format!(", and asks for a wait of {} s", wait.as_secs());
    }
    if attempts > 1 {
        error.message += &format!(" (asked {attempts} times)");
    }
    error
}

impl Host {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn enter(&self, delay: Duration) -> Result<(), FetchError> {
        let mut state = self.lock();
        loop {
            let pause = state.not_before.saturating_duration_since(Instant::now());
            if state.refusals >= REFUSALS_TO_GIVE_UP && state.concluded.elapsed() < GIVEN_UP_FOR {
                let message = format!(
                    "not asked for, since the host's last {REFUSALS_TO_GIVE_UP} requests timed out or were turned away"
                );
                return Err(FetchError::new(FailureKind::Permanent, message));
            } else if pause > MAX_WAIT {
                let (delay, most) = (delay.as_secs(), MAX_WAIT.as_secs());
                let message = format!(
                    "not asked for, since the Crawl-delay in robots.txt is {delay} s, and {most} s is the longest wait"
                );
                return Err(FetchError::new(FailureKind::Permanent, message));
            } else if !pause.is_zero() {
                state = self.freed.wait_timeout(state, pause).unwrap_or_else(PoisonError::into_inner).0;
            } else if state.active >= if delay.is_zero() { state.limit } else { 1 } {
                state = self.freed.wait(state).unwrap_or_else(PoisonError::into_inner);
            } else {
                state.active += 1;
                return Ok(());
            }
        }
    }
}

impl State {
    /// How long to wait before another attempt, if there is to be one.
    fn back_off(&mut self, kind: FailureKind, attempts: u32, most: Duration) -> Option<Duration> {
        let usual = FIRST_BACK_OFF * (1 << (attempts - 1));
        let (wait, allowed) = match kind {
            FailureKind::Temporary => (usual, 4),
            FailureKind::TimedOut => (usual, 2),
            FailureKind::Busy(Some(asked)) => (asked.max(FIRST_BACK_OFF), 6),
            FailureKind::Busy(None) => (usual, 5),
            _ => return None,
        };
        if matches!(kind, FailureKind::Busy(_)) && wait <= MAX_WAIT {
            // It speaks for the whole host.
            self.not_before = self.not_before.max(Instant::now() + wait);
            self.limit = (self.limit - 1).max(1);
        }
        (attempts < allowed && wait <= most && self.failures < FAILURES_TO_STOP_RETRYING).then_some(wait)
    }

    fn conclude(&mut self, kind: Option<FailureKind>) {
        self.concluded = Instant::now();
        (self.failures, self.refusals) = match kind {
            Some(FailureKind::Temporary) => (self.failures + 1, 0),
            Some(FailureKind::TimedOut | FailureKind::Busy(_)) => (self.failures + 1, self.refusals + 1),
            _ => (0, 0),
        };
    }
}
