//! On four vertices, against a list of all maximal ancestral graphs made from the definitions.

use rand::{RngExt, SeedableRng};
use rustc_hash::FxHashMap;

use super::{AncestralChain, Law, MixedGraph, Sites};
use crate::posterior::model::{Assumptions, Link, Model, Prior, to_dag};
use crate::posterior::testing::{BROKEN, KEPT, model, numbers};
use crate::score::Scorer;
use crate::{Generator, Stop};

const P: usize = 4;

/// Whether the edge between the row and the column has an arrowhead at the column.
#[derive(Clone, Copy)]
struct Heads([[bool; P]; P]);

impl Heads {
    fn are_joined(self, x: usize, y: usize) -> bool {
        self.0[x][y] || self.0[y][x]
    }

    /// By a path of at most so many arcs.
    fn leads(self, x: usize, y: usize, steps: usize) -> bool {
        let by = |z: usize| self.0[x][z] && !self.0[z][x] && self.leads(z, y, steps - 1);
        x == y || steps > 0 && (0..P).any(by)
    }

    /// Whether an open path continues this one to y.
    fn connects(self, path: &[usize], y: usize, given: u32) -> bool {
        let here = path[path.len() - 1];
        let is_open = |next: usize| match *path {
            [.., last, _] if self.0[last][here] && self.0[next][here] => {
                (0..P).any(|z| given >> z & 1 == 1 && self.leads(here, z, P))
            }
            _ => given >> here & 1 == 0,
        };
        let mut onward =
            (0..P).filter(|&next| self.are_joined(here, next) && !path.contains(&next));
        here == y
            || onward
                .any(|next| is_open(next) && self.connects(&[path, &[next]].concat(), y, given))
    }

    fn independences(self) -> Vec<(usize, usize, u32)> {
        let all = pairs().flat_map(|(x, y)| (0..1 << P).map(move |given| (x, y, given)));
        all.filter(|&(x, y, given)| {
            given & (1 << x | 1 << y) == 0 && !self.connects(&[x], y, given)
        })
        .collect()
    }

    fn is_mag(self) -> bool {
        let found = self.independences();
        let is_separable = |x, y| found.iter().any(|it| (it.0, it.1) == (x, y));
        (0..P * P).all(|at| !(self.0[at / P][at % P] && self.leads(at % P, at / P, P)))
            && pairs().all(|(x, y)| self.are_joined(x, y) || is_separable(x, y))
    }

    fn links(self) -> Vec<Link> {
        let all = (0..P * P).filter(|at| self.0[at % P][at / P]);
        all.map(|at| ((at / P) as u16, (at % P) as u16)).collect()
    }
}

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..P).flat_map(|y| (0..y).map(move |x| (x, y)))
}

fn mixed_graphs() -> impl Iterator<Item = Heads> {
    (0..1 << 12).map(|code: u32| {
        let mut heads = [[false; P]; P];
        for (at, (x, y)) in pairs().enumerate() {
            (heads[x][y], heads[y][x]) = (code >> (2 * at) & 1 == 1, code >> (2 * at) & 2 == 2);
        }
        Heads(heads)
    })
}

fn weight(model: &Model, heads: Heads) -> Option<f64> {
    let scorer = &mut Scorer::new(&model.evidence, 0);
    Law::new(model, scorer, None).of_graph(&MixedGraph::of(P, &heads.links())?)
}

fn with_hidden(chance: f64, prior: Prior) -> Assumptions {
    Assumptions { hidden: Some(chance), prior, ..Assumptions::default() }
}

#[test]
fn exactly_the_maximal_ancestral_graphs_are_allowed_and_equivalent_ones_score_the_same() {
    for is_discrete in [false, true] {
        let model = model(
            numbers(P, 60, 2, 1.0),
            is_discrete,
            Vec::new(),
            with_hidden(0.5, Prior::Uniform),
        );
        let scorer = &mut Scorer::new(&model.evidence, 0);
        let (mut classes, mut count) = (FxHashMap::default(), 0);
        for heads in mixed_graphs() {
            let mut law = Law::new(&model, scorer, None);
            law.log_odds = [0.0; 3];
            let found = MixedGraph::of(P, &heads.links()).and_then(|graph| law.of_graph(&graph));
            assert_eq!(found.is_some(), heads.is_mag());
            if let Some(found) = found {
                let first: f64 = *classes.entry(heads.independences()).or_insert(found);
                assert!((found - first).abs() < 1e-8);
                count += 1;
            }
        }
        let mut scores = Vec::from_iter(classes.into_values());
        scores.sort_by(f64::total_cmp);
        scores.dedup_by(|a, b| (*a - *b).abs() < 1e-8);
        assert_eq!((count, scores.len()), (2492, 248));
    }
}

#[test]
fn a_dag_weighs_what_it_does_with_no_hidden_causes() {
    let targets = vec![vec![], vec![1], vec![2, 3]];
    let model = model(numbers(P, 60, 2, 1.0), false, targets, with_hidden(0.1, Prior::Fair));
    let graphs =
        mixed_graphs().filter_map(|heads| Some((heads, MixedGraph::of(P, &heads.links())?)));
    let dags = Vec::from_iter(graphs.filter(|it| it.1.spouses.iter().all(|set| set.len() == 0)));
    assert_eq!(dags.len(), 543);
    for (heads, graph) in dags {
        let plain = model.log_weight(&to_dag(&graph.parents), &Stop::default()).unwrap();
        assert!((weight(&model, heads).unwrap() - plain).abs() < 1e-9);
    }
}

/// By how many standard deviations χ² is above its mean, for the ends of independent chains that
/// all start from the least graph and run under the law to the power `beta`.
fn misfit(model: &Model, beta: f64) -> f64 {
    const CHAINS: usize = 2000;
    let weighed = mixed_graphs().filter_map(|heads| Some((heads.links(), weight(model, heads)?)));
    let mut cells = Vec::from_iter(weighed);
    cells.sort_by(|a, b| a.1.total_cmp(&b.1));
    let total: f64 = cells.iter().map(|it| (it.1 - cells[cells.len() - 1].1).exp()).sum();
    let (rng, mut counts) = (&mut Generator::seed_from_u64(5), FxHashMap::<_, f64>::default());
    let scorer = &mut Scorer::new(&model.evidence, 1 << 20);
    let least = cells.iter().map(|it| &it.0).min_by_key(|links| links.len()).unwrap();
    for _ in 0..CHAINS {
        let sites =
            Sites::of(&MixedGraph::of(P, &cells[rng.random_range(0..cells.len())].0).unwrap());
        let start = MixedGraph::of(P, least).unwrap();
        let mut chain = AncestralChain::new(start, Law::new(model, scorer, None)).unwrap();
        chain.run(&sites, 8000, beta, rng);
        let afresh = MixedGraph::of(P, &chain.graph.links()).unwrap();
        assert!((chain.law.of_graph(&afresh).unwrap() - chain.log_weight()).abs() < 1e-8);
        *counts.entry(afresh.links()).or_default() += 1.0;
    }
    let (mut squares, mut bins, mut expected, mut seen) = (0.0, 0.0f64, 0.0, 0.0f64);
    for (links, weight) in &cells {
        expected += (weight - cells[cells.len() - 1].1).exp() / total * CHAINS as f64;
        seen += counts.get(links).unwrap_or(&0.0);
        if expected >= 30.0 {
            (squares, bins) = (squares + (seen - expected).powi(2) / expected, bins + 1.0);
            (expected, seen) = (0.0, 0.0);
        }
    }
    (squares - bins) / (2.0 * bins).sqrt()
}

#[test]
fn the_chain_draws_from_the_law_and_a_warmer_one_does_not() {
    let diffuse = model(numbers(P, 12, 2, 1.0), false, Vec::new(), with_hidden(0.4, Prior::Fair));
    let arc = |x: usize, y: usize| Vec::from_iter((0..P * P).map(|at| at == x * P + y));
    let knowledge = Assumptions {
        allowed: Some(arc(2, 3).iter().map(|forbidden| !forbidden).collect()),
        required: Some(arc(0, 1)),
        ..with_hidden(0.3, Prior::Edge(0.4))
    };
    let known = model(numbers(P, 16, 2, 1.0), false, vec![vec![], vec![2]], knowledge);
    for model in [&diffuse, &known] {
        let found = misfit(model, 1.0);
        assert!(found < KEPT, "misfit {found}");
    }
    assert!(misfit(&diffuse, 0.6) > BROKEN);
}
