//! What acts on many columns and is no vertex: groups, trends, seasons and hidden factors.

/// Passes of backfitting end once one changes a standard column by less than this, or after so many.
const SETTLED: f64 = 1e-4;
const MOST_PASSES: usize = 50;
/// A standard column with less variance than this left has none.
const NOTHING_LEFT: f64 = 1e-8;

/// What the flexible score takes out of every coded column. Each list has an entry for each row.
#[derive(Clone, Default)]
pub struct Nuisance {
    /// Ways to sort the rows into classes, numbered from zero. Each class has a level of its own.
    pub groupings: Vec<Vec<u32>>,
    /// Numbers, each with a slope of its own. Backfitting is quick if they are uncorrelated.
    pub covariates: Vec<Vec<f64>>,
    /// What is then added to the straight parts of the first columns, to undo a known bias.
    pub offsets: Vec<Vec<f64>>,
}

impl Nuisance {
    pub(super) fn is_empty(&self) -> bool {
        self.groupings.is_empty() && self.covariates.is_empty()
    }

    pub(super) fn fits(&self, n_rows: usize) -> bool {
        let is_grouping =
            |it: &Vec<u32>| it.len() == n_rows && it.iter().all(|&at| (at as usize) < n_rows);
        let is_column = |it: &Vec<f64>| it.len() == n_rows && it.iter().all(|x| x.abs() < 1e100);
        self.groupings.iter().all(is_grouping)
            && self.covariates.iter().chain(&self.offsets).all(is_column)
    }

    /// The rows of evidence that it costs: one for each level and each slope.
    pub(super) fn n_parameters(&self) -> usize {
        self.groupings.iter().map(|it| n_classes(it) - 1).sum::<usize>() + self.covariates.len()
    }

    /// Leaves what least squares cannot explain of a standard column, on the rows that are `seen`.
    pub(super) fn remove(&self, column: &mut [f64], seen: &[usize]) {
        let squares = |column: &[f64]| seen.iter().map(|&row| column[row].powi(2)).sum::<f64>();
        let (n, mut left) = (seen.len() as f64, squares(column));
        for _ in 0..MOST_PASSES {
            self.groupings.iter().for_each(|classes| centre(column, classes, seen));
            self.covariates.iter().for_each(|covariate| regress(column, covariate, seen));
            // Each step is a projection, so the squares fall by those of the change.
            if std::mem::replace(&mut left, squares(column)) - left < SETTLED.powi(2) * n {
                break;
            }
        }
        if left < NOTHING_LEFT * n {
            column.fill(0.0);
        }
    }
}

fn n_classes(classes: &[u32]) -> usize {
    classes.iter().max().map_or(1, |&last| last as usize + 1)
}

fn centre(column: &mut [f64], classes: &[u32], seen: &[usize]) {
    let mut sums = vec![(0.0, 0.0); n_classes(classes)];
    for &row in seen {
        let (sum, count) = &mut sums[classes[row] as usize];
        (*sum, *count) = (*sum + column[row], *count + 1.0);
    }
    for &row in seen {
        let (sum, count) = sums[classes[row] as usize];
        column[row] -= sum / count;
    }
}

/// The column has mean zero, and keeps it.
fn regress(column: &mut [f64], covariate: &[f64], seen: &[usize]) {
    let mean = seen.iter().map(|&row| covariate[row]).sum::<f64>() / seen.len() as f64;
    let (mut shared, mut own) = (0.0, f64::MIN_POSITIVE);
    for &row in seen {
        shared += (covariate[row] - mean) * column[row];
        own += (covariate[row] - mean).powi(2);
    }
    seen.iter().for_each(|&row| column[row] -= shared / own * (covariate[row] - mean));
}
