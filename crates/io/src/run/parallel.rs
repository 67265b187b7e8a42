//! Work spread over threads, with results in the order of the input and bounded memory.

use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, PoisonError};

/// Recursion follows the nesting of a document, which the parser bounds. Unoptimised builds need this much for it.
const STACK_BYTES: usize = 32 << 20;

/// Handing work to a thread costs as much as reading a small manifest, so jobs go in parcels.
const PARCEL_JOBS: usize = 32;
const PARCEL_BYTES: usize = 256 << 10;

/// How many parcels may wait for the sink, for each thread. With few, one long document leaves the other threads idle.
const PLACES_IN_QUEUE: usize = 16;

/// Runs `work` with a stack that any document fits, whatever the caller's is.
pub fn on_large_stack<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    let slot = Mutex::new(Some(work));
    let run = || slot.lock().unwrap_or_else(PoisonError::into_inner).take().map(|work| work());
    let result = std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => run(),
        }
    });
    result.expect("the work is taken exactly once")
}

/// Calls `work` on each job, and `sink` on each result in order. The first error of the sink ends it.
pub fn in_parcels<J: Send, R: Send, E>(
    jobs: impl Iterator<Item = J> + Send,
    bytes_of: impl Fn(&J) -> usize + Send,
    threads: usize,
    work: impl Fn(J) -> R + Sync,
    mut sink: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let mut jobs = jobs.fuse();
    let parcels = std::iter::from_fn(move || {
        let (mut parcel, mut bytes) = (Vec::new(), 0);
        while parcel.len() < PARCEL_JOBS
            && bytes < PARCEL_BYTES
            && let Some(job) = jobs.next()
        {
            bytes += bytes_of(&job);
            parcel.push(job);
        }
        (!parcel.is_empty()).then_some((parcel, bytes / PARCEL_BYTES))
    });
    let work = |parcel: Vec<J>| parcel.into_iter().map(&work).collect::<Vec<_>>();
    ordered_map(parcels, threads, work, |results| results.into_iter().try_for_each(&mut sink))
}

/// Each job comes with the number of places that it takes in the queue, so that few large results wait at once.
fn ordered_map<J: Send, R: Send, E>(
    jobs: impl Iterator<Item = (J, usize)> + Send,
    threads: usize,
    work: impl Fn(J) -> R + Sync,
    mut sink: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    if threads <= 1 {
        return jobs.map(|(job, _)| work(job)).try_for_each(sink);
    }
    // A worker queues a slot for its result as it takes a job, so the queue has the order of the jobs, and its bound
    // holds back workers that run ahead of the sink.
    let (slots, queue) = mpsc::sync_channel::<Option<Receiver<R>>>(threads * PLACES_IN_QUEUE);
    let jobs = Mutex::new(jobs.fuse());
    std::thread::scope(|scope| {
        let (jobs, work) = (&jobs, &work);
        let mut started = 0;
        for slots in std::iter::repeat_n(slots, threads) {
            let take = move || {
                let mut jobs = jobs.lock().unwrap_or_else(PoisonError::into_inner);
                let (job, places) = jobs.next()?;
                let (result, slot) = mpsc::sync_channel(1);
                let padding = (1..places.min(PLACES_IN_QUEUE / 2)).map(|_| None);
                let queued = [Some(slot)].into_iter().chain(padding).try_for_each(|slot| slots.send(slot));
                queued.ok().map(|()| (job, result))
            };
            let worker = move || while take().is_some_and(|(job, result)| result.send(work(job)).is_ok()) {};
            started +=
                usize::from(std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, worker).is_ok());
        }
        if started == 0 {
            let mut jobs = jobs.lock().unwrap_or_else(PoisonError::into_inner);
            return jobs.try_for_each(|(job, _)| sink(work(job)));
        }
        queue.into_iter().flatten().map_while(|slot| slot.recv().ok()).try_for_each(&mut sink)
    })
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
        let jobs = (0..).map(|job| (job, job as usize % 3 * 50));
        let result =
            ordered_map(jobs, 4, work, |job| if job == 50 { Err("full") } else { Ok(()).inspect(|()| seen.push(job)) });
        assert_eq!((result, seen), (Err("full"), (0..50).collect()));
    }
}
