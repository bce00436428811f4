//! Maximal ancestral graphs.

use std::sync::Arc;

use mecrs_core::work::{one_pass, quadratic};
use mecrs_core::{self as core, Adjustment, Vertex};
use pyo3::prelude::*;

use crate::calls::{InvalidArgumentError, call};
use crate::convert::{self, EdgesIn, Table, table};
use crate::graphs::Dag;

#[pyclass(frozen, eq, hash, module = "mecrs._core")]
#[derive(PartialEq, Hash)]
pub struct Mag(Arc<core::Mag>);

impl Mag {
    fn vertex(&self, number: u32) -> PyResult<Vertex> {
        let known = Some(Vertex(number)).filter(|v| v.index() < self.n_vertices());
        known.ok_or_else(|| InvalidArgumentError::new_err(format!("unknown vertex {number}")))
    }

    /// Runs a job of about one pass over the graph.
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&core::Mag) -> core::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let mag = self.0.clone();
        call(py, one_pass(mag.edges()), move |_| job(&mag))
    }
}

#[pymethods]
impl Mag {
    #[new]
    fn new(
        py: Python<'_>,
        n_vertices: usize,
        directed: EdgesIn<'_>,
        bidirected: EdgesIn<'_>,
    ) -> PyResult<Self> {
        let (directed, bidirected) = (convert::edges(&directed)?, convert::edges(&bidirected)?);
        let work = n_vertices.saturating_add(directed.len() + bidirected.len()).saturating_pow(2);
        let mag =
            call(py, work, move |stop| core::Mag::new(n_vertices, &directed, &bidirected, stop))?;
        Ok(Self(mag.into()))
    }

    #[staticmethod]
    fn from_dag(py: Python<'_>, dag: &Dag, hidden: Vec<u32>) -> PyResult<Self> {
        let (dag, hidden) = (dag.0.clone(), convert::vertices(hidden));
        Ok(Self(call(py, quadratic(&dag), move |stop| dag.to_mag(&hidden, stop))?.into()))
    }

    #[getter]
    fn n_vertices(&self) -> usize {
        self.0.edges().n_vertices()
    }

    #[getter]
    fn n_edges(&self) -> usize {
        self.0.edges().n_edges()
    }

    fn directed_edges<'py>(&self, py: Python<'py>) -> PyResult<Table<'py>> {
        table(py, self.0.edges().directed_edges())
    }

    fn bidirected_edges<'py>(&self, py: Python<'py>) -> PyResult<Table<'py>> {
        table(py, self.0.edges().undirected_edges())
    }

    fn visible_edges<'py>(&self, py: Python<'py>) -> PyResult<Table<'py>> {
        let visible: Vec<_> = self.ask(py, |mag| {
            Ok(mag.edges().directed_edges().filter(|&(x, y)| mag.is_visible(x, y)).collect())
        })?;
        table(py, visible)
    }

    fn pag<'py>(&self, py: Python<'py>) -> PyResult<Table<'py>> {
        let mag = self.0.clone();
        let edges = call(py, quadratic(mag.edges()), move |stop| mag.to_pag(stop))?;
        let code = |mark| Vertex(mark as u32);
        table(py, edges.into_iter().map(|((x, y), [at_x, at_y])| [x, y, code(at_x), code(at_y)]))
    }

    fn permuted(&self, py: Python<'_>, order: Vec<u32>) -> PyResult<Self> {
        Ok(Self(self.ask(py, |mag| mag.permuted(&convert::vertices(order)))?.into()))
    }

    fn is_ancestor(&self, py: Python<'_>, x: u32, y: u32) -> PyResult<bool> {
        let (x, y) = (self.vertex(x)?, self.vertex(y)?);
        self.ask(py, move |mag| Ok(mag.is_ancestor(x, y)))
    }

    fn is_visible(&self, py: Python<'_>, x: u32, y: u32) -> PyResult<bool> {
        let (x, y) = (self.vertex(x)?, self.vertex(y)?);
        self.ask(py, move |mag| Ok(mag.is_visible(x, y)))
    }

    fn m_separated(&self, py: Python<'_>, x: u32, y: u32, given: Vec<u32>) -> PyResult<bool> {
        self.ask(py, move |mag| mag.m_separated(Vertex(x), Vertex(y), &convert::vertices(given)))
    }

    fn is_adjustment_set(&self, py: Python<'_>, x: u32, y: u32, set: Vec<u32>) -> PyResult<bool> {
        let set = convert::vertices(set);
        self.ask(py, move |mag| mag.is_adjustment_set(Vertex(x), Vertex(y), &set))
    }

    fn adjustment_set(
        &self,
        py: Python<'_>,
        x: u32,
        y: u32,
        minimal: bool,
        hidden: Vec<u32>,
    ) -> PyResult<Option<Vec<u32>>> {
        let kind = if minimal { Adjustment::Minimal } else { Adjustment::Optimal };
        let barred = convert::vertices(hidden);
        let set =
            self.ask(py, move |mag| mag.adjustment_set(Vertex(x), Vertex(y), kind, &barred))?;
        Ok(set.map(convert::numbers))
    }
}
