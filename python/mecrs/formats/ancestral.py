"""`read_mag`."""

import warnings

from ..advice import Message, parts_of
from ..base.atomic import PathLike
from ..errors import InvalidGraphError
from ..graphs.ancestral import MAG
from ..graphs.converters.matrices import Parts
from ..graphs.kinds import DAG
from ..graphs.labels import Vertices, shown
from ..text.source import read_source
from ..text.unpacking import input_path
from .names import Hidden
from .reading import parse


def read_mag(
    path: PathLike,
    *,
    format: str | None = None,
    vertices: Vertices | None = None,
    encoding: str | None = None,
) -> MAG:
    """The MAG in a Tetrad, dagitty or DOT file. The arguments are those of `read_cpdag`.

    A DAG with latent vertices gives its MAG on the others. In dagitty's `dag`, x <-> y stands for
    a latent parent of both. Any other graph must be a MAG as it stands.
    """
    source, hidden = read_source(input_path("path", path), encoding), Hidden()
    parts = parse(source, format, vertices, None, hidden)
    for note in source.notes:
        warnings.warn(note, stacklevel=2)
    try:
        return _mag_of(parts, hidden)
    except InvalidGraphError as error:
        raise source.error(None, Message(*parts_of(error))) from None


def _mag_of(parts: Parts, hidden: Hidden) -> MAG:
    labels, size = parts.labels, len(parts.labels)
    if len(parts.undirected):
        x, y = (shown(labels[end]) for end in parts.undirected[0])
        raise InvalidGraphError(f"the edge between {x} and {y} is undirected, and a MAG has none")
    if hidden.selected:
        name = shown(labels[min(hidden.selected)])
        raise InvalidGraphError(f"{name} is selected on, which a MAG here cannot allow for")
    pairs = sorted({(min(pair), max(pair)) for pair in hidden.bidirected})
    if not (hidden.latent or hidden.is_dag):
        return MAG._from_indices(parts.vertices, parts.directed, pairs)
    # A cycle is named in the file's labels.
    DAG._from_parts(parts, False)
    causes = [(size + at, end) for at, pair in enumerate(pairs) for end in pair]
    whole = DAG(size + len(pairs), [*parts.directed.tolist(), *causes])
    mag = whole.to_mag([*hidden.latent, *range(size, size + len(pairs))])
    kept = [label for at, label in enumerate(labels) if at not in hidden.latent]
    return MAG._from_indices(kept, *mag._index_edges())
