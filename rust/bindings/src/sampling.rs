//! The jump chain, and the pieces of a run.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use mecrs_core::{self as core, Method, Plan, Sampler, State};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::calls::{InvalidArgumentError, call, exception};
use crate::convert::{self, EdgesIn, PlainOperator};
use crate::graphs::{Cpdag, Space, linear};

/// A piece lasts at least this many times as long as it took to set up.
const SETUP_RATIO: u32 = 30;

type StateIn<'py> = (EdgesIn<'py>, PyReadonlyArray1<'py, u64>, PyReadonlyArray1<'py, f64>);

#[pyclass(frozen, module = "mecrs._core")]
pub struct Chain {
    chain: Arc<Mutex<core::Chain>>,
    /// A bound on the work of one step.
    work: usize,
}

impl Chain {
    fn call<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: usize,
        job: impl FnOnce(&mut core::Chain, &core::Stop) -> core::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let chain = self.chain.clone();
        call(py, work, move |stop| {
            job(&mut chain.lock().unwrap_or_else(PoisonError::into_inner), stop)
        })
    }
}

#[pymethods]
impl Chain {
    #[new]
    fn new(py: Python<'_>, space: &Space, init: Option<&Cpdag>, seed: &[u8]) -> PyResult<Self> {
        let (space, init, rng) = (space.0, init.cloned(), convert::generator(seed)?);
        let work = linear(space.n_vertices(), space.typical_edges());
        let chain = call(py, work, move |_| {
            core::Chain::new(&space, init.as_ref().map(|graph| &*graph.0), rng)
        })?;
        Ok(Self { chain: Arc::new(Mutex::new(chain)), work })
    }

    fn graph(&self, py: Python<'_>) -> PyResult<Cpdag> {
        self.call(py, self.work, |chain, _| Ok(chain.graph())).map(Cpdag::from)
    }

    fn step(&self, py: Python<'_>) -> PyResult<PlainOperator> {
        self.call(py, 0, |chain, _| chain.step()).map(convert::plain)
    }

    fn advance(&self, py: Python<'_>, steps: u64) -> PyResult<()> {
        let work = (steps as usize).saturating_mul(self.work / 100 + 100);
        self.call(py, work, move |chain, stop| chain.advance(steps, stop))
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Stop(core::Stop);

#[pymethods]
impl Stop {
    #[new]
    fn new() -> Self {
        Self(core::Stop::default())
    }

    fn set(&self) {
        self.0.raise();
    }
}

#[pyclass(frozen, get_all, module = "mecrs._core")]
pub struct Piece {
    state: Py<PyAny>,
    values: Py<PyArray2<f64>>,
    operator_counts: Py<PyArray1<f64>>,
    steps: Py<PyArray1<u64>>,
    graphs: Vec<Cpdag>,
}

fn method(name: &str, alpha: f64) -> PyResult<Method> {
    Ok(match name {
        "continuous" => Method::Continuous,
        "full" => Method::Full,
        "accelerated" => Method::Accelerated(alpha),
        "independent" => Method::Independent,
        _ => return Err(InvalidArgumentError::new_err(format!("unknown method '{name}'"))),
    })
}

fn core_state((edges, counters, reals): StateIn<'_>) -> PyResult<State> {
    let (counters, reals) = (counters.as_array().to_vec(), reals.as_array().to_vec());
    Ok(State { edges: convert::edges(&edges)?, counters, reals })
}

#[pyfunction]
#[pyo3(signature = (
    *, space, method, alpha, thin, warmup, statistics, keep_graphs, seed, init, state, max_draws,
    seconds, stop
))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keyword arguments")]
pub fn run_piece(
    py: Python<'_>,
    space: &Space,
    method: &str,
    alpha: f64,
    thin: u64,
    warmup: u64,
    statistics: Vec<String>,
    keep_graphs: bool,
    seed: &[u8],
    init: Option<&Cpdag>,
    state: Option<StateIn<'_>>,
    max_draws: usize,
    seconds: f64,
    stop: &Stop,
) -> PyResult<Option<Piece>> {
    let (began, columns) = (Instant::now(), statistics.len());
    let plan = Plan {
        space: space.0,
        method: self::method(method, alpha)?,
        thin,
        warmup,
        init: init.map(|graph| (*graph.0).clone()),
        statistics: convert::statistics(&statistics)?,
        keep_graphs,
    };
    let (rng, state) = (convert::generator(seed)?, state.map(core_state).transpose()?);
    let outcome = py.detach(|| {
        let mut sampler = match state {
            Some(state) => Sampler::resume(plan, state, &stop.0)?,
            None => Sampler::new(plan, rng, &stop.0)?,
        };
        let length = Duration::try_from_secs_f64(seconds).ok();
        let deadline =
            length.and_then(|length| began.checked_add(length.max(SETUP_RATIO * began.elapsed())));
        let draws = sampler.run(max_draws, deadline, &stop.0)?;
        Ok((sampler.state(), draws))
    });
    let (state, draws) = match outcome {
        Err(core::Error::Stopped) => return Ok(None),
        other => other.map_err(exception)?,
    };
    let state = (
        convert::table(py, state.edges)?,
        state.counters.into_pyarray(py),
        state.reals.into_pyarray(py),
    );
    Ok(Some(Piece {
        state: state.into_pyobject(py)?.into_any().unbind(),
        values: draws.values.into_pyarray(py).reshape([draws.steps.len(), columns])?.unbind(),
        operator_counts: draws.operator_counts.into_pyarray(py).unbind(),
        steps: draws.steps.into_pyarray(py).unbind(),
        graphs: draws.graphs.into_iter().map(Cpdag::from).collect(),
    }))
}

#[pyfunction]
pub fn check_state(
    py: Python<'_>,
    space: &Space,
    method: &str,
    state: StateIn<'_>,
) -> PyResult<()> {
    let (space, method, state) = (space.0, self::method(method, 1.0)?, core_state(state)?);
    call(py, linear(space.n_vertices(), state.edges.len()), move |_| state.check(&space, method))
}
