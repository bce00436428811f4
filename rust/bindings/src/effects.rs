//! Effects, and the worth of experiments, over drawn DAGs.

use mecrs_core::{self as core, Cause, Effects, Question, TargetMeans};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::calls::{LONG, call, call_watched};
use crate::causal::Background;
use crate::draws::DagSample;
use crate::evidence::Evidence;
use crate::graphs::Dag;

type Flat<'py, T> = Bound<'py, PyArray1<T>>;
type Change = (usize, u16, u16);

fn cause((column, from, to): Change) -> Cause {
    Cause { column, from, to }
}

#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "Python passes each by itself")]
pub fn draw_effects<'py>(
    py: Python<'py>,
    evidence: &Evidence,
    sample: &DagSample,
    causes: Vec<Change>,
    response: (usize, u16),
    is_discrete: Vec<bool>,
    seed: u64,
    report: Py<PyAny>,
) -> PyResult<(Flat<'py, f64>, Flat<'py, u8>, Vec<f64>)> {
    let (evidence, sample) = (evidence.0.clone(), sample.0.clone());
    let causes = causes.into_iter().map(cause).collect();
    let question = Question { causes, response: response.0, level: response.1, is_discrete };
    let done = core::Share::default();
    let shown = done.clone();
    let job = move |stop: &_| Effects::draw(&evidence, &sample, &question, seed, &done, stop);
    let found = call_watched(py, LONG, job, |py| report.call1(py, (shown.get(),)).map(drop))?;
    let routes = Vec::from_iter(found.routes.iter().map(|&route| route as u8));
    Ok((found.values.into_pyarray(py), routes.into_pyarray(py), found.spreads))
}

#[pyfunction]
pub fn known_effect(
    py: Python<'_>,
    dag: &Dag,
    levels: Vec<u16>,
    tables: Vec<PyReadonlyArray1<'_, f64>>,
    change: (usize, u16, u16),
    response: (usize, u16),
) -> PyResult<f64> {
    let tables = tables.iter().map(|table| table.as_array().to_vec()).collect();
    let dag = dag.0.clone();
    call(py, LONG, move |_| core::known_effect(&dag, (&levels, tables), cause(change), response))
}

#[pyfunction]
pub fn target_means<'py>(
    py: Python<'py>,
    sample: &DagSample,
    background: &Background,
    budget: usize,
) -> PyResult<(Flat<'py, f64>, Vec<u32>, usize)> {
    let (sample, background) = (sample.0.clone(), background.0.clone());
    let means = call(py, LONG, move |stop| TargetMeans::new(&sample, &background, budget, stop))?;
    Ok((means.sums.into_flattened().into_pyarray(py), means.counts, means.uncounted))
}
