//! The batches of one chain that estimates use, and draws that lie evenly over them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::posterior::model::Link;
use crate::posterior::moves::Batch;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct History {
    pub finished: Vec<Arc<Batch>>,
    /// The batch under way.
    pub open: Batch,
}

impl History {
    pub fn batches(&self) -> impl Iterator<Item = &Batch> + Clone {
        let all = self.finished.iter().map(|batch| &**batch).chain([&self.open]);
        all.filter(|batch| batch.sweeps > 0)
    }

    pub fn work(&self) -> f64 {
        self.batches().map(Batch::work).sum()
    }

    /// How many draws each of the chains can give: as many as are wanted, or as there are.
    pub fn draw_count(chains: &[&Self], wanted: usize) -> usize {
        let available = |history: &&Self| {
            let gaps = history.finished.iter().map(|batch| batch.work() / batch.draws.len() as f64);
            (history.work() / gaps.fold(0.0, f64::max) + 1e-6) as usize
        };
        chains.iter().map(available).fold(wanted, usize::min)
    }

    /// That many draws, each with its log weight.
    pub fn draws(&self, count: usize) -> impl Iterator<Item = (&[Link], f64)> {
        let (gap, mut rest, mut passed) =
            (self.work() / count as f64, self.batches().peekable(), 0.0);
        (0..count).filter_map(move |at| {
            let time = (at as f64 + 0.5) * gap;
            while let Some(batch) = rest.next_if(|batch| passed + batch.work() <= time) {
                passed += batch.work();
            }
            let batch = *rest.peek()?;
            let at = (((time - passed) / batch.work() * batch.draws.len() as f64) as usize)
                .min(batch.draws.len() - 1);
            Some((batch.draw(at), batch.draws[at].1))
        })
    }

    /// The edges of at most so many draws from each of the chains.
    pub fn graphs<'a>(chains: &[&'a Self], most: usize) -> Vec<&'a [Link]> {
        let count = Self::draw_count(chains, most);
        chains.iter().flat_map(|history| history.draws(count)).map(|draw| draw.0).collect()
    }
}
