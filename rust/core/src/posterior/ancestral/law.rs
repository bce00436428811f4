//! The weight of a maximal ancestral graph.
//!
//! Its score is the sum, over each head H with its tail T, of (−1)^|H − W| φ(W + T) for all subsets W
//! of H (Hu and Evans, "Towards standard imsets for maximal ancestral graphs", arXiv:2208.10436).
//! Equivalent graphs score the same. The heads of one vertex are the families of the arcs, so a DAG
//! scores as ever.

use rustc_hash::FxHashMap;

use super::district::{District, Head, places};
use super::graph::{Join, MixedGraph};
use crate::posterior::model::Model;
use crate::score::flexible::REFUSED;
use crate::score::{Column, MAX_PARENTS, Scorer, Set};
use crate::{Edge, Evidence};

/// A double arrow that no arc could replace is this much likelier, in log odds, but never likelier
/// than an arc for that reason. All three constants were chosen by calibration.
const NEEDED: f64 = 2.4;
/// It gains up to this more if arcs could replace it only by cancelling each other, and all of it if
/// they would cancel so much log likelihood. Chance cancels weak paths often, and strong ones seldom.
const FOR_CANCELLING: f64 = 2.0;
const CLEAR: f64 = 80.0;
/// So many take about 2 MB.
const MOST_DISTRICTS: usize = 25_000;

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
    /// The log odds of a double arrow against an arc: where an arc would say the same, where none
    /// would, and what is added if either arc would need another to cancel it. One price for all would either
    /// drown the arcs or hide the double arrows.
    pub(super) log_odds: [f64; 3],
    /// The weights of districts that have been met, which a chain meets again and again.
    districts: FxHashMap<u128, Option<f64>>,
}

impl<'a> Law<'a> {
    pub fn new(model: &'a Model, scorer: &'a mut Scorer, observed: Option<&'a Evidence>) -> Self {
        let chance = model.assumptions.hidden.unwrap_or(0.5);
        let observed = observed.map(|evidence| (evidence, Scorer::new(evidence, 1 << 22)));
        let spare = (chance / (1.0 - chance)).ln();
        let log_odds = [spare, (spare + NEEDED).min(spare.max(0.0)), FOR_CANCELLING];
        Self { model, scorer, observed, log_odds, districts: FxHashMap::default() }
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
        let part = |(at, v): (usize, usize)| {
            let family = self.scorer.key(v, graph.parents[v].items());
            family.wrapping_mul(2 * u128::from(district.relations(at)) + 1)
        };
        let key = district.members.iter().enumerate().map(part).fold(0, u128::wrapping_add);
        self.districts.get(&key).copied().unwrap_or_else(|| {
            let weight = self.of_district_afresh(graph, district);
            if self.districts.len() == MOST_DISTRICTS {
                self.districts.clear();
            }
            *self.districts.entry(key).or_insert(weight)
        })
    }

    fn of_district_afresh(&mut self, graph: &MixedGraph, district: &District) -> Option<f64> {
        let heads = district.heads(graph).map(|head| self.of_head(&head?)).sum::<Option<f64>>()?;
        let pairs =
            district.members.iter().flat_map(|x| graph.spouses[x].iter().map(move |y| (x, y)));
        let price = |(x, y): (usize, usize)| {
            let [spare, needed, for_cancelling] = self.log_odds;
            if self.could_be_arc(graph, x, y) || self.could_be_arc(graph, y, x) {
                return spare;
            }
            let cancelled = self.cancelled(graph, x, y).min(self.cancelled(graph, y, x));
            needed + for_cancelling * (cancelled / CLEAR).min(1.0)
        };
        Some(heads + pairs.filter(|(x, y)| x < y).map(price).sum::<f64>())
    }

    /// Whether x → y in place of x ↔ y would say the same, as far as their neighbours tell (Zhang and
    /// Spirtes, 2005).
    fn could_be_arc(&self, graph: &MixedGraph, x: usize, y: usize) -> bool {
        let is_shared = |u: usize| u == y || graph.parents[y].has(u) || graph.spouses[y].has(u);
        graph.parents[x].is_subset(&graph.parents[y])
            && graph.spouses[x].iter().all(is_shared)
            && self.model.allows(x, y)
    }

    /// With x → y in place of x ↔ y, the most that one more edge into y would gain by just cancelling
    /// a path through x.
    fn cancelled(&mut self, graph: &MixedGraph, x: usize, y: usize) -> f64 {
        let parents = graph.parents[y];
        if !self.model.allows(x, y) || parents.len() + 2 > MAX_PARENTS {
            return if self.model.allows(x, y) { 0.0 } else { CLEAR };
        }
        let mut score = |set: Set| self.scorer.family(&self.model.evidence, y, set.items());
        let mut gain = |set: Set, u: usize| score(set.with(u)) - score(set);
        let sources = graph.parents[x].iter().chain(graph.spouses[x].iter());
        let apart = sources.filter(|&u| u != y && graph.join(u, y) == Join::Nothing);
        let gains =
            apart.map(|u| if gain(parents, u) < 0.0 { gain(parents.with(x), u) } else { 0.0 });
        gains.fold(0.0, f64::max)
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
