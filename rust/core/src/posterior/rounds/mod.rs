//! A run of the chain, in rounds.
//!
//! Within a round each chain follows one fixed plan, on its own. Between rounds the chains meet,
//! and the plan is improved. Rounds are measured in modelled work and never by a clock, so the
//! seeds fix the result, however the run is cut into pieces.

mod crew;
mod estimates;
mod findings;
mod ladder;
mod meeting;
mod plan;
mod rivals;
mod schedule;
mod sweep;
#[cfg(test)]
mod tests;
mod tuning;
mod verdict;
mod walker;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use self::crew::Crew;
use self::plan::{Plan, SEARCHES};
pub use self::walker::Walker;
use self::walker::Worker;
use super::menu::Menu;
use super::parents::Parents;
use super::{Goals, Model, Outcome};
use crate::score::Column;
use crate::stop::piece_deadline;
use crate::{Error, Generator, Result, Stop};

/// The work of a run that does not become precise. A modelled nanosecond takes two or three on a
/// modest server, where this is about two minutes on each of two cores.
const BUDGET: f64 = 100e9;
/// A meeting starts a thread for each so many of its elementary steps.
const THREAD_WORK: usize = 500_000;

/// What the chains of a run share during one round.
#[derive(Clone, Serialize, Deserialize)]
pub struct Round {
    /// Round 0 only scouts, for the chains' starts and the first menus.
    number: usize,
    chains: usize,
    goals: Goals,
    plan: Arc<Plan>,
    rng: Generator,
    /// The work of all chains in earlier rounds, and the most that they may do.
    spent: f64,
    budget: f64,
    /// Batches of earlier rounds than this are warm-up.
    first_round: usize,
    /// The best-scoring DAG so far, and where it has just been found to beat the chains.
    champion: Parents,
    news: Vec<Column>,
    /// The last round before which the champion clearly gained.
    last_gain: usize,
    /// The champion's score when it last rose, and the work spent by then.
    summit: (f64, f64),
    /// The searches of all scouts up to the last meeting but one, and up to the last.
    searches: [usize; 2],
    searches_due: usize,
    largest_error: f64,
    is_precise: bool,
}

impl Round {
    /// The rounds before this one.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Whether a stop now would leave estimates.
    pub fn has_draws(&self) -> bool {
        self.number >= 2
    }

    /// Whether the run is precise, or has spent its budget.
    pub fn is_finished(&self) -> bool {
        self.has_draws() && (self.is_precise || self.spent >= 0.97 * self.budget)
    }

    /// The largest standard error of an arc at the last meeting.
    pub fn largest_error(&self) -> f64 {
        self.largest_error
    }

    /// A rough share of the run that is done.
    pub fn progress<'a>(&self, walkers: impl Iterator<Item = &'a Walker>) -> f64 {
        if self.is_finished() {
            return 1.0;
        }
        let needed = self.spent * (self.largest_error / self.goals.precision).powi(2).max(1.3);
        let done = self.spent + walkers.map(|walker| walker.work).sum::<f64>();
        (done / needed.min(self.budget).max(1e9)).min(0.99)
    }

    /// Roughly the elementary steps of the meeting that ends this round.
    pub fn meeting_work(&self) -> usize {
        (self.spent / 100.0) as usize + 2000 * self.chains * self.plan.menus.len()
    }

    /// The run with new goals and a new budget. It makes at least one more round.
    pub fn extended(&self, goals: Goals) -> Self {
        Self { goals, budget: budget(goals) + 1.04 * self.spent, is_precise: false, ..self.clone() }
    }
}

fn budget(goals: Goals) -> f64 {
    if goals.is_limited { BUDGET } else { f64::INFINITY }
}

/// Runs chains on one model. Any number of threads may use it at once.
pub struct Learner {
    model: Model,
    idle: Mutex<Vec<Worker>>,
}

impl Learner {
    /// It takes memory only as threads come to use it.
    pub fn new(model: Model) -> Self {
        Self { model, idle: Mutex::default() }
    }

    /// The posterior that it samples.
    pub fn model(&self) -> &Model {
        &self.model
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_worker(&self) -> Worker {
        let worker = self.idle().pop();
        worker.unwrap_or_else(|| Worker::new(&self.model))
    }

    /// Frees the caches.
    pub fn rest(&self) {
        self.idle().clear();
    }

    /// A run of one chain for each generator.
    pub fn start(&self, generators: Vec<Generator>, goals: Goals) -> Result<(Round, Vec<Walker>)> {
        let mut rng =
            generators.first().cloned().ok_or(Error::Argument("a run needs a chain".into()))?;
        rng.jump();
        let p = self.model.p;
        let round = Round {
            number: 0,
            chains: generators.len(),
            goals,
            plan: Arc::new(Plan { menus: vec![Menu::default(); p], ..Plan::default() }),
            rng,
            spent: 0.0,
            budget: budget(goals),
            first_round: 0,
            champion: Vec::new(),
            news: Vec::new(),
            last_gain: 0,
            summit: (0.0, 0.0),
            searches: [0; 2],
            searches_due: SEARCHES.0,
            largest_error: f64::INFINITY,
            is_precise: false,
        };
        let walkers = generators
            .into_iter()
            .enumerate()
            .map(|(at, rng)| Walker::new(rng, at * p / round.chains))
            .collect();
        Ok((round, walkers))
    }

    /// Runs one chain to the end of the round, for about `seconds`, or until it is stopped.
    pub fn advance(&self, round: &Round, walker: &Walker, seconds: f64, stop: &Stop) -> Walker {
        let (began, mut walker) = (Instant::now(), walker.clone());
        let deadline = piece_deadline(began, seconds);
        let mut worker = self.take_worker();
        walker.advance(&self.model, (round.number, &round.plan), &mut worker, deadline, stop);
        self.idle().push(worker);
        walker
    }

    /// Judges the run and plans the next round, once every chain has finished this one. The
    /// result is the same on any number of `threads`.
    pub fn meet(
        &self,
        round: &Round,
        mut walkers: Vec<Walker>,
        threads: usize,
    ) -> Result<(Round, Vec<Walker>)> {
        if walkers.len() != round.chains || !walkers.iter().all(Walker::is_waiting) {
            return Err(Error::State("the chains have not all finished the round"));
        }
        round.drop_warm_up(&mut walkers);
        let threads = threads.min(round.meeting_work() / THREAD_WORK).max(1);
        let workers = (0..threads).map(|_| self.take_worker()).collect();
        let mut crew = Crew { model: &self.model, workers };
        let next = round.next(&mut crew, &mut walkers);
        self.idle().append(&mut crew.workers);
        if next.is_finished() {
            self.rest();
        }
        Ok((next, walkers))
    }

    /// The estimates at any point of a run, once it has draws.
    pub fn outcome(&self, round: &Round, walkers: &[Walker]) -> Option<Outcome> {
        round.has_draws().then(|| round.outcome(walkers))
    }

    /// Refuses a stored run that could not have come from this model.
    pub fn check(&self, round: &Round, walkers: &[Walker]) -> Result<()> {
        let (model, has_begun) = (&self.model, round.number > 0);
        let sound = round.chains == walkers.len()
            && round.chains > 0
            && round.number.max(round.last_gain) < 1 << 40
            && round.searches_due <= SEARCHES.1
            && round.goals.is_sound()
            && (0.0..1e18).contains(&round.spent)
            && round.budget > 0.0
            && round.largest_error >= 0.0
            && round.news.iter().all(|&v| usize::from(v) < model.p)
            && has_begun == (round.plan.batches > 0)
            && if has_begun {
                model.admits_dag(&round.champion)
            } else {
                round.champion.is_empty()
                    && round.plan.ladder.is_cold()
                    && round.plan.arms.is_empty()
            }
            && round.plan.fits(model)
            && walkers.iter().all(|walker| walker.fits(model, &round.plan))
            && (!round.has_draws() || walkers.iter().all(|walker| !walker.history.is_empty()));
        if sound {
            Ok(())
        } else {
            Err(Error::State("the state of the chains does not fit their model"))
        }
    }

    /// Makes a whole run on this thread.
    pub fn run(&self, generators: Vec<Generator>, goals: Goals, stop: &Stop) -> Result<Outcome> {
        let (mut round, mut walkers) = self.start(generators, goals)?;
        while !round.is_finished() {
            walkers = walkers
                .iter()
                .map(|walker| self.advance(&round, walker, f64::INFINITY, stop))
                .collect();
            stop.check()?;
            (round, walkers) = self.meet(&round, walkers, 1)?;
        }
        Ok(round.outcome(&walkers))
    }
}

impl Round {
    /// Batches are dropped only once the round that replaces them is over, so that a run which is
    /// cut short always has some.
    fn drop_warm_up(&self, walkers: &mut [Walker]) {
        for walker in walkers {
            let newest = walker.history.last().map_or(0, |batch| batch.round);
            walker.history.retain(|batch| batch.round >= self.first_round.min(newest));
        }
    }
}
