//! The weight of a maximal ancestral graph.
//!
//! Its score is the sum, over each head H with its tail T, of (−1)^|H − W| φ(W + T) for all subsets W
//! of H (Hu and Evans, "Towards standard imsets for maximal ancestral graphs", Bernoulli 30, 2024).
//! Equivalent graphs score the same. The heads of one vertex are the families of the arcs, so a DAG
//! scores as ever.

use super::district::{District, Head, places};
use super::graph::MixedGraph;
use crate::posterior::model::Model;
use crate::score::flexible::REFUSED;
use crate::score::{Column, Scorer};
use crate::{Edge, Evidence};

/// A double arrow that no arc could replace is this much likelier, in log odds, but never likelier
/// than an arc for that reason. It was chosen by calibration.
const NEEDED: f64 = 2.4;

impl Model {
    /// As [`log_weight`](Self::log_weight), for a graph with these arcs and double arrows.
    pub fn ancestral_log_weight(&self, arcs: &[Edge], pairs: &[Edge]) -> f64 {
        let all = arcs.iter().chain(pairs).copied().chain(pairs.iter().map(|&(x, y)| (y, x)));
        let column = |v: usize| v.min(self.p) as Column;
        let mut links = Vec::from_iter(all.map(|(x, y)| (column(y.index()), column(x.index()))));
        links.sort_unstable();
        let scorer = &mut Scorer::new(&self.evidence, 0);
        let graph = MixedGraph::of(self.p, &links);
        graph.and_then(|it| Law::new(self, scorer, None).of_graph(&it)).unwrap_or(f64::NEG_INFINITY)
    }
}

/// A model, and a thread's caches for it.
pub(crate) struct Law<'a> {
    pub model: &'a Model,
    pub scorer: &'a mut Scorer,
    /// On the rows in which nothing was set, if the experiments call for it.
    observed: Option<(&'a Evidence, Scorer)>,
    /// The log odds of a double arrow against an arc: where no arc would say the same, and where one
    /// would. One price for both would either drown the arcs or hide the double arrows.
    log_odds: [f64; 2],
}

impl<'a> Law<'a> {
    pub fn new(model: &'a Model, scorer: &'a mut Scorer, observed: Option<&'a Evidence>) -> Self {
        let chance = model.assumptions.hidden.unwrap_or(0.5);
        let observed = observed.map(|evidence| (evidence, Scorer::new(evidence, 1 << 22)));
        let spare = (chance / (1.0 - chance)).ln();
        let needed = (spare + NEEDED).min(spare.max(0.0));
        Self { model, scorer, observed, log_odds: [needed, spare] }
    }

    /// The logarithm of prior × likelihood, unless the graph is not allowed.
    pub fn of_graph(&mut self, graph: &MixedGraph) -> Option<f64> {
        let p = self.model.p;
        let part = |v: usize| {
            let own = self.of_vertex(graph, v)?;
            if graph.spouses[v].len() == 0 {
                return Some(own);
            }
            let district = District::of(graph, v)?;
            let is_first = district.members.iter().next() == Some(v);
            Some(own + if is_first { self.of_district(graph, &district)? } else { 0.0 })
        };
        (0..p).map(part).sum()
    }

    /// Its family and its prior. Each spouse counts as half a parent, so that a double arrow costs
    /// what an arc does before its own odds.
    pub(super) fn of_vertex(&mut self, graph: &MixedGraph, v: usize) -> Option<f64> {
        let (model, parents, spouses) = (self.model, &graph.parents[v], graph.spouses[v].len());
        model.admits(v, parents).then_some(())?;
        let priors =
            [spouses / 2, spouses.div_ceil(2)].map(|it| model.log_prior(parents.len() + it));
        let prior = (priors[0] + priors[1]) / 2.0;
        Some(self.scorer.family(&model.evidence, v, parents.items()) + prior)
    }

    /// What its heads of several vertices add, and the prior of its double arrows.
    pub(super) fn of_district(&mut self, graph: &MixedGraph, district: &District) -> Option<f64> {
        let heads = district.heads(graph).map(|head| self.of_head(&head?)).sum::<Option<f64>>()?;
        let pairs =
            district.members.iter().flat_map(|x| graph.spouses[x].iter().map(move |y| (x, y)));
        let price = |(x, y): (usize, usize)| {
            let is_spare = self.could_be_arc(graph, x, y) || self.could_be_arc(graph, y, x);
            self.log_odds[usize::from(is_spare)]
        };
        Some(heads + pairs.filter(|(x, y)| x < y).map(price).sum::<f64>())
    }

    /// Whether x → y in place of x ↔ y would say the same, as far as their neighbours tell (Zhang and
    /// Spirtes, "A transformational characterization of Markov equivalence", UAI 2005).
    fn could_be_arc(&self, graph: &MixedGraph, x: usize, y: usize) -> bool {
        let is_shared = |u: usize| u == y || graph.parents[y].has(u) || graph.spouses[y].has(u);
        graph.parents[x].is_subset(&graph.parents[y])
            && graph.spouses[x].iter().all(is_shared)
            && self.model.allows(x, y)
    }

    /// Setting a vertex cuts its double arrows, so a head is scored on rows that set none of it.
    fn of_head(&mut self, Head { members, tail }: &Head) -> Option<f64> {
        let group = |v: usize| self.model.evidence.design.group_of[v];
        let child = members.iter().max_by_key(|&v| group(v))?;
        let (evidence, scorer) = match members.iter().all(|v| [0, group(child)].contains(&group(v)))
        {
            true => (&*self.model.evidence, &mut *self.scorer),
            false => self.observed.as_mut().map(|(evidence, scorer)| (*evidence, scorer))?,
        };
        let others = members.without(child);
        let term = |subset: u32| {
            let given = places(subset).fold(*tail, |set, at| set.with(others.items()[at].into()));
            let score = scorer.family(evidence, child, given.items());
            let is_odd = (others.len() + subset.count_ones() as usize) % 2 == 1;
            (score > REFUSED / 2.0).then_some(if is_odd { -score } else { score })
        };
        (0..1 << others.len()).map(term).sum()
    }
}
