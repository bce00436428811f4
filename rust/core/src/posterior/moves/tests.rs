//! Each kind of move, tested apart on all 29,281 DAGs of five columns.

use rand::{RngExt, SeedableRng};

use super::independence::{Proposal, Support, to_set};
use super::reversal::{Reversal, Scored, share};
use super::{Ladder, Mover, Paths, Replica, Switches};
use crate::Generator;
use crate::posterior::exact::members;
use crate::posterior::model::{Link, Model, word};
use crate::posterior::search::{Candidate, Candidates, Workspace};
use crate::posterior::testing::{
    BROKEN, KEPT, Law, P, assert_broken, assert_kept, candidates, diffuse, models, try_moves,
};
use crate::score::{Column, Set};

fn pairs() -> Vec<Link> {
    (0..P as Column).flat_map(|u| (u + 1..P as Column).map(move |v| (u, v))).collect()
}

fn random_block(mover: &mut Mover<'_>) -> Vec<Column> {
    members(mover.rng.random_range(1..1 << P)).map(|v| v as Column).collect()
}

/// Starts the mover again from this graph, as a move with no correction would.
fn force(mover: &mut Mover<'_>, graph: Vec<Set>) {
    *mover.replica = Replica::new(mover.model, mover.room, graph);
}

#[test]
fn edge_moves_keep_the_law_at_any_temperature() {
    for (name, model) in models() {
        for beta in [1.0, 0.4] {
            assert_kept(name, &model, beta, |mover| (0..60).for_each(|_| mover.edge()));
        }
    }
}

#[test]
fn edge_moves_fail_if_they_take_their_proposals_for_even() {
    assert_broken(&diffuse(), |mover| {
        mover.proposals.tickets = &[6; P * P];
        (0..60).for_each(|_| mover.edge());
    });
}

#[test]
fn reversals_keep_the_law_at_any_temperature() {
    for (name, model) in models() {
        assert_kept(name, &model, 0.4, |mover| (0..10).for_each(|_| mover.reverse()));
        let pairs = pairs();
        assert_kept(name, &model, 1.0, |mover| (0..10).for_each(|_| mover.reverse_among(&pairs)));
    }
}

#[test]
fn reversals_fail_without_the_chances_of_their_sharings() {
    assert_broken(&diffuse(), |mover| {
        for _ in 0..20 {
            let (u, v) = (mover.rng.random_range(0..P), mover.rng.random_range(0..P));
            let [upper, lower] = [u, v].map(|end| mover.replica.graph[end]);
            if !lower.has(u) || mover.replica.reaches(u, &lower.without(u), &mut mover.room.reach) {
                continue;
            }
            let pool = Vec::from_iter((0..P).filter(|&j| j != u && (upper.has(j) || lower.has(j))));
            let edge =
                Reversal { ends: [u, v], pool: &pool, own: [Set::EMPTY; 2], is_by_child: false };
            mover.try_reversal(&edge, |mover, upper, given| {
                let mut rng = mover.rng.clone();
                let (sharing, _) =
                    share(Scored::new(mover, &edge, upper), pool.len(), given, &mut rng);
                *mover.rng = rng;
                (sharing, 1.0)
            });
        }
    });
}

#[test]
fn covered_reversals_keep_the_law() {
    for (name, model) in models() {
        let mut pairs = pairs();
        pairs.retain(|&(u, v)| model.may_reverse_freely(u.into(), v.into()));
        let paths = Paths::new(P, &pairs);
        assert_kept(name, &model, 1.0, |mover| mover.reverse_paths(&paths, 25));
    }
}

#[test]
fn covered_reversals_fail_on_edges_that_an_experiment_orients() {
    let numbers = crate::posterior::testing::numbers(P, 18, 2, 1.0);
    let model = crate::posterior::testing::model(
        numbers,
        false,
        vec![vec![], vec![1, 3]],
        Default::default(),
    );
    let paths = Paths::new(P, &pairs());
    assert_broken(&model, |mover| mover.reverse_paths(&paths, 25));
}

#[test]
fn block_moves_keep_the_law_with_full_and_poor_candidates() {
    for (name, model) in models() {
        for share in [1.0, 0.6] {
            let candidates = candidates(&model, share);
            assert_kept(name, &model, 1.0, |mover| {
                for _ in 0..4 {
                    let block = random_block(mover);
                    mover.block(&block, &candidates);
                }
            });
        }
    }
}

#[test]
fn block_moves_fail_if_members_off_their_lists_take_part() {
    let model = diffuse();
    let candidates = candidates(&model, 0.6);
    assert_broken(&model, |mover| {
        let (block, mut graph) = (random_block(mover), mover.replica.graph.clone());
        let Workspace { block: room, reach, .. } = &mut *mover.room;
        room.members.clone_from(&block);
        reach.cut(&block);
        room.draw(&graph, &candidates, reach, mover.rng);
        for choice in &room.choices {
            graph[choice.vertex] = candidates[choice.vertex].entries()[choice.entry].set;
        }
        force(mover, graph);
    });
}

/// Switches among each vertex's best sets, with uneven chances, as if they had these scores.
fn switches(model: &Model, score: impl Fn(f64) -> f64) -> (Vec<Candidates>, Vec<Switches>) {
    let ranked = |list: Candidates| {
        let mut entries = Vec::from(list);
        entries.sort_by(|a, b| b.score.total_cmp(&a.score));
        let entry = |(rank, it): (usize, &Candidate)| {
            (it.set, score(it.score), 1.0 / (1 + rank) as f32).into()
        };
        Candidates::from(Vec::from_iter(entries.iter().enumerate().map(entry)))
    };
    let candidates = Vec::from_iter(candidates(model, 1.0).into_iter().map(ranked));
    let switches = (0..P).filter_map(|v| Switches::new(v, &candidates[v])).collect();
    (candidates, switches)
}

#[test]
fn switches_keep_the_law() {
    for (name, model) in models() {
        let (candidates, switches) = switches(&model, |score| score);
        assert!(!switches.is_empty(), "{name}");
        assert_kept(name, &model, 1.0, |mover| {
            (0..3).flat_map(|_| &switches).for_each(|it| mover.switch(it, &candidates));
        });
    }
}

#[test]
fn switches_fail_if_they_go_by_rough_chances_alone() {
    let model = diffuse();
    let (candidates, switches) = switches(&model, |_| 0.0);
    assert_broken(&model, |mover| switches.iter().for_each(|it| mover.switch(it, &candidates)));
}

/// A support with a random share of the prefixes and the families.
fn support(model: &Model, share: f64) -> Support {
    let (all, mut rng) = ((1 << P) - 1, Generator::seed_from_u64(2));
    let prefixes =
        (0..=all).filter(|&set| set == 0 || set == all || rng.random_bool(share)).collect();
    let families = |list: &Candidates| {
        let mut list =
            Vec::from_iter(list.entries().iter().map(|entry| (word(&entry.set), entry.score)));
        list.sort_by(|a, b| b.1.total_cmp(&a.1));
        list
    };
    Support { prefixes, families: candidates(model, share).iter().map(families).collect() }
}

#[test]
fn independence_proposals_keep_the_law_with_a_full_and_a_poor_support() {
    for (name, model) in models() {
        for share in [1.0, 0.9] {
            let support = support(&model, share);
            let proposal = Proposal::new(&support);
            assert!(support.fits(&model) && !proposal.is_empty());
            assert_kept(name, &model, 1.0, |mover| _ = mover.propose_whole(&support, &proposal));
        }
    }
}

#[test]
fn independence_proposals_fail_if_paths_are_not_counted() {
    let model = diffuse();
    let support = support(&model, 1.0);
    let proposal = Proposal::new(&support);
    assert_broken(&model, |mover| {
        let graph =
            proposal.draw(&support, mover.rng)[..P].iter().map(|&word| to_set(word)).collect();
        force(mover, graph);
    });
}

#[test]
fn moves_fail_on_the_law_of_classes_without_its_acceptance() {
    let (_, by_class) = models().pop().unwrap();
    let assumptions = crate::Assumptions { per_class: false, ..by_class.assumptions.clone() };
    let by_dag = Model::new(by_class.evidence.clone(), assumptions).unwrap();
    let (misfit, _) = try_moves(&by_dag, &Law::of(&by_class, 1.0), 1.0, |mover| {
        (0..60).for_each(|_| mover.edge())
    });
    assert!(misfit > BROKEN, "misfit {misfit}");
}

/// The misfit of the cold graphs after an exchange by this ladder with graphs at the power 0.3.
fn exchange_misfit(ladder: &Ladder) -> f64 {
    let model = diffuse();
    let laws = [1.0, 0.3].map(|beta| Law::of(&model, beta));
    let (mut rng, mut room) = (Generator::seed_from_u64(1), Workspace::new(&model, 0));
    laws[0].misfit((0..30_000).map(|_| {
        let mut replicas =
            laws.each_ref().map(|law| Replica::new(&model, &mut room, law.draw(&mut rng)));
        ladder.exchange(&mut replicas, 0, &mut [0.0], &mut rng);
        replicas[0].graph.clone()
    }))
}

#[test]
fn swaps_keep_the_law_only_with_the_right_powers() {
    assert!(exchange_misfit(&Ladder(vec![1.0, 0.3])) < KEPT);
    assert!(exchange_misfit(&Ladder(vec![1.0, 1.0])) > BROKEN);
}
