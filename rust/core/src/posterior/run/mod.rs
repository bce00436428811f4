//! A run of the chains, in rounds.
//!
//! Within a round each chain follows one fixed plan, on its own. Between rounds the plan is
//! improved. Rounds are measured in modelled work and never by a clock, so the seeds fix the result,
//! however the run is cut into pieces.

mod chain;
pub mod format_1;
mod round;
mod sweep;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub use self::chain::Chain;
pub use self::round::Round;
use super::adapt::Ablation;
use super::model::{Goals, Model, Outcome, Start, parents_of};
use super::moves::{Scratch, Tallies};
use super::search::{Threads, Workspace};
use crate::{CACHE_BYTES, Dag, Error, Result, Stop};

/// Names the layout of [`Round`] and [`Chain`] as bytes. Raise it whenever their fields change:
/// files then restart from each chain's [`Start`].
pub const SAMPLER_VERSION: u32 = 2;

/// The end of a round starts a thread for each so many of its elementary steps.
const THREAD_WORK: usize = 500_000;

/// What one thread needs to advance any chain.
struct Worker {
    room: Workspace,
    scratch: Scratch,
    tallies: Tallies,
}

/// Runs chains on one model. Any number of threads may use it at once.
pub struct Learner {
    model: Model,
    idle: Mutex<Vec<Worker>>,
    cache_bytes: AtomicUsize,
}

impl Learner {
    /// It takes memory only as threads come to use it.
    pub fn new(model: Model) -> Self {
        Self { model, idle: Mutex::default(), cache_bytes: CACHE_BYTES.into() }
    }

    /// The posterior that it samples.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Frees the caches.
    pub fn rest(&self) {
        self.idle().clear();
    }

    /// Bounds the caches of each thread from now on.
    pub fn limit_caches(&self, bytes: usize) {
        self.cache_bytes.store(bytes, Ordering::Relaxed);
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_worker(&self) -> Worker {
        let idle = self.idle().pop();
        idle.unwrap_or_else(|| Worker {
            room: Workspace::new(&self.model, self.cache_bytes.load(Ordering::Relaxed)),
            scratch: Scratch::default(),
            tallies: Tallies::new(self.model.p),
        })
    }

    /// A run of one chain from each start. `best` is the best graph of an earlier run.
    pub fn start(
        &self,
        starts: Vec<Start>,
        best: Option<&Dag>,
        goals: Goals,
        ablation: Ablation,
    ) -> Result<(Round, Vec<Chain>)> {
        let (model, count) = (&self.model, starts.len());
        let first = starts.first().ok_or(Error::Argument("a run needs a chain".into()))?;
        let mut rng = first.generator.clone();
        rng.jump();
        let best = best.and_then(parents_of).filter(|graph| model.admits_dag(graph));
        let round = Round::first(best.unwrap_or(model.required.clone()), goals, ablation, rng);
        let chain = |(at, start)| Chain::new(model, start, at * model.p / count);
        Ok((round, starts.into_iter().enumerate().map(chain).collect()))
    }

    /// Runs one chain to the end of the round, for about `seconds`, or until it is stopped. The
    /// search for its start is cut short after `patience` seconds, which does change the result.
    pub fn advance(
        &self,
        round: &Round,
        chain: &Chain,
        seconds: f64,
        patience: f64,
        stop: &Stop,
    ) -> Chain {
        let (mut chain, mut worker) = (chain.clone(), self.take_worker());
        let (model, plan, pause) = (&self.model, &*round.plan, stop.or_after(seconds));
        let mut going = chain.sample(model, (round.number(), plan), &mut worker, &pause);
        while going.is_ok() && !chain.has_finished(plan) {
            going = chain.search((model, plan), &mut worker, patience, stop).and(pause.check());
        }
        self.idle().push(worker);
        chain
    }

    /// Judges the run and plans the next round, once every chain has finished this one. The
    /// result is the same on any number of `threads`.
    pub fn end_round(
        &self,
        round: &Round,
        mut chains: Vec<Chain>,
        threads: usize,
    ) -> Result<(Round, Vec<Chain>)> {
        if chains.is_empty() || !chains.iter().all(|chain| round.is_over_for(chain)) {
            return Err(Error::State("the chains have not all finished the round"));
        }
        let threads = threads.min(round.ending_work(chains.len()) / THREAD_WORK).max(1);
        let mut workers = Vec::from_iter((0..threads).map(|_| self.take_worker()));
        let rooms = workers.iter_mut().map(|worker| &mut worker.room).collect();
        let next = round.next(&mut Threads { model: &self.model, rooms }, &mut chains)?;
        self.idle().append(&mut workers);
        Ok((next, chains))
    }

    /// Refuses a stored run that could not have come from this model.
    pub fn check(&self, round: &Round, chains: &[Chain]) -> Result<()> {
        let misfit = Error::State("they do not fit their model");
        round.fits(&self.model, chains).then_some(()).ok_or(misfit)
    }

    /// Makes a whole run on this thread.
    pub fn run(&self, starts: Vec<Start>, goals: Goals, stop: &Stop) -> Result<Outcome> {
        let (mut round, mut chains) = self.start(starts, None, goals, Ablation::default())?;
        while !round.is_finished() {
            let whole = |chain| self.advance(&round, chain, f64::INFINITY, f64::INFINITY, stop);
            chains = chains.iter().map(whole).collect();
            stop.check()?;
            (round, chains) = self.end_round(&round, chains, 1)?;
        }
        round.outcome(&chains).ok_or(Error::State("the run has no draws"))
    }
}
