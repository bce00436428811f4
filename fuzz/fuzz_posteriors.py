"""Fuzzes saved posteriors: `fuzz/run posteriors`. Any file works, or gives one of our errors.

As for `load`, an input is a list of edits to the members of a sound file, which is packed afresh so
that its checksums hold. Most edits go to the sampler's own bytes, and the run then goes on.
"""

import io
import json
import struct
import sys
import tempfile
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import atheris
import numpy as np
from fuzz_load import (
    METADATA,
    NUMBERS,
    OTHERS,
    REALS,
    Impatient,
    edit_array,
    edit_bytes,
    mecrs,
    packed,
)

WORDS = ["a", "b", "exact", "mcmc", "classes", "uniform", "bge", "bdeu", "mixed", [0], ["a", "b"]]
# A sound file may ask the exact method for minutes of draws.
MOST_DRAWS = 100
STAGES = Counter()


def sound_files(path):
    rng = np.random.default_rng(1)
    numbers = dict(zip("abcde", rng.normal(size=(5, 30)).cumsum(axis=0), strict=True))
    levels = {name: (column > 0) + 1 * (column > 1) for name, column in numbers.items()}
    # So many edges that the chains are tempered.
    weights = np.triu(rng.choice([-0.7, 0.7], size=(7, 7)), 1)
    dense = rng.normal(size=(100_000, 7)) @ np.linalg.inv(np.eye(7) - weights)
    refined = {
        "knowledge": mecrs.Knowledge(tiers=[["a"], ["b", "c"]], required=[("a", "b")]),
        "targets": [["c"], [], ["a", "d"]] * 10,
    }
    for table, call in (
        (numbers, {"prior_on": "classes"}),
        (dict(zip("abcdefg", dense.T, strict=True)), {}),
        (levels, {"prior": 0.3, **refined}),
        (numbers | {"a": levels["a"]}, refined),
    ):
        call |= {"draws": 4, "chains": 2, "precision": 0.05, "seed": 1}
        for method in ("exact", "mcmc"):
            mecrs.learn(table, method=method, **call).save(path)
            yield path.read_bytes()
        try:
            mecrs.learn(table, method="mcmc", executor=Impatient(), **call)
        except mecrs.Interrupted as stop:
            stop.result.save(path)
            yield path.read_bytes()


def varint(number):
    """A whole number as the core writes it."""
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + varint(number // 128)


def edit_state(data, content):
    state = np.load(io.BytesIO(content)).tobytes()
    at = data.ConsumeIntInRange(0, len(state))
    old, new = data.PickValueInList(
        [
            (1, bytes([data.ConsumeIntInRange(0, 255)])),
            (1, varint(data.PickValueInList(NUMBERS))),
            (8, struct.pack("<d", data.PickValueInList(REALS))),
            (4, struct.pack("<f", data.PickValueInList([0, -1, 3e38, np.inf, np.nan]))),
            (data.ConsumeIntInRange(0, 9), b""),
        ]
    )
    return packed(np.frombuffer(state[:at] + new + state[at + old :], np.uint8))


def edit_metadata(data, content):
    metadata = place = json.loads(np.load(io.BytesIO(content)).item())
    while True:
        key = data.PickValueInList(list(place if isinstance(place, dict) else range(len(place))))
        if not (
            place[key] and isinstance(place[key], dict | list) and data.ConsumeIntInRange(0, 3)
        ):
            break
        place = place[key]
    place[key] = data.PickValueInList(NUMBERS + REALS + OTHERS + WORDS)
    return packed(np.array(json.dumps(metadata).encode()))


def edited(data, originals):
    def members_of(original):
        with zipfile.ZipFile(io.BytesIO(original)) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    members = members_of(data.PickValueInList(originals))
    state = [name for name in members if name.startswith(("tuned", "generator"))]
    for _ in range(data.ConsumeIntInRange(1, 3)):
        choice = data.ConsumeIntInRange(0 if state else 10, 15)
        name = data.PickValueInList([name for name in members if name != METADATA])
        if choice < 10:
            part = data.PickValueInList(state)
            members[part] = edit_state(data, members[part])
        elif choice < 12:
            members[METADATA] = edit_metadata(data, members[METADATA])
        elif choice < 14:
            members[name] = edit_array(data, members[name])
        elif choice < 15:
            members[name] = members_of(data.PickValueInList(originals)).get(name, members[name])
        else:
            members[name] = edit_bytes(data, members[name])
            break
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def ask_everything(posterior):
    if posterior.trace.n_draws:
        json.dumps(posterior.summary().to_dict(), allow_nan=False)
        str(posterior.summary()), repr(posterior.edges("ancestor")), posterior.top(2)
        posterior.consensus(0.2), posterior.graphs, posterior.dags
        posterior.edges()[posterior.vertices[0], posterior.vertices[-1]].interval()


def go_on(posterior, path):
    """A finished run gets new goals, and any other goes on as it was."""
    try:
        if posterior._run.finished:
            return posterior.extend(2, precision=0.05, executor=Impatient())
        return mecrs.resume(path, executor=Impatient())
    except mecrs.Interrupted as stop:
        return stop.result


def check(path):
    STAGES["tried"] += 1
    try:
        posterior = mecrs.load(path)
    except (mecrs.InvalidFileError, mecrs.TooLargeError):
        return
    STAGES["loaded"] += 1
    ask_everything(posterior)
    settings = posterior.settings
    if settings.method == "exact" and settings.draws * settings.chains > MOST_DRAWS:
        return
    try:
        longer = go_on(posterior, path)
        STAGES[f"went on by {settings.method}"] += 1
        ask_everything(longer)
        longer.save(path)
    except mecrs.MecrsError as error:
        # An error that is not ours comes back as the executor's failure.
        if error.__cause__ is not None and not isinstance(error.__cause__, mecrs.MecrsError):
            raise


def main():
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "posterior.npz"
        originals = list(sound_files(path))

        def one_input(raw):
            path.write_bytes(edited(atheris.FuzzedDataProvider(raw), originals))
            check(path)
            if STAGES["tried"] % 500 == 0:
                print(dict(STAGES), file=sys.stderr)

        atheris.Setup([sys.argv[0], "-len_control=0", "-max_len=64", *sys.argv[1:]], one_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
