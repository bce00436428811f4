//! The moves of the chain. Each leaves the posterior as it is, or at a higher temperature a
//! flattened form of it.

mod block;
mod covered;
mod edge;
pub(crate) mod independence;
mod regression;
mod reversal;
mod switch;
mod tally;
mod tempering;
#[cfg(test)]
mod tests;
pub(crate) mod weighted;

use rand::RngExt;

pub(crate) use self::covered::Paths;
pub(crate) use self::edge::Proposals;
pub(crate) use self::switch::Switches;
pub(crate) use self::tally::{Batch, Tallies};
pub(crate) use self::tempering::Ladder;
pub(crate) use self::weighted::Weighted;
use super::model::{Model, Parents, Reach, word};
use super::search::Workspace;
use crate::score::{Column, Set};
use crate::{Generator, MAX_COLUMNS, Stop};

/// One DAG of a chain, with what the moves need to know of it.
pub(crate) struct Replica {
    pub graph: Parents,
    pub scores: Vec<f64>,
    pub log_divisor: f64,
    /// Each parent set as a word, on at most 64 vertices.
    words: Vec<u64>,
    signatures: Vec<u64>,
}

impl Replica {
    pub fn new(model: &Model, room: &mut Workspace, graph: Parents) -> Self {
        Self {
            scores: graph
                .iter()
                .enumerate()
                .map(|(v, set)| model.score(&mut room.scorer, v, set))
                .collect(),
            log_divisor: log_divisor(model, &graph),
            words: if model.p <= 64 { graph.iter().map(word).collect() } else { Vec::new() },
            signatures: graph.iter().map(signature).collect(),
            graph,
        }
    }

    pub fn log_weight(&self) -> f64 {
        self.scores.iter().sum::<f64>() - self.log_divisor
    }

    /// Whether a path leads from v to some vertex of the set.
    #[inline]
    fn reaches(&self, v: usize, set: &Set, reach: &mut Reach) -> bool {
        if self.words.is_empty() {
            reach.cut(&[v as Column]);
            return reach.of_set(&self.graph, set) != 0;
        }
        let (mut seen, mut done) = (word(set), 0);
        while seen != done && seen >> v & 1 == 0 {
            let next = (seen ^ done).trailing_zeros();
            (seen, done) = (seen | self.words[next as usize], done | 1 << next);
        }
        seen >> v & 1 == 1
    }
}

fn log_divisor(model: &Model, graph: &[Set]) -> f64 {
    model
        .log_divisor(graph, &Stop::default())
        .expect("counting a class fails only when it is stopped")
}

/// The XOR of the marks of a set's vertices. Two sets share it with a chance of 2⁻⁶⁴.
#[inline(always)]
fn signature(set: &Set) -> u64 {
    set.iter().fold(0, |signature, u| signature ^ mark(u))
}

/// A word for each vertex that passes for random: the output function of SplitMix64.
#[inline(always)]
fn mark(v: usize) -> u64 {
    static MARKS: [u64; MAX_COLUMNS] = {
        let (mut marks, mut v) = ([0; MAX_COLUMNS], 0);
        while v < MAX_COLUMNS {
            let mut x = (v as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            marks[v] = x ^ x >> 31;
            v += 1;
        }
        marks
    };
    MARKS[v]
}

/// A vertex, its new parents and their score.
type Change = (usize, Set, f64);

/// Room to move in. Nothing in it outlasts a move.
#[derive(Default)]
pub(crate) struct Scratch {
    changes: Vec<Change>,
    paths: covered::Room,
    orders: independence::Room,
}

/// Makes moves on one replica.
pub(crate) struct Mover<'a> {
    pub model: &'a Model,
    pub proposals: Proposals<'a>,
    /// The power to which the weights of the vertices are raised.
    pub beta: f64,
    /// Whether edge reversals may use the score's linear model.
    pub regresses: bool,
    pub replica: &'a mut Replica,
    pub room: &'a mut Workspace,
    pub scratch: &'a mut Scratch,
    pub rng: &'a mut Generator,
    /// Where the cold replica's changes are entered.
    pub tallies: Option<&'a mut Tallies>,
}

impl Mover<'_> {
    #[inline(always)]
    fn score(&mut self, v: usize, set: &Set) -> f64 {
        self.model.score(&mut self.room.scorer, v, set)
    }

    /// Enters roughly the nanoseconds of a step.
    #[inline(always)]
    fn charge(&mut self, work: usize) {
        self.room.scorer.meter.add(work as f64);
    }

    /// The gain in log weight from a change.
    #[inline(always)]
    fn gain(&self, (v, _, score): &Change) -> f64 {
        self.beta * (score - self.replica.scores[*v])
    }

    /// The rule of Metropolis and Hastings, for a gain in log weight and the ratio of the chances
    /// of proposing the way back and the way there.
    #[inline(always)]
    fn accepts(&mut self, gain: f64, ratio: f64) -> bool {
        // No ratio of proposals makes up for more than this.
        gain > -50.0 && self.rng.random::<f64>() < ratio * gain.exp()
    }

    /// Makes an accepted move. With a prior on classes it must pass one more test, of the old
    /// class size over the new.
    #[inline]
    fn commit(&mut self, changes: &[Change]) {
        if self.model.assumptions.per_class {
            let mut graph = self.replica.graph.clone();
            changes.iter().for_each(|&(v, set, _)| graph[v] = set);
            let divisor = log_divisor(self.model, &graph);
            self.charge(3000 + 200 * self.model.p);
            if !self.accepts(self.replica.log_divisor - divisor, 1.0) {
                return;
            }
            self.replica.log_divisor = divisor;
        }
        self.apply(changes);
    }

    #[inline]
    fn apply(&mut self, changes: &[Change]) {
        self.charge(changes.len() * (40 + self.model.p.min(200) / 2));
        let replica = &mut *self.replica;
        for (v, set, score) in changes {
            if let Some(tallies) = &mut self.tallies {
                tallies.change(*v, &replica.graph[*v], set, true);
            }
            (replica.graph[*v], replica.scores[*v]) = (*set, *score);
            replica.signatures[*v] = signature(set);
            if let Some(bits) = replica.words.get_mut(*v) {
                *bits = word(set);
            }
        }
    }
}
