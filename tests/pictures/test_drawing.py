"""Drawings, read back from the artists on the axes."""

import sys
import warnings
from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pytest

import learned_worlds
import mecrs
from learning_helpers import GARDEN
from mecrs import plot
from mecrs.cli import main

pytest.importorskip("pygraphviz")
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

NAMES = ["a", "blood pressure at the second visit, sitting", "x" * 300, "血圧", "bell\x07\n", "$^$"]


class Drawing:
    """Names, boxes and edges in pixels, after a real rendering."""

    def __init__(self, draw, subject, *arguments, inches=(7, 5), **options):
        canvas = FigureCanvasAgg(Figure(figsize=inches, dpi=200))
        self.ax = draw(subject, *arguments, ax=canvas.figure.subplots(), **options)
        canvas.draw()
        self.names = [text.get_text() for text in self.artists("name")]
        boxes = [box.get_window_extent() for box in self.artists("box")]
        self.boxes = dict(zip(self.names, boxes, strict=True))

    def artists(self, role):
        return [it for it in self.ax.get_children() if it.get_label() == f"_{role}"]

    def nearest(self, point):
        def distance(name):
            box = self.boxes[name]
            return np.hypot(*np.maximum(np.maximum(box.min - point, point - box.max), 0))

        return min(self.names, key=distance)

    def edges(self):
        """Each edge as (x, marks, y), with its artist. Its marks come straight after it."""
        found = []
        for artist in self.ax.patches:
            points = artist.get_transform().transform(artist.get_path().vertices)
            if artist.get_label() == "_edge":
                found.append([points[0], "---", points[-1], artist])
            elif artist.get_label() == "_edge mark":
                start, marks, end, _ = found[-1]
                is_start = np.hypot(*(points.mean(0) - start)) < np.hypot(*(points.mean(0) - end))
                mark = "o" if len(points) > 4 else "<" if is_start else ">"
                found[-1][1] = mark + marks[1:] if is_start else marks[:2] + mark
        return {(self.nearest(x), marks, self.nearest(y)): it for x, marks, y, it in found}

    def crossed_boxes(self):
        inner = {
            name: box.shrunk(0.8, 0.7).translated(0.1 * box.width, 0.15 * box.height)
            for name, box in self.boxes.items()
        }
        for edge in self.artists("edge"):
            path = edge.get_transform().transform_path(edge.get_path())
            points = [curve(np.linspace(0, 1, 40)) for curve, _ in path.iter_bezier()]
            yield from (
                name for name, box in inner.items() if box.count_contains(np.vstack(points))
            )


@pytest.fixture(scope="module")
def garden():
    tiers = [["sunshine", "rain", "watering", "fertiliser"], ..., ["harvest"]]
    return mecrs.learn(GARDEN, knowledge=mecrs.Knowledge(tiers=tiers), seed=1)


@pytest.fixture(params=["layers", "circle"])
def layout(request, monkeypatch):
    if request.param == "circle":
        monkeypatch.setitem(sys.modules, "pygraphviz", None)
    return request.param


def test_every_kind_of_graph_is_drawn_with_its_marks(layout):
    cpdag = mecrs.CPDAG(list("abcde"), [("a", "c"), ("b", "c")], [("a", "d")])
    drawn = Drawing(plot.cpdag, cpdag)
    assert drawn.names == list("abcde")
    assert set(drawn.edges()) - {("a", "---", "d"), ("d", "---", "a")} == {
        ("a", "-->", "c"),
        ("b", "-->", "c"),
    }
    assert len(drawn.edges()) == 3
    advice = [it for it in drawn.artists("key") if "pip install pygraphviz" in str(it)]
    assert len(advice) == (layout == "circle")
    mag = mecrs.MAG(list("abcde"), [("a", "b"), ("d", "c"), ("c", "e")], [("b", "c")])
    assert set(Drawing(plot.graph, mag).edges()) == {
        *((x, "-->", y) for x, y in mag.directed_edges),
        ("b", "<->", "c"),
    }
    assert set(Drawing(plot.graph, mag.to_pag()).edges()) == set(mag.to_pag().edges)


@pytest.mark.parametrize("n", [2, 7, 15, 22, 30])
def test_no_label_overlaps_another_and_no_edge_runs_through_one(n, layout):
    rng = np.random.default_rng(n)
    for density, inches in ((1, (5, 5)), (2, (12, 7))):
        names = [f"{at} " + "word " * rng.integers(8) + "x" * rng.integers(12) for at in range(n)]
        pairs = [pair for pair in combinations(names, 2) if rng.random() < 2 * density / n]
        drawn = Drawing(plot.graph, mecrs.DAG(names, pairs).to_cpdag(), inches=inches)
        texts = [text.get_window_extent() for text in drawn.ax.texts]
        assert not any(a.overlaps(b) for a, b in combinations(texts, 2))
        assert all(drawn.ax.bbox.padded(2).count_contains(text.corners()) == 4 for text in texts)
        assert layout == "circle" or list(drawn.crossed_boxes()) == []


def test_an_edge_through_a_label_would_be_noticed():
    places = {0: (0, 0), 1: (1, 0), 2: (2, 0)}
    drawn = Drawing(plot.graph, mecrs.DAG(3, [(0, 2)]), positions=places)
    assert list(drawn.crossed_boxes()) == ["1"]
    centre = drawn.ax.transData.inverted().transform(drawn.boxes["2"].corners().mean(axis=0))
    assert centre == pytest.approx(places[2], abs=0.01)


def test_layers_follow_the_tiers_and_the_arrows(garden):
    drawn = Drawing(plot.consensus, garden)
    across = {name: box.corners()[:, 0].mean() for name, box in drawn.boxes.items()}
    tiers = [[across[name] for name in tier] for tier in garden.settings.knowledge.tiers]
    assert max(tiers[0]) < min(tiers[1]) < max(tiers[1]) < min(tiers[2])
    assert all(across[x] < across[y] for x, _, y in drawn.edges())
    assert len(drawn.artists("tier")) == 3


def test_chance_is_weight_and_sign_is_colour(garden):
    edges = Drawing(plot.consensus, garden, 0.03).edges()
    assert len(edges) == garden.consensus(0.03).n_edges > 9
    by_chance = sorted(edges, key=lambda it: garden.edges("adjacent")[it[0], it[2]].value)
    widths = [edges[it].get_linewidth() for it in by_chance]
    assert widths == sorted(widths)
    assert widths[-1] > 4 * widths[0]
    assert to_hex(edges["pests", "-->", "harvest"].get_edgecolor()) == "#d55e00"
    assert to_hex(edges["height", "-->", "harvest"].get_edgecolor()) == "#0072b2"


def test_only_a_known_direction_has_a_filled_head(garden):
    marks = Drawing(plot.consensus, garden).artists("edge mark")
    bases = [it["basis"] for it in garden.summary().to_dict()["edges"] if it["adjacent"] >= 0.5]
    is_hollow = [to_hex(mark.get_facecolor()) == "#ffffff" for mark in marks]
    assert is_hollow == [basis == "observation" for basis in bases if basis]
    assert 0 < sum(is_hollow) < len(marks)


def test_around_and_labels(garden):
    drawn = Drawing(plot.consensus, garden, around="height", labels={"height": "Height\n(cm)"})
    assert set(drawn.names) == {"fertiliser", "moisture", "Height\n(cm)", "harvest"}
    chain = mecrs.DAG(1000, [(v, v + 1) for v in range(999)])
    assert Drawing(plot.graph, chain, around=(9, 4)).names == list(map(str, range(3, 11)))


@pytest.mark.parametrize("ending", ["svg", "pdf", "png"])
def test_awkward_names_give_a_valid_picture_and_no_raw_warning(ending, tmp_path, capfd):
    path = tmp_path / f"graph.{ending}"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plot.write_picture(mecrs.DAG(NAMES, list(pairwise(NAMES))), path)
    told = [str(it.message) for it in caught]
    assert len(told) <= (ending != "svg")
    assert all(text.startswith("No installed font has the letters of 血圧") for text in told)
    assert capfd.readouterr().err == ""
    if ending == "svg":
        assert {"血圧", r"bell\x07\n", "$^$"} <= set(ElementTree.parse(path).getroot().itertext())
    else:
        assert path.read_bytes().startswith({"pdf": b"%PDF", "png": b"\x89PNG"}[ending])


@pytest.mark.parametrize("graph", [mecrs.DAG(0), mecrs.DAG(1), mecrs.CPDAG(200)], ids=repr)
def test_a_graph_with_no_edge_is_drawn(graph):
    assert len(Drawing(plot.graph, graph).names) == graph.n_vertices


def test_the_command_draws_the_graph(tmp_path, capsys):
    learn, picture = ["learn", str(GARDEN), "--picture"], tmp_path / "graph.svg"
    assert main([*learn, str(picture), "--around", "pests", "--label", "pests", "Aphids"]) == 0
    texts = set(ElementTree.parse(picture).getroot().itertext())
    assert texts & {"Aphids", "harvest", "pests", "rain"} == {"Aphids", "harvest"}
    assert main([*learn, str(picture), "--around", "pest"]) == 2
    assert main([*learn, str(tmp_path / "graph.doc")]) == 2
    errors = capsys.readouterr().err
    assert "--around has the unknown name pest (nearest: pests" in errors
    assert "--picture cannot write .doc files" in errors


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"around": "nothing"}, "around has the unknown name"),
        ({"around": [0, 1, 2]}, "a name or a pair"),
        ({"labels": {7: "seven"}}, "labels has the unknown name 7"),
        ({"labels": ["a", "b", "c"]}, "labels must map"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(mecrs.InvalidArgumentError, match=message):
        plot.graph(mecrs.DAG(3), **options)


def test_a_hidden_cause_is_a_dashed_double_arrow():
    drawn = Drawing(plot.consensus, learned_worlds.confounded())
    dashed = [edge for edge, line in drawn.edges().items() if line.get_linestyle() != "-"]
    assert [(sorted([x, y]), marks) for x, marks, y in dashed] == [(["mood", "weight"], "<->")]
    assert ("diet", "o->", "weight") in drawn.edges()


def test_the_lags_of_a_link_are_beside_it_and_apart_from_all_other_text():
    drawn = Drawing(plot.consensus, learned_worlds.series())
    assert drawn.names == ["rain", "river", "price"]
    notes = sorted(text.get_text() for text in drawn.artists("lag"))
    assert notes == ["lag 1", "lag 1", "lag 1, 2", "same step"]
    assert {("rain", "-->", "river"), ("river", "-->", "price")} <= set(drawn.edges())
    texts = [text.get_window_extent() for text in drawn.ax.texts]
    assert not any(a.overlaps(b) for a, b in combinations(texts, 2))


def test_a_column_that_is_fixed_within_groups_keeps_its_link():
    drawn = Drawing(plot.consensus, learned_worlds.grouped())
    assert {frozenset(edge[::2]) for edge in drawn.edges()} == set(map(frozenset, ["ax", "xy"]))
    assert [text.get_text() for text in drawn.artists("lag")] == ["between groups"]
