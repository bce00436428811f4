//! The flexible score on blocks.
//!
//! On m rows, φ(S) is −(m/2) ln |R of the blocks of S|, less its expectation under independence, and
//! less a penalty for each pair in S.

use std::ops::Range;
use std::sync::Arc;

use statrs::function::gamma::digamma;

use super::algebra::{ln_determinant, mean_products};
use super::conditioned::Conditioned;
use super::{REFUSED, penalty};
use crate::Result;
use crate::score::arrays::UNSOUND;
use crate::score::precision::pivots;
use crate::score::{Arrays, Column, Design, Family, Linear, MAX_PARENTS, Score, Scratch};

/// Keeps exact copies finite. Anything larger would make false links between near copies.
const RIDGE: f64 = 1e-8;
/// On few rows, columns can be copies by chance. So the ridge has the cube of this over the rows too.
const FEW_ROWS: f64 = 4.0;

pub(super) struct Blocks {
    groups: Vec<Group>,
    /// For each pair, the share of the rows in which both are seen. It is empty with no gaps.
    shares: Arc<[f64]>,
    /// What each pair pays in each group, row by row.
    penalties: Vec<Vec<f32>>,
}

/// What the rows of one group say.
pub(super) struct Group {
    /// The rows that they count for.
    rows: f64,
    /// Column v is coded as `starts[v]..starts[v + 1]`, which is never empty.
    starts: Vec<usize>,
    /// The correlations, row by row. Within a block there are none.
    matrix: Vec<f64>,
    /// The most that one row holds of each block's squares, as a share of one coded column's.
    leverages: Vec<f64>,
    /// Whether each block is a straight part and bends.
    bent: Vec<bool>,
    /// What every pair pays.
    penalty: f64,
    /// The expectation of ln |R| under independence, by the number of coded columns.
    expected: Vec<f64>,
    /// The same, as [`Linear`] wants it.
    usual: [f64; MAX_PARENTS + 1],
}

#[derive(Default)]
struct Room {
    indices: Vec<usize>,
    conditioned: Conditioned,
    small: Vec<f64>,
}

impl Group {
    /// From each column's whitened block on `n` rows, which count for `rows`.
    pub fn of(mut blocks: Vec<Vec<Vec<f64>>>, n: usize, rows: f64, bent: Vec<bool>) -> Self {
        let (mut starts, mut leverages) = (vec![0], Vec::new());
        for block in &mut blocks {
            block.resize_with(block.len().max(1), || vec![0.0; n]);
            starts.push(starts[starts.len() - 1] + block.len());
            let squares = |row: usize| block.iter().map(|it| it[row].powi(2)).sum::<f64>();
            leverages.push((0..n).map(squares).fold(0.0, f64::max) / n.max(1) as f64);
        }
        let mut matrix = mean_products(&Vec::from_iter(blocks.iter().flatten()));
        matrix.iter_mut().step_by(starts[blocks.len()] + 1).for_each(|x| *x = 1.0 + ridge(rows));
        Self::new(rows, starts, matrix, leverages, bent)
    }

    fn new(
        rows: f64,
        starts: Vec<usize>,
        matrix: Vec<f64>,
        leverages: Vec<f64>,
        bent: Vec<bool>,
    ) -> Self {
        let mut expected = vec![0.0];
        for k in 0..starts[leverages.len()].min(rows as usize / 2) {
            expected.push(
                expected[k] + digamma((rows - 1.0 - k as f64) / 2.0) - digamma((rows - 1.0) / 2.0),
            );
        }
        let penalty = penalty::usual(rows);
        let usual = [penalty + 0.5; MAX_PARENTS + 1];
        Self { rows, starts, matrix, leverages, bent, penalty, expected, usual }
    }

    fn width(&self) -> usize {
        self.starts[self.leverages.len()]
    }

    fn span(&self, v: usize) -> Range<usize> {
        self.starts[v]..self.starts[v + 1]
    }

    /// What ln |R| is expected to fall by, when `more` coded columns join `k` others. None if they
    /// would be more than half the rows.
    fn expected_fall(&self, k: usize, more: usize) -> Option<f64> {
        Some(self.expected.get(k + more)? - self.expected[k] - self.expected[more])
    }
}

fn ridge(rows: f64) -> f64 {
    RIDGE + (FEW_ROWS / rows.max(FEW_ROWS)).powi(3)
}

impl Blocks {
    pub fn new(groups: Vec<Group>, shares: Arc<[f64]>) -> Self {
        let blocks = Self { groups, shares, penalties: Vec::new() };
        let table = |group: &Group| {
            let p = group.leverages.len();
            let mut table = vec![0.0; p * p];
            for (u, v) in (0..p).flat_map(|u| (0..u).map(move |v| (u, v))) {
                let penalty = blocks.penalty(group, u, v) as f32;
                (table[u * p + v], table[v * p + u]) = (penalty, penalty);
            }
            table
        };
        Self { penalties: blocks.groups.iter().map(table).collect(), ..blocks }
    }

    /// What v pays for each other column.
    fn penalties_of(&self, group: usize, v: usize) -> &[f32] {
        let p = self.groups[group].leverages.len();
        &self.penalties[group][v * p..][..p]
    }

    /// A pair also pays what one row could gain for it, so that a coincidence of two rare levels
    /// makes no link.
    #[inline]
    fn penalty(&self, group: &Group, u: usize, v: usize) -> f64 {
        let (half, products) =
            (group.rows / 2.0, (group.span(u).len() * group.span(v).len()) as f64);
        let bent = usize::from(group.bent[u]) + usize::from(group.bent[v]);
        let mut misfit = (penalty::least(group.rows, bent) - group.penalty).max(0.0);
        for (a, i) in group.span(u).enumerate() {
            for (b, x) in group.matrix[i * group.width()..][group.span(v)].iter().enumerate() {
                let are_bends = bent == 2 && a.min(b) > 0;
                misfit += half
                    * x
                    * x
                    * if are_bends { penalty::MISFIT_OF_BENDS } else { penalty::MISFIT };
            }
        }
        let one_row = half * group.leverages[u] * group.leverages[v];
        let usual = group.penalty + penalty::for_dimension(products) + one_row;
        let share = self.shares.get(u * group.leverages.len() + v);
        usual + misfit + share.map_or(0.0, |&share| penalty::for_gaps(share, usual, products))
    }

    pub fn load(mut arrays: Arrays, design: &Design) -> Result<Self> {
        let (p, count) = (design.group_of.len(), design.left_out.len());
        let rows = arrays.take::<f64>("rows", Some(count))?;
        let widths = arrays.take::<u16>("widths", Some(count * p))?;
        let leverages = arrays.take::<f64>("leverages", Some(count * p))?;
        let (mut matrices, shares) =
            (arrays.take::<f64>("matrices", None)?, arrays.take("shares", None)?);
        let bent = Vec::from_iter(arrays.take::<u16>("bent", Some(p))?.iter().map(|&it| it > 0));
        let is_sound = rows.iter().all(|rows| (0.0..1e12).contains(rows))
            && !widths.contains(&0)
            && leverages.iter().chain(&matrices).all(|x| x.abs() < 1e3)
            && (shares.is_empty() || shares.len() == p * p)
            && shares.iter().all(|share| (1e-9..=1.0).contains(share));
        let group = |at: usize| {
            let mut starts = vec![0];
            (0..p).for_each(|v| starts.push(starts[v] + usize::from(widths[at * p + v])));
            let size = Some(starts[p].pow(2)).filter(|&size| is_sound && size <= matrices.len())?;
            let matrix = matrices.drain(..size).collect();
            Some(Group::new(
                rows[at],
                starts,
                matrix,
                leverages[at * p..][..p].to_vec(),
                bent.clone(),
            ))
        };
        let groups = (0..count).map(group).collect::<Option<_>>().ok_or(UNSOUND)?;
        Ok(Self::new(groups, shares.into()))
    }

    fn family(&self, Family { group, child, parents }: Family<'_>, room: &mut Room) -> f64 {
        let penalties = self.penalties_of(group, child);
        let (group, Room { indices, small, .. }) = (&self.groups[group], room);
        indices.clear();
        indices.extend(group.span(child));
        parents.iter().for_each(|&u| indices.extend(group.span(u.into())));
        let (own, size) = (group.span(child).len(), indices.len());
        let Some(expected) = group.expected_fall(size - own, own) else {
            return REFUSED * parents.len() as f64;
        };
        let (matrix, width) = (&group.matrix[..], group.width());
        let ln_product = |pivots: &[f64]| pivots[..own].iter().product::<f64>().ln();
        let ln_left = match size {
            ..=4 => ln_product(&pivots::<4>(matrix, width, indices, RIDGE)),
            5..=8 => ln_product(&pivots::<8>(matrix, width, indices, RIDGE)),
            9..=12 => ln_product(&pivots::<12>(matrix, width, indices, RIDGE)),
            13..=16 => ln_product(&pivots::<16>(matrix, width, indices, RIDGE)),
            17..=20 => ln_product(&pivots::<20>(matrix, width, indices, RIDGE)),
            21..=24 => ln_product(&pivots::<24>(matrix, width, indices, RIDGE)),
            25..=32 => ln_product(&pivots::<32>(matrix, width, indices, RIDGE)),
            _ => {
                indices.rotate_left(own);
                small.clear();
                small.extend(
                    indices.iter().flat_map(|i| indices.iter().map(move |j| matrix[i * width + j])),
                );
                ln_determinant(small, size, size - own, RIDGE)
            }
        };
        group.rows / 2.0 * (expected - ln_left) - paid(penalties, parents)
    }
}

impl Score for Blocks {
    fn of_set(&self, group: usize, set: &[Column], scratch: &mut Scratch) -> f64 {
        let family = |at: usize| Family { group, child: set[at].into(), parents: &set[..at] };
        (0..set.len()).map(|at| self.family(family(at), scratch.get())).sum()
    }

    fn cost(&self, parents: f64) -> f64 {
        let size =
            (parents + 1.0) * self.groups[0].width() as f64 / self.groups[0].leverages.len() as f64;
        60.0 + 2.0 * size.powi(2) + size.powi(3) / 6.0
    }

    fn of_family(&self, family: Family<'_>, scratch: &mut Scratch) -> Option<f64> {
        Some(self.family(family, scratch.get()))
    }

    /// A further parent gains as much as its own determinant falls when the child joins the parents.
    fn additions(
        &self,
        family: Family<'_>,
        floor: f64,
        scratch: &mut Scratch,
    ) -> Option<Vec<(Column, f64)>> {
        let Family { group, child: v, parents } = family;
        let (penalties, group) = (self.penalties_of(group, v), &self.groups[group]);
        let Room { indices, conditioned, small } = scratch.get();
        indices.clear();
        parents.iter().for_each(|&u| indices.extend(group.span(u.into())));
        let (k, own, width) = (indices.len(), group.span(v).len(), group.width());
        indices.extend(group.span(v));
        let Some(expected) = group.expected_fall(k, own) else { return Some(Vec::new()) };
        let has_blocks = width > penalties.len();
        let ln_left =
            conditioned.factorise((&group.matrix, width), (indices, k), has_blocks, RIDGE);
        let (half, mut found) = (group.rows / 2.0, Vec::with_capacity(64));
        let now = half * (expected - ln_left) - paid(penalties, parents);

        let mut consider = |j: usize| {
            let span = group.span(j);
            let Some(more) = group.expected_fall(k + span.len(), own) else { return };
            let gain = half * (conditioned.fall(span, small) + more - expected);
            let score = now + gain - f64::from(penalties[j]);
            if score > floor && j != v && !parents.contains(&(j as Column)) {
                found.push((j as Column, score));
            }
        };
        // From ln x ≤ x − 1. It spares most single columns the logarithm.
        let is_hopeful = |before: f64, after: f64, penalty: f32| {
            half * before >= (half + floor - now + f64::from(penalty)) * after
        };
        let [without, with] = conditioned.variances();
        if has_blocks {
            for (j, (ends, &penalty)) in group.starts.windows(2).zip(penalties).enumerate() {
                if ends[1] > ends[0] + 1 || is_hopeful(without[ends[0]], with[ends[0]], penalty) {
                    consider(j);
                }
            }
        } else {
            let columns = without.iter().zip(with).zip(penalties).enumerate();
            let hopeful = columns.filter(|&(_, ((&x, &y), &penalty))| is_hopeful(x, y, penalty));
            hopeful.for_each(|(j, _)| consider(j));
        }
        Some(found)
    }

    fn additions_cost(&self, parents: f64) -> Option<f64> {
        let (width, p) = (self.groups[0].width() as f64, self.groups[0].leverages.len() as f64);
        let k = (parents + 1.0) * width / p;
        Some(1000.0 + p * 8.0 + width * k * k / 3.0 + (width - p) * (40.0 + 6.0 * k))
    }

    fn linear(&self, group: usize) -> Option<Linear<'_>> {
        let Group { rows, matrix, usual, leverages, .. } = &self.groups[group];
        let linear = Linear { matrix, rows: *rows, penalties: usual };
        (self.groups[group].width() == leverages.len()).then_some(linear)
    }

    fn arrays(&self) -> Arrays {
        let groups = self.groups.iter();
        let widths =
            groups.clone().flat_map(|it| it.starts.windows(2).map(|it| (it[1] - it[0]) as u16));
        Arrays::default()
            .with("rows", groups.clone().map(|it| it.rows).collect())
            .with("widths", widths.collect())
            .with("leverages", groups.clone().flat_map(|it| &it.leverages).copied().collect())
            .with("matrices", groups.flat_map(|it| &it.matrix).copied().collect())
            .with("bent", self.groups[0].bent.iter().map(|&it| u16::from(it)).collect())
            .with("shares", self.shares.to_vec())
    }
}

fn paid(penalties: &[f32], parents: &[Column]) -> f64 {
    parents.iter().map(|&u| f64::from(penalties[usize::from(u)])).sum()
}
