//! The chain under debug assertions, which check the invariants that its `unsafe` code rests on.

use mecrs_core::Operator::{DeleteD, DeleteU, InsertD, InsertU, MakeV, RemoveV};
use mecrs_core::{
    Chain, Constraints, Cpdag, Edge, Generator, Method, Operator, Pdag, Plan, Sampler, Space,
    Statistic, Stop, Vertex, verify,
};
use rand::SeedableRng;

/// The class of an operator's modified graph, by Dor and Tarsi's extension and a whole completion.
fn from_scratch(graph: &Cpdag, operator: Operator) -> Cpdag {
    let (changed, is_arrow) = match operator {
        InsertU(x, y) | DeleteU(x, y) => (vec![(x, y)], false),
        InsertD(x, y) | DeleteD(x, y) => (vec![(x, y)], true),
        MakeV(x, z, y) => (vec![(x, z), (y, z)], true),
        RemoveV(x, z, y) => (vec![(x, z), (y, z)], false),
    };
    let stays = |&(a, b): &Edge| !changed.contains(&(a, b)) && !changed.contains(&(b, a));
    let mut arrows: Vec<_> = graph.directed_edges().filter(stays).collect();
    let mut lines: Vec<_> = graph.undirected_edges().filter(stays).collect();
    if !matches!(operator, DeleteU(..) | DeleteD(..)) {
        if is_arrow { &mut arrows } else { &mut lines }.extend(&changed);
    }
    let modified = Pdag::new(graph.n_vertices(), &arrows, &lines).unwrap();
    modified.consistent_extension(&Stop::default()).unwrap().to_cpdag()
}

fn undirected(p: usize, joined: impl Fn(u32, u32) -> bool) -> Cpdag {
    let pairs = (0..p as u32).flat_map(|y| (0..y).map(move |x| (x, y)));
    let lines: Vec<_> =
        pairs.filter(|&(x, y)| joined(x, y)).map(|(x, y)| (Vertex(x), Vertex(y))).collect();
    Cpdag::new(Pdag::new(p, &[], &lines).unwrap()).unwrap()
}

#[test]
fn local_updates_equal_a_completion_from_scratch() {
    let starts = [
        (30, 45, None),
        (30, 435, None),
        (200, 300, None),
        (100, 300, None),
        (120, 110, Some(undirected(120, |_, _| false))),
        (60, 59, Some(undirected(60, |x, _| x == 0))),
        (60, 80, Some(undirected(60, |x, y| x + 1 == y))),
        (40, 200, Some(undirected(40, |x, y| y - x < 5))),
        (30, 435, Some(undirected(30, |_, _| true))),
    ];
    for (seed, (p, cap, init)) in (0..).zip(starts) {
        let space = Space::capped(p, cap).unwrap();
        let mut chain = Chain::new(&space, init.as_ref(), Generator::seed_from_u64(seed)).unwrap();
        let mut graph = chain.graph();
        for step in 0..10_000 {
            let operator = chain.step().unwrap();
            let expected = from_scratch(&graph, operator);
            graph = chain.graph();
            assert_eq!(graph, expected, "step {step} on {p} vertices: {operator}");
            if step % 50 == 0 {
                graph.apply(operator.inverse()).expect("the inverse is an operator");
            }
        }
    }
}

#[test]
fn the_operators_on_five_vertices_are_perfect() {
    let report = verify(&Space::capped(5, 10).unwrap(), None, &Stop::default()).unwrap();
    assert_eq!((report.classes, report.operators), (8782, 81_340));
    assert!(report.counterexamples.is_empty(), "{:?}", report.counterexamples);
}

#[test]
fn a_sampler_rebuilt_after_every_run_of_trials_gives_the_same_draws() {
    let bounded =
        Constraints { max_edges: Some(45), max_degree: Some(4), ..Constraints::default() };
    let walled = Constraints { min_edges: 44, connected: true, ..bounded };
    let plain = Constraints { max_edges: Some(30), ..Constraints::default() };
    let cases = [
        (plain, Method::Continuous),
        (walled, Method::Continuous),
        (bounded, Method::Full),
        (plain, Method::Accelerated(0.002)),
        (plain, Method::Accelerated(0.3)),
    ];
    for (constraints, method) in cases {
        let plan = Plan {
            space: Space::new(40, constraints).unwrap(),
            method,
            thin: 150,
            warmup: 1000,
            init: None,
            statistics: vec![Statistic::VStructures],
            keep_graphs: true,
        };
        let stop = Stop::default();
        let begin = || Sampler::new(plan.clone(), Generator::seed_from_u64(1), &stop).unwrap();
        let whole = begin().run(100, None, &stop).unwrap();
        let (mut state, mut graphs, mut counts) = (begin().state(), Vec::new(), Vec::new());
        while graphs.len() < 100 {
            let mut sampler = Sampler::resume(plan.clone(), state, &Stop::default()).unwrap();
            let draws = sampler.run(1, Some(std::time::Instant::now()), &stop).unwrap();
            graphs.extend(draws.graphs);
            counts.extend(draws.operator_counts);
            state = sampler.state();
        }
        assert!(graphs == whole.graphs && counts == whole.operator_counts, "{method:?}");
    }
}
