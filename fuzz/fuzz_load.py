"""Fuzzes `mecrs.load`: `fuzz/run load`. Any file gives a trace that works, or one of our errors.

Changed bytes seldom get past a zip file's checksums. So an input is mostly a list of edits to the
members of a sound file, which is then packed afresh.
"""

import io
import json
import sys
import tempfile
import warnings
import zipfile
from concurrent.futures import Executor, Future
from dataclasses import replace
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["mecrs"]):
    import mecrs

NUMBERS = [0, 1, 2, 5, 6, 7, 255, 2**31, 2**32 - 1, 2**53, 2**62, 2**63, 2**64 - 1]
REALS = [0.0, -1.0, 0.5, 1.0, 5e-324, 1e-300, 1e300, float("inf"), float("nan")]
OTHERS = [None, True, False, "", "edges", "full", "continuous", "independent", [], {}, -1, 10**40]
METADATA = "mecrs_metadata.npy"


def sound_files(path):
    space, init = mecrs.Space(6, max_edges=8), mecrs.CPDAG(list("abcdef"))
    for call in (
        {"space": space, "keep_graphs": True, "init": init},
        {"space": space, "method": "full", "statistics": {"a b": "class_size", "mine": len_edges}},
        {"space": space, "method": "accelerated", "alpha": 0.5},
        {"space": mecrs.Space(6, max_edges=6, min_edges=6, max_degree=3, connected=True)},
        {"space": mecrs.Space(5), "method": "independent"},
    ):
        mecrs.sample(draws=4, chains=2, seed=1, **call).save(path)
        yield path.read_bytes()


def len_edges(graph):
    return graph.n_edges


def packed(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def edit_bytes(data, content):
    at = data.ConsumeIntInRange(0, len(content))
    new = data.ConsumeBytes(data.ConsumeIntInRange(0, 8))
    return content[:at] + new + content[at + (len(new) if data.ConsumeBool() else 1) :]


def edit_array(data, content):
    array = np.load(io.BytesIO(content))
    if not array.size or data.ConsumeIntInRange(0, 7) == 0:
        return packed(np.resize(array, (data.ConsumeIntInRange(0, 20), *array.shape[1:])))
    at = data.ConsumeIntInRange(0, array.size - 1)
    if array.dtype.kind == "f":
        array.flat[at] = data.PickValueInList(REALS)
    else:
        array.flat[at] = np.uint64(data.PickValueInList(NUMBERS)).astype(array.dtype)
    return packed(array)


def edit_metadata(data, content):
    metadata = json.loads(np.load(io.BytesIO(content)).item())
    place = metadata
    key = data.PickValueInList(list(place))
    if place[key] and isinstance(place[key], dict | list) and data.ConsumeBool():
        place = place[key]
        key = data.PickValueInList(list(place if isinstance(place, dict) else range(len(place))))
    place[key] = data.PickValueInList(NUMBERS + REALS + OTHERS)
    return packed(np.array(json.dumps(metadata).encode()))


def edited(data, original):
    if data.ConsumeIntInRange(0, 7) == 7:
        return edit_bytes(data, edit_bytes(data, original))
    with zipfile.ZipFile(io.BytesIO(original)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for _ in range(data.ConsumeIntInRange(0, 3)):
        members[METADATA] = edit_metadata(data, members[METADATA])
    for _ in range(data.ConsumeIntInRange(0, 4)):
        name = data.PickValueInList([name for name in members if name != METADATA])
        members[name] = edit_array(data, members[name])
    for _ in range(data.ConsumeIntInRange(0, 2)):
        name = data.PickValueInList(list(members))
        if data.ConsumeIntInRange(0, 7) == 7:
            del members[name]
        else:
            members[name] = edit_bytes(data, members[name])
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", data.PickValueInList([0, zipfile.ZIP_DEFLATED])) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


class Impatient(Executor):
    """Runs a few short pieces, then presses Ctrl-C: a sound file may ask for years of work."""

    def __init__(self):
        self.pieces = 0

    def submit(self, function, task):
        self.pieces += 1
        if self.pieces > 4:
            raise KeyboardInterrupt
        future = Future()
        future.set_result(function(replace(task, seconds=0.002)))
        return future


def check(path):
    try:
        trace = mecrs.load(path)
    except (mecrs.InvalidFileError, mecrs.TooLargeError):
        return
    settings = trace.settings
    trace.save(path)
    assert mecrs.load(path).settings == settings
    own = {name: len_edges for name, source in settings.statistics.items() if not source}
    try:
        trace.summary()
        assert trace.extend(2, statistics=own, executor=Impatient()).n_draws == trace.n_draws + 2
    except mecrs.Interrupted:
        pass
    except mecrs.MecrsError as error:
        # An error that is not ours comes back as the executor's failure.
        if error.__cause__ is not None and not isinstance(error.__cause__, mecrs.MecrsError):
            raise


def main():
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trace.npz"
        originals = list(sound_files(path))

        def one_input(raw):
            data = atheris.FuzzedDataProvider(raw)
            path.write_bytes(edited(data, data.PickValueInList(originals)))
            check(path)

        atheris.Setup([sys.argv[0], "-len_control=0", "-max_len=128", *sys.argv[1:]], one_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
