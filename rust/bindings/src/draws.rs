//! Questions about many drawn DAGs.

use std::sync::Arc;

use mecrs_core::work::linear;
use mecrs_core::{self as core, PairShares};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::calls::{call, exception};
use crate::causal::Background;
use crate::convert::{self, EdgesIn};
use crate::graphs::Dag;

type Square<'py> = Bound<'py, PyArray2<f64>>;
type Shares<'py> = (Square<'py>, Square<'py>, f64);

fn shares(py: Python<'_>, p: usize, found: PairShares) -> PyResult<Shares<'_>> {
    let square = |values: Vec<f64>| values.into_pyarray(py).reshape([p, p]);
    Ok((square(found.values)?, square(found.errors)?, found.degrees_of_freedom))
}

/// One pass over every draw, and over every pair of vertices.
fn one_pass(sample: &core::DagSample) -> usize {
    let p = sample.n_vertices();
    linear(p.saturating_mul(sample.n_draws().saturating_add(p)), sample.n_edges())
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct DagSample(pub Arc<core::DagSample>);

#[pymethods]
impl DagSample {
    #[new]
    fn new(
        n_vertices: usize,
        sizes: PyReadonlyArray1<'_, u32>,
        edges: EdgesIn<'_>,
    ) -> PyResult<Self> {
        let sizes = sizes.as_array().to_vec();
        let sample = core::DagSample::new(n_vertices, &sizes, convert::edges(&edges)?);
        sample.map(Arc::new).map(Self).map_err(exception)
    }

    fn check(&self, py: Python<'_>) -> PyResult<()> {
        let sample = self.0.clone();
        call(py, one_pass(&sample), move |stop| sample.check(stop))
    }

    fn dag(&self, draw: usize) -> PyResult<Dag> {
        self.0.dag(draw).map(Dag::from).map_err(exception)
    }

    fn with_parents<'py>(&self, py: Python<'py>, count: u32) -> (usize, Bound<'py, PyArray1<u32>>) {
        let (anywhere, by_vertex) = py.detach(|| self.0.with_parents(count));
        (anywhere, by_vertex.into_pyarray(py))
    }

    fn relatives<'py>(&self, py: Python<'py>, vertex: u32) -> PyResult<Bound<'py, PyArray2<u8>>> {
        let (sample, shape) = (self.0.clone(), [self.0.n_draws(), self.0.n_vertices()]);
        let vertex = core::Vertex(vertex);
        let marks = call(py, one_pass(&sample), move |stop| sample.relatives(vertex, stop))?;
        marks.into_pyarray(py).reshape(shape)
    }

    fn ancestors<'py>(&self, py: Python<'py>, independent: bool) -> PyResult<Shares<'py>> {
        let (sample, p) = (self.0.clone(), self.0.n_vertices());
        let work = one_pass(&sample).saturating_mul(1 + p / 64);
        shares(py, p, call(py, work, move |stop| sample.ancestors(independent, stop))?)
    }

    fn classes(&self, py: Python<'_>, background: &Background) -> PyResult<ClassSample> {
        let (sample, background) = (self.0.clone(), background.0.clone());
        call(py, one_pass(&sample), move |stop| core::ClassSample::new(sample, background, stop))
            .map(|classes| ClassSample(Arc::new(classes)))
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct ClassSample(pub Arc<core::ClassSample>);

impl ClassSample {
    fn call<T: Send + 'static>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&core::ClassSample, &core::Stop) -> core::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let classes = self.0.clone();
        call(py, one_pass(classes.sample()), move |stop| job(&classes, stop))
    }
}

#[pymethods]
impl ClassSample {
    #[getter]
    fn n_classes(&self) -> usize {
        self.0.n_classes()
    }

    fn numbers<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<u32>> {
        PyArray1::from_slice(py, self.0.numbers())
    }

    fn member(&self, number: usize) -> PyResult<Dag> {
        self.0.member(number).map(Dag::from).map_err(exception)
    }

    fn edges<'py>(
        &self,
        py: Python<'py>,
        compelled: bool,
        independent: bool,
    ) -> PyResult<Shares<'py>> {
        let found = self.call(py, move |classes, stop| classes.edges(compelled, independent, stop));
        shares(py, self.0.sample().n_vertices(), found?)
    }

    fn statistics<'py>(
        &self,
        py: Python<'py>,
        names: Vec<String>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let statistics = convert::statistics(&names)?;
        let values = self.call(py, move |classes, stop| classes.statistics(&statistics, stop))?;
        Ok(values.into_pyarray(py))
    }

    fn heaviest(
        &self,
        py: Python<'_>,
        log_weights: PyReadonlyArray1<'_, f64>,
        rival: &Dag,
        rival_log_weight: f64,
    ) -> PyResult<Option<usize>> {
        let (weights, rival) = (log_weights.as_array().to_vec(), rival.0.clone());
        self.call(py, move |classes, stop| {
            classes.heaviest(&weights, (&rival, rival_log_weight), stop)
        })
    }
}
