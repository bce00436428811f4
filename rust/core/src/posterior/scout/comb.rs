//! Combs the graph for small modes, one neighbourhood at a time.
//!
//! A mode in which a few vertices have become roots is hidden from other scouts for as long as those
//! vertices have ancestors. So here a block is sealed off: its members take parents only from one
//! another. Each position in the block is provided for, and the sets of many draws are listed.

use super::{BLOCK, FOUND, Scout};
use crate::Result;
use crate::posterior::layers::{Mask, members};
use crate::posterior::parents;
use crate::posterior::ties::Ties;
use crate::score::Column;

/// The draws of each block, and the power of the weights that they follow.
const DRAWS: usize = 32;
const POWER: f64 = 0.8;
/// The merit of a set that every draw had. It is low, since the rest of the graph had no say.
const MERIT: f32 = 0.2 * FOUND;
/// The most positions that are tried for one member.
const POSITIONS: usize = 24;

impl Scout<'_> {
    /// Lists the sets that a sealed block around each vertex often has.
    pub fn comb(&mut self) -> Result<()> {
        let p = self.graph.len();
        let mut ties = Ties::of_menus(self.menus);
        parents::links(&self.graph).for_each(|(v, u)| ties.tie(u.into(), v.into(), 2.0));
        self.heat(POWER);
        for seed in 0..p as Column {
            self.stop.check()?;
            let mut block = vec![seed];
            ties.grow(&mut block, BLOCK, self.rng);
            self.reach.is_sealed = true;
            self.comb_block(&block);
            self.reach.is_sealed = false;
        }
        Ok(())
    }

    fn comb_block(&mut self, block: &[Column]) {
        self.make_room(block);
        block.iter().for_each(|&v| self.list_present(v.into()));
        self.block.gather(block, &self.graph, self.menus, self.reach);
        for (member, &v) in block.iter().enumerate() {
            self.try_positions(v.into(), ((1 << block.len()) - 1) ^ 1 << member);
        }
        let settings =
            self.block.draw_settings(block, DRAWS, (&self.graph, self.menus), self.reach, self.rng);
        self.climber.meter().add(self.block.work() + 100.0 * settings.len() as f64);
        for (member, &v) in block.iter().enumerate() {
            let menu = &mut self.menus[usize::from(v)];
            let mut drawn = Vec::from_iter(settings.iter().skip(member).step_by(block.len()));
            drawn.sort_unstable();
            for same in drawn.chunk_by(|a, b| a == b) {
                let entry = menu.entries()[usize::from(*same[0])];
                let merit = MERIT * same.len() as f32 / DRAWS as f32;
                menu.offer(&entry.set, entry.score, merit, self.beta);
            }
        }
    }

    /// Puts on trial the best parents for v after these members, and then for each of the members
    /// that they need, the same without it.
    fn try_positions(&mut self, v: usize, others: Mask) {
        let (mut positions, mut done) = (vec![others], 0);
        while let Some(&before) = positions.get(done).filter(|_| done < POSITIONS) {
            for member in members(self.try_position(v, before)) {
                if !positions.contains(&(before ^ 1 << member)) {
                    positions.push(before ^ 1 << member);
                }
            }
            done += 1;
        }
    }
}
