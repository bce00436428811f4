//! Tempering: hotter copies of a chain, which cross between modes and hand their graphs down.
//!
//! Even and odd neighbours swap by turns, and the rungs are spaced to equal rates of rejection
//! (Syed, Bouchard-Côté, Deligiannidis and Doucet, JRSS B 84(2), 2022).

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::Replica;
use crate::Generator;

const MOST_RUNGS: usize = 48;

/// The power to which each copy's weights are raised, falling from 1.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Ladder(pub Vec<f64>);

impl Default for Ladder {
    /// No copies.
    fn default() -> Self {
        Self(vec![1.0])
    }
}

impl Ladder {
    /// A first guess for so many vertices, down to the `hottest` power.
    pub fn guess(p: usize, hottest: f64) -> Self {
        let gaps = (p / 2).clamp(2, MOST_RUNGS - 1);
        Self((0..=gaps).map(|at| hottest.powf(at as f64 / gaps as f64)).collect())
    }

    pub fn is_cold(&self) -> bool {
        self.0.len() <= 1
    }

    /// Offers swaps between every other pair of neighbours, and adds to each pair's `rejections`
    /// the chance of a refusal. Tells whether the cold graph was swapped.
    pub fn exchange(
        &self,
        replicas: &mut [Replica],
        parity: usize,
        rejections: &mut [f64],
        rng: &mut Generator,
    ) -> bool {
        let (mut scores, mut has_cooled) = ([0.0; MOST_RUNGS], false);
        scores
            .iter_mut()
            .zip(&*replicas)
            .for_each(|(sum, replica)| *sum = replica.scores.iter().sum());
        for (rung, rejections) in rejections.iter_mut().enumerate() {
            let gain = (self.0[rung] - self.0[rung + 1]) * (scores[rung + 1] - scores[rung]);
            let chance = gain.exp().min(1.0);
            *rejections += 1.0 - chance;
            if (rung + parity).is_multiple_of(2) && rng.random::<f64>() < chance {
                replicas.swap(rung, rung + 1);
                has_cooled |= rung == 0;
            }
        }
        has_cooled
    }

    /// Spaces the rungs anew, given the rate of rejection between each and the next, so that
    /// this share of the swaps is `refused`.
    pub fn respaced(&self, rejections: &[f64], refused: f64) -> Self {
        let rates = Vec::from_iter(rejections.iter().map(|rate| rate.clamp(0.01, 1.0)));
        let barrier: f64 = rates.iter().sum();
        let gaps = ((barrier / refused).ceil() as usize).clamp(2, MOST_RUNGS - 1);
        let beta_at = |step: usize| {
            let (mut left, mut rung) = (barrier * step as f64 / gaps as f64, 0);
            while rung + 1 < rates.len() && left > rates[rung] {
                left -= rates[rung];
                rung += 1;
            }
            self.0[rung] * (self.0[rung + 1] / self.0[rung]).powf(left / rates[rung])
        };
        Self((0..=gaps).map(beta_at).collect())
    }

    /// The rung whose power is nearest to this one.
    pub fn nearest(&self, beta: f64) -> usize {
        let distance = |&at: &usize| (self.0[at] - beta).abs();
        (0..self.0.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }

    pub fn is_sound(&self) -> bool {
        self.0.first() == Some(&1.0)
            && self.0.len() <= MOST_RUNGS
            && self.0.iter().all(|beta| (1e-6..=1.0).contains(beta))
    }
}
