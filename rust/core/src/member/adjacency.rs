//! The storage of the chain's graph: one cache line a vertex.

use std::cell::Cell;

use crate::Vertex;

/// How many neighbours fit in a vertex's own cache line.
const INLINE: usize = 9;

/// The parts of a vertex's list, in order. Adjoining parts make the other sets that the operators
/// need: the DAG's parents, the undirected neighbours, and the DAG's children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    CompelledParents,
    ReversibleParents,
    ReversibleChildren,
    CompelledChildren,
}

use Part::{CompelledChildren, CompelledParents, ReversibleChildren, ReversibleParents};

#[derive(Clone, Debug, Default)]
#[repr(C, align(64))]
struct Node {
    /// The list while it fits. After that, the first entry is its index in `Adjacency::spills`.
    inline: [Vertex; INLINE],
    mark: Cell<u32>,
    /// Where each part ends. The ends never decrease, and the last is the list's length.
    ends: [u32; 4],
    height: u64,
}

/// For each vertex: its neighbours in four parts, a height, and a mark for searches.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency {
    nodes: Vec<Node>,
    spills: Vec<Vec<Vertex>>,
    /// Spills that are not in use. They keep their memory, so that steps do not allocate.
    spare: Vec<u32>,
    /// Above every mark that has been handed out.
    next_mark: Cell<u32>,
}

impl Adjacency {
    pub(crate) fn new(n_vertices: usize) -> Self {
        let nodes = vec![Node::default(); n_vertices];
        Self { nodes, spills: Vec::new(), spare: Vec::new(), next_mark: Cell::new(1) }
    }

    #[inline(always)]
    fn node(&self, v: Vertex) -> &Node {
        &self.nodes[v.index()]
    }

    pub(crate) fn n_vertices(&self) -> usize {
        self.nodes.len()
    }

    /// Every vertex that shares an edge with `v`, part by part.
    #[inline(always)]
    pub(crate) fn adjacent(&self, v: Vertex) -> &[Vertex] {
        let node = self.node(v);
        match node.inline.get(..node.ends[3] as usize) {
            Some(list) => list,
            None => &self.spills[node.inline[0].index()],
        }
    }

    #[inline(always)]
    fn list_mut(&mut self, v: Vertex) -> (&mut [Vertex], &mut [u32; 4]) {
        let Node { inline, ends, .. } = &mut self.nodes[v.index()];
        let length = ends[3] as usize;
        let list = if length <= INLINE {
            &mut inline[..length]
        } else {
            &mut self.spills[inline[0].index()][..]
        };
        (list, ends)
    }

    /// Where `part` begins in the list of `v`.
    #[inline(always)]
    pub(crate) fn start(&self, v: Vertex, part: Part) -> usize {
        (part as usize).checked_sub(1).map_or(0, |before| self.node(v).ends[before] as usize)
    }

    /// Where `part` ends in the list of `v`.
    #[inline(always)]
    pub(crate) fn end(&self, v: Vertex, part: Part) -> usize {
        self.node(v).ends[part as usize] as usize
    }

    #[inline(always)]
    fn parts(&self, v: Vertex, first: Part, last: Part) -> &[Vertex] {
        &self.adjacent(v)[self.start(v, first)..self.end(v, last)]
    }

    /// Π(v), the parents in the CPDAG.
    #[inline(always)]
    pub(crate) fn parents(&self, v: Vertex) -> &[Vertex] {
        self.parts(v, CompelledParents, CompelledParents)
    }

    /// N(v), the undirected neighbours in the CPDAG.
    #[inline(always)]
    pub(crate) fn neighbours(&self, v: Vertex) -> &[Vertex] {
        self.parts(v, ReversibleParents, ReversibleChildren)
    }

    /// The children in the CPDAG.
    #[inline(always)]
    pub(crate) fn children(&self, v: Vertex) -> &[Vertex] {
        self.parts(v, CompelledChildren, CompelledChildren)
    }

    #[inline(always)]
    pub(crate) fn dag_parents(&self, v: Vertex) -> &[Vertex] {
        self.parts(v, CompelledParents, ReversibleParents)
    }

    #[inline(always)]
    pub(crate) fn dag_children(&self, v: Vertex) -> &[Vertex] {
        self.parts(v, ReversibleChildren, CompelledChildren)
    }

    /// The undirected neighbours that are parents in the DAG. They form a clique.
    #[inline(always)]
    pub(crate) fn reversible_parents(&self, v: Vertex) -> &[Vertex] {
        self.parts(v, ReversibleParents, ReversibleParents)
    }

    #[inline(always)]
    pub(crate) fn degree(&self, v: Vertex) -> usize {
        self.end(v, CompelledChildren)
    }

    #[inline(always)]
    pub(crate) fn n_parents(&self, v: Vertex) -> usize {
        self.end(v, CompelledParents)
    }

    #[inline(always)]
    pub(crate) fn n_dag_parents(&self, v: Vertex) -> usize {
        self.end(v, ReversibleParents)
    }

    #[inline(always)]
    pub(crate) fn n_neighbours(&self, v: Vertex) -> usize {
        self.end(v, ReversibleChildren) - self.end(v, CompelledParents)
    }

    /// Where `w` stands in the list of `v`.
    #[inline(always)]
    pub(crate) fn position(&self, v: Vertex, w: Vertex) -> Option<usize> {
        self.adjacent(v).iter().position(|&other| other == w)
    }

    /// Whether an edge joins the two, in time proportional to the smaller degree.
    #[inline(always)]
    pub(crate) fn are_adjacent(&self, v: Vertex, w: Vertex) -> bool {
        let swap = self.degree(v) > INLINE && self.degree(v) > self.degree(w);
        let (v, w) = if swap { (w, v) } else { (v, w) };
        self.position(v, w).is_some()
    }

    #[inline(always)]
    pub(crate) fn height(&self, v: Vertex) -> u64 {
        self.node(v).height
    }

    #[inline(always)]
    pub(crate) fn set_height(&mut self, v: Vertex, height: u64) {
        self.nodes[v.index()].height = height;
    }

    /// Adds `w` to one part of the list of `v`.
    #[inline(always)]
    pub(crate) fn push(&mut self, v: Vertex, part: Part, w: Vertex) {
        if self.degree(v) >= INLINE {
            self.grow_spill(v);
        }
        self.nodes[v.index()].ends[3] += 1;
        let (list, ends) = self.list_mut(v);
        // Each later part hands its first entry to its own end, which moves the gap forwards.
        let mut gap = list.len() - 1;
        for end in ends[part as usize..3].iter_mut().rev() {
            list[gap] = list[*end as usize];
            gap = *end as usize;
            *end += 1;
        }
        list[gap] = w;
    }

    /// Removes the entry at a position in the list of `v`.
    #[inline(always)]
    pub(crate) fn remove_at(&mut self, v: Vertex, mut gap: usize) {
        let (list, ends) = self.list_mut(v);
        let length = list.len();
        // The part that holds the gap, and each later one, fills it with its own last entry.
        for end in ends {
            *end -= u32::from(*end as usize > gap);
            let last = gap.max(*end as usize);
            list[gap] = list[last];
            gap = last;
        }
        if length > INLINE {
            self.shrink_spill(v);
        }
    }

    #[cold]
    fn grow_spill(&mut self, v: Vertex) {
        let node = &mut self.nodes[v.index()];
        if node.ends[3] as usize == INLINE {
            let index = self.spare.pop().unwrap_or_else(|| {
                self.spills.push(Vec::with_capacity(2 * INLINE));
                self.spills.len() as u32 - 1
            });
            self.spills[index as usize].extend(node.inline);
            node.inline[0] = Vertex(index);
        }
        self.spills[node.inline[0].index()].push(Vertex(0));
    }

    #[cold]
    fn shrink_spill(&mut self, v: Vertex) {
        let node = &mut self.nodes[v.index()];
        let index = node.inline[0];
        let spill = &mut self.spills[index.index()];
        spill.pop();
        if spill.len() == INLINE {
            node.inline.copy_from_slice(spill);
            spill.clear();
            self.spare.push(index.0);
        }
    }

    /// Deals the entries of `first` and the part after it out again: `goes_first` is given each
    /// entry once, with whether it is in `first` now.
    #[inline]
    pub(crate) fn repartition(
        &mut self,
        v: Vertex,
        first: Part,
        mut goes_first: impl FnMut(&Self, Vertex, bool) -> bool,
    ) {
        let (start, middle) = (self.start(v, first), self.end(v, first));
        let mut boundary = start;
        for at in start..self.node(v).ends[first as usize + 1] as usize {
            if goes_first(self, self.adjacent(v)[at], at < middle) {
                self.list_mut(v).0.swap(at, boundary);
                boundary += 1;
            }
        }
        self.nodes[v.index()].ends[first as usize] = boundary as u32;
    }

    /// The first of `count` consecutive marks that no vertex has. Earlier marks lose their meaning.
    #[inline(always)]
    pub(crate) fn fresh_marks(&self, count: usize) -> u32 {
        if self.next_mark.get() > u32::MAX / 2 {
            self.clear_marks();
        }
        self.next_mark.replace(self.next_mark.get() + count as u32)
    }

    /// Extends the latest run of marks by one, and gives that mark.
    #[inline(always)]
    pub(crate) fn another_mark(&self) -> u32 {
        self.next_mark.replace(self.next_mark.get() + 1)
    }

    #[cold]
    fn clear_marks(&self) {
        self.nodes.iter().for_each(|node| node.mark.set(0));
        self.next_mark.set(1);
    }

    #[inline(always)]
    pub(crate) fn mark(&self, v: Vertex) -> u32 {
        self.node(v).mark.get()
    }

    /// Marks a vertex, and tells whether it lacked that mark.
    #[inline(always)]
    pub(crate) fn set_mark(&self, v: Vertex, mark: u32) -> bool {
        self.node(v).mark.replace(mark) != mark
    }

    /// Gives all of `set` one fresh mark.
    #[inline]
    pub(crate) fn mark_all(&self, set: &[Vertex]) -> u32 {
        let mark = self.fresh_marks(1);
        set.iter().for_each(|&v| _ = self.set_mark(v, mark));
        mark
    }

    /// Whether every member of `small` is in `large`, in linear time. Uses marks.
    #[inline(always)]
    pub(crate) fn is_subset(&self, small: &[Vertex], large: &[Vertex]) -> bool {
        // The first member settles most cases, and a short list is quicker to scan than to mark.
        let is_in = |v: &Vertex| large.iter().any(|w| w == v);
        match small {
            [] => true,
            [first, rest @ ..] => {
                is_in(first) && (rest.is_empty() || self.count_shared(rest, large) == rest.len())
            }
        }
    }

    /// The size of the intersection of two sets, in linear time. Uses marks.
    pub(crate) fn count_shared(&self, a: &[Vertex], b: &[Vertex]) -> usize {
        let mark = self.mark_all(a);
        b.iter().filter(|&&v| self.mark(v) == mark).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_stay_fresh_when_the_counter_wraps() {
        let graph = Adjacency::new(2);
        let old = graph.mark_all(&[Vertex(0)]);
        graph.next_mark.set(u32::MAX / 2 + 1);
        let new = graph.mark_all(&[Vertex(1)]);
        assert_eq!(old, new);
        assert_ne!(graph.mark(Vertex(0)), new);
    }
}
