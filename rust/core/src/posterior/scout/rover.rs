//! A tempered walk over the orders of a dense table, which maps its modes for the atlas.
//!
//! An order scores as its best DAG does. That has none of the barriers that moves of single edges
//! meet, and with the parents looked up in a library a step is far cheaper than a search. The
//! library grows by climbs from the places that the walk asks about.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::Scout;
use super::library::{Index, Library};
use super::orders::random_order;
use super::outing::{Order, Outing, Tour, climb, parents, score};
use crate::posterior::Model;
use crate::posterior::moves::leap::{MAX_ATLAS, Words, to_set};
use crate::posterior::moves::word;
use crate::{Generator, Result};

/// There are two rungs, and one more for so many vertices.
const VERTICES_A_RUNG: usize = 10;
/// The steps of the ladder between two quenches of a cold order.
const BETWEEN_QUENCHES: usize = 10;
/// The most orders that are remembered, and the steps of the ladder between two.
const LONGEST_TRAIL: usize = 4000;
const STRIDE: usize = 4;
/// An outing takes this much work for each pair of vertices, and more for each set of the library.
const OUTING: (f64, f64) = (2000.0, 400.0);
/// The modelled nanoseconds in a unit of the walk's work.
const NANOSECONDS: f64 = 0.6;
/// The climbs from random places, for each pair of vertices, and the share of work that they get.
const STOCK: (usize, f64) = (10, 0.5);

/// What a chain's walk keeps from one outing to the next.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Rover {
    library: Library,
    stocked: usize,
    /// One for each rung, the coldest first, with whether it has been the hottest since the coldest.
    orders: Vec<(Order, bool)>,
    /// Some of the coldest and the quenched orders so far, and more of the later ones.
    trail: Vec<Order>,
    /// The orders that have come all the way down from the hottest rung.
    pub trips: usize,
}

impl Rover {
    pub fn new(model: &Model, rng: &mut Generator) -> Self {
        let order =
            |_| (random_order(&model.required, rng).iter().map(|&v| v as u8).collect(), false);
        Self {
            library: Library::new(model.p),
            stocked: 0,
            orders: (0..2 + model.p / VERTICES_A_RUNG).map(order).collect(),
            trail: Vec::new(),
            trips: 0,
        }
    }

    /// Walks on for a while, and gives the scout the best graph on the way.
    pub fn roam(&mut self, scout: &mut Scout<'_>) -> Result<()> {
        let p = scout.graph.len();
        let work = OUTING.0 * (p * p) as f64 + OUTING.1 * self.library.len() as f64;
        self.stock(scout, STOCK.1 * work)?;
        let mut outing = Outing::new(&self.library, &mut scout.climber, scout.rng);
        let tour = |(order, was_hottest): (Order, bool)| Tour {
            parents: parents(&mut outing.index, &order),
            order,
            was_hottest,
        };
        let mut tours = Vec::from_iter(self.orders.drain(..).map(tour));
        let (mut best, mut step) = (tours[0].clone(), 0);
        while outing.work() < work {
            scout.stop.check()?;
            self.trips += usize::from(outing.step(&mut tours, step));
            step += 1;
            if step % STRIDE == 0 {
                tread(&mut self.trail, &tours[step / STRIDE % 2], outing.rng);
            }
            if step % BETWEEN_QUENCHES == 0 {
                let peak = outing.quenched(&tours[step / BETWEEN_QUENCHES % 2]);
                tread(&mut self.trail, &peak, outing.rng);
                if score(&peak.parents) > score(&best.parents) {
                    best = peak;
                }
            }
        }
        outing.level();
        let best = outing.quenched(&best);
        let (found, work) = (outing.found, outing.index.work);
        scout.climber.meter().add(NANOSECONDS * (work + 40.0 * self.library.len() as f64));
        scout.graph = best.parents.iter().map(|volume| to_set(volume.0)).collect();
        self.library.merge(&found);
        self.orders.extend(tours.into_iter().map(|tour| (tour.order, tour.was_hottest)));
        Ok(())
    }

    /// Takes in the scout's graph, and climbs from random places, so that the walk is not kept to
    /// the orders that it knows.
    fn stock(&mut self, scout: &mut Scout<'_>, work: f64) -> Result<()> {
        let (model, mut found) = (scout.climber.model, Library::new(scout.graph.len()));
        for (v, &present) in scout.graph.iter().enumerate() {
            for set in [model.required[v], present] {
                found.push(v, (word(&set), scout.climber.family(v, set).score));
            }
        }
        let end = scout.climber.meter().peek() + work;
        while self.stocked < STOCK.0 * model.p * model.p && scout.climber.meter().peek() < end {
            scout.stop.check()?;
            let (v, share) = (self.stocked % model.p, scout.rng.random::<f64>());
            let allowed =
                (0..model.p).fold(0, |set, u| set | u64::from(scout.rng.random_bool(share)) << u);
            found.push(v, climb(&mut scout.climber, v, word(&model.required[v]), allowed));
            self.stocked += 1;
        }
        self.library.merge(&found);
        Ok(())
    }

    /// Gives each rover the sets that the others have found.
    pub fn pool(rovers: &mut [&mut Self]) {
        let [first, others @ ..] = rovers else { return };
        others.iter().for_each(|other| first.library.merge(&other.library));
        others.iter_mut().for_each(|other| other.library.clone_from(&first.library));
    }

    /// The best DAGs for at most `count` orders of the trail.
    pub fn graphs(&self, count: usize) -> Vec<Words> {
        let mut index = Index::new(&self.library);
        let graph = |order: &Order| {
            let mut words = [0; MAX_ATLAS];
            words.iter_mut().zip(parents(&mut index, order)).for_each(|(word, it)| *word = it.0);
            words
        };
        self.trail.iter().rev().take(count).map(graph).collect()
    }

    /// Whether a rover from a file is of this model.
    pub fn fits(&self, model: &Model) -> bool {
        let is_order = |order: &Order| {
            let place = |placed: u64, &v: &u8| {
                let required = word(model.required.get(usize::from(v))?);
                (placed >> v & 1 == 0 && required & !placed == 0).then_some(placed | 1 << v)
            };
            order.len() == model.p && order.iter().try_fold(0, place).is_some()
        };
        model.p <= MAX_ATLAS
            && self.library.fits(model)
            && (2..=MAX_ATLAS).contains(&self.orders.len())
            && self.orders.iter().map(|it| &it.0).chain(&self.trail).all(is_order)
            && self.trips < 1 << 40
    }
}

/// Adds a tour's order to the trail, in the place of a random one if that is full.
fn tread(trail: &mut Vec<Order>, tour: &Tour, rng: &mut Generator) {
    trail.push(tour.order.clone());
    if trail.len() > LONGEST_TRAIL {
        trail.swap_remove(rng.random_range(0..LONGEST_TRAIL));
    }
}
