//! Work spread over threads, with results in the order of the input and bounded memory.
//!
//! The public functions are thin generic shells. The threads and channels behind them know only trait objects, so they
//! are compiled once, and not again for each kind of job.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

/// Recursion follows the nesting of a document, which the parser bounds. Unoptimised builds need this much stack for
/// the deepest document.
const STACK_BYTES: usize = 32 << 20;

/// Handing work to a thread costs as much as reading a small Manifest, so jobs go in parcels. A parcel is closed when
/// it has this many jobs, or [`PARCEL_BYTES`].
const PARCEL_JOBS: usize = 32;
const PARCEL_BYTES: usize = 256 << 10;

/// How many parcels may wait for the sink, for each thread. With few, one long document leaves the other threads idle.
const QUEUE_PLACES_PER_THREAD: usize = 16;

/// A large parcel takes several places in the queue, so that few large results wait at once, but no more than these.
const MAX_PLACES_PER_PARCEL: usize = QUEUE_PLACES_PER_THREAD / 2;

thread_local! {
    /// Whether [`on_large_stack`] started this thread.
    static HAS_LARGE_STACK: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` with a stack that any document fits, whatever the caller's stack is.
pub fn on_large_stack<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    let mut work = Some(work);
    let mut result = None;
    call_on_large_stack(&mut || result = work.take().map(|work| work()));
    result.expect("the work is called exactly once")
}

/// Calls `work` once, on a new thread, unless this thread has a large stack already or the system grants no other.
fn call_on_large_stack(work: &mut (dyn FnMut() + Send)) {
    if HAS_LARGE_STACK.get() {
        return work();
    }
    let has_run = thread::scope(|scope| {
        let marked_work = || {
            HAS_LARGE_STACK.set(true);
            work();
        };
        let Ok(thread) = large_stack_thread().spawn_scoped(scope, marked_work) else { return false };
        if let Err(panic) = thread.join() {
            std::panic::resume_unwind(panic);
        }
        true
    });
    if !has_run {
        work();
    }
}

fn large_stack_thread() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Calls `work` on each job, on so many `threads`, and `sink` on each result, on this thread and in the jobs' order.
///
/// `bytes_of` gives the size of a job, by which memory is bounded. The first error of the sink ends the work.
pub fn in_parcels<J: Send, R: Send, E>(
    jobs: impl Iterator<Item = J> + Send,
    bytes_of: impl Fn(&J) -> usize + Send,
    threads: usize,
    work: impl Fn(J) -> R + Sync,
    mut sink: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    // A `dyn Parcel` cannot return results of a type that it hides, so it unpacks them here.
    let inbox = &Mutex::new(Vec::new());
    let work = &work;
    let mut jobs = jobs.fuse();
    let mut next_parcel = move || {
        let mut parcel = TypedParcel { jobs: Vec::new(), bytes: 0, work, results: Vec::new(), inbox };
        while parcel.jobs.len() < PARCEL_JOBS
            && parcel.bytes < PARCEL_BYTES
            && let Some(job) = jobs.next()
        {
            parcel.bytes += bytes_of(&job);
            parcel.jobs.push(job);
        }
        if parcel.jobs.is_empty() { None } else { Some(Box::new(parcel) as AnyParcel<'_>) }
    };

    let mut outcome = Ok(());
    process_in_order(&mut next_parcel, threads, &mut |parcel| {
        parcel.unpack();
        let results = std::mem::take(&mut *lock(inbox));
        outcome = results.into_iter().try_for_each(&mut sink);
        if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    outcome
}

/// Some consecutive jobs, and later their results, with the types of both hidden.
trait Parcel: Send {
    /// The size of the jobs.
    fn bytes(&self) -> usize;

    /// Turns the jobs into results.
    fn process(&mut self);

    /// Leaves the results where the sink will look for them.
    fn unpack(self: Box<Self>);
}

type AnyParcel<'p> = Box<dyn Parcel + 'p>;

struct TypedParcel<'p, J, R, W> {
    jobs: Vec<J>,
    bytes: usize,
    work: &'p W,
    results: Vec<R>,
    inbox: &'p Mutex<Vec<R>>,
}

impl<J: Send, R: Send, W: Fn(J) -> R + Sync> Parcel for TypedParcel<'_, J, R, W> {
    fn bytes(&self) -> usize {
        self.bytes
    }

    fn process(&mut self) {
        self.results = std::mem::take(&mut self.jobs).into_iter().map(self.work).collect();
    }

    fn unpack(self: Box<Self>) {
        *lock(self.inbox) = self.results;
    }
}

/// Gives the next parcel, and then None for ever.
type NextParcel<'f, 'p> = &'f mut (dyn FnMut() -> Option<AnyParcel<'p>> + Send);

/// Takes a processed parcel, and says whether more are wanted.
type ParcelSink<'f, 'p> = &'f mut dyn FnMut(AnyParcel<'p>) -> ControlFlow<()>;

/// One place in the queue that leads to the sink.
enum QueuePlace<'p> {
    /// A parcel will arrive here when its worker has processed it.
    Reserved(Receiver<AnyParcel<'p>>),
    /// A further place that the large parcel before it takes up.
    Padding,
}

/// Processes parcels on so many threads, and gives them to `sink` in their order.
///
/// A worker reserves a place in the queue as it takes a parcel. So the queue has the order of the parcels, and its
/// bound holds back workers that run ahead of the sink.
fn process_in_order<'p>(next_parcel: NextParcel<'_, 'p>, threads: usize, sink: ParcelSink<'_, 'p>) {
    if threads <= 1 {
        return process_on_this_thread(next_parcel, sink);
    }
    let next_parcel = &Mutex::new(next_parcel);
    thread::scope(|scope| {
        // The queue is dropped before the scope waits for the workers, which stops those that wait for a place in it.
        let (queue_sender, queue) = mpsc::sync_channel(threads * QUEUE_PLACES_PER_THREAD);
        let mut has_worker = false;
        for queue_sender in std::iter::repeat_n(queue_sender, threads) {
            has_worker |= large_stack_thread().spawn_scoped(scope, move || work(next_parcel, &queue_sender)).is_ok();
        }
        if !has_worker {
            return process_on_this_thread(*lock(next_parcel), sink);
        }
        for place in queue {
            let QueuePlace::Reserved(arrival) = place else { continue };
            // A parcel fails to arrive only if its worker has panicked. The scope passes the panic on.
            let Ok(parcel) = arrival.recv() else { return };
            if sink(parcel).is_break() {
                return;
            }
        }
    });
}

fn process_on_this_thread<'p>(next_parcel: NextParcel<'_, 'p>, sink: ParcelSink<'_, 'p>) {
    while let Some(mut parcel) = next_parcel() {
        parcel.process();
        if sink(parcel).is_break() {
            return;
        }
    }
}

/// The life of a worker, which ends when the parcels do, or when the sink wants no more.
fn work<'p>(next_parcel: &Mutex<NextParcel<'_, 'p>>, queue: &SyncSender<QueuePlace<'p>>) {
    while let Some((mut parcel, reserved_place)) = take_parcel(next_parcel, queue) {
        parcel.process();
        if reserved_place.send(parcel).is_err() {
            return;
        }
    }
}

/// Takes the next parcel and reserves its place in the queue, under one lock, so that no other worker comes between.
fn take_parcel<'p>(
    next_parcel: &Mutex<NextParcel<'_, 'p>>,
    queue: &SyncSender<QueuePlace<'p>>,
) -> Option<(AnyParcel<'p>, SyncSender<AnyParcel<'p>>)> {
    let mut next_parcel = lock(next_parcel);
    let parcel = next_parcel()?;
    let (reserved_place, arrival) = mpsc::sync_channel(1);
    queue.send(QueuePlace::Reserved(arrival)).ok()?;
    let places = (parcel.bytes() / PARCEL_BYTES).min(MAX_PLACES_PER_PARCEL);
    for _ in 1..places {
        queue.send(QueuePlace::Padding).ok()?;
    }
    Some((parcel, reserved_place))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_the_jobs_and_an_error_stops_endless_input() {
        let mut seen = Vec::new();
        let work = |job: u64| {
            std::thread::sleep(std::time::Duration::from_micros(job * 7 % 5 * 100));
            job
        };
        let bytes_of = |job: &u64| (1 + *job as usize % 3 * 50) * PARCEL_BYTES;
        let result = in_parcels(0.., bytes_of, 4, work, |job| {
            if job == 50 {
                return Err("full");
            }
            seen.push(job);
            Ok(())
        });
        assert_eq!((result, seen), (Err("full"), (0..50).collect()));
    }
}
