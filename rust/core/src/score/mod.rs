//! Scores: how well a set of parents explains a column.
//!
//! Every score is φ(parents + child) − φ(parents) for a function φ of a set of columns, which makes
//! it equal across a Markov equivalence class. A new one is a file that implements [`Score`], and a
//! line in [`KINDS`].

mod arrays;
mod cache;
pub(crate) mod discrete;
pub(crate) mod flexible;
pub(crate) mod gaussian;
mod indicators;
mod meter;
mod moments;
mod nuisance;
mod precision;
mod rising;
mod scorer;
mod set;
mod table;

use std::any::Any;
use std::collections::BTreeMap;

use rand::SeedableRng;

pub use self::arrays::{Arrays, Numbers};
use self::discrete::Discrete;
use self::flexible::Coded;
use self::gaussian::Gaussian;
pub(crate) use self::meter::Meter;
pub use self::nuisance::Nuisance;
pub(crate) use self::precision::Precision;
pub use self::scorer::CACHE_BYTES;
pub(crate) use self::scorer::Scorer;
pub(crate) use self::set::Set;
pub use self::set::{Column, MAX_COLUMNS, MAX_PARENTS};
pub(crate) use self::table::Design;
pub use self::table::{Order, Table, Values};
use crate::{Dag, Error, Generator, Result, Stop};

/// A score on one table. Only [`of_set`](Self::of_set) is required.
///
/// With experiments, a column is scored on the rows of its `group`: see [`Table::rows_of`]. Lists
/// of columns are in rising order. Every result must be finite, and a pure function of the arguments.
/// Costs are rough nanoseconds. They steer a run, so they come from a model and never from a clock.
pub trait Score: Any + Send + Sync {
    /// φ of a set of columns, up to a constant of the group.
    fn of_set(&self, group: usize, set: &[Column], scratch: &mut Scratch) -> f64;

    /// The cost of a family of so many parents.
    fn cost(&self, _parents: f64) -> f64 {
        1000.0
    }

    /// A fast path: the score of a family, in less time than φ twice.
    fn of_family(&self, _family: Family<'_>, _scratch: &mut Scratch) -> Option<f64> {
        None
    }

    /// A fast path: φ of a set with each column in turn. That of its own columns is not read.
    fn with_each(&self, _group: usize, _set: &[Column], _: &mut Scratch) -> Option<Vec<f64>> {
        None
    }

    /// A fast path: each further parent with which the family scores above `floor`, and that score.
    fn additions(&self, _: Family<'_>, _floor: f64, _: &mut Scratch) -> Option<Vec<(Column, f64)>> {
        None
    }

    /// The cost of either fast path over all columns, if there is one.
    fn additions_cost(&self, _parents: f64) -> Option<f64> {
        None
    }

    /// A fast path for edge reversals: a linear model that is near this score.
    fn linear(&self, _group: usize) -> Option<Linear<'_>> {
        None
    }

    /// All that [`Kind::load`] needs to make the score again.
    fn arrays(&self) -> Arrays {
        Arrays::default()
    }
}

/// A column and its parents.
#[derive(Clone, Copy)]
pub struct Family<'a> {
    /// The rows on which the child is scored.
    pub group: usize,
    /// The column.
    pub child: usize,
    /// In rising order.
    pub parents: &'a [Column],
}

/// A score as linear regressions. It only shapes proposals, so it need not be exact.
pub struct Linear<'a> {
    /// The sums of products of the columns, one number for each.
    pub matrix: &'a [f64],
    /// The rows that they rest on.
    pub rows: f64,
    /// At k, what a family of k parents pays for its last one, whatever its fit.
    pub penalties: &'a [f64],
}

/// One thread's working room for a score, of any type that the score likes.
#[derive(Default)]
pub struct Scratch(Option<Box<dyn Any + Send>>);

impl Scratch {
    /// The room, which is made when it is first asked for.
    #[inline]
    pub fn get<T: Any + Send + Default>(&mut self) -> &mut T {
        let room = self.0.get_or_insert_with(|| Box::new(T::default()));
        room.downcast_mut().expect("a score keeps to one type of room")
    }
}

/// A score's settings by name.
pub type Options = BTreeMap<String, f64>;

/// A score that can be asked for by name, and stored.
struct Kind {
    name: &'static str,
    build: fn(&Table, &Options, &Stop) -> Result<Box<dyn Score>>,
    /// From its arrays, which come from a file and may hold anything.
    load: fn(Arrays, &Design) -> Result<Box<dyn Score>>,
}

const KINDS: [Kind; 3] = [Gaussian::KIND, Discrete::KIND, flexible::KIND];

fn kind(name: &str) -> Result<&'static Kind> {
    let found = KINDS.iter().find(|kind| kind.name == name);
    found.ok_or_else(|| Error::Argument(format!("unknown score '{name}'")))
}

/// All that a score needs of a table.
pub struct Evidence {
    name: &'static str,
    pub(crate) design: Design,
    pub(crate) score: Box<dyn Score>,
}

impl Evidence {
    /// By a score of the caller's own, which was made from this table. It cannot be stored.
    pub fn new(table: &Table, score: impl Score) -> Self {
        Self { name: "", design: table.design.clone(), score: Box::new(score) }
    }

    /// By the score of this name. Gaps are imputed once.
    pub fn named(name: &str, table: &Table, options: &Options, stop: &Stop) -> Result<Self> {
        let Kind { name, build, .. } = kind(name)?;
        if table.has_gaps() && *name != flexible::KIND.name {
            let (coded, rng) =
                (Coded::new(table, table.n_rows, stop)?, &mut Generator::seed_from_u64(0));
            return Self::named(
                name,
                &coded.completed(table, &table.rows_of(0), rng, stop)?,
                options,
                stop,
            );
        }
        Ok(Self { name, design: table.design.clone(), score: build(table, options, stop)? })
    }

    /// The name of the score.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its statistics.
    pub fn to_arrays(&self) -> Arrays {
        self.design.added_to(self.score.arrays())
    }

    /// Reads and checks what [`to_arrays`](Self::to_arrays) gave.
    pub fn from_arrays(name: &str, mut arrays: Arrays) -> Result<Self> {
        let Kind { name, load, .. } = kind(name)?;
        let design = Design::taken_from(&mut arrays)?;
        Ok(Self { name, score: load(arrays, &design)?, design })
    }

    /// The number of columns.
    pub fn n_columns(&self) -> usize {
        self.design.group_of.len()
    }

    /// The score of a DAG on the columns: for a Bayesian score, its log marginal likelihood.
    pub fn log_likelihood(&self, dag: &Dag, stop: &Stop) -> Result<f64> {
        if dag.n_vertices() != self.n_columns() {
            return Err(Error::Argument("the graph must have a vertex for each column".into()));
        }
        let mut scorer = Scorer::new(self, 0);
        dag.vertices().try_fold(0.0, |sum, v| {
            stop.check()?;
            let parents = Vec::from_iter(dag.parents(v).iter().map(|u| u.0 as Column));
            Ok(sum + scorer.family(self, v.index(), &parents))
        })
    }

    /// Roughly the elementary steps of scoring a DAG.
    pub fn work(&self, dag: &Dag) -> usize {
        dag.vertices().map(|v| self.score.cost(dag.parents(v).len() as f64)).sum::<f64>() as usize
    }

    /// The cost of scoring so many parents with every further column.
    pub(crate) fn additions_cost(&self, parents: f64) -> f64 {
        let one_by_one = || self.n_columns() as f64 * self.score.cost(parents + 1.0);
        self.score.additions_cost(parents).unwrap_or_else(one_by_one)
    }

    /// The score, if it is of this type.
    pub(crate) fn score_as<T: Score>(&self) -> Option<&T> {
        (&*self.score as &dyn Any).downcast_ref()
    }
}
