//! Looks for hidden causes that a DAG has explained by extra edges.
//!
//! Where a → x ↔ y is true, the best DAG has x → y and joins a to y as well. The way back leads
//! over many worse graphs, which the chain seldom crosses.

use rand::seq::SliceRandom;

use super::chain::{AncestralChain, Change};
use super::graph::Join;
use crate::Generator;
use crate::posterior::model::links;

/// A smaller gain is left to the chain. It too often comes from paths that cancel by chance.
const CLEAR_GAIN: f64 = 3.0;

impl AncestralChain<'_> {
    /// Tries a double arrow in place of each arc. It does not keep the law, so it is for a warm-up.
    pub fn seek_hidden_causes(&mut self, rng: &mut Generator) {
        let mut arcs = Vec::from_iter(links(&self.graph.parents));
        arcs.shuffle(rng);
        for (y, x) in arcs.into_iter().map(|(y, x)| (usize::from(y), usize::from(x))) {
            if self.graph.parents[y].has(x) && self.graph.joined_to_both(x, y).next().is_some() {
                self.try_hidden_cause(x, y);
            }
        }
    }

    /// Puts x ↔ y for x → y, and drops the edges of y that this makes needless. All is undone unless
    /// the gain is clear.
    fn try_hidden_cause(&mut self, x: usize, y: usize) {
        // x must not stay an ancestor of y through another parent.
        let is_below = |&u: &usize| u == x || self.graph.is_ancestor(x, u);
        let below = self.graph.parents[y].iter().filter(is_below);
        let doubled = Vec::from_iter(below.map(|u| (u, y, Join::Hidden)));
        let undo = &mut Vec::new();
        let Some(mut gain) = self.step(&doubled, f64::NEG_INFINITY, undo) else { return };
        for (spouse, ..) in doubled {
            for a in Vec::from_iter(self.graph.joined_to_both(spouse, y)) {
                // The edge a − y can go only if the spouse is a collider between them.
                let now = self.graph.join(a, spouse);
                let mut heads = [Join::Forward, Join::Hidden]
                    .into_iter()
                    .filter(|&join| now == Join::Backward || now == join);
                let parted =
                    |join| self.step(&[(a, y, Join::Nothing), (a, spouse, join)], 0.0, undo);
                gain += heads.find_map(parted).unwrap_or(0.0);
            }
        }
        if gain <= CLEAR_GAIN {
            for changes in undo.iter().rev() {
                self.attempt(changes, f64::NEG_INFINITY);
            }
        }
    }

    /// As [`attempt`](Self::attempt), noting what would undo it.
    fn step(&mut self, changes: &[Change], floor: f64, undo: &mut Vec<Vec<Change>>) -> Option<f64> {
        let before = Vec::from_iter(changes.iter().map(|&(x, y, _)| (x, y, self.graph.join(x, y))));
        self.attempt(changes, floor).inspect(|_| undo.push(before))
    }
}
