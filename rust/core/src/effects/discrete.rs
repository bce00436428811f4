//! Effects under BDeu. Each row of a conditional table follows a Dirichlet law.

use std::ops::Range;
use std::rc::Rc;

use rand::RngExt;
use rand_distr::{Distribution, Gamma};
use rustc_hash::FxHashMap;

use super::elimination::Elimination;
use super::{Ancestry, Cause, Effects, Job, Route, SIMULATED_ROWS, misfit, urns};
use crate::score::discrete::Discrete;
use crate::{Dag, Error, Generator, Result};

/// The most work of one elimination for a drawn DAG, and for a known network.
const MOST_WORK: f64 = 5e5;
const MOST_WORK_ONCE: f64 = 2e8;
/// The most work of one call, which is a few minutes. It is judged on a few of the draws.
const MOST_WORK_IN_ALL: f64 = 2e10;
const PILOT_DRAWS: usize = 16;
/// Simulating a value costs about this many multiplications.
const VALUE_COST: f64 = 8.0;
/// The most cells of counts that are kept for later draws.
const MOST_KEPT: usize = 2_000_000;

/// How to find some effects, with `Ancestry` as it then stands.
enum Task<'a> {
    Eliminate(Elimination, &'a [(usize, Cause)]),
    Simulate((usize, Cause)),
}

pub(super) fn fill(job: &Job, score: &Discrete, found: &mut Effects) -> Result<()> {
    let (question, n_draws) = (job.question, job.sample.n_draws());
    let fits = |cause: &Cause| cause.from.max(cause.to) < score.levels[cause.column];
    if question.level >= score.levels[question.response] || !question.causes.iter().all(fits) {
        return Err(misfit());
    }
    let mut ancestry = Ancestry::new(score.levels.len());
    let (stride, mut work) = (n_draws.div_ceil(PILOT_DRAWS), 0.0);
    for draw in (0..n_draws).step_by(stride) {
        for_each_task(job, score, &mut ancestry, draw, |ancestry, task| {
            work += match task {
                Task::Eliminate(plan, _) => plan.work,
                Task::Simulate(_) => VALUE_COST * (SIMULATED_ROWS * ancestry.order().len()) as f64,
            };
        })?;
        if work * stride as f64 > MOST_WORK_IN_ALL {
            return Err(Error::TooLarge(
                "the response has so many ancestors, or such wide ones, that this would take many \
                 minutes; ask for one effect at a time, or learn with fewer draws"
                    .into(),
            ));
        }
    }

    let (mut counts, mut seen) = (Kept::default(), Kept::default());
    let rows = |v: usize| score.rows(job.evidence.design.group_of[v]);
    for draw in 0..n_draws {
        for_each_task(job, score, &mut ancestry, draw, |ancestry, task| match task {
            Task::Eliminate(plan, causes) => {
                let table = |&v: &usize| {
                    let (parents, levels) = (ancestry.parents(v), usize::from(score.levels[v]));
                    if ancestry.is_cut(v) {
                        return vec![1.0; levels];
                    }
                    let counts = counts.get(parents, v, || {
                        let counts = count(score, rows(v), parents, v);
                        (counts.len(), counts)
                    });
                    draw_table(&counts, levels, score.ess, &mut job.generator(draw, v))
                };
                let tables = ancestry.order().iter().map(table).collect();
                let chances = plan.chances(tables, question.level.into());
                for &(at, cause) in causes {
                    found.set(at, draw, change(&chances, ancestry, cause), Route::Exact);
                }
            }
            Task::Simulate((at, cause)) => {
                let value = urns::effect((job, score), (ancestry, draw), cause, |parents, v| {
                    let make = || (4 * score.weights.len(), urns::seen(score, rows(v), parents, v));
                    seen.get(parents, v, make)
                });
                found.set(at, draw, value, Route::Approximate);
            }
        })?;
    }
    Ok(())
}

/// The effect in a network whose conditional tables are known. A table has a row for each setting
/// of the parents, the last of them running fastest. Only those of the ancestors are read.
pub fn known_effect(
    dag: &Dag,
    (levels, mut tables): (&[u16], Vec<Vec<f64>>),
    cause: Cause,
    (response, level): (usize, u16),
) -> Result<f64> {
    let p = dag.n_vertices();
    let has = |v: usize, level: u16| levels.get(v).is_some_and(|&count| level < count);
    if [levels.len(), tables.len()] != [p, p]
        || levels.contains(&0)
        || !(has(response, level) && has(cause.column, cause.from.max(cause.to)))
    {
        return Err(misfit());
    }
    let mut ancestry = Ancestry::new(p);
    ancestry.load(&Vec::from_iter(dag.directed_edges()));
    ancestry.climb(response, Some(cause.column));
    if ancestry.place(cause.column).is_none() {
        return Ok(0.0);
    }
    let plan = Elimination::plan(&ancestry, levels, MOST_WORK_ONCE).ok_or_else(|| {
        Error::TooLarge("the ancestors of the response are too tangled for an exact effect".into())
    })?;
    tables[cause.column] = vec![1.0; levels[cause.column].into()];
    let table = |&v: &usize| {
        let table = std::mem::take(&mut tables[v]);
        (table.len() == cells(levels, ancestry.parents(v), v)).then_some(table).ok_or_else(misfit)
    };
    let tables = ancestry.order().iter().map(table).collect::<Result<_>>()?;
    Ok(change(&plan.chances(tables, level.into()), &ancestry, cause))
}

/// One elimination serves all the causes. If that is too wide, each is tried without its parents.
fn for_each_task(
    job: &Job,
    score: &Discrete,
    ancestry: &mut Ancestry,
    draw: usize,
    mut run: impl FnMut(&Ancestry, Task),
) -> Result<()> {
    job.climb(ancestry, draw)?;
    let causes = job.question.causes.iter().copied().enumerate();
    let causes = Vec::from_iter(causes.filter(|it| ancestry.place(it.1.column).is_some()));
    if causes.len() > 1
        && let Some(plan) = Elimination::plan(ancestry, &score.levels, MOST_WORK)
    {
        run(ancestry, Task::Eliminate(plan, &causes));
        return Ok(());
    }
    for cause in causes {
        job.stop.check()?;
        ancestry.climb(job.question.response, Some(cause.1.column));
        match Elimination::plan(ancestry, &score.levels, MOST_WORK) {
            Some(plan) => run(ancestry, Task::Eliminate(plan, &[cause])),
            None => run(ancestry, Task::Simulate(cause)),
        }
    }
    Ok(())
}

fn change(chances: &[Vec<f64>], ancestry: &Ancestry, cause: Cause) -> f64 {
    let [from, to] = [cause.from, cause.to].map(usize::from);
    ancestry.place(cause.column).map_or(0.0, |at| chances[at][to] - chances[at][from])
}

fn cells(levels: &[u16], parents: &[usize], v: usize) -> usize {
    parents.iter().chain([&v]).map(|&u| usize::from(levels[u])).product()
}

fn count(
    score: &Discrete,
    rows: impl Iterator<Item = Range<usize>>,
    parents: &[usize],
    v: usize,
) -> Vec<u32> {
    let mut counts = vec![0; cells(&score.levels, parents, v)];
    for row in rows.flatten() {
        let refine = |cell, &u: &usize| {
            cell * usize::from(score.levels[u]) + usize::from(score.columns[u][row])
        };
        counts[parents.iter().chain([&v]).fold(0, refine)] += score.weights[row];
    }
    counts
}

fn draw_table(counts: &[u32], levels: usize, ess: f64, rng: &mut Generator) -> Vec<f64> {
    let prior = ess / counts.len() as f64;
    let gamma = |shape: f64| Gamma::new(shape, 1.0).expect("the prior is proper");
    let mut table = Vec::with_capacity(counts.len());
    for counts in counts.chunks_exact(levels) {
        let start = table.len();
        if counts.iter().any(|&count| count > 0) {
            table.extend(counts.iter().map(|&count| gamma(prior + f64::from(count)).sample(rng)));
        } else {
            // With a small shape every weight would underflow, so these go by their logarithms.
            let law = gamma(prior + 1.0);
            let mut log = || law.sample(rng).ln() + (1.0 - rng.random::<f64>()).ln() / prior;
            table.extend(counts.iter().map(|_| log()));
            let top = table[start..].iter().copied().fold(f64::MIN, f64::max);
            table[start..].iter_mut().for_each(|log| *log = (*log - top).exp());
        }
        let total: f64 = table[start..].iter().sum();
        table[start..].iter_mut().for_each(|weight| *weight /= total);
    }
    table
}

/// What has been counted for each family. Most families come again in later draws.
#[derive(Default)]
struct Kept<T> {
    families: FxHashMap<Vec<usize>, Rc<T>>,
    cells: usize,
}

impl<T> Kept<T> {
    /// `make` gives the number of cells too.
    fn get(&mut self, parents: &[usize], v: usize, make: impl FnOnce() -> (usize, T)) -> Rc<T> {
        if self.cells > MOST_KEPT {
            self.families.clear();
            self.cells = 0;
        }
        let counted = self.families.entry([parents, &[v]].concat()).or_insert_with(|| {
            let (cells, counted) = make();
            self.cells += cells + 32;
            Rc::new(counted)
        });
        counted.clone()
    }
}
