"""MAGs in Tetrad, dagitty and DOT files, and PAGs in Tetrad's."""

from itertools import combinations

import numpy as np
import pydot
import pytest
from causallearn.utils.TXT2GeneralGraph import txt2generalgraph

import mecrs
from mecrs import DAG, MAG, InvalidArgumentError, InvalidGraphError

CHAIN = MAG(["a", "b", "c", "d", "e"], [("a", "b"), ("d", "c")], [("b", "c")])


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "g").write_text(text)
        return mecrs.read_mag(tmp_path / "g", **options)

    return read


def random_dags(names):
    rng = np.random.default_rng(1)
    for _ in range(40):
        order = rng.permutation(names).tolist()
        yield DAG(names, [pair for pair in combinations(order, 2) if rng.random() < 0.35])


@pytest.mark.parametrize("ending", ["txt", "dagitty", "dot", "dot.gz"])
def test_round_trips(tmp_path, ending):
    names = ["é", "IL-6", "7", 'q"', "x.y", "o" if ending == "txt" else "wet grass", "h", "k"]
    mags = [dag.to_mag(["h", "k"]) for dag in random_dags(names)]
    assert sum(bool(mag.bidirected_edges) for mag in mags) > 5
    for mag in mags:
        mecrs.write_graph(mag, path := tmp_path / f"g.{ending}")
        again = mecrs.read_mag(path)
        assert (again, again.vertices) == (mag, mag.vertices)
    mecrs.write_graph(numbered := MAG(4, [(0, 1)], [(1, 2)]), path)
    assert mecrs.read_mag(path, vertices=4) == numbered


def test_peers_read_what_is_written(tmp_path):
    mecrs.write_graph(CHAIN, tmp_path / "g.dot")
    edges = pydot.graph_from_dot_file(tmp_path / "g.dot")[0].get_edges()
    assert [edge.get("dir") for edge in edges] == [None, None, "both"]
    expected = {"a --> b", "d --> c", "b <-> c"}, {"a o-> b", "d o-> c", "b <-> c"}
    for graph, lines in zip((CHAIN, CHAIN.to_pag()), expected, strict=True):
        mecrs.write_graph(graph, tmp_path / "g.txt")
        peer = txt2generalgraph(str(tmp_path / "g.txt"))
        assert set(map(str, peer.get_graph_edges())) == lines
        assert peer.get_num_nodes() == 5


def test_a_dag_with_latent_vertices_gives_its_mag(read):
    for dag in random_dags(list("abhcdke")):
        arrows = "".join(f"{x} -> {y}\n" for x, y in dag.edges)
        mag = dag.to_mag(["h", "k"])
        assert (
            read(f'dag {{ a; b; h [latent,pos="1,2"]; c; d; k [unobserved]; e\n{arrows}}}') == mag
        )
        nodes = "Graph Nodes:\na;b;(h);c;d;(k);e\n\nGraph Edges:\n"
        assert read(nodes + arrows.replace("->", "-->")) == mag


def test_in_a_dagitty_dag_two_arrowheads_are_a_latent_parent(read):
    instrument = "{ z -> x -> y; x <-> y }"
    assert read("dag " + instrument) == MAG(list("zxy"), [("z", "x"), ("x", "y"), ("z", "y")])
    with pytest.raises(InvalidGraphError, match="not a MAG"):
        read("mag " + instrument)
    assert read("a -> b <-> c <- d; e") == CHAIN
    assert read("a E\nb O\nc 1\nd 1\ne 1\n\na b\nb c\nc b\nd c\n") == CHAIN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mag { a -- b }", "between a and b is undirected"),
        ("mag { a <-> a }", "loop"),
        ("dag { a -> b -> c -> a }", "cycle"),
        ("dag { a -> s <- b; s [selected] }", "s is selected on"),
        ("pag { a @-> b }", "no MAG"),
        ("Graph Nodes:\na;b\n\nGraph Edges:\n1. a o-> b\n", "line 5: .*no MAG"),
        ("digraph { a -> b -> c; a -> c [dir=both] }", "not a MAG"),
        ("0,1\n1,0\n", "a matrix holds no MAG"),
    ],
)
def test_what_is_no_mag_is_refused(read, text, message):
    with pytest.raises(InvalidGraphError, match=message):
        read(text)


@pytest.mark.parametrize("ending", ["txt", "dagitty", "dot"])
def test_the_other_readers_point_to_read_mag(tmp_path, ending):
    mecrs.write_graph(CHAIN, path := tmp_path / f"g.{ending}")
    with pytest.raises(InvalidGraphError, match="read_mag"):
        mecrs.read_pdag(path)


def test_a_format_that_cannot_hold_the_marks_writes_nothing(tmp_path):
    for graph, name in ((CHAIN, "g.csv"), (CHAIN, "g.gml"), (CHAIN.to_pag(), "g.dot")):
        with pytest.raises(InvalidArgumentError, match="is written as tetrad"):
            mecrs.write_graph(graph, tmp_path / name)
    assert not list(tmp_path.iterdir())
