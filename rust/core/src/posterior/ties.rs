//! Which vertices belong together, and blocks grown from that.

use rand::RngExt;

use super::menu::Menu;
use super::scout::FOUND;
use crate::Generator;
use crate::score::Column;

/// For each vertex, others with the strength of their tie.
pub(crate) struct Ties(Vec<Vec<(Column, f32)>>);

impl Ties {
    pub fn new(p: usize) -> Self {
        Self(vec![Vec::new(); p])
    }

    /// Ties each vertex to the parents in its likely sets. The menus must be sorted by merit.
    pub fn of_menus(menus: &[Menu]) -> Self {
        let mut ties = Self::new(menus.len());
        for (v, menu) in menus.iter().enumerate() {
            for entry in menu.entries().iter().take_while(|entry| entry.merit > 0.02) {
                entry.set.iter().for_each(|u| ties.tie(u, v, entry.merit.min(FOUND)));
            }
        }
        ties
    }

    /// Makes the tie of two vertices at least this strong.
    pub fn tie(&mut self, u: usize, v: usize, strength: f32) {
        for (from, to) in [(u, v as Column), (v, u as Column)] {
            match self.0[from].iter_mut().find(|tie| tie.0 == to) {
                Some(tie) => tie.1 = tie.1.max(strength),
                None => self.0[from].push((to, strength)),
            }
        }
    }

    pub fn of(&self, v: usize) -> &[(Column, f32)] {
        &self.0[v]
    }

    /// Adds vertices until the block has this size. Those tied to several members are favoured.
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
