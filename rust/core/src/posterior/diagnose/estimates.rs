//! Probabilities and errors from the chains' batches.

use rustc_hash::FxHashMap;

use super::History;
use crate::posterior::model::Link;
use crate::posterior::moves::Batch;

/// The errors come from the spread of about this many stretches, over all chains.
pub(crate) const STRETCHES: usize = 16;

/// A weighted mean of stretches, with what its error needs.
#[derive(Clone, Copy, Default)]
struct Sums {
    /// Σ w x, Σ w² x and Σ w² x², for weights w that add up to 1.
    mean: f64,
    cross: f64,
    squares: f64,
}

/// What is known of a pair of vertices: the arc to the higher, the arc to the lower, and either.
#[derive(Clone, Default)]
struct Pair {
    ends: Link,
    stretch: [f64; 2],
    chain: [f64; 2],
    sums: [Sums; 3],
    /// The least and the greatest of the chains' own means.
    range: [(f64, f64); 2],
    flips: [f64; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct ArcEstimate {
    pub link: Link,
    pub chance: f64,
    pub error: f64,
    /// The chance of an edge in either direction, and its error.
    pub adjacent: f64,
    pub adjacent_error: f64,
    /// How far the chains are apart.
    pub spread: f64,
    /// The middle of their estimates.
    middle: f64,
    pub flips: f64,
}

impl ArcEstimate {
    /// The part of the error that more flips of this arc would cure. A chain on two states that
    /// flips n times has an error of 2 p (1 − p) / √n. Far more than that is owed to slower arcs.
    pub fn own_error(&self) -> f64 {
        self.error.min(3.0 * self.chance * (1.0 - self.chance) / (self.flips + 1.0).sqrt())
    }
}

#[derive(Default)]
pub(crate) struct Estimates {
    /// Both arcs of each pair that was ever joined.
    pub arcs: Vec<ArcEstimate>,
    pub stretches: usize,
}

impl Estimates {
    /// From the batches of the rounds that are `wanted`.
    pub fn of(chains: &[&History], wanted: impl Fn(usize) -> bool) -> Self {
        let is_wanted = |batch: &&Batch| wanted(batch.round);
        let work_of = |it: &&History| it.batches().filter(is_wanted).map(Batch::work).sum::<f64>();
        let total: f64 = chains.iter().map(work_of).sum();
        let parts = STRETCHES.div_ceil(chains.len()) as f64;
        let (mut pairs, mut places) = (Vec::<Pair>::new(), FxHashMap::default());
        let (mut stretches, mut squared_weights) = (0, 0.0);
        for (chain, history) in chains.iter().enumerate() {
            let (own, mut done, mut weight) = (work_of(history), 0.0, 0.0);
            let part =
                |batch: &Batch, done: f64| ((done + batch.work() / 2.0) / own * parts) as usize;
            let mut rest = history.batches().filter(is_wanted).peekable();
            while let Some(batch) = rest.next() {
                for tally in &batch.tallies {
                    let (v, u) = tally.link;
                    let ends = (v.max(u), v.min(u));
                    let at = *places.entry(ends).or_insert_with(|| {
                        let least = if chain == 0 { 1.0 } else { 0.0 };
                        pairs.push(Pair { ends, range: [(least, 0.0); 2], ..Pair::default() });
                        pairs.len() - 1
                    });
                    pairs[at].stretch[usize::from(v < u)] +=
                        f64::from(tally.present) * batch.sweep_work / total;
                    pairs[at].flips[usize::from(v < u)] += f64::from(tally.flips);
                }
                let here = part(batch, done);
                (done, weight) = (done + batch.work(), weight + batch.work() / total);
                if rest.peek().is_none_or(|next| part(next, done) != here) {
                    pairs.iter_mut().for_each(|pair| pair.end_stretch(weight));
                    (stretches, squared_weights, weight) =
                        (stretches + 1, squared_weights + weight * weight, 0.0);
                }
            }
            pairs.iter_mut().for_each(|pair| pair.end_chain(own / total));
        }
        // Stretches of unequal weight count for fewer than their number.
        let error = |sums: Sums| {
            let spread =
                sums.squares - 2.0 * sums.mean * sums.cross + sums.mean.powi(2) * squared_weights;
            (spread.max(0.0) / (1.0 - squared_weights).max(1e-9)).sqrt()
        };
        let arc = |pair: &Pair, side: usize| ArcEstimate {
            link: if side == 0 { pair.ends } else { (pair.ends.1, pair.ends.0) },
            chance: pair.sums[side].mean.min(1.0),
            error: error(pair.sums[side]),
            adjacent: pair.sums[2].mean.min(1.0),
            adjacent_error: error(pair.sums[2]),
            spread: pair.range[side].1 - pair.range[side].0,
            middle: (pair.range[side].1 + pair.range[side].0) / 2.0,
            flips: pair.flips[side],
        };
        Self {
            arcs: pairs.iter().flat_map(|pair| [arc(pair, 0), arc(pair, 1)]).collect(),
            stretches,
        }
    }

    /// Whether all the chains have moved together since the `earlier` estimates, so that those
    /// were still warm-up.
    pub fn has_left(&self, earlier: &Self) -> bool {
        let before: FxHashMap<Link, _> =
            earlier.arcs.iter().map(|arc| (arc.link, (arc.middle, arc.spread))).collect();
        self.arcs.iter().any(|arc| {
            let (middle, spread) = before.get(&arc.link).copied().unwrap_or_default();
            (arc.middle - middle).abs() - (arc.spread + spread) / 2.0 > 0.04 + 1.5 * arc.spread
        })
    }

    /// Gives each arc the largest error at either of its ends. A mode moves the arcs of a vertex
    /// together, so until the modes are weighed one of them may look settled by mere luck.
    pub fn widen(&mut self, p: usize) {
        let mut largest = vec![(0.0f64, 0.0f64); p];
        for arc in &self.arcs {
            for end in [arc.link.0, arc.link.1] {
                let largest = &mut largest[usize::from(end)];
                *largest = (largest.0.max(arc.error), largest.1.max(arc.adjacent_error));
            }
        }
        for arc in &mut self.arcs {
            let [one, other] = [arc.link.0, arc.link.1].map(|end| largest[usize::from(end)]);
            (arc.error, arc.adjacent_error) = (one.0.max(other.0), one.1.max(other.1));
        }
    }

    pub fn chances(&self) -> FxHashMap<Link, f64> {
        self.arcs.iter().map(|arc| (arc.link, arc.chance)).collect()
    }

    pub fn largest_error(&self) -> f64 {
        self.arcs.iter().map(|arc| arc.error).fold(0.0, f64::max)
    }
}

impl Pair {
    fn end_stretch(&mut self, weight: f64) {
        let [up, down] = std::mem::take(&mut self.stretch);
        for (sums, weighted) in self.sums.iter_mut().zip([up, down, up + down]) {
            sums.mean += weighted;
            sums.cross += weighted * weight;
            sums.squares += weighted * weighted;
        }
        self.chain = [self.chain[0] + up, self.chain[1] + down];
    }

    fn end_chain(&mut self, weight: f64) {
        for (range, sum) in self.range.iter_mut().zip(std::mem::take(&mut self.chain)) {
            *range = (range.0.min(sum / weight), range.1.max(sum / weight));
        }
    }
}
