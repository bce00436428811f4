"""Fuzzes the table reader: `fuzz/run tables`, or `fuzz/run arff` from the seeds of that format.

Any bytes must give a table or a MecrsError. NumPy's parser, in chunks of any size, must give what
the row-by-row reader does, and a table's values must survive writing and reading again.
"""

import gzip
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from unittest import mock

import atheris
import numpy as np

with atheris.instrument_imports(include=["mecrs"]):
    import mecrs
    from mecrs.tables.cleaning import Request, cleaned
    from mecrs.tables.correlations import NotRowsError
    from mecrs.tables.matrices import stand_in
    from mecrs.tables.sources import delimited, r_files, statistics_files
    from mecrs.tables.sources.files import Reading, offer_of_bytes
    from mecrs.text.unpacking import unpacked

PATH = Path("table")
REQUESTS = [
    {},
    {},
    {"counts": "b"},
    {"missing": "drop"},
    {"missing": "error"},
    {"targets": "t"},
    {"discrete": "a"},
    {"columns": ["b", "a"], "continuous": "b"},
]
SEEDS = [
    b"a,b,t\n1.5,x,\n2.5,y,a\nNA,x,a+b\n4,y,b\n",
    b"a,b,c\n0,1,2\n1,10,0\n2,1,1\n0,0,11\n",
    b'Title\r\n\r\n"";"a";"b"\r\n;kg;(m)\r\n"1";1,5;"\xe9"\r\n"2";1.234,5;"x""y"\r\nTotal;3;\r\n',
    b'"a" "b"\n"1" 1e3 TRUE\n"2" -2 false\n"3" ? TRUE\n\nSource: none\n',
    b"# a b\n0.5 1\n1.5 2\n# note\n2.5 1\n",
    b'sep=|\nid|date|a|b\n1|2020-01-02|$1,000.5|5%\n2|3 Jan 2020|$2|"6\n"\n---\n',
    "a\tb\n1\tx\n2\ty\na\tb\n3\n".encode("utf-16"),
    gzip.compress(b"0,1\n1.5,2\n2.5,3\n", mtime=0),
    b"30\na b c\n1\n.5 1\n.2 .1* 1\n",
    b",a,b,c\na,2,0.5,\nb,0.5,1,0.1\nc,0.2,0.1,1\n",
    b'!Series\t"x"\n!series_matrix_table_begin\nID_REF\tGSM1\tGSM2\tGSM3\na\t(1.5)\t2\t3-\n'
    b"b\t2\t1\t5.5\n!series_matrix_table_end\n",
]
ARFF_SEEDS = [
    b"% c\n@relation r\n@attribute a real\n@attribute b {1,2}\n@attribute t string\n@data\n"
    b"1.5,1,a\n?,2,'a\\'b'\n2\t1 \"b\" % c\n{0 3, 2 a}\n",
    b"@RELATION r\n@attribute 'a' {x,'y z'}\n@attribute b date 'y'\n@data\nx,1\n'y z',2,{3}\n",
]


def require_room(size):
    if size > 10**5:
        raise mecrs.TooLargeError("valid, and only slow")


def read(data, request, *options):
    """The table, or None if it is refused."""
    try:
        data = unpacked(PATH, data, require_room, mecrs.InvalidDataError)
        if statistics_files.format_of(data) or r_files.START.match(data):
            return None  # Their parsers are not ours.
        return mecrs.Table._of(
            cleaned(offer_of_bytes(PATH, data, Reading(*options)), Request(**request))
        )
    except NotRowsError as found:
        with suppress(mecrs.MecrsError):
            stand_in(found.correlations(9))
        return None
    except mecrs.MecrsError:
        return None


def never_plain(*_):
    return None


def check_promises(table):
    for name, column in zip(table.names, table._columns, strict=True):
        assert column.shape == (table.n_rows,)
        assert column.flags.c_contiguous
        assert column.min() < column.max()
        if name in table.levels:
            assert column.dtype == np.uint16
            assert column.max() < len(table.levels[name]) == len(set(table.levels[name]))
        else:
            assert column.dtype == np.float64
            assert np.isfinite(column).all()


def check_round_trip(table):
    """The header's line is given, since names and levels that look like anything may be had."""
    try:
        data = b"".join(table._csv_chunks())
    except mecrs.MecrsError:
        return
    again = read(data, {}, None, 1)
    if again is not None and again.names == table.names and not again.notes:
        assert all(again[name].tolist() == table[name].tolist() for name in table.names)


def test_one_input(data):
    """The first two bytes choose the arguments, and the rest is the file."""
    if len(data) < 2:
        return
    request = REQUESTS[data[0] % 8]
    options = None, [None, None, None, 0, 1, 2][data[0] // 8 % 6], [None, None, *".,"][data[1] % 4]
    options += None, data[1] >= 224
    with mock.patch.object(delimited, "CHUNK_CHARACTERS", [2**19, 1, 9, 40][data[1] // 4 % 4]):
        table = read(data[2:], request, *options)
    with mock.patch.object(delimited.Body, "_plain", never_plain):
        assert table == read(data[2:], request, *options)
    if table is not None:
        check_promises(table)
        check_round_trip(table)


def fill(corpus):
    corpus.mkdir(parents=True, exist_ok=True)
    for number, data in enumerate(ARFF_SEEDS if corpus.name == "arff" else SEEDS):
        (corpus / f"seed-{number}").write_bytes(b"\x00\x00" + data)


if __name__ == "__main__":
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", mecrs.DataWarning)
    for argument in sys.argv[1:2]:
        if not argument.startswith("-") and not Path(argument).is_file():
            fill(Path(argument))
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
