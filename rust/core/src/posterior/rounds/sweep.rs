//! One sweep of a chain: some moves of each kind on each replica, and swaps between them.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::plan::{Arm, BLOCKS, EDGES, LEAPS, Plan, STROLLS, TURNS, Yield};
use crate::Generator;
use crate::posterior::Model;
use crate::posterior::ledger::Ledger;
use crate::posterior::moves::{Bench, Focus, Mover, Proposals, Replica};

/// A hot copy makes this many edge moves for each vertex in a sweep, and as many turns.
pub(super) const HOT_MOVES: usize = 3;
/// More leaps in a row than this would add nothing.
const MOST_LEAPS: usize = 4;

/// What a chain's moves have cost and yielded in this round.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Takings {
    pub arms: Vec<Yield>,
    /// Each sweep of each hot copy counts as one move.
    pub hot: Yield,
    /// For each rung, the sum over sweeps of the chance of refusing a swap with the next.
    pub rejections: Vec<f64>,
}

impl Takings {
    pub fn new(plan: &Plan) -> Self {
        Self {
            arms: vec![Yield::default(); plan.arms.len()],
            hot: Yield::default(),
            rejections: vec![0.0; plan.ladder.0.len() - 1],
        }
    }

    pub fn fits(&self, plan: &Plan) -> bool {
        let numbers =
            self.arms.iter().chain([&self.hot]).flat_map(|it| [it.moves, it.work, it.credit]);
        (self.arms.len(), self.rejections.len() + 1) == (plan.arms.len(), plan.ladder.0.len())
            && numbers.chain(self.rejections.iter().copied()).all(|x| (0.0..1e30).contains(&x))
    }
}

/// The work of a sweep besides its moves.
pub(super) const OVERHEAD: f64 = 150.0;

/// Makes the sweep of this `number`, and returns its work.
pub(super) fn sweep(
    (model, plan): (&Model, &Plan),
    replicas: &mut [Replica],
    number: usize,
    (bench, ledger): (&mut Bench, &mut Ledger),
    takings: &mut Takings,
    rng: &mut Generator,
) -> f64 {
    let (tables, blind, mut work) = (plan.tables(), blindness(model), OVERHEAD);
    let proposals =
        Proposals { lotteries: &plan.lotteries, tickets: &tables.parent_tickets, blind };
    for (rung, (replica, &beta)) in replicas.iter_mut().zip(&plan.ladder.0).enumerate() {
        let focus = Focus { lottery: &plan.focus, tickets: &tables.focus_tickets };
        let mut mover = Mover { model, proposals, focus, beta, replica, bench, rng, ledger: None };
        if rung == 0 {
            mover.ledger = Some(ledger);
            work += cold_sweep(&mut mover, plan, &mut takings.arms);
        } else {
            // The lotteries know only the cold chain's tastes.
            mover.focus = Focus { lottery: &tables.even.0, tickets: &tables.even.1 };
            mover.proposals.blind = 4 * blind;
            (0..HOT_MOVES * model.p).for_each(|_| mover.edge());
            (0..HOT_MOVES * model.p).for_each(|_| mover.turn());
            work += enter(&mut mover, &mut takings.hot, 1);
        }
    }
    if !plan.ladder.is_cold()
        && plan.ladder.exchange(replicas, number, &mut takings.rejections, rng)
    {
        for (v, (new, old)) in replicas[0].graph.iter().zip(&replicas[1].graph).enumerate() {
            ledger.change(v, old, new, false);
        }
    }
    work
}

/// The chance of a blind proposal, in 256ths. It is lower where a new family is dear.
fn blindness(model: &Model) -> u8 {
    (4000.0 / model.evidence.family_cost(3.0)).clamp(2.0, 40.0) as u8
}

/// Enters what the last moves cost and yielded, and returns the cost.
fn enter(mover: &mut Mover<'_>, entry: &mut Yield, moves: usize) -> f64 {
    let work = mover.bench.scorer.meter.take();
    entry.moves += moves as f64;
    entry.work += work;
    entry.credit += mover.ledger.as_mut().map_or(0.0, |ledger| std::mem::take(&mut ledger.credit));
    work
}

/// Makes each kind of move about as often as the plan says, and returns the work.
fn cold_sweep(mover: &mut Mover<'_>, plan: &Plan, yields: &mut [Yield]) -> f64 {
    let (tables, mut about) =
        (plan.tables(), |mean: f64| (mean + mover.rng.random::<f64>()) as usize);
    let (rates, mut work) = (&tables.block_rates, 0.0);
    let total = rates.last().copied().unwrap_or(0.0);
    let [edges, turns, strolls, leaps] =
        [EDGES, TURNS, STROLLS, LEAPS].map(|arm| about(plan.moves_a_sweep(arm)));
    for _ in 0..about(total) {
        let bar = mover.rng.random::<f64>() * total;
        let at = BLOCKS + rates.partition_point(|&sum| sum <= bar).min(rates.len() - 1);
        let Arm { block, settings, .. } = &plan.arms[at];
        if settings.is_empty() {
            mover.block(block, &plan.menus);
        } else {
            mover.jump(block, settings, &tables.jumps[at], &plan.menus);
        }
        work += enter(mover, &mut yields[at], 1);
    }
    if !tables.routes.is_empty() {
        let leaps = leaps.min(MOST_LEAPS);
        (0..leaps).all(|_| mover.leap(&plan.atlas, &tables.routes));
        work += enter(mover, &mut yields[LEAPS], leaps);
    }
    if !plan.turns.is_empty() {
        (0..turns).for_each(|_| mover.turn_among(&plan.turns));
        work += enter(mover, &mut yields[TURNS], turns);
    }
    if strolls > 0 && !plan.strolls.is_empty() {
        mover.stroll(&tables.paths, strolls * plan.strolls.len().div_ceil(3));
        work += enter(mover, &mut yields[STROLLS], strolls);
    }
    // Switches count as edge moves, or those would seem ever dearer and be starved. With a prior on
    // classes each would count a class, and so cost more than it gains.
    let switches = if mover.model.assumptions.per_class || !mover.model.uses("switches") {
        &[]
    } else {
        &tables.switches[..]
    };
    (0..edges).for_each(|_| mover.edge());
    switches.iter().for_each(|switches| mover.switch(switches, &plan.menus));
    work + enter(mover, &mut yields[EDGES], edges + switches.len())
}
