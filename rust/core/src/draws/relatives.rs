//! How every vertex is related to one vertex, in each draw.

use super::DagSample;
use crate::{Error, Result, Stop, Vertex};

const PARENT: u8 = 1;
const ANCESTOR: u8 = 2;
const DESCENDANT: u8 = 4;

impl DagSample {
    /// For each draw and vertex, the sum of 1 if it is a parent of `v`, 2 if it is an ancestor and
    /// 4 if it is a descendant. `v` itself has 0.
    pub fn relatives(&self, v: Vertex, stop: &Stop) -> Result<Vec<u8>> {
        let p = self.n_vertices;
        if v.index() >= p {
            return Err(Error::Argument(format!("there is no vertex {}", v.0)));
        }
        let mut marks = vec![0; p * self.n_draws()];
        let (mut parents, mut children) = (vec![Vec::new(); p], vec![Vec::new(); p]);
        let mut pending = Vec::new();
        for (draw, marks) in marks.chunks_mut(p).enumerate() {
            stop.check()?;
            parents.iter_mut().chain(&mut children).for_each(Vec::clear);
            for &(tail, head) in self.edges_of(draw) {
                parents[head.index()].push(tail.index());
                children[tail.index()].push(head.index());
            }
            parents[v.index()].iter().for_each(|&u| marks[u] = PARENT);
            for (mark, next) in [(ANCESTOR, &parents), (DESCENDANT, &children)] {
                pending.extend_from_slice(&next[v.index()]);
                while let Some(u) = pending.pop() {
                    if marks[u] & mark == 0 {
                        marks[u] |= mark;
                        pending.extend_from_slice(&next[u]);
                    }
                }
            }
        }
        Ok(marks)
    }
}
