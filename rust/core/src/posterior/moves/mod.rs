//! The moves of the chain. Each leaves the posterior as it is, or at a higher temperature a
//! flattened form of it.

pub(crate) mod block;
mod edges;
mod jump;
pub(crate) mod leap;
pub(crate) mod lottery;
mod reach;
mod stroll;
mod switch;
#[cfg(test)]
mod tests;
mod turn;

use rand::RngExt;

pub(crate) use self::block::{Block, MAX_BLOCK};
pub(crate) use self::edges::Proposals;
pub(crate) use self::jump::Jumps;
pub(crate) use self::lottery::Lottery;
pub(crate) use self::reach::Reach;
pub(crate) use self::stroll::Paths;
pub(crate) use self::switch::Switches;
use super::Model;
use super::ledger::Ledger;
use super::menu::Menu;
use super::parents::Parents;
use crate::score::{Column, Scorer, Set};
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
    pub fn new(model: &Model, bench: &mut Bench, graph: Parents) -> Self {
        Self {
            scores: graph
                .iter()
                .enumerate()
                .map(|(v, set)| model.score(&mut bench.scorer, v, set))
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

/// A set of vertices below 64 as a word.
pub(crate) fn word(set: &Set) -> u64 {
    set.iter().fold(0, |word, u| word | 1 << u)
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

/// What moves work in. Nothing in it outlasts a move but the cache.
pub(crate) struct Bench {
    pub scorer: Scorer,
    pub reach: Reach,
    pub block: Block,
    changes: Vec<Change>,
    paths: stroll::Room,
    routes: leap::Room,
}

impl Bench {
    pub fn new(model: &Model) -> Self {
        Self {
            scorer: Scorer::new(&model.evidence),
            reach: Reach::new(model.p),
            block: Block::default(),
            changes: Vec::new(),
            paths: stroll::Room::default(),
            routes: leap::Room::default(),
        }
    }
}

/// The vertices that edge moves start from.
#[derive(Clone, Copy)]
pub(crate) struct Focus<'a> {
    pub lottery: &'a Lottery,
    /// Each vertex's tickets. None may be without.
    pub tickets: &'a [u16],
}

impl Focus<'_> {
    /// How much likelier a move is to start from u than from v.
    #[inline(always)]
    fn favour(&self, u: usize, v: usize) -> f64 {
        f64::from(self.tickets[u]) / f64::from(self.tickets[v])
    }
}

/// Makes moves on one replica.
pub(crate) struct Mover<'a> {
    pub model: &'a Model,
    pub proposals: Proposals<'a>,
    pub focus: Focus<'a>,
    /// The power to which the weights of the vertices are raised.
    pub beta: f64,
    pub replica: &'a mut Replica,
    pub bench: &'a mut Bench,
    pub rng: &'a mut Generator,
    /// Where the cold replica's changes are entered.
    pub ledger: Option<&'a mut Ledger>,
}

impl Mover<'_> {
    /// Redraws the parents of these vertices from their menus, at the temperature 1.
    pub fn block(&mut self, chosen: &[Column], menus: &[Menu]) {
        let Bench { block, reach, scorer, changes, .. } = &mut *self.bench;
        let graph = &self.replica.graph;
        block.gather(chosen, graph, menus, reach);
        scorer.meter.add(block.draw(graph, menus, reach, self.rng));
        let mut changes = std::mem::take(changes);
        changes.clear();
        for choice in &block.choices {
            let (v, set) = (choice.vertex, &menus[choice.vertex].entries()[choice.entry].set);
            if *set != graph[v] {
                changes.push((v, *set, self.model.score(scorer, v, set)));
            }
        }
        if !changes.is_empty() {
            self.commit(&changes);
        }
        self.bench.changes = changes;
    }

    #[inline(always)]
    fn score(&mut self, v: usize, set: &Set) -> f64 {
        self.model.score(&mut self.bench.scorer, v, set)
    }

    /// Enters roughly the nanoseconds of a step.
    #[inline(always)]
    fn charge(&mut self, work: usize) {
        self.bench.scorer.meter.add(work as f64);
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
            if let Some(ledger) = &mut self.ledger {
                ledger.change(*v, &replica.graph[*v], set, true);
            }
            (replica.graph[*v], replica.scores[*v]) = (*set, *score);
            replica.signatures[*v] = signature(set);
            if let Some(bits) = replica.words.get_mut(*v) {
                *bits = word(set);
            }
        }
    }
}
