//! Turns a table into the sums and products that the Gaussian score reads.

use multiversion::multiversion;

use super::{Table, Values};
use crate::{Result, Stop};

/// Rows are multiplied in chunks that stay in the processor's cache.
const CHUNK: usize = 256;

/// How one column becomes numbers with mean zero.
pub(super) enum Coding {
    /// (value / `peak` − `centre`) / `spread`. Dividing by the peak first keeps squares finite.
    Scaled { peak: f64, centre: f64, spread: f64 },
    /// Indicators of the levels that occur, centred and whitened (Helmert's contrasts). Contrast j
    /// has its first value at the levels of rank up to j, its second at rank j + 1, and else 0.
    /// Any other whitening is a rotation of this one, which the score does not see.
    Contrasts { rank: Vec<usize>, values: Vec<(f64, f64)> },
}

impl Coding {
    pub fn of(table: &Table, column: &Values, standardize: bool) -> Self {
        let cases = (0..table.n_rows).map(|row| f64::from(table.count(row)));
        match column {
            Values::Continuous(values) => Self::scaled(values, cases, standardize),
            Values::Discrete { codes, levels } => Self::contrasts(codes, cases, *levels),
        }
    }

    fn scaled(values: &[f64], cases: impl Iterator<Item = f64> + Clone, standardize: bool) -> Self {
        let n = cases.clone().sum::<f64>();
        let largest = values.iter().fold(f64::MIN_POSITIVE, |peak, x| peak.max(x.abs()));
        // A power of two, so that the division is exact.
        let peak = f64::from_bits(largest.to_bits() & f64::INFINITY.to_bits());
        let scaled = values.iter().map(|x| x / peak).zip(cases);
        let rough = scaled.clone().map(|(x, count)| count * x).sum::<f64>() / n.max(1.0);
        let rest = scaled.clone().map(|(x, count)| count * (x - rough)).sum::<f64>();
        let centre = rough + rest / n.max(1.0);
        let squares = scaled.map(|(x, count)| count * (x - centre).powi(2)).sum::<f64>();
        let spread = match standardize {
            true if squares > 0.0 => (squares / (n - 1.0).max(1.0)).sqrt(),
            true => 1.0,
            false => 1.0 / peak,
        };
        Self::Scaled { peak, centre, spread }
    }

    fn contrasts(codes: &[u16], cases: impl Iterator<Item = f64>, levels: usize) -> Self {
        let mut counts = vec![0.0; levels];
        codes.iter().zip(cases).for_each(|(&code, count)| counts[usize::from(code)] += count);
        let n = counts.iter().sum::<f64>();
        let (mut rank, mut values, mut below) = (vec![0; levels], Vec::new(), 0.0);
        for (level, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0.0) {
            if below > 0.0 {
                let unit = ((n - 1.0) / (below * count * (below + count))).sqrt();
                values.push((count * unit, -below * unit));
                rank[level] = values.len();
            }
            below += count;
        }
        Self::Contrasts { rank, values }
    }

    pub fn width(&self) -> usize {
        match self {
            Self::Scaled { .. } => 1,
            Self::Contrasts { values, .. } => values.len(),
        }
    }

    /// The size of one coded unit in the column's own units.
    pub fn unit(&self) -> f64 {
        match self {
            Self::Scaled { peak, spread, .. } => peak * spread,
            Self::Contrasts { .. } => 1.0,
        }
    }

    /// What centring took away, in coded units.
    pub fn mean(&self) -> f64 {
        match self {
            Self::Scaled { centre, spread, .. } => centre / spread,
            Self::Contrasts { .. } => 0.0,
        }
    }

    fn write(&self, column: &Values, rows: &[u32], out: &mut [[f64; CHUNK]]) {
        match (self, column) {
            (Self::Scaled { peak, centre, spread }, Values::Continuous(values)) => {
                for (out, &row) in out[0].iter_mut().zip(rows) {
                    *out = (values[row as usize] / peak - centre) / spread;
                }
            }
            (Self::Contrasts { rank, values }, Values::Discrete { codes, .. }) => {
                for (j, (out, &(low, high))) in out.iter_mut().zip(values).enumerate() {
                    for (out, &row) in out.iter_mut().zip(rows) {
                        let rank = rank[usize::from(codes[row as usize])];
                        *out = [low, high, 0.0][rank.saturating_sub(j).min(2)];
                    }
                }
            }
            _ => unreachable!("a coding is made from its column"),
        }
    }
}

/// Sums over some rows of the coded columns, and of their products (the lower triangle).
pub(super) struct Moments {
    pub n_rows: usize,
    pub sums: Vec<f64>,
    pub products: Vec<f64>,
}

impl Moments {
    pub fn of(table: &Table, codings: &[Coding], rows: &[u32], stop: &Stop) -> Result<Self> {
        let width: usize = codings.iter().map(Coding::width).sum();
        let (mut sums, mut products) = (vec![0.0; width], vec![0.0; width * width]);
        let mut chunk = vec![[0.0; CHUNK]; width];
        for rows in rows.chunks(CHUNK) {
            stop.check()?;
            if rows.len() < CHUNK {
                chunk.fill([0.0; CHUNK]);
            }
            let mut start = 0;
            for (coding, column) in codings.iter().zip(&table.columns) {
                coding.write(column, rows, &mut chunk[start..start + coding.width()]);
                start += coding.width();
            }
            if table.counts.is_empty() {
                sums.iter_mut().zip(&chunk).for_each(|(sum, row)| *sum += row.iter().sum::<f64>());
            } else {
                // With the root of its count on each factor, a product counts for all its cases.
                for (at, &row) in rows.iter().enumerate() {
                    let count = f64::from(table.count(row as usize));
                    for (sum, values) in sums.iter_mut().zip(&mut chunk) {
                        *sum += count * values[at];
                        values[at] *= count.sqrt();
                    }
                }
            }
            add_products(&chunk, rows.len().next_multiple_of(16), &mut products);
        }
        let n_rows = rows.iter().map(|&row| table.count(row as usize) as usize).sum();
        Ok(Self { n_rows, sums, products })
    }

    /// The moments of the rows of `whole` that are not among these.
    pub fn complement(mut self, whole: &Self) -> Self {
        self.n_rows = whole.n_rows - self.n_rows;
        let parts = self.sums.iter_mut().chain(&mut self.products);
        parts.zip(whole.sums.iter().chain(&whole.products)).for_each(|(x, all)| *x = all - *x);
        self
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_products(chunk: &[[f64; CHUNK]], length: usize, products: &mut [f64]) {
    for (i, left) in chunk.iter().enumerate() {
        for (product, right) in products[i * chunk.len()..].iter_mut().zip(&chunk[..=i]) {
            let mut lanes = [0.0; 16];
            for (a, b) in left[..length].as_chunks::<16>().0.iter().zip(right.as_chunks::<16>().0) {
                for lane in 0..16 {
                    lanes[lane] += a[lane] * b[lane];
                }
            }
            *product += lanes.iter().sum::<f64>();
        }
    }
}
