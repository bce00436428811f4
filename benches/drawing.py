"""Laying out and writing the drawing of a graph."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import mecrs
from mecrs.graphs.sketch import Sketch
from mecrs.plot.drawing import figure_of
from report import Row, timed


def layouts(repeats: int, n_vertices: int = 100) -> Iterator[Row]:
    """Each repeat is another uniform DAG."""
    names = [f"variable {at}" for at in range(n_vertices)]
    figure_of(Sketch.of(mecrs.DAG(2, [(0, 1)])))
    for n_edges in (3 * n_vertices // 2, 3 * n_vertices):
        graphs = [
            mecrs.DAG(names, [(names[int(x)], names[int(y)]) for x, y in dag.edges])
            for dag in mecrs.random_dags(n_vertices, repeats, n_edges=n_edges, seed=1)
        ]
        size = f"{n_vertices} vertices, {n_edges} edges"
        laid = [timed(partial(figure_of, Sketch.of(graph)))[0] for graph in graphs]
        yield Row(f"Laying out a drawing: {size}", laid, "s")
        with TemporaryDirectory() as folder:
            write = partial(mecrs.plot.write_picture, path=Path(folder, "graph.svg"))
            yield Row(
                "The same, written as SVG", [timed(partial(write, it))[0] for it in graphs], "s"
            )
