//! Covariances, and their factorisation, for columns that are held one by one.

use multiversion::multiversion;

/// A column whose variance falls below this share, given earlier ones, adds nothing to them.
pub(super) const NEGLIGIBLE: f64 = 1e-9;
/// Rows are multiplied in chunks that stay in the processor's cache.
const CHUNK: usize = 512;

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// Brings a column to mean 0 and variance 1, or to all zeros if it is constant.
pub(super) fn standardise(column: &mut [f64]) {
    let centre = mean(column);
    column.iter_mut().for_each(|x| *x -= centre);
    let variance = dot(column, column) / column.len().max(1) as f64;
    let scale = if variance > NEGLIGIBLE * centre * centre { variance.sqrt().recip() } else { 0.0 };
    column.iter_mut().for_each(|x| *x *= scale);
}

/// Makes columns uncorrelated and standard, in their order, and drops those that add nothing.
pub(super) fn whitened(columns: impl Iterator<Item = Vec<f64>>) -> Vec<Vec<f64>> {
    let mut kept = Vec::<Vec<f64>>::new();
    for mut column in columns {
        standardise(&mut column);
        let n = column.len() as f64;
        for earlier in &kept {
            let slope = dot(earlier, &column) / n;
            column.iter_mut().zip(earlier).for_each(|(y, x)| *y -= slope * x);
        }
        let left = dot(&column, &column) / n;
        if left > NEGLIGIBLE {
            let scale = left.sqrt().recip();
            column.iter_mut().for_each(|x| *x *= scale);
            kept.push(column);
        }
    }
    kept
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((long_a, rest_a), (long_b, rest_b)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut lanes = [0.0; 16];
    for (a, b) in long_a.iter().zip(long_b) {
        (0..16).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    for half in [8, 4, 2, 1] {
        (0..half).for_each(|lane| lanes[lane] += lanes[lane + half]);
    }
    lanes[0] + rest_a.iter().zip(rest_b).map(|(a, b)| a * b).sum::<f64>()
}

/// The mean product of each two columns, row by row.
pub(super) fn mean_products(columns: &[impl AsRef<[f64]>]) -> Vec<f64> {
    let (width, n) = (columns.len(), columns.first().map_or(0, |it| it.as_ref().len()));
    let mut matrix = vec![0.0; width * width];
    for start in (0..n).step_by(2 * CHUNK) {
        let part = |at: usize| &columns[at].as_ref()[start..n.min(start + 2 * CHUNK)];
        for first in (0..width).step_by(16) {
            for j in 0..width.min(first + 16) {
                (first.max(j)..width.min(first + 16))
                    .for_each(|i| matrix[i * width + j] += dot(part(i), part(j)) / n as f64);
            }
        }
    }
    (0..width).for_each(|i| (0..i).for_each(|j| matrix[j * width + i] = matrix[i * width + j]));
    matrix
}

/// Goodnight's sweep: regresses all other columns of a square matrix on column `a`. Once some are
/// swept, their rows hold the slopes of the others, their own part is minus its inverse, and the
/// rest are the residual covariances. A column that adds nothing is refused.
pub(super) fn sweep(matrix: &mut [f64], size: usize, a: usize) -> bool {
    let pivot = matrix[a * size + a];
    if pivot < 1e3 * NEGLIGIBLE {
        return false;
    }
    let row = matrix[a * size..][..size].to_vec();
    for (other, &shared) in matrix.chunks_exact_mut(size).zip(&row) {
        other.iter_mut().zip(&row).for_each(|(y, x)| *y -= shared / pivot * x);
        other[a] = shared / pivot;
    }
    matrix[a * size..][..size].iter_mut().zip(&row).for_each(|(y, x)| *y = x / pivot);
    matrix[a * size + a] = -1.0 / pivot;
    true
}

/// The logarithm of the determinant of a matrix's last rows given its `first` ones. Only the lower
/// triangle is read, and it is spoilt. No pivot is let fall below `floor`.
pub(super) fn ln_determinant(matrix: &mut [f64], size: usize, first: usize, floor: f64) -> f64 {
    let (mut logarithm, mut product) = (0.0, 1.0);
    for a in 0..size {
        let (above, row) = matrix.split_at_mut(a * size);
        for (b, other) in above.chunks_exact(size).enumerate() {
            let known: f64 = other[..b].iter().zip(&*row).map(|(x, y)| x * y).sum();
            row[b] = (row[b] - known) * other[b];
        }
        let pivot = (row[a] - row[..a].iter().map(|x| x * x).sum::<f64>()).max(floor);
        row[a] = pivot.sqrt().recip();
        product *= if a >= first { pivot } else { 1.0 };
        if product < 1e-200 {
            logarithm += std::mem::replace(&mut product, 1.0).ln();
        }
    }
    logarithm + product.ln()
}
