//! Posteriors, and the rounds of a run on one.

use std::sync::Arc;

use mecrs_core::{self as core, Ablation, Goals, Learner, Prior, Start, bytes, format_1};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::calls::{LONG, call, exception};
use crate::convert::{self, EdgesIn, Table};
use crate::evidence::Evidence;
use crate::graphs::Dag;
use crate::outcome::Outcome;
use crate::pickling::picklable;
use crate::sampling::Stop;

type Chains<'py> = Vec<PyRef<'py, PosteriorChain>>;
type Run = (Round, Vec<PosteriorChain>);
pub type GivenGoals = (usize, f64, bool);
pub type GivenStart<'py> = (Vec<u8>, Option<EdgesIn<'py>>);
pub type PlainStart<'py> = (Bound<'py, PyBytes>, Option<Table<'py>>);

pub fn goals((draws, precision, is_limited): GivenGoals) -> Goals {
    Goals { draws, precision, is_limited }
}

/// None if the edges, which may come from a file, are no DAG on `p` vertices.
fn dag(p: usize, edges: Option<&EdgesIn<'_>>) -> Option<core::Dag> {
    core::Dag::new(p, &convert::edges(edges?).ok()?).ok()
}

pub fn plain(py: Python<'_>, start: Start) -> PyResult<PlainStart<'_>> {
    let edges = start.graph.map(|graph| convert::table(py, graph.directed_edges()));
    Ok((PyBytes::new(py, &start.generator.state()), edges.transpose()?))
}

fn run((round, chains): (core::Round, Vec<core::PosteriorChain>)) -> Run {
    (Round(round), chains.into_iter().map(PosteriorChain).collect())
}

fn core_chains(chains: &Chains<'_>) -> Vec<core::PosteriorChain> {
    chains.iter().map(|chain| chain.0.clone()).collect()
}

#[pyfunction]
pub fn start_from_format_1<'py>(py: Python<'py>, walker: &[u8]) -> PyResult<PlainStart<'py>> {
    plain(py, format_1::start(walker).map_err(exception)?)
}

#[derive(FromPyObject)]
enum GivenPrior {
    Name(String),
    Chance(f64),
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Assumptions(pub core::Assumptions);

picklable! {
    impl Assumptions {
        #[new]
        fn new(
            prior: GivenPrior,
            per_class: bool,
            max_parents: usize,
            allowed: Option<PyReadonlyArray2<'_, bool>>,
            required: Option<PyReadonlyArray2<'_, bool>>,
            given: usize,
            hidden: Option<f64>,
        ) -> PyResult<Self> {
            let prior = match prior {
                GivenPrior::Name(name) => Prior::named(&name).map_err(exception)?,
                GivenPrior::Chance(chance) => Prior::Edge(chance),
            };
            let [allowed, required] =
                [allowed, required].map(|table| Some(table?.as_array().iter().copied().collect()));
            Ok(Self(core::Assumptions { prior, per_class, max_parents, allowed, required, given, hidden }))
        }
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Model(Arc<Learner>);

#[pymethods]
impl Model {
    #[new]
    fn new(evidence: &Evidence, assumptions: &Assumptions) -> PyResult<Self> {
        let model = core::Model::new(evidence.0.clone(), assumptions.0.clone());
        Ok(Self(Learner::new(model.map_err(exception)?).into()))
    }

    fn __getnewargs__(&self) -> (Evidence, Assumptions) {
        let model = self.0.model();
        (Evidence(model.evidence().clone()), Assumptions(model.assumptions().clone()))
    }

    #[getter]
    fn prefers_exact(&self) -> bool {
        self.0.model().prefers_exact()
    }

    #[getter]
    fn exact_seconds(&self) -> f64 {
        self.0.model().exact_seconds()
    }

    fn log_weight(&self, py: Python<'_>, dag: &Dag) -> PyResult<f64> {
        let (learner, dag) = (self.0.clone(), dag.0.clone());
        call(py, learner.model().evidence().work(&dag), move |stop| {
            learner.model().log_weight(&dag, stop)
        })
    }

    fn search(&self, py: Python<'_>, seed: &[u8]) -> PyResult<Dag> {
        let (learner, mut rng) = (self.0.clone(), convert::generator(seed)?);
        call(py, LONG, move |stop| learner.model().search(&mut rng, stop)).map(Dag::from)
    }

    fn ancestral_log_weight(&self, arcs: EdgesIn<'_>, pairs: EdgesIn<'_>) -> PyResult<f64> {
        let (arcs, pairs) = (convert::edges(&arcs)?, convert::edges(&pairs)?);
        Ok(self.0.model().ancestral_log_weight(&arcs, &pairs))
    }

    fn exact(
        &self,
        py: Python<'_>,
        chains: usize,
        asked: GivenGoals,
        seed: &[u8],
    ) -> PyResult<Outcome> {
        let (learner, mut rng) = (self.0.clone(), convert::generator(seed)?);
        call(py, LONG, move |stop| learner.model().exact(chains, goals(asked), &mut rng, stop))
            .map(Outcome)
    }

    #[pyo3(signature = (starts, best, asked, without = Vec::new()))]
    fn start(
        &self,
        starts: Vec<GivenStart<'_>>,
        best: Option<EdgesIn<'_>>,
        asked: GivenGoals,
        without: Vec<String>,
    ) -> PyResult<Run> {
        let p = self.0.model().n_vertices();
        let start = |(seed, edges): &GivenStart<'_>| {
            Ok(Start { generator: convert::generator(seed)?, graph: dag(p, edges.as_ref()) })
        };
        let starts = starts.iter().map(start).collect::<PyResult<_>>()?;
        let (best, ablation) =
            (dag(p, best.as_ref()), Ablation::without(&without).map_err(exception)?);
        self.0.start(starts, best.as_ref(), goals(asked), ablation).map(run).map_err(exception)
    }

    fn restore(&self, py: Python<'_>, round: &[u8], chains: Vec<Vec<u8>>) -> PyResult<Run> {
        let restored = py.detach(|| {
            let chains = chains.iter().map(|chain| bytes::from_bytes(chain));
            let (round, chains) =
                (bytes::from_bytes(round)?, chains.collect::<Result<Vec<_>, _>>()?);
            self.0.check(&round, &chains).map(|()| (round, chains))
        });
        restored.map(run).map_err(exception)
    }

    fn advance(
        &self,
        py: Python<'_>,
        round: &Round,
        chain: &PosteriorChain,
        seconds: f64,
        patience: f64,
        stop: &Stop,
    ) -> PosteriorChain {
        PosteriorChain(py.detach(|| self.0.advance(&round.0, &chain.0, seconds, patience, &stop.0)))
    }

    fn end_round(
        &self,
        py: Python<'_>,
        round: &Round,
        chains: Chains<'_>,
        threads: usize,
    ) -> PyResult<Run> {
        let (learner, round, chains) = (self.0.clone(), round.0.clone(), core_chains(&chains));
        let work = round.ending_work(chains.len());
        call(py, work, move |_| learner.end_round(&round, chains, threads)).map(run)
    }

    fn outcome(&self, py: Python<'_>, round: &Round, chains: Chains<'_>) -> Option<Outcome> {
        let chains = core_chains(&chains);
        py.detach(|| round.0.outcome(&chains)).map(Outcome)
    }

    fn limit_caches(&self, bytes: usize) {
        self.0.limit_caches(bytes);
    }

    fn rest(&self) {
        self.0.rest();
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Round(core::Round);

picklable! {
    impl Round {
        #[getter]
        fn number(&self) -> usize {
            self.0.number()
        }

        #[getter]
        fn finished(&self) -> bool {
            self.0.is_finished()
        }

        #[getter]
        fn largest_error(&self) -> f64 {
            self.0.largest_error()
        }

        fn is_over_for(&self, chain: &PosteriorChain) -> bool {
            self.0.is_over_for(&chain.0)
        }

        fn progress(&self, chains: Chains<'_>) -> f64 {
            self.0.progress(&core_chains(&chains))
        }

        fn extended(&self, asked: GivenGoals) -> Self {
            Self(self.0.extended(goals(asked)))
        }
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct PosteriorChain(core::PosteriorChain);

picklable! {
    impl PosteriorChain {
        #[getter]
        fn has_draws(&self) -> bool {
            self.0.has_draws()
        }

        fn start<'py>(&self, py: Python<'py>) -> PyResult<PlainStart<'py>> {
            plain(py, self.0.start())
        }
    }
}
