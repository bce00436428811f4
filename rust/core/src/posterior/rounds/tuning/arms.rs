//! The mix of moves. Each arm keeps a share of the work in proportion to the value of the flips
//! that it made, where a flip is worth more the larger its arc's error and the rarer its flips.

use super::{Needs, Tuner};
use crate::posterior::menu::Menu;
use crate::posterior::moves::leap::MAX_ATLAS;
use crate::posterior::parents::{self, Link};
use crate::posterior::rounds::plan::{Arm, BLOCKS, EDGES, LEAPS, STROLLS, TURNS, Yield};
use crate::posterior::rounds::rivals::Rift;

/// The least shares, before all are scaled to add up to 1. Flips alone would starve the moves that
/// prepare the way for others: the edge moves that bring in rare parents, and the turns that enter
/// new modes.
const FLOORS: [(usize, f64); 3] = [(EDGES, 0.55), (TURNS, 0.38), (STROLLS, 0.17)];
/// Leaps get at least this share on graphs with this many edges a vertex. A sparser graph has too
/// many orders for an atlas.
const LEAP_FLOOR: f64 = 0.8;
const LEAP_DENSITY: f64 = 1.8;
/// The share for new blocks: in the first round, while the chains are far apart, and else.
const TRIAL: (f64, f64, f64) = (0.6, 0.3, 0.12);
/// The part of its share that an arm keeps whatever it yielded.
const MEMORY: f64 = 0.25;

impl Tuner<'_, '_> {
    pub(super) fn arms(
        &mut self,
        menus: &[Menu],
        rifts: &[Rift],
        draws: &[&[Link]],
        needs: &Needs,
    ) -> Vec<Arm> {
        let scale = |arms: &mut [Arm], sum: f64| {
            let total: f64 = arms.iter().map(|arm| arm.share).sum();
            arms.iter_mut().for_each(|arm| arm.share = arm.share / total.max(1e-300) * sum);
        };
        let is_apart = self.estimates.arcs.iter().any(|arc| arc.spread > 0.4);
        let trial = if self.last.arms.is_empty() {
            TRIAL.0
        } else if is_apart {
            TRIAL.1
        } else {
            TRIAL.2
        };
        let mut arms = self.rewarded();
        scale(&mut arms, 1.0 - trial);
        for (arm, floor) in FLOORS {
            arms[arm].share = arms[arm].share.max(floor);
        }
        let model = self.crew.model;
        for (arm, name) in [(TURNS, "turns"), (STROLLS, "strolls")] {
            if !model.uses(name) {
                arms[arm].share = 0.0;
            }
        }
        let (p, edges) = (menus.len(), parents::links(self.champion).count());
        let can_leap =
            model.uses("leaps") && p <= MAX_ATLAS && edges as f64 >= LEAP_DENSITY * p as f64;
        arms[LEAPS].share = if can_leap { arms[LEAPS].share.max(LEAP_FLOOR) } else { 0.0 };
        if model.uses("blocks") {
            self.add_blocks(&mut arms, trial, (menus, rifts), draws, needs);
        }
        if model.uses("jumps") {
            self.list_jumps(&mut arms, menus);
        }
        scale(&mut arms, 1.0);
        arms
    }

    /// The last round's arms with their new shares and costs, less the blocks that earned nothing.
    fn rewarded(&self) -> Vec<Arm> {
        if self.last.arms.is_empty() {
            let lookup = 40.0 + 0.05 * self.crew.model.evidence.family_cost(3.0);
            let arm = |share, cost| Arm { block: Vec::new(), settings: Vec::new(), share, cost };
            return vec![
                arm(0.5, 50.0 + lookup / 2.0),
                arm(0.3, 300.0 + 6.0 * lookup),
                arm(0.2, 100.0 + 5.0 * self.champion.len() as f64),
                arm(0.0, 200.0 * self.champion.len() as f64),
            ];
        }
        let sum =
            |arm: usize| self.walkers.iter().map(|walker| walker.takings.arms[arm]).sum::<Yield>();
        let yields = Vec::from_iter((0..self.last.arms.len()).map(sum));
        let credit: f64 = yields.iter().map(|it| it.credit).sum();
        let memory = if credit > 0.0 { MEMORY } else { 1.0 };
        let reward = |(arm, it): (&Arm, &Yield)| Arm {
            block: arm.block.clone(),
            settings: arm.settings.clone(),
            share: memory * arm.share + (1.0 - memory) * it.credit / credit.max(1e-300),
            cost: ((arm.cost + it.work) / (1.0 + it.moves)).clamp(1.0, 1e14),
        };
        let least = 0.1 / (self.champion.len() + 50) as f64;
        let arms = self.last.arms.iter().zip(&yields).map(reward).enumerate();
        arms.filter(|(at, arm)| {
            *at < BLOCKS || (arm.share > least && arm.share * self.work > arm.cost)
        })
        .map(|arm| arm.1)
        .collect()
    }
}
