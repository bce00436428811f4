//! The threads that share the work of a meeting.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::walker::Worker;
use crate::posterior::Model;
use crate::posterior::scout::Climber;

/// One worker for each thread. The first is this thread's.
pub(super) struct Crew<'a> {
    pub model: &'a Model,
    pub workers: Vec<Worker>,
}

impl Crew<'_> {
    /// For work that is not shared.
    pub fn climber(&mut self) -> Climber<'_> {
        self.workers[0].climber(self.model)
    }

    /// The result of each job, in order. None may depend on the worker that it gets, so a job that
    /// draws brings its own generator.
    pub fn map<J: Sync, T: Send>(
        &mut self,
        jobs: &[J],
        work: impl Fn(&mut Worker, &J) -> T + Sync,
    ) -> Vec<T> {
        let next = AtomicUsize::new(0);
        let take_jobs = |worker: &mut Worker| {
            let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            Vec::from_iter(places.map_while(|at| Some((at, work(worker, jobs.get(at)?)))))
        };
        let (own, others) = self.workers.split_at_mut(1);
        let mut results = thread::scope(|scope| {
            // A thread that cannot be had leaves its jobs to the others.
            let helpers =
                others.iter_mut().take(jobs.len().saturating_sub(1)).filter_map(|worker| {
                    thread::Builder::new().spawn_scoped(scope, || take_jobs(worker)).ok()
                });
            let helpers = Vec::from_iter(helpers);
            let mut results = take_jobs(&mut own[0]);
            for helper in helpers {
                results.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
            }
            results
        });
        results.sort_unstable_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }
}
