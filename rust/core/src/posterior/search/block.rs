//! New parents for a few vertices at once, drawn exactly from their candidates.
//!
//! With the edges into the block cut, a candidate makes a vertex follow the members that reach
//! the entry. Choices are free of cycles just when those masks form a DAG on the block.

use rand::RngExt;

use super::Candidates;
use crate::posterior::exact::{Layers, Mask, Place, Wide, members};
use crate::posterior::model::Reach;
use crate::score::{Column, Set};
use crate::{Generator, Stop};

/// The most vertices in a block.
pub(crate) const MAX_BLOCK: usize = 14;

/// Terms this many powers of two below the best are lost in rounding anyway.
const BITS: f64 = 53.0;

/// What one member of a block was given.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub vertex: usize,
    /// Its place among the vertex's candidates.
    pub entry: usize,
    /// The members that come before it in one order of the new DAG.
    pub before: Mask,
}

#[derive(Default)]
pub(crate) struct Block {
    /// Those of the chosen vertices whose present parents are candidates. The others stay as
    /// they are, since the move could not bring them back.
    pub members: Vec<Column>,
    pub choices: Vec<Choice>,
    layers: Layers,
    /// The mask of each entry of each member.
    masks: [Vec<u16>; MAX_BLOCK],
    /// A block is over too soon to be worth stopping.
    never: Stop,
}

impl Block {
    /// Finds the members, and cuts the edges into them.
    pub fn gather(
        &mut self,
        chosen: &[Column],
        graph: &[Set],
        candidates: &[Candidates],
        reach: &mut Reach,
    ) {
        let is_listed =
            |&&v: &&Column| candidates[usize::from(v)].position(&graph[usize::from(v)]).is_some();
        self.members.clear();
        self.members.extend(chosen.iter().filter(is_listed));
        reach.cut(&self.members);
    }

    /// Fills `choices`, and returns roughly the nanoseconds that it took.
    pub fn draw(
        &mut self,
        graph: &[Set],
        candidates: &[Candidates],
        reach: &mut Reach,
        rng: &mut Generator,
    ) -> f64 {
        self.choices.clear();
        if self.solve(graph, candidates, reach) && self.choose(candidates, rng).is_none() {
            self.choices.clear();
        }
        let k = self.members.len();
        cost(k, self.masks[..k].iter().map(Vec::len).sum(), self.layers.n_terms as f64)
    }

    /// Roughly the nanoseconds of a draw, before it is made. Pruning typically leaves 2.6ᵏ of the
    /// 3ᵏ terms.
    pub fn expected_cost(block: &[Column], candidates: &[Candidates]) -> f64 {
        let entries = block.iter().map(|&v| candidates[usize::from(v)].entries().len()).sum();
        cost(block.len(), entries, 2.6f64.powi(block.len() as i32))
    }

    /// Sums over the settings that make no cycle, and tells whether there is one.
    fn solve(&mut self, graph: &[Set], candidates: &[Candidates], reach: &mut Reach) -> bool {
        self.layers.n_terms = 0;
        if self.members.is_empty() {
            return false;
        }
        self.layers.sums.reset(self.members.len());
        for (member, (&v, masks)) in self.members.iter().zip(&mut self.masks).enumerate() {
            let list = &candidates[usize::from(v)];
            for &u in list.parents() {
                reach.of(graph, u.into());
            }
            masks.clear();
            masks.extend(list.entries().iter().map(|entry| reach.of_known_set(&entry.set) as u16));
            for (entry, &mask) in list.entries().iter().zip(&*masks) {
                if mask >> member & 1 == 0 {
                    self.layers.sums.add(member, mask.into(), entry.weight);
                }
            }
        }
        self.layers.sums.accumulate();
        self.layers.solve(BITS, &self.never).is_ok()
    }

    fn choose(&mut self, candidates: &[Candidates], rng: &mut Generator) -> Option<()> {
        let mut place = Place::default();
        while place.placed != self.layers.all() {
            let layer = self.layers.open(place.placed).draw(place.last, rng)?;
            let mut before = place.placed;
            for member in members(layer) {
                let entry = self.pick(member, place, candidates, rng)?;
                self.choices.push(Choice { vertex: self.members[member].into(), entry, before });
                before |= 1 << member;
            }
            place = Place { placed: before, last: layer };
        }
        Some(())
    }

    /// An entry of a member's list that puts it in this place.
    fn pick(
        &self,
        member: usize,
        Place { placed, last }: Place,
        candidates: &[Candidates],
        rng: &mut Generator,
    ) -> Option<usize> {
        let (sums, entries) =
            (&self.layers.sums, candidates[usize::from(self.members[member])].entries());
        let whole = sums.get(member, placed);
        let stale = if last == 0 { Wide::ZERO } else { sums.get(member, placed ^ last) };
        let mut bar = rng.random::<f64>() * (whole.mantissa - stale.in_units(whole.exponent));
        entries.iter().zip(&self.masks[member]).position(|(entry, &mask)| {
            let mask = Mask::from(mask);
            if mask & !placed == 0 && (last == 0 || mask & last != 0) {
                bar -= entry.weight.in_units(whole.exponent);
            }
            bar < 0.0
        })
    }
}

/// Roughly the nanoseconds of a move on k members with so many entries and terms in all.
fn cost(k: usize, entries: usize, terms: f64) -> f64 {
    (100 + 200 * k + 8 * entries + ((k * (k + 16)) << k) / 8) as f64 + 3.5 * terms
}
