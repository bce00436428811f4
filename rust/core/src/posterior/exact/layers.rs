//! Sums over all DAGs on a few vertices, and exact draws from them.
//!
//! Once a set of vertices is *placed*, the rest have at least one source: a vertex whose parents
//! are all placed. Inclusion and exclusion over the sets of such sources gives the weight of all
//! ways to finish (Tian and He, UAI 2009). The same terms draw a DAG layer by layer (Talvitie,
//! Vuoksenmaa and Koivisto, UAI 2019).
//!
//! That is 3ᵏ terms, but with real data nearly all are far below rounding error. The best order of
//! the vertices that agrees with a term, found first in k 2ᵏ steps, tells which to skip.

use std::collections::BTreeMap;

use rand::RngExt;

use super::sums::{Mask, Sums};
use super::wide::{Wide, larger, power_of_two};
use crate::{Error, Generator, Result, Stop};

/// What is known of one set of placed vertices.
#[derive(Clone, Copy)]
struct Stage {
    /// The sum of the exponents along the best order of the placed vertices, and of the rest.
    behind: f64,
    ahead: f64,
    /// The weight of all ways to finish, in units of 2^`ahead`.
    rest: f64,
}

/// The DAGs in which certain vertices, and perhaps others, are the next sources.
#[derive(Clone, Copy, Default)]
struct Term {
    /// The placed vertices with those sources.
    reached: u32,
    /// The term with one source less.
    parent: u32,
    /// The product of the sources' weights, negated for each.
    mantissa: f64,
    exponent: f64,
}

/// Where a vertex stands in a DAG: its parents are among `placed`, and one is in the `last` layer.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    pub placed: Mask,
    pub last: Mask,
}

#[derive(Default)]
pub(crate) struct Layers {
    pub sums: Sums,
    /// Terms whose best order has a smaller exponent are skipped.
    floor: f64,
    stages: Vec<Stage>,
    /// The placed sets that matter, in rising order.
    live: Vec<u32>,
    terms: Vec<Term>,
    /// Numbers that go with `terms`, and with the sets that they reach.
    values: Vec<f64>,
    by_set: Vec<f64>,
    /// The terms computed so far: a measure of work.
    pub n_terms: usize,
}

/// The members of a mask, in rising order.
#[inline(always)]
pub(crate) fn members(mut set: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

impl Layers {
    pub fn all(&self) -> Mask {
        (1 << self.sums.k) - 1
    }

    /// Sums over the DAGs of `sums`, and fails if there is none. It skips terms whose best order
    /// is more than `bits` powers of two below the best of all.
    pub fn solve(&mut self, bits: f64, stop: &Stop) -> Result<()> {
        let all = self.all();
        self.bound(bits, stop)?;
        if self.stages[0].ahead < Wide::ZERO.exponent / 2.0 {
            return Err(Error::State("the families make no DAG"));
        }
        if self.terms.len() <= all + 1 {
            self.terms.resize(all + 2, Term::default());
            self.values.resize(all + 1, 0.0);
            self.by_set.resize(all + 1, 0.0);
        }
        self.stages[all].rest = 1.0;
        for at in (0..self.live.len() - 1).rev() {
            let placed = self.live[at] as Mask;
            let count = self.expand(placed);
            let unit = self.stages[placed].ahead;
            let values = self.terms[1..count].iter().map(|term| self.value(term, unit));
            self.stages[placed].rest = -values.sum::<f64>();
            stop.check()?;
        }
        Ok(())
    }

    /// Finds the best orders, and the sets at which good ones pass.
    fn bound(&mut self, bits: f64, stop: &Stop) -> Result<()> {
        let (all, Self { sums, stages, live, floor, .. }) = (self.all(), self);
        stages.clear();
        stages.resize(all + 1, Stage { behind: f64::NEG_INFINITY, ahead: 0.0, rest: 0.0 });
        for placed in (0..all).rev() {
            let through = |v: usize| sums.get(v, placed).exponent + stages[placed | 1 << v].ahead;
            stages[placed].ahead =
                members(all ^ placed).map(through).fold(f64::NEG_INFINITY, larger);
        }
        stop.check()?;
        *floor = stages[0].ahead - bits;
        stages[0].behind = 0.0;
        live.clear();
        for placed in 0..=all {
            let Stage { behind, ahead, .. } = stages[placed];
            if behind + ahead >= *floor {
                live.push(placed as u32);
                for v in members(all ^ placed) {
                    let next = &mut stages[placed | 1 << v].behind;
                    *next = larger(*next, behind + sums.get(v, placed).exponent);
                }
            }
        }
        Ok(())
    }

    /// Lists the terms after a placed set, the empty one first, and returns their number. A vertex
    /// only gains by coming later, so a term that is skipped takes its supersets with it.
    #[inline]
    fn expand(&mut self, placed: Mask) -> usize {
        let (all, floor) = (self.all(), self.floor - self.stages[placed].behind);
        let (terms, stages) = (&mut self.terms[..], &self.stages[..]);
        terms[0] = Term { reached: placed as u32, parent: 0, mantissa: 1.0, exponent: 0.0 };
        let mut count = 1;
        for v in members(all ^ placed) {
            let weight = self.sums.get(v, placed);
            if weight.exponent + stages[placed | 1 << v].ahead < floor {
                continue;
            }
            let smaller = 0..count;
            self.n_terms += count;
            for parent in smaller {
                let Term { reached, mantissa, exponent, .. } = terms[parent];
                let term = Term {
                    reached: reached | 1 << v,
                    parent: parent as u32,
                    mantissa: -mantissa * weight.mantissa,
                    exponent: exponent + weight.exponent,
                };
                terms[count] = term;
                count += usize::from(term.exponent + stages[term.reached as usize].ahead >= floor);
            }
        }
        count
    }

    /// The signed weight of a term's DAGs, in units of 2^`unit`.
    #[inline(always)]
    fn value(&self, term: &Term, unit: f64) -> f64 {
        let next = &self.stages[term.reached as usize];
        term.mantissa * next.rest * power_of_two(term.exponent + next.ahead - unit)
    }

    /// The source that a term adds to its parent.
    fn newest(&self, term: &Term) -> usize {
        (term.reached ^ self.terms[term.parent as usize].reached).trailing_zeros() as usize
    }

    /// Reports (v, a set, the chance that this set is exactly the vertices that v does not reach).
    pub fn non_descendants(
        &mut self,
        stop: &Stop,
        mut report: impl FnMut(&Sums, usize, Mask, f64),
    ) -> Result<()> {
        // The weight of all DAGs on each placed set, in units of 2^`behind`.
        self.live.iter().for_each(|&set| self.by_set[set as usize] = 0.0);
        self.by_set[0] = 1.0;
        let whole = self.stages[0];
        for at in 0..self.live.len() - 1 {
            stop.check()?;
            let placed = self.live[at] as Mask;
            let (count, stage, before) =
                (self.expand(placed), self.stages[placed], self.by_set[placed]);
            self.values[..count].fill(0.0);
            let mut chances = [0.0; Mask::BITS as usize / 2];
            for at in (1..count).rev() {
                let term = self.terms[at];
                let shift =
                    stage.behind + term.exponent - self.stages[term.reached as usize].behind;
                self.by_set[term.reached as usize] -= before * term.mantissa * power_of_two(shift);
                // A term and those that extend it all have its newest source.
                let with_source = self.values[at] - self.value(&term, whole.ahead - stage.behind);
                self.values[term.parent as usize] += with_source;
                chances[self.newest(&term)] += with_source;
            }
            for v in members(self.all() ^ placed).filter(|&v| chances[v] != 0.0) {
                report(&self.sums, v, placed, chances[v] * before / whole.rest);
            }
        }
        Ok(())
    }

    /// The place of every vertex in each of up to `count` DAGs. They advance together, so those at
    /// one placed set share its terms.
    pub fn draw_many(
        &mut self,
        count: usize,
        rng: &mut Generator,
        stop: &Stop,
    ) -> Result<Vec<Place>> {
        let (k, all) = (self.sums.k, self.all());
        let mut places = vec![Place::default(); count * k];
        let mut waiting = BTreeMap::from([(0, Vec::from_iter((0..count).map(|at| (0, at))))]);
        while let Some(entry) = waiting.first_entry().filter(|entry| *entry.key() != all) {
            let (placed, mut draws) = entry.remove_entry();
            let mut opening = self.open(placed);
            draws.sort_unstable();
            for (last, at) in draws {
                stop.check()?;
                if let Some(layer) = opening.draw(last, rng) {
                    members(layer).for_each(|v| places[at * k + v] = Place { placed, last });
                    waiting.entry(placed | layer).or_default().push((layer, at));
                }
            }
        }
        let mut finished = waiting.remove(&all).unwrap_or_default();
        finished.sort_unstable_by_key(|draw| draw.1);
        Ok(finished.iter().flat_map(|&(_, at)| &places[at * k..][..k]).copied().collect())
    }

    /// Prepares draws of the layer that follows a placed set.
    pub fn open(&mut self, placed: Mask) -> Opening<'_> {
        let (count, unit) = (self.expand(placed), self.stages[placed].ahead);
        self.n_terms += count * self.sums.k / 2;
        self.by_set[placed] = 0.0;
        let mut sources = 0;
        for term in &self.terms[1..count] {
            self.by_set[term.reached as usize] = self.value(term, unit).abs();
            sources |= term.reached as Mask;
        }
        // From "these sources and perhaps others" to "exactly these".
        for v in members(sources & !placed) {
            for term in self.terms[1..count].iter().filter(|term| term.reached >> v & 1 == 1) {
                self.by_set[term.reached as usize ^ 1 << v] -= self.by_set[term.reached as usize];
            }
        }
        Opening { layers: self, placed, count, last: None }
    }
}

/// The law of the next layer after one placed set.
pub(crate) struct Opening<'a> {
    layers: &'a mut Layers,
    placed: Mask,
    count: usize,
    /// The last layer for which `values` holds the running sums.
    last: Option<Mask>,
}

impl Opening<'_> {
    /// The vertices whose parents are all placed. Each has a parent in the `last` layer, if there
    /// was one. None means that rounding had led to a point of no weight.
    pub fn draw(&mut self, last: Mask, rng: &mut Generator) -> Option<Mask> {
        let (layers, placed) = (&mut *self.layers, self.placed);
        if self.last.replace(last) != Some(last) {
            let mut fresh = [1.0; Mask::BITS as usize / 2];
            for v in members(layers.all() ^ placed).filter(|_| last != 0) {
                let (stale, whole) =
                    (layers.sums.get(v, placed ^ last), layers.sums.get(v, placed));
                fresh[v] = 1.0 - stale.share_of(whole);
            }
            layers.n_terms += self.count;
            layers.values[0] = 1.0;
            for at in 1..self.count {
                let term = &layers.terms[at];
                layers.values[at] =
                    layers.values[term.parent as usize] * fresh[layers.newest(term)];
            }
            layers.values[0] = 0.0;
            for at in 1..self.count {
                let exactly = layers.by_set[layers.terms[at].reached as usize].max(0.0);
                layers.values[at] = layers.values[at - 1] + layers.values[at] * exactly;
            }
        }
        let running = &layers.values[..self.count];
        let bar = rng.random::<f64>() * running[self.count - 1];
        let at = running.partition_point(|&sum| sum <= bar);
        (1..self.count).contains(&at).then(|| layers.terms[at].reached as Mask ^ placed)
    }
}
