//! Tables of ln Γ(α + count) − ln Γ(α), the logarithm of a rising factorial.

use std::sync::Arc;

use rustc_hash::FxHashMap;

/// Counts below this are looked up.
pub(super) const TABLED: usize = 1024;
/// With 8 kB a table, they take at most 32 MB.
const MOST_TABLES: usize = 4096;

pub(super) struct Rising {
    alpha: f64,
    known: [f64; TABLED],
}

impl Rising {
    fn new(alpha: f64) -> Self {
        let mut known = [0.0; TABLED];
        for count in 1..TABLED {
            known[count] = known[count - 1] + (alpha + (count - 1) as f64).ln();
        }
        Self { alpha, known }
    }

    /// In its place, a table that counts the cells that occur.
    pub fn occurring() -> Self {
        Self { alpha: f64::NAN, known: std::array::from_fn(|count| count.min(1) as f64) }
    }

    #[inline]
    pub fn at(&self, count: u32) -> f64 {
        self.known.get(count as usize).copied().unwrap_or_else(|| self.beyond_table(count))
    }

    /// The table, if it reaches this count.
    #[inline]
    pub fn table(&self, count: u32) -> Option<&[f64; TABLED]> {
        ((count as usize) < TABLED).then_some(&self.known)
    }

    /// Goes on from the table's end by Stirling's series, whose next term is below 1e-11 there.
    #[cold]
    fn beyond_table(&self, count: u32) -> f64 {
        if self.alpha.is_nan() {
            return 1.0;
        }
        let last = (TABLED - 1) as f64;
        let (x, y, more) =
            (self.alpha + last, self.alpha + f64::from(count), f64::from(count) - last);
        let leading = (x - 0.5) * (more / x).ln_1p() + more * (y.ln() - 1.0);
        self.known[TABLED - 1] + leading + (1.0 / y - 1.0 / x) / 12.0
    }
}

/// A table for each α that has come up.
#[derive(Default)]
pub(super) struct RisingTables(FxHashMap<u64, Arc<Rising>>);

impl RisingTables {
    pub fn get(&mut self, alpha: f64) -> &Arc<Rising> {
        if self.0.len() >= MOST_TABLES {
            self.0.clear();
        }
        self.0.entry(alpha.to_bits()).or_insert_with(|| Arc::new(Rising::new(alpha)))
    }
}
