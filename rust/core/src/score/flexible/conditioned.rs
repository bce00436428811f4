//! What is left of every block's variance, given a family's parents and given its child as well.

use std::ops::Range;

use multiversion::multiversion;

use super::algebra::ln_determinant;

/// Coded columns are taken so many at a time, which stay in the processor's registers.
const LANES: usize = 16;
/// Blocks of up to so many coded columns, as all bent ones are, have their covariances kept.
const BAND: usize = 3;

/// A partial Cholesky factorisation of a correlation matrix that has none within a block.
#[derive(Default)]
pub(super) struct Conditioned {
    /// The factor's rows, each padded to `stride`.
    rows: Vec<f64>,
    stride: usize,
    /// The rows of the parents, and all of them.
    counts: [usize; 2],
    /// Given either, the covariance of each coded column with itself and with the next ones.
    bands: [[Vec<f64>; BAND]; 2],
    diagonal: f64,
    floor: f64,
}

impl Conditioned {
    /// Conditions a matrix of this `width` on the columns at `indices`, of which the first `k` are
    /// the parents. No pivot is let fall below `floor`. Returns ln |R| of the rest given those.
    pub fn factorise(
        &mut self,
        (matrix, width): (&[f64], usize),
        (indices, k): (&[usize], usize),
        has_blocks: bool,
        floor: f64,
    ) -> f64 {
        let (stride, band) = (width.next_multiple_of(LANES), if has_blocks { BAND } else { 1 });
        (self.stride, self.counts) = (stride, [k, indices.len()]);
        (self.diagonal, self.floor) = (matrix[0], floor);
        self.rows.resize(self.rows.len().max(indices.len() * stride), 0.0);
        let [without, with] = &mut self.bands;
        for (distance, values) in with[..band].iter_mut().enumerate() {
            values.clear();
            values.resize(stride, if distance == 0 { self.diagonal } else { 0.0 });
        }
        let mut logarithm = 0.0;
        for (a, &i) in indices.iter().enumerate() {
            if a == k {
                without.iter_mut().zip(&with[..band]).for_each(|(copy, it)| copy.clone_from(it));
            }
            let (earlier, row) = self.rows[..(a + 1) * stride].split_at_mut(a * stride);
            row[..width].copy_from_slice(&matrix[i * width..][..width]);
            row[width..].fill(0.0);
            let pivot = with[0][i].max(floor);
            logarithm += if a >= k { pivot.ln() } else { 0.0 };
            eliminate(row, earlier, i, pivot.sqrt().recip(), &mut with[..band]);
        }
        logarithm
    }

    /// Each coded column's variance, without the child and with it.
    pub fn variances(&self) -> [&[f64]; 2] {
        [&self.bands[0][0], &self.bands[1][0]]
    }

    /// How much ln |R| of a block falls when the child joins the parents.
    pub fn fall(&self, span: Range<usize>, room: &mut Vec<f64>) -> f64 {
        if span.len() <= BAND {
            return (self.determinant(0, &span) / self.determinant(1, &span)).ln();
        }
        let [without, with] = self.counts.map(|count| {
            room.clear();
            for (a, b) in span.clone().flat_map(|a| span.clone().map(move |b| (a, b))) {
                let rows = self.rows.chunks_exact(self.stride).take(if b <= a { count } else { 0 });
                let whole = if a == b { self.diagonal } else { 0.0 };
                room.push(whole - rows.map(|it| it[a] * it[b]).sum::<f64>());
            }
            ln_determinant(room, span.len(), 0, self.floor)
        });
        without - with
    }

    #[inline(always)]
    fn determinant(&self, given: usize, span: &Range<usize>) -> f64 {
        let ([own, next, third], a) = (&self.bands[given], span.start);
        let first = own[a].max(self.floor);
        if span.len() == 1 {
            return first;
        }
        let second = (own[a + 1] - next[a].powi(2) / first).max(self.floor);
        if span.len() == 2 {
            return first * second;
        }
        let shared = next[a + 1] - next[a] * third[a] / first;
        let last = own[a + 2] - third[a].powi(2) / first - shared.powi(2) / second;
        first * second * last.max(self.floor)
    }
}

/// Turns row `i` of the matrix into the factor's next row, and takes its part from the `bands`.
#[multiversion(targets("x86_64+avx2"))]
fn eliminate(row: &mut [f64], earlier: &[f64], i: usize, scale: f64, bands: &mut [Vec<f64>]) {
    let stride = row.len();
    for (at, chunk) in row.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let (mut left, mut start) = (*chunk, 0);
        while start < earlier.len() {
            let (slope, other) = (earlier[start + i], &earlier[start + at * LANES..][..LANES]);
            (0..LANES).for_each(|lane| left[lane] -= slope * other[lane]);
            start += stride;
        }
        (0..LANES).for_each(|lane| chunk[lane] = left[lane] * scale);
    }
    for (distance, band) in bands.iter_mut().enumerate() {
        for (covariance, (x, y)) in band.iter_mut().zip(row.iter().zip(&row[distance..])) {
            *covariance -= x * y;
        }
    }
}
