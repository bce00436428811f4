//! Scouts look for good DAGs, and list the parent sets that they meet on the way.
//!
//! They are no part of the chain. What they find changes its menus, and so only its speed.

mod climb;
mod comb;
mod library;
mod orders;
mod outing;
mod rover;
mod together;

use rand::RngExt;
use rand::seq::SliceRandom;

use self::climb::Family;
pub(crate) use self::climb::{Climber, Memo, NEAR};
pub(crate) use self::rover::Rover;
use super::layers::{Mask, members};
use super::menu::Menu;
use super::moves::{Block, Reach};
use super::parents::{self, Parents};
use super::ties::Ties;
use crate::score::{Column, Set};
use crate::{Generator, Result, Stop};

/// The merit of a set that a scout found best in a likely order.
pub(crate) const FOUND: f32 = 0.25;
/// A scout forgets the sets that it only tried once a menu is this long.
const CROWDED: usize = 150;
/// The vertices in one of its blocks.
const BLOCK: usize = 6;
/// From this power on, the orders that it meets are likely enough for their sets to be kept.
const COOL: f64 = 0.3;

pub(crate) struct Scout<'a> {
    pub climber: Climber<'a>,
    pub reach: &'a mut Reach,
    pub block: &'a mut Block,
    pub menus: &'a mut [Menu],
    pub rng: &'a mut Generator,
    pub stop: &'a Stop,
    pub graph: Parents,
    /// The power to which the menus' weights are raised.
    pub beta: f64,
}

impl Scout<'_> {
    /// Searches over orders, from one in which this share of the vertices has lost its place.
    pub fn reorder(&mut self, shaken: f64) -> Result<()> {
        let model = self.climber.model;
        let stays = Vec::from_iter((0..model.p).map(|_| self.rng.random::<f64>() >= shaken));
        let mut start = model.required.clone();
        for (v, u) in parents::links(&self.graph).map(|(v, u)| (usize::from(v), usize::from(u))) {
            if stays[u] && stays[v] && !start[v].has(u) {
                start[v] = start[v].with(u);
            }
        }
        self.graph = orders::search(&mut self.climber, &start, self.rng, self.stop)?;
        Ok(())
    }

    /// Cools the graph from the power `hottest` to 1 in so many sweeps of block moves.
    pub fn anneal(&mut self, hottest: f64, sweeps: usize) -> Result<()> {
        let p = self.graph.len();

        let mut ties = Ties::new(p);
        for v in 0..p {
            self.list_present(v);
            let alone = self.climber.additions(v, &Set::EMPTY);
            alone.iter().take(3).for_each(|more| ties.tie(more.1.into(), v, 0.3));
        }
        let mut seeds = Vec::from_iter(0..p as Column);
        for sweep in 0..sweeps {
            let beta =
                hottest.powf((1.0 - (sweep / 2 * 2) as f64 / (0.8 * sweeps as f64)).max(0.0));
            self.heat(beta);
            let strength = if sweep == 0 { 1.0 } else { (beta * beta) as f32 };
            parents::links(&self.graph).for_each(|(v, u)| ties.tie(u.into(), v.into(), strength));
            for &seed in seeds.partial_shuffle(self.rng, p.div_ceil(BLOCK)).0.iter() {
                self.stop.check()?;
                let mut block = vec![seed];
                ties.grow(&mut block, BLOCK, self.rng);
                self.redraw(&block);
            }
            if sweep == sweeps * 3 / 4 {
                if self.climber.model.uses("borrowing") {
                    self.borrow_families()?;
                }
                if self.climber.model.uses("probes") {
                    self.probe(&ties)?;
                }
            }
        }
        Ok(())
    }

    /// Gives each vertex the best parents that a climb finds beside the rest, and lists them. Every
    /// errand ends so, and the menus then have the true weights that the chains need.
    pub fn polish(&mut self) -> Result<()> {
        self.heat(1.0);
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

    fn heat(&mut self, beta: f64) {
        if beta != std::mem::replace(&mut self.beta, beta) {
            self.menus.iter_mut().for_each(|menu| menu.heat(beta));
            let entries: usize = self.menus.iter().map(|menu| menu.entries().len()).sum();
            self.climber.meter().add(12.0 * entries as f64);
        }
    }

    fn list(&mut self, v: usize, family: &Family, merit: f32) {
        let work = 10.0 + self.menus[v].entries().len() as f64 / 2.0;
        self.climber.meter().add(work);
        self.menus[v].offer(&family.set, family.score, merit, self.beta);
    }

    /// Puts v's present parents on trial, without which it stays out of blocks.
    fn list_present(&mut self, v: usize) {
        let family = self.climber.family(v, self.graph[v]);
        self.list(v, &family, 0.0);
    }

    /// Shortens those of these vertices' menus that are crowded.
    fn make_room(&mut self, chosen: &[Column]) {
        for v in chosen.iter().map(|&v| usize::from(v)) {
            if self.menus[v].entries().len() > CROWDED {
                self.menus[v].prune(f32::MIN_POSITIVE, CROWDED * 2 / 3);
                self.list_present(v);
            }
        }
    }

    /// A block move, after listing the best sets for a random order of the block.
    fn redraw(&mut self, chosen: &[Column]) {
        self.make_room(chosen);
        self.block.gather(chosen, &self.graph, self.menus, self.reach);
        let mut order =
            Vec::from_iter(self.block.members.iter().map(|&v| usize::from(v)).enumerate());
        order.shuffle(self.rng);
        let mut before = 0;
        for (member, v) in order {
            self.try_position(v, before);
            before |= 1 << member;
        }
        let work = 500.0 + self.block.draw(&self.graph, self.menus, self.reach, self.rng);
        self.climber.meter().add(work);
        for at in 0..self.block.choices.len() {
            let choice = self.block.choices[at];
            self.graph[choice.vertex] = self.menus[choice.vertex].entries()[choice.entry].set;
        }
        if self.beta >= COOL {
            for at in 0..self.block.choices.len() {
                let choice = self.block.choices[at];
                let best = self.best_within(choice.vertex, choice.before);
                self.list_near(choice.vertex, &best, choice.before);
            }
        }
    }

    /// Climbs among the vertices that only the members `before` reach.
    fn climb_within(&mut self, v: usize, start: Set, before: Mask) -> Family {
        self.climber.climb(v, start, |u| self.reach.of(&self.graph, u) & !before == 0)
    }

    /// The same, from the best such set on the menu.
    fn best_within(&mut self, v: usize, before: Mask) -> Family {
        let (mut start, mut best) = (&self.climber.model.required[v], f64::NEG_INFINITY);
        for entry in self.menus[v].entries() {
            if entry.score > best && self.reach.of_set(&self.graph, &entry.set) & !before == 0 {
                (start, best) = (&entry.set, entry.score);
            }
        }
        let work = 50.0 + 4.0 * self.menus[v].entries().len() as f64;
        self.climber.meter().add(work);
        self.climb_within(v, *start, before)
    }

    /// Puts on trial the best parents for v after the members `before`, and returns those of them
    /// that it needs.
    fn try_position(&mut self, v: usize, before: Mask) -> Mask {
        let model = self.climber.model;
        if self.reach.of_set(&self.graph, &model.required[v]) & !before != 0 {
            return 0;
        }
        let best = self.best_within(v, before);
        self.list(v, &best, 0.0);
        let mut needed = self.reach.of_set(&self.graph, &best.set);
        // A child that now comes first may be worth having only together with its other parents.
        let mut pooled = best.set;
        let earlier = members(before).map(|member| usize::from(self.block.members[member]));
        for child in earlier.filter(|&child| self.graph[child].has(v)) {
            for u in self.graph[child].iter().chain([child]) {
                let fits = model.allows(u, v) && self.reach.of(&self.graph, u) & !before == 0;
                if fits && !pooled.has(u) && pooled.len() < model.max_parents {
                    pooled = pooled.with(u);
                }
            }
        }
        if pooled.len() > best.set.len() {
            let start = self.climber.shrink(v, pooled).set;
            let other = self.climb_within(v, start, before);
            if other.score > best.score - NEAR {
                self.list(v, &other, 0.0);
                needed |= self.reach.of_set(&self.graph, &other.set);
            }
        }
        needed
    }

    /// Lists a set, and those near it that have one parent more, less or changed.
    fn list_near(&mut self, v: usize, best: &Family, before: Mask) {
        let (model, floor) = (self.climber.model, best.score - NEAR);
        let merit = |family: &Family| FOUND * (family.score - best.score).min(0.0).exp() as f32;
        // Its neighbours were listed with it.
        let known = self.menus[v].position(&best.set).map(|at| self.menus[v].entries()[at].merit);
        if known == Some(FOUND) {
            return;
        }
        let smaller =
            best.set.iter().filter(|&u| !model.requires(u, v)).map(|u| best.set.without(u));
        for base in smaller.chain([best.set]) {
            let family = self.climber.family(v, base);
            if family.score > floor {
                self.list(v, &family, merit(&family));
            }
            for &(score, u) in
                self.climber.additions(v, &base).iter().take_while(|more| more.0 > floor)
            {
                if self.reach.of(&self.graph, u.into()) & !before == 0 {
                    let family = Family { set: base.with(u.into()), score };
                    self.list(v, &family, merit(&family));
                }
            }
        }
    }
}
