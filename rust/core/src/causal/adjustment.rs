//! Covariate adjustment for the total effect of one vertex on another.
//!
//! A set is valid in every member of a class exactly if the class is amenable and the set is valid
//! in one member (Perković, Kalisch and Maathuis, "Interpreting and using CPDAGs with background
//! knowledge", 2017).

use super::separation::{CAUSAL, FORBIDDEN, Paths, require_distinct};
use crate::{Dag, Mpdag, Pdag, Result, Vertex};

/// Which of the valid sets is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Adjustment {
    /// The set nearest to y. With nothing hidden it is the parents of the causal vertices, which
    /// gives the least variance (Henckel, Perković and Maathuis, JRSS B 84(2), 2022).
    Optimal,
    /// A part of that set from which no vertex can be dropped.
    Minimal,
}

impl Dag {
    /// Whether `set` has no forbidden vertex, and blocks every path that is not causal.
    pub fn is_adjustment_set(&self, x: Vertex, y: Vertex, set: &[Vertex]) -> Result<bool> {
        let mut paths = Paths::new(self, x, y, set)?;
        paths.cut_causal_paths();
        paths.spread(FORBIDDEN, &paths.marked(CAUSAL), Pdag::children);
        Ok(!set.iter().any(|&v| paths.has(v, FORBIDDEN)) && paths.are_blocked_by(set))
    }

    /// A valid set with no `hidden` vertex, in vertex order, if there is any.
    pub fn adjustment_set(
        &self,
        x: Vertex,
        y: Vertex,
        kind: Adjustment,
        hidden: &[Vertex],
    ) -> Result<Option<Vec<Vertex>>> {
        let mut paths = Paths::new(self, x, y, hidden)?;
        paths.cut_causal_paths();
        Ok(paths.blockers_nearest_y(hidden).map(|nearest| match kind {
            Adjustment::Optimal => nearest,
            Adjustment::Minimal => paths.needed_blockers(),
        }))
    }
}

impl Mpdag {
    /// Whether every path from x to y that is directed in some member begins with an arrow.
    ///
    /// A plain search is enough. Take a shortest path from a neighbour of x that avoids x and its
    /// parents, and goes against no arrow. An arrow back from a later vertex of it would give a
    /// shorter one, by the invariants of [`Mpdag`], so some member directs the whole path.
    pub fn is_amenable(&self, x: Vertex, y: Vertex) -> Result<bool> {
        require_distinct(self, x, y, &[])?;
        let mut is_seen = vec![false; self.n_vertices()];
        self.parents(x).iter().chain(&[x]).for_each(|v| is_seen[v.index()] = true);
        let mut pending = self.neighbours(x).to_vec();
        while let Some(v) = pending.pop() {
            if !std::mem::replace(&mut is_seen[v.index()], true) {
                if v == y {
                    return Ok(false);
                }
                pending.extend(self.neighbours(v).iter().chain(self.children(v)));
            }
        }
        Ok(true)
    }
}
