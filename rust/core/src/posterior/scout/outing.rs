//! The steps of a rover, while its library stays as it is.

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::Climber;
use super::library::{Index, Library, Volume};
use crate::Generator;
use crate::posterior::layers::members;
use crate::posterior::moves::leap::to_set;
use crate::posterior::moves::word;

/// The powers of the coldest and the hottest order. Colder ones stay where they are, and hotter ones
/// fall back into the widest mode.
const POWERS: (f64, f64) = (1.0, 0.35);
/// The most that a vertex gains or loses for each place in the order, during one outing.
const TILT: f64 = 0.2;
/// A quench makes this many moves a vertex, while its power rises from the coldest to this.
const QUENCH: (usize, f64) = (10, 3.0);
/// A vertex slides no further once the order has lost this much in log weight.
const LOST: f64 = 10.0;
/// Climbs from the known sets, and from others.
const REFINING: Learning = Learning { share: 0.8, most_sets: 8000, work: 0.0 };
const RETHINKING: Learning = Learning { share: 0.7, most_sets: 14_000, work: 0.0 };
/// The chance that a new place is rethought, if that is due.
const RETHOUGHT: f64 = 0.1;

/// One kind of climb, with the work that it has done.
#[derive(Clone, Copy)]
struct Learning {
    /// The work that it may do, over that of the walk.
    share: f64,
    /// It ends at a vertex with so many sets, since searches slow down as the library grows.
    most_sets: usize,
    work: f64,
}

impl Learning {
    fn is_due(&self, index: &Index<'_>, v: usize) -> bool {
        self.work < self.share * index.work && index.sets(v) < self.most_sets
    }

    fn climb(&mut self, climber: &mut Climber<'_>, v: usize, start: u64, allowed: u64) -> Volume {
        let before = climber.meter().peek();
        let found = climb(climber, v, start, allowed);
        self.work += climber.meter().peek() - before;
        found
    }
}

/// Where a climb sets out from when it rethinks.
#[derive(Clone, Copy)]
enum Start {
    /// The allowed part of the best set among a few more vertices.
    Wider,
    /// The same, less one of the known parents.
    Displaced,
    /// Some of the known parents, and as many at random.
    Mixed,
}

pub(super) type Order = Vec<u8>;

/// An order with each vertex's parents.
#[derive(Clone)]
pub(super) struct Tour {
    pub order: Order,
    pub was_hottest: bool,
    pub parents: Vec<Volume>,
}

pub(super) struct Outing<'a, 'b> {
    pub index: Index<'a>,
    climber: &'a mut Climber<'b>,
    pub rng: &'a mut Generator,
    /// What climbs have found.
    pub found: Library,
    refining: Learning,
    rethinking: Learning,
    /// What each vertex gains for each place that it stands later. That hardly changes a mode, in
    /// which vertices move little, but it raises some modes far above others.
    tilts: Vec<f64>,
    /// For each place of the vertex that is moving: the log weight, its parents, and those of the
    /// vertex that is there now, once it has been passed.
    places: Vec<(f64, Volume, Volume)>,
}

pub(super) fn climb(climber: &mut Climber<'_>, v: usize, start: u64, allowed: u64) -> Volume {
    let family = climber.climb(v, to_set(start), |u| allowed >> u & 1 == 1);
    (word(&family.set), family.score)
}

pub(super) fn parents(index: &mut Index<'_>, order: &[u8]) -> Vec<Volume> {
    let (mut parents, mut placed) = (vec![(0, 0.0); order.len()], 0);
    for &v in order {
        parents[usize::from(v)] = index.best(v.into(), placed).0;
        placed |= 1 << v;
    }
    parents
}

fn set_of(vertices: &[u8]) -> u64 {
    vertices.iter().fold(0, |set, &u| set | 1 << u)
}

pub(super) fn score(parents: &[Volume]) -> f64 {
    parents.iter().map(|volume| volume.1).sum()
}

impl<'a, 'b> Outing<'a, 'b> {
    pub fn new(library: &'a Library, climber: &'a mut Climber<'b>, rng: &'a mut Generator) -> Self {
        let p = climber.model.p;
        Self {
            index: Index::new(library),
            tilts: (0..p).map(|_| rng.random_range(-TILT..TILT)).collect(),
            climber,
            rng,
            found: Library::new(p),
            refining: REFINING,
            rethinking: RETHINKING,
            places: vec![(0.0, (0, 0.0), (0, 0.0)); p],
        }
    }

    pub fn work(&self) -> f64 {
        self.index.work + (self.refining.work + self.rethinking.work)
    }

    /// Moves some vertices of each tour, and offers swaps. Tells whether one has ended a trip.
    pub fn step(&mut self, tours: &mut [Tour], parity: usize) -> bool {
        let (p, last) = (self.places.len(), tours.len() - 1);
        let power = |rung: usize| POWERS.0 * (POWERS.1 / POWERS.0).powf(rung as f64 / last as f64);
        for (rung, tour) in tours.iter_mut().enumerate() {
            let power = power(rung);
            (0..p.div_ceil(3)).for_each(|_| self.relocate(tour, power));
        }
        for rung in (parity % 2..last).step_by(2) {
            let gain = self.tilted_score(&tours[rung + 1]) - self.tilted_score(&tours[rung]);
            if self.rng.random::<f64>() < (gain * (power(rung) - power(rung + 1))).exp() {
                tours.swap(rung, rung + 1);
            }
        }
        tours[last].was_hottest = true;
        std::mem::take(&mut tours[0].was_hottest)
    }

    /// A copy of the tour, cooled towards a peak of its mode, under the present tilts.
    pub fn quenched(&mut self, tour: &Tour) -> Tour {
        let (mut tour, moves) = (tour.clone(), QUENCH.0 * self.places.len());
        for at in 0..moves {
            self.relocate(&mut tour, POWERS.0 + (QUENCH.1 - POWERS.0) * at as f64 / moves as f64);
        }
        tour
    }

    /// Takes the tilts away.
    pub fn level(&mut self) {
        self.tilts.fill(0.0);
    }

    fn tilted_score(&self, tour: &Tour) -> f64 {
        let tilt = |(at, &v): (usize, &u8)| at as f64 * self.tilts[usize::from(v)];
        score(&tour.parents) + tour.order.iter().enumerate().map(tilt).sum::<f64>()
    }

    /// The best known parents of v among these vertices.
    #[inline]
    fn best(&mut self, v: usize, allowed: u64) -> Volume {
        let (known, is_new) = self.index.best(v, allowed);
        if is_new { self.learn(v, allowed, known) } else { known }
    }

    /// Now and then, climbs to look for better parents than the `known` ones. The library soon has
    /// the best wherever the walk has stood. It is the places that the walk only asks about where a
    /// missing set bars the way to another mode.
    fn learn(&mut self, v: usize, allowed: u64, known: Volume) -> Volume {
        let better = |best: Volume, found: Volume| if found.1 > best.1 { found } else { best };
        let mut best = known;
        if self.refining.is_due(&self.index, v) {
            best = better(best, self.refining.climb(self.climber, v, known.0, allowed));
        }
        if self.rethinking.is_due(&self.index, v) && self.rng.random_bool(RETHOUGHT) {
            let start = self.other_start(v, allowed, best.0);
            best = better(best, self.rethinking.climb(self.climber, v, start, allowed));
        }
        if best != known {
            self.found.push(v, best);
            self.index.remember(v, allowed, best);
        }
        best
    }

    /// Among columns that are nearly alike, the best set can be far from one that no single change
    /// improves. So this gives a start of a random kind, away from the `known` parents.
    fn other_start(&mut self, v: usize, allowed: u64, known: u64) -> u64 {
        let kind = [Start::Wider, Start::Displaced, Start::Mixed][self.rng.random_range(0..3)];
        let model = self.climber.model;
        let required = word(&model.required[v]);
        let mut some = |set: u64, count: usize| {
            members(set as usize).sample(self.rng, count).iter().fold(0u64, |set, u| set | 1 << u)
        };
        let barred = ((1 << model.p) - 1) & !allowed & !(1 << v);
        let wider = match kind {
            Start::Wider => allowed | some(barred, 3),
            Start::Displaced => allowed ^ some(known ^ required, 1) | some(barred, 6),
            Start::Mixed => {
                let others = some(allowed, known.count_ones() as usize);
                let mut start = required | known & self.rng.random::<u64>();
                for u in members(others as usize).filter(|&u| model.allows(u, v)) {
                    start |= u64::from((start.count_ones() as usize) < model.max_parents) << u;
                }
                return start;
            }
        };
        self.index.best(v, wider).0.0 & allowed
    }

    /// Draws a new place for a random vertex, by the weights of the orders to this power.
    fn relocate(&mut self, Tour { order, parents, .. }: &mut Tour, power: f64) {
        let (model, from) = (self.climber.model, self.rng.random_range(0..order.len()));
        let v = usize::from(order[from]);
        let before = set_of(&order[..from]);
        self.places[from] = (0.0, parents[v], parents[v]);
        let (mut ends, mut top) = ([from; 2], 0.0f64);
        for (end, is_forward) in ends.iter_mut().zip([false, true]) {
            let (mut placed, mut own, mut others) = (before, parents[v], 0.0);
            while self.places[*end].0 > top - LOST {
                let to = if is_forward { *end + 1 } else { end.wrapping_sub(1) };
                let Some(u) = order.get(to).map(|&u| usize::from(u)) else { break };
                if model.requires(u, v) || model.requires(v, u) {
                    break;
                }
                let mut theirs = parents[u];
                placed ^= 1 << u;
                if !is_forward {
                    theirs = self.best(u, placed | 1 << v);
                } else if theirs.0 >> v & 1 == 1 {
                    theirs = self.best(u, placed ^ 1 << u);
                }
                if is_forward || own.0 >> u & 1 == 1 {
                    own = self.best(v, placed);
                }
                let tilt = self.tilts[v] - self.tilts[u];
                others += theirs.1 - parents[u].1 + if is_forward { tilt } else { -tilt };
                let gain = power * (others + own.1 - parents[v].1);
                (self.places[to], *end, top) = ((gain, own, theirs), to, top.max(gain));
            }
        }
        let (places, mut sum) = (&mut self.places[ends[0]..=ends[1]], 0.0);
        for place in places.iter_mut() {
            sum += if place.0 > top - LOST { (place.0 - top).exp() } else { 0.0 };
            place.0 = sum;
        }
        self.index.work += (40 + 15 * places.len()) as f64;
        let bar = self.rng.random::<f64>() * sum;
        let to = ends[1].min(ends[0] + places.partition_point(|place| place.0 <= bar));
        for at in from.min(to)..=from.max(to) {
            parents[usize::from(order[at])] = self.places[at].2;
        }
        parents[v] = self.places[to].1;
        order.remove(from);
        order.insert(to, v as u8);
    }
}
