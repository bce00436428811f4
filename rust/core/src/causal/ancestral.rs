//! m-separation and adjustment in a MAG, both answered in its canonical DAG.
//!
//! A set is valid in every DAG behind the MAG exactly if the MAG is amenable and the set is valid
//! in the canonical one (van der Zander, Liśkiewicz and Textor, 2019).

use super::Adjustment;
use super::separation::require_distinct;
use crate::{Mag, Result, Vertex};

impl Mag {
    /// Whether `given` blocks every path between x and y.
    pub fn m_separated(&self, x: Vertex, y: Vertex, given: &[Vertex]) -> Result<bool> {
        require_distinct(self.edges(), x, y, given)?;
        self.canonical_dag().0.d_separated(x, y, given)
    }

    /// Whether adjusting for `set` gives the total effect of x on y in every DAG behind the MAG.
    pub fn is_adjustment_set(&self, x: Vertex, y: Vertex, set: &[Vertex]) -> Result<bool> {
        require_distinct(self.edges(), x, y, set)?;
        Ok(self.is_amenable(x, y) && self.canonical_dag().0.is_adjustment_set(x, y, set)?)
    }

    /// A valid set with no `barred` vertex, in vertex order, if there is any.
    pub fn adjustment_set(
        &self,
        x: Vertex,
        y: Vertex,
        kind: Adjustment,
        barred: &[Vertex],
    ) -> Result<Option<Vec<Vertex>>> {
        require_distinct(self.edges(), x, y, barred)?;
        if !self.is_amenable(x, y) {
            return Ok(None);
        }
        let (dag, hidden) = self.canonical_dag();
        dag.adjustment_set(x, y, kind, &[&hidden, barred].concat())
    }
}
