//! Immutable graphs, and the whole-graph algorithms that check and convert them.

mod andersson;
mod cpdag;
mod dag;
mod extension;
mod mcs;
mod pdag;

pub use cpdag::Cpdag;
pub use dag::Dag;
pub(crate) use mcs::CardinalitySearch;
pub use pdag::Pdag;

/// The most vertices that a graph may have. The chain packs a vertex into 24 bits.
pub const MAX_VERTICES: usize = 10_000_000;

/// The most edges that a graph may have. Both ends of every edge have a 32-bit offset.
pub const MAX_EDGES: usize = 1_000_000_000;

/// A vertex, numbered from zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Vertex(pub u32);

/// An edge as (tail, head), or the two ends of an undirected edge.
pub type Edge = (Vertex, Vertex);

impl Vertex {
    /// The vertex at a position in a per-vertex table.
    #[inline]
    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    /// The position of this vertex in a per-vertex table.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The first `count` vertices.
    pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (0..count as u32).map(Self)
    }
}

/// Whether every item of one sorted slice is in another.
pub(crate) fn is_sorted_subset<T: Ord>(small: &[T], mut large: &[T]) -> bool {
    if small.len() > large.len() {
        return false;
    }
    let skewed = large.len() > 8 * small.len();
    small.iter().all(|item| {
        let below = if skewed {
            large.partition_point(|other| other < item)
        } else {
            large.iter().take_while(|&other| other < item).count()
        };
        large = &large[below..];
        large.first() == Some(item)
    })
}
