//! Manners: how many requests a host gets at once, and when one that failed is made again.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use url::Url;

use super::fault::{Fault, Nature};

const FIRST_BACK_OFF: Duration = Duration::from_millis(500);

/// The most that one URL waits between its attempts, in all. Asking sooner than told would be rude, so it fails.
const MAX_WAIT: Duration = Duration::from_secs(120);

/// When this many URLs in a row have failed for all their attempts, the host's next ones get only one.
const FAILURES_TO_STOP_RETRYING: u32 = 8;

/// When this many in a row have timed out or been turned away, the host's others would only take hours to do the same.
const REBUFFS_TO_GIVE_UP: u32 = 24;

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
    rebuffs: u32,
}

impl Hosts {
    pub fn new(limit: usize) -> Self {
        Self { limit, known: Mutex::default() }
    }

    fn host(&self, url: &Url) -> Arc<Host> {
        let name = url[url::Position::BeforeHost..url::Position::AfterPort].to_owned();
        let new = || {
            let state = State { limit: self.limit, active: 0, not_before: Instant::now(), failures: 0, rebuffs: 0 };
            Arc::new(Host { state: Mutex::new(state), freed: Condvar::new() })
        };
        self.known.lock().unwrap_or_else(PoisonError::into_inner).entry(name).or_insert_with(new).clone()
    }

    /// Makes an attempt when the host has room for it, and again while that may help.
    ///
    /// With a `delay`, the host gets one request at a time, and that long a rest after each.
    pub fn persist<T>(&self, url: &Url, delay: Duration, attempt: impl Fn() -> Result<T, Fault>) -> Result<T, Fault> {
        let host = self.host(url);
        let (mut attempts, mut waited) = (0, Duration::ZERO);
        loop {
            host.enter(delay)?;
            let outcome = attempt();
            attempts += 1;
            let nature = outcome.as_ref().err().map(|fault| fault.nature);
            let mut state = host.lock();
            let wait = nature.and_then(|nature| state.back_off(nature, attempts, MAX_WAIT - waited));
            if wait.is_none() {
                state.conclude(nature);
            }
            state.not_before = state.not_before.max(Instant::now() + delay);
            state.active -= 1;
            drop(state);
            host.freed.notify_all();
            let Some(wait) = wait else { return outcome.map_err(|fault| with_history(fault, attempts)) };
            waited += wait;
            std::thread::sleep(wait);
        }
    }
}

fn with_history(mut fault: Fault, attempts: u32) -> Fault {
    if let Nature::Busy(Some(wait)) = fault.nature {
        fault.message += &format!(", and asks for a wait of {} s", wait.as_secs());
    }
    if attempts > 1 {
        fault.message += &format!(" (asked {attempts} times)");
    }
    fault
}

impl Host {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn enter(&self, delay: Duration) -> Result<(), Fault> {
        let mut state = self.lock();
        loop {
            let pause = state.not_before.saturating_duration_since(Instant::now());
            if state.rebuffs >= REBUFFS_TO_GIVE_UP {
                let message = format!(
                    "not asked for, since the host's last {REBUFFS_TO_GIVE_UP} requests timed out or were turned away"
                );
                return Err(Fault::new(Nature::Lasting, message));
            } else if pause > MAX_WAIT {
                let (delay, most) = (delay.as_secs(), MAX_WAIT.as_secs());
                let message = format!(
                    "not asked for, since the Crawl-delay in robots.txt is {delay} s, and {most} s is the longest wait"
                );
                return Err(Fault::new(Nature::Lasting, message));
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
    fn back_off(&mut self, nature: Nature, attempts: u32, patience: Duration) -> Option<Duration> {
        let usual = FIRST_BACK_OFF * (1 << (attempts - 1));
        let (wait, allowed) = match nature {
            Nature::Passing => (usual, 4),
            Nature::TimedOut => (usual, 2),
            Nature::Busy(Some(asked)) => (asked.max(FIRST_BACK_OFF), 6),
            Nature::Busy(None) => (usual, 5),
            _ => return None,
        };
        if matches!(nature, Nature::Busy(_)) && wait <= MAX_WAIT {
            // It speaks for the whole host.
            self.not_before = self.not_before.max(Instant::now() + wait);
            self.limit = (self.limit - 1).max(1);
        }
        (attempts < allowed && wait <= patience && self.failures < FAILURES_TO_STOP_RETRYING).then_some(wait)
    }

    fn conclude(&mut self, nature: Option<Nature>) {
        (self.failures, self.rebuffs) = match nature {
            Some(Nature::Passing) => (self.failures + 1, 0),
            Some(Nature::TimedOut | Nature::Busy(_)) => (self.failures + 1, self.rebuffs + 1),
            _ => (0, 0),
        };
    }
}
