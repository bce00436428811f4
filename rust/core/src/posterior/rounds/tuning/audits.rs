//! Looks for blocks whose menus promise what the chains lack.
//!
//! A mode that the chains have not entered leaves no error to draw work to it. So an *audit* draws
//! settings of a block, and asks whether they often hold an arc that the chains seldom have.

use rand::{RngExt, SeedableRng};
use rustc_hash::FxHashMap;

use super::{Tuner, blocks};
use crate::Generator;
use crate::posterior::menu::Menu;
use crate::posterior::moves::{Bench, block};
use crate::posterior::parents::Link;
use crate::posterior::ties::Ties;
use crate::score::{Column, Set};

/// Audits take this share of a round's work, for at most this many blocks a vertex, with this many
/// settings of each.
const AUDITING: f64 = 0.025;
const MOST_AUDITS: usize = 8;
const DRAWS: usize = 40;

struct Audit<'a> {
    block: Vec<Column>,
    /// The rest of the graph.
    graph: &'a [Set],
    rng: Generator,
}

impl<'a> Tuner<'a, '_> {
    /// The blocks whose audits surprise most, with their weights.
    pub(super) fn surprising_blocks(
        &mut self,
        rifts: &[(Vec<Column>, f64)],
        menus: &[Menu],
        ties: &Ties,
    ) -> Vec<(Vec<Column>, f64)> {
        let chances = self.estimates.chances();
        let audits = if chances.is_empty() { Vec::new() } else { self.audits(rifts, menus, ties) };
        let weights = self
            .crew
            .map(&audits, |worker, audit| audit.surprise(&mut worker.bench, menus, &chances));
        let weighted = audits.into_iter().zip(weights).filter(|found| found.1 > 0.02);
        let mut found =
            Vec::from_iter(weighted.map(|(audit, weight)| (audit.block, weight.min(0.2))));
        found.sort_by(|a, b| b.1.total_cmp(&a.1));
        found.truncate(10 + menus.len() / 4);
        found
    }

    /// As many as the round can pay for, grown by turns from a rift and from a random vertex.
    fn audits(
        &mut self,
        rifts: &[(Vec<Column>, f64)],
        menus: &[Menu],
        ties: &Ties,
    ) -> Vec<Audit<'a>> {
        let (mut left, mut rifts, mut audits) = (AUDITING * self.work, rifts.iter(), Vec::new());
        for turn in 0..MOST_AUDITS * menus.len() {
            if left <= 0.0 {
                break;
            }
            let rift = if turn % 2 == 0 { rifts.next() } else { None };
            let mut block = rift.map_or_else(
                || vec![self.rng.random_range(0..menus.len()) as Column],
                |rift| rift.0.clone(),
            );
            ties.grow(&mut block, self.rng.random_range(6..=9), self.rng);
            if block::expected_cost(block.len(), 0) <= 0.15 * AUDITING * self.work {
                left -= blocks::cost(&block, menus) + (100 * DRAWS * block.len()) as f64;
                let graph = &self.walkers[turn / 2 % self.walkers.len()].graphs[0];
                audits.push(Audit { block, graph, rng: Generator::from_rng(self.rng) });
            }
        }
        audits
    }
}

impl Audit<'_> {
    fn surprise(&self, bench: &mut Bench, menus: &[Menu], chances: &FxHashMap<Link, f64>) -> f64 {
        let (Self { block, graph, .. }, rng) = (self, &mut self.rng.clone());
        let settings =
            bench.block.draw_settings(block, DRAWS, (graph, menus), &mut bench.reach, rng);
        let sets = block
            .iter()
            .cycle()
            .zip(&settings)
            .map(|(&v, &at)| (v, &menus[usize::from(v)].entries()[usize::from(at)].set));
        let is_new = |&(v, u): &Link| !graph[usize::from(v)].has(u.into());
        let mut links = Vec::from_iter(
            sets.flat_map(|(v, set)| set.items().iter().map(move |&u| (v, u))).filter(is_new),
        );
        links.sort_unstable();
        // The reverse of a likely arc tells of another mode, where a rare parent does not.
        let surprise = |same: &[Link]| {
            let [chance, reverse] = [same[0], (same[0].1, same[0].0)]
                .map(|link| chances.get(&link).copied().unwrap_or(0.0));
            ((same.len() - 1) as f64 / DRAWS as f64 - 3.0 * chance).max(0.0) * (0.1 + reverse)
        };
        links.chunk_by(|a, b| a == b).map(surprise).sum()
    }
}
