use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::super::{Scorer, Set};
use crate::{Evidence, Generator, Options, Stop, Table, Values};

/// A number, its curve, and five and two levels of it; with gaps, and an experiment on the curve.
/// If `is_discrete`, the numbers are cut into levels too.
fn evidence(rows: usize, is_discrete: bool) -> Evidence {
    let rng = &mut Generator::seed_from_u64(1);
    let cause = Vec::from_iter((0..rows).map(|_| rng.sample::<f64, _>(StandardNormal)));
    let column = |(power, levels): (i32, usize)| {
        let levels = if levels == 0 && is_discrete { 7 } else { levels };
        let values = cause.iter().map(|x| match rng.random_bool(0.1) {
            true => f64::NAN,
            false => x.powi(power) + 0.7 * rng.sample::<f64, _>(StandardNormal),
        });
        let code = |x: f64| if x.is_nan() { u16::MAX } else { (x + 2.0) as u16 % levels as u16 };
        match levels {
            0 => Values::Continuous(values.collect()),
            _ => Values::Discrete { codes: values.map(code).collect(), levels },
        }
    };
    let columns =
        [(1, 0), (2, 0), (1, 5), (2, 2), (1, 0), (2, 5), (1, 5), (3, 0)].map(column).into();
    let experiments = (0..rows).map(|row| u32::from(row % 3 == 0)).collect();
    let table = Table::new(columns, vec![vec![], vec![1]], experiments).unwrap();
    let made = Evidence::named("flexible", &table, &Options::new(), &Stop::default()).unwrap();
    Evidence::from_arrays("flexible", made.to_arrays()).unwrap()
}

fn each_family(mut check: impl FnMut(&Evidence, &mut Scorer, usize, Set)) {
    for (rows, is_discrete) in [(2000, false), (30, false), (2000, true), (60, true)] {
        let evidence = evidence(rows, is_discrete);
        let scorer = &mut Scorer::new(&evidence, 1 << 20);
        for (v, mask) in (0..8).flat_map(|v| (0..256).map(move |mask| (v, mask))) {
            if mask >> v & 1 == 0 {
                check(&evidence, scorer, v, (0..8).filter(|u| mask >> u & 1 == 1).collect());
            }
        }
    }
}

#[test]
fn one_pass_over_all_columns_finds_every_family_above_the_floor() {
    each_family(|evidence, scorer, v, set| {
        let now = scorer.family(evidence, v, set.items());
        let found = scorer.additions(evidence, v, set.items(), now - 5.0);
        for u in (0..8).filter(|&u| u != v && !set.has(u)) {
            let score = scorer.family(evidence, v, set.with(u).items());
            let listed = found.iter().find(|it| usize::from(it.0) == u);
            assert_eq!(listed.is_some(), score > now - 5.0, "{v} {set:?} {u}");
            assert!(listed.is_none_or(|it| (it.1 - score).abs() < 1e-5));
        }
    });
}

#[test]
fn reversing_a_covered_edge_changes_no_score_unless_an_experiment_tells() {
    let mut told = 0;
    each_family(|evidence, scorer, v, set| {
        for u in (0..v).filter(|&u| !set.has(u)) {
            let mut both = |first: usize, second: usize| {
                scorer.family(evidence, first, set.items())
                    + scorer.family(evidence, second, set.with(first).items())
            };
            let (forward, backward) = (both(u, v), both(v, u));
            if u == 1 || v == 1 {
                told += usize::from((forward - backward).abs() > 1.0);
            } else {
                assert!((forward - backward).abs() < 1e-5, "{u} {v} {set:?}: {forward} {backward}");
            }
        }
    });
    assert!(told > 100);
}
