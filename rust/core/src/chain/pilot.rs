//! The pilot run, which tunes the walls and measures how fast the chain moves on its clock.
//!
//! Both are then frozen. They decide how quickly draws decorrelate, and never their law.

use super::Chain;
use crate::{Error, Result, Space};

/// Rounds in which the walls are tuned, in a space that has walls.
const TUNING_ROUNDS: u64 = 120;
/// Rounds after those. The first is discarded, and the rest measure the pace.
const PACING_ROUNDS: u64 = 4;
/// A chain that is never inside the space in this many rounds is given up.
const MOST_ROUNDS: u64 = 2000;
/// The share of time that tuning lets the chain spend beyond each wall.
const TIME_OUTSIDE: f64 = 0.5;

/// How far a pilot has come.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pilot {
    pub(super) round: u64,
    /// Trials made in this round.
    pub(super) trials: u64,
    /// Steps, and time inside the space, since pacing began.
    pub(super) jumps: u64,
    pub(super) time_inside: f64,
    /// Time in this round: in all, below the floor, and in pieces.
    pub(super) times: [f64; 3],
}

impl Pilot {
    /// Makes a short run of trials. Once the pilot is over, gives the mean time of a step.
    pub(super) fn run(&mut self, chain: &mut Chain, space: &Space) -> Result<Option<f64>> {
        let (tuning, length) = if space.has_walls() {
            (TUNING_ROUNDS, 2 * space.typical_edges() as u64 + 500)
        } else {
            (0, (2 * space.typical_edges() as u64).clamp(500, 50_000))
        };
        let is_pacing = self.round > tuning;
        for _ in 0..length.saturating_sub(self.trials).min(256) {
            let (time, breaches) = (chain.trial_time(), chain.breaches());
            for (total, counts) in self.times.iter_mut().zip([true, breaches[0], breaches[1]]) {
                *total += if counts { time } else { 0.0 };
            }
            let jumped = chain.trial().is_some();
            if is_pacing {
                self.jumps += u64::from(jumped);
                self.time_inside += if breaches == [false; 2] { time } else { 0.0 };
            }
            self.trials += 1;
        }
        if self.trials < length {
            return Ok(None);
        }
        if self.round < tuning {
            self.tune(chain, length);
        }
        (self.round, self.trials, self.times) = (self.round + 1, 0, [0.0; 3]);
        // Walls make the pace vary slowly, so it is measured for longer.
        let has_ended = self.round >= tuning + PACING_ROUNDS + tuning / 4;
        if has_ended && self.jumps >= 500 && self.time_inside > 0.0 {
            return Ok(Some(self.time_inside / self.jumps as f64));
        }
        if self.round > MOST_ROUNDS && self.time_inside == 0.0 {
            return Err(Error::Space(
                "the chain does not find its way back into this space, whose classes are a \
                 vanishing share of those just outside it; lower min_edges or allow more edges"
                    .into(),
            ));
        }
        Ok(None)
    }

    /// One step of stochastic approximation on the logarithm of each leak.
    fn tune(&self, chain: &mut Chain, round_length: u64) {
        let gain = 20.0 / (self.round as f64 - 20.0).max(20.0);
        // From some graphs the way back in leads further out, so a wall must never close: the
        // time spent stuck would close it further.
        let least = 0.2 / round_length as f64;
        let leaks = [&mut chain.leaks.floor, &mut chain.leaks.bridge];
        for (leak, outside) in leaks.into_iter().zip(&self.times[1..]) {
            let excess = outside / self.times[0] - TIME_OUTSIDE;
            *leak = (*leak * (-gain * excess).exp()).clamp(least, 1.0);
        }
    }
}
