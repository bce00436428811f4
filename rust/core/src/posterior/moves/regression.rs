//! Edge reversals under a linear model, where a little linear algebra replaces the scoring of each family.

use std::f64::consts::LOG2_E;

use multiversion::multiversion;

use super::Mover;
use super::reversal::{Ends, Reversal, rough_exp, share};
use crate::posterior::model::Model;
use crate::score::{Linear, Precision};

/// One inverse of R on the ends (at 0 and 1) and the pool serves all their families.
struct Regressions<'a, const N: usize> {
    sides: [Regression<N>; 2],
    linear: &'a Linear<'a>,
    model: &'a Model,
    beta: f64,
}

struct Regression<const N: usize> {
    precision: Precision<N>,
    child: usize,
    parents: usize,
}

impl<const N: usize> Ends for Regressions<'_, N> {
    #[inline(always)]
    fn odds(&mut self, place: usize) -> [f64; 2] {
        let odds = |side: &Regression<N>| {
            let (child, parent) =
                (&side.precision.rows[side.child], &side.precision.rows[place + 2]);
            let (both, shared) =
                (child[side.child] * parent[place + 2], parent[side.child].powi(2));
            // Half of −ln(1 − ρ²), for the partial correlation ρ, where that is small.
            let misfit = shared / (2.0 * both - shared);
            let loss =
                (self.linear.rows + side.parents as f64) * misfit + 0.5 * rough_ln(both - shared);
            let prior = self.model.log_prior(side.parents - 1) - self.model.log_prior(side.parents);
            rough_exp(self.beta * (self.linear.penalties[side.parents] + prior - loss))
        };
        [odds(&self.sides[0]), odds(&self.sides[1])]
    }

    #[inline(always)]
    fn leave(&mut self, place: usize, side: usize) {
        self.sides[side].precision.remove(place + 2, place + 2);
        self.sides[side].parents -= 1;
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn reverse_by_regression<const N: usize>(
    mover: &mut Mover<'_>,
    edge: &Reversal<'_>,
    linear: &Linear<'_>,
) {
    let ([u, v], size, model) = (edge.ends, edge.pool.len(), mover.model);
    // The way back must round alike, so the order of the ends does not depend on the arrow.
    let mut columns = [u.min(v); N];
    columns[1] = u.max(v);
    columns[2..size + 2].copy_from_slice(edge.pool);
    let whole = Precision::<N>::of(linear.matrix, model.p, &columns[..size + 2]);
    mover.charge(150 + 60 * size + 10 * size * size);
    mover.try_reversal(
        edge,
        #[inline(always)]
        |mover, upper, given| {
            let child = usize::from(edge.ends[upper] == columns[1]);
            let side =
                |child: usize, parents| Regression { precision: whole.clone(), child, parents };
            let mut sides = [side(child, size), side(1 - child, size + 1)];
            sides[0].precision.remove(1 - child, size + 2);
            let ends = Regressions { sides, linear, model, beta: mover.beta };
            share(ends, size, given, mover.rng)
        },
    );
}

/// Within 0.04 of the logarithm.
#[inline(always)]
fn rough_ln(x: f64) -> f64 {
    (x.to_bits() as i64 as f64 / (1u64 << 52) as f64 - 1022.95) / LOG2_E
}
