//! Fetching each file once however many tiles want it, so that a slow image keeps no other waiting.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use placegraph_io::source::fetch::{Policy, is_refusal};
use placegraph_text::digest::Digest;
use quick_cache::sync::Cache;
use rustc_hash::FxHashMap;
use tokio::sync::{Semaphore, watch};

use super::cache::{ByteCache, Weighed, byte_cache};
use super::problems::Problem;
use super::pyramid::Block;

const CACHE_BYTES: u64 = 128 << 20;

/// From all hosts together. Each takes a thread.
const MAX_RUNNING: usize = 64;

const FAILURES_KEPT: usize = 10_000;
const FAILURE_KEPT_FOR: Duration = Duration::from_secs(60);

/// How long a tile waits for a download that has begun, unless `--fetch-timeout` is shorter. The download goes on.
const PATIENCE: Duration = Duration::from_secs(10);

const POLL: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Info,
    File,
    Block(Block),
    /// For a failure that speaks for the whole image.
    Any,
}

type Key = (Digest, Part);
pub(super) type Body = Arc<Vec<u8>>;

impl Weighed for Body {
    fn bytes(&self) -> usize {
        self.capacity()
    }
}

#[derive(Clone)]
enum State {
    Queued,
    Running(Instant),
    Done(Result<Body, Problem>),
}

/// The downloads of one image.
pub(super) struct Origin {
    pub image: Digest,
    /// The URL to name in messages.
    pub name: String,
    host: Arc<Semaphore>,
    /// One fewer than its host allows, which leaves room for the host's other images.
    turns: Semaphore,
    running_since: Mutex<Vec<Instant>>,
}

/// A download that is dropped from the queue if all who asked for it leave.
pub(super) struct Download(watch::Receiver<State>);

pub(super) struct Downloads {
    per_host: usize,
    patience: Duration,
    hosts: Mutex<FxHashMap<String, Arc<Semaphore>>>,
    threads: Semaphore,
    under_way: Mutex<FxHashMap<Key, watch::Sender<State>>>,
    bodies: ByteCache<Key, Body>,
    failures: Cache<Key, (Instant, Problem)>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Downloads {
    pub(super) fn new(policy: &Policy) -> Self {
        Self {
            per_host: policy.per_host.min(MAX_RUNNING),
            patience: PATIENCE.min(policy.timeout),
            hosts: Mutex::default(),
            threads: Semaphore::new(MAX_RUNNING),
            under_way: Mutex::default(),
            bodies: byte_cache(CACHE_BYTES),
            failures: Cache::new(FAILURES_KEPT),
        }
    }

    pub(super) fn origin(&self, image: Digest, name: String) -> Origin {
        let host = url::Url::parse(&name).map(|url| url.authority().to_owned()).unwrap_or_default();
        let host = lock(&self.hosts).entry(host).or_insert_with(|| Arc::new(Semaphore::new(self.per_host))).clone();
        Origin { image, name, host, turns: Semaphore::new((self.per_host - 1).max(1)), running_since: Mutex::default() }
    }

    /// Forgets a body that is of no use, and does not ask for it again for a while.
    pub(crate) fn reject(&self, origin: &Origin, part: Part, problem: Problem) -> Problem {
        self.failures.insert((origin.image, part), (Instant::now(), problem.clone()));
        self.bodies.remove(&(origin.image, part));
        problem
    }

    fn failure(&self, key: Key) -> Option<Problem> {
        let recent = |key| self.failures.get(&key).filter(|(time, _)| time.elapsed() < FAILURE_KEPT_FOR);
        recent(key).or_else(|| recent((key.0, Part::Any))).map(|(_, problem)| problem)
    }

    /// `fetch` is called only if the part is neither here nor on its way. Its error comes with the URL that failed.
    pub(super) fn start(
        self: &Arc<Self>,
        origin: &Arc<Origin>,
        part: Part,
        fetch: impl FnOnce() -> Result<Vec<u8>, (String, io::Error)> + Send + 'static,
    ) -> Download {
        let key = (origin.image, part);
        let mut under_way = lock(&self.under_way);
        if let Some(outcome) = self.bodies.get(&key).map(Ok).or_else(|| self.failure(key).map(Err)) {
            return Download(watch::channel(State::Done(outcome)).1);
        }
        let state = under_way.entry(key).or_insert_with(|| {
            tokio::spawn(self.clone().run(origin.clone(), part, fetch));
            watch::Sender::new(State::Queued)
        });
        Download(state.subscribe())
    }

    async fn run(
        self: Arc<Self>,
        origin: Arc<Origin>,
        part: Part,
        fetch: impl FnOnce() -> Result<Vec<u8>, (String, io::Error)> + Send + 'static,
    ) {
        let _turns = (origin.turns.acquire().await, origin.host.acquire().await, self.threads.acquire().await);
        let (key, start) = ((origin.image, part), Instant::now());
        {
            let mut under_way = lock(&self.under_way);
            if under_way.get(&key).is_none_or(|state| state.send(State::Running(start)).is_err()) {
                under_way.remove(&key);
                return;
            }
        }
        let outcome = if let Some(problem) = self.failure(key) {
            Err(problem)
        } else {
            lock(&origin.running_since).push(start);
            let fetched = tokio::task::spawn_blocking(fetch).await;
            lock(&origin.running_since).retain(|&other| other != start);
            match fetched.unwrap_or_else(|panic| Err((origin.name.clone(), io::Error::other(panic)))) {
                Ok(mut bytes) => {
                    bytes.shrink_to_fit();
                    Ok(Arc::new(bytes)).inspect(|body| self.bodies.insert(key, body.clone()))
                }
                Err((url, error)) if is_refusal(&error) => {
                    Err(self.reject(&origin, part, Problem::refused(&url, error)))
                }
                Err((url, error)) => Err(self.reject(&origin, Part::Any, Problem::failed(&url, error))),
            }
        };
        if let Some(state) = lock(&self.under_way).remove(&key) {
            state.send_replace(State::Done(outcome));
        }
    }

    /// Gives up at the `deadline`, or sooner if the image's server is what is slow and not the queue.
    pub(super) async fn wait(
        &self,
        origin: &Origin,
        mut download: Download,
        deadline: Instant,
    ) -> Result<Body, Problem> {
        loop {
            let state = download.0.borrow_and_update().clone();
            let since = match state {
                State::Done(outcome) => return outcome,
                State::Running(since) => Some(since),
                State::Queued => lock(&origin.running_since).first().copied(),
            };
            if since.is_some_and(|since| since.elapsed() > self.patience) || Instant::now() > deadline {
                return Err(Problem::slow(&origin.name));
            }
            if let Ok(Err(closed)) = tokio::time::timeout(POLL, download.0.changed()).await {
                return Err(Problem::failed(&origin.name, closed));
            }
        }
    }
}
