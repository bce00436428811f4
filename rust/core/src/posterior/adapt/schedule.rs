//! How long a round is, whether it is tempered, and how its work is cut up.

use super::{EDGES, Mechanism, Plan, Planner, REVERSALS, TUNING, Usage};
use crate::posterior::diagnose::{STRETCHES, Standing};
use crate::posterior::moves::Ladder;
use crate::posterior::moves::independence::MAX_SUPPORTED;

/// A hot copy makes this many edge moves for each vertex in a sweep, and as many reversals.
pub(crate) const HOT_MOVES: usize = 3;
/// The work of a sweep besides its moves.
pub(crate) const SWEEP_OVERHEAD: f64 = 150.0;
/// An independence proposal is made from this many draws a chain, if the run is long enough.
const DRAWS_FOR_SUPPORT: usize = 3000;

impl Planner<'_, '_> {
    /// A wide graph is never tempered: its modes are local, and blocks cross them for far less.
    pub(super) fn ladder(&self) -> Ladder {
        let (old, p) = (&self.last.ladder, self.standing.best.len());
        if old.is_cold() {
            let is_stuck = p <= MAX_SUPPORTED
                && self.standing.spent > TUNING.patience * p as f64
                && self.estimates.arcs.iter().any(|arc| arc.spread > TUNING.apart);
            let is_dense = p <= 2 * MAX_SUPPORTED && self.density() >= TUNING.very_dense;
            let is_worth = self.uses(Mechanism::Tempering) && (is_stuck || is_dense);
            return if is_worth { Ladder::guess(p, TUNING.hottest) } else { Ladder::default() };
        }
        let sweeps = (self.hot().moves / (old.0.len() - 1) as f64).max(1.0);
        let rate = |rung| self.reports.iter().map(|it| it.rejections[rung] / sweeps).sum::<f64>();
        old.respaced(&Vec::from_iter((0..old.0.len() - 1).map(rate)), TUNING.refused)
    }

    fn hot(&self) -> Usage {
        self.reports.iter().map(|report| report.hot).sum()
    }

    /// The work of all the chains. Rounds lengthen, but less so as the goal comes near.
    pub(super) fn length(&self, is_new_start: bool) -> f64 {
        let &Standing { rounds, spent, budget, largest_error, goals, .. } = self.standing;
        let needed = (largest_error / goals.precision).powi(2) * 1.1 - 1.0;
        let is_calm = !is_new_start && (needed > 0.0 || self.standing.news.is_empty());
        let urgency = if is_calm { needed.clamp(0.3, 1.0) } else { 1.0 };
        let work = spent * urgency * if rounds == 1 { TUNING.first_growth } else { TUNING.growth };
        let confirms =
            !self.last.ladder.is_cold() && largest_error <= TUNING.nearly * goals.tolerance();
        let work = if confirms { work.max(TUNING.confirmation * spent) } else { work };
        let left = budget - spent;
        if 1.3 * work > left && left > 0.0 { left.max(0.05 * spent) } else { work }
    }

    /// The first round that estimates will use once a chain has done the `coming` work.
    pub(super) fn first_kept(&self, coming: f64) -> usize {
        let history = &self.reports[0].history;
        let (mut first, mut kept) = (0, history.work() + coming);
        let whole = self.standing.spent / self.reports.len() as f64 + coming;
        for batches in history.finished.chunk_by(|a, b| a.round == b.round) {
            kept -= batches.iter().map(|batch| batch.work()).sum::<f64>();
            if kept < TUNING.window * whole {
                break;
            }
            first = batches[0].round.saturating_add(1);
        }
        first
    }

    /// Cuts a chain's work in a round into searches, batches, sweeps and draws.
    pub(super) fn schedule(&self, plan: &mut Plan, work: f64, first_round: usize) {
        let &Standing { rounds, last_gain, largest_error, goals, searches_due, .. } = self.standing;
        let (p, chains, hot) = (self.standing.best.len(), self.reports.len(), self.hot());
        let guess =
            (HOT_MOVES * p) as f64 * (plan.kernels[EDGES].cost + plan.kernels[REVERSALS].cost);
        let hot_work = (plan.ladder.0.len() - 1) as f64 * (guess + hot.work) / (1.0 + hot.moves);
        // A sweep tries a few moves at each vertex, unless the round would then be short of draws.
        let usual = (75 + 3 * p) as f64 * plan.kernels[EDGES].cost;
        let brief = (work / 64.0).min(work / (0.7 * goals.draws as f64) + (2000 + 30 * p) as f64);
        let beside_copies = hot_work * TUNING.cold_share / (1.0 - TUNING.cold_share);
        plan.cold_work = usual.min(brief).max(beside_copies);
        plan.sweep_work = plan.cold_work + hot_work + SWEEP_OVERHEAD;

        // The searches that are still due get more work near the goal, and are all made at it.
        let is_fruitful = last_gain > 1 && rounds <= last_gain + 2;
        let is_due =
            self.standing.searches < searches_due && largest_error < 2.0 * goals.tolerance();
        let share = if is_fruitful || is_due { TUNING.searching_hard } else { TUNING.searching };
        plan.searching = if rounds == 1 { 0.0 } else { share * work };
        if largest_error < 1.3 * goals.tolerance().min(goals.precision) {
            plan.searches = searches_due.div_ceil(chains);
        }
        let sampling = work - plan.searching;
        plan.batches = STRETCHES.div_ceil(chains).max(4) as u32;
        plan.batch_work = sampling / f64::from(plan.batches);

        let kept = self.reports[0].history.batches().filter(|batch| batch.round >= first_round);
        let window = sampling + kept.map(|batch| batch.work()).sum::<f64>();
        let least = if plan.support.prefixes.is_empty() { 100 } else { DRAWS_FOR_SUPPORT };
        let sweeps = window / plan.sweep_work;
        plan.sweeps_a_draw = ((sweeps / (1.4 * goals.draws.max(least) as f64)) as u32).max(1);
    }
}
