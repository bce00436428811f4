"""The saved file: whole, documented, lasting, and never trusted."""

import copy
import json
import pickle
import re
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import mecrs
from learning_helpers import ROOT, assert_same_posterior, columns_for, every_method, named
from run_helpers import rewrite
from saved_posteriors import FIXTURES, answers

VERSION_1 = FIXTURES / "posterior-version-1"


@pytest.fixture(scope="module")
def posterior():
    return mecrs.learn(named(columns_for("mixed")), method="mcmc", draws=10, seed=1)


@pytest.fixture
def path(posterior, tmp_path):
    posterior.save(tmp_path / "run.npz")
    return tmp_path / "run.npz"


@every_method
def test_files_pickles_and_copies_keep_everything(method, tmp_path):
    data = dict(zip([0, "1", "é\n", "d", "e"], columns_for("mixed"), strict=True))
    data["e"] = np.array([True, False])[data["e"]]
    knowledge = mecrs.Knowledge(tiers=[[0], ["1", "d"]], forbidden=[("e", "d")])
    options = {"knowledge": knowledge, "targets": [["d"], []] * 20, "prior": 0.3, "seed": 2**80}
    posterior = mecrs.learn(data, method=method, draws=10, **options)
    posterior.save(tmp_path / "run.npz")
    loaded = mecrs.load(tmp_path / "run.npz")
    for other in (loaded, pickle.loads(pickle.dumps(posterior)), copy.deepcopy(loaded)):
        assert_same_posterior(other, posterior)
        assert other._run.data == posterior._run.data
    assert (pickle.loads(pickle.dumps(posterior.trace))["edges"] == loaded.trace["edges"]).all()
    assert_same_posterior(loaded.extend(5), posterior.extend(5))
    assert (
        pickle.loads(pickle.dumps(posterior.edges()))[0, "d"].value == loaded.edges()[0, "d"].value
    )


def test_numpy_alone_reads_the_file_as_the_manual_describes_it(posterior, path):
    manual = (ROOT / "docs" / "internals" / "posterior-file.md").read_text("utf-8")
    with np.load(path) as file:
        metadata = json.loads(file["mecrs_metadata"].item())
        np.testing.assert_array_equal(file["arcs"], posterior.edges().values)
        names, first = metadata["names"], file["draw_edges"][: file["draw_sizes"][0, 0]]
        assert mecrs.DAG(names, [(names[x], names[y]) for x, y in first]) == posterior.dags[0]
        keys = [*file, *metadata, *metadata["results"]]
    assert [key for key in keys if f"`{re.sub(r'_[0-9]+$', '_0', key)}`" not in manual] == []


@pytest.mark.parametrize("name", ["exact.npz", "dense.npz", "mcmc.npz", "mcmc.pickle"])
def test_the_first_version_opens_and_goes_on(name):
    file = VERSION_1 / name
    posterior = mecrs.load(file) if file.suffix == ".npz" else pickle.loads(file.read_bytes())
    assert answers(posterior) == json.loads((VERSION_1 / "answers.json").read_text())[file.stem]
    longer = posterior.extend(5)
    assert longer.trace.n_draws == 25
    np.testing.assert_allclose(longer.edges().values, posterior.edges().values, atol=0.06)


def assert_same_effect(found, expected):
    np.testing.assert_array_equal(found.effect("b", "d").draws, expected.effect("b", "d").draws)


def assert_agrees(found, expected):
    """Two runs with errors of at most 0.01 differ by four errors of their difference at most."""
    assert found.converged
    np.testing.assert_allclose(found.edges().values, expected.edges().values, atol=0.057)


@pytest.mark.parametrize("parts", [["tuned_0"], ["tuned_2"], ["tuned_2", "generator_1", "graph_0"]])
@pytest.mark.parametrize("damage", [None, np.frombuffer(b"nonsense", np.uint8)])
def test_damaged_chains_cost_neither_results_nor_effects_and_restart(
    posterior, path, parts, damage
):
    rewrite(path, **dict.fromkeys(parts, damage))
    loaded = mecrs.load(path)
    assert_same_posterior(loaded, posterior)
    assert_same_effect(loaded, posterior)
    with pytest.warns(RuntimeWarning, match=r"damaged.*restart"):
        assert_agrees(loaded.extend(), posterior)


def test_a_chain_that_fails_its_checksum_costs_no_result(posterior, path):
    with zipfile.ZipFile(path) as archive:
        member = archive.getinfo("tuned_1.npy")
    content = bytearray(path.read_bytes())
    content[member.header_offset + member.file_size] ^= 1
    path.write_bytes(content)
    assert_same_effect(mecrs.load(path), posterior)


@pytest.mark.filterwarnings("error")
def test_another_sampler_restarts_from_the_graphs_and_generators(posterior, path):
    rewrite(path, {"sampler_version": 1000})
    loaded = mecrs.load(path)
    with np.load(path) as file:
        for at, chain in enumerate(loaded._run.opened().chains):
            generator, edges = chain.start()
            assert generator == file[f"generator_{at}"].tobytes()
            np.testing.assert_array_equal(edges, file[f"graph_{at}"])
    assert_agrees(longer := loaded.extend(), posterior)
    assert longer.dags != posterior.extend().dags
    loaded.save(path)
    assert_same_posterior(mecrs.load(path).extend(), longer)


def test_an_absent_setting_has_its_default(posterior, path):
    kept = {"score": {"name": "mixed"}, "method": "mcmc", "draws": 10, "seed": 1}
    rewrite(path, {"settings": kept})
    assert mecrs.load(path).settings == replace(posterior.settings, version="0.1.0")


@pytest.mark.parametrize("score", ["bge", "mixed", "bdeu"])
def test_a_file_holds_the_rows_unless_it_is_told_not_to(score, tmp_path):
    table, path = mecrs.Table(named(columns_for(score)), targets=[["c"], []] * 20), tmp_path / "a"
    posterior = mecrs.learn(table, score=score, draws=10, seed=1)
    posterior.save(path)
    assert mecrs.load(path)._run.table == table
    with pytest.warns(UserWarning, match="no effects" if score == "bdeu" else "gives no signs"):
        posterior.save(path, rows=False)
    with np.load(path) as file:
        assert [name for name in file if "rows_" in name or "distinct" in name] == []
    loaded = mecrs.load(path)
    assert answers(loaded) == answers(posterior)
    if score == "bdeu":
        for ask in (lambda: loaded.effect("b", "d"), loaded.extend):
            with pytest.raises(mecrs.InvalidFileError, match="needs the table's rows"):
                ask()
    else:
        assert_same_effect(loaded, posterior)
        assert answers(loaded.extend(5)) == answers(posterior.extend(5))


@pytest.mark.parametrize(
    ("metadata", "arrays", "message"),
    [
        ({"format_version": 3}, {}, "newer release"),
        ({"names": list("abcda")}, {}, "more than once"),
        ({"names": list("abcd")}, {}, "damaged"),
        ({"experiments": [[5]]}, {}, "experiments"),
        ({"levels": [[np.nan, 1]] * 5}, {}, "no valid levels"),
        ({"results": None}, {}, "impossible state"),
        ({"settings": {}}, {}, "no valid score"),
        ({}, {"statistics_prior": np.zeros(2)}, "statistics of the table are not sound"),
        ({}, {"rows_discrete": np.full((3, 40), 9, "<u2")}, "damaged"),
        ({}, {"arcs": None}, "arcs is missing"),
        ({}, {"arc_errors": np.full((5, 5), np.nan)}, "not between 0 and 1"),
        ({}, {"draw_sizes": np.zeros((4, 10), "<u4")}, "draw_edges has the shape"),
        ({}, {"log_posterior": np.full((4, 10), np.inf)}, "not finite"),
        ({}, {"best_edges": np.array([[0, 1], [1, 0]], "<u4")}, "no DAG"),
    ],
)
def test_damage_is_named(path, metadata, arrays, message):
    rewrite(path, metadata, **arrays)
    with pytest.raises(mecrs.InvalidFileError, match=message):
        mecrs.load(path)


def test_draws_that_break_the_knowledge_are_damage(path):
    with np.load(path) as file:
        settings = json.loads(file["mecrs_metadata"].item())["settings"]
    knowledge = {"tiers": [list("abcde")], "no_edges_within": [0]}
    rewrite(path, {"settings": settings | {"knowledge": knowledge}})
    with pytest.raises(mecrs.InvalidFileError, match="knowledge"):
        mecrs.load(path)


def test_neither_sampler_takes_the_other_ones_checkpoint(path, tmp_path):
    with pytest.raises(mecrs.InvalidFileError, match="not a mecrs trace file"):
        mecrs.sample(mecrs.Space(4), checkpoint=path)
    mecrs.sample(mecrs.Space(4), 5).save(path)
    with pytest.raises(mecrs.InvalidFileError, match="not a mecrs posterior file"):
        mecrs.learn(named(columns_for("bge")), checkpoint=path)


def test_chains_that_break_the_knowledge_are_not_followed(path, tmp_path):
    knowledge = mecrs.Knowledge(tiers=[[name] for name in "edcba"])
    call = {"method": "mcmc", "draws": 10, "seed": 1, "knowledge": knowledge}
    mecrs.learn(named(columns_for("mixed")), **call).save(tmp_path / "known.npz")
    with np.load(path) as file:
        foreign = {name: file[name] for name in file if name.startswith(("tuned", "graph"))}
    rewrite(tmp_path / "known.npz", **foreign)
    with pytest.warns(RuntimeWarning, match="damaged"):
        longer = mecrs.load(tmp_path / "known.npz").extend()
    assert all(x > y for dag in longer.dags for x, y in dag.edges)
