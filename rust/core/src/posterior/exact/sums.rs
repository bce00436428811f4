//! For each of k vertices and each set of the others: the weight of its parent sets within that set.

use multiversion::multiversion;

use super::Wide;

/// A set of the k vertices, one bit each.
pub(crate) type Mask = usize;

#[derive(Default)]
pub(crate) struct Sums {
    pub k: usize,
    mantissas: Vec<f64>,
    exponents: Vec<f64>,
    /// For each vertex, the others that some weight has needed.
    needed: Vec<Mask>,
}

impl Sums {
    /// Makes all weights zero.
    pub fn reset(&mut self, k: usize) {
        self.k = k;
        for (numbers, zero) in
            [(&mut self.mantissas, 0.0), (&mut self.exponents, Wide::ZERO.exponent)]
        {
            numbers.clear();
            numbers.resize(k << (k - 1), zero);
        }
        self.needed.clear();
        self.needed.resize(k, 0);
    }

    /// A vertex's table has no place for its own bit.
    #[inline(always)]
    fn index(&self, v: usize, set: Mask) -> usize {
        (v << (self.k - 1)) + squeeze(set, v)
    }

    #[inline(always)]
    pub fn get(&self, v: usize, set: Mask) -> Wide {
        let at = self.index(v, set);
        Wide { mantissa: self.mantissas[at], exponent: self.exponents[at] }
    }

    /// Adds the weight of a choice for v that needs this set to come before it.
    #[inline(always)]
    pub fn add(&mut self, v: usize, set: Mask, weight: Wide) {
        let (at, sum) = (self.index(v, set), self.get(v, set).plus(weight));
        (self.mantissas[at], self.exponents[at]) = (sum.mantissa, sum.exponent);
        self.needed[v] |= set;
    }

    /// Turns the weight of each set into that of all its subsets.
    pub fn accumulate(&mut self) {
        let size = 1 << (self.k - 1);
        let tables =
            self.mantissas.chunks_exact_mut(size).zip(self.exponents.chunks_exact_mut(size));
        for (v, (mantissas, exponents)) in tables.enumerate() {
            accumulate(mantissas, exponents, squeeze(self.needed[v], v));
        }
    }

    /// Makes each exponent tell its weight within a factor of two.
    pub fn normalise(&mut self) {
        for (mantissa, exponent) in self.mantissas.iter_mut().zip(&mut self.exponents) {
            let weight = Wide { mantissa: *mantissa, exponent: *exponent }.normalised();
            (*mantissa, *exponent) = (weight.mantissa, weight.exponent);
        }
    }
}

#[inline(always)]
fn squeeze(set: Mask, v: usize) -> usize {
    let below = (1 << v) - 1;
    (set & below) | (set >> 1 & !below)
}

/// One pass for each bit. Sets with a bit that is not `needed` hold nothing of their own, so the
/// passes leave them out, and they are copied at the end.
#[multiversion(targets("x86_64+avx2"))]
fn accumulate(mantissas: &mut [f64], exponents: &mut [f64], needed: Mask) {
    let used = (needed + 1).next_power_of_two();
    let (low_mantissas, low_exponents) = (&mut mantissas[..used], &mut exponents[..used]);
    for bit in 0..used.trailing_zeros() {
        match bit {
            0 => pass(low_mantissas, low_exponents, 1),
            1 => pass(low_mantissas, low_exponents, 2),
            2 => pass(low_mantissas, low_exponents, 4),
            _ => pass(low_mantissas, low_exponents, 1 << bit),
        }
    }
    for bit in used.trailing_zeros()..mantissas.len().trailing_zeros() {
        mantissas.copy_within(..1 << bit, 1 << bit);
        exponents.copy_within(..1 << bit, 1 << bit);
    }
}

#[inline(always)]
fn pass(mantissas: &mut [f64], exponents: &mut [f64], step: usize) {
    for (m, e) in mantissas.chunks_exact_mut(2 * step).zip(exponents.chunks_exact_mut(2 * step)) {
        let ((m0, m1), (e0, e1)) = (m.split_at_mut(step), e.split_at_mut(step));
        for i in 0..step {
            let without = Wide { mantissa: m0[i], exponent: e0[i] };
            let sum = without.plus(Wide { mantissa: m1[i], exponent: e1[i] });
            (m1[i], e1[i]) = (sum.mantissa, sum.exponent);
        }
    }
}
