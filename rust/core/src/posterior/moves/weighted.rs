//! Weighted choices of a vertex that take one random number, and whose chances are known exactly.

use serde::{Deserialize, Serialize};

use crate::score::Column;

/// Each vertex is listed once for each of its tickets, and one ticket is drawn.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Weighted(pub Vec<Column>);

/// A number below `bound`, from 32 random bits. The chances differ by less than `bound` / 2³².
#[inline(always)]
pub(crate) fn below(bound: usize, bits: u32) -> usize {
    ((u64::from(bits) * bound as u64) >> 32) as usize
}

/// About `total` tickets, shared in proportion to the weights. A share of less than one ticket is
/// carried on to the next item.
pub(crate) fn tickets<T: Clone>(
    weights: impl Iterator<Item = (T, f64)> + Clone,
    total: usize,
) -> Vec<T> {
    let unit = total as f64 / weights.clone().map(|(_, weight)| weight).sum::<f64>();
    let (mut tickets, mut due) = (Vec::with_capacity(total), 0.5);
    for (item, weight) in weights {
        due += weight * unit;
        tickets.resize((due as usize).clamp(tickets.len(), total), item);
    }
    tickets
}

impl Weighted {
    pub fn new(weights: impl Iterator<Item = (usize, f64)> + Clone, total: usize) -> Self {
        Self(tickets(weights.map(|(v, weight)| (v as Column, weight)), total))
    }

    #[inline(always)]
    pub fn draw(&self, bits: u32) -> usize {
        self.0[below(self.0.len(), bits)].into()
    }

    /// The tickets of each of `p` vertices.
    pub fn counts(&self, p: usize) -> Vec<u16> {
        let mut counts = vec![0u16; p];
        self.0
            .iter()
            .for_each(|&v| counts[usize::from(v)] = counts[usize::from(v)].saturating_add(1));
        counts
    }

    pub fn fits(&self, p: usize) -> bool {
        !self.0.is_empty() && self.0.iter().all(|&v| usize::from(v) < p)
    }
}
