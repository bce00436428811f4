//! A district: the vertices that double arrows join. All that sets an ancestral graph apart from a
//! DAG can be read off its districts.

use super::graph::MixedGraph;
use crate::score::{MAX_PARENTS, Set};

/// The most vertices of a district, and of a head. Larger ones are dear to score, and their sums
/// are not always a likelihood. Neither bound is the same for all graphs of a class.
pub const MAX_DISTRICT: usize = 8;
/// See [`MAX_DISTRICT`].
pub const MAX_HEAD: usize = 4;

/// Sets of members are words, with a bit for each place in `members`.
pub(crate) struct District {
    pub members: Set,
    spouses: [u32; MAX_DISTRICT],
    above: [u32; MAX_DISTRICT],
}

/// Vertices of one district of which none is above another, and what they are conditioned on.
pub(super) struct Head {
    pub members: Set,
    pub tail: Set,
}

impl District {
    /// That of v. None if it is too large, or keeps the graph from being ancestral and maximal.
    pub fn of(graph: &MixedGraph, v: usize) -> Option<Self> {
        let (mut members, mut found, mut next) = (Set::EMPTY.with(v), [v; MAX_DISTRICT], 0);
        while next < members.len() {
            for u in graph.spouses[found[next]].iter() {
                if !members.has(u) {
                    *found.get_mut(members.len())? = u;
                    members = members.with(u);
                }
            }
            next += 1;
        }
        let (mut spouses, mut above) = ([0; MAX_DISTRICT], [0; MAX_DISTRICT]);
        for (a, v) in members.iter().enumerate() {
            for (b, u) in members.iter().enumerate() {
                spouses[a] |= u32::from(graph.spouses[v].has(u)) << b;
                above[a] |= u32::from(graph.is_ancestor(u, v)) << b;
            }
        }
        let district = Self { members, spouses, above };
        let is_ancestral = (0..members.len()).all(|a| spouses[a] & above[a] == 0);
        (is_ancestral && district.is_maximal(graph)).then_some(district)
    }

    /// The spouses and the ancestors among the members of the one at this place, as one word.
    pub(super) fn relations(&self, at: usize) -> u32 {
        self.spouses[at] << MAX_DISTRICT | self.above[at]
    }

    /// In an ancestral graph, an inducing path between two vertices that are apart has only double
    /// arrows, and at least three.
    fn is_maximal(&self, graph: &MixedGraph) -> bool {
        let (count, member) =
            (self.members.len(), |at: usize| usize::from(self.members.items()[at]));
        let is_induced = |a: usize, b: usize| {
            self.spouses[a] >> b & 1 == 0
                && self.reached(1 << a, self.above[a] | self.above[b] | 1 << b) >> b & 1 == 1
                && !graph.parents[member(a)].has(member(b))
                && !graph.parents[member(b)].has(member(a))
        };
        count < 4 || !(0..count).any(|a| (0..a).any(|b| is_induced(a, b)))
    }

    /// What double arrows lead to from `start`, through the members `within`.
    fn reached(&self, start: u32, within: u32) -> u32 {
        let next = start | places(start).fold(0, |all, at| all | self.spouses[at]) & within;
        if next == start { start } else { self.reached(next, within) }
    }

    /// The heads of two or more vertices (Richardson, 2009). One that is too large is None.
    pub(super) fn heads<'a>(
        &'a self,
        graph: &'a MixedGraph,
    ) -> impl Iterator<Item = Option<Head>> + 'a {
        let member = |at: usize| usize::from(self.members.items()[at]);
        let several = (3..1u32 << self.members.len()).filter(|head| !head.is_power_of_two());
        several.filter_map(move |head| {
            let older = places(head).fold(0, |all, at| all | self.above[at]);
            (older & head == 0).then_some(())?;
            let near = self.reached(head & head.wrapping_neg(), older | head);
            (near & head == head).then(|| {
                let members = Set::from_iter(places(head).map(member));
                let mut tail = Set::from_iter(places(near & !head).map(member));
                for u in places(near).flat_map(|at| graph.parents[member(at)].iter()) {
                    if !tail.has(u) {
                        (tail.len() + MAX_HEAD < MAX_PARENTS).then_some(())?;
                        tail = tail.with(u);
                    }
                }
                (members.len() <= MAX_HEAD).then_some(Head { members, tail })
            })
        })
    }
}

/// The places of a word's bits.
pub(super) fn places(word: u32) -> impl Iterator<Item = usize> {
    let rest = |&word: &u32| Some(word & word.wrapping_sub(1));
    let words = std::iter::successors(Some(word), rest).take_while(|&word| word != 0);
    words.map(|word| word.trailing_zeros() as usize)
}
