//! Which columns keep their bends. Bends for every column would link the children of the same
//! parents, which all bend with the product of those parents.

use super::algebra::{dot, mean_products, sweep};
use super::coding::Coding;
use super::impute::Sources;
use crate::{Result, Stop};

/// Bends are kept if they explain this share of another column's variance, given at most so many
/// straight parts, and gain this in log likelihood beyond what chance gives among so many pairs.
const WORTH_BENDING: f64 = 0.01;
const NEIGHBOURS: usize = 40;
const LUCK: f64 = 3.0;
/// They are also kept if they have this squared correlation with the kept bends of two others.
const BETWEEN: f64 = 0.05;

/// Takes the bends from each column that needs none, judging by these rows with their gaps filled.
/// The columns after the originals are lagged copies.
pub(super) fn straighten(
    codings: &mut [Coding],
    n_originals: usize,
    rows: &[u32],
    sources: &Sources,
    stop: &Stop,
) -> Result<()> {
    let (mut straights, mut owners, mut bends) = (Vec::new(), Vec::new(), Vec::new());
    for (v, coding) in codings.iter().enumerate() {
        stop.check()?;
        let mut block = coding.block(&sources[v]);
        bends.push(block.split_off(if coding.has_bends() {
            block.len().min(1)
        } else {
            block.len()
        }));
        owners.extend(block.iter().map(|_| v));
        straights.extend(block);
    }
    let (width, n, matrix) = (straights.len(), rows.len() as f64, mean_products(&straights));
    let chance = LUCK + 2.0 * (codings.len() as f64).ln();
    let mut is_followed = vec![false; codings.len()];
    for (u, bends) in bends.iter().enumerate().filter(|it| !it.1.is_empty()) {
        stop.check()?;
        let own = owners.partition_point(|&owner| owner < u);
        let with_all =
            |bend: &Vec<f64>| Vec::from_iter(straights.iter().map(|it| dot(it, bend) / n));
        let crossed = Vec::from_iter(bends.iter().map(with_all));
        let tie = |j: usize| {
            matrix[own * width + j].powi(2) + crossed.iter().map(|it| it[j].powi(2)).sum::<f64>()
        };
        let mut near = Vec::from_iter((0..width).filter(|&j| j != own).map(|j| (tie(j), j)));
        if n_originals < codings.len() {
            // A column comes only after its lags, or two that merely drift together would seem bent.
            let mut strongest = vec![0.0f64; n_originals];
            let original = |j: usize| owners[j] % n_originals;
            near.iter()
                .for_each(|&(tie, j)| strongest[original(j)] = strongest[original(j)].max(tie));
            near = near.iter().rev().map(|&(_, j)| (strongest[original(j)], j)).collect();
        }
        near.sort_by(|a, b| b.0.total_cmp(&a.0));
        let near = near.iter().map(|it| it.1).take(NEIGHBOURS.min(rows.len() / 8));
        let near = Vec::from_iter([own].into_iter().chain(near));

        let (k, size) = (near.len(), near.len() + bends.len());
        let entry = |(a, b): (usize, usize)| match (a.min(b), a.max(b)) {
            (a, b) if b < k => matrix[near[a] * width + near[b]],
            (a, b) if a < k => crossed[b - k][near[a]],
            (a, b) => dot(&bends[a - k], &bends[b - k]) / n,
        };
        let mut small = Vec::from_iter((0..size * size).map(|at| entry((at / size, at % size))));
        let swept = Vec::from_iter((0..k).filter(|&a| sweep(&mut small, size, a)));
        let left = |small: &[f64]| Vec::from_iter(swept.iter().map(|a| -1.0 / small[a * size + a]));
        let before = left(&small);
        (k..size).for_each(|a| _ = sweep(&mut small, size, a));
        let seen = rows.iter().filter(|&&row| !codings[u].is_gap(row)).count();
        let follows = |(at, (old, new)): (usize, (f64, f64))| {
            swept[at] > 0
                && owners[near[swept[at]]] < n_originals
                && old - new > WORTH_BENDING
                && (seen as f64 - size as f64) / 2.0 * (old / new).ln() > chance
        };
        is_followed[u] = before.into_iter().zip(left(&small)).enumerate().any(follows);
    }
    // The bends of two columns go together through those of a column between them, whose straight
    // part alone could not explain that.
    let mut is_kept = is_followed.clone();
    for u in (0..codings.len()).filter(|&u| !is_followed[u]) {
        stop.check()?;
        let goes_with = |&v: &usize| {
            let pairs = bends[u].iter().flat_map(|a| bends[v].iter().map(move |b| dot(a, b) / n));
            pairs.map(|x| x * x).sum::<f64>() > BETWEEN + 2.0 * chance / n
        };
        is_kept[u] =
            (0..bends.len()).filter(|&v| is_followed[v]).filter(goes_with).nth(1).is_some();
    }
    // Bends have a memory too. Unless the first lag's explain it, whatever drifts seems to.
    for (u, coding) in codings.iter_mut().enumerate() {
        let follows_bends = u / n_originals == 1 && is_kept[u - n_originals];
        if !is_kept[u] && !follows_bends {
            coding.straighten();
        }
    }
    Ok(())
}
