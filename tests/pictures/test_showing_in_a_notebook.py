"""Results display themselves, in a real kernel."""

import sys

import pytest

import mecrs
from learning_helpers import GARDEN

CELLS = {
    "dag = mecrs.DAG(['rain', 'moisture', 'harvest'], [('rain', 'moisture')]); dag": "moisture",
    "dag.to_cpdag()": "open direction",
    "mecrs.MAG(2, bidirected=[(0, 1)])": "hidden cause",
    "dag.to_mag().to_pag()": "either way",
    "posterior = mecrs.learn(table, seed=1); posterior": "9 likely links",
    "posterior.effect('pests', 'harvest')": "Effect of pests on harvest",
    "posterior.effects('harvest')": "<table",
    "mecrs.check(dag, table)": "moisture, harvest",
}


@pytest.mark.slow
def test_a_notebook_shows_each_result(tmp_path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    sources = [f"import mecrs; table = {str(GARDEN)!r}", *CELLS, "mecrs.CPDAG(5000)"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    nbclient.NotebookClient(notebook, timeout=120).execute()
    assert {output.output_type for cell in notebook.cells for output in cell.outputs} <= {
        "execute_result"
    }
    *shown, large = (cell.outputs[0].data for cell in notebook.cells[1:])
    for at, (data, words) in enumerate(zip(shown, CELLS.values(), strict=True)):
        assert words in data["image/svg+xml" if at < 4 else "text/html"]
    assert all("<img" in data["text/html"] for data in shown[4:6])
    assert list(large) == ["text/plain"]


def test_without_matplotlib_the_words_are_shown(monkeypatch):
    posterior = mecrs.learn(GARDEN, score="bge", seed=1)
    for name in ("matplotlib", "matplotlib.style"):
        monkeypatch.setitem(sys.modules, name, None)
    assert posterior.best._repr_svg_() is None
    for result in (posterior, posterior.effect("pests", "harvest")):
        assert "harvest" in result._repr_html_()
        assert "<img" not in result._repr_html_()


def test_names_stay_text():
    names = ["<b>x</b>", "<i>y</i>"]
    dag = mecrs.DAG(names, [names])
    table = mecrs.simulate(dag, 200, seed=1).table
    for result in (mecrs.check(mecrs.DAG(names), table), mecrs.effect(dag, table, *names)):
        assert "&lt;b&gt;x" in result._repr_html_()
        assert "<b>" not in result._repr_html_()
    assert "<b>" not in dag._repr_svg_()
