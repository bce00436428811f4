//! What the chains share in a round, and the step from one round to the next.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Chain;
use crate::posterior::adapt::{Ablation, Plan, Planner, TUNING, pool_findings};
use crate::posterior::diagnose::{Estimates, History, Standing};
use crate::posterior::model::{Goals, Model, Outcome, Parents};
use crate::posterior::search::Threads;
use crate::{Generator, Result, Stop};

/// What the chains of a run share during one round.
#[derive(Clone, Serialize, Deserialize)]
pub struct Round {
    pub(super) standing: Standing,
    pub(super) plan: Arc<Plan>,
    rng: Generator,
    /// Batches of earlier rounds than this are warm-up.
    first_round: usize,
    is_precise: bool,
}

impl Round {
    pub(super) fn first(best: Parents, goals: Goals, ablation: Ablation, rng: Generator) -> Self {
        let plan = Arc::new(Plan::first(best.len(), ablation));
        let standing = Standing {
            rounds: 0,
            goals,
            spent: 0.0,
            budget: budget(goals),
            best,
            height: 0.0,
            news: Vec::new(),
            last_gain: 0,
            searches: 0,
            searches_followed: 0,
            searches_due: TUNING.searches_due[0],
            largest_error: f64::INFINITY,
            is_unconfirmed: false,
        };
        Self { standing, plan, rng, first_round: 0, is_precise: false }
    }

    /// The rounds before this one.
    pub fn number(&self) -> usize {
        self.standing.rounds
    }

    /// Whether the chain has finished this round.
    pub fn is_over_for(&self, chain: &Chain) -> bool {
        chain.has_finished(&self.plan)
    }

    /// Whether the run is precise, or has spent its budget.
    pub fn is_finished(&self) -> bool {
        self.number() >= 2
            && (self.is_precise || self.standing.spent >= 0.97 * self.standing.budget)
    }

    /// The largest standard error of an arc at the end of the last round.
    pub fn largest_error(&self) -> f64 {
        self.standing.largest_error
    }

    /// A rough share of the run that is done.
    pub fn progress(&self, chains: &[Chain]) -> f64 {
        let Standing { spent, budget, largest_error, goals, .. } = self.standing;
        let needed = spent * (largest_error / goals.precision).powi(2).max(1.3);
        let done = spent + chains.iter().map(|chain| chain.work).sum::<f64>();
        if self.is_finished() { 1.0 } else { (done / needed.min(budget).max(1e9)).min(0.99) }
    }

    /// Roughly the elementary steps of ending this round.
    pub fn ending_work(&self, chains: usize) -> usize {
        (self.standing.spent / 100.0) as usize + 2000 * chains * self.standing.best.len()
    }

    /// The run with new goals and a new budget. It makes at least one more round.
    pub fn extended(&self, goals: Goals) -> Self {
        let budget = budget(goals) + 1.04 * self.standing.spent;
        let standing = Standing { goals, budget, ..self.standing.clone() };
        Self { standing, is_precise: false, ..self.clone() }
    }

    /// The estimates at any point of a run, once it has draws.
    pub fn outcome(&self, chains: &[Chain]) -> Option<Outcome> {
        (self.number() > 0 && chains.iter().all(Chain::has_draws))
            .then(|| self.standing.outcome(&histories(chains)))
    }

    /// Judges the run and plans the next round, for which the chains are made ready.
    pub(super) fn next(&self, threads: &mut Threads<'_>, chains: &mut [Chain]) -> Result<Self> {
        let mut next = self.clone();
        let standing = &mut next.standing;
        standing.rounds += 1;
        standing.spent += chains.iter().map(|chain| chain.work).sum::<f64>();
        standing.searches_followed = standing.searches;
        standing.searches = chains.iter().map(|chain| chain.searches).sum();
        if self.number() == 0 {
            let affordable = TUNING.work_of_searches * chains.len() as f64 / standing.spent;
            let [least, most] = TUNING.searches_due;
            standing.searches_due = (affordable as usize).clamp(least, most);
        }
        let estimates = self.settled_estimates(threads, chains);
        let mut reports = Vec::from_iter(chains.iter_mut().map(|chain| &mut chain.report));
        let (disputes, has_moved) =
            pool_findings(&mut threads.climber(), standing, &mut reports, &self.plan, &estimates);
        let scorer = &mut threads.rooms[0].scorer;
        standing.height = threads.model.log_weight_by(scorer, &standing.best, &Stop::default())?;
        let was_near = self.standing.largest_error <= TUNING.nearly * standing.goals.tolerance();
        standing.is_unconfirmed = !self.plan.ladder.is_cold() && !was_near;
        if self.number() > 0 {
            standing.largest_error = estimates.largest_error();
        }
        next.is_precise = standing.goals.precision > 0.0
            && standing.doubts(&histories(chains), &estimates).is_empty();

        let reports = &Vec::from_iter(chains.iter().map(|chain| &chain.report));
        let (last, estimates, rng) = (&*self.plan, &estimates, &mut next.rng);
        let mut planner = Planner { threads, rng, standing, last, reports, estimates };
        let (plan, first_round) = planner.plan(&disputes, has_moved);
        chains.iter_mut().for_each(|chain| chain.begin_round(last, &plan));
        Ok(Self { plan: Arc::new(plan), first_round, ..next })
    }

    /// Drops the warm-up, which is all but this round if the chains have since moved together, and
    /// gives the estimates. Batches go only now, so that a run which is cut short always has some.
    fn settled_estimates(&self, threads: &mut Threads<'_>, chains: &mut [Chain]) -> Estimates {
        let drop_before = |chains: &mut [Chain], first: usize| {
            for batches in chains.iter_mut().map(|chain| &mut chain.report.history.finished) {
                let newest = batches.last().map_or(0, |batch| batch.round);
                batches.retain(|batch| batch.round >= first.min(newest));
            }
        };
        drop_before(chains, self.first_round);
        let (all, now) = (histories(chains), self.number());
        if all.len() == 1 || all[0].batches().all(|batch| batch.round == now) {
            return Estimates::of(&all, |_| true);
        }
        let parts = [[true, true], [false, true], [true, false]];
        let mut found =
            threads.map(3, |_, at| Estimates::of(&all, |it| parts[at][usize::from(it == now)]));
        let has_left = found[1].has_left(&found[2]);
        drop_before(chains, if has_left { now } else { 0 });
        found.swap_remove(usize::from(has_left))
    }

    /// Whether a round from a file can be of this model.
    pub(super) fn fits(&self, model: &Model, chains: &[Chain]) -> bool {
        let Standing { rounds, goals, spent, budget, ref best, ref news, .. } = self.standing;
        !chains.is_empty()
            && rounds.max(self.standing.last_gain) < 1 << 40
            && self.standing.searches_due <= TUNING.searches_due[1]
            && (goals.draws > 0 && goals.precision >= 0.0)
            && ((0.0..1e18).contains(&spent) && budget > 0.0)
            && (self.standing.largest_error >= 0.0 && self.standing.height.is_finite())
            && news.iter().all(|&v| usize::from(v) < model.p)
            && model.admits_dag(best)
            && (rounds > 0) == (self.plan.batches > 0)
            && self.plan.fits(model)
            && chains.iter().all(|chain| chain.fits(model, &self.plan))
            && (rounds < 2 || chains.iter().all(Chain::has_draws))
    }
}

fn histories(chains: &[Chain]) -> Vec<&History> {
    chains.iter().map(|chain| &chain.report.history).collect()
}

fn budget(goals: Goals) -> f64 {
    if goals.is_limited { TUNING.budget } else { f64::INFINITY }
}
