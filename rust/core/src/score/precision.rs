//! Small dense linear algebra on a few columns of R, in arrays of fixed width that vectorise.

use multiversion::multiversion;

/// The inverse of R on at most `N` columns. Rows beyond those columns mean nothing.
#[derive(Clone)]
pub(crate) struct Precision<const N: usize> {
    pub rows: [[f64; N]; N],
}

#[inline(always)]
fn gather<const N: usize>(
    matrix: &[f64],
    width: usize,
    columns: &[usize],
    rows: &mut [[f64; N]; N],
) {
    for (a, &i) in columns.iter().enumerate() {
        let source = &matrix[i * width..][..width];
        rows[a].iter_mut().zip(columns).for_each(|(entry, &j)| *entry = source[j]);
    }
}

#[inline(always)]
fn subtract<const N: usize>(row: &mut [f64; N], slope: f64, other: &[f64; N]) {
    // A long `for_each` is not inlined, and so loses its caller's wider instructions.
    for at in 0..N {
        row[at] -= slope * other[at];
    }
}

impl<const N: usize> Precision<N> {
    /// By Gauss and Jordan's elimination, which needs no pivoting on a positive definite matrix.
    #[inline(always)]
    pub fn of(matrix: &[f64], width: usize, columns: &[usize]) -> Self {
        let mut rows = [[0.0; N]; N];
        gather(matrix, width, columns, &mut rows);
        for a in 0..columns.len() {
            let inverse = 1.0 / rows[a][a];
            let unit: [f64; N] = std::array::from_fn(|at| if at == a { 1.0 } else { 0.0 });
            let mut pivot_row = rows[a];
            (0..N).for_each(|at| {
                pivot_row[at] = (pivot_row[at] * (1.0 - unit[at]) + unit[at]) * inverse
            });
            for row in &mut rows[..columns.len()] {
                let slope = row[a];
                (0..N).for_each(|at| row[at] = row[at] * (1.0 - unit[at]) - slope * pivot_row[at]);
            }
            rows[a] = pivot_row;
        }
        Self { rows }
    }

    /// Leaves a column out of R. Only the first `kept` rows are brought up to date.
    #[inline(always)]
    pub fn remove(&mut self, column: usize, kept: usize) {
        let removed = self.rows[column];
        let inverse = 1.0 / removed[column];
        for (row, entry) in self.rows[..kept].iter_mut().zip(removed) {
            subtract(row, entry * inverse, &removed);
        }
    }
}

/// The pivots of R on at most `N` columns, from the last to the first: each column's sum of
/// squares given those after it. None is let fall below `ridge`.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn pivots<const N: usize>(
    matrix: &[f64],
    width: usize,
    columns: &[usize],
    ridge: f64,
) -> [f64; N] {
    let mut rows = [[0.0; N]; N];
    for (a, &i) in columns.iter().enumerate() {
        let source = &matrix[i * width..][..width];
        rows[a].iter_mut().zip(&columns[..=a]).for_each(|(entry, &j)| *entry = source[j]);
    }
    let mut pivots = [1.0; N];
    for a in (0..columns.len()).rev() {
        let last = rows[a];
        pivots[a] = if last[a] > ridge { last[a] } else { ridge };
        let inverse = 1.0 / pivots[a];
        for (row, entry) in rows[..a].iter_mut().zip(last) {
            subtract(row, entry * inverse, &last);
        }
    }
    pivots
}
