//! The threads on which jobs run.
//!
//! A job never runs on Python's own thread, whose stack may be too small for a deep document. A thread is kept for the
//! next job, because starting one costs about as much as reading a Manifest.

use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, Sender};
use std::{process, thread};

use placegraph_io::run::on_large_stack;

/// How many idle threads are kept.
const MAX_IDLE: usize = 16;

/// Does some work, and returns a second function, which sends the result to the caller. The worker joins the idle ones
/// before it calls that function, so a caller who starts another job at once does not need a new thread.
type Task = Box<dyn FnOnce() -> Box<dyn FnOnce()> + Send>;

/// The way to an idle thread, which ends when this is dropped.
struct Worker {
    /// The process that the thread is in. A process that is forked from it has none of its threads.
    process: u32,
    tasks: Sender<Assignment>,
}

struct Assignment {
    task: Task,
    /// The worker that is to do the task. It is handed over so that it can put itself back among the idle.
    worker: Worker,
}

/// Nobody waits for this lock, since in a forked process it may be held by a thread that does not exist.
static IDLE: Mutex<Vec<Worker>> = Mutex::new(Vec::new());

/// Has `task` done on another thread. If the system will not start a thread, the task is dropped.
pub(crate) fn run(task: Task) {
    let worker = take_idle().unwrap_or_else(start);
    let _ = worker.tasks.clone().send(Assignment { task, worker });
}

fn take_idle() -> Option<Worker> {
    let mut idle = IDLE.try_lock().ok()?;
    while let Some(worker) = idle.pop() {
        if worker.process == process::id() {
            return Some(worker);
        }
        // Dropping it would try to wake a thread that this process does not have.
        std::mem::forget(worker);
    }
    None
}

fn start() -> Worker {
    let (tasks, assignments) = mpsc::channel();
    let _ = thread::Builder::new().name("placegraph".to_owned()).spawn(|| on_large_stack(|| work(assignments)));
    Worker { process: process::id(), tasks }
}

fn work(assignments: Receiver<Assignment>) {
    for Assignment { task, worker } in assignments {
        let deliver = task();
        if let Ok(mut idle) = IDLE.try_lock()
            && idle.len() < MAX_IDLE
        {
            idle.push(worker);
        }
        deliver();
    }
}
