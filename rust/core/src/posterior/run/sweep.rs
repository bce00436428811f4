//! One sweep of a chain: some moves of each kind on each replica, and swaps between them.

use rand::RngExt;

use super::Worker;
use crate::Generator;
use crate::posterior::adapt::{
    BLOCKS, COVERED, EDGES, HOT_MOVES, INDEPENDENT, Mechanism, Plan, REVERSALS, Report,
    SWEEP_OVERHEAD, Usage,
};
use crate::posterior::model::Model;
use crate::posterior::moves::{Mover, Proposals, Replica};

/// More independence proposals in a row than this would add nothing.
const MOST_INDEPENDENT: usize = 4;

/// Makes the next sweep of the report's open batch, and returns its work.
pub(super) fn sweep(
    (model, plan): (&Model, &Plan),
    replicas: &mut [Replica],
    Worker { room, scratch, tallies }: &mut Worker,
    report: &mut Report,
    rng: &mut Generator,
) -> f64 {
    let (mut work, regresses) = (SWEEP_OVERHEAD, plan.ablation.keeps(Mechanism::Regressions));
    let proposals = Proposals::new(model, &plan.parents, &plan.tables().tickets);
    for (rung, (replica, &beta)) in replicas.iter_mut().zip(&plan.ladder.0).enumerate() {
        let tallies = (rung == 0).then_some(&mut *tallies);
        let mut mover =
            Mover { model, proposals, beta, regresses, replica, room, scratch, rng, tallies };
        if rung == 0 {
            work += cold_sweep(&mut mover, plan, &mut report.kernels);
        } else {
            // The weights of parents know only the cold chain's tastes.
            mover.proposals.blind *= 4;
            let reversals = if plan.ablation.keeps(Mechanism::Reversals) { HOT_MOVES } else { 0 };
            (0..HOT_MOVES * model.p).for_each(|_| mover.edge());
            (0..reversals * model.p).for_each(|_| mover.reverse());
            work += enter(&mut mover, &mut report.hot, 1);
        }
    }
    let parity = report.history.open.sweeps as usize;
    if !plan.ladder.is_cold() && plan.ladder.exchange(replicas, parity, &mut report.rejections, rng)
    {
        for (v, (new, old)) in replicas[0].graph.iter().zip(&replicas[1].graph).enumerate() {
            tallies.change(v, old, new, false);
        }
    }
    work
}

/// Enters what the last moves cost and yielded, and returns the cost.
fn enter(mover: &mut Mover<'_>, usage: &mut Usage, moves: usize) -> f64 {
    let work = mover.room.scorer.meter.take();
    usage.moves += moves as f64;
    usage.work += work;
    usage.credit += mover.tallies.as_mut().map_or(0.0, |it| std::mem::take(&mut it.credit));
    work
}

/// Makes each kind of move about as often as the plan says, and returns the work.
fn cold_sweep(mover: &mut Mover<'_>, plan: &Plan, usages: &mut [Usage]) -> f64 {
    let tables = plan.tables();
    let mut about = |mean: f64| (mean + mover.rng.random::<f64>()) as usize;
    let (rates, mut work) = (&tables.block_rates, 0.0);
    let total = rates.last().copied().unwrap_or(0.0);
    let [edges, reversals, covered, independent] =
        [EDGES, REVERSALS, COVERED, INDEPENDENT].map(|kernel| about(plan.moves_a_sweep(kernel)));
    for _ in 0..about(total) {
        let bar = mover.rng.random::<f64>() * total;
        let at = BLOCKS + rates.partition_point(|&sum| sum <= bar).min(rates.len() - 1);
        mover.block(&plan.kernels[at].block, &plan.candidates);
        work += enter(mover, &mut usages[at], 1);
    }
    if !tables.proposal.is_empty() {
        let count = independent.min(MOST_INDEPENDENT);
        (0..count).all(|_| mover.propose_whole(&plan.support, &tables.proposal));
        work += enter(mover, &mut usages[INDEPENDENT], count);
    }
    if !plan.reversals.is_empty() {
        (0..reversals).for_each(|_| mover.reverse_among(&plan.reversals));
        work += enter(mover, &mut usages[REVERSALS], reversals);
    }
    if covered > 0 && !plan.covered.is_empty() {
        mover.reverse_paths(&tables.paths, covered * plan.covered.len().div_ceil(3));
        work += enter(mover, &mut usages[COVERED], covered);
    }
    // Switches count as edge moves, or those would seem ever dearer and be starved. With a prior on
    // classes each would count a class, and so cost more than it gains.
    let is_worth = !mover.model.assumptions.per_class && plan.ablation.keeps(Mechanism::Switches);
    let switches = if is_worth { &tables.switches[..] } else { &[] };
    (0..edges).for_each(|_| mover.edge());
    switches.iter().for_each(|switches| mover.switch(switches, &plan.candidates));
    work + enter(mover, &mut usages[EDGES], edges + switches.len())
}
