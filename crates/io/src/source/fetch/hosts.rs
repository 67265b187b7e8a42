//! Politeness: how many requests a host gets at once, and when a request that failed is made again.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use url::Url;

use super::error::{FailureKind, FetchError};

/// The wait after a first failed attempt. It doubles with each further attempt.
const FIRST_BACK_OFF: Duration = Duration::from_millis(500);

/// The most that one URL waits between its attempts, in all. If a server asks for a longer wait, the URL fails, since
/// asking sooner than told would be rude.
const MAX_WAIT: Duration = Duration::from_secs(120);

/// When this many URLs of a host have failed in a row, in all their attempts, its next URLs get only one attempt.
const FAILURES_TO_STOP_RETRYING: u32 = 8;

/// When this many URLs of a host have timed out or been turned away in a row, the host is given up. Its other URLs
/// would only take hours to do the same.
const REFUSALS_TO_GIVE_UP: u32 = 24;

/// A host that was given up is tried again this long after its last refusal. That matters to a server that runs for
/// months.
const GIVEN_UP_FOR: Duration = Duration::from_secs(600);

/// The hosts that a client has asked.
pub(super) struct Hosts {
    /// How many requests a host gets at once, until it says that it is busy.
    requests_per_host: usize,
    /// By name and port.
    known: Mutex<FxHashMap<String, Arc<Host>>>,
}

struct Host {
    state: Mutex<HostState>,
    /// Notified whenever a request to the host ends.
    request_ended: Condvar,
}

struct HostState {
    /// How many requests may be under way at once.
    max_active: usize,
    /// How many requests are under way.
    active: usize,
    /// No request starts before this moment.
    not_before: Instant,
    /// How many URLs in a row have failed in a way that might have passed.
    failures: u32,
    /// How many URLs in a row have timed out or been turned away.
    refusals: u32,
    /// When a URL last had its final attempt.
    last_concluded: Instant,
}

impl Hosts {
    pub(super) fn new(requests_per_host: usize) -> Self {
        Self { requests_per_host, known: Mutex::default() }
    }

    fn host(&self, url: &Url) -> Arc<Host> {
        let name = url[url::Position::BeforeHost..url::Position::AfterPort].to_owned();
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(name).or_insert_with(|| Arc::new(Host::new(self.requests_per_host))).clone()
    }

    /// Makes an attempt when the host of `url` has room for it, and makes it again for as long as that may help.
    ///
    /// With a `delay` other than zero, the host gets one request at a time, and that long a rest after each.
    pub(super) fn with_retries<T>(
        &self,
        url: &Url,
        delay: Duration,
        attempt: impl Fn() -> Result<T, FetchError>,
    ) -> Result<T, FetchError> {
        let host = self.host(url);
        let mut attempts = 0;
        let mut waited = Duration::ZERO;
        loop {
            host.start_request(delay)?;
            let outcome = attempt();
            attempts += 1;
            let failure = outcome.as_ref().err().map(FetchError::kind);
            let Some(wait) = host.end_request(failure, attempts, MAX_WAIT - waited, delay) else {
                return outcome.map_err(|error| with_history(error, attempts));
            };
            waited += wait;
            std::thread::sleep(wait);
        }
    }
}

/// Adds to the error of a URL's last attempt the wait that the server asked for, and the number of attempts.
fn with_history(mut error: FetchError, attempts: u32) -> FetchError {
    if let FailureKind::Busy(Some(wait)) = error.kind() {
        error = FetchError::AskedToWait { wait, cause: Box::new(error) };
    }
    if attempts > 1 {
        error = FetchError::AfterAttempts { attempts, cause: Box::new(error) };
    }
    error
}

impl Host {
    fn new(max_active: usize) -> Self {
        let now = Instant::now();
        let state = HostState { max_active, active: 0, not_before: now, failures: 0, refusals: 0, last_concluded: now };
        Self { state: Mutex::new(state), request_ended: Condvar::new() }
    }

    fn lock(&self) -> MutexGuard<'_, HostState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until the host has room for another request, and counts that request as under way.
    fn start_request(&self, delay: Duration) -> Result<(), FetchError> {
        let mut state = self.lock();
        loop {
            let pause = state.not_before.saturating_duration_since(Instant::now());
            let max_active = if delay.is_zero() { state.max_active } else { 1 };
            if state.is_given_up() {
                return Err(FetchError::HostGivenUp { refusals: REFUSALS_TO_GIVE_UP });
            } else if pause > MAX_WAIT {
                return Err(FetchError::CrawlDelayTooLong { delay, max_wait: MAX_WAIT });
            } else if !pause.is_zero() {
                (state, _) = self.request_ended.wait_timeout(state, pause).unwrap_or_else(PoisonError::into_inner);
            } else if state.active >= max_active {
                state = self.request_ended.wait(state).unwrap_or_else(PoisonError::into_inner);
            } else {
                state.active += 1;
                return Ok(());
            }
        }
    }

    /// Counts a request as ended. If its URL is to have another attempt, gives the wait before that.
    ///
    /// `attempts` is how many the URL has had, and `wait_left` is how much longer it may wait in all.
    fn end_request(
        &self,
        failure: Option<FailureKind>,
        attempts: u32,
        wait_left: Duration,
        delay: Duration,
    ) -> Option<Duration> {
        let mut state = self.lock();
        let wait = failure.and_then(|failure| state.back_off(failure, attempts, wait_left));
        if wait.is_none() {
            state.conclude(failure);
        }
        state.not_before = state.not_before.max(Instant::now() + delay);
        state.active -= 1;
        drop(state);
        self.request_ended.notify_all();
        wait
    }
}

impl HostState {
    fn is_given_up(&self) -> bool {
        self.refusals >= REFUSALS_TO_GIVE_UP && self.last_concluded.elapsed() < GIVEN_UP_FOR
    }

    /// How long to wait before another attempt, if there is to be one.
    fn back_off(&mut self, failure: FailureKind, attempts: u32, wait_left: Duration) -> Option<Duration> {
        let doubling_wait = FIRST_BACK_OFF * (1 << (attempts - 1));
        let (wait, max_attempts) = match failure {
            FailureKind::Temporary => (doubling_wait, 4),
            FailureKind::TimedOut => (doubling_wait, 2),
            FailureKind::Busy(Some(asked)) => (asked.max(FIRST_BACK_OFF), 6),
            FailureKind::Busy(None) => (doubling_wait, 5),
            _ => return None,
        };
        if matches!(failure, FailureKind::Busy(_)) && wait <= MAX_WAIT {
            // A server that is busy for one URL is busy for all, so they all wait, and fewer are asked for at once.
            self.not_before = self.not_before.max(Instant::now() + wait);
            self.max_active = (self.max_active - 1).max(1);
        }
        (attempts < max_attempts && wait <= wait_left && self.failures < FAILURES_TO_STOP_RETRYING).then_some(wait)
    }

    /// Notes how a URL's final attempt ended.
    fn conclude(&mut self, failure: Option<FailureKind>) {
        self.last_concluded = Instant::now();
        let is_refusal = matches!(failure, Some(FailureKind::TimedOut | FailureKind::Busy(_)));
        let is_failure = is_refusal || failure == Some(FailureKind::Temporary);
        self.refusals = if is_refusal { self.refusals + 1 } else { 0 };
        self.failures = if is_failure { self.failures + 1 } else { 0 };
    }
}
