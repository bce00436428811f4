//! The BDeu score (Heckerman, Geiger and Chickering, Machine Learning 20, 1995).
//!
//! A set of columns with q possible cells has φ = Σ ln Γ(ess / q + count) − ln Γ(ess / q). Only
//! the cells that occur add anything, and only they are counted.
//!
//! BDeu rewards a family with more cells than rows, which makes dense graphs of noise. So the
//! flexible score refuses a set that has too few rows for each cell that occurs.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::OnceLock;

use multiversion::multiversion;
use rustc_hash::{FxHashMap, FxHasher};

use super::arrays::UNSOUND;
use super::flexible::REFUSED;
use super::indicators::Indicators;
use super::rising::RisingTables;
use super::{Arrays, Column, Design, Kind, Options, Score, Scratch, Table, Values};
use crate::{Error, Result, Stop};

const LIGHT: u32 = u8::MAX as u32;

/// The table with equal rows merged, and the rows of each experiment together.
pub(crate) struct Discrete {
    pub ess: f64,
    /// For each group, the most cells that may occur in a set. It is empty for plain BDeu.
    most_cells: Vec<f64>,
    /// What each pair of columns pays for being in a set, if any does.
    penalties: Vec<f64>,
    pub levels: Vec<u16>,
    pub columns: Vec<Vec<u16>>,
    /// How many rows each stands for. More than 255 equal rows take several, unless they came
    /// with a count.
    pub weights: Vec<u32>,
    /// Whether every weight fits the bytes of the indicators.
    is_light: bool,
    /// Experiment e gave the rows `starts[e]..starts[e + 1]`.
    starts: Vec<usize>,
    /// The experiments that each group leaves out.
    left_out: Vec<Vec<usize>>,
    pub(super) indicators: OnceLock<Indicators>,
}

/// Room to work in, and tables of log gamma.
#[derive(Default)]
pub(super) struct Room {
    /// The cell of each row.
    pub(super) cells: Vec<u32>,
    pub(super) counts: Vec<u32>,
    pub(super) rising: RisingTables,
}

impl Discrete {
    pub(super) const KIND: Kind = Kind { name: "discrete", build: Self::build, load: Self::load };

    fn build(table: &Table, options: &Options, stop: &Stop) -> Result<Box<dyn Score>> {
        Ok(Box::new(Self::new(table, *options.get("ess").unwrap_or(&1.0), stop)?))
    }

    /// For the flexible score: with at least so many rows for each cell, and these penalties.
    pub(super) fn cautious(
        table: &Table,
        rows_a_cell: f64,
        penalties: Vec<f64>,
        stop: &Stop,
    ) -> Result<Self> {
        let most = |group| table.rows_of(group).len() as f64 / rows_a_cell;
        let most_cells = (0..table.n_groups()).map(most).collect();
        Ok(Self { most_cells, penalties, ..Self::new(table, 1.0, stop)? })
    }

    fn new(table: &Table, ess: f64, stop: &Stop) -> Result<Self> {
        if !Self::is_proper(ess) {
            return Err(Error::Argument("BDeu needs ess from 1e-12 to 1e12".into()));
        }
        let (mut codes, mut levels) = (Vec::new(), Vec::new());
        for column in &table.columns {
            let Values::Discrete { codes: values, levels: count } = column else {
                return Err(Error::Argument("BDeu takes discrete columns only".into()));
            };
            codes.push(values);
            levels.push(*count as u16);
        }
        let mut hashers = vec![FxHasher::default(); table.n_rows];
        for column in &codes {
            stop.check()?;
            column.iter().zip(&mut hashers).for_each(|(code, hasher)| code.hash(hasher));
        }
        // A row joins the last one with its hash, if that is really equal and has room.
        let mut merged = vec![Vec::<(usize, u32)>::new(); table.design.experiments.len()];
        let mut last = FxHashMap::default();
        for (row, hasher) in hashers.iter().enumerate() {
            let experiment = table.experiment_of(row);
            let rows = &mut merged[experiment];
            let at = last.entry((hasher.finish(), experiment)).or_insert(rows.len());
            match rows.get_mut(*at) {
                Some((first, weight))
                    if *weight + table.count(row) <= LIGHT
                        && codes.iter().all(|c| c[*first] == c[row]) =>
                {
                    *weight += table.count(row);
                }
                _ => {
                    *at = rows.len();
                    rows.push((row, table.count(row)));
                }
            }
        }
        let mut starts = vec![0];
        merged.iter().for_each(|rows| starts.push(starts[starts.len() - 1] + rows.len()));
        let (rows, weights): (Vec<_>, Vec<_>) = merged.into_iter().flatten().unzip();
        let columns = codes.iter().map(|c| rows.iter().map(|&row| c[row]).collect()).collect();
        let (left_out, indicators) = (table.design.left_out.clone(), OnceLock::new());
        let (most_cells, penalties) = (Vec::new(), Vec::new());
        Ok(Self {
            ess,
            most_cells,
            penalties,
            levels,
            columns,
            is_light: weights.iter().all(|&weight| weight <= LIGHT),
            weights,
            starts,
            left_out,
            indicators,
        })
    }

    fn is_proper(ess: f64) -> bool {
        (1e-12..=1e12).contains(&ess)
    }

    fn load(mut arrays: Arrays, design: &Design) -> Result<Box<dyn Score>> {
        let (p, experiments) = (design.group_of.len(), design.experiments.len());
        let ess = arrays.take("ess", Some(1))?[0];
        let levels = arrays.take::<u16>("levels", Some(p))?;
        let weights: Vec<u32> = match arrays.take::<u16>("counts", None) {
            Ok(counts) => counts.into_iter().map(u32::from).collect(),
            Err(_) => arrays.take("large_counts", None)?,
        };
        let n = weights.len();
        let codes = arrays.take::<u16>("distinct_rows", Some(p * n))?;
        let columns = Vec::from_iter((0..p).map(|v| codes[v * n..][..n].to_vec()));
        let starts = arrays.take::<u32>("starts", Some(experiments + 1))?;
        let starts = Vec::from_iter(starts.iter().map(|&start| start as usize));
        let fits = |v: usize| levels[v] > 0 && columns[v].iter().all(|&code| code < levels[v]);
        let is_sound = Self::is_proper(ess)
            && (0..p).all(fits)
            && weights.iter().map(|&w| u64::from(w)).sum::<u64>() <= i32::MAX as u64
            && starts.is_sorted()
            && (starts[0], starts[experiments]) == (0, n);
        let (left_out, indicators) = (design.left_out.clone(), OnceLock::new());
        let most_cells = arrays.take("most_cells", Some(left_out.len())).unwrap_or_default();
        let penalties: Vec<f64> = arrays.take("penalties", Some(p * p)).unwrap_or_default();
        let is_sound = is_sound && penalties.iter().all(|x| x.abs() <= -REFUSED);
        let score = Self {
            ess,
            most_cells,
            penalties,
            levels,
            columns,
            is_light: weights.iter().all(|&weight| weight <= LIGHT),
            weights,
            starts,
            left_out,
            indicators,
        };
        if is_sound { Ok(Box::new(score)) } else { Err(UNSOUND) }
    }

    /// The stretches of rows of a group.
    pub fn rows(&self, group: usize) -> impl Iterator<Item = Range<usize>> + Clone {
        let left_out = &self.left_out[group];
        let starts = [0].into_iter().chain(left_out.iter().map(|&e| self.starts[e + 1]));
        let ends = left_out.iter().map(|&e| self.starts[e]).chain([self.weights.len()]);
        starts.zip(ends).map(|(start, end)| start..end)
    }

    /// BDeu's φ of a set of columns, and the cells that occur.
    pub(super) fn phi(&self, group: usize, set: &[Column], room: &mut Room) -> (f64, f64) {
        let size = self.number_cells(set, room);
        let Room { cells, counts, rising } = room;
        counts.clear();
        counts.resize(size, 0);
        for rows in self.rows(group) {
            for (&cell, &weight) in cells[rows.clone()].iter().zip(&self.weights[rows]) {
                counts[cell as usize] += weight;
            }
        }
        let rising = rising.get(self.ess / self.possible_cells(set));
        let occurring = counts.iter().filter(|&&count| count > 0).count();
        (counts.iter().map(|&count| rising.at(count)).sum(), occurring as f64)
    }

    /// What v pays for being beside these columns.
    fn penalty(&self, v: usize, others: &[Column]) -> f64 {
        let row = self.penalties.get(v * self.levels.len()..).unwrap_or_default();
        others.iter().filter_map(|&u| row.get(usize::from(u))).sum()
    }

    fn penalties_within(&self, set: &[Column]) -> f64 {
        (0..set.len()).map(|at| self.penalty(set[at].into(), &set[..at])).sum()
    }

    /// φ, less a penalty for each pair if a set of this `size` has too many cells.
    fn bounded(&self, group: usize, size: usize, (phi, cells): (f64, f64)) -> f64 {
        let is_refused = self.most_cells.get(group).is_some_and(|&most| cells.max(1.0) > most);
        if is_refused { phi + REFUSED * (size * size.saturating_sub(1) / 2) as f64 } else { phi }
    }

    /// The number of cells that the columns could fill. It saturates far beyond any use.
    pub(super) fn possible_cells(&self, set: &[Column]) -> f64 {
        let product: f64 = set.iter().map(|&v| f64::from(self.levels[usize::from(v)])).product();
        product.min(1e290)
    }

    /// Gives rows the same number where they agree on the set, and returns a bound on the numbers
    /// that is at most a few times the number of rows.
    pub(super) fn number_cells(&self, set: &[Column], room: &mut Room) -> usize {
        let Room { cells, counts, .. } = room;
        let n = self.weights.len();
        cells.clear();
        cells.resize(n, 0);
        let (mut size, most) = (1, (2 * n).clamp(256, 1 << 28));
        for &v in set {
            let (codes, levels) = (&self.columns[usize::from(v)], self.levels[usize::from(v)]);
            if size * usize::from(levels) > most && size > 1 {
                size = renumber(cells, size, counts);
            }
            if size * usize::from(levels) <= 8 * most {
                refine(cells, codes, levels.into());
                size *= usize::from(levels);
            } else {
                let mut numbers = FxHashMap::default();
                for (cell, &code) in cells.iter_mut().zip(codes) {
                    let next = numbers.len() as u32;
                    *cell = *numbers.entry((*cell, code)).or_insert(next);
                }
                size = numbers.len();
            }
        }
        if size > most { renumber(cells, size, counts) } else { size }
    }
}

impl Score for Discrete {
    fn of_set(&self, group: usize, set: &[Column], scratch: &mut Scratch) -> f64 {
        self.bounded(group, set.len(), self.phi(group, set, scratch.get()))
            - self.penalties_within(set)
    }

    fn cost(&self, parents: f64) -> f64 {
        100.0 + self.weights.len() as f64 * (1.5 + 0.3 * parents)
    }

    fn with_each(&self, group: usize, set: &[Column], scratch: &mut Scratch) -> Option<Vec<f64>> {
        if !self.is_light {
            return None;
        }
        let mut phis = self.with_each_column(group, set, false, scratch.get());
        let widest = f64::from(self.levels.iter().copied().max().unwrap_or(1));
        let mut is_near = |&most: &f64| {
            self.possible_cells(set) * widest > most
                && self.phi(group, set, scratch.get()).1.max(1.0) * widest > most
        };
        if self.most_cells.get(group).is_some_and(&mut is_near) {
            let cells = self.with_each_column(group, set, true, scratch.get());
            phis.iter_mut()
                .zip(cells)
                .for_each(|(phi, cells)| *phi = self.bounded(group, set.len() + 1, (*phi, cells)));
        }
        if !self.penalties.is_empty() {
            let within = self.penalties_within(set);
            phis.iter_mut().enumerate().for_each(|(v, phi)| *phi -= within + self.penalty(v, set));
        }
        Some(phis)
    }

    fn additions_cost(&self, parents: f64) -> Option<f64> {
        let lanes: f64 = self.levels.iter().map(|&levels| f64::from(levels.min(100))).sum();
        let cost = 2.0 * self.cost(parents) + lanes * (20.0 + self.weights.len() as f64 / 60.0);
        self.is_light.then_some(cost)
    }

    fn arrays(&self) -> Arrays {
        let shape = [self.columns.len(), self.weights.len()];
        let bound = Arrays::default()
            .with("most_cells", self.most_cells.clone())
            .with("penalties", self.penalties.clone());
        let arrays = if self.most_cells.is_empty() { Arrays::default() } else { bound };
        let arrays = match self.is_light {
            true => arrays.with("counts", self.weights.iter().map(|&it| it as u16).collect()),
            false => arrays.with("large_counts", self.weights.clone()),
        };
        arrays
            .with("ess", vec![self.ess])
            .with("levels", self.levels.clone())
            .with_shaped("distinct_rows", &shape, self.columns.concat())
            .with("starts", self.starts.iter().map(|&start| start as u32).collect())
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn refine(cells: &mut [u32], codes: &[u16], levels: u32) {
    cells.iter_mut().zip(codes).for_each(|(cell, &code)| *cell = *cell * levels + u32::from(code));
}

/// Closes the gaps between the numbers of the cells, and returns how many there are.
fn renumber(cells: &mut [u32], size: usize, numbers: &mut Vec<u32>) -> usize {
    numbers.clear();
    numbers.resize(size, 0);
    cells.iter().for_each(|&cell| numbers[cell as usize] = 1);
    let mut next = 0;
    numbers.iter_mut().for_each(|number| next += std::mem::replace(number, next));
    cells.iter_mut().for_each(|cell| *cell = numbers[*cell as usize]);
    next as usize
}
