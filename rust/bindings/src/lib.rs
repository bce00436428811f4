//! `mecrs._core`: converts values, releases the GIL and maps errors. `_core.pyi` documents it.

mod ancestral;
mod calls;
mod causal;
mod convert;
mod draws;
mod effects;
mod evidence;
mod exact;
mod graphs;
mod learning;
mod outcome;
mod pickling;
mod quantiles;
mod sampling;
mod subsamples;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use mecrs_core::{Method, Operator, Prior, State, Statistic};
    use pyo3::prelude::*;
    use pyo3::types::{IntoPyDict, PyTuple};

    #[pymodule_export]
    use crate::ancestral::Mag;
    #[pymodule_export]
    use crate::calls::Defect;
    #[pymodule_export]
    use crate::causal::{Background, Mpdag, Pdag, Ranking, fewest_targets};
    #[pymodule_export]
    use crate::convert::index_pairs;
    #[pymodule_export]
    use crate::draws::{ClassSample, DagSample};
    #[pymodule_export]
    use crate::effects::{draw_effects, known_effect, target_means};
    #[pymodule_export]
    use crate::evidence::{Evidence, Rows};
    #[pymodule_export]
    use crate::exact::{Enumeration, estimate_count, random_dags, verify};
    #[pymodule_export]
    use crate::graphs::{Cpdag, Dag, Members, Space};
    #[pymodule_export]
    use crate::learning::{Assumptions, Model, PosteriorChain, Round, start_from_format_1};
    #[pymodule_export]
    use crate::outcome::Outcome;
    #[pymodule_export]
    use crate::quantiles::{critical_value, normal_quantiles};
    #[pymodule_export]
    use crate::sampling::{Chain, Piece, Stop, check_state, run_piece};
    #[pymodule_export]
    use crate::subsamples::{Stream, SubsampleRound, Subsampler};

    #[pymodule_init]
    fn constants(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))?;
        module.add("MAX_VERTICES", mecrs_core::MAX_VERTICES)?;
        module.add("MAX_EDGES", mecrs_core::MAX_EDGES)?;
        module.add("MAX_COUNTED_VERTICES", mecrs_core::MAX_COUNTED_VERTICES)?;
        module.add("MAX_EXACT_VERTICES", mecrs_core::MAX_EXACT_VERTICES)?;
        module.add("CLIMBS", mecrs_core::CLIMBS)?;
        module.add("MAX_COLUMNS", mecrs_core::MAX_COLUMNS)?;
        module.add("MAX_EXACT_COLUMNS", mecrs_core::MAX_EXACT_COLUMNS)?;
        module.add("MAX_DISTRICT", mecrs_core::MAX_DISTRICT)?;
        module.add("MAX_HEAD", mecrs_core::MAX_HEAD)?;
        module.add("MAX_PARENTS", mecrs_core::MAX_PARENTS)?;
        module.add("SIMULATED_ROWS", mecrs_core::SIMULATED_ROWS)?;
        module.add("SAMPLER_VERSION", mecrs_core::SAMPLER_VERSION)?;
        module.add("CACHE_BYTES", mecrs_core::CACHE_BYTES)?;
        module.add("COARSEST_PRECISION", mecrs_core::COARSEST_PRECISION)?;
        module.add("SUBSAMPLE_PRECISION", mecrs_core::SUBSAMPLE_PRECISION)?;
        let py = module.py();
        let names = |names: Vec<&str>| PyTuple::new(py, names);
        module.add("STATISTICS", names(Statistic::names())?)?;
        module.add("DEFAULT_STATISTICS", names(Statistic::default_names())?)?;
        module.add("INTEGER_STATISTICS", names(Statistic::integer_names())?)?;
        module.add("PRIORS", names(Prior::NAMED.map(|named| named.0).into())?)?;
        module.add("MECHANISMS", names(mecrs_core::Ablation::NAMES.into())?)?;
        module.add("METHODS", names(Method::names())?)?;
        module.add("MOVES", names(Method::moves())?)?;
        module.add("WEIGHTED_METHODS", names(Method::weighted_names())?)?;
        let kinds = Operator::examples()
            .map(|it| (it.kind(), (it.inverse().kind(), it.pattern(), it.is_symmetric())));
        module.add("OPERATOR_KINDS", kinds.into_py_dict(py)?)?;
        module.add("STATE_COUNTERS", State::COUNTERS)?;
        module.add("STATE_REALS", State::REALS)
    }
}
