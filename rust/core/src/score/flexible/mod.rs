//! The flexible score, for skewed, curved, mixed and incomplete tables, and samples of such tables.
//!
//! It gives a generalised posterior, whose worth is measured and not derived. As a rule each column
//! is a block of numbers. A table of categories is scored by counts, since blocks cannot see parents
//! that act only together.

mod algebra;
mod bends;
mod blocks;
mod coding;
mod conditioned;
mod impute;
mod penalty;

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rand::SeedableRng;

use self::algebra::dot;
use self::blocks::{Blocks, Group};
use self::coding::Coding;
use self::impute::{Imputer, Sources};
use super::discrete::Discrete;
use super::table::Order;
use super::{Arrays, Design, Evidence, Kind, Options, Score, Table, Values};
use crate::{Generator, Result, Stop};

/// The score of each parent in a family that is too wide for the rows. No evidence makes up for it.
pub(crate) const REFUSED: f64 = -1e7;
/// Codings are chosen on at most so many rows, and so many cells.
const MOST_ROWS: usize = 20_000;
const MOST_CELLS: usize = 4_000_000;
/// A family that is scored by counts has at least so many rows for each cell that occurs.
const ROWS_A_CELL: f64 = 4.0;
/// Numbered levels are taken to be ordered if there are so many, and if cut normal variables of the
/// same correlation would have this share of their strongest dependence.
const FEWEST_ORDERED: usize = 4;
const ORDERED: f64 = 0.85;

pub(super) const KIND: Kind = Kind { name: "flexible", build, load };

/// On all the rows, with gaps imputed once. They count for `rows`, if that is given.
fn build(table: &Table, options: &Options, stop: &Stop) -> Result<Box<dyn Score>> {
    let (coded, rng) = (Coded::new(table, table.n_rows, stop)?, &mut Generator::seed_from_u64(0));
    let worth = options.get("rows").map_or(1.0, |rows| rows / table.n_rows.max(1) as f64);
    coded.score(table, &table.rows_of(0), worth, rng, stop)
}

fn load(arrays: Arrays, design: &Design) -> Result<Box<dyn Score>> {
    match arrays.0.contains_key("counts") {
        true => (Discrete::KIND.load)(arrays, design),
        false => Ok(Box::new(Blocks::load(arrays, design)?)),
    }
}

/// What is chosen once for a table, and serves all its samples.
pub(crate) struct Coded {
    codings: Vec<Coding>,
    imputer: Imputer,
    shares: Arc<[f64]>,
    by_counts: bool,
}

impl Coded {
    /// For samples of `size` rows. It depends on no seed.
    pub fn new(table: &Table, size: usize, stop: &Stop) -> Result<Self> {
        let (p, rng) = (table.columns.len(), &mut Generator::seed_from_u64(0));
        let rows = rows_to_choose_on(table, rng);
        let mut codings = Coding::of_table(table, &rows, size, stop)?;
        let gaps = Vec::from_iter((0..p).filter(|&v| table.columns[v].has_gaps()));
        let filled =
            Imputer::new(&codings, &gaps, &rows, rng, stop)?.fill(&codings, &rows, rng, stop)?;
        bends::straighten(&mut codings, table.n_originals, &rows, &filled, stop)?;
        let imputer = Imputer::new(&codings, &gaps, &rows, rng, stop)?;
        let shares = if gaps.is_empty() { Vec::new() } else { shares(&codings, &rows) };
        let by_counts = table.nuisance.is_empty() && suits_counts(table, &codings, &rows);
        Ok(Self { codings, imputer, shares: shares.into(), by_counts })
    }

    /// These rows as a table with no gaps.
    pub fn completed(
        &self,
        table: &Table,
        rows: &[u32],
        rng: &mut Generator,
        stop: &Stop,
    ) -> Result<Table> {
        Ok(table.taken(rows, &self.imputer.fill(&self.codings, rows, rng, stop)?))
    }

    /// The flexible score on these rows.
    pub fn evidence(
        &self,
        table: &Table,
        rows: &[u32],
        rng: &mut Generator,
        stop: &Stop,
    ) -> Result<Evidence> {
        let score = self.score(table, rows, table.worth_of_a_row(), rng, stop)?;
        Ok(Evidence { name: KIND.name, design: table.design.clone(), score })
    }

    /// What each pair pays for few rows and for gaps. It is empty where that is next to nothing.
    fn penalties_of_counts(&self, table: &Table, rows: f64) -> Vec<f64> {
        let (p, few) = (self.codings.len(), penalty::for_few(rows));
        let of_pair = |at: usize| {
            let products =
                table.columns[at / p].coded_width() * table.columns[at % p].coded_width();
            let share = self.shares.get(at).copied().unwrap_or(1.0);
            few + penalty::for_gaps(share, penalty::usual(rows), products as f64)
        };
        (0..if self.shares.is_empty() && few < 0.3 { 0 } else { p * p }).map(of_pair).collect()
    }

    /// Each row counts for `worth`, except in counts.
    fn score(
        &self,
        table: &Table,
        rows: &[u32],
        worth: f64,
        rng: &mut Generator,
        stop: &Stop,
    ) -> Result<Box<dyn Score>> {
        if self.by_counts {
            let whole = self.completed(table, rows, rng, stop)?;
            let penalties = self.penalties_of_counts(table, rows.len() as f64);
            return Ok(Box::new(Discrete::cautious(&whole, ROWS_A_CELL, penalties, stop)?));
        }
        let sources: Sources = self.imputer.fill(&self.codings, rows, rng, stop)?;
        let group = |group: usize| {
            let kept = Vec::from_iter((0..rows.len()).filter(|&at| table.is_in(group, rows[at])));
            let block = |(coding, rows): (&Coding, &Vec<u32>)| {
                stop.check()
                    .map(|()| coding.block(&Vec::from_iter(kept.iter().map(|&at| rows[at]))))
            };
            let blocks = self.codings.iter().zip(&sources).map(block).collect::<Result<_>>()?;
            Ok(Group::of(
                blocks,
                kept.len(),
                worth * kept.len() as f64,
                self.codings.iter().map(Coding::has_bends).collect(),
            ))
        };
        let groups = (0..table.n_groups()).map(group).collect::<Result<_>>()?;
        Ok(Box::new(Blocks::new(groups, self.shares.clone())))
    }
}

fn rows_to_choose_on(table: &Table, rng: &mut Generator) -> Vec<u32> {
    table.sample_rows(MOST_ROWS.min(MOST_CELLS / table.columns.len()).max(1000), rng)
}

impl Table {
    /// Each column as one number a row, as the flexible score sees it: its straight part, or its
    /// first indicator. It is standard but for what the nuisance took, and NaN for a gap.
    pub fn straight_parts(&self, stop: &Stop) -> Result<Vec<Vec<f32>>> {
        let (rows, all) =
            (rows_to_choose_on(self, &mut Generator::seed_from_u64(0)), self.rows_of(0));
        let codings = Coding::of_table(self, &rows, self.n_rows, stop)?;
        codings.into_iter().map(|coding| stop.check().map(|()| coding.leading(&all))).collect()
    }
}

/// For each pair of columns, the share of these rows that has both.
fn shares(codings: &[Coding], rows: &[u32]) -> Vec<f64> {
    let seen = |coding: &Coding| {
        FixedBitSet::from_iter((0..rows.len()).filter(|&at| !coding.is_gap(rows[at])))
    };
    let seen = Vec::from_iter(codings.iter().map(seen));
    let share = |a: &FixedBitSet, b| a.intersection_count(b).max(1) as f64 / rows.len() as f64;
    seen.iter().flat_map(|a| seen.iter().map(move |b| share(a, b))).collect()
}

/// Whether all columns are discrete, and most are no scale.
fn suits_counts(table: &Table, codings: &[Coding], rows: &[u32]) -> bool {
    let p = codings.len();
    let ordered = Vec::from_iter((0..p).filter(|&v| matches!(codings[v], Coding::Number { .. })));
    let declared = ordered.iter().filter(|&&v| table.orders[v] == Order::Declared).count();
    if table.columns.iter().any(|it| matches!(it, Values::Continuous(_))) || 2 * declared >= p {
        return false;
    }
    let is_scale = |&&v: &&usize| table.columns[v].coded_width() + 1 >= FEWEST_ORDERED;
    if 2 * ordered.iter().filter(is_scale).count() < p {
        return true;
    }
    let (n, some) = (rows.len() as f64, &ordered[..ordered.len().min(200)]);
    let straights = Vec::from_iter(some.iter().map(|&v| codings[v].block(rows).into_iter().next()));
    let (mut linear, mut whole) = (0.0, 0.0);
    for (a, &u) in some.iter().enumerate() {
        let others = some.iter().enumerate().filter(|it| it.0 != a);
        let strongest = others.map(|(b, &v)| (table.contingency(u, v, rows), b));
        // Only a dependence that is far beyond chance has a say.
        let strongest = strongest.max_by(|x, y| x.0.total_cmp(&y.0)).filter(|it| it.0 * n > 50.0);
        if let Some(((contingency, b), x)) = strongest.zip(straights[a].as_ref()) {
            let shared = |y: &Vec<f64>| dot(x, y).powi(2) * n * n / (dot(x, x) * dot(y, y)).powi(2);
            // The canonical correlations of two normal variables are the powers of their own.
            let squared = straights[b].as_ref().map_or(0.0, shared);
            let count = table.columns[u].coded_width().min(table.columns[some[b]].coded_width());
            linear += (1..=count as i32).map(|power| squared.powi(power)).sum::<f64>();
            whole += contingency;
        }
    }
    linear < ORDERED * whole
}

#[cfg(test)]
mod tests;
