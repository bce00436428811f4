//! Reads what is of lasting use in the arrays `model` and `walker_…` of a posterior file of format
//! 1. They are in the postcard format, and only their first fields are read. This file never changes.

use serde::Deserialize;

use crate::posterior::model::Start;
use crate::{Arrays, Dag, Error, Evidence, Generator, Result, Vertex};

#[derive(Deserialize)]
enum Statistics {
    Gaussian { prior: [f64; 2], starts: Vec<u32>, units: Vec<f64>, groups: Vec<(f64, Vec<f64>)> },
    Discrete { ess: f64, levels: Vec<u16>, rows: Vec<Vec<u16>>, counts: Vec<u8>, starts: Vec<u32> },
}

fn first_fields<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T> {
    postcard::from_bytes(bytes).map_err(|_| Error::State("the state of the run cannot be read"))
}

/// The statistics of the table.
pub fn evidence(model: &[u8]) -> Result<Evidence> {
    let (p, targets, statistics): (u16, Vec<Vec<u16>>, Statistics) = first_fields(model)?;
    let arrays = Arrays::default()
        .with("n_columns", vec![p])
        .with("target_sizes", targets.iter().map(|set| set.len() as u16).collect())
        .with("targets", targets.concat());
    let (name, arrays) = match statistics {
        Statistics::Gaussian { prior, starts, units, groups } => {
            let n_rows = groups.iter().map(|group| group.0 as u32).collect();
            let matrices = groups.into_iter().flat_map(|group| group.1).collect();
            let arrays = arrays.with("prior", prior.into()).with("starts", starts);
            (
                "gaussian",
                arrays.with("units", units).with("n_rows", n_rows).with("matrices", matrices),
            )
        }
        Statistics::Discrete { ess, levels, rows, counts, starts } => {
            let arrays =
                arrays.with("ess", vec![ess]).with("levels", levels).with("starts", starts);
            let counts = counts.into_iter().map(u16::from).collect();
            ("discrete", arrays.with("distinct_rows", rows.concat()).with("counts", counts))
        }
    };
    Evidence::from_arrays(name, arrays)
}

/// A chain's generator and its cold graph.
pub fn start(walker: &[u8]) -> Result<Start> {
    type Meter<'a> = (&'a [u8], f64);
    let (generator, _, graphs): (Generator, Meter<'_>, Vec<Vec<Vec<u32>>>) = first_fields(walker)?;
    let graph = graphs.first().and_then(|parents| {
        let families = Vertex::all(parents.len()).zip(parents);
        let edges = families.flat_map(|(v, set)| set.iter().map(move |&u| (Vertex(u), v)));
        Dag::new(parents.len(), &Vec::from_iter(edges)).ok()
    });
    Ok(Start { generator, graph })
}
