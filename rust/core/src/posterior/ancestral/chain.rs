//! A Metropolis chain on maximal ancestral graphs. A move changes what joins one pair, or two pairs
//! with a vertex in common, and rescores only the districts that it touches.

use rand::RngExt;

use super::district::District;
use super::graph::{Join, MixedGraph};
use super::law::Law;
use crate::Generator;

/// Modelled nanoseconds of a move, beside those of its families.
const MOVE: f64 = 250.0;

/// Where moves are tried. It stays as it is while a chain runs, which keeps the moves symmetric.
pub(crate) struct Sites {
    edges: Vec<(usize, usize)>,
    neighbours: Vec<Vec<usize>>,
}

impl Sites {
    /// Around the edges of this graph.
    pub fn of(graph: &MixedGraph) -> Self {
        let mut neighbours = vec![Vec::new(); graph.parents.len()];
        let mut edges = Vec::new();
        for (v, u) in graph.links().into_iter().map(|(v, u)| (usize::from(v), usize::from(u))) {
            if v < u || !graph.spouses[v].has(u) {
                edges.extend([(u, v), (v, u)]);
                neighbours[u].push(v);
                neighbours[v].push(u);
            }
        }
        Self { edges, neighbours }
    }

    /// A path x − y − z. Mostly it is one of the graph, and at times any three vertices.
    fn path(&self, rng: &mut Generator) -> [usize; 3] {
        let p = self.neighbours.len();
        if self.edges.is_empty() || rng.random_ratio(1, 10) {
            return [(); 3].map(|()| rng.random_range(0..p));
        }
        let (x, y) = self.edges[rng.random_range(0..self.edges.len())];
        [x, y, self.neighbours[y][rng.random_range(0..self.neighbours[y].len())]]
    }
}

pub(crate) struct AncestralChain<'a> {
    pub graph: MixedGraph,
    pub law: Law<'a>,
    /// For each vertex its own part of the weight, and its district's if it is the first member.
    parts: Vec<[f64; 2]>,
    /// The parts that the move under way would give, as (vertex, place, part).
    renewed: Vec<(usize, usize, f64)>,
}

impl<'a> AncestralChain<'a> {
    /// None if the graph is not allowed.
    pub fn new(mut graph: MixedGraph, law: Law<'a>) -> Option<Self> {
        let all = Vec::from_iter(0..graph.parents.len());
        graph.moved.clear();
        let mut chain = Self { graph, law, parts: vec![[0.0; 2]; all.len()], renewed: Vec::new() };
        chain.gain(&all)?;
        chain.keep();
        Some(chain)
    }

    /// The logarithm of the graph's weight.
    pub fn log_weight(&self) -> f64 {
        self.parts.iter().flatten().sum()
    }

    /// So many moves, under the law raised to the power `beta`.
    pub fn run(&mut self, sites: &Sites, moves: usize, beta: f64, rng: &mut Generator) {
        self.law.scorer.meter.add(MOVE * moves as f64);
        for _ in 0..moves {
            let [x, y, z] = sites.path(rng);
            let mut other = |x: usize, y: usize| {
                let now = self.graph.join(x, y) as usize;
                (x, y, Join::ALL[(now + rng.random_range(1..4)) % 4])
            };
            let (along, further, across) = (other(x, y), other(y, z), other(x, z));
            let (kind, floor) = (rng.random_range(0..8), rng.random::<f64>().ln() / beta);
            match kind {
                _ if x == y => {}
                _ if kind < 2 || z == x || z == y => self.attempt(&[along], floor),
                2 => self.attempt(&[across], floor),
                3..=5 => self.attempt(&[along, across], floor),
                _ => self.attempt(&[along, further], floor),
            }
        }
    }

    /// Makes these changes to distinct pairs if they gain more than `floor`.
    fn attempt<const N: usize>(&mut self, changes: &[(usize, usize, Join); N], floor: f64) {
        let before = changes.map(|(x, y, _)| (x, y, self.graph.join(x, y)));
        self.graph.moved.clear();
        let (x, y, _) = changes[0];
        let third = changes[N - 1].1;
        let ends = &[x, y, third][..N + 1];
        if self.change(changes) && self.gain(ends).is_some_and(|gain| gain > floor) {
            self.keep();
        } else {
            self.change(&before);
        }
    }

    fn change(&mut self, changes: &[(usize, usize, Join)]) -> bool {
        changes.iter().for_each(|&(x, y, _)| self.graph.part(x, y));
        changes.iter().all(|&(x, y, join)| self.graph.unite(x, y, join))
    }

    /// How much more the graph now weighs, after a change at these distinct vertices.
    fn gain(&mut self, ends: &[usize]) -> Option<f64> {
        let Self { graph, law, renewed, parts } = self;
        renewed.clear();
        for &v in ends.iter().chain(&graph.moved) {
            if renewed.iter().any(|it| it.0 == v) {
                continue;
            }
            if graph.spouses[v].len() == 0 {
                renewed.push((v, 1, 0.0));
            } else {
                let district = District::of(graph, v)?;
                let mut part = law.of_district(graph, &district)?;
                renewed.extend(district.members.iter().map(|u| (u, 1, std::mem::take(&mut part))));
            }
        }
        for &v in ends {
            renewed.push((v, 0, law.of_vertex(graph, v)?));
        }
        Some(renewed.iter().map(|&(v, place, part)| part - parts[v][place]).sum())
    }

    fn keep(&mut self) {
        self.renewed.iter().for_each(|&(v, place, part)| self.parts[v][place] = part);
    }
}
