//! What one thread works in, and the sharing of jobs among several.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::climb::Memo;
use super::{Block, Climber};
use crate::posterior::model::{Model, Reach};
use crate::score::Scorer;

/// Caches and room for one model. It starts small, and no result depends on what it holds.
pub(crate) struct Workspace {
    pub scorer: Scorer,
    pub(super) memo: Memo,
    pub reach: Reach,
    pub block: Block,
}

impl Workspace {
    pub fn new(model: &Model, cache_bytes: usize) -> Self {
        let (scorer, memo) =
            (Scorer::new(&model.evidence, cache_bytes), Memo::new(cache_bytes / 4));
        Self { scorer, memo, reach: Reach::new(model.p), block: Block::default() }
    }

    pub fn climber<'a>(&'a mut self, model: &'a Model) -> Climber<'a> {
        Climber { model, scorer: &mut self.scorer, memo: &mut self.memo }
    }
}

/// A workspace for each thread. The first is this thread's.
pub(crate) struct Threads<'a> {
    pub model: &'a Model,
    pub rooms: Vec<&'a mut Workspace>,
}

impl Threads<'_> {
    /// For work that is not shared.
    pub fn climber(&mut self) -> Climber<'_> {
        self.rooms[0].climber(self.model)
    }

    /// The result of each of so many jobs, in order.
    pub fn map<T: Send>(
        &mut self,
        jobs: usize,
        work: impl Fn(&mut Climber<'_>, usize) -> T + Sync,
    ) -> Vec<T> {
        let (model, next) = (self.model, AtomicUsize::new(0));
        let take_jobs = |room: &mut Workspace| {
            let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let places = places.take_while(|&at| at < jobs);
            Vec::from_iter(places.map(|at| (at, work(&mut room.climber(model), at))))
        };
        let (own, others) = self.rooms.split_at_mut(1);
        let mut results = thread::scope(|scope| {
            // A thread that cannot be had leaves its jobs to the others.
            let helpers = others.iter_mut().take(jobs.saturating_sub(1)).filter_map(|room| {
                thread::Builder::new().spawn_scoped(scope, || take_jobs(room)).ok()
            });
            let helpers = Vec::from_iter(helpers);
            let mut results = take_jobs(own[0]);
            for helper in helpers {
                results.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
            }
            results
        });
        results.sort_unstable_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }
}
