//! Partially directed graphs, knowledge and experiments.

use std::num::NonZeroUsize;
use std::sync::Arc;

use mecrs_core::work::{self, closing, linear, one_pass, quadratic, searching};
use mecrs_core::{self as core, Statistic, Vertex};
use num_bigint::BigUint;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use crate::calls::{call, exception};
use crate::convert::{self, EdgesIn, Table, table};
use crate::graphs::{Cpdag, Dag, Members, v_structures};

type Column<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, eq, hash, module = "mecrs._core")]
#[derive(PartialEq, Hash)]
pub struct Pdag(Arc<core::Pdag>);

#[pymethods]
impl Pdag {
    #[new]
    fn new(
        py: Python<'_>,
        n_vertices: usize,
        directed: EdgesIn<'_>,
        undirected: EdgesIn<'_>,
    ) -> PyResult<Self> {
        let (arrows, lines) = (convert::edges(&directed)?, convert::edges(&undirected)?);
        let work = linear(n_vertices, arrows.len() + lines.len());
        let checked = move |_: &_| core::Pdag::acyclic(n_vertices, &arrows, &lines).map(Arc::new);
        call(py, work, checked).map(Self)
    }

    #[getter]
    fn n_vertices(&self) -> usize {
        self.0.n_vertices()
    }

    #[getter]
    fn n_edges(&self) -> usize {
        self.0.n_edges()
    }

    fn directed_edges<'py>(&self, py: Python<'py>) -> PyResult<Table<'py>> {
        table(py, self.0.directed_edges())
    }

    fn undirected_edges<'py>(&self, py: Python<'py>) -> PyResult<Table<'py>> {
        table(py, self.0.undirected_edges())
    }

    fn v_structures<'py>(&self, py: Python<'py>) -> PyResult<Table<'py>> {
        v_structures(py, Arc::new(self.0.clone()))
    }

    fn chain_components(&self) -> Vec<Vec<u32>> {
        lists(self.0.chain_components())
    }

    fn permuted(&self, py: Python<'_>, order: Vec<u32>) -> PyResult<Self> {
        let (graph, order) = (self.0.clone(), convert::vertices(order));
        call(py, one_pass(&graph), move |_| graph.permuted(&order).map(Arc::new)).map(Self)
    }

    fn statistics(&self, py: Python<'_>, names: Vec<String>) -> PyResult<Vec<f64>> {
        let (graph, statistics) = (self.0.clone(), convert::statistics(&names)?);
        call(py, searching(&graph), move |stop| Statistic::evaluate_pdag(&statistics, &graph, stop))
    }

    fn closed(&self, py: Python<'_>) -> PyResult<Mpdag> {
        let graph = self.0.clone();
        call(py, closing(&graph), move |stop| graph.closed(stop)).map(Mpdag::from)
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Mpdag(pub Arc<core::Mpdag>);

impl From<core::Mpdag> for Mpdag {
    fn from(graph: core::Mpdag) -> Self {
        Self(Arc::new(graph))
    }
}

impl Mpdag {
    fn call<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: fn(&core::Pdag) -> usize,
        job: impl FnOnce(&core::Mpdag, &core::Stop) -> core::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let graph = self.0.clone();
        call(py, work(&graph), move |stop| job(&graph, stop))
    }
}

#[pymethods]
impl Mpdag {
    #[new]
    fn new(graph: &Cpdag) -> Self {
        core::Mpdag::from(core::Cpdag::clone(&graph.0)).into()
    }

    fn graph(&self) -> Pdag {
        Pdag(Arc::new(core::Pdag::clone(&self.0)))
    }

    fn to_dag(&self, py: Python<'_>) -> PyResult<Dag> {
        self.call(py, closing, core::Mpdag::to_dag).map(Dag::from)
    }

    fn class_size(&self, py: Python<'_>) -> PyResult<BigUint> {
        self.call(py, searching, core::Mpdag::class_size)
    }

    fn members(&self, py: Python<'_>) -> PyResult<Members> {
        let members = self.call(py, searching, core::Members::new)?;
        Ok(Members { members: Arc::new(members), work: work::counting(&self.0) })
    }

    fn orient(&self, py: Python<'_>, arcs: EdgesIn<'_>) -> PyResult<Self> {
        let arcs = convert::edges(&arcs)?;
        self.call(py, closing, move |graph, stop| graph.orient(&arcs, stop)).map(Self::from)
    }

    fn possible_parents(&self, py: Python<'_>, vertex: u32) -> PyResult<Vec<Vec<u32>>> {
        // Even a pass over the graph would cost more than the usual answer.
        let (graph, vertex) = (self.0.clone(), Vertex(vertex));
        let work = work::choosing_parents(&graph, vertex);
        call(py, work, move |stop| graph.possible_parents(vertex, stop)).map(lists)
    }

    fn is_amenable(&self, py: Python<'_>, x: u32, y: u32) -> PyResult<bool> {
        self.call(py, one_pass, move |graph, _| graph.is_amenable(Vertex(x), Vertex(y)))
    }

    fn plan(
        &self,
        py: Python<'_>,
        max_targets: Option<NonZeroUsize>,
        costs: Option<PyReadonlyArray1<'_, f64>>,
    ) -> PyResult<Vec<Vec<u32>>> {
        let costs = costs.map(|costs| costs.as_array().to_vec());
        self.call(py, quadratic, move |graph, _| graph.plan(max_targets, costs.as_deref()))
            .map(lists)
    }

    fn ranking(&self, py: Python<'_>) -> PyResult<Ranking> {
        self.call(py, searching, core::Ranking::new).map(Ranking)
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Ranking(core::Ranking);

#[pymethods]
impl Ranking {
    fn columns<'py>(
        &self,
        py: Python<'py>,
    ) -> (Column<'py, u32>, Column<'py, f64>, Column<'py, f64>) {
        let targets = self.0.targets().iter();
        let (vertices, entropies, edges): (Vec<_>, Vec<_>, Vec<_>) =
            targets.map(|it| (it.vertex.0, it.entropy, it.expected_edges)).collect();
        (vertices.into_pyarray(py), entropies.into_pyarray(py), edges.into_pyarray(py))
    }

    fn outcomes(&self, row: usize) -> PyResult<Vec<(BigUint, usize)>> {
        let target = self.0.targets().get(row).ok_or_else(|| PyIndexError::new_err(row))?;
        Ok(self.0.outcomes(target))
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Background(pub Arc<core::Background>);

#[pymethods]
impl Background {
    #[new]
    #[pyo3(signature = (n_vertices, experiments, knowledge=None))]
    fn new(
        n_vertices: usize,
        experiments: Vec<Vec<u32>>,
        knowledge: Option<(PyReadonlyArray2<'_, bool>, PyReadonlyArray2<'_, bool>)>,
    ) -> PyResult<Self> {
        let experiments: Vec<_> = experiments.into_iter().map(convert::vertices).collect();
        let mut background = core::Background::new(n_vertices, &experiments).map_err(exception)?;
        if let Some((allowed, required)) = knowledge {
            let cells =
                |table: PyReadonlyArray2<'_, bool>| table.as_array().iter().copied().collect();
            background =
                background.with_knowledge(cells(allowed), cells(required)).map_err(exception)?;
        }
        Ok(Self(Arc::new(background)))
    }

    fn class_of(&self, py: Python<'_>, dag: &Dag) -> PyResult<Mpdag> {
        let (background, dag) = (self.0.clone(), dag.0.clone());
        call(py, quadratic(&dag), move |_| background.checked_class_of(&dag)).map(Mpdag::from)
    }
}

#[pyfunction]
pub fn fewest_targets(py: Python<'_>, dag: &Dag) -> PyResult<Vec<u32>> {
    let dag = dag.0.clone();
    call(py, one_pass(&dag), move |_| Ok(dag.fewest_targets())).map(convert::numbers)
}

fn lists(sets: Vec<Vec<Vertex>>) -> Vec<Vec<u32>> {
    sets.into_iter().map(convert::numbers).collect()
}
