import bz2
import csv
import gzip
import io
import lzma
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mecrs
from mecrs import DataWarning, InvalidDataError
from mecrs.tables.sources import delimited

NAMES = ["weight", "dose", "town", "score"]
CLEAN = "a,b,c\n1.5,x,7.25\n2.5,y,8.5\n4.5,x,6.75\n3.5,y,1.5\n"
EXPECTED = {"a": [1.5, 2.5, 4.5, 3.5], "b": list("xyxy"), "c": [7.25, 8.5, 6.75, 1.5]}


def values(table):
    return {name: table[name].tolist() for name in table.names}


def some_columns(seed, names, n_rows):
    rng = np.random.default_rng(seed)

    def levels(choice):
        return [choice[at] for at in rng.permutation(np.arange(n_rows) % len(choice))]

    columns = {
        "weight": (rng.integers(-99, 9999, n_rows) + 0.25).tolist(),
        "dose": levels([0, 5, 20]),
        "town": levels(["Zürich", "New York", "Oslo, N"]),
        "score": (rng.integers(0, 50, n_rows) + 0.5).tolist(),
        "wet": levels(["yes", "no"]),
    }
    return {name: columns[name] for name in names}


@settings(max_examples=200)
@given(
    seed=st.integers(0, 99),
    names=st.lists(st.sampled_from([*NAMES, "wet"]), min_size=2, unique=True),
    n_rows=st.sampled_from([14, 40, 700]),
    delimiter=st.sampled_from(",;\t| "),
    comma=st.booleans(),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from([[], [["Results"]], [["The field trial of 2020"], []], [["# a note"]]]),
    units=st.booleans(),
    footer=st.sampled_from([[], [[], ["Source: the survey"]], [["Exported on Monday"]], [[], []]]),
    blank=st.booleans(),
    row_names=st.sampled_from([None, "pandas", "R"]),
    padded=st.booleans(),
)
def test_a_dressed_file_gives_the_clean_table(tmp_path_factory, **case):
    columns = some_columns(case["seed"], case["names"], case["n_rows"])
    spell = (lambda v: str(v).replace(".", ",")) if case["comma"] else str
    rows = [list(map(spell, row)) for row in zip(*columns.values(), strict=True)]
    head = [list(columns)] + [[f"(u{at})" for at in range(len(columns))]] * case["units"]
    if case["row_names"]:
        rows = [[str(number), *row] for number, row in enumerate(rows, 1)]
        corner = case["row_names"] == "pandas"
        head = [[""] * (corner or at > 0) + row for at, row in enumerate(head)]
    rows[5:5] = [[]] * case["blank"]
    pad = len(rows[0]) if case["padded"] and case["delimiter"] != " " else 0
    text = io.StringIO()
    options = {"delimiter": case["delimiter"], "lineterminator": case["ending"]}
    for part in (case["title"], head, rows, case["footer"]):
        for row in part:
            csv.writer(text, quoting=case["quoting"], **options).writerow(
                row + [""] * (pad - len(row)) * (part is not head)
            )
    path = tmp_path_factory.getbasetemp() / "dressed.txt"
    path.write_bytes(text.getvalue().encode(case["encoding"]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        assert values(mecrs.read_table(path)) == columns


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "   "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("5\n", "5,\n"),
        CLEAN.replace("\n", "\n\n"),
        CLEAN + ",,\n,,\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "# " + CLEAN,
        "Survey, 2020\n" + CLEAN,
        CLEAN + "\nNotes\n1. Weights are in kg, rounded\n",
        "Author:,Someone,\nDate:,Monday,\n\n" + CLEAN,
        "body,,marks\n" + CLEAN,
        CLEAN.replace("c\n", "c\n-----\n") + "-----\n",
        CLEAN + "\nSource: survey, 2020\n",
        CLEAN.replace("4.5", "# checked\n4.5"),
        CLEAN.replace("1.5,x", "15e-1,x").replace("2.5", "+２．５"),
    ],
)
def test_what_loses_no_data_gives_no_warning(read, text):
    assert values(read(text)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (CLEAN.replace("c\n", "c\nkg,,m/s\n"), "line 2 as units"),
        ("Trial, site one, spring\n" + CLEAN, "line 1 as a title.*pass header_line="),
        (CLEAN + "Source: a survey,Oslo,2020\n", "line 6 as a summary or a footer"),
        (CLEAN + "Total,,24\n", "line 6 as a summary"),
        (CLEAN + "Mittelwert,,6\n", "line 6 as a summary"),
        (CLEAN + "Mean,,6\nSD,,3.1\n", "line 6 and 1 line after it as a summary"),
        (CLEAN.replace("4.5", "a,b,c\n4.5"), "line 4, where the header is repeated"),
        (CLEAN.replace("4.5", "# 9,x,9\n4.5"), "line 4 as a comment"),
        (CLEAN + "9.5,x\n", "Cells are lacking in line 6"),
        ("a,b,c\n" + CLEAN[6:].replace(",", " "), "names of the columns from line 1"),
        (pd.DataFrame(EXPECTED, index=[0, 1, 0, 1]).to_csv(), "row names"),
        (
            '"a" "b" "c"\n"p" 1.5 x 7.25\n"q" 2.5 y 8.5\n"r" 4.5 x 6.75\n"s" 3.5 y 1.5\n',
            "row names",
        ),
    ],
)
def test_what_may_lose_data_gives_a_warning(read, text, warning):
    with pytest.warns(DataWarning, match=warning) as caught:
        assert values(read(text)) == EXPECTED
    assert caught[0].filename.endswith("conftest.py")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\n", "no rows"),
        ("a,b\n1,2\n", "1 row"),
        (CLEAN.replace("4.5", "3.5x"), r"line 4, column a: '3.5x'.*pass discrete=.a"),
        (CLEAN.replace("1.5,x", "3.5x,x"), "line 2, column a: '3.5x'"),
        (CLEAN.replace("3.5", "3.5x"), "line 5, column a: '3.5x'"),
        (CLEAN.replace("8.5", "<0.1"), "line 3, column c"),
        (CLEAN.replace("8.5", "inf"), "line 3, column c: the value is infinite"),
        (CLEAN.replace("8.5", "8,5"), "line 3: .* has 4 cells"),
        (CLEAN.replace("8.5", '"8.5'), "line 3: a quote is not closed"),
        (CLEAN.replace("8.5", '"8"5'), "line 3: a quote"),
        (CLEAN.replace("8.5", "8.5%"), "line 3, column c.*different units"),
        (CLEAN.replace(",", " ").replace(" y 8", " 8"), "line 3: .* has 2 cells"),
        (CLEAN.replace(".", ","), "the header has 3 names"),
        (CLEAN.replace("a,b,c", "a,b,a"), "the name a more than once"),
        (CLEAN + "\np,q,r,s\n1,2,3,4\n", "line 7"),
        ("a\tb\n1,234\tx\n987\ty\n", "line 2, column a.*pass decimal="),
        ('{"a": [1, 2],\n"b": [3, 4]}', "does not begin a table"),
        (CLEAN * 2 + "\0", "not text"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged or cut short"),
        (lzma.compress(CLEAN.encode())[:30] + bytes(50), "damaged or cut short"),
    ],
    ids=lambda value: str(value)[-30:] if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_the_place_and_the_cause(read, text, message):
    with pytest.raises(InvalidDataError, match=message):
        read(text)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_compressed_files_and_standard_input(read, monkeypatch, pack):
    assert values(read(pack(CLEAN.encode()))) == EXPECTED
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(pack(CLEAN.encode()))))
    assert values(mecrs.read_table("-")) == EXPECTED


def test_a_code_page_is_guessed_aloud_or_given(read):
    data = CLEAN.replace("x", "ő").encode("cp1250")
    with pytest.warns(DataWarning, match="pass encoding="):
        read(data)
    assert read(data, encoding="cp1250").levels["b"] == ("y", "ő")


@pytest.mark.parametrize("mark", ["", "NA", "NaN", "*", "?", ".", "None", "#N/A", "-"])
def test_one_missing_cell_leaves_a_column_continuous(read, mark):
    with pytest.warns(DataWarning, match="Dropped 1 of 4 rows"):
        table = read(CLEAN.replace("8.5", mark))
    assert table.kinds["c"] == "continuous"
    assert table["c"].tolist() == [7.25, 6.75, 1.5]


def test_it_says_what_none_and_na_were_taken_for(read):
    with pytest.warns(DataWarning, match="Dropped 1 of 6"):
        table = read("pain,b\nNone,1\nmild,2\nNA,1\nNone,2\nmild,1\nmild,2\n")
    assert table.levels["pain"] == ("mild", "None")
    assert "'NA' was read as missing" in table.notes[0]
    assert "'None' was read as a real category" in table.notes[1]


@pytest.mark.parametrize(
    ("cells", "arguments", "expected"),
    [
        (["1,234.5", "12.25", "1,000"], {}, [1234.5, 12.25, 1000]),
        (["1,234", "987", "5"], {"decimal": "."}, [1234, 987, 5]),
        (["1,234", "987", "5"], {"decimal": ","}, [1.234, 987, 5]),
        (["1\xa0234,5", "−2,5", "7"], {}, [1234.5, -2.5, 7]),
        (["$1.50", "-$2.25", "$7"], {}, [1.5, -2.25, 7]),
        (["1.5%", "2 %", "7%"], {}, [1.5, 2, 7]),
    ],
)
def test_numbers_as_people_write_them(read, cells, arguments, expected):
    text = "a\tb\n" + "".join(f"{cell}\t{b}\n" for cell, b in zip(cells, "xyx", strict=True))
    assert read(text, **arguments)["a"].tolist() == expected


def test_points_that_may_separate_thousands(read):
    with pytest.warns(DataWarning, match="pass decimal="):
        assert read("a;b\n1.234;1\n987;2\n5;1\n")["a"][0] == 1.234
    with pytest.warns(DataWarning, match="taken to separate thousands"):
        assert read("a;b\n1.234;1,5\n987;2\n5;1\n")["a"][0] == 1234


def test_a_first_row_of_numbers(read):
    rows = "0.5,1.5,2.25\n1.5,0.25,7.5\n2.5,3.5,4.5\n"
    with pytest.warns(DataWarning, match="pass header_line=1"):
        assert (read(rows).names, read(rows).n_rows) == ((0, 1, 2), 3)
    assert read(rows, header_line=0).n_rows == 3
    assert read(rows, header_line=1).names == ("0.5", "1.5", "2.25")
    assert read("2,0,1\n" + rows).names == (2, 0, 1)
    with pytest.warns(DataWarning, match="pass header_line=0"):
        assert read("1990,2005,2020\n" + rows).names == ("1990", "2005", "2020")
    with pytest.warns(DataWarning, match="looks like data"):
        assert read("x,u\ny,v\nx,v\ny,u\n").n_rows == 4
    assert values(read("p,q,r\n" + CLEAN, header_line=2)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a town\tage\nNew York\t35\nSan Jose\t62\nNew York\t88\n", ("a town", "age")),
        ("room,size\nRoom 1,5\nRoom 2,7\nRoom 1,9\n", ("room", "size")),
        ("a b c\n1,5 x 2,5\n2,5 y 3,5\n3,5 x 1,5\n", ("a", "b", "c")),
        ("a b c\n1.5 p|q 2\n2.5 r 3\n3.5 p|q 1\n4.5 p|q 1\n", ("a", "b", "c")),
        ("a,b\n1.5,p;q\n2.5,p;r\n3.5,p;q\n", ("a", "b")),
    ],
)
def test_a_separator_inside_cells_is_not_taken_for_the_delimiter(read, text, names):
    assert read(text).names == names


def test_a_last_row_of_data_is_not_taken_for_a_footer(read):
    assert read("grade,b\naverage,1.5\ngood,2.5\ngood,3.5\naverage,9.5\n").n_rows == 4
    with pytest.warns(DataWarning, match="Left out column name"):
        assert read("name,b\nAda,1.5\nBo,2.5\nCy,3.5\nMax,9.5\n").n_rows == 4


def test_rows_that_look_like_no_data_are_named(read):
    with pytest.warns(DataWarning, match="line 8 may be a total"):
        read("a,b\n1.5,2.5\n2,3\n3,1\n4,8\n5,2\n6,1\n21.5,17.5\n")
    with pytest.warns(DataWarning, match="line 2 may be a header"):
        read("a,b\nfirst,second\n" + "x,u\ny,v\nx,v\n" * 4)


def test_a_header_repeated_among_words_is_found_however_it_is_quoted(read):
    with pytest.warns(DataWarning, match="line 4, where the header is repeated"):
        assert read('a,b\nx,u\ny,v\n"a","b"\nx,v\n').n_rows == 3


def test_codes_keep_their_spelling(read):
    text = "code,b\n2.1,1.5\n2.10,2.5\n007,3.5\n7,1.25\n"
    assert read(text, discrete="code").levels["code"] == ("2.1", "2.10", "007", "7")
    # The word comes after the first chunk and the sample.
    rows = ["01,1.5", "2,2.5"] * 60_000 + ["4+,3.5"] * 2000 + ["2,1.5"]
    assert read("n,b\n" + "\n".join(rows)).levels["n"] == ("01", "2", "4+")


@pytest.mark.parametrize("chunk", [1, 50, 700, 2**19])
@pytest.mark.parametrize("delimiter", [",", "\t", ";"])
def test_every_chunk_size_agrees_with_pandas(read, monkeypatch, chunk, delimiter):
    monkeypatch.setattr(delimited, "CHUNK_CHARACTERS", chunk)
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(size=(300, 3)) * 10.0 ** rng.integers(-9, 9, (300, 3)))
    frame = frame.mask(rng.random(frame.shape) < 0.05).add_prefix("v")
    frame.insert(1, "w", rng.choice(['say "a"', "b,c", "d\ne", "f"], 300, p=[0.3, 0.3, 0.02, 0.38]))
    text = frame.to_csv(index=False, sep=delimiter, decimal="," if delimiter == ";" else ".")
    with pytest.warns(DataWarning, match="Dropped"):
        assert values(read(text)) == frame.dropna().to_dict("list")
    lines = text.split("\n")
    lines[-9] = "oops" + lines[-9][lines[-9].index(delimiter) :]
    with pytest.raises(InvalidDataError, match=f"line {len(lines) - 8}, column v0: 'oops'"):
        read("\n".join(lines))


@pytest.mark.parametrize("high", [2, 12, 99, 101, 300])
def test_level_numbers_agree_with_numpy(read, high):
    array = np.random.default_rng(high).integers(0, high + 1, (2000, 4))
    text = "a,b,c,d\n" + "".join(",".join(map(str, row)) + "\n" for row in array.tolist())
    assert list(values(read(text)).values()) == array.T.tolist()
    with pytest.raises(InvalidDataError, match="line 2002"):
        read(text + "1,1,1,1,1\n1,1,1\n1,1,1,1\n")


def test_plain_rows_never_take_the_slow_path(read, monkeypatch):
    monkeypatch.delattr(delimited.Body, "_careful")
    with pytest.warns(DataWarning, match="Dropped 100 of 400"):
        read("a,b,c,d\n" + 'NA,"x",NA,\n1.5,"y, z",2,3\n2.5,x,3,4\n3.5,x,5,1\n' * 100)
