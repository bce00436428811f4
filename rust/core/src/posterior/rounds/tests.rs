use std::sync::Arc;

use rand::SeedableRng;

use super::ladder::Ladder;
use super::sweep::Takings;
use super::{Learner, Round, THREAD_WORK, Walker};
use crate::posterior::Outcome;
use crate::posterior::layers::Wide;
use crate::posterior::moves::{Bench, Replica};
use crate::posterior::testing::{BROKEN, KEPT, Law, diffuse, model, numbers};
use crate::{Assumptions, Generator, Goals, Model, Stop};

const GOALS: Goals = Goals { draws: 100, precision: 0.01, is_limited: true };

fn generators() -> Vec<Generator> {
    (0..4).map(Generator::seed_from_u64).collect()
}

/// Dense enough for rovers and leaps.
fn dense() -> Model {
    model(numbers(9, 400, 4, 1.0), false, Vec::new(), Assumptions::default())
}

/// The misfit of the cold graphs after an exchange by this ladder with graphs at the power 0.3.
fn exchange_misfit(ladder: &Ladder) -> f64 {
    let model = diffuse();
    let laws = [1.0, 0.3].map(|beta| Law::of(&model, beta));
    let (mut rng, mut bench) = (Generator::seed_from_u64(1), Bench::new(&model));
    laws[0].misfit((0..30_000).map(|_| {
        let mut replicas =
            laws.each_ref().map(|law| Replica::new(&model, &mut bench, law.draw(&mut rng)));
        ladder.exchange(&mut replicas, 0, &mut [0.0], &mut rng);
        replicas[0].graph.clone()
    }))
}

#[test]
fn swaps_keep_the_law_only_with_the_right_powers() {
    assert!(exchange_misfit(&Ladder(vec![1.0, 0.3])) < KEPT);
    assert!(exchange_misfit(&Ladder(vec![1.0, 1.0])) > BROKEN);
}

#[test]
fn a_run_with_rovers_agrees_with_the_exact_method() {
    let learner = Learner::new(dense());
    let (round, walkers) = finish(&learner, Ladder::default());
    assert!(walkers.iter().all(|walker| walker.rover.is_some()));
    assert_is_right(&learner, &round.outcome(&walkers));
}

#[test]
fn rovers_keep_to_what_is_known() {
    let arcs = |arcs: &[(usize, usize)], is_listed: bool| {
        Some(Vec::from_iter((0..81).map(|at| arcs.contains(&(at / 9, at % 9)) == is_listed)))
    };
    let knowledge = Assumptions {
        allowed: arcs(&[(0, 5), (7, 2), (3, 8)], false),
        required: arcs(&[(6, 1), (1, 4)], true),
        max_parents: 6,
        ..Assumptions::default()
    };
    let learner = Learner::new(model(numbers(9, 1000, 5, 1.0), false, Vec::new(), knowledge));
    let (round, walkers) = finish(&learner, Ladder::default());
    assert!(walkers.iter().all(|walker| walker.rover.is_some()));
    learner.check(&round, &walkers).unwrap();
    assert_is_right(&learner, &round.outcome(&walkers));
}

#[test]
fn a_tempered_run_agrees_with_the_exact_method() {
    let learner = Learner::new(dense());
    let (round, walkers) = finish(&learner, Ladder::guess(9));
    assert!(round.plan.ladder.0.len() > 2);
    assert_is_right(&learner, &round.outcome(&walkers));
}

/// A whole run, which samples with this ladder from the first.
fn finish(learner: &Learner, ladder: Ladder) -> (Round, Vec<Walker>) {
    let (mut round, mut walkers) = learner.start(generators(), GOALS).unwrap();
    while !round.is_finished() {
        for walker in &mut walkers {
            *walker = learner.advance(&round, walker, f64::INFINITY, &Stop::default());
        }
        if round.number == 0 {
            Arc::make_mut(&mut round.plan).ladder = ladder.clone();
            for walker in &mut walkers {
                walker.graphs = vec![walker.graphs[0].clone(); ladder.0.len()];
                walker.takings = Takings::new(&round.plan);
            }
        }
        (round, walkers) = learner.meet(&round, walkers, 1).unwrap();
    }
    (round, walkers)
}

fn assert_is_right(learner: &Learner, found: &Outcome) {
    let rng = &mut Generator::seed_from_u64(1);
    let exact = learner.model().exact(1, GOALS, rng, &Stop::default()).unwrap();
    assert!(found.doubts.is_empty());
    for ((value, error), truth) in
        found.arcs.values.iter().zip(&found.arcs.errors).zip(&exact.arcs.values)
    {
        // An arc that is almost never seen has no error to go by.
        assert!((value - truth).abs() < 5.0 * error + 0.005, "{value} ± {error}, not {truth}");
    }
}

#[test]
fn scouts_leave_no_heated_weight_on_the_menus() {
    let learner = Learner::new(diffuse());
    let (mut round, mut walkers) = learner.start(generators(), GOALS).unwrap();
    while !round.is_finished() {
        for walker in &mut walkers {
            while !walker.is_waiting() {
                *walker = learner.advance(&round, walker, 0.0, &Stop::default());
                let menus = walker.findings.iter().flat_map(|found| &found.menus);
                for entry in menus.flat_map(|menu| menu.entries()) {
                    let (found, due) = (entry.weight, Wide::exp(entry.score));
                    assert_eq!((found.mantissa, found.exponent), (due.mantissa, due.exponent));
                }
            }
        }
        (round, walkers) = learner.meet(&round, walkers, 1).unwrap();
    }
    assert!(round.searches[1] >= round.searches_due);
}

#[test]
fn pieces_threads_cold_caches_and_storage_change_nothing() {
    let discrete =
        || model(numbers(12, 200, 2, 1.0), true, vec![vec![], vec![4]], Assumptions::default());
    for make in [dense, discrete] {
        let (whole, stop) = (Learner::new(make()), Stop::default());
        let cut = Learner::new(Model::from_bytes(&make().to_bytes()).unwrap());
        let (mut round, mut walkers) = whole.start(generators(), GOALS).unwrap();
        // Until meetings have long been worth several threads.
        while round.number < 7 || round.meeting_work() < 5 * THREAD_WORK {
            let stored = Round::from_bytes(&round.to_bytes()).unwrap();
            let mut pieced = walkers.clone();
            for at in 0..walkers.len() {
                while !pieced[at].is_waiting() {
                    cut.rest();
                    let bytes = cut.advance(&stored, &pieced[at], 0.0, &stop).to_bytes();
                    pieced[at] = Walker::from_bytes(&bytes).unwrap();
                    cut.check(&stored, &pieced).unwrap();
                }
                walkers[at] = whole.advance(&round, &walkers[at], f64::INFINITY, &stop);
                assert!(walkers[at].to_bytes() == pieced[at].to_bytes());
            }
            (round, walkers) = whole.meet(&round, walkers, 1).unwrap();
            assert!(round.to_bytes() == cut.meet(&stored, pieced, 3).unwrap().0.to_bytes());
        }
    }
}
