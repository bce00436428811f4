//! Estimates from the subsamples. They are independent, so their spread gives the errors.

use rustc_hash::FxHashMap;

use super::draw::Subsample;
use crate::posterior::model::{DoubleArrows, Link, Outcome};

/// For each pair that was ever joined: the sums and the sums of squares, over subsamples, of the
/// shares of its arc to the higher vertex, of that to the lower, of either, and of a double arrow.
#[derive(Default)]
pub(super) struct Pool {
    pairs: FxHashMap<Link, [[f64; 2]; 4]>,
    pub count: usize,
}

impl Pool {
    pub fn of<'a>(subsamples: impl Iterator<Item = &'a Subsample>) -> Self {
        let mut pool = Self::default();
        for subsample in subsamples {
            for (&pair, &[up, down, double]) in subsample.shares() {
                let sums = pool.pairs.entry(pair).or_default();
                for (sums, share) in sums.iter_mut().zip([up, down, up + down, double]) {
                    *sums = [sums[0] + share, sums[1] + share * share];
                }
            }
            pool.count += 1;
        }
        pool
    }

    /// The mean and its error.
    fn estimate(&self, [sum, squares]: [f64; 2]) -> (f64, f64) {
        let (n, mean) = (self.count as f64, sum / self.count as f64);
        let variance = if self.count > 1 { (squares - sum * mean) / (n - 1.0) } else { 0.25 };
        (mean.min(1.0), (variance.max(0.0) / n).sqrt())
    }

    /// That of any arc or link.
    pub fn largest_error(&self) -> f64 {
        self.pairs.values().flatten().map(|&sums| self.estimate(sums).1).fold(0.0, f64::max)
    }

    /// The vertices at which an error is above this, the worst first.
    pub fn imprecise(&self, p: usize, tolerance: f64) -> Vec<usize> {
        let mut worst = vec![0.0f64; p];
        for (&(v, u), sums) in &self.pairs {
            let error = sums.iter().map(|&sums| self.estimate(sums).1).fold(0.0, f64::max);
            [u, v].map(usize::from).iter().for_each(|&end| worst[end] = worst[end].max(error));
        }
        let mut vertices = Vec::from_iter((0..p).filter(|&v| worst[v] > tolerance));
        vertices.sort_by(|&a, &b| worst[b].total_cmp(&worst[a]));
        vertices
    }

    pub fn fill(&self, p: usize, Outcome { arcs, adjacent, hidden, .. }: &mut Outcome) {
        for (&(high, low), sums) in &self.pairs {
            let [high, low] = [high, low].map(usize::from);
            for (at, own) in [(low * p + high, sums[0]), (high * p + low, sums[1])] {
                (arcs.values[at], arcs.errors[at]) = self.estimate(own);
                (adjacent.values[at], adjacent.errors[at]) = self.estimate(sums[2]);
                if let Some(DoubleArrows { chances, .. }) = hidden {
                    (chances.values[at], chances.errors[at]) = self.estimate(sums[3]);
                }
            }
        }
    }
}
