//! Spaces, graphs and the members of a class.

use std::num::NonZeroU64;
use std::sync::Arc;

use mecrs_core::work::{self, counting, linear, one_pass, quadratic};
use mecrs_core::{self as core, Adjustment, Constraints, Pdag, Statistic, Vertex};
use num_bigint::BigUint;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::calls::{LONG, call, exception};
use crate::convert::{self, EdgesIn, Table, table};

/// A set of vertices, if there is one.
type Found = Option<Vec<u32>>;

#[pyclass(frozen, module = "mecrs._core")]
pub struct Space(pub core::Space);

#[pymethods]
impl Space {
    #[new]
    fn new(
        n_vertices: usize,
        max_edges: Option<usize>,
        min_edges: usize,
        max_degree: Option<usize>,
        connected: bool,
        max_parents: Option<usize>,
    ) -> PyResult<Self> {
        let constraints = Constraints { max_edges, min_edges, max_degree, max_parents, connected };
        core::Space::new(n_vertices, constraints).map(Self).map_err(exception)
    }

    #[getter]
    fn edge_range(&self) -> (usize, usize) {
        (self.0.min_edges(), self.0.max_edges())
    }

    #[getter]
    fn typical_edges(&self) -> usize {
        self.0.typical_edges()
    }

    #[getter]
    fn has_walls(&self) -> bool {
        self.0.has_walls()
    }

    #[getter]
    fn bounds_parents(&self) -> bool {
        self.0.bounds_parents()
    }

    #[getter]
    fn is_nearly_complete(&self) -> bool {
        self.0.is_nearly_complete()
    }

    #[getter]
    fn chain_moves(&self) -> Option<&'static str> {
        self.0.chain().moves_name()
    }

    fn violation(&self, graph: &Cpdag) -> Option<String> {
        self.0.violation(&graph.0)
    }

    #[getter]
    fn default_warmup(&self) -> u64 {
        self.0.default_warmup()
    }

    fn warmup_for(&self, method: &str) -> PyResult<u64> {
        Ok(self.0.warmup_for(convert::method(method, None)?))
    }

    fn spacing(&self, method: &str) -> PyResult<u64> {
        Ok(self.0.spacing(convert::method(method, None)?))
    }

    fn default_thin(&self, method: &str) -> PyResult<u64> {
        Ok(self.0.default_thin(convert::method(method, None)?))
    }

    fn default_draws(&self, method: &str, thin: NonZeroU64) -> PyResult<u64> {
        Ok(self.0.default_draws(convert::method(method, None)?, thin))
    }

    fn independent_is_practical(&self, py: Python<'_>) -> PyResult<bool> {
        let space = self.0;
        call(py, LONG, move |stop| space.independent_is_practical(stop))
    }

    fn prefers_redraws(&self, py: Python<'_>) -> PyResult<bool> {
        let space = self.0;
        call(py, LONG, move |stop| space.prefers_redraws(stop))
    }

    fn prefers_independent(&self, py: Python<'_>, count: u64) -> PyResult<bool> {
        let space = self.0;
        call(py, LONG, move |stop| space.prefers_independent(count, stop))
    }
}

#[pyclass(frozen, eq, hash, module = "mecrs._core")]
#[derive(PartialEq, Hash)]
pub struct Dag(pub Arc<core::Dag>);

impl From<core::Dag> for Dag {
    fn from(dag: core::Dag) -> Self {
        Self(Arc::new(dag))
    }
}

#[pymethods]
impl Dag {
    #[new]
    fn new(py: Python<'_>, n_vertices: usize, edges: EdgesIn<'_>) -> PyResult<Self> {
        let edges = convert::edges(&edges)?;
        call(py, linear(n_vertices, edges.len()), move |_| core::Dag::new(n_vertices, &edges))
            .map(Self::from)
    }

    #[getter]
    fn n_vertices(&self) -> usize {
        self.0.n_vertices()
    }

    #[getter]
    fn n_edges(&self) -> usize {
        self.0.n_edges()
    }

    fn edges<'py>(&self, py: Python<'py>) -> PyResult<Table<'py>> {
        table(py, self.0.directed_edges())
    }

    fn v_structures<'py>(&self, py: Python<'py>) -> PyResult<Table<'py>> {
        v_structures(py, self.0.clone())
    }

    fn permuted(&self, py: Python<'_>, order: Vec<u32>) -> PyResult<Self> {
        let dag = self.0.clone();
        call(py, one_pass(&dag), move |_| dag.permuted(&convert::vertices(order))).map(Self::from)
    }

    fn to_cpdag(&self, py: Python<'_>) -> PyResult<Cpdag> {
        let dag = self.0.clone();
        call(py, one_pass(&dag), move |_| Ok(dag.to_cpdag())).map(Cpdag::from)
    }

    fn d_separated(&self, py: Python<'_>, x: u32, y: u32, given: Vec<u32>) -> PyResult<bool> {
        let (dag, given) = (self.0.clone(), convert::vertices(given));
        call(py, one_pass(&dag), move |_| dag.d_separated(Vertex(x), Vertex(y), &given))
    }

    fn separator(&self, py: Python<'_>, x: u32, y: u32, hidden: Vec<u32>) -> PyResult<Found> {
        let (dag, hidden) = (self.0.clone(), convert::vertices(hidden));
        let set = call(py, one_pass(&dag), move |_| dag.separator(Vertex(x), Vertex(y), &hidden))?;
        Ok(set.map(convert::numbers))
    }

    fn is_adjustment_set(&self, py: Python<'_>, x: u32, y: u32, set: Vec<u32>) -> PyResult<bool> {
        let (dag, set) = (self.0.clone(), convert::vertices(set));
        call(py, one_pass(&dag), move |_| dag.is_adjustment_set(Vertex(x), Vertex(y), &set))
    }

    fn adjustment_set(
        &self,
        py: Python<'_>,
        x: u32,
        y: u32,
        minimal: bool,
        hidden: Vec<u32>,
    ) -> PyResult<Found> {
        let (dag, hidden) = (self.0.clone(), convert::vertices(hidden));
        let kind = if minimal { Adjustment::Minimal } else { Adjustment::Optimal };
        let work = one_pass(&dag);
        let set = call(py, work, move |_| dag.adjustment_set(Vertex(x), Vertex(y), kind, &hidden))?;
        Ok(set.map(convert::numbers))
    }
}

pub fn v_structures<G>(py: Python<'_>, graph: Arc<G>) -> PyResult<Table<'_>>
where
    G: std::ops::Deref<Target = Pdag> + Send + Sync + 'static,
{
    let list = call(py, quadratic(&graph), move |stop| {
        graph
            .v_structures()
            .map(|triple| stop.check().map(|()| triple))
            .collect::<core::Result<Vec<_>>>()
    });
    table(py, list?)
}

#[pyclass(frozen, eq, hash, module = "mecrs._core")]
#[derive(Clone, PartialEq, Hash)]
pub struct Cpdag(pub Arc<core::Cpdag>);

impl From<core::Cpdag> for Cpdag {
    fn from(graph: core::Cpdag) -> Self {
        Self(Arc::new(graph))
    }
}

impl Cpdag {
    fn call<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: fn(&Pdag) -> usize,
        job: impl FnOnce(&core::Cpdag, &core::Stop) -> core::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let graph = self.0.clone();
        call(py, work(&graph), move |stop| job(&graph, stop))
    }

    fn space(&self, space: Option<&Space>) -> PyResult<core::Space> {
        let whole =
            || core::Space::new(self.0.n_vertices(), Constraints::default()).map_err(exception);
        space.map_or_else(whole, |space| Ok(space.0))
    }
}

#[pymethods]
impl Cpdag {
    #[new]
    fn new(
        py: Python<'_>,
        n_vertices: usize,
        directed: EdgesIn<'_>,
        undirected: EdgesIn<'_>,
    ) -> PyResult<Self> {
        let (arrows, lines) = (convert::edges(&directed)?, convert::edges(&undirected)?);
        let work = linear(n_vertices, arrows.len() + lines.len());
        call(py, work, move |_| core::Cpdag::new(Pdag::new(n_vertices, &arrows, &lines)?))
            .map(Self::from)
    }

    #[staticmethod]
    fn from_pdag(
        py: Python<'_>,
        n_vertices: usize,
        directed: EdgesIn<'_>,
        undirected: EdgesIn<'_>,
    ) -> PyResult<Self> {
        let (arrows, lines) = (convert::edges(&directed)?, convert::edges(&undirected)?);
        let work = work::extension(n_vertices, arrows.len(), lines.len());
        let complete = move |stop: &core::Stop| {
            Ok(Pdag::new(n_vertices, &arrows, &lines)?.consistent_extension(stop)?.to_cpdag())
        };
        call(py, work, complete).map(Self::from)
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
        v_structures(py, self.0.clone())
    }

    fn chain_components(&self) -> Vec<Vec<u32>> {
        self.0.chain_components().into_iter().map(convert::numbers).collect()
    }

    fn permuted(&self, py: Python<'_>, order: Vec<u32>) -> PyResult<Self> {
        self.call(py, one_pass, |graph, _| graph.permuted(&convert::vertices(order)))
            .map(Self::from)
    }

    fn to_dag(&self, py: Python<'_>) -> PyResult<Dag> {
        self.call(py, one_pass, |graph, _| Ok(graph.to_dag())).map(Dag::from)
    }

    fn class_size(&self, py: Python<'_>) -> PyResult<BigUint> {
        self.call(py, counting, core::Cpdag::class_size)
    }

    fn members(&self, py: Python<'_>) -> PyResult<Members> {
        let members = self.call(py, counting, core::Members::new)?;
        Ok(Members { members: Arc::new(members), work: counting(&self.0) })
    }

    fn statistics(&self, py: Python<'_>, names: Vec<String>) -> PyResult<Vec<f64>> {
        let statistics = convert::statistics(&names)?;
        self.call(py, counting, move |graph, stop| Statistic::evaluate(&statistics, graph, stop))
    }

    fn operators<'py>(
        &self,
        py: Python<'py>,
        space: Option<&Space>,
    ) -> PyResult<Bound<'py, PyList>> {
        let space = self.space(space)?;
        let list = PyList::empty(py);
        for operator in
            self.call(py, quadratic, move |graph, stop| graph.operators(&space, stop))?
        {
            py.check_signals()?;
            list.append(convert::plain(operator))?;
        }
        Ok(list)
    }

    fn count_operators(&self, py: Python<'_>, space: Option<&Space>) -> PyResult<u64> {
        let space = self.space(space)?;
        self.call(py, quadratic, move |graph, stop| graph.count_operators(&space, stop))
    }

    fn apply(&self, py: Python<'_>, kind: &str, vertices: Vec<u32>) -> PyResult<Self> {
        let operator = convert::operator(kind, vertices)?;
        self.call(py, one_pass, move |graph, _| graph.apply(operator)).map(Self::from)
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Members {
    pub members: Arc<core::Members>,
    pub work: usize,
}

#[pymethods]
impl Members {
    #[getter]
    fn count(&self) -> BigUint {
        self.members.count().clone()
    }

    fn get(&self, py: Python<'_>, number: BigUint) -> PyResult<Dag> {
        let members = self.members.clone();
        call(py, self.work, move |stop| members.get(number, stop)).map(Dag::from)
    }

    fn random(&self, py: Python<'_>, seed: &[u8]) -> PyResult<Dag> {
        let (members, mut rng) = (self.members.clone(), convert::generator(seed)?);
        call(py, self.work, move |stop| members.random(&mut rng, stop)).map(Dag::from)
    }
}
