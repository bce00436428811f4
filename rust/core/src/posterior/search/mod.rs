//! Looks for good DAGs, and lists the parent sets that it meets on the way.
//!
//! A search needs only a model and a [`Workspace`]. In a run it is no part of the chain: what it
//! finds changes the proposals, and so only the speed.

mod affinity;
mod anneal;
mod block;
mod candidates;
mod climb;
mod findings;
mod orders;
mod regions;
mod workspace;

use rand::RngExt;

pub(crate) use self::affinity::Affinities;
pub(crate) use self::anneal::Cooling;
pub(crate) use self::block::{Block, MAX_BLOCK};
pub(crate) use self::candidates::{Candidate, Candidates};
pub(crate) use self::climb::Climber;
use self::climb::Family;
pub(crate) use self::findings::Findings;
pub(crate) use self::regions::{Dispute, Region, compare, graft, improve, note_disputes, regions};
pub(crate) use self::workspace::{Threads, Workspace};
use super::exact::Mask;
use super::model::{Model, Parents, Reach, links, to_dag};
use crate::score::{Column, Set};
use crate::{CACHE_BYTES, Dag, Generator, Result, Stop};

/// Sets whose score is within this of the best nearby are worth listing.
const NEAR: f64 = 5.0;
/// The chance that is given to a set which is the best in a likely order.
pub(crate) const FOUND: f32 = 0.25;
/// The best pairs of new parents from which a climb goes on.
const PAIRS: usize = 24;

/// A search under way. Its graph is an allowed DAG at all times, also after it has been stopped.
pub(crate) struct Search<'a> {
    pub graph: Parents,
    pub candidates: Vec<Candidates>,
    pub climber: Climber<'a>,
    reach: &'a mut Reach,
    block: &'a mut Block,
    rng: &'a mut Generator,
    stop: &'a Stop,
    /// The power to which the candidates' weights are raised.
    beta: f64,
}

impl<'a> Search<'a> {
    /// From the least allowed DAG, with no candidates.
    pub fn new(
        model: &'a Model,
        room: &'a mut Workspace,
        rng: &'a mut Generator,
        stop: &'a Stop,
    ) -> Self {
        let Workspace { scorer, memo, reach, block } = room;
        let (graph, candidates) = (model.required.clone(), vec![Candidates::default(); model.p]);
        let climber = Climber { model, scorer, memo };
        Self { graph, candidates, climber, reach, block, rng, stop, beta: 1.0 }
    }

    /// Searches over orders, from one in which this share of the vertices has lost its place.
    pub fn reorder(&mut self, shuffled: f64) -> Result<()> {
        let model = self.climber.model;
        let stays = Vec::from_iter((0..model.p).map(|_| self.rng.random::<f64>() >= shuffled));
        let mut start = model.required.clone();
        for (v, u) in links(&self.graph).map(|(v, u)| (usize::from(v), usize::from(u))) {
            if stays[u] && stays[v] && !start[v].has(u) {
                start[v] = start[v].with(u);
            }
        }
        self.graph = orders::search(&mut self.climber, &start, self.rng, self.stop);
        self.stop.check()
    }

    /// Gives each vertex the best parents that a climb finds beside the rest, and lists them and
    /// their neighbours.
    pub fn polish(&mut self) -> Result<()> {
        for pass in 0..2 {
            for v in 0..self.graph.len() {
                self.stop.check()?;
                self.reach.cut(&[v as Column]);
                self.list_present(v);
                let best = self.best_within(v, 0);
                self.graph[v] = best.set;
                if pass == 1 {
                    self.list_near(v, &best, 0);
                }
            }
        }
        Ok(())
    }

    /// Scores v's parents with every two more, and climbs from the best of those sets. That finds
    /// parents which help only together.
    pub fn try_pairs(&mut self, v: usize) -> Result<()> {
        let (model, now) = (self.climber.model, self.climber.family(v, self.graph[v]));
        let has_room = now.set.len() + 2 <= model.max_parents;
        let mut pairs = Vec::new();
        self.reach.cut(&[v as Column]);
        for u in (0..model.p).filter(|&u| has_room && model.allows(u, v) && !now.set.has(u)) {
            self.stop.check()?;
            if self.reach.of(&self.graph, u) == 0 {
                let (one, more) = (now.set.with(u), self.climber.additions(v, &now.set.with(u)));
                let free = more.iter().filter(|it| self.reach.of(&self.graph, it.1.into()) == 0);
                pairs.extend(free.take(3).map(|&(score, w)| (score, one.with(w.into()))));
            }
        }
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        pairs.dedup_by_key(|pair| pair.1);
        for (_, start) in pairs.into_iter().take(PAIRS) {
            let found = self.climb_within(v, start, 0);
            if found.score > now.score - NEAR {
                self.list(v, &found, 0.9 * chance(&found, &now));
            }
        }
        Ok(())
    }

    fn list(&mut self, v: usize, family: &Family, chance: f32) {
        self.climber.charge(10.0 + self.candidates[v].entries().len() as f64 / 2.0);
        self.candidates[v].offer(&family.set, family.score, chance, self.beta);
    }

    /// Puts v's present parents on trial, without which it stays out of blocks.
    fn list_present(&mut self, v: usize) {
        let family = self.climber.family(v, self.graph[v]);
        self.list(v, &family, 0.0);
    }

    /// Climbs among the vertices that only the members `before` reach.
    fn climb_within(&mut self, v: usize, start: Set, before: Mask) -> Family {
        self.climber.climb(v, start, |u| self.reach.of(&self.graph, u) & !before == 0)
    }

    /// The same, from the best such candidate.
    fn best_within(&mut self, v: usize, before: Mask) -> Family {
        let (mut start, mut best) = (&self.climber.model.required[v], f64::NEG_INFINITY);
        for entry in self.candidates[v].entries() {
            if entry.score > best && self.reach.of_set(&self.graph, &entry.set) & !before == 0 {
                (start, best) = (&entry.set, entry.score);
            }
        }
        self.climber.charge(50.0 + 4.0 * self.candidates[v].entries().len() as f64);
        self.climb_within(v, *start, before)
    }

    /// Lists a set, and those near it that have one parent more, less or changed.
    fn list_near(&mut self, v: usize, best: &Family, before: Mask) {
        let (model, floor, list) = (self.climber.model, best.score - NEAR, &self.candidates[v]);
        // Its neighbours were listed with it.
        if list.position(&best.set).is_some_and(|at| list.entries()[at].chance == FOUND) {
            return;
        }
        let smaller =
            best.set.iter().filter(|&u| !model.requires(u, v)).map(|u| best.set.without(u));
        for base in smaller.chain([best.set]) {
            let family = self.climber.family(v, base);
            if family.score > floor {
                self.list(v, &family, chance(&family, best));
            }
            let additions = self.climber.additions(v, &base);
            for &(score, u) in additions.iter().take_while(|more| more.0 > floor) {
                if self.reach.of(&self.graph, u.into()) & !before == 0 {
                    let family = Family { set: base.with(u.into()), score };
                    self.list(v, &family, chance(&family, best));
                }
            }
        }
    }
}

impl Model {
    /// A good DAG, by one search over orders.
    pub fn search(&self, rng: &mut Generator, stop: &Stop) -> Result<Dag> {
        let room = &mut Workspace::new(self, CACHE_BYTES);
        let mut search = Search::new(self, room, rng, stop);
        search.reorder(1.0)?;
        Ok(to_dag(&search.graph))
    }
}

/// The chance that is given to a set beside the best one.
fn chance(family: &Family, best: &Family) -> f32 {
    FOUND * (family.score - best.score).min(0.0).exp() as f32
}
