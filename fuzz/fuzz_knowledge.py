"""Fuzzes the reader of Tetrad's knowledge files: `fuzz/run knowledge`.

Any bytes must give a Knowledge or a MecrsError. A Knowledge must survive being stored, and a member
of a class that it orients must obey it.
"""

import json
import sys
from itertools import combinations
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["mecrs"]):
    import mecrs
    from mecrs.formats.knowledge import parse
    from mecrs.text.source import decode

NAMES = ["a", "b", "c d", "x1", "x2", 7]
GRAPH = mecrs.CPDAG(NAMES, undirected=[*combinations(NAMES[:4], 2), ("x1", "x2"), ("b", 7)])
SEEDS = [
    b"/knowledge\naddtemporal\n\n1*  x2 7\n2-  a\n3 b\n4 c.d\n\nforbiddirect\n\nrequiredirect",
    b'// note\r\nrequiredirect\r\na b // sure\r\nforbiddirect\r\n"c d" x*\r\n',
    b"forbiddengroup\na b\nx* 7\nrequiredgroup\nx1\na x2\n",
    b'Title\n/knowledge comma\ntierstructure t\n0 a, c d\n1* "x2",7\nrequiredirect\na, b\n',
    "addtemporal\n0\t*1\n1\tb\n".encode("utf-16"),
]


def test_one_input(data):
    """The first byte says whether the names are given, and the rest is the file."""
    if not data:
        return
    try:
        knowledge = parse(decode(Path("knowledge"), data[1:]), NAMES if data[0] % 2 else None)
    except mecrs.MecrsError:
        return
    assert mecrs.Knowledge._from_json(json.loads(json.dumps(knowledge._to_json()))) == knowledge
    try:
        allowed, required = knowledge._tables(NAMES)
        member = GRAPH.orient(knowledge).to_dag().to_numpy("row-to-column")
    except mecrs.MecrsError:
        return
    assert ((required <= member) & (member <= allowed)).all()


if __name__ == "__main__":
    for argument in sys.argv[1:2]:
        if not argument.startswith("-") and not Path(argument).is_file():
            Path(argument).mkdir(parents=True, exist_ok=True)
            for number, seed in enumerate(SEEDS):
                (Path(argument) / f"seed-{number}").write_bytes(b"\x01" + seed)
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
