//! Small posteriors listed DAG by DAG, and a test of whether a move keeps one.

use std::sync::LazyLock;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rustc_hash::FxHashMap;

use super::exact::members;
use super::model::{Assumptions, Link, Model, Parents, Prior, is_acyclic, links};
use super::moves::{Mover, Proposals, Replica, Scratch, Weighted};
use super::search::{Candidates, Workspace};
use crate::score::{Scorer, Set};
use crate::{Evidence, Generator, Options, Stop, Table, Values};

pub const P: usize = 5;
/// Standard deviations of χ² within which a move passes, and beyond which a broken one must be.
pub const KEPT: f64 = 4.5;
pub const BROKEN: f64 = 9.0;

static DAGS: LazyLock<Vec<Parents>> = LazyLock::new(|| {
    let pairs = Vec::from_iter((0..P).flat_map(|v| (0..v).map(move |u| (u, v))));
    let graph = |mut code: usize| {
        let mut graph = vec![Set::EMPTY; P];
        for &(u, v) in &pairs {
            match code % 3 {
                1 => graph[v] = graph[v].with(u),
                2 => graph[u] = graph[u].with(v),
                _ => {}
            }
            code /= 3;
        }
        graph
    };
    let dags =
        Vec::from_iter((0..3usize.pow(10)).map(graph).filter(|graph| is_acyclic(graph, 0..P)));
    assert_eq!(dags.len(), 29_281);
    dags
});

/// Linear data in which each column leans on the `reach` before it, with this much noise.
pub fn numbers(p: usize, rows: usize, reach: usize, noise: f64) -> Vec<Vec<f64>> {
    let (mut rng, mut columns) = (Generator::seed_from_u64(7), Vec::<Vec<f64>>::new());
    for v in 0..p {
        let slopes =
            Vec::from_iter((v.saturating_sub(reach)..v).map(|u| (u, rng.random_range(0.4..0.9))));
        let spread = if v == 0 { 1.0 } else { noise };
        let value = |row: usize| {
            slopes.iter().map(|&(u, slope)| slope * columns[u][row]).sum::<f64>()
                + spread * rng.sample::<f64, _>(StandardNormal)
        };
        columns.push((0..rows).map(value).collect());
    }
    columns
}

pub fn model(
    columns: Vec<Vec<f64>>,
    is_discrete: bool,
    targets: Vec<Vec<u16>>,
    assumptions: Assumptions,
) -> Model {
    let rows = (0..columns[0].len())
        .filter_map(|row| row.checked_rem(targets.len()))
        .map(|at| at as u32)
        .collect();
    let level = |x: &f64| u16::from(*x > -0.4) + u16::from(*x > 0.6);
    let values = |column: Vec<f64>| match is_discrete {
        true => Values::Discrete { codes: column.iter().map(level).collect(), levels: 3 },
        false => Values::Continuous(column),
    };
    let (table, stop) = (
        Table::new(columns.into_iter().map(values).collect(), targets, rows).unwrap(),
        Stop::default(),
    );
    let name = if is_discrete { "discrete" } else { "gaussian" };
    let evidence = Evidence::named(name, &table, &Options::from([("ess".into(), 5.0)]), &stop);
    Model::new(evidence.unwrap().into(), assumptions).unwrap()
}

pub fn diffuse() -> Model {
    model(numbers(P, 14, 2, 1.0), false, Vec::new(), Assumptions::default())
}

/// One of each kind that the moves treat differently.
pub fn models() -> Vec<(&'static str, Model)> {
    let arcs = |arcs: &[(usize, usize)]| {
        Vec::from_iter((0..P * P).map(|at| arcs.contains(&(at / P, at % P))))
    };
    let knowledge = Assumptions {
        allowed: Some(arcs(&[(0, 2), (3, 1), (4, 0)]).iter().map(|forbidden| !forbidden).collect()),
        required: Some(arcs(&[(1, 2)])),
        max_parents: 3,
        prior: Prior::Edge(0.4),
        ..Assumptions::default()
    };
    let by_class = Assumptions { per_class: true, prior: Prior::Uniform, ..Assumptions::default() };
    vec![
        ("diffuse", diffuse()),
        (
            "scores thousands apart",
            model(numbers(P, 3000, 1, 0.15), false, Vec::new(), Assumptions::default()),
        ),
        ("discrete", model(numbers(P, 40, 2, 1.0), true, Vec::new(), Assumptions::default())),
        (
            "knowledge and targets",
            model(numbers(P, 18, 2, 1.0), false, vec![vec![], vec![3, 4]], knowledge),
        ),
        ("by class", model(numbers(P, 14, 2, 1.0), false, Vec::new(), by_class)),
    ]
}

/// A posterior, with the weights of its vertices raised to a power.
pub struct Law {
    running: Vec<f64>,
    places: FxHashMap<Vec<Link>, usize>,
}

impl Law {
    pub fn of(model: &Model, beta: f64) -> Self {
        let (mut scorer, stop) = (Scorer::new(&model.evidence, 1 << 20), Stop::default());
        let log_weight = |graph: &Parents| {
            if !model.admits_dag(graph) {
                return f64::NEG_INFINITY;
            }
            let score: f64 =
                graph.iter().enumerate().map(|(v, set)| model.score(&mut scorer, v, set)).sum();
            beta * score - model.log_divisor(graph, &stop).unwrap()
        };
        let mut running = Vec::from_iter(DAGS.iter().map(log_weight));
        let (best, mut sum) = (running.iter().copied().fold(f64::NEG_INFINITY, f64::max), 0.0);
        for weight in &mut running {
            sum += (*weight - best).exp();
            *weight = sum;
        }
        running.iter_mut().for_each(|weight| *weight /= sum);
        Self { running, places: DAGS.iter().map(|graph| links(graph).collect()).zip(0..).collect() }
    }

    pub fn draw(&self, rng: &mut Generator) -> Parents {
        let bar = rng.random::<f64>();
        DAGS[self.running.partition_point(|&sum| sum <= bar)].clone()
    }

    /// By how many standard deviations χ² is above its mean, for these independent graphs. Rare
    /// DAGs are pooled with the next likelier.
    pub fn misfit(&self, graphs: impl Iterator<Item = Parents>) -> f64 {
        let mut cells = Vec::from_iter(
            self.running.iter().zip([0.0].iter().chain(&self.running)).map(|(b, a)| (b - a, 0.0)),
        );
        let total = graphs
            .map(|graph| cells[self.places[&Vec::from_iter(links(&graph))]].1 += 1.0)
            .count() as f64;
        cells.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut squares, mut bins, mut expected, mut seen) = (0.0, 0.0f64, 0.0, 0.0f64);
        for (chance, count) in cells {
            (expected, seen) = (expected + chance * total, seen + count);
            if expected >= 100.0 {
                (squares, bins) = (squares + (seen - expected).powi(2) / expected, bins + 1.0);
                (expected, seen) = (0.0, 0.0);
            }
        }
        (squares - bins) / (2.0 * bins).sqrt()
    }
}

/// Candidates with a random share of the allowed sets.
pub fn candidates(model: &Model, share: f64) -> Vec<Candidates> {
    let (mut scorer, mut rng) =
        (Scorer::new(&model.evidence, 1 << 20), Generator::seed_from_u64(3));
    let list = |v: usize| {
        let mut list = Candidates::default();
        for set in
            (0..1 << P).map(|set| Set::from_iter(members(set))).filter(|set| model.admits(v, set))
        {
            if rng.random_bool(share) {
                list.offer(&set, model.score(&mut scorer, v, &set), 1.0, 1.0);
            }
        }
        list
    };
    (0..P).map(list).collect()
}

/// Applies `moves` to exact draws from the `law`, under lopsided proposals. Returns the misfit of
/// the results, and the share of the draws that changed.
pub fn try_moves(
    model: &Model,
    law: &Law,
    beta: f64,
    mut moves: impl FnMut(&mut Mover<'_>),
) -> (f64, f64) {
    let draws = if model.assumptions.per_class { 6_000 } else { 30_000 };
    let (mut rng, mut room) = (Generator::seed_from_u64(11), Workspace::new(model, 1 << 20));
    let lopsided =
        |first: usize| Weighted::new((0..P).map(|at| ((first + at) % P, 2f64.powi(at as i32))), 31);
    let (parents, mut scratch) = (Vec::from_iter((0..P).map(lopsided)), Scratch::default());
    let tickets = Vec::from_iter(parents.iter().flat_map(|it| it.counts(P)));
    let mut changed = 0.0;
    let misfit = law.misfit((0..draws).map(|_| {
        let start = law.draw(&mut rng);
        let mut replica = Replica::new(model, &mut room, start.clone());
        moves(&mut Mover {
            model,
            proposals: Proposals { parents: &parents, tickets: &tickets, blind: 30 },
            regresses: true,
            scratch: &mut scratch,
            beta,
            replica: &mut replica,
            room: &mut room,
            rng: &mut rng,
            tallies: None,
        });
        assert!(model.admits_dag(&replica.graph));
        let afresh = Replica::new(model, &mut room, replica.graph.clone());
        assert_eq!(replica.log_weight(), afresh.log_weight());
        changed += f64::from(u8::from(replica.graph != start)) / f64::from(draws);
        replica.graph
    }));
    (misfit, changed)
}

/// The moves do change the graph, and leave the law as it is.
pub fn assert_kept(name: &str, model: &Model, beta: f64, moves: impl FnMut(&mut Mover<'_>)) {
    let (misfit, changed) = try_moves(model, &Law::of(model, beta), beta, moves);
    assert!(misfit < KEPT && changed > 0.02, "{name}: misfit {misfit}, changed {changed}");
}

pub fn assert_broken(model: &Model, moves: impl FnMut(&mut Mover<'_>)) {
    let (misfit, _) = try_moves(model, &Law::of(model, 1.0), 1.0, moves);
    assert!(misfit > BROKEN, "misfit {misfit}");
}
