//! A score from outside the crate, by both methods, against a sum over every DAG.

use mecrs_core::{
    Assumptions, Column, EdgeTable, Evidence, Generator, Goals, Learner, Model, Prior, Score,
    Scratch, Start, Stop, Table, Values,
};
use rand::SeedableRng;

const GOALS: Goals = Goals { draws: 100, precision: 0.01, is_limited: true };
/// The columns that can be joined to one another.
const BLOCK: usize = 5;

/// It has only the one method that a score needs, and reads no data.
struct Toy;

fn phi(set: impl Iterator<Item = usize> + Clone) -> f64 {
    let sum: usize = set.clone().map(|v| (v % BLOCK + 2).pow(2)).sum();
    1.5 * (sum as f64).sin() + 0.2 * set.count().pow(2) as f64
}

impl Score for Toy {
    fn of_set(&self, _: usize, set: &[Column], _: &mut Scratch) -> f64 {
        phi(set.iter().map(|&v| v.into()))
    }
}

fn model(p: usize, assumptions: Assumptions) -> Model {
    let columns = (0..p).map(|_| Values::Continuous(Vec::new())).collect();
    let table = Table::new(columns, Vec::new(), Vec::new()).unwrap();
    let assumptions = Assumptions { prior: Prior::Uniform, ..assumptions };
    Model::new(Evidence::new(&table, Toy).into(), assumptions).unwrap()
}

/// The chance of each arc in one block, of which the last `given` columns can only be parents.
fn brute_force(given: usize) -> Vec<f64> {
    let members = |set: usize| (0..BLOCK).filter(move |u| set >> u & 1 == 1);
    let pairs = Vec::from_iter((0..BLOCK).flat_map(|v| (0..v).map(move |u| (u, v))));
    let (mut arcs, mut total) = (vec![0.0; BLOCK * BLOCK], 0.0);
    for code in 0..3usize.pow(pairs.len() as u32) {
        let mut parents = [0; BLOCK];
        for (at, &(u, v)) in pairs.iter().enumerate() {
            match code / 3usize.pow(at as u32) % 3 {
                1 => parents[v] |= 1 << u,
                2 => parents[u] |= 1 << v,
                _ => {}
            }
        }
        let place = |placed: usize, v: usize| placed | usize::from(parents[v] & !placed == 0) << v;
        let is_acyclic = (0..BLOCK * BLOCK).map(|v| v % BLOCK).fold(0, place) == (1 << BLOCK) - 1;
        if is_acyclic && parents[BLOCK - given..].iter().all(|&set| set == 0) {
            let family = |v: usize| phi(members(parents[v] | 1 << v)) - phi(members(parents[v]));
            let weight = (0..BLOCK - given).map(family).sum::<f64>().exp();
            total += weight;
            (0..BLOCK)
                .for_each(|v| members(parents[v]).for_each(|u| arcs[u * BLOCK + v] += weight));
        }
    }
    arcs.iter().map(|weight| weight / total).collect()
}

fn by_chains(model: Model) -> EdgeTable {
    let start = |seed| Start { generator: Generator::seed_from_u64(seed), graph: None };
    let found = Learner::new(model).run((0..4).map(start).collect(), GOALS, &Stop::default());
    assert!(found.as_ref().unwrap().doubts.is_empty());
    found.unwrap().arcs
}

/// The largest distance of an arc from the truth, in standard errors.
fn misfit(found: &EdgeTable, truth: impl Fn(usize) -> f64) -> f64 {
    let distance = |at: usize| (found.values[at] - truth(at)).abs() / (found.errors[at] + 0.001);
    (0..found.values.len()).map(distance).fold(0.0, f64::max)
}

#[test]
fn both_methods_follow_a_new_score_also_with_columns_that_can_only_be_parents() {
    for given in [0, 2] {
        let (make, truth) =
            (|| model(BLOCK, Assumptions { given, ..Assumptions::default() }), brute_force(given));
        let exact = make().exact(1, GOALS, &mut Generator::seed_from_u64(1), &Stop::default());
        assert!(misfit(&exact.unwrap().arcs, |at| truth[at]) < 1e-6);
        let (found, wrong) = (by_chains(make()), brute_force(1));
        assert!(misfit(&found, |at| truth[at]) < 5.0);
        assert!(misfit(&found, |at| wrong[at]) > 10.0);
    }
}

/// Above 64 columns, the moves look for cycles in another way.
#[test]
fn the_chain_keeps_its_law_on_a_wide_table() {
    let p = 14 * BLOCK;
    let is_allowed = |at: usize| at / p / BLOCK == at % p / BLOCK;
    let allowed = Some((0..p * p).map(is_allowed).collect());
    let found = by_chains(model(p, Assumptions { allowed, ..Assumptions::default() }));
    let [right, wrong] = [0, 1].map(brute_force).map(|block| {
        let within = |at: usize| block[at / p % BLOCK * BLOCK + at % BLOCK];
        misfit(&found, |at| if is_allowed(at) { within(at) } else { 0.0 })
    });
    assert!(right < 5.0 && wrong > 10.0, "{right}, {wrong}");
}
