"""How often effects and checks are right: `python benches/accuracy.py effects`, or `check`."""

import argparse
import warnings

import numpy as np

import mecrs
import studies
from learning import worlds


def effects(names: list[str], seeds: range, precision: float | None) -> None:
    print("| Studies | Covered | Yes-or-no cause | Number | Width | Covered, true set | Raw |")
    print("|---|---|---|---|---|---|---|")
    for name in names or studies.SCENARIOS:
        found = np.array([_study(studies.SCENARIOS[name], seed, precision) for seed in seeds])
        covered, width, known, known_width, raw = found.T
        is_even = np.array(seeds) % 2 == 0
        shares = [covered, covered[is_even], covered[~is_even]]
        cells = [f"{share.mean():.1%}" for share in shares]
        cells += [f"{width.mean() / known_width.mean():.2f}", f"{known.mean():.1%}"]
        print(f"| {name} | {' | '.join(cells)} | {raw.mean():.0%} |", flush=True)


def _study(scenario: studies.Scenario, seed: int, precision: float | None) -> list[float]:
    study = studies.draw(scenario, seed)
    table, found = mecrs.Table(study.columns, missing="impute"), []
    posterior = mecrs.learn(
        table, knowledge=study.knowledge, precision=precision, cores=1, seed=seed
    )
    for effect in (
        posterior.effect("x", "y"),
        mecrs.effect(study.oracle, table, "x", "y", seed=seed),
        mecrs.effect(mecrs.DAG(["x", "y"], [("x", "y")]), table, "x", "y", seed=seed),
    ):
        low, high = effect.interval()
        found += [low <= study.truth <= high, high - low]
    return found[:5]


def check(names: list[str], seeds: range, columns: int = 12, rows: int = 1000) -> None:
    print("| World | True graph: no sure disagreement | Deleted edge first | Named to add |")
    print("|---|---|---|---|")
    for name in names or worlds.TEN:
        found = np.mean([_checks(name, seed, columns, rows) for seed in seeds], axis=0)
        print(f"| {name} | {' | '.join(f'{share:.0%}' for share in found)} |", flush=True)


def _checks(name: str, seed: int, columns: int, rows: int) -> list[bool]:
    world = worlds.draw(name, seed, columns, rows)
    table, labels = mecrs.Table(world.columns, missing="impute"), list(world.columns)
    edges = [(labels[u], labels[v]) for u, v in np.argwhere(world.arcs)]
    whole = mecrs.check(mecrs.DAG(labels, edges), table)
    deleted = set(edges.pop(np.random.default_rng(seed).integers(len(edges))))
    less = mecrs.check(mecrs.DAG(labels, edges), table)
    return [
        all(row.probability < worlds.SURE for row in whole.missing),
        bool(less.missing) and set(less.missing[0][:2]) == deleted,
        set(less.best_edge or ()) == deleted,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("effects", "check"))
    parser.add_argument("names", nargs="*", help="scenarios or worlds; by default all")
    parser.add_argument("--count", type=int, default=200, help="tables of each")
    parser.add_argument("--first-seed", type=int, default=10_000, help="tuning used lower ones")
    parser.add_argument("--precision", type=float, help="for learn")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.count)
    warnings.simplefilter("ignore", UserWarning)
    if args.what == "check":
        check(args.names, seeds)
    else:
        effects(args.names, seeds, args.precision)


if __name__ == "__main__":
    main()
