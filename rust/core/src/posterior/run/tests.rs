use rand::SeedableRng;

use super::{Chain, Learner, Round, THREAD_WORK};
use crate::bytes::{from_bytes, to_bytes};
use crate::posterior::exact::Wide;
use crate::posterior::testing::{diffuse, model, numbers};
use crate::{Ablation, Assumptions, Evidence, Generator, Goals, Model, Start, Stop};

const GOALS: Goals = Goals { draws: 100, precision: 0.01, is_limited: true };
const EVER: f64 = f64::INFINITY;

fn start(learner: &Learner, without: &[&str]) -> (Round, Vec<Chain>) {
    let start = |seed| Start { generator: Generator::seed_from_u64(seed), graph: None };
    let ablation = Ablation::without(&Vec::from_iter(without.iter().map(|&it| it.into())));
    learner.start((0..4).map(start).collect(), None, GOALS, ablation.unwrap()).unwrap()
}

/// Dense enough for tempering and independence proposals.
fn dense() -> Model {
    model(numbers(9, 400, 4, 1.0), false, Vec::new(), Assumptions::default())
}

/// The last round of a whole run, which must agree with the exact method.
fn right_run(model: Model, without: &[&str]) -> Round {
    let (learner, stop) = (Learner::new(model), Stop::default());
    let (mut round, mut chains) = start(&learner, without);
    while !round.is_finished() {
        chains = chains.iter().map(|it| learner.advance(&round, it, EVER, EVER, &stop)).collect();
        (round, chains) = learner.end_round(&round, chains, 1).unwrap();
    }
    learner.check(&round, &chains).unwrap();
    let found = round.outcome(&chains).unwrap();
    let exact = learner.model().exact(1, GOALS, &mut Generator::seed_from_u64(1), &stop).unwrap();
    assert!(found.doubts.is_empty());
    let arcs = found.arcs.values.iter().zip(&found.arcs.errors).zip(&exact.arcs.values);
    for ((value, error), truth) in arcs {
        // An arc that is almost never seen has no error to go by.
        assert!((value - truth).abs() < 5.0 * error + 0.005, "{value} ± {error}, not {truth}");
    }
    round
}

#[test]
fn a_tempered_run_agrees_with_the_exact_method() {
    let plan = right_run(dense(), &[]).plan;
    assert!(plan.ladder.0.len() > 2 && !plan.support.prefixes.is_empty());
}

#[test]
fn a_tempered_run_keeps_to_what_is_known() {
    let arcs = |arcs: &[(usize, usize)], is_listed: bool| {
        Some(Vec::from_iter((0..81).map(|at| arcs.contains(&(at / 9, at % 9)) == is_listed)))
    };
    let knowledge = Assumptions {
        allowed: arcs(&[(0, 5), (7, 2), (3, 8)], false),
        required: arcs(&[(6, 1), (1, 4)], true),
        max_parents: 6,
        ..Assumptions::default()
    };
    let round = right_run(model(numbers(9, 1000, 5, 1.0), false, Vec::new(), knowledge), &[]);
    assert!(!round.plan.ladder.is_cold());
}

#[test]
fn a_run_is_right_without_any_one_mechanism() {
    for name in Ablation::NAMES {
        right_run(diffuse(), &[name]);
    }
    assert!(right_run(dense(), &["tempering"]).plan.ladder.is_cold());
}

#[test]
fn searches_leave_no_heated_weight_on_the_candidates() {
    let learner = Learner::new(diffuse());
    let (mut round, mut chains) = start(&learner, &[]);
    while !round.is_finished() {
        for chain in &mut chains {
            while !round.is_over_for(chain) {
                *chain = learner.advance(&round, chain, 0.0, EVER, &Stop::default());
                let lists = chain.report.findings.iter().flat_map(|found| &found.candidates);
                for entry in lists.flat_map(|list| list.entries()) {
                    let (found, due) = (entry.weight, Wide::exp(entry.score));
                    assert_eq!((found.mantissa, found.exponent), (due.mantissa, due.exponent));
                }
            }
        }
        (round, chains) = learner.end_round(&round, chains, 1).unwrap();
    }
    assert!(round.standing.searches >= round.standing.searches_due);
}

#[test]
fn with_no_patience_a_run_soon_has_draws_and_doubts() {
    let (learner, stop) = (Learner::new(dense()), Stop::default());
    let spent = [EVER, 0.0].map(|patience| {
        let (round, chains) = start(&learner, &[]);
        let advance = |round, chains: Vec<Chain>| {
            Vec::from_iter(
                chains.iter().map(|it| learner.advance(round, it, EVER, patience, &stop)),
            )
        };
        let (next, chains) = learner.end_round(&round, advance(&round, chains), 1).unwrap();
        assert!(!next.outcome(&advance(&next, chains)).unwrap().doubts.is_empty());
        next.standing.spent
    });
    assert!(spent[1] < spent[0] / 10.0);
}

#[test]
fn pieces_threads_cold_caches_and_storage_change_nothing() {
    let discrete =
        || model(numbers(12, 200, 2, 1.0), true, vec![vec![], vec![4]], Assumptions::default());
    for make in [dense, discrete] {
        let (whole, stop, evidence) = (Learner::new(make()), Stop::default(), make().evidence);
        let evidence = Evidence::from_arrays(evidence.name(), evidence.to_arrays()).unwrap();
        let cut = Learner::new(Model::new(evidence.into(), Assumptions::default()).unwrap());
        cut.limit_caches(0);
        let (mut round, mut chains) = start(&whole, &[]);
        // Until the end of a round has long been worth several threads.
        while round.number() < 7 || round.ending_work(4) < 5 * THREAD_WORK {
            let stored: Round = from_bytes(&to_bytes(&round)).unwrap();
            let mut pieced = chains.clone();
            for at in 0..chains.len() {
                while !stored.is_over_for(&pieced[at]) {
                    cut.rest();
                    let bytes = to_bytes(&cut.advance(&stored, &pieced[at], 0.0, EVER, &stop));
                    pieced[at] = from_bytes(&bytes).unwrap();
                    cut.check(&stored, &pieced).unwrap();
                }
                chains[at] = whole.advance(&round, &chains[at], EVER, EVER, &stop);
                assert!(to_bytes(&chains[at]) == to_bytes(&pieced[at]));
            }
            (round, chains) = whole.end_round(&round, chains, 1).unwrap();
            assert!(to_bytes(&round) == to_bytes(&cut.end_round(&stored, pieced, 3).unwrap().0));
        }
    }
}
