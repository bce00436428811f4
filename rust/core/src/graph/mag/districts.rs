//! Districts, the sets that double arrows connect, and searches that stay near one.

use crate::{Pdag, Result, Vertex};

/// A breadth-first search that can be used again at the cost of what it last found.
pub(super) struct Reach {
    /// The vertex that each one was reached from. A start has itself.
    before: Vec<Option<Vertex>>,
    found: Vec<Vertex>,
}

impl Reach {
    pub fn new(n_vertices: usize) -> Self {
        Self { before: vec![None; n_vertices], found: Vec::new() }
    }

    /// Finds the starts, and all that `next` leads to from them through vertices that it `keeps`.
    pub fn search<'a>(
        &mut self,
        starts: &[Vertex],
        next: impl Fn(Vertex) -> &'a [Vertex],
        keeps: impl Fn(Vertex) -> bool,
    ) {
        self.found.drain(..).for_each(|v| self.before[v.index()] = None);
        starts.iter().for_each(|&v| self.visit(v, v));
        let mut at = 0;
        while let Some(&v) = self.found.get(at) {
            at += 1;
            next(v).iter().filter(|&&w| keeps(w)).for_each(|&w| self.visit(v, w));
        }
    }

    fn visit(&mut self, from: Vertex, to: Vertex) {
        if !self.has(to) {
            self.before[to.index()] = Some(from);
            self.found.push(to);
        }
    }

    pub fn has(&self, v: Vertex) -> bool {
        self.before[v.index()].is_some()
    }

    pub fn found(&self) -> &[Vertex] {
        &self.found
    }

    /// A shortest path from a vertex that was found back to a start.
    pub fn path_back(&self, v: Vertex) -> Vec<Vertex> {
        std::iter::successors(Some(v), |&v| self.before[v.index()].filter(|&u| u != v)).collect()
    }
}

/// A directed path between two members of a district stays between its first and last member in
/// a topological order, so searches for relatives go no further.
pub(super) struct Districts<'a> {
    arrows: &'a Pdag,
    ranks: Vec<usize>,
    /// For each vertex, the least and the greatest rank in its district.
    spans: Vec<(usize, usize)>,
}

impl<'a> Districts<'a> {
    /// Takes the arrows of one graph and the undirected edges of another, or names a cycle.
    pub fn new(arrows: &'a Pdag, double_arrows: &Pdag) -> Result<Self> {
        let mut ranks = vec![0; arrows.n_vertices()];
        for (rank, v) in arrows.topological_order()?.into_iter().enumerate() {
            ranks[v.index()] = rank;
        }
        let mut spans: Vec<_> = ranks.iter().map(|&rank| (rank, rank)).collect();
        double_arrows.for_each_component(Pdag::neighbours, |district| {
            let ranks = district.iter().map(|v| ranks[v.index()]);
            let span = ranks.fold((usize::MAX, 0), |(low, high), it| (low.min(it), high.max(it)));
            district.iter().for_each(|v| spans[v.index()] = span);
        });
        Ok(Self { arrows, ranks, spans })
    }

    /// Whether the two are in one district.
    pub fn are_joined(&self, x: Vertex, y: Vertex) -> bool {
        self.spans[x.index()] == self.spans[y.index()]
    }

    /// Finds v and some of its ancestors, among them all those in its district.
    pub fn find_ancestors(&self, v: Vertex, reach: &mut Reach) {
        let (first, _) = self.spans[v.index()];
        reach.search(&[v], |u| self.arrows.parents(u), |u| self.ranks[u.index()] >= first);
    }

    /// Finds these members of one district and some descendants, among them all those in it.
    pub fn find_descendants(&self, members: &[Vertex], reach: &mut Reach) {
        let last = members.first().map_or(0, |v| self.spans[v.index()].1);
        reach.search(members, |u| self.arrows.children(u), |u| self.ranks[u.index()] <= last);
    }
}
