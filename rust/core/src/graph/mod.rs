//! Immutable graphs, and the whole-graph algorithms that check and convert them.

mod andersson;
mod cpdag;
mod dag;
mod extension;
mod mag;
mod mcs;
mod mpdag;
mod pdag;

pub use cpdag::Cpdag;
pub use dag::Dag;
pub use mag::{Mag, Mark, MarkedEdge};
pub(crate) use mcs::{CardinalitySearch, search_ranks};
pub use mpdag::Mpdag;
pub use pdag::Pdag;

use crate::vertex::{Edge, Vertex};

/// The most vertices that a graph may have. The chain packs a vertex into 24 bits.
pub const MAX_VERTICES: usize = 10_000_000;

/// The most edges that a graph may have. Both ends of every edge have a 32-bit offset.
pub const MAX_EDGES: usize = 1_000_000_000;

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
