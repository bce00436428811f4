//! Estimating how many classes a space holds.

mod ladder;
mod tight;

use std::f64::consts::LN_10;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use self::ladder::{CLIMBS, count_by_ratios};
pub use self::tight::count_by_edge_moves;
use crate::uniform::independent::{Proposals, Yield};
use crate::{Generator, Result, Space, Stop};

/// Nominal seconds: for the pilot, for a run on DAGs, and for one class above which chains win:
/// in all, or for each edge if that is more.
const PATIENCE: f64 = 2.0;
const BUDGET: f64 = 4.0;
const SLOW_DRAW: f64 = 0.01;
const SLOW_EDGE: f64 = 2e-6;

/// The share of a count that is done, which another thread can watch. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Share(Arc<AtomicU64>);

impl Share {
    const WHOLE: f64 = (1u64 << 60) as f64;

    /// The share so far, from 0 to 1.
    pub fn get(&self) -> f64 {
        (self.0.load(Ordering::Relaxed) as f64 / Self::WHOLE).min(1.0)
    }

    pub(crate) fn set(&self, share: f64) {
        self.0.store((share * Self::WHOLE) as u64, Ordering::Relaxed);
    }

    fn add(&self, share: f64) {
        self.0.fetch_add((share * Self::WHOLE) as u64, Ordering::Relaxed);
    }
}

/// An estimate of the base-10 logarithm of a number of classes.
#[derive(Clone, Copy, Debug)]
pub struct Count {
    /// The estimate.
    pub log10: f64,
    /// Its standard error.
    pub stderr: f64,
    /// The degrees of freedom of that error.
    pub degrees_of_freedom: f64,
    /// `"dags"` or `"ratios"`, or `"exact"` for a space of one graph.
    pub method: &'static str,
}

/// Estimates the number of classes. The variance falls in proportion to `effort`, by default 1.
pub fn estimate_count(
    space: &Space,
    effort: f64,
    rng: &mut Generator,
    done: &Share,
    stop: &Stop,
) -> Result<Count> {
    if space.has_one_graph() {
        return Ok(Count {
            log10: 0.0,
            stderr: 0.0,
            degrees_of_freedom: f64::INFINITY,
            method: "exact",
        });
    }
    // The paper's chain is the more precise, but is slow to find the last edges that fit.
    let is_full = 8 * space.max_edges() > 7 * space.room();
    let needs_edges = space.connected() || space.bounds_parents() || is_full;
    // Without a ladder to fall back on, a slow draw is better than none.
    let slowest = SLOW_DRAW.max(space.typical_edges() as f64 * SLOW_EDGE)
        * if space.max_edges() <= ladder::MAX_LEVELS { 1.0 } else { 10.0 };
    match Proposals::suitable(space, slowest, PATIENCE.max(2.0 * slowest), stop)? {
        Some((proposals, pilot)) => by_dags(&proposals, &pilot, effort, rng, done, stop),
        None if needs_edges => count_by_edge_moves(space, effort, rng, done, stop),
        None => count_by_ratios(space, effort, rng, done, stop),
    }
}

/// The number of classes is the sum of 1 / class size over all DAGs, whose total weight is known.
fn by_dags(
    proposals: &Proposals,
    pilot: &Yield,
    effort: f64,
    rng: &mut Generator,
    done: &Share,
    stop: &Stop,
) -> Result<Count> {
    // The length is fixed in advance, and long enough for a mean of rare terms to be near normal.
    let classes = (effort * (BUDGET * pilot.classes / pilot.cost).min(2e5)).max(200.0);
    let attempts = (classes * pilot.attempts / pilot.classes).ceil();
    let found = proposals.measure(rng, stop, |found| {
        done.add(attempts.recip());
        found.attempts < attempts
    })?;
    let mean = found.classes / attempts;
    let variance = (found.squares / attempts - mean * mean).max(0.0) / (attempts - 1.0);
    Ok(Count {
        log10: (proposals.ln_scale() + mean.ln()) / LN_10,
        stderr: variance.sqrt() / mean / LN_10,
        degrees_of_freedom: attempts - 1.0,
        method: "dags",
    })
}
