//! The core's kernels, without Python: `cargo bench -p mecrs-benches`.
#![allow(missing_docs, reason = "criterion's macros make undocumented functions")]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use mecrs_core::{Chain, Generator, Space, Stop};
use rand::SeedableRng;

const STEPS: u64 = 10_000;

fn warmed(space: &Space) -> Chain {
    let mut chain = Chain::new(space, None, Generator::seed_from_u64(1)).expect("a plain space");
    chain.advance(100 * space.typical_edges() as u64, &Stop::default()).expect("operators");
    chain
}

fn steps(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("step");
    group.throughput(Throughput::Elements(STEPS));
    for (p, cap) in [(100, 150), (1000, 1500), (1000, 3000), (10_000, 15_000)] {
        let mut chain = warmed(&Space::capped(p, cap).expect("a space"));
        group.bench_function(format!("{p}/{cap}"), |bencher| {
            bencher.iter(|| chain.advance(STEPS, &Stop::default()));
        });
    }
}

fn whole_graphs(criterion: &mut Criterion) {
    let graph = warmed(&Space::capped(1000, 1500).expect("a space")).graph();
    let (dag, stop) = (graph.to_dag(), Stop::default());
    let roomy = Space::capped(1000, 1501).expect("a space");
    criterion.bench_function("completion", |bencher| bencher.iter(|| dag.to_cpdag()));
    criterion.bench_function("class size", |bencher| bencher.iter(|| graph.class_size(&stop)));
    criterion.bench_function("operator count", |bencher| {
        bencher.iter(|| graph.count_operators(&roomy, &stop));
    });
}

criterion_group!(kernels, steps, whole_graphs);
criterion_main!(kernels);
