//! Posteriors, and the rounds of a run on one.

use std::sync::Arc;

use mecrs_core::{self as core, Assumptions, EdgeTable, Goals, Learner, Prior};
use numpy::{Element, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::calls::{LONG, call, exception};
use crate::convert::{self, Table};
use crate::evidence::Evidence;
use crate::graphs::Dag;
use crate::sampling::Stop;

type Matrix<'py, T> = Bound<'py, PyArray2<T>>;
type Reduced<'py> = PyResult<(Bound<'py, PyAny>, (Bound<'py, PyBytes>,))>;
type Run = (Round, Vec<Walker>);

/// What pickle needs to make the object again from its bytes.
fn reduced<'py>(object: &Bound<'py, PyAny>) -> Reduced<'py> {
    let bytes = object.call_method0("to_bytes")?.cast_into()?;
    Ok((object.get_type().getattr("from_bytes")?, (bytes,)))
}

fn run((round, walkers): (core::Round, Vec<core::Walker>)) -> Run {
    (Round(round), walkers.into_iter().map(Walker).collect())
}

fn core_walkers(walkers: &[PyRef<'_, Walker>]) -> Vec<core::Walker> {
    walkers.iter().map(|walker| walker.0.clone()).collect()
}

#[derive(FromPyObject)]
enum GivenPrior {
    Name(String),
    Chance(f64),
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Model(pub Arc<Learner>);

impl From<core::Model> for Model {
    fn from(model: core::Model) -> Self {
        Self(Arc::new(Learner::new(model)))
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(
        evidence: &Evidence,
        prior: GivenPrior,
        per_class: bool,
        max_parents: usize,
        allowed: Option<PyReadonlyArray2<'_, bool>>,
        required: Option<PyReadonlyArray2<'_, bool>>,
    ) -> PyResult<Self> {
        let prior = match prior {
            GivenPrior::Name(name) => Prior::named(&name).map_err(exception)?,
            GivenPrior::Chance(chance) => Prior::Edge(chance),
        };
        let [allowed, required] =
            [allowed, required].map(|table| Some(table?.as_array().iter().copied().collect()));
        let assumptions = Assumptions { prior, per_class, max_parents, allowed, required };
        core::Model::new(evidence.0.clone(), assumptions).map(Self::from).map_err(exception)
    }

    fn without(&self, mechanisms: Vec<String>) -> PyResult<Self> {
        let mut model = core::Model::from_bytes(&self.0.model().to_bytes()).map_err(exception)?;
        model.without = mechanisms;
        Ok(model.into())
    }

    fn to_bytes(&self, py: Python<'_>) -> Vec<u8> {
        py.detach(|| self.0.model().to_bytes())
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, data: &[u8]) -> PyResult<Self> {
        py.detach(|| core::Model::from_bytes(data)).map(Self::from).map_err(exception)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> Reduced<'py> {
        reduced(this)
    }

    #[getter]
    fn n_vertices(&self) -> usize {
        self.0.model().n_vertices()
    }

    #[getter]
    fn prefers_exact(&self) -> bool {
        self.0.model().prefers_exact()
    }

    fn log_weight(&self, py: Python<'_>, dag: &Dag) -> PyResult<f64> {
        let (learner, dag) = (self.0.clone(), dag.0.clone());
        call(py, learner.model().evidence().work(&dag), move |stop| {
            learner.model().log_weight(&dag, stop)
        })
    }

    fn exact(
        &self,
        py: Python<'_>,
        chains: usize,
        draws: usize,
        precision: f64,
        seed: &[u8],
    ) -> PyResult<Outcome> {
        let (learner, mut rng) = (self.0.clone(), convert::generator(seed)?);
        let goals = Goals { draws, precision, is_limited: true };
        call(py, LONG, move |stop| learner.model().exact(chains, goals, &mut rng, stop))
            .map(Outcome)
    }

    fn start(
        &self,
        seeds: Vec<Vec<u8>>,
        draws: usize,
        precision: f64,
        limited: bool,
    ) -> PyResult<Run> {
        let generators =
            seeds.iter().map(|seed| convert::generator(seed)).collect::<PyResult<_>>()?;
        self.0
            .start(generators, Goals { draws, precision, is_limited: limited })
            .map(run)
            .map_err(exception)
    }

    fn advance(
        &self,
        py: Python<'_>,
        round: &Round,
        walker: &Walker,
        seconds: f64,
        stop: &Stop,
    ) -> Walker {
        Walker(py.detach(|| self.0.advance(&round.0, &walker.0, seconds, &stop.0)))
    }

    #[pyo3(signature = (round, walkers, threads = 1))]
    fn meet(
        &self,
        py: Python<'_>,
        round: &Round,
        walkers: Vec<PyRef<'_, Walker>>,
        threads: usize,
    ) -> PyResult<Run> {
        let (learner, round, walkers) = (self.0.clone(), round.0.clone(), core_walkers(&walkers));
        call(py, round.meeting_work(), move |_| learner.meet(&round, walkers, threads)).map(run)
    }

    fn outcome(
        &self,
        py: Python<'_>,
        round: &Round,
        walkers: Vec<PyRef<'_, Walker>>,
    ) -> Option<Outcome> {
        let walkers = core_walkers(&walkers);
        py.detach(|| self.0.outcome(&round.0, &walkers)).map(Outcome)
    }

    fn check(
        &self,
        py: Python<'_>,
        round: &Round,
        walkers: Vec<PyRef<'_, Walker>>,
    ) -> PyResult<()> {
        let walkers = core_walkers(&walkers);
        py.detach(|| self.0.check(&round.0, &walkers)).map_err(exception)
    }

    fn rest(&self) {
        self.0.rest();
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Round(core::Round);

#[pymethods]
impl Round {
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    #[staticmethod]
    fn from_bytes(data: &[u8]) -> PyResult<Self> {
        core::Round::from_bytes(data).map(Self).map_err(exception)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> Reduced<'py> {
        reduced(this)
    }

    #[getter]
    fn number(&self) -> usize {
        self.0.number()
    }

    #[getter]
    fn finished(&self) -> bool {
        self.0.is_finished()
    }

    #[getter]
    fn has_draws(&self) -> bool {
        self.0.has_draws()
    }

    #[getter]
    fn largest_error(&self) -> f64 {
        self.0.largest_error()
    }

    fn progress(&self, walkers: Vec<PyRef<'_, Walker>>) -> f64 {
        self.0.progress(walkers.iter().map(|walker| &walker.0))
    }

    fn extended(&self, draws: usize, precision: f64, limited: bool) -> Self {
        Self(self.0.extended(Goals { draws, precision, is_limited: limited }))
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Walker(core::Walker);

#[pymethods]
impl Walker {
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    #[staticmethod]
    fn from_bytes(data: &[u8]) -> PyResult<Self> {
        core::Walker::from_bytes(data).map(Self).map_err(exception)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> Reduced<'py> {
        reduced(this)
    }

    #[getter]
    fn waiting(&self) -> bool {
        self.0.is_waiting()
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Outcome(pub core::Outcome);

fn matrix<'py, T: Element>(py: Python<'py>, flat: &[T], rows: usize) -> PyResult<Matrix<'py, T>> {
    PyArray1::from_slice(py, flat).reshape([rows, flat.len() / rows.max(1)])
}

impl Outcome {
    fn pair<'py>(
        &self,
        py: Python<'py>,
        table: &EdgeTable,
    ) -> PyResult<(Matrix<'py, f64>, Matrix<'py, f64>)> {
        let p = self.0.champion.n_vertices();
        Ok((matrix(py, &table.values, p)?, matrix(py, &table.errors, p)?))
    }
}

#[pymethods]
impl Outcome {
    #[getter]
    fn arcs<'py>(&self, py: Python<'py>) -> PyResult<(Matrix<'py, f64>, Matrix<'py, f64>)> {
        self.pair(py, &self.0.arcs)
    }

    #[getter]
    fn adjacent<'py>(&self, py: Python<'py>) -> PyResult<(Matrix<'py, f64>, Matrix<'py, f64>)> {
        self.pair(py, &self.0.adjacent)
    }

    #[getter]
    fn degrees_of_freedom(&self) -> f64 {
        self.0.degrees_of_freedom
    }

    #[getter]
    fn sizes<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py, u32>> {
        matrix(py, &self.0.sizes, self.0.chains)
    }

    #[getter]
    fn edges<'py>(&self, py: Python<'py>) -> PyResult<Table<'py>> {
        convert::table(py, self.0.edges.iter().copied())
    }

    #[getter]
    fn log_weights<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py, f64>> {
        matrix(py, &self.0.log_weights, self.0.chains)
    }

    #[getter]
    fn champion(&self) -> Dag {
        self.0.champion.clone().into()
    }

    #[getter]
    fn doubts(&self) -> Vec<(&'static str, Vec<usize>)> {
        self.0.doubts.iter().map(|doubt| (doubt.kind, doubt.columns.clone())).collect()
    }

    #[getter]
    fn rounds(&self) -> usize {
        self.0.rounds
    }

    #[getter]
    fn temperatures(&self) -> usize {
        self.0.temperatures
    }
}
