//! A table as it is given, and the rows on which each of its columns is scored.

use rand::seq::index;
use rustc_hash::FxHashMap;

use super::arrays::UNSOUND;
use super::{Arrays, Column, MAX_COLUMNS, Nuisance};
use crate::{Error, Generator, Result};

/// The code of a missing level.
pub(super) const GAP: u16 = u16::MAX;

/// Whether the levels of a discrete column are in an order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// They are not.
    None,
    /// They are numbered, which may mean nothing.
    Guessed,
    /// The user said so.
    Declared,
}

/// The values of one column.
pub enum Values {
    /// Finite numbers, with NaN for a gap.
    Continuous(Vec<f64>),
    /// Level numbers.
    Discrete {
        /// Each row's level, from zero, with 65,535 for a gap.
        codes: Vec<u16>,
        /// How many levels there are, with those that never occur.
        levels: usize,
    },
}

impl Values {
    /// The numbers that it takes with indicators for levels.
    pub(super) fn coded_width(&self) -> usize {
        match self {
            Self::Continuous(_) => 1,
            Self::Discrete { levels, .. } => (levels - 1).max(1),
        }
    }

    pub(super) fn has_gaps(&self) -> bool {
        match self {
            Self::Continuous(values) => values.iter().any(|x| x.is_nan()),
            Self::Discrete { codes, .. } => codes.contains(&GAP),
        }
    }
}

/// Columns of equal length, and the experiment that gave each row.
pub struct Table {
    pub(super) columns: Vec<Values>,
    pub(super) orders: Vec<Order>,
    pub(super) n_rows: usize,
    pub(super) design: Design,
    pub(super) nuisance: Nuisance,
    /// Each column after so many is a lagged copy of the one that many places before it.
    pub(super) n_originals: usize,
    /// How many cases each row stands for. Empty if each is one.
    pub(super) counts: Vec<u32>,
    /// Empty if there is only one experiment.
    experiment_of_row: Vec<u32>,
    /// With several, the rows of each.
    strata: Vec<Vec<u32>>,
}

impl Table {
    /// `experiments` lists sets of targets, and `experiment_of_row` indexes it. Both are empty
    /// for a table of observations.
    pub fn new(
        columns: Vec<Values>,
        mut experiments: Vec<Vec<u16>>,
        experiment_of_row: Vec<u32>,
    ) -> Result<Self> {
        if columns.len() > MAX_COLUMNS {
            return Err(Error::TooLarge(format!("a table has at most {MAX_COLUMNS} columns")));
        }
        let length = |column: &Values| match column {
            Values::Continuous(values) => values.len(),
            Values::Discrete { codes, .. } => codes.len(),
        };
        let is_sound = |column: &Values| match column {
            Values::Continuous(values) => values.iter().all(|x| !x.is_infinite()),
            Values::Discrete { codes, levels } => {
                (1..=usize::from(u16::MAX)).contains(levels)
                    && codes.iter().all(|&code| usize::from(code) < *levels || code == GAP)
            }
        };
        let n_rows = columns.first().map_or(0, length);
        let rows_fit = experiment_of_row.len() == if experiments.is_empty() { 0 } else { n_rows }
            && experiment_of_row.iter().all(|&at| (at as usize) < experiments.len());
        if experiments.is_empty() {
            experiments.push(Vec::new());
        }
        let sound = rows_fit
            && n_rows <= i32::MAX as usize
            && columns.iter().all(|column| length(column) == n_rows && is_sound(column));
        match Design::new(columns.len(), experiments) {
            Some(design) if sound => Ok(Self::of_parts(columns, n_rows, design, experiment_of_row)),
            _ => Err(Error::Argument("the table's columns or targets are malformed".into())),
        }
    }

    fn of_parts(
        columns: Vec<Values>,
        n_rows: usize,
        design: Design,
        experiment_of_row: Vec<u32>,
    ) -> Self {
        let mut strata = vec![Vec::new(); design.experiments.len()];
        (0..).zip(&experiment_of_row).for_each(|(row, &at)| strata[at as usize].push(row));
        Self {
            orders: vec![Order::None; columns.len()],
            nuisance: Nuisance::default(),
            n_originals: columns.len(),
            counts: Vec::new(),
            columns,
            n_rows,
            design,
            experiment_of_row,
            strata,
        }
    }

    /// The table with an order for each column. By default none has one.
    pub fn with_orders(mut self, orders: impl IntoIterator<Item = Order>) -> Self {
        self.orders.iter_mut().zip(orders).for_each(|(own, order)| *own = order);
        self
    }

    /// The table with what the flexible score takes out of its columns. These are so many originals,
    /// and then their copies, lag by lag.
    pub fn with_nuisance(self, nuisance: Nuisance, n_originals: usize) -> Result<Self> {
        if !nuisance.fits(self.n_rows) || !self.columns.len().is_multiple_of(n_originals) {
            return Err(Error::Argument("the table's groups or lags are malformed".into()));
        }
        Ok(Self { nuisance, n_originals, ..self })
    }

    /// The table in which each row stands for so many cases. Only BGe and BDeu heed that.
    pub fn with_counts(self, counts: Vec<u32>) -> Result<Self> {
        let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
        if counts.len() != self.n_rows || counts.contains(&0) || total > i32::MAX as u64 {
            return Err(Error::Argument("the table's counts are malformed".into()));
        }
        Ok(Self { counts, ..self })
    }

    /// The cases that a row stands for.
    pub(super) fn count(&self, row: usize) -> u32 {
        self.counts.get(row).copied().unwrap_or(1)
    }

    /// What a row counts for, once the nuisance is paid for.
    pub(crate) fn worth_of_a_row(&self) -> f64 {
        let rows = self.n_rows.max(1) as f64;
        (rows - self.nuisance.n_parameters() as f64).max(1.0) / rows
    }

    /// Whether no experiment set anything in this row.
    pub(crate) fn is_observed(&self, row: u32) -> bool {
        self.design.experiments[self.experiment_of(row as usize)].is_empty()
    }

    pub(super) fn has_gaps(&self) -> bool {
        self.columns.iter().any(Values::has_gaps)
    }

    /// About so many rows at random, in rising order. Each experiment gives its share, and at least
    /// one row.
    pub(crate) fn sample_rows(&self, count: usize, rng: &mut Generator) -> Vec<u32> {
        let mut among = |n: usize| {
            let share = (n * count + self.n_rows / 2) / self.n_rows.max(1);
            index::sample(rng, n, share.max(1).min(n)).into_iter()
        };
        let mut rows: Vec<u32> = match self.experiment_of_row.is_empty() {
            true => among(self.n_rows).map(|row| row as u32).collect(),
            false => self.strata.iter().flat_map(|it| among(it.len()).map(|at| it[at])).collect(),
        };
        rows.sort_unstable();
        rows
    }

    /// These rows, with each column's values from its own `sources`. A gap that is left counts as 0.
    pub(super) fn taken(&self, rows: &[u32], sources: &[Vec<u32>]) -> Self {
        let take = |(column, rows): (&Values, &Vec<u32>)| match column {
            Values::Continuous(values) => {
                let values = rows.iter().map(|&row| values[row as usize]);
                Values::Continuous(values.map(|x| if x.is_nan() { 0.0 } else { x }).collect())
            }
            Values::Discrete { codes, levels } => {
                let codes = rows.iter().map(|&row| codes[row as usize]);
                let codes = codes.map(|code| if code == GAP { 0 } else { code }).collect();
                Values::Discrete { codes, levels: *levels }
            }
        };
        let experiments = rows.iter().filter_map(|&row| self.experiment_of_row.get(row as usize));
        let columns = self.columns.iter().zip(sources).map(take).collect();
        Self::of_parts(columns, rows.len(), self.design.clone(), experiments.copied().collect())
    }

    /// Pearson's χ² of two discrete columns, less its expectation, for each of these rows that has both.
    pub(super) fn contingency(&self, u: usize, v: usize, rows: &[u32]) -> f64 {
        let (Values::Discrete { codes: x, levels: a }, Values::Discrete { codes: y, levels: b }) =
            (&self.columns[u], &self.columns[v])
        else {
            return 0.0;
        };
        if a * b > rows.len() {
            return 0.0;
        }
        let (mut cells, mut across, mut down) = (vec![0.0; a * b], vec![0.0; *a], vec![0.0; *b]);
        for (i, j) in
            rows.iter().map(|&row| (usize::from(x[row as usize]), usize::from(y[row as usize])))
        {
            if i < *a && j < *b {
                (cells[i * b + j], across[i], down[j]) =
                    (cells[i * b + j] + 1.0, across[i] + 1.0, down[j] + 1.0);
            }
        }
        let filled = cells.iter().enumerate().filter(|cell| *cell.1 > 0.0);
        let sum: f64 =
            filled.map(|(at, count)| count * count / across[at / b] / down[at % b]).sum();
        sum - 1.0 - ((a - 1) * (b - 1)) as f64 / across.iter().sum::<f64>().max(1.0)
    }

    /// Roughly the elementary steps of turning it into evidence.
    pub fn work(&self) -> usize {
        let width: usize = self.columns.iter().map(Values::coded_width).sum();
        (self.n_rows + 64 * self.design.left_out.len()).saturating_mul(width * (1 + width / 64))
    }

    /// The columns.
    pub fn columns(&self) -> &[Values] {
        &self.columns
    }

    /// Columns that are targets of the same experiments form a group. Group 0 has all the rows.
    pub fn n_groups(&self) -> usize {
        self.design.left_out.len()
    }

    /// The rows on which the columns of a group are scored: those where they were no target.
    pub fn rows_of(&self, group: usize) -> Vec<u32> {
        (0..self.n_rows as u32).filter(|&row| self.is_in(group, row)).collect()
    }

    pub(super) fn is_in(&self, group: usize, row: u32) -> bool {
        self.design.left_out[group].binary_search(&self.experiment_of(row as usize)).is_err()
    }

    pub(super) fn experiment_of(&self, row: usize) -> usize {
        self.experiment_of_row.get(row).map_or(0, |&at| at as usize)
    }
}

/// The experiments of a table. A column is scored on the rows where it was no target, and columns
/// that share those rows form a *group*. Group 0 has all the rows.
#[derive(Clone)]
pub(crate) struct Design {
    /// The targets of each experiment. Plain observation is the experiment with none.
    pub experiments: Vec<Vec<Column>>,
    pub group_of: Vec<usize>,
    /// The experiments whose rows each group leaves out, in rising order.
    pub left_out: Vec<Vec<usize>>,
}

impl Design {
    /// None unless each experiment lists some of the `p` columns, in rising order.
    pub fn new(p: usize, experiments: Vec<Vec<Column>>) -> Option<Self> {
        let in_table = |targets: &Vec<Column>| {
            targets.is_sorted_by(|a, b| a < b) && targets.iter().all(|&v| usize::from(v) < p)
        };
        if !(1..=MAX_COLUMNS).contains(&p) || !experiments.iter().all(in_table) {
            return None;
        }
        let mut set_in = vec![Vec::new(); p];
        for (at, targets) in experiments.iter().enumerate() {
            targets.iter().for_each(|&v| set_in[usize::from(v)].push(at));
        }
        let mut left_out = vec![Vec::new()];
        let mut groups = FxHashMap::from_iter([(Vec::new(), 0)]);
        let group = |experiments: Vec<usize>| {
            *groups.entry(experiments).or_insert_with_key(|key| {
                left_out.push(key.clone());
                left_out.len() - 1
            })
        };
        let group_of = set_in.into_iter().map(group).collect();
        Some(Self { experiments, group_of, left_out })
    }

    pub fn added_to(&self, arrays: Arrays) -> Arrays {
        let sizes = self.experiments.iter().map(|targets| targets.len() as u16).collect();
        let arrays = arrays.with("n_columns", vec![self.group_of.len() as u16]);
        arrays.with("target_sizes", sizes).with("targets", self.experiments.concat())
    }

    pub fn taken_from(arrays: &mut Arrays) -> Result<Self> {
        let p = arrays.take::<u16>("n_columns", Some(1))?[0];
        let sizes = arrays.take::<u16>("target_sizes", None)?;
        let total = sizes.iter().map(|&size| usize::from(size)).sum();
        let mut targets = arrays.take::<u16>("targets", Some(total))?.into_iter();
        let experiments = sizes.iter().map(|&size| targets.by_ref().take(size.into()).collect());
        Self::new(p.into(), experiments.collect()).ok_or(UNSOUND)
    }
}
