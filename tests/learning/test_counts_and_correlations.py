"""Tables that are not a row for each case give the posterior of the rows behind them."""

import pickle
import tracemalloc
from itertools import product
from math import lgamma

import numpy as np
import pandas as pd
import pytest

import mecrs
from mecrs import (
    DAG,
    Correlations,
    DataWarning,
    InvalidArgumentError,
    InvalidDataError,
    Table,
    learn,
    log_marginal_likelihood,
    read_correlations,
)
from mecrs.cli import main

NAMES = ["rain", "hose", "wet", "slip"]
TRUTH = DAG(NAMES, [("rain", "wet"), ("hose", "wet"), ("wet", "slip")])


def garden(n):
    rain, hose, *noise = np.random.default_rng(n).normal(size=(4, n))
    wet = 0.5 * rain + 0.4 * hose + noise[0]
    return pd.DataFrame({"rain": 9 * rain, "hose": hose + 5, "wet": wet, "slip": wet + noise[1]})


def tallies(total):
    rows = []
    for rain, hose, wet, slip in product((0, 1), repeat=4):
        p_wet, p_slip = 0.1 + 0.4 * (rain + hose), 0.2 + 0.6 * wet
        share = 0.25 * (p_wet if wet else 1 - p_wet) * (p_slip if slip else 1 - p_slip)
        rows.append([rain, hose, wet, slip, round(total * share)])
    return pd.DataFrame(rows, columns=[*NAMES, "Freq"])


def expanded(frame):
    rows = frame.loc[frame.index.repeat(frame.Freq)].drop(columns="Freq")
    return rows.sample(frac=1, random_state=1)


def arcs(posterior):
    return posterior._run.findings.arcs


@pytest.mark.parametrize("n", [3, 5, 60, 5000])
@pytest.mark.parametrize("score", ["bge", mecrs.BGe(am=3, aw=9)])
@pytest.mark.filterwarnings("ignore::mecrs.DataWarning")
def test_a_matrix_gives_the_posterior_of_its_rows(n, score):
    frame = garden(n)
    truth = arcs(learn(frame, score=score))
    for matrix in (frame.corr(), frame.cov(), frame.cov().iloc[::-1]):
        given = Correlations(matrix, n)
        assert np.abs(arcs(learn(given, score=score)) - truth).max() < 1e-9
        assert log_marginal_likelihood(TRUTH, given, score=score) == pytest.approx(
            log_marginal_likelihood(TRUTH, frame, score=score), abs=1e-7
        )
    assert np.abs(arcs(learn(Correlations(frame.corr(), 4 * n), score=score)) - truth).max() > 1e-3


def test_a_posterior_from_covariances_has_effects_and_a_file(tmp_path):
    frame = garden(800)
    given = Correlations(frame.cov().to_numpy(), 800, NAMES)
    assert pickle.loads(pickle.dumps(given)) == given
    posterior = learn(given, seed=1, checkpoint=tmp_path / "run.npz")
    assert "800 rows" in str(posterior.summary())
    assert (arcs(learn(given, checkpoint=tmp_path / "run.npz")) == arcs(posterior)).all()
    posterior.save(tmp_path / "p.npz")
    own = learn(frame, score="bge", seed=1).effect("rain", "wet", seed=1).draws
    for found in (posterior, mecrs.load(tmp_path / "p.npz")):
        np.testing.assert_allclose(found.effect("rain", "wet", seed=1).draws, own, atol=1e-9)
    assert learn(given, columns=["wet", "rain"]).best.vertices == ("wet", "rain")


@pytest.mark.parametrize(
    "asked",
    [
        {"score": "flexible"},
        {"method": "subsample"},
        {"hidden": True},
        {"time": True},
        {"targets": "wet"},
    ],
)
def test_what_needs_the_rows_is_refused(asked):
    with pytest.raises(InvalidArgumentError, match=f"leave out {next(iter(asked))}="):
        learn(Correlations(garden(50).corr(), 50), **asked)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 0.5], [0.4, 1]], "0 and 1 differs from its mirror"),
        ([[1, 2], [2, 1]], "beyond 1"),
        ([[1, 0], [0, 0]], "variance of 1"),
        ([[1, np.nan], [np.nan, 1]], "missing"),
        ([[1, 0, 0], [0, 1, 0]], "square"),
        ([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], "no table of 4 rows.*different rows"),
        (np.eye(9), "more rows than variables"),
    ],
)
def test_what_is_no_matrix_of_covariances(matrix, message):
    with pytest.raises(InvalidDataError, match=message):
        learn(Correlations(matrix, 4))


MATRIX = garden(300).corr().round(3)
LOWER = [" ".join(map(str, row[: at + 1])) for at, row in enumerate(MATRIX.to_numpy())]
TETRAD = "300\n" + " ".join(NAMES) + "\n" + "\n".join(LOWER)
TRIANGLE = np.tri(4, dtype=bool)


@pytest.mark.parametrize(
    "text",
    [
        TETRAD,
        TETRAD.replace(" ", "\t"),
        "/covariance\n" + TETRAD.replace("0.", "."),
        "300\n" + MATRIX.to_csv(sep="\t", index=False),
    ],
)
def test_tetrads_form_states_its_rows(tmp_path, capsys, text):
    (path := tmp_path / "m.txt").write_text(text)
    assert read_correlations(path) == Correlations(MATRIX, 300)
    assert read_correlations(path, 20).rows == 20
    assert (arcs(learn(path)) == arcs(learn(Correlations(MATRIX, 300)))).all()
    assert main(["learn", str(path), "--columns", "rain,wet"]) == 0
    assert "300 rows of 2 continuous" in capsys.readouterr().out
    with pytest.raises(InvalidDataError, match="no row for each case"):
        mecrs.read_table(path)


@pytest.mark.parametrize(
    "text",
    [
        MATRIX.to_csv(),
        MATRIX.to_csv(index=False),
        MATRIX.to_csv(sep=";", decimal=","),
        "Table 2\n\n" + MATRIX.to_csv(),
        MATRIX.where(TRIANGLE).to_csv(),
        MATRIX.where(TRIANGLE.T).to_csv(),
        MATRIX.to_csv(sep=" ", index_label=False),
        MATRIX.iloc[::-1].to_csv(),
        MATRIX.assign(mean=[3.5, 1, 20, 4], about=list("wxyz")).to_csv(),
        TETRAD[4:],
    ],
)
def test_a_matrix_with_no_number_of_rows_asks_for_it(tmp_path, capsys, text):
    (path := tmp_path / "m.csv").write_text(text)
    assert read_correlations(path, 300) == Correlations(MATRIX, 300)
    for call in (learn, read_correlations):
        with pytest.raises(InvalidDataError, match="the number of rows that it came from"):
            call(path)
    assert main(["learn", str(path)]) == 2
    assert "--rows N" in capsys.readouterr().err
    assert main(["learn", str(path), "--rows", "300"]) == 0


def test_a_matrix_in_memory_is_never_taken_for_rows(tmp_path):
    MATRIX.to_excel(tmp_path / "m.xlsx")
    for data in (
        MATRIX,
        garden(99).cov().to_numpy(),
        garden(99).assign(k=1).corr(),
        tmp_path / "m.xlsx",
    ):
        with pytest.raises(InvalidDataError, match="holds correlations or covariances"):
            learn(data)
    with pytest.raises(InvalidDataError, match="holds correlations or covariances"):
        learn(MATRIX, columns=["rain", "wet"])
    assert Table(garden(4)).n_rows == 4


def test_a_fault_in_tetrads_form_is_named(tmp_path):
    for text, message in (
        (TETRAD + "x", "line 6: '1.0x'"),
        (TETRAD.rpartition("\n")[0], "3 follow"),
    ):
        (tmp_path / "m").write_text(text)
        with pytest.raises(InvalidDataError, match=message):
            learn(tmp_path / "m")


@pytest.mark.parametrize("score", ["bdeu", "mixed", "bge", mecrs.BGe(standardize=False)])
@pytest.mark.parametrize("total", [60, 20_000])
@pytest.mark.filterwarnings("ignore::mecrs.DataWarning")
def test_counts_give_the_posterior_of_the_expanded_rows(score, total):
    frame = tallies(total).assign(set=["", "wet", "", ""] * 4).astype({"hose": float})
    frame.loc[3, "Freq"], frame.loc[5, "hose"] = 0, np.nan
    options = {"score": score, "targets": "set"}
    counted = Table(frame, counts="Freq", targets="set")
    truth = arcs(learn(expanded(frame), **options))
    assert np.abs(arcs(learn(frame, counts="Freq", **options)) - truth).max() < 1e-8
    assert (
        np.abs(arcs(learn(Table(frame, targets="set"), counts="Freq", **options)) - truth).max()
        < 1e-8
    )
    assert log_marginal_likelihood(TRUTH, counted, score=score) == pytest.approx(
        log_marginal_likelihood(TRUTH, expanded(frame), **options), abs=1e-6
    )
    assert np.abs(arcs(learn(frame.drop(columns="Freq"), **options)) - truth).max() > 0.1


def test_the_chain_agrees_with_the_sum_on_large_counts():
    frame = tallies(30_000)
    exact = learn(frame, counts="Freq", score="bdeu", method="exact")
    chain = learn(frame, counts="Freq", score="bdeu", method="mcmc", seed=1)
    assert np.abs(arcs(chain) - arcs(exact)).max() < 0.04  # Four times the precision.


def test_the_default_on_counts(tmp_path, capsys):
    (path := tmp_path / "t.csv").write_text(tallies(1500).to_csv(index=False))
    with pytest.warns(DataWarning, match='pass counts="Freq"'):
        mecrs.read_table(path)
    posterior, rows = learn(path, counts="Freq", seed=1), learn(expanded(tallies(1500)), seed=2)
    assert posterior.best == TRUTH.to_cpdag()
    # Each has errors of at most 0.03, so this is 3.5 of their difference's.
    assert np.abs(arcs(posterior) - arcs(rows)).max() < 0.15
    posterior.save(tmp_path / "p.npz")
    effect = mecrs.load(tmp_path / "p.npz").effect("wet", "slip", seed=1)
    assert np.mean(effect.draws) == pytest.approx(0.6, abs=0.03)
    assert not mecrs.check(TRUTH, Table(path, counts="Freq")).missing
    assert main(["learn", str(path), "--counts", "Freq", "--seed", "1"]) == 0
    assert f"{tallies(1500).Freq.sum():,} rows of 4" in capsys.readouterr().out


def test_a_billion_cases_take_no_memory_each(tmp_path):
    frame = tallies(10**9)
    tracemalloc.start()
    table = Table(frame, counts="Freq")
    found = log_marginal_likelihood(DAG(NAMES), table, score="bdeu")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (table.n_rows, table.n_cases, peak < 10**6) == (16, 10**9, True)
    margins = [count for name in NAMES for count in frame.groupby(name).Freq.sum()]
    exact = sum(lgamma(count + 0.5) - lgamma(0.5) for count in margins) - 4 * lgamma(10**9 + 1)
    assert found == pytest.approx(exact, rel=1e-12)


def test_very_many_cases_are_sampled_in_proportion(tmp_path):
    table = Table(tallies(10**6), counts="Freq")
    cases = table._cases()
    assert cases.n_rows == 2**18
    assert cases["slip"].mean() == pytest.approx(
        np.average(table["slip"], weights=table.counts), abs=1e-4
    )
    for score in ("bdeu", "flexible"):
        learn(table, score=score, seed=1, precision=0.1).save(tmp_path / "p.npz")
        again = mecrs.load(tmp_path / "p.npz")
        assert again.best == TRUTH.to_cpdag()
        assert "1,000,000 rows" in str(again.summary())
        assert np.mean(again.effect("wet", "slip", seed=1).draws) == pytest.approx(0.6, abs=0.005)


def test_counts_last_through_copies_and_files(tmp_path):
    table = Table(tallies(999), counts="Freq")
    assert pickle.loads(pickle.dumps(table)) == table == Table(table)
    assert table != Table(tallies(2000), counts="Freq")
    assert Table(table, columns=["wet", "slip"]).n_cases == table.n_cases
    table.to_csv(tmp_path / "t.csv")
    assert (
        Table(tmp_path / "t.csv", counts="count")
        == Table(table.to_pandas(), counts="count")
        == table
    )


@pytest.mark.parametrize("count", [-1, 0.5, np.nan, np.inf])
def test_a_count_is_a_whole_number(count):
    frame = tallies(100).astype({"Freq": float})
    frame.loc[2, "Freq"] = count
    with pytest.raises(
        mecrs.MecrsError, match=r"row 2 .*a whole number of cases|add up to at most"
    ):
        Table(frame, counts="Freq")


def test_knowledge_of_a_column_that_was_left_out(tmp_path):
    (tmp_path / "k").write_text("/knowledge\naddtemporal\n1 site rain hose\n2 wet slip\n")
    with pytest.warns(DataWarning, match="column site: the same value"):
        posterior = learn(garden(99).assign(site=1), knowledge=tmp_path / "k", score="bge")
    assert posterior.settings.knowledge == mecrs.Knowledge(tiers=[NAMES[:2], NAMES[2:]])
    assert "says of column site, left out, was ignored" in str(posterior.summary())
    with pytest.raises(mecrs.UnknownColumnError, match="site"):
        learn(garden(99), knowledge=tmp_path / "k")
