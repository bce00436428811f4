//! The parent switch, a Metropolised Gibbs step: one vertex leaves its parents for another of its few likeliest sets.
//!
//! The chances of going from each such set to each other are worked out once a round, so that the
//! vertex stays as seldom as its law allows. Made once in every sweep, a switch between two equal
//! sets alternates, and their shares settle faster than independent draws would make them.

use rand::RngExt;

use super::{Mover, signature};
use crate::posterior::search::{Candidate, Candidates};

/// A vertex switches among at most this many sets, of at least this chance.
const MOST_SETS: usize = 12;
const LEAST_CHANCE: f32 = 0.02;
/// The greatest chance of leaving a set. Strict alternation would tie a draw to the one two sweeps later.
const LEAVING: f64 = 0.95;
/// Switches that leave less often than this on average cost more than they gain.
const LEAST_LEAVING: f64 = 0.4;

/// The switches of one vertex, among its first candidates.
#[derive(Clone)]
pub(crate) struct Switches {
    vertex: usize,
    signatures: Vec<u64>,
    /// For each set, the running sum of the chances of going to each set.
    chances: Vec<f64>,
}

impl Switches {
    /// None if the vertex would mostly stay.
    ///
    /// With weights w and rough chances m, the rates min(mⱼ, mᵢ wⱼ / wᵢ) from i to j are in balance. They
    /// still are when each is divided by the larger of the total rates out of i and out of j.
    pub fn new(vertex: usize, list: &Candidates) -> Option<Self> {
        let likely =
            list.entries().iter().take(MOST_SETS).take_while(|it| it.chance >= LEAST_CHANCE);
        let sets = list.entries().get(..likely.count()).filter(|sets| sets.len() >= 2)?;
        let rough = |entry: &Candidate| f64::from(entry.chance);
        let rate = |from: &Candidate, to: &Candidate| {
            let is_other = f64::from(u8::from(from.set != to.set));
            is_other * rough(to).min(rough(from) * (to.score - from.score).exp())
        };
        let totals = Vec::from_iter(
            sets.iter().map(|from| sets.iter().map(|to| rate(from, to)).sum::<f64>()),
        );
        let (mut chances, mut flow) = (Vec::new(), 0.0);
        for (from, out) in sets.iter().zip(&totals) {
            let mut sum = 0.0;
            for (to, back) in sets.iter().zip(&totals) {
                sum += LEAVING * rate(from, to) / out.max(*back).max(f64::MIN_POSITIVE);
                chances.push(sum);
            }
            flow += rough(from) * sum;
        }
        let signatures = sets.iter().map(|entry| signature(&entry.set)).collect();
        let is_lively = flow >= LEAST_LEAVING * sets.iter().map(rough).sum::<f64>();
        is_lively.then_some(Self { vertex, signatures, chances })
    }
}

impl Mover<'_> {
    /// At the temperature 1. A vertex whose set is not among the likeliest stays as it is.
    pub fn switch(&mut self, switches: &Switches, candidates: &[Candidates]) {
        self.charge(30);
        let Switches { vertex: v, ref signatures, ref chances } = *switches;
        let Some(from) = signatures.iter().position(|&it| it == self.replica.signatures[v]) else {
            return;
        };
        let (n, bar) = (signatures.len(), self.rng.random::<f64>());
        if let Some(to) = chances[from * n..][..n].iter().position(|&sum| bar < sum) {
            self.charge(30);
            let set = candidates[v].entries()[to].set;
            if !self.replica.reaches(v, &set, &mut self.room.reach) {
                let score = self.score(v, &set);
                self.commit(&[(v, set, score)]);
            }
        }
    }
}
