//! Greedy search for the parents of one vertex.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::NEAR;
use crate::posterior::model::Model;
use crate::score::{Column, Scorer, Set};

/// A gain below this may be rounding.
pub(super) const SLACK: f64 = 1e-5;
/// The most further parents that are remembered for one set.
const LONGEST_ROW: usize = 48;

/// The scores with one more parent that are near the set's own or above it, the best first.
pub(crate) type Additions = Arc<[(f64, Column)]>;

/// The additions that have been computed. They are a pure function of the family.
pub(super) struct Memo {
    rows: FxHashMap<u128, Additions>,
    bytes: usize,
    most_bytes: usize,
}

impl Memo {
    pub fn new(most_bytes: usize) -> Self {
        Self { rows: FxHashMap::default(), bytes: 0, most_bytes }
    }
}

/// A set of parents with its score.
#[derive(Clone, Copy)]
pub(crate) struct Family {
    pub set: Set,
    pub score: f64,
}

pub(crate) struct Climber<'a> {
    pub model: &'a Model,
    pub(super) scorer: &'a mut Scorer,
    pub(super) memo: &'a mut Memo,
}

impl Climber<'_> {
    /// Enters roughly the nanoseconds of a step.
    #[inline]
    pub fn charge(&mut self, work: f64) {
        self.scorer.meter.add(work);
    }

    #[inline]
    pub fn family(&mut self, v: usize, set: Set) -> Family {
        self.charge(30.0);
        Family { set, score: self.model.score(self.scorer, v, &set) }
    }

    /// The score of a whole DAG.
    pub fn total(&mut self, graph: &[Set]) -> f64 {
        graph.iter().enumerate().map(|(v, &set)| self.family(v, set).score).sum()
    }

    pub fn additions(&mut self, v: usize, set: &Set) -> Additions {
        let (model, key) = (self.model, self.scorer.key(v, set.items()));
        self.scorer.charge_additions(&model.evidence, key, set.len());
        if let Some(row) = self.memo.rows.get(&key) {
            return row.clone();
        }
        let mut row = Vec::new();
        if set.len() < model.max_parents && v < model.n_children {
            let prior = model.log_prior(set.len() + 1);
            self.scorer.unmetered(|scorer| {
                let floor = model.score(scorer, v, set) - NEAR - prior;
                let found = scorer.additions(&model.evidence, v, set.items(), floor).into_iter();
                let allowed = found.filter(|more| model.allows(more.0.into(), v));
                row.extend(allowed.map(|(u, score)| (score + prior, u)));
            });
            row.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            row.truncate(LONGEST_ROW);
        }
        if self.memo.bytes > self.memo.most_bytes {
            *self.memo = Memo::new(self.memo.most_bytes);
        }
        self.memo.bytes += 128 + 16 * row.len();
        self.memo.rows.entry(key).or_insert(row.into()).clone()
    }

    /// Adds the parents that `may_add` accepts, and drops others, while that raises the score.
    pub fn climb(
        &mut self,
        v: usize,
        start: Set,
        mut may_add: impl FnMut(usize) -> bool,
    ) -> Family {
        let mut now = self.family(v, start);
        loop {
            let row = self.additions(v, &now.set);
            let mut gains = row.iter().take_while(|more| more.0 > now.score + SLACK);
            if let Some(&(_, u)) = gains.find(|more| may_add(more.1.into())) {
                let more = self.family(v, now.set.with(u.into()));
                // On a nearly singular table the two ways of scoring can disagree.
                if more.score > now.score {
                    now = more;
                    continue;
                }
            }
            match self.best_removal(v, &now).or_else(|| self.first_change(v, &now, &mut may_add)) {
                Some(next) => now = next,
                None => return now,
            }
        }
    }

    /// Drops parents while that raises the score.
    pub fn shrink(&mut self, v: usize, start: Set) -> Family {
        let mut now = self.family(v, start);
        while let Some(less) = self.best_removal(v, &now) {
            now = less;
        }
        now
    }

    /// The set with a column and its lag more, if that raises the score.
    #[inline]
    fn first_change(
        &mut self,
        v: usize,
        now: &Family,
        mut may_add: impl FnMut(usize) -> bool,
    ) -> Option<Family> {
        let model = self.model;
        model.changes_for(v).iter().map(|&u| usize::from(u)).find_map(|u| {
            let lag = model.lag_of(u).filter(|_| now.set.len() + 2 <= model.max_parents)?;
            (!now.set.has(u) && !now.set.has(lag) && may_add(u)).then_some(())?;
            Some(self.family(v, now.set.with(u).with(lag)))
                .filter(|it| it.score > now.score + SLACK)
        })
    }

    fn best_removal(&mut self, v: usize, now: &Family) -> Option<Family> {
        let model = self.model;
        let removals = now.set.iter().filter(|&u| !model.requires(u, v));
        let best = removals
            .map(|u| self.family(v, now.set.without(u)))
            .max_by(|a, b| a.score.total_cmp(&b.score));
        best.filter(|less| less.score > now.score + SLACK)
    }
}
