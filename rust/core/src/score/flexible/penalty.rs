//! What a pair of columns pays for being in one set. Any penalty that is symmetric in the pair keeps
//! the members of a class equal. All are in units of log likelihood.

use super::REFUSED;

/// Times the root of a pair's degrees of freedom. That leaves chance about as likely to make a link
/// whatever they are: it fits the quantiles of χ² at one in 10,000.
const DIMENSION: f64 = 2.6;
/// Conditioning leaves a part of every dependence, since no coding fits exactly. So a pair is not
/// paid for this share of its own squared correlations, nor for the second share of those between
/// its bends, which interactions and uneven noise also make.
pub(super) const MISFIT: f64 = 0.02;
pub(super) const MISFIT_OF_BENDS: f64 = 0.3;
/// For each of a pair's columns that has bends, its squared partial correlation must pass this,
/// however many rows there are. Weaker links among curved columns are too often interactions.
const LEAST_OF_BENT: f64 = 0.008;
/// Among few rows a coincidence is far likelier than the normal law says. This is divided by them.
const FEW: f64 = 80.0;
/// The share of the penalty for gaps that the imputation's own noise does not already pay.
const FOR_GAPS: f64 = 0.45;

/// About as in BIC. The prior on parents pays the rest.
pub(super) fn usual(rows: f64) -> f64 {
    0.5 * rows.max(1.0).ln() - 1.0 + for_few(rows)
}

/// For so many `products` of two coded columns.
#[inline]
pub(super) fn for_dimension(products: f64) -> f64 {
    DIMENSION * (products.sqrt() - 1.0)
}

pub(super) fn for_few(rows: f64) -> f64 {
    FEW / rows.max(1.0)
}

/// The least that a pair pays if so many of its columns are `bent`.
#[inline]
pub(super) fn least(rows: f64, bent: usize) -> f64 {
    rows / 2.0 * LEAST_OF_BENT * bent as f64
}

/// What a pair pays beyond its `usual` penalty if only this share of the rows has both. Imputed
/// cells are no evidence, and repeat what chance put in the others, over so many `products`.
#[inline]
pub(super) fn for_gaps(share: f64, usual: f64, products: f64) -> f64 {
    // 2 stands for the prior.
    (FOR_GAPS * (1.0 / share - 1.0) * (usual + products / 2.0 + 2.0)).min(-REFUSED / 2.0)
}
