//! How long a round is, whether it is tempered, and how its work is cut up.

use super::estimates::{self, Estimates, STRETCHES};
use super::ladder::Ladder;
use super::plan::{EDGES, Plan, TURNS, Yield};
use super::sweep::{self, HOT_MOVES};
use super::{Round, Walker};
use crate::posterior::moves::leap::MAX_ATLAS;
use crate::posterior::parents;

/// Graphs with this many edges a vertex get rovers, or if too wide for an atlas are tempered.
const DENSE: f64 = 2.5;
/// Others are tempered if their chains are still this far apart after this much work a vertex.
const APART: f64 = 0.4;
const PATIENCE: f64 = 2e7;
/// The first round of sampling, and later ones, are this share of all the work before them.
const FIRST_GROWTH: f64 = 0.35;
const GROWTH: f64 = 0.7;
/// Estimates use the last rounds that make up at least this share of the work.
const WINDOW: f64 = 0.7;
/// The scouts' share of a round: as a rule, and within two rounds of a better champion or while
/// searches are due and the goal is in sight.
const SCOUTING: (f64, f64) = (0.1, 0.25);
/// The searches that are still due are all made once the error is within this factor of the goal.
const NEAR_GOAL: f64 = 1.3;
/// The shares with rovers: as a rule, and until the run is this many times as long as it was when
/// the champion last rose.
const ROAMING: (f64, f64) = (0.3, 0.5);
const PLATEAU: f64 = 3.0;
/// What rovers find is of use only in the next round, so theirs take at most this much work.
const LONGEST_ROAM: f64 = 12e9;
/// An atlas is made from this many draws a chain, if the run is long enough.
const ATLAS_DRAWS: usize = 3000;

/// The cold chain's share of the sampling.
pub(super) fn cold_share(ladder: &Ladder) -> f64 {
    if ladder.is_cold() { 1.0 } else { 0.3 }
}

impl Round {
    fn is_dense(&self) -> bool {
        parents::links(&self.champion).count() as f64 >= DENSE * self.champion.len() as f64
    }

    /// Whether the modes are best found by rovers, and weighed by leaps.
    pub(super) fn suits_rovers(&self) -> bool {
        self.is_dense() && self.champion.len() <= MAX_ATLAS
    }

    /// Whether rovers have found the champion so lately that they may well find a better one.
    pub(super) fn is_rising(&self) -> bool {
        self.plan.roams && self.spent < PLATEAU * self.summit.1
    }

    /// A wide graph is never tempered: its modes are local, and blocks cross them for far less.
    pub(super) fn ladder(
        &self,
        walkers: &[Walker],
        estimates: &Estimates,
        has_rovers: bool,
    ) -> Ladder {
        let (old, p) = (&self.plan.ladder, self.champion.len());
        if old.is_cold() {
            let is_worth = if !has_rovers && self.is_dense() {
                p <= 2 * MAX_ATLAS
            } else if p <= MAX_ATLAS {
                !(self.plan.roams || self.is_dense())
                    && self.spent > PATIENCE * p as f64
                    && estimates.arcs.iter().any(|arc| arc.spread > APART)
            } else {
                self.is_dense() && p <= 2 * MAX_ATLAS
            };
            return if is_worth { Ladder::guess(p) } else { Ladder::default() };
        }
        let copies = old.0.len() - 1;
        let sum = |part: &dyn Fn(&Walker) -> f64| walkers.iter().map(part).sum::<f64>();
        let sweeps = (sum(&|walker| walker.takings.hot.moves) / copies as f64).max(1.0);
        old.respaced(&Vec::from_iter(
            (0..copies).map(|rung| sum(&|walker| walker.takings.rejections[rung]) / sweeps),
        ))
    }

    /// The work of each chain in this round. Rounds lengthen, but less so as the goal comes near.
    pub(super) fn length(&self, chains: usize, is_new_start: bool) -> f64 {
        let needed = (self.largest_error / self.goals.precision).powi(2) * 1.1 - 1.0;
        let is_calm = !is_new_start && (needed > 0.0 || self.news.is_empty());
        let urgency = if is_calm { needed.clamp(0.3, 1.0) } else { 1.0 };
        let mut work = self.spent * urgency * if self.number == 1 { FIRST_GROWTH } else { GROWTH };
        if self.plan.roams {
            work = work.min(LONGEST_ROAM.max(0.1 * self.spent));
        }
        let left = self.budget - self.spent;
        if 1.3 * work > left && left > 0.0 {
            work = left.max(0.05 * self.spent);
        }
        work / chains as f64
    }

    /// The first round that estimates will use once the `coming` work is done.
    pub(super) fn first_kept(&self, walker: &Walker, coming: f64) -> usize {
        let (mut first, mut kept) = (self.first_round, estimates::work_of(walker) + coming);
        let whole = self.spent / self.chains as f64 + coming;
        for batches in walker.history.chunk_by(|a, b| a.round == b.round) {
            kept -= batches.iter().map(|batch| batch.work()).sum::<f64>();
            if kept < WINDOW * whole {
                break;
            }
            first = first.max(batches[0].round.saturating_add(1));
        }
        first
    }

    /// Cuts the work of a round into scouting, batches, sweeps and draws.
    pub(super) fn schedule(&self, plan: &mut Plan, walkers: &[Walker], work: f64) {
        let (p, draws) = (self.champion.len(), self.goals.draws);
        let guess = (HOT_MOVES * p) as f64 * (plan.arms[EDGES].cost + plan.arms[TURNS].cost);
        let measured: Yield = walkers.iter().map(|walker| walker.takings.hot).sum();
        let hot_work =
            (plan.ladder.0.len() - 1) as f64 * (guess + measured.work) / (1.0 + measured.moves);
        // A sweep tries a few moves at each vertex, unless the round would then be short of draws.
        let usual = (75 + 3 * p) as f64 * plan.arms[EDGES].cost;
        let brief = (work / 64.0).min(work / (0.7 * draws as f64) + (2000 + 30 * p) as f64);
        let share = cold_share(&plan.ladder);
        let beside_copies =
            if plan.ladder.is_cold() { 0.0 } else { hot_work * share / (1.0 - share) };
        plan.cold_work = usual.min(brief).max(beside_copies);
        plan.sweep_work = plan.cold_work + hot_work + sweep::OVERHEAD;

        let is_fruitful = self.last_gain > 1 && self.number <= self.last_gain + 2;
        let tolerance = self.goals.tolerance();
        let is_due = self.searches[1] < self.searches_due && self.largest_error < 2.0 * tolerance;
        plan.scouting = work
            * match (plan.roams, is_fruitful || is_due) {
                _ if self.number == 1 => 0.0,
                (true, _) if self.is_rising() => ROAMING.1,
                (true, _) => ROAMING.0,
                (false, true) => SCOUTING.1,
                (false, false) => SCOUTING.0,
            };
        if self.largest_error < NEAR_GOAL * tolerance.min(self.goals.precision) {
            plan.searches = self.searches_due.div_ceil(walkers.len());
        }
        let sampling = work - plan.scouting;
        plan.batches = STRETCHES.div_ceil(walkers.len()).max(4) as u32;
        plan.batch_work = sampling / f64::from(plan.batches);

        let kept = walkers[0].history.iter().filter(|batch| batch.round >= self.first_round);
        let window = sampling + kept.map(|batch| batch.work()).sum::<f64>();
        let wanted = draws.max(if plan.atlas.beginnings.is_empty() { 100 } else { ATLAS_DRAWS });
        plan.sweeps_a_draw = ((window / plan.sweep_work / (1.4 * wanted as f64)) as u32).max(1);
    }
}
