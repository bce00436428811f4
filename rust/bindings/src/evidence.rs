//! Tables, as the scores see them.

use std::sync::Arc;

use mecrs_core::{
    self as core, Arrays, Nuisance, Numbers, Options, Order, Table, Values, format_1,
};
use numpy::{
    Element, IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2,
    PyReadonlyArrayDyn,
};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::calls::{call, exception};
use crate::graphs::Dag;

#[pyclass(frozen, module = "mecrs._core")]
pub struct Evidence(pub Arc<core::Evidence>);

/// A table, with the arguments that made it, by which it pickles.
#[pyclass(frozen, module = "mecrs._core")]
pub struct Rows(pub Arc<Table>, Py<PyTuple>);

#[pymethods]
impl Rows {
    #[new]
    #[pyo3(signature = (columns, levels, orders, experiments, experiment_of_row, shared, counts=None))]
    #[expect(clippy::too_many_arguments)]
    fn new<'py>(
        py: Python<'py>,
        columns: Vec<Bound<'py, PyAny>>,
        levels: Vec<usize>,
        orders: Vec<usize>,
        experiments: Vec<Vec<u16>>,
        experiment_of_row: Option<PyReadonlyArray1<'py, u32>>,
        shared: Option<Bound<'py, PyAny>>,
        counts: Option<PyReadonlyArray1<'py, u32>>,
    ) -> PyResult<Self> {
        let (of_row, cases) = (experiment_of_row.as_deref(), counts.as_deref());
        let given = (&columns, &levels, &orders, &experiments, of_row, &shared, cases);
        let given = given.into_pyobject(py)?.unbind();
        let values = |(column, levels): (Bound<'_, PyAny>, usize)| {
            Ok(if levels == 0 {
                Values::Continuous(column.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec())
            } else {
                let codes = column.extract::<PyReadonlyArray1<u16>>()?.as_array().to_vec();
                Values::Discrete { codes, levels }
            })
        };
        let columns = columns.into_iter().zip(levels).map(values).collect::<PyResult<_>>()?;
        let rows = experiment_of_row.map(|rows| rows.as_array().to_vec()).unwrap_or_default();
        let orders =
            orders.iter().map(|&at| [Order::None, Order::Guessed, Order::Declared][at.min(2)]);
        let mut table = Table::new(columns, experiments, rows).map_err(exception)?;
        if let Some(shared) = shared {
            let (groupings, covariates, offsets, n_originals) = shared.extract()?;
            let (covariates, offsets) = (lists(covariates), lists(offsets));
            let nuisance = Nuisance { groupings: lists(groupings), covariates, offsets };
            table = table.with_nuisance(nuisance, n_originals).map_err(exception)?;
        }
        if let Some(counts) = counts {
            table = table.with_counts(counts.as_array().to_vec()).map_err(exception)?;
        }
        Ok(Self(table.with_orders(orders).into(), given))
    }

    fn __getnewargs__(&self) -> &Py<PyTuple> {
        &self.1
    }

    fn straight_parts<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyArray1<f32>>>> {
        let table = self.0.clone();
        let parts = call(py, table.work(), move |stop| table.straight_parts(stop))?;
        Ok(parts.into_iter().map(|part| part.into_pyarray(py)).collect())
    }
}

fn lists<T: Element + Copy>(array: PyReadonlyArray2<'_, T>) -> Vec<Vec<T>> {
    array.as_array().rows().into_iter().map(|row| row.to_vec()).collect()
}

#[derive(FromPyObject)]
enum GivenArray<'py> {
    Reals(PyReadonlyArrayDyn<'py, f64>),
    Counts(PyReadonlyArrayDyn<'py, u32>),
    Codes(PyReadonlyArrayDyn<'py, u16>),
}

fn shaped<T: Element>(
    py: Python<'_>,
    shape: Vec<usize>,
    flat: Vec<T>,
) -> PyResult<Bound<'_, PyAny>> {
    Ok(flat.into_pyarray(py).reshape(shape)?.into_any())
}

fn flat<T: Element + Copy>(array: PyReadonlyArrayDyn<'_, T>) -> Vec<T> {
    array.as_array().iter().copied().collect()
}

#[pymethods]
impl Evidence {
    #[new]
    fn new(py: Python<'_>, kind: String, rows: &Rows, options: Options) -> PyResult<Self> {
        let table = rows.0.clone();
        let work = table.work();
        call(py, work, move |stop| core::Evidence::named(&kind, &table, &options, stop))
            .map(|evidence| Self(evidence.into()))
    }

    #[getter]
    fn kind(&self) -> &'static str {
        self.0.name()
    }

    #[getter]
    fn n_columns(&self) -> usize {
        self.0.n_columns()
    }

    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let arrays = PyDict::new(py);
        for (name, (shape, numbers)) in self.0.to_arrays().0 {
            let array = match numbers {
                Numbers::Reals(flat) => shaped(py, shape, flat),
                Numbers::Counts(flat) => shaped(py, shape, flat),
                Numbers::Codes(flat) => shaped(py, shape, flat),
            };
            arrays.set_item(name, array?)?;
        }
        Ok(arrays)
    }

    #[staticmethod]
    fn from_arrays(kind: &str, arrays: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut all = Arrays::default();
        for (name, array) in arrays {
            let name = &name.extract::<String>()?;
            all = match array.extract()? {
                GivenArray::Reals(array) => all.with(name, flat(array)),
                GivenArray::Counts(array) => all.with(name, flat(array)),
                GivenArray::Codes(array) => all.with(name, flat(array)),
            };
        }
        Ok(Self(core::Evidence::from_arrays(kind, all).map_err(exception)?.into()))
    }

    #[staticmethod]
    fn from_format_1(model: &[u8]) -> PyResult<Self> {
        Ok(Self(format_1::evidence(model).map_err(exception)?.into()))
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<impl IntoPyObject<'py> + use<'py>> {
        let contents = (this.get().kind(), this.get().arrays(this.py())?);
        Ok((this.get_type().getattr("from_arrays")?, contents))
    }

    fn log_likelihood(&self, py: Python<'_>, dag: &Dag) -> PyResult<f64> {
        let (evidence, dag) = (self.0.clone(), dag.0.clone());
        call(py, evidence.work(&dag), move |stop| evidence.log_likelihood(&dag, stop))
    }
}
