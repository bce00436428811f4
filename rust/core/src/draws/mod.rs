//! Questions about thousands of drawn DAGs at once.

mod classes;
mod relatives;
mod shares;

pub use classes::ClassSample;
pub use shares::PairShares;

use std::ops::Range;

use crate::{Dag, Edge, Error, Result, Stop, Vertex};
use shares::Counts;

/// DAGs on one set of vertices, held as one list of edges. There is at least one.
#[derive(Clone, Debug)]
pub struct DagSample {
    n_vertices: usize,
    /// Where the edges of each draw start, and where the last ones end.
    starts: Vec<usize>,
    /// Each end is a vertex. That a draw has no cycle is checked when it is built.
    edges: Vec<Edge>,
}

impl DagSample {
    /// Draw i has the next `sizes[i]` of `edges`.
    pub fn new(n_vertices: usize, sizes: &[u32], edges: Vec<Edge>) -> Result<Self> {
        let mut starts = vec![0];
        sizes.iter().for_each(|&size| starts.push(starts[starts.len() - 1] + size as usize));
        if sizes.is_empty() || starts[sizes.len()] != edges.len() {
            return Err(Error::Argument("there are no draws, or their edges do not add up".into()));
        }
        if edges.iter().any(|&(x, y)| x.max(y).index() >= n_vertices) {
            return Err(Error::Argument("a draw has an unknown vertex".into()));
        }
        Ok(Self { n_vertices, starts, edges })
    }

    /// The number of vertices of each draw.
    pub fn n_vertices(&self) -> usize {
        self.n_vertices
    }

    /// The number of draws.
    pub fn n_draws(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of edges of all the draws.
    pub fn n_edges(&self) -> usize {
        self.edges.len()
    }

    /// One draw.
    pub fn dag(&self, draw: usize) -> Result<Dag> {
        if draw >= self.n_draws() {
            return Err(Error::Argument(format!("there is no draw {draw}")));
        }
        let dag = Dag::new(self.n_vertices, self.edges_of(draw))?;
        if dag.n_edges() != self.span(draw).len() {
            return Err(Error::Argument("a draw has an edge twice".into()));
        }
        Ok(dag)
    }

    /// Refuses the sample unless every draw is a DAG.
    pub fn check(&self, stop: &Stop) -> Result<()> {
        (0..self.n_draws()).try_for_each(|draw| stop.check().and(self.dag(draw).map(drop)))
    }

    /// The draws in which some vertex has exactly `count` parents, and those for each vertex.
    pub fn with_parents(&self, count: u32) -> (usize, Vec<u32>) {
        let mut parents = vec![0; self.n_vertices];
        let (mut anywhere, mut by_vertex) = (0, vec![0; self.n_vertices]);
        for draw in 0..self.n_draws() {
            self.edges_of(draw).iter().for_each(|(_, head)| parents[head.index()] += 1);
            anywhere += usize::from(parents.contains(&count));
            for (found, total) in parents.iter_mut().zip(&mut by_vertex) {
                *total += u32::from(std::mem::take(found) == count);
            }
        }
        (anywhere, by_vertex)
    }

    /// How often a directed path leads from one vertex to another.
    pub fn ancestors(&self, independent: bool, stop: &Stop) -> Result<PairShares> {
        let words = self.n_vertices.div_ceil(64);
        let mut below = vec![0u64; self.n_vertices * words];
        let mut row = vec![0u64; words];
        PairShares::count(self, independent, stop, |draw, counts: &mut Counts| {
            let dag = self.dag(draw)?;
            for v in dag.topological_order()?.into_iter().rev() {
                row.fill(0);
                for child in dag.children(v).iter().map(|child| child.index()) {
                    row[child / 64] |= 1 << (child % 64);
                    row.iter_mut().zip(&below[child * words..]).for_each(|(a, b)| *a |= b);
                }
                below[v.index() * words..][..words].copy_from_slice(&row);
                for (word, mut bits) in row.iter().copied().enumerate() {
                    while bits != 0 {
                        counts.add(v, Vertex::at(64 * word + bits.trailing_zeros() as usize));
                        bits &= bits - 1;
                    }
                }
            }
            Ok(())
        })
    }

    fn span(&self, draw: usize) -> Range<usize> {
        self.starts[draw]..self.starts[draw + 1]
    }

    pub(crate) fn edges_of(&self, draw: usize) -> &[Edge] {
        &self.edges[self.span(draw)]
    }
}
