//! Proposes new blocks: where peaks differ, where draws differ, at random where errors are, and
//! where the menus promise what the chains lack.

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::{Needs, Tuner};
use crate::posterior::menu::Menu;
use crate::posterior::moves::{Lottery, MAX_BLOCK, block};
use crate::posterior::parents::{self, Link};
use crate::posterior::rounds::plan::{Arm, BLOCKS};
use crate::posterior::rounds::rivals::{self, Rift};
use crate::posterior::ties::Ties;
use crate::score::Column;

/// A block is tried only if the round can pay for this many moves on it.
const LEAST_USES: f64 = 6.0;

impl Tuner<'_, '_> {
    /// Adds new blocks with this share of the work in all.
    pub(super) fn add_blocks(
        &mut self,
        arms: &mut Vec<Arm>,
        share: f64,
        (menus, rifts): (&[Menu], &[Rift]),
        draws: &[&[Link]],
        needs: &Needs,
    ) {
        let (p, ties) = (menus.len(), self.ties(menus));
        let disputed = self.disputed_blocks(draws, &needs.arcs, &ties);
        let seeds =
            Lottery::new(needs.vertices.iter().map(|need| need.sqrt() + 0.02).enumerate(), 4 * p);
        let grown = Vec::from_iter((0..self.affordable(p)).map(|_| {
            let mut block = vec![seeds.draw(self.rng.random()) as Column];
            ties.grow(&mut block, self.rng.random_range(3..=7), self.rng);
            (block, 1.0)
        }));
        let rifts = Vec::from_iter(rifts.iter().map(|rift| {
            let mut block = rift.block.clone();
            self.pad(&mut block, &ties);
            (block, (rift.gain.min(0.0) / 3.0).exp())
        }));
        let model = self.crew.model;
        let surprising = if model.uses("audits") {
            self.surprising_blocks(&rifts, menus, &ties)
        } else {
            vec![]
        };
        let kinds = [(surprising, 0.5), (rifts, 0.3), (disputed, 0.25), (grown, 0.15)];
        for ((blocks, part), name) in
            kinds.into_iter().zip(["audits", "rifts", "disputed", "grown"])
        {
            if model.uses(name) {
                self.try_blocks(arms, blocks, part * share, menus);
            }
        }
    }

    /// Half the time, gives a block one more vertex.
    fn pad(&mut self, block: &mut Vec<Column>, ties: &Ties) {
        let size = block.len() + self.rng.random_range(0..2);
        ties.grow(block, size.min(MAX_BLOCK), self.rng);
    }

    /// How many new blocks of one kind are worth making.
    fn affordable(&self, p: usize) -> usize {
        ((self.work / 1e5) as usize).clamp(4, 2 * p + 20)
    }

    /// Shares out `share` among weighted blocks, leaving out those that would hardly be used.
    fn try_blocks(
        &self,
        arms: &mut Vec<Arm>,
        mut blocks: Vec<(Vec<Column>, f64)>,
        share: f64,
        menus: &[Menu],
    ) {
        let cost = |block: &[Column]| cost(block, menus);
        blocks.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut left = share * self.work;
        blocks.retain(|(block, _)| {
            let least = LEAST_USES * cost(block);
            left -= if least <= left { least } else { return false };
            true
        });
        // A large block gets more of the work, but fewer moves.
        let claim = |(block, weight): &(Vec<Column>, f64)| weight * cost(block).sqrt();
        let total: f64 = blocks.iter().map(claim).sum();
        for candidate in blocks {
            let (share, mut block) = (share * claim(&candidate) / total, candidate.0);
            block.sort_unstable();
            match arms[BLOCKS..]
                .iter_mut()
                .find(|arm| arm.block == block && arm.settings.is_empty())
            {
                Some(arm) => arm.share += share,
                None => arms.push(Arm { cost: cost(&block), block, settings: Vec::new(), share }),
            }
        }
    }

    fn ties(&self, menus: &[Menu]) -> Ties {
        let mut ties = Ties::of_menus(menus);
        for arc in self.estimates.arcs.iter().filter(|arc| arc.chance > 0.03) {
            let doubt = arc.chance * (1.0 - arc.chance);
            ties.tie(
                arc.link.1.into(),
                arc.link.0.into(),
                (0.4 * arc.adjacent.0.sqrt() + 2.4 * doubt) as f32,
            );
        }
        ties
    }

    /// The regions in which pairs of draws differ, weighted by the errors of their arcs.
    fn disputed_blocks(
        &mut self,
        draws: &[&[Link]],
        needs: &FxHashMap<Link, f64>,
        ties: &Ties,
    ) -> Vec<(Vec<Column>, f64)> {
        let (p, mut blocks) = (self.champion.len(), Vec::new());
        let wanted = self.affordable(p);
        for _ in (0..wanted.min(64)).filter(|_| !draws.is_empty()) {
            let [one, other] = [(); 2].map(|()| draws[self.rng.random_range(0..draws.len())]);
            for region in parents::regions(p, one, other) {
                let need = |link: &Link| needs.get(link).copied().unwrap_or(0.0);
                let weight = region.links.iter().map(need).fold(0.0, f64::max);
                if weight > 0.02 {
                    let at = |v: Column| {
                        region
                            .links
                            .iter()
                            .filter(|link| link.0 == v || link.1 == v)
                            .map(need)
                            .sum()
                    };
                    blocks.push((
                        rivals::core_of(&region, self.rng.random_range(5..=MAX_BLOCK), at),
                        weight,
                    ));
                }
            }
        }
        blocks.sort_by(|a, b| b.1.total_cmp(&a.1));
        blocks.truncate(wanted);
        for (block, _) in &mut blocks {
            self.pad(block, ties);
        }
        blocks
    }
}

/// The expected work of a move on this block.
pub(super) fn cost(block: &[Column], menus: &[Menu]) -> f64 {
    let entries = block.iter().map(|&v| menus[usize::from(v)].entries().len()).sum();
    block::expected_cost(block.len(), entries)
}
