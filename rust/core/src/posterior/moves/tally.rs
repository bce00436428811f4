//! What a chain writes down: how often it has each arc, how often that changes, and its draws.

use serde::{Deserialize, Serialize};

use crate::posterior::model::{Link, links};
use crate::score::{Column, Set};

/// One arc's record in a batch.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub link: Link,
    /// The sweeps that ended with the arc present.
    pub present: u32,
    /// The times that a move added or removed it.
    pub flips: u32,
}

/// A stretch of one chain.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Batch {
    pub round: usize,
    pub sweeps: u32,
    /// The planned work of a sweep, by which it is weighed against those of other rounds.
    pub sweep_work: f64,
    /// In the order of their links.
    pub tallies: Vec<Tally>,
    /// The edges of the draws, and for each draw where they end and its log weight.
    links: Vec<Link>,
    pub draws: Vec<(usize, f64)>,
}

impl Batch {
    pub fn work(&self) -> f64 {
        f64::from(self.sweeps) * self.sweep_work
    }

    pub fn keep(&mut self, graph: &[Set], log_weight: f64) {
        self.links.extend(links(graph));
        self.draws.push((self.links.len(), log_weight));
    }

    pub fn draw(&self, at: usize) -> &[Link] {
        &self.links[at.checked_sub(1).map_or(0, |last| self.draws[last].0)..self.draws[at].0]
    }

    /// Whether a batch from a file is on `p` vertices.
    pub fn fits(&self, p: usize) -> bool {
        let is_arc = |&(v, u): &Link| u != v && usize::from(u.max(v)) < p;
        self.sweeps < u32::MAX
            && (self.sweeps == 0) == self.draws.is_empty()
            && (self.sweeps == 0 || (1.0..1e15).contains(&self.sweep_work))
            && self.tallies.iter().all(|tally| is_arc(&tally.link) && tally.present <= self.sweeps)
            && self.links.iter().all(is_arc)
            && self.draws.is_sorted_by_key(|draw| draw.0)
            && self.draws.last().map_or(0, |draw| draw.0) == self.links.len()
            && (0..self.draws.len()).all(|at| self.draw(at).is_sorted_by(|a, b| a < b))
    }
}

#[derive(Clone, Copy, Default)]
struct Cell {
    /// The sweeps at which the arc went, less those at which it came. It may wrap round.
    present: u32,
    flips: u32,
    /// What one flip is worth to the estimates.
    value: f32,
    is_open: bool,
}

/// The tallies of the batch under way, spread out so that an arc is found at once. An arc is
/// touched only when it comes or goes, so settled ones cost nothing.
pub(crate) struct Tallies {
    p: usize,
    cells: Vec<Cell>,
    open: Vec<Link>,
    /// The sweeps that the batch has ended.
    pub sweeps: u32,
    /// The value of the flips since this was last taken.
    pub credit: f64,
}

impl Tallies {
    pub fn new(p: usize) -> Self {
        Self { p, cells: vec![Cell::default(); p * p], open: Vec::new(), sweeps: 0, credit: 0.0 }
    }

    #[inline(always)]
    fn cell(&mut self, v: usize, u: usize) -> &mut Cell {
        let cell = &mut self.cells[v * self.p + u];
        if !cell.is_open {
            cell.is_open = true;
            self.open.push((v as Column, u as Column));
        }
        cell
    }

    pub fn set_values(&mut self, values: impl Iterator<Item = (Link, f32)>) {
        values.for_each(|((v, u), value)| {
            self.cells[usize::from(v) * self.p + usize::from(u)].value = value
        });
    }

    /// Enters the arcs that differ between the old and the new parents of v, and counts them as
    /// flips if a move made them.
    #[inline]
    pub fn change(&mut self, v: usize, old: &Set, new: &Set, is_move: bool) {
        for (one, other, time) in [(old, new, self.sweeps), (new, old, self.sweeps.wrapping_neg())]
        {
            for u in one.iter().filter(|&u| !other.has(u)) {
                let cell = self.cell(v, u);
                cell.present = cell.present.wrapping_add(time);
                if is_move {
                    cell.flips = cell.flips.saturating_add(1);
                    self.credit += f64::from(cell.value);
                }
            }
        }
    }

    /// Goes on with a batch, from this DAG.
    pub fn open(&mut self, batch: &Batch, graph: &[Set]) {
        self.sweeps = batch.sweeps;
        for &Tally { link: (v, u), present, flips } in &batch.tallies {
            let cell = self.cell(v.into(), u.into());
            (cell.present, cell.flips) = (present, flips);
        }
        graph.iter().enumerate().for_each(|(v, set)| self.change(v, &Set::EMPTY, set, false));
    }

    /// Takes out the tallies up to this DAG, and leaves the tallies blank but for the values.
    pub fn close(&mut self, graph: &[Set]) -> Vec<Tally> {
        graph.iter().enumerate().for_each(|(v, set)| self.change(v, set, &Set::EMPTY, false));
        self.open.sort_unstable();
        let take = |link: Link| {
            let cell = &mut self.cells[usize::from(link.0) * self.p + usize::from(link.1)];
            let Cell { present, flips, .. } =
                std::mem::replace(cell, Cell { value: cell.value, ..Cell::default() });
            Tally { link, present, flips }
        };
        self.open.drain(..).map(take).filter(|tally| tally.present > 0 || tally.flips > 0).collect()
    }
}
