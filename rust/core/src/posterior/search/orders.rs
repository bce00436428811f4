//! A search over the orders of the vertices, each with the parents that a climb finds before it.
//!
//! It moves one vertex at a time to its best place, as BOSS does (Andrews and others, NeurIPS 2023).

use std::ops::Range;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::climb::{Additions, Climber, Family, SLACK};
use crate::posterior::model::Parents;
use crate::score::{Column, Set};
use crate::{Generator, Stop};

/// The search ends after this many passes in all, or this many in a row that gain nothing.
const MOST_PASSES: usize = 30;
const CALM_PASSES: usize = 2;
/// It also ends once it has done this much work, and more for each pair of vertices.
const MOST_WORK: f64 = 1e8;
const MOST_WORK_A_PAIR: f64 = 2000.0;

/// A vertex's parents, and what it would gain from others.
#[derive(Clone)]
struct Standing<'a> {
    family: Family,
    additions: Additions,
    changes: &'a [Column],
    /// A bit for each parent and each vertex that it wants, modulo 128.
    sketch: u128,
}

impl Standing<'_> {
    fn wanted(&self) -> impl Iterator<Item = usize> {
        let gains = self.additions.iter().take_while(|more| more.0 > self.family.score + SLACK);
        gains.map(|more| more.1).chain(self.changes.iter().copied()).map(usize::from)
    }

    fn wants(&self, u: usize) -> bool {
        self.wanted().any(|it| it == u)
    }

    /// If not, passing u changes nothing for it.
    fn may_concern(&self, u: usize) -> bool {
        self.sketch >> (u % 128) & 1 == 1
    }
}

/// The best place so far for the vertex that is moving.
struct Place {
    gain: f64,
    position: usize,
    own: Family,
    /// The range of `OrderSearch::changes` that goes with it.
    changes: (usize, usize),
    /// How many places are as good. One of them is taken at random.
    ties: usize,
}

struct OrderSearch<'a, 'b> {
    climber: &'a mut Climber<'b>,
    rng: &'a mut Generator,
    order: Vec<usize>,
    position: Vec<usize>,
    standings: Vec<Standing<'b>>,
    changes: Vec<(usize, Family)>,
}

/// A DAG that is good for its order, starting from a random order of `start`. If it is stopped,
/// that is the best so far.
pub(super) fn search(
    climber: &mut Climber<'_>,
    start: &[Set],
    rng: &mut Generator,
    stop: &Stop,
) -> Parents {
    let (mut order, p) = (random_order(start, rng), climber.model.p);
    // The vertices that can only be parents come first, and stay there.
    let given = p - climber.model.n_children;
    order.sort_by_key(|&v| v < p - given);
    let mut search = OrderSearch {
        climber,
        rng,
        order,
        position: vec![0; p],
        standings: Vec::new(),
        changes: Vec::new(),
    };
    (0..p).for_each(|at| search.position[search.order[at]] = at);
    for v in 0..p {
        if stop.is_raised() {
            return search.graph();
        }
        let (start, position) = (search.climber.model.required[v], &search.position);
        let family = search.climber.climb(v, start, |u| position[u] < position[v]);
        let standing = search.standing(v, family);
        search.standings.push(standing);
    }
    let mut calm = 0;
    for _ in 0..MOST_PASSES {
        calm += 1;
        for v in Vec::from(&search.order[given..]) {
            if stop.is_raised() {
                return search.graph();
            }
            if search.relocate(v) > 100.0 * SLACK {
                calm = 0;
            }
        }
        search.climber.charge(15.0 * (p - given).pow(2) as f64);
        if calm >= CALM_PASSES
            || search.climber.scorer.meter.peek() > MOST_WORK + MOST_WORK_A_PAIR * (p * p) as f64
        {
            break;
        }
    }
    search.graph()
}

/// An order in which parents come first.
fn random_order(graph: &[Set], rng: &mut Generator) -> Vec<usize> {
    let mut pending = Vec::from_iter(0..graph.len());
    pending.shuffle(rng);
    let (mut order, mut placed) = (Vec::new(), vec![false; graph.len()]);
    while let Some(&v) = pending.last() {
        match graph[v].iter().find(|&u| !placed[u]) {
            Some(u) => pending.push(u),
            None => {
                order.extend(pending.pop().filter(|&v| !std::mem::replace(&mut placed[v], true)))
            }
        }
    }
    order
}

impl<'b> OrderSearch<'_, 'b> {
    fn graph(&self) -> Parents {
        let mut graph = self.climber.model.required.clone();
        graph.iter_mut().zip(&self.standings).for_each(|(set, it)| *set = it.family.set);
        graph
    }

    fn standing(&mut self, v: usize, family: Family) -> Standing<'b> {
        let (additions, model) = (self.climber.additions(v, &family.set), self.climber.model);
        let standing = Standing { family, additions, changes: model.changes_for(v), sketch: 0 };
        let concerned = family.set.iter().chain(standing.wanted());
        Standing { sketch: concerned.fold(0, |bits, u| bits | 1 << (u % 128)), ..standing }
    }

    /// Moves v to its best place, and returns the gain.
    fn relocate(&mut self, v: usize) -> f64 {
        let from = self.position[v];
        let mut best = Place {
            gain: 0.0,
            position: from,
            own: self.standings[v].family,
            changes: (0, 0),
            ties: 1,
        };
        self.changes.clear();
        let given = self.order.len() - self.climber.model.n_children;
        self.slide(v, (given..from).rev(), &mut best);
        self.slide(v, from + 1..self.order.len(), &mut best);

        self.order.remove(from);
        self.order.insert(best.position, v);
        for at in from.min(best.position)..=from.max(best.position) {
            self.position[self.order[at]] = at;
        }
        self.standings[v] = self.standing(v, best.own);
        for at in best.changes.0..best.changes.1 {
            let (u, family) = self.changes[at];
            self.standings[u] = self.standing(u, family);
        }
        best.gain
    }

    /// Takes v past one vertex after another, and notes the best place on the way.
    fn slide(&mut self, v: usize, positions: impl Iterator<Item = usize>, best: &mut Place) {
        let (model, first_change) = (self.climber.model, self.changes.len());
        let (mut own, mut others) = (self.standings[v].clone(), 0.0);
        // The places since the last that could change anything, which are all as good.
        let mut alike = 0..0;
        for to in positions {
            let u = self.order[to];
            if !own.may_concern(u) && !self.standings[u].may_concern(v) {
                let so_far = if alike.is_empty() { to..to } else { alike };
                alike = so_far.start.min(to)..so_far.end.max(to + 1);
                continue;
            }
            self.offer(v, alike, &own.family, others, first_change, best);
            alike = to..to + 1;
            let position = &self.position;
            let (earlier, theirs) = (to < position[v], self.standings[u].family);
            if model.requires(u, v) || model.requires(v, u) {
                return;
            }
            // The one that now comes first loses the other as a parent, and the other may gain it.
            let passed = if earlier && self.standings[u].wants(v) {
                let start = self.climber.shrink(u, theirs.set.with(v)).set;
                Some(self.climber.climb(u, start, |j| j == v || position[j] < to))
            } else if !earlier && theirs.set.has(v) {
                Some(self.climber.climb(u, theirs.set.without(v), |j| j != v && position[j] < to))
            } else {
                None
            };
            let moved = if earlier && own.family.set.has(u) {
                Some(self.climber.climb(v, own.family.set.without(u), |j| position[j] < to))
            } else if !earlier && own.wants(u) {
                let start = self.climber.shrink(v, own.family.set.with(u)).set;
                Some(self.climber.climb(v, start, |j| position[j] <= to))
            } else {
                None
            };
            if let Some(family) = passed {
                others += family.score - theirs.score;
                self.changes.push((u, family));
            }
            if let Some(family) = moved {
                own = self.standing(v, family);
            }
        }
        self.offer(v, alike, &own.family, others, first_change, best);
    }

    /// Lets these places compete, in which v has its `own` parents and the `others` gain so much.
    fn offer(
        &mut self,
        v: usize,
        places: Range<usize>,
        own: &Family,
        others: f64,
        first_change: usize,
        best: &mut Place,
    ) {
        let (gain, count) = (own.score - self.standings[v].family.score + others, places.len());
        if count == 0 || gain <= best.gain - SLACK {
            return;
        }
        if gain > best.gain + SLACK {
            (best.gain, best.ties) = (gain, 0);
        }
        best.ties += count;
        let drawn = self.rng.random_range(0..best.ties);
        if drawn < count {
            (best.position, best.own) = (places.start + drawn, *own);
            best.changes = (first_change, self.changes.len());
        }
    }
}
