//! The BGe score (Kuipers, Moffa and Heckerman, Annals of Statistics 42(4), 2014).
//!
//! With discrete columns widened to indicators it is the degenerate Gaussian score of Andrews,
//! Ramsey and Cooper (2019). A set of l coded columns has
//! φ = constant(l) − (n + aw − width + l) / 2 × ln |R on the set|.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::OnceLock;

use multiversion::multiversion;

use super::arrays::UNSOUND;
use super::moments::{Coding, Moments};
use super::precision::pivots;
use super::{
    Arrays, Column, Design, Family, Kind, Linear, MAX_COLUMNS, Options, Score, Scratch, Table,
};
use crate::{Error, Result, Stop};

/// Entries of R stay below this, so that a product of two is finite.
const LARGEST_ENTRY: f64 = 1e120;

pub(crate) struct Gaussian {
    /// The weight of the prior mean, which is zero, in rows.
    am: f64,
    /// aw less the width.
    pub spare: f64,
    /// Column v is coded as `starts[v]..starts[v + 1]`.
    starts: Vec<usize>,
    /// The size of one coded unit of each column, in its own units.
    pub units: Vec<f64>,
    pub groups: Vec<Group>,
    /// Whether every column is coded as one number.
    is_plain: bool,
}

/// What the rows of one group say.
pub(crate) struct Group {
    pub n_rows: f64,
    /// R, row by row.
    pub matrix: Vec<f64>,
    derived: OnceLock<Derived>,
}

struct Derived {
    /// The part of φ that depends only on the number of coded columns.
    constants: Vec<f64>,
    diagonal: Vec<f64>,
    ln_diagonal: Vec<f64>,
    penalties: Vec<f64>,
}

/// Room to work in.
#[derive(Default)]
struct Room {
    indices: Vec<usize>,
    numbers: Vec<f64>,
}

impl Gaussian {
    pub(super) const KIND: Kind = Kind { name: "gaussian", build: Self::build, load: Self::load };

    /// `aw` is by default the width plus two. Continuous columns are brought to mean 0 and variance
    /// 1, unless `standardize` is 0.
    fn build(table: &Table, options: &Options, stop: &Stop) -> Result<Box<dyn Score>> {
        let standardize = options.get("standardize") != Some(&0.0);
        let code = |column| stop.check().map(|()| Coding::of(table, column, standardize));
        let codings = table.columns.iter().map(code).collect::<Result<Vec<_>>>()?;
        let mut starts = vec![0];
        codings.iter().for_each(|coding| starts.push(starts[starts.len() - 1] + coding.width()));
        let width = starts[codings.len()];
        if width > MAX_COLUMNS {
            return Err(Error::TooLarge(format!(
                "the mixed score makes a column of each level, {width} in all, and takes at most \
                 {MAX_COLUMNS}; leave out the columns with most levels"
            )));
        }
        let spare = options.get("aw").map_or(2.0, |aw| aw - width as f64);
        let units = codings.iter().map(Coding::unit).collect();
        let mut score =
            Self::with_no_groups([*options.get("am").unwrap_or(&1.0), spare], starts, units);
        if !score.has_proper_prior() {
            return Err(Error::Argument(format!(
                "BGe needs am from 1e-12 to 1e12, and aw above {} (the number of columns plus \
                 one) and below 1e12",
                width + 1
            )));
        }

        let mut means = vec![0.0; width];
        for (v, coding) in codings.iter().enumerate().filter(|_| !standardize) {
            means[score.span(v)].fill(coding.mean());
        }
        let moments = |rows: &[u32]| Moments::of(table, &codings, rows, stop);
        let all = table.rows_of(0);
        let whole = moments(&all)?;
        for kept in (0..table.n_groups()).map(|group| table.rows_of(group)) {
            let moments = if 2 * kept.len() > all.len() {
                let mut rest = kept.iter().peekable();
                let out = all.iter().filter(|row| rest.next_if_eq(row).is_none());
                moments(&Vec::from_iter(out.copied()))?.complement(&whole)
            } else {
                moments(&kept)?
            };
            score.groups.push(score.group(moments, &means));
        }
        if !score.groups.iter().all(Group::is_bounded) {
            return Err(Error::Argument(
                "the values are too large to score as they are; use standardize=True".into(),
            ));
        }
        Ok(Box::new(score))
    }

    fn with_no_groups([am, spare]: [f64; 2], starts: Vec<usize>, units: Vec<f64>) -> Self {
        let is_plain = starts.iter().enumerate().all(|(v, &start)| v == start);
        Self { am, spare, starts, units, groups: Vec::new(), is_plain }
    }

    fn load(mut arrays: Arrays, design: &Design) -> Result<Box<dyn Score>> {
        let (p, groups) = (design.group_of.len(), design.left_out.len());
        let prior = arrays.take::<f64>("prior", Some(2))?;
        let starts = arrays.take::<u32>("starts", Some(p + 1))?;
        let starts = Vec::from_iter(starts.iter().map(|&start| start as usize));
        if !starts.is_sorted() || starts[0] != 0 || starts[p] > MAX_COLUMNS {
            return Err(UNSOUND);
        }
        let size = starts[p] * starts[p];
        let mut score =
            Self::with_no_groups([prior[0], prior[1]], starts, arrays.take("units", Some(p))?);
        let matrices = arrays.take::<f64>("matrices", Some(groups * size))?;
        for (at, n_rows) in arrays.take::<u32>("n_rows", Some(groups))?.into_iter().enumerate() {
            let matrix = matrices[at * size..][..size].to_vec();
            score.groups.push(Group { n_rows: n_rows.into(), matrix, derived: OnceLock::new() });
        }
        let is_sound = score.has_proper_prior() && score.groups.iter().all(Group::is_bounded);
        if is_sound { Ok(Box::new(score)) } else { Err(UNSOUND) }
    }

    fn group(&self, moments: Moments, means: &[f64]) -> Group {
        let (width, n) = (means.len(), moments.n_rows as f64);
        let shift: Vec<f64> = moments.sums.iter().map(|sum| sum / n.max(1.0)).collect();
        let pull = self.am * n / (self.am + n);
        let mut matrix = moments.products;
        for i in 0..width {
            for j in 0..=i {
                let scatter = matrix[i * width + j] - n * shift[i] * shift[j];
                let entry = scatter + pull * (shift[i] + means[i]) * (shift[j] + means[j]);
                matrix[i * width + j] = entry;
                matrix[j * width + i] = entry;
            }
            matrix[i * width + i] += self.ridge();
        }
        Group { n_rows: n, matrix, derived: OnceLock::new() }
    }

    fn has_proper_prior(&self) -> bool {
        (1e-12..=1e12).contains(&self.am) && self.spare > 1.0 && self.spare < 1e12
    }

    /// The paper's t. No residual sum of squares is below it, whatever rounding says.
    pub fn ridge(&self) -> f64 {
        self.am * (self.spare - 1.0) / (self.am + 1.0)
    }

    pub fn width(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub fn span(&self, v: usize) -> Range<usize> {
        self.starts[v]..self.starts[v + 1]
    }

    /// The constant and the power for a child with `k` coded parents. Its score is
    /// constant − ½ ln |R on the parents| − power × ln (its residual sum of squares).
    fn terms(&self, group: usize, k: usize) -> (f64, f64) {
        let constants = &self.derived(group).constants;
        let power = (self.groups[group].n_rows + self.spare + k as f64 + 1.0) / 2.0;
        (constants[k + 1] - constants[k], power)
    }

    fn derived(&self, group: usize) -> &Derived {
        let Group { n_rows: n, matrix, derived } = &self.groups[group];
        derived.get_or_init(|| {
            let mut constants = vec![0.0];
            for k in 0..self.width() {
                let a = self.spare + k as f64;
                let step = -n / 2.0 * PI.ln()
                    + (self.am / (self.am + n)).ln() / 2.0
                    + (libm::lgamma((n + a + 1.0) / 2.0) - libm::lgamma((a + 1.0) / 2.0))
                    + (a + k as f64 + 1.0) / 2.0 * self.ridge().ln();
                constants.push(constants[k] + step);
            }
            let diagonal: Vec<f64> =
                matrix.iter().step_by(self.width() + 1).map(|x| x.max(self.ridge())).collect();
            let ln_diagonal = diagonal.iter().map(|x| x.ln()).collect();
            let steps = constants.windows(3).map(|c| 2.0 * c[1] - c[0] - c[2]);
            let penalties = [0.0].into_iter().chain(steps).collect();
            Derived { constants, diagonal, ln_diagonal, penalties }
        })
    }

    /// As [`family`](Self::family), for a plain table and fewer than `N` parents.
    #[inline]
    fn small_family<const N: usize>(&self, Family { group, child: v, parents }: Family<'_>) -> f64 {
        let mut columns = [v; N];
        columns[1..].iter_mut().zip(parents).for_each(|(column, &u)| *column = u.into());
        let pivots = pivots::<N>(
            &self.groups[group].matrix,
            self.width(),
            &columns[..=parents.len()],
            self.ridge(),
        );
        let mut determinant = LogProduct::ONE;
        pivots[1..=parents.len()].iter().for_each(|&pivot| determinant.multiply(pivot));
        let (constant, power) = self.terms(group, parents.len());
        constant - determinant.ln() / 2.0 - power * pivots[0].ln()
    }

    /// φ(parents + v) − φ(parents), from one factorisation R = L D Lᵀ with v last.
    fn family(&self, Family { group, child: v, parents }: Family<'_>, room: &mut Room) -> f64 {
        let Room { indices, numbers } = room;
        indices.clear();
        parents.iter().for_each(|&u| indices.extend(self.span(u.into())));
        let k = indices.len();
        indices.extend(self.span(v));
        let size = indices.len();
        if numbers.len() < size * (size + 1) {
            numbers.resize(size * (size + 1), 0.0);
        }
        let Group { n_rows, matrix, .. } = &self.groups[group];
        let (width, ridge) = (self.width(), self.ridge());
        let (scaled, lower) = numbers.split_at_mut(size);
        let mut determinants = [LogProduct::ONE; 2];
        for (a, &i) in indices.iter().enumerate() {
            let (above, row) = lower.split_at_mut(a * size);
            let source = &matrix[i * width..][..width];
            let mut pivot = source[i];
            // A row holds L, and on the diagonal 1 / D.
            for (b, other) in above.chunks_exact(size).enumerate() {
                let known = other[..b].iter().zip(&*scaled).map(|(l, x)| l * x).sum::<f64>();
                scaled[b] = source[indices[b]] - known;
                row[b] = scaled[b] * other[b];
                pivot -= row[b] * scaled[b];
            }
            pivot = pivot.max(ridge);
            row[a] = 1.0 / pivot;
            determinants[usize::from(a >= k)].multiply(pivot);
        }
        let constants = &self.derived(group).constants;
        constants[size]
            - constants[k]
            - (size - k) as f64 / 2.0 * determinants[0].ln()
            - (n_rows + self.spare + size as f64) / 2.0 * determinants[1].ln()
    }
}

impl Score for Gaussian {
    fn of_set(&self, group: usize, set: &[Column], scratch: &mut Scratch) -> f64 {
        let family = |at: usize| Family { group, child: set[at].into(), parents: &set[..at] };
        (0..set.len()).map(|at| self.family(family(at), scratch.get())).sum()
    }

    fn cost(&self, parents: f64) -> f64 {
        let size = (parents + 1.0) * self.width() as f64 / self.units.len() as f64;
        60.0 + 2.0 * size.powi(2) + size.powi(3) / 6.0
    }

    fn of_family(&self, family: Family<'_>, scratch: &mut Scratch) -> Option<f64> {
        Some(match family.parents.len() {
            ..4 if self.is_plain => self.small_family::<4>(family),
            4..8 if self.is_plain => self.small_family::<8>(family),
            8..12 if self.is_plain => self.small_family::<12>(family),
            12..16 if self.is_plain => self.small_family::<16>(family),
            _ => self.family(family, scratch.get()),
        })
    }

    /// One elimination of the parents serves all the columns.
    fn additions(
        &self,
        Family { group, child: v, parents }: Family<'_>,
        floor: f64,
        scratch: &mut Scratch,
    ) -> Option<Vec<(Column, f64)>> {
        let mut found = self.is_plain.then(Vec::new)?;
        let (p, ridge, derived) = (self.width(), self.ridge(), self.derived(group));
        let numbers = &mut scratch.get::<Room>().numbers;
        numbers.clear();
        numbers.extend_from_slice(&derived.diagonal);
        for row in parents.iter().map(|&u| usize::from(u)).chain([v]) {
            numbers.extend_from_slice(&self.groups[group].matrix[row * p..][..p]);
        }
        let (variances, rows) = numbers.split_at_mut(p);
        let ln_determinant = eliminate(parents, variances, rows, ridge);
        let covariances = &rows[parents.len() * p..];
        let residual = variances[v].max(ridge);
        let (constant, power) = self.terms(group, parents.len() + 1);
        let base = constant - ln_determinant / 2.0 - power * residual.ln();
        for j in (0..p).filter(|&j| j != v) {
            let variance = variances[j].max(ridge);
            let left = (residual - covariances[j].powi(2) / variance).max(ridge);
            // From ln x ≤ x − 1. It spares most columns the logarithms.
            let lost = derived.diagonal[j] / variance - 1.0 - derived.ln_diagonal[j];
            if base + lost / 2.0 + power * (residual / left - 1.0) > floor {
                let score = base - variance.ln() / 2.0 - power * (left / residual).ln();
                if score > floor && !parents.contains(&(j as Column)) {
                    found.push((j as Column, score));
                }
            }
        }
        Some(found)
    }

    fn additions_cost(&self, parents: f64) -> Option<f64> {
        self.is_plain.then(|| 1000.0 + self.width() as f64 * (12.0 + parents * parents / 3.0))
    }

    fn linear(&self, group: usize) -> Option<Linear<'_>> {
        let Group { n_rows, matrix, .. } = &self.groups[group];
        let penalties = &self.derived(group).penalties;
        self.is_plain.then_some(Linear { matrix, rows: n_rows + self.spare, penalties })
    }

    fn arrays(&self) -> Arrays {
        let matrices = self.groups.iter().flat_map(|group| &group.matrix).copied().collect();
        Arrays::default()
            .with("prior", vec![self.am, self.spare])
            .with("starts", self.starts.iter().map(|&start| start as u32).collect())
            .with("units", self.units.clone())
            .with("n_rows", self.groups.iter().map(|group| group.n_rows as u32).collect())
            .with_shaped("matrices", &[self.groups.len(), self.width(), self.width()], matrices)
    }
}

/// Conditions `variances`, and the rows of R that follow each parent's, on the parents. Gives the
/// logarithm of their determinant.
#[multiversion(targets("x86_64+avx2"))]
fn eliminate(parents: &[Column], variances: &mut [f64], rows: &mut [f64], ridge: f64) -> f64 {
    let (p, mut determinant) = (variances.len(), LogProduct::ONE);
    for (a, &u) in parents.iter().enumerate() {
        let (row, later) = rows[a * p..].split_at_mut(p);
        let pivot = row[usize::from(u)].max(ridge);
        determinant.multiply(pivot);
        let inverse = 1.0 / pivot;
        variances.iter_mut().zip(&*row).for_each(|(variance, x)| *variance -= x * x * inverse);
        for other in later.chunks_exact_mut(p) {
            let slope = other[usize::from(u)] * inverse;
            other.iter_mut().zip(&*row).for_each(|(y, x)| *y -= slope * x);
        }
    }
    determinant.ln()
}

impl Group {
    fn is_bounded(&self) -> bool {
        self.matrix.iter().all(|x| x.abs() < LARGEST_ENTRY)
    }
}

/// A product that takes a logarithm only when it nears the range of a float.
#[derive(Clone, Copy)]
struct LogProduct {
    logarithm: f64,
    factor: f64,
}

impl LogProduct {
    const ONE: Self = Self { logarithm: 0.0, factor: 1.0 };

    #[inline]
    fn multiply(&mut self, x: f64) {
        self.factor *= x;
        if !(1.0 / LARGEST_ENTRY..LARGEST_ENTRY).contains(&self.factor) {
            *self = Self { logarithm: self.ln(), factor: 1.0 };
        }
    }

    #[inline]
    fn ln(self) -> f64 {
        self.logarithm + self.factor.ln()
    }
}
