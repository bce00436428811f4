//! In a series with a long memory, a cause often acts by its change over one step. Neither its value
//! nor its lag then helps alone, so a search must try the two together.

use super::Model;
use crate::score::{Column, Scorer, Set};

/// The most that are tried for one vertex.
const MOST_CHANGES: usize = 12;

impl Model {
    /// Column u one step further back, if the given columns are lags.
    pub(crate) fn lag_of(&self, u: usize) -> Option<usize> {
        Some(u + self.n_children).filter(|&lag| lag < self.p)
    }

    /// For each vertex, the columns that with their lag add more to its own past than either alone.
    pub(super) fn find_changes(&self) -> Vec<Vec<Column>> {
        if self.p == self.n_children || !self.p.is_multiple_of(self.n_children) {
            return Vec::new();
        }
        let scorer = &mut Scorer::new(&self.evidence, 1 << 16);
        let of_vertex = |v: usize| {
            let past =
                Set::from_iter(std::iter::successors(self.lag_of(v), |&u| self.lag_of(u)).take(2));
            let mut score = |set: Set| scorer.family(&self.evidence, v, set.items());
            let others = (0..self.p).filter(|&u| u % self.n_children != v && self.allows(u, v));
            let mut found = Vec::new();
            for (u, lag) in others.filter_map(|u| Some((u, self.lag_of(u)?))) {
                let both = score(past.with(u).with(lag));
                let sets = [past, past.with(u), past.with(lag)];
                if self.allows(lag, v) && sets.into_iter().all(|set| score(set) < both) {
                    found.push((both, u as Column));
                }
            }
            found.sort_by(|a, b| b.0.total_cmp(&a.0));
            found.into_iter().take(MOST_CHANGES).map(|it| it.1).collect()
        };
        (0..self.n_children).map(of_vertex).collect()
    }

    /// See [`find_changes`](Self::find_changes).
    #[inline]
    pub(crate) fn changes_for(&self, v: usize) -> &[Column] {
        self.changes.get(v).map_or(&[], Vec::as_slice)
    }
}
