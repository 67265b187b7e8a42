//! Fetching each file once however many tiles want it, and in such a way that a slow image keeps no other waiting.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use placegraph_io::source::fetch::{FetchPolicy, is_refusal};
use placegraph_text::digest::Digest;
use quick_cache::sync::Cache;
use rustc_hash::FxHashMap;
use tokio::sync::{Semaphore, watch};

use super::cache::{ByteCache, Weighed, byte_cache};
use super::problems::Problem;
use super::pyramid::Block;
use crate::locking::lock;

/// The room for downloaded files that have not been decoded.
const CACHE_BYTES: u64 = 128 << 20;

/// The most downloads at once, from all hosts together. Each takes a thread.
const MAX_RUNNING: usize = 64;

const FAILURES_KEPT: usize = 10_000;
/// A file that failed is not asked for again for this long.
const FAILURE_KEPT_FOR: Duration = Duration::from_secs(60);

/// How long a tile waits for a download that has begun, unless `--fetch-timeout` is shorter. The download goes on.
const PATIENCE: Duration = Duration::from_secs(10);

/// How often a tile that waits checks whether it should give up.
const POLL: Duration = Duration::from_millis(100);

/// Which of an image's files is meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ImagePart {
    /// The `info.json` of an image service.
    Info,
    /// The whole of an image that is one file.
    File,
    /// One block of an image service.
    Block(Block),
    /// No file, but the key of a failure that holds for all the files of the image.
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FileKey {
    image: Digest,
    part: ImagePart,
}

/// A downloaded file.
pub(super) struct FetchedFile {
    /// The URL to name in messages. For an `info.json`, it is where redirects led.
    pub url: String,
    pub bytes: Vec<u8>,
}

impl Weighed for Arc<FetchedFile> {
    fn bytes(&self) -> usize {
        self.url.capacity() + self.bytes.capacity()
    }
}

/// Why a file could not be fetched, with the URL to name in the message.
pub(super) struct FailedFetch {
    pub url: String,
    pub error: io::Error,
}

/// Fetches one file. It is called on a blocking thread.
pub(super) type Fetch = Box<dyn FnOnce() -> Result<FetchedFile, FailedFetch> + Send>;

#[derive(Clone)]
enum DownloadState {
    Queued,
    Running { since: Instant },
    Done(Result<Arc<FetchedFile>, Problem>),
}

/// What the downloads of one image share.
pub(super) struct ImageQueue {
    /// Identifies the image in the caches.
    pub image: Digest,
    /// The URL to name in messages.
    pub name: String,
    /// The turns of the image's host, which all the host's images share.
    host: Arc<Semaphore>,
    /// The turns of this image: one fewer than its host has, which leaves room for the host's other images.
    turns: Semaphore,
    /// When each of the image's running downloads began, the earliest first.
    running_since: Mutex<Vec<Instant>>,
}

impl ImageQueue {
    fn key(&self, part: ImagePart) -> FileKey {
        FileKey { image: self.image, part }
    }
}

/// An interest in a file. The download is dropped from the queue if nobody has an interest when its turn comes.
pub(super) struct PendingDownload {
    state: watch::Receiver<DownloadState>,
}

/// The downloads of all images, and their recent outcomes.
pub(super) struct Downloads {
    per_host: usize,
    patience: Duration,
    /// The turns of each host.
    hosts: Mutex<FxHashMap<String, Arc<Semaphore>>>,
    threads: Semaphore,
    /// The downloads that are queued or running.
    under_way: Mutex<FxHashMap<FileKey, watch::Sender<DownloadState>>>,
    files: ByteCache<FileKey, Arc<FetchedFile>>,
    failures: Cache<FileKey, (Instant, Problem)>,
}

impl Downloads {
    pub(super) fn new(policy: &FetchPolicy) -> Self {
        Self {
            per_host: policy.per_host.min(MAX_RUNNING),
            patience: PATIENCE.min(policy.timeout),
            hosts: Mutex::default(),
            threads: Semaphore::new(MAX_RUNNING),
            under_way: Mutex::default(),
            files: byte_cache(CACHE_BYTES),
            failures: Cache::new(FAILURES_KEPT),
        }
    }

    /// The queue for a new image. `name` is the image's URL, or what stands for it in messages.
    pub(super) fn queue_for(&self, image: Digest, name: String) -> ImageQueue {
        let host = url::Url::parse(&name).map(|url| url.authority().to_owned()).unwrap_or_default();
        let host = lock(&self.hosts).entry(host).or_insert_with(|| Arc::new(Semaphore::new(self.per_host))).clone();
        let turns = Semaphore::new((self.per_host - 1).max(1));
        ImageQueue { image, name, host, turns, running_since: Mutex::default() }
    }

    /// Forgets a file that is of no use, and does not ask for it again for a while. Gives `problem` back.
    pub(super) fn reject(&self, queue: &ImageQueue, part: ImagePart, problem: Problem) -> Problem {
        self.failures.insert(queue.key(part), (Instant::now(), problem.clone()));
        self.files.remove(&queue.key(part));
        problem
    }

    /// Why this file, or else its image as a whole, failed a short while ago.
    fn recent_failure(&self, key: FileKey) -> Option<Problem> {
        let recent = |key| self.failures.get(&key).filter(|(time, _)| time.elapsed() < FAILURE_KEPT_FOR);
        let (_, problem) = recent(key).or_else(|| recent(FileKey { part: ImagePart::Any, ..key }))?;
        Some(problem)
    }

    /// Asks for a file. `fetch` is called only if the file is not cached, has not failed lately, and is not on its way.
    pub(super) fn start(self: &Arc<Self>, queue: &Arc<ImageQueue>, part: ImagePart, fetch: Fetch) -> PendingDownload {
        let key = queue.key(part);
        let mut under_way = lock(&self.under_way);
        let known = match self.files.get(&key) {
            Some(file) => Some(Ok(file)),
            None => self.recent_failure(key).map(Err),
        };
        if let Some(outcome) = known {
            let (_, state) = watch::channel(DownloadState::Done(outcome));
            return PendingDownload { state };
        }
        let state = under_way.entry(key).or_insert_with(|| {
            tokio::spawn(self.clone().run(queue.clone(), part, fetch));
            watch::Sender::new(DownloadState::Queued)
        });
        PendingDownload { state: state.subscribe() }
    }

    /// The task of one download: waits for its turns, fetches, and tells those who wait.
    async fn run(self: Arc<Self>, queue: Arc<ImageQueue>, part: ImagePart, fetch: Fetch) {
        let _turns = (queue.turns.acquire().await, queue.host.acquire().await, self.threads.acquire().await);
        let key = queue.key(part);
        let start = Instant::now();
        {
            let mut under_way = lock(&self.under_way);
            // Sending fails if everyone who asked for the file has left.
            let is_wanted =
                under_way.get(&key).is_some_and(|state| state.send(DownloadState::Running { since: start }).is_ok());
            if !is_wanted {
                under_way.remove(&key);
                return;
            }
        }
        // Another file of the image may have failed while this one was queued.
        let outcome = match self.recent_failure(key) {
            Some(problem) => Err(problem),
            None => self.fetch_and_remember(&queue, part, fetch, start).await,
        };
        if let Some(state) = lock(&self.under_way).remove(&key) {
            state.send_replace(DownloadState::Done(outcome));
        }
    }

    async fn fetch_and_remember(
        &self,
        queue: &ImageQueue,
        part: ImagePart,
        fetch: Fetch,
        start: Instant,
    ) -> Result<Arc<FetchedFile>, Problem> {
        lock(&queue.running_since).push(start);
        let fetched = tokio::task::spawn_blocking(fetch).await;
        lock(&queue.running_since).retain(|&other| other != start);
        match fetched
            .unwrap_or_else(|panic| Err(FailedFetch { url: queue.name.clone(), error: io::Error::other(panic) }))
        {
            Ok(mut file) => {
                file.bytes.shrink_to_fit();
                let file = Arc::new(file);
                self.files.insert(queue.key(part), file.clone());
                Ok(file)
            }
            // A refusal is about this one file. After any other failure, the image's other files are not tried either.
            Err(FailedFetch { url, error }) if is_refusal(&error) => {
                Err(self.reject(queue, part, Problem::refused(&url, error)))
            }
            Err(FailedFetch { url, error }) => Err(self.reject(queue, ImagePart::Any, Problem::failed(&url, error))),
        }
    }

    /// Waits for a file until the `deadline`. It gives up sooner if the image's own server is slow, but not if the file
    /// is only queued behind other images.
    pub(super) async fn wait(
        &self,
        queue: &ImageQueue,
        mut download: PendingDownload,
        deadline: Instant,
    ) -> Result<Arc<FetchedFile>, Problem> {
        loop {
            let state = download.state.borrow_and_update().clone();
            let server_busy_since = match state {
                DownloadState::Done(outcome) => return outcome,
                DownloadState::Running { since } => Some(since),
                DownloadState::Queued => lock(&queue.running_since).first().copied(),
            };
            if server_busy_since.is_some_and(|since| since.elapsed() > self.patience) || Instant::now() > deadline {
                return Err(Problem::slow(&queue.name));
            }
            if let Ok(Err(closed)) = tokio::time::timeout(POLL, download.state.changed()).await {
                return Err(Problem::failed(&queue.name, closed));
            }
        }
    }
}
