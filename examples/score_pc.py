"""Scores causal-learn's PC algorithm on uniform classes, and on the usual random-order DAGs.

Both kinds of graph have the same numbers of vertices and edges. Needs causal-learn and gadjid.

    python examples/score_pc.py --graphs 100
"""

import argparse

import gadjid
import numpy as np
from causallearn.search.ConstraintBased.PC import pc
from numpy.typing import NDArray
from tabulate import tabulate

import mecrs


def random_order_dag(n_vertices: int, n_edges: int, rng: np.random.Generator) -> mecrs.DAG:
    """Uniform pairs of vertices, oriented along a uniform order."""
    pairs = np.column_stack(np.triu_indices(n_vertices, 1))
    return mecrs.DAG(n_vertices, rng.permutation(n_vertices)[rng.choice(pairs, n_edges, False)])


def simulate(dag: mecrs.DAG, n_samples: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """A linear Gaussian model, X = X W + noise, with weights between 0.5 and 1 in size."""
    edges = dag.to_numpy("row-to-column")
    weights = edges * rng.uniform(0.5, 1, edges.shape) * rng.choice([-1, 1], edges.shape)
    noise = rng.standard_normal((n_samples, dag.n_vertices))
    return np.asarray(noise @ np.linalg.inv(np.eye(dag.n_vertices) - weights))


def score(dag: mecrs.DAG, n_samples: int, rng: np.random.Generator) -> dict[str, float] | None:
    """The distances from the true class to PC's, or None if PC's graph has no class."""
    found = pc(simulate(dag, n_samples, rng), alpha=0.01, show_progress=False)
    try:
        # On a finite sample, PC may give a graph with a cycle or with no consistent extension.
        learned = mecrs.CPDAG.from_causallearn(found, complete=True)
    except mecrs.InvalidGraphError:
        return None
    truth, guess = dag.to_cpdag().to_numpy("gadjid"), learned.to_numpy("gadjid")
    direction = "from row to column"
    return {
        "SHD": gadjid.shd(truth, guess)[1],
        "parent AID": gadjid.parent_aid(truth, guess, edge_direction=direction)[0],
        "ancestor AID": gadjid.ancestor_aid(truth, guess, edge_direction=direction)[0],
    }


def mean_and_error(values: list[float]) -> str:
    """The mean and its standard error."""
    if len(values) < 2:
        return "too few"
    return f"{np.mean(values):.3f} ± {np.std(values, ddof=1) / len(values) ** 0.5:.3f}"


def column(dags: list[mecrs.DAG], n_samples: int, rng: np.random.Generator) -> dict[str, str]:
    """The results for one kind of graph."""
    shares = [dag.to_cpdag().statistics()["directed_fraction"] for dag in dags]
    scores = [found for dag in dags if (found := score(dag, n_samples, rng))]
    return {
        "directed share of the true class": mean_and_error(shares),
        "PC's graph has a class": f"{len(scores)} of {len(dags)}",
        **{
            f"{name}, where it has": mean_and_error([found[name] for found in scores])
            for name in ("SHD", "parent AID", "ancestor AID")
        },
    }


def main() -> None:
    """Prints the two columns side by side."""
    parser = argparse.ArgumentParser(description="Score PC on two kinds of random graph.")
    parser.add_argument("--vertices", type=int, default=10)
    parser.add_argument("--edges", type=int, default=10)
    parser.add_argument("--graphs", type=int, default=50)
    parser.add_argument("--samples", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)

    space = mecrs.Space(args.vertices, min_edges=args.edges, max_edges=args.edges)
    members = [c.random_dag(rng) for c in mecrs.random_cpdags(space, args.graphs, seed=rng)]
    usual = [random_order_dag(args.vertices, args.edges, rng) for _ in range(args.graphs)]
    left, right = column(members, args.samples, rng), column(usual, args.samples, rng)
    rows = [(name, left[name], right[name]) for name in left]
    print(f"PC on {args.vertices} vertices, {args.edges} edges and {args.samples:,} samples")
    print(tabulate(rows, ["", "uniform classes", "random-order DAGs"]))


if __name__ == "__main__":
    main()
