//! Pools what the searches have found, and moves the chains that are far behind it.

use super::{Mechanism, Plan, Report, TUNING};
use crate::posterior::diagnose::{Estimates, Standing};
use crate::posterior::model::Link;
use crate::posterior::search::{Climber, Dispute, Region, compare, graft, improve, note_disputes};
use crate::score::Column;

/// Takes every better region into the best graph, and notes the discoveries among them. Returns the
/// regions where local optima differ, and whether a chain was moved.
pub(crate) fn pool_findings(
    climber: &mut Climber<'_>,
    standing: &mut Standing,
    reports: &mut [&mut Report],
    plan: &Plan,
    estimates: &Estimates,
) -> (Vec<Dispute>, bool) {
    let findings = Vec::from_iter(reports.iter().filter_map(|report| report.findings.clone()));
    let (Standing { best, news, .. }, chances) = (&mut *standing, estimates.chances());
    let mut has_gained = vec![plan.batches == 0; best.len()];
    news.clear();
    let nearest = findings.iter().map(|found| (&found.nearest, false));
    for (graph, is_searched) in nearest.chain(findings.iter().map(|found| (&found.best, true))) {
        let is_unexpected = |&(v, u): &Link| {
            let has = f64::from(u8::from(graph[usize::from(v)].has(u.into())));
            (has - chances.get(&(v, u)).unwrap_or(&0.0)).abs() > TUNING.sure
        };
        let gains = improve(climber, best, graph).into_iter();
        for (region, _) in gains.filter(|found| found.1 > TUNING.discovery) {
            region.vertices.iter().for_each(|&v| has_gained[usize::from(v)] = true);
            if is_searched && region.links.iter().any(is_unexpected) {
                news.extend(region.vertices);
            }
        }
    }
    let mut disputes = Vec::from_iter(findings.iter().flat_map(|it| it.disputes.iter().cloned()));
    for (found, next) in findings.iter().zip(findings.iter().cycle().skip(1)) {
        note_disputes(climber, &found.nearest, best, &mut disputes);
        note_disputes(climber, &found.nearest, &next.nearest, &mut disputes);
    }

    // Smaller gaps are left for a chain to cross, as a test of it. Nor is it moved back to an old
    // optimum, which it may have had good reason to leave.
    let is_hopeless = |(Region { vertices, .. }, gain): &(Region, f64)| {
        *gain > TUNING.hopeless + TUNING.hopeless_a_vertex * vertices.len() as f64
            && vertices.iter().any(|&v| has_gained[usize::from(v)])
    };
    let (rescues, mut has_moved) = (plan.ablation.keeps(Mechanism::Rescue), false);
    for (report, found) in reports.iter_mut().zip(&findings) {
        let regions = compare(climber, &found.nearest, best).into_iter().filter(is_hopeless);
        let behind: Vec<Column> = regions.flat_map(|found| found.0.vertices).collect();
        if rescues && plan.ladder.is_cold() && !behind.is_empty() {
            let mut graph = found.nearest.clone();
            let fits = graft(&mut graph, best, &behind);
            report.graphs[0] = if fits { graph } else { best.clone() };
            news.extend(behind);
            has_moved = true;
        }
    }
    news.sort_unstable();
    news.dedup();
    if has_gained.contains(&true) {
        standing.last_gain = standing.rounds;
    }
    (disputes, has_moved)
}
