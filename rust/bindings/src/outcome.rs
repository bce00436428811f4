//! What a method of learning has found, as arrays.

use mecrs_core::{self as core, DoubleArrows, EdgeTable};
use numpy::{Element, PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;

use crate::convert::{self, Table};
use crate::graphs::Dag;

type Matrix<'py, T> = Bound<'py, PyArray2<T>>;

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
        let p = self.0.best.n_vertices();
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
    fn double_arrows<'py>(&self, py: Python<'py>) -> PyResult<Option<impl IntoPyObject<'py>>> {
        let arrays = |it: &DoubleArrows| {
            let (chances, errors) = self.pair(py, &it.chances)?;
            let table = |pairs: &[core::Edge]| convert::table(py, pairs.iter().copied());
            let sizes = matrix(py, &it.sizes, self.0.chains)?;
            Ok((chances, errors, sizes, table(&it.pairs)?, table(&it.best)?))
        };
        self.0.hidden.as_ref().map(arrays).transpose()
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
    fn best(&self) -> Dag {
        self.0.best.clone().into()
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
    fn best_log_weight(&self) -> f64 {
        self.0.best_log_weight
    }
}
