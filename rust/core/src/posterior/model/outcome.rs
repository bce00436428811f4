//! What a method is asked for, and what it finds.

use serde::{Deserialize, Serialize};

use super::{Link, edge};
use crate::{Dag, Edge, Generator};

/// A run that asks for no precision is judged by this one.
const USUAL_PRECISION: f64 = 0.01;
/// A chain's errors above this are too uncertain themselves to vouch for it.
pub const COARSEST_PRECISION: f64 = 0.02;

/// What a run is asked for.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Goals {
    /// The graphs to keep from each chain.
    pub draws: usize,
    /// The largest standard error of an arc. With 0 the run never ends by being precise.
    pub precision: f64,
    /// Whether the run ends after a fixed amount of work.
    pub is_limited: bool,
}

impl Goals {
    /// The largest error of a chain that has converged.
    pub(crate) fn tolerance(self) -> f64 {
        if self.precision > 0.0 { self.precision.min(COARSEST_PRECISION) } else { USUAL_PRECISION }
    }
}

/// Where any sampler can take a chain up.
#[derive(Clone)]
pub struct Start {
    /// Its generator.
    pub generator: Generator,
    /// Its graph, if it has one yet.
    pub graph: Option<Dag>,
}

/// A probability for each ordered pair of vertices, at row × p + column, with its standard error.
#[derive(Clone, Debug)]
pub struct EdgeTable {
    /// The probabilities.
    pub values: Vec<f64>,
    /// Their errors: 0 where they are exact.
    pub errors: Vec<f64>,
}

impl EdgeTable {
    pub(crate) fn zeros(p: usize) -> Self {
        Self { values: vec![0.0; p * p], errors: vec![0.0; p * p] }
    }

    /// An infinite number of draws stands for exact values.
    pub(crate) fn of_independent_draws(mut values: Vec<f64>, draws: f64) -> Self {
        values.iter_mut().for_each(|x| *x = x.clamp(0.0, 1.0));
        Self { errors: values.iter().map(|x| (x * (1.0 - x) / draws).sqrt()).collect(), values }
    }
}

/// A reason not to trust a run yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    /// "short", "discovery", "disagreement" or "imprecise".
    pub kind: &'static str,
    /// The columns concerned, worst first.
    pub columns: Vec<usize>,
}

/// What an [`Outcome`] on ancestral graphs has beside their arcs. Each pair is in rising order.
pub struct DoubleArrows {
    /// The chance of each.
    pub chances: EdgeTable,
    /// The number in each draw.
    pub sizes: Vec<u32>,
    /// Those of all the draws.
    pub pairs: Vec<Edge>,
    /// Those of the best graph.
    pub best: Vec<Edge>,
}

/// Estimates and draws.
pub struct Outcome {
    /// The chance of each arc.
    pub arcs: EdgeTable,
    /// The chance of an edge in either direction.
    pub adjacent: EdgeTable,
    /// With hidden causes, the double arrows.
    pub hidden: Option<DoubleArrows>,
    /// The degrees of freedom of the errors.
    pub degrees_of_freedom: f64,
    /// The draws are in this many runs of equal length.
    pub chains: usize,
    /// The number of edges of each draw.
    pub sizes: Vec<u32>,
    /// The edges of all the draws.
    pub edges: Vec<Edge>,
    /// The log posterior of each draw, up to a constant.
    pub log_weights: Vec<f64>,
    /// The best-scoring DAG that was found.
    pub best: Dag,
    /// Its log posterior.
    pub best_log_weight: f64,
    /// None if the run has converged.
    pub doubts: Vec<Doubt>,
    /// The rounds that the chains finished.
    pub rounds: usize,
}

impl Outcome {
    pub(crate) fn new(p: usize, chains: usize, (best, best_log_weight): (Dag, f64)) -> Self {
        Self {
            arcs: EdgeTable::zeros(p),
            adjacent: EdgeTable::zeros(p),
            hidden: None,
            degrees_of_freedom: f64::INFINITY,
            chains,
            sizes: Vec::new(),
            edges: Vec::new(),
            log_weights: Vec::new(),
            best,
            best_log_weight,
            doubts: Vec::new(),
            rounds: 0,
        }
    }

    pub(crate) fn push_draw(&mut self, links: impl Iterator<Item = Link>, log_weight: f64) {
        let before = self.edges.len();
        self.edges.extend(links.map(edge));
        self.sizes.push((self.edges.len() - before) as u32);
        self.log_weights.push(log_weight);
    }
}
