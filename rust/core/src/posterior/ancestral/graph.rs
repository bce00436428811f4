//! A graph of arcs and double arrows that changes pair by pair, and knows every vertex's ancestors.

use crate::posterior::model::{Link, Parents, is_acyclic, links};
use crate::score::{Column, MAX_PARENTS, Set};

/// What joins a pair (x, y).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Join {
    Nothing,
    /// x → y
    Forward,
    /// x ← y
    Backward,
    /// x ↔ y
    Hidden,
}

impl Join {
    pub const ALL: [Self; 4] = [Self::Nothing, Self::Forward, Self::Backward, Self::Hidden];
}

/// It has no directed cycle. Whether it is ancestral and maximal is a matter for each district.
#[derive(Clone)]
pub(crate) struct MixedGraph {
    pub parents: Parents,
    pub spouses: Vec<Set>,
    children: Vec<Vec<Column>>,
    /// The ancestors of each vertex, as a row of so many `words` of bits.
    above: Vec<u64>,
    words: usize,
    /// The vertices with spouses whose ancestors have changed since this was last cleared.
    pub moved: Vec<usize>,
    pending: Vec<Column>,
}

impl MixedGraph {
    /// From links in rising order, among which a double arrow is both of its arcs. None if they are
    /// no such graph on p vertices.
    pub fn of(p: usize, all: &[Link]) -> Option<Self> {
        let (mut parents, mut spouses) = (vec![Set::EMPTY; p], vec![Set::EMPTY; p]);
        let mut children = vec![Vec::new(); p];
        all.is_sorted_by(|a, b| a < b).then_some(())?;
        for &(v, u) in all {
            let is_double = all.binary_search(&(u, v)).is_ok();
            let set =
                if is_double { &mut spouses } else { &mut parents }.get_mut(usize::from(v))?;
            (u != v && usize::from(u) < p && set.len() < MAX_PARENTS).then_some(())?;
            *set = set.with(u.into());
            children[usize::from(u)].extend((!is_double).then_some(v));
        }
        is_acyclic(&parents, 0..p).then_some(())?;
        let (words, moved, pending) = (p.div_ceil(64), Vec::new(), Vec::new());
        let above = vec![0; p * words];
        let mut graph = Self { parents, spouses, children, above, words, moved, pending };
        (0..p).for_each(|v| graph.renew_ancestors(v));
        graph.moved.clear();
        Some(graph)
    }

    /// The reverse of [`of`](Self::of).
    pub fn links(&self) -> Vec<Link> {
        let mut all = Vec::from_iter(links(&self.parents).chain(links(&self.spouses)));
        all.sort_unstable();
        all
    }

    pub fn is_ancestor(&self, u: usize, v: usize) -> bool {
        self.above[v * self.words + u / 64] >> (u % 64) & 1 == 1
    }

    pub fn join(&self, x: usize, y: usize) -> Join {
        match () {
            () if self.parents[y].has(x) => Join::Forward,
            () if self.parents[x].has(y) => Join::Backward,
            () if self.spouses[x].has(y) => Join::Hidden,
            () => Join::Nothing,
        }
    }

    /// Takes away whatever joins the two.
    pub fn part(&mut self, x: usize, y: usize) {
        match self.join(x, y) {
            Join::Nothing => {}
            Join::Backward => self.part(y, x),
            Join::Hidden => {
                (self.spouses[x], self.spouses[y]) =
                    (self.spouses[x].without(y), self.spouses[y].without(x));
            }
            Join::Forward => {
                self.parents[y] = self.parents[y].without(x);
                self.children[x].retain(|&child| usize::from(child) != y);
                self.renew_ancestors(y);
            }
        }
    }

    /// Joins two vertices that are apart, unless that would make a cycle or overfill a set.
    pub fn unite(&mut self, x: usize, y: usize, join: Join) -> bool {
        let is_full = |set: &Set| set.len() == MAX_PARENTS;
        match join {
            Join::Nothing => {}
            Join::Backward => return self.unite(y, x, Join::Forward),
            Join::Hidden if is_full(&self.spouses[x]) || is_full(&self.spouses[y]) => return false,
            Join::Hidden => {
                (self.spouses[x], self.spouses[y]) =
                    (self.spouses[x].with(y), self.spouses[y].with(x));
            }
            Join::Forward if self.is_ancestor(y, x) || is_full(&self.parents[y]) => return false,
            Join::Forward => {
                self.parents[y] = self.parents[y].with(x);
                self.children[x].push(y as Column);
                self.renew_ancestors(y);
            }
        }
        true
    }

    /// From those of its parents, and so on down for as far as anything changes.
    fn renew_ancestors(&mut self, first: usize) {
        self.pending.clear();
        self.pending.push(first as Column);
        let mut next = 0;
        while let Some(&v) = self.pending.get(next) {
            let (v, mut has_changed) = (usize::from(v), false);
            for word in 0..self.words {
                let own = |u: usize| u64::from(u / 64 == word) << (u % 64);
                let from = |u: usize| self.above[u * self.words + word] | own(u);
                let bits = self.parents[v].iter().fold(0, |bits, u| bits | from(u));
                has_changed |=
                    std::mem::replace(&mut self.above[v * self.words + word], bits) != bits;
            }
            if has_changed {
                self.pending.extend(&self.children[v]);
                self.moved.extend((self.spouses[v].len() > 0).then_some(v));
            }
            next += 1;
        }
    }
}
