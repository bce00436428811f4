//! How a column becomes a block of numbers.
//!
//! Unordered levels become indicators. A number or an ordered level has a *straight part*, and if
//! another column follows them also *bends*: a natural cubic spline of the straight part.

use super::algebra::{standardise, whitened};
use crate::score::table::{GAP, Order};
use crate::score::{Nuisance, Table, Values};
use crate::{Result, Stop, normal_quantile};

/// Values are clipped at half this central range beyond it, so that a wild cell weighs little.
const CENTRAL: [f64; 2] = [0.05, 0.95];
/// A column that is still more skewed than this is replaced by its normal scores. Doing that to
/// every column would bend relations that were straight.
const SKEWED: f64 = 1.0;
/// Normal scores are interpolated between so many quantiles.
const QUANTILES: usize = 512;
const KNOTS: [f64; 4] = [0.04, 0.347, 0.653, 0.96];
/// Levels that a sample has fewer rows of are pooled, as are all but the commonest.
const RARE: f64 = 4.0;
const MOST_LEVELS: usize = 64;

pub(super) enum Coding {
    /// Each row's straight part, or NaN. With fewer than three knots there are no bends.
    Number { straight: Vec<f32>, knots: Vec<f64> },
    /// Each row's pooled level, or [`GAP`]. The first has no indicator.
    Levels { codes: Vec<u16>, levels: usize },
    /// What a nuisance leaves of either: at least one column, with NaN for a gap.
    Residuals { columns: Vec<Vec<f32>>, has_bends: bool },
}

impl Coding {
    /// Those of all columns, with bends. They are chosen on these `rows`, for samples of `size` rows.
    pub fn of_table(table: &Table, rows: &[u32], size: usize, stop: &Stop) -> Result<Vec<Self>> {
        let all = if table.nuisance.is_empty() { Vec::new() } else { table.rows_of(0) };
        let code = |v: usize| {
            stop.check()?;
            let coding = Self::of(table, v, rows, size);
            let offsets = table.nuisance.offsets.get(v).map_or(&[][..], Vec::as_slice);
            Ok(if all.is_empty() { coding } else { coding.less(&table.nuisance, offsets, &all) })
        };
        (0..table.columns.len()).map(code).collect()
    }

    /// A lagged copy is coded by the rule of its original, so that it is on the same scale.
    fn of(table: &Table, v: usize, rows: &[u32], size: usize) -> Self {
        match (&table.columns[v], &table.columns[v % table.n_originals]) {
            (Values::Continuous(values), Values::Continuous(original)) => {
                Self::number(values, original, rows)
            }
            (Values::Discrete { codes, levels }, Values::Discrete { codes: original, .. })
                if table.orders[v] != Order::None && *levels >= 3 =>
            {
                let value = |&code: &u16| if code == GAP { f64::NAN } else { code.into() };
                let [values, original] =
                    [codes, original].map(|it| Vec::from_iter(it.iter().map(value)));
                Self::number(&values, &original, rows)
            }
            (Values::Discrete { codes, levels }, _) => Self::levels(codes, *levels, size),
            (Values::Continuous(values), _) => Self::number(values, values, rows),
        }
    }

    /// What the nuisance leaves of the block on `all` the rows.
    fn less(&self, nuisance: &Nuisance, offsets: &[f64], all: &[u32]) -> Self {
        let seen = Vec::from_iter((0..all.len()).filter(|&at| !self.is_gap(all[at])));
        let mut block = self.block(all);
        block.resize_with(block.len().max(1), || vec![0.0; all.len()]);
        block.iter_mut().for_each(|column| nuisance.remove(column, &seen));
        block[0].iter_mut().zip(offsets).for_each(|(x, offset)| *x += offset);
        let with_gaps = |column: &Vec<f64>| {
            let mut whole = vec![f32::NAN; all.len()];
            seen.iter().for_each(|&at| whole[at] = column[at] as f32);
            whole
        };
        Self::Residuals {
            columns: block.iter().map(with_gaps).collect(),
            has_bends: self.has_bends(),
        }
    }

    /// The first column of the block, in every row, with NaN for a gap. It is standard but for what
    /// a nuisance took.
    pub fn leading(&self, all: &[u32]) -> Vec<f32> {
        match self {
            Self::Residuals { columns, .. } => columns[0].clone(),
            _ => self.less(&Nuisance::default(), &[], all).leading(all),
        }
    }

    /// These `values`, on the scale that suits the `original` in these rows.
    fn number(values: &[f64], original: &[f64], rows: &[u32]) -> Self {
        let seen = rows.iter().map(|&row| original[row as usize]).filter(|x| !x.is_nan());
        let mut sorted = Vec::from_iter(seen);
        sorted.sort_unstable_by(f64::total_cmp);
        sorted.extend(sorted.is_empty().then_some(0.0));
        // Quarters, so that no difference overflows.
        let [low, high] = CENTRAL.map(|share| quantile(&sorted, share) / 4.0);
        let clipped = |x: f64| ((x / 4.0 - low) / (high - low) - 0.5).clamp(-1.0, 1.0);
        let mut standard = Vec::from_iter(sorted.iter().map(|&x| clipped(x)));
        standardise(&mut standard);
        let skew = standard.iter().map(|z| z.powi(3)).sum::<f64>() / sorted.len() as f64;
        let scores = (high <= low || skew.abs() > SKEWED).then(|| NormalScores::of(&sorted));
        let straight = |x: f64| scores.as_ref().map_or_else(|| clipped(x), |it| it.at(x)) as f32;

        let knots_of = |sorted: &[f64]| {
            let mut knots = Vec::from(KNOTS.map(|it| f64::from(straight(quantile(sorted, it)))));
            knots.dedup();
            knots
        };
        let mut knots = knots_of(&sorted);
        if knots.len() < KNOTS.len() {
            sorted.dedup();
            knots = knots_of(&sorted);
        }
        Self::Number { straight: values.iter().map(|&x| straight(x)).collect(), knots }
    }

    fn levels(codes: &[u16], levels: usize, size: usize) -> Self {
        let mut counts = vec![0; levels];
        codes.iter().filter(|&&code| code != GAP).for_each(|&code| counts[usize::from(code)] += 1);
        let mut ranked = Vec::from_iter((0..levels).filter(|&level| counts[level] > 0));
        ranked.sort_by_key(|&level| std::cmp::Reverse(counts[level]));
        let is_common = |count: usize| (count * size) as f64 >= RARE * codes.len() as f64;
        let common = ranked.iter().take(MOST_LEVELS).filter(|&&it| is_common(counts[it])).count();
        let pooled: usize = ranked[common..].iter().map(|&level| counts[level]).sum();
        // A pool that is itself rare joins the last common level.
        let last = if is_common(pooled) { common } else { common.saturating_sub(1) }.max(1);
        let mut pools = vec![0; levels];
        (0..).zip(&ranked).for_each(|(rank, &level)| pools[level] = last.min(rank) as u16);
        let codes = codes.iter().map(|&code| *pools.get(usize::from(code)).unwrap_or(&GAP));
        Self::Levels { codes: codes.collect(), levels: last + 1 }
    }

    pub fn is_gap(&self, row: u32) -> bool {
        match self {
            Self::Number { straight, .. } => straight[row as usize].is_nan(),
            Self::Levels { codes, .. } => codes[row as usize] == GAP,
            Self::Residuals { columns, .. } => columns[0][row as usize].is_nan(),
        }
    }

    pub fn has_bends(&self) -> bool {
        match self {
            Self::Number { knots, .. } => knots.len() > 2,
            Self::Levels { .. } => false,
            Self::Residuals { has_bends, .. } => *has_bends,
        }
    }

    pub fn straighten(&mut self) {
        match self {
            Self::Number { knots, .. } => knots.clear(),
            Self::Residuals { columns, has_bends } if *has_bends => {
                columns.truncate(1);
                *has_bends = false;
            }
            _ => {}
        }
    }

    /// The block on these rows, with its straight part first. Its columns are uncorrelated and
    /// standard, and a gap stands at their means.
    pub fn block(&self, rows: &[u32]) -> Vec<Vec<f64>> {
        let seen = Vec::from_iter((0..rows.len()).filter(|&at| !self.is_gap(rows[at])));
        let places = seen.iter().map(|&at| rows[at] as usize);
        let block = match self {
            Self::Number { straight, knots } => {
                let straight = Vec::from_iter(places.map(|row| f64::from(straight[row])));
                let bend = |at| straight.iter().map(|&z| bend(knots, at, z)).collect();
                let bends = (0..knots.len().saturating_sub(2)).map(bend);
                whitened([straight.clone()].into_iter().chain(bends))
            }
            Self::Levels { codes, levels } => {
                let is = |level| places.clone().map(|row| f64::from(codes[row] == level)).collect();
                whitened((1..*levels as u16).map(is))
            }
            Self::Residuals { columns, .. } => whitened(
                columns.iter().map(|it| places.clone().map(|row| it[row].into()).collect()),
            ),
        };
        let padded = |column: Vec<f64>| {
            let mut whole = vec![0.0; rows.len()];
            seen.iter().zip(column).for_each(|(&at, x)| whole[at] = x);
            whole
        };
        if seen.len() == rows.len() { block } else { block.into_iter().map(padded).collect() }
    }
}

fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted[(share * (sorted.len() - 1) as f64).round() as usize]
}

/// One function of the natural cubic spline on these knots (Hastie, Tibshirani and Friedman, 5.2.1).
fn bend(knots: &[f64], at: usize, z: f64) -> f64 {
    let (last, cube) = (knots[knots.len() - 1], |knot: f64| (z - knot).max(0.0).powi(3));
    let slope = |knot: f64| (cube(knot) - cube(last)) / (last - knot);
    slope(knots[at]) - slope(knots[knots.len() - 2])
}

/// Some values in rising order, each with the normal quantile of its middle rank.
struct NormalScores(Vec<(f64, f64)>);

impl NormalScores {
    fn of(sorted: &[f64]) -> Self {
        // Even steps of the cosine put more of them in the tails.
        let share =
            |at: usize| 0.5 - 0.5 * (std::f64::consts::PI * at as f64 / QUANTILES as f64).cos();
        let mut values = Vec::from_iter((0..=QUANTILES).map(|at| quantile(sorted, share(at))));
        values.dedup();
        let score = |x: f64| {
            let ranks = sorted.partition_point(|&y| y < x) + sorted.partition_point(|&y| y <= x);
            (x / 4.0, normal_quantile((ranks + 1) as f64 / 2.0 / (sorted.len() + 1) as f64))
        };
        Self(values.into_iter().map(score).collect())
    }

    fn at(&self, x: f64) -> f64 {
        let above = self.0.partition_point(|point| point.0 < x / 4.0);
        let [(a, low), (b, high)] =
            [above.saturating_sub(1), above.min(self.0.len() - 1)].map(|at| self.0[at]);
        if a < b || x.is_nan() { low + (high - low) * (x / 4.0 - a) / (b - a) } else { low }
    }
}
