//! Which members of a block reach a vertex, once the edges into the block are cut.

use crate::score::{Column, Set};

/// A set of members, one bit each.
type Mask = usize;

pub(crate) struct Reach {
    /// For vertex v, at v + 1: the number of the cut in the high bits, and the answer in the low 16.
    /// A vacant place of a set wraps round to 0, which no member reaches.
    known: Vec<u64>,
    cut: u64,
    all_members: u64,
    /// While this holds, all members reach each other vertex, so that none can be their parent.
    pub is_sealed: bool,
}

impl Reach {
    pub fn new(p: usize) -> Self {
        Self { known: vec![0; p + 1], cut: 0, all_members: 0, is_sealed: false }
    }

    /// Forgets all answers. Each member reaches itself and no other member.
    #[inline]
    pub fn cut(&mut self, block: &[Column]) {
        self.cut += 1 << 16;
        self.all_members = (1 << block.len()) - 1;
        for (bit, &v) in block.iter().enumerate() {
            self.known[usize::from(v) + 1] = self.cut | 1 << bit;
        }
    }

    #[inline(always)]
    pub fn of(&mut self, graph: &[Set], v: usize) -> Mask {
        if self.known[v + 1] < self.cut {
            self.search(graph, v);
        }
        self.known[v + 1] as u16 as Mask
    }

    fn search(&mut self, graph: &[Set], v: usize) {
        let members =
            if self.is_sealed { self.all_members } else { self.of_set(graph, &graph[v]) as u64 };
        self.known[v + 1] = self.cut | members;
    }

    #[inline(always)]
    pub fn of_set(&mut self, graph: &[Set], set: &Set) -> Mask {
        set.iter().fold(0, |mask, u| mask | self.of(graph, u))
    }

    /// As `of_set`, where `of` has been asked for each of the set's vertices since the cut.
    #[inline(always)]
    pub fn of_known_set(&self, set: &Set) -> Mask {
        let known = |mask, &u: &Column| mask | self.known[usize::from(u.wrapping_add(1))];
        let head = set.head().iter().fold(0, known);
        set.items().iter().skip(4).fold(head, known) as u16 as Mask
    }
}
