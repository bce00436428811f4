"""Real tables: reference posteriors, knowledge files, and runs with no argument."""

import csv

import numpy as np
import pytest

import mecrs
from mecrs.cli import main

pytestmark = pytest.mark.filterwarnings("ignore:The bound max_parents", "ignore::mecrs.DataWarning")


def slow(*values):
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def distance_from_reference(shared_data, name, method):
    with (shared_data / "posteriors" / "index.csv").open() as file:
        (entry,) = [row for row in csv.DictReader(file) if row["file"] == f"{name}.csv"]
    table = mecrs.read_table(shared_data / entry["table"])
    options = {"score": entry["score"], "max_parents": int(entry["max_parents"]), "method": method}
    posterior = mecrs.learn(table, seed=1, **options)
    assert posterior.converged
    expected = np.zeros((len(table.names),) * 2)
    with (shared_data / "posteriors" / entry["file"]).open() as file:
        for source, target, chance in list(csv.reader(file))[1:]:
            expected[table.names.index(source), table.names.index(target)] = chance
    return np.abs(posterior.edges().values - expected).max()


SMALL = ["asia-1000", "college-plans", "sachs-discrete", "sachs-log-853", "winequality-red"]


@pytest.mark.parametrize("name", SMALL + slow("zoo", "zoo-5", "cancer-17"))
def test_the_exact_method_matches_the_exact_references(shared_data, name):
    assert distance_from_reference(shared_data, name, "exact") < 1e-5


@pytest.mark.slow
@pytest.mark.parametrize("name", [*SMALL, "child-1000", "alarm-1000", "ecoli70-100"])
def test_the_chain_reaches_the_references(shared_data, name):
    assert distance_from_reference(shared_data, name, "mcmc") < 0.05


# The number of variables, or what the refusal says.
OUTCOMES = {
    "abalone.mixed.maximum.3.txt": 9,
    "airfoil-self-noise.continuous.txt": 6,
    "auto-mpg.data.mixed.max.3.categories.txt": 8,
    "cancer-17.csv": 17,
    "cancer-30.csv": 30,
    "college-plans.discrete.txt": 5,
    "crx.data.mixed.maximum.14.txt": 16,
    "cystic-fibrosis-20180726-simplified.continuous.txt": 43,
    "penguins_raw.csv": 12,
    "residential-building.continuous.txt": 109,
    "sachs-discrete.csv": 11,
    "sachs-log-853.csv": 11,
    "sachs-raw.csv.gz": 11,
    "winequality-red.continuous.txt": 12,
    "zoo.csv": 17,
}


def test_each_public_table_has_an_outcome(shared_data):
    names = {path.name for path in (shared_data / "tables").iterdir()}
    assert {name for name in names if "knowledge" not in name} == OUTCOMES.keys()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "expected"), OUTCOMES.items(), ids=OUTCOMES)
def test_every_table_runs_with_no_flag_or_says_which_would_help(
    shared_data, capsys, name, expected
):
    """The time limit changes nothing of how a table is read or scored."""
    path = shared_data / "tables" / name
    code = main(["learn", str(path), "--max-seconds", "0.2", "--seed", "1"])
    out, err = capsys.readouterr()
    if isinstance(expected, str):
        assert (code, out) == (2, "")
        assert expected in err
    else:
        assert code == 0, err
        assert f"among {expected} variables" in out
        assert "What is assumed" in out


@pytest.mark.parametrize("method", ["exact", *slow("mcmc")])
@pytest.mark.parametrize(
    ("table", "file"),
    [
        ("airfoil-self-noise.continuous.txt", "airfoil-self-noise.knowledge.txt"),
        ("auto-mpg.data.mixed.max.3.categories.txt", "auto-mpg.knowledge.txt"),
        ("winequality-red.continuous.txt", "wine.quality.knowledge.txt"),
    ],
)
def test_no_draw_breaks_a_knowledge_file(shared_data, table, file, method):
    table, file = shared_data / "tables" / table, shared_data / "tables" / file
    posterior = mecrs.learn(table, knowledge=file, method=method, seed=1)
    knowledge = mecrs.read_knowledge(file)
    tier = {name: at for at, names in enumerate(knowledge.tiers) for name in names}
    for dag in set(posterior.dags):
        assert set(knowledge.required) <= set(dag.edges)
        for x, y in dag.edges:
            assert tier[x] < tier[y] + (tier[x] not in knowledge.no_edges_within)
    for graph in set(posterior.graphs):
        assert all(tier[x] == tier[y] for x, y in graph.undirected_edges)


def test_knowledge_in_other_names_is_refused_with_the_nearest(shared_data):
    folder = shared_data / "tables"
    with pytest.raises(mecrs.MecrsError, match=r"Len \(nearest: Length"):
        mecrs.learn(
            folder / "abalone.mixed.maximum.3.txt", knowledge=folder / "abalone.knowledge.txt"
        )
