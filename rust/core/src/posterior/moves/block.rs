//! The block move: a Gibbs step that draws new parents for a few vertices at once.

use super::Mover;
use crate::posterior::search::{Candidates, Workspace};
use crate::score::Column;

impl Mover<'_> {
    /// Redraws the parents of these vertices from their candidates, at the temperature 1.
    pub fn block(&mut self, chosen: &[Column], candidates: &[Candidates]) {
        let Workspace { block, reach, scorer, .. } = &mut *self.room;
        let graph = &self.replica.graph;
        block.gather(chosen, graph, candidates, reach);
        scorer.meter.add(block.draw(graph, candidates, reach, self.rng));
        let mut changes = std::mem::take(&mut self.scratch.changes);
        changes.clear();
        for choice in &block.choices {
            let (v, set) = (choice.vertex, &candidates[choice.vertex].entries()[choice.entry].set);
            if *set != graph[v] {
                changes.push((v, *set, self.model.score(scorer, v, set)));
            }
        }
        if !changes.is_empty() {
            self.commit(&changes);
        }
        self.scratch.changes = changes;
    }
}
