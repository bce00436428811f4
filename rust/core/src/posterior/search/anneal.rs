//! Simulated annealing by block moves, which lists new candidates as it goes.

use rand::seq::SliceRandom;

use super::{Affinities, NEAR, Search};
use crate::Result;
use crate::posterior::exact::{Mask, members};
use crate::posterior::model::links;
use crate::score::{Column, Set};

/// The sets that were only tried are forgotten once a vertex has this many.
const CROWDED: usize = 150;

/// How a graph is cooled.
#[derive(Clone, Copy)]
pub(crate) struct Cooling {
    /// The first power of the weights. It rises to 1.
    pub hottest: f64,
    pub sweeps: usize,
    /// The vertices in a block.
    pub block: usize,
    /// From this power on, the orders that are met are likely enough for their sets to be kept.
    pub cool: f64,
}

impl Search<'_> {
    pub fn anneal(&mut self, cooling: Cooling) -> Result<()> {
        let ended = self.cool(cooling);
        self.heat(1.0);
        ended
    }

    fn cool(&mut self, Cooling { hottest, sweeps, block: size, cool }: Cooling) -> Result<()> {
        let p = self.climber.model.n_children;
        let mut affinities = Affinities::new(p);
        for v in 0..p {
            self.stop.check()?;
            self.list_present(v);
            let alone = self.climber.additions(v, &Set::EMPTY);
            alone.iter().take(3).for_each(|more| affinities.raise(more.1.into(), v, 0.3));
        }
        let mut seeds = Vec::from_iter(0..p as Column);
        for sweep in 0..sweeps {
            // The power changes every other sweep, and is 1 for the last fifth.
            let left = 1.0 - (sweep / 2 * 2) as f64 / (0.8 * sweeps as f64);
            self.heat(hottest.powf(left.max(0.0)));
            let strength = if sweep == 0 { 1.0 } else { self.beta.powi(2) as f32 };
            links(&self.graph).for_each(|(v, u)| affinities.raise(u.into(), v.into(), strength));
            for &seed in seeds.partial_shuffle(self.rng, p.div_ceil(size)).0.iter() {
                self.stop.check()?;
                let mut block = vec![seed];
                affinities.grow(&mut block, size, self.rng);
                self.redraw(&block, self.beta >= cool);
            }
        }
        Ok(())
    }

    fn heat(&mut self, beta: f64) {
        if beta != std::mem::replace(&mut self.beta, beta) {
            self.candidates.iter_mut().for_each(|list| list.heat(beta));
            let entries: usize = self.candidates.iter().map(|list| list.entries().len()).sum();
            self.climber.charge(12.0 * entries as f64);
        }
    }

    /// A block move, after listing the best sets for a random order of the block.
    fn redraw(&mut self, chosen: &[Column], keeps: bool) {
        for v in chosen.iter().map(|&v| usize::from(v)) {
            if self.candidates[v].entries().len() > CROWDED {
                self.candidates[v].prune(f32::MIN_POSITIVE, CROWDED * 2 / 3);
                self.list_present(v);
            }
        }
        self.block.gather(chosen, &self.graph, &self.candidates, self.reach);
        let mut order =
            Vec::from_iter(self.block.members.iter().map(|&v| usize::from(v)).enumerate());
        order.shuffle(self.rng);
        let mut before = 0;
        for (member, v) in order {
            self.try_position(v, before);
            before |= 1 << member;
        }
        let work = self.block.draw(&self.graph, &self.candidates, self.reach, self.rng);
        self.climber.charge(500.0 + work);
        for choice in &self.block.choices {
            self.graph[choice.vertex] = self.candidates[choice.vertex].entries()[choice.entry].set;
        }
        for at in (0..self.block.choices.len()).filter(|_| keeps) {
            let choice = self.block.choices[at];
            let best = self.best_within(choice.vertex, choice.before);
            self.list_near(choice.vertex, &best, choice.before);
        }
    }

    /// Puts on trial the best parents for v after the members `before`.
    fn try_position(&mut self, v: usize, before: Mask) {
        let model = self.climber.model;
        if self.reach.of_set(&self.graph, &model.required[v]) & !before != 0 {
            return;
        }
        let best = self.best_within(v, before);
        self.list(v, &best, 0.0);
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
            }
        }
    }
}
