//! Lists the settings that jumps go between.

use rand::{RngExt, SeedableRng};

use super::Tuner;
use crate::Generator;
use crate::posterior::menu::Menu;
use crate::posterior::moves::{Bench, block};
use crate::posterior::rounds::Walker;
use crate::posterior::rounds::plan::{Arm, BLOCKS};
use crate::score::Column;

/// Making a list may take this share of the work that will use it, and at most this much.
const LISTING: (f64, f64) = (0.09, 2e6);
/// A list must cover this share of its block's weight.
const LEAST_COVERED: f64 = 0.2;
/// A list that covers it all takes over this share of the block's moves.
const TAKEN_OVER: f64 = 0.75;

/// A block to list settings for, with the arms that it has: one of block moves, and one of jumps.
struct Listing {
    block: Vec<Column>,
    share: f64,
    plain: Option<Arm>,
    old: Option<Arm>,
    rng: Generator,
}

impl Tuner<'_, '_> {
    /// Lists settings anew for the arms that jump, and moves a part of each block's share to jumps
    /// if a short list covers it.
    pub(super) fn list_jumps(&mut self, arms: &mut Vec<Arm>, menus: &[Menu]) {
        let mut listings = Vec::<Listing>::new();
        for arm in arms.drain(BLOCKS..) {
            let at = listings.iter().position(|it| it.block == arm.block).unwrap_or_else(|| {
                let (block, rng) = (arm.block.clone(), Generator::from_rng(self.rng));
                listings.push(Listing { block, share: 0.0, plain: None, old: None, rng });
                listings.len() - 1
            });
            let Listing { share, plain, old, .. } = &mut listings[at];
            *share += arm.share;
            let place = if arm.settings.is_empty() { plain } else { old };
            *place = Some(arm);
        }
        let (walkers, work) = (self.walkers, self.work);
        let lists = self
            .crew
            .map(&listings, |worker, it| it.jumps(&mut worker.bench, walkers, menus, work));
        for (Listing { mut plain, old, .. }, list) in listings.into_iter().zip(lists) {
            if let Some((mut jumps, covered)) = list {
                if let Some(plain) = &mut plain {
                    plain.share *= 1.0 - covered * TAKEN_OVER;
                    jumps.share -= plain.share;
                }
                jumps.cost = old.map_or(jumps.cost, |old| old.cost);
                arms.push(jumps);
            }
            arms.extend(plain);
        }
    }
}

impl Listing {
    /// An arm of jumps between settings drawn beside each chain's graph, and the share of the
    /// block's weight that they cover, by Good and Turing's estimate. `work` is that of the round.
    fn jumps(
        &self,
        bench: &mut Bench,
        walkers: &[Walker],
        menus: &[Menu],
        work: f64,
    ) -> Option<(Arm, f64)> {
        let (block, share, rng) = (&self.block, self.share, &mut self.rng.clone());
        let (k, mut settings) = (block.len(), Vec::new());
        let mut allowance = (LISTING.0 * share * work).min(LISTING.1);
        let each = 150.0 * k as f64;
        if allowance < 8.0 * each + block::expected_cost(k, 0) {
            return None;
        }
        let first = rng.random_range(0..walkers.len());
        let sides = ((allowance / 3.0 / block::expected_cost(k, 0)) as usize)
            .clamp(1, walkers.len().min(4));
        allowance /= sides as f64;
        for walker in walkers.iter().cycle().skip(first).take(sides) {
            let count = ((allowance / each) as usize).min(4 << k);
            settings.extend(bench.block.draw_settings(
                block,
                count,
                (&walker.graphs[0], menus),
                &mut bench.reach,
                rng,
            ));
        }
        let mut drawn = Vec::from_iter(settings.chunks_exact(k));
        drawn.sort_unstable();
        let once = drawn.chunk_by(|a, b| a == b).filter(|same| same.len() == 1).count();
        let covered = 1.0 - once as f64 / drawn.len().max(1) as f64;
        drawn.dedup();
        let arm = Arm {
            block: block.clone(),
            settings: drawn.concat(),
            share,
            cost: 100.0 + 40.0 * k as f64,
        };
        (drawn.len() >= 2 && covered > LEAST_COVERED).then_some((arm, covered))
    }
}
