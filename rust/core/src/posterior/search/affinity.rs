//! Which vertices belong together, and blocks grown from that.

use rand::RngExt;

use super::{Candidates, FOUND};
use crate::Generator;
use crate::score::Column;

/// For each vertex, others with the strength of their affinity.
pub(crate) struct Affinities(Vec<Vec<(Column, f32)>>);

impl Affinities {
    pub fn new(p: usize) -> Self {
        Self(vec![Vec::new(); p])
    }

    /// Joins each vertex to the parents in its likely sets. The candidates must be sorted by chance.
    pub fn of_candidates(candidates: &[Candidates]) -> Self {
        let mut affinities = Self::new(candidates.len());
        for (v, list) in candidates.iter().enumerate() {
            for entry in list.entries().iter().take_while(|entry| entry.chance > 0.02) {
                entry.set.iter().for_each(|u| affinities.raise(u, v, entry.chance.min(FOUND)));
            }
        }
        affinities
    }

    /// Makes the affinity of two vertices at least this strong, if both are among its own.
    pub fn raise(&mut self, u: usize, v: usize, strength: f32) {
        if u.max(v) >= self.0.len() {
            return;
        }
        for (from, to) in [(u, v as Column), (v, u as Column)] {
            match self.0[from].iter_mut().find(|known| known.0 == to) {
                Some(known) => known.1 = known.1.max(strength),
                None => self.0[from].push((to, strength)),
            }
        }
    }

    fn of(&self, v: usize) -> &[(Column, f32)] {
        &self.0[v]
    }

    /// Adds vertices until the block has this size. Those near to several members are favoured.
    pub fn grow(&self, block: &mut Vec<Column>, size: usize, rng: &mut Generator) {
        let (mut pulls, mut seen) = (Vec::<(Column, f32)>::with_capacity(32), 0);
        while block.len() < size.min(self.0.len()) {
            for &(u, strength) in block[seen..].iter().flat_map(|&v| self.of(v.into())) {
                match pulls.iter_mut().find(|pull| pull.0 == u) {
                    Some(pull) => pull.1 += strength,
                    None if !block.contains(&u) => pulls.push((u, strength)),
                    None => {}
                }
            }
            seen = block.len();
            let mut bar =
                rng.random::<f32>() * pulls.iter().map(|pull| pull.1 * pull.1).sum::<f32>();
            let chosen = pulls.iter().position(|pull| {
                bar -= pull.1 * pull.1;
                bar <= 0.0
            });
            let next = chosen.map_or_else(
                || rng.random_range(0..self.0.len()) as Column,
                |at| pulls.swap_remove(at).0,
            );
            pulls.retain(|pull| pull.0 != next);
            if !block.contains(&next) {
                block.push(next);
            }
        }
    }
}
