"""Ordinary inputs that were once misread, or refused for the wrong reason."""

import bz2
import lzma
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray

import mecrs
from mecrs import DataWarning, InvalidDataError, Table

RNG = np.random.default_rng(2)
FRAME = pd.DataFrame(RNG.integers(-999, 999, (20, 3)) / 8, columns=["a", "b", "c"])
MASK = np.zeros((20, 3), dtype=int)
MASK[:5, 2] = MASK[3:7, 0] = 1
NAMED = tuple(tuple(np.array(["a", "b", "c"])[row == 1].tolist()) for row in MASK)


@pytest.mark.parametrize(
    "form", [np.asarray, np.ndarray.tolist, np.bool_, np.float64, pd.DataFrame]
)
def test_a_mask_of_targets(form):
    assert Table(FRAME, targets=form(MASK)).targets == NAMED
    assert Table(Table(FRAME), targets=form(MASK)).targets == NAMED
    numbered = tuple(tuple(np.flatnonzero(row)) for row in MASK)
    assert Table(FRAME.to_numpy(), targets=form(MASK)).targets == numbered
    with pytest.raises(InvalidDataError, match="mask of 3 columns"):
        Table(FRAME[["a", "b"]], targets=form(MASK))


def test_masks_by_name_and_numbers_that_are_no_mask():
    assert Table(FRAME, targets=pd.DataFrame(MASK[:, [2, 0]], columns=["c", "a"])).targets == NAMED
    assert Table(FRAME, columns=["c", "a"], targets=MASK[:, [2, 0]]).targets[0] == ("c",)
    array = FRAME.to_numpy()
    assert Table(array, targets=[[0], [1]] * 10).targets[:2] == ((0,), (1,))
    assert Table(array, targets=[[0, 1], [1, 0]] * 10).targets[:2] == ((0, 1), (0, 1))
    assert Table(array[:, :2], targets=[[0, 1], [1, 0]] * 10).targets[:2] == ((1,), (0,))


def test_a_mask_does_not_reverse_an_arrow():
    rng = np.random.default_rng(3)
    mask = np.zeros((600, 3), dtype=int)
    mask[:300, 2] = 1
    cause = rng.normal(size=600)
    effect = np.where(mask[:, 2], 0, cause) + rng.normal(size=600)
    data = np.column_stack([rng.normal(size=600), cause, effect])
    assert mecrs.learn(data, targets=mask, score="bge", seed=1).edges("arc")[1, 2].value > 0.95


@pytest.mark.parametrize("form", [pd.DataFrame, pa.table, pl.DataFrame, dict])
def test_a_column_of_lists_of_targets(read, form):
    data = FRAME.to_dict("list") | {"set": list(map(list, NAMED))}
    assert Table(form(data), targets="set").targets == NAMED
    assert read(pd.DataFrame(data).to_parquet(), targets="set").targets == NAMED
    with pytest.raises(InvalidDataError, match="neither a real number nor a category"):
        Table(form(data))


def test_a_declared_level_is_never_missing_and_a_null_always_is():
    words = ["NA", "EU", None, "NA", "AS", "EU"]
    encoded = pa.array(words).dictionary_encode(null_encoding="encode")
    columns = [
        pl.Series(words, dtype=pl.Categorical),
        pd.Series(pd.arrays.ArrowExtensionArray(pa.array(words).dictionary_encode())),
        encoded,
    ]
    for column in columns:
        table = Table({"region": column, "x": np.arange(6) / 4}, missing="impute")
        assert table["region"].tolist() == words
        assert sorted(table.levels["region"]) == ["AS", "EU", "NA"]


def test_rows_of_pandas_months_and_xarray():
    assert Table([row for _, row in FRAME.iterrows()]) == Table(FRAME)
    with pytest.raises(InvalidDataError, match="neither a real number nor a category"):
        Table(list(FRAME.iterrows()))
    years = Table({"age": np.arange(0, 240, 12).astype("m8[M]")})["age"] / (365.2425 * 86_400)
    np.testing.assert_allclose(years, np.arange(20))
    dataset = xarray.Dataset.from_dataframe(FRAME)
    assert Table(dataset) == Table(dict(dataset)) == Table(FRAME)
    with pytest.raises(InvalidDataError, match="differ in their dimensions"):
        Table(dataset.assign(d=("other", [1, 2])))


def test_a_gap_among_pandas_strings_is_no_word():
    table = Table(
        FRAME.assign(t=pd.Series(["x", "y", None, "x"] * 5, dtype="str")), missing="impute"
    )
    assert table["t"][2] is None
    assert not any("nan" in note for note in table.notes)


@pytest.mark.parametrize("name", ["seqn", "SEQN", "hhid", "usubjid", "pid"])
def test_the_numbers_of_cases_in_any_order(name):
    numbers = RNG.choice(10**5, 20, replace=False)
    with pytest.warns(DataWarning, match=f"{name}: identifiers"):
        assert Table(FRAME.assign(**{name: numbers, "lipid": numbers})).names[-1] == "lipid"


@pytest.mark.parametrize("form", ["({})", "{}-"])
@pytest.mark.parametrize("unit", ["", "$"])
def test_negative_numbers_as_accounts_write_them(read, form, unit):
    def spelt(number):
        return (form if number < 0 else "{}").format(f"{unit}{abs(number):,}")

    table = read(FRAME.assign(b=(FRAME.b * 16 + 0.5).map(spelt)).to_csv(index=False))
    assert table["b"].tolist() == (FRAME.b * 16 + 0.5).tolist()
    assert any("negative numbers" in note for note in table.notes)


def test_brackets_and_a_last_minus_that_are_no_sign(read):
    grades = read(FRAME.assign(g=["1", "2", "2-", "3-"] * 5).to_csv(index=False))
    assert grades.levels["g"] == ("1", "2", "2-", "3-")
    with pytest.warns(DataWarning, match="as units"):
        assert read(FRAME.to_csv(index=False).replace("\n", "\n(1),(2),(3)\n", 1)) == Table(FRAME)


def test_points_that_may_part_thousands_among_both_decimal_marks(read):
    with pytest.warns(DataWarning, match="such as 3.086 was read as a decimal mark"):
        read("a;b;c\n1,5;3.086;0.25\n2,5;2.544;0.5\n0,5;1.100;1.5\n")


def test_aligned_numbers_with_a_tab_before_a_name(read):
    rows = "".join(f'{a:<9}{b:<9}{c}\t"car {"xy"[int(a < 0)]}"\n' for a, b, c in FRAME.to_numpy())
    table = read(rows, header_line=0)
    assert (table[2].tolist(), table.levels[3]) == (FRAME.c.tolist(), ("car x", "car y"))


@pytest.mark.parametrize(("ending", "module"), [("xz", lzma), ("bz2", bz2)])
def test_to_csv_packs_as_the_ending_asks(tmp_path, ending, module):
    Table(FRAME).to_csv(path := tmp_path / f"a.csv.{ending}")
    assert module.decompress(path.read_bytes()).startswith(b"a,b,c\n")
    assert mecrs.read_table(path) == Table(FRAME)


@pytest.mark.parametrize("score", ["auto", "mixed"])
def test_choosing_columns_later_loses_no_note(tmp_path, score):
    frame = FRAME.assign(k=[1, 2, 3, 4] * 5, b=FRAME.b.mask(FRAME.index == 3), t=["x", "None"] * 10)
    frame.to_csv(path := tmp_path / "t.csv", sep=";", decimal=",", index=False)
    warnings.simplefilter("ignore", DataWarning)
    direct, later = (
        mecrs.learn(data, columns=["b", "k", "t"], score=score, seed=1).notes
        for data in (path, mecrs.read_table(path))
    )
    assert len(direct) >= 4
    assert set(direct) <= set(later)
