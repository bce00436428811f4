//! What setting one variable would do to another, over the drawn DAGs and their parameters.

mod ancestry;
mod discrete;
mod elimination;
mod linear;
mod targets;
mod urns;

use rand::SeedableRng;

use self::ancestry::Ancestry;
pub use self::discrete::known_effect;
pub use self::targets::TargetMeans;
pub use self::urns::SIMULATED_ROWS;
use crate::score::discrete::Discrete;
use crate::score::gaussian::Gaussian;
use crate::{DagSample, Error, Evidence, Generator, Result, Share, Stop};

/// A column to be set. A discrete one goes from one level to another.
#[derive(Clone, Copy, Debug)]
pub struct Cause {
    /// Its number.
    pub column: usize,
    /// The level before.
    pub from: u16,
    /// The level after.
    pub to: u16,
}

/// The effects of some columns, each by itself, on one other.
#[derive(Clone, Debug)]
pub struct Question {
    /// None of them is the response.
    pub causes: Vec<Cause>,
    /// The column that is watched.
    pub response: usize,
    /// The level whose chance is watched, if the table is discrete.
    pub level: u16,
    /// Whether each column is discrete.
    pub is_discrete: Vec<bool>,
}

/// How the effect in one draw was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Route {
    /// No directed path leads from the cause to the response, so the effect is zero.
    Absent,
    /// It is exact for the drawn parameters.
    Exact,
    /// It was simulated, or a discrete column of a mixed table passes it on as if it were linear.
    Approximate,
}

/// One effect for each cause and each draw, cause by cause.
pub struct Effects {
    /// In the table's own units.
    pub values: Vec<f64>,
    /// How each was found.
    pub routes: Vec<Route>,
    /// Each cause's standard deviation, or 1 in a discrete table.
    pub spreads: Vec<f64>,
    n_draws: usize,
}

impl Effects {
    /// Draws parameters for each DAG, from their law given the rows on which each vertex is scored.
    pub fn draw(
        evidence: &Evidence,
        sample: &DagSample,
        question: &Question,
        seed: u64,
        done: &Share,
        stop: &Stop,
    ) -> Result<Self> {
        let p = evidence.n_columns();
        let is_cause = |cause: &Cause| cause.column < p && cause.column != question.response;
        if [sample.n_vertices(), question.is_discrete.len()] != [p, p]
            || question.response >= p
            || !question.causes.iter().all(is_cause)
        {
            return Err(misfit());
        }
        let (n_draws, n_causes) = (sample.n_draws(), question.causes.len());
        let mut found = Self {
            values: vec![0.0; n_causes * n_draws],
            routes: vec![Route::Absent; n_causes * n_draws],
            spreads: vec![1.0; n_causes],
            n_draws,
        };
        let job = Job { evidence, sample, question, seed, done, stop };
        match (evidence.score_as::<Gaussian>(), evidence.score_as::<Discrete>()) {
            (Some(score), _) => linear::fill(&job, score, &mut found)?,
            (_, Some(score)) => discrete::fill(&job, score, &mut found)?,
            _ => return Err(Error::Argument("this score has no parameters to draw".into())),
        }
        Ok(found)
    }

    fn set(&mut self, cause: usize, draw: usize, value: f64, route: Route) {
        self.values[cause * self.n_draws + draw] = value;
        self.routes[cause * self.n_draws + draw] = route;
    }
}

struct Job<'a> {
    evidence: &'a Evidence,
    sample: &'a DagSample,
    question: &'a Question,
    seed: u64,
    done: &'a Share,
    stop: &'a Stop,
}

impl Job<'_> {
    /// Each vertex of each draw has a stream of its own, so that its parameters are the same
    /// whichever effects are asked for.
    fn generator(&self, draw: usize, v: usize) -> Generator {
        Generator::seed_from_u64(self.seed ^ (draw * self.sample.n_vertices() + v) as u64)
    }

    /// Finds the ancestors of the response in one draw. A lone cause loses its parents.
    fn climb(&self, ancestry: &mut Ancestry, draw: usize) -> Result<()> {
        let cut = if let [only] = self.question.causes[..] { Some(only.column) } else { None };
        ancestry.load(self.sample.edges_of(draw));
        ancestry.climb(self.question.response, cut);
        self.done.set(draw as f64 / self.sample.n_draws() as f64);
        self.stop.check()
    }
}

fn misfit() -> Error {
    Error::Argument("the causes, the response or their levels are not those of the table".into())
}
