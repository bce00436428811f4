//! Each kind of move, tested apart on all 29,281 DAGs of five columns.

use rand::{RngExt, SeedableRng};

use super::leap::{Atlas, Routes, to_set};
use super::{Bench, Jumps, Mover, Paths, Replica, Switches, word};
use crate::Generator;
use crate::posterior::Model;
use crate::posterior::layers::members;
use crate::posterior::menu::{Entry, Menu};
use crate::posterior::parents::Link;
use crate::posterior::testing::{
    BROKEN, Law, P, assert_broken, assert_kept, diffuse, menus, models, try_moves,
};
use crate::score::Column;

fn pairs() -> Vec<Link> {
    (0..P as Column).flat_map(|u| (u + 1..P as Column).map(move |v| (u, v))).collect()
}

fn random_block(mover: &mut Mover<'_>) -> Vec<Column> {
    members(mover.rng.random_range(1..1 << P)).map(|v| v as Column).collect()
}

/// Starts the mover again from this graph, as a move with no correction would.
fn force(mover: &mut Mover<'_>, graph: Vec<crate::score::Set>) {
    *mover.replica = Replica::new(mover.model, mover.bench, graph);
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
fn turns_keep_the_law_at_any_temperature() {
    for (name, model) in models() {
        assert_kept(name, &model, 0.4, |mover| (0..10).for_each(|_| mover.turn()));
        let pairs = pairs();
        assert_kept(name, &model, 1.0, |mover| (0..10).for_each(|_| mover.turn_among(&pairs)));
    }
}

#[test]
fn turns_fail_if_they_take_their_focus_for_even() {
    assert_broken(&diffuse(), |mover| {
        mover.focus.tickets = &[1; P];
        (0..10).for_each(|_| mover.turn());
    });
}

#[test]
fn strolls_keep_the_law() {
    for (name, model) in models() {
        let mut pairs = pairs();
        pairs.retain(|&(u, v)| model.may_reverse_freely(u.into(), v.into()));
        let paths = Paths::new(P, &pairs);
        assert_kept(name, &model, 1.0, |mover| mover.stroll(&paths, 25));
    }
}

#[test]
fn strolls_fail_on_edges_that_an_experiment_orients() {
    let numbers = crate::posterior::testing::numbers(P, 18, 2, 1.0);
    let model = crate::posterior::testing::model(
        numbers,
        false,
        vec![vec![], vec![1, 3]],
        Default::default(),
    );
    let paths = Paths::new(P, &pairs());
    assert_broken(&model, |mover| mover.stroll(&paths, 25));
}

#[test]
fn block_moves_keep_the_law_with_full_and_poor_menus() {
    for (name, model) in models() {
        for share in [1.0, 0.6] {
            let menus = menus(&model, share);
            assert_kept(name, &model, 1.0, |mover| {
                for _ in 0..4 {
                    let block = random_block(mover);
                    mover.block(&block, &menus);
                }
            });
        }
    }
}

#[test]
fn block_moves_fail_if_members_off_their_menus_take_part() {
    let model = diffuse();
    let menus = menus(&model, 0.6);
    assert_broken(&model, |mover| {
        let (block, mut graph) = (random_block(mover), mover.replica.graph.clone());
        let Bench { block: room, reach, .. } = &mut *mover.bench;
        let setting = room.draw_settings(&block, 1, (&graph, &menus), reach, mover.rng);
        for (v, at) in block.iter().map(|&v| usize::from(v)).zip(setting) {
            graph[v] = menus[v].entries()[usize::from(at)].set;
        }
        force(mover, graph);
    });
}

/// Switches among each vertex's best sets, with uneven merits, as if they had these scores.
fn switches(model: &Model, score: impl Fn(f64) -> f64) -> (Vec<Menu>, Vec<Switches>) {
    let ranked = |menu: Menu| {
        let mut entries = Vec::from(menu);
        entries.sort_by(|a, b| b.score.total_cmp(&a.score));
        let entry =
            |(rank, it): (usize, &Entry)| (it.set, score(it.score), 1.0 / (1 + rank) as f32).into();
        Menu::from(Vec::from_iter(entries.iter().enumerate().map(entry)))
    };
    let menus = Vec::from_iter(menus(model, 1.0).into_iter().map(ranked));
    let switches = (0..P).filter_map(|v| Switches::new(v, &menus[v])).collect();
    (menus, switches)
}

#[test]
fn switches_keep_the_law() {
    for (name, model) in models() {
        let (menus, switches) = switches(&model, |score| score);
        assert!(!switches.is_empty(), "{name}");
        assert_kept(name, &model, 1.0, |mover| {
            (0..3).flat_map(|_| &switches).for_each(|it| mover.switch(it, &menus));
        });
    }
}

#[test]
fn switches_fail_if_they_go_by_merit_alone() {
    let model = diffuse();
    let (menus, switches) = switches(&model, |_| 0.0);
    assert_broken(&model, |mover| switches.iter().for_each(|it| mover.switch(it, &menus)));
}

/// Settings of a block, drawn beside a few graphs of the posterior.
fn settings(model: &Model, block: &[Column], menus: &[Menu]) -> Vec<u8> {
    let (law, mut rng, mut bench) =
        (Law::of(model, 1.0), Generator::seed_from_u64(5), Bench::new(model));
    let beside = |_| {
        bench.block.draw_settings(
            block,
            300,
            (&law.draw(&mut rng), menus),
            &mut bench.reach,
            &mut rng,
        )
    };
    let drawn = Vec::from_iter((0..5).flat_map(beside));
    let mut distinct = Vec::from_iter(drawn.chunks_exact(block.len()));
    distinct.sort_unstable();
    distinct.dedup();
    distinct.concat()
}

#[test]
fn jumps_keep_the_law() {
    for (name, model) in models() {
        let (block, menus) = ([0, 1, 3], menus(&model, 1.0));
        let settings = settings(&model, &block, &menus);
        let jumps = Jumps::new(&block, &settings, &menus);
        assert_kept(name, &model, 1.0, |mover| {
            (0..3).for_each(|_| mover.jump(&block, &settings, &jumps, &menus))
        });
    }
}

#[test]
fn jumps_fail_if_they_do_not_propose_by_weight() {
    let model = diffuse();
    let (block, menus) = ([0, 1, 3], menus(&model, 1.0));
    let flat = Vec::from_iter(menus.iter().map(|menu| {
        Menu::from(Vec::from_iter(menu.entries().iter().map(|entry| (entry.set, 0.0, 1.0).into())))
    }));
    let settings = settings(&model, &block, &menus);
    let jumps = Jumps::new(&block, &settings, &flat);
    assert_broken(&model, |mover| mover.jump(&block, &settings, &jumps, &menus));
}

/// An atlas with a random share of the beginnings and the families.
fn atlas(model: &Model, share: f64) -> Atlas {
    let (all, mut rng) = ((1 << P) - 1, Generator::seed_from_u64(2));
    let beginnings =
        (0..=all).filter(|&set| set == 0 || set == all || rng.random_bool(share)).collect();
    let families = |menu: &Menu| {
        let mut list =
            Vec::from_iter(menu.entries().iter().map(|entry| (word(&entry.set), entry.score)));
        list.sort_by(|a, b| b.1.total_cmp(&a.1));
        list
    };
    Atlas { beginnings, families: menus(model, share).iter().map(families).collect() }
}

#[test]
fn leaps_keep_the_law_with_a_full_and_a_poor_atlas() {
    for (name, model) in models() {
        for share in [1.0, 0.9] {
            let atlas = atlas(&model, share);
            let routes = Routes::new(&atlas);
            assert!(atlas.fits(&model) && !routes.is_empty());
            assert_kept(name, &model, 1.0, |mover| _ = mover.leap(&atlas, &routes));
        }
    }
}

#[test]
fn leaps_fail_if_routes_are_not_counted() {
    let model = diffuse();
    let atlas = atlas(&model, 1.0);
    let routes = Routes::new(&atlas);
    assert_broken(&model, |mover| {
        let graph = routes.draw(&atlas, mover.rng)[..P].iter().map(|&word| to_set(word)).collect();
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
