//! The independence proposal: a whole new DAG, drawn from what the chains and searches have seen.
//!
//! The modes of a dense posterior differ in the order of too many vertices for a block. A *support*
//! lists parent sets for each vertex, and prefixes of orders. A path through it goes from the empty
//! prefix to the full one, adding a vertex and its parents at each step. Paths are drawn in
//! proportion to their weight, so a DAG is proposed in proportion to its weight times its number of
//! paths, and the ratio of those numbers corrects that. A DAG with no path stays as it is.

use rand::RngExt;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Mover;
use crate::Generator;
use crate::posterior::exact::{Wide, members};
use crate::posterior::model::Model;
use crate::score::Set;

/// The most vertices for a support, whose sets are words.
pub(crate) const MAX_SUPPORTED: usize = 63;
/// A step leaves out the parent sets that score this far below its best.
const DEPTH: f64 = 9.0;
/// Proposals for each move from a DAG that has a path.
const TRIES: usize = 2;

/// A DAG as a word of parents for each vertex.
pub(crate) type Words = [u64; MAX_SUPPORTED];

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Support {
    /// In rising order, so that every step leads further down the list.
    pub prefixes: Vec<u64>,
    /// Each vertex's parent sets with their scores, the best first.
    pub families: Vec<Vec<(u64, f64)>>,
}

#[derive(Clone)]
struct Step {
    to: u32,
    vertex: u32,
    /// The places among the vertex's families that it draws from, and their weight.
    places: (u32, u32),
    weight: Wide,
    /// The chance of this step or an earlier one from the same prefix.
    chance: f64,
}

/// A support as the move looks it up.
#[derive(Clone, Default)]
pub(crate) struct Proposal {
    steps: Vec<Step>,
    /// The range of the steps from each prefix.
    ranges: Vec<(u32, u32)>,
    weights: Vec<Vec<Wide>>,
    places: Vec<FxHashMap<u64, u32>>,
}

/// Room to count paths in.
#[derive(Default)]
pub(super) struct Room {
    counts: Vec<f64>,
    reached: Vec<u32>,
}

impl Support {
    /// Whether a support from a file can be used. An empty one is never used.
    pub fn fits(&self, model: &Model) -> bool {
        self.prefixes.is_empty()
            || model.p <= MAX_SUPPORTED
                && self.prefixes.is_sorted_by(|a, b| a < b)
                && (self.prefixes[0], self.prefixes[self.prefixes.len() - 1])
                    == (0, (1 << model.p) - 1)
                && self.families.len() == model.p
                && self.families.iter().enumerate().all(|(v, list)| {
                    list.is_sorted_by(|a, b| a.1 >= b.1)
                        && list.iter().all(|family| is_family(model, v, family))
                })
    }
}

/// Whether a word of parents and its score, from a file, can be those of v.
fn is_family(model: &Model, v: usize, &(set, score): &(u64, f64)) -> bool {
    set.count_ones() as usize <= model.max_parents
        && model.admits(v, &to_set(set))
        && score.abs() < 1e13
}

pub(crate) fn to_set(word: u64) -> Set {
    members(word as usize).collect()
}

impl Proposal {
    pub fn new(support: &Support) -> Self {
        let Some(&all) = support.prefixes.last() else { return Self::default() };
        let numbers: FxHashMap<u64, u32> = support.prefixes.iter().copied().zip(0..).collect();
        let lists = support.families.iter();
        let weights = Vec::from_iter(
            lists.clone().map(|list| Vec::from_iter(list.iter().map(|it| Wide::exp(it.1)))),
        );
        let places = lists.map(|list| list.iter().map(|it| it.0).zip(0..).collect()).collect();
        let (mut steps, mut ranges) = (Vec::new(), vec![(0, 0); support.prefixes.len()]);
        let mut ahead = vec![Wide::exp(0.0); ranges.len()];
        for (at, &placed) in support.prefixes.iter().enumerate().rev().skip(1) {
            let first = steps.len();
            for v in members((all ^ placed) as usize) {
                let next = numbers
                    .get(&(placed | 1 << v))
                    .filter(|&&to| ahead[to as usize].mantissa > 0.0);
                steps.extend(
                    next.and_then(|&to| {
                        Step::new(to, v, placed, &support.families[v], &weights[v])
                    }),
                );
            }
            let through = |step: &Step| step.weight.times(ahead[step.to as usize]);
            let (whole, mut sum) =
                (steps[first..].iter().map(through).fold(Wide::ZERO, Wide::plus), 0.0);
            for step in &mut steps[first..] {
                sum += through(step).share_of(whole);
                step.chance = sum;
            }
            (ahead[at], ranges[at]) = (whole.normalised(), (first as u32, steps.len() as u32));
        }
        Self { steps, ranges, weights, places }
    }

    fn from(&self, prefix: u32) -> &[Step] {
        let (first, end) = self.ranges[prefix as usize];
        &self.steps[first as usize..end as usize]
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty() || self.from(0).is_empty()
    }

    /// The parents along a random path. There must be one.
    pub fn draw(&self, support: &Support, rng: &mut Generator) -> Words {
        let (mut words, mut at) = ([0; MAX_SUPPORTED], 0);
        while let [others @ .., last] = self.from(at) {
            let bar = rng.random::<f64>();
            let step = others.iter().find(|step| bar < step.chance).unwrap_or(last);
            let (v, placed) = (step.vertex as usize, support.prefixes[at as usize]);
            let places = step.places.0 as usize..step.places.1 as usize;
            let mut bar = rng.random::<f64>() * step.weight.mantissa;
            for (&(set, _), weight) in
                support.families[v][places.clone()].iter().zip(&self.weights[v][places])
            {
                if set & !placed == 0 {
                    (words[v], bar) = (set, bar - weight.in_units(step.weight.exponent));
                    if bar < 0.0 {
                        break;
                    }
                }
            }
            at = step.to;
        }
        words
    }

    /// The number of paths that give these parents.
    fn count(&self, support: &Support, words: &[u64], room: &mut Room) -> f64 {
        let mut places = [0; MAX_SUPPORTED];
        room.reached.clear();
        for ((place, word), known) in places.iter_mut().zip(words).zip(&self.places) {
            let Some(&found) = known.get(word) else { return 0.0 };
            *place = found;
        }
        room.counts.resize(self.ranges.len(), 0.0);
        room.counts[0] = 1.0;
        room.reached.push(0);
        // Prefixes are reached in the order of their size, so each count is whole when it is used.
        let mut next = 0;
        loop {
            let Some(&at) = room.reached.get(next) else { return 0.0 };
            let (count, placed) =
                (std::mem::take(&mut room.counts[at as usize]), support.prefixes[at as usize]);
            if at as usize + 1 == self.ranges.len() {
                return count;
            }
            for step in self.from(at) {
                let v = step.vertex as usize;
                if words[v] & !placed == 0 && places[v] < step.places.1 {
                    if room.counts[step.to as usize] == 0.0 {
                        room.reached.push(step.to);
                    }
                    room.counts[step.to as usize] += count;
                }
            }
            next += 1;
        }
    }
}

impl Step {
    fn new(
        to: u32,
        v: usize,
        placed: u64,
        families: &[(u64, f64)],
        weights: &[Wide],
    ) -> Option<Self> {
        let first = families.iter().position(|family| family.0 & !placed == 0)?;
        let end = families.partition_point(|family| family.1 >= families[first].1 - DEPTH);
        let exponent = weights[first].exponent;
        let mut mantissa = 0.0;
        for (family, weight) in families[first..end].iter().zip(&weights[first..end]) {
            mantissa += f64::from(u8::from(family.0 & !placed == 0)) * weight.in_units(exponent);
        }
        let weight = Wide { mantissa, exponent };
        Some(Self { to, vertex: v as u32, places: (first as u32, end as u32), weight, chance: 0.0 })
    }
}

impl Mover<'_> {
    /// At the temperature 1. Tells whether the DAG has a path, without which it cannot move.
    pub fn propose_whole(&mut self, support: &Support, proposal: &Proposal) -> bool {
        let p = self.model.p;
        let mut now = proposal.count(support, &self.replica.words, &mut self.scratch.orders);
        let mut work = 15 * (p + self.scratch.orders.reached.len());
        for _ in 0..if now > 0.0 { TRIES } else { 0 } {
            let words = proposal.draw(support, self.rng);
            let new = proposal.count(support, &words[..p], &mut self.scratch.orders);
            work += 300 * p + 30 * self.scratch.orders.reached.len();
            if self.rng.random::<f64>() * new < now {
                let change = |v| (v, to_set(words[v]), 0.0);
                let mut changes = Vec::from_iter(
                    (0..p).filter(|&v| words[v] != self.replica.words[v]).map(change),
                );
                changes.iter_mut().for_each(|change| change.2 = self.score(change.0, &change.1));
                self.commit(&changes);
                if self.replica.words == words[..p] {
                    now = new;
                }
            }
        }
        self.charge(work);
        now > 0.0
    }
}
