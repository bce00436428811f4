//! The law to be sampled: a DAG weighs the product over its vertices of prior × likelihood.

mod changes;
mod graph;
mod outcome;
mod reach;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use self::graph::{
    Link, Parents, edge, graph_of, is_acyclic, links, parents_of, to_dag, word,
};
pub use self::outcome::{
    COARSEST_PRECISION, DoubleArrows, Doubt, EdgeTable, Goals, Outcome, Start,
};
pub(crate) use self::reach::Reach;
use crate::score::{Column, Scorer, Set};
use crate::{Dag, Error, Evidence, MAX_PARENTS, Result, Stop};

/// The prior weight of a vertex with k parents.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Prior {
    /// 1 / C(p − 1, k), so that each number of parents weighs the same.
    Fair,
    /// 1.
    Uniform,
    /// (q / (1 − q))ᵏ, for a chance q of an edge.
    Edge(f64),
}

impl Prior {
    /// The priors that have a name.
    pub const NAMED: [(&str, Self); 2] = [("fair", Self::Fair), ("uniform", Self::Uniform)];

    /// The prior of this name.
    pub fn named(name: &str) -> Result<Self> {
        let found = Self::NAMED.iter().find(|(known, _)| *known == name);
        found.map(|named| named.1).ok_or_else(|| Error::Argument(format!("unknown prior '{name}'")))
    }

    fn log_weights(self, p: usize) -> Vec<f64> {
        let step = |k: usize| match self {
            Self::Fair => (k as f64 / (p - k) as f64).ln(),
            Self::Uniform => 0.0,
            Self::Edge(q) => (q / (1.0 - q)).ln(),
        };
        let mut weights = vec![0.0];
        (1..p).for_each(|k| weights.push(weights[k - 1] + step(k)));
        weights
    }
}

/// Which DAGs a model allows, and what they weigh before the data.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Assumptions {
    /// The weight of each vertex.
    pub prior: Prior,
    /// Whether a DAG's weight is divided by the size of its class.
    pub per_class: bool,
    /// The most parents of a vertex.
    pub max_parents: usize,
    /// Whether u → v may be an edge, at u × p + v. None allows all.
    pub allowed: Option<Vec<bool>>,
    /// Whether it must be one. None requires nothing.
    pub required: Option<Vec<bool>>,
    /// So many of the last columns can only be parents, and are never scored.
    pub given: usize,
    /// With hidden causes, the chance of a double arrow where an arc would fit as well. Only
    /// subsamples heed it.
    pub hidden: Option<f64>,
}

impl Default for Assumptions {
    fn default() -> Self {
        Self {
            prior: Prior::Fair,
            per_class: false,
            max_parents: 12,
            allowed: None,
            required: None,
            given: 0,
            hidden: None,
        }
    }
}

/// A posterior over the DAGs on a table's columns.
pub struct Model {
    pub(crate) evidence: Arc<Evidence>,
    pub(crate) assumptions: Assumptions,
    pub(crate) p: usize,
    pub(crate) max_parents: usize,
    /// The least allowed DAG.
    pub(crate) required: Parents,
    /// The columns before this one can have parents.
    pub(crate) n_children: usize,
    log_priors: Vec<f64>,
    changes: Vec<Vec<Column>>,
}

impl Model {
    /// Refuses assumptions that allow no DAG.
    pub fn new(evidence: Arc<Evidence>, assumptions: Assumptions) -> Result<Self> {
        let refuse = |reason: &str| Err(Error::Argument(reason.into()));
        let p = evidence.n_columns();
        let max_parents = assumptions.max_parents.min(p - 1);
        if max_parents > MAX_PARENTS {
            return Err(Error::TooLarge(format!("max_parents must be at most {MAX_PARENTS}")));
        }
        if matches!(assumptions.prior, Prior::Edge(q) if !(q > 0.0 && q < 1.0)) {
            return refuse("the chance of an edge must be between 0 and 1");
        }
        if assumptions.hidden.is_some_and(|chance| !(chance > 0.0 && chance < 1.0)) {
            return refuse("the chance of a hidden cause must be between 0 and 1");
        }
        if assumptions.hidden.is_some() && (assumptions.given > 0 || assumptions.per_class) {
            return refuse("hidden causes go with neither lags nor a prior on classes");
        }
        if [&assumptions.allowed, &assumptions.required]
            .into_iter()
            .flatten()
            .any(|m| m.len() != p * p)
        {
            return refuse(
                "the knowledge must have a row and a column for each column of the table",
            );
        }
        let Some(n_children) = p.checked_sub(assumptions.given).filter(|&left| left > 0) else {
            return refuse("some column must be able to have parents");
        };
        let log_priors = assumptions.prior.log_weights(p);
        let mut model = Self {
            evidence,
            assumptions,
            p,
            max_parents,
            required: vec![Set::EMPTY; p],
            n_children,
            log_priors,
            changes: Vec::new(),
        };
        let arcs = model.assumptions.required.iter().flatten().enumerate().filter(|arc| *arc.1);
        for (u, v) in arcs.map(|(at, _)| (at / p, at % p)) {
            if model.required[v].len() == max_parents {
                return refuse("a column has more required parents than max_parents allows");
            }
            if !model.allows(u, v) {
                return refuse("a required edge is forbidden");
            }
            model.required[v] = model.required[v].with(u);
        }
        if !is_acyclic(&model.required, 0..p) {
            return refuse("the required edges form a cycle");
        }
        Ok(Self { changes: model.find_changes(), ..model })
    }

    /// The number of vertices.
    pub fn n_vertices(&self) -> usize {
        self.p
    }

    /// The prior and the knowledge.
    pub fn assumptions(&self) -> &Assumptions {
        &self.assumptions
    }

    /// What the table says.
    pub fn evidence(&self) -> &Arc<Evidence> {
        &self.evidence
    }

    /// The logarithm of a DAG's posterior probability, up to a constant.
    pub fn log_weight(&self, dag: &Dag, stop: &Stop) -> Result<f64> {
        match parents_of(dag).filter(|graph| self.admits_dag(graph)) {
            Some(graph) => self.log_weight_by(&mut Scorer::new(&self.evidence, 0), &graph, stop),
            None => Ok(f64::NEG_INFINITY),
        }
    }

    pub(crate) fn log_weight_by(
        &self,
        scorer: &mut Scorer,
        graph: &[Set],
        stop: &Stop,
    ) -> Result<f64> {
        let scores = graph.iter().enumerate().map(|(v, set)| self.score(scorer, v, set));
        Ok(scores.sum::<f64>() - self.log_divisor(graph, stop)?)
    }

    #[inline]
    pub(crate) fn allows(&self, u: usize, v: usize) -> bool {
        u != v
            && v < self.n_children
            && self.assumptions.allowed.as_ref().is_none_or(|allowed| allowed[u * self.p + v])
    }

    #[inline]
    pub(crate) fn requires(&self, u: usize, v: usize) -> bool {
        self.assumptions.required.as_ref().is_some_and(|required| required[u * self.p + v])
    }

    /// Whether v may have these parents.
    pub(crate) fn admits(&self, v: usize, set: &Set) -> bool {
        set.len() <= self.max_parents
            && set.iter().all(|u| u < self.p && self.allows(u, v))
            && self.required[v].is_subset(set)
    }

    pub(crate) fn admits_dag(&self, graph: &[Set]) -> bool {
        graph.len() == self.p
            && graph.iter().enumerate().all(|(v, set)| self.admits(v, set))
            && is_acyclic(graph, 0..self.p)
    }

    #[inline]
    pub(crate) fn log_prior(&self, parents: usize) -> f64 {
        self.log_priors[parents]
    }

    /// The logarithm of prior × likelihood for one vertex, whether or not the set is allowed.
    #[inline]
    pub(crate) fn score(&self, scorer: &mut Scorer, v: usize, set: &Set) -> f64 {
        if v >= self.n_children {
            return 0.0;
        }
        scorer.family(&self.evidence, v, set.items()) + self.log_prior(set.len())
    }

    /// Whether reversing a covered edge between these two leaves the class as it is.
    #[inline]
    pub(crate) fn share_rows(&self, u: usize, v: usize) -> bool {
        self.evidence.design.group_of[u] == self.evidence.design.group_of[v]
    }

    /// Whether it is also allowed, whichever way it points.
    pub(crate) fn may_reverse_freely(&self, u: usize, v: usize) -> bool {
        self.share_rows(u, v)
            && [(u, v), (v, u)].iter().all(|&(u, v)| self.allows(u, v) && !self.requires(u, v))
    }

    /// The logarithm of what a DAG's weight is divided by: the size of its class, or 1. That is
    /// the whole Markov equivalence class, so knowledge only restricts the posterior.
    pub(crate) fn log_divisor(&self, graph: &[Set], stop: &Stop) -> Result<f64> {
        if !self.assumptions.per_class {
            return Ok(0.0);
        }
        Ok(to_dag(graph).to_cpdag().log10_class_size(stop)? * std::f64::consts::LN_10)
    }
}
