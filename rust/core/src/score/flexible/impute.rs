//! Fills gaps by chained regressions with predictive mean matching (van Buuren, Flexible Imputation
//! of Missing Data, 2018): each takes the value of one of the few rows that are predicted most like it.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::algebra::{dot, mean, mean_products, sweep};
use super::coding::Coding;
use crate::{Generator, Result, Stop};

/// The passes over all columns, for one sample. All but the last use only so many of the rows seen.
const SWEEPS: usize = 4;
const FEW_SEEN: usize = 400;
/// Predictors are chosen so many times, each on the imputation that the last ones gave.
const CHOICES: usize = 2;
/// A column has at most so many predictors, each of which gains at least this in log likelihood.
const MOST_PREDICTORS: usize = 16;
const LEAST_GAIN: f64 = 1.5;
/// A gap takes one of so many donors. A wider block picks them from more, by all its columns.
const DONORS: usize = 6;
const WIDER: usize = 3;

/// For each column with gaps, the coded columns that predict it, as (column, place in its block).
#[derive(Default)]
pub(super) struct Imputer(Vec<(usize, Vec<(usize, usize)>)>);

/// The rows of a sample that each column's values come from.
pub(super) type Sources = Vec<Vec<u32>>;

impl Imputer {
    /// For the columns that have `gaps`, with predictors that are chosen on these rows.
    pub fn new(
        codings: &[Coding],
        gaps: &[usize],
        rows: &[u32],
        rng: &mut Generator,
        stop: &Stop,
    ) -> Result<Self> {
        let mut imputer = Self(gaps.iter().map(|&v| (v, Vec::new())).collect());
        for _ in 0..if imputer.0.is_empty() { 0 } else { CHOICES } {
            let sources = imputer.fill(codings, rows, rng, stop)?;
            let blocks =
                Vec::from_iter(codings.iter().zip(&sources).map(|(it, rows)| it.block(rows)));
            let places =
                blocks.iter().enumerate().flat_map(|(v, it)| (0..it.len()).map(move |at| (v, at)));
            let places = Vec::from_iter(places);
            let matrix = mean_products(&Vec::from_iter(blocks.iter().flatten()));
            for (v, predictors) in &mut imputer.0 {
                stop.check()?;
                let seen = rows.iter().filter(|&&row| !codings[*v].is_gap(row)).count();
                *predictors = forward_selection(&matrix, &places, *v, seen);
            }
        }
        Ok(imputer)
    }

    /// A column that none of the rows has a value of keeps its gaps.
    pub fn fill(
        &self,
        codings: &[Coding],
        rows: &[u32],
        rng: &mut Generator,
        stop: &Stop,
    ) -> Result<Sources> {
        let mut sources = vec![rows.to_vec(); codings.len()];
        let (mut blocks, mut jobs) = (vec![Vec::new(); codings.len()], Vec::new());
        for (v, predictors) in &self.0 {
            let (gaps, mut seen): (Vec<usize>, Vec<usize>) =
                (0..rows.len()).partition(|&at| codings[*v].is_gap(rows[at]));
            seen.shuffle(rng);
            if !seen.is_empty() && !gaps.is_empty() {
                gaps.iter()
                    .for_each(|&at| sources[*v][at] = rows[seen[rng.random_range(0..seen.len())]]);
                jobs.extend((!predictors.is_empty()).then_some((*v, predictors, gaps, seen)));
            }
        }
        for u in jobs.iter().flat_map(|job| job.1.iter().map(|it| it.0).chain([job.0])) {
            if blocks[u].is_empty() {
                blocks[u] = codings[u].block(&sources[u]);
            }
        }
        let passes = (0..SWEEPS).rev().flat_map(|left| jobs.iter().map(move |job| (left, job)));
        for (left, (v, predictors, gaps, seen)) in passes {
            stop.check()?;
            let seen = if left > 0 { &seen[..seen.len().min(FEW_SEEN)] } else { seen };
            let inputs = Vec::from_iter(predictors.iter().filter_map(|&(u, at)| blocks[u].get(at)));
            let fitted = predictions(&inputs, &blocks[*v], seen);
            for (&gap, donor) in gaps.iter().zip(donors(&fitted, gaps, seen, rng)) {
                sources[*v][gap] = rows[donor];
                blocks[*v].iter_mut().for_each(|column| column[gap] = column[donor]);
            }
        }
        Ok(sources)
    }
}

/// Takes the coded column that best predicts what is left of v's block, while that gains enough.
fn forward_selection(
    matrix: &[f64],
    places: &[(usize, usize)],
    v: usize,
    seen: usize,
) -> Vec<(usize, usize)> {
    let width = places.len();
    let row = |at: usize| matrix[at * width..][..width].to_vec();
    let own = Vec::from_iter((0..width).filter(|&at| places[at].0 == v));
    let mut crossed = Vec::from_iter(own.iter().map(|&at| row(at)));
    let (mut variances, mut factors, mut chosen) =
        (vec![1.0; width], Vec::<Vec<f64>>::new(), Vec::new());
    while chosen.len() < MOST_PREDICTORS.min(seen / 8) {
        let explained = |j: usize| {
            let share = |(&at, row): (&usize, &Vec<f64>)| row[j].powi(2) / row[at].max(1e-6);
            (own.iter().zip(&crossed).map(share).sum::<f64>() / variances[j], j)
        };
        let open = (0..width).filter(|&j| places[j].0 != v && variances[j] > 1e-6);
        let best = open.map(explained).max_by(|a, b| a.0.total_cmp(&b.0));
        let least = 2.0 * LEAST_GAIN + own.len() as f64 - 1.0;
        let Some((_, j)) = best.filter(|it| it.0 * seen as f64 > least) else { break };
        let mut factor = row(j);
        for earlier in &factors {
            factor.iter_mut().zip(earlier).for_each(|(y, x)| *y -= earlier[j] * x);
        }
        let scale = variances[j].sqrt().recip();
        factor.iter_mut().for_each(|x| *x *= scale);
        variances.iter_mut().zip(&factor).for_each(|(y, x)| *y -= x * x);
        for (&at, row) in own.iter().zip(&mut crossed) {
            row.iter_mut().zip(&factor).for_each(|(y, x)| *y -= factor[at] * x);
        }
        factors.push(factor);
        chosen.push(places[j]);
    }
    chosen
}

/// Each output in every row, by its regression on the inputs in the rows that were `seen`.
fn predictions(inputs: &[&Vec<f64>], outputs: &[Vec<f64>], seen: &[usize]) -> Vec<Vec<f64>> {
    let centred = |column: &Vec<f64>| {
        let mut part = Vec::from_iter(seen.iter().map(|&at| column[at]));
        let centre = mean(&part);
        part.iter_mut().for_each(|x| *x -= centre);
        part
    };
    let parts = Vec::from_iter(inputs.iter().copied().chain(outputs).map(centred));
    let (size, mut matrix) = (parts.len(), mean_products(&parts));
    let used = Vec::from_iter((0..inputs.len()).filter(|&a| sweep(&mut matrix, size, a)));
    let predict = |b: usize| {
        let mut fitted = vec![0.0; outputs[0].len()];
        for &a in &used {
            fitted.iter_mut().zip(inputs[a]).for_each(|(y, x)| *y += matrix[a * size + b] * x);
        }
        fitted
    };
    (inputs.len()..size).map(predict).collect()
}

/// For each gap, one of the rows that were `seen` whose predictions are near its own. Those rows
/// must be in a random order, which breaks ties.
fn donors(fitted: &[Vec<f64>], gaps: &[usize], seen: &[usize], rng: &mut Generator) -> Vec<usize> {
    let spread = |column: &&Vec<f64>| dot(column, column);
    let Some(main) = fitted.iter().max_by(|a, b| spread(a).total_cmp(&spread(b))) else {
        return vec![seen[0]; gaps.len()];
    };
    // A key sorts as its prediction does, and ends in a place among the rows seen.
    let key = |at: usize, place: usize| {
        let bits = (main[at] as f32 + 0.0).to_bits();
        u64::from(if bits >> 31 == 1 { !bits } else { bits | 1 << 31 }) << 32 | place as u64
    };
    let mut keys = Vec::from_iter(seen.iter().enumerate().map(|(place, &at)| key(at, place)));
    keys.sort_unstable();
    let count = (DONORS * if fitted.len() > 1 { WIDER } else { 1 }).min(seen.len());
    let mut near = Vec::with_capacity(count);
    let donor = |&gap: &usize| {
        let own = key(gap, rng.random_range(0..=seen.len()));
        let first =
            keys.partition_point(|&it| it < own).saturating_sub(count / 2).min(seen.len() - count);
        let rank = rng.random_range(0..DONORS.min(count));
        let row = |key: u64| seen[key as u32 as usize];
        if count <= DONORS {
            return row(keys[first + rank]);
        }
        let distance = |at: usize| fitted.iter().map(|it| (it[at] - it[gap]).powi(2)).sum::<f64>();
        near.clear();
        // The bits of a distance sort as it does.
        near.extend(
            keys[first..first + count]
                .iter()
                .map(|&key| distance(row(key)).to_bits() >> 32 << 32 | key & 0xffff_ffff),
        );
        row(*near.select_nth_unstable(rank).1)
    };
    gaps.iter().map(donor).collect()
}
