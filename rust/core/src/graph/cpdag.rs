//! Completed PDAGs: one graph for each Markov equivalence class.

use std::ops::Deref;

use super::{CardinalitySearch, Dag, Edge, Pdag, Vertex, andersson};
use crate::Result;

/// A completed PDAG. A value of this type always satisfies Andersson's four conditions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cpdag(Pdag);

impl Cpdag {
    /// Accepts a graph that is a CPDAG, or gives a witness that it is none.
    pub fn new(graph: Pdag) -> Result<Self> {
        andersson::check(&graph)?;
        Ok(Self(graph))
    }

    /// Builds the graph from edges that are known to form a CPDAG.
    pub(crate) fn from_complete(n_vertices: usize, directed: &[Edge], undirected: &[Edge]) -> Self {
        Self(Pdag::from_edges(n_vertices, directed, undirected))
    }

    /// The same class with `order[i]` renamed to i.
    pub fn permuted(&self, order: &[Vertex]) -> Result<Self> {
        self.0.permuted(order).map(Self)
    }

    /// One member of the class, always the same one.
    pub fn to_dag(&self) -> Dag {
        Dag::orienting(self, &search_ranks(self))
    }

    /// The chain components of two or more vertices, each sorted, by their least vertex.
    pub fn chain_components(&self) -> Vec<Vec<Vertex>> {
        let mut components = Vec::new();
        self.for_each_component(Pdag::neighbours, |part| components.push(part.to_vec()));
        components.iter_mut().for_each(|part| part.sort_unstable());
        components
    }
}

/// Each vertex's place in a maximum cardinality search of the undirected edges.
pub(super) fn search_ranks(graph: &Pdag) -> Vec<u32> {
    let mut search = CardinalitySearch::default();
    let neighbours = |v| graph.neighbours(Vertex(v)).iter().map(|w| w.0);
    let mut ranks = vec![0; graph.n_vertices()];
    for (rank, &v) in search.run(graph.n_vertices(), 0, neighbours).iter().enumerate() {
        ranks[v as usize] = rank as u32;
    }
    ranks
}

impl Deref for Cpdag {
    type Target = Pdag;

    fn deref(&self) -> &Pdag {
        &self.0
    }
}
