"""The files of SPSS, Stata, SAS, R, Weka and gene archives, and binary files that are none."""

import gzip
import io
import pickle
import struct
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pyreadstat
import pytest
import rdata
from scipy.io import arff, savemat

from mecrs import DataWarning, InvalidDataError, MissingDependencyError, Table, TooLargeError
from mecrs.base import limits
from mecrs.cli import main

RNG = np.random.default_rng(1)
NUMBERS = pd.DataFrame(RNG.integers(-999, 999, (40, 3)) / 8, columns=["a", "b", "c"])
MIXED = NUMBERS.assign(
    sky=pd.Categorical(["sun", "rain", "fog", None] * 10, ["sun", "rain", "fog"])
)


@pytest.fixture
def saved(tmp_path):
    def saved(write, frame, **options):
        path = tmp_path / "saved"
        if write is rdata.write_rds or write is rdata.write_rda:
            write(path, frame, **options)
        else:
            write(frame, path, **options)
        return path.read_bytes()

    return saved


WRITERS = [
    (pyreadstat.write_sav, {}, "an SPSS file", "pyreadstat"),
    (pyreadstat.write_sav, {"compress": True}, "an SPSS file", "pyreadstat"),
    (pyreadstat.write_dta, {}, "a Stata file", "pyreadstat"),
    (pyreadstat.write_dta, {"version": 12}, "a Stata file", "pyreadstat"),
    (pyreadstat.write_xport, {}, "a SAS transport file", "pyreadstat"),
    (rdata.write_rds, {}, "a file of R's", "rdata"),
    (rdata.write_rds, {"file_format": "ascii", "compression": "xz"}, "a file of R's", "rdata"),
]


@pytest.mark.parametrize(("write", "options", "what", "library"), WRITERS)
def test_each_format_is_read_or_named(read, saved, monkeypatch, write, options, what, library):
    data = saved(write, NUMBERS, **options)
    assert read(data) == Table(NUMBERS)
    assert read(data, columns=["c", "a"]) == Table(NUMBERS[["c", "a"]])
    for end in (150, len(data) - 250):
        with pytest.raises(InvalidDataError, match=r"cannot be read|cut short"):
            read(data[:end])
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(MissingDependencyError, match=f"is {what}.*pip install {library}"):
        read(data)


def test_labels_on_some_values_only(read, saved):
    frame = pd.DataFrame({"agree": [1.0, 2, 3, 4, 5] * 4, "age": [*range(20, 56, 2), 99, 99]})
    labels = {"agree": {1: "no", 5: "yes"}, "age": {99: "refused"}}
    data = saved(pyreadstat.write_sav, frame, variable_value_labels=labels)
    with pytest.warns(DataWarning, match="Some values of column age have a label"):
        table = read(data)
    assert table.levels == {"agree": ("no", "2", "3", "4", "yes")}
    assert table.ordered == ("agree",)
    assert table["age"].tolist() == frame.age.tolist()
    assert read(data, continuous=["agree", "age"])["agree"].tolist() == frame.agree.tolist()


def test_labels_that_repeat_or_stand_for_missing(read, saved):
    frame = pd.DataFrame({"vote": [1, 2, 3, "a"] * 3, "x": NUMBERS.a[:12]})
    labels = {"vote": {1: "left", 2: "other", 3: "other", "a": "refused"}}
    data = saved(
        pyreadstat.write_dta,
        frame,
        variable_value_labels=labels,
        missing_user_values={"vote": ["a"]},
    )
    table = read(data, missing="impute")
    assert table["vote"][:4].tolist() == ["left", "other (2)", "other (3)", None]
    assert len(table.levels["vote"]) == 3


def test_a_file_that_claims_more_rows_than_fit(read, saved):
    stata = saved(pyreadstat.write_dta, NUMBERS, version=13)
    with pytest.raises(TooLargeError, match="2,000,000,000"):
        read(stata.replace(b"<N>" + struct.pack("<i", 40), b"<N>" + struct.pack("<i", 2 * 10**9)))
    data = bytearray(saved(pyreadstat.write_sav, NUMBERS))
    data[80:84] = struct.pack("<i", -1)
    assert read(bytes(data)) == Table(NUMBERS)


def test_the_frames_of_r(read, saved):
    assert read(saved(rdata.write_rds, MIXED), missing="impute") == Table(MIXED, missing="impute")
    data = saved(rdata.write_rda, {"note": "x", "first": NUMBERS[:9], "second": NUMBERS})
    with pytest.warns(DataWarning, match="Read the table 'first'.*sheet="):
        assert read(data).n_rows == 9
    assert read(data, sheet="second") == Table(NUMBERS)
    with pytest.raises(InvalidDataError, match="no data frame"):
        read(saved(rdata.write_rds, [1.5, "a"]))


def r_object(values, **attributes):
    """A vector of numbers, of texts or of other objects, as R serialises it."""

    def text(value):
        return struct.pack(">ii", 0x40009, len(value)) + value.encode()

    kind, packed = {float: (14, struct.Struct(">d").pack), str: (16, text), bytes: (19, bytes)}[
        type(values[0])
    ]
    data = struct.pack(">ii", kind | 0x300 * bool(attributes), len(values))
    data += b"".join(map(packed, values))
    for name, value in attributes.items():
        data += struct.pack(">ii", 0x402, 1) + text(name) + r_object(value)
    return data + struct.pack(">i", 254) * bool(attributes)


def test_the_dates_and_durations_of_r(read):
    days, spans = [19_000.0 + day for day in range(40)], NUMBERS["b"].tolist()
    columns = {
        "a": r_object(NUMBERS["a"].tolist()),
        "day": r_object(days, **{"class": ["Date"]}),
        "at": r_object([86_400 * day + 60 for day in days], **{"class": ["POSIXct", "POSIXt"]}),
        "span": r_object(spans, units=["mins"], **{"class": ["difftime"]}),
    }
    rows = {"class": ["data.frame"], "row.names": [f"r{at}" for at in range(40)]}
    data = b"X\n" + struct.pack(">iii", 2, 0x40300, 0x20300)
    data += r_object(list(columns.values()), names=list(columns), **rows)
    with pytest.warns(DataWarning, match=r"day and at: dates or times.* in discrete=\.$"):
        assert read(data) == Table(NUMBERS[["a"]].assign(span=pd.to_timedelta(spans, "min")))
    levels = read(data, discrete=["day", "at"]).levels
    assert (levels["day"][0], levels["at"][-1]) == ("2022-01-08", "2022-02-16T00:01:00")


def test_a_sequence_that_r_stores_in_a_few_bytes(read):
    def symbol(name):
        return struct.pack(">iii", 1, 0x40009, len(name)) + name

    pair, end = struct.pack(">i", 2), struct.pack(">i", 254)
    data = b"X\n" + struct.pack(">iiii", 3, 0x40300, 0x30500, 5) + b"UTF-8" + struct.pack(">i", 238)
    data += pair + symbol(b"compact_intseq") + pair + symbol(b"base")
    data += (
        pair + struct.pack(">iii", 13, 1, 13) + end + struct.pack(">iiddd", 14, 3, 2e9, 1, 1) + end
    )
    with pytest.raises(TooLargeError, match="2,000,000,000"):
        read(data)


ARFF = """% beds, made up, by hand
@RELATION 'a garden'
@attribute 'rain fall'\tREAL % in mm
@attribute sky {sun, 'light rain', "NA", fog}
@attribute beds integer
@attribute open {1,0}

@data
1.5,sun,2.5,1
% a remark
?, 'light rain' , 3, 0
-2e1\tNA\t4\t1
{1 'light rain', 2 7, 3 0}
0.25,?,1,1 % the last
"""


def test_arff(read):
    table = read(ARFF, missing="impute")
    np.testing.assert_array_equal(table["rain fall"], [1.5, np.nan, -20, 0, 0.25])
    assert table["sky"].tolist() == ["sun", "light rain", "NA", "light rain", None]
    assert table["beds"].tolist() == [2.5, 3, 4, 7, 1]
    assert table["open"].tolist() == [1, 0, 1, 0, 1]
    assert table.levels == {"sky": ("sun", "light rain", "NA", "fog"), "open": (1, 0)}


def test_arff_as_scipy_reads_it(read):
    text = "@relation r\n@attribute a real\n@attribute b real\n@attribute c real\n"
    text += "@attribute sky {sun,rain,fog}\n@data\n" + MIXED.to_csv(
        index=False, header=False, na_rep="?"
    )
    table, (rows, _) = read(text, missing="impute"), arff.loadarff(io.StringIO(text))
    assert table["b"].tolist() == rows["b"].tolist()
    assert [level or "?" for level in table["sky"]] == rows["sky"].astype(str).tolist()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.5,sun", "1.5,snow", "line 9, column sky: 'snow' is not a declared level"),
        ("1.5,sun", "1.5x,sun", "line 9, .*'1.5x' is not a number"),
        ("2.5,1\n", "2.5,1,{3}\n", "line 9: .*weight"),
        ("2.5,1\n", "2.5,1,3\n", "line 9: .*5 cells"),
        ("2 7", "9 7", "line 13: a sparse row"),
        ("' , 3", " , 3", "line 11: a quote is not closed"),
        ("integer", "relational", "line 5: the type of 'beds'"),
        ("fog}", "fog," * 99, "line 4: the type of 'sky'"),
        ("@data", "", "line 9: expected @attribute or @data"),
    ],
    ids=range(9),
)
def test_a_fault_in_arff_has_its_line(read, old, new, message):
    with pytest.raises(InvalidDataError, match=message):
        read(ARFF.replace(old, new), missing="impute")


def test_variables_in_rows(read, tmp_path, capsys):
    flipped = NUMBERS.rename(index="cell{}".format).T
    with pytest.warns(DataWarning, match="transpose=True"):
        assert read(flipped.to_csv()).n_rows == 3
    assert read(flipped.to_csv(), transpose=True) == Table(NUMBERS)
    assert read(flipped.to_csv(sep=";", decimal=","), transpose=True, columns="b").names == ("b",)
    assert read(flipped.to_csv(index=False), transpose=True).names == (0, 1, 2)
    mixed = MIXED.dropna().astype({"sky": str})
    assert read(mixed.T.rename(columns="p{}".format).to_csv(), transpose=True) == Table(mixed)
    with pytest.warns(DataWarning, match="column about: words on the variables"):
        assert read(flipped.assign(about=list("xyz")).to_csv(), transpose=True) == Table(NUMBERS)
    (tmp_path / "t").write_text(flipped.to_csv())
    assert main(["learn", str(tmp_path / "t"), "--transpose", "--score", "bge"]) == 0
    assert "40 rows" in capsys.readouterr().out


def test_more_cases_than_a_table_has_columns(read):
    wide = pd.DataFrame(RNG.integers(0, 999, (2, 6000)) / 8, ["a", "b"]).add_prefix("s")
    with pytest.raises(TooLargeError, match="transpose=True"):
        read(wide.to_csv())
    assert read(wide.to_csv(), transpose=True) == Table(wide.T)


def test_a_series_of_the_gene_expression_omnibus(read):
    flipped = NUMBERS.rename(index="GSM{}".format).T.rename_axis("ID_REF")
    text = (
        '!Series_title\t"x"\n\n!Sample_status'
        + '\t"Public"' * 40
        + "\n!series_matrix_table_begin\n"
    )
    data = gzip.compress((text + flipped.to_csv(sep="\t") + "!series_matrix_table_end\n").encode())
    assert read(data, transpose=True) == Table(NUMBERS)
    with pytest.warns(DataWarning, match="transpose=True"):
        assert read(data).names == tuple(flipped.columns)


def test_other_binary_files_are_named_or_called_binary(read):
    pyarrow.feather.write_feather(NUMBERS, feather := io.BytesIO())
    savemat(matlab := io.BytesIO(), {"x": NUMBERS.to_numpy()})
    files = {
        feather.getvalue(): "Feather",
        matlab.getvalue(): "MATLAB",
        pickle.dumps(NUMBERS, 4): "pickle",
        RNG.bytes(5000): "binary",
        NUMBERS.to_numpy().tobytes(): "binary",
        np.arange(1, 999).tobytes(): "binary",
    }
    for data, what in files.items():
        with pytest.raises(InvalidDataError, match=f"not text but .*{what}"):
            read(data)


def test_parquet_gives_what_the_frame_does(read):
    frame = NUMBERS.assign(
        code=pd.Categorical(np.arange(40) % 20 * 7, ordered=True),
        month=pd.period_range("2020-01", periods=40, freq="M"),
        quarter=pd.period_range("2020-01", periods=4, freq="Q").repeat(10),
        word=["b", "a"] * 20,
        key=RNG.normal(size=40),
    ).set_index("key")
    tables = []
    for make in (lambda: Table(frame), lambda: read(frame.to_parquet())):
        with pytest.warns(DataWarning, match="column month: dates"):
            tables.append(make())
    assert tables[0] == tables[1]
    assert tables[1].names == ("a", "b", "c", "code", "quarter", "word")
    assert (len(tables[1].levels["code"]), tables[1].ordered) == (20, ("code",))


def test_parquet_text_that_would_expand_to_5_gb_stays_a_dictionary(read, monkeypatch):
    codes = pa.array(np.arange(50_000) % 2, pa.int32())
    column = pa.DictionaryArray.from_arrays(codes, ["a" * 10**5, "b" * 10**5])
    pq.write_table(pa.table({"t": column}), file := io.BytesIO(), store_schema=False)
    assert pq.read_schema(file).field("t").type == pa.string()
    monkeypatch.setattr(limits, "available_memory", lambda: 10**8)
    pool = pa.proxy_memory_pool(usual := pa.default_memory_pool())
    pa.set_memory_pool(pool)
    try:
        table = read(file.getvalue())
    finally:
        pa.set_memory_pool(usual)
    assert (table.n_rows, table.levels["t"]) == (50_000, ("a" * 10**5, "b" * 10**5))
    assert pool.max_memory() < 10**8
