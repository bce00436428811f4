"""What users keep of `learn`: files, checkpoints, and pickles of all that it gives.

To record a release, run this file with that release installed: `python saved_posteriors.py FOLDER`.
A release's files are not made again.
"""

import json
import pickle
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np

import mecrs
from learning_helpers import KINDS, columns_for, named
from release import PROTOCOLS, raised
from run_helpers import ctrl_c_at

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"

# What `dense_columns(7)` gave where the files were made. Its last bits differ by processor.
_DENSE = list(np.load(FIXTURES / "3af45d7" / "dense-columns.npy"))
_REFINED = {
    "knowledge": mecrs.Knowledge(tiers=[["a"], ["b", "c"]], required=[("a", "b")]),
    "targets": [["c"]] * 10 + [[]] * 30,
}
# Each run's columns and arguments. The effect that is asked of it is that of b on d.
CALLS = {
    "bge-exact": (columns_for("bge", 4), {"score": mecrs.BGe(2.0, 9.0, False), "prior": 0.3}),
    "bge-classes": (columns_for("bge", 4), {"method": "mcmc", "prior_on": "classes"}),
    "bge-dense": (_DENSE, {"method": "mcmc", "precision": 0.02}),
    "bdeu-exact": (columns_for("bdeu", 4), {"score": mecrs.BDeu(3.0)}),
    "bdeu-mcmc": (columns_for("bdeu", 4), {"method": "mcmc", **_REFINED}),
    "mixed-exact": (columns_for("bge", 4) + columns_for("bdeu", 1), {"method": "exact"}),
    "mixed-mcmc": (columns_for("bge", 4) + columns_for("bdeu", 1), {"method": "mcmc"}),
}
# Checkpoints of these runs, and the piece at which Ctrl-C came.
STOPPED = {"unstarted": ("bdeu-mcmc", 1), "searching": ("mixed-mcmc", 2), "late": ("bdeu-mcmc", 8)}


def learned(name, **more):
    columns, options = CALLS[name]
    return mecrs.learn(named(columns), **{"draws": 20, "chains": 2, "seed": 1, **options, **more})


def answers(posterior):
    """What a user would have read off a posterior, as plain data."""
    tables = {kind: posterior.edges(kind) for kind in KINDS}
    return {
        "settings": repr(posterior.settings),
        "vertices": list(posterior.vertices),
        "notes": list(posterior.notes),
        "converged": posterior.converged,
        "best": repr(posterior.best),
        "last": repr(posterior.dags[-1]),
        "edges": {kind: table.values.round(12).ravel().tolist() for kind, table in tables.items()},
    }


def _links(summary):
    """With the keys that format 1's release had."""
    return [
        {key: it[key] for key in it.keys() - {"basis", "sign"}} for it in summary.to_dict()["edges"]
    ]


def values():
    """Values by name, each with a function that reads it as plain data."""
    made = mecrs.simulate(mecrs.DAG(3, [(0, 1), (1, 2)]), 30, seed=1)
    posterior = learned("bdeu-mcmc")
    gappy = {"x": [0.5, None, 1.5, 2.25], "y": ["u", "v", "v", "u"], "z": [1, 2, 3, 1]}
    return {
        "posterior": (posterior, answers),
        "summary": (posterior.summary(), _links),
        "edges": (posterior.edges(), str),
        "settings": (posterior.settings, repr),
        "effect": (posterior.effect("b", "d"), lambda it: it.draws.tolist()),
        "effects": (posterior.effects("d"), lambda it: [row.draws.tolist() for row in it]),
        "ranking": (learned("bge-exact").rank_experiments(), str),
        "trace": (posterior.trace, lambda it: it["edges"].tolist()),
        "knowledge": (_REFINED["knowledge"], repr),
        "class": (posterior.best, repr),
        "scores": ((mecrs.BGe(2.0), mecrs.BDeu(3.0)), repr),
        "simulation": (made, lambda it: [it.effect(0, 2), it.table[2].tolist()]),
        "table": (mecrs.Table(gappy), lambda it: [it.n_rows, it.kinds, it["y"].tolist()]),
        "unknown pair": (raised(lambda: posterior.edges()["a", "nothing"]), str),
    }


def record(folder):
    expected = {}
    with (
        zipfile.ZipFile(folder / "posteriors.zip", "w", zipfile.ZIP_DEFLATED) as archive,
        tempfile.TemporaryDirectory() as scratch,
    ):
        for name in CALLS:
            posterior = learned(name)
            posterior.save(path := Path(scratch, f"{name}.npz"))
            archive.write(path, path.name)
            effect = posterior.effect("b", "d").draws.tolist()
            expected[path.name] = {"answers": answers(posterior), "effect": effect}
        for name, (run, piece) in STOPPED.items():
            how = {"checkpoint": Path(scratch, f"{name}.npz"), "executor": ctrl_c_at(piece)}
            stop = raised(lambda run=run, how=how: learned(run, **how))
            archive.write(how["checkpoint"], f"{name}.npz")
            expected[f"{name}.npz"] = {"draws": stop.trace.n_draws}
        for name, (value, read) in values().items():
            expected[name] = read(value)
            for protocol in PROTOCOLS:
                archive.writestr(f"{name}.{protocol}", pickle.dumps(value, protocol))
        archive.writestr("answers.json", json.dumps(expected))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
