"""Matrices, edge lists and tables share one guess, so each is tried with every separator."""

import pytest

import mecrs

pytestmark = pytest.mark.parametrize("mark", [";", "; ", "\t", "|", " | "])
NAMES = ["age, years", "wet grass", "z 1"]
FOOTERS = ["", "\nSource: survey, 2020\n", "\nNote: 1 means an edge; 0 none\nBy me\nEnd\n"]


def text(mark, rows):
    return "".join(mark.join(row) + "\n" for row in rows)


@pytest.mark.parametrize("footer", FOOTERS)
@pytest.mark.parametrize(("zero", "one"), [("0", "1"), ("0,0", "1,0"), ("", "1")])
def test_a_small_matrix_is_not_outvoted_by_its_notes(tmp_path, mark, footer, zero, one):
    a, b, _ = NAMES
    (tmp_path / "g").write_text(text(mark, [["", a, b], [a, zero, one], [b, zero, zero]]) + footer)
    assert mecrs.read_dag(tmp_path / "g", convention="row-to-column") == mecrs.DAG([a, b], [(a, b)])


def test_commas_and_spaces_within_names(tmp_path, mark):
    edges = [NAMES[:2], NAMES[1:], NAMES[::2]]
    (tmp_path / "g").write_text(text(mark, edges))
    assert mecrs.read_dag(tmp_path / "g", format="edge-list") == mecrs.DAG(NAMES, edges)
    (tmp_path / "t").write_text(
        text(mark, [NAMES, *[[f"{n},5", "Doe, Jo" + "e" * (n % 2), f"{n % 2}"] for n in range(9)]])
    )
    assert mecrs.read_table(tmp_path / "t").names == tuple(NAMES)
