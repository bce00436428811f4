"""A mistyped column gives one kind of error, wherever a column is named."""

import pickle

import pytest

import mecrs

DAG = mecrs.DAG(["length", "width"], [("length", "width")])
MADE = mecrs.simulate(DAG, 30, seed=1)
TABLE = MADE.table
TYPO = "lenght"
KNOWLEDGE = mecrs.Knowledge(tiers=[[TYPO]])
CALLS = {
    "item": lambda _: TABLE[TYPO],
    "columns": lambda _: mecrs.Table(TABLE, columns=[TYPO]),
    "discrete": lambda _: mecrs.Table(TABLE.to_pandas(), discrete=TYPO),
    "continuous": lambda _: mecrs.learn(TABLE, continuous=TYPO),
    "targets": lambda _: mecrs.Table(TABLE.to_pandas(), targets=TYPO),
    "targets of a table": lambda _: mecrs.learn(TABLE, targets=TYPO),
    "targets by row": lambda _: mecrs.Table(TABLE, targets=[[TYPO]] * 30),
    "knowledge": lambda _: mecrs.learn(TABLE, knowledge=KNOWLEDGE),
    "orient": lambda _: DAG.to_cpdag().orient(KNOWLEDGE),
    "parents": lambda _: DAG.parents(TYPO),
    "costs": lambda _: DAG.to_cpdag().plan_experiments(costs={TYPO: 1}),
    "edges": lambda posterior: posterior.edges()["width", TYPO],
    "effect": lambda posterior: posterior.effect(TYPO, "width"),
    "effects": lambda posterior: posterior.effects(TYPO),
    "true effect": lambda _: MADE.effect("width", TYPO),
    "simulate": lambda _: mecrs.simulate(DAG, 9, targets=[TYPO]),
}


@pytest.fixture(scope="module")
def posterior():
    return mecrs.learn(TABLE, method="exact", draws=10, seed=1)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_the_error_has_the_nearest_name(call, posterior):
    with pytest.raises(mecrs.UnknownColumnError, match=r"^\w.*lenght.*nearest.* length"):
        call(posterior)


def test_a_knowledge_file_gives_it_too(tmp_path):
    (tmp_path / "known.txt").write_text(f"addtemporal\n1 {TYPO}\n")
    with pytest.raises(mecrs.UnknownColumnError, match=r"known\.txt: .*nearest: length"):
        mecrs.read_knowledge(tmp_path / "known.txt", names=TABLE.names)


@pytest.mark.parametrize(
    "kind", [KeyError, mecrs.InvalidArgumentError, mecrs.InvalidDataError, mecrs.InvalidGraphError]
)
def test_older_handlers_catch_it(kind):
    with pytest.raises(kind, match=TYPO):
        TABLE[TYPO]


def test_the_error_that_edges_once_raised_loads_from_a_pickle():
    error = pickle.loads(b"cmecrs.learning.edges\nUnknownVariableError\n(Vno x\ntR.")
    assert (type(error), str(error)) == (mecrs.UnknownColumnError, "no x")
