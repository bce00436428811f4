"""What the tests of learning share."""

from pathlib import Path

import numpy as np
import pytest

import mecrs

ROOT = Path(__file__).resolve().parents[2]
GARDEN = ROOT / "examples" / "garden.csv"
KINDS = ("arc", "adjacent", "compelled", "undirected", "ancestor")

both_methods = pytest.mark.parametrize("method", ["exact", "mcmc"])
every_method = pytest.mark.parametrize("method", ["subsample", "exact", "mcmc"])


def linear_columns(p=5, rows=40, seed=0, strength=0.6):
    """Each column has up to two of the earlier ones as its causes."""
    rng = np.random.default_rng(seed)
    columns = []
    for v in range(p):
        causes = rng.permutation(v)[: rng.integers(1, 3)]
        column = rng.normal(size=rows) + strength * sum(columns[u] for u in causes)
        columns.append(column / column.std())
    return columns


def dense_columns(p=9, rows=300, seed=0):
    """Every earlier column is a cause, so that the chains are tempered."""
    rng = np.random.default_rng(seed)
    weights = np.triu(rng.choice([-0.7, 0.7], size=(p, p)), 1)
    return list((rng.normal(size=(rows, p)) @ np.linalg.inv(np.eye(p) - weights)).T)


def as_levels(column, count):
    """Codes 0 to count - 1, each of which occurs."""
    return column.argsort().argsort() * count // len(column)


def columns_for(score, p=5, rows=40, seed=0):
    """A small table that leaves much in doubt. Integer columns are discrete."""
    strength = 1.0 if score == "bdeu" else 0.6
    return [
        as_levels(column, 2 + v % 3 // 2)
        if score == "bdeu" or (score == "mixed" and v % 2 == 0)
        else 3 * column + v
        for v, column in enumerate(linear_columns(p, rows, seed, strength))
    ]


def named(columns):
    return dict(zip("abcdefghijklmnopqrstuvwxyz", columns, strict=False))


def assert_same_posterior(found, expected):
    """Bit for bit."""
    assert found.settings == expected.settings
    assert (found.vertices, found.converged) == (expected.vertices, expected.converged)
    for kind in KINDS:
        np.testing.assert_array_equal(found.edges(kind).values, expected.edges(kind).values)
        np.testing.assert_array_equal(found.edges(kind).stderr, expected.edges(kind).stderr)
    np.testing.assert_array_equal(found.trace["log_posterior"], expected.trace["log_posterior"])
    assert found.dags == expected.dags
    assert found.best == expected.best
    assert str(found.summary()) == str(expected.summary())


def worst_deviation(edges, truth, draws):
    """The largest distance from the truth, in errors. No rare event is judged by its own count."""
    floor = np.sqrt(truth.clip(0, 1) * (1 - truth).clip(0, 1) / draws) + 1 / draws
    return (np.abs(edges.values - truth) / np.maximum(edges.stderr, floor)).max()


def sachs_dag(shared_data):
    rows = (shared_data / "networks" / "sachs.csv").read_text().lower().replace("plcg", "plc")
    edges = [row.split(",") for row in rows.split()[1:]]
    return mecrs.DAG(sorted({name for edge in edges for name in edge}), edges)
