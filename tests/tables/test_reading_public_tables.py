import warnings

import pandas as pd
import pytest

import mecrs
from mecrs import DataWarning, InvalidDataError
from mecrs.tables import as_table

# The rows, the continuous and the discrete columns, and whether something is lost.
TABLES = {
    "abalone.mixed.maximum.3.txt": (4177, 8, 1, False),
    "airfoil-self-noise.continuous.txt": (1503, 6, 0, False),
    "auto-mpg.data.mixed.max.3.categories.txt": (392, 6, 2, False),
    "cancer-17.csv": (569, 17, 0, False),
    "cancer-30.csv": (569, 30, 0, False),
    "college-plans.discrete.txt": (10318, 0, 5, False),
    "crx.data.mixed.maximum.14.txt": (653, 6, 10, True),
    "penguins_raw.csv": (324, 6, 5, True),
    "residential-building.continuous.txt": (372, 102, 7, False),
    "sachs-discrete.csv": (5400, 0, 11, True),
    "sachs-log-853.csv": (853, 11, 0, False),
    "sachs-raw.csv.gz": (7466, 11, 0, True),
    "winequality-red.continuous.txt": (1599, 11, 1, False),
    "zoo.csv": (101, 0, 17, False),
}
SPARSE = "cystic-fibrosis-20180726-simplified.continuous.txt"


def assert_as_pandas_reads(table, path):
    separator = "\t" if path.suffix == ".txt" else ","
    frame = pd.read_csv(path, sep=separator, na_values="*").rename(columns=str.strip)
    expected = frame[list(table.names)].dropna()
    read = pd.DataFrame({name: table[name] for name in table.names}, index=expected.index)
    pd.testing.assert_frame_equal(read, expected, check_dtype=False, rtol=1e-14, atol=0)
    return frame


@pytest.mark.parametrize("name", TABLES)
def test_a_public_table_reads_with_no_argument(shared_data, name):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = mecrs.read_table(shared_data / "tables" / name)
    discrete = len(table.levels)
    assert (table.n_rows, len(table.names) - discrete, discrete, bool(caught)) == TABLES[name]
    assert_as_pandas_reads(table, shared_data / "tables" / name)


def test_the_other_files_are_refused_with_the_cause(shared_data):
    for path in (shared_data / "tables").iterdir():
        if path.name not in TABLES:
            cause = "pass missing=.drop" if path.name == SPARSE else "'/knowledge' does not begin"
            with pytest.raises(InvalidDataError, match=cause):
                mecrs.read_table(path)
    with pytest.warns(DataWarning, match="Dropped"):
        table = mecrs.read_table(shared_data / "tables" / SPARSE, missing="drop")
    assert_as_pandas_reads(table, shared_data / "tables" / SPARSE)


def test_the_sachs_experiments(shared_data):
    path = shared_data / "tables" / "sachs-discrete.csv"
    expected = [(name,) if name else () for name in pd.read_csv(path)["target"].fillna("")]
    assert list(mecrs.read_table(path, targets="target").targets) == expected


def test_simulated_tables_keep_every_row_and_column(shared_data):
    paths = list((shared_data / "simulated").glob("*.csv.gz"))
    assert paths
    for path in paths:
        table = as_table(path)
        assert assert_as_pandas_reads(table, path).shape == (table.n_rows, len(table.names))
