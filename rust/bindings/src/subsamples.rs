//! The subsamples of a table, and the rounds of a run on them.

use std::sync::Arc;

use mecrs_core::{self as core, Options, Start, bytes};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::calls::{LONG, call, exception};
use crate::convert;
use crate::evidence::Rows;
use crate::learning::{Assumptions, GivenGoals, PlainStart, goals, plain};
use crate::outcome::Outcome;
use crate::pickling::picklable;
use crate::sampling::Stop;

type Streams<'py> = Vec<PyRef<'py, Stream>>;
type Run = (SubsampleRound, Vec<Stream>);

fn run((round, streams): (core::SubsampleRound, Vec<core::Stream>)) -> Run {
    (SubsampleRound(round), streams.into_iter().map(Stream).collect())
}

fn core_streams(streams: &Streams<'_>) -> Vec<core::Stream> {
    streams.iter().map(|stream| stream.0.clone()).collect()
}

/// It pickles by the arguments that made it.
#[pyclass(frozen, module = "mecrs._core")]
pub struct Subsampler(Arc<core::Subsampler>, Py<PyTuple>);

#[pymethods]
impl Subsampler {
    #[new]
    fn new<'py>(
        kind: String,
        rows: &Bound<'py, Rows>,
        options: Options,
        assumptions: &Bound<'py, Assumptions>,
        worth: f64,
    ) -> PyResult<Self> {
        let given = (&kind, rows, &options, assumptions, worth).into_pyobject(rows.py())?.unbind();
        let (table, assumptions) = (rows.get().0.clone(), assumptions.get().0.clone());
        let made = call(rows.py(), LONG, move |stop| {
            core::Subsampler::new(table, (kind, options), assumptions, worth, stop)
        });
        Ok(Self(made?.into(), given))
    }

    fn __getnewargs__(&self) -> &Py<PyTuple> {
        &self.1
    }

    #[getter]
    fn size(&self) -> usize {
        self.0.size()
    }

    #[getter]
    fn by_counts(&self) -> bool {
        self.0.by_counts()
    }

    fn start(
        &self,
        py: Python<'_>,
        seeds: Vec<Vec<u8>>,
        asked: GivenGoals,
        patience: f64,
    ) -> PyResult<Run> {
        let start =
            |seed: &Vec<u8>| Ok(Start { generator: convert::generator(seed)?, graph: None });
        let (subsampler, starts) =
            (self.0.clone(), seeds.iter().map(start).collect::<PyResult<_>>()?);
        call(py, LONG, move |stop| subsampler.start(starts, goals(asked), patience, stop)).map(run)
    }

    fn restore(&self, py: Python<'_>, round: &[u8], chains: Vec<Vec<u8>>) -> PyResult<Run> {
        let restored = py.detach(|| {
            let streams = chains.iter().map(|stream| bytes::from_bytes(stream));
            let (round, streams) =
                (bytes::from_bytes(round)?, streams.collect::<Result<Vec<_>, _>>()?);
            self.0.check(&round, &streams).map(|()| (round, streams))
        });
        restored.map(run).map_err(exception)
    }

    fn advance(
        &self,
        py: Python<'_>,
        round: &SubsampleRound,
        chain: &Stream,
        seconds: f64,
        patience: f64,
        stop: &Stop,
    ) -> PyResult<Stream> {
        let stream = py.detach(|| self.0.advance(&round.0, &chain.0, seconds, patience, &stop.0));
        stream.map(Stream).map_err(exception)
    }

    fn end_round(&self, round: &SubsampleRound, chains: Streams<'_>, threads: usize) -> Run {
        let (streams, _) = (core_streams(&chains), threads);
        run((round.0.next(&streams), streams))
    }

    fn outcome(
        &self,
        py: Python<'_>,
        round: &SubsampleRound,
        chains: Streams<'_>,
    ) -> PyResult<Option<Outcome>> {
        let streams = core_streams(&chains);
        Ok(py.detach(|| self.0.outcome(&round.0, &streams)).map_err(exception)?.map(Outcome))
    }

    fn limit_caches(&self, bytes: usize) {
        self.0.limit_caches(bytes);
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct SubsampleRound(core::SubsampleRound);

picklable! {
    impl SubsampleRound {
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

        fn is_over_for(&self, chain: &Stream) -> bool {
            self.0.is_over_for(&chain.0)
        }

        fn progress(&self, chains: Streams<'_>) -> f64 {
            self.0.progress(&core_streams(&chains))
        }

        fn extended(&self, asked: GivenGoals) -> Self {
            Self(self.0.extended(goals(asked)))
        }
    }
}

#[pyclass(frozen, module = "mecrs._core")]
pub struct Stream(core::Stream);

picklable! {
    impl Stream {
        #[getter]
        fn has_draws(&self) -> bool {
            self.0.has_draws()
        }

        fn start<'py>(&self, py: Python<'py>) -> PyResult<PlainStart<'py>> {
            plain(py, self.0.start())
        }
    }
}
