//! What a chain brings to the end of a round.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Plan;
use crate::posterior::diagnose::History;
use crate::posterior::model::{Model, Parents};
use crate::posterior::search::Findings;

/// What came of one kind of move in a round.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Usage {
    pub moves: f64,
    pub work: f64,
    /// The value of the flips that the moves made.
    pub credit: f64,
}

impl std::iter::Sum for Usage {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |a, b| Self {
            moves: a.moves + b.moves,
            work: a.work + b.work,
            credit: a.credit + b.credit,
        })
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Report {
    /// The cold graph, then its hotter copies.
    pub graphs: Vec<Parents>,
    pub history: History,
    pub findings: Option<Arc<Findings>>,
    pub kernels: Vec<Usage>,
    /// Each sweep of each hot copy counts as one move.
    pub hot: Usage,
    /// For each rung, the sum over sweeps of the chance of refusing a swap with the next.
    pub rejections: Vec<f64>,
}

impl Report {
    pub fn begin_round(&mut self, last: &Plan, plan: &Plan) {
        let rungs = plan.ladder.0.iter().map(|&beta| last.ladder.nearest(beta));
        self.graphs = rungs.map(|rung| self.graphs[rung].clone()).collect();
        self.kernels = vec![Usage::default(); plan.kernels.len()];
        self.rejections = vec![0.0; plan.ladder.0.len() - 1];
        (self.findings, self.hot) = (None, Usage::default());
    }

    /// Whether a report from a file can be of this plan.
    pub fn fits(&self, model: &Model, plan: &Plan) -> bool {
        let (usages, rungs) = (self.kernels.iter().chain([&self.hot]), plan.ladder.0.len());
        let numbers = usages.flat_map(|it| [it.moves, it.work, it.credit]);
        let has_begun = plan.batches > 0 || self.findings.is_some();
        (self.graphs.len() == rungs || !has_begun && self.graphs.is_empty())
            && self.graphs.iter().all(|graph| model.admits_dag(graph))
            && self.history.finished.iter().all(|batch| batch.sweeps > 0 && batch.fits(model.p))
            && self.history.open.fits(model.p)
            && self.findings.as_deref().is_none_or(|found| found.fits(model))
            && (self.kernels.len(), self.rejections.len() + 1) == (plan.kernels.len(), rungs)
            && numbers.chain(self.rejections.iter().copied()).all(|x| (0.0..1e30).contains(&x))
    }
}
