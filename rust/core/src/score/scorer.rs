//! Scores families, and remembers what it has scored.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rustc_hash::FxHashMap;

use super::cache::{Cache, Key};
use super::meter::{Meter, SLOTS};
use super::{Column, Evidence, Family, Scratch};
use crate::Generator;

/// A family that costs less than this is quicker to score again than to fetch from main memory, so
/// its cache is small.
const CHEAP: f64 = 105.0;
const SMALL_CACHE_BYTES: usize = 1 << 19;
const SMALL_CACHE_SLOTS: usize = 1 << 8;
/// What one thread's caches hold at most, unless memory is short. A scorer takes five eighths.
pub const CACHE_BYTES: usize = 256 << 20;

/// One thread's cache and working room, for the evidence that it was made for.
pub(crate) struct Scorer {
    /// The words of each column: as a member of a set, and as a child.
    words: Vec<[Key; 2]>,
    group_words: Vec<Key>,
    cache: Cache,
    pub meter: Meter,
    spare: Meter,
    is_cheap: bool,
    /// φ of a set with each further column.
    rows: FxHashMap<Key, Arc<[f64]>>,
    row_bytes: usize,
    scratch: Scratch,
}

impl Scorer {
    pub fn new(evidence: &Evidence, cache_bytes: usize) -> Self {
        let mut rng = Generator::seed_from_u64(0);
        let is_cheap = evidence.score.cost(3.0) < CHEAP;
        let bytes = if is_cheap { SMALL_CACHE_BYTES } else { cache_bytes / 4 };
        Self {
            words: (0..evidence.n_columns()).map(|_| rng.random()).collect(),
            group_words: evidence.design.left_out.iter().map(|_| rng.random()).collect(),
            cache: Cache::new(bytes),
            meter: Meter::default(),
            spare: Meter::default(),
            is_cheap,
            rows: FxHashMap::default(),
            row_bytes: cache_bytes / 8 * 3,
            scratch: Scratch::default(),
        }
    }

    /// What tells this family from all others.
    #[inline]
    pub fn key(&self, v: usize, parents: &[Column]) -> Key {
        parents.iter().fold(self.words[v][1], |key, &u| key ^ self.words[usize::from(u)][0])
    }

    /// Charges for a request for all additions to a family, which the caller may have cached.
    pub fn charge_additions(&mut self, evidence: &Evidence, key: Key, parents: usize) {
        self.meter
            .charge((key >> 16) as u64, SLOTS, 120.0, || evidence.additions_cost(parents as f64));
    }

    /// Does what depends on the caches, and so must not be charged for.
    pub fn unmetered<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.meter, &mut self.spare);
        let result = job(self);
        std::mem::swap(&mut self.meter, &mut self.spare);
        result
    }

    fn set_key(&self, group: usize, set: &[Column]) -> Key {
        set.iter().fold(self.group_words[group], |key, &u| key ^ self.words[usize::from(u)][0])
    }

    /// The score of v given its parents, which are in rising order.
    #[inline]
    pub fn family(&mut self, evidence: &Evidence, v: usize, parents: &[Column]) -> f64 {
        let key = self.key(v, parents);
        let (slots, hit) = if self.is_cheap { (SMALL_CACHE_SLOTS, 30.0) } else { (SLOTS, 45.0) };
        self.meter
            .charge((key >> 32) as u64, slots, hit, || evidence.score.cost(parents.len() as f64));
        self.cache.get(key).unwrap_or_else(|| {
            let score = self.family_afresh(evidence, v, parents);
            self.cache.insert(key, score);
            score
        })
    }

    #[inline(never)]
    fn family_afresh(&mut self, evidence: &Evidence, v: usize, parents: &[Column]) -> f64 {
        let group = evidence.design.group_of[v];
        let family = Family { group, child: v, parents };
        evidence.score.of_family(family, &mut self.scratch).unwrap_or_else(|| {
            let mut phi = |set: &[Column]| {
                let key = self.set_key(group, set);
                self.cache.get(key).unwrap_or_else(|| {
                    let phi = evidence.score.of_set(group, set, &mut self.scratch);
                    self.cache.insert(key, phi);
                    phi
                })
            };
            phi(&with(parents, v)) - phi(parents)
        })
    }

    /// φ of a set on the rows of a group, up to a constant of the group. `less` is φ of the set
    /// without its last column. Nothing is cached, so this suits a pass over all sets.
    pub fn phi(&mut self, evidence: &Evidence, group: usize, set: &[Column], less: f64) -> f64 {
        let step = set.split_last().and_then(|(&last, parents)| {
            let family = Family { group, child: last.into(), parents };
            evidence.score.of_family(family, &mut self.scratch)
        });
        step.map_or_else(|| evidence.score.of_set(group, set, &mut self.scratch), |it| less + it)
    }

    /// Each further parent with which v scores above `floor`, and that score. It equals that of
    /// [`family`](Self::family) but for rounding, and so is never cached with it.
    pub fn additions(
        &mut self,
        evidence: &Evidence,
        v: usize,
        parents: &[Column],
        floor: f64,
    ) -> Vec<(Column, f64)> {
        let group = evidence.design.group_of[v];
        let family = Family { group, child: v, parents };
        evidence.score.additions(family, floor, &mut self.scratch).unwrap_or_else(|| {
            let rows = self
                .row(evidence, group, &with(parents, v))
                .zip(self.row(evidence, group, parents));
            let addition = |j: usize| {
                let is_new = || j != v && !parents.contains(&(j as Column));
                let score = match &rows {
                    Some((joint, alone)) => joint[j] - alone[j],
                    None => is_new().then(|| self.family(evidence, v, &with(parents, j)))?,
                };
                (score > floor && is_new()).then_some((j as Column, score))
            };
            (0..evidence.n_columns()).filter_map(addition).collect()
        })
    }

    fn row(&mut self, evidence: &Evidence, group: usize, set: &[Column]) -> Option<Arc<[f64]>> {
        if self.rows.len() * (8 * evidence.n_columns() + 128) > self.row_bytes {
            self.rows.clear();
        }
        let key = self.set_key(group, set);
        if !self.rows.contains_key(&key) {
            self.rows.insert(key, evidence.score.with_each(group, set, &mut self.scratch)?.into());
        }
        self.rows.get(&key).cloned()
    }
}

/// A rising list of columns with one more.
fn with(set: &[Column], column: usize) -> Vec<Column> {
    let (below, above) = set.split_at(set.partition_point(|&u| usize::from(u) < column));
    [below, &[column as Column], above].concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, Stop, Table, Values};

    /// Few and many levels, rows that repeat more than a byte can count, and two experiments.
    fn table(is_discrete: bool) -> Table {
        let (mut rng, rows) = (Generator::seed_from_u64(1), 3000);
        let column = |levels: usize| {
            let codes = (0..rows)
                .map(|row| if row < 1500 { 0 } else { rng.random_range(0..levels as u16) });
            match is_discrete {
                true => Values::Discrete { codes: codes.collect(), levels },
                false => Values::Continuous(codes.map(f64::from).collect()),
            }
        };
        let columns = [2, 3, 4, 7, 500, 2, 900, 3].map(column).into();
        Table::new(
            columns,
            vec![vec![], vec![1, 4]],
            (0..rows).map(|row| u32::from(row % 3 == 0)).collect(),
        )
        .unwrap()
    }

    #[test]
    fn one_pass_over_all_columns_gives_the_scores_of_single_families() {
        for (name, table) in [("discrete", table(true)), ("gaussian", table(false))] {
            let evidence =
                Evidence::named(name, &table, &Options::new(), &Stop::default()).unwrap();
            let mut scorer = Scorer::new(&evidence, CACHE_BYTES);
            for (v, parents) in [(0, &[][..]), (1, &[0, 3]), (5, &[2, 4, 6]), (4, &[1])] {
                let found = scorer.additions(&evidence, v, parents, f64::NEG_INFINITY);
                assert_eq!(found.len(), 7 - parents.len());
                for (u, score) in found {
                    assert!(
                        (score - scorer.family(&evidence, v, &with(parents, u.into()))).abs()
                            < 1e-6
                    );
                }
            }
        }
    }
}
