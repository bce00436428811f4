//! Positive numbers of any size. Weights span thousands of orders of magnitude, and adding them
//! as logarithms would cost an exponential each time.

use std::f64::consts::{LN_2, LOG2_E};

/// `mantissa` × 2^`exponent`. The exponent is a whole number, held as a float for the sake of
/// vector instructions. A sum keeps the larger exponent, and its mantissa is not brought back.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wide {
    pub mantissa: f64,
    pub exponent: f64,
}

/// 2 to a whole power of at most 1023. Below the range of a float it is 0.
#[inline(always)]
pub(crate) fn power_of_two(exponent: f64) -> f64 {
    // Adding 2⁵² leaves a whole number in the low bits.
    f64::from_bits((larger(exponent, -1023.0) + (1023.0 + (1u64 << 52) as f64)).to_bits() << 52)
}

/// As `f64::max`, less its care for NaN, which costs three instructions.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Wide {
    /// Its exponent is below any score's, and a few dozen of them still add up exactly.
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: -((1u64 << 46) as f64) };

    pub fn exp(logarithm: f64) -> Self {
        let exponent = (logarithm * LOG2_E).floor();
        Self { mantissa: (logarithm - exponent * LN_2).exp(), exponent }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let exponent = larger(self.exponent, other.exponent);
        Self { mantissa: self.in_units(exponent) + other.in_units(exponent), exponent }
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self { mantissa: self.mantissa * other.mantissa, exponent: self.exponent + other.exponent }
    }

    /// The number over 2^`exponent`, which must not be far below it.
    #[inline(always)]
    pub fn in_units(self, exponent: f64) -> f64 {
        self.mantissa * power_of_two(self.exponent - exponent)
    }

    /// The share that this is of a sum that holds it.
    #[inline(always)]
    pub fn share_of(self, whole: Self) -> f64 {
        self.in_units(whole.exponent) / whole.mantissa
    }

    /// The same number with a mantissa from 1 to 2.
    pub fn normalised(self) -> Self {
        if self.mantissa == 0.0 {
            return Self::ZERO;
        }
        let shift = (self.mantissa.to_bits() >> 52) as f64 - 1023.0;
        Self { mantissa: self.mantissa * power_of_two(-shift), exponent: self.exponent + shift }
    }
}
