//! Edge reversal, in which the other parents of the two ends are shared anew.
//!
//! Both ends start with the whole pool. In a random order, each vertex of the pool then stays with
//! both or leaves one of them, in proportion to the score. The chance of the way back corrects that,
//! so the proportions need not be exact: only the same function on the way there and back.

use std::f64::consts::LOG2_E;

use rand::{Rng, RngExt};

use super::Mover;
use super::regression::reverse_by_regression;
use super::weighted::below;
use crate::posterior::model::Link;
use crate::score::Set;
use crate::{Generator, MAX_PARENTS};

/// No option is taken to be more than e to this times likelier or less likely than keeping both.
const STEEPEST: f64 = 30.0;

/// For the upper and the lower end of an edge, the places in the pool of the vertices that it lacks.
pub(super) type Sharing = [u32; 2];

/// The two ends of an edge, as the vertices of the pool leave them, from its last place to its first.
pub(super) trait Ends {
    /// For each end, how much likelier it is without the vertex at this place.
    fn odds(&mut self, place: usize) -> [f64; 2];
    /// Takes that vertex from one end.
    fn leave(&mut self, place: usize, side: usize);
}

/// Shares a pool at random, or as `given`. Returns the sharing and its chance.
#[inline(always)]
pub(super) fn share(
    mut ends: impl Ends,
    size: usize,
    given: Option<Sharing>,
    rng: &mut Generator,
) -> (Sharing, f64) {
    let (mut lacks, mut chance) = ([0; 2], 1.0);
    for place in (0..size).rev() {
        let odds = ends.odds(place);
        let total = 1.0 + odds[0] + odds[1];
        let leaves = match given {
            Some(given) => given.iter().position(|lacks| lacks >> place & 1 == 1),
            None => {
                let bar = rng.random::<f64>() * total;
                [odds[0], odds[0] + odds[1]].iter().position(|&sum| bar < sum)
            }
        };
        chance *= leaves.map_or(1.0, |side| odds[side]) / total;
        if let Some(side) = leaves {
            ends.leave(place, side);
            lacks[side] |= 1 << place;
        }
    }
    (lacks, chance)
}

/// An edge that is to be reversed.
pub(super) struct Reversal<'a> {
    /// Its upper and its lower end as they are, and the vertices that either of them may have.
    pub ends: [usize; 2],
    pub pool: &'a [usize],
    /// Each end's parents that the other may not have. They stay where they are.
    pub own: [Set; 2],
    /// Whether it was picked by way of its child, so that the way back is more or less likely.
    pub is_by_child: bool,
}

impl Mover<'_> {
    /// Reverses the edge from a random parent of a random vertex.
    pub fn reverse(&mut self) {
        self.charge(20);
        let bits = self.rng.next_u64();
        let v = below(self.model.n_children, bits as u32);
        let lower = &self.replica.graph[v];
        if let Some(&u) = lower.items().get(below(lower.len(), (bits >> 32) as u32)) {
            self.reverse_edge(u.into(), v, true);
        }
    }

    /// Reverses the edge between one of these pairs, if there is one.
    pub fn reverse_among(&mut self, pairs: &[Link]) {
        self.charge(30);
        let (u, v) = pairs[below(pairs.len(), self.rng.next_u32())];
        let (u, v) = (usize::from(u), usize::from(v));
        if self.replica.graph[v].has(u) {
            self.reverse_edge(u, v, false);
        } else if self.replica.graph[u].has(v) {
            self.reverse_edge(v, u, false);
        }
    }

    fn reverse_edge(&mut self, u: usize, v: usize, is_by_child: bool) {
        self.charge(100 + self.model.p.min(200));
        let (model, sets) = (self.model, [self.replica.graph[u], self.replica.graph[v].without(u)]);
        if !model.allows(v, u)
            || model.requires(u, v)
            || self.replica.reaches(u, &sets[1], &mut self.room.reach)
        {
            return;
        }
        let (mut pool, mut size, mut own, mut is_free) =
            ([0; MAX_PARENTS], 0, [Set::EMPTY; 2], true);
        for (count, j) in
            sets[1].iter().chain(sets[0].iter().filter(|&j| !sets[1].has(j))).enumerate()
        {
            if count + 1 == MAX_PARENTS {
                return;
            }
            match [u, v].iter().position(|&end| !model.allows(j, end)) {
                Some(barred) => (own[1 - barred], is_free) = (own[1 - barred].with(j), false),
                None => {
                    pool[size] = j;
                    pool.swap(size, below(size + 1, self.rng.next_u32()));
                    size += 1;
                    is_free &= !model.requires(j, u) && !model.requires(j, v);
                }
            }
        }
        let edge = Reversal { ends: [u, v], pool: &pool[..size], own, is_by_child };
        // Regressions serve where the knowledge leaves every parent free to go to either end.
        let is_plain = self.regresses && is_free && model.share_rows(u, v);
        let linear = model.evidence.score.linear(model.evidence.design.group_of[u]);
        match (linear.filter(|_| is_plain), size + 2) {
            (Some(linear), ..=4) => reverse_by_regression::<4>(self, &edge, &linear),
            (Some(linear), 5..=8) => reverse_by_regression::<8>(self, &edge, &linear),
            (Some(linear), 9..=12) => reverse_by_regression::<12>(self, &edge, &linear),
            (Some(linear), 13..=16) => reverse_by_regression::<16>(self, &edge, &linear),
            (Some(linear), 17..=24) => reverse_by_regression::<24>(self, &edge, &linear),
            _ => self.try_reversal(&edge, |mover, upper, given| {
                let mut rng = mover.rng.clone();
                let shared = share(Scored::new(mover, &edge, upper), size, given, &mut rng);
                *mover.rng = rng;
                shared
            }),
        }
    }

    /// `share` takes the side of `edge.ends` that is to be the upper one.
    #[inline(always)]
    pub(super) fn try_reversal(
        &mut self,
        edge: &Reversal<'_>,
        mut share: impl FnMut(&mut Self, usize, Option<Sharing>) -> (Sharing, f64),
    ) {
        self.charge(100 + 60 * edge.pool.len());
        let [u, v] = edge.ends;
        let (lacks, there) = share(self, 1, None);
        let keep = |own: Set, lacks: u32| {
            let kept = edge.pool.iter().enumerate().filter(|(place, _)| lacks >> place & 1 == 0);
            kept.fold(own, |set, (_, &j)| set.with(j))
        };
        let (upper, lower) = (keep(edge.own[1], lacks[0]), keep(edge.own[0], lacks[1]).with(v));
        if upper.len().max(lower.len()) > self.model.max_parents {
            return;
        }
        let changes = [(v, upper, self.score(v, &upper)), (u, lower, self.score(u, &lower))];

        let picking = if edge.is_by_child {
            self.replica.graph[v].len() as f64 / lower.len() as f64
        } else {
            1.0
        };
        let bound = (self.gain(&changes[0]) + self.gain(&changes[1])).exp() * picking / there;
        // The chance of the way back is at most 1, so a move may fail before that is known.
        let bar = self.rng.random::<f64>();
        if bar < bound {
            let lacks = |set: &Set| {
                edge.pool.iter().rev().fold(0, |lacks, &j| lacks << 1 | u32::from(!set.has(j)))
            };
            let now = [lacks(&self.replica.graph[u]), lacks(&self.replica.graph[v])];
            if bar < bound * share(self, 0, Some(now)).1 {
                self.commit(&changes);
            }
        }
    }
}

/// Ends whose families are scored one by one.
pub(super) struct Scored<'a, 'b> {
    mover: &'a mut Mover<'b>,
    pool: &'a [usize],
    vertices: [usize; 2],
    now: [(Set, f64); 2],
    less: [(Set, f64); 2],
}

impl<'a, 'b> Scored<'a, 'b> {
    pub fn new(mover: &'a mut Mover<'b>, edge: &Reversal<'a>, upper: usize) -> Self {
        let vertices = [edge.ends[upper], edge.ends[1 - upper]];
        let own = [edge.own[upper], edge.own[1 - upper].with(vertices[0])];
        let sets = own.map(|own| edge.pool.iter().fold(own, |set, &j| set.with(j)));
        let score = |side: usize| {
            if edge.pool.is_empty() { 0.0 } else { mover.score(vertices[side], &sets[side]) }
        };
        let scores = [0, 1].map(score);
        let now = [(sets[0], scores[0]), (sets[1], scores[1])];
        Self { mover, pool: edge.pool, vertices, now, less: now }
    }
}

impl Ends for Scored<'_, '_> {
    fn odds(&mut self, place: usize) -> [f64; 2] {
        [0, 1].map(|side| {
            let (j, v) = (self.pool[place], self.vertices[side]);
            if self.mover.model.requires(j, v) {
                return 0.0;
            }
            let set = self.now[side].0.without(j);
            self.less[side] = (set, self.mover.score(v, &set));
            rough_exp(self.mover.beta * (self.less[side].1 - self.now[side].1))
        })
    }

    fn leave(&mut self, _: usize, side: usize) {
        self.now[side] = self.less[side];
    }
}

/// Within 6% of e to the power, which is first brought within the steepest odds.
#[inline(always)]
pub(super) fn rough_exp(power: f64) -> f64 {
    let bits = (power.clamp(-STEEPEST, STEEPEST) * LOG2_E + 1022.95) * (1u64 << 52) as f64;
    f64::from_bits(bits as i64 as u64)
}
